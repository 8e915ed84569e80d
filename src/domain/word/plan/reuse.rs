//! Whether the values of a left factor are worth keeping, for a product in which it is the right factor.

use polmat_kernels::{Dims, Factors, Points, Side};

use super::cost;
use super::product::{KEPT_PLANS, best, best_with};
use super::scheme::{Plan, ProductMethod, Scheme};
use crate::domain::interface::Window;
use crate::domain::problem::{Kind, Problem};
use crate::domain::word::arithmetic::{Arithmetic, Cache, PlanKey};

/// The most words that are kept. More would come back from memory about as slowly as they are computed.
const MAX_WORDS: usize = 2 << 20;

type Key = (PlanKey, Problem);

/// For all fields that are in use, what [`keeping_scheme`] has found.
static KEEPING: Cache<Key, Option<Scheme>> = Cache::new(KEPT_PLANS);

/// Whether a scheme finds the plain values of the whole left factor.
pub(crate) fn can_keep(arithmetic: &Arithmetic, problem: &Problem, scheme: &Scheme) -> bool {
    let points = scheme.rows * scheme.points.run(arithmetic.routes[scheme.route].kernel.lanes());
    scheme.transposed
        && scheme.frame.kind != Kind::Middle(Side::Right)
        && scheme.frame.skips.right == 0
        && problem.lens.left <= points
        && scheme.grid_words(arithmetic, problem.dims.entries().left) <= MAX_WORDS
}

/// The best scheme for a first product that keeps its left factor, if that pays when the second one is
/// with a square matrix of the same degree.
pub(crate) fn keeping_scheme(arithmetic: &Arithmetic, problem: Problem) -> Option<Scheme> {
    let key = (arithmetic.plan_key(problem.lens.sum().max(2 * problem.lens.left)), problem);
    KEEPING.get(&key).unwrap_or_else(|| {
        let (Dims { rows: m, terms: k, .. }, len) = (problem.dims, problem.lens.left);
        let second = Problem::new(Dims::new(m, m, k), Factors::new(len, len), Window::ALL)?;
        let first = best_with(arithmetic, problem, |scheme| can_keep(arithmetic, &problem, scheme).then_some(0.0));
        let usual = best(arithmetic, problem).nanoseconds + best(arithmetic, second).nanoseconds;
        let pays = |scheme: &Scheme| {
            reusing_plan(arithmetic, second, scheme).is_some_and(|plan| first.nanoseconds + plan.nanoseconds < usual)
        };
        let scheme = if let ProductMethod::Evaluate(scheme) = first.method { Some(scheme) } else { None };
        KEEPING.keep(key, scheme.filter(pays), 1)
    })
}

/// The best plan for a whole product whose right factor has been evaluated by the scheme `kept`.
pub(crate) fn reusing_plan(arithmetic: &Arithmetic, problem: Problem, kept: &Scheme) -> Option<Plan> {
    let (route, oriented) = (&arithmetic.routes[kept.route], problem.transposed());
    let run = kept.points.run(route.kernel.lanes());
    let primes = route.primes_for(problem.dims.terms as u128 * problem.lens.least() as u128)?;
    let plans = oriented.frames().filter_map(|frame| {
        let (rows, wraps) = match kept.points {
            Points::Cosets { order } => (frame.points.next_multiple_of(order), false),
            _ => (frame.points.div_ceil(run), frame.points >= run && frame.lens.most() <= frame.points),
        };
        let possible = frame.kind == Kind::Plain || (frame.kind == Kind::Wrapped && wraps);
        (possible && rows <= kept.rows && primes <= kept.primes).then(|| {
            let scheme = Scheme { frame, primes, rows, ..*kept };
            Plan {
                problem,
                method: ProductMethod::Evaluate(scheme),
                nanoseconds: cost::reusing_left(arithmetic, &oriented, &scheme),
            }
        })
    });
    plans.min_by(|a, b| a.nanoseconds.total_cmp(&b.nanoseconds))
}
