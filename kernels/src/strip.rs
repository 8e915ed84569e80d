//! Between separate polynomials and a *strip*, which has their coefficients side by side.
//!
//! A row of a strip holds a *run* of consecutive coefficients of each polynomial in turn. A run is a
//! single coefficient, or whole vectors of them.

use bytemuck::cast_slice_mut;

use crate::simd::{MAX_WORDS, Simd};

/// How a strip is arranged.
#[derive(Clone, Copy, Debug)]
pub struct Strip {
    /// The words in a row, a multiple of those in a vector.
    pub width: usize,
    /// The coefficients in a run.
    pub run: usize,
}

/// Copies a slice to one as long, by a loop that stays one: a call of `memcpy` costs more than a short run.
#[inline(always)]
pub fn copy<S: Simd>(s: S, source: &[u64], out: &mut [u64]) {
    let (source, whole) = (&source[..out.len()], out.len() / S::WORDS * S::WORDS);
    for (slot, x) in out.chunks_exact_mut(S::WORDS).zip(source.chunks_exact(S::WORDS)) {
        s.store(slot, s.load(x));
        std::sync::atomic::compiler_fence(std::sync::atomic::Ordering::Release);
    }
    if whole < out.len() {
        s.store(&mut out[whole..], s.load(&source[whole..]));
    }
}

/// Fills `words` from the polynomials. What they leave is zero.
pub fn gather<S: Simd>(s: S, strip: Strip, polys: &[&[u64]], words: &mut [u64]) {
    if strip.run == 1 { gather_singles(s, strip.width, polys, words) } else { gather_runs(s, strip, polys, words) }
}

fn gather_singles<S: Simd>(s: S, width: usize, polys: &[&[u64]], words: &mut [u64]) {
    let rows = words.len() / width;
    assert!(width.is_multiple_of(S::WORDS) && words.as_ptr().cast::<S::V>().is_aligned());
    vectorized!(s, {
        let strip = words.as_mut_ptr();
        for first in (0..width).step_by(S::WORDS) {
            let mut group: [&[u64]; MAX_WORDS] = [&[]; MAX_WORDS];
            let mut shortest = rows;
            for i in 0..S::WORDS {
                group[i] = polys.get(first + i).copied().unwrap_or(&[]);
                shortest = shortest.min(group[i].len());
            }
            let (mut row, mut block) = (0, [s.zero(); MAX_WORDS]);
            let put = |row: usize, x: S::V| {
                // SAFETY: each call has a row below `rows`, and this column of vectors is within the width.
                unsafe { strip.add(row * width + first).cast::<S::V>().write(x) }
            };
            while row + S::WORDS <= shortest {
                for i in 0..S::WORDS {
                    // SAFETY: each polynomial has at least `shortest` coefficients.
                    block[i] = unsafe { group[i].as_ptr().add(row).cast::<S::V>().read_unaligned() };
                }
                block = s.transpose(block);
                for i in 0..S::WORDS {
                    put(row + i, block[i]);
                }
                row += S::WORDS;
            }
            while row < rows {
                for i in 0..S::WORDS {
                    block[i] = s.load_from(group[i], row);
                }
                block = s.transpose(block);
                for i in 0..S::WORDS {
                    if row + i < rows {
                        put(row + i, block[i]);
                    }
                }
                row += S::WORDS;
            }
        }
    })
}

fn gather_runs<S: Simd>(s: S, Strip { width, run }: Strip, polys: &[&[u64]], words: &mut [u64]) {
    vectorized!(s, {
        let rows = words.len() / width;
        for index in 0..width / run {
            let poly = polys.get(index).copied().unwrap_or(&[]);
            for row in 0..rows {
                let slots = cast_slice_mut::<u64, S::V>(&mut words[row * width + index * run..][..run]);
                match poly.get(row * run..(row + 1) * run) {
                    Some(whole) => copy(s, whole, cast_slice_mut(slots)),
                    None => {
                        for (offset, slot) in slots.iter_mut().enumerate() {
                            *slot = s.load_from(poly, row * run + offset * S::WORDS);
                        }
                    }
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
                copy(s, &words[start + skip..][..part.len()], part);
                (start, skip) = (start + width, 0);
            }
        }
    })
}

fn scatter_singles<S: Simd>(s: S, width: usize, words: &[u64], len: usize, out: &mut [u64]) {
    if len == 1 {
        return out.copy_from_slice(&words[..out.len()]);
    }
    assert!(words.len() / width >= len);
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
            let (count, source, target) = (group.len() / len, words.as_ptr(), group.as_mut_ptr());
            assert!(first + S::WORDS <= width);
            for row in (0..len).step_by(S::WORDS) {
                // The last block overlaps the one before, so that its stores are whole.
                let row = row.min(len - S::WORDS);
                for i in 0..S::WORDS {
                    // SAFETY: the strip has `len` rows, and this column of vectors is within the width.
                    block[i] = unsafe { source.add((row + i) * width + first).cast::<S::V>().read_unaligned() };
                }
                block = s.transpose(block);
                for i in 0..S::WORDS {
                    if i < count {
                        // SAFETY: the group has `count` polynomials, and the vector ends within this one.
                        unsafe { target.add(i * len + row).cast::<S::V>().write_unaligned(block[i]) };
                    }
                }
            }
        }
    })
}
