//! Timing of the inner layers, for `polmat bench`, `polmat info` and the benchmarks. It is no part of the stable
//! interface.

mod calibrate;
mod estimate;
mod forecast;
mod planner;
#[cfg(feature = "rational")]
mod rational;
mod replay;
mod subject;
mod timing;

use crate::Context;
use crate::runtime::settings::Settings;

pub use calibrate::{RateRow, calibrate};
pub use estimate::{Estimate, estimate_nullspace};
pub use planner::{Forced, force_each_method};
pub use replay::{SectionTime, Trace, hand_over};
pub use subject::Subject;
pub use timing::best_time;

/// The context with high-order lifting always, or never, instead of where the cost model wants it.
pub fn with_high_order(context: &Context, high_order: bool) -> Context {
    Context { settings: Settings { high_order: Some(high_order), ..context.settings.clone() } }
}
#[cfg(feature = "rational")]
pub use rational::{estimate_over_q, minimal_over_echelon};
