//! A matrix with the keys of a result.

use crate::algorithms::solve::RationalMatrix;
use crate::{Method, Nullspace, PolyMatrix};

/// What a file holds: a matrix, and what the operation that made it has found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Document {
    /// The matrix.
    pub matrix: PolyMatrix,
    /// For a nullspace, the rank of its matrix.
    pub rank: Option<usize>,
    /// For a nullspace, the degree of each vector.
    pub degrees: Option<Vec<usize>>,
    /// For a nullspace, whether it is certified to be minimal.
    pub minimal: Option<bool>,
    /// For a nullspace, the method that ran.
    pub method: Option<Method>,
    /// For a rank profile, its indices.
    pub profile: Option<Vec<usize>>,
    /// For a matrix of fractions, the coefficients of the common denominator.
    pub denominator: Option<Vec<u64>>,
    /// For a sequence that was [read by its terms](super::ReadOptions::term_shape), their number. No file keeps it.
    pub terms: Option<usize>,
}

impl From<PolyMatrix> for Document {
    fn from(matrix: PolyMatrix) -> Self {
        Self {
            matrix,
            rank: None,
            degrees: None,
            minimal: None,
            method: None,
            profile: None,
            denominator: None,
            terms: None,
        }
    }
}

impl From<Nullspace> for Document {
    fn from(nullspace: Nullspace) -> Self {
        Self {
            rank: nullspace.rank(),
            degrees: Some(nullspace.degrees().to_vec()),
            minimal: Some(nullspace.is_minimal()),
            method: Some(nullspace.method()),
            ..nullspace.basis().clone().into()
        }
    }
}

impl From<RationalMatrix> for Document {
    fn from(matrix: RationalMatrix) -> Self {
        Self { denominator: Some(matrix.denominator.at(0, 0).to_words().into_owned()), ..matrix.numerators.into() }
    }
}
