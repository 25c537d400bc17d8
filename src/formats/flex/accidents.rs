//! What accidents do to the format.

use super::Spec;
use crate::formats::accidents::Accidents;

impl Accidents for Spec {}
