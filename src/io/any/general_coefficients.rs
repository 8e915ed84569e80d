//! The coefficients of written rational functions in an extension field, or modulo a long prime.

use dashu_base::UnsignedAbs;

use super::coefficients::CoefficientField;
use super::table::Polynomial;
use crate::Result;
use crate::finite::{FiniteField, FiniteMatrix};
use crate::io::text::Scanner;
use crate::rational::{AnyMatrix, Rational};
use crate::storage::element::Element;
use crate::storage::poly_matrix::Poly;

/// Its coefficients from the constant term up, without zeros at the end.
impl Polynomial for Vec<Element> {
    fn len(&self) -> usize {
        self[..].len()
    }

    fn is_one(&self) -> bool {
        *self == [Element::ONE]
    }
}

fn coefficients(poly: &Poly) -> Vec<Element> {
    (0..poly.len()).map(|power| poly.coefficient_at(0, 0, power)).collect()
}

impl CoefficientField for &FiniteField {
    type Element = Element;
    type Poly = Vec<Element>;

    fn element(self, c: Rational) -> Option<Element> {
        let (is_negative, (numerator, denominator)) = (c.is_negative(), c.into_parts());
        let (scalars, above, below) =
            (self.0.scalars(), self.residue(&numerator.unsigned_abs()), self.residue(&denominator));
        let magnitude = if below == Element::ONE {
            above
        } else {
            scalars.mul(&above, &scalars.inv(Some(&below).filter(|c| !c.is_zero())?))
        };
        Some(if is_negative { scalars.neg(&magnitude) } else { magnitude })
    }

    fn listed(self, c: Rational, has_numbers: bool, at: Scanner) -> Result<Option<Element>> {
        let is_integer = c.denominator().is_one();
        match self.polynomial() {
            Some(_) if has_numbers && (c.is_negative() || !is_integer) => at.fail(format!("{c} is outside the field, whose elements have numbers from 0 on")),
            Some(_) if has_numbers => FiniteField::element(self, c.numerator_words()).map(Some).or_else(|error| at.fail(error.to_string())),
            Some(_) if is_integer && c.numerator().unsigned_abs() >= self.characteristic().0 => at.fail(format!(
                "it is ambiguous whether {c} is an integer in the prime field or the number of an element, as in JSON; write a \
                 polynomial in the generator"
            )),
            _ => Ok(CoefficientField::element(self, c)),
        }
    }

    fn generator(self) -> Option<Element> {
        self.polynomial().and_then(|_| FiniteField::element(self, self.characteristic().words()).ok())
    }

    fn zero(self) -> Element {
        Element::ZERO
    }

    fn one(self) -> Element {
        Element::ONE
    }

    fn is_zero(self, c: &Element) -> bool {
        c.is_zero()
    }

    fn negated(self, c: Element) -> Element {
        self.0.scalars().neg(&c)
    }

    fn inverse(self, c: Element) -> Element {
        self.0.scalars().inv(&c)
    }

    fn plus(self, a: &Element, b: &Element) -> Result<Element> {
        Ok(if a.is_zero() { b.clone() } else { self.0.scalars().add(a, b) })
    }

    fn times(self, a: &Element, b: &Element) -> Result<Element> {
        Ok(if *a == Element::ONE { b.clone() } else { self.0.scalars().mul(a, b) })
    }

    fn power(self, c: Element, exponent: usize) -> Result<Element> {
        let (scalars, bits) =
            (self.0.scalars(), if c == Element::ONE { 0 } else { usize::BITS - exponent.leading_zeros() });
        (0..bits).rev().try_fold(Element::ONE, |power, bit| {
            let square = self.times(&power, &power)?;
            Ok(if exponent >> bit & 1 == 1 { scalars.mul(&square, &c) } else { square })
        })
    }

    fn poly(self, coefficients: &[Element]) -> Result<Vec<Element>> {
        Ok(coefficients[..coefficients.iter().rposition(|c| !c.is_zero()).map_or(0, |last| last + 1)].to_vec())
    }

    fn constant_of(self, poly: &Vec<Element>) -> Result<Element> {
        Ok(poly[0].clone())
    }

    fn sum(self, f: &Vec<Element>, g: &Vec<Element>) -> Result<Vec<Element>> {
        Poly::with_coefficients(&self.0, f)?.add(&Poly::with_coefficients(&self.0, g)?).map(|sum| coefficients(&sum))
    }

    fn product(self, f: &Vec<Element>, g: &Vec<Element>) -> Result<Vec<Element>> {
        Poly::with_coefficients(&self.0, f)?
            .mul(&Poly::with_coefficients(&self.0, g)?)
            .map(|product| coefficients(&product))
    }

    fn bits_of_power(self, _: &Vec<Element>, _: usize) -> usize {
        64 * self.0.words()
    }

    fn matrix(self, shape: [usize; 2], entry: &dyn Fn(usize, usize) -> Result<Vec<Element>>) -> Result<AnyMatrix> {
        FiniteMatrix::from_elements(self, shape, &mut |i, j| entry(i, j)).map(Into::into)
    }

    fn where_zero(self) -> String {
        format!(" in {self:?}")
    }
}
