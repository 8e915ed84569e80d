//! One polynomial over Q.

use std::borrow::Cow;
use std::hash::{Hash, Hasher};
use std::ops::Range;
use std::sync::Arc;

use dashu_base::BitTest;
use dashu_int::{IBig, UBig};

use super::budget::{ensure_room, is_small, pace};
use super::gcd::{content, lcm};
use super::number::Rational;
use super::numerators::{Numerators, Store};
use super::tree::shortened;
use crate::Result;
use crate::runtime::limits::check_degree;

/// Integers without trailing zeros, over the least denominator that they have in common. They are a part of a store, which
/// clones share, as may the entries of an integer matrix. Zero has no store.
#[derive(Clone, Default)]
pub(crate) struct QPoly {
    store: Option<Arc<Store>>,
    start: u32,
    len: u32,
}

impl PartialEq for QPoly {
    fn eq(&self, other: &Self) -> bool {
        (self.numerators(), self.denominator()) == (other.numerators(), other.denominator())
    }
}

impl Eq for QPoly {}

impl Hash for QPoly {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.len(), self.denominator()).hash(state);
        self.numerators().iter().for_each(|c| c.hash(state));
    }
}

impl QPoly {
    /// The denominator is not zero.
    pub fn new(numerators: Vec<IBig>, denominator: UBig) -> Result<Self> {
        let common = denominator.clone();
        Self::with_common_factor_in(numerators, denominator, common)
    }

    /// Like [`Self::new`], given a divisor of the denominator that has each factor which all the integers share.
    pub(super) fn with_common_factor_in(
        mut numerators: Vec<IBig>,
        mut denominator: UBig,
        common: UBig,
    ) -> Result<Self> {
        numerators.truncate(numerators.iter().rposition(|c| !c.is_zero()).map_or(0, |last| last + 1));
        if numerators.is_empty() {
            return Ok(Self::default());
        }
        pace(64 * numerators.len())?;
        let common = content(common, numerators.iter())?;
        if !common.is_one() {
            numerators.iter_mut().try_for_each(|c| pace(c.bit_len()).map(|()| *c /= common.as_ibig()))?;
            denominator /= common;
        }
        Self::as_given(numerators, denominator)
    }

    fn as_given(numerators: Vec<IBig>, denominator: UBig) -> Result<Self> {
        let len = check_degree(numerators.len() - 1).map(|()| numerators.len() as u32)?;
        Ok(Self { store: Some(Arc::new(Store::new(numerators, denominator)?)), start: 0, len })
    }

    /// The polynomial with a few integer coefficients, whose magnitudes are below 2^63.
    #[inline]
    pub(super) fn of_integers(words: &[i64]) -> Result<Self> {
        let Some(last) = words.iter().rposition(|&word| word != 0) else { return Ok(Self::default()) };
        let store = Store::of_words(words[..=last].into(), UBig::ONE)?;
        Ok(Self { store: Some(Arc::new(store)), start: 0, len: last as u32 + 1 })
    }

    /// The integer polynomial of some words of a store of fewer than 2^32, without the zeros at their end.
    #[inline]
    pub(super) fn within(store: Arc<Store>, range: Range<usize>) -> Self {
        let Numerators::Words(words) = store.numerators() else { unreachable!("a shared store has words") };
        let (start, last) = (range.start as u32, words[range].iter().rposition(|&word| word != 0));
        last.map_or_else(Self::default, |last| Self { store: Some(store), start, len: last as u32 + 1 })
    }

    /// A polynomial with the same images modulo the factors of a number, whose integers are no longer than that. It is not in
    /// lowest terms, so it serves only to be reduced.
    pub(super) fn congruent(&self, modulus: &UBig) -> Result<Self> {
        if self.longest_words() <= modulus.as_words().len() {
            return Ok(self.clone());
        }
        self.ensure_room(2, 0)?;
        let numerators = collect_exactly(self.numerators().iter().map(|c| shortened(&c, modulus)))?;
        Self::as_given(numerators, shortened(self.denominator().as_ibig(), modulus)?.into_parts().1)
    }

    pub fn one() -> Result<Self> {
        Self::new(vec![IBig::ONE], UBig::ONE)
    }

    pub fn from_coefficients(coefficients: &[Rational]) -> Result<Self> {
        let denominator = lcm(coefficients.iter().map(Rational::denominator))?;
        let nonzero = coefficients.iter().filter(|c| !c.is_zero());
        let growth = |c: &Rational| c.numerator().bit_len() + denominator.bit_len() - c.denominator().bit_len();
        ensure_room(coefficients.len(), nonzero.map(growth).sum::<usize>() / coefficients.len().max(1))?;
        let numerator = |c: &Rational| {
            if c.is_zero() {
                return Ok(IBig::ZERO);
            }
            pace(growth(c)).map(|()| c.numerator() * (&denominator / c.denominator()))
        };
        Self::new(collect_exactly(coefficients.iter().map(numerator))?, denominator)
    }

    #[inline]
    pub fn numerators(&self) -> Numerators<'_> {
        let range = self.start as usize..self.start as usize + self.len();
        self.store.as_ref().map_or(Numerators::Words(&[]), |store| store.numerators().slice(range))
    }

    /// The numerators, for a polynomial whose [bits](Self::bits) are fewer than 64.
    #[inline]
    pub(super) fn words(&self) -> &[i64] {
        let Numerators::Words(words) = self.numerators() else { unreachable!("short numerators are stored as words") };
        words
    }

    /// Whether a numerator is negative, and the words of its magnitude.
    #[cfg_attr(not(feature = "fields"), allow(dead_code, reason = "only the front ends use it"))]
    pub fn sign_and_magnitude(&self, power: usize) -> Result<(bool, &[u64])> {
        self.store.as_ref().map_or(Ok((false, &[])), |store| store.sign_and_magnitude(self.start as usize + power))
    }

    #[inline]
    pub fn denominator(&self) -> &UBig {
        static ONE: UBig = UBig::ONE;
        self.store.as_ref().map_or(&ONE, |store| &store.denominator)
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.len as usize
    }

    pub fn is_zero(&self) -> bool {
        self.len == 0
    }

    pub fn is_one(&self) -> bool {
        self.len == 1 && self.is_monic()
    }

    pub fn is_monic(&self) -> bool {
        self.numerators().iter().next_back().is_some_and(|c| *c == *self.denominator().as_ibig())
    }

    /// The inverse of the leading coefficient of a polynomial that is not zero, as a factor and a divisor.
    pub fn monic_factor(&self) -> (IBig, UBig) {
        let (sign, leading) = self.numerators().get(self.len() - 1).into_owned().into_parts();
        (IBig::from_parts(sign, self.denominator().clone()), leading)
    }

    /// The monic multiple of a polynomial that is not zero.
    pub fn monic(&self) -> Result<Self> {
        let (factor, divisor) = self.monic_factor();
        self.scaled(&factor, &divisor)
    }

    /// Each in lowest terms, from the constant term up.
    pub fn coefficients(&self) -> impl ExactSizeIterator<Item = Result<Rational>> {
        self.numerators().iter().map(|c| Rational::new(c.into_owned(), self.denominator().clone()))
    }

    /// No numerator has more bits.
    #[inline]
    pub fn bits(&self) -> usize {
        self.store.as_ref().map_or(0, |store| store.bits)
    }

    /// The words of the longest numerator, or of the denominator if that is longer.
    pub fn longest_words(&self) -> usize {
        self.bits().div_ceil(64).max(self.denominator().as_words().len())
    }

    /// Fails unless there is memory for this many copies of its numerators, where each that is not zero grows by some bits.
    pub fn ensure_room(&self, copies: usize, more_bits: usize) -> Result<()> {
        if is_small(copies * self.len(), self.bits().saturating_add(more_bits)) {
            return Ok(());
        }
        let nonzero = self.numerators().iter().filter(|c| !c.is_zero());
        let bits = nonzero.fold(0, |sum: usize, c| sum.saturating_add(c.bit_len() + more_bits));
        ensure_room(copies * self.len(), bits / self.len().max(1))
    }

    /// Its numerators, each times an integer.
    fn numerators_times(&self, factor: &IBig) -> Result<Vec<IBig>> {
        self.ensure_room(1, factor.bit_len())?;
        collect_exactly(self.numerators().iter().map(|c| pace(c.bit_len() + factor.bit_len()).map(|()| &*c * factor)))
    }

    pub fn scaled(&self, factor: &IBig, divisor: &UBig) -> Result<Self> {
        if self.is_zero() || (factor.is_one() && divisor.is_one()) {
            return Ok(self.clone());
        }
        // Most factors clear the denominator, which then needs no gcd with each coefficient.
        let (factor, denominator) = Rational::new(factor.clone(), self.denominator() * divisor)?.into_parts();
        Self::new(self.numerators_times(&factor)?, denominator)
    }

    pub fn negated(&self) -> Result<Self> {
        self.ensure_room(1, 0)?;
        match self.numerators() {
            Numerators::Words([]) => Ok(Self::default()),
            Numerators::Words(words) => {
                let store = Store::of_words(words.iter().map(|word| -word).collect(), self.denominator().clone())?;
                Ok(Self { store: Some(Arc::new(store)), start: 0, len: self.len })
            }
            Numerators::Long(numbers) => {
                Self::as_given(numbers.iter().map(|c| -c).collect(), self.denominator().clone())
            }
        }
    }

    pub fn plus(&self, other: &Self) -> Result<Self> {
        let denominator = lcm([self.denominator(), other.denominator()].into_iter())?;
        let over_both = |part: &Self| part.numerators_times((&denominator / part.denominator()).as_ibig());
        let (longer, shorter) = if self.len() >= other.len() { (self, other) } else { (other, self) };
        let mut sum = over_both(longer)?;
        sum.iter_mut().zip(over_both(shorter)?).for_each(|(x, c)| *x += c);
        Self::new(sum, denominator)
    }

    /// Some coefficients, moved down to start at x^0.
    pub fn window(&self, range: Range<usize>) -> Result<Self> {
        let end = range.end.min(self.len());
        if (range.start, end) == (0, self.len()) {
            return Ok(self.clone());
        }
        let kept = self.numerators().slice(range.start.min(end)..end);
        ensure_room(kept.len(), kept.iter().map(|c| c.bit_len()).sum::<usize>() / kept.len().max(1))?;
        Self::new(kept.iter().map(Cow::into_owned).collect(), self.denominator().clone())
    }

    /// The value at a point, as a constant. For the point a/b, Horner's rule gives b^degree times that.
    pub fn evaluate(&self, point: &Rational) -> Result<Self> {
        let mut lower = self.numerators().iter().rev();
        let Some(leading) = lower.next() else { return Ok(Self::default()) };
        let (mut value, mut power) = (leading.into_owned(), UBig::ONE);
        let growth = point.numerator().bit_len().max(point.denominator().bit_len()).saturating_sub(1);
        ensure_room(2, lower.len().saturating_mul(growth).saturating_add(self.bits()))?;
        for c in lower {
            pace(value.bit_len() + power.bit_len() + growth)?;
            power *= point.denominator();
            value = value * point.numerator() + &*c * &power;
        }
        Self::new(vec![value], power * self.denominator())
    }
}

/// Collects results into a list without spare room, which `collect` would leave.
pub(crate) fn collect_exactly<T>(items: impl ExactSizeIterator<Item = Result<T>>) -> Result<Vec<T>> {
    let mut list = Vec::with_capacity(items.len());
    for item in items {
        list.push(item?);
    }
    Ok(list)
}
