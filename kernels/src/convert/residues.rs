//! Between the digits of elements and their residues modulo word-size primes, on [planes](super::planes).
//!
//! Each direction is the product of a constant matrix and the planes (Doliskani, Giorgi, Lebreton and Schost, 2018). It runs
//! on 64-bit sums of products of 32-bit numbers.

use bytemuck::{cast_slice, cast_slice_mut};

use super::planes::{CHUNK, DigitLayout, Plane};
use crate::Modulus;
use crate::simd::Simd;

/// The vectors of sums that stay in registers.
const TILE: usize = 8;
/// Primes below this bound are reduced on vectors.
const VECTOR_PRIMES: u64 = 1 << 31;
/// The primes of a residue number system are below 2^this, and above 2^26.
pub const RESIDUE_BITS: u32 = 30;
/// The bits after the point in the estimate of a quotient.
const FRACTION_BITS: u32 = 54;

/// Planes that start on a vector, and are `stride` words apart. That is a multiple of 8.
#[derive(Clone, Copy)]
pub struct Planes<'a> {
    /// From the first plane on.
    pub words: &'a [u64],
    /// The words from one plane to the next.
    pub stride: usize,
}

/// The index of a plane, and its factor.
type Term = (u32, u32);

/// An affine function of some planes, modulo a prime.
pub struct AffineForm {
    modulus: Modulus,
    /// It and the factors are multiplied by the radix of the reduction.
    constant: u64,
    terms: Terms,
}

enum Terms {
    Short {
        terms: Vec<Term>,
        /// How many terms a new sum takes, and how many one that has been folded.
        capacities: [usize; 2],
        /// 2^32 modulo the prime, if the sums must be folded before they are reduced.
        fold: Option<u64>,
    },
    Long(Vec<(usize, u64)>),
    /// The value is below the prime as it is, so there is no radix.
    Unreduced(Vec<Term>),
}

impl AffineForm {
    /// constant + Σ factorᵢ·xᵢ, for words xᵢ of at most `largest`. The constant and the factors are below the prime.
    pub fn new(modulus: Modulus, constant: u64, factors: impl Iterator<Item = u64> + Clone, largest: u64) -> Self {
        let (q, factors) = (modulus.get(), factors.enumerate().filter(|&(_, factor)| factor != 0));
        if q >= VECTOR_PRIMES || largest >= VECTOR_PRIMES {
            let terms = Terms::Long(factors.map(|(index, factor)| (index, modulus.multiplier(factor).0)).collect());
            return Self { modulus, constant: modulus.multiplier(constant).0, terms };
        }
        if factors.clone().fold(constant, |sum, (_, factor)| sum.saturating_add(factor * largest)) < q {
            return Self {
                modulus,
                constant,
                terms: Terms::Unreduced(factors.map(|(index, x)| (index as u32, x as u32)).collect()),
            };
        }
        let radix = modulus.multiplier(if q == 2 { 1 } else { 1 << 32 });
        let terms: Vec<Term> = factors.map(|(index, x)| (index as u32, modulus.mul_by(x, radix) as u32)).collect();
        // A product is below 2^62. A folded sum is below 2^32·q, which is at most 2^63, and so is one that can be reduced.
        let (product, folded) = ((q - 1) * largest.max(1), q << 32);
        let capacities = [q, folded].map(|start| ((u64::MAX - start) / product).min(u32::MAX.into()) as usize);
        let weight: u128 = terms.iter().map(|&(_, factor)| u128::from(factor)).sum();
        let fold = (weight * u128::from(largest) > (folded - q).into()).then(|| (1 << 32) % q);
        let capacities = if fold.is_some() { capacities } else { [usize::MAX; 2] };
        Self { modulus, constant: modulus.mul_by(constant, radix), terms: Terms::Short { terms, capacities, fold } }
    }
}

/// The sums of a tile of vectors, of which [`Sums::COUNT`] are in use.
struct Sums<S: Simd>(S, [S::V; TILE]);

impl<S: Simd> Sums<S> {
    const COUNT: usize = if CHUNK / S::WORDS < TILE { CHUNK / S::WORDS } else { TILE };
    /// The tiles of a chunk.
    const TILES: usize = CHUNK / S::WORDS / Self::COUNT;

    #[inline(always)]
    fn new(s: S, start: u64) -> Self {
        Self(s, [s.splat(start); TILE])
    }

    /// Adds a multiple of numbers below 2^32.
    #[inline(always)]
    fn add_multiple(&mut self, factor: u32, vectors: &[S::V]) {
        let (s, vectors, factor) = (self.0, &vectors[..Self::COUNT], self.0.splat(factor));
        for i in 0..Self::COUNT {
            self.1[i] = s.add::<u64>(self.1[i], s.mul_halves(vectors[i], factor));
        }
    }

    #[inline(always)]
    fn add_terms(&mut self, terms: &[Term], planes: &[S::V], stride: usize) {
        for &(index, factor) in terms {
            self.add_multiple(factor, &planes[index as usize * stride..]);
        }
    }

    /// Replaces each sum high·2^32 + low by high·radix + low, for the radix 2^32 mod q.
    #[inline(always)]
    fn fold(&mut self, radix: u64) {
        let s = self.0;
        for i in 0..Self::COUNT {
            let high = s.mul_halves(s.shr::<u64>(self.1[i], 32), s.splat(radix));
            self.1[i] = s.add::<u64>(high, s.and(self.1[i], s.splat(0xffff_ffff_u64)));
        }
    }

    /// Writes sums below 2^32·q, divided by 2^32 modulo an odd q. Modulo 2 they are not divided.
    #[inline(always)]
    fn reduce(&self, q: Modulus, out: &mut [S::V]) {
        let (s, out) = (self.0, &mut out[..Self::COUNT]);
        if q.get() == 2 {
            for i in 0..Self::COUNT {
                out[i] = s.and(self.1[i], s.splat(1_u64));
            }
            return;
        }
        let (prime, inverse) = (s.splat(q.get()), s.splat(q.word_inverse()));
        for i in 0..Self::COUNT {
            // The low halves cancel, and the difference of the high ones is in (−q, q).
            let multiple = s.mul_halves(s.mul_halves(self.1[i], inverse), prime);
            let difference = s.shr::<u64>(s.sub::<u64>(self.1[i], multiple), 32);
            out[i] = s.reduce::<u32>(s.add::<u32>(difference, prime), s.splat(q.get() as u32));
        }
    }

    /// Writes the low bits of each sum, and keeps the carries.
    #[inline(always)]
    fn take_digits(&mut self, layout: &DigitLayout, out: &mut [S::V]) {
        let (s, out) = (self.0, &mut out[..Self::COUNT]);
        for i in 0..Self::COUNT {
            (out[i], self.1[i]) = (s.and(self.1[i], s.splat(layout.mask())), s.shr::<u64>(self.1[i], layout.bits()));
        }
    }
}

/// Evaluates a form with a long prime, or of long words, on scalars.
fn apply_long(form: &AffineForm, terms: &[(usize, u64)], input: Planes, out: &mut [u64]) {
    let (q, mut lows, mut highs) = (form.modulus, [form.constant; CHUNK], [0; CHUNK]);
    for &(index, factor) in terms {
        for (lane, &x) in input.words[index * input.stride..][..CHUNK].iter().enumerate() {
            // With the low word of the sum, a product is below 2^64·q.
            let product = u128::from(x) * u128::from(factor) + u128::from(lows[lane]);
            (lows[lane], highs[lane]) = (product as u64, q.add(highs[lane], (product >> 64) as u64));
        }
    }
    for (lane, x) in out[..CHUNK].iter_mut().enumerate() {
        *x = if q.get() == 2 { lows[lane] & 1 } else { q.redc(highs[lane], lows[lane]) };
    }
}

/// Writes a plane of residues for each form, `stride` words apart.
pub fn apply<S: Simd>(s: S, forms: &[AffineForm], input: Planes, out: &mut [u64], stride: usize) {
    vectorized!(s, {
        let (planes, step) = (cast_slice::<u64, S::V>(input.words), input.stride / S::WORDS);
        for (index, form) in forms.iter().enumerate() {
            let out = &mut out[index * stride..][..CHUNK];
            let (terms, [first, later], fold) = match &form.terms {
                Terms::Short { terms, capacities, fold } => (terms, *capacities, *fold),
                Terms::Unreduced(terms) => (terms, [usize::MAX; 2], None),
                Terms::Long(terms) => {
                    apply_long(form, terms, input, out);
                    continue;
                }
            };
            for start in (0..Sums::<S>::TILES).map(|tile| tile * Sums::<S>::COUNT) {
                let (mut sums, mut rest, mut room) = (Sums::new(s, form.constant), &terms[..], first);
                while !rest.is_empty() {
                    let part;
                    ((part, rest), room) = (rest.split_at(room.min(rest.len())), later);
                    sums.add_terms(part, &planes[start..], step);
                    if let Some(radix) = fold {
                        sums.fold(radix);
                    }
                }
                let out = &mut cast_slice_mut(out)[start..][..Sums::<S>::COUNT];
                match form.terms {
                    Terms::Unreduced(_) => out.copy_from_slice(&sums.1[..Sums::<S>::COUNT]),
                    _ => sums.reduce(form.modulus, out),
                }
            }
        }
    })
}

/// Chinese remaindering straight to the digits of a residue modulo a prime p of several words.
///
/// With M = ∏qᵢ and yᵢ = v·(M/qᵢ)⁻¹ mod qᵢ, v = Σ yᵢ·M/qᵢ − t·M for t = ⌊Σ yᵢ/qᵢ⌋. That sum is estimated from below, within
/// 1/64, so for v < 63M/64 adding 1/64 and rounding down gives t. The weights M/qᵢ and −M are taken modulo p, and times
/// B² for the base B of the digits. Two steps of Montgomery's reduction then leave less than (1 + 2^−10)·p.
pub struct LongRecombination {
    layout: DigitLayout,
    /// ⌊2^FRACTION_BITS/qᵢ⌋.
    reciprocals: Vec<Term>,
    /// For each digit, that of each weight of a yᵢ.
    weights: Vec<Vec<Term>>,
    /// The digits of the weight of t, and those of p. Each list ends in two more zeros.
    quotient_weight: Vec<u32>,
    prime: Vec<u32>,
    /// −1/p modulo B.
    inverse: u32,
}

impl LongRecombination {
    /// The digits for this many primes qᵢ, and for a p of so many bits. No sum of products of a digit and a residue overflows,
    /// and the digits hold 3p.
    pub fn layout(primes: usize, bits: usize) -> DigitLayout {
        assert!(primes < 500);
        let digit_bits = RESIDUE_BITS.min(64 - RESIDUE_BITS - (primes + 4).next_power_of_two().ilog2());
        DigitLayout::contiguous(digit_bits, (bits + 2).div_ceil(digit_bits as usize))
    }

    /// `weights` has the words of M/qᵢ·B² mod p for each prime, and then those of −M·B² mod p.
    pub fn new(layout: DigitLayout, primes: &[u64], p: &[u64], weights: &[Vec<u64>]) -> Self {
        assert!(weights.len() == primes.len() + 1 && primes.iter().all(|q| (1 << 26..1 << RESIDUE_BITS).contains(q)));
        let digit = |words: &[u64], index: usize| {
            let (offset, word) =
                (index * layout.bits() as usize, |at: usize| u128::from(words.get(at).map_or(0, |&x| x)));
            (((word(offset / 64 + 1) << 64 | word(offset / 64)) >> (offset % 64)) as u64 & layout.mask()) as u32
        };
        let all_digits = |words: &[u64]| (0..layout.count() + 2).map(|index| digit(words, index)).collect();
        let of_primes =
            |index| (0..).zip(&weights[..primes.len()]).map(|(i, weight)| (i, digit(weight, index))).collect();
        // An odd number is its own inverse modulo 8, and each Newton step doubles the bits.
        let inverse = (0..4).fold(p[0], |x, _| x.wrapping_mul(2_u64.wrapping_sub(p[0].wrapping_mul(x))));
        Self {
            reciprocals: (0..).zip(primes).map(|(i, q)| (i, ((1 << FRACTION_BITS) / q) as u32)).collect(),
            weights: (0..layout.count()).map(of_primes).collect(),
            quotient_weight: all_digits(&weights[primes.len()]),
            prime: all_digits(p),
            inverse: (inverse.wrapping_neg() & layout.mask()) as u32,
            layout,
        }
    }

    /// Subtracts p from the integers of a tile that are not below it.
    #[inline(always)]
    fn subtract_prime<S: Simd>(&self, s: S, digits: &mut [S::V]) {
        let (count, step, mask) = (self.layout.count(), CHUNK / S::WORDS, self.layout.mask());
        // The complement of p is added twice: to find where that overflows, and then only there.
        let (mut overflows, mut unused) = (Sums::new(s, 1), [s.zero(); TILE]);
        for index in 0..count {
            let complement = s.splat(mask - u64::from(self.prime[index]));
            for i in 0..Sums::<S>::COUNT {
                overflows.1[i] = s.add::<u64>(overflows.1[i], s.add::<u64>(digits[index * step + i], complement));
            }
            overflows.take_digits(&self.layout, &mut unused);
        }
        let mut sums = Sums(s, overflows.1);
        for index in 0..count {
            sums.add_multiple(mask as u32 - self.prime[index], &overflows.1);
            sums.add_multiple(1, &digits[index * step..]);
            sums.take_digits(&self.layout, &mut digits[index * step..]);
        }
    }
}

/// Writes the digits of integers below (1 + 2^−10)·p, from their yᵢ. With `adds`, it adds the residues that `digits` holds.
pub fn recombine<S: Simd>(s: S, job: &LongRecombination, residues: Planes, adds: bool, digits: &mut [Plane]) {
    vectorized!(s, {
        let (planes, stride, step) =
            (cast_slice::<u64, S::V>(residues.words), residues.stride / S::WORDS, CHUNK / S::WORDS);
        for start in (0..Sums::<S>::TILES).map(|tile| tile * Sums::<S>::COUNT) {
            let (planes, digits) =
                (&planes[start..], &mut cast_slice_mut::<u64, S::V>(digits.as_flattened_mut())[start..]);
            let mut quotients = Sums::new(s, 1 << (FRACTION_BITS - 6));
            quotients.add_terms(&job.reciprocals, planes, stride);
            for i in 0..Sums::<S>::COUNT {
                quotients.1[i] = s.shr::<u64>(quotients.1[i], FRACTION_BITS);
            }
            // The two multiples of p that clear the lowest digits.
            let (mut sums, mut multiples) = (Sums::new(s, 0), [[s.zero(); TILE]; 2]);
            for index in 0..job.layout.count() + 2 {
                if let Some(weights) = job.weights.get(index) {
                    sums.add_terms(weights, planes, stride);
                    sums.add_multiple(job.quotient_weight[index], &quotients.1);
                }
                for (place, multiple) in multiples.iter_mut().enumerate().take(index + 1) {
                    if place == index {
                        for i in 0..Sums::<S>::COUNT {
                            let product = s.mul_halves(sums.1[i], s.splat(job.inverse));
                            multiple[i] = s.and(product, s.splat(job.layout.mask()));
                        }
                    }
                    sums.add_multiple(job.prime[index - place], multiple);
                }
                let out = &mut digits[index.saturating_sub(2) * step..];
                if index < 2 {
                    sums.take_digits(&job.layout, &mut [s.zero(); TILE]);
                    continue;
                }
                if adds {
                    sums.add_multiple(1, out);
                }
                sums.take_digits(&job.layout, out);
            }
            if adds {
                job.subtract_prime(s, digits);
            }
        }
    })
}
