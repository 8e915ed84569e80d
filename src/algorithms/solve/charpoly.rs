//! The characteristic polynomial of a constant matrix A, as the determinant of small polynomial matrices.
//!
//! Take b random vectors V, and multiply them by A again and again. Each of these Krylov vectors is q(A) applied to V, for
//! a row q of b polynomials, and each that depends on the earlier ones gives a relation q. Once all b chains have ended,
//! they span an invariant subspace, and the relations are a reduced b×b matrix whose determinant is the characteristic
//! polynomial there. New vectors then go on modulo that subspace. Randomness only keeps the chains evenly long.

use super::determinant;
use crate::Result;
use crate::algorithms::thresholds::krylov_chains;
use crate::algorithms::univariate;
use crate::domain::constant::KrylovSpace;
use crate::domain::interface::Engine;
use crate::runtime::progress::steps;
use crate::storage::matrix::Matrix;
use crate::storage::poly_matrix::Poly;

steps! {
    Charpoly { Krylov: 90, Determinants: 10 }
}

/// det(x·I − a), for a square matrix.
pub(crate) fn charpoly(engine: Engine, a: &Matrix) -> Result<Poly> {
    by_chains(engine, a, krylov_chains(a.rows))
}

pub(super) fn by_chains(engine: Engine, a: &Matrix, chains: usize) -> Result<Poly> {
    let (mut space, mut random, mut factors) = (KrylovSpace::new(engine, a.rows, chains)?, engine.random(), Vec::new());
    while space.rank() < a.rows {
        let start = space.new_vectors(engine, chains, &mut random)?;
        let relations = space.close(engine.step(Charpoly::Krylov), a, start)?;
        factors.push(determinant::det(engine.unreported(), &relations)?);
    }
    univariate::product(engine.step(Charpoly::Determinants), &factors)?.monic()
}
