//! Binds the kernels on carry-less products to a CPU.

use super::elimination;
use super::field::{self, BinaryModulus, Double, Single};
use super::gemm::{self, CarrylessProduct, InSlots, Unreduced};
use super::lanes::{self, Lanes, Portable};
use super::transform::{self, AdditiveTransform};
use crate::simd::backend::Isa;
use crate::{Backend, Dims};

/// The nanoseconds of a call of a product, and of each vector of its result.
const CALL: f64 = 20.0;
const RESULT: f64 = 1.2;

/// The kernels of one carry-less multiplier.
pub trait Carryless: Send + Sync {
    /// The words in a vector.
    fn words(&self) -> usize;

    /// About the nanoseconds of one product of words.
    fn nanoseconds(&self) -> f64;

    /// Adds a product over GF(2^m), whose left factor is [scaled](BinaryModulus::scaled).
    fn add_product(&self, modulus: &BinaryModulus, job: &CarrylessProduct, out: &mut [u64]);

    /// Adds a product over a field of up to 2^32 elements. Each word of the right factor and of the result has an element in each of
    /// its [slots](BinaryModulus::slots), and counts as one column. The left factor is not scaled.
    fn add_packed_product(&self, modulus: &BinaryModulus, job: &CarrylessProduct, out: &mut [u64]);

    /// Adds a product of matrices of words over GF(2)\[t\]. The high word of each sum is `distance` words after its low word.
    fn add_unreduced_product(&self, job: &CarrylessProduct, distance: usize, out: &mut [u64]);

    /// The inner product over GF(2^m) of a list of elements with as many that are `stride` words apart.
    fn dot(&self, modulus: &BinaryModulus, left: &[u64], right: &[u64], stride: usize) -> u128;

    /// Brings rows over GF(2^m) to reduced echelon form without moving them, and records the column of each row's pivot. It returns
    /// the product of the pivots.
    fn eliminate(&self, modulus: &BinaryModulus, rows: &mut [&mut [u64]], pivots: &mut [Option<usize>]) -> u128;

    /// Applies a transform to a table whose rows have this many words, which are whole vectors.
    fn transform(&self, transform: &AdditiveTransform, table: &mut [u64], width: usize);
}

impl<L: Lanes> Carryless for L {
    fn words(&self) -> usize {
        L::WORDS
    }

    fn nanoseconds(&self) -> f64 {
        L::NANOSECONDS
    }

    fn add_product(&self, modulus: &BinaryModulus, job: &CarrylessProduct, out: &mut [u64]) {
        let add =
            if modulus.words() == 1 { gemm::add_product::<L, Single<L>> } else { gemm::add_product::<L, Double<L>> };
        add(*self, modulus, job, out);
    }

    fn add_packed_product(&self, modulus: &BinaryModulus, job: &CarrylessProduct, out: &mut [u64]) {
        gemm::add_product::<L, Single<L>>(*self, InSlots::new(modulus), job, out);
    }

    fn add_unreduced_product(&self, job: &CarrylessProduct, distance: usize, out: &mut [u64]) {
        gemm::add_product::<L, Single<L>>(*self, Unreduced(distance), job, out);
    }

    fn dot(&self, modulus: &BinaryModulus, left: &[u64], right: &[u64], stride: usize) -> u128 {
        let dot = if modulus.words() == 1 { field::dot::<L, Single<L>> } else { field::dot::<L, Double<L>> };
        dot(*self, modulus, left, right, stride)
    }

    fn eliminate(&self, modulus: &BinaryModulus, rows: &mut [&mut [u64]], pivots: &mut [Option<usize>]) -> u128 {
        let eliminate = if modulus.words() == 1 {
            elimination::eliminate::<L, Single<L>>
        } else {
            elimination::eliminate::<L, Double<L>>
        };
        eliminate(*self, modulus, rows, pivots)
    }

    fn transform(&self, transform: &AdditiveTransform, table: &mut [u64], width: usize) {
        transform::apply(*self, transform, table, width);
    }
}

/// The multipliers that a back end may use on this CPU, from the fastest down to the portable one.
pub fn multipliers(backend: Backend) -> impl Iterator<Item = &'static dyn Carryless> {
    #[allow(dead_code, reason = "some targets have only the portable one")]
    fn erased<L: Lanes>(lanes: Option<&'static L>) -> Option<&'static dyn Carryless> {
        lanes.map(|lanes| lanes as _)
    }
    let found = match backend.0 {
        Isa::Scalar(_) => [None; 2],
        #[cfg(target_arch = "x86_64")]
        Isa::Avx2(_) => [erased(lanes::x86::Vpclmul256::detect()), erased(lanes::x86::Pclmul::detect())],
        // No CPU has VPCLMULQDQ but not VNNI.
        #[cfg(target_arch = "x86_64")]
        Isa::Avx512(_, vnni, _) => {
            [erased(vnni.and(lanes::x86::Vpclmul512::detect())), erased(lanes::x86::Pclmul::detect())]
        }
        #[cfg(all(target_arch = "x86_64", feature = "model"))]
        Isa::Model(_, extended) => [erased(extended.then_some(&Portable::<4>)), erased(lanes::x86::Pclmul::detect())],
        #[cfg(target_arch = "aarch64")]
        Isa::Neon(_) => [erased(lanes::arm::Pmull::detect()), None],
    };
    found.into_iter().flatten().chain([&Portable::<1> as &dyn Carryless])
}

impl dyn Carryless {
    /// The fastest multiplier of a back end.
    pub fn of(backend: Backend) -> &'static Self {
        multipliers(backend).next().expect("the portable one is always there")
    }

    /// About the nanoseconds of a product, whose elements have so many words, and which may be reduced.
    pub fn product_time(&self, Dims { rows, terms, cols }: Dims, words: usize, is_reduced: bool) -> f64 {
        let vectors = (cols * words).div_ceil(self.words());
        let ([m, k, n], each) =
            ([rows, terms, vectors].map(|size| size as f64), (words * self.words()) as f64 * self.nanoseconds());
        let products =
            if gemm::shares_products(rows, terms, vectors) { (m * n + m + n) * (k / 2.0).ceil() } else { m * n * k };
        CALL + products * each + m * n * (RESULT + if is_reduced { 2.0 * each } else { 0.0 })
    }
}
