//! What file events say of a path.

/// What events say of the program that writes a file.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum LastWrite {
    #[default]
    Unknown,
    /// It closed the file, or renamed it into place.
    Closed,
    /// The file was created and not closed. `link` does that too, with no writer.
    Created,
    /// The file was changed and not closed. `truncate` does that too, with no writer.
    Unclosed,
    /// The file was created, written to and not closed.
    Open,
}

/// A reason to check a path again.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Hint {
    pub last_write: LastWrite,
    /// Something was removed from this path or renamed away. It may have been a whole tree.
    pub is_vacated: bool,
    /// The file itself changed, and not only its name, so its other hard links have changed too.
    pub is_modified: bool,
}

impl Hint {
    pub(super) const CREATED: Self = Self::new(LastWrite::Created, false);
    pub(super) const WRITTEN: Self = Self::new(LastWrite::Unclosed, true);
    pub(super) const CLOSED: Self = Self::new(LastWrite::Closed, true);
    pub(super) const TOUCHED: Self = Self::new(LastWrite::Unknown, true);
    pub(super) const MOVED_IN: Self = Self::new(LastWrite::Closed, false);
    pub(super) const VACATED: Self = Self { is_vacated: true, ..Self::new(LastWrite::Unknown, false) };

    const fn new(last_write: LastWrite, is_modified: bool) -> Self {
        Self { last_write, is_vacated: false, is_modified }
    }

    /// The effect of this hint followed by a later one.
    pub(super) fn then(self, later: Self) -> Self {
        let last_write = match (self.last_write, later.last_write) {
            (_, write) if later.is_vacated => write,
            (write, LastWrite::Unknown) => write,
            (LastWrite::Created | LastWrite::Open, LastWrite::Unclosed) => LastWrite::Open,
            (_, write) => write,
        };
        let is_modified = self.is_modified || later.is_modified;
        Self { last_write, is_vacated: self.is_vacated || later.is_vacated, is_modified }
    }

    pub(super) fn forget_close(&mut self) {
        if self.last_write == LastWrite::Closed {
            self.last_write = LastWrite::Unknown;
        }
    }
}
