//! Products of polynomial matrices, which may keep the values of a factor or use those that were kept.

use std::any::Any;

use polmat_kernels::{Dims, Factors, Side, memory_available};

use super::additive::{Evaluator, Grid};
use super::domain::{BinaryDomain, BinaryEngine};
use super::plan::{self, Method};
use super::{bits, karatsuba};
use crate::domain::interface::{Engine, FixedFactor, Window};
use crate::domain::problem::Problem;
use crate::domain::uneven::{self, is_plain, problem_of, tight_problem_of};
use crate::{PolyMatrix, Result};

/// The most words of the values of a left factor that are kept for a later product.
const KEPT_WORDS: usize = 2 << 20;

pub(crate) fn execute(
    engine: BinaryEngine,
    problem: &Problem,
    (method, nanoseconds): (Method, f64),
    factors: [&PolyMatrix; 2],
) -> Result<PolyMatrix> {
    match method {
        Method::Karatsuba(layout, method) => karatsuba::product(engine, &layout, method, nanoseconds, factors),
        Method::Additive(layout) => {
            Evaluator::new(layout).product(engine, factors, Factors::new(None, None), nanoseconds)
        }
        Method::Unrolled => bits::unrolled::product(engine, problem, factors),
    }
}

/// A window of any product.
pub(super) fn windowed(
    erased: Engine,
    domain: &BinaryDomain,
    [a, b]: [&PolyMatrix; 2],
    window: Window,
) -> Result<PolyMatrix> {
    let (engine, problem) = (erased.over(domain), problem_of(a, b, window));
    if domain.modulus().is_none() && problem.is_some() && a.len() == 1 && b.len() == 1 {
        return bits::constant::product(engine, a, b);
    }
    if domain.modulus().is_none() && problem.is_some() && bits::tiny::takes(a, b) {
        return bits::tiny::product(domain, [a, b], window);
    }
    match problem.and_then(|problem| Some((problem, plan::immediate(domain, &problem)?))) {
        Some((problem, plan)) => execute(engine, &problem, plan, [a, b]),
        None => uneven::product(erased, a, b, window),
    }
}

/// A window of a·b, by the method of least estimated time.
pub(super) fn even(engine: BinaryEngine, [a, b]: [&PolyMatrix; 2], window: Window) -> Result<PolyMatrix> {
    match tight_problem_of(a, b, window) {
        Some(problem) => execute(engine, &problem, plan::best(engine.domain(), &problem), [a, b]),
        None => PolyMatrix::zero_over(&engine.domain().field, a.rows(), b.cols()),
    }
}

fn whole(m: &PolyMatrix) -> [std::ops::Range<usize>; 2] {
    [0..m.rows(), 0..m.cols()]
}

/// A window of a·b and the values of all of `a`, if the additive FFT is the best method and those are few.
pub(super) fn keeping(
    engine: BinaryEngine,
    [a, b]: [&PolyMatrix; 2],
    window: Window,
) -> Result<Option<(PolyMatrix, Grid)>> {
    let problem =
        tight_problem_of(a, b, window).filter(|problem| problem.lens.left == a.len() && is_plain(a, b, problem));
    let Some((Method::Additive(layout), nanoseconds)) = problem.map(|problem| plan::best(engine.domain(), &problem))
    else {
        return Ok(None);
    };
    if !layout.starts_at_zero() || layout.points() * a.rows() * a.cols() > KEPT_WORDS.min(memory_available() / 64) {
        return Ok(None);
    }
    let evaluator = Evaluator::new(layout);
    let grid = evaluator.values(engine, Side::Left, a, whole(a), true)?;
    Ok(Some((evaluator.product(engine, [a, b], Factors::new(Some(&grid), None), nanoseconds)?, grid)))
}

/// c·a from the values that [`keeping`] has given, if they suffice and that pays.
pub(super) fn reusing(engine: BinaryEngine, [c, a]: [&PolyMatrix; 2], grid: Grid) -> Result<Option<PolyMatrix>> {
    let (domain, problem) = (engine.domain(), tight_problem_of(c, a, Window::ALL));
    let Some(problem) = problem.filter(|problem| is_plain(c, a, problem)) else { return Ok(None) };
    let layout = plan::additive_layout(domain, &problem);
    let nanoseconds =
        plan::additive_time(domain, &problem, &layout) - plan::transforms(domain, a.rows() * a.cols(), layout.points());
    let pays = layout.points() <= grid.points && nanoseconds < plan::best(domain, &problem).1;
    pays.then(|| Evaluator::new(layout).product(engine, [c, a], Factors::new(None, Some(&grid)), nanoseconds))
        .transpose()
}

/// A right factor with its values.
pub(super) struct TransformedFactor {
    matrix: PolyMatrix,
    evaluator: Evaluator,
    grid: Grid,
    /// For each row on the left.
    nanoseconds: f64,
}

impl TransformedFactor {
    /// `None` unless the additive FFT is the best method for left factors of about `[rows, len]` rows and coefficients.
    pub fn new(
        engine: BinaryEngine,
        matrix: &PolyMatrix,
        [rows, len]: [usize; 2],
        window: Window,
    ) -> Result<Option<Self>> {
        let dims = Dims::new(rows.max(1), matrix.rows(), matrix.cols());
        let plan = Problem::new(dims, Factors::new(len, matrix.len()), window)
            .map(|problem| plan::best(engine.domain(), &problem));
        let Some((Method::Additive(layout), nanoseconds)) = plan else { return Ok(None) };
        let evaluator = Evaluator::new(layout);
        let grid = evaluator.values(engine, Side::Right, matrix, whole(matrix), true)?;
        Ok(Some(Self { matrix: matrix.clone(), evaluator, grid, nanoseconds: nanoseconds / dims.rows as f64 }))
    }
}

impl FixedFactor for TransformedFactor {
    fn times(&self, engine: Engine, left: &PolyMatrix) -> Result<PolyMatrix> {
        let domain: &dyn Any = engine.domain();
        let domain =
            domain.downcast_ref::<BinaryDomain>().expect("a factor is used in the domain that has prepared it");
        if left.is_zero() {
            return PolyMatrix::zero_over(&domain.field, left.rows(), self.matrix.cols());
        }
        let (known, nanoseconds) = (Factors::new(None, Some(&self.grid)), self.nanoseconds * left.rows() as f64);
        self.evaluator.product(engine.over(domain), [left, &self.matrix], known, nanoseconds)
    }
}
