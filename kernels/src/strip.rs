//! Between separate polynomials and a *strip*, which has their coefficients side by side.
//!
//! A row of a strip holds a *run* of consecutive coefficients of each polynomial in turn. A run is a
//! single coefficient, or whole vectors of them.

use crate::simd::{MAX_WORDS, Simd};

/// How a strip is arranged.
#[derive(Clone, Copy, Debug)]
pub struct Strip {
    /// The words in a row, a multiple of those in a vector.
    pub width: usize,
    /// The coefficients in a run.
    pub run: usize,
}

/// Fills `words` from the polynomials. What they leave is zero.
pub fn gather<S: Simd>(s: S, strip: Strip, polys: &[&[u64]], words: &mut [u64]) {
    if strip.run == 1 { gather_singles(s, strip.width, polys, words) } else { gather_runs(s, strip, polys, words) }
}

fn gather_singles<S: Simd>(s: S, width: usize, polys: &[&[u64]], words: &mut [u64]) {
    vectorized!(s, {
        let rows = words.len() / width;
        for first in (0..width).step_by(S::WORDS) {
            let mut group: [&[u64]; MAX_WORDS] = [&[]; MAX_WORDS];
            let mut shortest = rows;
            for i in 0..S::WORDS {
                group[i] = polys.get(first + i).copied().unwrap_or(&[]);
                shortest = shortest.min(group[i].len());
            }
            let (mut row, mut block) = (0, [s.zero(); MAX_WORDS]);
            while row + S::WORDS <= shortest {
                for i in 0..S::WORDS {
                    block[i] = s.load(&group[i][row..row + S::WORDS]);
                }
                block = s.transpose(block);
                for i in 0..S::WORDS {
                    s.store(&mut words[(row + i) * width + first..][..S::WORDS], block[i]);
                }
                row += S::WORDS;
            }
            // For the last row or two, moving single words beats transposing registers.
            while row + 2 < rows {
                for i in 0..S::WORDS {
                    block[i] = s.load(group[i].get(row..).unwrap_or(&[]));
                }
                block = s.transpose(block);
                for i in 0..S::WORDS {
                    if row + i < rows {
                        s.store(&mut words[(row + i) * width + first..][..S::WORDS], block[i]);
                    }
                }
                row += S::WORDS;
            }
            for row in row..rows {
                let out = &mut words[row * width + first..][..S::WORDS];
                for i in 0..S::WORDS {
                    out[i] = group[i].get(row).copied().unwrap_or(0);
                }
            }
        }
    })
}

fn gather_runs<S: Simd>(s: S, Strip { width, run }: Strip, polys: &[&[u64]], words: &mut [u64]) {
    vectorized!(s, {
        let rows = words.len() / width;
        for index in 0..width / run {
            let mut rest = polys.get(index).copied().unwrap_or(&[]);
            for row in 0..rows {
                for slot in words[row * width + index * run..][..run].chunks_exact_mut(S::WORDS) {
                    s.store(slot, s.load(rest));
                    rest = rest.get(S::WORDS..).unwrap_or(&[]);
                }
            }
        }
    })
}

/// The inverse of [`gather`]: fills `out` with polynomials of `len` coefficients each, which start
/// `skip` coefficients into the first run.
pub fn scatter<S: Simd>(s: S, strip: Strip, words: &[u64], skip: usize, len: usize, out: &mut [u64]) {
    if strip.run == 1 {
        return scatter_singles(s, strip.width, words, len, out);
    }
    let Strip { width, run } = strip;
    vectorized!(s, {
        for (index, mut poly) in out.chunks_exact_mut(len).enumerate() {
            let (mut start, mut skip) = (index * run, skip);
            while !poly.is_empty() {
                let part;
                (part, poly) = poly.split_at_mut(poly.len().min(run - skip));
                let source = &words[start + skip..][..part.len()];
                for (slot, source) in part.chunks_mut(S::WORDS).zip(source.chunks(S::WORDS)) {
                    s.store(slot, s.load(source));
                }
                (start, skip) = (start + width, 0);
            }
        }
    })
}

fn scatter_singles<S: Simd>(s: S, width: usize, words: &[u64], len: usize, out: &mut [u64]) {
    if len == 1 {
        return out.copy_from_slice(&words[..out.len()]);
    }
    vectorized!(s, {
        for (index, group) in out.chunks_mut(S::WORDS * len).enumerate() {
            let (first, mut block) = (index * S::WORDS, [s.zero(); MAX_WORDS]);
            if len < S::WORDS {
                for i in 0..S::WORDS {
                    block[i] = s.load(&words[i.min(len - 1) * width + first..][..S::WORDS]);
                }
                block = s.transpose(block);
                // Each store runs on into the next polynomial, which is written after it.
                for i in 0..S::WORDS {
                    s.store(group.get_mut(i * len..).unwrap_or(&mut []), block[i]);
                }
                continue;
            }
            for row in (0..len).step_by(S::WORDS) {
                // The last block overlaps the one before, so that its stores are whole.
                let row = row.min(len - S::WORDS);
                for i in 0..S::WORDS {
                    block[i] = s.load(&words[(row + i) * width + first..][..S::WORDS]);
                }
                block = s.transpose(block);
                for i in 0..S::WORDS {
                    if let Some(slot) = group.get_mut(i * len + row..i * len + row + S::WORDS) {
                        s.store(slot, block[i]);
                    }
                }
            }
        }
    })
}
