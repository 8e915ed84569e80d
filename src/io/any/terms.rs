//! The arithmetic of written rational functions, over Q or over a prime field.
//!
//! Monomials stay monomials, and all else is added and multiplied in balanced trees. No gcd is taken.

use dashu_base::BitTest;
use dashu_int::{IBig, UBig};

use super::numbers;
use super::table::{Table, Value};
use crate::io::text::{Algebra, Scanner, Sink};
use crate::rational::{QMatrix, QPoly, Rational, Reducer, ensure_room, pace};
use crate::runtime::limits::check_degree;
use crate::{Context, Error, Field, PolyMatrix, Result};

/// The bits of a power of a number.
const MAX_BITS: usize = 40_000_000;

/// c·x^power, times a value.
pub(super) struct Term {
    c: Rational,
    power: i64,
    value: Option<Value>,
}

impl Term {
    fn constant(c: Rational) -> Self {
        Self { c, power: 0, value: None }
    }

    pub fn of(value: Value) -> Self {
        Self { c: Rational::ONE, power: 0, value: Some(value) }
    }
}

#[derive(Default)]
pub(super) struct Sum {
    monomials: Vec<(i64, Rational)>,
    values: Vec<Value>,
}

#[derive(Clone, Copy)]
pub(super) struct Functions<'a> {
    /// `None` is Q. Otherwise the coefficients are integers below the prime.
    pub field: Option<Field>,
    pub exact_decimals: bool,
    pub table: &'a Table,
}

fn by_halves(values: &[Value], join: &impl Fn(&Value, &Value) -> Result<Value>) -> Result<Value> {
    let (low, high) = values.split_at(values.len() / 2);
    if low.is_empty() { Ok(high[0].clone()) } else { join(&by_halves(low, join)?, &by_halves(high, join)?) }
}

impl Functions<'_> {
    /// A number as a term, which is undefined if the prime divides its denominator.
    pub fn constant(self, c: Rational) -> Term {
        match self.field {
            Some(field)
                if !c.denominator().is_one() || !u64::try_from(c.numerator()).is_ok_and(|c| c < field.modulus()) =>
            {
                Reducer::new(field)
                    .of_fraction(&c)
                    .map_or_else(|| Term::of(Value::undefined()), |c| Term::constant(c.into()))
            }
            _ => Term::constant(c),
        }
    }

    /// For integers only, if there is a prime.
    fn reduced(self, poly: QPoly) -> Result<QPoly> {
        let Some(reducer) = self.field.map(Reducer::new) else { return Ok(poly) };
        QPoly::new(poly.numerators().iter().map(|c| reducer.of(c).into()).collect(), UBig::ONE)
    }

    fn mul(self, f: &QPoly, g: &QPoly) -> Result<QPoly> {
        if f.is_one() || g.is_one() {
            return Ok(if f.is_one() { g } else { f }.clone());
        }
        let product = Context::new().over_q().mul(&QMatrix::single(f.clone()), &QMatrix::single(g.clone()))?;
        self.reduced(product.at(0, 0).clone())
    }

    /// The product f·g, or f if there is no g.
    fn mul_by(self, f: &QPoly, g: Option<&QPoly>) -> Result<QPoly> {
        g.map_or_else(|| Ok(f.clone()), |g| self.mul(f, g))
    }

    fn denominator_of(self, a: &Value, b: &Value) -> Result<Option<QPoly>> {
        let both = a.denominator.as_ref().map(|d| self.mul_by(d, b.denominator.as_ref())).transpose()?;
        Ok(both.or_else(|| b.denominator.clone()))
    }

    fn product(self, a: &Value, b: &Value) -> Result<Value> {
        Ok(Value { numerator: self.mul(&a.numerator, &b.numerator)?, denominator: self.denominator_of(a, b)? })
    }

    fn plus(self, a: &Value, b: &Value) -> Result<Value> {
        if a.denominator == b.denominator {
            return Ok(Value { numerator: self.reduced(a.numerator.plus(&b.numerator)?)?, ..a.clone() });
        }
        let part = |own: &Value, other: &Value| self.mul_by(&own.numerator, other.denominator.as_ref());
        Ok(Value { numerator: self.reduced(part(a, b)?.plus(&part(b, a)?)?)?, denominator: self.denominator_of(a, b)? })
    }

    /// The sum of some monomials, whose powers may be negative.
    fn laurent(self, monomials: &[(i64, Rational)]) -> Result<Value> {
        let terms = monomials.iter().filter(|(_, c)| !c.is_zero());
        let (low, high) = terms.clone().fold((0, 0), |(low, high), &(power, _)| (power.min(low), power.max(high)));
        let len = high.abs_diff(low) as usize;
        check_degree(len).and_then(|()| ensure_room(4 * len, 0))?;
        let mut coefficients = vec![Rational::default(); len + 1];
        for (power, c) in terms {
            let sum = &mut coefficients[(power - low) as usize];
            *sum = sum.plus(c)?;
        }
        // Negative powers may have cancelled.
        let skipped = coefficients.iter().take(-low as usize).take_while(|c| c.is_zero()).count();
        let mut power = vec![IBig::ZERO; -low as usize - skipped];
        let denominator = (!power.is_empty()).then(|| {
            power.push(IBig::ONE);
            QPoly::new(power, UBig::ONE)
        });
        let numerator = self.reduced(QPoly::from_coefficients(&coefficients[skipped..])?)?;
        Ok(Value { numerator, denominator: denominator.transpose()? })
    }

    pub fn expand(self, Term { c, power, value }: Term) -> Result<Value> {
        let monomial = self.laurent(&[(power, c)])?;
        value.map_or_else(|| Ok(monomial.clone()), |value| self.product(&monomial, &value))
    }

    fn number_pow(self, c: Rational, exponent: usize) -> Result<Rational> {
        if let Some(field) = self.field {
            return Ok(field.0.pow(Reducer::new(field).of(c.numerator()), exponent as u64).into());
        }
        let bits = c.numerator().bit_len().max(c.denominator().bit_len()) - 1;
        if bits.saturating_mul(exponent) > MAX_BITS {
            return Err(Error::Limit("a power is past the limit of 40 million bits".into()));
        }
        let exponent = if bits == 0 { exponent.min(2 + exponent % 2) } else { exponent };
        ensure_room(2, (bits + 1) * exponent).and_then(|()| pace((bits + 1) * exponent))?;
        Ok(c.pow(exponent))
    }

    fn poly_pow(self, base: &QPoly, exponent: usize) -> Result<QPoly> {
        let degree = base.len().saturating_sub(1).saturating_mul(exponent);
        check_degree(degree)?;
        // Fail before the work, not at its last and largest step.
        let height = base.numerators().iter().map(BitTest::bit_len).max().unwrap_or(0);
        ensure_room(2 * (degree + 1), if self.field.is_some() { 64 } else { height.saturating_mul(exponent) })?;
        (0..exponent.ilog2()).rev().try_fold(base.clone(), |power, bit| {
            self.mul_by(&self.mul(&power, &power)?, (exponent >> bit & 1 == 1).then_some(base))
        })
    }
}

impl<'a> Sink<Functions<'a>> for Sum {
    fn term(&mut self, functions: Functions<'a>, term: Term) -> Result<()> {
        match term.value {
            None => self.monomials.push((term.power, term.c)),
            Some(_) => self.values.push(functions.expand(term)?),
        }
        Ok(())
    }
}

impl Algebra for Functions<'_> {
    type Term = Term;
    type Sum = Sum;
    /// The monomial, and the other factors.
    type Product = (Term, Vec<Value>);
    const HAS_FRACTIONS: bool = true;

    fn monomial(self, digits: &[u8], power: usize) -> Term {
        let c = if digits.is_empty() { Rational::ONE } else { Rational::integer(numbers::natural(digits).into()) };
        Term { power: power.try_into().unwrap_or(i64::MAX), ..self.constant(c) }
    }

    fn integer(self, value: i128) -> Term {
        self.constant(value.into())
    }

    fn number(self, s: &mut Scanner) -> Result<Term> {
        numbers::number(s, self.exact_decimals).map(|c| self.constant(c))
    }

    fn named(self, poly: &PolyMatrix) -> Result<Term> {
        Ok(Term::of(self.table.value(poly.at(0, 0))))
    }

    fn negated(self, term: Term) -> Term {
        Term { c: self.constant(term.c.negated()).c, ..term }
    }

    fn pow(self, Term { c, power, value }: Term, exponent: usize) -> Result<Term> {
        let value = match value {
            Some(value) if value.is_undefined() => Some(value),
            Some(Value { numerator, denominator }) if exponent > 0 => Some(Value {
                numerator: self.poly_pow(&numerator, exponent)?,
                denominator: denominator.map(|poly| self.poly_pow(&poly, exponent)).transpose()?,
            }),
            _ => None,
        };
        let power = power.saturating_mul(exponent.try_into().unwrap_or(i64::MAX));
        check_degree(power.unsigned_abs() as usize)?;
        Ok(Term { c: self.number_pow(c, exponent)?, power, value })
    }

    fn reciprocal(self, Term { mut c, power, value }: Term, start: Scanner) -> Result<Term> {
        let is_zero =
            c.is_zero() || value.as_ref().is_some_and(|value| value.numerator.is_zero() || value.is_undefined());
        if is_zero || power != 0 || value.is_some() {
            self.table.note_division(start);
        }
        if is_zero {
            return Ok(Term::of(Value::undefined()));
        }
        let mut inverse = None;
        if let Some(Value { numerator, denominator }) = value {
            let is_constant = numerator.len() == 1;
            if is_constant {
                c = c.times(&Rational::new(numerator.numerators()[0].clone(), numerator.denominator().clone())?)?;
            }
            let above = denominator.map_or_else(QPoly::one, Ok)?;
            inverse = Some(Value { numerator: above, denominator: (!is_constant).then_some(numerator) });
        }
        Ok(Term { c: self.constant(c.inverse()).c, power: -power, value: inverse })
    }

    fn is_fraction(self, term: &Term) -> bool {
        term.power < 0 || term.value.as_ref().is_some_and(|value| value.denominator.is_some())
    }

    fn total(self, Sum { mut monomials, mut values }: Sum) -> Result<Term> {
        if let ([_], []) = (&monomials[..], &values[..])
            && let Some((power, c)) = monomials.pop()
        {
            return Ok(Term { c, power, value: None });
        }
        if !monomials.is_empty() || values.is_empty() {
            values.push(self.laurent(&monomials)?);
        }
        by_halves(&values, &|a, b| self.plus(a, b)).map(Term::of)
    }

    fn start(self, mut factor: Term) -> Self::Product {
        let values = factor.value.take().into_iter().collect();
        (factor, values)
    }

    fn times(self, (monomial, values): &mut Self::Product, factor: Term) -> Result<()> {
        [monomial.power, factor.power].iter().try_for_each(|power| check_degree(power.unsigned_abs() as usize))?;
        (monomial.c, monomial.power) = (self.constant(factor.c.times(&monomial.c)?).c, monomial.power + factor.power);
        values.extend(factor.value);
        Ok(())
    }

    fn finish(self, (monomial, values): Self::Product) -> Result<Term> {
        let value = (!values.is_empty()).then(|| by_halves(&values, &|a, b| self.product(a, b))).transpose()?;
        Ok(Term { value, ..monomial })
    }
}

impl Sum {
    /// Adds a number times a power.
    pub fn push(&mut self, functions: Functions, power: usize, c: Term) -> Result<()> {
        self.term(functions, Term { power: power as i64, ..c })
    }
}
