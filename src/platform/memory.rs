//! The limit that `ulimit -v` sets on the address space. Only Linux is known to enforce it.

use std::io;

use bytesize::ByteSize;

/// Less than this is never refused, which spares small files a look at `/proc`.
const ALWAYS_GRANTED: u64 = 8 << 20;

/// What a check may need beyond what it asks for: threads' stacks and buffers.
const HEADROOM: u64 = 32 << 20;

/// Fails with `FileTooLarge` unless there is room for this much more, since a failed allocation aborts.
pub(crate) fn require(bytes: u64) -> io::Result<()> {
    let needed = bytes.saturating_add(HEADROOM);
    let Some(left) = (bytes > ALWAYS_GRANTED).then(unmapped).flatten().filter(|&left| left < needed) else {
        return Ok(());
    };
    let message =
        format!("it needs {} of memory, but `ulimit -v` leaves {}", ByteSize(needed), ByteSize(left));
    Err(io::Error::new(io::ErrorKind::FileTooLarge, message))
}

/// The limit in bytes, if there is one.
pub(crate) fn address_space_limit() -> Option<u64> {
    #[cfg(all(target_os = "linux", feature = "linter"))]
    return rustix::process::getrlimit(rustix::process::Resource::As).current;
    #[cfg(not(all(target_os = "linux", feature = "linter")))]
    None
}

/// The bytes that are left under the limit. A trial allocation would make those of other threads fail meanwhile.
fn unmapped() -> Option<u64> {
    let limit = address_space_limit()?;
    let status = std::fs::read("/proc/self/status").ok()?;
    let status = String::from_utf8_lossy(&status);
    let kibibytes = status.lines().find_map(|line| line.strip_prefix("VmSize:")?.strip_suffix("kB"))?;
    Some(limit.saturating_sub(kibibytes.trim().parse::<u64>().ok()? << 10))
}

/// Under a limit, starts the program again with one `malloc` arena. glibc maps 64 MiB for each thread's own, at
/// any moment, and only the environment can forbid that without `unsafe`.
#[cfg(feature = "cli")]
pub(crate) fn restart_if_limited() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if address_space_limit().is_some()
        && std::env::var_os("MALLOC_ARENA_MAX").is_none()
        && let Ok(program) = std::env::current_exe()
    {
        use std::os::unix::process::CommandExt;

        let (mut command, mut arguments) = (std::process::Command::new(program), std::env::args_os());
        command.arg0(arguments.next().unwrap_or_default()).args(arguments).env("MALLOC_ARENA_MAX", "1");
        let _goes_on_as_it_is = command.exec();
    }
}
