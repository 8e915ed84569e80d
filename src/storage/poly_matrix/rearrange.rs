//! Matrices made of other matrices' entries. Those made of one matrix share its coefficients.

use std::ops::Range;

use polmat_kernels::{CoefficientsMut, Span, by_width};

use super::PolyMatrix;
use crate::runtime::error::ensure_shape;
use crate::runtime::limits::check_shape;
use crate::storage::base_field::BaseField;
use crate::{Error, Result};

/// The indices below `len` that are not in `taken`, increasing.
pub(crate) fn complement(len: usize, taken: &[usize]) -> Vec<usize> {
    let mut free = vec![true; len];
    taken.iter().for_each(|&i| free[i] = false);
    (0..len).filter(|&i| free[i]).collect()
}

/// An entry that [`PolyMatrix::from_parts`] is building.
pub(crate) struct NewEntry<'a>(CoefficientsMut<'a>);

impl NewEntry<'_> {
    /// Puts in x^power times entry (i, j) of a matrix.
    #[inline]
    pub fn put(&mut self, power: usize, source: &PolyMatrix, i: usize, j: usize) {
        let mut rest = self.0.slice(power.min(self.0.len())..);
        rest.copy_from(source.at(i, j).within(0..rest.len()));
    }
}

impl PolyMatrix {
    /// The transpose.
    pub fn transpose(&self) -> Result<Self> {
        if self.has_bit_rows() {
            self.transposed_bit_rows()
        } else {
            self.view([self.cols, self.rows], |i, j| Some((j, i)))
        }
    }

    /// The matrix of the given rows and columns, in the given order.
    ///
    /// ```
    /// # use polmat::PolyMatrix;
    /// let m: PolyMatrix = "modulus 7 [[1, x, 2], [3, 4, x^2]]".parse()?;
    /// assert_eq!(m.submatrix(0..2, [2, 0])?, "modulus 7 [[2, 1], [x^2, 3]]".parse()?);
    /// # Ok::<(), polmat::Error>(())
    /// ```
    pub fn submatrix(
        &self,
        rows: impl IntoIterator<Item = usize>,
        cols: impl IntoIterator<Item = usize>,
    ) -> Result<Self> {
        fn checked(indices: impl IntoIterator<Item = usize>, len: usize, kind: &str) -> Result<Vec<usize>> {
            let check = |(count, index)| {
                check_shape(count + 1, 0)?;
                (index < len)
                    .then_some(index)
                    .ok_or_else(|| Error::InvalidArgument(format!("there is no {kind} {index}: the matrix has {len}")))
            };
            indices.into_iter().enumerate().map(check).collect()
        }
        self.select(&checked(rows, self.rows, "row")?, &checked(cols, self.cols, "column")?)?.compact()
    }

    /// This matrix above `below`.
    pub fn stack(&self, below: &Self) -> Result<Self> {
        self.field.ensure_same(&below.field)?;
        ensure_shape!(self.cols == below.cols, "cannot stack matrices of {} and {} columns", self.cols, below.cols)?;
        check_shape(self.rows + below.rows, self.cols)?;
        Self::stack_all(&[self.clone(), below.clone()])
    }

    /// This matrix to the left of `right`.
    pub fn augment(&self, right: &Self) -> Result<Self> {
        self.field.ensure_same(&right.field)?;
        ensure_shape!(self.rows == right.rows, "cannot join matrices of {} and {} rows", self.rows, right.rows)?;
        check_shape(self.rows, self.cols + right.cols)?;
        let entry = |i, j: usize| j.checked_sub(self.cols).map_or_else(|| self.at(i, j), |j| right.at(i, j));
        Self::collect(&self.field, [self.rows, self.cols + right.cols], entry)
    }

    /// The matrix modulo x^order.
    pub fn truncate(&self, order: usize) -> Result<Self> {
        self.window(0..order)?.compact()
    }

    /// This matrix times x^power.
    pub(crate) fn times_power_of_x(&self, power: usize) -> Result<Self> {
        let len = |i, j| if self.len_at(i, j) == 0 { 0 } else { power + self.len_at(i, j) };
        Self::build_packed(&self.field, [self.rows, self.cols], len, |i, j, out| {
            out.slice(power..).copy_from(self.at(i, j));
        })
    }

    /// The matrix whose entry (i, j) has `len(i, j)` coefficients, and is made of the parts that `parts` puts into it.
    /// They do not overlap, and are cut off at that length.
    pub(crate) fn from_parts(
        field: &BaseField,
        shape: [usize; 2],
        len: impl Fn(usize, usize) -> usize + Sync,
        parts: impl Fn(usize, usize, &mut NewEntry) + Sync,
    ) -> Result<Self> {
        Self::build_packed(field, shape, len, |i, j, out| parts(i, j, &mut NewEntry(out.slice(..))))
    }

    /// At least one block of rows, one above the other.
    pub(crate) fn stack_all(blocks: &[Self]) -> Result<Self> {
        let rows: Vec<(&Self, usize)> =
            blocks.iter().flat_map(|block| (0..block.rows).map(move |i| (block, i))).collect();
        if let Some(whole) = blocks.iter().find(|block| block.rows == rows.len()) {
            return Ok(whole.clone());
        }
        Self::collect(&blocks[0].field, [rows.len(), blocks[0].cols], |i, j| rows[i].0.at(rows[i].1, j))
    }

    /// The matrix whose entry (i, j) is the entry of this one that `source` names, or zero.
    pub(crate) fn view(
        &self,
        shape: [usize; 2],
        source: impl Fn(usize, usize) -> Option<(usize, usize)> + Sync,
    ) -> Result<Self> {
        Self::assemble(&self.field, shape, self.data.clone(), |i, j| {
            source(i, j).map_or(Span::EMPTY, |(i, j)| self.row_spans(i)(j))
        })
    }

    /// The matrix whose entry (i, j) is a range of the coefficients of the entry that `source` names.
    pub(crate) fn pieces(
        &self,
        shape: [usize; 2],
        source: impl Fn(usize, usize) -> (usize, usize, Range<usize>) + Sync,
    ) -> Result<Self> {
        let data = self.data.all();
        Self::assemble(&self.field, shape, self.data.clone(), |i, j| {
            let (i, j, range) = source(i, j);
            let span = self.row_spans(i)(j);
            let (start, len) = (span.start as usize, span.len as usize);
            let (from, to) = (range.start.min(range.end).min(len), range.end.min(len));
            let kept = if to == len { to - from } else { data.slice(start + from..start + to).trimmed().len() };
            Span::new(start + from, kept)
        })
    }

    /// The coefficients in `range`, moved down to start at x^0.
    pub(crate) fn window(&self, range: Range<usize>) -> Result<Self> {
        if range.start == 0 && range.end >= self.len {
            return Ok(self.clone());
        }
        self.pieces([self.rows, self.cols], |i, j| (i, j, range.clone()))
    }

    pub(crate) fn select(&self, rows: &[usize], cols: &[usize]) -> Result<Self> {
        self.of_rows([rows.len(), cols.len()], |i| {
            let row = self.row_spans(rows[i]);
            cols.iter().map(move |&j| row(j))
        })
    }

    pub(crate) fn select_rows(&self, rows: &[usize]) -> Result<Self> {
        if rows.iter().copied().eq(0..self.rows) {
            return Ok(self.clone());
        }
        self.of_rows([rows.len(), self.cols], |i| (0..self.cols).map(self.row_spans(rows[i])))
    }

    pub(crate) fn select_cols(&self, cols: &[usize]) -> Result<Self> {
        if cols.iter().copied().eq(0..self.cols) {
            return Ok(self.clone());
        }
        self.of_rows([self.rows, cols.len()], |i| {
            let row = self.row_spans(i);
            cols.iter().map(move |&j| row(j))
        })
    }

    pub(crate) fn block(&self, rows: Range<usize>, cols: Range<usize>) -> Result<Self> {
        self.of_rows([rows.len(), cols.len()], |i| cols.clone().map(self.row_spans(rows.start + i)))
    }

    /// The inverse of [`Self::select`]: this matrix at the given rows and columns of a zero one.
    pub(crate) fn spread(&self, [height, width]: [usize; 2], rows: &[usize], cols: &[usize]) -> Result<Self> {
        let [row_of, col_of] = [(height, rows), (width, cols)].map(|(len, places)| {
            let mut source = vec![None; len];
            places.iter().enumerate().for_each(|(index, &place)| source[place] = Some(index));
            source
        });
        self.view([height, width], |i, j| row_of[i].zip(col_of[j]))
    }

    /// This matrix at the given columns of a zero one with `width` columns.
    pub(crate) fn spread_cols(&self, width: usize, cols: &[usize]) -> Result<Self> {
        if cols.iter().copied().eq(0..width) {
            return Ok(self.clone());
        }
        self.spread([self.rows, width], &(0..self.rows).collect::<Vec<_>>(), cols)
    }

    /// The matrix whose entry (i, j) is x^(len − 1) times this one's at 1/x, for `len(i, j)` at least its length.
    pub(crate) fn reverse(&self, len: impl Fn(usize, usize) -> usize + Sync) -> Result<Self> {
        let len = |i, j| if self.len_at(i, j) == 0 { 0 } else { len(i, j) };
        Self::build_packed(&self.field, [self.rows, self.cols], len, |i, j, out| {
            if out.width().is_bit() {
                return out.bits().add_reversed(self.at(i, j).bits());
            }
            if let words @ 2.. = out.width().cells() {
                let coefficients = self.at(i, j).flattened().cells().chunks(words);
                return out.words().chunks_mut(words).rev().zip(coefficients).for_each(|(x, c)| x.copy_from_slice(c));
            }
            by_width!(out.width(), C => out.cells::<C>().iter_mut().rev().zip(self.at(i, j).cells()).for_each(|(x, &c)| *x = c));
        })
    }
}
