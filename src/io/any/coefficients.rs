//! What written rational functions need of their field, and that for Q and for a word-size prime.

use dashu_base::BitTest;
use dashu_int::UBig;

use super::table::Polynomial;
use crate::io::text::Scanner;
use crate::rational::{AnyMatrix, QMatrix, QPoly, Rational, Reducer, ensure_room, pace};
use crate::{Context, Error, Field, Result};

/// The bits of a power of a number.
const MAX_BITS: usize = 40_000_000;

/// The arithmetic of a field, and of its polynomials.
pub(super) trait CoefficientField: Copy {
    type Element: Clone;
    type Poly: Polynomial;

    /// `None` if the characteristic divides the denominator.
    fn element(self, c: Rational) -> Option<Self::Element>;
    /// The element that a number in a list of coefficients stands for, which is as in [`Self::element`] unless the field is an
    /// extension. The list is of the numbers of elements if `has_numbers`.
    fn listed(self, c: Rational, _has_numbers: bool, _at: Scanner) -> Result<Option<Self::Element>> {
        Ok(self.element(c))
    }
    fn generator(self) -> Option<Self::Element> {
        None
    }
    fn zero(self) -> Self::Element;
    fn one(self) -> Self::Element;
    fn is_zero(self, c: &Self::Element) -> bool;
    fn negated(self, c: Self::Element) -> Self::Element;
    fn inverse(self, c: Self::Element) -> Self::Element;
    fn plus(self, a: &Self::Element, b: &Self::Element) -> Result<Self::Element>;
    fn times(self, a: &Self::Element, b: &Self::Element) -> Result<Self::Element>;
    fn power(self, c: Self::Element, exponent: usize) -> Result<Self::Element>;

    fn poly(self, coefficients: &[Self::Element]) -> Result<Self::Poly>;
    /// The coefficient of a constant that is not zero.
    fn constant_of(self, poly: &Self::Poly) -> Result<Self::Element>;
    fn sum(self, f: &Self::Poly, g: &Self::Poly) -> Result<Self::Poly>;
    fn product(self, f: &Self::Poly, g: &Self::Poly) -> Result<Self::Poly>;
    /// About the bits of a coefficient of a power.
    fn bits_of_power(self, base: &Self::Poly, exponent: usize) -> usize;

    fn matrix(self, shape: [usize; 2], entry: &dyn Fn(usize, usize) -> Result<Self::Poly>) -> Result<AnyMatrix>;
    /// What a message adds to the word zero.
    fn where_zero(self) -> String;
}

impl Polynomial for QPoly {
    fn len(&self) -> usize {
        Self::len(self)
    }

    fn is_one(&self) -> bool {
        Self::is_one(self)
    }
}

/// Q, or else a prime field whose elements are integers below the prime.
#[derive(Clone, Copy)]
pub(super) struct Rationals(pub Option<Field>);

impl Rationals {
    /// For a number whose denominator the prime does not divide.
    fn reduced_number(self, c: Rational) -> Rational {
        self.element(c).expect("the denominator is a unit")
    }

    /// For integers only, if there is a prime.
    fn reduced(self, poly: QPoly) -> Result<QPoly> {
        let Some(reducer) = self.0.map(Reducer::new) else { return Ok(poly) };
        QPoly::new(poly.numerators().iter().map(|c| reducer.of(&c).into()).collect(), UBig::ONE)
    }
}

impl CoefficientField for Rationals {
    type Element = Rational;
    type Poly = QPoly;

    fn element(self, c: Rational) -> Option<Rational> {
        let is_reduced =
            |field: Field| c.denominator().is_one() && u64::try_from(c.numerator()).is_ok_and(|c| c < field.modulus());
        match self.0 {
            Some(field) if !is_reduced(field) => Reducer::new(field).of_fraction(&c).map(Into::into),
            _ => Some(c),
        }
    }

    fn zero(self) -> Rational {
        Rational::default()
    }

    fn one(self) -> Rational {
        Rational::ONE
    }

    fn is_zero(self, c: &Rational) -> bool {
        c.is_zero()
    }

    fn negated(self, c: Rational) -> Rational {
        self.reduced_number(c.negated())
    }

    fn inverse(self, c: Rational) -> Rational {
        self.reduced_number(c.inverse())
    }

    fn plus(self, a: &Rational, b: &Rational) -> Result<Rational> {
        a.plus(b).map(|sum| self.reduced_number(sum))
    }

    fn times(self, a: &Rational, b: &Rational) -> Result<Rational> {
        a.times(b).map(|product| self.reduced_number(product))
    }

    fn power(self, c: Rational, exponent: usize) -> Result<Rational> {
        if let Some(field) = self.0 {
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

    fn poly(self, coefficients: &[Rational]) -> Result<QPoly> {
        QPoly::from_coefficients(coefficients)
    }

    fn constant_of(self, poly: &QPoly) -> Result<Rational> {
        Rational::new(poly.numerators().get(0).into_owned(), poly.denominator().clone())
    }

    fn sum(self, f: &QPoly, g: &QPoly) -> Result<QPoly> {
        self.reduced(f.plus(g)?)
    }

    fn product(self, f: &QPoly, g: &QPoly) -> Result<QPoly> {
        let product = Context::new().over_q().mul(&QMatrix::single(f.clone()), &QMatrix::single(g.clone()))?;
        self.reduced(product.at(0, 0).clone())
    }

    fn bits_of_power(self, base: &QPoly, exponent: usize) -> usize {
        if self.0.is_some() { 64 } else { base.bits().saturating_mul(exponent) }
    }

    fn matrix(self, shape: [usize; 2], entry: &dyn Fn(usize, usize) -> Result<QPoly>) -> Result<AnyMatrix> {
        let m = QMatrix::compute(shape, entry)?;
        Ok(if let Some(field) = self.0 { m.reduce(field)?.into() } else { m.packed()?.into() })
    }

    fn where_zero(self) -> String {
        self.0.map_or(String::new(), |field| format!(" modulo {}", field.modulus()))
    }
}
