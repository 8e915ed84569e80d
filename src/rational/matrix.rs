//! Matrices over Q\[x\]: their storage, and what needs no product.

use std::sync::Arc;

use bytemuck::cast_slice;
use dashu_int::{IBig, UBig};
use polmat_kernels::{Buffer, with_caller_floats, with_standard_floats};
use rand::{Rng, SeedableRng};

use super::budget::ensure_room;
use super::number::Rational;
use super::numerators::{Numerators, Store};
use super::poly::{QPoly, collect_exactly};
use crate::runtime::error::ensure_shape;
use crate::runtime::limits::{check_degree, check_shape, scratch, zeroed};
use crate::runtime::parallel;
use crate::runtime::random::Random;
use crate::storage::base_field::BaseField;
use crate::storage::fingerprint::{Describe, Hasher, describe_all};
use crate::storage::poly_matrix::widen;
use crate::{PolyMatrix, Result};

/// A matrix of polynomials in x over Q, with coefficients of any size.
///
/// It is immutable, and cloning it is cheap. It is read from any text format, which need not name its field.
///
/// ```
/// use polmat::rational::{QMatrix, Rational};
///
/// let m = QMatrix::from_fn(1, 2, |_, j| [Rational::from(j as u64), Rational::from(-3)])?;
/// assert_eq!(m.scale(&"1/6".parse()?)?, "[[-x/2, 1/6 - x/2]]".parse()?);
/// assert_eq!(m.entry(0, 1), Some(vec![1.into(), (-3).into()]));
/// # Ok::<(), polmat::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct QMatrix {
    rows: usize,
    cols: usize,
    /// Row by row.
    entries: Arc<[QPoly]>,
}

/// What one pass over the entries of a matrix finds.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    /// The coefficients of the longest entry, and of all.
    pub len: usize,
    pub size: usize,
    /// No numerator has more bits.
    pub bits: usize,
    pub is_integral: bool,
}

impl QMatrix {
    /// The matrix whose entry (i, j) has the coefficients `entry(i, j)`, from the constant term up. It is called once for
    /// each entry, row by row.
    pub fn from_fn<Entry: IntoIterator<Item: Into<Rational>>>(
        rows: usize,
        cols: usize,
        mut entry: impl FnMut(usize, usize) -> Entry,
    ) -> Result<Self> {
        let mut coefficients =
            |i, j| with_caller_floats(|| entry(i, j).into_iter().map(Into::into).collect::<Vec<_>>());
        let matrix = Self::compute([rows, cols], |i, j| QPoly::from_coefficients(&coefficients(i, j)))?;
        matrix.packed()
    }

    /// The zero matrix.
    pub fn zero(rows: usize, cols: usize) -> Result<Self> {
        Self::build([rows, cols], |_, _| QPoly::default())
    }

    /// The identity matrix.
    pub fn identity(size: usize) -> Result<Self> {
        let one = QPoly::one()?;
        Self::build([size, size], |i, j| if i == j { one.clone() } else { QPoly::default() })
    }

    /// A random matrix of at most this degree that is fixed by the seed. Its coefficients are integers from −128 to 127.
    pub fn random(rows: usize, cols: usize, degree: usize, seed: u64) -> Result<Self> {
        Self::draw([rows, cols], degree.saturating_add(1), &mut Random::seed_from_u64(seed))
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The number of columns.
    pub fn cols(&self) -> usize {
        self.cols
    }

    /// The highest degree of an entry, or `None` if all are zero.
    pub fn degree(&self) -> Option<usize> {
        self.entries.iter().map(QPoly::len).max()?.checked_sub(1)
    }

    /// Whether all entries are zero.
    pub fn is_zero(&self) -> bool {
        self.entries.iter().all(QPoly::is_zero)
    }

    /// The degree of each row, or `None` for a zero row.
    pub fn row_degrees(&self) -> Vec<Option<usize>> {
        (0..self.rows).map(|i| self.row(i).iter().map(QPoly::len).max()?.checked_sub(1)).collect()
    }

    /// The coefficients of an entry, from the constant term up and without trailing zeros, or `None` if the matrix has no
    /// such entry.
    pub fn entry(&self, row: usize, col: usize) -> Option<Vec<Rational>> {
        let entry = (row < self.rows && col < self.cols).then(|| self.at(row, col))?;
        Some(with_standard_floats(|| {
            entry.numerators().iter().map(|c| Rational::reduced(&c, entry.denominator())).collect()
        }))
    }

    /// The sum.
    pub fn add(&self, other: &Self) -> Result<Self> {
        let ([m, n], [k, l]) = (self.shape(), other.shape());
        ensure_shape!((m, n) == (k, l), "a {m}×{n} and a {k}×{l} matrix differ in shape")?;
        Self::compute([m, n], |i, j| self.at(i, j).plus(other.at(i, j)))
    }

    /// The difference.
    pub fn sub(&self, other: &Self) -> Result<Self> {
        self.add(&other.neg()?)
    }

    pub(super) fn neg(&self) -> Result<Self> {
        self.map(|_, entry| entry.negated())
    }

    /// The matrix times a constant.
    pub fn scale(&self, factor: &Rational) -> Result<Self> {
        self.map(|_, entry| entry.scaled(factor.numerator(), factor.denominator()))
    }

    /// The matrix modulo x^order.
    pub fn truncate(&self, order: usize) -> Result<Self> {
        if self.entries.iter().all(|entry| entry.len() <= order) {
            return Ok(self.clone());
        }
        self.map(|_, entry| entry.window(0..order))
    }

    /// The matrix of entries that exist already.
    pub(crate) fn build(shape: [usize; 2], mut entry: impl FnMut(usize, usize) -> QPoly) -> Result<Self> {
        Self::compute(shape, |i, j| Ok(entry(i, j)))
    }

    /// The matrix of entries that take arithmetic. Products of long integers in `dashu` use floating point.
    pub(crate) fn compute(
        [rows, cols]: [usize; 2],
        mut entry: impl FnMut(usize, usize) -> Result<QPoly>,
    ) -> Result<Self> {
        check_shape(rows, cols).and_then(|()| ensure_room(2 * rows * cols, 0))?;
        let entries = (0..rows * cols).map(|index| entry(index / cols, index % cols));
        Ok(Self { rows, cols, entries: with_standard_floats(|| collect_exactly(entries))?.into() })
    }

    /// Like [`Self::compute`], on all threads. The entries take about so many nanoseconds together.
    pub(crate) fn compute_shared(
        [rows, cols]: [usize; 2],
        nanoseconds: f64,
        entry: impl Fn(usize, usize) -> Result<QPoly> + Sync,
    ) -> Result<Self> {
        check_shape(rows, cols).and_then(|()| ensure_room(2 * rows * cols, 0))?;
        let entries = || parallel::map(rows * cols, nanoseconds as usize, |index| entry(index / cols, index % cols));
        Ok(Self { rows, cols, entries: with_standard_floats(entries)?.into() })
    }

    /// The integer matrix whose entries are consecutive in some signed words, each padded to `len` of them, at least one.
    #[inline]
    pub(super) fn of_words([rows, cols]: [usize; 2], len: usize, words: Buffer) -> Result<Self> {
        if words.len() > u32::MAX as usize {
            let entry = |i: usize, j: usize| Numerators::Words(cast_slice(&words[(i * cols + j) * len..][..len]));
            let integers = |i, j| entry(i, j).iter().map(|c| c.into_owned()).collect();
            return Self::compute([rows, cols], |i, j| QPoly::new(integers(i, j), UBig::ONE));
        }
        ensure_room(rows * cols, 0)?;
        // The last entry takes this reference, as a tiny operation feels each atomic count.
        let stores = std::iter::repeat_n(Arc::new(Store::shared(words)?), rows * cols);
        let entries = stores.enumerate().map(|(index, store)| QPoly::within(store, index * len..(index + 1) * len));
        Ok(Self { rows, cols, entries: entries.collect() })
    }

    /// The same matrix, in one store if it is dense and its coefficients are words. That takes less memory, and is read faster.
    pub(crate) fn packed(self) -> Result<Self> {
        let Extent { len, size, bits, is_integral } = self.extent();
        if !is_integral || bits >= 64 || 2 * size <= self.entries.len() * len {
            return Ok(self);
        }
        let mut words = zeroed([self.entries.len(), len])?;
        for (out, entry) in words.chunks_exact_mut(len).zip(self.entries()) {
            out[..entry.len()].copy_from_slice(cast_slice(entry.words()));
        }
        Self::of_words(self.shape(), len, words)
    }

    /// A matrix of integers from −128 to 127 that `random` draws, with this many for each entry.
    pub(super) fn draw([rows, cols]: [usize; 2], len: usize, random: &mut Random) -> Result<Self> {
        check_shape(rows, cols).and_then(|()| check_degree(len - 1))?;
        let mut words = scratch([rows, cols, len])?;
        words.iter_mut().for_each(|word| *word = i64::from(random.random::<i8>()) as u64);
        Self::of_words([rows, cols], len, words)
    }

    #[inline]
    pub(super) fn extent(&self) -> Extent {
        self.entries.iter().fold(Extent { len: 0, size: 0, bits: 0, is_integral: true }, |all, entry| Extent {
            len: all.len.max(entry.len()),
            size: all.size + entry.len(),
            bits: all.bits.max(entry.bits()),
            is_integral: all.is_integral && entry.denominator().is_one(),
        })
    }

    /// About the nanoseconds of an operation on each coefficient whose time is linear.
    pub(super) fn linear_time(&self) -> f64 {
        self.entries.iter().map(|entry| entry.len() * (4 + entry.bits() / 64)).sum::<usize>() as f64
    }

    pub(crate) fn from_rows(rows: &[Vec<QPoly>], cols: usize) -> Result<Self> {
        Self::build([rows.len(), cols], |i, j| rows[i][j].clone())
    }

    pub(crate) fn single(entry: QPoly) -> Self {
        Self { rows: 1, cols: 1, entries: Arc::new([entry]) }
    }

    /// `f` is given the row of each entry.
    pub(crate) fn map(&self, f: impl Fn(usize, &QPoly) -> Result<QPoly> + Sync) -> Result<Self> {
        Self::compute_shared(self.shape(), self.linear_time(), |i, j| f(i, self.at(i, j)))
    }

    pub(crate) fn shape(&self) -> [usize; 2] {
        [self.rows, self.cols]
    }

    pub(crate) fn entries(&self) -> &[QPoly] {
        &self.entries
    }

    pub(crate) fn row(&self, i: usize) -> &[QPoly] {
        &self.entries[i * self.cols..][..self.cols]
    }

    pub(crate) fn at(&self, i: usize, j: usize) -> &QPoly {
        &self.row(i)[j]
    }

    /// The number of coefficients.
    pub(crate) fn size(&self) -> usize {
        self.entries.iter().map(QPoly::len).sum()
    }

    pub(super) fn is_integral(&self) -> bool {
        self.entries.iter().all(|entry| entry.denominator().is_one())
    }

    /// A matrix with the same degrees and the same monic entries, for what depends on nothing else.
    pub(crate) fn leading_pattern(&self) -> Result<PolyMatrix> {
        let fill = |i, j, out: &mut [u64]| {
            out[out.len() - 1] = if self.at(i, j).is_monic() { 1 } else { 2 };
        };
        PolyMatrix::build(BaseField::Labels, self.shape(), |i, j| self.at(i, j).len(), fill)
    }

    /// The coefficients that reach the shifted degree of their row.
    pub(crate) fn leading_matrix(&self, shift: Option<&[i64]>) -> Result<Self> {
        let shift = widen(shift, self.cols)?;
        let reach = |i, j: usize| Some(self.at(i, j).len().checked_sub(1)? as i128 + shift[j]);
        let degrees: Vec<_> = (0..self.rows).map(|i| (0..self.cols).filter_map(|j| reach(i, j)).max()).collect();
        Self::compute(self.shape(), |i, j| {
            let len = self.at(i, j).len();
            if len > 0 && reach(i, j) == degrees[i] { self.at(i, j).window(len - 1..len) } else { Ok(QPoly::default()) }
        })
    }

    /// The value at a point, as a matrix of degree 0.
    pub fn evaluate(&self, point: &Rational) -> Result<Self> {
        self.map(|_, entry| entry.evaluate(point))
    }
}

impl Describe for QMatrix {
    fn describe(&self, hasher: &mut Hasher) {
        self.shape().describe(hasher);
        for entry in self.entries() {
            describe_all(&[&entry.len(), &entry.denominator().as_words()], hasher);
            entry.numerators().iter().for_each(|c| describe_all(&[&(*c < IBig::ZERO), &c.as_sign_words().1], hasher));
        }
    }
}
