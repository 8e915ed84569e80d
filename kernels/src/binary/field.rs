//! GF(2)\[t\] modulo a polynomial f of degree m up to 128, on scalars and on vectors.
//!
//! An element takes one word or two, which have B bits. Barrett's reduction is modulo F = f·t^(B − m), so one factor of each
//! product must be [scaled](BinaryModulus::scaled) by that power of t. The remainder is divided by it again.

use super::lanes::Lanes;

/// A polynomial that defines GF(2^m).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BinaryModulus {
    degree: u32,
    /// f − t^m.
    tail: u128,
    /// ⌊t^(2B)/F⌋ − t^B.
    quotient: u128,
}

impl BinaryModulus {
    /// The highest degree.
    pub const MAX_DEGREE: usize = 128;

    /// The modulus t^degree + tail, of degree 2 at least.
    pub const fn new(degree: usize, tail: u128) -> Self {
        assert!(2 <= degree && degree <= Self::MAX_DEGREE && tail.unbounded_shr(degree as u32) == 0);
        // Long division, with the remainder in the highest bits.
        let (divisor, mut quotient, mut step) = (tail << (128 - degree), 0, 0);
        let mut remainder = divisor;
        while step < degree.next_multiple_of(64) {
            let bit = remainder >> 127;
            (quotient, remainder, step) = (quotient << 1 | bit, (remainder << 1) ^ (bit * divisor), step + 1);
        }
        Self { degree: degree as u32, tail, quotient }
    }

    /// The degree m.
    #[inline(always)]
    pub fn degree(&self) -> usize {
        self.degree as usize
    }

    /// The words of an element.
    #[inline(always)]
    pub fn words(&self) -> usize {
        self.degree().div_ceil(64)
    }

    /// How many elements share a word in a [packed product](super::carryless::Carryless::add_packed_product), and the bits of each.
    #[inline(always)]
    pub fn slots(&self) -> [usize; 2] {
        [64 / (2 * self.degree() - 1), 2 * self.degree() - 1]
    }

    /// Reduces each slot of each word by Barrett's method, whose products stay in their slots. `ones` has a 1 in each slot.
    #[inline(always)]
    pub(super) fn reduce_slots<L: Lanes>(&self, l: L, words: L::V, ones: u64) -> L::V {
        #[inline(always)]
        fn times<L: Lanes>(l: L, words: L::V, factor: u128) -> L::V {
            let factor = l.splat(factor as u64);
            l.lows(l.mul::<0x00>(words, factor), l.mul::<0x11>(words, factor))
        }
        let (low, high) = (l.splat(ones * ((1 << self.degree) - 1)), l.splat(ones * ((1 << (self.degree - 1)) - 1)));
        let top = l.and(l.shr(words, self.degree), high);
        let quotient = l.xor(top, l.and(l.shr(times(l, top, self.quotient >> self.shift()), self.degree), high));
        l.and(l.xor(words, times(l, quotient, self.tail)), low)
    }

    /// The element t^m.
    pub fn top_power(&self) -> u128 {
        self.tail
    }

    #[inline(always)]
    fn shift(&self) -> u32 {
        self.degree.wrapping_neg() % 64
    }

    /// The element that starts some words.
    #[inline(always)]
    pub fn read(&self, words: &[u64]) -> u128 {
        if self.degree <= 64 { words[0].into() } else { u128::from(words[1]) << 64 | u128::from(words[0]) }
    }

    /// Writes an element at the start of some words.
    #[inline(always)]
    pub fn write(&self, element: u128, words: &mut [u64]) {
        words[0] = element as u64;
        if self.degree > 64 {
            words[1] = (element >> 64) as u64;
        }
    }

    /// An element as the left factor of a product.
    #[inline(always)]
    pub fn scaled(&self, element: u128) -> u128 {
        element << self.shift()
    }

    /// The inverse of an element by the extended Euclidean algorithm, unless it shares a factor with the modulus.
    pub fn invert(&self, element: u128) -> Option<u128> {
        macro_rules! euclid {
            ($word:ty) => {{
                // Each remainder is its cofactor times the element. The first step takes the leading term of f away.
                let (mut first, mut first_factor): ($word, $word) = (element as $word, 1);
                let distance = self.degree - first.checked_ilog2()?;
                let mut second = self.tail as $word ^ (first ^ 1 << first.ilog2()).unbounded_shl(distance);
                let mut second_factor = first_factor.unbounded_shl(distance);
                while first != 1 {
                    let distance = second.checked_ilog2()?.abs_diff(first.ilog2());
                    let (kept, changed) = ((first, first_factor), (second, second_factor));
                    let (kept, changed) =
                        std::hint::select_unpredictable(second < first, (changed, kept), (kept, changed));
                    (first, first_factor) = kept;
                    (second, second_factor) = (changed.0 ^ first << distance, changed.1 ^ first_factor << distance);
                }
                Some(first_factor.into())
            }};
        }
        if self.degree <= 64 { euclid!(u64) } else { euclid!(u128) }
    }
}

#[inline(always)]
fn pair(number: u128) -> [u64; 2] {
    [number as u64, (number >> 64) as u64]
}

/// The unreduced sums of products of a vector of elements.
pub trait Sums<L: Lanes>: Copy {
    /// The words of an element.
    const WORDS: usize;
    /// The vectors that hold it.
    const VECTORS: usize = size_of::<Self>() / size_of::<L::V>();

    fn zero(l: L) -> Self;
    /// The vector of one element.
    fn splat(l: L, element: &[u64]) -> L::V;
    fn load(l: L, words: &[u64]) -> Self;
    fn store(self, l: L, words: &mut [u64]);
    fn add(self, l: L, other: Self) -> Self;
    fn mul_add(self, l: L, a: L::V, b: L::V) -> Self;
    fn reduce(self, l: L, modulus: &BinaryModulus) -> L::V;
}

/// For elements of one word, the sums of the even ones and of the odd ones.
#[derive(Clone, Copy)]
pub struct Single<L: Lanes>(pub [L::V; 2]);

/// For elements of two words, the products of their low words, of one of each kind, and of their high words.
#[derive(Clone, Copy)]
pub struct Double<L: Lanes>([L::V; 3]);

/// The methods that treat each vector alike.
macro_rules! vectorwise {
    ($($index:literal),*) => {
        #[inline(always)]
        fn zero(l: L) -> Self {
            Self([l.zero(); _])
        }

        #[inline(always)]
        fn load(l: L, words: &[u64]) -> Self {
            Self([$(l.load(&words[$index * L::WORDS..])),*])
        }

        #[inline(always)]
        fn store(self, l: L, words: &mut [u64]) {
            $(l.store(&mut words[$index * L::WORDS..], self.0[$index]);)*
        }

        #[inline(always)]
        fn add(self, l: L, other: Self) -> Self {
            Self([$(l.xor(self.0[$index], other.0[$index])),*])
        }
    };
}

impl<L: Lanes> Sums<L> for Single<L> {
    const WORDS: usize = 1;
    vectorwise!(0, 1);

    #[inline(always)]
    fn splat(l: L, element: &[u64]) -> L::V {
        l.splat(element[0])
    }

    #[inline(always)]
    fn mul_add(self, l: L, a: L::V, b: L::V) -> Self {
        self.add(l, Self([l.mul::<0x00>(a, b), l.mul::<0x11>(a, b)]))
    }

    #[inline(always)]
    fn reduce(self, l: L, modulus: &BinaryModulus) -> L::V {
        let (constants, mut sums) =
            (l.splat_pair([modulus.quotient, modulus.scaled(modulus.tail)].map(|c| c as u64)), self.0);
        for sum in &mut sums {
            // Its high word is the quotient.
            let quotient = l.xor(*sum, l.mul::<0x01>(*sum, constants));
            *sum = l.xor(*sum, l.mul::<0x11>(quotient, constants));
        }
        l.shr(l.lows(sums[0], sums[1]), modulus.shift())
    }
}

impl<L: Lanes> Double<L> {
    /// The low and the high 128 bits.
    #[inline(always)]
    fn halves(self, l: L) -> [L::V; 2] {
        let [low, middle, high] = self.0;
        [l.xor(low, l.lows(l.zero(), middle)), l.xor(high, l.highs(middle, l.zero()))]
    }
}

impl<L: Lanes> Sums<L> for Double<L> {
    const WORDS: usize = 2;
    vectorwise!(0, 1, 2);

    #[inline(always)]
    fn splat(l: L, element: &[u64]) -> L::V {
        l.splat_pair([element[0], element[1]])
    }

    #[inline(always)]
    fn mul_add(self, l: L, a: L::V, b: L::V) -> Self {
        self.add(l, Self([l.mul::<0x00>(a, b), l.xor(l.mul::<0x01>(a, b), l.mul::<0x10>(a, b)), l.mul::<0x11>(a, b)]))
    }

    #[inline(always)]
    fn reduce(self, l: L, modulus: &BinaryModulus) -> L::V {
        let ([low, high], zero) = (self.halves(l), Self::zero(l));
        let quotient = l.xor(high, zero.mul_add(l, high, l.splat_pair(pair(modulus.quotient))).halves(l)[1]);
        let rest = l.xor(low, zero.mul_add(l, quotient, l.splat_pair(pair(modulus.scaled(modulus.tail)))).halves(l)[0]);
        l.xor(l.shr(rest, modulus.shift()), l.shl(l.highs(rest, l.zero()), 64 - modulus.shift()))
    }
}

/// The vector of an element as the left factor of products.
#[inline(always)]
pub fn splat_scaled<L: Lanes, S: Sums<L>>(l: L, modulus: &BinaryModulus, element: u128) -> L::V {
    S::splat(l, &pair(modulus.scaled(element)))
}

/// The inner product of a list of elements with as many that are `stride` words apart.
pub fn dot<L: Lanes, S: Sums<L>>(l: L, modulus: &BinaryModulus, left: &[u64], right: &[u64], stride: usize) -> u128 {
    carryless!(l, {
        let mut sum = S::zero(l);
        for (index, factor) in left.chunks_exact(S::WORDS).enumerate() {
            sum = sum.mul_add(
                l,
                splat_scaled::<L, S>(l, modulus, modulus.read(factor)),
                S::splat(l, &right[index * stride..]),
            );
        }
        modulus.read(bytemuck::cast_slice(&[sum.reduce(l, modulus)]))
    })
}
