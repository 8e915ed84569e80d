//! Polynomial matrices over any finite field.

use rand::SeedableRng;

use super::field::FiniteField;
use super::number::Number;
use crate::runtime::error::ensure_shape;
use crate::runtime::interrupt;
use crate::runtime::limits::{check_degree, check_shape, packed};
use crate::runtime::random::Random;
use crate::storage::element::{Element, copy_element};
use crate::{PolyMatrix, Result};

/// A matrix of polynomials in x over a [`FiniteField`]. It is to that field what a [`PolyMatrix`] is to a word-size prime.
///
/// It is immutable, and cloning it is cheap. Its coefficients are given and returned as [`Number`]s.
///
/// ```
/// use polmat::finite::{FiniteField, FiniteMatrix, Number};
///
/// let field: FiniteField = "2^127 - 1".parse()?;
/// let m = FiniteMatrix::from_fn(&field, 1, 1, |_, _| [1_u128 << 126, 1])?;
/// assert_eq!(m.add(&m)?.entry(0, 0), Some(vec![Number::from(1_u8), Number::from(2_u8)]));
/// # Ok::<(), polmat::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct FiniteMatrix(pub(crate) PolyMatrix);

impl From<PolyMatrix> for FiniteMatrix {
    fn from(m: PolyMatrix) -> Self {
        Self(m)
    }
}

/// Methods that do what those of a [`PolyMatrix`] do.
macro_rules! forward {
    ($($(#[$doc:meta])* fn $name:ident($($argument:ident: $type:ty),*) -> $result:ty $(= $wrap:expr)?;)*) => {$(
        $(#[$doc])*
        pub fn $name(&self, $($argument: $type),*) -> $result {
            self.0.$name($($argument),*)$(.map($wrap))?
        }
    )*};
}

impl FiniteMatrix {
    /// The zero matrix.
    pub fn zero(field: &FiniteField, rows: usize, cols: usize) -> Result<Self> {
        PolyMatrix::zero_over(&field.0, rows, cols).map(Self)
    }

    /// The identity matrix.
    pub fn identity(field: &FiniteField, size: usize) -> Result<Self> {
        PolyMatrix::identity_over(&field.0, size).map(Self)
    }

    /// The matrix whose entry (i, j) has the coefficients `entry(i, j)`, from the constant term up. It is called once for each
    /// entry, row by row.
    pub fn from_fn<Entry: IntoIterator<Item: Into<Number>>>(
        field: &FiniteField,
        rows: usize,
        cols: usize,
        mut entry: impl FnMut(usize, usize) -> Entry,
    ) -> Result<Self> {
        Self::from_elements(field, [rows, cols], &mut |i, j| {
            entry(i, j).into_iter().map(|c| field.element(c.into().words())).collect()
        })
    }

    /// Like [`Self::from_fn`], for stored elements.
    pub(crate) fn from_elements(
        field: &FiniteField,
        shape: [usize; 2],
        entry: &mut dyn FnMut(usize, usize) -> Result<Vec<Element>>,
    ) -> Result<Self> {
        let (size, mut words) = (field.0.words(), Vec::new());
        let matrix = PolyMatrix::from_visits(&field.0, shape, &mut |i, j, visit| {
            interrupt::check()?;
            let elements = entry(i, j)?;
            words.resize(elements.len() * size, 0);
            words.chunks_mut(size).zip(&elements).for_each(|(out, element)| copy_element(out, element.words()));
            visit(&words)
        });
        matrix.map(Self)
    }

    /// A matrix from its rows, each a list of entries. With no rows it has no columns either.
    pub fn from_rows<Row: AsRef<[Vec<C>]>, C: Clone + Into<Number>>(field: &FiniteField, rows: &[Row]) -> Result<Self> {
        let cols = rows.first().map_or(0, |row| row.as_ref().len());
        for (i, len) in rows.iter().map(|row| row.as_ref().len()).enumerate() {
            ensure_shape!(len == cols, "row {i} has {len} entries, but row 0 has {cols}")?;
        }
        Self::from_fn(field, rows.len(), cols, |i, j| rows[i].as_ref()[j].iter().cloned())
    }

    /// A matrix from an array of shape (rows, cols, len, [`FiniteField::words`]) in row-major order. The last axis has the words
    /// of a number, from the lowest up.
    pub fn from_array(field: &FiniteField, rows: usize, cols: usize, len: usize, words: &[u64]) -> Result<Self> {
        if let Some(field) = field.to_word_prime() {
            return PolyMatrix::from_array(field, rows, cols, len, words).map(Self);
        }
        let size = ensure_array(field, [rows, cols, len], words.len())?;
        check_shape(rows, cols)?;
        let (width, mut data) = (field.0.width(), packed(field.0.width(), [rows, cols, len])?);
        for (index, (mut out, number)) in data.all_mut().chunks(1).zip(words.chunks(size)).enumerate() {
            if index % (1 << 12) == 0 {
                interrupt::check()?;
            }
            let element = field.element(number)?;
            if width.is_narrow() { out.set(0, element.word()) } else { copy_element(out.words(), element.words()) }
        }
        let matrix = PolyMatrix::from_padded(&field.0, [rows, cols], len, data)?;
        check_degree(matrix.degree().unwrap_or(0)).map(|()| Self(matrix))
    }

    /// Writes the array that [`Self::from_array`] reads, padded with zeros. `len` must exceed the degree.
    pub fn to_array(&self, len: usize, words: &mut [u64]) -> Result<()> {
        if let Some(m) = self.to_word_prime() {
            return m.to_array(len, words);
        }
        let size = ensure_array(&self.field(), [self.rows(), self.cols(), len], words.len())?;
        ensure_shape!(len >= self.0.len(), "an entry has {} coefficients, more than {len}", self.0.len())?;
        for (index, out) in words.chunks_exact_mut((len * size).max(1)).enumerate() {
            interrupt::check()?;
            out.fill(0);
            let numbers = self.entry(index / self.cols(), index % self.cols()).unwrap_or_default();
            out.chunks_mut(size).zip(numbers).for_each(|(out, number)| copy_element(out, number.words()));
        }
        Ok(())
    }

    /// A matrix with uniformly random entries of degree at most `degree`, fixed by the seed.
    pub fn random(field: &FiniteField, rows: usize, cols: usize, degree: usize, seed: u64) -> Result<Self> {
        check_shape(rows, cols)?;
        check_degree(degree)?;
        PolyMatrix::draw(&field.0, [rows, cols], degree + 1, &mut Random::seed_from_u64(seed)).map(Self)
    }

    /// The field of the coefficients.
    pub fn field(&self) -> FiniteField {
        FiniteField(self.0.base_field().clone())
    }

    /// The matrix as a [`PolyMatrix`], if its field is that of a prime below 2^64.
    pub fn to_word_prime(&self) -> Option<PolyMatrix> {
        self.field().to_word_prime().map(|_| self.0.clone())
    }

    /// The coefficients of an entry, from the constant term up and without trailing zeros, or `None` if the matrix has no such
    /// entry.
    pub fn entry(&self, row: usize, col: usize) -> Option<Vec<Number>> {
        let (field, words) = (self.field(), self.0.entry(row, col)?);
        Some(words.chunks(field.0.words()).map(|element| field.number(element)).collect())
    }

    /// The matrix of the given rows and columns, in the given order.
    pub fn submatrix(
        &self,
        rows: impl IntoIterator<Item = usize>,
        cols: impl IntoIterator<Item = usize>,
    ) -> Result<Self> {
        self.0.submatrix(rows, cols).map(Self)
    }

    /// This matrix above `below`.
    pub fn stack(&self, below: &Self) -> Result<Self> {
        self.0.stack(&below.0).map(Self)
    }

    /// This matrix to the left of `right`.
    pub fn augment(&self, right: &Self) -> Result<Self> {
        self.0.augment(&right.0).map(Self)
    }

    /// The sum.
    pub fn add(&self, other: &Self) -> Result<Self> {
        self.0.add(&other.0).map(Self)
    }

    /// The difference.
    pub fn sub(&self, other: &Self) -> Result<Self> {
        self.0.sub(&other.0).map(Self)
    }

    /// The product, with the default [`Context`](crate::Context).
    pub fn mul(&self, other: &Self) -> Result<Self> {
        self.0.mul(&other.0).map(Self)
    }

    /// The matrix times a constant.
    pub fn scale(&self, factor: impl Into<Number>) -> Result<Self> {
        self.0.scale_by(self.field().element(factor.into().words())?).map(Self)
    }

    /// The value at x = `point`, as a matrix of degree 0.
    pub fn evaluate(&self, point: impl Into<Number>) -> Result<Self> {
        self.0.evaluate_at(&self.field().element(point.into().words())?).map(Self)
    }

    forward! {
        /// The number of rows.
        fn rows() -> usize;
        /// The number of columns.
        fn cols() -> usize;
        /// The highest degree of an entry, or `None` if all are zero.
        fn degree() -> Option<usize>;
        /// Whether all entries are zero.
        fn is_zero() -> bool;
        /// The transpose.
        fn transpose() -> Result<Self> = Self;
        /// The matrix modulo x^order.
        fn truncate(order: usize) -> Result<Self> = Self;
        /// The degree of each row, or `None` for a zero row.
        fn row_degrees() -> Vec<Option<usize>>;
        /// The degree of each column, or `None` for a zero column.
        fn column_degrees() -> Vec<Option<usize>>;
        /// For each row v, the greatest deg vⱼ + shiftⱼ, or `None` for a zero row.
        fn shifted_row_degrees(shift: &[i64]) -> Result<Vec<Option<i128>>>;
        /// The constant matrix of the coefficients that reach the shifted degree of their row.
        fn leading_matrix(shift: Option<&[i64]>) -> Result<Self> = Self;
        /// Whether the leading matrix has full row rank.
        fn is_reduced(shift: Option<&[i64]>) -> Result<bool>;
        /// Whether the matrix is in ordered weak Popov form.
        fn is_weak_popov(shift: Option<&[i64]>) -> Result<bool>;
        /// Whether the matrix is in Popov form.
        fn is_popov(shift: Option<&[i64]>) -> Result<bool>;
        /// Whether the matrix is in Hermite form.
        fn is_hermite() -> bool;
    }
}

/// Checks the length of an array, and gives the words of a number.
fn ensure_array(field: &FiniteField, shape: [usize; 3], len: usize) -> Result<usize> {
    let ([rows, cols, terms], size) = (shape, field.words());
    let fits = shape.into_iter().fold(size, usize::saturating_mul) == len;
    ensure_shape!(fits, "an array of {len} words does not have the shape ({rows}, {cols}, {terms}, {size})")
        .map(|()| size)
}
