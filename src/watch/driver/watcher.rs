//! Puts a watch on each directory, and turns notify's events into hints.
//!
//! With inotify, watches are not recursive: a job watches a directory just before it lists it, so that no file can slip in
//! between, and excluded trees cost no watches.

use std::collections::{HashMap, HashSet};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use notify::event::{AccessKind, AccessMode, CreateKind, ModifyKind, RenameMode};
use notify::{
    Config, ErrorKind, Event, EventKind, EventKindMask, RecommendedWatcher, RecursiveMode, Watcher as _,
};
use tracing::{debug, warn};

use super::inbox::{Batch, Inbox};
use super::recursive::{EventReader, Trees};
use crate::paths;
use crate::platform::state_files::FileId;
use crate::platform::{HAS_INOTIFY, mounts};
use crate::sync::lock;
use crate::watch::hint::Hint;
use crate::watch::jobs::WatchKind;

/// An instance of notify, or why there is none.
type Instance = Arc<Result<Mutex<(RecommendedWatcher, Trees)>, String>>;

pub(super) struct Watcher {
    inbox: Arc<Inbox>,
    wake_file: PathBuf,
    /// Each network volume has its own, by its device: an instance delivers no events while it waits to add a watch.
    instances: Mutex<HashMap<(WatchKind, Option<u64>), Instance>>,
    /// Each reason for polling is logged once.
    warned: Mutex<HashSet<String>>,
}

impl Watcher {
    pub(super) fn new(inbox: Arc<Inbox>, wake_file: PathBuf) -> Self {
        Self { inbox, wake_file, instances: Mutex::default(), warned: Mutex::default() }
    }

    /// Returns whether events will tell of every change at the path. If not, it must be polled.
    pub(super) fn watch(&self, path: &Path, kind: WatchKind) -> bool {
        let network = mounts::network_file_system(path);
        let key = (kind, network.and_then(|_| Some(FileId::at(path)?.device)));
        let instance =
            Arc::clone(lock(&self.instances).entry(key).or_insert_with(|| Arc::new(self.start(kind))));
        let watched = instance.as_ref().as_ref().map(|instance| {
            let (notify, trees) = &mut *lock(instance);
            if HAS_INOTIFY {
                notify.watch(path, RecursiveMode::NonRecursive)
            } else {
                trees.watch(notify, path, kind)
            }
            .map_err(|error| error.kind)
        });
        let reason = match (watched, network) {
            (_, Some(name)) => format!("it is on {name}, where changes by other machines raise no event"),
            // Its parent's watch tells when it appears or becomes readable.
            (Ok(Ok(()) | Err(ErrorKind::PathNotFound)), _) => return true,
            (Ok(Err(ErrorKind::Io(error))), _) if error.kind() == io::ErrorKind::PermissionDenied => {
                return true;
            }
            (Ok(Err(ErrorKind::MaxFilesWatch)), _) if HAS_INOTIFY => {
                "the inotify watch limit is reached; raise the sysctl fs.inotify.max_user_watches".to_owned()
            }
            (Ok(Err(other)), _) => format!("it cannot be watched: {}", notify::Error::new(other)),
            (Err(reason), _) => reason.clone(),
        };
        if kind == WatchKind::Contents && lock(&self.warned).insert(reason.clone()) {
            warn!("polling {}: {reason}", paths::shown(path));
        }
        false
    }

    fn start(&self, kind: WatchKind) -> Result<Mutex<(RecommendedWatcher, Trees)>, String> {
        let (inbox, wake_file) = (Arc::clone(&self.inbox), self.wake_file.clone());
        let mut reader = (!HAS_INOTIFY && kind == WatchKind::Contents).then(EventReader::default);
        let deliver = move |event: notify::Result<Event>| {
            let changes = reader.as_mut().zip(event.as_ref().ok()).map(|(reader, event)| reader.read(event));
            inbox.update(|batch| match event {
                Ok(event) if event.need_rescan() => batch.has_overflowed = true,
                Ok(event) if kind == WatchKind::Names => {
                    event.paths.into_iter().for_each(|path| batch.add_ancestor(path))
                }
                Ok(event) if event.paths == std::slice::from_ref(&wake_file) => batch.is_woken = true,
                Ok(event) => match changes {
                    Some(changes) => changes.add_to(batch),
                    None => add_hints(batch, event),
                },
                Err(error) => {
                    debug!("events were lost: {error}");
                    batch.has_overflowed = true;
                }
            });
        };
        // By default notify reports opens and reads too, so that our own checks would wake us.
        let events = match kind {
            WatchKind::Contents => EventKindMask::CORE | EventKindMask::ACCESS_CLOSE,
            WatchKind::Names => EventKindMask::CREATE | EventKindMask::REMOVE | EventKindMask::MODIFY_NAME,
        };
        let config = Config::default().with_follow_symlinks(false).with_event_kinds(events);
        RecommendedWatcher::new(deliver, config).map(|notify| Mutex::new((notify, Trees::default()))).map_err(
            |error| match HAS_INOTIFY {
                true => format!(
                    "inotify is not available ({error}); see the sysctl fs.inotify.max_user_instances"
                ),
                false => format!("file events are not available ({error})"),
            },
        )
    }
}

fn add_hints(batch: &mut Batch, Event { kind, paths, .. }: Event) {
    let hint = match kind {
        // Each side of the rename has had an event of its own.
        EventKind::Modify(ModifyKind::Name(RenameMode::Both)) => {
            return <[PathBuf; 2]>::try_from(paths).map_or((), |[from, to]| batch.add_rename(from, to));
        }
        EventKind::Access(AccessKind::Close(AccessMode::Write)) => Hint::CLOSED,
        EventKind::Access(_) => return,
        EventKind::Modify(ModifyKind::Name(RenameMode::To)) | EventKind::Create(CreateKind::Folder) => {
            Hint::MOVED_IN
        }
        EventKind::Create(_) => Hint::CREATED,
        EventKind::Modify(ModifyKind::Data(_)) => Hint::WRITTEN,
        EventKind::Remove(_) | EventKind::Modify(ModifyKind::Name(_)) => Hint::VACATED,
        _ => Hint::TOUCHED,
    };
    paths.into_iter().for_each(|path| batch.add_hint(path, hint));
}
