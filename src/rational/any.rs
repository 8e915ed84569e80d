//! A matrix over any kind of field, whose entries may have denominators.

use super::matrix::QMatrix;
#[cfg(feature = "fields")]
use crate::finite::{FiniteField, FiniteMatrix};
use crate::runtime::error::ensure_shape;
use crate::storage::base_field::{BaseField, different_fields};
use crate::storage::fingerprint::{Describe, Hasher, describe_all};
use crate::{Error, PolyMatrix, Result};

/// A matrix of any kind that a file can hold. Its methods are the operations that take all kinds.
///
/// ```
/// use polmat::Context;
/// use polmat::rational::AnyMatrix;
///
/// let a: AnyMatrix = "modulus 0 [[1/t, 1], [1, 2/(t + 1)]]".parse()?;
/// let det = a.det(&Context::new())?;
/// assert_eq!(*det.numerators(), "modulus 0 [[2 - t - t^2]]".parse()?);
/// assert_eq!(*det.denominator(), "modulus 0 [[t + t^2]]".parse()?);
/// # Ok::<(), polmat::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum AnyMatrix {
    /// Polynomials over the field of a prime below 2^64.
    Prime(PolyMatrix),
    /// Polynomials over Q.
    Q(QMatrix),
    /// Rational functions over any field.
    Fractions(Fractions),
    /// Polynomials over an extension field, or over the field of a longer prime.
    #[cfg(feature = "fields")]
    Finite(FiniteMatrix),
}

/// A matrix of rational functions, each with its own denominator. They need not be in lowest terms, so compare two after
/// [`AnyMatrix::in_lowest_terms`].
#[derive(Clone, Debug, Eq)]
pub struct Fractions {
    parts: Box<[AnyMatrix; 2]>,
    /// Whether that is known.
    is_in_lowest_terms: bool,
}

impl PartialEq for Fractions {
    fn eq(&self, other: &Self) -> bool {
        self.parts == other.parts
    }
}

/// A matrix without denominators.
#[derive(Clone, Copy)]
pub(crate) enum Polynomials<'a> {
    /// Over any finite field.
    Finite(&'a PolyMatrix),
    Q(&'a QMatrix),
}

/// Two such, which are not over Q and a finite field.
#[derive(Clone, Copy)]
pub(crate) enum Pair<'a> {
    Finite(&'a PolyMatrix, &'a PolyMatrix),
    Q(&'a QMatrix, &'a QMatrix),
}

impl From<PolyMatrix> for AnyMatrix {
    #[inline]
    fn from(m: PolyMatrix) -> Self {
        #[cfg(feature = "fields")]
        if let BaseField::General(_) = m.base_field() {
            return Self::Finite(FiniteMatrix(m));
        }
        Self::Prime(m)
    }
}

/// A matrix over a prime below 2^64 becomes [`AnyMatrix::Prime`].
#[cfg(feature = "fields")]
impl From<FiniteMatrix> for AnyMatrix {
    fn from(m: FiniteMatrix) -> Self {
        m.0.into()
    }
}

impl From<QMatrix> for AnyMatrix {
    fn from(m: QMatrix) -> Self {
        Self::Q(m)
    }
}

impl Describe for AnyMatrix {
    fn describe(&self, hasher: &mut Hasher) {
        match self {
            Self::Prime(m) => describe_all(&[&"prime", m], hasher),
            #[cfg(feature = "fields")]
            Self::Finite(m) => describe_all(&[&"finite", &m.0], hasher),
            Self::Q(m) => describe_all(&[&"Q", m], hasher),
            Self::Fractions(m) => describe_all(&[&"fractions", m.numerators(), m.denominators()], hasher),
        }
    }
}

impl Fractions {
    /// The matrix of the numerators.
    pub fn numerators(&self) -> &AnyMatrix {
        &self.parts[0]
    }

    /// The matrix of the denominators.
    pub fn denominators(&self) -> &AnyMatrix {
        &self.parts[1]
    }

    pub(super) fn is_in_lowest_terms(&self) -> bool {
        self.is_in_lowest_terms
    }
}

impl AnyMatrix {
    /// Each entry of one matrix of polynomials over that of another. If all those are constants, the result has polynomials.
    pub fn fractions(numerators: Self, denominators: Self) -> Result<Self> {
        numerators.ensure_same_field(&denominators)?;
        let pair = Pair::of("a fraction", &numerators, &denominators)?;
        let ([m, n], [k, l]) = (numerators.shape(), denominators.shape());
        ensure_shape!((m, n) == (k, l), "the numerators are {m}×{n}, but the denominators {k}×{l}")?;
        if let Some((i, j)) = denominators.find(|len, _| len == 0) {
            return Err(Error::InvalidArgument(format!("{} has the denominator zero", entry_name(i, j))));
        }
        if denominators.find(|len, _| len > 1).is_some() {
            return Ok(Self::Fractions(Fractions {
                parts: Box::new([numerators, denominators]),
                is_in_lowest_terms: false,
            }));
        }
        match pair {
            Pair::Finite(a, b) => {
                let factors: Vec<_> = (0..m * n).map(|index| b.monic_factor(index / n, index % n)).collect();
                a.entrywise(|column| column.scale_rows(&factors)).map(Self::from)
            }
            Pair::Q(a, b) => {
                let entry = |i, j| {
                    let (factor, divisor) = b.at(i, j).monic_factor();
                    a.at(i, j).scaled(&factor, &divisor)
                };
                QMatrix::compute([m, n], entry).map(Self::Q)
            }
        }
    }

    /// Notes that each entry is in lowest terms, with a monic denominator.
    pub(super) fn known_in_lowest_terms(self) -> Self {
        let Self::Fractions(m) = self else { return self };
        Self::Fractions(Fractions { is_in_lowest_terms: true, ..m })
    }

    /// Applies an operation that only moves entries to the numerators and, if there are any, to the denominators.
    pub(crate) fn rearranged(&self, operation: &dyn Fn(&Self) -> Result<Self>) -> Result<Self> {
        let Self::Fractions(m) = self else { return operation(self) };
        let result = Self::fractions(operation(m.numerators())?, operation(m.denominators())?)?;
        Ok(if m.is_in_lowest_terms { result.known_in_lowest_terms() } else { result })
    }

    /// The matrix if it has no denominators, and else its numerators.
    #[inline]
    pub(crate) fn numerators(&self) -> Polynomials<'_> {
        match self {
            Self::Prime(m) => Polynomials::Finite(m),
            #[cfg(feature = "fields")]
            Self::Finite(m) => Polynomials::Finite(&m.0),
            Self::Q(m) => Polynomials::Q(m),
            Self::Fractions(m) => m.numerators().numerators(),
        }
    }

    /// Its field, unless that is Q.
    pub(crate) fn base_field(&self) -> Option<&BaseField> {
        if let Polynomials::Finite(m) = self.numerators() { Some(m.base_field()) } else { None }
    }

    /// Its field, unless that is Q.
    #[cfg(feature = "fields")]
    pub fn finite_field(&self) -> Option<FiniteField> {
        self.base_field().cloned().map(FiniteField)
    }

    /// The prime if it is below 2^64, or 0 for Q. For an extension field or a longer prime it is 1, which is no modulus.
    pub fn modulus(&self) -> u64 {
        match self.base_field() {
            Some(BaseField::Prime(field)) => field.modulus(),
            field => u64::from(field.is_some()),
        }
    }

    /// The numbers of rows and of columns.
    pub fn shape(&self) -> [usize; 2] {
        match self.numerators() {
            Polynomials::Finite(m) => [m.rows(), m.cols()],
            Polynomials::Q(m) => m.shape(),
        }
    }

    /// The first entry of a matrix of polynomials for which a test of its length, and of whether it is 1, holds.
    pub(crate) fn find(&self, test: impl Fn(usize, bool) -> bool) -> Option<(usize, usize)> {
        let [rows, cols] = self.shape();
        (0..rows).flat_map(|i| (0..cols).map(move |j| (i, j))).find(|&(i, j)| match self.numerators() {
            Polynomials::Finite(m) => test(m.at(i, j).len(), m.at(i, j).is_one()),
            Polynomials::Q(m) => test(m.at(i, j).len(), m.at(i, j).is_one()),
        })
    }

    pub(crate) fn ensure_same_field(&self, other: &Self) -> Result<()> {
        match (self.base_field(), other.base_field()) {
            (None, None) => Ok(()),
            (None, Some(field)) | (Some(field), None) => Err(different_fields(&"Q", field)),
            (Some(own), Some(other)) => own.ensure_same(other),
        }
    }
}

/// How a message names an entry.
pub(crate) fn entry_name(i: usize, j: usize) -> String {
    format!("the entry in row {} and column {}", i + 1, j + 1)
}

/// What a message says of the operations that take denominators.
pub(crate) const TAKE_FRACTIONS: &str =
    "rank, nullspace, rref, det, solve, inverse, smith, structure and products take rational functions";

impl<'a> Polynomials<'a> {
    /// The operand of an operation that takes no denominators.
    #[inline]
    pub fn of(operation: &str, m: &'a AnyMatrix) -> Result<Self> {
        match m {
            AnyMatrix::Fractions(m) => Err(needs_polynomials(operation, m)),
            _ => Ok(m.numerators()),
        }
    }

    /// A matrix with the same degrees and the same monic entries, for what depends on nothing else.
    pub fn degrees(self) -> Result<PolyMatrix> {
        match self {
            Self::Finite(m) => Ok(m.clone()),
            Self::Q(m) => m.leading_pattern(),
        }
    }

    /// What `operation` makes of the matrix, if that only moves and drops coefficients.
    pub fn moved(self, operation: impl FnOnce(&PolyMatrix) -> Result<PolyMatrix>) -> Result<AnyMatrix> {
        match self {
            Self::Finite(m) => operation(m).map(Into::into),
            Self::Q(m) => m.with_coefficients_moved(operation).map(Into::into),
        }
    }
}

#[cold]
fn needs_polynomials(operation: &str, m: &Fractions) -> Error {
    let (i, j) = m.denominators().find(|len, _| len > 1).expect("some entry has a denominator");
    let entry = entry_name(i, j);
    Error::InvalidArgument(format!("{operation} needs polynomials, but {entry} has a denominator; {TAKE_FRACTIONS}"))
}

impl<'a> Pair<'a> {
    #[inline]
    pub fn of(operation: &str, a: &'a AnyMatrix, b: &'a AnyMatrix) -> Result<Self> {
        match (Polynomials::of(operation, a)?, Polynomials::of(operation, b)?) {
            (Polynomials::Finite(a), Polynomials::Finite(b)) => Ok(Self::Finite(a, b)),
            (Polynomials::Q(a), Polynomials::Q(b)) => Ok(Self::Q(a, b)),
            _ => Err(a.ensure_same_field(b).expect_err("just one is over Q")),
        }
    }
}

/// Evaluates one expression for a matrix of polynomials of either kind, or for two, and gives an [`AnyMatrix`].
macro_rules! either {
    ($name:expr, |$m:ident| $body:expr) => {
        match $crate::rational::Polynomials::of($name, $m)? {
            $crate::rational::Polynomials::Finite($m) => $body.map($crate::rational::AnyMatrix::from),
            $crate::rational::Polynomials::Q($m) => $body.map($crate::rational::AnyMatrix::from),
        }
    };
    ($name:expr, |$a:ident, $b:ident| $body:expr) => {
        match $crate::rational::Pair::of($name, $a, $b)? {
            $crate::rational::Pair::Finite($a, $b) => $body.map($crate::rational::AnyMatrix::from),
            $crate::rational::Pair::Q($a, $b) => $body.map($crate::rational::AnyMatrix::from),
        }
    };
}
pub(crate) use either;
