//! The fields that the Python package names.

use polmat::finite::{FiniteField, Number};
use polmat::front::field::AnyField;
use pyo3::prelude::*;

use crate::numbers::{Words, natural};
use crate::run::run;

/// A prime or 0 for Q, or else an extension as an object of the class `Field`. It is not checked yet.
#[derive(FromPyObject)]
pub enum Base {
    Word(u64),
    Extension { characteristic: u64, polynomial: Vec<u64>, generator: String },
    Long(Words),
}

impl Base {
    pub fn field(self) -> polmat::Result<AnyField> {
        match self {
            Self::Word(modulus) => AnyField::of_word(modulus),
            Self::Long(modulus) => FiniteField::prime(modulus.natural()?).map(Into::into),
            Self::Extension { characteristic, polynomial, generator } => {
                let field = FiniteField::extension(polmat::Field::new(characteristic)?, &polynomial)?;
                Ok(AnyField { finite: Some(field), generator: Some(generator) })
            }
        }
    }

    pub fn finite(self) -> polmat::Result<FiniteField> {
        self.field()?.finite("a list of numbers").cloned()
    }
}

/// The characteristic of a field, which is 0 for Q, and the defining polynomial of an extension.
pub type Definition<'py> = (Bound<'py, PyAny>, Option<Vec<u64>>);

pub fn definition<'py>(py: Python<'py>, field: Option<&FiniteField>) -> PyResult<Definition<'py>> {
    let characteristic = natural(py, &field.map_or_else(Number::default, FiniteField::characteristic))?;
    Ok((characteristic, field.and_then(FiniteField::polynomial).map(<[u64]>::to_vec)))
}

/// The definition of the field that a text names, and any name of its generator.
#[pyfunction]
pub fn named_field<'py>(
    py: Python<'py>,
    size: &str,
    polynomial: Option<&str>,
) -> PyResult<(Definition<'py>, Option<String>)> {
    let AnyField { finite, generator } = run(py, || AnyField::of_size(size, polynomial))?;
    Ok((definition(py, finite.as_ref())?, generator))
}
