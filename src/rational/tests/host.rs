//! Workers, threads, progress and cancellation.

use std::any::Any;
use std::collections::BTreeSet;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use dashu_base::UnsignedAbs;
use dashu_int::UBig;

use super::operations::{check_operations, check_transformations};
use super::{dense, image, integer};
use crate::rational::crt::Crt;
use crate::rational::remote::{KINDS_OF_WORK, serve_primes, with_prime_workers};
use crate::rational::request::{PrimeWorkers, Request};
use crate::rational::{QMatrix, QPoly, Rational, gcd, primes};
use crate::testing::Source;
use crate::{Context, Error, NullspaceOptions, Result};

/// Three workers in this process. All primes are worth sending to them.
#[derive(Default)]
struct LocalWorkers {
    kinds_of_work: Mutex<BTreeSet<&'static str>>,
}

impl PrimeWorkers for LocalWorkers {
    fn count(&self) -> usize {
        3
    }

    fn least_time(&self) -> f64 {
        0.0
    }

    fn place(&self, matrices: Vec<QMatrix>) -> Result<Arc<dyn Any + Send + Sync>> {
        Ok(Arc::new(matrices))
    }

    fn run(&self, tasks: Vec<Vec<u8>>, matrices: &Arc<dyn Any + Send + Sync>) -> Result<Vec<Vec<u8>>> {
        let serve = |task: &Vec<u8>| {
            self.kinds_of_work.lock().unwrap().insert(Request::of_task(task, KINDS_OF_WORK, Vec::new())?.0.work.name);
            serve_primes(&Context::new(), task, matrices.downcast_ref::<Vec<_>>().unwrap().clone())
        };
        tasks.iter().map(serve).collect()
    }
}

#[test]
fn workers_can_take_the_primes_of_each_operation() -> Result<()> {
    let (mut source, workers) = (Source::new(97, 25), Arc::new(LocalWorkers::default()));
    let context = with_prime_workers(Context::new(), workers.clone());
    for [rows, inner, cols] in [[4, 4, 4], [5, 2, 5], [5, 3, 3], [2, 2, 4]] {
        let m = context
            .over_q()
            .mul(&dense(&mut source, [rows, inner, 2], 90), &dense(&mut source, [inner, cols, 2], 3))?;
        let shifts = [rows, cols].map(|len| (0..len).map(|_| source.below(5) as i64 - 2).collect::<Vec<_>>());
        check_operations(&context, &m, &dense(&mut source, [2, cols, 2], 90), [&shifts[0], &shifts[1]])?;
    }
    // Only dependencies with long coefficients leave a rank or a profile to the bound.
    let [left, right] = [[5, 3, 1], [3, 4, 1]].map(|shape| dense(&mut source, shape, 200));
    let dependent = context.over_q().mul(&left, &right)?;
    let skipping = dependent.augment(&dense(&mut source, [5, 1, 1], 3))?;
    assert_eq!(
        (context.over_q().rank(&dependent)?, context.over_q().column_rank_profile(&skipping)?),
        (3, vec![0, 1, 2, 4])
    );
    check_transformations(&context, &"[[x^2 - 1, 0, 0], [0, x - 1, 0], [0, 0, x^3 - x], [x - 1, 0, 0]]".parse()?)?;
    super::guess::check_catalan(&context, &dashu_int::IBig::from(3).pow(200))?;
    super::guess::check_interpolants(&context, &dense(&mut source, [2, 1, 4], 90), &[0, 1, 2, 3].map(Into::into))?;
    let a = dense(&mut source, [12, 12, 20], 90);
    assert_eq!(image(&context.over_q().mul(&a, &a)?), image(&a).mul(&image(&a))?);
    assert_eq!(*workers.kinds_of_work.lock().unwrap(), KINDS_OF_WORK.iter().map(|work| work.name).collect());
    Ok(())
}

/// A trace cuts the steps for more threads than a test could start.
#[test]
fn results_do_not_depend_on_the_number_of_threads() -> Result<()> {
    let mut source = Source::new(97, 26);
    let (square, tall) = (dense(&mut source, [6, 6, 5], 20), dense(&mut source, [9, 5, 5], 20));
    let job = |context: Context| -> Result<_> {
        let (q, options) = (context.over_q(), NullspaceOptions::new());
        Ok([q.hermite(&square)?, q.nullspace(&tall, &options)?.basis().clone(), q.det(&square)?])
    };
    let expected = job(Context::new().with_threads(1))?;
    for threads in [3, 64] {
        assert!(crate::runtime::trace::record(threads, || job(Context::new())).0? == expected, "{threads}");
    }
    Ok(())
}

#[test]
fn progress_grows_to_one_and_can_cancel() -> Result<()> {
    let m = dense(&mut Source::new(97, 3), [7, 6, 4], 100);
    let (seen, stop) = (Arc::new(Mutex::new(Vec::new())), Arc::new(AtomicBool::new(false)));
    let log = seen.clone();
    let watched = Context::new().on_progress(move |progress| log.lock().unwrap().push(progress.fraction()));
    watched.over_q().nullspace(&m, &NullspaceOptions::new())?;
    let seen = seen.lock().unwrap();
    assert!(seen.len() > 5 && seen.is_sorted() && seen.last() == Some(&1.0));
    let stopped = Context::new().cancel_on(stop.clone()).on_progress(move |_| stop.store(true, Relaxed));
    assert!(matches!(stopped.over_q().nullspace(&m, &NullspaceOptions::new()), Err(Error::Cancelled)));
    Ok(())
}

#[test]
fn steps_on_long_integers_can_be_cancelled() -> Result<()> {
    let mut source = Source::new(97, 23);
    let [a, b] = [(); 2].map(|()| integer(&mut source, 2 * gcd::DIRECT_BITS));
    let m = QMatrix::single(QPoly::new(vec![a.clone(), b.clone(), a.clone()], UBig::ONE)?);
    let (fields, large) = (primes::fields().take(9000).collect::<Vec<_>>(), Rational::integer(a.clone()));
    let steps: [&dyn Fn() -> Result<()>; 6] = [
        &|| Rational::new(a.clone(), (&b).unsigned_abs()).map(drop),
        &|| m.primitive().map(drop),
        &|| m.scale(&large).map(drop),
        &|| m.evaluate(&large).map(drop),
        &|| Crt::new(&fields).map(drop),
        &|| m.add(&m).map(drop),
    ];
    for (index, step) in steps.into_iter().enumerate() {
        let outcome = crate::runtime::interrupt::watching(&Arc::new(AtomicBool::new(true)), step);
        assert!(matches!(outcome, Err(Error::Cancelled)), "{index}");
    }
    Ok(())
}
