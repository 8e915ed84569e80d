//! Constant matrices in a caller's words.

use std::fmt;

use crate::Result;
use crate::runtime::error::ensure_shape;
use crate::runtime::limits::check_shape;
use crate::storage::matrix::Rows;

/// A constant matrix that is read, with the words of each row next to each other.
pub struct MatRef<'a> {
    pub(super) rows: Rows<&'a [u64]>,
    pub(super) cols: usize,
}

/// A constant matrix that is written. The words between its rows are left alone.
pub struct MatMut<'a> {
    pub(super) rows: Rows<&'a mut [u64]>,
    pub(super) cols: usize,
}

/// Both views are made alike.
macro_rules! view {
    ($view:ident, $words:ty, $split_off:ident) => {
        impl<'a> $view<'a> {
            /// The matrix in exactly rows·cols words, row by row.
            pub fn new(words: $words, rows: usize, cols: usize) -> Result<Self> {
                let count = words.len();
                ensure_shape!(rows.checked_mul(cols) == Some(count), "{count} words are no {rows}×{cols} matrix")?;
                Self::strided(words, rows, cols, cols)
            }

            /// The matrix with entry (i, j) at `i * stride + j`. The stride is at least `cols`, and the words may end
            /// with the last row.
            pub fn strided(mut words: $words, rows: usize, cols: usize, stride: usize) -> Result<Self> {
                check_layout(words.len(), [rows, cols], stride)?;
                let next = |_| {
                    let row = words.$split_off(..cols).expect("the layout is checked");
                    _ = words.$split_off(..(stride - cols).min(words.len()));
                    row
                };
                Ok(Self { rows: (0..rows).map(next).collect(), cols })
            }

            /// The matrix of any rows of `cols` words. So the blocks of one matrix can be operands and result at once.
            pub fn from_rows(rows: impl IntoIterator<Item = $words>, cols: usize) -> Result<Self> {
                let rows = rows.into_iter();
                check_shape(rows.size_hint().0, cols)?;
                let rows: Rows<_> = rows.collect();
                check_shape(rows.len(), cols)?;
                for (i, len) in rows.iter().map(|row| row.len()).enumerate() {
                    ensure_shape!(len == cols, "row {i} has {len} words, not {cols}")?;
                }
                Ok(Self { rows, cols })
            }

            /// The number of rows.
            pub fn rows(&self) -> usize {
                self.rows.len()
            }

            /// The number of columns.
            pub fn cols(&self) -> usize {
                self.cols
            }
        }

        impl fmt::Debug for $view<'_> {
            fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
                f.debug_list().entries(self.rows.iter()).finish()
            }
        }
    };
}

view!(MatRef, &'a [u64], split_off);
view!(MatMut, &'a mut [u64], split_off_mut);

fn check_layout(count: usize, [rows, cols]: [usize; 2], stride: usize) -> Result<()> {
    check_shape(rows, cols)?;
    ensure_shape!(stride >= cols, "the stride {stride} is less than the {cols} columns")?;
    let needed = if rows == 0 || cols == 0 { 0 } else { (rows - 1).saturating_mul(stride).saturating_add(cols) };
    ensure_shape!(count >= needed, "{count} words cannot hold a {rows}×{cols} matrix with the stride {stride}")
}

impl MatMut<'_> {
    pub(super) fn fill_with(&mut self, entry: impl Fn(usize, usize) -> u64) {
        for (i, row) in self.rows.iter_mut().enumerate() {
            row.iter_mut().enumerate().for_each(|(j, x)| *x = entry(i, j));
        }
    }
}
