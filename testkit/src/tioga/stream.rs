//! Writes ops one by one, whether or not they make sense.

use super::File;

/// An op stream and the two text parts that go with it.
#[derive(Debug, Clone)]
pub struct Stream {
    pub data: Vec<u8>,
    pub comments: Vec<u8>,
    pub ops: Vec<u8>,
    /// The byte that is written after each node's text.
    pub terminator: u8,
}

impl Default for Stream {
    fn default() -> Self {
        Self { data: Vec::new(), comments: Vec::new(), ops: Vec::new(), terminator: b'\r' }
    }
}

impl Stream {
    pub fn raw(&mut self, bytes: &[u8]) -> &mut Self {
        self.ops.extend(bytes);
        self
    }

    pub fn start(&mut self, format: u8) -> &mut Self {
        self.raw(&[2 + format])
    }

    pub fn start_named(&mut self, format: &[u8]) -> &mut Self {
        self.raw(&[1]).counted(format)
    }

    pub fn leaf(&mut self, format: u8) -> &mut Self {
        self.raw(&[74 + format])
    }

    pub fn leaf_named(&mut self, format: &[u8]) -> &mut Self {
        self.raw(&[73]).counted(format)
    }

    pub fn prop(&mut self, name: &[u8], value: &[u8]) -> &mut Self {
        self.raw(&[149]).counted(name).counted(value)
    }

    pub fn prop_short(&mut self, name: u8, value: &[u8]) -> &mut Self {
        self.raw(&[150, name]).counted(value)
    }

    pub fn runs(&mut self, count: u32) -> &mut Self {
        self.raw(&[154]).raw(&len(count))
    }

    pub fn run(&mut self, looks: u8, length: u32) -> &mut Self {
        self.raw(&[156 + looks]).raw(&len(length))
    }

    pub fn run_of_letters(&mut self, letters: &[u8], length: u32) -> &mut Self {
        self.raw(&[206 + letters.len() as u8]).raw(letters).raw(&len(length))
    }

    pub fn run_of_flags(&mut self, flags: u32, length: u32) -> &mut Self {
        self.raw(&[155]).raw(&flags.to_be_bytes()).raw(&len(length))
    }

    /// A dataRope op, with its text and terminator.
    pub fn text(&mut self, text: &[u8]) -> &mut Self {
        self.unclaimed(text).text_op(text.len() as u32)
    }

    /// A dataRope op alone.
    pub fn text_op(&mut self, size: u32) -> &mut Self {
        self.raw(&[152]).raw(&len(size))
    }

    /// Data text and its terminator, without an op.
    pub fn unclaimed(&mut self, text: &[u8]) -> &mut Self {
        self.data.extend(text.iter().chain([&self.terminator]));
        self
    }

    /// A commentRope op, with its text and terminator.
    pub fn comment(&mut self, text: &[u8]) -> &mut Self {
        self.comments.extend(text.iter().chain([&self.terminator]));
        self.raw(&[153]).raw(&len(text.len() as u32))
    }

    pub fn end_node(&mut self) -> &mut Self {
        self.raw(&[151])
    }

    pub fn end_of_file(&mut self) -> &mut Self {
        self.raw(&[0])
    }

    /// Pads and frames the parts.
    pub fn file(&self) -> File {
        let padded = |text: &[u8]| [text, &[0][..text.len() % 2]].concat();
        File::new(padded(&self.data), padded(&self.comments), self.ops.clone(), Vec::new())
    }

    pub fn bytes(&self) -> Vec<u8> {
        self.file().bytes()
    }

    fn counted(&mut self, bytes: &[u8]) -> &mut Self {
        self.raw(&len(bytes.len() as u32)).raw(bytes)
    }
}

/// A `Len`: 7 bits a byte, the low group first.
pub fn len(value: u32) -> Vec<u8> {
    continued(groups(value))
}

/// A `Count`: 7 bits a byte, the high group first.
pub fn count(value: u32) -> Vec<u8> {
    continued(groups(value).rev())
}

fn groups(value: u32) -> impl DoubleEndedIterator<Item = u8> {
    (0..=value.max(1).ilog2() / 7).map(move |group| (value >> (7 * group)) as u8)
}

/// Sets the top bit of every byte but the last.
fn continued(groups: impl Iterator<Item = u8>) -> Vec<u8> {
    let mut bytes: Vec<u8> = groups.map(|group| group | 0x80).collect();
    *bytes.last_mut().expect("0 has a group too") &= 0x7f;
    bytes
}
