//! Timing of the inner layers, for `polmat bench`, `polmat info` and the benchmarks. It is no part of the stable
//! interface.

mod calibrate;
mod estimate;
mod forecast;
mod planner;
mod replay;
mod timing;

use std::sync::Arc;

use crate::domain::word::arithmetic::Arithmetic;
use crate::domain::word::gemm;
use crate::runtime::settings::Settings;
use crate::storage::matrix::Matrix;
use crate::{Context, Field, Result};

pub use calibrate::{RateRow, calibrate};
pub use estimate::{Estimate, estimate_nullspace};
pub use planner::{Forced, force_each_method};
pub use replay::{SectionTime, Trace, hand_over};
pub use timing::best_time;

/// The context with high-order lifting always, or never, instead of where the cost model wants it.
pub fn with_high_order(context: &Context, high_order: bool) -> Context {
    Context { settings: Settings { high_order: Some(high_order), ..context.settings.clone() } }
}

/// The kernels of a field.
pub struct Subject {
    context: Context,
    arithmetic: Arc<Arithmetic>,
}

impl Subject {
    /// The kernels that `context` uses for `field`.
    pub fn new(context: &Context, field: Field) -> Self {
        Self { context: context.clone(), arithmetic: Arithmetic::of(context.settings.backend, field) }
    }

    /// The name of the class of kernels for constant matrices, and whether it runs on scalar code.
    pub fn class(&self) -> (String, bool) {
        let kernel = &self.arithmetic.native().kernel;
        (format!("{:?}", kernel.class()).to_lowercase(), kernel.words() == 1)
    }

    /// Multiply-adds a second of the inner loop of GEMM, with no reduction and no cache misses.
    pub fn peak(&self, budget: f64) -> f64 {
        let mut work = 0;
        let time = best_time(budget, || {
            work = self.arithmetic.native().kernel.inner_loop(2000);
            Ok(())
        });
        time.map_or(0.0, |time| work as f64 / time)
    }

    /// Forward transforms, and the butterflies in one call, if the field has the roots of unity.
    pub fn ntt(&self, points: usize) -> Result<Option<(impl FnMut() -> Result<()> + use<>, f64)>> {
        let kernel = &self.arithmetic.native().kernel;
        Ok(calibrate::transforms(kernel, points)?.map(|(run, butterflies)| (run, butterflies * kernel.lanes() as f64)))
    }

    /// A product of constant n×n matrices, with this many levels of Strassen-Winograd.
    pub fn gemm(&self, n: usize, levels: u32) -> Result<impl FnMut() -> Result<()> + use<>> {
        let (context, field) = (self.context.clone(), self.arithmetic.field);
        let (a, b) = context.run(field, |engine| {
            let mut random = engine.random();
            Ok((Matrix::random(engine.field(), n, n, &mut random)?, Matrix::random(engine.field(), n, n, &mut random)?))
        })?;
        let (mut c, threshold) = (Matrix::zero(n, n)?, n.div_ceil(1 << levels) + 1);
        Ok(move || {
            context.run_on_words(field, |engine| {
                gemm::strassen(engine, &a.row_list(), &b.row_list(), &mut c.row_list_mut(), threshold)
            })
        })
    }
}
