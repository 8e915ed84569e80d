//! A matrix that is a left factor first and a right factor later, and is transformed only once.
//!
//! That is what happens to the first half of a basis: it gives the residual, and then multiplies the basis
//! of that residual. Both products run transposed, so that its values are only read by the first, and
//! overwritten by the second. The second needs no more points and primes, and takes the first of each.

use polmat_kernels::memory_available;

use super::evaluate::{self, Evaluator, Grid};
use super::even;
use crate::domain::interface::Window;
use crate::domain::uneven::{is_plain, tight_problem_of};
use crate::domain::word::engine::WordEngine;
use crate::domain::word::plan::{self, Plan, ProductMethod, Scheme};
use crate::runtime::trace;
use crate::{PolyMatrix, Result};

/// The values of the transpose of a matrix.
pub(crate) struct Kept {
    scheme: Scheme,
    grid: Grid,
}

/// A window of a·b. It keeps the values of `a`, if that pays.
pub(crate) fn keeping(
    engine: WordEngine,
    a: &PolyMatrix,
    b: &PolyMatrix,
    window: Window,
    kept: &mut Option<Kept>,
) -> Result<PolyMatrix> {
    let _section = trace::section("product: planning and cutting");
    let (arithmetic, problem) = (engine.arithmetic(), tight_problem_of(a, b, window));
    let problem = problem.filter(|problem| problem.lens.left == a.len() && is_plain(a, b, problem));
    match problem.and_then(|problem| Some((problem, plan::keeping_scheme(arithmetic, problem)?))) {
        // Under a tight limit, products must be free to work in tiles.
        Some((problem, scheme))
            if memory_available() / 64 > scheme.grid_words(arithmetic, a.rows() * a.cols()) + b.size() =>
        {
            let (output, grid) = evaluate::keeping_left(engine, &Evaluator::new(engine, problem, scheme)?, a, b)?;
            *kept = Some(Kept { scheme, grid });
            even::finish(engine, a, b, output)
        }
        _ => even::windowed(engine, a, b, window),
    }
}

/// c·a, with what [`keeping`] has kept of `a`.
pub(crate) fn reusing(engine: WordEngine, c: &PolyMatrix, a: &PolyMatrix, kept: Option<Kept>) -> Result<PolyMatrix> {
    let _section = trace::section("product: planning and cutting");
    let arithmetic = engine.arithmetic();
    if let Some(kept) = kept
        && let Some(problem) = tight_problem_of(c, a, Window::ALL)
        && c.rows() <= a.rows()
        && is_plain(c, a, &problem)
        && let Some(Plan { method: ProductMethod::Evaluate(scheme), nanoseconds, .. }) =
            plan::reusing_plan(arithmetic, problem, &kept.scheme)
        && nanoseconds < plan::best(arithmetic, problem).nanoseconds
    {
        let output = evaluate::reusing_right(engine, &Evaluator::new(engine, problem, scheme)?, c, kept.grid)?;
        return even::finish(engine, c, a, output);
    }
    even::windowed(engine, c, a, Window::ALL)
}
