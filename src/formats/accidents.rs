//! What accidents do to a format.

/// What `damage` needs to know of a format.
pub(crate) trait Accidents {}
