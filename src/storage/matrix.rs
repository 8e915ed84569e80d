//! The storage of constant matrices.

use std::ops::Index;

use polmat_kernels::{Buffer, List};
use rand::RngCore;

use crate::Result;
use crate::runtime::limits::{resident, zeroed};
use crate::runtime::parallel;
use crate::storage::base_field::BaseField;
use crate::storage::element::{Element, copy_element};

/// The words in a cache line.
const LINE: usize = 8;

/// A list with one item for each row.
pub(crate) type Rows<T> = List<T>;

/// A dense row-major matrix of field elements, each in whole words.
///
/// The functions that take or give single words are for fields whose elements take one.
pub(crate) struct Matrix {
    pub rows: usize,
    pub cols: usize,
    /// Of an element.
    pub words: usize,
    data: Buffer,
}

impl Matrix {
    pub fn zero(rows: usize, cols: usize) -> Result<Self> {
        Self::zero_of(1, rows, cols)
    }

    /// The zero matrix, for elements of so many words.
    pub fn zero_of(words: usize, rows: usize, cols: usize) -> Result<Self> {
        Ok(Self { rows, cols, words, data: zeroed([rows, cols, words])? })
    }

    /// The matrix of the elements that are stored as these words, of which zeros at the end may be left out.
    #[inline]
    pub fn from_slices<Words: AsRef<[u64]>>(
        words: usize,
        [rows, cols]: [usize; 2],
        mut entry: impl FnMut(usize, usize) -> Words,
    ) -> Result<Self> {
        let mut matrix = Self::zero_of(words, rows, cols)?;
        for (i, row) in matrix.data.chunks_exact_mut((cols * words).max(1)).enumerate() {
            (0..cols).for_each(|j| copy_element(&mut row[j * words..][..words], entry(i, j).as_ref()));
        }
        Ok(matrix)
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
        words: usize,
        [rows, cols]: [usize; 2],
        nanoseconds: f64,
        fill: &(dyn Fn(usize, &mut [u64]) + Sync),
    ) -> Result<Self> {
        let (mut data, len) = (resident([rows, cols, words])?, cols * words);
        let height = rows.div_ceil(parallel::tasks(rows, (nanoseconds * data.len() as f64) as usize));
        parallel::for_each(data.chunks_mut((height * len).max(1)).enumerate(), |(task, block)| {
            (task * height..).zip(block.chunks_exact_mut(len)).for_each(|(i, row)| fill(i, row));
            Ok(())
        })?;
        Ok(Self { rows, cols, words, data })
    }

    /// Like [`Self::from_fn`], on all threads. An entry takes about so many nanoseconds.
    #[inline]
    pub fn from_entries(
        rows: usize,
        cols: usize,
        nanoseconds: f64,
        entry: impl Fn(usize, usize) -> u64 + Sync,
    ) -> Result<Self> {
        Self::from_rows(1, [rows, cols], nanoseconds, &|i, row| {
            row.iter_mut().enumerate().for_each(|(j, x)| *x = entry(i, j))
        })
    }

    pub fn from_elements(
        field: &BaseField,
        shape: [usize; 2],
        entry: impl FnMut(usize, usize) -> Element,
    ) -> Result<Self> {
        Self::from_slices(field.words(), shape, entry)
    }

    pub fn random(field: &BaseField, rows: usize, cols: usize, random: &mut dyn RngCore) -> Result<Self> {
        Self::from_elements(field, [rows, cols], |_, _| field.random(random))
    }

    #[inline]
    pub fn get(&self, i: usize, j: usize) -> Element {
        Element::from_words(self.at(i, j))
    }

    /// The words of an entry.
    #[inline]
    pub fn at(&self, i: usize, j: usize) -> &[u64] {
        &self.row(i)[j * self.words..][..self.words]
    }

    /// Overwrites an entry. Zeros at the end of its words may be left out.
    #[inline]
    pub fn set(&mut self, i: usize, j: usize, words: &[u64]) {
        copy_element(&mut self.data[(i * self.cols + j) * self.words..][..self.words], words);
    }

    /// The matrix of these rows, in this order.
    pub fn select_rows(&self, rows: &[usize]) -> Result<Self> {
        Self::from_rows(self.words, [rows.len(), self.cols], 0.5, &|i, row| row.copy_from_slice(self.row(rows[i])))
    }

    #[inline]
    pub fn row(&self, i: usize) -> &[u64] {
        let len = self.cols * self.words;
        &self.data[i * len..][..len]
    }

    pub fn row_list(&self) -> Rows<&[u64]> {
        (0..self.rows).map(|i| self.row(i)).collect()
    }

    pub fn row_list_mut(&mut self) -> Rows<&mut [u64]> {
        split_rows(&mut self.data, self.rows, self.cols * self.words)
    }

    pub fn transpose(&self) -> Result<Self> {
        Self::from_columns(self.words, self.cols, &self.row_list())
    }

    /// The matrix whose columns are the first `rows` elements of these slices.
    pub fn from_columns(words: usize, rows: usize, columns: &[&[u64]]) -> Result<Self> {
        if words > 1 {
            return Self::from_rows(words, [rows, columns.len()], 1.0, &|i, row| {
                let entries = row.chunks_exact_mut(words).zip(columns);
                entries.for_each(|(entry, column)| entry.copy_from_slice(&column[i * words..][..words]));
            });
        }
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
        Ok(Self { rows, cols, words, data })
    }

    pub fn into_buffer(self) -> Buffer {
        self.data
    }
}

/// The first `rows` consecutive slices of length `cols`, which may be 0.
pub(crate) fn split_rows(mut data: &mut [u64], rows: usize, cols: usize) -> Rows<&mut [u64]> {
    (0..rows).map(|_| data.split_off_mut(..cols).expect("the data hold that many rows")).collect()
}

/// Cuts rows of one length into bands of `size` words. The rows of one band follow each other.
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
