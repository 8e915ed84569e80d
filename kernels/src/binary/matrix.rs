//! Matrices over GF(2) with one bit for each entry, counted from the low end of a word.
//!
//! Products use the method of the four Russians: the
//! sums of each few rows on the right are tabulated, and each row on the left looks its sums up.

use bytemuck::{cast_slice, cast_slice_mut};

use crate::simd::{MAX_WORDS, Simd};
use crate::storage::scratch;

/// The vectors of a row that stay in registers.
const STRIPE: usize = 4;
/// The terms of one table, and the tables that one word on the left looks into.
const TERMS: usize = 4;
const TABLES: usize = 64 / TERMS;
/// Below this many rows on the left, tables cost more than they save.
const TABLE_ROWS: usize = 16;

/// Adds a·b to `c`. Bit t of a row of `a` stands for row t of `b`, and the rest are zero. The rows of `b`
/// and `c` have one length.
pub fn add_product<S: Simd>(s: S, a: &[&[u64]], b: &[&[u64]], c: &mut [&mut [u64]]) {
    if c.len() < TABLE_ROWS || b.len() < 3 { add_rows(s, a, b, c) } else { add_tabulated(s, a, b, c) }
}

fn add_rows<S: Simd>(s: S, a: &[&[u64]], b: &[&[u64]], c: &mut [&mut [u64]]) {
    vectorized!(s, {
        for (bits, target) in a.iter().zip(c) {
            for (&(mut word), sources) in bits.iter().zip(b.chunks(64)) {
                while word != 0 {
                    for (x, y) in target.iter_mut().zip(sources[word.trailing_zeros() as usize]) {
                        *x ^= y;
                    }
                    word &= word - 1;
                }
            }
        }
    })
}

fn add_tabulated<S: Simd>(s: S, a: &[&[u64]], b: &[&[u64]], c: &mut [&mut [u64]]) {
    #[inline(always)]
    fn load<S: Simd>(s: S, words: &[u64]) -> [S::V; STRIPE] {
        let mut stripe = [s.zero(); STRIPE];
        for i in 0..STRIPE {
            stripe[i] = s.load(words.get(i * S::WORDS..).unwrap_or(&[]));
        }
        stripe
    }
    #[inline(always)]
    fn sum<S: Simd>(s: S, mut a: [S::V; STRIPE], b: &[S::V; STRIPE]) -> [S::V; STRIPE] {
        for i in 0..STRIPE {
            a[i] = s.xor(a[i], b[i]);
        }
        a
    }
    scratch::with([(TABLES * STRIPE * S::WORDS) << TERMS], |[tables]| {
        vectorized!(s, {
            let tables = cast_slice_mut::<u64, [[S::V; STRIPE]; 1 << TERMS]>(tables);
            for first in (0..c[0].len()).step_by(STRIPE * S::WORDS) {
                for (word, sources) in b.chunks(64).enumerate() {
                    let tables = &mut tables[..sources.len().div_ceil(TERMS)];
                    for (table, sources) in tables.iter_mut().zip(sources.chunks(TERMS)) {
                        table[0] = [s.zero(); STRIPE];
                        for (term, source) in sources.iter().enumerate() {
                            let source = load(s, &source[first..]);
                            for index in 0..1 << term {
                                table[(1 << term) + index] = sum(s, source, &table[index]);
                            }
                        }
                    }
                    for (bits, target) in a.iter().zip(&mut *c) {
                        let (mut bits, mut stripe) = (bits[word], load(s, &target[first..]));
                        for table in &*tables {
                            stripe = sum(s, stripe, &table[bits as usize % (1 << TERMS)]);
                            bits >>= TERMS;
                        }
                        for i in 0..STRIPE {
                            s.store(target.get_mut(first + i * S::WORDS..).unwrap_or(&mut []), stripe[i]);
                        }
                    }
                }
            }
        })
    })
}

/// Packs words that are 0 or 1 into bits. The last word written ends in zeros.
pub fn pack<S: Simd>(s: S, cells: &[u64], out: &mut [u64]) {
    vectorized!(s, {
        for (word, cells) in out.iter_mut().zip(cells.chunks(64)) {
            // Lane i collects the cells i, i + WORDS, … at their places, but for a shift by i.
            let (whole, rest) = cells.split_at(cells.len() / S::WORDS * S::WORDS);
            let mut lanes = [s.load(rest)];
            for cells in whole.rchunks_exact(S::WORDS) {
                lanes[0] = s.or(s.shl::<u64>(lanes[0], S::WORDS as u32), s.load(cells));
            }
            *word = cast_slice::<_, u64>(&lanes).iter().rev().fold(0, |word, lane| word << 1 | lane);
        }
    })
}

/// Fills `cells` with one bit each.
pub fn unpack<S: Simd>(s: S, words: &[u64], cells: &mut [u64]) {
    vectorized!(s, {
        for (&word, cells) in words.iter().zip(cells.chunks_mut(64)) {
            let (mut lanes, one) =
                (s.load(&std::array::from_fn::<_, MAX_WORDS, _>(|lane| word >> lane)), s.splat(1_u64));
            let mut parts = cells.chunks_exact_mut(S::WORDS);
            for cells in &mut parts {
                s.store(cells, s.and(lanes, one));
                lanes = s.shr::<u64>(lanes, S::WORDS as u32);
            }
            s.store(parts.into_remainder(), s.and(lanes, one));
        }
    })
}
