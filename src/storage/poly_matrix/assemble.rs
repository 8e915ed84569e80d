//! The ways in which a matrix gets its spans and its coefficients.

use std::sync::{Arc, Mutex, PoisonError};

use polmat_kernels::{Bits, Buffer, Cell, Coefficients, CoefficientsMut, Packed, Span, Width, by_width};

use super::PolyMatrix;
use crate::Result;
use crate::runtime::limits::{narrowed, resident, resident_packed, scratch};
use crate::runtime::parallel;
use crate::runtime::trace;
use crate::storage::base_field::BaseField;
use crate::storage::poly::{sparse_len, trimmed};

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
#[inline(always)]
fn join_rows<T: Send>(
    mut rows: impl ExactSizeIterator<Item = T>,
    nanoseconds: usize,
    fill: impl Fn(T) -> Result<Extent> + Sync,
) -> Result<Extent> {
    let join = |extent: Extent, row| fill(row).map(|more| extent.join(more));
    let tasks = parallel::tasks(rows.len(), nanoseconds);
    if tasks == 1 {
        return rows.try_fold(Extent::default(), join);
    }
    let size = rows.len().div_ceil(tasks);
    let (mut rows, total): (Vec<_>, _) = (rows.map(Some).collect(), Mutex::new(Extent::default()));
    parallel::for_each(rows.chunks_mut(size), |rows| {
        let extent = rows.iter_mut().filter_map(Option::take).try_fold(Extent::default(), join)?;
        let mut total = total.lock().unwrap_or_else(PoisonError::into_inner);
        *total = total.join(extent);
        Ok(())
    })?;
    Ok(total.into_inner().unwrap_or_else(PoisonError::into_inner))
}

/// Writes the spans of a row.
#[inline(always)]
fn write_row(row: &mut [Span], spans: impl Iterator<Item = Span>) -> Extent {
    let (mut longest, mut total) = (0, 0_u64);
    for (slot, span) in row.iter_mut().zip(spans) {
        (*slot, longest, total) = (span, span.len.max(longest), total.saturating_add(span.len));
    }
    Extent { longest: longest as usize, total: total.try_into().unwrap_or(usize::MAX) }
}

/// Whether the field is so small that many random entries end in zeros.
fn is_tiny(field: &BaseField) -> bool {
    field.size() < 8
}

/// The length of an entry without its trailing zeros, over a field that may be [tiny](is_tiny).
#[inline(always)]
fn trimmed_len<C: Cell>(entry: &[C], tiny: bool) -> usize {
    match entry {
        [constant] => usize::from(constant.word() != 0),
        _ if tiny && C::WIDTH == Width::ONE => sparse_len(entry),
        [.., last] if last.word() != 0 => entry.len(),
        _ => trimmed(entry).len(),
    }
}

#[inline(always)]
fn without_trailing_zeros<C: Cell>(span: Span, cells: &[C], tiny: bool) -> Span {
    Span { len: trimmed_len(span.of_cells(cells), tiny) as u64, ..span }
}

/// Like [`without_trailing_zeros`], for coefficients of any width.
#[inline]
fn trimmed_span(span: Span, data: Coefficients) -> Span {
    Span { len: span.of(data).trimmed().len() as u64, ..span }
}

/// Like [`without_trailing_zeros`], for bits.
#[inline(always)]
fn trimmed_bits(span: Span, bits: Bits) -> Span {
    Span { len: bits.within(span.start as usize..(span.start + span.len) as usize).trimmed_len() as u64, ..span }
}

/// A row that is being built.
struct NewRow<'a> {
    index: usize,
    spans: &'a mut [Span],
    /// Where its coefficients start in the buffer.
    start: u64,
    coefficients: CoefficientsMut<'a>,
}

impl NewRow<'_> {
    /// Has `fill` write each entry over zeros, and drops those that are left at its end.
    #[inline(always)]
    fn fill(mut self, mut fill: impl FnMut(usize, &mut CoefficientsMut)) -> Extent {
        self.coefficients.clear();
        let (mut extent, mut used) = (Extent::default(), 0);
        for (j, span) in self.spans.iter_mut().enumerate().filter(|(_, span)| span.len > 0) {
            let mut entry = self.coefficients.slice(used..used + span.len as usize);
            fill(j, &mut entry);
            let len = entry.read().trimmed().len();
            (used, *span) = (used + span.len as usize, Span { start: self.start + used as u64, len: len as u64 });
            extent = extent.join(Extent::of(len));
        }
        extent
    }
}

/// The spans of a row that starts as zero.
pub(crate) struct SparseRow<'a> {
    spans: &'a mut [Span],
    data: Coefficients<'a>,
    tiny: bool,
    extent: Extent,
}

impl SparseRow<'_> {
    /// Puts parts of the data, less their trailing zeros, into columns that have none yet.
    #[inline]
    pub fn put(&mut self, entries: impl Iterator<Item = (usize, Span)>) {
        let (data, tiny) = (self.data, self.tiny);
        if data.width().is_bit() {
            let bits = data.bits();
            return self.put_trimmed(entries, |span| trimmed_bits(span, bits));
        }
        if data.width().cells() > 1 {
            return self.put_trimmed(entries, |span| trimmed_span(span, data));
        }
        by_width!(data.width(), C => {
            let cells = data.cells::<C>();
            self.put_trimmed(entries, |span| without_trailing_zeros(span, cells, tiny));
        })
    }

    #[inline(always)]
    fn put_trimmed(&mut self, entries: impl Iterator<Item = (usize, Span)>, trim: impl Fn(Span) -> Span) {
        let spans = &mut *self.spans;
        self.extent = entries.fold(self.extent, |extent, (j, span)| {
            spans[j] = trim(span);
            extent.join(Extent::of(spans[j].len as usize))
        });
    }
}

impl PolyMatrix {
    /// The matrix whose entries are the parts of `data` that `fill` puts into each row, and otherwise zero.
    pub(crate) fn from_sparse_rows(
        field: impl Into<BaseField>,
        shape: [usize; 2],
        data: Packed,
        fill: impl Fn(usize, &mut SparseRow) + Sync,
    ) -> Result<Self> {
        let (field, data) = (field.into(), Arc::new(data));
        Self::assemble_rows(&field, shape, data.clone(), &|i, spans| {
            spans.fill(Span::EMPTY);
            let mut row = SparseRow { spans, data: data.all(), tiny: is_tiny(&field), extent: Extent::default() };
            fill(i, &mut row);
            row.extent
        })
    }

    /// The matrix whose entries are these parts of `data`, less their trailing zeros.
    pub(crate) fn from_spans(
        field: impl Into<BaseField>,
        shape: [usize; 2],
        data: Packed,
        span: impl Fn(usize, usize) -> Span + Sync,
    ) -> Result<Self> {
        let (field, data) = (field.into(), Arc::new(data));
        if field.width().is_bit() {
            let bits = data.all().bits();
            return Self::assemble(&field, shape, data.clone(), |i, j| trimmed_bits(span(i, j), bits))?.with_bit_rows();
        }
        if field.words() > 1 {
            let all = data.all();
            return Self::assemble(&field, shape, data.clone(), |i, j| trimmed_span(span(i, j), all));
        }
        let tiny = is_tiny(&field);
        by_width!(field.width(), C => {
            let cells = data.all().cells::<C>();
            Self::assemble(&field, shape, data.clone(), |i, j| without_trailing_zeros(span(i, j), cells, tiny))
        })
    }

    /// Images of one matrix in several fields, which share their spans. Their entries may end in zeros, so they serve only as
    /// the factors of products.
    #[cfg(feature = "fields")]
    pub(crate) fn images(
        shape: [usize; 2],
        span: impl Fn(usize, usize) -> Span + Sync,
        parts: impl Iterator<Item = (BaseField, Packed)>,
    ) -> Result<Vec<Self>> {
        let outline = Self::of_spans(&BaseField::Labels, shape, span)?;
        Ok(parts
            .map(|(field, data)| Self { field, data: Arc::new(data), spans: outline.spans.clone(), ..outline })
            .collect())
    }

    /// Like [`Self::from_spans`], for spans known not to end in zeros.
    pub(super) fn assemble(
        field: &BaseField,
        shape: [usize; 2],
        data: Arc<Packed>,
        span: impl Fn(usize, usize) -> Span + Sync,
    ) -> Result<Self> {
        Self::assemble_rows(field, shape, data, &|i, row| write_row(row, (0..shape[1]).map(|j| span(i, j))))
    }

    /// The matrix over the coefficients of this one whose rows have these spans, which do not end in zeros.
    pub(super) fn of_rows<I: Iterator<Item = Span>>(
        &self,
        shape: [usize; 2],
        row: impl Fn(usize) -> I + Sync,
    ) -> Result<Self> {
        Self::assemble_rows(&self.field, shape, self.data.clone(), &|i, spans| write_row(spans, row(i)))
    }

    /// [`Self::assemble`], compiled once. `fill` writes the spans of a row.
    fn assemble_rows(
        field: &BaseField,
        [rows, cols]: [usize; 2],
        data: Arc<Packed>,
        fill: &(dyn Fn(usize, &mut [Span]) -> Extent + Sync),
    ) -> Result<Self> {
        let _section = trace::section("spans of a new matrix");
        let mut spans = resident([rows, cols, 2])?;
        let lines = bytemuck::cast_slice_mut(&mut spans).chunks_exact_mut(cols.max(1)).enumerate();
        let Extent { longest: len, total: size } = join_rows(lines, 2 * rows * cols, |(i, row)| Ok(fill(i, row)))?;
        Ok(Self { field: field.clone(), rows, cols, len, size, spans: Arc::new(spans), data })
    }

    /// The matrix whose entries are consecutive in `data`, each padded to `len` coefficients.
    pub(crate) fn from_padded(
        field: impl Into<BaseField>,
        [rows, cols]: [usize; 2],
        len: usize,
        data: Packed,
    ) -> Result<Self> {
        let field = field.into();
        if field.width().is_bit() && len == 1 {
            return Self::from_joined_bit_rows([rows, cols], data.all().bits());
        }
        if field.words() > 1 || field.width().is_bit() {
            return Self::from_spans(field, [rows, cols], data, |i, j| Span::new((i * cols + j) * len, len));
        }
        let mut spans = resident([rows, cols, 2])?;
        let (all, tiny) = (bytemuck::cast_slice_mut(&mut spans), is_tiny(&field));
        let Extent { longest: len, total: size } = by_width!(field.width(), C => {
            let cells = data.all().cells::<C>();
            let write = |first: usize, spans: &mut [Span]| {
                if len == 0 {
                    return write_row(spans, std::iter::repeat(Span::EMPTY));
                }
                let entries = cells[first * len..][..spans.len() * len].chunks_exact(len).zip((first * len..).step_by(len));
                write_row(spans, entries.map(|(entry, start)| Span::new(start, trimmed_len(entry, tiny))))
            };
            if parallel::tasks(rows, 2 * rows * cols) == 1 {
                write(0, all)
            } else {
                join_rows(all.chunks_exact_mut(cols).enumerate(), 2 * rows * cols, |(i, row)| Ok(write(i * cols, row)))?
            }
        });
        Ok(Self { field, rows, cols, len, size, spans: Arc::new(spans), data: Arc::new(data) })
    }

    /// Like [`Self::from_padded`], for coefficients that are whole words.
    pub(crate) fn from_padded_words(
        field: impl Into<BaseField>,
        [rows, cols]: [usize; 2],
        len: usize,
        words: Buffer,
    ) -> Result<Self> {
        let field = field.into();
        let data = narrowed(field.width(), words, rows * cols * len)?;
        Self::from_padded(field, [rows, cols], len, data)
    }

    /// The matrix whose entry (i, j) `fill` writes over `len(i, j)` zeros.
    pub(crate) fn build_packed(
        field: impl Into<BaseField>,
        shape: [usize; 2],
        len: impl Fn(usize, usize) -> usize + Sync,
        fill: impl Fn(usize, usize, &mut CoefficientsMut) + Sync,
    ) -> Result<Self> {
        let planned = Self::of_spans(&field.into(), shape, |i, j| Span::new(0, len(i, j)))?;
        planned.build_rows(&|row @ NewRow { index, .. }| Ok(row.fill(|j, entry| fill(index, j, entry))))
    }

    /// Like [`Self::build_packed`], for a `fill` that writes whole words.
    pub(crate) fn build(
        field: impl Into<BaseField>,
        shape: [usize; 2],
        len: impl Fn(usize, usize) -> usize + Sync,
        fill: impl Fn(usize, usize, &mut [u64]) + Sync,
    ) -> Result<Self> {
        Self::of_spans(&field.into(), shape, |i, j| Span::new(0, len(i, j)))?.build_words(&fill)
    }

    /// Gives a matrix from [`Self::of_spans`] the coefficients that `fill` writes as words.
    fn build_words(self, fill: &(dyn Fn(usize, usize, &mut [u64]) + Sync)) -> Result<Self> {
        let width = self.field.width();
        self.build_rows(&|row @ NewRow { index, .. }| {
            if !width.is_narrow() {
                return Ok(row.fill(|j, entry| fill(index, j, entry.words())));
            }
            let mut room = scratch([row.spans.iter().map(|span| span.len as usize).max().unwrap_or(0)])?;
            Ok(row.fill(|j, entry| {
                let words = &mut room[..entry.len()];
                words.fill(0);
                fill(index, j, words);
                entry.copy_from((&*words).into());
            }))
        })
    }

    /// Gives a matrix from [`Self::of_spans`] its coefficients, row by row.
    fn build_rows(self, fill: &(dyn Fn(NewRow) -> Result<Extent> + Sync)) -> Result<Self> {
        let _section = trace::section("copying coefficients");
        let Self { field, rows, cols, size: planned, spans, .. } = self;
        let mut spans = Arc::into_inner(spans).expect("the spans are new");
        // Threads must not share a word of bits.
        let gap = if field.width().is_bit() { 63 } else { 0 };
        let mut data = resident_packed(field.width(), [planned.saturating_add(gap * rows)])?;
        let (mut rest, mut end) = (data.all_mut(), 0);
        let lines = bytemuck::cast_slice_mut::<_, Span>(&mut spans).chunks_exact_mut(cols.max(1)).enumerate().map(
            |(index, spans)| {
                let size = (spans.iter().map(|span| span.len).sum::<u64>() + gap as u64) & !(gap as u64);
                end += size;
                NewRow { index, spans, start: end - size, coefficients: rest.take(size as usize) }
            },
        );
        let Extent { longest: len, total: size } = join_rows(lines, 4 * rows * cols + planned / 2, fill)?;
        Ok(Self { field, rows, cols, len, size, spans: Arc::new(spans), data: Arc::new(data) })
    }

    /// A matrix with these spans, and no coefficients yet.
    pub(super) fn of_spans(
        field: &BaseField,
        shape: [usize; 2],
        span: impl Fn(usize, usize) -> Span + Sync,
    ) -> Result<Self> {
        Self::assemble(field, shape, Arc::new(Packed::empty(field.width())), span)
    }

    /// The matrix of copies of these entries, of any width.
    pub(crate) fn collect<'a>(
        field: impl Into<BaseField>,
        shape: [usize; 2],
        entry: impl Fn(usize, usize) -> Coefficients<'a> + Sync,
    ) -> Result<Self> {
        Self::build_packed(field, shape, |i, j| entry(i, j).len(), |i, j, out| out.copy_from(entry(i, j)))
    }

    /// An equal matrix that keeps no memory alive which it does not use.
    #[inline]
    pub(crate) fn compact(self) -> Result<Self> {
        let spare = self.rows * self.cols * if self.field.width().is_bit() { 64 } else { 1 };
        if self.held() <= 2 * self.size + spare {
            return Ok(self);
        }
        Self::collect(&self.field, [self.rows, self.cols], |i, j| self.at(i, j))
    }
}
