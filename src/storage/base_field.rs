//! The field of a matrix's coefficients, of any kind, and its elements.

use polmat_kernels::Width;
use rand::{Rng, RngCore};

use crate::{Error, Field, Result};

/// The field K of a matrix over K\[x\], as plain data. `domain` finds its arithmetic.
///
/// The elements of each field are numbered from 0 up, with zero and one first, and are stored as their numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BaseField {
    /// GF(p), for a prime below 2^64.
    Prime(Field),
    /// No field. The coefficients are labels of values that are kept elsewhere, such as rational numbers, and only 0 and 1
    /// stand for themselves. Such a matrix has a shape and degrees, and can be rearranged, but has no arithmetic.
    Labels,
    /// GF(p²), which only the tests have.
    #[cfg(test)]
    Quadratic(Quadratic),
}

/// GF(p)[t] modulo t² − t − r, for a prime below 2^16. The element a + b·t has the number a + b·p.
#[cfg(test)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Quadratic {
    pub p: u64,
    pub r: u64,
}

/// An element of a [`BaseField`]. The algorithms pass it on, and leave all arithmetic on it to its field.
///
/// It is not `Copy`, so that a field can have elements of several words.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Element(u64);

impl Element {
    pub const ZERO: Self = Self(0);
    pub const ONE: Self = Self(1);

    pub fn is_zero(&self) -> bool {
        *self == Self::ZERO
    }

    /// The element that is stored as this word.
    #[inline]
    pub fn from_word(word: u64) -> Self {
        Self(word)
    }

    /// The word that it is stored as.
    #[inline]
    pub fn word(&self) -> u64 {
        self.0
    }
}

impl BaseField {
    /// The number of elements.
    #[inline]
    pub fn size(self) -> u64 {
        match self {
            Self::Prime(field) => field.modulus(),
            Self::Labels => u64::MAX,
            #[cfg(test)]
            Self::Quadratic(field) => field.p * field.p,
        }
    }

    /// The size of a stored element.
    #[inline]
    pub fn width(self) -> Width {
        Width::below(self.size())
    }

    /// The element with this number, counted cyclically. So [`Self::size`] consecutive points are distinct.
    #[inline]
    pub fn point(self, index: u64) -> Element {
        Element(if index < self.size() { index } else { index % self.size() })
    }

    /// A uniformly random element.
    pub fn random(self, random: &mut (impl RngCore + ?Sized)) -> Element {
        Element(random.random_range(0..self.size()))
    }

    pub fn ensure_same(self, other: Self) -> Result<()> {
        if self == other { Ok(()) } else { Err(Error::FieldMismatch(self.size(), other.size())) }
    }
}

impl From<Field> for BaseField {
    #[inline]
    fn from(field: Field) -> Self {
        Self::Prime(field)
    }
}
