//! The phases of a product by evaluation, in their order, for each tile.

use polmat_kernels::{CoefficientsMut, Dims, Preparation, Side};

use super::evaluator::Evaluator;
use super::forward::Forward;
use super::grid::Grid;
use super::inverse;
use super::operand::Operand;
use super::output::Interpolated;
use super::pointwise;
use super::tiling::{Budget, Tiling, grid_budget};
use crate::domain::word::engine::WordEngine;
use crate::domain::word::plan;
use crate::storage::poly_matrix::Entries;
use crate::{PolyMatrix, Result};

/// The right operand of a tile.
#[derive(Clone, Copy)]
enum Right<'a> {
    /// Still to be transformed, a few primes at a time.
    Matrix(&'a Operand<'a>),
    /// For all primes.
    Values(&'a Grid),
}

/// The window of a·b. `kept` is from [`transform_right`].
pub(crate) fn product(
    engine: WordEngine,
    evaluator: &Evaluator,
    a: &PolyMatrix,
    b: &PolyMatrix,
    kept: Option<&Grid>,
) -> Result<Interpolated> {
    let words = |coefficients: usize| engine.field().width().words(coefficients);
    let budget = grid_budget(words(a.size() + b.size()), words(a.rows() * b.cols() * evaluator.problem.len()));
    product_within(engine, evaluator, a, b, kept, budget)
}

/// [`product`], with grids of about `budget` words at most.
pub(crate) fn product_within(
    engine: WordEngine,
    evaluator: &Evaluator,
    a: &PolyMatrix,
    b: &PolyMatrix,
    kept: Option<&Grid>,
    budget: usize,
) -> Result<Interpolated> {
    let (first, second) = if evaluator.scheme.transposed { (b, a) } else { (a, b) };
    let (left, right) = (evaluator.operand(first, Side::Left), evaluator.operand(second, Side::Right));
    let whole = Dims::new(left.rows.len(), left.cols.len(), right.cols.len());
    let tiling = choose_tiling(evaluator, whole, kept.is_some(), budget);
    let mut output = Interpolated::new(engine.field(), evaluator, tiling)?;
    for (cols, band) in output.bands() {
        let (engine, width) = (engine.items(cols.clone(), whole.cols), cols.len());
        let right = Operand { cols, ..right.clone() };
        // Several tiles share the values of their band.
        let shared =
            (kept.is_none() && tiling.height < whole.rows).then(|| transform(engine, evaluator, &right)).transpose()?;
        let right = match kept.or(shared.as_ref()) {
            Some(grid) => Right::Values(grid),
            None => Right::Matrix(&right),
        };
        for (rows, out) in tiling.tiles().zip(band.chunks(tiling.height * width * evaluator.problem.len())) {
            let (engine, dims) = (engine.items(rows.clone(), whole.rows), Dims::new(rows.len(), whole.terms, width));
            let grid = result_grid(evaluator, dims)?;
            tile(engine, evaluator, dims, grid, Some(&Operand { rows, ..left.clone() }), right, out)?;
        }
    }
    Ok(output)
}

/// The whole transform of a right operand, for many products. The scheme is not transposed.
pub(crate) fn transform_right(engine: WordEngine, evaluator: &Evaluator, b: &PolyMatrix) -> Result<Grid> {
    let operand = evaluator.operand(b, Side::Right);
    let mut grid = transform(engine, evaluator, &operand)?;
    let (Evaluator { problem, scheme, kernel, .. }, stride) = (evaluator, grid.layout().stride);
    if let Some(words) = plan::kept_panel_words(kernel, scheme.points, problem.dims) {
        let mut packed = grid.for_panels(scheme.primes, words)?;
        let packed_stride = packed.layout().stride;
        for (prime, (transform, panels)) in evaluator.transforms.iter().zip(packed.whole().primes()).enumerate() {
            engine.check()?;
            for (row, panels) in panels.chunks_exact_mut(packed_stride).enumerate() {
                transform.pack(problem.dims, grid.rows_from(prime, row), panels);
            }
        }
        return Ok(packed);
    }
    grid.preparation = Preparation::Completed;
    for (transform, words) in evaluator.transforms.iter().zip(grid.whole().primes()) {
        for (index, row) in words.chunks_exact_mut(stride).enumerate() {
            transform.complete(row, index, operand.entries());
        }
    }
    Ok(grid)
}

/// The window of a·b in one tile, and the values of the transpose of a. The scheme is transposed.
pub(crate) fn keeping_left(
    engine: WordEngine,
    evaluator: &Evaluator,
    a: &PolyMatrix,
    b: &PolyMatrix,
) -> Result<(Interpolated, Grid)> {
    let kept = transform(engine, evaluator, &evaluator.operand(a, Side::Right))?;
    let (grid, right) = (result_grid(evaluator, evaluator.problem.dims)?, Right::Values(&kept));
    Ok((one_tile(engine, evaluator, grid, Some(&evaluator.operand(b, Side::Left)), right)?, kept))
}

/// The product a·b in one tile, from the values of the transpose of b, which have room for it. The scheme is
/// transposed.
pub(crate) fn reusing_right(
    engine: WordEngine,
    evaluator: &Evaluator,
    a: &PolyMatrix,
    kept: Grid,
) -> Result<Interpolated> {
    one_tile(engine, evaluator, kept, None, Right::Matrix(&evaluator.operand(a, Side::Right)))
}

/// The product of two single polynomials. If the scheme wraps around, the last coefficients are not yet in place.
pub(crate) fn single_product(
    engine: WordEngine,
    evaluator: &Evaluator,
    a: Entries,
    b: Entries,
    out: CoefficientsMut,
) -> Result<()> {
    let (first, second) = if evaluator.scheme.transposed { (b, a) } else { (a, b) };
    let (left, right) = (evaluator.part(first, Side::Left), evaluator.part(second, Side::Right));
    let dims = evaluator.problem.dims;
    tile(engine, evaluator, dims, result_grid(evaluator, dims)?, Some(&left), Right::Matrix(&right), out)
}

/// The values of a right operand for all primes.
fn transform(engine: WordEngine, evaluator: &Evaluator, operand: &Operand) -> Result<Grid> {
    let mut grid = evaluator.grid(evaluator.scheme.primes, operand.entries())?;
    Forward { evaluator, operand, side: Side::Right, transforms: &evaluator.transforms }
        .run(engine, &mut grid.whole())?;
    Ok(grid)
}

/// Room for the values of a left operand, and then for those of the result.
fn result_grid(evaluator: &Evaluator, dims: Dims) -> Result<Grid> {
    evaluator.grid(evaluator.scheme.primes, dims.entries().left.max(dims.results()))
}

/// The tiles whose grids take about this many words at most.
fn choose_tiling(evaluator: &Evaluator, dims: Dims, right_kept: bool, words: usize) -> Tiling {
    let Evaluator { scheme, phases, slots, .. } = evaluator;
    let entries = words / (scheme.primes * scheme.rows * slots.words) * slots.entries;
    Tiling::new(dims, Budget { entries, right_share: phases.group as f64 / scheme.primes as f64, right_kept })
}

fn one_tile(
    engine: WordEngine,
    evaluator: &Evaluator,
    grid: Grid,
    left: Option<&Operand>,
    right: Right,
) -> Result<Interpolated> {
    let dims = evaluator.problem.dims;
    let mut output = Interpolated::new(engine.field(), evaluator, Tiling::whole(dims.rows, dims.cols))?;
    tile(engine, evaluator, dims, grid, left, right, output.whole())?;
    Ok(output)
}

/// The three phases. `grid` has the values of the left operand, if that is not given.
fn tile(
    engine: WordEngine,
    evaluator: &Evaluator,
    dims: Dims,
    mut grid: Grid,
    left: Option<&Operand>,
    right: Right,
    out: CoefficientsMut,
) -> Result<()> {
    let (primes, mut room) = match right {
        Right::Matrix(right) => (evaluator.phases.group, evaluator.grid(evaluator.phases.group, right.entries())?),
        Right::Values(_) => (evaluator.scheme.primes, Grid::default()),
    };
    for (transforms, mut group) in evaluator.transforms.chunks(primes).zip(grid.groups(primes)) {
        let values = match right {
            Right::Matrix(operand) => {
                Forward { evaluator, operand, side: Side::Right, transforms }.run(engine, &mut room.whole())?;
                &room
            }
            Right::Values(values) => values,
        };
        if let Some(operand) = left {
            Forward { evaluator, operand, side: Side::Left, transforms }.run(engine, &mut group)?;
        }
        pointwise::multiply(engine, evaluator, transforms, dims, &mut group, values)?;
    }
    drop(room);
    inverse::interpolate(engine, evaluator, &grid, out)?;
    engine.report();
    Ok(())
}
