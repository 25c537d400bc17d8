//! Arms a watch on each directory, and turns notify's events into hints.
//!
//! Watches are not recursive: the engine arms a directory just before it lists it, so that no file can slip in
//! between, and excluded trees cost no watches.

use std::io;
use std::path::Path;
use std::sync::Arc;

use notify::event::{AccessKind, AccessMode, CreateKind, ModifyKind, RenameMode};
use notify::{
    Config, ErrorKind, Event, EventKind, EventKindMask, RecommendedWatcher, RecursiveMode, Watcher as _,
};
use tracing::{debug, warn};

use super::inbox::{Hint, Inbox, Mail, Writer};
use crate::paths;

/// The `f_type`s of file systems that others can change without this kernel's knowledge.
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

pub(super) struct Watcher {
    /// `None` if the system gave us no inotify instance.
    notify: Option<RecommendedWatcher>,
    /// Hears only of entries that come and go, so that a busy `/tmp` above a root costs little.
    names: Option<RecommendedWatcher>,
    /// Each reason for polling is logged once.
    warned: Vec<String>,
}

impl Watcher {
    pub(super) fn new(inbox: Arc<Inbox>) -> Self {
        let start = |kinds, take: fn(&mut Mail, Event)| {
            let inbox = Arc::clone(&inbox);
            let deliver = move |event: notify::Result<Event>| match event {
                Ok(event) if !event.need_rescan() => inbox.post(|mail| take(mail, event)),
                lost => {
                    debug!("events were lost: {lost:?}");
                    inbox.post(|mail| mail.overflowed = true);
                }
            };
            RecommendedWatcher::new(
                deliver,
                Config::default().with_follow_symlinks(false).with_event_kinds(kinds),
            )
        };
        // By default notify reports opens and reads too, so that our own checks would wake us.
        let notify = start(EventKindMask::CORE | EventKindMask::ACCESS_CLOSE, take_hints).inspect_err(|error| {
            warn!("polling, since inotify is not to be had ({error}); see the sysctl fs.inotify.max_user_instances");
        });
        let kinds = EventKindMask::CREATE | EventKindMask::REMOVE | EventKindMask::MODIFY_NAME;
        let names = start(kinds, |mail, event| event.paths.into_iter().for_each(|path| mail.entry(path)));
        Self { notify: notify.ok(), names: names.ok(), warned: Vec::new() }
    }

    /// Where this fails, reconciling finds the change.
    pub(super) fn arm_names(&mut self, directory: &Path) {
        let _best_effort =
            self.names.as_mut().map(|names| names.watch(directory, RecursiveMode::NonRecursive));
    }

    /// Returns whether events will tell of every change in the directory. If not, it must be polled.
    pub(super) fn arm(&mut self, directory: &Path) -> bool {
        let Some(notify) = &mut self.notify else { return false };
        let reason = match notify.watch(directory, RecursiveMode::NonRecursive).map_err(|error| error.kind) {
            Ok(()) => {
                match rustix::fs::statfs(directory).ok().and_then(|status| network_name(status.f_type as u32))
                {
                    Some(name) => format!("it is on {name}, where changes by other machines raise no event"),
                    None => return true,
                }
            }
            // Its parent's watch tells when it appears or becomes readable.
            Err(ErrorKind::PathNotFound) => return true,
            Err(ErrorKind::Io(error)) if error.kind() == io::ErrorKind::PermissionDenied => return true,
            Err(ErrorKind::MaxFilesWatch) => {
                "the inotify watch limit is reached; raise the sysctl fs.inotify.max_user_watches".to_owned()
            }
            Err(other) => format!("it cannot be watched: {}", notify::Error::new(other)),
        };
        if !self.warned.contains(&reason) {
            warn!("polling {}: {reason}", paths::shown(directory));
            self.warned.push(reason);
        }
        false
    }
}

fn network_name(file_system: u32) -> Option<&'static str> {
    NETWORK_FILE_SYSTEMS.iter().find(|&&(magic, _)| magic == file_system).map(|&(_, name)| name)
}

fn take_hints(mail: &mut Mail, event: Event) {
    let by = |writer| Hint { writer, vacated: false };
    let hint = match event.kind {
        // Each side of a rename has had an event of its own.
        EventKind::Modify(ModifyKind::Name(RenameMode::Both)) => return,
        EventKind::Access(AccessKind::Close(AccessMode::Write))
        | EventKind::Modify(ModifyKind::Name(RenameMode::To))
        | EventKind::Create(CreateKind::Folder) => by(Writer::Done),
        EventKind::Access(_) => return,
        EventKind::Create(_) => by(Writer::Created),
        EventKind::Modify(ModifyKind::Data(_)) => by(Writer::Changed),
        EventKind::Remove(_) | EventKind::Modify(ModifyKind::Name(_)) => {
            Hint { writer: Writer::Unknown, vacated: true }
        }
        _ => by(Writer::Unknown),
    };
    event.paths.into_iter().for_each(|path| mail.hint(path, hint));
}

#[cfg(test)]
mod tests {
    use super::network_name;

    #[test]
    fn tells_network_file_systems_from_local_ones() {
        assert_eq!(network_name(rustix::fs::NFS_SUPER_MAGIC as u32), Some("NFS"));
        assert_eq!(network_name(rustix::fs::PROC_SUPER_MAGIC as u32), None);
    }
}
