//! Rational numbers, as the interface shows them, and the little arithmetic that reading needs.
//!
//! `dashu-ratio` is not used, because its reduction to lowest terms cannot be cancelled.

use std::fmt;
use std::str::FromStr;

use dashu_base::{Gcd, Sign, Signed};
use dashu_int::{IBig, UBig};
use polmat_kernels::with_standard_floats;

use super::gcd::gcd;
use crate::storage::fingerprint::{Describe, Hasher, describe_all};
use crate::{Error, Result};

/// A fraction of integers of any size, in lowest terms.
///
/// It only carries coefficients in and out, as text such as `-7/3` or as 64-bit words.
///
/// ```
/// use polmat::rational::Rational;
///
/// let c: Rational = "-14/6".parse()?;
/// assert_eq!((c.is_negative(), c.numerator_words(), c.denominator_words()), (true, &[7][..], &[3][..]));
/// assert_eq!(Rational::from_words(false, &[0, 1], &[1])?, Rational::from(1_i128 << 64));
/// # Ok::<(), polmat::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Rational {
    numerator: IBig,
    denominator: UBig,
}

impl Rational {
    /// From the sign and the magnitudes, each with its lowest word first. A zero denominator is an error.
    pub fn from_words(is_negative: bool, numerator: &[u64], denominator: &[u64]) -> Result<Self> {
        let numerator = IBig::from_sign_words(Sign::from(is_negative), numerator);
        with_standard_floats(|| Self::new(numerator, UBig::from_words(denominator)))
    }

    /// Whether it is below zero.
    pub fn is_negative(&self) -> bool {
        self.numerator.is_negative()
    }

    /// The magnitude of the numerator, from its lowest word up. Zero has none.
    pub fn numerator_words(&self) -> &[u64] {
        self.numerator.as_sign_words().1
    }

    /// The denominator, from its lowest word up.
    pub fn denominator_words(&self) -> &[u64] {
        self.denominator.as_words()
    }

    pub(crate) const ONE: Self = Self::integer(IBig::ONE);

    pub(crate) const fn integer(numerator: IBig) -> Self {
        Self { numerator, denominator: UBig::ONE }
    }

    pub(crate) fn new(numerator: IBig, denominator: UBig) -> Result<Self> {
        if denominator.is_zero() {
            return Err(Error::InvalidArgument("the denominator of a number is zero".into()));
        }
        if denominator.is_one() || numerator.is_zero() {
            return Ok(Self::integer(numerator));
        }
        let common = gcd(&numerator, &denominator)?;
        if common.is_one() {
            return Ok(Self { numerator, denominator });
        }
        Ok(Self { numerator: numerator / common.as_ibig(), denominator: denominator / common })
    }

    /// The fraction with a positive denominator, for a caller that cannot report a cancellation.
    pub(super) fn reduced(numerator: &IBig, denominator: &UBig) -> Self {
        let common = numerator.gcd(denominator.as_ibig());
        Self { numerator: numerator / common.as_ibig(), denominator: denominator / common }
    }

    pub(crate) fn numerator(&self) -> &IBig {
        &self.numerator
    }

    pub(crate) fn denominator(&self) -> &UBig {
        &self.denominator
    }

    pub(crate) fn into_parts(self) -> (IBig, UBig) {
        (self.numerator, self.denominator)
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.numerator.is_zero()
    }

    pub(crate) fn negated(self) -> Self {
        Self { numerator: -self.numerator, ..self }
    }

    /// The inverse of a number that is not zero.
    pub(crate) fn inverse(self) -> Self {
        let (sign, magnitude) = self.numerator.into_parts();
        Self { numerator: IBig::from_parts(sign, self.denominator), denominator: magnitude }
    }

    pub(crate) fn pow(&self, exponent: usize) -> Self {
        Self { numerator: self.numerator.pow(exponent), denominator: self.denominator.pow(exponent) }
    }

    pub(crate) fn times(&self, other: &Self) -> Result<Self> {
        if *self == Self::ONE || *other == Self::ONE {
            return Ok(if *self == Self::ONE { other } else { self }.clone());
        }
        Self::new(&self.numerator * &other.numerator, &self.denominator * &other.denominator)
    }

    pub(crate) fn plus(&self, other: &Self) -> Result<Self> {
        if self.is_zero() {
            return Ok(other.clone());
        }
        let numerator = &self.numerator * &other.denominator + &other.numerator * &self.denominator;
        Self::new(numerator, &self.denominator * &other.denominator)
    }
}

impl Describe for Rational {
    fn describe(&self, hasher: &mut Hasher) {
        describe_all(&[&self.is_negative(), &self.numerator_words(), &self.denominator_words()], hasher);
    }
}

impl Default for Rational {
    fn default() -> Self {
        Self::integer(IBig::ZERO)
    }
}

macro_rules! from_integers {
    ($($integer:ty),*) => {$(
        impl From<$integer> for Rational {
            fn from(n: $integer) -> Self {
                Self::integer(n.into())
            }
        }
    )*};
}
from_integers!(i32, i64, i128, u32, u64, u128);

/// Reads decimal digits, with an optional sign and an optional denominator.
impl FromStr for Rational {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (numerator, denominator) = text.split_once('/').unwrap_or((text, "1"));
        let natural = |digits: &str| {
            let number = digits.parse::<UBig>().ok().filter(|_| digits.bytes().all(|byte| byte.is_ascii_digit()));
            number.ok_or_else(|| Error::InvalidArgument(format!("'{text}' is no integer or fraction")))
        };
        with_standard_floats(|| {
            let magnitude = natural(numerator.strip_prefix(['-', '+']).unwrap_or(numerator))?;
            Self::new(IBig::from_parts(Sign::from(text.starts_with('-')), magnitude), natural(denominator)?)
        })
    }
}

impl fmt::Display for Rational {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        with_standard_floats(|| {
            fmt::Display::fmt(&self.numerator, f)?;
            if self.denominator.is_one() {
                Ok(())
            } else {
                f.write_str("/").and_then(|()| fmt::Display::fmt(&self.denominator, f))
            }
        })
    }
}

impl fmt::Debug for Rational {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
