//! Operands whose transform is kept for many products.

use polmat_kernels::{Dims, Factors};

use super::evaluate::{self, Evaluator, Grid};
use super::even;
use crate::domain::interface::Window;
use crate::domain::word::engine::WordEngine;
use crate::domain::word::plan::{self, Plan, Problem, ProductMethod};
use crate::{PolyMatrix, Result};

/// A right operand, transformed for a window of its products with entries of a bounded length.
pub(crate) struct TransformedFactor {
    matrix: PolyMatrix,
    window: Window,
    /// Absent where a direct method is faster.
    transformed: Option<(Evaluator, Grid)>,
}

impl TransformedFactor {
    /// Prepares for left operands of about `rows` rows, with entries of at most `len` coefficients.
    pub fn new(engine: WordEngine, matrix: &PolyMatrix, rows: usize, len: usize, window: Window) -> Result<Self> {
        let problem =
            Problem::new(Dims::new(rows.max(1), matrix.rows(), matrix.cols()), Factors::new(len, matrix.len()), window);
        let transformed = match problem.map(|problem| plan::best_fixed(engine.arithmetic(), problem)) {
            Some(plan @ Plan { method: ProductMethod::Evaluate(scheme), .. }) => {
                let evaluator = Evaluator::new(engine, plan.problem, scheme)?;
                let grid = evaluate::transform_right(engine, &evaluator, matrix)?;
                Some((evaluator, grid))
            }
            _ => None,
        };
        Ok(Self { matrix: matrix.clone(), window, transformed })
    }

    /// The window of `left` times the matrix.
    pub fn times(&self, engine: WordEngine, left: &PolyMatrix) -> Result<PolyMatrix> {
        match &self.transformed {
            Some((evaluator, grid)) if !left.is_zero() => even::finish(
                engine,
                left,
                &self.matrix,
                evaluate::product(engine, evaluator, left, &self.matrix, Some(grid))?,
            ),
            _ => even::windowed(engine, left, &self.matrix, self.window),
        }
    }
}
