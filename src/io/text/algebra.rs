//! What the grammar of entries computes with.

use super::{Reader, Scanner};
use crate::io::named_field::NamedField;
use crate::io::{Format, ReadOptions};
use crate::{Error, PolyMatrix, Result};

/// A ring of entries. A prime [`Field`](crate::Field) is that of its polynomials.
pub trait Algebra: Copy {
    type Term;
    type Sum: Default + Sink<Self>;
    type Product;
    const HAS_FRACTIONS: bool;

    /// A number times a power of the variable. No digits are 1.
    fn monomial(self, digits: &[u8], power: usize) -> Self::Term;
    fn integer(self, value: i128) -> Self::Term;
    /// Reads a number without a sign.
    fn number(self, s: &mut Scanner) -> Result<Self::Term>;
    /// What [`Reader::polynomial`] has given.
    fn named(self, poly: &PolyMatrix) -> Result<Self::Term>;
    /// The generator of an extension field.
    fn generator(self) -> Option<Self::Term> {
        None
    }
    fn negated(self, term: Self::Term) -> Self::Term;
    fn pow(self, term: Self::Term, exponent: usize) -> Result<Self::Term>;
    /// The inverse of a divisor that starts at `start`.
    fn reciprocal(self, divisor: Self::Term, start: Scanner) -> Result<Self::Term>;
    /// Whether the variable is in its denominator.
    fn is_fraction(self, term: &Self::Term) -> bool;
    fn total(self, sum: Self::Sum) -> Result<Self::Term>;
    fn start(self, factor: Self::Term) -> Self::Product;
    fn times(self, product: &mut Self::Product, factor: Self::Term) -> Result<()>;
    fn finish(self, product: Self::Product) -> Result<Self::Term>;

    fn quotient(self, dividend: Self::Term, divisor: Self::Term, start: Scanner) -> Result<Self::Term> {
        let mut product = self.start(dividend);
        self.times(&mut product, self.reciprocal(divisor, start)?)?;
        self.finish(product)
    }
}

/// Where the terms of a sum go.
pub trait Sink<A: Algebra> {
    fn term(&mut self, algebra: A, term: A::Term) -> Result<()>;
}

/// The reader of entries that a [`PolyMatrix`] cannot hold: those over Q, over an extension field or over a long
/// prime, and those with denominators.
///
/// It keeps their values, and gives each a number, which is the same for equal ones; 0 and 1 are their own. The dialects
/// arrange these numbers as the constants of a matrix of labels.
pub trait Exact {
    fn expression(&self, reader: &mut Reader) -> Result<u64>;
    /// After the opening bracket.
    fn coefficient_list(&self, reader: &mut Reader) -> Result<u64>;
    /// A number with a sign, which may be a decimal, and its negative.
    fn constant(&self, reader: &mut Reader) -> Result<[u64; 2]>;
    /// Reads one factor of a product, and inverts it if it is a divisor.
    fn factor(&self, reader: &mut Reader, is_divisor: bool) -> Result<u64>;
    /// The first of two values over the second, for a fraction that starts at `start`.
    fn quotient(&self, reader: &Reader, parts: [u64; 2], start: Scanner) -> Result<u64>;
    fn minus_one(&self, reader: &Reader) -> Result<u64>;
    fn sum_of_products(&self, reader: &Reader, pairs: &mut dyn Iterator<Item = [u64; 2]>) -> Result<u64>;
    /// The coefficients of a polynomial that has been read modulo a word-size prime.
    fn residues(&self, number: u64) -> Option<Vec<u64>>;
    /// The field with the words of this characteristic and, for an extension, the coefficients of this polynomial.
    fn general_field(&self, _characteristic: &[u64], _polynomial: &[u64]) -> Result<NamedField> {
        Err(Error::InvalidArgument("an extension field or a modulus from 2^64 on needs the feature `fields`".into()))
    }
    /// Those two lists, for a field that [`Self::general_field`] has given. For any other they are empty.
    fn definition(&self, _field: NamedField) -> (Vec<u64>, Vec<u64>) {
        Default::default()
    }
    /// The field as a message names it.
    fn describe(&self, field: NamedField) -> String;
    fn conway_polynomial(&self, _p: u64, _degree: usize) -> Option<Vec<u64>> {
        None
    }
}

/// What a reader is given beside the text.
#[derive(Clone, Copy, Default)]
pub struct Given<'a> {
    pub field: Option<NamedField>,
    pub format: Option<Format>,
    pub variable: Option<&'a str>,
    /// The name of the generator of `field`, if that is an extension.
    pub generator: Option<&'a str>,
    /// Whether the integers in a list of coefficients are the numbers of elements, as in JSON.
    pub has_numbers: bool,
    pub exact_decimals: bool,
    pub exact: Option<&'a dyn Exact>,
}

impl<'a> From<&'a ReadOptions> for Given<'a> {
    fn from(options: &'a ReadOptions) -> Self {
        let ReadOptions { field, format, exact_decimals, .. } = *options;
        Self { field, format, variable: options.variable.as_deref(), exact_decimals, ..Self::default() }
    }
}
