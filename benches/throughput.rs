//! Throughput of each layer, on the fastest back end: `cargo bench --bench throughput`.

use criterion::{BenchmarkId, Criterion, Throughput};
use polmat::measure::Subject;
use polmat::{BasisOptions, Context, Field, Method, NullspaceOptions, PolyMatrix, Result};

const PRIMES: [u64; 4] = [998244353, (1 << 31) - 1, 1108307720798209, (1 << 60) - 93];

fn time<T>(criterion: &mut Criterion, group: &str, id: BenchmarkId, elements: u64, mut run: impl FnMut() -> Result<T>) {
    let mut group = criterion.benchmark_group(group);
    group.throughput(Throughput::Elements(elements)).bench_function(id, |bencher| bencher.iter(|| run().unwrap()));
}

fn main() -> Result<()> {
    let second = std::time::Duration::from_secs(1);
    let criterion = &mut Criterion::default()
        .sample_size(10)
        .warm_up_time(second / 4)
        .measurement_time(second)
        .configure_from_args();
    let context = Context::new();
    for p in PRIMES {
        let field = Field::new(p)?;
        let (subject, id) = (Subject::new(&context, field), |size: String| BenchmarkId::new(size, p));
        for points in [64, 4096] {
            if let Some((run, butterflies)) = subject.ntt(points)? {
                time(criterion, "ntt, butterflies", id(points.to_string()), butterflies as u64, run);
            }
        }
        for n in [64, 512] {
            time(criterion, "gemm, multiply-adds", id(n.to_string()), (n as u64).pow(3), subject.gemm(n, 0)?);
        }
        for (n, d) in [(8, 2048), (64, 128)] {
            let (id, coefficients) = (id(format!("n={n}, d={d}")), (n * n * (d + 1)) as u64);
            let (a, b) = (PolyMatrix::random(field, n, n, d, 1)?, PolyMatrix::random(field, n, n, d, 2)?);
            time(criterion, "product, input coefficients", id.clone(), 2 * coefficients, || context.mul(&a, &b));
            let tall = a.submatrix(0..n, 0..n / 2)?;
            let basis = || context.approximant_basis(&tall, &[d + 1], &BasisOptions::new());
            time(criterion, "sigma-basis, input coefficients", id.clone(), coefficients / 2, basis);
            for method in [Method::Auto, Method::Lifting] {
                let nullspace = || context.nullspace(&tall, &NullspaceOptions::new().method(method));
                time(
                    criterion,
                    &format!("nullspace {method}, input coefficients"),
                    id.clone(),
                    coefficients / 2,
                    nullspace,
                );
            }
        }
    }
    criterion.final_summary();
    Ok(())
}
