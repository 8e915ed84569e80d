//! Every operation on structured input, against a dense matrix of the same size and a like degree of its determinant.
//!
//! `cargo bench --bench structures [-- OPERATION[/STRUCTURE] [MODULUS [SIZE…]]]` prints the time over that of the dense twin, on one
//! thread. A `*` marks a ratio above 8 that a larger answer does not explain.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use polmat::{BasisOptions, Context, Error, Field, NullspaceOptions, PolyMatrix, Result};

const DEGREE: usize = 16;
const CLIFF: f64 = 8.0;
const PATIENCE: Duration = Duration::from_secs(20);

#[derive(Clone, Copy)]
struct Maker {
    field: Field,
    n: usize,
}

impl Maker {
    /// Entries of the given lengths, with no zero at the top.
    fn shaped(self, seed: u64, len: impl Fn(usize, usize) -> usize) -> Result<PolyMatrix> {
        let entry = |i: usize, j: usize| -> Result<Vec<u64>> {
            let Some(degree) = len(i, j).checked_sub(1) else { return Ok(Vec::new()) };
            let poly = PolyMatrix::random(self.field, 1, 1, degree, (seed << 32) + (i * self.n + j) as u64)?;
            let mut coefficients = vec![0; degree + 1];
            poly.to_array(degree + 1, &mut coefficients)?;
            coefficients[degree] = coefficients[degree].max(1);
            Ok(coefficients)
        };
        let rows = (0..self.n).map(|i| (0..self.n).map(|j| entry(i, j)).collect::<Result<Vec<_>>>());
        PolyMatrix::from_rows(self.field, &rows.collect::<Result<Vec<_>>>()?)
    }

    fn shuffled(self, m: PolyMatrix) -> Result<PolyMatrix> {
        let order = |factor: usize| {
            let mut order: Vec<usize> = (0..self.n).collect();
            order.sort_by_key(|i| (i + 1).wrapping_mul(factor).rotate_left(29).wrapping_mul(factor));
            order
        };
        m.submatrix(order(0x9e37_79b9_7f4a_7c15), order(0xc2b2_ae3d_27d4_eb4f))
    }

    fn random(self, rows: usize, degree: usize) -> Result<PolyMatrix> {
        PolyMatrix::random(self.field, rows, self.n, degree, 1)
    }

    fn structures(self) -> Result<Vec<(&'static str, PolyMatrix)>> {
        let (n, d) = (self.n, DEGREE);
        let only = |is_set: bool| if is_set { d + 1 } else { 0 };
        let long = |is_long: bool| if is_long { n * d / 2 } else { d / 2 + 1 };
        let triangle = |seed| self.shaped(seed, |i, j| if i == j { 1 } else { only(i > j) / 2 });
        let half = self.random(n / 2, d / 2)?;
        Ok(vec![
            ("dense", self.random(n, d)?),
            ("diagonal", self.shaped(0, |i, j| only(i == j))?),
            ("blocks", self.shuffled(self.shaped(0, |i, j| only(i / 8 == j / 8))?)?),
            ("banded", self.shaped(0, |i, j| only(i.abs_diff(j) <= 2))?),
            ("triangular", self.shuffled(self.shaped(0, |i, j| only(i <= j))?)?),
            ("long row", self.shaped(0, |i, _| long(i == 3))?),
            ("long column", self.shaped(0, |_, j| long(j == 5))?),
            ("arrow", self.shaped(0, |i, j| long(i == 3 || j == 5) / 2 + d / 4)?),
            ("falling", self.shaped(0, |i, _| n * d / 4 / (i + 1) + 1)?),
            ("low rank", self.shaped(2, |_, _| d / 2 + 1)?.submatrix(0..n, 0..n / 2)?.mul(&half)?),
            ("unimodular", triangle(0)?.mul(&triangle(1)?.transpose()?)?),
            ("repeated", self.random(n, d - 1)?.mul(&self.x()?)?),
        ])
    }

    /// x + 1 times the identity, which makes every invariant factor count.
    fn x(self) -> Result<PolyMatrix> {
        let row = |i| (0..self.n).map(|j| if i == j { vec![1, 1] } else { Vec::new() }).collect::<Vec<_>>();
        PolyMatrix::from_rows(self.field, &(0..self.n).map(row).collect::<Vec<_>>())
    }
}

/// It gives the number of coefficients of its answer.
type Operation = fn(&Context, Maker, &PolyMatrix) -> Result<usize>;

fn size(m: Result<PolyMatrix>) -> Result<usize> {
    Ok(coefficient_count(&m?))
}

fn left_part(m: &PolyMatrix) -> Result<PolyMatrix> {
    m.submatrix(0..m.rows(), 0..m.cols() * 3 / 4)
}

fn slope(n: usize, step: i64) -> Vec<i64> {
    (0..n as i64).map(|j| j * step).collect()
}

fn popov() -> BasisOptions {
    BasisOptions::new().popov(true)
}

const OPERATIONS: [(&str, Operation); 23] = [
    ("mul", |c, _, m| size(c.mul(m, m))),
    ("rank", |c, _, m| c.rank(m)),
    ("rank, a row twice", |c, _, m| c.rank(&m.submatrix((1..m.rows()).chain([1]), 0..m.cols())?)),
    ("the same, transposed", |c, _, m| c.rank(&m.submatrix((1..m.rows()).chain([1]), 0..m.cols())?.transpose()?)),
    ("rank-profile", |c, _, m| {
        Ok(c.row_rank_profile(&m.submatrix([1].into_iter().chain(1..m.rows()), 0..m.cols())?)?.len())
    }),
    ("nullspace", |c, _, m| {
        size(Ok(c.nullspace(&left_part(m)?, &NullspaceOptions::new().popov(true))?.basis().clone()))
    }),
    ("approximant", |c, _, m| size(c.approximant_basis(&left_part(m)?, &[4 * DEGREE], &popov()))),
    ("interpolant", |c, _, m| size(c.interpolant_basis(&left_part(m)?, &Vec::from_iter(0..DEGREE as u64), &popov()))),
    ("relations", |c, make, m| size(c.relation_basis(&make.random(make.n, 2)?, m, &popov()))),
    ("relations, steep", |c, make, m| {
        size(c.relation_basis(&make.random(make.n, 2)?, m, &popov().shift(slope(make.n, 40))))
    }),
    ("expand", |c, make, m| size(c.expand(m, &make.random(1, 2)?, 2 * make.n * DEGREE))),
    ("det", |c, _, m| size(c.det(m))),
    ("solve", |c, make, m| Ok(c.solve_left(m, &make.random(1, 2)?)?.map_or(0, |x| coefficient_count(x.numerators())))),
    ("inverse", |c, _, m| size(Ok(c.inverse(m)?.numerators().clone()))),
    ("divide", |c, make, m| size(Ok(c.div_rem(&make.random(make.n, 2 * DEGREE)?, m)?.0))),
    ("row-basis", |c, _, m| size(c.row_basis(&left_part(m)?))),
    ("popov", |c, _, m| size(c.popov(m, None))),
    ("popov, sloped", |c, make, m| size(c.popov(m, Some(&slope(make.n, 8))))),
    ("popov, not square", |c, _, m| size(c.popov(&left_part(m)?.transpose()?, None))),
    ("hermite", |c, _, m| size(c.hermite(m))),
    ("transformation", |c, _, m| size(c.transformation(m, &c.hermite(m)?))),
    ("smith", |c, _, m| size(c.smith(m))),
    ("smith with U, V", |c, _, m| size(Ok(c.smith_decomposition(m)?.u().clone()))),
];

/// The best seconds and the size of the answer.
fn measure(operation: Operation, make: Maker, m: &PolyMatrix) -> Result<(f64, usize)> {
    let (cancel, begin) = (Arc::new(AtomicBool::new(false)), Instant::now());
    let context = Context::new().cancel_on(cancel.clone());
    std::thread::spawn(move || {
        std::thread::sleep(PATIENCE);
        cancel.store(true, Relaxed);
    });
    let (mut best, mut size) = (f64::INFINITY, 0);
    for _ in (0..3).take_while(|_| begin.elapsed().as_secs_f64() < 0.3) {
        let start = Instant::now();
        size = operation(&context, make, m)?;
        best = best.min(start.elapsed().as_secs_f64());
    }
    Ok((best, size))
}

fn table(make: Maker, filter: &str) -> Result<()> {
    let mut structures = make.structures()?;
    structures
        .retain(|(name, _)| *name == "dense" || filter.split_once('/').is_none_or(|(_, part)| name.contains(part)));
    // A dense matrix has its rank and its Popov form almost for free, so no twin counts for less than its determinant.
    let least_time = measure(|c, _, m| size(c.det(m)), make, &structures[0].1)?.0;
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
    let field = args.get(1).map_or("998244353", String::as_str).parse()?;
    let sizes: Vec<usize> = args.iter().skip(2).map(|arg| arg.parse().expect("a size is a number")).collect();
    polmat::set_memory_limit(6 << 30);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().expect("a thread starts");
    let filter = args.first().map_or("", String::as_str);
    pool.install(|| {
        if sizes.is_empty() { vec![48, 96] } else { sizes }
            .into_iter()
            .try_for_each(|n| table(Maker { field, n }, filter))
    })
}

fn coefficient_count(matrix: &PolyMatrix) -> usize {
    matrix.iter_entries().map(|entry| entry.len()).sum()
}
