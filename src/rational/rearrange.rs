//! Moving entries. Each is an operation of a matrix of their numbers, and so has its checks.

use std::ops::Range;

use super::matrix::QMatrix;
use super::poly::QPoly;
use crate::{PolyMatrix, Result};

/// The matrix of the entries that `operation` leaves, when it is given their numbers from 1 on.
fn rearranged<const N: usize>(
    parts: [&QMatrix; N],
    operation: impl FnOnce([PolyMatrix; N]) -> Result<PolyMatrix>,
) -> Result<QMatrix> {
    let (mut all, mut numbers): (Vec<&QPoly>, _) = (Vec::new(), Vec::new());
    for part in parts {
        let number = |i, j| [(1 + all.len() + i * part.cols() + j) as u64];
        numbers.push(PolyMatrix::of_labels(part.shape(), number)?);
        all.extend(part.entries());
    }
    let moved = operation(std::array::from_fn(|index| numbers[index].clone()))?;
    let entry =
        |i, j| moved.at(i, j).iter().next().map_or_else(QPoly::default, |number| all[number as usize - 1].clone());
    QMatrix::build([moved.rows(), moved.cols()], entry)
}

impl QMatrix {
    /// The transpose.
    pub fn transpose(&self) -> Result<Self> {
        Self::build([self.cols(), self.rows()], |i, j| self.at(j, i).clone())
    }

    /// The rows and the columns with these indices, in their order.
    pub fn submatrix(
        &self,
        rows: impl IntoIterator<Item = usize>,
        cols: impl IntoIterator<Item = usize>,
    ) -> Result<Self> {
        rearranged([self], |[m]| m.submatrix(rows, cols))
    }

    /// This matrix above `below`.
    pub fn stack(&self, below: &Self) -> Result<Self> {
        rearranged([self, below], |[a, b]| a.stack(&b))
    }

    /// This matrix to the left of `right`.
    pub fn augment(&self, right: &Self) -> Result<Self> {
        rearranged([self, right], |[a, b]| a.augment(&b))
    }

    /// The matrix of this shape whose entries are those that `source` names, and otherwise zero.
    pub(crate) fn view(
        &self,
        shape: [usize; 2],
        source: impl Fn(usize, usize) -> Option<(usize, usize)>,
    ) -> Result<Self> {
        Self::build(shape, |i, j| source(i, j).map_or_else(QPoly::default, |(i, j)| self.at(i, j).clone()))
    }

    pub(super) fn select(&self, rows: &[usize], cols: &[usize]) -> Result<Self> {
        self.view([rows.len(), cols.len()], |i, j| Some((rows[i], cols[j])))
    }

    pub(super) fn select_rows(&self, rows: &[usize]) -> Result<Self> {
        self.view([rows.len(), self.cols()], |i, j| Some((rows[i], j)))
    }

    pub(super) fn block(&self, rows: Range<usize>, cols: Range<usize>) -> Result<Self> {
        self.view([rows.len(), cols.len()], |i, j| Some((rows.start + i, cols.start + j)))
    }

    pub(super) fn nonzero_rows(&self) -> Vec<usize> {
        (0..self.rows()).filter(|&i| !self.row(i).iter().all(QPoly::is_zero)).collect()
    }

    /// The matrix without its zero rows and columns, and the columns that it keeps.
    pub(super) fn without_zero_lines(&self) -> Result<(Self, Vec<usize>)> {
        let cols = self.transpose()?.nonzero_rows();
        Ok((self.select(&self.nonzero_rows(), &cols)?, cols))
    }

    /// This matrix at the given columns of a zero one with `width` columns.
    pub(super) fn spread_cols(&self, width: usize, cols: &[usize]) -> Result<Self> {
        rearranged([self], |[m]| m.spread_cols(width, cols))
    }

    /// Rearranges the entries, row by row, into a shape with as many entries.
    pub(crate) fn reshaped(&self, shape: [usize; 2]) -> Result<Self> {
        Self::build(shape, |i, j| self.entries()[i * shape[1] + j].clone())
    }

    pub(crate) fn transposed_if(&self, is_wanted: bool) -> Result<Self> {
        if is_wanted { self.transpose() } else { Ok(self.clone()) }
    }
}
