//! Polynomials as people write them. Sums of monomials go straight into the matrix; only products
//! and powers of sums are multiplied out.

use super::parser::Parser;
use super::scanner::superscript;
use super::store::Store;
use crate::limits::check_degree;
use crate::{Context, Error, Field, PolyMatrix, Result};

/// The deepest nesting of parentheses.
const MAX_DEPTH: usize = 200;

/// A parenthesis: monomials, plus a 1×1 matrix for whatever had to be multiplied out.
#[derive(Default)]
struct Sum {
    monomials: Vec<(usize, u64)>,
    dense: Option<PolyMatrix>,
}

/// c·x^power, times a sum.
struct Term {
    c: u64,
    power: usize,
    sum: Option<Box<Sum>>,
}

/// Where the terms of a sum go.
trait Sink {
    fn monomial(&mut self, field: Field, power: usize, c: u64) -> Result<()>;
    fn dense(&mut self, power: usize, poly: &PolyMatrix) -> Result<()>;

    #[inline]
    fn term(&mut self, field: Field, term: Term) -> Result<()> {
        let Some(sum) = term.sum else { return self.monomial(field, term.power, term.c) };
        for (power, c) in sum.monomials {
            self.monomial(field, power.saturating_add(term.power), field.0.mul(c, term.c))?;
        }
        sum.dense.map_or(Ok(()), |poly| {
            check_degree(poly.len().saturating_sub(1).saturating_add(term.power))?;
            self.dense(term.power, &poly.scale(term.c)?)
        })
    }
}

impl Sink for Store {
    #[inline]
    fn monomial(&mut self, field: Field, power: usize, c: u64) -> Result<()> {
        self.add(field, power, c)
    }

    fn dense(&mut self, power: usize, poly: &PolyMatrix) -> Result<()> {
        poly.at(0, 0).iter().enumerate().rev().try_for_each(|(k, &c)| self.add(poly.field(), power + k, c))
    }
}

impl Sink for Sum {
    fn monomial(&mut self, _: Field, power: usize, c: u64) -> Result<()> {
        if c != 0 {
            check_degree(power)?;
            self.monomials.try_reserve(1).map_err(|_| Error::Limit("out of memory for the terms of a sum".into()))?;
            self.monomials.push((power, c));
        }
        Ok(())
    }

    fn dense(&mut self, power: usize, poly: &PolyMatrix) -> Result<()> {
        let terms: Vec<_> = self.dense.iter().map(|old| (old, 0)).chain([(poly, power)]).collect();
        self.dense = Some(PolyMatrix::sum_shifted(&terms)?);
        Ok(())
    }
}

impl Sum {
    fn expand(self, field: Field) -> Result<PolyMatrix> {
        let dense = self.dense.as_ref().map_or(&[][..], |poly| poly.at(0, 0));
        let len = self.monomials.iter().map(|&(power, _)| power + 1).max().unwrap_or(0).max(dense.len());
        PolyMatrix::build(
            field,
            [1, 1],
            |_, _| len,
            |_, _, out| {
                out[..dense.len()].copy_from_slice(dense);
                self.monomials.iter().for_each(|&(power, c)| out[power] = field.0.add(out[power], c));
            },
        )
    }

    fn of(poly: PolyMatrix) -> Box<Self> {
        Box::new(Self { monomials: Vec::new(), dense: Some(poly) })
    }
}

impl Term {
    /// A sum, as a monomial if it is one.
    fn of(sum: Sum) -> Self {
        match (&sum.monomials[..], &sum.dense) {
            ([], None) => Self { c: 0, power: 0, sum: None },
            (&[(power, c)], None) => Self { c, power, sum: None },
            _ => Self { c: 1, power: 0, sum: Some(Box::new(sum)) },
        }
    }

    fn times(self, field: Field, other: Self) -> Result<Self> {
        let sum = match (self.sum, other.sum) {
            (Some(a), Some(b)) => Some(Sum::of(a.expand(field)?.mul(&b.expand(field)?)?)),
            (a, b) => a.or(b),
        };
        let c = if other.c == 1 { self.c } else { field.0.mul(self.c, other.c) };
        Ok(Self { c, power: self.power.saturating_add(other.power), sum })
    }

    fn pow(self, field: Field, exponent: usize) -> Result<Self> {
        let sum = match self.sum {
            Some(sum) if exponent > 0 => {
                let (base, context) = (sum.expand(field)?, Context::new());
                let degree = base.degree().unwrap_or(0).saturating_mul(exponent);
                check_degree(degree)?;
                // Fail before the work, not at its last and largest step.
                drop(crate::limits::scratch([degree, 4])?);
                let step = |power: PolyMatrix, bit| {
                    let square = context.mul(&power, &power)?;
                    if exponent >> bit & 1 == 1 { context.mul(&square, &base) } else { Ok(square) }
                };
                Some(Sum::of((0..exponent.ilog2()).rev().try_fold(base.clone(), step)?))
            }
            _ => None,
        };
        Ok(Self {
            c: if self.c == 1 { 1 } else { field.0.pow(self.c, exponent as u64) },
            power: self.power.saturating_mul(exponent),
            sum,
        })
    }
}

impl Parser<'_> {
    /// Reads one entry: a polynomial, or a list of coefficients.
    pub fn entry(&mut self) -> Result<()> {
        if self.s.eat('[') {
            return self.coefficient_list(']');
        }
        let mut store = std::mem::take(&mut self.store);
        let result = self.field().and_then(|field| self.sum(field, &mut store));
        self.store = store;
        result.and_then(|()| self.store.close())
    }

    /// Reads a polynomial that is no entry of the matrix.
    pub fn polynomial(&mut self) -> Result<PolyMatrix> {
        let (field, mut sum) = (self.field()?, Sum::default());
        self.sum(field, &mut sum)?;
        sum.expand(field)
    }

    /// Whether blanks end an entry here.
    fn separating(&self) -> bool {
        self.spaced && self.depth == 0
    }

    fn sum(&mut self, field: Field, sink: &mut impl Sink) -> Result<()> {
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
            let mut term = match self.monomial(field)? {
                Some(term) => term,
                None => self.product(field)?,
            };
            if negative {
                term.c = field.0.neg(term.c);
            }
            sink.term(field, term)?;

            let before = self.s;
            let blank = self.s.blanks();
            let Some(sign @ ('+' | '-')) = self.s.peek() else {
                self.s = before;
                return Ok(());
            };
            // Between blanks, "a - b" is one entry and "a -b" is two.
            let mut after = self.s;
            if blank && self.separating() && after.take(sign) && !after.blanks() {
                if sign == '+' {
                    return self
                        .s
                        .fail("it is ambiguous whether a new entry starts at this '+'; separate entries by commas");
                }
                self.s = before;
                return Ok(());
            }
        }
    }

    /// The usual term, c*x^k or a part of it, if a sign or a separator follows. Else reads nothing.
    #[inline]
    fn monomial(&mut self, field: Field) -> Result<Option<Term>> {
        let (start, variable) = (self.s.at, self.variable.unwrap_or("\0").as_bytes());
        let digits = self.s.digits();
        let c = if digits.is_empty() { 1 } else { super::parser::residue(field, 0, digits) };
        let (mut power, mut complete) = (0, !digits.is_empty());
        let star = usize::from(complete && self.s.bytes().first() == Some(&b'*'));
        let rest = &self.s.bytes()[star..];
        if (star == 1 || !complete)
            && self.variable.is_some()
            && rest.len() >= variable.len()
            && variable.iter().zip(rest).all(|(a, b)| a == b)
        {
            self.s.at += star + variable.len();
            (power, complete) = (1, true);
            if let [b'^', b'0'..=b'9', ..] = self.s.bytes() {
                self.s.at += 1;
                power = self.s.count()?;
            }
        }
        if complete && matches!(self.s.bytes(), [b' ', b'+' | b'-', ..] | [b'+' | b'-' | b',' | b']', ..]) {
            return Ok(Some(Term { c, power, sum: None }));
        }
        self.s.at = start;
        Ok(None)
    }

    fn product(&mut self, field: Field) -> Result<Term> {
        let mut term = self.power(field)?;
        loop {
            let before = self.s;
            let blank = self.s.blanks();
            let mut ahead = self.s;
            let factor = if self.s.take('*') {
                let negative = self.s.eat('-');
                let factor = self.power(field)?;
                Term { c: if negative { field.0.neg(factor.c) } else { factor.c }, ..factor }
            } else if self.s.take('/') {
                self.reciprocal(field)?
            } else if (ahead.take('(') || ahead.name().is_some_and(|name| name != "mod"))
                && !(blank && self.separating())
            {
                // 0x10 or 2x3 is more likely a slip than a product.
                if !blank
                    && before.text[..before.at].ends_with(|c: char| c.is_ascii_digit())
                    && ahead.text[..ahead.at].ends_with(|c: char| c.is_ascii_digit())
                {
                    return self.s.fail(
                        "a name with digits follows a number; write '*' between them, or '^' before an exponent",
                    );
                }
                self.power(field)?
            } else {
                self.s = before;
                return Ok(term);
            };
            term = term.times(field, factor)?;
        }
    }

    fn reciprocal(&mut self, field: Field) -> Result<Term> {
        self.s.blanks();
        let (start, mut sum) = (self.s, Sum::default());
        sum.term(field, self.power(field)?)?;
        match *sum.expand(field)?.at(0, 0) {
            [] => start.fail(format!("the denominator is zero modulo {}", field.modulus())),
            [c] => Ok(Term { c: field.0.inv(c), power: 0, sum: None }),
            _ => start.fail("this divides by a polynomial; entries must be polynomials, not rational functions"),
        }
    }

    fn power(&mut self, field: Field) -> Result<Term> {
        let base = self.atom(field)?;
        let (start, mut raised) = (self.s, None);
        while let Some(digit) = self.s.peek().and_then(superscript) {
            raised = Some(raised.unwrap_or(0usize).saturating_mul(10).saturating_add(digit));
            self.s.bump();
        }
        let mut after = self.s;
        after.blanks();
        if raised.is_none() && (after.take('^') || after.take_str("**")) {
            let close = if after.eat('(') { Some(')') } else { after.take('{').then_some('}') };
            if after.eat('-') {
                return start.fail("the power is negative; entries must be polynomials");
            }
            raised = Some(after.count()?);
            close.map_or(Ok(()), |close| after.expect(close))?;
            self.s = after;
        } else if self.s.peek() == Some('⁻') {
            return start.fail("the power is negative; entries must be polynomials");
        }
        match raised {
            None => Ok(base),
            Some(usize::MAX) => Err(Error::Limit("the exponent is past the limit of 2^30 on degrees".into())),
            Some(exponent) => base.pow(field, exponent),
        }
    }

    fn atom(&mut self, field: Field) -> Result<Term> {
        self.s.blanks();
        let start = self.s;
        if self.s.peek().is_some_and(|c| c.is_ascii_digit()) {
            return Ok(Term { c: self.number(field)?, power: 0, sum: None });
        }
        let name = self.s.name();
        if name.is_none_or(|name| matches!(name, "Mod" | "Poly")) && self.s.take('(') {
            let term = self.parenthesis(field)?;
            match name {
                Some("Mod") => self.s.expect(',').and_then(|()| self.modulus()).map(drop)?,
                Some(_) => self.remaining_arguments()?,
                None => {}
            }
            return self.s.expect(')').map(|()| term);
        }
        let Some(name) = name else { return self.s.expected("a polynomial") };
        // Blank or failed cells of a table must not pass for the variable.
        if ["nan", "na", "null", "none", "inf", "true", "false"].iter().any(|word| name.eq_ignore_ascii_case(word)) {
            return start.fail(format!("'{name}' is not a polynomial"));
        }
        match *self.variable.get_or_insert(name) {
            known if known == name => Ok(Term { c: 1, power: 1, sum: None }),
            known => start
                .fail(format!("there are two variables, '{known}' and '{name}'; entries must be polynomials in one")),
        }
    }

    fn parenthesis(&mut self, field: Field) -> Result<Term> {
        if self.depth == MAX_DEPTH {
            return Err(Error::Limit(format!("parentheses are nested past the limit of {MAX_DEPTH}")));
        }
        let mut sum = Sum::default();
        self.depth += 1;
        self.sum(field, &mut sum)?;
        self.depth -= 1;
        Ok(Term::of(sum))
    }

    /// Skips the last arguments of a call, up to its closing parenthesis, but heeds a `modulus=`.
    pub fn remaining_arguments(&mut self) -> Result<()> {
        let mut open = 0usize;
        self.s.blanks();
        if !matches!(self.s.peek(), Some(',' | ')')) {
            return self.s.expected("',' or ')'");
        }
        loop {
            match self.s.name() {
                Some("modulus") if self.s.eat('=') => drop(self.modulus()?),
                // Maple's shapes and fill values stand for entries that are not listed.
                Some(name @ ("shape" | "fill" | "scan"))
                    if !(self.s.eat('=') && self.s.eat('[') && self.s.eat(']')) =>
                {
                    return self.s.fail(format!("the option '{name}' is not supported; list all entries"));
                }
                Some(_) => {}
                None => {
                    match self.s.peek() {
                        None => return self.s.expected("')'"),
                        Some(')') if open == 0 => return Ok(()),
                        Some(')') => open -= 1,
                        Some('(') => open += 1,
                        _ => {}
                    }
                    self.s.bump();
                }
            }
        }
    }
}
