//! A whole database, built from its text as XPAT's builders would. It shares no code with the decoder.

use super::database::BLANKS;
use super::{Dictionary, File};
use crate::Specimen;

#[derive(Debug, Clone)]
pub struct Indexed {
    pub text: Vec<u8>,
    pub dictionary: Dictionary,
    pub index: File,
    /// The `<P>` elements, which must not nest.
    pub regions: File,
}

impl Indexed {
    /// Indexes each word and each tag.
    pub fn of(text: &[u8]) -> Self {
        // The mapped text with its blanks squeezed, and where each point is in that and in the text.
        let (mut mapped, mut points) = (vec![b' '], Vec::new());
        let is_printable = |byte: u8| byte.is_ascii_graphic() || byte > 0xa0;
        for (position, &byte) in (0..).zip(text) {
            let is_blank = BLANKS.iter().any(|&(blank, _)| blank == byte);
            let (last, byte) =
                (mapped[mapped.len() - 1], if is_blank { b' ' } else { byte.to_ascii_lowercase() });
            if last == b' ' && is_printable(byte) || is_printable(last) && byte == b'<' {
                points.push((mapped.len(), position));
            }
            if is_printable(byte) || byte == 0xa0 || byte == b' ' && last != b' ' {
                mapped.push(byte);
            }
        }
        points.sort_unstable_by(|(first, _), (second, _)| mapped[*first..].cmp(&mapped[*second..]));
        let pointers: Vec<i32> = points.into_iter().map(|(_, position)| position).collect();

        let elements = elements(text);
        let mut dictionary = Dictionary::of(&[&elements]);
        dictionary.sets[0].description = "Element delimited by 'P'.".into();
        dictionary.index_points = vec![" &ISO_printable.".into(), "&ISO_printable.&lt.".into()];
        Self {
            text: text.to_vec(),
            dictionary,
            index: File::new(0, &pointers),
            regions: File::regions(&elements),
        }
    }

    /// Paragraphs of sentences with this many words in all, whose frequencies follow Zipf's law.
    pub fn prose(words: usize) -> Self {
        const VOCABULARY: f64 = 100_000.0;
        let mut random = fastrand::Rng::with_seed(1);
        let (mut text, mut left) = (Vec::new(), words);
        while left > 0 {
            let length = random.usize(20..150).min(left);
            left -= length;
            text.extend(b"<P>");
            let mut begins_sentence = true;
            for number in 1..=length {
                let rank = VOCABULARY.powf(random.f64()) as u64;
                let mut spelling = fastrand::Rng::with_seed(rank);
                let start = text.len();
                text.extend(
                    (0..2 + rank.ilog2() / 2 + spelling.u32(..2)).map(|_| spelling.lowercase() as u8),
                );
                if begins_sentence {
                    text[start].make_ascii_uppercase();
                }
                let separator: &[u8] = match random.u8(..100) {
                    _ if number == length => b".</P>\n",
                    0..6 => b". ",
                    6..13 => b", ",
                    13..21 => b"\n",
                    _ => b" ",
                };
                begins_sentence = separator == b". ";
                text.extend(separator);
            }
        }
        Self::of(&text)
    }

    pub fn index_specimen(&self) -> Specimen {
        self.dictionary.specimen("db.idx", &self.index, &self.text)
    }

    pub fn regions_specimen(&self) -> Specimen {
        self.dictionary.specimen("db.rgn", &self.regions, &self.text)
    }

    /// The name and content of each file.
    pub fn files(&self) -> [(&'static str, Vec<u8>); 4] {
        [
            ("db.dd", self.dictionary.bytes()),
            ("db.idx", self.index.bytes()),
            ("db.rgn", self.regions.bytes()),
            ("db.txt", self.text.clone()),
        ]
    }
}

fn elements(text: &[u8]) -> Vec<[i32; 2]> {
    let (mut elements, mut start) = (Vec::new(), None);
    for position in (0..text.len()).filter(|&position| text[position] == b'<') {
        match text[position..] {
            [_, b'P', b'>' | b' ', ..] => start = Some(position as i32),
            [_, b'/', b'P', b'>', ..] => {
                elements.extend(start.take().map(|start| [start, position as i32 + 3]))
            }
            _ => {}
        }
    }
    elements
}
