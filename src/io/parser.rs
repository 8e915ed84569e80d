//! The state that the readers of text share, and numbers.

use std::collections::HashMap;

use super::decode::Decoded;
use super::scanner::Scanner;
use super::store::Store;
use super::{Document, Format, NO_MODULUS, ReadOptions, agree};
use crate::limits::check_shape;
use crate::{Error, Field, Result};

pub(super) struct Parser<'a> {
    pub s: Scanner<'a>,
    pub format: Option<Format>,
    pub field: Option<Field>,
    pub variable: Option<&'a str>,
    /// Whether a blank between two operands separates entries, instead of multiplying.
    pub spaced: bool,
    /// The parentheses that are open.
    pub depth: usize,
    pub store: Store,
    /// The shape that the input declares.
    pub shape: Option<[usize; 2]>,
    /// The rows read so far, and the length of the first.
    pub rows: usize,
    pub cols: usize,
    /// For a matrix given entry by entry, the index of each in the store.
    pub places: Option<HashMap<(usize, usize), usize>>,
}

const ZEROS: u64 = 0x3030_3030_3030_3030;

/// The value of eight digits, the first in the low byte. Neighbours are joined in pairs, then in
/// fours, then all eight.
#[inline]
fn eight_digits(x: u64) -> u64 {
    let x = (x * 10 + (x >> 8)) & 0x00ff_00ff_00ff_00ff;
    let x = (x * 100 + (x >> 16)) & 0x0000_ffff_0000_ffff;
    x.wrapping_mul(10_000).wrapping_add(x >> 32) & 0xffff_ffff
}

/// The value of at most 19 digits.
#[inline]
fn value(digits: &[u8]) -> u64 {
    let (blocks, rest) = digits.as_chunks::<8>();
    let high = blocks.iter().fold(0, |n, block| n * 100_000_000 + eight_digits(u64::from_le_bytes(*block) ^ ZEROS));
    rest.iter().fold(high, |n, digit| n * 10 + u64::from(digit - b'0'))
}

/// The number at the start and its length, which is 0 if it does not fit a word, or 20 bytes.
#[inline]
fn leading_number(window: &[u8; 24]) -> (u64, usize) {
    const POWERS: [u64; 9] = [1, 10, 100, 1000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000];
    let (mut number, mut len) = (0u128, 0);
    for block in window.as_chunks::<8>().0 {
        // The top bit of a byte is set where it is no digit; carries go only past the first such.
        let x = u64::from_le_bytes(*block) ^ ZEROS;
        let count = ((x | x.wrapping_add(0x7676_7676_7676_7676)) & 0x8080_8080_8080_8080).trailing_zeros() / 8;
        number =
            number * u128::from(POWERS[count as usize]) + u128::from(eight_digits(x.unbounded_shl(64 - 8 * count)));
        len += count as usize;
        if count < 8 {
            break;
        }
    }
    u64::try_from(number).ok().filter(|_| len <= 20).map_or((0, 0), |number| (number, len))
}

/// `high` followed by any number of digits, modulo p.
#[inline]
pub(super) fn residue(field: Field, high: u64, digits: &[u8]) -> u64 {
    if high == 0 && digits.len() <= 19 {
        return field.reduce(value(digits));
    }
    digits
        .chunks(19)
        .fold(high, |n, block| field.0.add(field.0.mul(n, 10u64.pow(block.len() as u32)), field.reduce(value(block))))
}

impl<'a> Parser<'a> {
    pub fn new(decoded: &'a Decoded, options: &ReadOptions) -> Self {
        Self::over(Scanner { text: &decoded.text, at: 0, ascii_names: decoded.guessed, tabular: false }, options)
    }

    pub fn over(s: Scanner<'a>, options: &ReadOptions) -> Self {
        let (format, field, store) = (options.format, options.field, Store::default());
        Self {
            s,
            format,
            field,
            variable: None,
            spaced: false,
            depth: 0,
            store,
            shape: None,
            rows: 0,
            cols: 0,
            places: None,
        }
    }

    #[inline]
    pub fn field(&self) -> Result<Field> {
        self.field.map_or_else(|| self.s.fail(NO_MODULUS), Ok)
    }

    /// Reads a modulus, written as a sum of products of powers, and checks it against what is known.
    pub fn modulus(&mut self) -> Result<Field> {
        self.s.blanks();
        let start = self.s;
        let Some(modulus) = self.integer_expression()?.and_then(|n| u64::try_from(n).ok()) else {
            return start.fail("the modulus must be a prime below 2^64");
        };
        let field = agree(self.field, modulus).or_else(|message| start.fail(message))?;
        Ok(*self.field.insert(field))
    }

    /// `None` stands for overflow.
    fn integer_expression(&mut self) -> Result<Option<i128>> {
        let (mut sum, mut product) = (Some(0i128), Some(1i128));
        loop {
            self.s.blanks();
            let digits = self.s.digits();
            if digits.is_empty() {
                return self.s.expected("the modulus");
            }
            let mut factor =
                digits.iter().try_fold(0i128, |n, digit| n.checked_mul(10)?.checked_add((digit - b'0').into()));
            // The expression ends with its line.
            let mut line = Scanner { tabular: true, ..self.s };
            line.spaces();
            if line.take('^') || line.take_str("**") {
                let exponent = u32::try_from(line.count()?).ok();
                factor = factor.zip(exponent).and_then(|(base, exponent)| base.checked_pow(exponent));
                self.s.at = line.at;
                line.spaces();
            }
            product = product.zip(factor).and_then(|(a, b)| a.checked_mul(b));
            let operator = line.peek().filter(|c| matches!(c, '*' | '+' | '-'));
            if operator != Some('*') {
                sum = sum.zip(product).and_then(|(a, b)| a.checked_add(b));
                product = Some(if operator == Some('-') { -1 } else { 1 });
            }
            if operator.is_none() {
                return Ok(sum);
            }
            line.bump();
            self.s.at = line.at;
        }
    }

    /// Reads the digits of a number, as a field element.
    #[inline]
    pub fn number(&mut self, field: Field) -> Result<u64> {
        let digits = self.s.digits();
        if digits.is_empty() {
            return self.s.expected("a number");
        }
        let number = residue(field, 0, digits);
        if matches!(self.s.bytes().first(), Some(b'.' | b'e' | b'E' | b'\\')) {
            self.number_tail(field, number, digits.len())
        } else {
            Ok(number)
        }
    }

    #[cold]
    fn number_tail(&mut self, field: Field, mut number: u64, len: usize) -> Result<u64> {
        loop {
            let mut after = self.s;
            match self.s.bytes() {
                // Several systems break a long number with a backslash.
                [b'\\', b'\n' | b'\r', ..] => {
                    after.bump();
                    after.spaces();
                    match after.digits() {
                        [] => return Ok(number),
                        more => (number, self.s) = (residue(field, number, more), after),
                    }
                }
                // 12.0 is exact. 12.000 may be twelve thousand, and a long one may have been rounded.
                [b'.', ..] => {
                    after.bump();
                    if len > 15 || !matches!(after.digits(), b"0" | b"00") {
                        return self
                            .s
                            .fail("a decimal number is not exact; write an integer, or a fraction such as 1/2");
                    }
                    self.s = after;
                }
                [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => {
                    return self.s.fail(
                        "a number in scientific notation is not exact; write its digits, or '*' before a variable",
                    );
                }
                _ => return Ok(number),
            }
        }
    }

    /// A number with an optional sign, which may stand in quotes.
    #[inline]
    pub fn signed(&mut self, field: Field) -> Result<u64> {
        if self.s.bytes().first().is_some_and(u8::is_ascii_digit) {
            return self.number(field);
        }
        let quoted = self.s.take('"');
        let negative = self.s.eat('-');
        if !negative {
            self.s.take('+');
        }
        let number = self.number(field)?;
        if quoted {
            self.s.expect('"')?;
        }
        Ok(if negative { field.0.neg(number) } else { number })
    }

    /// Reads an entry that is a list of coefficients, after its opening bracket.
    pub fn coefficient_list(&mut self, close: char) -> Result<()> {
        let field = self.field()?;
        let mut power = 0;
        loop {
            // Plain numbers between commas need none of the care below.
            let (bytes, mut at) = (self.s.text.as_bytes(), self.s.at);
            while let Some(window) = bytes[at..].first_chunk::<24>() {
                let (c, len) = leading_number(window);
                if len == 0 || window[len] != b',' {
                    break;
                }
                self.store.add(field, power, field.reduce(c))?;
                (at, power) = (at + len + 1 + usize::from(window[len + 1] == b' '), power + 1);
            }
            self.s.at = at;
            if self.s.eat(close) {
                break;
            }
            let c = self.signed(field)?;
            self.store.add(field, power, c)?;
            power += 1;
            let blank = self.s.blanks();
            if !self.s.take(',') && !blank && self.s.peek() != Some(close) {
                return self.s.expected(&format!("',' or '{close}'"));
            }
        }
        self.store.close()
    }

    /// Counts a row that started at `start`, and checks its length.
    pub fn end_row(&mut self, start: Scanner) -> Result<()> {
        let len = self.store.entries - self.rows * self.cols;
        if self.rows == 0 {
            self.cols = len;
        } else if len != self.cols {
            return start.fail(format!(
                "the rows differ in length: row {} has {len} entries, but row 1 has {}",
                self.rows + 1,
                self.cols
            ));
        }
        self.rows += 1;
        check_shape(self.rows, self.cols)
    }

    /// Adds the position to an error of size.
    pub fn located<T>(&self, result: Result<T>) -> Result<T> {
        result.map_err(|error| match (error, self.s.position()) {
            (Error::Limit(message), (line, column)) => Error::Limit(format!("line {line}, column {column}: {message}")),
            (error, _) => error,
        })
    }

    /// The matrix that has been read. With `flat`, one row may hold all entries of the declared shape.
    pub fn finish(self, flat: bool) -> Result<Document> {
        let (field, read) = (self.field()?, [self.rows, self.cols]);
        let [rows, cols] = self.shape.unwrap_or(read);
        check_shape(rows, cols)?;
        let fits = [rows, cols] == read
            || (self.rows == 0 && rows * cols == 0)
            || (flat && self.rows == 1 && self.cols == rows * cols);
        let matrix = match &self.places {
            Some(places) => self.store.finish(field, [rows, cols], |i, j| places.get(&(i, j)).copied()),
            None if fits => self.store.finish(field, [rows, cols], |i, j| Some(i * cols + j)),
            None => super::invalid(format!(
                "the matrix is declared as {rows}×{cols}, but its entries are {}×{}",
                read[0], read[1]
            )),
        };
        matrix.map(Document::from)
    }
}
