//! GF(p)\[t\] modulo a monic polynomial, for a word-size prime.
//!
//! An element is stored as its coefficients, from the constant term up. Each takes the bits of p − 1, and each word holds as
//! many as fit it.

use polmat_kernels::{Backend, BinaryModulus, Carryless, DigitLayout, Modulus};

use super::arithmetic::{ElementArithmetic, MAX_TERMS, WideSum};
use crate::Result;
use crate::runtime::interrupt;
use crate::storage::poly::trimmed;

/// The highest degree, which is that of GF(2^1024).
const MAX_DEGREE: usize = 1024;

pub(crate) struct Extension {
    pub p: Modulus,
    /// From the constant term up to the leading 1.
    pub polynomial: Vec<u64>,
    pub layout: DigitLayout,
    /// t^k, without zeros at its end.
    top_power: Vec<u64>,
    words: usize,
    /// Whether the sums of an inner product fit a word.
    has_short_sums: bool,
    /// For characteristic two and a low enough degree. All multipliers give the same elements, so scalars take the fastest.
    pub binary: Option<(BinaryModulus, &'static dyn Carryless)>,
}

/// An unreduced coefficient of a product.
trait Sum: Copy + Default {
    fn add_product(&mut self, a: u64, b: u64);
    fn residue(self, p: Modulus) -> u64;
}

impl Sum for u64 {
    #[inline(always)]
    fn add_product(&mut self, a: u64, b: u64) {
        *self += u64::from(a as u32) * u64::from(b as u32);
    }

    #[inline(always)]
    fn residue(self, p: Modulus) -> u64 {
        p.mul(self, 1)
    }
}

impl Sum for WideSum {
    #[inline(always)]
    fn add_product(&mut self, a: u64, b: u64) {
        Self::add_product(self, a, b);
    }

    #[inline(always)]
    fn residue(self, p: Modulus) -> u64 {
        p.reduce_sum(self.low, self.carries)
    }
}

impl Extension {
    /// The ring of a monic polynomial, whose degree is from 2 to 1024.
    pub fn new(p: Modulus, polynomial: Vec<u64>) -> Self {
        let degree = polynomial.len() - 1;
        let layout = DigitLayout::within_words((p.get() - 1).ilog2() + 1, degree);
        // A coefficient sums up to k products for each term, and as many while it is reduced.
        let products = ((MAX_TERMS + 1) * degree) as u64;
        let binary = (p.get() == 2 && degree <= BinaryModulus::MAX_DEGREE).then(|| {
            let tail = polynomial[..degree].iter().rev().fold(0, |tail, &c| tail << 1 | u128::from(c));
            (BinaryModulus::new(degree, tail), <dyn Carryless>::of(Backend::fastest()))
        });
        Self {
            p,
            binary,
            top_power: trimmed(&polynomial[..degree]).iter().map(|&c| p.neg(c)).collect(),
            polynomial,
            words: layout.width().cells(),
            layout,
            has_short_sums: p.get().checked_pow(2).and_then(|square| square.checked_mul(products)).is_some(),
        }
    }

    /// The degree k over GF(p).
    pub fn degree(&self) -> usize {
        self.layout.count()
    }

    /// The coefficients of a stored element.
    pub fn coefficients<'a>(&'a self, words: &'a [u64]) -> impl DoubleEndedIterator<Item = u64> + 'a {
        (0..self.degree()).map(|index| self.layout.digit(words, index))
    }

    /// The stored element with at most k coefficients, which are below p.
    pub fn element(&self, coefficients: impl IntoIterator<Item = u64>) -> Vec<u64> {
        let mut words = vec![0; self.words];
        coefficients.into_iter().enumerate().for_each(|(index, c)| self.layout.put(&mut words, index, c));
        words
    }

    /// The k coefficients of the remainder of a polynomial of any degree.
    pub fn remainder(&self, mut poly: Vec<u64>) -> Vec<u64> {
        let (p, k) = (self.p, self.degree());
        for top in (k..poly.len()).rev() {
            let factor = p.multiplier(poly[top]);
            poly[top - k..]
                .iter_mut()
                .zip(&self.top_power)
                .for_each(|(c, &term)| *c = p.add(*c, p.mul_by(term, factor)));
        }
        poly.resize(k, 0);
        poly
    }

    /// The coefficients of the powers of t up to t^(2k − 2).
    pub fn powers_of_generator(&self) -> Vec<Vec<u64>> {
        let next = |power: &Vec<u64>| Some(self.remainder([&[0], &power[..]].concat()));
        std::iter::successors(Some(self.remainder(vec![1])), next).take(2 * self.degree() - 1).collect()
    }

    /// Writes the coefficients of the element that starts a slice.
    #[inline(always)]
    fn unpack(&self, words: &[u64], out: &mut [u64]) {
        let (bits, mut word) = (self.layout.bits(), words[0]);
        for (index, c) in out.iter_mut().enumerate() {
            *c = if self.words == 1 { word & (u64::MAX >> (64 - bits)) } else { self.layout.digit(words, index) };
            word = word.wrapping_shr(bits);
        }
    }

    /// An inner product, for a degree `k` of at most `N`. Inlining makes its loops constant where both are equal.
    #[inline(always)]
    fn dot_with<S: Sum, const N: usize>(&self, k: usize, left: &[u64], right: &[u64], stride: usize, out: &mut [u64]) {
        let (mut sums, [mut factors, mut others], is_long) = ([[S::default(); 2]; N], [[0; N]; 2], N > 16);
        let (sums, factors, others) = (&mut sums.as_flattened_mut()[..2 * k], &mut factors[..k], &mut others[..k]);
        let (mut left, mut start) = (left, 0);
        while let Some(x) = left.split_off(..self.words) {
            self.unpack(&right[start..], others);
            self.unpack(x, factors);
            for (index, &factor) in factors.iter().enumerate() {
                if !is_long || factor != 0 {
                    sums[index..][..k].iter_mut().zip(&*others).for_each(|(sum, &c)| sum.add_product(factor, c));
                }
            }
            start += stride;
        }
        for top in (k..2 * k - 1).rev() {
            let factor = sums[top].residue(self.p);
            sums[top - k..top].iter_mut().zip(&self.top_power).for_each(|(sum, &c)| sum.add_product(factor, c));
        }
        let residues = sums[..k].iter().map(|sum| sum.residue(self.p));
        if let [word] = out {
            *word = residues.rev().fold(0, |word, c| word << self.layout.bits() | c);
        } else {
            out.fill(0);
            residues.enumerate().for_each(|(index, c)| self.layout.put(out, index, c));
        }
    }

    #[inline(never)]
    fn dot_up_to<S: Sum, const N: usize>(&self, left: &[u64], right: &[u64], stride: usize, out: &mut [u64]) {
        self.dot_with::<S, N>(if N <= 6 { N } else { self.degree() }, left, right, stride, out);
    }

    fn dot_of_any_degree<S: Sum>(&self, left: &[u64], right: &[u64], stride: usize, out: &mut [u64]) {
        let dot = match self.degree() {
            2 => Self::dot_up_to::<S, 2>,
            3 => Self::dot_up_to::<S, 3>,
            4 => Self::dot_up_to::<S, 4>,
            5 => Self::dot_up_to::<S, 5>,
            6 => Self::dot_up_to::<S, 6>,
            7..=16 => Self::dot_up_to::<S, 16>,
            17..=64 => Self::dot_up_to::<S, 64>,
            _ => Self::dot_up_to::<S, MAX_DEGREE>,
        };
        dot(self, left, right, stride, out);
    }

    /// Combines the coefficients of each element of a list with those of its partner.
    #[inline(always)]
    fn combine(&self, sums: &mut [u64], terms: &[u64], combine: impl Fn(u64, u64) -> u64) {
        if self.p.get() == 2 {
            return sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum ^= term);
        }
        // The unused bits of a word are zero, and stay so.
        let bits = self.layout.bits();
        let (mask, count) = (u64::MAX >> (64 - bits), (64 / bits).min(self.degree() as u32));
        for (sum, &term) in sums.iter_mut().zip(terms) {
            let part = |shift: u32| combine(*sum >> shift & mask, term >> shift & mask) << shift;
            *sum = (0..count).fold(0, |word, index| word | part(index * bits));
        }
    }

    /// The inverse of a stored element by the extended Euclidean algorithm, unless it shares a factor with the polynomial.
    fn try_invert(&self, x: &[u64]) -> Option<Vec<u64>> {
        let (p, size) = (self.p, self.degree() + 1);
        // Each row is a remainder, and then its cofactor: that times x is the remainder.
        let mut table = vec![0; 4 * size];
        let (mut row, mut divisor) = table.split_at_mut(2 * size);
        row[..size].copy_from_slice(&self.polynomial);
        divisor.iter_mut().zip(self.coefficients(x)).for_each(|(slot, c)| *slot = c);
        divisor[size] = 1;
        loop {
            let degree = trimmed(&divisor[..size]).len().checked_sub(1)?;
            let inverse = p.multiplier(p.inv(divisor[degree]));
            if degree == 0 {
                return Some(self.element(divisor[size..2 * size - 1].iter().map(|&c| p.mul_by(c, inverse))));
            }
            // No cofactor has a degree above k less that of the remainder before it, so none is cut off.
            for top in (degree..trimmed(&row[..size]).len()).rev() {
                let factor = p.multiplier(p.mul_by(row[top], inverse));
                row[top - degree..].iter_mut().zip(&*divisor).for_each(|(c, &d)| *c = p.sub(*c, p.mul_by(d, factor)));
            }
            (row, divisor) = (divisor, row);
        }
    }

    /// x^p.
    fn frobenius(&self, x: &[u64]) -> Vec<u64> {
        let (mut power, mut square) = (x.to_vec(), x.to_vec());
        for bit in (0..self.p.get().ilog2()).rev() {
            self.mul(&power, &power, &mut square);
            if self.p.get() >> bit & 1 == 1 { self.mul(&square, x, &mut power) } else { power.copy_from_slice(&square) }
        }
        power
    }

    /// Rabin's test: the polynomial divides t^(p^k) − t, and is coprime to t^(p^d) − t for each proper divisor d of k.
    pub fn is_field(&self) -> Result<bool> {
        let (k, generator) = (self.degree(), self.element([0, 1]));
        let mut power = generator.clone();
        for d in 1..k {
            interrupt::check()?;
            power = self.frobenius(&power);
            if k % d == 0 && primal_check::miller_rabin((k / d) as u64) {
                let mut difference = power.clone();
                self.subtract_from(&mut difference, &generator);
                if self.try_invert(&difference).is_none() {
                    return Ok(false);
                }
            }
        }
        Ok(self.frobenius(&power) == generator)
    }
}

impl ElementArithmetic for Extension {
    fn add_to(&self, sums: &mut [u64], terms: &[u64]) {
        self.combine(sums, terms, |x, y| self.p.add(x, y));
    }

    fn subtract_from(&self, sums: &mut [u64], terms: &[u64]) {
        self.combine(sums, terms, |x, y| self.p.sub(x, y));
    }

    fn dot(&self, left: &[u64], right: &[u64], stride: usize, out: &mut [u64]) {
        assert!(left.len() <= MAX_TERMS * self.words);
        if let Some((modulus, multiplier)) = &self.binary {
            modulus.write(multiplier.dot(modulus, left, right, stride), out);
        } else if self.has_short_sums {
            self.dot_of_any_degree::<u64>(left, right, stride, out);
        } else {
            self.dot_of_any_degree::<WideSum>(left, right, stride, out);
        }
    }

    fn invert(&self, x: &[u64], out: &mut [u64]) {
        let written = match &self.binary {
            Some((modulus, _)) => modulus.invert(modulus.read(x)).map(|inverse| modulus.write(inverse, out)),
            None => self.try_invert(x).map(|inverse| out.copy_from_slice(&inverse)),
        };
        written.expect("in a field, only zero has no inverse");
    }
}
