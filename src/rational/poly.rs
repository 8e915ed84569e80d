//! One polynomial over Q.

use std::ops::Range;
use std::sync::Arc;

use dashu_base::Gcd;
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use crate::Result;
use crate::limits::scratch;

/// Integers without trailing zeros, over the least denominator that they have in common.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct QPoly {
    numerators: Arc<[IBig]>,
    denominator: UBig,
}

/// Fails unless this many integers of this many bits fit the memory limit. Their own allocation cannot report that.
pub(crate) fn ensure_room(count: usize, bits: f64) -> Result<()> {
    let words = count as f64 * (size_of::<IBig>() as f64 / 8.0 + bits.max(0.0) / 64.0);
    if words < 1e5 { Ok(()) } else { scratch([words as usize]).map(drop) }
}

pub(super) fn lcm<'a>(numbers: impl Iterator<Item = &'a UBig>) -> UBig {
    numbers.fold(UBig::ONE, |lcm, n| if n.is_one() || *n == lcm { lcm } else { n / (&lcm).gcd(n) * lcm })
}

/// The gcd of some integers and of `start`, which may be zero.
pub(super) fn content<'a>(mut start: UBig, numbers: impl Iterator<Item = &'a IBig>) -> UBig {
    for n in numbers.filter(|n| !n.is_zero()) {
        if start.is_one() {
            break;
        }
        start = n.gcd(start.as_ibig());
    }
    start
}

impl Default for QPoly {
    fn default() -> Self {
        Self { numerators: Arc::default(), denominator: UBig::ONE }
    }
}

impl QPoly {
    /// The denominator is not zero.
    pub fn new(mut numerators: Vec<IBig>, mut denominator: UBig) -> Self {
        numerators.truncate(numerators.iter().rposition(|c| !c.is_zero()).map_or(0, |last| last + 1));
        if numerators.is_empty() {
            return Self::default();
        }
        let common = content(denominator.clone(), numerators.iter());
        if !common.is_one() {
            numerators.iter_mut().for_each(|c| *c /= common.as_ibig());
            denominator /= common;
        }
        Self { numerators: numerators.into(), denominator }
    }

    pub fn one() -> Self {
        Self::new(vec![IBig::ONE], UBig::ONE)
    }

    pub fn from_coefficients(coefficients: &[RBig]) -> Self {
        let denominator = lcm(coefficients.iter().map(RBig::denominator));
        let numerator = |c: &RBig| c.numerator() * (&denominator / c.denominator());
        Self::new(coefficients.iter().map(numerator).collect(), denominator)
    }

    pub fn numerators(&self) -> &[IBig] {
        &self.numerators
    }

    pub fn denominator(&self) -> &UBig {
        &self.denominator
    }

    pub fn len(&self) -> usize {
        self.numerators.len()
    }

    pub fn is_zero(&self) -> bool {
        self.numerators.is_empty()
    }

    pub fn is_one(&self) -> bool {
        matches!(&*self.numerators, [c] if c.is_one()) && self.denominator.is_one()
    }

    /// Each in lowest terms, from the constant term up.
    pub fn coefficients(&self) -> impl DoubleEndedIterator<Item = RBig> + ExactSizeIterator {
        self.numerators.iter().map(|c| RBig::from_parts(c.clone(), self.denominator.clone()))
    }

    /// The words of the longest numerator.
    pub fn words(&self) -> usize {
        self.numerators.iter().map(|c| c.as_sign_words().1.len()).max().unwrap_or(0)
    }

    pub fn scaled(&self, factor: &IBig, divisor: &UBig) -> Self {
        if factor.is_one() && divisor.is_one() {
            return self.clone();
        }
        // Most factors clear the denominator, which then needs no gcd with each coefficient.
        let (factor, denominator) = RBig::from_parts(factor.clone(), &self.denominator * divisor).into_parts();
        Self::new(self.numerators.iter().map(|c| c * &factor).collect(), denominator)
    }

    pub fn plus(&self, other: &Self) -> Self {
        let denominator = lcm([&self.denominator, &other.denominator].into_iter());
        let mut sum = vec![IBig::ZERO; self.len().max(other.len())];
        for part in [self, other] {
            let factor = &denominator / &part.denominator;
            sum.iter_mut().zip(part.numerators()).for_each(|(x, c)| *x += c * &factor);
        }
        Self::new(sum, denominator)
    }

    /// Some coefficients, moved down to start at x^0.
    pub fn window(&self, range: Range<usize>) -> Self {
        let end = range.end.min(self.len());
        if (range.start, end) == (0, self.len()) {
            return self.clone();
        }
        Self::new(self.numerators[range.start.min(end)..end].to_vec(), self.denominator.clone())
    }
}
