//! Times that are compared side by side: `cargo bench --bench ratios [SECTION]`, with the sections
//! `smoothness`, `planner`, `nullspace`, `operations`, `lifting`, `gemm` and `files`. `POLMAT_ISA` names
//! the back end.

use std::cell::RefCell;
use std::time::Instant;

use polmat::io::{Document, Format, ReadOptions};
use polmat::kernels::{MatMut, MatRef, Modular, Update};
use polmat::measure::{Subject, force_each_method, with_high_order};
use polmat::{Context, Field, NullspaceOptions, PolyMatrix, Result};

type Run<'a> = Box<dyn Fn() -> Result<()> + 'a>;

fn context() -> Context {
    static CONTEXT: std::sync::LazyLock<Context> = std::sync::LazyLock::new(|| {
        let isa = std::env::var("POLMAT_ISA").ok().filter(|name| name != "auto");
        isa.map_or_else(|| Ok(Context::new()), |name| Context::new().with_isa(name.parse()?)).unwrap()
    });
    CONTEXT.clone()
}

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
        (PolyMatrix::random(field, n, n, degree, 1)?, PolyMatrix::random(field, n, n, degree, 2)?, context());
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

/// Primes of 2, 8, 16, 17, 24, 30, 31, 40, 50, 60, 61 and 64 bits. Those of 30, 50 and 60 have many roots of unity.
const PRIMES: [u64; 12] = [
    2,
    251,
    65521,
    131071,
    (1 << 24) - 3,
    998244353,
    (1 << 31) - 1,
    (1 << 40) - 87,
    1108307720798209,
    882705526964617217,
    (1 << 61) - 1,
    u64::MAX - 58,
];

/// Forces each method of products of many shapes, and lists those where the chosen one is 15% behind the best.
fn planner() -> Result<()> {
    let squares = [
        (3, 40),
        (3, 3000),
        (7, 12),
        (7, 500),
        (18, 3),
        (18, 70),
        (36, 1),
        (36, 20),
        (36, 150),
        (80, 2),
        (80, 9),
        (150, 1),
    ];
    let others = [([1, 50, 50], 25), ([10, 10, 2], 200), ([56, 56, 14], 10), ([28, 42, 56], 33)];
    let mut ratios = Vec::new();
    for (p, ([m, k, n], len)) in PRIMES
        .into_iter()
        .flat_map(|p| squares.map(|(n, len)| ([n; 3], len)).into_iter().chain(others).map(move |shape| (p, shape)))
    {
        // Thin right operands are those of a residual: three times as long, for a middle product.
        let (long, range) = if n < k { (3 * len, len - 1..3 * len) } else { (len, 0..usize::MAX) };
        let (a, b) = (
            PolyMatrix::random(Field::new(p)?, m, k, len - 1, 1)?,
            PolyMatrix::random(Field::new(p)?, k, n, long - 1, 2)?,
        );
        let methods = force_each_method(&context(), &a, &b, range, 15)?;
        let (chosen, best) = (&methods[0], methods.iter().min_by(|a, b| a.seconds.total_cmp(&b.seconds)).unwrap());
        let ratio = chosen.seconds / best.seconds;
        ratios.push(ratio);
        if ratio > 1.15 {
            println!("p = {p}, {m}×{k}×{n}, length {len}: {ratio:.2} times the best of {}", methods.len());
            for (role, method) in [("chosen", chosen), ("best", best)] {
                println!(
                    "  {role:6} {:9.1} µs, estimated {:9.1}: {}",
                    1e6 * method.seconds,
                    1e6 * method.estimate,
                    method.method
                );
            }
        }
    }
    let (close, count) = (ratios.iter().filter(|&&ratio| ratio <= 1.15).count(), ratios.len());
    let (mean, worst) = (ratios.iter().sum::<f64>() / count as f64, ratios.iter().copied().fold(1.0, f64::max));
    println!("within 15% of the best in {close} of {count} cases; mean {mean:.3}, worst {worst:.2}");
    Ok(())
}

fn nullspace() -> Result<()> {
    for p in PRIMES {
        let (field, options) = (Field::new(p)?, NullspaceOptions::new());
        let m = PolyMatrix::random(field, 128, 64, 128, 3)?;
        let times = race(&[product(field, 64, 128)?, boxed(|| context().nullspace(&m, &options))], 1.5)?;
        println!(
            "p = {p}: 128×64 of degree 128 in {:.3} s, or {:.1} products of {:.4} s",
            times[1],
            times[1] / times[0],
            times[0]
        );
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
    let (context, field, n) = (context(), Field::new((1 << 31) - 1)?, 64);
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
    let (field, context) = (Field::new((1 << 31) - 1)?, context());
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
    let m = Document::from(PolyMatrix::random(Field::new((1 << 31) - 1)?, 100, 100, 99, 1)?);
    for format in Format::all().filter(|format| !matches!(format, Format::Pmx | Format::Npy)) {
        let (mut text, options) = (Vec::new(), ReadOptions::new().field(m.matrix.field()));
        m.write(&mut text, format)?;
        let seconds = race(&[boxed(|| Document::read(&text, &options))], 0.3)?[0];
        println!("{format}: {:.0} MB/s", text.len() as f64 / 1e6 / seconds);
    }
    for count in [25_000, 50_000, 100_000, 200_000] {
        let factors: Vec<String> = (0..count).map(|a| format!("(x - {a})")).collect();
        let text = format!("modulus 2^31 - 1 [[{}]]", factors.join("*"));
        println!("{count} linear factors: {:.3} s", race(&[boxed(|| text.parse::<PolyMatrix>())], 0.3)?[0]);
    }
    Ok(())
}

/// The public GEMM on words that start on a cache line, with and without its check of each word, over the internal one.
fn gemm() -> Result<()> {
    for p in PRIMES {
        let field = Field::new(p)?;
        print!("p = {p}:");
        for n in [16, 64, 256, 512, 1024] {
            let (gf, mut all) = (Modular::with_context(&context(), field), vec![0; 3 * n * n + 8]);
            let start = all.as_ptr().align_offset(64);
            let (words, c) = all[start..][..3 * n * n].split_at_mut(2 * n * n);
            PolyMatrix::random(field, 2 * n, n, 0, 1)?.to_array(1, words)?;
            let ((a, b), c) = (words.split_at(n * n), RefCell::new(c));
            let public = |gemm: fn(&Modular, Update, &mut MatMut, &MatRef, &MatRef) -> Result<()>| {
                let (a, b) = (MatRef::new(a, n, n)?, MatRef::new(b, n, n)?);
                gemm(&gf, Update::Set, &mut MatMut::new(&mut c.borrow_mut(), n, n)?, &a, &b)
            };
            let internal = RefCell::new(Subject::new(&context(), field).gemm(n, 0)?);
            let runs = [
                boxed(|| internal.borrow_mut()()),
                boxed(|| public(Modular::gemm_unchecked)),
                boxed(|| public(Modular::gemm)),
            ];
            let times = race(&runs, 0.3)?;
            print!("   {n}: {:.2}, checked {:.2}", times[1] / times[0], times[2] / times[0]);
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
        ("planner", planner),
        ("nullspace", nullspace),
        ("operations", operations),
        ("lifting", lifting),
        ("gemm", gemm),
        ("files", files),
    ];
    sections
        .into_iter()
        .filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|arg| arg == name))
        .try_for_each(|(_, run)| run())
}
