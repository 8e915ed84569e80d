//! Measuring the rates of the cost model.

use std::collections::HashMap;
use std::hint::black_box;

use polmat_kernels::{
    Backend, Class, Dims, Factors, Kernel, Lanewise, Modulus, Points, Pointwise, Polys, Prefetcher, Reading, Shape,
    Side, Strip, Transform,
};

use super::timing::best_time;
use crate::domain::word::arithmetic::Rates;
use crate::runtime::error::allocated;
use crate::runtime::limits::zeroed;
use crate::{Context, Result};

/// Points of the transform that is timed, and the vectors in its rows.
const POINTS: usize = 128;
const WIDTH: usize = 4;
/// The rounds, and the timings of a kernel in each.
const ROUNDS: usize = 50;
const TIMINGS: usize = 11;

/// One row of a table in `domain/word/arithmetic/rates.rs`.
pub struct RateRow {
    /// The class of kernels.
    pub class: String,
    /// The most bits of its primes.
    pub bits: u32,
    /// Each with its name, in nanoseconds.
    pub rates: [(&'static str, f64); 5],
}

/// The table of rates for the back end of a context. With `bare`, AVX-512 goes without its extensions.
pub fn calibrate(context: &Context, bare: bool, budget: f64) -> Result<Vec<RateRow>> {
    let plain =
        |other: &Backend| other.name() == context.settings.backend.name() && !other.has_ifma() && !other.has_vnni();
    let backend =
        Backend::variants().into_iter().find(|other| bare && plain(other)).unwrap_or(context.settings.backend);
    let mut timers = Vec::new();
    for class in Class::ALL {
        // The smallest primes of a row fold least, and folds have their own place in the model.
        let mut least = class.primes().start;
        for bits in Rates::edges(backend, class) {
            let step = if bits > 7 { POINTS as u64 } else { 1 };
            let p = (least / step..).map(|c| c * step + 1).find(|&p| p >= least && primal_check::miller_rabin(p));
            if let Some(p) = p.filter(|&p| class.admits(backend, p)) {
                let kernel = Kernel::new(backend, class, Modulus::new(p));
                timers.push(Timer { kernel, bits, budget: budget / (ROUNDS * TIMINGS) as f64, least: HashMap::new() });
            }
            least = 1 << bits.min(63);
        }
    }
    // Many short rounds give each measurement a quiet moment.
    let mut rows = Vec::new();
    for _ in 0..ROUNDS {
        rows = timers.iter_mut().map(Timer::row).collect::<Result<_>>()?;
    }
    Ok(rows)
}

/// What is timed.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Task {
    Entrywise(Dims),
    Lanewise(Dims),
    Butterfly,
}

/// The least times of one kernel so far.
struct Timer {
    kernel: Kernel,
    bits: u32,
    /// The seconds for one timing.
    budget: f64,
    least: HashMap<Task, f64>,
}

impl Timer {
    /// Times a task once more, and returns its least nanoseconds.
    fn time(&mut self, task: Task) -> Result<f64> {
        let time = match task {
            Task::Entrywise(dims) => products(&self.kernel, false, dims, self.budget)?,
            Task::Lanewise(dims) => products(&self.kernel, true, dims, self.budget)?,
            Task::Butterfly => match transforms(&self.kernel, POINTS)? {
                Some((run, butterflies)) => 1e9 * best_time(self.budget, run)? / butterflies,
                None => 1.0,
            },
        };
        Ok(*self.least.entry(task).and_modify(|least| *least = least.min(time)).or_insert(time))
    }

    /// Each rate is from a difference of times, which cancels what two products have in common.
    fn row(&mut self) -> Result<RateRow> {
        let lanes = self.kernel.lanes();
        let mut time = |rows, terms, vectors| self.time(Task::Entrywise(Dims { rows, terms, cols: vectors * lanes }));
        // One more term for one vector of columns, with 48 rows and with 4.
        let tall = (time(48, 64, 8)? - time(48, 32, 8)? - time(48, 64, 4)? + time(48, 32, 4)?) / (32.0 * 4.0);
        let flat = (time(4, 64, 8)? - time(4, 32, 8)?) / (32.0 * 8.0);
        let step = (tall - flat) / 44.0;
        let pack = (flat - 4.0 * step).max(0.1);
        let finish = ((time(48, 8, 16)? - time(48, 8, 8)?) / 8.0 - 8.0 * pack) / 48.0 - 8.0 * step;
        let mut time = |terms| self.time(Task::Lanewise(Dims { rows: 12, terms, cols: 12 }));
        let lanewise = ((time(24)? - time(8)?) / 16.0 - 24.0 * pack) / 144.0;
        let (lanes, butterfly) = (lanes as f64, self.time(Task::Butterfly)?);
        let rates = [
            ("product", step / lanes),
            ("lanewise", lanewise.max(step) / lanes),
            ("pack", pack),
            ("finish", finish.max(0.1)),
            ("butterfly", butterfly),
        ];
        Ok(RateRow { class: format!("{:?}", self.kernel.class()), bits: self.bits, rates })
    }
}

/// The nanoseconds of one product at a point, or with `lanewise` at a vector of points.
fn products(kernel: &Kernel, lanewise: bool, dims: Dims, budget: f64) -> Result<f64> {
    const CALLS: usize = 4;
    let words = 2 * (dims.rows * dims.cols).max(dims.terms * dims.rows.max(dims.cols)) * kernel.words();
    let words = if lanewise { words } else { (words / kernel.lanes()).next_multiple_of(8) };
    let (mut left, right, mut result) = (zeroed([words])?, zeroed([words])?, zeroed([words])?);
    let seconds = best_time(budget, || {
        for _ in 0..CALLS {
            if lanewise {
                kernel.multiply_lanes(Lanewise { dims, vectors: 1, left: &mut left, right: &right }, &mut result);
            } else {
                let job = Pointwise {
                    dims,
                    left: &mut left,
                    left_stride: words,
                    right: &right,
                    right_stride: words,
                    far: false,
                };
                kernel.multiply_entries(job, &mut result);
            }
        }
        Ok(())
    })?;
    Ok(1e9 * seconds / CALLS as f64)
}

/// A call that does some transforms, and its butterflies on vectors, if the prime has the roots of unity.
pub(super) fn transforms(kernel: &Kernel, points: usize) -> Result<Option<(impl FnMut() -> Result<()> + use<>, f64)>> {
    const CALLS: usize = 64;
    if points.ilog2() > kernel.modulus().two_adicity() {
        return Ok(None);
    }
    let shape = Shape {
        points: Points::Roots,
        rows: points,
        reading: Reading::Plain,
        lens: Factors::new(points, points),
        range: 0..1,
    };
    let (transform, kernel) = (allocated(Transform::new(kernel, shape, 1))?, kernel.clone());
    let width = (WIDTH * POINTS / points).max(1);
    let strip = Strip { width: width * kernel.lanes(), run: 1 };
    let (mut words, mut work) = (zeroed([points, strip.width])?, zeroed([points, width, kernel.words()])?);
    let run = move || {
        let digits = kernel.gather(
            strip,
            Polys { data: Default::default(), spans: &[], skip: 0, len: points },
            kernel.modulus().get(),
            &mut words,
        );
        for _ in 0..CALLS {
            black_box(transform.forward(Side::Left, digits, width, &mut work, &Prefetcher::default()));
        }
        Ok(())
    };
    Ok(Some((run, (CALLS * width * points / 2) as f64 * f64::from(points.ilog2()))))
}
