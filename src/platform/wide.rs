//! Converts between Windows' names, which are any 16-bit units, and bytes, so that neither loses anything.
//!
//! Unicode is UTF-8. A surrogate without its partner takes three bytes, as in WTF-8. A byte that is neither, from
//! a name made on Unix, stands as the surrogate 0xDC00 above it, as in Python.

const STRAY_BYTES: u16 = 0xdc00;

pub(super) fn from_bytes(mut bytes: &[u8]) -> Vec<u16> {
    let mut units = Vec::with_capacity(bytes.len());
    while let Some(chunk) = bytes.utf8_chunks().next() {
        units.extend(chunk.valid().encode_utf16());
        bytes = match bytes[chunk.valid().len()..] {
            [0xed, high @ 0xa0..=0xbf, low @ 0x80..=0xbf, ref rest @ ..] => {
                units.push(0xd000 | u16::from(high & 0x3f) << 6 | u16::from(low & 0x3f));
                rest
            }
            [stray, ref rest @ ..] => {
                units.push(STRAY_BYTES | u16::from(stray));
                rest
            }
            [] => break,
        };
    }
    units
}

pub(super) fn to_bytes(units: &[u16]) -> Vec<u8> {
    let encode = |restores_strays: bool| {
        let mut bytes = Vec::with_capacity(units.len());
        for decoded in char::decode_utf16(units.iter().copied()) {
            match decoded.map_err(|error| error.unpaired_surrogate()) {
                Ok(character) => bytes.extend(character.encode_utf8(&mut [0; 4]).bytes()),
                Err(unit @ 0xdc80..=0xdcff) if restores_strays => bytes.push(unit as u8),
                Err(unit) => {
                    bytes.extend([0xed, 0x80 | (unit >> 6 & 0x3f) as u8, 0x80 | (unit & 0x3f) as u8])
                }
            }
        }
        bytes
    };
    // Side by side, stray bytes could spell a character.
    Some(encode(true)).filter(|bytes| from_bytes(bytes) == units).unwrap_or_else(|| encode(false))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn names_from_either_system_keep_their_bytes() {
        for (bytes, units) in [
            (&b"\xc3\xa9\xf0\x9f\x98\x80"[..], &[0xe9, 0xd83d, 0xde00][..]),
            (b"a\xed\xa0\x80", &[0x61, 0xd800]),
            (b"\xe9.", &[0xdce9, 0x2e]),
            (b"\xed\xb3\x83\xed\xb2\xa9", &[0xdcc3, 0xdca9]),
        ] {
            assert_eq!((&*from_bytes(bytes), &*to_bytes(units)), (units, bytes));
        }
    }

    proptest! {
        #[test]
        fn every_windows_name_comes_back(
            units in prop::collection::vec(prop_oneof![any::<u16>(), 0xd800..0xe000_u16, 0xdc80..0xdd00_u16], 0..8),
        ) {
            prop_assert_eq!(from_bytes(&to_bytes(&units)), units);
        }
    }
}
