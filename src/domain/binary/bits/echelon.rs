//! The reduced echelon form of rows of bits. Each 64 rows are reduced among themselves, and then cleared from all others by one product.

use std::ops::Range;

use polmat_kernels::Bits;

use super::product::add_product;
use crate::Result;
use crate::domain::binary::domain::BinaryEngine;
use crate::runtime::limits::scratch;
use crate::storage::matrix::Rows;

/// Gauss–Jordan elimination of a few rows.
fn eliminate_block(rows: &mut [&mut [u64]], pivots: &mut [Option<usize>]) {
    for (index, pivot) in pivots.iter_mut().enumerate() {
        let (before, rest) = rows.split_at_mut(index);
        let (own, after) = rest.split_first_mut().expect("each pivot has a row");
        *pivot = own.iter().position(|&word| word != 0).map(|word| 64 * word + own[word].trailing_zeros() as usize);
        let Some((word, bit)) = pivot.map(|column| (column / 64, column % 64)) else { continue };
        for other in before.iter_mut().chain(after) {
            let all = (other[word] >> bit & 1).wrapping_neg();
            other[word..].iter_mut().zip(&own[word..]).for_each(|(x, y)| *x ^= y & all);
        }
    }
}

/// The rows that have a pivot, each with its column, in the order of those.
pub(crate) fn rows_by_pivot<'a>(rows: &'a [&mut [u64]], pivots: &[Option<usize>]) -> Rows<(usize, &'a [u64])> {
    let mut found: Rows<_> = pivots.iter().zip(rows).filter_map(|(&pivot, row)| Some((pivot?, &**row))).collect();
    found.sort_unstable_by_key(|&(column, _)| column);
    found
}

/// Brings rows of one length to reduced echelon form without moving them, and records the column of each row's pivot.
pub(crate) fn echelonize(engine: BinaryEngine, rows: &mut [&mut [u64]], pivots: &mut [Option<usize>]) -> Result<()> {
    for first in (0..rows.len()).step_by(64) {
        let (before, rest) = rows.split_at_mut(first);
        let (block, after) = rest.split_at_mut(64.min(rest.len()));
        let pivots = &mut pivots[first..][..block.len()];
        eliminate_block(block, pivots);
        let found = rows_by_pivot(block, pivots);
        if found.is_empty() || before.len() + after.len() == 0 {
            continue;
        }
        // The factors of a row are its bits in the columns of the pivots, which mostly follow each other.
        let runs: Rows<Range<usize>> =
            found.chunk_by(|a, b| a.0 + 1 == b.0).map(|run| run[0].0..run[0].0 + run.len()).collect();
        let (mut factors, skipped) = (scratch([before.len() + after.len()])?, found[0].0 / 64);
        for (word, row) in factors.iter_mut().zip(before.iter().chain(&*after)) {
            *word = runs
                .iter()
                .rev()
                .fold(0, |word, run| word.unbounded_shl(run.len() as u32) | Bits::new(row, run.clone()).word(0));
        }
        let (factors, sources): (Rows<_>, Rows<_>) =
            (factors.chunks(1).collect(), found.iter().map(|(_, row)| &row[skipped..]).collect());
        let mut targets: Rows<_> = before.iter_mut().chain(after).map(|row| &mut row[skipped..]).collect();
        add_product(engine, &factors, &sources, &mut targets)?;
    }
    Ok(())
}
