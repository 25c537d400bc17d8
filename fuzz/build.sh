# shellcheck shell=bash disable=SC2034  # The scripts that source this read its variables.

# Builds the named fuzz targets, or all. Sets `targets` to their names and `binaries` to their directory.
build() {
    if ! cargo fuzz --version >/dev/null 2>&1; then
        echo "cargo-fuzz is missing; install it with: cargo install cargo-fuzz --locked" >&2
        exit 2
    fi
    local target host sanitizer=none
    mapfile -t targets < <(cargo fuzz list)
    for target; do
        if [[ ! -f fuzz/fuzz_targets/$target.rs ]]; then
            echo "there is no target \"$target\"; choose from: ${targets[*]}" >&2
            exit 2
        fi
    done
    (($# == 0)) || targets=("$@")

    [[ $(rustc --version) != *nightly* ]] || sanitizer=address
    host=$(rustc --print host-tuple)
    binaries=fuzz/target/$sanitizer/$host/release
    local command=(cargo fuzz build --release --debug-assertions --sanitizer "$sanitizer" --target "$host"
        --target-dir "fuzz/target/$sanitizer" --codegen-units 4)
    # Tracing comparisons helps to guess constants, but takes over half of the time.
    [[ -n ${FUZZ_COMPARES-} ]] || command+=(--no-trace-compares)
    (($# > 0)) || "${command[@]}"
    for target; do
        "${command[@]}" "$target"
    done
}
