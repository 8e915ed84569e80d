//! The arithmetic of written rational functions, over any field.
//!
//! Monomials stay monomials, and all else is added and multiplied in balanced trees. No gcd is taken.

use super::coefficients::CoefficientField;
use super::numbers;
use super::table::{Polynomial, Table, Value};
use crate::io::text::{Algebra, Scanner, Sink};
use crate::rational::{Rational, ensure_room};
use crate::runtime::limits::check_degree;
use crate::{PolyMatrix, Result};

type Function<F> = Value<<F as CoefficientField>::Poly>;

/// c·x^power, times a value.
pub(super) struct Term<F: CoefficientField> {
    c: F::Element,
    power: i64,
    value: Option<Function<F>>,
}

pub(super) struct Sum<F: CoefficientField> {
    monomials: Vec<(i64, F::Element)>,
    values: Vec<Function<F>>,
}

impl<F: CoefficientField> Default for Sum<F> {
    fn default() -> Self {
        Self { monomials: Vec::new(), values: Vec::new() }
    }
}

pub(super) struct Functions<'a, F: CoefficientField> {
    pub field: F,
    pub exact_decimals: bool,
    pub table: &'a Table<F::Poly>,
}

impl<F: CoefficientField> Clone for Functions<'_, F> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<F: CoefficientField> Copy for Functions<'_, F> {}

fn by_halves<T: Clone>(values: &[T], join: &impl Fn(&T, &T) -> Result<T>) -> Result<T> {
    let (low, high) = values.split_at(values.len() / 2);
    if low.is_empty() { Ok(high[0].clone()) } else { join(&by_halves(low, join)?, &by_halves(high, join)?) }
}

impl<F: CoefficientField> Functions<'_, F> {
    pub fn term_of(self, value: Function<F>) -> Term<F> {
        Term { c: self.field.one(), power: 0, value: Some(value) }
    }

    /// An element as a term, which is undefined without one.
    pub fn constant(self, c: Option<F::Element>) -> Term<F> {
        c.map_or_else(|| self.term_of(Value::undefined()), |c| Term { c, power: 0, value: None })
    }

    fn mul(self, f: &F::Poly, g: &F::Poly) -> Result<F::Poly> {
        if f.is_one() || g.is_one() { Ok(if f.is_one() { g } else { f }.clone()) } else { self.field.product(f, g) }
    }

    /// The product f·g, or f if there is no g.
    fn mul_by(self, f: &F::Poly, g: Option<&F::Poly>) -> Result<F::Poly> {
        g.map_or_else(|| Ok(f.clone()), |g| self.mul(f, g))
    }

    fn denominator_of(self, a: &Function<F>, b: &Function<F>) -> Result<Option<F::Poly>> {
        let both = a.denominator.as_ref().map(|d| self.mul_by(d, b.denominator.as_ref())).transpose()?;
        Ok(both.or_else(|| b.denominator.clone()))
    }

    fn product(self, a: &Function<F>, b: &Function<F>) -> Result<Function<F>> {
        Ok(Value { numerator: self.mul(&a.numerator, &b.numerator)?, denominator: self.denominator_of(a, b)? })
    }

    fn plus(self, a: &Function<F>, b: &Function<F>) -> Result<Function<F>> {
        if a.denominator == b.denominator {
            return Ok(Value {
                numerator: self.field.sum(&a.numerator, &b.numerator)?,
                denominator: a.denominator.clone(),
            });
        }
        let part = |own: &Function<F>, other: &Function<F>| self.mul_by(&own.numerator, other.denominator.as_ref());
        Ok(Value { numerator: self.field.sum(&part(a, b)?, &part(b, a)?)?, denominator: self.denominator_of(a, b)? })
    }

    /// The sum of some monomials, whose powers may be negative.
    fn laurent(self, monomials: &[(i64, F::Element)]) -> Result<Function<F>> {
        let (field, terms) = (self.field, monomials.iter().filter(|(_, c)| !self.field.is_zero(c)));
        let (low, high) = terms.clone().fold((0, 0), |(low, high), &(power, _)| (power.min(low), power.max(high)));
        let len = high.abs_diff(low) as usize;
        check_degree(len).and_then(|()| ensure_room(4 * len, 0))?;
        let mut coefficients = vec![field.zero(); len + 1];
        for (power, c) in terms {
            let sum = &mut coefficients[(power - low) as usize];
            *sum = field.plus(sum, c)?;
        }
        // Negative powers may have cancelled.
        let skipped = coefficients.iter().take(-low as usize).take_while(|c| field.is_zero(c)).count();
        let mut power = vec![field.zero(); -low as usize - skipped];
        let denominator = (!power.is_empty()).then(|| {
            power.push(field.one());
            field.poly(&power)
        });
        Ok(Value { numerator: field.poly(&coefficients[skipped..])?, denominator: denominator.transpose()? })
    }

    pub fn expand(self, Term { c, power, value }: Term<F>) -> Result<Function<F>> {
        let monomial = self.laurent(&[(power, c)])?;
        value.map_or_else(|| Ok(monomial.clone()), |value| self.product(&monomial, &value))
    }

    fn poly_pow(self, base: &F::Poly, exponent: usize) -> Result<F::Poly> {
        let degree = base.len().saturating_sub(1).saturating_mul(exponent);
        check_degree(degree)?;
        // Fail before the work, not at its last and largest step.
        ensure_room(2 * (degree + 1), self.field.bits_of_power(base, exponent))?;
        (0..exponent.ilog2()).rev().try_fold(base.clone(), |power, bit| {
            self.mul_by(&self.mul(&power, &power)?, (exponent >> bit & 1 == 1).then_some(base))
        })
    }
}

impl<'a, F: CoefficientField> Sink<Functions<'a, F>> for Sum<F> {
    fn term(&mut self, functions: Functions<'a, F>, term: Term<F>) -> Result<()> {
        match term.value {
            None => self.monomials.push((term.power, term.c)),
            Some(_) => self.values.push(functions.expand(term)?),
        }
        Ok(())
    }
}

impl<F: CoefficientField> Algebra for Functions<'_, F> {
    type Term = Term<F>;
    type Sum = Sum<F>;
    /// The monomial, and the other factors.
    type Product = (Term<F>, Vec<Function<F>>);

    const HAS_FRACTIONS: bool = true;

    fn monomial(self, digits: &[u8], power: usize) -> Term<F> {
        let c = if digits.is_empty() { Rational::ONE } else { Rational::integer(numbers::natural(digits).into()) };
        Term { power: power.try_into().unwrap_or(i64::MAX), ..self.constant(self.field.element(c)) }
    }

    fn integer(self, value: i128) -> Term<F> {
        self.constant(self.field.element(value.into()))
    }

    fn number(self, s: &mut Scanner) -> Result<Term<F>> {
        numbers::number(s, self.exact_decimals).map(|c| self.constant(self.field.element(c)))
    }

    fn named(self, poly: &PolyMatrix) -> Result<Term<F>> {
        Ok(self.term_of(self.table.value(poly.at(0, 0).get(0))))
    }

    fn generator(self) -> Option<Term<F>> {
        Some(self.constant(Some(self.field.generator()?)))
    }

    fn negated(self, term: Term<F>) -> Term<F> {
        Term { c: self.field.negated(term.c), ..term }
    }

    fn pow(self, Term { c, power, value }: Term<F>, exponent: usize) -> Result<Term<F>> {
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
        Ok(Term { c: self.field.power(c, exponent)?, power, value })
    }

    fn reciprocal(self, Term { mut c, power, value }: Term<F>, start: Scanner) -> Result<Term<F>> {
        let is_zero = self.field.is_zero(&c)
            || value.as_ref().is_some_and(|value| value.numerator.len() == 0 || value.is_undefined());
        if is_zero || power != 0 || value.is_some() {
            self.table.note_division(start);
        }
        if is_zero {
            return Ok(self.constant(None));
        }
        let mut inverse = None;
        if let Some(Value { numerator, denominator }) = value {
            let is_constant = numerator.len() == 1;
            if is_constant {
                c = self.field.times(&c, &self.field.constant_of(&numerator)?)?;
            }
            let above = denominator.map_or_else(|| self.field.poly(&[self.field.one()]), Ok)?;
            inverse = Some(Value { numerator: above, denominator: (!is_constant).then_some(numerator) });
        }
        Ok(Term { c: self.field.inverse(c), power: -power, value: inverse })
    }

    fn is_fraction(self, term: &Term<F>) -> bool {
        term.power < 0 || term.value.as_ref().is_some_and(|value| value.denominator.is_some())
    }

    fn total(self, Sum { monomials, mut values }: Sum<F>) -> Result<Term<F>> {
        // A coefficient such as (a + 1) must not make its term a dense polynomial.
        if let ([(power, first), others @ ..], []) = (&monomials[..], &values[..])
            && others.iter().all(|(other, _)| other == power)
        {
            let c = others.iter().try_fold(first.clone(), |sum, (_, c)| self.field.plus(&sum, c))?;
            return Ok(Term { c, power: *power, value: None });
        }
        if !monomials.is_empty() || values.is_empty() {
            values.push(self.laurent(&monomials)?);
        }
        by_halves(&values, &|a, b| self.plus(a, b)).map(|value| self.term_of(value))
    }

    fn start(self, mut factor: Term<F>) -> Self::Product {
        let values = factor.value.take().into_iter().collect();
        (factor, values)
    }

    fn times(self, (monomial, values): &mut Self::Product, factor: Term<F>) -> Result<()> {
        [monomial.power, factor.power].iter().try_for_each(|power| check_degree(power.unsigned_abs() as usize))?;
        (monomial.c, monomial.power) = (self.field.times(&factor.c, &monomial.c)?, monomial.power + factor.power);
        values.extend(factor.value);
        Ok(())
    }

    fn finish(self, (monomial, values): Self::Product) -> Result<Term<F>> {
        let value = (!values.is_empty()).then(|| by_halves(&values, &|a, b| self.product(a, b))).transpose()?;
        Ok(Term { value, ..monomial })
    }
}

impl<F: CoefficientField> Sum<F> {
    /// Adds a number times a power.
    pub fn push(&mut self, functions: Functions<F>, power: usize, c: Term<F>) -> Result<()> {
        self.term(functions, Term { power: power as i64, ..c })
    }
}
