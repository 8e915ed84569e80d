//! Which equations are looked for.

use std::fmt;
use std::str::FromStr;

use crate::storage::fingerprint::{Describe, Hasher, describe_all};
use crate::{Error, Result};

/// What a row of polynomials (p₀, …, p_r) says of the terms aₙ, or of their series f = Σ aₙ·xⁿ.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum EquationKind {
    /// Σ pᵢ(n)·aₙ₊ᵢ = 0, for every n at which the terms are given.
    Recurrence,
    /// Σ pᵢ·f⁽ⁱ⁾ = 0.
    Differential,
    /// Σ pᵢ·fⁱ = 0.
    Algebraic,
}

impl EquationKind {
    /// In the order in which they are tried.
    pub(crate) const ALL: [Self; 3] = [Self::Recurrence, Self::Differential, Self::Algebraic];

    /// The name in lower case, as [`FromStr`] reads it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Recurrence => "recurrence",
            Self::Differential => "differential",
            Self::Algebraic => "algebraic",
        }
    }
}

impl fmt::Display for EquationKind {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for EquationKind {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Self::ALL.into_iter().find(|kind| kind.name() == name).ok_or_else(|| {
            Error::InvalidArgument(format!("unknown kind '{name}': expected recurrence, differential or algebraic"))
        })
    }
}

/// Which equations a guess looks for. The *order* of a row (p₀, …, p_r) is r, and its *degree* is the highest one of a pᵢ.
#[derive(Clone, Debug, Default)]
pub struct GuessOptions {
    pub(crate) kind: Option<EquationKind>,
    pub(crate) first: i64,
    pub(crate) min_order: usize,
    pub(crate) max_order: Option<usize>,
    pub(crate) max_degree: Option<usize>,
    pub(crate) spare: Option<usize>,
}

impl GuessOptions {
    /// Any kind, order and degree, for terms that start at a₀.
    pub fn new() -> Self {
        Self::default()
    }

    /// Looks only for this kind. Otherwise the kinds are tried in the order of their declaration, until one has an equation.
    #[must_use]
    pub fn kind(self, kind: EquationKind) -> Self {
        Self { kind: Some(kind), ..self }
    }

    /// The index n of the first term. In the series, the terms before it are zero. If it is negative, there is no series, so
    /// only recurrences are looked for.
    #[must_use]
    pub fn first(self, first: i64) -> Self {
        Self { first, ..self }
    }

    /// Starts the search at this order. An equation of lower order is still the result if it shows there.
    #[must_use]
    pub fn min_order(self, order: usize) -> Self {
        Self { min_order: order, ..self }
    }

    /// Ends the search at this order. By default recurrences of any order are tried, and the other kinds up to the order 64, or
    /// √N for N terms if that is more.
    #[must_use]
    pub fn max_order(self, order: usize) -> Self {
        Self { max_order: Some(order), ..self }
    }

    /// Looks only for equations of at most this degree.
    #[must_use]
    pub fn max_degree(self, degree: usize) -> Self {
        Self { max_degree: Some(degree), ..self }
    }

    /// Requires that an equation satisfies so many more conditions than it has unknown coefficients. By default they are 4, or
    /// over a small field as many as have 30 bits together.
    #[must_use]
    pub fn spare(self, spare: usize) -> Self {
        Self { spare: Some(spare), ..self }
    }

    /// The kinds that are tried.
    pub(crate) fn kinds(&self) -> Result<Vec<EquationKind>> {
        if let Some(most) = self.max_order.filter(|&most| most < self.min_order) {
            let least = self.min_order;
            return Err(Error::InvalidArgument(format!("the least order, {least}, is above the greatest, {most}")));
        }
        match (self.kind, self.first < 0) {
            (None, false) => Ok(EquationKind::ALL.into()),
            (None | Some(EquationKind::Recurrence), _) => Ok(vec![EquationKind::Recurrence]),
            (Some(kind), false) => Ok(vec![kind]),
            (Some(_), true) => Err(Error::InvalidArgument(format!(
                "the terms of a power series cannot start at the index {}; number them from 0",
                self.first
            ))),
        }
    }
}

impl Describe for GuessOptions {
    fn describe(&self, hasher: &mut Hasher) {
        let Self { kind, first, min_order, max_order, max_degree, spare } = self;
        describe_all(&[&kind.map(EquationKind::name), first, min_order, max_order, max_degree, spare], hasher);
    }
}
