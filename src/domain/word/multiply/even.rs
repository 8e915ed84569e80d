//! Products in which all entries of an operand are treated as equally long.

use super::direct;
use super::evaluate::{self, Evaluator, Interpolated};
use crate::domain::interface::Window;
use crate::domain::uneven::{self, problem_of, tight_problem_of};
use crate::domain::word::engine::WordEngine;
use crate::domain::word::plan::{self, Plan, ProductMethod};
use crate::runtime::limits::packed;
use crate::{PolyMatrix, Result};

/// A window of any product. Tiny ones are done at once, and the others are made even first.
pub(crate) fn windowed(engine: WordEngine, a: &PolyMatrix, b: &PolyMatrix, window: Window) -> Result<PolyMatrix> {
    match problem_of(a, b, window).and_then(|problem| plan::immediate(engine.arithmetic(), problem)) {
        Some(plan) => execute(engine, &plan, a, b),
        None => uneven::product(engine.erased(), a, b, window),
    }
}

/// A window of a·b, by the plan of least estimated time.
pub(crate) fn multiply(engine: WordEngine, a: &PolyMatrix, b: &PolyMatrix, window: Window) -> Result<PolyMatrix> {
    match tight_problem_of(a, b, window) {
        Some(problem) => execute(engine, &plan::best(engine.arithmetic(), problem), a, b),
        None => PolyMatrix::zero(engine.field(), a.rows(), b.cols()),
    }
}

pub(crate) fn execute(engine: WordEngine, plan: &Plan, a: &PolyMatrix, b: &PolyMatrix) -> Result<PolyMatrix> {
    match plan.method {
        ProductMethod::Schoolbook => direct::schoolbook(engine, a, b, &plan.problem),
        ProductMethod::Convolution => {
            let mut out = packed(engine.field().width(), [a.rows(), b.cols(), plan.problem.len()])?;
            direct::convolution(engine, a.borrowed(), b.borrowed(), &plan.problem, out.all_mut())?;
            PolyMatrix::from_padded(engine.field(), [a.rows(), b.cols()], plan.problem.len(), out)
        }
        ProductMethod::Unrolled { transposed: false } => direct::unrolled(engine, a, b, plan.problem.window),
        ProductMethod::Unrolled { transposed: true } => {
            direct::unrolled(engine, &b.transpose()?, &a.transpose()?, plan.problem.window)?.transpose()
        }
        ProductMethod::Evaluate(scheme) => {
            let evaluator = Evaluator::new(engine, plan.problem, scheme)?;
            finish(engine, a, b, evaluate::product(engine, &evaluator, a, b, None)?)
        }
    }
}

/// The matrix that a product by evaluation has written. What has wrapped around there is a small product of its own.
pub(super) fn finish(
    engine: WordEngine,
    a: &PolyMatrix,
    b: &PolyMatrix,
    mut output: Interpolated,
) -> Result<PolyMatrix> {
    if let Some(window) = output.wrapped {
        output.unwrap(&multiply(engine.unreported(), a, b, window)?);
    }
    output.into_matrix(engine.field())
}
