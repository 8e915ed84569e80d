//! The options of reading and of writing.

use super::Format;
use super::named_field::NamedField;
use crate::Field;
#[cfg(feature = "fields")]
use crate::finite::FiniteField;

/// What is known of the input beforehand.
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    pub(super) field: Option<NamedField>,
    pub(super) format: Option<Format>,
    pub(super) variable: Option<String>,
    pub(super) exact_decimals: bool,
    pub(super) term_shape: Option<[usize; 2]>,
    #[cfg(feature = "rational")]
    pub(super) fractions: bool,
    #[cfg(feature = "rational")]
    pub(super) term_list: bool,
    /// The field, if it is neither Q nor that of a word-size prime, and the name of its generator.
    #[cfg(feature = "fields")]
    pub(super) general: Option<FiniteField>,
    #[cfg(feature = "fields")]
    pub(super) generator: Option<String>,
}

impl ReadOptions {
    /// Takes the field and the format from the content.
    pub fn new() -> Self {
        Self::default()
    }

    /// The field, for input that names none. Input that names another is an error.
    #[must_use]
    pub fn field(self, field: Field) -> Self {
        self.named_field(NamedField::Prime(field))
    }

    fn named_field(self, field: NamedField) -> Self {
        Self {
            field: Some(field),
            #[cfg(feature = "fields")]
            general: None,
            ..self
        }
    }

    /// Whether they name a field that a [`Document`](super::Document) cannot hold.
    pub(super) fn need_exact(&self) -> bool {
        #[cfg(feature = "fields")]
        if self.general.is_some() {
            return true;
        }
        self.field == Some(NamedField::Rationals)
    }

    /// The format, which settles ambiguous input.
    #[must_use]
    pub fn format(self, format: Format) -> Self {
        Self { format: Some(format), ..self }
    }

    /// Reads a sequence of constant matrices of this shape, and gives the matrix that has term k as its coefficient of x^k.
    ///
    /// The input is in [`Format::Cado`], or else a constant matrix in any format. That has the terms one below the other, or each
    /// in one row.
    #[must_use]
    pub fn term_shape(self, rows: usize, cols: usize) -> Self {
        Self { term_shape: Some([rows, cols]), ..self }
    }

    /// The variable. Any other name in an entry is then an error, and this one is no constant or power.
    #[must_use]
    pub fn variable(self, name: impl Into<String>) -> Self {
        Self { variable: Some(name.into()), ..self }
    }
}

/// These serve [`AnyDocument`](super::AnyDocument).
#[cfg(feature = "rational")]
impl ReadOptions {
    /// Q is the field, for input that names none. Input that names a prime is an error.
    #[must_use]
    pub fn over_q(self) -> Self {
        self.named_field(NamedField::Rationals)
    }

    /// Reads a decimal such as 0.25 or 1e-3 as the fraction that it spells. Without this, it is refused as inexact.
    #[must_use]
    pub fn exact_decimals(self, exact_decimals: bool) -> Self {
        Self { exact_decimals, ..self }
    }

    /// Takes entries with denominators or negative powers. Without this, the first such entry is an error.
    #[must_use]
    pub fn fractions(self, fractions: bool) -> Self {
        Self { fractions, ..self }
    }

    /// Reads the terms of one sequence, and gives the 1×1 matrix that has them as its coefficients. They are a list of numbers, lines
    /// `n a(n)` as in the b-files of the OEIS, or a constant row or column, and are over Q unless a field is named.
    ///
    /// ```
    /// use polmat::io::{AnyDocument, ReadOptions};
    ///
    /// let list = AnyDocument::read(b"# A b-file\n1 1\n2 1/2\n3 0\n", &ReadOptions::new().term_list(true))?;
    /// assert_eq!((list.matrix, list.terms, list.first), ("modulus 0 [[1 + x/2]]".parse()?, Some(3), Some(1)));
    /// # Ok::<(), polmat::Error>(())
    /// ```
    #[must_use]
    pub fn term_list(self, term_list: bool) -> Self {
        Self { term_list, ..self }
    }
}

/// These serve [`AnyDocument`](super::AnyDocument) too.
#[cfg(feature = "fields")]
impl ReadOptions {
    /// Any finite field, for input that names none. Input that names another is an error.
    #[must_use]
    pub fn finite_field(self, field: &FiniteField) -> Self {
        match field.to_word_prime() {
            Some(field) => self.field(field),
            None => Self { field: None, general: Some(field.clone()), ..self },
        }
    }

    /// The name of the generator of that field in text, instead of `a`. A text that declares the field names its own.
    #[must_use]
    pub fn generator(self, name: impl Into<String>) -> Self {
        Self { generator: Some(name.into()), ..self }
    }
}

/// How a document is written. A [`Format`] converts to this.
#[derive(Clone, Debug, Default)]
pub struct WriteOptions {
    pub(super) format: Format,
    pub(super) variable: Option<String>,
    pub(super) generator: Option<String>,
}

impl WriteOptions {
    /// This format, and the variable x.
    pub fn new(format: Format) -> Self {
        Self { format, variable: None, generator: None }
    }

    /// The name of the generator of an extension field in text, instead of `a`.
    #[cfg(feature = "fields")]
    #[must_use]
    pub fn generator(self, name: impl Into<String>) -> Self {
        Self { generator: Some(name.into()), ..self }
    }

    /// The name of the variable in text: a letter, and then letters, digits or underscores.
    #[must_use]
    pub fn variable(self, name: impl Into<String>) -> Self {
        Self { variable: Some(name.into()), ..self }
    }
}

impl From<Format> for WriteOptions {
    fn from(format: Format) -> Self {
        Self::new(format)
    }
}
