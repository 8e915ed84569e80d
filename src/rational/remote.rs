//! What a worker does with a task about primes. It serves the Python package, and is no part of the stable interface.

use std::sync::Arc;
use std::time::Instant;

use super::bases::Module;
use super::determinant::{Charpoly, Determinant};
use super::forms::{Form, Kind};
use super::lift::ImagesOf;
use super::matrix::QMatrix;
use super::primes::{self, Primes};
use super::product::Product;
use super::rank::Profile;
use super::request::{PrimeWork, PrimeWorkers, Request, Work};
use super::smith::Smith;
use super::systems::System;
use crate::algorithms::checkpoint::Saved;
use crate::domain::interface::Engine;
use crate::runtime::settings::Settings;
use crate::{BasisOptions, Context, Field, Result};

/// The context whose operations over Q hand their primes to these workers.
pub fn with_prime_workers(context: Context, workers: Arc<dyn PrimeWorkers>) -> Context {
    Context { settings: Settings { prime_workers: Some(Arc::new(workers)), ..context.settings } }
}

/// Runs a task on a worker. The answer has the nanoseconds that it took, and then the result for each prime.
pub fn serve_primes(context: &Context, task: &[u8], matrices: Vec<QMatrix>) -> Result<Vec<u8>> {
    let (request, fields) = Request::of_task(task, matrices)?;
    // The worker may be the process that has sent the task.
    let settings = Settings { prime_workers: None, checkpoint: None, progress: None, ..context.settings.clone() };
    Context { settings }.run(primes::first(), |engine| {
        let (m, fields) = (request.matrix(0)?, &fields[..]);
        match request.work {
            Work::Determinant => answers(engine, &Determinant(m), fields),
            Work::Charpoly => answers(engine, &Charpoly { matrix: m, scale: request.matrix(1)? }, fields),
            Work::Product => answers(engine, &Product { a: m, b: request.matrix(1)?, len: request.number(0)? }, fields),
            Work::Rank => answers(engine, &Profile::OfRank(m), fields),
            Work::Profile => answers(engine, &Profile::OfColumns(m), fields),
            Work::Basis => {
                let max_degree = request.list(2)?.and_then(|list| list.first().copied());
                let options = BasisOptions { shift: request.list(1)?, popov: true, max_degree };
                answers(
                    engine,
                    &ImagesOf(&Module { m: m.clone(), orders: request.list(0)?.as_deref(), options }),
                    fields,
                )
            }
            Work::Form => {
                let shift = request.list(1)?;
                let kind = if request.number(0)? == 1 { Kind::Hermite } else { Kind::Popov(shift.as_deref()) };
                answers(engine, &ImagesOf(&Form { m: m.clone(), kind }), fields)
            }
            Work::System => answers(engine, &ImagesOf(&System { a: m, b: request.matrix(1)? }), fields),
            // Only the check needs the determinant.
            Work::Smith => {
                answers(engine, &ImagesOf(&Smith { m: m.clone(), rank: request.number(0)?, det: None }), fields)
            }
        }
    })
}

fn answers(engine: Engine, work: &impl PrimeWork, fields: &[Field]) -> Result<Vec<u8>> {
    let start = Instant::now();
    let images = Primes::new(engine, &[]).map(engine, fields, work)?;
    let mut bytes = (start.elapsed().as_nanos() as u64).to_le_bytes().to_vec();
    images.iter().try_for_each(|image| image.to_message().write(&mut bytes))?;
    Ok(bytes)
}
