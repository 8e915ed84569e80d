//! Products over GF(2) of matrices of polynomials, with 64 coefficients in a word.
//!
//! An operand is a polynomial in x^64 whose coefficients are matrices of words, the right one transposed.
//! Karatsuba's method on those matrices ends in sums of carry-less products. A matrix of the result has
//! two words for each entry, which overlap the next matrix by one.

use crate::{Backend, Dims};

/// Karatsuba's method goes on while a sum would have more than this many terms.
const LEAF_TERMS: usize = 8;

/// The carry-less multiplier. Only detection makes a value of this type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Carryless(());

impl Carryless {
    /// The carry-less multiplier of this CPU, unless the back end is scalar.
    pub fn detect(backend: Backend) -> Option<Self> {
        (!backend.is_scalar() && arch::is_present()).then_some(Self(()))
    }

    /// The words of work space for operands of `len` matrices.
    pub fn work_len(dims: Dims, len: usize) -> usize {
        // Each level takes two sums of halves and their product.
        let half = len.div_ceil(2);
        if is_leaf(dims, len) {
            0
        } else {
            half * (dims.terms * (dims.rows + dims.cols) + 4 * dims.rows * dims.cols) + Self::work_len(dims, half)
        }
    }

    /// The carry-less products, and the words that are added, for operands of `len` matrices.
    pub fn operations(dims: Dims, len: usize) -> [f64; 2] {
        let ([m, k, n], words) = ([dims.rows, dims.terms, dims.cols].map(|size| size as f64), len as f64);
        if is_leaf(dims, len) {
            return [m * k * n * words * words, 6.0 * m * n * words * words];
        }
        let ([high_products, high_sums], [products, sums]) =
            (Self::operations(dims, len / 2), Self::operations(dims, len.div_ceil(2)));
        [2.0 * products + high_products, 2.0 * sums + high_sums + words * (k * (m + n) + 6.0 * m * n)]
    }

    /// Sets the 2·len − 1 matrices of `out` to the product of two operands of `len` matrices each. The
    /// terms are even in number.
    pub fn multiply(self, dims: Dims, a: &[u64], b: &[u64], out: &mut [u64], work: &mut [u64]) {
        let (size, out_size) = (dims.entries(), 2 * dims.results());
        let len = a.len() / size.left;
        assert!(dims.terms.is_multiple_of(2) && b.len() == len * size.right && out.len() == (2 * len - 1) * out_size);
        if is_leaf(dims, len) {
            // SAFETY: `self` proves that the CPU has the instruction.
            return unsafe { arch::schoolbook(dims, a, b, out) };
        }
        let half = len.div_ceil(2);
        let ((a0, a1), (b0, b1)) = (a.split_at(half * size.left), b.split_at(half * size.right));
        let (low, rest) = out.split_at_mut((2 * half - 1) * out_size);
        let (gap, high) = rest.split_at_mut(out_size);
        self.multiply(dims, a0, b0, low, work);
        self.multiply(dims, a1, b1, high, work);
        gap.fill(0);

        let (a_sum, work) = work.split_at_mut(a0.len());
        let (b_sum, work) = work.split_at_mut(b0.len());
        let (middle, work) = work.split_at_mut(low.len());
        for (sum, low, high) in [(&mut *a_sum, a0, a1), (&mut *b_sum, b0, b1)] {
            sum.copy_from_slice(low);
            add(sum, high);
        }
        self.multiply(dims, a_sum, b_sum, middle, work);
        add(middle, low);
        add(middle, high);
        add(&mut out[half * out_size..], middle);
    }
}

fn is_leaf(dims: Dims, len: usize) -> bool {
    len == 1 || len * dims.terms <= LEAF_TERMS
}

fn add(sum: &mut [u64], other: &[u64]) {
    sum.iter_mut().zip(other).for_each(|(x, y)| *x ^= y);
}

/// Defines the base case, from the sum of the products of two pairs of words, and the sum of two registers.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
macro_rules! schoolbook {
    ($feature:literal, |$a:ident, $b:ident| $pair:expr, $xor:ident) => {
        #[target_feature(enable = $feature)]
        pub fn schoolbook(dims: crate::Dims, a: &[u64], b: &[u64], out: &mut [u64]) {
            let (a, b, pairs) = (a.as_chunks::<2>().0, b.as_chunks::<2>().0, dims.terms / 2);
            let (left_size, right_size) = (dims.rows * pairs, dims.cols * pairs);
            out.fill(0);
            for (s, left) in a.chunks_exact(left_size).enumerate() {
                for (right, out) in b
                    .chunks_exact(right_size)
                    .zip(out.as_chunks_mut::<2>().0.chunks_exact_mut(dims.rows * dims.cols).skip(s))
                {
                    let mut slots = out.iter_mut();
                    for i in 0..dims.rows {
                        for (j, slot) in (0..dims.cols).zip(&mut slots) {
                            let mut sum = bytemuck::cast(*slot);
                            for (x, y) in left[i * pairs..][..pairs].iter().zip(&right[j * pairs..][..pairs]) {
                                let ($a, $b) = (bytemuck::cast(*x), bytemuck::cast(*y));
                                sum = $xor(sum, $pair);
                            }
                            *slot = bytemuck::cast(sum);
                        }
                    }
                }
            }
        }
    };
}

cfg_if::cfg_if! {
    if #[cfg(target_arch = "x86_64")] {
        mod arch {
            use std::arch::x86_64::{_mm_clmulepi64_si128, _mm_xor_si128};

            pub fn is_present() -> bool {
                is_x86_feature_detected!("pclmulqdq") && is_x86_feature_detected!("avx")
            }

            schoolbook!(
                "pclmulqdq,avx",
                |a, b| _mm_xor_si128(_mm_clmulepi64_si128::<0x00>(a, b), _mm_clmulepi64_si128::<0x11>(a, b)),
                _mm_xor_si128
            );
        }
    } else if #[cfg(target_arch = "aarch64")] {
        mod arch {
            use std::arch::aarch64::{poly64x2_t, uint64x2_t, veorq_u64, vgetq_lane_u64, vmull_high_p64, vmull_p64, vreinterpretq_p64_u64};

            pub fn is_present() -> bool {
                cfg!(target_endian = "little") && std::arch::is_aarch64_feature_detected!("aes")
            }

            #[inline]
            #[target_feature(enable = "neon,aes")]
            fn pair(a: uint64x2_t, b: uint64x2_t) -> uint64x2_t {
                let [x, y]: [poly64x2_t; 2] = [vreinterpretq_p64_u64(a), vreinterpretq_p64_u64(b)];
                let low = vmull_p64(vgetq_lane_u64::<0>(a), vgetq_lane_u64::<0>(b));
                veorq_u64(bytemuck::cast(low), bytemuck::cast(vmull_high_p64(x, y)))
            }

            schoolbook!("neon,aes", |a, b| pair(a, b), veorq_u64);
        }
    } else {
        mod arch {
            pub fn is_present() -> bool {
                false
            }

            /// # Safety
            /// It is never called, as no multiplier is ever detected.
            pub unsafe fn schoolbook(_: crate::Dims, _: &[u64], _: &[u64], _: &mut [u64]) {
                unreachable!("this CPU has no carry-less multiplier")
            }
        }
    }
}
