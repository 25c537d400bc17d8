//! Finds the scanner that loads a file of tables.

use std::io;
use std::path::Path;
use std::sync::Arc;

use super::header::NAME_SUFFIX;
use super::{ScannerError, ScannerSource};
use crate::formats::companions::{Companion, CompanionKind, CompanionSet, Loaded, Loader};
use crate::formats::{Context, Format};

pub(super) static SCANNER: CompanionKind = CompanionKind {
    key: "scanner",
    help: "Check flex tables against this generated scanner, not the NAME.c or NAME.cc beside NAME.tables",
    suffixes: &[".c", ".cc"],
    size_limit: 256 << 20,
    memory_per_byte: 2,
    names_files: false,
    check_head: |_| Ok(()),
    parse: |bytes| Ok(Arc::new(ScannerSource::parse(bytes).map_err(|error| error.to_string())?)),
};

impl Companion for ScannerSource {}

#[derive(Default)]
struct Scanners {
    /// One that is known to be meant for the file.
    certain: Option<Arc<ScannerSource>>,
    /// Those that only share its name.
    beside: Vec<Arc<ScannerSource>>,
    notes: Vec<String>,
}

/// The scanner that the user named, or else those beside the file that have its name.
pub(super) fn find(file: &Path, loader: &dyn Loader) -> io::Result<Box<dyn CompanionSet>> {
    let mut found = Scanners::default();
    let name = file.file_name().unwrap_or_default().as_encoded_bytes();
    if let Some(named) = loader.named(&SCANNER) {
        found.certain = loader.load(&SCANNER, named).required(&SCANNER)?.get();
    } else if Format::Flex.has_customary_name(name) {
        for suffix in SCANNER.suffixes {
            let loaded = loader.load(&SCANNER, &file.with_extension(suffix.trim_start_matches('.')));
            found.beside.extend(loaded.get());
            found.notes.extend(doubt(&loaded));
        }
        found.certain = found.beside.iter().find(|scanner| default_file_name(scanner) == name).cloned();
    }
    Ok(Box::new(found))
}

/// Where flex writes this scanner's tables unless it is told otherwise.
fn default_file_name(scanner: &ScannerSource) -> Vec<u8> {
    let prefix = scanner.set_name().strip_suffix(NAME_SUFFIX).unwrap_or_default();
    [b"lex.", prefix, b".tables"].concat()
}

/// Why a source that may be the file's scanner was not used. Most C files are plainly something else.
fn doubt(loaded: &Loaded) -> Option<String> {
    let error = loaded.result.as_ref().err().filter(|error| error.kind() != io::ErrorKind::NotFound)?;
    let unrelated = [ScannerError::NotGenerated, ScannerError::LoadsNoTables];
    if unrelated.iter().any(|reason| error.to_string().contains(&reason.to_string())) {
        return None;
    }
    Some(SCANNER.unusable(Path::new(loaded.path.file_name()?), error))
}

impl CompanionSet for Scanners {
    fn lend<'a>(&'a self, _bytes: Option<&'a [u8]>, context: &mut Context<'a>) {
        context.scanner = self.certain.as_deref();
        context.scanners_beside = &self.beside;
    }

    fn notes(&self) -> &[String] {
        &self.notes
    }
}
