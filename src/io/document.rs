//! A matrix with the keys of a result.

use crate::algorithms::solve::RationalMatrix;
use crate::{Equation, EquationKeys, Method, Nullspace, PolyMatrix};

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
    /// For a reduced row echelon form, the columns of its pivots.
    pub pivots: Option<Vec<usize>>,
    /// For the structure of a matrix, its left Kronecker indices.
    pub left_indices: Option<Vec<usize>>,
    /// For the structure of a matrix, its right Kronecker indices.
    pub right_indices: Option<Vec<usize>>,
    /// For the structure of a matrix, its orders at infinity.
    pub infinite: Option<Vec<usize>>,
    /// For a matrix of fractions, the coefficients of the common denominator.
    pub denominator: Option<Vec<u64>>,
    /// For a sequence that was [read by its terms](super::ReadOptions::term_shape), their number. No file keeps it.
    pub terms: Option<usize>,
    /// For a guessed equation, what its row means.
    pub equation: Option<EquationKeys>,
    pub(crate) variable: SourceVariable,
}

/// The name of the variable in the text that a document comes from. It does not count when documents are compared.
#[derive(Clone, Debug, Default, Eq)]
pub(crate) struct SourceVariable(pub Option<String>);

impl PartialEq for SourceVariable {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Document {
    /// The keys of an echelon form and of a structure, with their names.
    pub(super) fn form_keys(&self) -> [(&'static str, &Option<Vec<usize>>); 4] {
        let Self { pivots, left_indices, right_indices, infinite, .. } = self;
        [("pivots", pivots), ("left_indices", left_indices), ("right_indices", right_indices), ("infinite", infinite)]
    }

    /// Sets those keys to the lists that a file has under their names. Earlier releases ignored these names, so a file may use them
    /// for something else. So anything but a list is ignored, and those of a structure count only together.
    pub(super) fn read_form_keys(&mut self, list: impl Fn(&str) -> Option<Vec<usize>>) {
        self.pivots = list("pivots");
        if let lists @ [Some(_), Some(_), Some(_)] = ["left_indices", "right_indices", "infinite"].map(list) {
            [self.left_indices, self.right_indices, self.infinite] = lists;
        }
    }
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
            pivots: None,
            left_indices: None,
            right_indices: None,
            infinite: None,
            denominator: None,
            terms: None,
            equation: None,
            variable: SourceVariable::default(),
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

impl From<Equation> for Document {
    fn from(Equation { row, keys }: Equation) -> Self {
        Self { equation: Some(keys), ..row.into() }
    }
}
