//! Why a path is passed over.

/// The order is that of the summary.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Skip {
    #[default]
    UnknownFormat,
    Link,
    Submodule,
    Archive,
    Excluded,
    ExcludedDirectory,
    NotSelected,
    NotRegular,
    MacosAttributes,
}

impl Skip {
    pub(crate) const ALL: [Self; 9] = [
        Self::UnknownFormat,
        Self::Link,
        Self::Submodule,
        Self::Archive,
        Self::Excluded,
        Self::ExcludedDirectory,
        Self::NotSelected,
        Self::NotRegular,
        Self::MacosAttributes,
    ];

    /// Its name in JSON, what the summary calls one and several, and the reason with what to do about it.
    fn words(self) -> [&'static str; 4] {
        match self {
            Self::UnknownFormat => {
                ["unknown-format", "of no known format", "of no known format", "it is of no known format"]
            }
            Self::Link => {
                ["link", "link", "links", "it is a symbolic link; pass --follow-links to follow it"]
            }
            Self::Submodule => {
                ["submodule", "submodule", "submodules", "it is a submodule; run fmtlint inside it"]
            }
            Self::Archive => [
                "archive",
                "archive",
                "archives",
                "it is an archive; --archives opens zip, tar, gzip, xz, bzip2 and zstd",
            ],
            Self::Excluded => ["excluded", "excluded file", "excluded files", "it is excluded"],
            Self::ExcludedDirectory => [
                "excluded-directory",
                "excluded directory",
                "excluded directories",
                "it is excluded, with all that is in it",
            ],
            Self::NotSelected => {
                ["not-selected", "not selected", "not selected", "--select or --ignore leaves its format out"]
            }
            Self::NotRegular => ["not-regular", "special file", "special files", "it is not a regular file"],
            Self::MacosAttributes => [
                "macos-attributes",
                "from macOS",
                "from macOS",
                "it holds the attributes that macOS keeps of another file",
            ],
        }
    }

    pub(crate) fn id(self) -> &'static str {
        self.words()[0]
    }

    /// `1 link`, `2 links`.
    pub(crate) fn counted(self, count: u64) -> String {
        format!("{count} {}", self.words()[if count == 1 { 1 } else { 2 }])
    }

    pub(crate) fn reason(self) -> &'static str {
        self.words()[3]
    }
}
