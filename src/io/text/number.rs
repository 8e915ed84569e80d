//! Numbers as elements of the field, and lists of them.

use super::{Scanner, Store};
use crate::{Field, Result};

const DECIMAL: &str =
    "a decimal number is not exact; write an integer or a fraction such as 1/2, or give --exact-decimals";
const FRACTION: &str = "expected an integer, but this is a fraction";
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
pub fn residue(field: Field, high: u64, digits: &[u8]) -> u64 {
    if high == 0 && digits.len() <= 19 {
        return field.reduce(value(digits));
    }
    digits
        .chunks(19)
        .fold(high, |n, block| field.0.add(field.0.mul(n, 10u64.pow(block.len() as u32)), field.reduce(value(block))))
}

impl Scanner<'_> {
    /// Reads the digits of a number, as a field element.
    #[inline]
    pub fn number(&mut self, field: Field) -> Result<u64> {
        let digits = self.digits();
        if digits.is_empty() {
            let is_decimal = matches!(self.bytes(), [b'.', b'0'..=b'9', ..]);
            return if is_decimal { self.fail_unless_exact(DECIMAL) } else { self.expected("a number") };
        }
        let number = residue(field, 0, digits);
        if matches!(self.bytes().first(), Some(b'.' | b'e' | b'E' | b'\\')) {
            self.number_tail(field, number, digits.len())
        } else {
            Ok(number)
        }
    }

    #[cold]
    fn number_tail(&mut self, field: Field, mut number: u64, len: usize) -> Result<u64> {
        loop {
            let mut after = *self;
            match self.bytes() {
                // Several systems break a long number with a backslash.
                [b'\\', b'\n' | b'\r', ..] => {
                    after.bump();
                    after.spaces();
                    match after.digits() {
                        [] => return Ok(number),
                        more => (number, *self) = (residue(field, number, more), after),
                    }
                }
                [b'.', b'.' | b'*' | b'/' | b'^', ..] => return Ok(number),
                // 12.0 is exact. 12.000 may be twelve thousand, and a long one may have been rounded.
                [b'.', ..] => {
                    after.bump();
                    if len > 15 || !matches!(after.digits(), b"" | b"0" | b"00") || after.peek() == Some('.') {
                        return self.fail_unless_exact(DECIMAL);
                    }
                    *self = after;
                }
                [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => {
                    return self.fail_unless_exact(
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
        if self.bytes().first().is_some_and(u8::is_ascii_digit) {
            return self.number(field);
        }
        let quoted = self.take('"');
        let negative = self.eat('-');
        if !negative {
            self.take('+');
        }
        let number = self.number(field)?;
        if self.peek() == Some('/') {
            return self.fail_unless_exact(FRACTION);
        }
        if quoted {
            self.expect('"')?;
        }
        Ok(if negative { field.0.neg(number) } else { number })
    }

    /// Reads an entry that is a list of coefficients, after its opening bracket.
    pub fn coefficient_list(&mut self, field: Field, store: &mut Store) -> Result<()> {
        let mut power = 0;
        loop {
            // Plain numbers between commas need none of the care below.
            let (bytes, mut at) = (self.text.as_bytes(), self.at);
            while let Some(window) = bytes[at..].first_chunk::<24>() {
                let (c, len) = leading_number(window);
                if len == 0 || window[len] != b',' {
                    break;
                }
                store.add(field, power, field.reduce(c))?;
                (at, power) = (at + len + 1 + usize::from(window[len + 1] == b' '), power + 1);
            }
            self.at = at;
            if self.eat(']') {
                break;
            }
            let c = self.signed(field)?;
            store.add(field, power, c)?;
            power += 1;
            if self.peek() == Some('/') {
                return self.fail_unless_exact(FRACTION);
            }
            let blank = self.blanks();
            if !self.take(',') && !blank && self.peek() != Some(']') {
                return self.expected("',' or ']'");
            }
        }
        store.close()
    }
}

/// The field modulo which a number is read if only its syntax matters.
pub fn any_field() -> Field {
    Field(polmat_kernels::Modulus::new(2))
}
