//! A file to check, with the companions that its rules need.

use fmtlint::formats::Text;
use fmtlint::formats::flex::ScannerSource;
use fmtlint::formats::ptkq::Grammar;
use fmtlint::formats::xpat::DataDictionary;
use fmtlint::{Context, Findings, Format};

#[derive(Debug, Clone)]
pub struct Specimen {
    /// A file name with a customary extension.
    pub name: String,
    pub bytes: Vec<u8>,
    pub dictionary: Option<Vec<u8>>,
    pub text: Option<Vec<u8>>,
    pub scanner: Option<Vec<u8>>,
    pub grammar: Option<Vec<u8>>,
}

impl Specimen {
    pub fn new(name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Self {
        Self {
            name: name.into(),
            bytes: bytes.into(),
            dictionary: None,
            text: None,
            scanner: None,
            grammar: None,
        }
    }

    /// Calls `job` with the specimen's name and companions.
    pub fn with_context<T>(&self, job: impl FnOnce(&Context<'_>) -> T) -> T {
        let dictionary = self.dictionary.as_deref().map(DataDictionary::parse);
        let files = crate::xpat::database_files(self, dictionary.as_ref());
        let mut context = Context::named(self.name.as_bytes());
        context.dictionary = dictionary.as_ref().and_then(|parsed| parsed.as_ref().ok());
        context.database_files = files.as_ref();
        context.text = self.text.as_deref().map(Text::Bytes);
        let scanner = self.scanner.as_deref().map(|bytes| ScannerSource::parse(bytes).expect("it parses"));
        let grammar = self.grammar.as_deref().map(|bytes| Grammar::parse(bytes).expect("it parses"));
        (context.scanner, context.grammar) = (scanner.as_ref(), grammar.as_ref());
        job(&context)
    }

    /// Checks the specimen, asserting the properties on the way.
    pub fn check(&self, format: Format) -> Findings {
        self.with_context(|context| crate::properties::check(format, &self.bytes, context))
    }
}
