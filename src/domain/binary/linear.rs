//! Linear maps over GF(2), on vectors that are the bits of a number.

use std::ops::BitXor;

/// A map on words, with a table for each byte.
pub(super) struct LinearMap<T>(Box<[[T; 256]; 8]>);

impl<T: Copy + Default + BitXor<Output = T>> LinearMap<T> {
    /// From the images of the lowest bits. The other bits map to zero.
    pub fn new(images: impl Iterator<Item = T>) -> Self {
        let tables = vec![[T::default(); 256]; 8].into_boxed_slice();
        let mut tables: Box<[[T; 256]; 8]> = tables.try_into().ok().expect("there are eight");
        for (bit, image) in (0..64).zip(images.chain(std::iter::repeat(T::default()))) {
            let (without, with) = tables[bit / 8].split_at_mut(1 << (bit % 8));
            with.iter_mut().zip(without).for_each(|(with, without)| *with = *without ^ image);
        }
        Self(tables)
    }

    /// The image of the lowest so many bytes of a word.
    #[inline(always)]
    pub fn of(&self, word: u64, bytes: usize) -> T {
        (0..bytes).fold(T::default(), |sum, byte| sum ^ self.0[byte][usize::from((word >> (8 * byte)) as u8)])
    }
}

/// The sum of the vectors that some bits select.
pub(super) fn combination(vectors: &[u128], bits: u128) -> u128 {
    vectors.iter().enumerate().fold(0, |sum, (index, vector)| sum ^ (vector * (bits >> index & 1)))
}

/// The span of up to 128 vectors. For each highest bit, it has a vector and the bits that select its [`combination`].
pub(super) struct Span([[u128; 2]; 128]);

impl Span {
    pub fn new(vectors: impl Iterator<Item = u128>) -> Self {
        let mut span = Self([[0; 2]; 128]);
        for (index, vector) in vectors.enumerate() {
            let [rest, bits] = span.reduced(vector);
            if let Some(top) = rest.checked_ilog2() {
                span.0[top as usize] = [rest, bits ^ 1 << index];
            }
        }
        span
    }

    /// What is left of a vector, and the combination that has been taken from it.
    fn reduced(&self, vector: u128) -> [u128; 2] {
        (0..128).rev().fold([vector, 0], |[rest, bits], top| {
            if rest >> top & 1 == 1 { [rest ^ self.0[top][0], bits ^ self.0[top][1]] } else { [rest, bits] }
        })
    }

    /// Bits whose combination is this vector of the span.
    pub fn coordinates(&self, vector: u128) -> u128 {
        let [rest, bits] = self.reduced(vector);
        assert_eq!(rest, 0, "the vector is in the span");
        bits
    }
}
