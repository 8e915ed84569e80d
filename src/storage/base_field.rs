//! The field of a matrix's coefficients, of any kind.

use std::fmt;
#[cfg(feature = "fields")]
use std::sync::Arc;

use polmat_kernels::{BinaryModulus, Coefficients, Width};
use rand::{Rng, RngCore};

use super::element::Element;
#[cfg(feature = "fields")]
use super::general::{GeneralField, Kind};
use crate::{Error, Field, Result};

/// The field K of a matrix over K\[x\]. `domain` finds the arithmetic of its matrices.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum BaseField {
    /// GF(p), for a prime below 2^64.
    Prime(Field),
    /// No field. The coefficients are labels of values that are kept elsewhere, such as rational numbers, and only 0 and 1
    /// stand for themselves. Such a matrix has a shape and degrees, and can be rearranged, but has no arithmetic.
    Labels,
    /// An extension field, or GF(p) for a longer prime.
    #[cfg(feature = "fields")]
    General(Arc<GeneralField>),
}

impl BaseField {
    /// The number of elements, or `u64::MAX` if there are more.
    #[inline]
    pub fn size(&self) -> u64 {
        match self {
            Self::Prime(field) => field.modulus(),
            Self::Labels => u64::MAX,
            #[cfg(feature = "fields")]
            Self::General(field) => field.size(),
        }
    }

    /// The size of a stored element.
    #[inline]
    pub fn width(&self) -> Width {
        match self {
            Self::Prime(field) => field.width(),
            Self::Labels => Width::EIGHT,
            #[cfg(feature = "fields")]
            Self::General(field) => field.width(),
        }
    }

    pub fn is_prime_field(&self) -> bool {
        match self {
            Self::Prime(_) => true,
            Self::Labels => false,
            #[cfg(feature = "fields")]
            Self::General(field) => matches!(field.kind, Kind::LongPrime(_)),
        }
    }

    /// The defining polynomial of GF(2^m), for a degree from 2 to 128.
    #[inline]
    pub fn binary_modulus(&self) -> Option<&BinaryModulus> {
        #[cfg(feature = "fields")]
        if let Self::General(field) = self
            && let Kind::Extension(extension) = &field.kind
        {
            return extension.binary.as_ref().map(|(modulus, _)| modulus);
        }
        None
    }

    /// The words of an element in a constant matrix.
    #[inline]
    pub fn words(&self) -> usize {
        self.width().cells()
    }

    /// The element with this number, counted cyclically. So [`Self::size`] consecutive points are distinct.
    #[inline]
    pub fn point(&self, index: u64) -> Element {
        let number = if index < self.size() { index } else { index % self.size() };
        match self {
            #[cfg(feature = "fields")]
            Self::General(field) => field.numbered(&[number]).expect("the number is below the size"),
            _ => Element::from_word(number),
        }
    }

    /// The characteristic, or `u64::MAX` if it is greater.
    pub fn characteristic(&self) -> u64 {
        #[cfg(feature = "fields")]
        if let Self::General(field) = self
            && let Kind::Extension(extension) = &field.kind
        {
            return extension.p.get();
        }
        self.size()
    }

    /// A uniformly random element.
    #[inline]
    pub fn random(&self, mut random: &mut (impl RngCore + ?Sized)) -> Element {
        match self {
            #[cfg(feature = "fields")]
            Self::General(field) => field.random(&mut random),
            _ => Element::from_word(Rng::random_range(&mut random, 0..self.size())),
        }
    }

    /// Whether some coefficients, of which this is the largest cell, are all stored elements.
    pub fn holds(&self, coefficients: Coefficients, largest_cell: u64) -> bool {
        match self {
            #[cfg(feature = "fields")]
            Self::General(field) => field.holds(coefficients),
            _ => coefficients.is_empty() || largest_cell < self.size(),
        }
    }

    #[inline]
    pub fn ensure_same(&self, other: &Self) -> Result<()> {
        match (self, other) {
            _ if self == other => Ok(()),
            (Self::Prime(own), Self::Prime(other)) => own.ensure_same(*other),
            _ => Err(different_fields(self, other)),
        }
    }
}

/// The error for operands over two fields, which are not both given by a word-size prime.
#[cold]
pub(crate) fn different_fields(first: &dyn fmt::Display, second: &dyn fmt::Display) -> Error {
    Error::InvalidArgument(format!("the operands are over different fields, {first} and {second}"))
}

impl fmt::Display for BaseField {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Prime(field) => write!(f, "{field:?}"),
            Self::Labels => f.write_str("no field"),
            #[cfg(feature = "fields")]
            Self::General(field) => field.fmt(f),
        }
    }
}

impl From<Field> for BaseField {
    #[inline]
    fn from(field: Field) -> Self {
        Self::Prime(field)
    }
}

impl From<&BaseField> for BaseField {
    #[inline]
    fn from(field: &BaseField) -> Self {
        field.clone()
    }
}
