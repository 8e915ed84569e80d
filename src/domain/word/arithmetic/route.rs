//! The ways to compute modulo p: on kernels of the field itself, or on those of a family of CRT primes.

use std::sync::{Arc, OnceLock};

use polmat_kernels::{Backend, CRT_SHARE, Combiner, Kernel, combiner};

use super::rates::Rates;
use crate::Field;

/// Kernels of one class for the field itself, or for a family of CRT primes.
pub(crate) struct Route {
    /// The kernel of the field, or of the first prime of the family.
    pub kernel: Kernel,
    pub rates: Rates,
    pub family: Option<Family>,
}

pub(crate) struct Family {
    pub kernels: Arc<[Kernel]>,
    pub primes: &'static [u64],
    /// For each number of primes, the most products of two field elements that a coefficient can sum.
    capacities: Vec<u128>,
    combiners: Vec<OnceLock<Box<dyn Combiner>>>,
}

impl Route {
    /// The kernels that a product with this many primes runs on.
    pub fn kernels(&self, primes: usize) -> &[Kernel] {
        self.family.as_ref().map_or(std::slice::from_ref(&self.kernel), |family| &family.kernels[..primes])
    }

    /// The greatest k for which the first so many primes all have roots of unity of order 2^k.
    pub fn adicity(&self, primes: usize) -> u32 {
        self.kernels(primes).iter().map(|kernel| kernel.modulus().two_adicity()).min().unwrap_or(0)
    }

    /// The fewest primes that recover a sum of `terms` products.
    pub fn primes_for(&self, terms: u128) -> Option<usize> {
        let Some(family) = &self.family else { return Some(1) };
        family.capacities.iter().position(|&capacity| terms <= capacity).map(|index| index + 1)
    }
}

impl Family {
    pub fn new(kernels: Arc<[Kernel]>, primes: &'static [u64], p: u64) -> Self {
        // One prime holds values below itself, and several hold those below a share of their product.
        // Doubles carry the product, with a margin far above their rounding.
        let square = (p - 1) as f64 * (p - 1) as f64;
        let capacity = |count: usize| match count {
            1 => u128::from(primes[0] - 1) / u128::from(p - 1).pow(2),
            _ => (primes[..count].iter().map(|&q| q as f64).product::<f64>() / square * CRT_SHARE * 0.999_999) as u128,
        };
        let (capacities, combiners) = (1..=primes.len()).map(|count| (capacity(count), OnceLock::new())).unzip();
        Self { kernels, primes, capacities, combiners }
    }

    /// What recovers elements of the field from their residues modulo the first primes.
    pub fn combiner(&self, backend: Backend, field: Field, count: usize) -> &dyn Combiner {
        let new = || combiner(backend, field.0, &self.primes[..count], self.kernels[0].lane_bits());
        &**self.combiners[count - 1].get_or_init(new)
    }
}
