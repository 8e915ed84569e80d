//! Chinese remaindering straight to a residue modulo p.
//!
//! With M = ∏qᵢ and yᵢ = v·(M/qᵢ)⁻¹ mod qᵢ, v = Σ yᵢ·M/qᵢ − t·M for t = ⌊Σ yᵢ/qᵢ⌋. That sum is estimated
//! from below, within 1/64, so for v < 63M/64 adding 1/64 and rounding down gives t. What is left is
//! one short dot product modulo p. Its *terms* are t and the yᵢ, of which 16-bit ones are first joined in pairs.

use std::marker::PhantomData;

use bytemuck::cast_slice;

use crate::Modulus;
use crate::ring::{Estimate, Float, Long, Narrow, Ring, Vector, Wide, Wrapping};
use crate::simd::{Fma, Lane, Simd};

/// The share of the primes' product that values must stay below, if there are several primes.
pub const CRT_SHARE: f64 = 63.0 / 64.0;
const MAX_PRIMES: usize = 11;
/// The bits after the point in the estimate of t, from 16-bit and 32-bit lanes.
const FRACTION_BITS: u32 = 11;

/// Recombines residues modulo several primes.
pub trait Combiner: Send + Sync {
    /// Fills `out` with whole vectors of values. The residues are integer lanes, scaled by
    /// [`crt_scale`], and those for prime i start at the word `i * stride`.
    fn combine(&self, residues: &[u64], stride: usize, out: &mut [u64]);
}

/// The factor that residues modulo `q`, one of the `primes`, must carry.
pub fn crt_scale(primes: &[u64], q: u64) -> u64 {
    let modulus = Modulus::new(q);
    modulus.inv(product_without(modulus, primes, &[q]))
}

fn product_without(m: Modulus, primes: &[u64], skipped: &[u64]) -> u64 {
    primes.iter().filter(|q| !skipped.contains(q)).fold(1, |x, &q| m.mul(x, q))
}

/// A ring in which a short dot product of integers with constants is reduced.
pub trait Target: Ring {
    type Weight: Copy + Send + Sync;
    type Sum: Copy;
    fn weight(self, w: u64) -> Self::Weight;
    fn empty(self) -> Self::Sum;
    /// Adds a term of at most 30 bits, or with `LONG` of at most 50, times its weight.
    fn plus<const LONG: bool>(self, sum: Self::Sum, term: Vector<Self>, weight: Self::Weight) -> Self::Sum;
    /// The tight value of a sum.
    fn total(self, sum: Self::Sum) -> Vector<Self>;
}

/// Implements [`Target`] for a ring that multiplies any term by a constant, with one reduction for each term.
macro_rules! term_by_term {
    () => {
        type Weight = [Self::Lane; 2];
        type Sum = Vector<Self>;

        fn weight(self, w: u64) -> Self::Weight {
            self.constant(w)
        }

        #[inline(always)]
        fn empty(self) -> Self::Sum {
            self.simd().zero()
        }

        #[inline(always)]
        fn plus<const LONG: bool>(self, sum: Self::Sum, term: Vector<Self>, weight: Self::Weight) -> Self::Sum {
            self.add_tight(sum, self.mul(self.lift(term), self.factor(weight)))
        }

        #[inline(always)]
        fn total(self, sum: Self::Sum) -> Vector<Self> {
            sum
        }
    };
}

impl<S: Simd, L: Lane, const LAZY: bool> Target for Narrow<S, L, LAZY> {
    term_by_term!();
}

impl<S: Fma> Target for Float<S> {
    term_by_term!();
}

impl<const LAZY: bool> Target for Long<LAZY> {
    term_by_term!();
}

/// Weights are centered, so four long terms and t give a quotient below 2^51. It is off by 2^-5 for
/// each of them, from the rounding of the ratios.
impl<S: Fma, const LAZY: bool> Target for Wide<S, LAZY> {
    type Weight = (u64, f64);
    type Sum = (Wrapping<S>, Estimate<S>);

    fn weight(self, w: u64) -> (u64, f64) {
        let centered = self.modulus().centered(w);
        (centered as u64, self.ratio(centered.into()))
    }

    #[inline(always)]
    fn empty(self) -> Self::Sum {
        (Wrapping::new(self.simd(), self.simd().zero()), Estimate::zero(self.simd()))
    }

    #[inline(always)]
    fn plus<const LONG: bool>(self, (value, quotient): Self::Sum, term: S::V, (w, ratio): (u64, f64)) -> Self::Sum {
        let s = self.simd();
        let (number, ratio) = (s.convert(term, 0.0), s.number(ratio));
        let quotient = if LONG { quotient.plus_exactly(s, number, ratio) } else { quotient.plus(s, number, ratio) };
        (value.plus(s, term, s.splat(w)), quotient)
    }

    #[inline(always)]
    fn total(self, (value, quotient): Self::Sum) -> S::V {
        self.remainder(value, quotient)
    }
}

/// From residues in lanes of the type `L` to the ring `T`, whose lanes are at least as wide.
pub struct Recombine<T: Target, L> {
    target: T,
    primes: Vec<u64>,
    /// For each prime q, ⌊2^(bits of a lane + FRACTION_BITS) / q⌋.
    reciprocals: Vec<u64>,
    /// One for each term. That of t is the last, and is missing if there is one prime.
    weights: Vec<T::Weight>,
    lane: PhantomData<L>,
}

impl<T: Target, L: Lane> Recombine<T, L> {
    /// Whether residues are joined in pairs: y₀·q₁ + y₁·q₀ has the weight M/(q₀·q₁).
    const PAIRS: bool = L::BITS == 16 && T::Lane::BITS > 16;

    pub fn new(target: T, primes: &[u64]) -> Self {
        let (m, groups) = (target.modulus(), primes.chunks(if Self::PAIRS { 2 } else { 1 }));
        assert!(primes.len() <= MAX_PRIMES && L::BITS <= T::Lane::BITS);
        // Each narrow term falls short by less than 5/4 of a unit. A long one is divided by 2^50.
        let fits = |&q: &u64| match L::BITS {
            16 => (1 << FRACTION_BITS..1 << 14).contains(&q),
            32 => (1 << FRACTION_BITS..1 << 30).contains(&q),
            _ => ((1 << 50) - (1 << 42)..1 << 50).contains(&q) && primes.len() <= 4,
        };
        assert!(primes.iter().all(fits));
        let whole = (primes.len() > 1).then(|| m.neg(product_without(m, primes, &[])));
        let weights = groups.map(|group| product_without(m, primes, group)).chain(whole);
        Self {
            target,
            primes: primes.to_vec(),
            reciprocals: primes.iter().map(|&q| (1 << (L::BITS.min(32) + FRACTION_BITS)) / q).collect(),
            weights: weights.map(|w| target.weight(w)).collect(),
            lane: PhantomData,
        }
    }

    /// t, from the residues at one position.
    #[inline(always)]
    fn quotient(&self, residues: &[Vector<T>], stride: usize) -> Vector<T> {
        let (s, bits) = (self.target.simd(), if L::BITS == 64 { 50 } else { FRACTION_BITS });
        let mut sum = s.splat(L::of(1 << (bits - 6)));
        for (i, &reciprocal) in self.reciprocals.iter().enumerate() {
            let y = residues[i * stride];
            sum = s.add::<L>(
                sum,
                if const { L::BITS == 64 } { y } else { s.mul_high::<L>(y, s.splat(L::of(reciprocal))) },
            );
        }
        s.shr::<L>(sum, bits)
    }

    /// Adds a term in lanes of `bits` to the sums of the target's vectors that it covers.
    #[inline(always)]
    fn add_term(&self, sums: &mut [T::Sum], term: Vector<T>, bits: u32, weight: T::Weight) {
        let (r, s) = (self.target, self.target.simd());
        if bits == T::Lane::BITS {
            sums[0] = if const { L::BITS == 64 } {
                r.plus::<true>(sums[0], term, weight)
            } else {
                r.plus::<false>(sums[0], term, weight)
            };
        } else {
            // The even and the odd lanes, which `store` puts back in order.
            sums[0] = r.plus::<false>(sums[0], s.and(term, s.splat::<u64>(0xffff_ffff)), weight);
            sums[1] = r.plus::<false>(sums[1], s.shr::<u64>(term, 32), weight);
        }
    }

    /// Writes the dot products of one vector of terms in lanes of `bits`.
    #[inline(always)]
    fn store(&self, terms: &[Vector<T>], stride: usize, quotient: Vector<T>, bits: u32, out: &mut [u64]) {
        let (r, s) = (self.target, self.target.simd());
        let (mut sums, count) = ([r.empty(); 2], self.weights.len() - usize::from(self.primes.len() > 1));
        for (i, &weight) in self.weights[..count].iter().enumerate() {
            self.add_term(&mut sums, terms[i * stride], bits, weight);
        }
        if let Some(&weight) = self.weights.get(count) {
            self.add_term(&mut sums, quotient, bits, weight);
        }
        if bits == T::Lane::BITS {
            return r.store(&mut out[..T::LANES], r.total(sums[0]));
        }
        let [low, high] = s.zip::<u64>(r.canonical(r.total(sums[0])), r.canonical(r.total(sums[1])));
        s.store(&mut out[..T::LANES], low);
        s.store(&mut out[T::LANES..2 * T::LANES], high);
    }
}

impl<T: Target, L: Lane> Combiner for Recombine<T, L> {
    fn combine(&self, residues: &[u64], stride: usize, out: &mut [u64]) {
        vectorized!(self.target.simd(), {
            let (s, lanes) = (self.target.simd(), size_of::<Vector<T>>() / size_of::<L>());
            let (residues, stride) = (cast_slice::<u64, Vector<T>>(residues), stride / T::S::WORDS);
            let mut joined = [[s.zero(); MAX_PRIMES.div_ceil(2)]; 2];
            for (position, out) in out.chunks_exact_mut(lanes).enumerate() {
                let residues = &residues[position..];
                let quotient = self.quotient(residues, stride);
                if const { !Self::PAIRS } {
                    self.store(residues, stride, quotient, L::BITS, out);
                    continue;
                }
                for (index, pair) in self.primes.chunks(2).enumerate() {
                    let first = residues[2 * index * stride];
                    let (second, factors) = match *pair {
                        [q0, q1] => (residues[(2 * index + 1) * stride], q1 | q0 << 16),
                        _ => (first, 1),
                    };
                    let halves = s.zip::<u16>(first, second);
                    for half in 0..2 {
                        joined[half][index] = s.dot16(s.zero(), halves[half], s.splat(factors as u32));
                    }
                }
                let quotients = s.zip::<u16>(quotient, s.zero());
                for half in 0..2 {
                    self.store(&joined[half], 1, quotients[half], 32, &mut out[half * lanes / 2..]);
                }
            }
        })
    }
}
