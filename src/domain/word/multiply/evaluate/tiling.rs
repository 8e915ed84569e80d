//! Cutting a product whose grids would be large into tiles, and finding its entries afterwards.

use std::ops::Range;

use polmat_kernels::{Dims, memory_available};

use crate::domain::word::plan;

/// Products that are smaller need not ask for the limit.
const SMALL_WORDS: usize = 1 << 12;

/// The words that the grids of a product may take, given those of its operands and of its result.
pub(crate) fn grid_budget(operands: usize, result: usize) -> usize {
    let budget = plan::grid_allowance(operands + result);
    if operands + result <= SMALL_WORDS {
        return budget;
    }
    budget.min((memory_available() / 8).saturating_sub(result) / 3 * 2)
}

/// The result is cut into bands of columns, and each of those into tiles. In the buffer of the result,
/// the bands follow one another, each with its entries in row-major order.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tiling {
    /// Of the result.
    pub rows: usize,
    pub cols: usize,
    /// Of a tile.
    pub height: usize,
    pub width: usize,
}

/// How many entries the grids of a product may hold, each counted once for all primes.
#[derive(Clone, Copy)]
pub(crate) struct Budget {
    pub entries: usize,
    /// The share of the primes that the right grid holds if there is one tile.
    pub right_share: f64,
    /// Whether the right grid exists already. It is then not cut, and costs nothing.
    pub right_kept: bool,
}

impl Tiling {
    /// The largest tiles within the budget, as far as they can shrink.
    pub fn new(Dims { rows: m, terms: k, cols: n }: Dims, budget: Budget) -> Self {
        let (mut tiles, mut bands) = (1, 1);
        loop {
            let (height, width) = (m.div_ceil(tiles), n.div_ceil(bands));
            // The right grid serves all tiles of a band, and so must hold all primes if there are several.
            let share = if budget.right_kept {
                0.0
            } else if height == m {
                budget.right_share
            } else {
                1.0
            };
            let (left, right) = (height * k.max(width), (share * (k * width) as f64) as usize);
            let cut_columns = width > 1 && right > 0 && (height == 1 || right > 2 * left || width > k.max(height));
            if left + right <= budget.entries || (height == 1 && !cut_columns) {
                // Whole vectors of columns are written faster.
                let width = if width > 64 { width.next_multiple_of(32).min(n) } else { width };
                return Self { rows: m, cols: n, height, width };
            }
            let parts = if cut_columns { &mut bands } else { &mut tiles };
            *parts += 1 + *parts / 8;
        }
    }

    pub fn whole(rows: usize, cols: usize) -> Self {
        Self { rows, cols, height: rows, width: cols }
    }

    pub fn bands(self) -> impl ExactSizeIterator<Item = Range<usize>> {
        (0..self.cols).step_by(self.width).map(move |first| first..self.cols.min(first + self.width))
    }

    /// The rows of each tile in a band.
    pub fn tiles(self) -> impl ExactSizeIterator<Item = Range<usize>> {
        (0..self.rows).step_by(self.height).map(move |first| first..self.rows.min(first + self.height))
    }

    /// The place of an entry in the buffer.
    #[inline]
    pub fn place(self, i: usize, j: usize) -> usize {
        if self.width == self.cols {
            return i * self.cols + j;
        }
        let first = j / self.width * self.width;
        first * self.rows + i * self.width.min(self.cols - first) + j - first
    }
}
