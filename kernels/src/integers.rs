//! Products of matrices of polynomials with small integer coefficients, by the schoolbook formula and without a modulus.
//!
//! A row of the right factor is laid out power by power, so that multiplying it by x moves it by its number of columns. A row of
//! the product is then a sum of multiples of moved rows, and the vectors are full whether the matrices are wide or the entries long.
//!
//! It may use `simd` and the layers below that.

use bytemuck::cast_slice;

use crate::simd::backend::Isa;
use crate::simd::{MAX_WORDS, Simd};
use crate::{Backend, Dims, Factors};

/// The vectors of a row of the product that are summed together.
const VECTORS: usize = 4;

/// The factors of a product. Each coefficient fits 32 bits with its sign, and each sum fits 64 bits.
#[derive(Clone, Copy)]
pub struct IntegerProduct<'a> {
    /// The entries one after the other, row by row.
    pub left: &'a [i64],
    /// Each row as the coefficients of x⁰ in all columns, then those of x¹, and so on. [`Self::padding`] zeros stand before the
    /// first row and after each.
    pub right: &'a [i64],
    /// The sizes of the matrices, none of which is 0.
    pub dims: Dims,
    /// The coefficients of each entry, at least one.
    pub lens: Factors<usize>,
}

impl IntegerProduct<'_> {
    /// The coefficients of a row that are summed together on a back end.
    #[inline]
    pub fn padding(backend: Backend) -> usize {
        VECTORS * backend.vector_words()
    }

    /// Fills `out` with the entries of the product, one after the other.
    #[inline]
    pub fn multiply(&self, backend: Backend, out: &mut [i64]) {
        match backend.0 {
            Isa::Scalar(s) => self.multiply_on(s, out),
            #[cfg(target_arch = "x86_64")]
            Isa::Avx2(s) => self.multiply_on(s, out),
            #[cfg(target_arch = "x86_64")]
            Isa::Avx512(s, ..) => self.multiply_on(s, out),
            #[cfg(all(target_arch = "x86_64", feature = "model"))]
            Isa::Model(s, _) => self.multiply_on(s, out),
            #[cfg(target_arch = "aarch64")]
            Isa::Neon(s) => self.multiply_on(s, out),
        }
    }

    fn multiply_on<S: Simd>(&self, s: S, out: &mut [i64]) {
        vectorized!(s, {
            let (Dims { rows, cols, .. }, len) = (self.dims, self.lens.sum() - 1);
            let (mut block, mut places) = (Place { start: 0, power: 0, col: 0 }, [0; VECTORS * MAX_WORDS]);
            while block.start < cols * len {
                let places = &mut places[..(VECTORS * S::WORDS).min(cols * len - block.start)];
                let next = places.iter_mut().fold(block, |at, place| {
                    *place = at.col * len + at.power;
                    at.next(cols)
                });
                // These powers on the left move a part of a right row into the block.
                let powers = [(block.power + 1).saturating_sub(self.lens.right), self.lens.left.min(next.reached())];
                let mut write = |row: usize, sums: &[S::V; VECTORS]| {
                    let out = &mut out[row * cols * len..][..cols * len];
                    places.iter().zip(cast_slice(sums)).for_each(|(&place, &sum)| out[place] = sum);
                };
                for pair in 0..rows / 2 {
                    let [first, second] = self.sums::<S, 2>(s, 2 * pair, block.start, powers);
                    write(2 * pair, &first);
                    write(2 * pair + 1, &second);
                }
                if rows % 2 == 1 {
                    write(rows - 1, &self.sums::<S, 1>(s, rows - 1, block.start, powers)[0]);
                }
                block = next;
            }
        })
    }

    /// The coefficients of some rows of the product, from a place on. The powers on the left are in `from..to`.
    #[inline(always)]
    fn sums<S: Simd, const ROWS: usize>(
        &self,
        s: S,
        row: usize,
        start: usize,
        [from, to]: [usize; 2],
    ) -> [[S::V; VECTORS]; ROWS] {
        let (Dims { terms, cols, .. }, len, width) = (self.dims, self.lens.left, VECTORS * S::WORDS);
        let (pitch, mut sums) = (cols * self.lens.right + width, [[s.zero(); VECTORS]; ROWS]);
        let left = &self.left[row * terms * len..][..ROWS * terms * len];
        assert!(from < to && to <= len && (to - 1) * cols <= width + start);
        assert!((terms - 1) * pitch + 2 * width + start - from * cols <= self.right.len());
        for term in 0..terms {
            for power in from..to {
                // SAFETY: by the assertions, the window lies within the right factor, and each coefficient within `left`. Any
                // bits are a vector.
                unsafe {
                    let window = self.right.as_ptr().add(term * pitch + width + start - power * cols).cast::<S::V>();
                    for i in 0..ROWS {
                        let factor = s.splat(*left.get_unchecked((i * terms + term) * len + power) as u64);
                        for v in 0..VECTORS {
                            sums[i][v] = s.mac_halves(sums[i][v], factor, window.add(v).read_unaligned());
                        }
                    }
                }
            }
        }
        sums
    }
}

/// A place in a row of the product, with the power and the column that it holds.
#[derive(Clone, Copy)]
struct Place {
    start: usize,
    power: usize,
    col: usize,
}

impl Place {
    #[inline(always)]
    fn next(self, cols: usize) -> Self {
        let (power, col) = if self.col + 1 == cols { (self.power + 1, 0) } else { (self.power, self.col + 1) };
        Self { start: self.start + 1, power, col }
    }

    /// The number of powers that have a coefficient before this place.
    #[inline(always)]
    fn reached(self) -> usize {
        self.power + usize::from(self.col > 0)
    }
}
