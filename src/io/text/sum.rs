//! The arithmetic of written polynomials, in time about linear in the text and the result.
//!
//! Sums stay lists of monomials while those are few for their degree, and products are multiplied out in a
//! balanced tree.

use super::algebra::{Algebra, Sink};
use super::number::residue;
use super::{Scanner, Store};
use crate::runtime::limits::{check_degree, scratch};
use crate::{Error, Field, PolyMatrix, Result};

/// This many monomials are always few.
const FEW: usize = 16;
/// More are few if the degree is this many times their number.
const SPARSE: usize = 4;

/// A parenthesis: monomials, plus coefficients once there are too many of those.
#[derive(Default)]
pub struct Sum {
    monomials: Vec<(usize, u64)>,
    dense: Option<Box<Store<'static>>>,
    /// The highest power that has been added.
    degree: usize,
}

/// c·x^power, times a sum.
pub struct Term {
    pub c: u64,
    pub power: usize,
    sum: Option<Box<Sum>>,
}

/// A product of terms.
pub struct Product {
    /// It has the last sum.
    term: Term,
    /// The sums before that, each of more than twice the degree of the next.
    earlier: Vec<Sum>,
}

/// Where monomials are added up.
pub trait Monomials {
    fn monomial(&mut self, field: Field, power: usize, c: u64) -> Result<()>;
}

impl<T: Monomials> Sink<Field> for T {
    #[inline]
    fn term(&mut self, field: Field, term: Term) -> Result<()> {
        let Some(sum) = term.sum else { return self.monomial(field, term.power, term.c) };
        sum.terms()
            .try_for_each(|(power, c)| self.monomial(field, power.saturating_add(term.power), field.0.mul(c, term.c)))
    }
}

impl Monomials for Store<'_> {
    #[inline]
    fn monomial(&mut self, field: Field, power: usize, c: u64) -> Result<()> {
        self.add(field, power, c)
    }
}

impl Monomials for Sum {
    fn monomial(&mut self, field: Field, power: usize, c: u64) -> Result<()> {
        if c == 0 {
            return Ok(());
        }
        check_degree(power)?;
        self.degree = self.degree.max(power);
        if !is_few(self.monomials.len() + 1, self.degree) {
            return self.dense.get_or_insert_default().add(field, power, c);
        }
        self.monomials.try_reserve(1).map_err(|_| Error::Limit("out of memory for the terms of a sum".into()))?;
        self.monomials.push((power, c));
        Ok(())
    }
}

fn is_few(count: usize, degree: usize) -> bool {
    count <= FEW.max(degree / SPARSE)
}

impl Sum {
    /// The coefficients of a 1×1 matrix.
    pub fn of(poly: &PolyMatrix) -> Result<Self> {
        let mut sum = Self::default();
        let mut terms = poly.at(0, 0).iter().enumerate().rev();
        terms.try_for_each(|(power, c)| sum.monomial(poly.field(), power, c)).map(|()| sum)
    }

    /// Its monomials, with the highest of the coefficients first so that room is made once.
    fn terms(&self) -> impl Iterator<Item = (usize, u64)> {
        let dense = self.dense.iter().flat_map(|store| store.open().iter().copied().enumerate().rev());
        dense.chain(self.monomials.iter().copied())
    }

    /// As a 1×1 matrix.
    pub fn expand(&self, field: Field) -> Result<PolyMatrix> {
        let fill = |_, _, out: &mut [u64]| self.terms().for_each(|(power, c)| out[power] = field.0.add(out[power], c));
        PolyMatrix::build(field, [1, 1], |_, _| self.degree + 1, fill)
    }

    fn times(&self, field: Field, other: &Self) -> Result<Self> {
        let (count, degree) = (self.monomials.len().saturating_mul(other.monomials.len()), self.degree + other.degree);
        check_degree(degree)?;
        if self.dense.is_some() || other.dense.is_some() || !is_few(count, degree) {
            return Self::of(&self.expand(field)?.mul(&other.expand(field)?)?);
        }
        let mut product = Self::default();
        for (&(i, a), &(j, b)) in self.monomials.iter().flat_map(|a| other.monomials.iter().map(move |b| (a, b))) {
            product.monomial(field, i + j, field.0.mul(a, b))?;
        }
        Ok(product)
    }
}

impl Term {
    #[inline]
    pub fn monomial(c: u64, power: usize) -> Self {
        Self { c, power, sum: None }
    }

    /// A sum, as a monomial if it is one.
    pub fn of(sum: Sum) -> Self {
        match sum.monomials[..] {
            [] => Self::monomial(0, 0),
            [(power, c)] => Self::monomial(c, power),
            _ => Self { c: 1, power: 0, sum: Some(Box::new(sum)) },
        }
    }

    pub fn pow(self, field: Field, exponent: usize) -> Result<Self> {
        let sum = match self.sum {
            Some(sum) if exponent > 0 => {
                let base = sum.expand(field)?;
                let degree = base.degree().unwrap_or(0).saturating_mul(exponent);
                check_degree(degree)?;
                // Fail before the work, not at its last and largest step.
                drop(scratch([degree, 4])?);
                let step = |power: PolyMatrix, bit| {
                    let square = power.mul(&power)?;
                    if exponent >> bit & 1 == 1 { square.mul(&base) } else { Ok(square) }
                };
                Some(Box::new(Sum::of(&(0..exponent.ilog2()).rev().try_fold(base.clone(), step)?)?))
            }
            _ => None,
        };
        let c = if self.c == 1 { 1 } else { field.0.pow(self.c, exponent as u64) };
        Ok(Self { c, power: self.power.saturating_mul(exponent), sum })
    }
}

impl Product {
    pub fn times(&mut self, field: Field, factor: Term) -> Result<()> {
        self.term.c = if factor.c == 1 { self.term.c } else { field.0.mul(self.term.c, factor.c) };
        self.term.power = self.term.power.saturating_add(factor.power);
        let Some(mut sum) = factor.sum else { return Ok(()) };
        self.earlier.extend(self.term.sum.take().map(|last| *last));
        while let Some(last) = self.earlier.pop_if(|last| last.degree <= 2 * sum.degree) {
            *sum = last.times(field, &sum)?;
        }
        self.term.sum = Some(sum);
        Ok(())
    }

    pub fn finish(mut self, field: Field) -> Result<Term> {
        if let Some(sum) = &mut self.term.sum {
            for earlier in self.earlier.iter().rev() {
                **sum = earlier.times(field, sum)?;
            }
        }
        Ok(self.term)
    }
}

impl Algebra for Field {
    type Term = Term;
    type Sum = Sum;
    type Product = Product;
    const HAS_FRACTIONS: bool = false;

    #[inline]
    fn monomial(self, digits: &[u8], power: usize) -> Term {
        Term::monomial(if digits.is_empty() { 1 } else { residue(self, 0, digits) }, power)
    }

    fn integer(self, value: i128) -> Term {
        Term::monomial(value.rem_euclid(self.modulus().into()) as u64, 0)
    }

    fn number(self, s: &mut Scanner) -> Result<Term> {
        s.number(self).map(|number| Term::monomial(number, 0))
    }

    fn named(self, poly: &PolyMatrix) -> Result<Term> {
        Sum::of(poly).map(Term::of)
    }

    #[inline]
    fn negated(self, term: Term) -> Term {
        Term { c: self.0.neg(term.c), ..term }
    }

    fn pow(self, term: Term, exponent: usize) -> Result<Term> {
        term.pow(self, exponent)
    }

    fn reciprocal(self, divisor: Term, start: Scanner) -> Result<Term> {
        let mut sum = Sum::default();
        sum.term(self, divisor)?;
        start.fail_unless_exact(match *sum.expand(self)?.at(0, 0).within(0..2).to_words() {
            [] => format!("the denominator is zero modulo {}", self.modulus()),
            [c] => return Ok(Term::monomial(self.0.inv(c), 0)),
            _ => "this divides by a polynomial; entries must be polynomials, not rational functions".into(),
        })
    }

    fn is_fraction(self, _: &Term) -> bool {
        false
    }

    fn total(self, sum: Sum) -> Result<Term> {
        Ok(Term::of(sum))
    }

    fn start(self, term: Term) -> Product {
        Product { term, earlier: Vec::new() }
    }

    fn times(self, product: &mut Product, factor: Term) -> Result<()> {
        product.times(self, factor)
    }

    fn finish(self, product: Product) -> Result<Term> {
        product.finish(self)
    }
}
