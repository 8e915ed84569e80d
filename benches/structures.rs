//! Every operation on structured input, against a dense matrix of the same size and a like degree of its determinant.
//!
//! `cargo bench --bench structures [-- OPERATION[/STRUCTURE] [MODULUS [SIZE…]]]` prints the time over that of the dense twin, on one
//! thread. The modulus 0 means Q. A `*` marks a ratio above 8 that a larger answer does not explain.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use polmat::front::any;
use polmat::front::operations::{Arguments, named};
use polmat::io::{AnyDocument, Format};
use polmat::rational::{AnyMatrix, QMatrix};
use polmat::{BasisOptions, Context, Error, Field, Method, Result};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

const CLIFF: f64 = 8.0;
const PATIENCE: Duration = Duration::from_secs(20);

#[derive(Clone, Copy)]
struct Maker {
    /// `None` for Q.
    field: Option<Field>,
    n: usize,
    degree: usize,
}

fn product(a: &AnyMatrix, b: &AnyMatrix) -> Result<AnyMatrix> {
    a.mul(&Context::new(), b)
}

fn select(m: &AnyMatrix, rows: impl Iterator<Item = usize>, cols: usize) -> Result<AnyMatrix> {
    any::submatrix(m, &Vec::from_iter(rows), &Vec::from_iter(0..cols))
}

impl Maker {
    fn of_integers(self, entry: impl FnMut(usize, usize) -> Vec<i64>) -> Result<AnyMatrix> {
        let m = QMatrix::from_fn(self.n, self.n, entry)?;
        Ok(if let Some(field) = self.field { m.reduce(field)?.into() } else { m.into() })
    }

    /// Entries of the given lengths, with no zero at the top. Over Q they have coefficients of 8 bits.
    fn shaped(self, seed: u64, len: impl Fn(usize, usize) -> usize) -> Result<AnyMatrix> {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let all = self.field.map_or(-128..128, |field| 0..i64::try_from(field.modulus()).unwrap_or(i64::MAX));
        self.of_integers(|i, j| {
            let mut coefficients: Vec<i64> = (0..len(i, j)).map(|_| random.random_range(all.clone())).collect();
            if let Some(top @ 0) = coefficients.last_mut() {
                *top = 1;
            }
            coefficients
        })
    }

    fn shuffled(self, m: AnyMatrix) -> Result<AnyMatrix> {
        let order = |factor: usize| {
            let mut order: Vec<usize> = (0..self.n).collect();
            order.sort_by_key(|i| (i + 1).wrapping_mul(factor).rotate_left(29).wrapping_mul(factor));
            order
        };
        any::submatrix(&m, &order(0x9e37_79b9_7f4a_7c15), &order(0xc2b2_ae3d_27d4_eb4f))
    }

    fn random(self, rows: usize, degree: usize) -> Result<AnyMatrix> {
        select(&self.shaped(7, |i, _| if i < rows { degree + 1 } else { 0 })?, 0..rows, self.n)
    }

    fn structures(self) -> Result<Vec<(&'static str, AnyMatrix)>> {
        let (n, d, block) = (self.n, self.degree, 8.min(self.n / 3));
        let only = |is_set: bool| if is_set { d + 1 } else { 0 };
        let long = |is_long: bool| if is_long { n * d / 2 } else { d / 2 + 1 };
        let triangle = |seed| self.shaped(seed, |i, j| if i == j { 1 } else { only(i > j) / 2 });
        let half = self.random(n / 2, d / 2)?;
        // This multiple of the identity makes every invariant factor count.
        let x_plus_1 = self.of_integers(|i, j| if i == j { vec![1, 1] } else { Vec::new() })?;
        Ok(vec![
            ("dense", self.random(n, d)?),
            ("diagonal", self.shaped(0, |i, j| only(i == j))?),
            ("blocks", self.shuffled(self.shaped(0, |i, j| only(i / block == j / block))?)?),
            ("banded", self.shaped(0, |i, j| only(i.abs_diff(j) <= 2))?),
            ("triangular", self.shuffled(self.shaped(0, |i, j| only(i <= j))?)?),
            ("long row", self.shaped(0, |i, _| long(i == 3))?),
            ("long column", self.shaped(0, |_, j| long(j == 5))?),
            ("arrow", self.shaped(0, |i, j| long(i == 3 || j == 5) / 2 + d / 4)?),
            ("falling", self.shaped(0, |i, _| n * d / 4 / (i + 1) + 1)?),
            ("low rank", product(&select(&self.shaped(2, |_, _| d / 2 + 1)?, 0..n, n / 2)?, &half)?),
            ("unimodular", product(&triangle(0)?, &triangle(1)?.transpose()?)?),
            ("repeated", product(&self.random(n, d - 1)?, &x_plus_1)?),
        ])
    }

    fn left_part(self, m: &AnyMatrix) -> Result<AnyMatrix> {
        select(m, 0..self.n, self.n * 3 / 4)
    }

    fn with_a_row_twice(self, m: &AnyMatrix) -> Result<AnyMatrix> {
        select(m, (1..self.n).chain([1]), self.n)
    }
}

/// It gives the matrices of its answer.
type Operation = fn(&Context, Maker, &AnyMatrix) -> Result<Vec<AnyMatrix>>;

fn run(context: &Context, name: &str, operands: &[&AnyMatrix], arguments: Arguments) -> Result<Vec<AnyMatrix>> {
    Ok(named(name)?.run(name, context, operands, &arguments)?.into_matrices().unwrap_or_default())
}

fn plain() -> Arguments<'static> {
    Arguments::default()
}

/// A Popov basis, for a shift that grows by this step.
fn popov(n: usize, step: usize) -> Arguments<'static> {
    let basis = BasisOptions::new().popov(true).shift(Vec::from_iter((0..n).map(|j| (j * step) as i64)));
    Arguments { basis, ..plain() }
}

const DET: Operation = |c, _, m| run(c, "det", &[m], plain());

const OPERATIONS: [(&str, Operation); 28] = [
    ("mul", |c, _, m| run(c, "mul", &[m, m], plain())),
    ("rank", |c, _, m| run(c, "rank", &[m], plain())),
    ("rank, a row twice", |c, make, m| run(c, "rank", &[&make.with_a_row_twice(m)?], plain())),
    ("the same, transposed", |c, make, m| run(c, "rank", &[&make.with_a_row_twice(m)?.transpose()?], plain())),
    ("rank-profile", |c, make, m| {
        run(c, "rank_profile", &[&select(m, [1].into_iter().chain(1..make.n), make.n)?], plain())
    }),
    ("nullspace", |c, make, m| run(c, "nullspace", &[&make.left_part(m)?], popov(make.n, 0))),
    ("nullspace, echelon", |c, make, m| {
        run(c, "nullspace", &[&make.left_part(m)?], Arguments { method: Method::Echelon, ..plain() })
    }),
    ("rref", |c, make, m| run(c, "rref", &[&make.left_part(m)?.transpose()?], plain())),
    ("approximant", |c, make, m| {
        run(
            c,
            "approximant_basis",
            &[&make.left_part(m)?],
            Arguments { orders: &[4 * make.degree], ..popov(make.n, 0) },
        )
    }),
    ("interpolant", |c, make, m| {
        let points = &Vec::from_iter((0..make.degree as u64).map(Into::into));
        run(c, "interpolant_basis", &[&make.left_part(m)?], Arguments { points, ..popov(make.n, 0) })
    }),
    ("relations", |c, make, m| run(c, "relation_basis", &[&make.random(make.n, 2)?, m], popov(make.n, 0))),
    ("relations, steep", |c, make, m| {
        run(c, "relation_basis", &[&make.random(make.n, 2)?, m], popov(make.n, 5 * make.degree / 2))
    }),
    ("expand", |c, make, m| {
        run(c, "expand", &[m, &make.random(1, 2)?], Arguments { order: 2 * make.n * make.degree, ..plain() })
    }),
    ("det", DET),
    ("solve", |c, make, m| run(c, "solve", &[m, &make.random(1, 2)?], plain())),
    ("solve, polynomial", |c, make, m| {
        run(
            c,
            "polynomial_solution",
            &[&make.left_part(m)?, &make.left_part(m).and_then(|a| product(&make.random(1, 2)?, &a))?],
            plain(),
        )
    }),
    ("inverse", |c, _, m| run(c, "inverse", &[m], plain())),
    ("divide", |c, make, m| run(c, "divide", &[&make.random(make.n, 2 * make.degree)?, m], plain())),
    ("row-basis", |c, make, m| run(c, "row_basis", &[&make.left_part(m)?], plain())),
    ("popov", |c, _, m| run(c, "popov", &[m], plain())),
    ("popov, sloped", |c, make, m| run(c, "popov", &[m], popov(make.n, make.degree / 2))),
    ("popov, not square", |c, make, m| run(c, "popov", &[&make.left_part(m)?.transpose()?], plain())),
    ("hermite", |c, _, m| run(c, "hermite", &[m], plain())),
    ("transformation", |c, _, m| run(c, "transformation", &[m, &run(c, "hermite", &[m], plain())?[0]], plain())),
    ("smith", |c, _, m| run(c, "smith", &[m], plain())),
    ("smith, not square", |c, make, m| run(c, "smith", &[&make.left_part(m)?], plain())),
    ("smith with U, V", |c, _, m| run(c, "smith_decomposition", &[m], plain())),
    ("structure", |c, _, m| run(c, "structure", &[m], plain())),
];

fn bytes_of(m: AnyMatrix) -> Result<usize> {
    any::content(&AnyDocument::from(m), &Format::Pmx.into()).map(|content| content.len())
}

/// The best seconds and the bytes of the answer.
fn measure(operation: Operation, make: Maker, m: &AnyMatrix) -> Result<(f64, usize)> {
    let (cancel, begin) = (Arc::new(AtomicBool::new(false)), Instant::now());
    let context = Context::new().cancel_on(cancel.clone());
    std::thread::spawn(move || {
        std::thread::sleep(PATIENCE);
        cancel.store(true, Relaxed);
    });
    let (mut best, mut answer) = (f64::INFINITY, Vec::new());
    for _ in (0..3).take_while(|_| begin.elapsed().as_secs_f64() < 0.3) {
        let start = Instant::now();
        answer = operation(&context, make, m)?;
        best = best.min(start.elapsed().as_secs_f64());
    }
    Ok((best, answer.into_iter().map(bytes_of).sum::<Result<_>>()?))
}

fn table(make: Maker, filter: &str) -> Result<()> {
    let mut structures = make.structures()?;
    structures
        .retain(|(name, _)| *name == "dense" || filter.split_once('/').is_none_or(|(_, part)| name.contains(part)));
    // A dense matrix has its rank and its Popov form almost for free, so no twin counts for less than its determinant.
    let least_time = measure(DET, make, &structures[0].1)?.0;
    let heads: String = structures[1..].iter().map(|(name, _)| format!("{name:>12}")).collect();
    println!("\n{:21}{:>10}{heads}", format!("{0}×{0}", make.n), "dense, ms");
    for (name, operation) in
        OPERATIONS.into_iter().filter(|(name, _)| name.contains(filter.split('/').next().unwrap_or("")))
    {
        let twin = measure(operation, make, &structures[0].1).unwrap_or((f64::NAN, 0));
        print!("{name:21}{:10.1}", 1e3 * twin.0);
        for (_, m) in &structures[1..] {
            match measure(operation, make, m) {
                Ok((seconds, size)) => {
                    let (ratio, growth) = (seconds / twin.0.max(least_time), size as f64 / twin.1.max(make.n) as f64);
                    print!("{ratio:11.1}{}", if ratio > CLIFF * growth.max(1.0) { '*' } else { ' ' });
                }
                Err(Error::Singular { .. } | Error::SingularAtZero { .. }) => print!("{:>11} ", "singular"),
                Err(Error::Cancelled | Error::Limit(_)) => print!("{:>11}*", "no answer"),
                Err(error) => return Err(error),
            }
        }
        println!();
    }
    Ok(())
}

fn main() -> Result<()> {
    let args: Vec<String> = std::env::args().skip(1).filter(|arg| !arg.starts_with("--")).collect();
    let field = Some(args.get(1).map_or("998244353", String::as_str))
        .filter(|&modulus| modulus != "0")
        .map(str::parse)
        .transpose()?;
    let (degree, usual_sizes) = if field.is_some() { (16, vec![48, 96]) } else { (4, vec![12]) };
    let sizes: Vec<usize> = args.iter().skip(2).map(|arg| arg.parse().expect("a size is a number")).collect();
    polmat::set_memory_limit(6 << 30);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().expect("a thread starts");
    let filter = args.first().map_or("", String::as_str);
    pool.install(|| {
        if sizes.is_empty() { usual_sizes } else { sizes }
            .into_iter()
            .try_for_each(|n| table(Maker { field, n, degree }, filter))
    })
}
