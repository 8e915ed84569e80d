//! A nullspace by the method that was asked for, with what that has proved.

use super::options::{Method, NullspaceOptions};
use super::storjohann_villard::{self, Vectors};
use super::subproblem::ColumnRank;
use super::zhou_labahn_storjohann;
use crate::algorithms::placed::Placed;
use crate::algorithms::steps::Canonical;
use crate::algorithms::{normalize, probe};
use crate::domain::interface::Engine;
use crate::storage::poly_matrix::Shift;
use crate::{PolyMatrix, Result};

/// A nullspace basis, with what its computation has proved.
#[derive(Clone, Debug)]
pub struct Nullspace<M = PolyMatrix> {
    pub(crate) basis: M,
    pub(crate) rank: Option<usize>,
    pub(crate) degrees: Vec<usize>,
    pub(crate) minimal: bool,
    pub(crate) method: Method,
}

impl<M> Nullspace<M> {
    /// The nullspace of a matrix of so many rows that has this echelon basis, whose vectors have these degrees.
    pub(crate) fn of_echelon(basis: M, rows: usize, degrees: Vec<Option<usize>>) -> Self {
        let degrees: Vec<usize> = degrees.into_iter().flatten().collect();
        let minimal = degrees.len() == 1 || degrees.iter().all(|&degree| degree == 0);
        Self { basis, rank: Some(rows - degrees.len()), degrees, minimal, method: Method::Echelon }
    }

    /// Converts its basis to another type.
    #[cfg(feature = "rational")]
    pub(crate) fn map<N>(self, convert: impl Fn(M) -> N) -> Nullspace<N> {
        let Self { basis, rank, degrees, minimal, method } = self;
        Nullspace { basis: convert(basis), rank, degrees, minimal, method }
    }

    /// The vectors, as rows; as columns for the right nullspace.
    pub fn basis(&self) -> &M {
        &self.basis
    }

    /// The certified rank of the matrix. Only [`NullspaceOptions::max_degree`] can leave it unknown.
    pub fn rank(&self) -> Option<usize> {
        self.rank
    }

    /// The degree of each vector, without the shift.
    pub fn degrees(&self) -> &[usize] {
        &self.degrees
    }

    /// Whether the basis is certified to be minimal.
    pub fn is_minimal(&self) -> bool {
        self.minimal
    }

    /// The method that ran, which is never [`Method::Auto`].
    pub fn method(&self) -> Method {
        self.method
    }
}

pub(crate) fn certified(
    engine: Engine,
    m: &PolyMatrix,
    shift: &[Shift],
    options: &NullspaceOptions,
) -> Result<Nullspace> {
    let lifted = match options.method {
        Method::Lifting => storjohann_villard::nullspace(engine, m, options.max_degree, &mut engine.random())?,
        _ => None,
    };
    let kernel = match lifted {
        Some(Vectors { basis, rank, minimal }) => {
            let basis =
                if minimal { normalize::weak_popov_of_reduced(engine.unreported(), &basis, shift)? } else { basis };
            Nullspace { minimal, method: Method::Lifting, ..of_minimal(basis, rank) }
        }
        None => by_approximants(engine, m.clone(), shift, options)?,
    };
    Ok(Nullspace { basis: options.orient(&kernel.basis.compact()?)?, ..kernel })
}

/// The nullspace by the deterministic method, as rows.
pub(crate) fn by_approximants<M: Placed>(
    engine: Engine,
    m: M,
    shift: &[Shift],
    options: &NullspaceOptions,
) -> Result<Nullspace<M>> {
    let limit = options.max_degree.map(|d| d as Shift);
    let seen_rank = limit.map(|_| probe::rank_profile(engine, &m)).transpose()?.map(|profile| profile.rank());
    let basis = if options.basis.popov {
        let weak =
            zhou_labahn_storjohann::minimal_of(engine.step(Canonical::Basis), m, shift, limit, ColumnRank::Untested)?;
        normalize::popov_of_weak(engine.step(Canonical::Popov), &weak, shift)?
    } else {
        zhou_labahn_storjohann::minimal_of(engine, m, shift, limit, ColumnRank::Untested)?
    };
    let rank = seen_rank.unwrap_or(basis.cols() - basis.rows());
    Ok(of_minimal(basis, rank))
}

/// A lower bound on the rank is the rank if the vectors make it up to their length.
fn of_minimal<M: Placed>(basis: M, least_rank: usize) -> Nullspace<M> {
    let rank = (least_rank + basis.rows() == basis.cols()).then_some(least_rank);
    let degrees = basis.outline().row_degrees().into_iter().flatten().collect();
    Nullspace { basis, rank, degrees, minimal: true, method: Method::Approximant }
}
