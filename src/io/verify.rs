//! Checking a basis together with what its file says of it.
//!
//! The checkers ask for a minimal basis in any case, which covers the key `minimal`: when false, it claims nothing.

use super::Document;
use crate::{BasisOptions, Context, Defect, NullspaceOptions, PolyMatrix, Result, Verdict};

impl Document {
    /// [`Context::verify_nullspace`] of this matrix as a basis for `m`, and then a check of the keys that it has.
    pub fn verify_nullspace(&self, context: &Context, m: &PolyMatrix, options: &NullspaceOptions) -> Result<Verdict> {
        if let Err(defect) = context.verify_nullspace(m, &self.matrix, options)? {
            return Ok(Err(defect));
        }
        let vectors = options.orient(&self.matrix)?;
        self.verify_keys(&vectors, || Ok(vectors.cols() - vectors.rows()))
    }

    /// Runs [`Context::verify_approximant_basis`] on the matrix of this document, and checks the keys that it states.
    pub fn verify_approximant_basis(
        &self,
        context: &Context,
        f: &PolyMatrix,
        orders: &[usize],
        options: &BasisOptions,
    ) -> Result<Verdict> {
        if let Err(defect) = context.verify_approximant_basis(f, orders, &self.matrix, options)? {
            return Ok(Err(defect));
        }
        self.verify_keys(&self.matrix, || context.rank(f))
    }

    /// Runs [`Context::verify_relation_basis`] on the matrix of this document, and checks the keys that it states.
    pub fn verify_relation_basis(
        &self,
        context: &Context,
        f: &PolyMatrix,
        modulus: &PolyMatrix,
        options: &BasisOptions,
    ) -> Result<Verdict> {
        if let Err(defect) = context.verify_relation_basis(f, modulus, &self.matrix, options)? {
            return Ok(Err(defect));
        }
        self.verify_keys(&self.matrix, || context.rank(f))
    }

    pub(crate) fn verify_keys(&self, vectors: &PolyMatrix, rank: impl FnOnce() -> Result<usize>) -> Result<Verdict> {
        if self.rank.is_some() && self.rank != Some(rank()?) {
            return Ok(Err(Defect::WrongRank));
        }
        let is_true = |degrees: &Vec<usize>| degrees.iter().copied().map(Some).eq(vectors.row_degrees());
        Ok(if self.degrees.as_ref().is_none_or(is_true) { Ok(()) } else { Err(Defect::WrongDegrees) })
    }
}
