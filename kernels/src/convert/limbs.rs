//! Linear combinations of rows of residues modulo a prime of a few words, with a residue in each lane.
//!
//! A residue is cut into *limbs* of [`LIMB_BITS`] bits, which is the base B. A factor f acts on limb d as the residue f·B^d, so a
//! combination is a sum of such residues times single limbs. That sum has only two limbs too many, and is reduced once.

use bytemuck::{cast_slice, cast_slice_mut};

use super::planes::DigitLayout;
use crate::simd::Simd;

/// The bits of a limb.
pub const LIMB_BITS: u32 = 28;
/// The most limbs of a residue.
pub const MAX_LIMBS: usize = 12;
/// The most limbs that are combined. Their products, two of the reduction and a carry are below 2^64 together.
pub const MAX_LIMB_TERMS: usize = (1 << (64 - 2 * LIMB_BITS)) - 3;
/// The residues that are combined at a time.
pub const LIMB_TILE: usize = 16;

const MASK: u64 = (1 << LIMB_BITS) - 1;
/// The vectors of a tile on the back end with the shortest.
const MAX_VECTORS: usize = LIMB_TILE;

/// An odd modulus p, for which twice a residue fits the limbs.
pub struct LimbModulus {
    /// Its limbs, and two zeros.
    limbs: Vec<u64>,
    /// −1/p modulo B.
    inverse: u64,
}

impl LimbModulus {
    /// The limbs of the residues of a modulus of so many bits.
    pub fn layout(bits: usize) -> DigitLayout {
        DigitLayout::contiguous(LIMB_BITS, (bits + 1).div_ceil(LIMB_BITS as usize))
    }

    /// The modulus with these limbs, which are as many as in its [layout](Self::layout).
    pub fn new(limbs: &[u64]) -> Self {
        assert!((2..=MAX_LIMBS).contains(&limbs.len()));
        // An odd number is its own inverse modulo 8, and each Newton step doubles the bits.
        let inverse = (0..4).fold(limbs[0], |x, _| x.wrapping_mul(2_u64.wrapping_sub(limbs[0].wrapping_mul(x))));
        Self { limbs: [limbs, &[0, 0]].concat(), inverse: inverse.wrapping_neg() & MASK }
    }
}

/// One combination, in a table of planes that each start on a vector and hold one limb of some residues.
pub struct Combination<'a> {
    /// Where the plane of each term starts. There are at most [`MAX_LIMB_TERMS`].
    pub terms: &'a [usize],
    /// For each limb of the result, that limb of the weight of each term. A weight is below 2p, and carries the factor B².
    pub weights: &'a [u64],
    /// Where the first plane of the result starts, and the words to each next one. They may be among the terms.
    pub result: usize,
    /// The words from one plane of the result to the next.
    pub stride: usize,
    /// The tiles of each plane that take part.
    pub tiles: std::ops::Range<usize>,
}

#[inline(always)]
fn add_multiple<S: Simd>(s: S, sums: &mut [S::V; MAX_VECTORS], factor: u64, vectors: &[S::V]) {
    let (factor, vectors) = (s.splat(factor), &vectors[..LIMB_TILE / S::WORDS]);
    for i in 0..LIMB_TILE / S::WORDS {
        sums[i] = s.add::<u64>(sums[i], s.mul_halves(vectors[i], factor));
    }
}

/// Writes the limbs of a combination, as integers below (1 + 2^−19)·p.
///
/// The sum is below 2^9·B·p. Two steps of Montgomery's reduction add less than B²·p to it, and divide it by B².
pub fn combine<S: Simd>(s: S, p: &LimbModulus, job: &Combination, table: &mut [u64]) {
    assert!(job.terms.len() <= MAX_LIMB_TERMS);
    vectorized!(s, {
        let (count, vectors, mask) = (p.limbs.len() - 2, LIMB_TILE / S::WORDS, s.splat(MASK));
        let mut room = [s.zero(); MAX_LIMBS * MAX_VECTORS];
        for first in job.tiles.clone().map(|tile| tile * vectors) {
            let planes = &cast_slice::<u64, S::V>(table)[first..];
            let ([mut sums, mut next], mut multiples) = ([[s.zero(); MAX_VECTORS]; 2], [[s.zero(); MAX_VECTORS]; 2]);
            for limb in 0..count + 2 {
                // Two limbs share the loads of the terms.
                let weights = |limb: usize| &job.weights[limb * job.terms.len()..];
                if limb % 2 == 1 {
                    for i in 0..vectors {
                        sums[i] = s.add::<u64>(sums[i], std::mem::replace(&mut next[i], s.zero()));
                    }
                } else if limb + 1 < count {
                    for ((&term, &weight), &next_weight) in job.terms.iter().zip(weights(limb)).zip(weights(limb + 1)) {
                        add_multiple(s, &mut sums, weight, &planes[term / S::WORDS..]);
                        add_multiple(s, &mut next, next_weight, &planes[term / S::WORDS..]);
                    }
                } else if limb < count {
                    for (&term, &weight) in job.terms.iter().zip(weights(limb)) {
                        add_multiple(s, &mut sums, weight, &planes[term / S::WORDS..]);
                    }
                }
                for (place, multiple) in multiples.iter_mut().enumerate() {
                    if place == limb {
                        for i in 0..vectors {
                            multiple[i] = s.and(s.mul_halves(sums[i], s.splat(p.inverse)), mask);
                        }
                    }
                    if place <= limb {
                        add_multiple(s, &mut sums, p.limbs[limb - place], multiple);
                    }
                }
                // The two lowest limbs are zero, and are overwritten.
                let out = &mut room[limb.saturating_sub(2) * vectors..][..vectors];
                for i in 0..vectors {
                    (out[i], sums[i]) = (s.and(sums[i], mask), s.shr::<u64>(sums[i], LIMB_BITS));
                }
            }
            for limb in 0..count {
                let out =
                    &mut cast_slice_mut::<u64, S::V>(table)[(job.result + limb * job.stride) / S::WORDS + first..];
                out[..vectors].copy_from_slice(&room[limb * vectors..][..vectors]);
            }
        }
    })
}
