//! The framing, field by field.

const COMMENT_ID: [u8; 2] = [0x00, 0x00];
pub(super) const CONTROL_ID: [u8; 2] = [0x9d, 0xca];
pub(super) const TRAILER_ID: [u8; 2] = [0x85, 0x97];
const HEADER_SIZE: usize = 6;
const TRAILER_SIZE: usize = 14;

/// Every field of a framed file, in order. Change one to plant a fault.
#[derive(Debug, Clone)]
pub struct File {
    pub data: Vec<u8>,
    pub comment_id: [u8; 2],
    pub comment_len: u32,
    pub comments: Vec<u8>,
    pub control_id: [u8; 2],
    pub control_len: u32,
    pub ops: Vec<u8>,
    pub props: Vec<u8>,
    pub trailer_id: [u8; 2],
    pub props_len: u32,
    pub data_len: u32,
    pub file_len: u32,
}

impl File {
    /// Frames the parts as they are, without padding them.
    pub fn new(data: Vec<u8>, comments: Vec<u8>, ops: Vec<u8>, props: Vec<u8>) -> Self {
        let data_len = data.len() as u32;
        let comment_len = (HEADER_SIZE + comments.len()) as u32;
        let control_len = (HEADER_SIZE + ops.len() + props.len() + TRAILER_SIZE) as u32;
        Self {
            data,
            comment_id: COMMENT_ID,
            comment_len,
            comments,
            control_id: CONTROL_ID,
            control_len,
            ops,
            trailer_id: TRAILER_ID,
            props_len: props.len() as u32,
            props,
            data_len,
            file_len: data_len + comment_len + control_len,
        }
    }

    /// Makes the ids and lengths agree with the parts again.
    pub fn seal(&mut self) {
        *self = Self::new(self.data.clone(), self.comments.clone(), self.ops.clone(), self.props.clone());
    }

    /// The offset of the op stream.
    pub fn ops_at(&self) -> u64 {
        (self.data.len() + self.comments.len() + 2 * HEADER_SIZE) as u64
    }

    pub fn bytes(&self) -> Vec<u8> {
        let length = |value: u32| value.rotate_left(16).to_be_bytes();
        let fields: [&[u8]; _] = [
            &self.data,
            &self.comment_id,
            &length(self.comment_len),
            &self.comments,
            &self.control_id,
            &length(self.control_len),
            &self.ops,
            &self.props,
            &self.trailer_id,
            &length(self.props_len),
            &length(self.data_len),
            &length(self.file_len),
        ];
        fields.concat()
    }
}

/// Finds the parts of a mutated file by what is left of its headers, and frames them afresh.
pub(super) fn reseal(bytes: &mut Vec<u8>) {
    if let Some(file) = split(bytes) {
        *bytes = file.bytes();
    }
}

fn split(bytes: &[u8]) -> Option<File> {
    let (body, trailer) = bytes.split_last_chunk::<TRAILER_SIZE>()?;
    let length =
        |at: usize| u32::from_be_bytes(trailer[at..at + 4].try_into().unwrap()).rotate_left(16) as usize;
    // A fuzzer's files are small, so the high word of commentLen is 0 and the low one is not.
    let is_comment_header =
        |&at: &usize| matches!(body.get(at..), Some(&[0, 0, a, b, 0, 0, ..]) if a | b != 0);
    let comment_at = [length(6)].into_iter().chain(0..body.len()).find(is_comment_header)?;
    let rest = &body[comment_at + HEADER_SIZE..];
    let (comments, control) = rest.split_at(rest.windows(2).position(|id| id == CONTROL_ID)?);
    let control = control.get(HEADER_SIZE..)?;
    let (ops, props) = control.split_at(control.len().checked_sub(length(2)).unwrap_or(control.len()));
    Some(File::new(body[..comment_at].to_vec(), comments.to_vec(), ops.to_vec(), props.to_vec()))
}
