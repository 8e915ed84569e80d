//! The sizes of what a product keeps in memory, which both its cost and its code follow.

use polmat_kernels::{Dims, Kernel, Points, Strip};

use crate::runtime::limits::padded;

/// The words of work space that the transform of a strip aims at: a part of the first-level cache.
const STRIP_WORDS: usize = 4096;

const LINE_WORDS: usize = 8;

/// Grids may take this many words, or a share of what operands and result take. Tiles cost repeated transforms, so they
/// are for large products only.
const FREE_WORDS: usize = 48 << 20;
const MEMORY_SHARE: f64 = 0.7;

/// The words that the grids of a product may take where memory has no limit, given those of its three matrices.
pub(crate) fn grid_allowance(words: usize) -> usize {
    FREE_WORDS.max((MEMORY_SHARE * words as f64) as usize)
}

/// The words that a band of an unrolled product may take in any case.
const BAND_WORDS: usize = 2 << 20;

/// The columns on the right, of `len` words each, that an unrolled product takes at a time. Each band packs the left
/// factor again, so it is several times as large as that.
pub(crate) fn unrolled_band(Dims { rows, terms, cols }: Dims, len: usize) -> usize {
    let most = (BAND_WORDS.max(8 * rows * terms) / ((rows + terms) * len)).max(1);
    cols.div_ceil(cols.div_ceil(most))
}

/// The most rows on the left for which a kept right operand is packed, and the most times as large as that may make it.
const FEW_ROWS: usize = 12;
const PACKED_GROWTH: usize = 2;

/// The words of each point of a right operand that is kept for many products, if it is kept packed. With few rows on the
/// left, packing it anew would take as long as the product.
pub(crate) fn kept_panel_words(kernel: &Kernel, points: Points, dims: Dims) -> Option<usize> {
    if dims.rows > FEW_ROWS || matches!(points, Points::Blocks { .. }) {
        return None;
    }
    let (words, unpacked) = (kernel.packed_words(dims), dims.entries().right.div_ceil(kernel.lanes()) * kernel.words());
    // The rest of the allowance is for the gaps between panels.
    (words <= (PACKED_GROWTH * unpacked).saturating_add(unpacked / 2)).then_some(words)
}

/// How entries fill a row of a grid. A *slot* is a vector of entries at one point, or one entry at a
/// block of points.
#[derive(Clone, Copy)]
pub(crate) struct Slots {
    /// In a slot.
    pub entries: usize,
    pub words: usize,
    /// The coefficients of an entry in one row of a strip.
    pub run: usize,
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

    /// The slots in a strip whose transform has this many rows. They make an odd number of cache lines,
    /// which keeps the rows from sharing sets of the cache.
    pub fn per_strip(self, work_rows: usize) -> usize {
        let least = LINE_WORDS.div_ceil(self.words);
        ((STRIP_WORDS / (work_rows * self.words) / least).saturating_sub(1) | 1) * least
    }

    pub fn strip(self, slots: usize) -> Strip {
        Strip { width: slots * self.entries * self.run, run: self.run }
    }

    /// The words between rows, with a slot to spare.
    pub fn stride(self, entries: usize) -> usize {
        padded((self.count(entries) + 1) * self.words)
    }
}
