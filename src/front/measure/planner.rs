//! Forcing each method of a product, to see how well the planner chooses.

use std::ops::Range;
use std::time::Instant;

use crate::domain::interface::Window;
use crate::domain::word::multiply::{self, problem_of};
use crate::domain::word::plan::{self, Plan, ProductMethod};
use crate::{Context, PolyMatrix, Result};

/// Methods that are expected to take this many times the best estimate are not run.
const HOPELESS: f64 = 2.5;

/// One method of a product.
pub struct Forced {
    /// What it is.
    pub method: String,
    /// The seconds that the cost model expects.
    pub estimate: f64,
    /// The least seconds that it took.
    pub seconds: f64,
}

/// Times the methods for a range of a·b, in turns so that all meet the same noise. The one that the
/// planner picks comes first.
pub fn force_each_method(
    context: &Context,
    a: &PolyMatrix,
    b: &PolyMatrix,
    range: Range<usize>,
    rounds: usize,
) -> Result<Vec<Forced>> {
    let Some(problem) = problem_of(a, b, Window::of(range)) else {
        return Ok(Vec::new());
    };
    context.run_on_words(a.field(), |engine| {
        let chosen = plan::best(engine.arithmetic(), problem);
        let mut plans = vec![chosen];
        let mut offer = |method: ProductMethod, nanoseconds: f64| {
            if nanoseconds < HOPELESS * chosen.nanoseconds && method != chosen.method {
                plans.push(Plan { problem, method, nanoseconds });
            }
        };
        plan::each_method(engine.arithmetic(), &problem, &mut offer);
        let describe = |plan: &Plan| Forced {
            method: plan.method.describe(engine.arithmetic()),
            estimate: plan.nanoseconds / 1e9,
            seconds: f64::INFINITY,
        };
        let mut forced: Vec<Forced> = plans.iter().map(describe).collect();
        for round in 0..rounds {
            let best = forced.iter().map(|method| method.seconds).fold(f64::INFINITY, f64::min);
            for (index, (plan, forced)) in plans.iter().zip(&mut forced).enumerate() {
                // Later rounds are for the close ones. The second call finds its tables in cache.
                for _ in 0..if round == 0 || index == 0 || forced.seconds < 1.5 * best { 2 } else { 0 } {
                    let start = Instant::now();
                    multiply::execute(engine, plan, a, b)?;
                    forced.seconds = forced.seconds.min(start.elapsed().as_secs_f64());
                }
            }
        }
        Ok(forced)
    })
}
