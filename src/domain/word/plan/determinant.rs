//! The choice of a method for the determinant.

use polmat_kernels::{Determinants, Dims, Factors, Kernel};

use super::constant::step_time;
use super::cost;
use super::product::{KEPT_PLANS, product_time};
use super::sharing::{product_span, shared_time, step_span};
use crate::domain::interface::{MINORS, Window};
use crate::domain::word::arithmetic::{Arithmetic, Cache, PlanKey};

/// The words of a block of points, which stays in the second-level cache, and the most points in it.
const BLOCK_WORDS: usize = 24 << 10;
const BLOCK_POINTS: usize = 128;
/// The values that one product with a chirp may give in any case, and else how many for each coefficient.
const BATCH_VALUES: usize = 1 << 18;
const BATCH_PER_COEFFICIENT: usize = 6;
/// A usual order of the iterative σ-basis.
const LEAF_ORDER: usize = 32;
/// The most rows for the expansion in one buffer.
const MOST_MINOR_ROWS: usize = 7;
/// The longest entries for Cramer's rule by evaluation, and the most unknowns with one right-hand side.
const CRAMER_LEN: usize = 256;
const CRAMER_ROWS: usize = 24;

#[derive(Clone, Copy, Debug)]
pub(crate) enum DeterminantMethod {
    /// Laplace expansion with the schoolbook product.
    Minors,
    Evaluate(DeterminantPlan),
    /// The method that serves any domain.
    General,
}

/// A determinant by evaluation.
#[derive(Clone, Copy, Debug)]
pub(crate) struct DeterminantPlan {
    /// An index into the field's own routes.
    pub route: usize,
    pub points: usize,
    /// Of points in a block.
    pub vectors: usize,
    /// Whether the entries are evaluated by a product with a chirp, and for how many points at a time.
    pub by_chirp: bool,
    pub batch: usize,
    /// With more points that need their own pivots, the general method is faster.
    pub tolerated_failures: usize,
    /// On one thread, and on those that it is planned for.
    pub nanoseconds: f64,
    pub shared_nanoseconds: f64,
}

/// By rows, length of the entries, degree and threads.
static METHODS: Cache<(PlanKey, [usize; 4]), (DeterminantMethod, f64)> = Cache::new(KEPT_PLANS);

/// For an n×n matrix whose entries have at most `len` coefficients. `degree` bounds that of the determinant.
///
/// `threads` tells how many would share work of so many nanoseconds. Many favour evaluation, whose points are independent.
pub(crate) fn determinant_method(
    arithmetic: &Arithmetic,
    n: usize,
    len: usize,
    degree: impl Fn() -> usize,
    threads: impl Fn(f64) -> usize,
) -> DeterminantMethod {
    if n <= MOST_MINOR_ROWS && cost::minors(arithmetic, n, len) < cost::SETUP {
        return DeterminantMethod::Minors;
    }
    let degree = degree();
    let (method, nanoseconds) = best(arithmetic, n, len, degree, 1);
    match threads(nanoseconds) {
        1 => method,
        threads => best(arithmetic, n, len, degree, threads).0,
    }
}

fn best(arithmetic: &Arithmetic, n: usize, len: usize, degree: usize, threads: usize) -> (DeterminantMethod, f64) {
    let key = (arithmetic.plan_key(2 * degree + len), [n, len, degree, threads]);
    METHODS.get(&key).unwrap_or_else(|| {
        let general = general_time(arithmetic, n, len, degree, threads);
        let minors = (n <= MOST_MINOR_ROWS).then(|| (DeterminantMethod::Minors, cost::minors(arithmetic, n, len)));
        let evaluations = evaluation_plans(arithmetic, n, len, degree, general, threads)
            .into_iter()
            .map(|plan| (DeterminantMethod::Evaluate(plan), plan.shared_nanoseconds));
        let all = [(DeterminantMethod::General, general)].into_iter().chain(minors).chain(evaluations);
        METHODS.keep(key, all.min_by(|a, b| a.1.total_cmp(&b.1)).expect("the general method is one"), 1)
    })
}

/// An expansion by fast products, or else a nullspace, a product, and a determinant of half the size.
fn general_time(arithmetic: &Arithmetic, n: usize, len: usize, degree: usize, threads: usize) -> f64 {
    // The general method follows the mean degree.
    let len = len.min(degree.div_ceil(n) + 1);
    let product = |dims, left, right| product_time(arithmetic, dims, Factors::new(left, right), Window::ALL);
    if n <= MINORS {
        let minors = |size: usize| (0..size).fold(1, |count, i| count * (n - i) / (i + 1));
        let expansion = |k| {
            let work = product(Dims::new(1, minors(k), minors(k + 1)), k * (len - 1) + 1, len);
            cost::SETUP + shared_time(work, product_span(minors(k + 1) as f64, work), threads)
        };
        return (1..n).map(expansion).sum();
    }
    let (half, levels) = (n.div_ceil(2), f64::from(len.ilog2()));
    let nullspace = (1.0 + levels) * product(Dims::new(n, n, half), len, len);
    // The σ-bases take 2·len orders, and their products have about the same span.
    let step = step_span([n, half], step_time(arithmetic, n, half, LEAF_ORDER * half));
    let span = nullspace.min(4.0 * len as f64 * step);
    6.0 * cost::SETUP + shared_time(nullspace, span, threads) + best(arithmetic, half, 2 * len - 1, degree, threads).1
}

/// The ways to evaluate, if the field has the points. Each gives up once it would take longer than `general`.
pub(crate) fn evaluation_plans(
    arithmetic: &Arithmetic,
    n: usize,
    len: usize,
    degree: usize,
    general: f64,
    threads: usize,
) -> Vec<DeterminantPlan> {
    let (p, points, mut plans) = (arithmetic.field.modulus(), degree + 1, Vec::new());
    if points as u64 >= p {
        return plans;
    }
    let batch = (BATCH_PER_COEFFICIENT * len).max(BATCH_VALUES / (n * n));
    let batch = points.div_ceil(points.div_ceil(batch));
    let interpolation = 2.0 * product_time(arithmetic, Dims::new(1, 1, 1), Factors::new(points, points), Window::ALL);
    let chirp = chirp_time(arithmetic, n * n, len, batch) * points as f64 / batch as f64;
    for (index, route) in arithmetic.own_routes().enumerate() {
        let (kernel, failure) = (&route.kernel, cost::determinant_at_one_point(route, n, len));
        let [blocks, vectors] = blocks_of_points(kernel, [n, n], points);
        // Each pivot but the last is zero at one point in p.
        let failures = points as f64 * (n - 1) as f64 / p as f64;
        let common = interpolation + failures * failure + blocks as f64 * cost::determinants(route, n, vectors);
        let powers = cost::powers(route, n * n, len, blocks * vectors);
        let tolerated_failures = (2.0 * failures + 0.5 * general / failure) as usize + 2;
        let by_chirp = chirp < powers;
        let nanoseconds = common + if by_chirp { chirp } else { powers };
        // A batch has at least one round of blocks, and whole rounds.
        let round = threads * vectors * kernel.lanes();
        let batch = if threads > 1 { batch.next_multiple_of(round) } else { batch };
        let batches = if by_chirp { points.div_ceil(batch) } else { 1 };
        let span = interpolation + batches as f64 * product_span((n * n) as f64, chirp / batches as f64);
        let shared_nanoseconds = shared_time(nanoseconds, span.min(nanoseconds), threads.min(blocks));
        plans.push(DeterminantPlan {
            route: index,
            points,
            vectors,
            by_chirp,
            batch,
            tolerated_failures,
            nanoseconds,
            shared_nanoseconds,
        });
    }
    plans
}

/// How many blocks hold a matrix at so many points, and the vectors of each.
fn blocks_of_points(kernel: &Kernel, shape: [usize; 2], points: usize) -> [usize; 2] {
    let all_vectors = points.div_ceil(kernel.lanes());
    let fitting = (BLOCK_WORDS / Determinants::words_per_vector(kernel, shape)).clamp(1, BLOCK_POINTS / kernel.lanes());
    let blocks = all_vectors.div_ceil(fitting);
    [blocks, all_vectors.div_ceil(blocks)]
}

/// The vectors of a block of points for Cramer's rule, if that is likely to succeed and to beat nullspaces. The matrix is the
/// square one above the right-hand sides.
pub(crate) fn cramer_vectors(
    arithmetic: &Arithmetic,
    [rows, n]: [usize; 2],
    len: usize,
    points: usize,
) -> Option<usize> {
    // Each pivot is zero at one point in p, and one zero ends the attempt.
    let is_likely = (8 * n * points) as u64 <= arithmetic.field.modulus();
    let is_faster = len <= CRAMER_LEN && n <= CRAMER_ROWS * (rows - n).isqrt();
    (is_likely && is_faster).then(|| blocks_of_points(&arithmetic.native().kernel, [rows, n], points)[1])
}

/// The values of some polynomials at a batch of points. The product cuts a long chirp into chunks.
fn chirp_time(arithmetic: &Arithmetic, count: usize, len: usize, points: usize) -> f64 {
    let chunks = points.div_ceil(2 * len);
    let end = points.div_ceil(chunks) + len - 1;
    cost::around_chirp(count, len, points)
        + product_time(arithmetic, Dims::new(count, 1, chunks), Factors::new(len, end), Window::of(len - 1..end))
}
