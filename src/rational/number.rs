//! Rational numbers, as the interface shows them.

use std::fmt;
use std::str::FromStr;

use dashu_base::{Sign, Signed};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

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
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Rational(pub(crate) RBig);

impl Rational {
    /// From the sign and the magnitudes, each with its lowest word first. A zero denominator is an error.
    pub fn from_words(is_negative: bool, numerator: &[u64], denominator: &[u64]) -> Result<Self> {
        Self::new(IBig::from_sign_words(Sign::from(is_negative), numerator), UBig::from_words(denominator))
    }

    fn new(numerator: IBig, denominator: UBig) -> Result<Self> {
        if denominator.is_zero() {
            return Err(Error::InvalidArgument("the denominator of a number is zero".into()));
        }
        Ok(Self(RBig::from_parts(numerator, denominator)))
    }

    /// Whether it is below zero.
    pub fn is_negative(&self) -> bool {
        self.0.numerator().is_negative()
    }

    /// The magnitude of the numerator, from its lowest word up. Zero has none.
    pub fn numerator_words(&self) -> &[u64] {
        self.0.numerator().as_sign_words().1
    }

    /// The denominator, from its lowest word up.
    pub fn denominator_words(&self) -> &[u64] {
        self.0.denominator().as_words()
    }
}

macro_rules! from_integers {
    ($($integer:ty),*) => {$(
        impl From<$integer> for Rational {
            fn from(n: $integer) -> Self {
                Self(n.into())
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
        let magnitude = natural(numerator.strip_prefix(['-', '+']).unwrap_or(numerator))?;
        Self::new(IBig::from_parts(Sign::from(text.starts_with('-')), magnitude), natural(denominator)?)
    }
}

impl fmt::Display for Rational {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(&self.0, f)
    }
}

impl fmt::Debug for Rational {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
