# shellcheck shell=bash
# The ways to install a tool, for the scripts that source this from the top of the checkout.

# debian PACKAGE...
debian() {
    local package missing=() as_root=()
    for package; do
        [ "$(dpkg-query --show --showformat '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] || missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    [ "$(id -u)" = 0 ] || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
}

# debian_program PACKAGE PROGRAM: unpacks one program to target/tools/bin, and installs nothing.
debian_program() {
    local place as_root=()
    [ "$(id -u)" = 0 ] || as_root=(sudo)
    apt-cache show "$1" >/dev/null 2>&1 || "${as_root[@]}" apt-get update -qq
    place=$(mktemp -d)
    (cd "$place" && apt-get download -qq "$1" && dpkg-deb --extract ./*.deb .)
    install -D "$place/usr/bin/$2" "target/tools/bin/$2"
    rm -r "$place"
}

# pypi PACKAGE...: the programs go to target/tools/bin.
pypi() {
    [ -x target/tools/bin/pip ] || python3 -m venv target/tools
    target/tools/bin/pip install --quiet --disable-pip-version-check "$@"
}

# conda_forge NAME PACKAGE...: the packages go to target/conda/NAME, without those that they depend on.
conda_forge() {
    local prefix=$PWD/target/conda/$1
    shift
    [ "$(cat "$prefix/.installed" 2>/dev/null)" != "$*" ] || return 0
    if ! command -v micromamba >/dev/null; then
        echo "micromamba is needed to install $*" >&2
        return 1
    fi
    rm -rf "$prefix"
    micromamba create --quiet --yes --prefix "$prefix" --override-channels --channel conda-forge --no-deps "$@"
    echo "$*" >"$prefix/.installed"
}

# rust_target TARGET: fails if the toolchain lacks the target's standard library and rustup cannot add it.
rust_target() {
    [ -d "$(rustc --print target-libdir --target "$1")" ] || timeout 120 rustup target add "$1" 2>/dev/null
}
