//! The storage of constant matrices.

use std::ops::{Index, IndexMut};

use polmat_kernels::{Buffer, List};
use rand::RngCore;

use crate::Result;
use crate::runtime::limits::{resident, zeroed};
use crate::runtime::parallel;
use crate::storage::base_field::{BaseField, Element};

/// The words in a cache line.
const LINE: usize = 8;

/// A list with one item for each row.
pub(crate) type Rows<T> = List<T>;

/// A dense row-major matrix of field elements.
pub(crate) struct Matrix {
    pub rows: usize,
    pub cols: usize,
    data: Buffer,
}

impl Matrix {
    pub fn zero(rows: usize, cols: usize) -> Result<Self> {
        Ok(Self { rows, cols, data: zeroed([rows, cols])? })
    }

    pub fn from_fn(rows: usize, cols: usize, mut entry: impl FnMut(usize, usize) -> u64) -> Result<Self> {
        let mut matrix = Self::zero(rows, cols)?;
        for (i, row) in matrix.data.chunks_exact_mut(cols.max(1)).enumerate() {
            row.iter_mut().enumerate().for_each(|(j, x)| *x = entry(i, j));
        }
        Ok(matrix)
    }

    /// The matrix whose rows `fill` writes in full, on all threads. An entry takes about so many nanoseconds.
    pub fn from_rows(
        rows: usize,
        cols: usize,
        nanoseconds: f64,
        fill: &(dyn Fn(usize, &mut [u64]) + Sync),
    ) -> Result<Self> {
        let mut data = resident([rows, cols])?;
        let height = rows.div_ceil(parallel::tasks(rows, (nanoseconds * data.len() as f64) as usize));
        parallel::for_each(data.chunks_mut((height * cols).max(1)).enumerate(), |(task, block)| {
            (task * height..).zip(block.chunks_exact_mut(cols)).for_each(|(i, row)| fill(i, row));
            Ok(())
        })?;
        Ok(Self { rows, cols, data })
    }

    /// Like [`Self::from_fn`], on all threads. An entry takes about so many nanoseconds.
    #[inline]
    pub fn from_entries(
        rows: usize,
        cols: usize,
        nanoseconds: f64,
        entry: impl Fn(usize, usize) -> u64 + Sync,
    ) -> Result<Self> {
        Self::from_rows(rows, cols, nanoseconds, &|i, row| {
            row.iter_mut().enumerate().for_each(|(j, x)| *x = entry(i, j))
        })
    }

    pub fn from_elements(rows: usize, cols: usize, mut entry: impl FnMut(usize, usize) -> Element) -> Result<Self> {
        Self::from_fn(rows, cols, |i, j| entry(i, j).word())
    }

    pub fn random(field: BaseField, rows: usize, cols: usize, random: &mut dyn RngCore) -> Result<Self> {
        Self::from_elements(rows, cols, |_, _| field.random(random))
    }

    #[inline]
    pub fn get(&self, i: usize, j: usize) -> Element {
        Element::from_word(self[(i, j)])
    }

    /// The matrix of these rows, in this order.
    pub fn select_rows(&self, rows: &[usize]) -> Result<Self> {
        Self::from_rows(rows.len(), self.cols, 0.5, &|i, row| row.copy_from_slice(self.row(rows[i])))
    }

    pub fn row(&self, i: usize) -> &[u64] {
        &self.data[i * self.cols..][..self.cols]
    }

    pub fn row_list(&self) -> Rows<&[u64]> {
        (0..self.rows).map(|i| self.row(i)).collect()
    }

    pub fn row_list_mut(&mut self) -> Rows<&mut [u64]> {
        split_rows(&mut self.data, self.rows, self.cols)
    }

    pub fn transpose(&self) -> Result<Self> {
        Self::from_columns(self.cols, &self.row_list())
    }

    /// The matrix whose columns are the first `rows` words of these slices.
    pub fn from_columns(rows: usize, columns: &[&[u64]]) -> Result<Self> {
        let (cols, mut data) = (columns.len(), resident([rows, columns.len()])?);
        let height = rows.div_ceil(parallel::tasks(rows / LINE, rows * cols)).next_multiple_of(LINE).max(LINE);
        parallel::for_each(data.chunks_mut(height * cols.max(1)).enumerate(), |(task, block)| {
            // Each cache line of a column is read once, while the rows that it goes to are written in order.
            for (band, first) in block.chunks_mut(LINE * cols).zip((task * height..).step_by(LINE)) {
                let count = LINE.min(rows - first);
                for (j, column) in columns.iter().enumerate() {
                    column[first..][..count].iter().enumerate().for_each(|(i, &x)| band[i * cols + j] = x);
                }
            }
            Ok(())
        })?;
        Ok(Self { rows, cols, data })
    }

    pub fn into_buffer(self) -> Buffer {
        self.data
    }
}

/// The first `rows` consecutive slices of length `cols`, which may be 0.
pub(crate) fn split_rows(mut data: &mut [u64], rows: usize, cols: usize) -> Rows<&mut [u64]> {
    (0..rows).map(|_| data.split_off_mut(..cols).expect("the data hold that many rows")).collect()
}

/// Cuts rows of one length into bands of `size` columns. The rows of one band follow each other.
pub(crate) fn bands<'a>(rows: &'a mut [&mut [u64]], size: usize) -> Rows<&'a mut [u64]> {
    let count = rows.first().map_or(0, |row| row.len().div_ceil(size));
    let (mut rests, mut pieces): (Rows<&mut [u64]>, _) = (rows.iter_mut().map(|row| &mut **row).collect(), Rows::new());
    for _ in 0..count {
        pieces.extend(rests.iter_mut().filter_map(|rest| rest.split_off_mut(..size.min(rest.len()))));
    }
    pieces
}

impl Index<(usize, usize)> for Matrix {
    type Output = u64;

    fn index(&self, (i, j): (usize, usize)) -> &u64 {
        &self.row(i)[j]
    }
}

impl IndexMut<(usize, usize)> for Matrix {
    fn index_mut(&mut self, (i, j): (usize, usize)) -> &mut u64 {
        &mut self.data[i * self.cols..][..self.cols][j]
    }
}
