//! The limit that `ulimit -v` sets on the address space. Only Linux is known to enforce it.

/// The limit in bytes, if there is one.
pub(crate) fn address_space_limit() -> Option<u64> {
    #[cfg(target_os = "linux")]
    return rustix::process::getrlimit(rustix::process::Resource::As).current;
    #[cfg(not(target_os = "linux"))]
    None
}

/// The bytes that are left under the limit. A trial allocation would make those of other threads fail meanwhile.
pub(crate) fn unmapped() -> Option<u64> {
    left_beside(&["VmSize:"])
}

/// Roughly the same, plus what `malloc` has set aside for threads (64 MiB each) and can still hand out.
pub(crate) fn unused() -> Option<u64> {
    left_beside(&["VmData:", "VmStk:", "VmExe:", "VmLib:"])
}

fn left_beside(fields: &[&str]) -> Option<u64> {
    let limit = address_space_limit()?;
    let status = std::fs::read("/proc/self/status").ok()?;
    let status = String::from_utf8_lossy(&status);
    let size = |field: &&str| {
        let kibibytes = status.lines().find_map(|line| line.strip_prefix(field)?.strip_suffix("kB"))?;
        Some(kibibytes.trim().parse::<u64>().ok()? << 10)
    };
    Some(limit.saturating_sub(fields.iter().map(size).sum::<Option<u64>>()?))
}
