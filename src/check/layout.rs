//! A file's size and sections, kept with its findings so that a report can draw a map of the damage.

use serde::{Deserialize, Serialize};

use crate::formats::Model;

/// Later sections are kept as one.
const MOST_SECTIONS: usize = 64;

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Layout {
    pub size: u64,
    /// The name, offset and length of each. In a damaged file they may overlap or lie past the end.
    pub sections: Vec<(String, u64, u64)>,
}

impl Layout {
    pub(super) fn of(size: u64, model: Option<&Model<'_>>) -> Self {
        let all = model.into_iter().flat_map(|model| model.format().spec().sections(model));
        let mut all = all.filter(|it| it.span.length > 0).map(|it| (it.name, it.span.offset, it.span.length));
        let mut sections: Vec<_> = all.by_ref().take(MOST_SECTIONS).collect();
        let rest = |(_, offset, _)| ("further sections".to_owned(), offset, size.saturating_sub(offset));
        sections.extend(all.next().map(rest));
        Self { size, sections }
    }
}
