//! The characters of text input: blanks, comments, names, digits and typographic signs.

use super::ParseError;
use crate::{Error, Result};

const SUPERSCRIPTS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];

#[derive(Clone, Copy)]
pub(super) struct Scanner<'a> {
    pub text: &'a str,
    /// A byte offset, always between characters.
    pub at: usize,
    /// Whether names must be ASCII.
    pub ascii_names: bool,
    /// Whether line ends and tabs are separators, as in a table, and not blanks.
    pub tabular: bool,
}

pub(super) fn superscript(c: char) -> Option<usize> {
    SUPERSCRIPTS.iter().position(|&digit| digit == c)
}

/// The ASCII sign that a typographic one stands for, or the character itself.
fn plain(c: char) -> char {
    match c {
        '−' | '–' | '—' | '‐' | '‑' | '‒' | '﹣' => '-',
        '×' | '·' | '⋅' | '∗' | '∙' | '•' => '*',
        '⁄' | '∕' | '÷' => '/',
        'ˆ' => '^',
        '“' | '”' | '„' => '"',
        '\u{2028}' | '\u{2029}' | '\u{85}' => '\n',
        '\u{feff}' | '\u{200b}' | '\u{2060}' | '\u{2062}' | '\u{200e}' | '\u{200f}' => ' ',
        '！'..='／' | '：'..='＠' | '［'..='｀' | '｛'..='～' => char::from((u32::from(c) - 0xfee0) as u8),
        _ if c.is_whitespace() => ' ',
        _ => c,
    }
}

impl<'a> Scanner<'a> {
    #[inline]
    pub fn bytes(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.at..]
    }

    pub fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    /// The next character, with typographic signs made plain.
    #[inline]
    pub fn peek(&self) -> Option<char> {
        match *self.bytes().first()? {
            byte @ ..0x80 => Some(char::from(byte)),
            _ => self.rest().chars().next().map(plain),
        }
    }

    #[inline]
    pub fn bump(&mut self) {
        self.at += match self.bytes().first() {
            None => 0,
            Some(..0x80) => 1,
            Some(byte) => byte.leading_ones() as usize,
        };
    }

    /// Takes `c` if it comes right here.
    #[inline]
    pub fn take(&mut self, c: char) -> bool {
        let found = self.peek() == Some(c);
        if found {
            self.bump();
        }
        found
    }

    /// Takes `text` if it comes right here.
    pub fn take_str(&mut self, text: &str) -> bool {
        let found = self.rest().starts_with(text);
        self.at += if found { text.len() } else { 0 };
        found
    }

    /// Takes `c` if it comes after blanks.
    #[inline]
    pub fn eat(&mut self, c: char) -> bool {
        self.blanks();
        self.take(c)
    }

    pub fn expect(&mut self, c: char) -> Result<()> {
        if self.eat(c) { Ok(()) } else { self.expected(&format!("'{c}'")) }
    }

    /// The rest of the line, which is not consumed.
    pub fn line(&self) -> &'a str {
        let len = self.bytes().iter().position(|byte| matches!(byte, b'\n' | b'\r'));
        &self.rest()[..len.unwrap_or(self.bytes().len())]
    }

    /// Whether a cell such as `#N/A`, `#VALUE!` or `####` starts here. As a comment it would hide a row.
    fn at_spreadsheet_error(&self) -> bool {
        const SEPARATORS: [char; 4] = [',', ';', '\t', '|'];
        let Some(rest) = self.rest().strip_prefix('#') else { return false };
        let (word, after) =
            rest.split_at(rest.find(|c: char| !c.is_uppercase() && !"#/0_!?¡¿".contains(c)).unwrap_or(rest.len()));
        let whole = after.chars().next().is_none_or(|c| c.is_whitespace() || SEPARATORS.contains(&c));
        let beside = after.starts_with(SEPARATORS) || self.text[..self.at].ends_with(SEPARATORS);
        whole && !word.is_empty() && (beside || word.contains(['!', '?', '/']))
    }

    /// Takes a comment that starts right here, and gives what it says. A Markdown fence counts as one.
    pub fn comment(&mut self) -> Option<&'a str> {
        let (open, close) = match self.bytes() {
            [b'#', ..] if !self.at_spreadsheet_error() => (1, None),
            [b'`', b'`', b'`', ..] => (3, None),
            [b'/', b'/', ..] | [b'\\', b'\\', ..] => (2, None),
            [b'%', next, ..]
                if !next.is_ascii_digit()
                    && (self.at == 0 || matches!(self.text.as_bytes()[self.at - 1], b'\n' | b'\r')) =>
            {
                (1, None)
            }
            [b'(', b'*', ..] => (2, Some("*)")),
            [b'/', b'*', ..] => (2, Some("*/")),
            _ => return None,
        };
        let inside = &self.rest()[open..];
        // A comment that is never closed runs to the end, so that nothing is scanned twice.
        let len = close.map_or_else(|| self.line().len() - open, |close| inside.find(close).unwrap_or(inside.len()));
        self.at = self.text.len().min(self.at + open + len + close.map_or(0, str::len));
        Some(&inside[..len])
    }

    /// Skips white space.
    pub fn spaces(&mut self) {
        while self.peek().is_some_and(|c| c == ' ' || (!self.tabular && matches!(c, '\t'..='\r' | '\x1a'))) {
            self.bump();
        }
    }

    /// Skips white space, comments and marks of continued lines, and says whether there were any.
    #[inline]
    pub fn blanks(&mut self) -> bool {
        let start = self.at;
        while self.bytes().first() == Some(&b' ') {
            self.at += 1;
        }
        if matches!(self.bytes().first(), Some(..b' ' | b'#' | b'%' | b'(' | b'.' | b'/' | b'\\' | b'`' | 0x80..)) {
            self.rare_blanks();
        }
        self.at > start
    }

    fn rare_blanks(&mut self) {
        loop {
            self.spaces();
            if self.comment().is_none() && !self.take_str("....:") && !self.take_str("\\\n") && !self.take_str("\\\r") {
                return;
            }
        }
    }

    /// Takes a run of digits, which may be empty.
    #[inline]
    pub fn digits(&mut self) -> &'a [u8] {
        let bytes = self.bytes();
        let len = bytes.iter().position(|byte| !byte.is_ascii_digit()).unwrap_or(bytes.len());
        self.at += len;
        &bytes[..len]
    }

    /// Takes a count after blanks. One too large for a `usize` saturates.
    pub fn count(&mut self) -> Result<usize> {
        self.blanks();
        match self.digits() {
            [] => self.expected("a number"),
            digits => Ok(digits
                .iter()
                .fold(0usize, |n, digit| n.saturating_mul(10).saturating_add(usize::from(digit - b'0')))),
        }
    }

    /// Takes a name that starts right here. Magma's nameless variable is one.
    pub fn name(&mut self) -> Option<&'a str> {
        let rest = self.rest();
        let letter = |c: char| {
            c.is_ascii_alphabetic()
                || c == '_'
                || (!self.ascii_names && c.is_alphabetic() && plain(c) == c && !matches!(c, 'ª' | 'º' | 'ⁿ' | 'ⁱ'))
        };
        let len = match rest.chars().next()? {
            '$' if rest.starts_with("$.1") => 3,
            first if letter(first) => rest.find(|c: char| !letter(c) && !c.is_ascii_digit()).unwrap_or(rest.len()),
            _ => return None,
        };
        self.at += len;
        Some(&rest[..len])
    }

    /// The line and column of the scanner.
    pub fn position(&self) -> (usize, usize) {
        let before = &self.text[..self.at];
        let count = |pattern| before.matches(pattern).count();
        let line_start = before.rfind(['\n', '\r']).map_or(0, |end| end + 1);
        (1 + count("\n") + count("\r") - count("\r\n"), 1 + before[line_start..].chars().count())
    }

    #[cold]
    pub fn fail<T>(&self, message: impl Into<String>) -> Result<T> {
        Err(Error::Parse(ParseError { position: Some(self.position()), message: message.into() }))
    }

    #[cold]
    pub fn expected<T>(&self, what: &str) -> Result<T> {
        self.fail(match self.rest().chars().next() {
            None => format!("expected {what}, but the input ends: it seems to be cut short"),
            Some('#') => format!("expected {what}, but found a spreadsheet's error value"),
            Some(c) if self.ascii_names && !c.is_ascii() => {
                format!("expected {what}, but found a character of an unknown code page; save the file as UTF-8")
            }
            Some(c) => format!("expected {what}, but found {c:?}"),
        })
    }
}
