//! The compressed streams that can be read.

use std::io::{self, BufRead, Read};

use bzip2::bufread::BzDecoder;
use flate2::bufread::GzDecoder;
use lzma_rust2::XzReader;

/// `xz -9` needs 65 MiB.
const MOST_XZ_KIB: u32 = 1 << 20;
/// The same 1 GiB, for `zstd --long`.
const MOST_ZSTD_WINDOW_LOG: u32 = 30;

pub(super) type Decoder = Box<dyn Read + Send>;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Codec {
    Gzip,
    Xz,
    Bzip2,
    Zstd,
}

impl Codec {
    pub(super) fn of_head(head: &[u8]) -> Option<Self> {
        match head {
            [0x1f, 0x8b, 8, ..] => Some(Self::Gzip),
            [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => Some(Self::Xz),
            // A block, or the end of an empty stream.
            [b'B', b'Z', b'h', b'1'..=b'9', rest @ ..]
                if rest.starts_with(b"1AY&SY") || rest.starts_with(b"\x17rE8P\x90") =>
            {
                Some(Self::Bzip2)
            }
            // pzstd begins with a frame to skip.
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50, 0x2a, 0x4d, 0x18, ..] => Some(Self::Zstd),
            _ => None,
        }
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Gzip => "gzip",
            Self::Xz => "xz",
            Self::Bzip2 => "bzip2",
            Self::Zstd => "zstd",
        }
    }

    /// Unpacks every stream in `input`, one after another, and verifies their checksums.
    pub(super) fn decoder(self, input: impl BufRead + Send + 'static) -> io::Result<Decoder> {
        Ok(match self {
            Self::Gzip => Joined::boxed(input, GzDecoder::new, GzDecoder::into_inner),
            Self::Bzip2 => Joined::boxed(input, BzDecoder::new, BzDecoder::into_inner),
            Self::Xz => Box::new(XzReader::new_mem_limit(input, true, MOST_XZ_KIB)),
            Self::Zstd => {
                let mut decoder = zstd::Decoder::with_buffer(input)?;
                decoder.window_log_max(MOST_ZSTD_WINDOW_LOG)?;
                Box::new(decoder)
            }
        })
    }
}

/// Streams that follow each other. The crates' own readers of those refuse the zeros with which a tar program
/// pads its output to a tape or a pipe.
struct Joined<R, D> {
    current: Option<D>,
    start: fn(R) -> D,
    finish: fn(D) -> R,
}

impl<R: BufRead + 'static, D: Read + Send + 'static> Joined<R, D> {
    fn boxed(input: R, start: fn(R) -> D, finish: fn(D) -> R) -> Decoder {
        Box::new(Self { current: Some(start(input)), start, finish })
    }
}

impl<R: BufRead, D: Read> Read for Joined<R, D> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(decoder) = &mut self.current {
            let count = decoder.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            let Some(mut input) = self.current.take().map(self.finish) else { break };
            if input.fill_buf()?.first().is_some_and(|&byte| byte != 0) {
                self.current = Some((self.start)(input));
            } else if super::first_nonzero(&mut input)?.is_some() {
                return Err(io::Error::other("other data follows the compressed stream"));
            }
        }
        Ok(0)
    }
}
