//! The time of one call.

use std::time::Instant;

use crate::Result;

/// The least seconds of a call, among those made in about `budget` seconds, and at least two.
pub fn best_time(budget: f64, mut run: impl FnMut() -> Result<()>) -> Result<f64> {
    let (begin, mut best) = (Instant::now(), f64::INFINITY);
    for count in 1.. {
        let start = Instant::now();
        run()?;
        best = best.min(start.elapsed().as_secs_f64());
        if count >= 2 && begin.elapsed().as_secs_f64() >= budget {
            break;
        }
    }
    Ok(best)
}
