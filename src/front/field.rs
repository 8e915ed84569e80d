//! The field that the user of a front names.

use crate::finite::{FiniteField, FiniteMatrix, Number};
use crate::io::{self, AnyDocument, Format, ReadOptions};
use crate::rational::{AnyMatrix, QMatrix};
use crate::{Context, Error, Field, Result};

/// Q or a finite field.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AnyField {
    /// `None` is Q.
    pub finite: Option<FiniteField>,
    /// The name that the user has given the generator of an extension.
    pub generator: Option<String>,
}

impl From<FiniteField> for AnyField {
    fn from(field: FiniteField) -> Self {
        Self { finite: Some(field), generator: None }
    }
}

impl AnyField {
    /// The field of a word-size prime, or Q for 0.
    pub fn of_word(modulus: u64) -> Result<Self> {
        Ok(Self { finite: (modulus > 0).then(|| Field::new(modulus)).transpose()?.map(Into::into), generator: None })
    }

    /// The field of a prime, as digits or as an expression, or Q for one of its names.
    pub fn of_modulus(text: &str) -> Result<Self> {
        if matches!(text.trim(), "0" | "Q" | "QQ") {
            Self::of_word(0)
        } else {
            io::named_field(text, true).map(|(field, _)| field.into())
        }
    }

    /// The field of a size, which a polynomial may define. Its variable names the generator.
    pub fn of_size(size: &str, polynomial: Option<&str>) -> Result<Self> {
        let (field, generator) = match polynomial {
            Some(polynomial) => io::named_field(&format!("{} defined by {}", size.trim(), polynomial.trim()), false)
                .map_err(|error| {
                    let is_prime = io::named_field(size, true).is_ok();
                    if is_prime {
                        Error::InvalidArgument(format!("a field of the prime size {size} takes no defining polynomial"))
                    } else {
                        error
                    }
                }),
            None => io::named_field(size, false),
        }?;
        Ok(Self { finite: Some(field), generator })
    }

    /// The field of a matrix.
    pub fn of(m: &AnyMatrix) -> Self {
        Self { finite: m.finite_field(), generator: None }
    }

    /// The modulus if it fits a word, which is 0 for Q.
    pub fn word_modulus(&self) -> Option<u64> {
        self.finite.as_ref().map_or(Some(0), |field| field.to_word_prime().map(Field::modulus))
    }

    /// The field of an operation that is not offered over Q.
    pub fn finite(&self, operation: &str) -> Result<&FiniteField> {
        self.finite.as_ref().ok_or_else(|| Error::InvalidArgument(format!("{operation} is not offered over Q")))
    }

    /// The options of reading, with this field for input that names none.
    pub fn given_to(&self, options: ReadOptions) -> ReadOptions {
        let options = self.generator.iter().fold(options, ReadOptions::generator);
        match &self.finite {
            Some(field) => options.finite_field(field),
            None => options.over_q(),
        }
    }

    /// The zero matrix.
    pub fn zero(&self, rows: usize, cols: usize) -> Result<AnyMatrix> {
        Ok(match &self.finite {
            Some(field) => FiniteMatrix::zero(field, rows, cols)?.into(),
            None => QMatrix::zero(rows, cols)?.into(),
        })
    }

    /// The identity matrix.
    pub fn identity(&self, size: usize) -> Result<AnyMatrix> {
        Ok(match &self.finite {
            Some(field) => FiniteMatrix::identity(field, size)?.into(),
            None => QMatrix::identity(size)?.into(),
        })
    }

    /// A random matrix that is fixed by the context's seed, and of exactly this rank if one is given.
    pub fn random(
        &self,
        context: &Context,
        [rows, cols]: [usize; 2],
        degree: usize,
        rank: Option<usize>,
    ) -> Result<AnyMatrix> {
        let Some(field) = &self.finite else {
            return match rank {
                Some(rank) => context.over_q().random_of_rank(rows, cols, degree, rank),
                None => QMatrix::random(rows, cols, degree, context.seed()),
            }
            .map(Into::into);
        };
        match rank {
            Some(rank) => context.over_finite().random_of_rank(field, rows, cols, degree, rank),
            None => FiniteMatrix::random(field, rows, cols, degree, context.seed()),
        }
        .map(Into::into)
    }

    /// The number of the element of a finite field that a text spells as an integer or as a polynomial in the generator.
    pub fn element(&self, text: &str) -> Result<Number> {
        let options = self.given_to(ReadOptions::new().format(Format::Text));
        let refusal = |cause: &str| Error::InvalidArgument(format!("'{text}' is not an element of the field{cause}"));
        let document =
            AnyDocument::read(format!("[[({text})]]").as_bytes(), &options).map_err(|error| match error {
                Error::Parse(error) => refusal(&format!(": {}", error.message)),
                error => error,
            })?;
        let entry =
            super::any::finite_matrix("an element", &document.matrix)?.entry(0, 0).filter(|entry| entry.len() < 2);
        entry
            .filter(|_| document.matrix.shape() == [1, 1])
            .map(|mut entry| entry.pop().unwrap_or_default())
            .ok_or_else(|| refusal(""))
    }
}
