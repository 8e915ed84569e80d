//! The field that a file or a caller names.

use crate::storage::base_field::BaseField;
use crate::{Error, Field, Result};

/// A field that the formats can name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NamedField {
    Prime(Field),
    Rationals,
    /// An extension field or a long prime, by its place among those that the exact reader has met.
    #[cfg_attr(not(feature = "fields"), expect(dead_code))]
    General {
        index: usize,
        /// For an extension, its characteristic.
        base: Option<Field>,
    },
}

impl NamedField {
    /// The field that a document with a matrix over this base field names. A document over Q holds a matrix of labels.
    pub fn of(field: &BaseField) -> Self {
        if let BaseField::Prime(field) = field { Self::Prime(*field) } else { Self::Rationals }
    }

    /// The characteristic, if it fits a word.
    pub fn word_characteristic(self) -> Option<u64> {
        match self {
            Self::Prime(field) => Some(field.modulus()),
            Self::Rationals => Some(0),
            Self::General { base, .. } => base.map(Field::modulus),
        }
    }

    pub fn is_extension(self) -> bool {
        matches!(self, Self::General { base: Some(_), .. })
    }

    /// The prime field, for a reader that can take no other.
    pub fn ensure_prime(self) -> Result<Field> {
        match self {
            Self::Prime(field) => Ok(field),
            Self::Rationals => Err(Error::NotPrime(0)),
            Self::General { .. } => Err(Error::InvalidArgument("a prime below 2^64 is needed here".into())),
        }
    }

    pub fn prime(self) -> Option<Field> {
        if let Self::Prime(field) = self { Some(field) } else { None }
    }
}

/// The field of a modulus that the input names, which must agree with any known before. Without one, it must be a prime.
///
/// The known field is Q or that of a word-size prime.
pub fn agree(known: Option<NamedField>, modulus: u64) -> Result<NamedField, String> {
    match known.map(|field| (field, field.prime().map_or(0, Field::modulus))) {
        Some((field, given)) if given == modulus => Ok(field),
        Some((_, given)) => Err(format!("the modulus is {modulus} here, but {given} was given")),
        None => Field::new(modulus).map(NamedField::Prime).map_err(|error| error.to_string()),
    }
}
