//! Forcing each method of a product, to see how well the planner chooses.

use std::ops::Range;
use std::time::Instant;

use crate::domain::binary::{self, BinaryDomain};
use crate::domain::interface::Window;
use crate::domain::uneven::problem_of;
use crate::domain::word::multiply;
use crate::domain::word::plan::{self, Plan, ProductMethod};
use crate::runtime::engine;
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

/// A method that is ready to run, with its description and its estimated nanoseconds.
type Candidate<'a> = (String, f64, Box<dyn Fn() -> Result<PolyMatrix> + 'a>);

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
    if BinaryDomain::serves(a.base_field()) {
        let domain = BinaryDomain::new(context.settings.backend, a.base_field());
        return engine::run(&context.settings, &domain, |engine| {
            let mut plans: Vec<_> = binary::plan::methods(&domain, &problem).collect();
            plans.sort_by(|a, b| a.1.total_cmp(&b.1));
            let candidates = plans.iter().take_while(|plan| plan.1 < HOPELESS * plans[0].1).map(|plan| -> Candidate {
                (
                    plan.0.describe(),
                    plan.1,
                    Box::new(move || binary::product::execute(engine, &problem, plan.clone(), [a, b])),
                )
            });
            in_turns(&candidates.collect::<Vec<_>>(), rounds)
        });
    }
    context.run_on_words(a.field(), |engine| {
        let chosen = plan::best(engine.arithmetic(), problem);
        let mut plans = vec![chosen];
        let mut offer = |method: ProductMethod, nanoseconds: f64| {
            if nanoseconds < HOPELESS * chosen.nanoseconds && method != chosen.method {
                plans.push(Plan { problem, method, nanoseconds });
            }
        };
        plan::each_method(engine.arithmetic(), &problem, &mut offer);
        let candidates = plans.iter().map(|plan| -> Candidate {
            (
                plan.method.describe(engine.arithmetic()),
                plan.nanoseconds,
                Box::new(move || multiply::execute(engine, plan, a, b)),
            )
        });
        in_turns(&candidates.collect::<Vec<_>>(), rounds)
    })
}

fn in_turns(candidates: &[Candidate], rounds: usize) -> Result<Vec<Forced>> {
    let untimed = |(method, nanoseconds, _): &Candidate| Forced {
        method: method.clone(),
        estimate: nanoseconds / 1e9,
        seconds: f64::INFINITY,
    };
    let mut forced: Vec<Forced> = candidates.iter().map(untimed).collect();
    for round in 0..rounds {
        let best = forced.iter().map(|method| method.seconds).fold(f64::INFINITY, f64::min);
        for (index, ((.., run), forced)) in candidates.iter().zip(&mut forced).enumerate() {
            // Later rounds are for the close ones. The second call finds its tables in cache.
            for _ in 0..if round == 0 || index == 0 || forced.seconds < 1.5 * best { 2 } else { 0 } {
                let start = Instant::now();
                run()?;
                forced.seconds = forced.seconds.min(start.elapsed().as_secs_f64());
            }
        }
    }
    Ok(forced)
}
