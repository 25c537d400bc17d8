//! The companions of an XPAT file: a data dictionary and a text.

use std::io;

use fmtlint::formats::xpat::{DataDictionary, DatabaseFiles, DictionaryError};

use super::File;
use crate::Specimen;

pub const TEXT: &[u8] = b"<P>Tide and <B>wind</B>,  tide and rope.</P>\n<P N=\"\">The Wind turns.</P>\n";

/// The elements of [`TEXT`], with one nested, and then its empty attribute.
pub(super) const SETS: [&[[i32; 2]]; 2] = [&[[0, 43], [12, 22], [45, 71]], &[[51, 50]]];

/// Folds case and turns these into blanks, as XPAT's default mappings do.
pub(super) const BLANKS: [(u8, &str); 4] =
    [(b'\n', "&newline."), (b'>', "&gt."), (b',', ","), (b'.', "\\056")];

/// The dictionary of `db.txt`, `db.idx` and `db.rgn`.
#[derive(Debug, Clone, Default)]
pub struct Dictionary {
    pub sets: Vec<Set>,
    /// More content for `<Mappings>`.
    pub mappings: String,
    /// The content of each `<IndexPt>`.
    pub index_points: Vec<String>,
}

/// A `<Region>` entry, with its numbers as written.
#[derive(Debug, Clone)]
pub struct Set {
    pub name: String,
    pub offset: String,
    pub count: String,
    pub description: String,
}

impl Set {
    pub fn new(name: impl ToString, offset: impl ToString, count: impl ToString) -> Self {
        let (name, offset, count) = (name.to_string(), offset.to_string(), count.to_string());
        Self { name, offset, count, description: String::new() }
    }
}

impl Dictionary {
    pub fn listing(sets: impl IntoIterator<Item = Set>) -> Self {
        Self { sets: sets.into_iter().collect(), ..Self::default() }
    }

    /// Lists these sets as lying back to back.
    pub fn of(sets: &[impl AsRef<[[i32; 2]]>]) -> Self {
        let mut end = 0;
        Self::listing(sets.iter().enumerate().map(|(number, set)| {
            let (offset, regions) = (end, set.as_ref().len());
            end += regions * 8;
            Set::new(format!("S{number}"), offset, regions * 2)
        }))
    }

    pub fn bytes(&self) -> Vec<u8> {
        let map = |from: &str, to: char| format!("<Map><From>{from}</From><To>{to}</To></Map>\n");
        let letters = ('A'..='Z').map(|letter| map(&letter.to_string(), letter.to_ascii_lowercase()));
        let maps: String = letters.chain(BLANKS.map(|(_, written)| map(written, ' '))).collect();
        let region = |Set { name, offset, count, description }: &Set| {
            format!(
                "<Region><Name>{name}</Name><Desc>{description}</Desc>\
                 <File><SysName>db.rgn</SysName><Offset>{offset}</Offset></File>\
                 <Count>{count}</Count><Type>pairs</Type></Region>\n"
            )
        };
        let regions: String = self.sets.iter().map(region).collect();
        let points: String =
            self.index_points.iter().map(|pair| format!("<IndexPt>{pair}</IndexPt>")).collect();
        format!(
            "<DB>\n<Text><Files><File><SysName>db.txt</SysName></File></Files></Text>\n\
             <Indices><Index><File><SysName>db.idx</SysName></File><IndexPoints>{points}</IndexPoints>\n\
             <Mappings>\n{maps}{}</Mappings></Index></Indices>\n<Regions>\n{regions}</Regions>\n</DB>\n",
            self.mappings
        )
        .into_bytes()
    }

    /// The file as part of this database.
    pub fn specimen(&self, name: &str, file: &File, text: &[u8]) -> Specimen {
        Specimen { dictionary: Some(self.bytes()), text: Some(text.to_vec()), ..file.named(name) }
    }
}

/// What a search finds in a directory that holds the specimen and its companions.
pub(crate) fn database_files(
    specimen: &Specimen,
    dictionary: Option<&Result<DataDictionary, DictionaryError>>,
) -> Option<DatabaseFiles> {
    if let Some(Err(error)) = dictionary {
        return Some(DatabaseFiles::with_unusable_dictionaries(vec![error.to_string()]));
    }
    let own = specimen.name.ends_with(".dd").then(|| DataDictionary::parse(&specimen.bytes))?.ok()?;
    let size = |path: &[u8]| {
        if path == specimen.name.as_bytes() { Ok(0) } else { Err(io::ErrorKind::NotFound.into()) }
    };
    Some(DatabaseFiles::locate(&own, size))
}

/// Sorts pointers into a printable text under the mappings of a [`Dictionary`], sharing no code with the decoder.
pub fn alphabetic(text: &[u8], pointers: impl IntoIterator<Item = i32>) -> Vec<i32> {
    let mut pointers: Vec<_> = pointers.into_iter().collect();
    pointers.sort_by_cached_key(|&pointer| {
        let is_blank = |byte| BLANKS.iter().any(|&(blank, _)| blank == byte);
        let fold = |&byte: &u8| if is_blank(byte) { b' ' } else { byte.to_ascii_lowercase() };
        let mut key: Vec<u8> = text[pointer as usize..].iter().map(fold).collect();
        key.dedup_by(|byte, before| (*byte, *before) == (b' ', b' '));
        key.trim_ascii_start().to_vec()
    });
    pointers
}
