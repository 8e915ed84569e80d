//! Field elements that are strings of digits, as *planes*: arrays that hold one digit of each of [`CHUNK`] elements.
//!
//! The digits are the coefficients of an element of an extension field, or parts of an integer of several words.

use std::ops::Range;

use bytemuck::{cast_slice, cast_slice_mut};

use crate::simd::{MAX_WORDS, Simd};
use crate::{Coefficients, CoefficientsMut, Modulus, Span, Width};

/// The elements that are converted at a time.
pub const CHUNK: usize = 32;

/// One word of each element of a chunk.
pub type Plane = [u64; CHUNK];

/// Where the digits of an element are among its stored bits.
#[derive(Clone, Debug)]
pub struct DigitLayout {
    bits: u32,
    /// The first bit of each digit.
    offsets: Vec<u32>,
}

impl DigitLayout {
    /// Digits that follow each other, as those of an integer do.
    pub fn contiguous(bits: u32, count: usize) -> Self {
        Self { bits, offsets: (0..count as u32).map(|index| index * bits).collect() }
    }

    /// As many digits in each word as fit it.
    pub fn within_words(bits: u32, count: usize) -> Self {
        let per_word = 64 / bits;
        Self { bits, offsets: (0..count as u32).map(|index| index / per_word * 64 + index % per_word * bits).collect() }
    }

    /// The bits of a digit.
    pub fn bits(&self) -> u32 {
        self.bits
    }

    /// The number of digits.
    pub fn count(&self) -> usize {
        self.offsets.len()
    }

    /// The least width that holds all digits.
    pub fn width(&self) -> Width {
        Width::of_bits(self.offsets.last().map_or(0, |last| (last + self.bits) as usize))
    }

    /// The planes of room that a conversion needs for the words of its elements.
    pub fn word_planes(&self) -> usize {
        self.width().cells() + 1
    }

    #[inline(always)]
    pub(super) fn mask(&self) -> u64 {
        u64::MAX >> (64 - self.bits)
    }

    /// One digit of an element, in a layout [within words](Self::within_words).
    #[inline(always)]
    pub fn digit(&self, words: &[u64], index: usize) -> u64 {
        let offset = self.offsets[index];
        words[offset as usize / 64] >> (offset % 64) & self.mask()
    }

    /// Writes a digit over zeros, in a layout [within words](Self::within_words).
    #[inline(always)]
    pub fn put(&self, words: &mut [u64], index: usize, digit: u64) {
        let offset = self.offsets[index];
        words[offset as usize / 64] |= digit << (offset % 64);
    }
}

/// The vectors of a plane.
#[inline(always)]
fn vectors<S: Simd>(plane: &Plane) -> &[S::V] {
    &cast_slice(plane)[..CHUNK / S::WORDS]
}

#[inline(always)]
fn vectors_mut<S: Simd>(plane: &mut Plane) -> &mut [S::V] {
    &mut cast_slice_mut(plane)[..CHUNK / S::WORDS]
}

/// Transposes elements of `count` words into planes. Missing elements are zero.
#[inline(always)]
fn read_words<S: Simd>(s: S, count: usize, elements: &[u64], planes: &mut [Plane]) {
    for group in 0..CHUNK / S::WORDS {
        let from = |word: usize| elements.get(group * S::WORDS * count + word..).unwrap_or(&[]);
        if count == 2 {
            let [low, high] = s.unzip::<u64>(s.load(from(0)), s.load(from(S::WORDS)));
            (vectors_mut::<S>(&mut planes[0])[group], vectors_mut::<S>(&mut planes[1])[group]) = (low, high);
            continue;
        }
        for (first, planes) in (0..).step_by(S::WORDS).zip(planes[..count].chunks_mut(S::WORDS)) {
            let mut block = [s.zero(); MAX_WORDS];
            for i in 0..S::WORDS {
                block[i] = s.load(from(i * count + first));
            }
            let block = s.transpose(block);
            for i in 0..S::WORDS {
                if let Some(plane) = planes.get_mut(i) {
                    vectors_mut::<S>(plane)[group] = block[i];
                }
            }
        }
    }
}

/// The inverse of [`read_words`]. A vector may reach into the next elements, which are written later.
#[inline(always)]
fn write_words<S: Simd>(s: S, count: usize, planes: &[Plane], elements: &mut [u64]) {
    for group in 0..CHUNK / S::WORDS {
        let Some(elements) = elements.get_mut(group * S::WORDS * count..) else { return };
        if count == 2 {
            let [first, second] = s.zip::<u64>(vectors::<S>(&planes[0])[group], vectors::<S>(&planes[1])[group]);
            s.store(elements, first);
            s.store(elements.get_mut(S::WORDS..).unwrap_or(&mut []), second);
            continue;
        }
        for first in (0..count.div_ceil(S::WORDS)).rev().map(|part| part * S::WORDS) {
            let mut block = [s.zero(); MAX_WORDS];
            for i in 0..S::WORDS {
                block[i] = vectors::<S>(&planes[(first + i).min(count)])[group];
            }
            let block = s.transpose(block);
            for i in 0..S::WORDS {
                s.store(elements.get_mut(i * count + first..).unwrap_or(&mut []), block[i]);
            }
        }
    }
}

/// Cuts at most a chunk of elements into digits. Those of missing elements are zero.
pub fn unpack<S: Simd>(s: S, layout: &DigitLayout, elements: Coefficients, words: &mut [Plane], digits: &mut [Plane]) {
    vectorized!(s, {
        let (count, mask) = (elements.width().cells(), s.splat(layout.mask()));
        match count {
            1 => by_width!(elements.width(), C => {
                let cells = elements.cells::<C>();
                for (index, slot) in vectors_mut::<S>(&mut words[0]).iter_mut().enumerate() {
                    *slot = s.load_cells(cells.get(index * S::WORDS..).unwrap_or(&[]));
                }
            }),
            _ => read_words(s, count, elements.flattened().cells(), words),
        }
        for (plane, &offset) in digits.iter_mut().zip(&layout.offsets) {
            let (plane, word, shift) = (vectors_mut::<S>(plane), offset as usize / 64, offset % 64);
            if word + 1 < count && shift + layout.bits > 64 {
                let (low, high) = (vectors::<S>(&words[word]), vectors::<S>(&words[word + 1]));
                for i in 0..CHUNK / S::WORDS {
                    plane[i] = s.and(s.or(s.shr::<u64>(low[i], shift), s.shl::<u64>(high[i], 64 - shift)), mask);
                }
            } else {
                // A digit beyond the words of an element is zero.
                let (low, shift) = (vectors::<S>(&words[word.min(count - 1)]), if word < count { shift } else { 64 });
                for i in 0..CHUNK / S::WORDS {
                    plane[i] = s.and(s.shr::<u64>(low[i], shift), mask);
                }
            }
        }
    })
}

/// Subtracts p from each integer that is not below it. Few are, and all are below 2p.
#[inline(always)]
fn reduce_once(p: &[u64], words: &mut [Plane]) {
    let count = p.len();
    let is_suspect = |(&top, &overflow): (&u64, &u64)| overflow | u64::from(top >= p[count - 1]);
    if words[count - 1].iter().zip(&words[count]).map(is_suspect).fold(0, |any, suspect| any | suspect) == 0 {
        return;
    }
    for lane in 0..CHUNK {
        let top = |high: u64, low: u64| u128::from(high) << 64 | u128::from(low);
        if words[count][lane] == 0
            && top(words[count - 1][lane], words[count - 2][lane]) < top(p[count - 1], p[count - 2])
        {
            continue;
        }
        if words[count][lane] > 0 || (0..count).rev().map(|word| words[word][lane]).ge(p.iter().rev().copied()) {
            let mut borrow = false;
            for word in 0..count {
                let (difference, first) = words[word][lane].overflowing_sub(p[word]);
                let (difference, second) = difference.overflowing_sub(borrow.into());
                (words[word][lane], borrow) = (difference, first | second);
            }
        }
    }
}

/// Joins digits into at most a chunk of elements. If a prime of several words is given, they are integers below twice that,
/// and are reduced modulo it.
pub fn pack<S: Simd>(
    s: S,
    layout: &DigitLayout,
    digits: &[Plane],
    prime: Option<&[u64]>,
    words: &mut [Plane],
    mut out: CoefficientsMut,
) {
    vectorized!(s, {
        // The planes of words that have been written.
        let mut filled = 0;
        for (plane, &offset) in digits.iter().zip(&layout.offsets) {
            let (plane, word, shift) = (vectors::<S>(plane), offset as usize / 64, offset % 64);
            let low = vectors_mut::<S>(&mut words[word]);
            for i in 0..CHUNK / S::WORDS {
                low[i] = if word < filled { s.or(low[i], s.shl::<u64>(plane[i], shift)) } else { plane[i] };
            }
            filled = word + 1;
            if shift + layout.bits > 64 {
                let high = vectors_mut::<S>(&mut words[word + 1]);
                for i in 0..CHUNK / S::WORDS {
                    high[i] = s.shr::<u64>(plane[i], 64 - shift);
                }
                filled += 1;
            }
        }
        if let Some(prime) = prime {
            vectors_mut::<S>(&mut words[filled]).fill(s.zero());
            reduce_once(prime, words);
        }
        match out.width().cells() {
            1 => narrow_inline(s, &words[0], out),
            count => write_words(s, count, words, out.words()),
        }
    })
}

#[inline(always)]
fn narrow_inline<S: Simd>(s: S, words: &[u64], mut out: CoefficientsMut) {
    by_width!(out.width(), C => {
        let mut cells = out.cells::<C>().chunks_exact_mut(S::WORDS);
        let (whole, words) = (cells.len(), cast_slice::<u64, S::V>(words));
        for (cells, &vector) in cells.by_ref().zip(words) {
            s.store_cells(cells, vector);
        }
        if let Some(&vector) = words.get(whole) {
            s.store_cells(cells.into_remainder(), vector);
        }
    })
}

/// Fills coefficients of one cell each from whole vectors of words.
pub fn narrow<S: Simd>(s: S, words: &[u64], out: CoefficientsMut) {
    vectorized!(s, narrow_inline(s, words, out))
}

/// Some coefficients of one polynomial, and their place among those of a block.
pub struct Piece {
    /// The index of its span.
    pub entry: usize,
    /// Those past its end are zero.
    pub powers: Range<usize>,
    /// Where they start in the block.
    pub place: usize,
}

/// Writes pieces that follow each other as words. `out` has room for a vector more, which is overwritten.
pub fn widen<S: Simd>(s: S, data: Coefficients, spans: &[Span], pieces: &[Piece], out: &mut [u64]) {
    vectorized!(s, {
        by_width!(data.width(), C => {
            let cells = data.cells::<C>();
            for Piece { entry, powers, place } in pieces {
                let Span { start, len } = spans[*entry];
                let count = powers.end.min(len as usize).saturating_sub(powers.start);
                // Whole vectors are read and written, past the end of the piece.
                for first in (0..count).step_by(S::WORDS) {
                    let vector = s.load_cells(&cells[start as usize + powers.start + first..]);
                    s.store(&mut out[place + first..][..S::WORDS], vector);
                }
                for first in (count..powers.len()).step_by(S::WORDS) {
                    s.store(&mut out[place + first..][..S::WORDS], s.zero());
                }
            }
        })
    })
}

/// Adds planes of residues modulo p to others.
pub fn add<S: Simd>(s: S, p: Modulus, sums: &mut [Plane], terms: &[Plane]) {
    vectorized!(s, {
        for (sum, &term) in sums.as_flattened_mut().iter_mut().zip(terms.as_flattened()) {
            *sum = p.add(*sum, term);
        }
    })
}
