//! What a worker does with a task about primes. It serves the Python package, and is no part of the stable interface.

use std::sync::Arc;
use std::time::Instant;

use super::matrix::QMatrix;
use super::primes::{self, Primes};
use super::request::{PrimeWorkers, Request, Work};
use super::{bases, dependencies, determinant, diophantine, division, forms, guess, product, rank, relations};
use super::{row_gcds, series, smith, systems};
use crate::algorithms::checkpoint::Saved;
use crate::runtime::settings::Settings;
use crate::{Context, Result};

/// Each kind of work modulo a prime.
pub(super) static KINDS_OF_WORK: &[&Work] = &[
    &bases::BASIS,
    &dependencies::CRAMER,
    &dependencies::DEPENDENCIES,
    &determinant::CHARPOLY,
    &determinant::DETERMINANT,
    &diophantine::POLYNOMIAL_SOLUTION,
    &division::QUOTIENT,
    &forms::HERMITE,
    &forms::POPOV,
    &guess::EQUATION,
    &product::PRODUCT,
    &rank::PROFILE,
    &rank::RANK,
    &relations::RELATIONS,
    &relations::OF_VALUES,
    &row_gcds::ROW_GCDS,
    &series::EXPANSION,
    &series::TAYLOR_SHIFT,
    &smith::FIRST_FACTORS,
    &systems::SOLUTION,
];

/// The context whose operations over Q hand their primes to these workers.
pub fn with_prime_workers(context: Context, workers: Arc<dyn PrimeWorkers>) -> Context {
    Context { settings: Settings { prime_workers: Some(Arc::new(workers)), ..context.settings } }
}

/// Runs a task on a worker. The answer has the nanoseconds that it took, and then the result for each prime.
pub fn serve_primes(context: &Context, task: &[u8], matrices: Vec<QMatrix>) -> Result<Vec<u8>> {
    let (request, fields) = Request::of_task(task, KINDS_OF_WORK, matrices)?;
    // The worker may be the process that has sent the task.
    let settings = Settings { prime_workers: None, checkpoint: None, progress: None, ..context.settings.clone() };
    Context { settings }.run(primes::first(), |engine| {
        let start = Instant::now();
        let images = Primes::new(engine, &request).map(engine, &fields)?;
        let mut bytes = (start.elapsed().as_nanos() as u64).to_le_bytes().to_vec();
        images.iter().try_for_each(|image| image.to_message().write(&mut bytes))?;
        Ok(bytes)
    })
}
