//! Whether a maximal minor keeps its degree modulo a prime. Then so does each common factor of those minors, and the gcd over Q has
//! no higher degree than the one modulo that prime.

use super::matrix::QMatrix;
use super::{determinant, primes};
use crate::domain::interface::Engine;
use crate::{Field, Result};

/// Whether the leading matrix of the rows, or that of the columns, shows a minor of this size which keeps its degree
/// modulo a prime. That divides no denominator.
pub(super) fn shows_in_leading_matrix(engine: Engine, m: &QMatrix, field: Field, size: usize) -> Result<bool> {
    for is_transposed in [false, true] {
        if primes::context(engine).rank(&m.transposed_if(is_transposed)?.leading_matrix(None)?.reduce(field)?)? >= size
        {
            return Ok(true);
        }
    }
    Ok(false)
}

/// One minor of a matrix that has the size of its rank, and is not zero. It is computed once it is needed.
#[derive(Default)]
pub(super) struct MaximalMinor(Option<QMatrix>);

impl MaximalMinor {
    /// The prime keeps the rank of m, and divides no denominator. For a regular matrix, the minor is its determinant.
    pub fn get(&mut self, engine: Engine, m: &QMatrix, field: Field, rank: usize) -> Result<&QMatrix> {
        if self.0.is_none() {
            let (context, mut square) = (primes::context(engine), m.clone());
            for _side in 0..2 {
                if square.rows() > rank {
                    square = square.select_rows(&context.row_rank_profile(&square.reduce(field)?)?)?;
                }
                square = square.transpose()?;
            }
            self.0 = Some(determinant::det(engine, &square)?);
        }
        Ok(self.0.as_ref().expect("it has just been computed"))
    }

    pub fn keeps_its_degree(&mut self, engine: Engine, m: &QMatrix, field: Field, rank: usize) -> Result<bool> {
        let minor = self.get(engine, m, field, rank)?;
        Ok(minor.image(field)?.is_some_and(|image| image.len() == minor.at(0, 0).len()))
    }
}
