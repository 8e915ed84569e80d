//! How a product of uneven matrices is cut into even ones. Costs are in multiply-adds.

use polmat_kernels::{Dims, Factors};

use crate::domain::interface::Window;
use crate::domain::problem::Problem;

/// A transform costs about this many multiply-adds for each entry and point.
pub(super) const TRANSFORM: f64 = 40.0;

/// Setting up one more product, in multiply-adds.
pub(super) const OVERHEAD: f64 = 30_000.0;
/// What the pass over the parts of a result makes of its cost.
const CUTTING: f64 = 1.15;

/// How the rows of the left factor and the columns of the right one are cut.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cuts {
    /// The length of a chunk.
    pub steps: Factors<usize>,
    pub cost: f64,
}

/// Chunk lengths worth trying, each with the number of chunks that it makes.
fn ladder(lens: &[usize]) -> Vec<(usize, f64)> {
    let mut sorted: Vec<usize> = lens.iter().copied().filter(|&len| len > 0).collect();
    sorted.sort_unstable();
    let halves = std::iter::successors(sorted.last().copied(), |&step| (step > 4).then(|| step.div_ceil(2)));
    let quantiles = [2, 3].into_iter().filter_map(|quarter| sorted.get(sorted.len() * quarter / 4).copied());
    halves
        .chain(quantiles)
        .map(|step| (step, sorted.iter().map(|len| len.div_ceil(step)).sum::<usize>() as f64))
        .collect()
}

/// For the lengths of the rows on the left and of the columns on the right.
pub(crate) fn best_cuts(lens: &Factors<Vec<usize>>, terms: usize, window: Window) -> Cuts {
    let (left, right, k) = (ladder(&lens.left), ladder(&lens.right), terms as f64);
    let mut best = Cuts { steps: Factors::new(1, 1), cost: 0.0 };
    let (Some(&(la, _)), Some(&(lb, _))) = (left.first(), right.first()) else { return best };
    let Some(whole) = Problem::new(Dims::new(1, 1, 1), Factors::new(la, lb), window) else { return best };
    best.cost = f64::INFINITY;
    for &(alpha, m) in &left {
        for &(beta, n) in &right {
            let uncut = (alpha, beta) == (la, lb);
            let points =
                if uncut { whole.frames().map(|frame| frame.points).min().unwrap_or(0) } else { alpha + beta - 1 };
            // Cutting pays for a pass over the result, and for the work of each entry.
            let (transform, entry) = if uncut { (TRANSFORM, 0.0) } else { (CUTTING * TRANSFORM, 4.0 * TRANSFORM) };
            let entries = m * k + k * n + m * n;
            let cost = points as f64 * (m * k * n + transform * entries)
                + (entry + 2.0 * TRANSFORM) * entries
                + if uncut { 0.0 } else { OVERHEAD };
            if cost < best.cost {
                best = Cuts { steps: Factors::new(alpha, beta), cost };
            }
        }
    }
    best
}

/// Whether two products, whose sum is the whole one, cost less than it.
pub(crate) fn pays_to_split(whole: Cuts, first: Cuts, second: Cuts) -> bool {
    CUTTING * ((first.cost + OVERHEAD) + (second.cost + OVERHEAD)) < whole.cost
}

/// Whether a product is so small that no way to cut it can pay.
pub(crate) fn is_tiny(problem: &Problem) -> bool {
    let (dims, points) = (problem.dims, problem.trimmed().lens.sum() as f64);
    let transforms = TRANSFORM * (dims.entries().sum() + dims.results()) as f64;
    points * (dims.results() as f64 * dims.terms as f64 + transforms) < 2.0 * OVERHEAD
}

/// Whether cutting pays even for even operands: mostly when the short one is the larger matrix.
pub(crate) fn is_lopsided(problem: &Problem) -> bool {
    let (Dims { rows, cols, .. }, lens) = (problem.dims, problem.trimmed().lens);
    (lens.right > 4 * lens.left && rows > cols)
        || (lens.left > 4 * lens.right && cols > rows)
        || lens.most() > 32 * lens.least()
}

/// Whether a product is large enough to look at the pattern of its entries.
pub(crate) fn is_large(cuts: Cuts) -> bool {
    cuts.cost > 16.0 * OVERHEAD
}

/// Whether one coefficient of a product costs far more than a look at the length of each entry of its factors.
pub(crate) fn pays_to_find_length(problem: &Problem) -> bool {
    problem.dims.least() >= 8 && problem.window.end == problem.product_len
}
