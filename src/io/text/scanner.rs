//! The characters of text input: blanks, comments, names, digits and typographic signs.

use std::cell::Cell;

use super::Syntax;
use crate::runtime::error::{ParseError, needs_exact};
use crate::{Error, Result};

const SUPERSCRIPTS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];

/// How many bytes before a sign are searched for what it applies to.
const LOOK_BACK: usize = 4096;

/// The Greek letters that TeX has a command for.
pub const GREEK: [&str; 26] = [
    "alpha",
    "beta",
    "gamma",
    "delta",
    "epsilon",
    "varepsilon",
    "zeta",
    "eta",
    "theta",
    "iota",
    "kappa",
    "lambda",
    "mu",
    "nu",
    "xi",
    "pi",
    "rho",
    "sigma",
    "tau",
    "upsilon",
    "phi",
    "varphi",
    "chi",
    "psi",
    "omega",
    "Delta",
];

#[derive(Clone, Copy)]
pub struct Scanner<'a> {
    pub text: &'a str,
    /// A byte offset, always between characters.
    pub at: usize,
    /// Whether names must be ASCII.
    pub ascii_names: bool,
    pub syntax: Syntax,
    /// The parts of the syntax that have mattered. Any syntax that agrees on them reads the same.
    pub asked: &'a Cell<Syntax>,
}

pub fn superscript(c: char) -> Option<usize> {
    SUPERSCRIPTS.iter().position(|&digit| digit == c)
}

/// As much of a name as a message needs.
pub fn shortened(name: &str) -> &str {
    name.char_indices().nth(40).map_or(name, |(at, _)| &name[..at])
}

/// The ASCII sign that a typographic one stands for, or the character itself.
fn plain(c: char) -> char {
    match c {
        '−' | '–' | '—' | '‐' | '‑' | '‒' | '﹣' => '-',
        '×' | '·' | '⋅' | '∗' | '∙' | '•' => '*',
        '⁄' | '∕' | '÷' => '/',
        'ˆ' => '^',
        '“' | '”' | '„' => '"',
        '‘' | '’' => '\'',
        '\u{2028}' | '\u{2029}' | '\u{85}' => '\n',
        '\u{feff}' | '\u{200b}' | '\u{2060}' | '\u{2062}' | '\u{200e}' | '\u{200f}' => ' ',
        '！'..='／' | '：'..='＠' | '［'..='｀' | '｛'..='～' => char::from((u32::from(c) - 0xfee0) as u8),
        _ if c.is_whitespace() => ' ',
        _ => c,
    }
}

/// Whether a text is one plain name.
pub fn is_name(text: &str) -> bool {
    text.starts_with(char::is_alphabetic) && Scanner::new(text, &Cell::new(Syntax::empty())).name() == Some(text)
}

impl<'a> Scanner<'a> {
    /// At the start of a text, with the plain syntax.
    pub fn new(text: &'a str, asked: &'a Cell<Syntax>) -> Self {
        Self { text, at: 0, ascii_names: false, syntax: Syntax::PLAIN, asked }
    }

    /// Whether the syntax has this part. It is asked only where the text depends on it.
    #[inline]
    pub fn has(&self, part: Syntax) -> bool {
        self.asked.set(self.asked.get() | part);
        self.syntax.contains(part)
    }

    /// A scanner at this place that accepts more syntax.
    pub fn with(self, more: Syntax) -> Self {
        Self { syntax: self.syntax | more, ..self }
    }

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
        let len = memchr::memchr2(b'\n', b'\r', self.bytes());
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

    /// Whether only blanks stand before this place on its line.
    pub fn starts_line(&self) -> bool {
        let before = self.text[..self.at].trim_end_matches([' ', '\t']);
        before.is_empty() || before.ends_with(['\n', '\r'])
    }

    /// Whether a line or the input ends here.
    pub fn ends_line(&self) -> bool {
        matches!(self.peek(), None | Some('\n' | '\r' | '\x1a'))
    }

    /// Whether the `//` here may be an operator: a fraction as in Julia, or a function applied as in Mathematica.
    fn slashes_may_operate(&self) -> bool {
        let (before, after) = (&self.text[..self.at], &self.rest()[2..]);
        let (left, right) = (before.trim_end_matches(' '), after.trim_start_matches(' '));
        let rest = right.trim_start_matches(char::is_alphanumeric).trim_start_matches([' ', ';']);
        let is_function =
            right.starts_with(char::is_uppercase) && rest.chars().next().is_none_or(|c| "\n\r/[".contains(c));
        // The operand is a list in braces, or a formula in one that stands not far above.
        if left.ends_with('}') || (is_function && left.bytes().rev().take(LOOK_BACK).any(|byte| byte == b'}')) {
            return is_function;
        }
        let tight = left.len() == before.len() && after.starts_with(|c: char| c.is_alphabetic() || c == '-');
        left.ends_with(|c: char| c.is_alphanumeric() || c == ')')
            && (tight || right.starts_with(|c: char| c.is_ascii_digit() || c == '('))
    }

    /// Whether the backtick here opens or closes a line that is one code span of Markdown.
    fn at_code_span_mark(&self) -> bool {
        let is_last = self.rest()[1..].trim_start_matches(' ').chars().next().is_none_or(|c| matches!(c, '\n' | '\r'));
        if !is_last && !self.starts_line() {
            return false;
        }
        let start = self.text[..self.at].rfind(['\n', '\r']).map_or(0, |end| end + 1);
        let span = Self { at: start, ..*self }.line().trim().strip_prefix('`').and_then(|rest| rest.strip_suffix('`'));
        span.is_some_and(|code| !code.contains('`'))
    }

    /// Takes a comment that starts right here, and gives what it says.
    pub fn comment(&mut self) -> Option<&'a str> {
        let (open, close) = match self.bytes() {
            [b'#', b'=', ..] if self.has(Syntax::HASH_EQUALS) => (2, Some("=#")),
            [b'#', ..] if self.has(Syntax::HASH) && !self.at_spreadsheet_error() => (1, None),
            [b'`', b'`', b'`', ..] if self.has(Syntax::MARGINS) => (3, None),
            [b'`', ..] if self.at_code_span_mark() => (1, Some("")),
            // No system that has these comments is written so, and Julia's fractions are.
            [b'/', b'/', b'0'..=b'9', ..] if self.text[..self.at].ends_with(|c: char| c.is_alphanumeric()) => {
                return None;
            }
            [b'/', b'/', ..]
                if self.has(Syntax::SLASHES) && !(self.slashes_may_operate() && self.has(Syntax::MARGINS)) =>
            {
                (2, None)
            }
            [b'\\', b'\\', ..] if self.has(Syntax::BACKSLASHES) => (2, None),
            [b'%', b'{', b'\n' | b'\r', ..] if self.has(Syntax::PERCENT) => (2, Some("%}")),
            // This labels PARI's output, and would hide its first row.
            [b'%', b'0'..=b'9', ..] if self.clone().take_any(&["%# =", "%#="]).is_some() => return None,
            [b'%', ..] if self.has(Syntax::PERCENT) => (1, None),
            [b'%', next, ..] if !next.is_ascii_digit() && self.has(Syntax::MARGINS) && self.starts_line() => (1, None),
            [b'-', b'-', ..] if self.has(Syntax::DASHES) => (2, None),
            [b'-', b'*', ..] if self.has(Syntax::DASHES) => (2, Some("*-")),
            [b'(', b'*', ..] if self.has(Syntax::PAREN_STAR) => (2, Some("*)")),
            [b'/', b'*', ..] if self.has(Syntax::SLASH_STAR) => (2, Some("*/")),
            _ => return None,
        };
        let inside = &self.rest()[open..];
        // One that is never closed is no comment.
        let len = close.map_or_else(|| Some(self.line().len() - open), |close| inside.find(close))?;
        self.at += open + len + close.map_or(0, str::len);
        Some(&inside[..len])
    }

    /// Whether a comment opens here, where none could be taken. Looking ahead stops, as each would search to the end.
    pub fn at_unclosed_comment(&self) -> bool {
        matches!(self.bytes(), [b'(' | b'/' | b'-', b'*', ..] | [b'#', b'=', ..] | [b'%', b'{', ..])
    }

    /// Skips white space.
    pub fn spaces(&mut self) {
        while match self.peek() {
            Some(' ') => true,
            Some('\t') => !self.has(Syntax::TABS_SEPARATE),
            Some('\n'..='\r' | '\x1a') => !self.has(Syntax::LINE_BOUND),
            _ => false,
        } {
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
        if matches!(
            self.bytes(),
            [..b' ' | b'#' | b'%' | b'(' | b'.' | b'/' | b'\\' | b'`' | b'~' | 0x80.., ..] | [b'-', b'-' | b'*', ..]
        ) {
            self.rare_blanks();
        }
        self.at > start
    }

    /// Like [`Self::blanks`], but stays on the line.
    pub fn line_blanks(&mut self) {
        let mut line = self.with(Syntax::LINE_BOUND);
        line.blanks();
        self.at = line.at;
    }

    fn rare_blanks(&mut self) {
        loop {
            self.spaces();
            if self.comment().is_none() && !self.continuation() && !self.tex_spacing() {
                return;
            }
        }
    }

    /// Takes a mark that says that the statement goes on.
    fn continuation(&mut self) -> bool {
        let first = self.text[..self.at].ends_with(['\n', '\r']);
        let len = match self.bytes() {
            [b'\\', b'\r', b'\n', ..] => 3,
            [b'\\', b'\n' | b'\r', ..] => 2,
            [b'.', b'.', b'.', b'.', b':', ..] if self.has(Syntax::DOTTED_PROMPTS) => 5,
            [b'.', b'.', b'.', b':', ..] if self.has(Syntax::DOTTED_PROMPTS) && self.starts_line() => 4,
            [b'.', b'.', b'.', b' ', ..] if first && self.has(Syntax::DOTTED_PROMPTS) => 4,
            [b'>' | b'.', b' ', ..] if first && self.has(Syntax::SHORT_PROMPTS) => 2,
            [b'.', b'.', b'.', ..] if self.has(Syntax::MATLAB_DOTS) => {
                self.at += self.line().len();
                self.take('\r');
                self.take('\n');
                return true;
            }
            _ => return false,
        };
        self.at += len;
        true
    }

    /// Takes what changes only the looks of a formula.
    fn tex_spacing(&mut self) -> bool {
        const SIGNS: [&str; 9] =
            ["~", "\\,", "\\;", "\\:", "\\!", "\\ ", "\\phantom{-}", "\\hphantom{-}", "\\phantom{+}"];
        const COMMANDS: [&str; 12] =
            ["quad", "qquad", "left", "right", "big", "Big", "bigl", "bigr", "Bigl", "Bigr", "displaystyle", "hline"];
        matches!(self.bytes().first(), Some(b'\\' | b'~'))
            && self.has(Syntax::TEX)
            && (SIGNS.iter().any(|sign| self.take_str(sign)) || COMMANDS.iter().any(|name| self.take_command(name)))
    }

    /// Takes this command of TeX, if it comes right here.
    pub fn take_command(&mut self, name: &str) -> bool {
        let after = self.rest().strip_prefix('\\').and_then(|rest| rest.strip_prefix(name));
        let found = after.is_some_and(|after| !after.starts_with(|c: char| c.is_ascii_alphabetic()));
        self.at += if found { 1 + name.len() } else { 0 };
        found
    }

    /// Takes the first of these texts that comes right here. In them, `#` stands for a run of digits.
    pub fn take_any(&mut self, patterns: &[&'static str]) -> Option<&'static str> {
        patterns.iter().copied().find(|pattern| {
            let mut s = *self;
            let mut parts = pattern.split('#').enumerate();
            let found = parts.all(|(index, part)| (index == 0 || !s.digits().is_empty()) && s.take_str(part));
            self.at = if found { s.at } else { self.at };
            found
        })
    }

    /// Takes one of these names, if it comes right here.
    pub fn take_name(&mut self, names: &[&str]) -> Option<&'a str> {
        let mut s = *self;
        s.name().filter(|name| names.contains(name)).inspect(|_| self.at = s.at)
    }

    /// Takes one of these names and the bracket after it.
    pub fn take_call(&mut self, names: &[&str], bracket: char) -> Option<&'a str> {
        let mut s = *self;
        s.take_name(names).filter(|_| s.eat(bracket)).inspect(|_| self.at = s.at)
    }

    /// Takes a string of one line, and gives a scanner of its content.
    pub fn quoted(&mut self) -> Option<Self> {
        let (mut s, quote) = (*self, self.peek().filter(|c| matches!(c, '"' | '\''))?);
        s.bump();
        let start = s.at;
        while s.peek() != Some(quote) {
            if s.ends_line() {
                return None;
            }
            s.bump();
        }
        let content = Self { text: &s.text[..s.at], at: start, ..s };
        s.bump();
        self.at = s.at;
        Some(content)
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

    /// Takes a name that starts right here. Magma's nameless variable and Mathematica's `\[Lambda]` are names.
    pub fn name(&mut self) -> Option<&'a str> {
        let rest = self.rest();
        let letter = |c: char| {
            c.is_ascii_alphabetic()
                || c == '_'
                || (!self.ascii_names && c.is_alphabetic() && plain(c) == c && !matches!(c, 'ª' | 'º' | 'ⁿ' | 'ⁱ'))
        };
        let len = match rest.chars().next()? {
            '$' if rest.starts_with("$.1") => 3,
            '\\' if rest.starts_with("\\[") => {
                let len = rest[2..].find(|c: char| !c.is_ascii_alphabetic())? + 2;
                (len > 2 && rest[len..].starts_with(']')).then_some(len + 1)?
            }
            first if letter(first) => rest.find(|c: char| !letter(c) && !c.is_ascii_digit()).unwrap_or(rest.len()),
            _ => return None,
        };
        self.at += len;
        Some(&rest[..len])
    }

    /// Takes a name as it stands in a formula. In TeX that is a letter, a Greek letter or a word in a font, and
    /// perhaps a numeric subscript.
    pub fn symbol(&mut self) -> Option<&'a str> {
        const FONTS: [&str; 6] = ["mathit", "mathrm", "mathbf", "boldsymbol", "text", "operatorname"];
        let mut s = *self;
        let word = if s.take('\\') { s.name() } else { s.name().filter(|name| name.chars().nth(1).is_some()) };
        if word.is_none() && self.peek() != Some('\\') || !self.has(Syntax::TEX) {
            return self.name();
        }
        s = *self;
        if FONTS.iter().any(|font| s.take_command(font)) && s.take('{') {
            let start = s.at;
            s.name()?;
            while s.take_str("\\_") {
                s.digits();
                s.name();
            }
            return s.take('}').then(|| &s.text[start..s.at - 1]).inspect(|_| self.at = s.at);
        }
        let start = self.at + usize::from(self.peek() == Some('\\'));
        if start == self.at {
            s.bump();
        } else {
            GREEK.iter().find(|letter| s.take_command(letter))?;
        }
        let mut subscript = s;
        if s.take_any(&["_{#}"]).is_none() && subscript.take('_') && subscript.digits().len() == 1 {
            s = subscript;
        }
        self.at = s.at;
        Some(&self.text[start..self.at])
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
        Err(Error::Parse(ParseError::new(Some(self.position()), message)))
    }

    /// Fails for what only the exact reader takes.
    #[cold]
    pub fn fail_unless_exact<T>(&self, message: impl Into<String>) -> Result<T> {
        self.fail(message).map_err(needs_exact)
    }

    #[cold]
    pub fn expected<T>(&self, what: &str) -> Result<T> {
        let mut word = *self;
        if let Some(name) = word.name() {
            return self.fail(format!("expected {what}, but found '{}'", shortened(name)));
        }
        self.fail(match self.rest().chars().next() {
            None => format!("expected {what}, but the input ends: it seems to be cut short"),
            Some('#') if self.at_spreadsheet_error() => {
                format!("expected {what}, but found a spreadsheet's error value")
            }
            Some(c) if self.ascii_names && !c.is_ascii() => {
                format!("expected {what}, but found a character of an unknown code page; save the file as UTF-8")
            }
            Some(c) => format!("expected {what}, but found {c:?}"),
        })
    }
}
