//! The field that a file or a caller names.

use crate::storage::base_field::BaseField;
use crate::{Error, Field, Result};

/// A field that the formats can name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NamedField {
    Prime(Field),
    Rationals,
}

impl NamedField {
    /// The field that a document with a matrix over this base field names. A document over Q holds a matrix of labels.
    pub fn of(field: BaseField) -> Self {
        if let BaseField::Prime(field) = field { Self::Prime(field) } else { Self::Rationals }
    }

    /// The modulus as a file names it, which is 0 for Q.
    pub fn characteristic(self) -> u64 {
        self.prime().map_or(0, Field::modulus)
    }

    /// The prime field, for a reader that cannot take Q.
    pub fn ensure_prime(self) -> Result<Field> {
        self.prime().ok_or(Error::NotPrime(0))
    }

    pub fn prime(self) -> Option<Field> {
        if let Self::Prime(field) = self { Some(field) } else { None }
    }
}

/// The field of a modulus that the input names, which must agree with any known before. Without one, it must be a prime.
pub fn agree(known: Option<NamedField>, modulus: u64) -> Result<NamedField, String> {
    match known.map(|field| (field, field.characteristic())) {
        Some((field, given)) if given == modulus => Ok(field),
        Some((_, given)) => Err(format!("the modulus is {modulus} here, but {given} was given")),
        None => Field::new(modulus).map(NamedField::Prime).map_err(|error| error.to_string()),
    }
}
