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
    /// The rows of the reduced echelon form of the nullspace over K(x), each times its monic least common denominator. That
    /// basis is unique, but need not be minimal. Over Q its coefficients are far shorter than those of a minimal basis.
    ///
    /// ```
    /// use polmat::{Context, Method, NullspaceOptions, PolyMatrix};
    ///
    /// let m: PolyMatrix = "modulus 97 [[1], [x], [x^2]]".parse()?;
    /// let kernel = Context::new().nullspace(&m, &NullspaceOptions::new().method(Method::Echelon))?;
    /// assert_eq!(*kernel.basis(), "modulus 97 [[x^2, 0, -1], [0, x, -1]]".parse()?);
    /// # Ok::<(), polmat::Error>(())
    /// ```
    Echelon,
}

impl Method {
    /// The name in lower case, as [`FromStr`] reads it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Lifting => "lifting",
            Self::Approximant => "approximant",
            Self::Echelon => "echelon",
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
        [Self::Auto, Self::Lifting, Self::Approximant, Self::Echelon]
            .into_iter()
            .find(|method| method.name() == name)
            .ok_or_else(|| {
                Error::InvalidArgument(format!(
                    "unknown method '{name}': expected auto, lifting, approximant or echelon"
                ))
            })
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

    /// The algorithm. [`Method::Lifting`] takes neither a shift nor the Popov form, and [`Method::Echelon`] takes no
    /// maximum degree either.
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

    /// Fails if the method does not take the other options.
    pub(crate) fn check(&self) -> Result<()> {
        let is_formed = self.basis.shift.is_some() || self.basis.popov;
        let cause = match self.method {
            Method::Lifting if is_formed => "the lifting method takes no shift and gives no Popov form",
            Method::Echelon if is_formed || self.max_degree.is_some() => {
                "the echelon method takes no shift and no maximum degree, and gives no Popov form"
            }
            _ => return Ok(()),
        };
        Err(Error::InvalidArgument(format!("{cause}, as its basis need not be minimal")))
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
