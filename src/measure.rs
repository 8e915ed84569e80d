//! Timing of the inner layers, for `polmat bench` and the benchmarks. It is no part of the stable
//! interface.

use std::hint::black_box;
use std::sync::Arc;
use std::time::Instant;

use polmat_kernels::{Class, Columns, Kernel, Layout, Modulus, Ntt, NttShape, Pointwise, Side};

use crate::limits::zeroed;
use crate::matrix::Matrix;
use crate::multiply::Arithmetic;
use crate::{Context, Error, Field, Result};

/// A prime with roots of unity for each row of the cost model's tables.
const CALIBRATION_PRIMES: [u64; 7] =
    [61441, 998244353, 2013265921, 1108307720798209, 4503599626321921, 882705526964617217, 18446744069414584321];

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

/// The context with high-order lifting always, or never, instead of where the cost model wants it.
pub fn with_high_order(context: &Context, high_order: bool) -> Context {
    Context { high_order: Some(high_order), ..context.clone() }
}

/// The kernels of a field.
pub struct Subject {
    context: Context,
    arithmetic: Arc<Arithmetic>,
}

impl Subject {
    /// Those that `context` uses for `field`.
    pub fn new(context: &Context, field: Field) -> Self {
        Self { context: context.clone(), arithmetic: Arithmetic::of(context.backend, field) }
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
        if points.ilog2() > kernel.modulus().two_adicity() {
            return Ok(None);
        }
        let (run, butterflies) = transforms(kernel, points)?;
        Ok(Some((run, butterflies * kernel.lanes() as f64)))
    }

    /// A product of constant n×n matrices, with this many levels of Strassen-Winograd.
    pub fn gemm(&self, n: usize, levels: u32) -> Result<impl FnMut() -> Result<()> + use<>> {
        let (context, field) = (self.context.clone(), self.arithmetic.field);
        let (a, b) = context.run(field, |engine| {
            let mut random = engine.random();
            Ok((Matrix::random(field, n, n, &mut random)?, Matrix::random(field, n, n, &mut random)?))
        })?;
        let (mut c, threshold) = (Matrix::zero(n, n)?, n.div_ceil(1 << levels) + 1);
        Ok(move || {
            context.run(field, |engine| engine.strassen(&a.row_list(), &b.row_list(), &mut c.row_list_mut(), threshold))
        })
    }
}

/// A call that does some transforms, and its butterflies on vectors.
fn transforms(kernel: &Kernel, points: usize) -> Result<(impl FnMut() -> Result<()> + use<>, f64)> {
    const ROUNDS: usize = 16;
    let shape = NttShape { layout: Layout::Entries, rows: points, dual: None };
    let ntt = Ntt::new(kernel, shape, kernel.modulus().get(), 1).ok_or_else(|| Error::Limit("out of memory".into()))?;
    let (strip, words) = (zeroed([points, kernel.lanes()])?, kernel.words());
    let (mut work, mut grid) = (zeroed([ntt.work_len()])?, zeroed([points, words])?);
    let run = move || {
        for columns in Columns::split(&mut grid, words, words, words) {
            columns.fill(Side::Left, false, |to| {
                (0..ROUNDS).for_each(|_| ntt.forward(black_box(&strip), &mut work, to, 0))
            });
        }
        Ok(())
    };
    Ok((run, (ROUNDS * points / 2) as f64 * f64::from(points.ilog2())))
}

/// The table of rates for a back end, in nanoseconds, as `multiply/cost.rs` holds it.
pub fn calibrate(context: &Context, budget: f64) -> Result<Vec<[f64; 4]>> {
    let row = |p: u64| {
        let class =
            Class::ALL.into_iter().find(|class| class.admits(context.backend, p)).expect("some class takes each prime");
        let kernel = Kernel::new(context.backend, class, Modulus::new(p));
        let (operands, mut out) = (zeroed([1 << 16])?, zeroed([1 << 16])?);
        // Nanoseconds for each vector of the result.
        let mut time = |layout, dims: [usize; 3]| {
            let rounds = 1 + (1 << 17) / dims.iter().product::<usize>();
            let seconds = best_time(budget / 4.0, || {
                let (operands, stride) = ([(&operands[..], 0); 2], kernel.words());
                kernel.multiply(Pointwise {
                    layout,
                    dims,
                    points: rounds,
                    operands,
                    out: &mut out,
                    stride,
                    stream: false,
                });
                Ok(())
            })?;
            Ok::<_, Error>(1e9 * seconds / (rounds * dims[0] * dims[2]) as f64)
        };
        let lanes = kernel.lanes() as f64;
        let (long, short) = (time(Layout::Entries, [64, 128, 8])?, time(Layout::Entries, [64, 16, 8])?);
        let multiply_add = (long - short) / 112.0 / lanes;
        let finish = (short - 16.0 * lanes * multiply_add).max(0.5);
        let pointwise = (time(Layout::Points, [4, 48, 4])? - finish) / 48.0 / lanes;
        let (run, butterflies) = transforms(&kernel, 256)?;
        // The model counts loading and storing as one more layer.
        Ok([multiply_add, pointwise, finish, 1e9 * best_time(budget / 4.0, run)? / butterflies * 8.0 / 9.0])
    };
    CALIBRATION_PRIMES.into_iter().map(row).collect()
}
