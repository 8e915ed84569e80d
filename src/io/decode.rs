//! From bytes to text: byte-order marks, UTF-16 and UTF-32, and legacy code pages.

use std::borrow::Cow;

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::invalid;
use crate::Result;

pub(super) struct Decoded<'a> {
    pub text: Cow<'a, str>,
    /// Whether the code page is a guess. Letters beyond ASCII may then be signs of another page, so
    /// they are allowed in comments only.
    pub guessed: bool,
}

pub(super) fn decode(bytes: &[u8]) -> Result<Decoded<'_>> {
    let utf32 = |bytes: &[u8], unit: fn([u8; 4]) -> u32| {
        let (units, rest) = bytes.as_chunks::<4>();
        units
            .iter()
            .map(|&bytes| char::from_u32(unit(bytes)))
            .collect::<Option<String>>()
            .filter(|_| rest.is_empty())
            .map(Cow::Owned)
    };
    // Without a mark, the zero bytes of the first character tell the encoding.
    let wide = match bytes {
        [0x1f, 0x8b, ..] | [b'P', b'K', 3, 4, ..] => {
            return invalid("the file is compressed, or a spreadsheet; unpack it, or save it as CSV");
        }
        [0xff, 0xfe, 0, 0, ..] | [_, 0, 0, 0, ..] => utf32(bytes, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, _, ..] => utf32(bytes, u32::from_be_bytes),
        [0xff, 0xfe, ..] | [_, 0, ..] => UTF_16LE.decode_without_bom_handling_and_without_replacement(bytes),
        [0xfe, 0xff, ..] | [0, _, ..] => UTF_16BE.decode_without_bom_handling_and_without_replacement(bytes),
        _ => {
            let bytes = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
            return Ok(match std::str::from_utf8(bytes) {
                Ok(text) => Decoded { text: text.into(), guessed: false },
                Err(_) => Decoded { text: WINDOWS_1252.decode_without_bom_handling(bytes).0, guessed: true },
            });
        }
    };
    let Some(mut text) = wide else {
        return invalid("the file is neither text, .pmx nor .npy, or it is UTF-16 text cut short");
    };
    if text.starts_with('\u{feff}') {
        text.to_mut().remove(0);
    }
    Ok(Decoded { text, guessed: false })
}
