//! What a nullspace will take on this machine.

use polmat_kernels::{POOL_SLACK, Span};

use super::forecast::{Forecast, nullspace_forecast};
use super::timing::best_time;
use crate::domain::choose::domain_of;
use crate::domain::interface::{Dims, Domain, Factors, Window};
use crate::domain::word::plan;
use crate::{Context, Field, PolyMatrix, Result};

/// A forecast of fewer seconds is not worth a measurement, which takes about so many.
const SHORT: f64 = 0.2;
const BUDGET: f64 = 0.15;
/// The size and the degree of the product that is timed.
const SAMPLE: usize = 64;
/// The bytes of the process itself, and the seconds for each byte that it takes from the system.
const PROCESS: f64 = 8e6;
const PER_BYTE: f64 = 1e-9;
/// The share of those seconds that threads do not shorten.
const SERIAL_BYTES: f64 = 0.25;

/// What a process takes that computes one nullspace.
#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    /// From its start to its end.
    pub seconds: f64,
    /// The part of those that is arithmetic.
    pub computing: f64,
    /// At its peak.
    pub bytes: f64,
}

/// For a generic matrix of the shape, the field and the mean degree of `m`.
pub fn estimate_nullspace(context: &Context, m: &PolyMatrix, threads: usize) -> Result<Estimate> {
    let (domain, entries) = (domain_of(context.settings.backend, m.base_field()), m.rows() * m.cols());
    // The mean is rounded up: over a tiny field, a random entry often falls short of its degree.
    let degree = (m.size().div_ceil(entries.max(1)).max(1) - 1) as f64;
    let Forecast { nanoseconds, span, bytes } = nullspace_forecast(&*domain, m.rows(), m.cols(), degree);
    let held = bytes + (m.size() * m.field().width().bits() / 8 + entries * size_of::<Span>()) as f64;
    let bytes = PROCESS + held + (held / 2.0).min(POOL_SLACK as f64);
    let slowness = if nanoseconds < 1e9 * SHORT { 1.0 } else { slowness(context, &*domain, m.field())? };
    // All threads take their pages from the system, but one writes the result.
    let seconds = 1e-9 * slowness * plan::shared_time(nanoseconds, span, threads);
    Ok(Estimate {
        seconds: seconds + plan::shared_time(PER_BYTE * bytes, SERIAL_BYTES * PER_BYTE * bytes, threads),
        computing: seconds,
        bytes,
    })
}

/// The time of a product on this CPU, over the one that the planner expects.
fn slowness(context: &Context, domain: &dyn Domain, field: Field) -> Result<f64> {
    let (a, context) = (PolyMatrix::random(field, SAMPLE, SAMPLE, SAMPLE - 1, 0)?, context.clone().with_threads(1));
    let expected = domain.product_time(Dims::new(SAMPLE, SAMPLE, SAMPLE), Factors::new(SAMPLE, SAMPLE), Window::ALL);
    Ok(1e9 * best_time(BUDGET, || context.mul(&a, &a).map(drop))? / expected)
}
