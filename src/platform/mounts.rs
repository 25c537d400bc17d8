//! The mount table, and the kinds of file systems.

use std::path::{Path, PathBuf};

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Mount {
    pub point: PathBuf,
    /// Differs if something else is mounted there.
    pub id: u64,
}

/// The `f_type`s of file systems that others can change without this kernel's knowledge.
#[cfg(target_os = "linux")]
const NETWORK_FILE_SYSTEMS: [(u32, &str); 13] = [
    (0x6969, "NFS"),
    (0x517b, "SMB"),
    (0xfe53_4d42, "SMB2"),
    (0xff53_4d42, "CIFS"),
    (0x6573_5546, "FUSE"),
    (0x0102_1997, "9P"),
    (0x00c3_6400, "Ceph"),
    (0x5346_414f, "AFS"),
    (0x6b41_4653, "AFS"),
    (0x7375_7245, "Coda"),
    (0x0bd0_0bd0, "Lustre"),
    (0x0116_1970, "GFS2"),
    (0x7461_636f, "OCFS2"),
];

/// The name of the file system that holds the path, if it is one that others can change. It blocks if that hangs.
#[cfg(target_os = "linux")]
pub(crate) fn network_file_system(path: &Path) -> Option<&'static str> {
    network_name(rustix::fs::statfs(path).ok()?.f_type as u32)
}

#[cfg(target_os = "macos")]
pub(crate) fn network_file_system(path: &Path) -> Option<&'static str> {
    const MNT_LOCAL: u32 = 0x1000;
    (rustix::fs::statfs(path).ok()?.f_flags & MNT_LOCAL == 0).then_some("a network volume")
}

#[cfg(windows)]
pub(crate) fn network_file_system(path: &Path) -> Option<&'static str> {
    use std::path::Prefix::{UNC, VerbatimUNC};

    // The real path of a mapped drive is its share.
    matches!(super::path::prefix(&super::path::real(path).ok()?)?, UNC(..) | VerbatimUNC(..))
        .then_some("a share")
}

#[cfg(not(any(target_os = "linux", target_os = "macos", windows)))]
pub(crate) fn network_file_system(_path: &Path) -> Option<&'static str> {
    None
}

#[cfg(target_os = "linux")]
fn network_name(file_system: u32) -> Option<&'static str> {
    NETWORK_FILE_SYSTEMS.iter().find(|&&(magic, _)| magic == file_system).map(|&(_, name)| name)
}

pub(crate) use table::MountTable;

#[cfg(target_os = "linux")]
mod table {
    use std::fs::{self, File};

    use rustix::event::{PollFd, PollFlags, Timespec, poll};

    use super::Mount;
    use crate::platform::path::from_bytes;

    const PATH: &str = "/proc/self/mountinfo";

    /// Each learns of every change once. Reading it touches none of the mounts.
    #[derive(Debug)]
    pub(crate) struct MountTable(File);

    impl MountTable {
        pub(crate) fn open() -> Option<Self> {
            File::open(PATH).ok().map(Self)
        }

        /// Whether it has changed since the last call. It may `wait` until it has.
        pub(crate) fn has_changed(&self, wait: bool) -> bool {
            let timeout = (!wait).then(Timespec::default);
            poll(&mut [PollFd::new(&self.0, PollFlags::PRI)], timeout.as_ref()).is_ok_and(|ready| ready > 0)
        }

        pub(crate) fn read(&self) -> Option<Vec<Mount>> {
            Some(fs::read(PATH).ok()?.split(|&byte| byte == b'\n').filter_map(parse).collect())
        }
    }

    /// A line begins with the mount's id, its parent's, the device, the directory in that, and the mount point.
    fn parse(line: &[u8]) -> Option<Mount> {
        let fields: Vec<&[u8]> = line.split(|&byte| byte == b' ').take(5).collect();
        // A backslash begins three octal digits.
        let mut pieces = fields.get(4)?.split(|&byte| byte == b'\\');
        let mut point = pieces.next()?.to_vec();
        for piece in pieces {
            let (digits, rest) = piece.split_at_checked(3)?;
            point.push(u8::from_str_radix(str::from_utf8(digits).ok()?, 8).ok()?);
            point.extend(rest);
        }
        Some(Mount {
            point: from_bytes(&point).into_owned(),
            id: xxhash_rust::xxh3::xxh3_64(&fields.join(&b' ')),
        })
    }

    #[test]
    fn reads_escaped_mount_points_and_tells_network_file_systems_from_local_ones() {
        let mount = parse(br"36 35 98:0 / /media/My\040Disk\134 rw - ext4 /dev/sdb rw").unwrap();
        assert_eq!(mount.point.as_os_str(), r"/media/My Disk\");
        assert_eq!(super::network_name(rustix::fs::NFS_SUPER_MAGIC as u32), Some("NFS"));
        assert_eq!(super::network_file_system("/proc".as_ref()), None);
    }
}

/// Without a table, all that is watched counts as one volume that is never unmounted.
#[cfg(not(target_os = "linux"))]
mod table {
    #[derive(Debug)]
    pub(crate) enum MountTable {}

    impl MountTable {
        pub(crate) fn open() -> Option<Self> {
            None
        }

        pub(crate) fn has_changed(&self, _wait: bool) -> bool {
            match *self {}
        }

        pub(crate) fn read(&self) -> Option<Vec<super::Mount>> {
            match *self {}
        }
    }
}
