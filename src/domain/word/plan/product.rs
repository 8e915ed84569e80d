//! The planner: it lists the ways to do an even product, and picks the one of least estimated time.

use polmat_kernels::{Dims, Factors, Points};

use super::cost;
use super::scheme::{Plan, ProductMethod, Scheme};
use crate::domain::interface::Window;
use crate::domain::problem::{Frame, Kind, Problem};
use crate::domain::word::arithmetic::{Arithmetic, Cache, PlanKey, Route};

/// How many plans are remembered.
pub(crate) const KEPT_PLANS: usize = 8192;
/// The most cosets of the field itself, and of CRT primes: setting up takes their square, for each prime.
const MAX_COSETS: usize = 128;
const MAX_CRT_COSETS: usize = 32;
/// The highest order of a coset, and the points from which roots of unity beat any cosets.
const MAX_ORDER: usize = 256;
const FEW_POINTS: usize = 65;
/// The most points for entries in the lanes: a strip of more would outgrow the cache.
const MAX_STRIP_POINTS: usize = 4096;
/// The words of a block of points of all three matrices, which stays in the second-level cache.
const BLOCK_WORDS: usize = 12 << 10;
/// The fewest blocks that points are cut into, as the last one is not truncated.
const MIN_BLOCKS: usize = 32;
/// Blocks of up to this many vectors are tried in any number.
const SHORT_BLOCK: usize = 16;
/// The most nanoseconds of a convolution, which runs on one thread and keeps a whole operand in the cache.
const MAX_CONVOLUTION: f64 = 1e5;

/// The plans of all fields that are in use.
static PLANS: Cache<(PlanKey, Problem), Plan> = Cache::new(KEPT_PLANS);
/// Their plans for a right operand whose transform is kept.
static FIXED_PLANS: Cache<(PlanKey, Problem), Plan> = Cache::new(KEPT_PLANS);

/// The plan for a product that ends before any other method is set up, if this is one.
#[inline]
pub(crate) fn immediate(arithmetic: &Arithmetic, problem: Problem) -> Option<Plan> {
    let (scalar, on_vectors) = (cost::schoolbook(&problem), convolution_time(arithmetic, &problem));
    let (method, nanoseconds) = match on_vectors {
        Some(nanoseconds) if nanoseconds < scalar => (ProductMethod::Convolution, nanoseconds),
        _ => (ProductMethod::Schoolbook, scalar),
    };
    (nanoseconds < cost::UNROLL_SETUP).then_some(Plan { problem, method, nanoseconds })
}

#[inline]
fn convolution_time(arithmetic: &Arithmetic, problem: &Problem) -> Option<f64> {
    let nanoseconds = cost::convolution(arithmetic.convolution.as_ref()?, problem);
    (nanoseconds < MAX_CONVOLUTION).then_some(nanoseconds)
}

/// The plan of least estimated time.
pub(crate) fn best(arithmetic: &Arithmetic, problem: Problem) -> Plan {
    if let Some(plan) = immediate(arithmetic, problem) {
        return plan;
    }
    let key = (arithmetic.plan_key(problem.lens.sum()), problem);
    PLANS.get(&key).unwrap_or_else(|| PLANS.keep(key, best_with(arithmetic, problem, |_| Some(0.0)), 1))
}

/// The best plan when each scheme takes some more nanoseconds than usual, or is ruled out.
pub(crate) fn best_with(arithmetic: &Arithmetic, problem: Problem, extra: impl Fn(&Scheme) -> Option<f64>) -> Plan {
    best_of(arithmetic, problem, &|method| {
        if let ProductMethod::Evaluate(scheme) = method { extra(scheme) } else { Some(0.0) }
    })
}

/// Like [`best_with`], without the other methods. If no scheme is left, the time of the plan is infinite.
pub(crate) fn best_evaluation(
    arithmetic: &Arithmetic,
    problem: Problem,
    extra: impl Fn(&Scheme) -> Option<f64>,
) -> Plan {
    best_of(arithmetic, problem, &|method| {
        if let ProductMethod::Evaluate(scheme) = method { extra(scheme) } else { None }
    })
}

fn best_of(arithmetic: &Arithmetic, problem: Problem, extra: &dyn Fn(&ProductMethod) -> Option<f64>) -> Plan {
    let mut best = Plan { problem, method: ProductMethod::Schoolbook, nanoseconds: f64::INFINITY };
    each_method(arithmetic, &problem, |method, nanoseconds| {
        if let Some(nanoseconds) =
            extra(&method).map(|extra| nanoseconds + extra).filter(|&total| total < best.nanoseconds)
        {
            best = Plan { problem, method, nanoseconds };
        }
    });
    best
}

/// The estimated nanoseconds of a product of evenly long entries.
pub(crate) fn product_time(arithmetic: &Arithmetic, dims: Dims, lens: Factors<usize>, window: Window) -> f64 {
    Problem::new(dims, lens, window).map_or(0.0, |problem| best(arithmetic, problem).nanoseconds)
}

/// Offers each method, with its estimated time.
pub(crate) fn each_method(arithmetic: &Arithmetic, problem: &Problem, mut offer: impl FnMut(ProductMethod, f64)) {
    offer(ProductMethod::Schoolbook, cost::schoolbook(problem));
    if let Some(nanoseconds) = convolution_time(arithmetic, problem) {
        offer(ProductMethod::Convolution, nanoseconds);
    }
    for transposed in [false, true] {
        offer(ProductMethod::Unrolled { transposed }, cost::unrolled(arithmetic, problem, transposed));
        let oriented = if transposed { problem.transposed() } else { *problem };
        for frame in oriented.frames() {
            let extra = if frame.kind == Kind::Wrapped { cost::excess(arithmetic, &oriented, &frame) } else { 0.0 };
            for (index, route) in arithmetic.routes_for(problem.lens.sum()).iter().enumerate() {
                each_way_to_evaluate(arithmetic, &oriented, frame, route, |points, rows, primes| {
                    let scheme = Scheme { transposed, frame, route: index, primes, points, rows };
                    offer(
                        ProductMethod::Evaluate(scheme),
                        extra + cost::phases(arithmetic, &oriented, &scheme).total(),
                    );
                });
            }
        }
    }
}

/// Offers each kind of points, with the rows of its grids and the primes that it needs.
fn each_way_to_evaluate(
    arithmetic: &Arithmetic,
    problem: &Problem,
    frame: Frame,
    route: &Route,
    mut offer: impl FnMut(Points, usize, usize),
) {
    // Each coefficient of the short factor meets one of the long factor for each wrap.
    let (short, long) = (frame.lens.least(), frame.lens.most());
    let primes_for = |wraps: usize| route.primes_for(problem.dims.terms as u128 * short as u128 * wraps as u128);
    let Some(fewest) = primes_for(1) else { return };

    let blocks = block_vectors(problem, frame, route).map(|vectors| Points::Blocks { vectors });
    for points in std::iter::once(Points::Roots).chain(blocks) {
        let run = points.run(route.kernel.lanes());
        let rows = frame.points.div_ceil(run);
        let rows = if matches!(frame.kind, Kind::Plain | Kind::Middle(_)) { rows } else { rows.next_power_of_two() };
        let size = rows.next_power_of_two() * run;
        if let Some(primes) = primes_for(long.div_ceil(size))
            && size.max(2).ilog2() <= route.adicity(primes)
            && (frame.kind != Kind::Wrapped || size == frame.points)
            && (points != Points::Roots || size <= MAX_STRIP_POINTS)
        {
            offer(points, rows, primes);
        }
    }

    let adicity = route.adicity(fewest);
    // Over the integers, the low coefficients of a quotient are only multiples of p.
    let needs_wrap =
        matches!(frame.kind, Kind::Cyclic | Kind::Wrapped) || (frame.kind == Kind::Quotient && route.family.is_some());
    if needs_wrap || (FEW_POINTS..=1 << adicity.min(usize::BITS - 1)).contains(&frame.points) {
        return;
    }
    let least_prime = route.kernels(fewest).iter().map(|kernel| kernel.modulus().get()).min().unwrap_or(0);
    let (most, dense) =
        if route.family.is_none() { (MAX_COSETS, &arithmetic.dense_orders[..]) } else { (MAX_CRT_COSETS, &[][..]) };
    for order in (0..=adicity.min(MAX_ORDER.ilog2())).map(|power| 1 << power).chain(dense.iter().copied()) {
        // The quotient starts at a whole block.
        let count = (frame.points + if frame.kind == Kind::Quotient { frame.start % order } else { 0 }).div_ceil(order);
        let rows = count * order;
        if count.max(long.div_ceil(order)) <= most
            && rows <= MAX_STRIP_POINTS
            && (rows as u64) < least_prime
            && (count > 1 || order <= 2)
        {
            offer(Points::Cosets { order }, rows, fewest);
        }
    }
}

/// The vectors of points in a block that are worth trying.
fn block_vectors(problem: &Problem, frame: Frame, route: &Route) -> impl Iterator<Item = usize> {
    let fitting = BLOCK_WORDS / route.kernel.words() / (problem.dims.entries().sum() + problem.dims.results());
    // Four vectors go through the last layers faster than two, which is worth a larger block.
    let fitting = if fitting >= 2 { fitting.max(4) } else { fitting };
    let all = frame.points.div_ceil(route.kernel.lanes());
    // Short blocks have much overhead, and long ones many spare points.
    let (least, most) = (fitting.min(all / MIN_BLOCKS).max(1).ilog2(), fitting.min(all).clamp(1, SHORT_BLOCK).ilog2());
    (least..=most.max(least)).map(|power| 1 << power)
}

/// The best plan when the right operand's transform is free.
pub(crate) fn best_fixed(arithmetic: &Arithmetic, problem: Problem) -> Plan {
    let key = (arithmetic.plan_key(problem.lens.sum()), problem);
    let saving = |scheme: &Scheme| (!scheme.transposed).then(|| cost::keeping_right(arithmetic, &problem, scheme));
    immediate(arithmetic, problem)
        .or_else(|| FIXED_PLANS.get(&key))
        .unwrap_or_else(|| FIXED_PLANS.keep(key, best_with(arithmetic, problem, saving), 1))
}

/// The estimated nanoseconds of such a product.
pub(crate) fn fixed_product_time(arithmetic: &Arithmetic, dims: Dims, lens: Factors<usize>, window: Window) -> f64 {
    Problem::new(dims, lens, window).map_or(0.0, |problem| best_fixed(arithmetic, problem).nanoseconds)
}
