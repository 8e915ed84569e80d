//! Sums, multiples and values of matrices, by the scalars of their field.

use super::bit_scalars::BitScalars;
use super::scalars::Scalars;
use crate::runtime::error::ensure_shape;
use crate::storage::base_field::BaseField;
use crate::storage::element::Element;
use crate::storage::matrix::Matrix;
use crate::storage::poly_matrix::Poly;
use crate::{PolyMatrix, Result};

impl BaseField {
    /// The image of an integer.
    pub fn integer(&self, n: i64) -> Element {
        let magnitude = self.point(n.unsigned_abs() % self.characteristic());
        if n < 0 { self.scalars().neg(&magnitude) } else { magnitude }
    }

    /// The arithmetic of its elements.
    pub fn scalars(&self) -> &dyn Scalars {
        match self {
            Self::Prime(field) if field.modulus() == 2 => &BitScalars,
            Self::Prime(field) => field,
            Self::Labels => unreachable!("labels have no arithmetic"),
            #[cfg(feature = "fields")]
            Self::General(field) => &**field,
        }
    }
}

impl PolyMatrix {
    /// The sum.
    pub fn add(&self, other: &Self) -> Result<Self> {
        self.ensure_alike(other)?;
        Self::sum_shifted(&[(self, 0), (other, 0)])
    }

    /// The difference.
    pub fn sub(&self, other: &Self) -> Result<Self> {
        self.ensure_alike(other)?;
        self.base_field().scalars().difference(self, other)
    }

    /// The matrix times a constant.
    pub fn scale(&self, factor: u64) -> Result<Self> {
        self.scale_by(self.base_field().point(factor))
    }

    /// The value at x = `point`, as a matrix of degree 0.
    pub fn evaluate(&self, point: u64) -> Result<Self> {
        self.evaluate_at(&self.base_field().point(point))
    }

    pub(crate) fn evaluate_at(&self, point: &Element) -> Result<Self> {
        Self::constant(self.base_field(), self.value_at(point)?)
    }

    pub(crate) fn neg(&self) -> Result<Self> {
        self.base_field().scalars().negated(self)
    }

    pub(crate) fn scale_by(&self, factor: Element) -> Result<Self> {
        self.scale_rows(&[factor])
    }

    /// Each row times its factor.
    pub(crate) fn scale_rows(&self, factors: &[Element]) -> Result<Self> {
        self.base_field().scalars().scale_rows(self, factors)
    }

    /// The sum of at least one matrix, each times a power of x.
    pub(crate) fn sum_shifted(terms: &[(&Self, usize)]) -> Result<Self> {
        terms[0].0.base_field().scalars().sum_shifted(terms)
    }

    pub(crate) fn value_at(&self, point: &Element) -> Result<Matrix> {
        if point.is_zero() { self.coefficient(0) } else { self.base_field().scalars().value_at(self, point) }
    }

    /// The constant that makes an entry monic. The entry is not zero.
    pub(crate) fn monic_factor(&self, row: usize, col: usize) -> Element {
        self.base_field().scalars().inv(&self.leading_coefficient(row, col))
    }

    /// The monic multiple of a polynomial that is not zero.
    pub(crate) fn monic(&self) -> Result<Poly> {
        self.scale_by(self.monic_factor(0, 0))
    }

    fn ensure_alike(&self, other: &Self) -> Result<()> {
        self.base_field().ensure_same(other.base_field())?;
        let [(m, n), (r, c)] = [self, other].map(|a| (a.rows(), a.cols()));
        ensure_shape!((m, n) == (r, c), "cannot add or subtract a {m}×{n} and a {r}×{c} matrix")
    }

    /// Each row times the constant that makes its entry in one column monic.
    pub(crate) fn monic_at(&self, col: usize) -> Result<Self> {
        self.scale_rows(&(0..self.rows()).map(|i| self.monic_factor(i, col)).collect::<Vec<_>>())
    }
}
