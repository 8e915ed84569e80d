//! The grammar of polynomials, which all dialects share. Sums of monomials go straight into the matrix.

use super::algebra::{Algebra, Sink};
use super::names::Meaning;
use super::reader::Values;
use super::scanner::{shortened, superscript};
use super::sum::Sum;
use super::{MAX_DEPTH, Reader, Scanner, Store, Syntax};
use crate::storage::base_field::BaseField;
use crate::{Error, PolyMatrix, Result};

/// How the usual term is written, once the variable needs no further checks.
#[derive(Clone, Copy)]
pub struct Spelling<'a> {
    variable: &'a str,
    times: u8,
    raise: Raise,
}

#[derive(Clone, Copy, PartialEq)]
enum Raise {
    Plainly,
    InBraces,
}

impl<'a> Reader<'a> {
    /// Reads one entry: a polynomial, or a list of coefficients.
    #[inline]
    pub fn entry(&mut self, store: &mut Store) -> Result<()> {
        let values = self.values()?;
        self.s.blanks();
        if self.s.peek() == Some('[') && self.s.has(Syntax::COEFFICIENT_LISTS) {
            self.s.bump();
            return self.coefficient_list(store);
        }
        match values {
            Values::Labels(exact) => store.push(exact.expression(self)?),
            Values::Residues(field) => self.sum(field, store).and_then(|()| store.close()),
        }
    }

    /// Reads an entry that is a list of coefficients, after its opening bracket.
    #[inline]
    pub fn coefficient_list(&mut self, store: &mut Store) -> Result<()> {
        match self.values()? {
            Values::Labels(exact) => store.push(exact.coefficient_list(self)?),
            Values::Residues(field) => self.s.coefficient_list(field, store),
        }
    }

    /// Reads a polynomial that is no entry, as a 1×1 matrix.
    pub fn polynomial(&mut self) -> Result<PolyMatrix> {
        match self.values()? {
            Values::Labels(exact) => PolyMatrix::of_word(BaseField::Labels, exact.expression(self)?),
            Values::Residues(field) => {
                let mut sum = Sum::default();
                self.sum(field, &mut sum)?;
                sum.expand(field)
            }
        }
    }

    /// Whether the blank just passed ends an entry. If it does not, it is noted as a place where others might.
    fn blank_separates(&mut self) -> bool {
        self.gaps.any |= self.depth == 0;
        self.depth == 0 && self.s.has(Syntax::BLANKS_SEPARATE)
    }

    pub fn sum<A: Algebra>(&mut self, ring: A, sink: &mut impl Sink<A>) -> Result<()> {
        loop {
            let mut negative = false;
            loop {
                self.s.blanks();
                match self.s.peek() {
                    Some('-') => negative = !negative,
                    Some('+') => {}
                    _ => break,
                }
                self.s.bump();
            }
            let term = match self.monomial(ring)? {
                Some(term) => term,
                None => self.product(ring)?,
            };
            sink.term(ring, if negative { ring.negated(term) } else { term })?;

            let (before, blank) = (self.s.at, self.s.blanks());
            let Some(sign @ ('+' | '-')) = self.s.peek() else {
                self.s.at = before;
                return Ok(());
            };
            // Between blanks, "a - b" is one entry and "a -b" is two.
            if blank && self.s.bytes().get(1) != Some(&b' ') && self.sign_is_tight() && self.blank_separates() {
                if sign == '+' {
                    return self
                        .s
                        .fail("it is ambiguous whether a new entry starts at this '+'; separate entries by commas");
                }
                self.s.at = before;
                return Ok(());
            }
        }
    }

    fn sign_is_tight(&self) -> bool {
        let mut after = self.s;
        after.bump();
        !after.ends_line() && !after.blanks()
    }

    /// Opens the fast path for the usual term, once the variable is settled.
    pub fn note_spelling(&mut self) {
        let (times, raise) = if self.s.has(Syntax::TEX) { (b' ', Raise::InBraces) } else { (b'*', Raise::Plainly) };
        // In TeX, a longer name is spelled otherwise.
        let settled = self.names.settled().filter(|name| raise == Raise::Plainly || name.len() == 1);
        self.usual = settled.map(|variable| Spelling { variable, times, raise });
    }

    /// The usual term, c*x^k or a part of it, if a sign or a separator follows. Else reads nothing.
    #[inline]
    fn monomial<A: Algebra>(&mut self, ring: A) -> Result<Option<A::Term>> {
        let (start, digits) = (self.s.at, self.s.digits());
        let (mut power, mut complete) = (0, !digits.is_empty());
        if let Some(Spelling { variable, times, raise }) = self.usual
            && (!complete || self.s.bytes().first() == Some(&times))
            && let rest = &self.s.bytes()[usize::from(complete)..]
            && rest.len() >= variable.len()
            && variable.bytes().zip(rest).all(|(a, &b)| a == b)
        {
            self.s.at += usize::from(complete) + variable.len();
            (power, complete) = (1, true);
            let sign = match (self.s.bytes(), raise) {
                ([b'^', b'0'..=b'9', ..], Raise::Plainly) => 1,
                ([b'*', b'*', b'0'..=b'9', ..], Raise::Plainly) | ([b'^', b'{', b'0'..=b'9', ..], Raise::InBraces) => 2,
                _ => 0,
            };
            if sign > 0 {
                self.s.at += sign;
                power = self.s.count()?;
                complete = raise == Raise::Plainly || self.s.take('}');
            }
        }
        if complete && matches!(self.s.bytes(), [b' ', b'+' | b'-', ..] | [b'+' | b'-' | b',' | b']' | b'}', ..]) {
            return Ok(Some(ring.monomial(digits, power)));
        }
        self.s.at = start;
        Ok(None)
    }

    fn product<A: Algebra>(&mut self, ring: A) -> Result<A::Term> {
        let (mut product, mut divided) = (ring.start(self.power(ring)?), false);
        let mut is_below = false;
        loop {
            let (before, blank) = (self.s, self.s.blanks());
            let factor = if self.times_sign() {
                let negative = self.s.eat('-');
                divided = false;
                self.power(ring).map(|factor| if negative { ring.negated(factor) } else { factor })?
            } else if self.division_sign(blank)? {
                divided = true;
                self.s.blanks();
                self.factor(ring, true)?
            } else if self.at_factor() && !(blank && self.blank_separates()) {
                self.check_juxtaposition(before, divided, is_below)?;
                self.power(ring)?
            } else {
                self.s = before;
                return ring.finish(product);
            };
            is_below = divided && ring.is_fraction(&factor);
            ring.times(&mut product, factor)?;
        }
    }

    fn times_sign(&mut self) -> bool {
        match self.s.bytes() {
            [b'.', b'*', ..] => self.s.has(Syntax::MATLAB_DOTS) && self.s.take_str(".*"),
            [b'\\', ..] => self.s.has(Syntax::TEX) && (self.s.take_command("cdot") || self.s.take_command("times")),
            _ => self.s.take('*'),
        }
    }

    fn division_sign(&mut self, after_blank: bool) -> Result<bool> {
        Ok(match self.s.bytes() {
            [b'/', b'/', ..] if after_blank && self.s.has(Syntax::SLASHES) => {
                return self.s.fail("it is ambiguous whether this '//' divides or starts a comment; write '/' or '#'");
            }
            [b'/', b'/', ..] => self.s.has(Syntax::SLASH_FRACTIONS) && self.s.take_str("//"),
            [b'.', b'/', ..] => self.s.has(Syntax::MATLAB_DOTS) && self.s.take_str("./"),
            _ => self.s.take('/'),
        })
    }

    /// Whether a factor starts here that needs no sign before it.
    fn at_factor(&self) -> bool {
        let mut ahead = self.s;
        match ahead.peek() {
            Some('(') => true,
            Some('{') => ahead.has(Syntax::TEX),
            _ => ahead.symbol().is_some_and(|name| name != "mod"),
        }
    }

    /// Refuses a product without a sign where systems read it differently. The factor before ends at `before`, and is
    /// `below` if it is a divisor with the variable.
    fn check_juxtaposition(&mut self, before: Scanner, divided: bool, below: bool) -> Result<()> {
        let (left, gap, mut after) = (&before.text[..before.at], &before.text[before.at..self.s.at], self.s);
        self.gaps.product_over_lines |= self.depth == 0 && gap.contains(['\n', '\r']);
        // In Julia, 1/2x is 1/(2x).
        let julia =
            || left.trim_end_matches(|c: char| c.is_ascii_digit()).ends_with("//") || !after.has(Syntax::SLASHES);
        if below || (divided && after.has(Syntax::SLASH_FRACTIONS) && julia()) {
            return self.s.fail("it is ambiguous whether this factor is in the denominator; write '*' before it");
        }
        let name = after.symbol().filter(|_| gap.is_empty() && left.ends_with(|c: char| c.is_ascii_digit()));
        let Some(name) = name else { return Ok(()) };
        if (after.eat('^') || after.take_str("**")) && after.has(Syntax::SHORT_POWERS) {
            return self.s.fail("Singular reads 3x^2 as (3x)^2; write '*' after the number");
        }
        let is_zero = left.strip_suffix('0').is_some_and(|higher| !higher.ends_with(|c: char| c.is_ascii_digit()));
        let digits = name.strip_prefix(['x', 'X']).filter(|digits| !digits.is_empty());
        if is_zero && digits.is_some_and(|digits| digits.chars().all(|c| c.is_ascii_hexdigit())) {
            return self.s.fail("only a modulus can be hexadecimal; write a coefficient in decimal digits");
        }
        // 2x3 is more likely a slip than a product.
        if name.ends_with(|c: char| c.is_ascii_digit())
            && !self.names.is_declared(name)
            && !after.has(Syntax::SHORT_POWERS)
        {
            return self
                .s
                .fail("a name with digits follows a number; write '*' between them, or '^' before an exponent");
        }
        Ok(())
    }

    /// Reads one factor of a product, and inverts it if it is a divisor.
    pub fn factor<A: Algebra>(&mut self, ring: A, is_divisor: bool) -> Result<A::Term> {
        let (start, factor) = (self.s, self.power(ring)?);
        if is_divisor { ring.reciprocal(factor, start) } else { Ok(factor) }
    }

    pub fn power<A: Algebra>(&mut self, ring: A) -> Result<A::Term> {
        let (start, base) = (self.s, self.atom(ring)?);
        let before = self.s;
        match self.exponent()? {
            None => Ok(base),
            Some((true, _)) if !A::HAS_FRACTIONS => {
                before.fail_unless_exact("the power is negative; entries must be polynomials")
            }
            Some((_, usize::MAX)) => Err(Error::Limit("the exponent is past the limit of 2^30 on degrees".into())),
            Some((true, exponent)) => ring.reciprocal(ring.pow(base, exponent)?, start),
            Some((false, exponent)) => ring.pow(base, exponent),
        }
    }

    /// Whether it is negative, and its magnitude.
    pub fn exponent(&mut self) -> Result<Option<(bool, usize)>> {
        let (mut negative, mut raised) = (self.s.take('⁻'), None);
        while let Some(digit) = self.s.peek().and_then(superscript) {
            raised = Some(raised.unwrap_or(0usize).saturating_mul(10).saturating_add(digit));
            self.s.bump();
        }
        if negative && raised.is_none() {
            return self.s.expected("an exponent");
        }
        let mut after = self.s;
        after.blanks();
        let dotted = after.rest().starts_with(".^") && after.has(Syntax::MATLAB_DOTS);
        if raised.is_some() || !(after.take('^') || after.take_str("**") || (dotted && after.take_str(".^"))) {
            return Ok(raised.map(|raised| (negative, raised)));
        }
        let close = if after.eat('(') { Some(')') } else { after.take('{').then_some('}') };
        negative = after.eat('-');
        self.s = after;
        if let Some(&Meaning::Integer(value) | &Meaning::Modulus(value)) =
            after.name().and_then(|name| self.names.meaning(name))
        {
            self.s = after;
            (negative, raised) = (negative != (value < 0), Some(value.unsigned_abs().try_into().unwrap_or(usize::MAX)));
        } else {
            let digits = self.s;
            raised = Some(self.s.count()?);
            if close != Some('}')
                && (close.is_some() || negative || self.s.at > digits.at + 1)
                && self.s.has(Syntax::TEX)
            {
                return digits.fail("TeX raises only one character; put braces around the exponent");
            }
        }
        close.map_or(Ok(()), |close| self.s.expect(close)).map(|()| raised.map(|raised| (negative, raised)))
    }

    fn atom<A: Algebra>(&mut self, ring: A) -> Result<A::Term> {
        self.s.blanks();
        let start = self.s;
        match self.s.peek() {
            Some('0'..='9') => {
                let number = ring.number(&mut self.s)?;
                if self.s.peek() == Some('_') && self.s.has(Syntax::RING_SUBSCRIPTS) {
                    self.s.bump();
                    self.named_ring()?;
                }
                return Ok(number);
            }
            Some('.') if self.s.bytes().get(1).is_some_and(u8::is_ascii_digit) => return ring.number(&mut self.s),
            Some('(') => return self.group(ring, ['(', ')']),
            Some('{') if self.s.has(Syntax::TEX) => return self.group(ring, ['{', '}']),
            Some('\\')
                if self.s.has(Syntax::TEX)
                    && ["frac", "tfrac", "dfrac"].iter().any(|name| self.s.take_command(name)) =>
            {
                let dividend = self.group(ring, ['{', '}'])?;
                let (below, divisor) = (self.s, self.group(ring, ['{', '}'])?);
                return ring.quotient(dividend, divisor, below);
            }
            Some(sign @ ('%' | '\\')) if start.clone().symbol().is_none() => {
                self.s.bump();
                let Some(name) = self.s.name() else { return start.expected("a polynomial") };
                return start
                    .fail(format!("'{sign}{}' is a constant or a function, not a polynomial", shortened(name)));
            }
            _ => {}
        }
        self.s.take_any(&["sympy.", "sp."]);
        let Some(name) = self.s.symbol() else { return self.s.expected("a polynomial") };
        self.named(ring, name, start)
    }

    pub fn group<A: Algebra>(&mut self, ring: A, [open, close]: [char; 2]) -> Result<A::Term> {
        self.s.expect(open)?;
        let term = self.parenthesis(ring)?;
        self.s.expect(close).map(|()| term)
    }

    pub fn parenthesis<A: Algebra>(&mut self, ring: A) -> Result<A::Term> {
        let mut sum = A::Sum::default();
        self.nested(|reader| reader.sum(ring, &mut sum))?;
        ring.total(sum)
    }

    /// Reads something one level deeper.
    pub fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == MAX_DEPTH {
            return Err(Error::Limit(format!("parentheses are nested past the limit of {MAX_DEPTH}")));
        }
        self.depth += 1;
        let result = read(self);
        self.depth -= 1;
        result
    }
}
