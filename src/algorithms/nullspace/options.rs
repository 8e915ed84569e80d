//! Which nullspace is asked for, and by which method.

use std::fmt;
use std::str::FromStr;

use crate::algorithms::approximant::BasisOptions;
use crate::storage::fingerprint::{Describe, Hasher, describe_all};
use crate::{Error, PolyMatrix, Result};

/// A way to compute a nullspace.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// The fastest way to a minimal basis.
    #[default]
    Auto,
    /// Storjohann and Villard's Las Vegas algorithm. Its basis is small and spans the nullspace over
    /// K(x), but is not always minimal. Where a tiny field defeats it, `Approximant` runs instead.
    Lifting,
    /// Zhou, Labahn and Storjohann's deterministic algorithm: a minimal basis, over any field.
    Approximant,
}

impl Method {
    /// The name in lower case, as [`FromStr`] reads it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Lifting => "lifting",
            Self::Approximant => "approximant",
        }
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Method {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        [Self::Auto, Self::Lifting, Self::Approximant].into_iter().find(|method| method.name() == name).ok_or_else(
            || Error::InvalidArgument(format!("unknown method '{name}': expected auto, lifting or approximant")),
        )
    }
}

/// Which nullspace basis is wanted. [`BasisOptions`] defines shifts and forms.
#[derive(Clone, Debug, Default)]
pub struct NullspaceOptions {
    pub(crate) method: Method,
    pub(crate) right: bool,
    pub(crate) basis: BasisOptions,
    pub(crate) max_degree: Option<usize>,
}

impl NullspaceOptions {
    /// A minimal basis of the rows v with v·M = 0, in ordered weak Popov form.
    pub fn new() -> Self {
        Self::default()
    }

    /// The algorithm. [`Method::Lifting`] takes neither a shift nor the Popov form.
    #[must_use]
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Asks for the columns v with M·v = 0. Everything said of rows then holds for columns.
    #[must_use]
    pub fn right(self, right: bool) -> Self {
        Self { right, ..self }
    }

    /// The shift that the basis is minimal for, with one entry for each row of M.
    #[must_use]
    pub fn shift(self, shift: impl Into<Vec<i64>>) -> Self {
        Self { basis: self.basis.shift(shift), ..self }
    }

    /// Asks for the Popov form, which is unique.
    #[must_use]
    pub fn popov(self, popov: bool) -> Self {
        Self { basis: self.basis.popov(popov), ..self }
    }

    /// Asks only for the rows of a minimal basis whose (shifted) degree is at most `degree`.
    #[must_use]
    pub fn max_degree(self, degree: usize) -> Self {
        Self { max_degree: Some(degree), ..self }
    }

    /// The matrix as a problem on rows, or a basis of rows as the answer.
    pub(crate) fn orient(&self, matrix: &PolyMatrix) -> Result<PolyMatrix> {
        if self.right { matrix.transpose() } else { Ok(matrix.clone()) }
    }
}

impl Describe for NullspaceOptions {
    fn describe(&self, hasher: &mut Hasher) {
        let Self { method, right, basis, max_degree } = self;
        describe_all(&[&method.name(), right, basis, max_degree], hasher);
    }
}
