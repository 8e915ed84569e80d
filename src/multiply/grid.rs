//! The values of a matrix at all points, and how its entries are cut into strips.

use std::ops::Range;

use polmat_kernels::{Buffer, Kernel, Points, Strip};

use crate::limits::scratch;
use crate::{PolyMatrix, Result};

/// The words of work space that the transform of a strip aims at: a part of the first-level cache.
const STRIP_WORDS: usize = 2048;
const LINE_WORDS: usize = 8;

/// For each prime, a row for each point or block of points, with the entries in row-major order.
pub(super) struct Grid {
    pub words: Buffer,
    /// For each prime.
    pub rows: usize,
    /// Words between rows.
    pub stride: usize,
}

/// How entries fill a row of a grid. A *slot* is a vector of entries at one point, or one entry at a
/// block of points.
#[derive(Clone, Copy)]
pub(super) struct Slots {
    /// In a slot.
    pub entries: usize,
    pub words: usize,
    /// The coefficients of an entry in one row of a strip.
    run: usize,
}

impl Slots {
    pub fn new(kernel: &Kernel, points: Points) -> Self {
        let run = points.run(kernel.lanes());
        match points {
            Points::Blocks { vectors } => Self { entries: 1, words: vectors * kernel.words(), run },
            _ => Self { entries: kernel.lanes(), words: kernel.words(), run },
        }
    }

    /// The slots for this many entries.
    pub fn count(self, entries: usize) -> usize {
        entries.div_ceil(self.entries)
    }

    /// The slots in a strip whose transform has this many rows. They make whole cache lines.
    pub fn per_strip(self, work_rows: usize) -> usize {
        let least = LINE_WORDS.div_ceil(self.words);
        (STRIP_WORDS / (work_rows * self.words) / least).max(1) * least
    }

    pub fn strip(self, slots: usize) -> Strip {
        Strip { width: slots * self.entries * self.run, run: self.run }
    }

    /// The words between rows: a slot to spare, and an odd number of cache lines, which spreads a
    /// column over the cache.
    pub fn stride(self, entries: usize) -> usize {
        (((self.count(entries) + 1) * self.words).div_ceil(LINE_WORDS) | 1) * LINE_WORDS
    }

    pub fn grid(self, primes: usize, rows: usize, entries: usize) -> Result<Grid> {
        let stride = self.stride(entries);
        Ok(Grid { words: scratch([primes, rows, stride])?, rows, stride })
    }
}

/// Some coefficients of a block of a matrix, or of its transpose.
#[derive(Clone)]
pub(super) struct Operand<'a> {
    pub matrix: &'a PolyMatrix,
    pub transposed: bool,
    pub rows: Range<usize>,
    pub cols: Range<usize>,
    pub coefficients: Range<usize>,
}

impl<'a> Operand<'a> {
    pub fn entries(&self) -> usize {
        self.rows.len() * self.cols.len()
    }

    /// Lists a range of the entries in row-major order, and returns the length of the longest.
    pub fn list(&self, range: Range<usize>, polys: &mut Vec<&'a [u64]>) -> usize {
        let (width, Range { start: from, end: to }) = (self.cols.len(), self.coefficients.clone());
        polys.clear();
        let (mut row, mut column) = (self.rows.start + range.start / width, range.start % width);
        while polys.len() < range.len() {
            let cols = self.cols.start + column..self.cols.start + width.min(column + range.len() - polys.len());
            let part = |entry: &'a [u64]| &entry[from.min(entry.len())..to.min(entry.len())];
            if self.transposed {
                polys.extend(cols.map(|j| part(self.matrix.at(j, row))));
            } else {
                polys.extend(self.matrix.entries(row, cols).map(part));
            }
            (row, column) = (row + 1, 0);
        }
        polys.iter().map(|poly| poly.len()).max().unwrap_or(0)
    }
}
