//! Which rows and which columns are to blame for the long entries.

use std::collections::BinaryHeap;

use crate::{PolyMatrix, Result};

/// Entries up to this length are never worth treating apart.
const SHORT_ENTRY: usize = 16;

/// Whether the longest of some entries is far above their mean, and long enough for that to matter.
pub(crate) fn is_uneven(longest: usize, coefficients: usize, entries: usize) -> bool {
    longest > SHORT_ENTRY && longest * entries > 4 * coefficients
}

/// Degrees for the rows and the columns, such that no entry's degree passes the sum of its two.
pub(crate) struct Cover {
    pub rows: Vec<usize>,
    pub cols: Vec<usize>,
}

impl Cover {
    /// For a square matrix, a bound on the degree of the determinant.
    pub fn total(&self) -> usize {
        self.rows.iter().chain(&self.cols).sum()
    }
}

impl PolyMatrix {
    /// Whether the longest entry is far longer than most that are not zero.
    pub(crate) fn is_uneven(&self) -> bool {
        // The first test needs no look at the entries.
        is_uneven(self.len, self.size, self.rows * self.cols) && is_uneven(self.len, self.size, self.count_nonzero())
    }

    /// The cover with these degrees for the rows, and the least for the columns.
    pub(crate) fn cover_with(&self, rows: Vec<usize>) -> Cover {
        let cols = self.scan_cols(0, |most, [i, _], len| *most = len.saturating_sub(rows[i] + 1).max(*most));
        Cover { rows, cols }
    }

    /// B, where this matrix is x^rows·B(1/x)·x^cols.
    pub(crate) fn reversed_by(&self, cover: &Cover) -> Result<Self> {
        self.reverse(|i, j| cover.rows[i] + cover.cols[j] + 1)
    }

    /// A small cover. For a square matrix, its total is within twice the degree of a generic determinant.
    pub(crate) fn cover(&self) -> Cover {
        // The longest entry outside the rows and columns of those before it gives its column a degree. The queue has
        // a bound on what each row has left.
        let (mut cols, mut free) = (vec![0; self.cols], (0..self.cols).collect::<Vec<_>>());
        let mut queue: BinaryHeap<(usize, usize)> = self.row_lens().into_iter().zip(0..).collect();
        while let Some((bound, i)) = queue.pop()
            && let Some((len, at)) = free.iter().map(|&j| self.len_at(i, j)).zip(0..).max()
        {
            if len < bound {
                queue.push((len, i));
            } else {
                cols[free.swap_remove(at)] = len.saturating_sub(1);
            }
        }
        let rest = |i| self.lens(i).zip(&cols).map(|(len, degree)| len.saturating_sub(degree + 1)).max().unwrap_or(0);
        self.cover_with((0..self.rows).map(rest).collect())
    }

    /// A bound on the degree of the determinant, within twice that of a generic matrix with these degrees.
    pub(crate) fn determinant_bound(&self) -> usize {
        self.cover().total().min(self.bound_by_lines())
    }

    /// A cheaper bound on that degree: the sum of the degrees of the rows, or of the columns if that is less.
    pub(crate) fn bound_by_lines(&self) -> usize {
        let sum = |lens: Vec<usize>| lens.iter().map(|len| len.saturating_sub(1)).sum::<usize>();
        sum(self.row_lens()).min(sum(self.col_lens()))
    }
}
