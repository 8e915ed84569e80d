//! The operations on elements that are stored as slices of words.

/// The most terms of an inner product.
pub(crate) const MAX_TERMS: usize = 4096;

/// The arithmetic of one field. Each element has all the words of that field.
pub(crate) trait ElementArithmetic: Sync {
    /// Adds a list of elements to the first ones of another.
    fn add_to(&self, sums: &mut [u64], terms: &[u64]);

    /// Subtracts a list of elements from the first ones of another.
    fn subtract_from(&self, sums: &mut [u64], terms: &[u64]);

    /// Writes the inner product of a list of at most [`MAX_TERMS`] elements with as many that are `stride` words apart. It is
    /// reduced only once.
    fn dot(&self, left: &[u64], right: &[u64], stride: usize, out: &mut [u64]);

    /// Writes the inverse of an element that is not zero.
    fn invert(&self, x: &[u64], out: &mut [u64]);

    /// Writes the product of two elements.
    fn mul(&self, a: &[u64], b: &[u64], out: &mut [u64]) {
        self.dot(a, b, 0, out);
    }
}

/// A sum of products of words, in three words.
#[derive(Clone, Copy, Default)]
pub(super) struct WideSum {
    pub low: u128,
    pub carries: u64,
}

impl WideSum {
    #[inline(always)]
    pub fn add_product(&mut self, a: u64, b: u64) {
        let carry;
        (self.low, carry) = self.low.overflowing_add(u128::from(a) * u128::from(b));
        self.carries += u64::from(carry);
    }

    /// Takes the lowest word, and keeps the others.
    #[inline(always)]
    pub fn take_word(&mut self) -> u64 {
        let word = self.low as u64;
        *self = Self { low: self.low >> 64 | u128::from(self.carries) << 64, carries: 0 };
        word
    }
}
