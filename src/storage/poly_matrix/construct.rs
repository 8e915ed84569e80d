//! Making matrices, and copying their coefficients out.

use std::sync::Arc;

use polmat_kernels::{Cell, Coefficients, CoefficientsMut, Span, by_width};
use rand::{RngCore, SeedableRng};

use super::PolyMatrix;
use crate::runtime::error::ensure_shape;
use crate::runtime::interrupt;
use crate::runtime::limits::{check_degree, check_shape, packed, scratch};
use crate::runtime::random::Random;
use crate::storage::base_field::BaseField;
use crate::storage::element::{Element, are_zero, copy_element};
use crate::storage::matrix::Matrix;
use crate::storage::poly::trimmed;
use crate::{Field, Result};

pub(crate) type VisitEntry<'a> = dyn FnMut(usize, usize, &mut dyn FnMut(&[u64]) -> Result<()>) -> Result<()> + 'a;

impl PolyMatrix {
    /// The zero matrix.
    pub fn zero(field: Field, rows: usize, cols: usize) -> Result<Self> {
        Self::zero_over(&field.into(), rows, cols)
    }

    /// The identity matrix.
    pub fn identity(field: Field, size: usize) -> Result<Self> {
        Self::identity_over(&field.into(), size)
    }

    /// The zero matrix over a field of any kind.
    pub(crate) fn zero_over(field: &BaseField, rows: usize, cols: usize) -> Result<Self> {
        check_shape(rows, cols)?;
        Self::of_spans(field, [rows, cols], |_, _| Span::EMPTY)
    }

    /// The identity matrix over a field of any kind.
    pub(crate) fn identity_over(field: &BaseField, size: usize) -> Result<Self> {
        check_shape(size, size)?;
        Self::scalar(field, size, &[1])
    }

    /// The identity times a polynomial, whose coefficients are each stored as one of these words. The last is not zero.
    pub(crate) fn scalar(field: impl Into<BaseField>, size: usize, poly: &[u64]) -> Result<Self> {
        Self::scalar_of(&field.into(), size, poly.into())
    }

    /// The identity times an entry of a matrix.
    pub(super) fn scalar_of(field: &BaseField, size: usize, poly: Coefficients) -> Result<Self> {
        let mut data = packed(field.width(), [poly.len()])?;
        data.all_mut().copy_from(poly);
        Self::assemble(field, [size, size], Arc::new(data), |i, j| Span::new(0, if i == j { poly.len() } else { 0 }))
    }

    /// The matrix whose entry (i, j) has `len(i, j)` coefficients, of which `coefficient(i, j, k)` is that of x^k.
    pub(crate) fn from_elements(
        field: &BaseField,
        shape: [usize; 2],
        len: impl Fn(usize, usize) -> usize + Sync,
        coefficient: impl Fn(usize, usize, usize) -> Element + Sync,
    ) -> Result<Self> {
        let words = field.words();
        Self::build(field, shape, len, |i, j, out| {
            out.chunks_mut(words)
                .enumerate()
                .for_each(|(power, out)| copy_element(out, coefficient(i, j, power).words()));
        })
    }

    /// The matrix whose entry (i, j) is that of `constants` times x^degree(i, j). Zeros are not asked for a degree.
    pub(crate) fn monomials(
        field: &BaseField,
        constants: &Matrix,
        degree: impl Fn(usize, usize) -> usize + Sync,
    ) -> Result<Self> {
        let len = |i, j| if are_zero(constants.at(i, j)) { 0 } else { degree(i, j) + 1 };
        Self::build_packed(field, [constants.rows, constants.cols], len, |i, j, out| {
            out.slice(out.len() - 1..).copy_from(Coefficients::of_words(constants.at(i, j), field.width()));
        })
    }

    /// A matrix from its rows. An entry is its coefficients from the constant term up, which are
    /// reduced modulo p. With no rows it has no columns either; see [`Self::zero`] for other shapes.
    pub fn from_rows<Row: AsRef<[Entry]>, Entry: AsRef<[u64]>>(field: Field, rows: &[Row]) -> Result<Self> {
        let cols = rows.first().map_or(0, |row| row.as_ref().len());
        for (i, len) in rows.iter().map(|row| row.as_ref().len()).enumerate() {
            ensure_shape!(len == cols, "row {i} has {len} entries, but row 0 has {cols}")?;
        }
        let entries: Vec<&[u64]> = rows.iter().flat_map(|row| row.as_ref()).map(Entry::as_ref).collect();
        Self::reduced(field, [rows.len(), cols], |i, j| entries[i * cols + j])
    }

    /// The matrix whose entry (i, j) has the coefficients `entry(i, j)`, reduced modulo p. It is called once for each
    /// entry, row by row.
    ///
    /// ```
    /// # use polmat::{Field, PolyMatrix};
    /// let m = PolyMatrix::from_fn(Field::new(7)?, 2, 2, |i, j| [8 * i as u64, j as u64])?;
    /// assert_eq!(m, "modulus 7 [[0, x], [1, x + 1]]".parse()?);
    /// # Ok::<(), polmat::Error>(())
    /// ```
    pub fn from_fn<Entry: AsRef<[u64]>>(
        field: Field,
        rows: usize,
        cols: usize,
        mut entry: impl FnMut(usize, usize) -> Entry,
    ) -> Result<Self> {
        Self::from_visits(&field.into(), [rows, cols], &mut |i, j, visit| visit(entry(i, j).as_ref()))
    }

    /// A matrix of [labels](BaseField::Labels). `entry` is called once for each entry, row by row.
    #[cfg(feature = "rational")]
    pub(crate) fn of_labels<Entry: AsRef<[u64]>>(
        shape: [usize; 2],
        mut entry: impl FnMut(usize, usize) -> Entry,
    ) -> Result<Self> {
        Self::from_visits(&BaseField::Labels, shape, &mut |i, j, visit| visit(entry(i, j).as_ref()))
    }

    /// [`Self::from_fn`], compiled once. `entry` passes the coefficients of an entry to its last argument. They are reduced
    /// modulo a word-size prime, and are otherwise all words of stored elements.
    pub(crate) fn from_visits(field: &BaseField, [rows, cols]: [usize; 2], entry: &mut VisitEntry) -> Result<Self> {
        check_shape(rows, cols)?;
        let (mut ends, mut data, mut used) = (scratch([rows, cols])?, packed(field.width(), [rows, cols])?, 0);
        for (index, end) in ends.iter_mut().enumerate() {
            entry(index / cols, index % cols, &mut |coefficients| {
                let coefficients = Coefficients::of_words(coefficients, field.width()).trimmed();
                if used + coefficients.len() > data.all().len() {
                    let mut larger = packed(field.width(), [(used + coefficients.len()).max(2 * data.all().len())])?;
                    larger.all_mut().copy_from(data.all().slice(..used));
                    data = larger;
                }
                match field {
                    BaseField::Prime(field) => {
                        reduce_into(*field, coefficients.cells(), &mut data.all_mut().slice(used..))
                    }
                    _ => data.all_mut().slice(used..).copy_from(coefficients),
                }
                used += coefficients.len();
                Ok(())
            })?;
            *end = used as u64;
        }
        let start = |index: usize| index.checked_sub(1).map_or(0, |before| ends[before] as usize);
        let span = |index: usize| Span::new(start(index), start(index + 1) - start(index));
        let matrix = Self::from_spans(field, [rows, cols], data, |i, j| span(i * cols + j))?;
        check_degree(matrix.degree().unwrap_or(0)).map(|()| matrix)
    }

    /// A matrix from an array of shape (rows, cols, len) in row-major order, reduced modulo p: the
    /// coefficient of x^k in entry (i, j) is at `(i * cols + j) * len + k`.
    pub fn from_array(field: Field, rows: usize, cols: usize, len: usize, coefficients: &[u64]) -> Result<Self> {
        ensure_array([rows, cols, len], coefficients.len())?;
        Self::reduced(field, [rows, cols], |i, j| &coefficients[(i * cols + j) * len..][..len])
    }

    /// Writes the array that [`Self::from_array`] reads, padded with zeros. `len` must exceed the degree.
    pub fn to_array(&self, len: usize, coefficients: &mut [u64]) -> Result<()> {
        ensure_array([self.rows, self.cols, len], coefficients.len())?;
        ensure_shape!(len >= self.len, "an entry has {} coefficients, more than {len}", self.len)?;
        for (index, out) in coefficients.chunks_exact_mut(len.max(1)).enumerate() {
            if index * len % (1 << 16) < len {
                interrupt::check()?;
            }
            let entry = self.at(index / self.cols, index % self.cols);
            CoefficientsMut::from(&mut *out).copy_from(entry);
            out[entry.len()..].fill(0);
        }
        Ok(())
    }

    fn reduced<'a>(
        field: Field,
        [rows, cols]: [usize; 2],
        entry: impl Fn(usize, usize) -> &'a [u64] + Sync,
    ) -> Result<Self> {
        check_shape(rows, cols)?;
        let len = |i, j| trimmed(entry(i, j)).len();
        let matrix = Self::build_packed(field, [rows, cols], len, |i, j, out| reduce_into(field, entry(i, j), out))?;
        check_degree(matrix.degree().unwrap_or(0))?;
        matrix.with_bit_rows()
    }

    /// A matrix with uniformly random entries of degree at most `degree`, fixed by the seed.
    pub fn random(field: Field, rows: usize, cols: usize, degree: usize, seed: u64) -> Result<Self> {
        check_shape(rows, cols)?;
        check_degree(degree)?;
        Self::draw(&field.into(), [rows, cols], degree + 1, &mut Random::seed_from_u64(seed))
    }

    /// Random entries of `len` coefficients.
    pub(crate) fn draw<R: RngCore + ?Sized>(
        field: &BaseField,
        [rows, cols]: [usize; 2],
        len: usize,
        random: &mut R,
    ) -> Result<Self> {
        let mut data = packed(field.width(), [rows, cols, len])?;
        match field.words() {
            _ if field.width().is_bit() => data.all_mut().chunks(64).for_each(|mut out| {
                let word = (0..out.len()).fold(0, |word, place| word | field.random(random).word() << place);
                out.clear();
                out.bits().add_word(0, word);
            }),
            1 => {
                by_width!(field.width(), C => data.all_mut().cells().fill_with(|| C::cut(field.random(random).word())))
            }
            words => {
                data.all_mut().words().chunks_mut(words).for_each(|out| copy_element(out, field.random(random).words()))
            }
        }
        Self::from_padded(field, [rows, cols], len, data)
    }

    pub(crate) fn constant(field: impl Into<BaseField>, matrix: Matrix) -> Result<Self> {
        Self::from_padded_words(field, [matrix.rows, matrix.cols], 1, matrix.into_buffer())
    }

    /// The constant matrix of the coefficients of x^power.
    pub(crate) fn coefficient(&self, power: usize) -> Result<Matrix> {
        Matrix::from_rows(self.field.words(), [self.rows, self.cols], 2.0, &|i, row| {
            self.copy_row(i, power as isize, 1, row)
        })
    }
}

/// Writes words modulo p, as far as they fit.
#[inline]
fn reduce_into(field: Field, words: &[u64], out: &mut CoefficientsMut) {
    if out.width().is_bit() {
        return out.copy_from(words[..words.len().min(out.len())].into());
    }
    by_width!(out.width(), C => out.cells().iter_mut().zip(words).for_each(|(x, &c)| *x = C::cut(field.reduce(c))))
}

fn ensure_array(shape: [usize; 3], len: usize) -> Result<()> {
    let [rows, cols, terms] = shape;
    ensure_shape!(
        shape.into_iter().fold(1, usize::saturating_mul) == len,
        "an array of {len} words does not have the shape ({rows}, {cols}, {terms})"
    )
}
