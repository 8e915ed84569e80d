//! Chinese remaindering straight to a residue modulo p.
//!
//! With M = ∏qᵢ and yᵢ = v·(M/qᵢ)⁻¹ mod qᵢ, v = Σ yᵢ·M/qᵢ − t·M for t = ⌊Σ yᵢ/qᵢ⌋. The primes lie just
//! below 2^b, so Σ yᵢ / 2^b falls short of that sum by less than 1/2, and for v < M/2 adding 1/2
//! and shifting gives t. What is left is one short dot product modulo p.

use std::sync::Arc;

use crate::kernel::{Kernel, Routines};
use crate::ring::{Dot, Ring};
use crate::simd::Simd;
use crate::{Backend, Modulus};

const MAX_PRIMES: usize = 6;

/// Recombines residues modulo several primes.
pub struct Combiner {
    routines: Arc<dyn Routines>,
    weights: Weights,
    scales: Vec<u64>,
}

pub(crate) struct Weights {
    bits: u32,
    /// M/qᵢ mod p for each prime, then −M mod p, in the form that the kernel multiplies by.
    constants: Vec<[u64; 2]>,
}

impl Combiner {
    /// For values below half the product of `primes`, or below the prime if there is just one.
    pub fn new(backend: Backend, modulus: Modulus, primes: &[u64]) -> Self {
        let bits = primes[0].ilog2() + 1;
        let shortfall: u64 = primes.iter().map(|q| (1 << bits) - q).sum();
        assert!(bits <= 50 && primes.len() <= MAX_PRIMES && shortfall <= 1 << (bits - 1));
        let others = |m: Modulus, skip| primes.iter().filter(|&&q| q != skip).fold(1, |x, &q| m.mul(x, q));
        let weights = primes.iter().map(|&q| others(modulus, q)).chain([modulus.neg(others(modulus, 0))]);
        let scales = primes.iter().map(|&q| Modulus::new(q)).map(|q| q.inv(others(q, q.get()))).collect();
        let routines = Kernel::word_routines(backend, modulus);
        let constants = weights.map(|w| routines.weight(w)).collect();
        Self { routines, weights: Weights { bits, constants }, scales }
    }

    /// The factor that residues modulo the prime of this index must carry.
    pub fn scale(&self, index: usize) -> u64 {
        self.scales[index]
    }

    /// Fills `out` from the scaled residues, of which those for prime i start at `i * stride`.
    pub fn combine(&self, residues: &[u64], stride: usize, out: &mut [u64]) {
        self.routines.combine(&self.weights, residues, stride, out);
    }
}

/// Whether one reduction of the whole sum is possible, and beats one for each term.
fn sums_first<D: Dot>(d: &D) -> bool {
    D::WIDE && d.ring().modulus().get() > 1 << 12
}

pub fn weight<D: Dot>(d: &D, w: u64) -> [u64; 2] {
    if sums_first(d) { [d.ring().modulus().mul(w, d.radix()), 0] } else { d.ring().constant(w).map(Into::into) }
}

pub fn combine<D: Dot>(d: &D, weights: &Weights, residues: &[u64], stride: usize, out: &mut [u64]) {
    if D::R::NARROW {
        unreachable!("combiners have 64-bit lanes");
    }
    let s = d.ring().simd();
    match weights.constants.len() - 1 {
        1 => vectorized!(s, combine_all::<D, 1>(*d, weights, residues, stride, out)),
        2 => vectorized!(s, combine_all::<D, 2>(*d, weights, residues, stride, out)),
        3 => vectorized!(s, combine_all::<D, 3>(*d, weights, residues, stride, out)),
        4 => vectorized!(s, combine_all::<D, 4>(*d, weights, residues, stride, out)),
        5 => vectorized!(s, combine_all::<D, 5>(*d, weights, residues, stride, out)),
        _ => vectorized!(s, combine_all::<D, MAX_PRIMES>(*d, weights, residues, stride, out)),
    }
}

#[inline(always)]
fn combine_all<D: Dot, const N: usize>(d: D, weights: &Weights, residues: &[u64], stride: usize, out: &mut [u64]) {
    let (r, s, lanes) = (d.ring(), d.ring().simd(), D::R::LANES);
    let mut factors = [[s.zero(); 2]; MAX_PRIMES + 1];
    for i in 0..=N {
        factors[i] = [s.splat64(weights.constants[i][0]), s.splat64(weights.constants[i][1])];
    }
    let (bits, summed) = (weights.bits, sums_first(&d));
    let half = s.splat64(1 << (bits - 1));
    for (index, out) in out.chunks_mut(lanes).enumerate() {
        let mut terms = [half; MAX_PRIMES + 1];
        for i in 0..N {
            terms[i] = s.load(&residues[i * stride + index * lanes..]);
            terms[N] = s.add64(terms[N], terms[i]);
        }
        terms[N] = s.shr64(terms[N], bits);
        let count = if N == 1 { 1 } else { N + 1 };
        if D::WIDE && summed {
            let mut sum = d.empty();
            for i in 0..count {
                sum = d.mac::<true>(sum, factors[i][0], terms[i]);
            }
            r.store(out, d.finish(sum, count));
        } else {
            // Every ring with 64-bit lanes multiplies any integer below 2^52.
            let mut sum = r.mul(r.lift(terms[0]), factors[0]);
            for i in 1..count {
                sum = r.add_tight(sum, r.mul(r.lift(terms[i]), factors[i]));
            }
            r.store(out, sum);
        }
    }
}
