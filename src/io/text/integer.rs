//! Integers that are no entries: moduli and sizes, as sums of products of powers.

use super::long_integer::{self, Integer};
use super::names::Meaning;
use super::scanner::shortened;
use super::{MAX_DEPTH, Reader, Scanner, Syntax};
use crate::Result;
use crate::io::named_field::NamedField;

/// Calls that leave an integer as it is.
pub const INTEGER_CALLS: [&str; 6] = ["ZZ", "Integer", "ZZRingElem", "fmpz", "big", "BigInt"];

impl Scanner<'_> {
    /// Takes decimal digits, or hexadecimal ones after `0x`, with underscores between them. The value is `None` on overflow.
    pub fn integer_literal(&mut self) -> Option<Option<i128>> {
        let is_hexadecimal = matches!(self.bytes(), [b'0', b'x' | b'X', digit, ..] if digit.is_ascii_hexdigit());
        let (radix, mut value) = (if is_hexadecimal { 16 } else { 10 }, None);
        self.at += if is_hexadecimal { 2 } else { 0 };
        loop {
            let skipped = usize::from(value.is_some() && self.bytes().first() == Some(&b'_'));
            let Some(digit) = self.bytes().get(skipped).and_then(|&byte| char::from(byte).to_digit(radix)) else {
                return value;
            };
            let higher: Option<i128> = value.unwrap_or(Some(0));
            value = Some(higher.and_then(|n| n.checked_mul(radix.into())?.checked_add(digit.into())));
            self.at += skipped + 1;
        }
    }
}

impl Reader<'_> {
    /// Reads a modulus, which ends with its line, and makes it that of the matrix.
    pub fn modulus(&mut self) -> Result<NamedField> {
        self.s.blanks();
        let (start, number) = (self.s, self.long_integer()?);
        if self.s.peek().is_some_and(char::is_alphanumeric) {
            return self.s.expected("the end of the modulus, which is decimal or hexadecimal");
        }
        let word = number.as_ref().and_then(long_integer::to_short).and_then(|n| u64::try_from(n).ok());
        // FLINT and PARI repeat it with every entry or coefficient.
        if let Some(field) = self.field.filter(|field| word.is_some() && word == field.word_characteristic()) {
            self.named_field = true;
            return Ok(field);
        }
        let is_known = |n: &Integer| word.map_or_else(|| self.is_long_modulus(n), primal_check::miller_rabin);
        if let Some((p, k)) = number.as_ref().filter(|n| !is_known(n)).and_then(long_integer::prime_power) {
            let size = shortened(&start.text[start.at..self.s.at]);
            return start.fail(format!(
                "the modulus {size} is composite; for the extension field of that size, give --field {p}^{k}"
            ));
        }
        let field = match (word, number.as_ref().and_then(long_integer::words)) {
            (Some(modulus), _) => self.agreed(self.field, modulus, start)?,
            (None, Some(words)) => self.general_field(&words, &[], start)?,
            (None, None) => return start.fail("the modulus must be a prime of at most 4096 bits"),
        };
        (self.field, self.named_field) = (Some(field), true);
        Ok(field)
    }

    /// Whether the field is known to be that of this long prime.
    fn is_long_modulus(&self, n: &Integer) -> bool {
        let definition = self.field.zip(self.options.exact).map(|(field, exact)| exact.definition(field));
        definition.is_some_and(|(characteristic, _)| Some(characteristic) == long_integer::words(n))
    }

    /// Reads a number of rows or columns, or an index. One too large for a `usize` saturates.
    pub fn size(&mut self) -> Result<usize> {
        self.s.blanks();
        let start = self.s;
        match self.integer()? {
            Some(..0) => start.fail("a size or an index cannot be negative"),
            size => Ok(size.and_then(|size| size.try_into().ok()).unwrap_or(usize::MAX)),
        }
    }

    /// Whether an integer starts here.
    pub fn at_integer(&self) -> bool {
        let mut s = self.s;
        while s.take('(') {}
        let is_integer = |name| {
            matches!(self.names.meaning(name), Some(Meaning::Integer(_) | Meaning::Modulus(_) | Meaning::Long(_)))
        };
        s.peek().is_some_and(|c| c.is_ascii_digit())
            || s.take_call(&INTEGER_CALLS, '(').is_some()
            || s.name().is_some_and(is_integer)
    }

    /// Reads up to the end of the line at most. `None` stands for overflow.
    pub fn integer(&mut self) -> Result<Option<i128>> {
        Ok(self.long_integer()?.as_ref().and_then(long_integer::to_short))
    }

    /// Like [`Self::integer`], for one that may be as long as a modulus.
    pub fn long_integer(&mut self) -> Result<Option<Integer>> {
        self.within(Syntax::LINE_BOUND, |reader| reader.integer_sum(0))
    }

    fn integer_sum(&mut self, depth: usize) -> Result<Option<Integer>> {
        let (mut sum, mut product) = (Some(Integer::from(0)), Some(Integer::from(1)));
        loop {
            product = product.zip(self.integer_power(depth)?).and_then(|(a, b)| long_integer::mul(a, b));
            let mut after = self.s;
            after.blanks();
            let operator = after.peek().filter(|c| matches!(c, '*' | '+' | '-'));
            if operator != Some('*') {
                sum = sum.zip(product).and_then(|(a, b)| long_integer::add(a, b));
                product = Some(Integer::from(if operator == Some('-') { -1 } else { 1 }));
            }
            if operator.is_none() {
                return Ok(sum);
            }
            after.bump();
            self.s = after;
        }
    }

    fn integer_power(&mut self, depth: usize) -> Result<Option<Integer>> {
        let base = self.integer_atom(depth)?;
        let mut after = self.s;
        after.blanks();
        if !after.take('^') && !after.take_str("**") {
            return Ok(base);
        }
        self.s = after;
        let exponent = self.integer_atom(depth)?.and_then(|exponent| u32::try_from(exponent).ok());
        Ok(base.zip(exponent).and_then(|(base, exponent)| long_integer::pow(base, exponent)))
    }

    fn integer_atom(&mut self, depth: usize) -> Result<Option<Integer>> {
        self.s.blanks();
        let start = self.s;
        if let Some(value) = self.s.integer_literal() {
            return Ok(value
                .map(long_integer::of_short)
                .or_else(|| long_integer::of_literal(&start.text[start.at..self.s.at])));
        }
        let braced = self.s.peek() == Some('{') && self.s.has(Syntax::TEX);
        if depth < MAX_DEPTH
            && (self.s.take_call(&INTEGER_CALLS, '(').is_some() || self.s.take(if braced { '{' } else { '(' }))
        {
            let value = self.integer_sum(depth + 1)?;
            return self.s.expect(if braced { '}' } else { ')' }).map(|()| value);
        }
        match self.s.name().and_then(|name| self.names.meaning(name)) {
            Some(Meaning::Integer(value) | Meaning::Modulus(value)) => Ok(Some(long_integer::of_short(*value))),
            Some(Meaning::Long(value)) => Ok(Some(value.to_owned())),
            _ => start.expected("an integer"),
        }
    }
}
