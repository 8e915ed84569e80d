//! Scalar arithmetic modulo a prime below 2^64, by Montgomery reduction.

/// A prime modulus. Arguments and results of its methods are in `[0, p)` unless said otherwise.
///
/// Montgomery reduction needs an odd modulus, so 2 takes a branch of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Modulus {
    p: u64,
    /// p⁻¹ mod 2^64.
    inverse: u64,
    /// 2^128 mod p.
    square: u64,
}

/// A factor in Montgomery form, for many multiplications.
#[derive(Clone, Copy, Debug)]
pub struct Multiplier(pub(crate) u64);

impl Modulus {
    /// The arithmetic modulo 2, which has no use for the inverse.
    pub const TWO: Self = Self { p: 2, inverse: 0, square: 0 };

    /// The arithmetic modulo `p`, which the caller knows to be prime.
    pub fn new(p: u64) -> Self {
        assert!(p >= 2);
        if p == 2 {
            return Self::TWO;
        }
        // An odd p is its own inverse modulo 8, and each Newton step doubles the bits.
        let inverse = (0..5).fold(p, |x, _| x.wrapping_mul(2u64.wrapping_sub(p.wrapping_mul(x))));
        let square = ((u128::MAX % u128::from(p)) as u64 + 1) % p;
        Self { p, inverse, square }
    }

    /// The prime.
    #[inline(always)]
    pub fn get(self) -> u64 {
        self.p
    }

    /// p⁻¹ mod 2^64, for an odd p.
    #[inline(always)]
    pub(crate) fn word_inverse(self) -> u64 {
        self.inverse
    }

    /// (high·2^64 + low) / 2^64 modulo an odd p. It is below p if `high` is.
    #[inline(always)]
    pub(crate) fn redc(self, high: u64, low: u64) -> u64 {
        let multiple = u128::from(low.wrapping_mul(self.inverse)) * u128::from(self.p);
        self.sub(high, (multiple >> 64) as u64)
    }

    /// a + b.
    #[inline(always)]
    pub fn add(self, a: u64, b: u64) -> u64 {
        self.sub(a, self.p - b)
    }

    /// a − b.
    #[inline(always)]
    pub fn sub(self, a: u64, b: u64) -> u64 {
        let (difference, borrow) = a.overflowing_sub(b);
        difference.wrapping_add(std::hint::select_unpredictable(borrow, self.p, 0))
    }

    /// −a.
    #[inline(always)]
    pub fn neg(self, a: u64) -> u64 {
        self.sub(0, a)
    }

    /// Prepares any word as a factor for [`Self::mul_by`].
    #[inline(always)]
    pub fn multiplier(self, a: u64) -> Multiplier {
        Multiplier(if self.p == 2 { a & 1 } else { self.mul_by(a, Multiplier(self.square)) })
    }

    /// ⌊a·2^64 / p⌋, the companion of a in Shoup's product. The division of a·2^64 less its remainder
    /// is exact, so it is a product with the inverse of p.
    #[inline(always)]
    pub(crate) fn companion(self, a: u64) -> u64 {
        if self.p == 2 { a << 63 } else { self.multiplier(a).0.wrapping_neg().wrapping_mul(self.inverse) }
    }

    /// The representative of a that is nearest to zero.
    #[inline(always)]
    pub(crate) fn centered(self, a: u64) -> i64 {
        (if a > self.p / 2 { a.wrapping_sub(self.p) } else { a }) as i64
    }

    /// a·b, for any word a.
    #[inline(always)]
    pub fn mul_by(self, a: u64, b: Multiplier) -> u64 {
        if self.p == 2 {
            return a & b.0;
        }
        let product = u128::from(a) * u128::from(b.0);
        self.redc((product >> 64) as u64, product as u64)
    }

    /// a·b, for any two words.
    #[inline(always)]
    pub fn mul(self, a: u64, b: u64) -> u64 {
        self.mul_by(a, self.multiplier(b))
    }

    /// The factor a·b.
    #[inline(always)]
    pub fn combined(self, a: Multiplier, b: Multiplier) -> Multiplier {
        Multiplier(self.mul_by(a.0, b))
    }

    /// The sum of a few products modulo an odd p, with one reduction.
    ///
    /// The high word of a product is at most p − 2, so with a carry it is still a residue.
    #[inline(always)]
    pub fn dot_by<const N: usize>(self, a: [u64; N], b: [Multiplier; N]) -> u64 {
        let (mut high, mut low) = (0, 0);
        for i in 0..N {
            let product = u128::from(a[i]) * u128::from(b[i].0) + u128::from(low);
            low = product as u64;
            high = if i == 0 { (product >> 64) as u64 } else { self.add(high, (product >> 64) as u64) };
        }
        self.redc(high, low)
    }

    /// (a·x − b·y) / 2^64 modulo an odd p. It is a step of fraction-free elimination, to which the scale means nothing.
    #[inline(always)]
    pub fn scaled_difference(self, [a, x]: [u64; 2], [b, y]: [u64; 2]) -> u64 {
        let (difference, borrow) = (u128::from(a) * u128::from(x)).overflowing_sub(u128::from(b) * u128::from(y));
        let high = ((difference >> 64) as u64).wrapping_add(std::hint::select_unpredictable(borrow, self.p, 0));
        self.redc(high, difference as u64)
    }

    /// The sum of the products of fewer than 2^64 pairs.
    #[inline]
    pub fn dot(self, pairs: impl Iterator<Item = (u64, u64)>) -> u64 {
        let (mut sum, mut carries) = (0u128, 0u64);
        for (a, b) in pairs {
            let (next, carry) = sum.overflowing_add(u128::from(a) * u128::from(b));
            (sum, carries) = (next, carries + u64::from(carry));
        }
        self.reduce_sum(sum, carries)
    }

    /// The inner product of two slices of residues, as far as both reach.
    #[inline(always)]
    pub fn dot_of_slices(self, a: &[u64], b: &[u64]) -> u64 {
        let len = a.len().min(b.len());
        // Products are below 2^128 / 4^zeros, where p has that many leading zeros.
        if len > 1 << (2 * self.p.leading_zeros()).min(30) {
            return self.dot(a.iter().copied().zip(b.iter().copied()));
        }
        let product = |x: u64, y: u64| u128::from(x) * u128::from(y);
        let ((a_pairs, a_rest), (b_pairs, b_rest)) = (a[..len].as_chunks::<2>(), b[..len].as_chunks::<2>());
        let (mut even, mut odd) = (a_rest.first().zip(b_rest.first()).map_or(0, |(&x, &y)| product(x, y)), 0);
        for (x, y) in a_pairs.iter().zip(b_pairs) {
            (even, odd) = (even + product(x[0], y[0]), odd + product(x[1], y[1]));
        }
        self.reduce_sum(even + odd, 0)
    }

    /// carries·2^128 + sum, for any such numbers.
    #[inline(always)]
    pub fn reduce_sum(self, sum: u128, carries: u64) -> u64 {
        if self.p == 2 {
            return sum as u64 & 1;
        }
        // Each factor `square` gains 2^64, which makes up for the reduction or places the carries.
        let up = Multiplier(self.square);
        let low = self.mul_by(self.redc((sum >> 64) as u64, sum as u64), up);
        if carries == 0 { low } else { self.add(low, self.mul(carries, self.square)) }
    }

    /// a^exponent.
    pub fn pow(self, a: u64, mut exponent: u64) -> u64 {
        let (mut power, mut base) = (1, self.multiplier(a));
        while exponent > 0 {
            if exponent & 1 == 1 {
                power = self.mul_by(power, base);
            }
            base = Multiplier(self.mul_by(base.0, base));
            exponent >>= 1;
        }
        power
    }

    /// x⁻¹ for a nonzero x, by the binary extended Euclidean algorithm.
    pub fn inv(self, x: u64) -> u64 {
        assert!(x != 0 && x < self.p);
        if x == 1 {
            return 1;
        }
        // Invariants: a·v + b·u = p, which bounds u and v; x·u ≡ ±a·2^k and x·v ≡ ∓b·2^k.
        let mut k = x.trailing_zeros();
        let (mut a, mut b, mut u, mut v, mut negative) = (x >> k, self.p, 1u64, 0u64, false);
        while a != b {
            let (zeros, swap) = (a.wrapping_sub(b).trailing_zeros(), a < b);
            (u, v) = (u + v, std::hint::select_unpredictable(swap, u, v) << zeros);
            (a, b) = (a.abs_diff(b) >> zeros, a.min(b));
            negative ^= swap;
            k += zeros;
        }
        if k > 64 {
            (u, k) = (self.redc(0, u), k - 64);
        }
        let shifted = u128::from(u) << (64 - k);
        let inverse = self.redc((shifted >> 64) as u64, shifted as u64);
        std::hint::select_unpredictable(negative, self.p - inverse, inverse)
    }

    /// Replaces each of some nonzero values x modulo an odd p by `numerator`/x, with one inversion. `room` is as long.
    pub fn divide_by_each(self, numerator: u64, values: &mut [u64], room: &mut [u64]) {
        /// Running products that do not wait for each other.
        const CHAINS: usize = 4;
        let (len, chains) = (values.len(), if values.len() > 2 * CHAINS { CHAINS } else { 1 });
        // Each product is divided by 2^64, and as many such divisions come before the inversion as after it.
        room[..chains].copy_from_slice(&values[..chains]);
        for i in chains..len {
            room[i] = self.mul_by(room[i - chains], Multiplier(values[i]));
        }
        if chains == 1 {
            room[len - 1] = self.mul(self.inv(room[len - 1]), numerator);
        } else {
            self.divide_by_each(numerator, &mut room[len - chains..len], &mut [0; CHAINS]);
        }
        for i in (chains..len).rev() {
            let quotient = Multiplier(room[i]);
            (values[i], room[i - chains]) = (self.mul_by(room[i - chains], quotient), self.mul_by(values[i], quotient));
        }
        values[..chains].copy_from_slice(&room[..chains]);
    }

    /// The largest k such that 2^k divides p − 1.
    pub fn two_adicity(self) -> u32 {
        (self.p - 1).trailing_zeros()
    }

    /// A root of unity of order 2^[`Self::two_adicity`].
    pub fn root_of_unity(self) -> u64 {
        let non_square = (2..self.p).find(|&g| self.pow(g, self.p / 2) != 1).unwrap_or(1);
        self.pow(non_square, (self.p - 1) >> self.two_adicity())
    }
}
