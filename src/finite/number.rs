//! The numbers by which a program names elements.

use std::fmt;
use std::str::FromStr;

use dashu_int::UBig;
use polmat_kernels::with_standard_floats;

use crate::{Error, Result};

/// A natural number of any size, which may stand for an element of a [`FiniteField`](super::FiniteField).
///
/// In a prime field it stands for its residue. In an extension of GF(p) with the generator a, the number Σ cᵢ·pⁱ stands for
/// Σ cᵢ·aⁱ, and a number from the size of the field on is an error.
///
/// ```
/// use polmat::finite::Number;
///
/// assert_eq!("18446744073709551617".parse::<Number>()?, Number::from_words(&[1, 1]));
/// assert_eq!(Number::from(7_u64).to_u64(), Some(7));
/// # Ok::<(), polmat::Error>(())
/// ```
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Number(pub(crate) UBig);

impl Number {
    /// The number with these words, from the lowest up.
    pub fn from_words(words: &[u64]) -> Self {
        Self(UBig::from_words(words))
    }

    /// Its words, from the lowest up and without zeros at the end.
    pub fn words(&self) -> &[u64] {
        self.0.as_words()
    }

    /// Its value, if that fits a word.
    pub fn to_u64(&self) -> Option<u64> {
        u64::try_from(&self.0).ok()
    }
}

macro_rules! from_integers {
    ($($integer:ty),*) => {$(
        impl From<$integer> for Number {
            fn from(value: $integer) -> Self {
                Self(value.into())
            }
        }
    )*};
}

from_integers!(u8, u16, u32, u64, u128, usize);

/// Reads decimal digits.
impl FromStr for Number {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let number = with_standard_floats(|| text.parse());
        number.map(Self).map_err(|_| Error::InvalidArgument("a number must be decimal digits".into()))
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(&with_standard_floats(|| self.0.to_string()))
    }
}

impl fmt::Debug for Number {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
