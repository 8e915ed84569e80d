//! Integers that are no entries: moduli and sizes, as sums of products of powers.

use super::names::Meaning;
use super::{MAX_DEPTH, Reader, Scanner, Syntax};
use crate::Result;
use crate::io::named_field::NamedField;

/// Calls that leave an integer as it is.
pub const INTEGER_CALLS: [&str; 6] = ["ZZ", "Integer", "ZZRingElem", "fmpz", "big", "BigInt"];

/// The prime of which a number is a higher power, if it is one.
fn prime_root(n: u128) -> Option<u64> {
    let roots = (2..128).map(|degree| (degree, (n as f64).powf(1.0 / f64::from(degree)).round() as u64));
    let is_root = |&(degree, root): &(u32, u64)| u128::from(root).checked_pow(degree) == Some(n);
    roots.filter(is_root).map(|(_, root)| root).find(|&root| primal_check::miller_rabin(root))
}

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
        let (start, number) = (self.s, self.integer()?);
        if self.s.peek().is_some_and(char::is_alphanumeric) {
            return self.s.expected("the end of the modulus, which is decimal or hexadecimal");
        }
        // FLINT and PARI repeat it with every entry or coefficient.
        if let Some(field) = self.field.filter(|field| number == Some(field.characteristic().into())) {
            self.named_field = true;
            return Ok(field);
        }
        if let Some(p) = number.and_then(|n| prime_root(n.try_into().ok()?)) {
            let size = &start.text[start.at..self.s.at];
            return start
                .fail(format!("the modulus {size} is composite, and an extension field of GF({p}) is not supported"));
        }
        let Some(modulus) = number.and_then(|n| u64::try_from(n).ok()) else {
            return start.fail("the modulus must be a prime below 2^64");
        };
        let field = self.agreed(self.field.or(self.options.field), modulus, start)?;
        (self.field, self.named_field) = (Some(field), true);
        Ok(field)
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
        let is_integer = |name| matches!(self.names.meaning(name), Some(Meaning::Integer(_) | Meaning::Modulus(_)));
        s.peek().is_some_and(|c| c.is_ascii_digit())
            || s.take_call(&INTEGER_CALLS, '(').is_some()
            || s.name().is_some_and(is_integer)
    }

    /// Reads up to the end of the line at most. `None` stands for overflow.
    pub fn integer(&mut self) -> Result<Option<i128>> {
        self.within(Syntax::LINE_BOUND, |reader| reader.integer_sum(0))
    }

    fn integer_sum(&mut self, depth: usize) -> Result<Option<i128>> {
        let (mut sum, mut product) = (Some(0i128), Some(1i128));
        loop {
            product = product.zip(self.integer_power(depth)?).and_then(|(a, b)| a.checked_mul(b));
            let mut after = self.s;
            after.blanks();
            let operator = after.peek().filter(|c| matches!(c, '*' | '+' | '-'));
            if operator != Some('*') {
                sum = sum.zip(product).and_then(|(a, b)| a.checked_add(b));
                product = Some(if operator == Some('-') { -1 } else { 1 });
            }
            if operator.is_none() {
                return Ok(sum);
            }
            after.bump();
            self.s = after;
        }
    }

    fn integer_power(&mut self, depth: usize) -> Result<Option<i128>> {
        let base = self.integer_atom(depth)?;
        let mut after = self.s;
        after.blanks();
        if !after.take('^') && !after.take_str("**") {
            return Ok(base);
        }
        self.s = after;
        let exponent = self.integer_atom(depth)?.and_then(|exponent| u32::try_from(exponent).ok());
        Ok(base.zip(exponent).and_then(|(base, exponent)| base.checked_pow(exponent)))
    }

    fn integer_atom(&mut self, depth: usize) -> Result<Option<i128>> {
        self.s.blanks();
        let start = self.s;
        if let Some(value) = self.s.integer_literal() {
            return Ok(value);
        }
        let braced = self.s.peek() == Some('{') && self.s.has(Syntax::TEX);
        if depth < MAX_DEPTH
            && (self.s.take_call(&INTEGER_CALLS, '(').is_some() || self.s.take(if braced { '{' } else { '(' }))
        {
            let value = self.integer_sum(depth + 1)?;
            return self.s.expect(if braced { '}' } else { ')' }).map(|()| value);
        }
        match self.s.name().and_then(|name| self.names.meaning(name)) {
            Some(Meaning::Integer(value) | Meaning::Modulus(value)) => Ok(Some(*value)),
            _ => start.expected("an integer"),
        }
    }
}
