//! Turns characters back into the bytes that were read to make them.

/// What Windows-1252 makes of the bytes from 0x80 to 0x9F. Lenient converters keep its five gaps as they are.
const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";

/// What the Windows console and the old Mac OS make of the bytes from 0x80. None of these has a gap.
const OTHERS: [(&str, &str); 5] = [
    (
        "code page 437",
        "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐\
         └┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u{a0}",
    ),
    (
        "code page 850",
        "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜø£Ø×ƒáíóúñÑªº¿®¬½¼¡«»░▒▓│┤ÁÂÀ©╣║╗╝¢¥┐\
         └┴┬├─┼ãÃ╚╔╩╦╠═╬¤ðÐÊËÈıÍÎÏ┘┌█▄¦Ì▀ÓßÔÒõÕµþÞÚÛÙýÝ¯´\u{ad}±‗¾¶§÷¸°¨·¹³²■\u{a0}",
    ),
    (
        "code page 852",
        "ÇüéâäůćçłëŐőîŹÄĆÉĹĺôöĽľŚśÖÜŤťŁ×čáíóúĄąŽžĘę¬źČş«»░▒▓│┤ÁÂĚŞ╣║╗╝Żż┐\
         └┴┬├─┼Ăă╚╔╩╦╠═╬¤đĐĎËďŇÍÎě┘┌█▄ŢŮ▀ÓßÔŃńňŠšŔÚŕŰýÝţ´\u{ad}˝˛ˇ˘§÷¸°¨˙űŘř■\u{a0}",
    ),
    (
        "code page 866",
        "АБВГДЕЖЗИЙКЛМНОПРСТУФХЦЧШЩЪЫЬЭЮЯабвгдежзийклмноп░▒▓│┤╡╢╖╕╣║╗╝╜╛┐\
         └┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀рстуфхцчшщъыьэюяЁёЄєЇїЎў°∙·√№¤■\u{a0}",
    ),
    (
        "Mac OS Roman",
        "ÄÅÇÉÑÖÜáàâäãåçéèêëíìîïñóòôöõúùûü†°¢£§•¶ß®©™´¨≠ÆØ∞±≤≥¥µ∂∑∏π∫ªºΩæø\
         ¿¡¬√ƒ≈∆«»…\u{a0}ÀÃÕŒœ–—“”‘’÷◊ÿŸ⁄€‹›ﬁﬂ‡·‚„‰ÂÊÁËÈÍÎÏÌÓÔ\u{f8ff}ÒÚÛÙıˆ˜¯˘˙˚¸˝˛ˇ",
    ),
];

/// One way in which bytes may have been read.
pub(in crate::damage) struct Reading {
    pub bytes: Vec<u8>,
    pub code_page: &'static str,
    /// Whether that is Latin-1 or Windows-1252, which are far more common than the others.
    pub is_common: bool,
    pub loss: Loss,
}

/// Whether a strict reader of Windows-1252 could have stopped at one of its gaps, or dropped the byte.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::damage) enum Loss {
    RuledOut,
    /// Nothing shows that it was Windows-1252.
    Unlikely,
    Possible,
}

/// Every reading that gives `characters`, the common one first. It holds one at a time.
pub(super) fn readings(
    characters: impl Iterator<Item = u32> + Clone,
    most: usize,
) -> impl Iterator<Item = Reading> {
    let common = common(characters.clone(), most);
    let is_ascii = common.as_ref().is_some_and(|reading| reading.bytes.is_ascii());
    let others = OTHERS.into_iter().filter(move |_| !is_ascii).filter_map(move |(code_page, high)| {
        let high: Vec<_> = high.chars().map(u32::from).collect();
        let byte_of = |character| match character {
            0..0x80 => Some(character as u8),
            _ => high_byte(high.iter().copied(), character),
        };
        let bytes = characters.clone().map(byte_of).collect::<Option<_>>()?;
        Some(Reading { bytes, code_page, is_common: false, loss: Loss::RuledOut })
    });
    common.into_iter().chain(others)
}

/// The reading as Latin-1 or as Windows-1252.
pub(super) fn common(characters: impl Iterator<Item = u32>, most: usize) -> Option<Reading> {
    let mut bytes = Vec::with_capacity(most);
    let (mut has_gap, mut has_latin1, mut has_windows) = (false, false, false);
    for character in characters {
        has_gap |= matches!(character, 0x81 | 0x8d | 0x8f | 0x90 | 0x9d);
        has_latin1 |= matches!(character, 0x80 | 0x82..=0x8c | 0x8e | 0x91..=0x9c | 0x9e | 0x9f);
        has_windows |= character > 0xff;
        let in_windows = || high_byte(WINDOWS_1252.chars().map(u32::from), character);
        bytes.push(u8::try_from(character).ok().or_else(in_windows)?);
    }
    let (code_page, loss) = match (has_windows, has_gap || has_latin1) {
        // A mixture is the work of a third code page, such as Latin-9, whose bytes are others.
        (true, _) if has_latin1 => return None,
        (true, true) => ("Windows-1252", Loss::RuledOut),
        (true, false) => ("Windows-1252", Loss::Possible),
        (false, true) => ("Latin-1", Loss::RuledOut),
        (false, false) => ("Latin-1", Loss::Unlikely),
    };
    Some(Reading { bytes, code_page, is_common: true, loss })
}

/// The byte whose entry in `table`, which starts at 0x80, is `character`.
fn high_byte(table: impl Iterator<Item = u32>, character: u32) -> Option<u8> {
    (0x80..=0xff).zip(table).find(|&(_, known)| known == character).map(|(byte, _)| byte)
}
