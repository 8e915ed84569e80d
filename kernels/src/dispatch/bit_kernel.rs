//! Binds the kernels on rows of bits to a back end.

use crate::Backend;
use crate::binary::matrix;
use crate::simd::Simd;

/// Constant matrices over GF(2), on one back end.
pub trait BitKernel: Send + Sync {
    /// The words in a vector.
    fn words(&self) -> usize;

    /// Packs words that are 0 or 1 into bits. The last word written ends in zeros.
    fn pack(&self, cells: &[u64], out: &mut [u64]);

    /// Fills `cells` with one bit each.
    fn unpack(&self, words: &[u64], cells: &mut [u64]);

    /// Adds a·b to `c`, for rows of bits. Those of `a` end in zeros; those of `b` and `c` have one length.
    fn add_product(&self, a: &[&[u64]], b: &[&[u64]], c: &mut [&mut [u64]]);
}

impl<S: Simd> BitKernel for S {
    fn words(&self) -> usize {
        S::WORDS
    }

    fn pack(&self, cells: &[u64], out: &mut [u64]) {
        matrix::pack(*self, cells, out);
    }

    fn unpack(&self, words: &[u64], cells: &mut [u64]) {
        matrix::unpack(*self, words, cells);
    }

    fn add_product(&self, a: &[&[u64]], b: &[&[u64]], c: &mut [&mut [u64]]) {
        matrix::add_product(*self, a, b, c);
    }
}

/// The kernels of a back end.
pub fn bit_kernel(backend: Backend) -> Box<dyn BitKernel> {
    boxed_simd!(backend)
}
