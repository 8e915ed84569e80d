//! Transposition between separate slices and a *strip*, where each slice is one lane of all rows.

use crate::simd::{MAX_WORDS, Simd};

/// Below this many rows, moving single words beats transposing registers.
const SHORT: usize = 3;

/// Transposes as many vectors as one has lanes, of 32 bits if `narrow`: one perfect shuffle for each
/// bit of an index.
#[inline(always)]
pub fn transpose<S: Simd, const N: usize>(s: S, narrow: bool, mut block: [S::V; N]) -> [S::V; N] {
    let lanes = S::WORDS << u32::from(narrow);
    for _ in 0..lanes.ilog2() {
        let source = block;
        for i in 0..lanes / 2 {
            let (a, b) = (source[i], source[i + lanes / 2]);
            [block[2 * i], block[2 * i + 1]] = if narrow { s.zip32(a, b) } else { s.zip64(a, b) };
        }
    }
    block
}

/// Fills the rows of `strip`, of `lanes` words each, from at most `lanes` slices, read from `offset`
/// on and padded with zeros.
pub fn gather<S: Simd>(s: S, lanes: usize, slices: &[&[u64]], offset: usize, strip: &mut [u64]) {
    vectorized!(s, {
        let rows = strip.len() >> lanes.ilog2();
        for first in (0..lanes).step_by(S::WORDS) {
            let mut group: [&[u64]; MAX_WORDS] = [&[]; MAX_WORDS];
            let mut shortest = rows;
            for i in 0..S::WORDS {
                group[i] = slices.get(first + i).and_then(|slice| slice.get(offset..)).unwrap_or(&[]);
                shortest = shortest.min(group[i].len());
            }
            let mut row = 0;
            while row + S::WORDS <= shortest || row + SHORT <= rows {
                let mut block = [s.zero(); MAX_WORDS];
                for i in 0..S::WORDS {
                    block[i] = s.load(group[i].get(row..).unwrap_or(&[]));
                }
                block = transpose(s, false, block);
                for i in 0..S::WORDS {
                    if row + i < rows {
                        s.store(&mut strip[(row + i) * lanes + first..][..S::WORDS], block[i]);
                    }
                }
                row += S::WORDS;
            }
            for row in row..rows {
                let out = &mut strip[row * lanes + first..][..S::WORDS];
                for i in 0..S::WORDS {
                    out[i] = group[i].get(row).copied().unwrap_or(0);
                }
            }
        }
    })
}

/// The inverse of [`gather`]: writes the first lanes of `strip` to the consecutive slices of `out`,
/// each as long as the strip has rows.
pub fn scatter<S: Simd>(s: S, lanes: usize, strip: &[u64], out: &mut [u64]) {
    vectorized!(s, {
        let rows = strip.len() >> lanes.ilog2();
        for (index, group) in out.chunks_mut(S::WORDS * rows).enumerate() {
            let (first, mut row) = (index * S::WORDS, 0);
            while row < rows {
                // The last block overlaps the one before, so that its stores are whole.
                let start = row.min(rows.saturating_sub(S::WORDS));
                let count = S::WORDS.min(rows);
                let mut block = [s.zero(); MAX_WORDS];
                for i in 0..S::WORDS {
                    if i < count {
                        block[i] = s.load(&strip[(start + i) * lanes + first..][..S::WORDS]);
                    }
                }
                block = transpose(s, false, block);
                for i in 0..S::WORDS {
                    if let Some(words) = group.get_mut(i * rows + start..i * rows + start + count) {
                        s.store(words, block[i]);
                    }
                }
                row += S::WORDS;
            }
        }
    })
}
