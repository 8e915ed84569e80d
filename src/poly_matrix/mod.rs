//! Polynomial matrices: their storage, and what needs no product.

mod arithmetic;
mod construct;
mod cover;
mod degrees;
mod entries;
mod linearize;
mod rearrange;
mod recognize;
mod single;

use std::borrow::Cow;
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use polmat_kernels::{Buffer, Span};

use crate::limits::scratch;
use crate::poly::{sparse_len, trimmed};
use crate::{Field, Result, parallel};

pub(crate) use cover::Cover;
pub(crate) use degrees::{Shift, argsort, compress, pick, widen};
pub(crate) use entries::Entries;
pub(crate) use rearrange::complement;
pub(crate) use single::Poly;

/// A matrix of polynomials in x over a prime field.
///
/// It is immutable, and cloning it is cheap. Its memory follows the coefficients that it really has:
/// 8 bytes for each, and 16 for each entry. Matrices with no rows or no columns are ordinary.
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
    field: Field,
    rows: usize,
    cols: usize,
    /// The length of the longest entry.
    len: usize,
    /// The sum of the entries' lengths.
    size: usize,
    /// A [`Span`] for each entry, row-major. No entry ends in a zero.
    spans: Arc<Buffer>,
    /// Coefficients, which rearranged matrices share.
    data: Arc<Buffer>,
}

/// The lengths of some entries.
#[derive(Clone, Copy, Default)]
struct Extent {
    longest: usize,
    total: usize,
}

impl Extent {
    fn of(len: usize) -> Self {
        Self { longest: len, total: len }
    }

    fn join(self, other: Self) -> Self {
        Self { longest: self.longest.max(other.longest), total: self.total.saturating_add(other.total) }
    }
}

/// Joins the extents that `fill` finds for each row, on several threads if all take long enough.
fn join_rows<T: Send>(
    rows: impl ExactSizeIterator<Item = T>,
    nanoseconds: usize,
    fill: impl Fn(T) -> Extent + Sync,
) -> Result<Extent> {
    let size = rows.len().div_ceil(parallel::tasks(rows.len(), nanoseconds as f64));
    if size == rows.len() {
        return Ok(rows.map(fill).fold(Extent::default(), Extent::join));
    }
    let (mut rows, total): (Vec<_>, _) = (rows.map(Some).collect(), Mutex::new(Extent::default()));
    parallel::for_each(rows.chunks_mut(size), |rows| {
        let extent = rows.iter_mut().filter_map(Option::take).map(&fill).fold(Extent::default(), Extent::join);
        let mut total = total.lock().unwrap_or_else(PoisonError::into_inner);
        *total = total.join(extent);
        Ok(())
    })?;
    Ok(total.into_inner().unwrap_or_else(PoisonError::into_inner))
}

impl PolyMatrix {
    /// The field of the coefficients.
    pub fn field(&self) -> Field {
        self.field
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
    /// if the matrix has no such entry.
    pub fn entry(&self, row: usize, col: usize) -> Option<Cow<'_, [u64]>> {
        (row < self.rows && col < self.cols).then(|| Cow::Borrowed(self.at(row, col)))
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
        (0..self.rows).map(|i| self.entries(i, 0..self.cols).map(Cow::Borrowed))
    }

    /// All entries, row by row.
    pub fn iter_entries(&self) -> impl ExactSizeIterator<Item = Cow<'_, [u64]>> {
        self.spans().iter().map(|span| Cow::Borrowed(span.of(&self.data)))
    }

    /// The length of the longest entry.
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    /// The number of coefficients.
    pub(crate) fn size(&self) -> usize {
        self.size
    }

    /// The words that it keeps alive for its coefficients.
    pub(crate) fn words(&self) -> usize {
        self.data.len()
    }

    /// Those of all entries, in row-major order.
    #[inline(always)]
    pub(crate) fn spans(&self) -> &[Span] {
        bytemuck::cast_slice(&self.spans)
    }

    #[inline(always)]
    fn row_spans(&self, row: usize) -> &[Span] {
        &self.spans()[row * self.cols..][..self.cols]
    }

    #[inline(always)]
    pub(crate) fn at(&self, row: usize, col: usize) -> &[u64] {
        self.row_spans(row)[col].of(&self.data)
    }

    /// Some entries of a row.
    #[inline(always)]
    pub(crate) fn entries(&self, row: usize, cols: Range<usize>) -> impl ExactSizeIterator<Item = &[u64]> {
        let data = &self.data[..];
        self.row_spans(row)[cols].iter().map(move |span| span.of(data))
    }

    /// Writes `count` coefficients of each entry of a row, from the power `first` on, which may be negative.
    pub(crate) fn copy_row(&self, row: usize, first: isize, count: usize, out: &mut [u64]) {
        let (zeros, skipped, data) = ((-first).max(0) as usize, first.max(0) as usize, &self.data[..]);
        if count == 1 && zeros == 0 && !data.is_empty() {
            // Constant matrices come here, and over a tiny field a branch would often be mispredicted.
            for (x, &Span { start, len }) in out.iter_mut().zip(self.row_spans(row)) {
                let coefficient = data[(start as usize + skipped).min(data.len() - 1)];
                *x = std::hint::select_unpredictable((skipped as u64) < len, coefficient, 0);
            }
            return;
        }
        out.fill(0);
        for (out, entry) in out.chunks_exact_mut(count).zip(self.entries(row, 0..self.cols)) {
            let (out, entry) = (&mut out[zeros.min(count)..], &entry[skipped.min(entry.len())..]);
            out.iter_mut().zip(entry).for_each(|(x, &c)| *x = c);
        }
    }

    /// The lengths of a row's entries.
    #[inline]
    pub(crate) fn lens(&self, row: usize) -> impl Iterator<Item = usize> + Clone {
        self.row_spans(row).iter().map(|span| span.len as usize)
    }

    /// The matrix whose entries are these parts of `data`, less their trailing zeros.
    pub(crate) fn from_spans(
        field: Field,
        shape: [usize; 2],
        data: Arc<Buffer>,
        span: impl Fn(usize, usize) -> Span + Sync,
    ) -> Result<Self> {
        let (words, tiny) = (&data[..], field.modulus() < 8);
        Self::assemble(field, shape, data.clone(), |i, j| {
            let span = span(i, j);
            let entry = span.of(words);
            let len = match entry {
                [constant] => usize::from(*constant != 0),
                _ if tiny => sparse_len(entry),
                _ => trimmed(entry).len(),
            };
            Span { len: len as u64, ..span }
        })
    }

    /// Like [`Self::from_spans`], for spans known not to end in zeros.
    fn assemble(
        field: Field,
        [rows, cols]: [usize; 2],
        data: Arc<Buffer>,
        span: impl Fn(usize, usize) -> Span + Sync,
    ) -> Result<Self> {
        let mut spans = scratch([rows, cols, 2])?;
        let fill = |(i, row): (usize, &mut [Span])| {
            row.iter_mut().enumerate().fold(Extent::default(), |extent, (j, slot)| {
                *slot = span(i, j);
                extent.join(Extent::of(slot.len as usize))
            })
        };
        let (all, width) = (bytemuck::cast_slice_mut(&mut spans), cols.max(1));
        let Extent { longest: len, total: size } =
            join_rows(all.chunks_exact_mut(width).enumerate(), 2 * rows * cols, fill)?;
        Ok(Self { field, rows, cols, len, size, spans: Arc::new(spans), data })
    }

    /// The matrix whose entries are consecutive in `data`, each padded to `len` coefficients.
    pub(crate) fn from_padded(field: Field, [rows, cols]: [usize; 2], len: usize, data: Buffer) -> Result<Self> {
        Self::from_spans(field, [rows, cols], Arc::new(data), |i, j| Span::new((i * cols + j) * len, len))
    }

    /// The matrix whose entry (i, j) `fill` writes over `len(i, j)` zeros.
    pub(crate) fn build(
        field: Field,
        [rows, cols]: [usize; 2],
        len: impl Fn(usize, usize) -> usize + Sync,
        fill: impl Fn(usize, usize, &mut [u64]) + Sync,
    ) -> Result<Self> {
        let planned = Self::assemble(field, [rows, cols], Arc::default(), |i, j| Span::new(0, len(i, j)))?;
        let mut spans = Arc::into_inner(planned.spans).expect("the spans are new");
        let mut data = scratch([planned.size])?;
        let (mut rest, mut start) = (&mut data[..], 0);
        let lines = bytemuck::cast_slice_mut(&mut spans).chunks_exact_mut(cols.max(1)).enumerate().map(
            |(i, row): (usize, &mut [Span])| {
                let size: u64 = row.iter().map(|span| span.len).sum();
                start += size;
                (i, row, start - size, rest.split_off_mut(..size as usize).expect("the rows add up to the size"))
            },
        );
        let fill_row = |(i, row, mut start, mut words): (usize, &mut [Span], u64, &mut [u64])| {
            words.fill(0);
            row.iter_mut().enumerate().filter(|(_, span)| span.len > 0).fold(Extent::default(), |extent, (j, span)| {
                let entry = words.split_off_mut(..span.len as usize).expect("the entries add up to the row");
                fill(i, j, entry);
                let len = trimmed(entry).len();
                (*span, start) = (Span { start, len: len as u64 }, start + span.len);
                extent.join(Extent::of(len))
            })
        };
        let Extent { longest: len, total: size } = join_rows(lines, 4 * rows * cols + planned.size / 2, fill_row)?;
        Ok(Self { field, rows, cols, len, size, spans: Arc::new(spans), data: Arc::new(data) })
    }

    /// The matrix of copies of these entries.
    pub(crate) fn collect<'a>(
        field: Field,
        shape: [usize; 2],
        entry: impl Fn(usize, usize) -> &'a [u64] + Sync,
    ) -> Result<Self> {
        Self::build(field, shape, |i, j| entry(i, j).len(), |i, j, out| out.copy_from_slice(entry(i, j)))
    }

    /// The same matrix, without the memory that it keeps alive for no use.
    pub(crate) fn compact(self) -> Result<Self> {
        if self.words() <= 2 * self.size + self.rows * self.cols {
            return Ok(self);
        }
        Self::collect(self.field, [self.rows, self.cols], |i, j| self.at(i, j))
    }
}

impl PartialEq for PolyMatrix {
    fn eq(&self, other: &Self) -> bool {
        let shared = Arc::ptr_eq(&self.spans, &other.spans) && Arc::ptr_eq(&self.data, &other.data);
        (self.field, self.rows, self.cols, self.size) == (other.field, other.rows, other.cols, other.size)
            && (shared || (0..self.rows).all(|i| (0..self.cols).all(|j| self.at(i, j) == other.at(i, j))))
    }
}

impl Eq for PolyMatrix {}
