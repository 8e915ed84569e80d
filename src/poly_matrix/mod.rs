//! Polynomial matrices: their storage, and what needs no product.

mod arithmetic;
mod construct;
mod degrees;
mod rearrange;

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use polmat_kernels::Buffer;

use crate::limits::scratch;
use crate::{Field, Result};

pub(crate) use degrees::{Shift, argsort, compress, pick, widen};
pub(crate) use rearrange::complement;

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

/// Where an entry's coefficients start, and how many there are.
pub(crate) type Span = [u64; 2];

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

    #[inline]
    fn row_spans(&self, row: usize) -> &[Span] {
        &self.spans.as_chunks().0[row * self.cols..][..self.cols]
    }

    #[inline]
    pub(crate) fn at(&self, row: usize, col: usize) -> &[u64] {
        let [start, len] = self.row_spans(row)[col];
        &self.data[start as usize..][..len as usize]
    }

    /// The lengths of a row's entries.
    #[inline]
    pub(crate) fn lens(&self, row: usize) -> impl Iterator<Item = usize> + Clone {
        self.row_spans(row).iter().map(|span| span[1] as usize)
    }

    /// The matrix whose entries, in row-major order, are these parts of `data`.
    pub(crate) fn from_spans(
        field: Field,
        [rows, cols]: [usize; 2],
        data: Arc<Buffer>,
        mut span: impl FnMut(usize, usize) -> Span,
    ) -> Result<Self> {
        Self::assemble(field, [rows, cols], data.clone(), |i, j| {
            let [start, len] = span(i, j);
            [start, crate::poly::trimmed(&data[start as usize..][..len as usize]).len() as u64]
        })
    }

    /// Like [`Self::from_spans`], for spans known not to end in zeros.
    fn assemble(
        field: Field,
        [rows, cols]: [usize; 2],
        data: Arc<Buffer>,
        mut span: impl FnMut(usize, usize) -> Span,
    ) -> Result<Self> {
        let mut spans = scratch([rows, cols, 2])?;
        let (mut len, mut size) = (0, 0);
        for (i, row) in spans.as_chunks_mut().0.chunks_exact_mut(cols.max(1)).enumerate() {
            for (j, slot) in row.iter_mut().enumerate() {
                *slot = span(i, j);
                (len, size) = (len.max(slot[1] as usize), size + slot[1] as usize);
            }
        }
        Ok(Self { field, rows, cols, len, size, spans: Arc::new(spans), data })
    }

    /// The matrix whose entries are consecutive in `data`, each padded to `len` coefficients.
    pub(crate) fn from_padded(field: Field, shape: [usize; 2], len: usize, data: Buffer) -> Result<Self> {
        Self::from_spans(field, shape, Arc::new(data), |i, j| [((i * shape[1] + j) * len) as u64, len as u64])
    }

    /// The matrix whose entry (i, j) `fill` writes over `len(i, j)` zeros.
    pub(crate) fn build(
        field: Field,
        [rows, cols]: [usize; 2],
        len: impl Fn(usize, usize) -> usize,
        mut fill: impl FnMut(usize, usize, &mut [u64]),
    ) -> Result<Self> {
        let mut total = 0usize;
        let planned = Self::assemble(field, [rows, cols], Arc::default(), |i, j| {
            let (start, len) = (total, len(i, j));
            total = total.saturating_add(len);
            [start as u64, len as u64]
        })?;
        let mut spans = Arc::into_inner(planned.spans).expect("the spans are new");
        let mut data = scratch([total])?;
        let (mut len, mut size) = (0, 0);
        for (i, row) in spans.as_chunks_mut::<2>().0.chunks_exact_mut(cols.max(1)).enumerate() {
            for (j, span) in row.iter_mut().enumerate().filter(|(_, span)| span[1] > 0) {
                let entry = &mut data[span[0] as usize..][..span[1] as usize];
                entry.fill(0);
                fill(i, j, entry);
                span[1] = crate::poly::trimmed(entry).len() as u64;
                (len, size) = (len.max(span[1] as usize), size + span[1] as usize);
            }
        }
        Ok(Self { field, rows, cols, len, size, spans: Arc::new(spans), data: Arc::new(data) })
    }

    /// The matrix of copies of these entries.
    pub(crate) fn collect<'a>(
        field: Field,
        shape: [usize; 2],
        entry: impl Fn(usize, usize) -> &'a [u64],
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
        (self.field, self.rows, self.cols, self.size) == (other.field, other.rows, other.cols, other.size)
            && (0..self.rows).all(|i| (0..self.cols).all(|j| self.at(i, j) == other.at(i, j)))
    }
}

impl Eq for PolyMatrix {}

impl fmt::Debug for PolyMatrix {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
