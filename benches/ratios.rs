//! Times that are compared side by side: `cargo bench --bench ratios [SECTION]`, with the sections
//! `smoothness`, `threads`, `operations`, `lifting` and `files`.

use std::time::Instant;

use polmat::io::{Document, Format, ReadOptions};
use polmat::measure::with_high_order;
use polmat::{Context, Field, NullspaceOptions, PolyMatrix, Result};

type Run<'a> = Box<dyn Fn() -> Result<()> + 'a>;

fn boxed<'a, T>(run: impl Fn() -> Result<T> + 'a) -> Run<'a> {
    Box::new(move || run().map(drop))
}

/// The best time of each, taken in turns so that all meet the same noise.
fn race(runs: &[Run], seconds: f64) -> Result<Vec<f64>> {
    let (begin, mut best, mut rounds) = (Instant::now(), vec![f64::INFINITY; runs.len()], 0);
    while rounds < 3 || begin.elapsed().as_secs_f64() < seconds {
        for (run, best) in runs.iter().zip(&mut best) {
            let start = Instant::now();
            run()?;
            *best = best.min(start.elapsed().as_secs_f64());
        }
        rounds += 1;
    }
    Ok(best)
}

fn product<'a>(field: Field, n: usize, degree: usize) -> Result<Run<'a>> {
    let (a, b, context) =
        (PolyMatrix::random(field, n, n, degree, 1)?, PolyMatrix::random(field, n, n, degree, 2)?, Context::new());
    Ok(boxed(move || context.mul(&a, &b)))
}

fn smoothness() -> Result<()> {
    let ratio = |field, [n, d, m, e]: [usize; 4]| {
        race(&[product(field, n, d)?, product(field, m, e)?], 0.1).map(|t| format!(" {:.2}", t[1] / t[0]))
    };
    for p in [65521, 998244353, (1 << 31) - 1, (1 << 60) - 93] {
        let field = Field::new(p)?;
        for n in [4, 16, 64] {
            let ratios: String = (4..=if n < 64 { 12 } else { 9 })
                .map(|k| ratio(field, [n, (1 << k) - 1, n, 1 << k]))
                .collect::<Result<_>>()?;
            println!("p = {p}, n = {n}, degree 2^k over 2^k - 1 from 16:{ratios}");
        }
        for d in [15, 63, 255] {
            let ratios: String =
                [16, 24, 32, 48, 64, 128].into_iter().map(|n| ratio(field, [n, d, n + 1, d])).collect::<Result<_>>()?;
            println!("p = {p}, degree {d}, n + 1 over n = 16, 24, 32, 48, 64, 128:{ratios}");
        }
    }
    Ok(())
}

fn threads() -> Result<()> {
    let pool = |threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    let (pools, singles) = ([1, 2].map(pool), [1, 1].map(pool));
    for p in [998244353, (1 << 60) - 93] {
        for (n, d) in [(4, 200_000), (16, 10_000), (64, 1000), (256, 32), (1024, 1)] {
            let (a, b) =
                (PolyMatrix::random(Field::new(p)?, n, n, d, 1)?, PolyMatrix::random(Field::new(p)?, n, n, d, 2)?);
            let products = pools.each_ref().map(|pool| boxed(|| pool.install(|| a.mul(&b))));
            // Independent copies of one product show what two cores of this machine can give.

            let copies = boxed(|| {
                pools[1]
                    .broadcast(|thread| singles[thread.index()].install(|| a.mul(&b)))
                    .into_iter()
                    .collect::<Result<Vec<_>>>()
            });
            let times = race(&products.into_iter().chain([copies]).collect::<Vec<_>>(), 3.0)?;
            println!(
                "p = {p}, n = {n}, degree {d}: {:.3} s on one thread, {:.2} times as fast on two (two copies: {:.2})",
                times[0],
                times[0] / times[1],
                2.0 * times[0] / times[2]
            );
        }
    }
    Ok(())
}

/// A square matrix of degree at most d of each kind.
fn families(field: Field, n: usize, d: usize) -> Result<[(&'static str, PolyMatrix); 3]> {
    let entries = |seed, entry: &dyn Fn(usize, usize, Vec<u64>) -> Vec<u64>, degree| {
        let random = PolyMatrix::random(field, n, n, degree, seed)?;
        let row = |i| (0..n).map(|j| entry(i, j, random.entry(i, j).unwrap().to_vec())).collect::<Vec<_>>();
        PolyMatrix::from_rows(field, &(0..n).map(row).collect::<Vec<_>>())
    };
    let triangle =
        |seed, degree| entries(seed, &|i, j, poly| if j < i { poly } else { vec![u64::from(i == j)] }, degree);
    let unimodular =
        |seed, degree: usize| triangle(seed, degree / 2)?.mul(&triangle(seed + 1, degree / 2)?.transpose()?);
    let factor = PolyMatrix::random(field, 1, 1, d / 4, 9)?;
    let powers = [factor.entry(0, 0).unwrap().to_vec(), factor.mul(&factor)?.entry(0, 0).unwrap().to_vec()];
    let diagonal = entries(
        0,
        &|i, j, _| {
            if i != j {
                vec![]
            } else if 2 * i < n {
                vec![1]
            } else {
                powers[4 * i / n - 2].clone()
            }
        },
        0,
    )?;
    Ok([
        ("generic", PolyMatrix::random(field, n, n, d, 1)?),
        ("far from reduced", unimodular(2, d / 2)?.mul(&PolyMatrix::random(field, n, n, d / 2, 4)?)?),
        ("n/2 invariant factors", unimodular(5, d / 4)?.mul(&diagonal)?.mul(&unimodular(7, d / 4)?)?),
    ])
}

fn operations() -> Result<()> {
    let (context, field, n) = (Context::new(), Field::new((1 << 31) - 1)?, 64);
    type Operation<'a> = &'a dyn Fn(&PolyMatrix) -> Result<()>;
    let operations: [(&str, Operation); 7] = [
        ("det", &|a| context.det(a).map(drop)),
        ("solve", &|a| context.solve_left(a, &PolyMatrix::random(field, 1, n, a.degree().unwrap(), 11)?).map(drop)),
        ("popov", &|a| context.popov(a, None).map(drop)),
        ("hermite", &|a| context.hermite(a).map(drop)),
        ("smith", &|a| context.smith(a).map(drop)),
        ("inverse", &|a| context.inverse(a).map(drop)),
        ("nullspace of half", &|a| {
            context.nullspace(&a.submatrix(0..n, 0..n / 2)?, &NullspaceOptions::new()).map(drop)
        }),
    ];
    println!("64×64 modulo 2^31 - 1: time at degree 64 in products of that size, and the growth to degree 128");
    for ((family, a), (_, doubled)) in families(field, n, 64)?.iter().zip(&families(field, n, 128)?) {
        for (name, operation) in operations {
            let times = race(&[product(field, n, 64)?, boxed(|| operation(a)), boxed(|| operation(doubled))], 1.0)?;
            println!(
                "{family:22} {name:18} {:8.4} s {:6.1} products   x{:.2}",
                times[1],
                times[1] / times[0],
                times[2] / times[1]
            );
        }
    }
    Ok(())
}

fn lifting() -> Result<()> {
    let (field, context) = (Field::new((1 << 31) - 1)?, Context::new());
    let contexts = [with_high_order(&context, false), with_high_order(&context, true), context];
    for (n, d, times_nd) in [32, 128].into_iter().flat_map(|n| [2, 16, 128].map(|times| (n, 8, times))) {
        let (a, b, order) =
            (PolyMatrix::random(field, n, n, d, 1)?, PolyMatrix::random(field, 1, n, d, 2)?, times_nd * n * d);
        let times = race(&contexts.each_ref().map(|context| boxed(|| context.expand(&a, &b, order))), 0.5)?;
        println!(
            "n = {n}, d = {d}, one row to order {times_nd}·nd: plain {:.4} s, high-order {:.4} s, chosen {:.4} s",
            times[0], times[1], times[2]
        );
    }
    Ok(())
}

fn files() -> Result<()> {
    let folder = tempfile::tempdir()?;
    for (p, format) in [97, (1 << 31) - 1, u64::MAX - 58]
        .into_iter()
        .flat_map(|p| [Format::Pmx, Format::Json, Format::Text].map(|format| (p, format)))
    {
        print!("p = {p}, {format}:");
        for n in [100, 200, 400] {
            let path = folder.path().join("matrix");
            Document::from(PolyMatrix::random(Field::new(p)?, n, n, 99, 1)?).save(&path, format)?;
            let (bytes, seconds) =
                (path.metadata()?.len() as f64, race(&[boxed(|| Document::load(&path, &ReadOptions::new()))], 0.3)?[0]);
            print!("   {:.0} MB at {:.0} MB/s", bytes / 1e6, bytes / 1e6 / seconds);
        }
        println!();
    }
    Ok(())
}

fn main() -> Result<()> {
    rayon::ThreadPoolBuilder::new().num_threads(1).build_global().unwrap();
    let wanted: Vec<String> = std::env::args().skip(1).filter(|arg| !arg.starts_with('-')).collect();
    let sections = [
        ("smoothness", smoothness as fn() -> _),
        ("threads", threads),
        ("operations", operations),
        ("lifting", lifting),
        ("files", files),
    ];
    sections
        .into_iter()
        .filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|arg| arg == name))
        .try_for_each(|(_, run)| run())
}
