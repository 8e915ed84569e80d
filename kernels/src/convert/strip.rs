//! Between separate polynomials and a *strip*, which has their coefficients side by side.
//!
//! A row of a strip holds a *run* of consecutive coefficients of each polynomial in turn. A run is a
//! single coefficient, or whole vectors of them.

use std::ops::Range;

use crate::simd::{MAX_WORDS, Simd};
use crate::{Cell, Coefficients, CoefficientsMut, Prefetcher};

/// The rows that are transposed together, so that their lines stay in the cache until they are full.
const BAND_ROWS: usize = 64;

/// How a strip is arranged.
#[derive(Clone, Copy, Debug)]
pub struct Strip {
    /// The words in a row, a multiple of those in a vector.
    pub width: usize,
    /// The coefficients in a run.
    pub run: usize,
}

impl Strip {
    /// This arrangement for so many words, with the runs of a single polynomial joined into one.
    fn joined(self, words: usize) -> Self {
        if self.width == self.run { Self { width: words, run: words } } else { self }
    }
}

/// Copies a slice to one as long, by a loop that stays one: a call of `memcpy` costs more than a short run.
#[inline(always)]
pub fn copy<S: Simd, C: Cell, D: Cell>(s: S, source: &[C], out: &mut [D]) {
    let (source, whole) = (&source[..out.len()], out.len() / S::WORDS * S::WORDS);
    for (slot, x) in out.chunks_exact_mut(S::WORDS).zip(source.chunks_exact(S::WORDS)) {
        s.store_cells(slot, s.load_cells(x));
        std::sync::atomic::compiler_fence(std::sync::atomic::Ordering::Release);
    }
    if whole < out.len() {
        s.store_cells(&mut out[whole..], s.load_cells(&source[whole..]));
    }
}

/// Where the coefficients of a polynomial are in a buffer.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Span {
    /// The index of its constant term.
    pub start: u64,
    /// Their number.
    pub len: u64,
}

// SAFETY: it is two words, with no padding, and any bits are a value.
unsafe impl bytemuck::Zeroable for Span {}
// SAFETY: as above.
unsafe impl bytemuck::Pod for Span {}

impl Span {
    /// The span of a zero polynomial.
    pub const EMPTY: Self = Self::new(0, 0);

    /// `len` coefficients from `start` on.
    #[inline(always)]
    pub const fn new(start: usize, len: usize) -> Self {
        Self { start: start as u64, len: len as u64 }
    }

    /// Its coefficients.
    #[inline(always)]
    pub fn of(self, data: Coefficients) -> Coefficients {
        data.slice(self.start as usize..).slice(..self.len as usize)
    }

    /// Its coefficients, in a buffer whose width is known.
    #[inline(always)]
    pub fn of_cells<C>(self, data: &[C]) -> &[C] {
        &data[self.start as usize..][..self.len as usize]
    }
}

/// Some coefficients of polynomials that lie in one slice.
#[derive(Clone, Copy)]
pub struct Polys<'a> {
    /// All coefficients.
    pub data: Coefficients<'a>,
    /// Where each polynomial starts, and its length.
    pub spans: &'a [Span],
    /// The first power that is wanted.
    pub skip: usize,
    /// How many are wanted.
    pub len: usize,
}

impl Polys<'_> {
    /// Where the wanted coefficients of one are. Those past the last have none.
    #[inline(always)]
    fn get(self, index: usize) -> Range<usize> {
        let (start, len) = self.spans.get(index).map_or((0, 0), |span| (span.start as usize, span.len as usize));
        start + self.skip.min(len)..start + len.min(self.skip + self.len)
    }

    /// Lists their lines. Short ones that lie far apart would take longer to list than to wait for.
    pub fn announce(self, prefetcher: &mut Prefetcher) {
        let (Some(&Span { start: first, .. }), Some(&Span { start: last, len })) =
            (self.spans.first(), self.spans.last())
        else {
            return;
        };
        if first <= last && (last - first) as usize <= self.spans.len() * (self.len + self.len / 2) {
            prefetcher.push(self.data.slice(first as usize..(last + len) as usize).bytes());
        } else if self.len >= 4 {
            (0..self.spans.len()).for_each(|index| prefetcher.push(self.data.slice(self.get(index)).bytes()));
        }
    }
}

/// Fills `words` from the polynomials. What they leave is zero.
pub fn gather<S: Simd>(s: S, strip: Strip, polys: Polys, words: &mut [u64]) {
    by_width!(polys.data.width(), C => gather_cells::<S, C>(s, strip, polys, words))
}

fn gather_cells<S: Simd, C: Cell>(s: S, strip: Strip, polys: Polys, words: &mut [u64]) {
    if strip.run > 1 {
        return gather_runs::<S, C>(s, strip.joined(words.len()), polys, words);
    }
    for (index, words) in words.chunks_mut(BAND_ROWS * strip.width).enumerate() {
        let done = index * BAND_ROWS;
        gather_singles::<S, C>(
            s,
            strip.width,
            Polys { skip: polys.skip + done, len: polys.len - done, ..polys },
            words,
        );
    }
}

/// Reads whole vectors, on into whatever follows a polynomial, and clears that after the transposition.
fn gather_singles<S: Simd, C: Cell>(s: S, width: usize, polys: Polys, words: &mut [u64]) {
    let (rows, cells) = (words.len() / width, polys.data.cells::<C>());
    assert!(rows <= polys.len && width.is_multiple_of(S::WORDS) && words.as_ptr().cast::<S::V>().is_aligned());
    // Polynomials that start before this can be read that way.
    let limit = (cells.len() + 1).saturating_sub(polys.skip.saturating_add(rows.next_multiple_of(S::WORDS))) as u64;
    vectorized!(s, {
        let (strip, data, one) = (words.as_mut_ptr(), cells.as_ptr().wrapping_add(polys.skip), s.splat(1_u64));
        for first in (0..width).step_by(S::WORDS) {
            let mut block = [s.zero(); MAX_WORDS];
            let put = |row: usize, x: S::V| {
                // SAFETY: each call has a row below `rows`, and this column of vectors is within the width.
                unsafe { strip.add(row * width + first).cast::<S::V>().write(x) }
            };
            let spans =
                polys.spans.get(first..first + S::WORDS).filter(|spans| spans.iter().all(|span| span.start < limit));
            let Some(spans) = spans else {
                for row in (0..rows).step_by(S::WORDS) {
                    for i in 0..S::WORDS {
                        block[i] = s.load_cells(cells[polys.get(first + i)].get(row..).unwrap_or(&[]));
                    }
                    block = s.transpose(block);
                    (0..S::WORDS.min(rows - row)).for_each(|i| put(row + i, block[i]));
                }
                continue;
            };
            let (low, high) = bytemuck::cast_slice::<Span, u64>(spans).split_at(S::WORDS);
            let [_, lens] = s.unzip::<u64>(s.load(low), s.load(high));
            // Negative while a polynomial has coefficients left.
            let mut beyond = s.sub::<u64>(s.splat(polys.skip as u64), lens);
            let mut starts = [data; MAX_WORDS];
            for i in 0..S::WORDS {
                starts[i] = data.wrapping_add(spans[i].start as usize);
            }
            let mut row = 0;
            while row < rows {
                for i in 0..S::WORDS {
                    // SAFETY: the start is below `limit`, which leaves room for the skip and for all blocks.
                    block[i] = s.load_cells(unsafe { std::slice::from_raw_parts(starts[i].add(row), S::WORDS) });
                }
                block = s.transpose(block);
                for i in 0..S::WORDS {
                    if row + i >= rows {
                        break;
                    }
                    put(row + i, s.where_negative(beyond, block[i]));
                    beyond = s.add::<u64>(beyond, one);
                }
                row += S::WORDS;
            }
        }
    })
}

fn gather_runs<S: Simd, C: Cell>(s: S, Strip { width, run }: Strip, polys: Polys, words: &mut [u64]) {
    vectorized!(s, {
        let (rows, cells) = (words.len() / width, polys.data.cells::<C>());
        for index in 0..width / run {
            let poly = &cells[polys.get(index)];
            for row in 0..rows {
                let (slots, rest) =
                    (&mut words[row * width + index * run..][..run], poly.get(row * run..).unwrap_or(&[]));
                let (whole, tail) = slots.split_at_mut(run.min(rest.len() / S::WORDS * S::WORDS));
                copy(s, rest, whole);
                for (offset, slot) in tail.chunks_exact_mut(S::WORDS).enumerate() {
                    s.store(slot, if offset == 0 { s.load_cells(&rest[whole.len()..]) } else { s.zero() });
                }
            }
        }
    })
}

/// The inverse of [`gather`]: fills `out` with polynomials of `len` coefficients each, which start
/// `skip` coefficients into the first run.
pub fn scatter<S: Simd>(s: S, strip: Strip, words: &[u64], skip: usize, len: usize, mut out: CoefficientsMut) {
    by_width!(out.width(), C => scatter_cells(s, strip, words, skip, len, out.cells::<C>()))
}

fn scatter_cells<S: Simd, C: Cell>(s: S, strip: Strip, words: &[u64], skip: usize, len: usize, out: &mut [C]) {
    if strip.run == 1 {
        return scatter_singles(s, strip.width, words, len, out);
    }
    let Strip { width, run } = strip.joined(words.len());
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

fn scatter_singles<S: Simd, C: Cell>(s: S, width: usize, words: &[u64], len: usize, out: &mut [C]) {
    assert!(words.len() / width >= len);
    vectorized!(s, {
        if len == 1 {
            return copy(s, words, out);
        }
        for (index, group) in out.chunks_mut(S::WORDS * len).enumerate() {
            let (first, mut block) = (index * S::WORDS, [s.zero(); MAX_WORDS]);
            if len < S::WORDS {
                for i in 0..S::WORDS {
                    block[i] = s.load(&words[i.min(len - 1) * width + first..][..S::WORDS]);
                }
                block = s.transpose(block);
                // Each store runs on into the next polynomial, which is written after it.
                for i in 0..S::WORDS {
                    s.store_cells(group.get_mut(i * len..).unwrap_or(&mut []), block[i]);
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
                        let cells = unsafe { std::slice::from_raw_parts_mut(target.add(i * len + row), S::WORDS) };
                        s.store_cells(cells, block[i]);
                    }
                }
            }
        }
    })
}
