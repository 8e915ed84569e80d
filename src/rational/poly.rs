//! One polynomial over Q.

use std::hash::{Hash, Hasher};
use std::ops::Range;
use std::sync::Arc;

use dashu_base::BitTest;
use dashu_int::{IBig, UBig};
use polmat_kernels::Charge;

use super::budget::{ensure_room, heap_bytes, pace};
use super::gcd::{content, lcm};
use super::number::Rational;
use crate::Result;
use crate::runtime::error::allocated;

/// Integers without trailing zeros, over the least denominator that they have in common. Clones share them, and they count
/// against the memory limit. `None` is zero.
#[derive(Clone, Default)]
pub(crate) struct QPoly(Option<Arc<Parts>>);

struct Parts {
    numerators: Box<[IBig]>,
    denominator: UBig,
    _charge: Charge,
}

impl PartialEq for QPoly {
    fn eq(&self, other: &Self) -> bool {
        (self.numerators(), self.denominator()) == (other.numerators(), other.denominator())
    }
}

impl Eq for QPoly {}

impl Hash for QPoly {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.numerators(), self.denominator()).hash(state);
    }
}

fn charge(numerators: &[IBig], denominator: &UBig) -> Result<Charge> {
    // The two counters of the `Arc`, and the headers of its allocation and of the list.
    const OVERHEAD: usize = size_of::<Parts>() + 48;
    let on_heap = numerators.iter().chain([denominator.as_ibig()]).map(|n| heap_bytes(n.as_sign_words().1.len()));
    let (bytes, allocations) =
        on_heap.fold((0, 0), |(sum, count), bytes| (sum + bytes, count + usize::from(bytes > 0)));
    allocated(Charge::new(OVERHEAD + size_of_val(numerators) + bytes, 1 + allocations))
}

impl QPoly {
    /// The denominator is not zero.
    pub fn new(mut numerators: Vec<IBig>, mut denominator: UBig) -> Result<Self> {
        numerators.truncate(numerators.iter().rposition(|c| !c.is_zero()).map_or(0, |last| last + 1));
        if numerators.is_empty() {
            return Ok(Self::default());
        }
        pace(64 * numerators.len())?;
        let common = content(denominator.clone(), numerators.iter())?;
        if !common.is_one() {
            numerators.iter_mut().try_for_each(|c| pace(c.bit_len()).map(|()| *c /= common.as_ibig()))?;
            denominator /= common;
        }
        let _charge = charge(&numerators, &denominator)?;
        Ok(Self(Some(Arc::new(Parts { numerators: numerators.into(), denominator, _charge }))))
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

    pub fn numerators(&self) -> &[IBig] {
        self.0.as_ref().map_or(&[], |parts| &parts.numerators)
    }

    pub fn denominator(&self) -> &UBig {
        static ONE: UBig = UBig::ONE;
        self.0.as_ref().map_or(&ONE, |parts| &parts.denominator)
    }

    pub fn len(&self) -> usize {
        self.numerators().len()
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_none()
    }

    pub fn is_one(&self) -> bool {
        matches!(self.numerators(), [c] if c.is_one()) && self.denominator().is_one()
    }

    /// Each in lowest terms, from the constant term up.
    pub fn coefficients(&self) -> impl ExactSizeIterator<Item = Result<Rational>> {
        self.numerators().iter().map(|c| Rational::new(c.clone(), self.denominator().clone()))
    }

    /// The words of the longest numerator.
    pub fn words(&self) -> usize {
        self.numerators().iter().map(|c| c.as_sign_words().1.len()).max().unwrap_or(0)
    }

    /// Fails unless there is memory for this many copies of its numerators, where each that is not zero grows by some bits.
    pub fn ensure_room(&self, copies: usize, more_bits: usize) -> Result<()> {
        let nonzero = self.numerators().iter().filter(|c| !c.is_zero());
        let bits = nonzero.fold(0, |sum: usize, c| sum.saturating_add(c.bit_len() + more_bits));
        ensure_room(copies * self.len(), bits / self.len().max(1))
    }

    /// Its numerators, each times an integer.
    fn numerators_times(&self, factor: &IBig) -> Result<Vec<IBig>> {
        self.ensure_room(1, factor.bit_len())?;
        collect_exactly(self.numerators().iter().map(|c| pace(c.bit_len() + factor.bit_len()).map(|()| c * factor)))
    }

    pub fn scaled(&self, factor: &IBig, divisor: &UBig) -> Result<Self> {
        if self.is_zero() || (factor.is_one() && divisor.is_one()) {
            return Ok(self.clone());
        }
        // Most factors clear the denominator, which then needs no gcd with each coefficient.
        let (factor, denominator) = Rational::new(factor.clone(), self.denominator() * divisor)?.into_parts();
        Self::new(self.numerators_times(&factor)?, denominator)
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
        let kept = &self.numerators()[range.start.min(end)..end];
        ensure_room(kept.len(), kept.iter().map(BitTest::bit_len).sum::<usize>() / kept.len().max(1))?;
        Self::new(kept.to_vec(), self.denominator().clone())
    }

    /// The value at a point, as a constant. For the point a/b, Horner's rule gives b^degree times that.
    pub fn evaluate(&self, point: &Rational) -> Result<Self> {
        let Some((leading, lower)) = self.numerators().split_last() else { return Ok(Self::default()) };
        let (mut value, mut power) = (leading.clone(), UBig::ONE);
        let growth = point.numerator().bit_len().max(point.denominator().bit_len()).saturating_sub(1);
        ensure_room(2, lower.len().saturating_mul(growth).saturating_add(64 * self.words()))?;
        for c in lower.iter().rev() {
            pace(value.bit_len() + power.bit_len() + growth)?;
            power *= point.denominator();
            value = value * point.numerator() + c * &power;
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
