//! Sums of products of short polynomials modulo a prime below 2^32, by the schoolbook formula.
//!
//! The lanes hold neighbouring coefficients of the sum. Each coefficient on the left is broadcast, and meets the right factor
//! at its own offset. Nothing is packed or transformed, so a call costs a few nanoseconds beside its products.
//!
//! It may use `ring` and the layers below that.

use bytemuck::cast_slice;

use crate::simd::Simd;
use crate::simd::backend::Isa;
use crate::{Backend, Cell, Factors, Modulus};

const LOW_HALF: u64 = 0xffff_ffff;

/// The schoolbook product on the vectors of one back end.
#[derive(Clone, Copy)]
pub struct Convolution {
    backend: Backend,
    lanes: usize,
    p: u64,
    /// 2^32 mod p, which is below 2^31.
    half_word: u64,
    /// The companions of 1 and of that in Shoup's product: ⌊2^32·w / p⌋.
    companions: [u64; 2],
    /// The products that a word can add up.
    capacity: usize,
}

/// The factors of some products, whose coefficients are below p. They are fewer than 2^30 on each side.
#[derive(Clone, Copy)]
pub struct Summands<'a> {
    /// One factor after the other.
    pub left: &'a [u32],
    /// As many, with [`Convolution::lanes`] zeros before the first and after each.
    pub right: &'a [u32],
    /// The coefficients of each factor, at least one.
    pub lens: Factors<usize>,
}

impl Convolution {
    /// `None` if the prime is too long, or the back end has no vectors.
    pub fn new(backend: Backend, modulus: Modulus) -> Option<Self> {
        let (p, half_word) = (modulus.get(), (1 << 32) % modulus.get());
        (p < 1 << 32 && !backend.is_scalar()).then(|| Self {
            backend,
            lanes: 2 * backend.vector_words(),
            p,
            half_word,
            companions: [1, half_word].map(|w| (w << 32) / p),
            capacity: (u64::MAX / (p - 1).pow(2)).min(1 << 30) as usize,
        })
    }

    /// The coefficients of a sum that are found together.
    #[inline]
    pub fn lanes(&self) -> usize {
        self.lanes
    }

    /// Whether a sum of this many products overflows a word, which makes each take about twice as long.
    #[inline]
    pub fn overflows(&self, products: usize) -> bool {
        products > self.capacity
    }

    /// Fills `out` with the coefficients of the sum of the products, from the power `first` on.
    #[inline]
    pub fn sum<C: Cell>(&self, summands: &Summands, first: usize, out: &mut [C]) {
        match self.backend.0 {
            Isa::Scalar(_) => unreachable!("the scalar back end has no convolution"),
            #[cfg(target_arch = "x86_64")]
            Isa::Avx2(s) => self.sum_on(s, summands, first, out),
            #[cfg(target_arch = "x86_64")]
            Isa::Avx512(s, ..) => self.sum_on(s, summands, first, out),
            #[cfg(all(target_arch = "x86_64", feature = "model"))]
            Isa::Model(s, _) => self.sum_on(s, summands, first, out),
            #[cfg(target_arch = "aarch64")]
            Isa::Neon(s) => self.sum_on(s, summands, first, out),
        }
    }

    fn sum_on<S: Simd, C: Cell>(&self, s: S, summands: &Summands, first: usize, out: &mut [C]) {
        vectorized!(s, {
            assert!(self.lanes == 2 * S::WORDS && summands.left.len() < 1 << 30);
            for (index, out) in out.chunks_mut(2 * S::WORDS).enumerate() {
                let power = first + index * 2 * S::WORDS;
                let [even, odd] = if self.overflows(summands.left.len()) {
                    let Sums { wrapped, upper } = block::<S, true>(s, summands, power);
                    [self.shorten(s, wrapped[0], upper[0]), self.shorten(s, wrapped[1], upper[1])]
                } else {
                    block::<S, false>(s, summands, power).wrapped
                };
                let residues = [s.or(self.reduce(s, even), s.shl::<u64>(self.reduce(s, odd), 32))];
                // A loop of a constant length becomes a few vector stores.
                let write = |(x, &residue): (&mut C, &u32)| *x = C::cut(residue.into());
                if out.len() == 2 * S::WORDS {
                    out[..2 * S::WORDS].iter_mut().zip(cast_slice(&residues)).for_each(write);
                } else {
                    out.iter_mut().zip(cast_slice(&residues)).for_each(write);
                }
            }
        })
    }

    /// Reduces any words. Shoup's product leaves each half in `[0, 2p)`. The weights of the halves are 1 and less than p, so
    /// their quotients add up to less than 2^32.
    #[inline(always)]
    fn reduce<S: Simd>(&self, s: S, x: S::V) -> S::V {
        let (high, p) = (s.shr::<u64>(x, 32), s.splat(self.p));
        let quotient = s.add::<u64>(
            s.shr::<u64>(s.mul_halves(x, s.splat(self.companions[0])), 32),
            s.shr::<u64>(s.mul_halves(high, s.splat(self.companions[1])), 32),
        );
        let value = s.add::<u64>(s.and(x, s.splat(LOW_HALF)), s.mul_halves(high, s.splat(self.half_word)));
        let remainder = s.sub::<u64>(value, s.mul_halves(quotient, p));
        s.reduce::<u64>(s.reduce::<u64>(remainder, s.add::<u64>(p, p)), p)
    }

    /// Words that are congruent to sums which have overflowed. The lower halves add up to less than 2^62, and what stands for
    /// the upper ones is below 2^63.
    #[inline(always)]
    fn shorten<S: Simd>(&self, s: S, wrapped: S::V, upper: S::V) -> S::V {
        let lower = s.sub::<u64>(wrapped, s.shl::<u64>(upper, 32));
        s.add::<u64>(lower, s.mul_halves(self.reduce(s, upper), s.splat(self.half_word)))
    }
}

/// A block of coefficients, with those at even places in the first vector.
struct Sums<S: Simd> {
    /// The sums modulo 2^64.
    wrapped: [S::V; 2],
    /// The sums of the upper halves of the products, if they are kept.
    upper: [S::V; 2],
}

impl<S: Simd> Sums<S> {
    /// Adds the multiples of two windows, of which the multiplier reads the even lanes.
    #[inline(always)]
    fn add<const UPPER: bool>(&mut self, s: S, coefficient: u32, windows: [S::V; 2]) {
        for i in 0..2 {
            let product = s.mul_halves(s.splat(coefficient), windows[i]);
            self.wrapped[i] = s.add::<u64>(self.wrapped[i], product);
            if UPPER {
                self.upper[i] = s.add::<u64>(self.upper[i], s.shr::<u64>(product, 32));
            }
        }
    }
}

/// The coefficients from `power` on, before their reduction.
#[inline(always)]
fn block<S: Simd, const UPPER: bool>(s: S, &Summands { left, right, lens }: &Summands, power: usize) -> Sums<S> {
    let (lanes, mut sums) = (2 * S::WORDS, Sums::<S> { wrapped: [s.zero(); 2], upper: [s.zero(); 2] });
    // These coefficients on the left reach the block.
    let (from, to) = ((power + 1).saturating_sub(lens.right), lens.left.min(power + lanes));
    let (mut left, mut right) = (left, right);
    while from < to
        && let Some((factor, later)) = left.split_at_checked(lens.left)
    {
        let (factor, reached) = (&factor[from..to], &right[lanes + power + 1 - to..][..to - from + lanes]);
        // The odd lanes of a coefficient's window are the even ones of the window before it.
        // SAFETY: each step is at most the length of the factor, which leaves a whole vector. Any bits are a vector.
        let window = |step: usize| unsafe { reached.as_ptr().add(factor.len() - step).cast::<S::V>().read_unaligned() };
        let (mut before, mut step) = (window(0), 0);
        while let Some(&[a, b]) = factor.get(step..step + 2) {
            let (first, second) = (window(step + 1), window(step + 2));
            sums.add::<UPPER>(s, a, [first, before]);
            sums.add::<UPPER>(s, b, [second, first]);
            (before, step) = (second, step + 2);
        }
        if let Some(&last) = factor.get(step) {
            sums.add::<UPPER>(s, last, [window(step + 1), before]);
        }
        (left, right) = (later, &right[lens.right + lanes..]);
    }
    sums
}
