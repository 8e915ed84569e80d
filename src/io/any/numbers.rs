//! Numbers, exactly as they are written.

use dashu_int::UBig;

use crate::io::text::Scanner;
use crate::io::text::any_field;
use crate::rational::Rational;
use crate::{Error, Result};

/// The greatest power of ten in scientific notation.
const MAX_EXPONENT: usize = 1_000_000;

/// The value of the digits in a text. Other characters are skipped.
pub(super) fn natural(text: &[u8]) -> UBig {
    let digits = text.iter().filter(|byte| byte.is_ascii_digit());
    if text.len() <= 19 {
        return digits.fold(0, |n, digit| 10 * n + u64::from(digit - b'0')).into();
    }
    digits.map(|&digit| char::from(digit)).collect::<String>().parse().unwrap_or_default()
}

/// Reads a number without a sign. Unless decimals are exact, it is one that a prime field takes too.
pub(super) fn number(s: &mut Scanner, exact_decimals: bool) -> Result<Rational> {
    let (start, mut after) = (*s, *s);
    let whole = after.digits();
    if !whole.is_empty() && !matches!(after.bytes().first(), Some(b'.' | b'e' | b'E' | b'\\')) {
        *s = after;
        return Ok(Rational::integer(natural(whole).into()));
    }
    match s.number(any_field()) {
        Ok(_) => {
            let text = start.text[start.at..s.at].split('.').next().unwrap_or_default();
            return Ok(Rational::integer(natural(text.as_bytes()).into()));
        }
        Err(Error::Parse(error)) if error.needs_exact && exact_decimals => {}
        Err(error) => return Err(error),
    }
    let fraction = if after.take('.') { after.digits() } else { &[] };
    let (mut numerator, mut denominator) =
        (natural(&[whole, fraction].concat()), UBig::from(10_u8).pow(fraction.len()));
    if let [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] = after.bytes() {
        after.bump();
        let (is_negative, exponent) = (after.take_any(&["+", "-"]) == Some("-"), after.count()?);
        if exponent > MAX_EXPONENT {
            return Err(Error::Limit("the exponent of a decimal is past the limit of a million".into()));
        }
        *(if is_negative { &mut denominator } else { &mut numerator }) *= UBig::from(10_u8).pow(exponent);
    }
    if matches!(after.bytes(), [b'.', b'0'..=b'9', ..] | [b'\\', b'\n' | b'\r', ..]) {
        return after.expected("the end of the number");
    }
    *s = after;
    Rational::new(numerator.into(), denominator)
}
