//! From bytes to text: byte-order marks, UTF-16 and UTF-32, and legacy code pages.

use bytemuck::{cast_slice, cast_slice_mut};
use encoding_rs::{DecoderResult, Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use polmat_kernels::Buffer;

use super::invalid;
use crate::Result;
use crate::runtime::limits::scratch;

enum Text<'a> {
    Borrowed(&'a str),
    /// So many bytes of UTF-8, in memory that counts against the limit.
    Converted(Buffer, usize),
}

pub(super) struct Decoded<'a> {
    text: Text<'a>,
    /// Whether the code page is a guess. Letters beyond ASCII may then be signs of another page, so
    /// they are allowed in comments only.
    pub guessed: bool,
}

impl Decoded<'_> {
    /// Without its byte-order mark.
    pub fn text(&self) -> &str {
        let text = match &self.text {
            Text::Borrowed(text) => text,
            Text::Converted(words, len) => {
                std::str::from_utf8(&cast_slice(words)[..*len]).expect("decoders write UTF-8")
            }
        };
        text.strip_prefix('\u{feff}').unwrap_or(text)
    }
}

/// Text of at most this many bytes, which `write` puts at the start of its slice and counts.
fn converted(most: usize, write: impl FnOnce(&mut [u8]) -> Option<usize>) -> Result<Text<'static>> {
    let mut words = scratch([most / 8 + 2])?;
    match write(cast_slice_mut(&mut words)) {
        Some(len) => Ok(Text::Converted(words, len)),
        None => invalid("the file is neither text, .pmx nor .npy, or it is UTF-16 text cut short"),
    }
}

/// Decodes a text that has at most `most` bytes in UTF-8.
fn from_encoding(encoding: &'static Encoding, bytes: &[u8], most: usize) -> Result<Text<'static>> {
    converted(most, |out| {
        let (result, _, len) =
            encoding.new_decoder_without_bom_handling().decode_to_utf8_without_replacement(bytes, out, true);
        (result == DecoderResult::InputEmpty).then_some(len)
    })
}

fn from_utf16(encoding: &'static Encoding, bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<Text<'static>> {
    let most = bytes.as_chunks().0.iter().map(|&bytes| if unit(bytes) < 0x80 { 1 } else { 3 }).sum();
    from_encoding(encoding, bytes, most)
}

fn from_utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<Text<'static>> {
    let (units, rest) = bytes.as_chunks();
    let mut characters = units.iter().map(|&bytes| char::from_u32(unit(bytes)));
    converted(characters.clone().flatten().map(char::len_utf8).sum(), |out| {
        characters.try_fold(0, |len, c| Some(len + c?.encode_utf8(&mut out[len..]).len())).filter(|_| rest.is_empty())
    })
}

pub(super) fn decode(bytes: &[u8]) -> Result<Decoded<'_>> {
    // Without a mark, the zero bytes of the first character tell the encoding.
    let text = match bytes {
        [0x1f, 0x8b, ..] | [b'P', b'K', 3, 4, ..] => {
            return invalid("the file is compressed, or a spreadsheet; unpack it, or save it as CSV");
        }
        [0xff, 0xfe, 0, 0, ..] | [_, 0, 0, 0, ..] => from_utf32(bytes, u32::from_le_bytes)?,
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, _, ..] => from_utf32(bytes, u32::from_be_bytes)?,
        [0xff, 0xfe, ..] | [_, 0, ..] => from_utf16(UTF_16LE, bytes, u16::from_le_bytes)?,
        [0xfe, 0xff, ..] | [0, _, ..] => from_utf16(UTF_16BE, bytes, u16::from_be_bytes)?,
        _ => match std::str::from_utf8(bytes) {
            Ok(text) => Text::Borrowed(text),
            Err(_) => {
                let bytes = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
                let most = bytes.iter().map(|byte| if byte.is_ascii() { 1 } else { 3 }).sum();
                return Ok(Decoded { text: from_encoding(WINDOWS_1252, bytes, most)?, guessed: true });
            }
        },
    };
    Ok(Decoded { text, guessed: false })
}
