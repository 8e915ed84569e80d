//! Polynomial matrices: their storage, and what needs no product.

mod assemble;
mod bits;
mod construct;
mod cover;
mod degrees;
mod entries;
mod rearrange;
mod recognize;
mod single;

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use polmat_kernels::{Buffer, Cell, Coefficients, CoefficientsMut, Packed, Span, by_width};

use crate::Field;
use crate::storage::base_field::BaseField;
use crate::storage::element::Element;

pub(crate) use bits::{bits_of_bytes, transposed_bits};
pub(crate) use cover::{Cover, is_uneven};
pub(crate) use degrees::{Shift, argsort, compress, pick, widen};
pub(crate) use entries::Entries;
pub(crate) use rearrange::complement;
pub(crate) use single::Poly;

/// A matrix of polynomials in x over a prime field.
///
/// It is immutable, and cloning it is cheap. Its memory follows the coefficients that it really has:
/// 1, 2, 4 or 8 bytes for each, as the modulus requires, and 16 for each entry. Over GF(2) a coefficient takes one bit, and a
/// constant matrix needs nothing else.
/// Matrices with no rows or no columns are ordinary.
///
/// ```
/// use polmat::{Field, PolyMatrix};
///
/// // Coefficients go from the constant term up.
/// let m = PolyMatrix::from_rows(Field::new(97)?, &[[vec![0, 1], vec![96]], [vec![], vec![1, 0, 3]]])?;
/// assert_eq!(m, "modulus 97 [[x, -1], [0, 3*x^2 + 1]]".parse()?);
/// assert_eq!((m.rows(), m.cols(), m.degree()), (2, 2, Some(2)));
/// assert_eq!(*m.entry(1, 1).unwrap(), [1, 0, 3]);
/// # Ok::<(), polmat::Error>(())
/// ```
///
/// The operators take references, and give a [`Result`]:
///
/// ```
/// # use polmat::PolyMatrix;
/// let a: PolyMatrix = "modulus 7 [[x, 1], [0, x]]".parse()?;
/// assert_eq!((&(&a * &a)? - &a)?, "modulus 7 [[x^2 - x, 2*x - 1], [0, x^2 - x]]".parse()?);
/// assert_eq!(((&a + &a)?, (-&a)?), ((&a * 9)?, (&a * 6)?));
/// assert!((&a * &a.submatrix([0], 0..2)?).is_err());
/// # Ok::<(), polmat::Error>(())
/// ```
#[derive(Clone)]
pub struct PolyMatrix {
    field: BaseField,
    rows: usize,
    cols: usize,
    /// The length of the longest entry.
    len: usize,
    /// The sum of the entries' lengths.
    size: usize,
    /// A [`Span`] for each entry, row-major. No entry ends in a zero. A constant matrix over GF(2) may have none, and is then
    /// stored as [rows of bits](bits).
    spans: Arc<Buffer>,
    /// Coefficients, which rearranged matrices share.
    data: Arc<Packed>,
}

impl PolyMatrix {
    /// The field of the coefficients.
    pub fn field(&self) -> Field {
        match &self.field {
            BaseField::Prime(field) => *field,
            other => unreachable!("a matrix over {other:?} is taken for one over a word-size prime"),
        }
    }

    /// The field of the coefficients, of any kind. Only matrices over a word-size prime are handed to a caller.
    pub(crate) fn base_field(&self) -> &BaseField {
        &self.field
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
        self.len.checked_sub(1)
    }

    /// Whether all entries are zero.
    pub fn is_zero(&self) -> bool {
        self.len == 0
    }

    /// The coefficients of an entry, from the constant term up and without trailing zeros, or `None`
    /// if the matrix has no such entry. Below p = 2³² they are a copy, as the matrix stores them in fewer bytes.
    pub fn entry(&self, row: usize, col: usize) -> Option<Cow<'_, [u64]>> {
        (row < self.rows && col < self.cols).then(|| self.at(row, col).to_words())
    }

    /// The rows, each as its entries in the form of [`Self::entry`].
    ///
    /// ```
    /// # use polmat::PolyMatrix;
    /// let m: PolyMatrix = "modulus 7 [[x, 1], [0, 2]]".parse()?;
    /// let rows: Vec<Vec<_>> = m.iter_rows().map(Iterator::collect).collect();
    /// assert_eq!(PolyMatrix::from_rows(m.field(), &rows)?, m);
    /// assert!(m.iter_entries().eq([&[0, 1][..], &[1], &[], &[2]]));
    /// # Ok::<(), polmat::Error>(())
    /// ```
    pub fn iter_rows(&self) -> impl ExactSizeIterator<Item = impl ExactSizeIterator<Item = Cow<'_, [u64]>>> {
        (0..self.rows).map(|i| self.entries(i, 0..self.cols).map(Coefficients::to_words))
    }

    /// All entries, row by row.
    pub fn iter_entries(&self) -> impl ExactSizeIterator<Item = Cow<'_, [u64]>> {
        (0..self.rows * self.cols).map(|index| self.in_order(index).to_words())
    }

    /// The length of the longest entry.
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    /// The number of coefficients.
    pub(crate) fn size(&self) -> usize {
        self.size
    }

    /// The coefficients that it keeps alive, with those that it does not use.
    pub(crate) fn held(&self) -> usize {
        self.data.all().len()
    }

    /// The spans of all entries in row-major order, unless it is stored as rows of bits.
    #[inline(always)]
    pub(crate) fn spans(&self) -> &[Span] {
        bytemuck::cast_slice(&self.spans)
    }

    /// The spans of a row, or none if it is a row of bits.
    #[inline(always)]
    fn listed_spans(&self, row: usize) -> &[Span] {
        self.spans().get(row * self.cols..(row + 1) * self.cols).unwrap_or(&[])
    }

    /// The span in each column of a row.
    #[inline(always)]
    fn row_spans(&self, row: usize) -> impl Fn(usize) -> Span + Clone {
        let listed = self.listed_spans(row);
        move |col| listed.get(col).copied().unwrap_or_else(|| self.span_of_bit(row, col))
    }

    #[inline(always)]
    pub(crate) fn at(&self, row: usize, col: usize) -> Coefficients<'_> {
        self.row_spans(row)(col).of(self.data.all())
    }

    /// An entry by its place in row-major order.
    #[inline]
    pub(crate) fn in_order(&self, index: usize) -> Coefficients<'_> {
        self.span_in_order(index).of(self.data.all())
    }

    #[inline]
    fn span_in_order(&self, index: usize) -> Span {
        self.spans().get(index).copied().unwrap_or_else(|| self.span_of_bit(index / self.cols, index % self.cols))
    }

    /// The length of an entry by its place in row-major order.
    #[inline]
    pub(crate) fn len_in_order(&self, index: usize) -> usize {
        self.span_in_order(index).len as usize
    }

    /// The lengths of all entries, in row-major order.
    pub(crate) fn all_lens(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.rows * self.cols).map(|index| self.len_in_order(index))
    }

    /// The coefficient of x^power in an entry.
    #[inline]
    pub(crate) fn coefficient_at(&self, row: usize, col: usize, power: usize) -> Element {
        Element::of(self.at(row, col), power)
    }

    /// The leading coefficient of an entry, or zero if the entry is zero.
    pub(crate) fn leading_coefficient(&self, row: usize, col: usize) -> Element {
        Element::of(self.at(row, col), self.len_at(row, col).wrapping_sub(1))
    }

    /// Whether a row is a multiple of x^order.
    #[inline]
    pub(crate) fn row_vanishes(&self, row: usize, order: usize) -> bool {
        let width = self.field.width();
        if width.is_bit() || width.cells() > 1 {
            return self.entries(row, 0..self.cols).all(|entry| entry.within(0..order).is_zero());
        }
        by_width!(width, C => {
            self.cell_entries::<C>(row, 0..self.cols).all(|entry| entry[..order.min(entry.len())].iter().all(|&c| c == 0))
        })
    }

    /// The length of an entry.
    #[inline(always)]
    pub(crate) fn len_at(&self, row: usize, col: usize) -> usize {
        self.row_spans(row)(col).len as usize
    }

    /// Some entries of a row.
    #[inline(always)]
    pub(crate) fn entries(&self, row: usize, cols: Range<usize>) -> impl ExactSizeIterator<Item = Coefficients<'_>> {
        let data = self.data.all();
        cols.map(self.row_spans(row)).map(
            #[inline(always)]
            move |span| span.of(data),
        )
    }

    /// Like [`Self::entries`], and faster, if each coefficient is one cell of the type `C`.
    #[inline(always)]
    pub(crate) fn cell_entries<C: Cell>(&self, row: usize, cols: Range<usize>) -> impl Iterator<Item = &[C]> {
        let cells = self.data.all().cells::<C>();
        self.listed_spans(row)[cols].iter().map(move |span| &cells[span.start as usize..][..span.len as usize])
    }

    /// All coefficients, entry by entry, in parts of at most `size`.
    pub(crate) fn parts(&self, size: usize) -> impl Iterator<Item = Coefficients<'_>> {
        let (mut indices, mut rest) = (0..self.rows * self.cols, Coefficients::default());
        std::iter::from_fn(move || {
            if rest.is_empty() {
                rest = self.in_order(indices.next()?);
            }
            let part = rest.within(0..size);
            rest = rest.slice(part.len()..);
            Some(part)
        })
    }

    /// Writes `count` coefficients of each entry of a row, from the power `first` on, which may be negative.
    /// Coefficients of several words are written as those.
    pub(crate) fn copy_row<D: Cell>(&self, row: usize, first: isize, count: usize, out: &mut [D]) {
        let (zeros, skipped, spans) = ((-first).max(0) as usize, first.max(0) as usize, self.listed_spans(row));
        if self.field.width().is_bit() && (first, count) == (0, 1) {
            return self.copy_constant_bits(row, out);
        }
        if self.field.words() > 1 || self.field.width().is_bit() {
            let words = self.field.words();
            out.fill(D::cut(0));
            for (out, entry) in out.chunks_exact_mut(count * words).zip(self.entries(row, 0..self.cols)) {
                let wanted = entry.within(skipped..skipped.saturating_add(count.saturating_sub(zeros)));
                CoefficientsMut::from(&mut out[zeros.min(count) * words..]).copy_from(wanted.flattened());
            }
            return;
        }
        by_width!(self.field.width(), C => {
            let data = self.data.all().cells::<C>();
            if count == 1 && zeros == 0 && !data.is_empty() {
                // Constant matrices come here, and over a tiny field a branch would often be mispredicted.
                for (x, &Span { start, len }) in out.iter_mut().zip(spans) {
                    let coefficient = data[(start as usize + skipped).min(data.len() - 1)].word();
                    *x = D::cut(std::hint::select_unpredictable((skipped as u64) < len, coefficient, 0));
                }
                return;
            }
            out.fill(D::cut(0));
            for (out, entry) in out.chunks_exact_mut(count).zip(spans.iter().map(|span| span.of_cells(data))) {
                let (out, entry) = (&mut out[zeros.min(count)..], &entry[skipped.min(entry.len())..]);
                out.iter_mut().zip(entry).for_each(|(x, c)| *x = D::cut(c.word()));
            }
        })
    }

    /// The lengths of a row's entries.
    #[inline]
    pub(crate) fn lens(&self, row: usize) -> impl Iterator<Item = usize> + Clone {
        (0..self.cols).map(self.row_spans(row)).map(|span| span.len as usize)
    }
}

impl PartialEq for PolyMatrix {
    fn eq(&self, other: &Self) -> bool {
        let shared = Arc::ptr_eq(&self.spans, &other.spans) && Arc::ptr_eq(&self.data, &other.data);
        (&self.field, self.rows, self.cols, self.size) == (&other.field, other.rows, other.cols, other.size)
            && (shared || (0..self.rows).all(|i| (0..self.cols).all(|j| self.at(i, j) == other.at(i, j))))
    }
}

impl Eq for PolyMatrix {}

#[cfg(test)]
mod tests;
