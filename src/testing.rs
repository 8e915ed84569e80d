//! Naive arithmetic, and seeded inputs, for the unit tests.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use polmat_kernels::{Backend, Class};
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};

use crate::domain::interface::Engine;
use crate::domain::word::engine::WordEngine;
use crate::runtime::random::Random;
use crate::storage::base_field::{BaseField, Element, Quadratic};
use crate::storage::poly_matrix::Shift;
use crate::{Context, Field, PolyMatrix, Result};

/// Tiny fields, and below each bound at which a class of kernels ends or changes its variant, the largest prime and one with
/// many roots of unity.
pub static PRIMES: LazyLock<Vec<u64>> = LazyLock::new(|| {
    let bounds =
        Class::ALL.into_iter().flat_map(|class| class.variant_bounds().iter().copied().chain([class.primes().end]));
    let largest =
        |bound: u64, step: u64| (1..bound / step).rev().map(|c| c * step + 1).find(|&p| Field::new(p).is_ok());
    // 3·2^k divides p − 1, which gives cosets of both kinds.
    let with_roots = |bound: u64| largest(bound, 3 << (bound.ilog2() / 2 + 1));
    let primes = bounds.flat_map(|bound| [(2..bound).rfind(|&p| Field::new(p).is_ok()), with_roots(bound)]);
    // These have few, or very many, roots of unity for their size.
    let special = [2, 3, 17, 40961, 65519, 998244353, 18446744069414584321];
    primes.flatten().chain(special).collect::<BTreeSet<_>>().into_iter().collect()
});
/// For tests above the product, where the class of the prime matters little.
pub const SOME_PRIMES: [u64; 5] = [2, 7, 65537, (1 << 31) - 1, u64::MAX - 58];

/// The sizes of GF(2²) and GF(251²), which are served by a domain that only the tests have.
pub const SQUARES: [u64; 2] = [4, 251 * 251];
/// The sizes of the fields for the tests of the algorithms.
pub const SOME_FIELDS: [u64; 7] = [2, 7, 65537, (1 << 31) - 1, u64::MAX - 58, SQUARES[0], SQUARES[1]];
/// Fewer of them, for tests that need many seeds. Tiny fields give the most special cases.
pub const SMALL_FIELDS: [u64; 4] = [2, 3, 65537, SQUARES[0]];

/// The kinds of [`Source::structured`].
pub const STRUCTURES: usize = 10;

pub fn field(p: u64) -> Field {
    Field::new(p).unwrap()
}

/// The field whose size is a prime or the square of one.
pub fn base_field(size: u64) -> BaseField {
    let p = size.isqrt();
    if p * p == size { BaseField::Quadratic(Quadratic::new(p)) } else { field(size).into() }
}

pub fn contexts() -> Vec<Context> {
    assert!(!cfg!(target_arch = "x86_64") || Backend::variants().into_iter().any(Backend::is_model));
    Backend::variants().into_iter().map(Context::on).collect()
}

#[test]
fn each_class_has_primes_with_and_without_roots_of_unity() {
    for class in Class::ALL {
        let admits = |context: &Context| PRIMES.iter().any(|&p| class.admits(context.settings.backend, p));
        assert!(!cfg!(target_arch = "x86_64") || contexts().iter().any(admits), "{class:?} runs on no back end");
        let own = || PRIMES.iter().filter(|p| class.primes().contains(p)).map(|p| (p - 1).trailing_zeros());
        assert!(own().any(|adicity| adicity >= 4) && own().any(|adicity| adicity <= 2), "{class:?}");
    }
}

/// Runs a test over the field of each size on every back end that serves it, with the same seeded inputs.
pub fn on_every_backend(sizes: &[u64], test: impl Fn(Engine, &mut Source) -> Result<()>) {
    for (index, context) in contexts().into_iter().enumerate() {
        for &size in sizes.iter().filter(|size| index == 0 || !SQUARES.contains(size)) {
            println!("{:?}, GF({size})", context.settings.backend);
            context.run(base_field(size), |engine| test(engine, &mut Source::new(size, 0))).unwrap();
        }
    }
}

/// Runs a test of the code of word-size primes for each prime on every back end, with the same seeded inputs.
pub fn on_words(primes: &[u64], test: impl Fn(WordEngine, &mut Source) -> Result<()>) {
    for context in contexts() {
        for &p in primes {
            println!("{:?}, p = {p}", context.settings.backend);
            context.run_on_words(field(p), |engine| test(engine, &mut Source::new(p, 0))).unwrap();
        }
    }
}

/// A seeded source of matrices.
pub struct Source {
    pub field: BaseField,
    pub random: Random,
}

impl Source {
    pub fn new(size: u64, seed: u64) -> Self {
        Self { field: base_field(size), random: Random::seed_from_u64(seed ^ size) }
    }

    /// Its field, which is a prime field.
    pub fn prime(&self) -> Field {
        field(self.field.size())
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.random.random_range(0..bound as u64) as usize
    }

    pub fn dense(&mut self, rows: usize, cols: usize, len: usize) -> PolyMatrix {
        PolyMatrix::draw(self.field, [rows, cols], len, &mut self.random).unwrap()
    }

    /// Random entries of at most the given lengths.
    pub fn shaped(&mut self, rows: usize, cols: usize, len: impl Fn(usize, usize) -> usize + Sync) -> PolyMatrix {
        let longest = (0..rows * cols).map(|index| len(index / cols, index % cols)).max().unwrap_or(0);
        self.dense(rows, cols, longest).pieces([rows, cols], |i, j| (i, j, 0..len(i, j))).unwrap().compact().unwrap()
    }

    /// About one entry in `one_in` is a monomial of degree below `len`, and the others are zero.
    pub fn sparse(&mut self, rows: usize, cols: usize, len: usize, one_in: usize) -> PolyMatrix {
        let lens: Vec<usize> =
            (0..rows * cols).map(|_| if self.below(one_in) == 0 { 1 + self.below(len) } else { 0 }).collect();
        PolyMatrix::build(self.field, [rows, cols], |i, j| lens[i * cols + j], |_, _, out| out[out.len() - 1] = 1)
            .unwrap()
    }

    /// Every coefficient is p − 1.
    pub fn extreme(&self, rows: usize, cols: usize, len: usize) -> PolyMatrix {
        PolyMatrix::build(self.field, [rows, cols], |_, _| len, |_, _, out| out.fill(self.field.size() - 1)).unwrap()
    }

    /// A product of two triangular matrices with a unit diagonal, whose other entries have this length.
    pub fn unimodular(&mut self, n: usize, len: usize) -> PolyMatrix {
        let identity = PolyMatrix::identity_over(self.field, n).unwrap();
        let mut triangle = || self.shaped(n, n, |i, j| if j < i { len } else { 0 }).add(&identity).unwrap();
        triangle().mul(&triangle().transpose().unwrap()).unwrap()
    }

    /// The rows and the columns in a random order.
    pub fn shuffled(&mut self, m: &PolyMatrix) -> PolyMatrix {
        let [mut rows, mut cols] = [m.rows(), m.cols()].map(|len| (0..len).collect::<Vec<_>>());
        rows.shuffle(&mut self.random);
        cols.shuffle(&mut self.random);
        m.select(&rows, &cols).unwrap()
    }

    /// A matrix of one of [`STRUCTURES`] kinds, whose long entries have about `long` coefficients.
    pub fn structured(&mut self, kind: usize, rows: usize, cols: usize, long: usize) -> PolyMatrix {
        let len = |i: usize, j: usize| match kind % STRUCTURES {
            0 => usize::from(i == j) * long,
            1 => usize::from(i.abs_diff(j) < 2) * 3,
            2 => usize::from(i <= j) * 3,
            3 => usize::from(i % 3 == j % 3) * 3,
            4 => usize::from(i / 3 <= j / 3) * 2,
            5 => 2 + usize::from(i == 1) * long,
            6 => 2 + usize::from(j == 1) * long,
            7 => 2 + usize::from(i == 1 || j == 2) * long,
            8 => 1 + usize::from(i == j) * long,
            _ => 1 + long / (1 + i * i),
        };
        let m = self.shaped(rows, cols, len);
        self.shuffled(&m)
    }

    /// A regular matrix whose determinant has many repeated factors of low degree.
    pub fn derogatory(&mut self, n: usize) -> PolyMatrix {
        let factor = |source: &mut Self| {
            let roots: Vec<usize> = (0..n).map(|_| source.below(4)).collect();
            let len = |i: usize, j| usize::from(i == j) * (1 + usize::from(roots[i] < 2));
            let fill = |i: usize, _, out: &mut [u64]| (out[0], out[out.len() - 1]) = (roots[i] as u64, 1);
            naive_product(&source.unimodular(n, 1), &PolyMatrix::build(source.field, [n, n], len, fill).unwrap())
        };
        let (first, second) = (factor(self), factor(self));
        let square = naive_product(&first, &first.transpose().unwrap());
        naive_product(&naive_product(&second, &square), &self.unimodular(n, 1))
    }

    /// A shift of one of the kinds that matter: none, small, steep either way, or extreme.
    pub fn shift(&mut self, len: usize) -> Vec<i64> {
        let kind = self.below(7);
        let entry = |i: usize| match kind {
            0 => 0,
            1 => self.below(6) as i64 - 3,
            2 => 40 * i as i64,
            3 => -40 * i as i64,
            4 => self.below(100) as i64,
            5 => (self.below(3) as i64 - 1) * 1_000_000_000_000 + self.below(3) as i64,
            _ => [i64::MIN, i64::MIN + 1, 0, i64::MAX - 1, i64::MAX][self.below(5)],
        };
        (0..len).map(entry).collect()
    }
}

/// sum + a·b. Modulo a prime it uses wide integers, and so none of the code under test.
fn multiply_add(field: BaseField, sum: u64, a: u64, b: u64) -> u64 {
    match field {
        BaseField::Prime(field) => {
            ((u128::from(a) * u128::from(b) + u128::from(sum)) % u128::from(field.modulus())) as u64
        }
        _ => field.scalars().mul_add(&field.point(a), &field.point(b), &field.point(sum)).word(),
    }
}

pub fn naive_product(a: &PolyMatrix, b: &PolyMatrix) -> PolyMatrix {
    let fill = |i, j, out: &mut [u64]| {
        for l in 0..a.cols() {
            for (s, x) in a.at(i, l).iter().enumerate() {
                out[s..]
                    .iter_mut()
                    .zip(&*b.at(l, j).to_words())
                    .for_each(|(sum, &y)| *sum = multiply_add(a.base_field(), *sum, x, y));
            }
        }
    };
    PolyMatrix::build(a.base_field(), [a.rows(), b.cols()], |_, _| a.len() + b.len(), fill).unwrap()
}

/// The determinant by Laplace expansion.
pub fn naive_det(a: &PolyMatrix) -> PolyMatrix {
    let n = a.rows();
    let term = |j: usize| {
        let minor = a.submatrix(1..n, (0..n).filter(|&other| other != j)).unwrap();
        let term = naive_product(&a.poly(0, j).unwrap(), &naive_det(&minor));
        if j % 2 == 1 { term.neg().unwrap() } else { term }
    };
    (0..n)
        .map(term)
        .reduce(|sum, term| sum.add(&term).unwrap())
        .unwrap_or(PolyMatrix::identity_over(a.base_field(), 1).unwrap())
}

/// The Popov form by single row operations (Mulders and Storjohann), without its zero rows.
pub fn naive_popov(m: &PolyMatrix, shift: &[Shift]) -> PolyMatrix {
    type Row = Vec<Vec<u64>>;
    let field = m.base_field();
    let leading = |poly: &[u64]| Element::from_word(poly[poly.len() - 1]);
    let scalars = field.scalars();
    let pivot = |row: &Row| {
        (0..row.len()).filter(|&j| !row[j].is_empty()).max_by_key(|&j| (row[j].len() as Shift + shift[j], j))
    };
    // Cancels the leading term of entry j.
    let cancel = |row: &mut Row, by: &Row, j: usize| {
        let c = scalars.neg(&scalars.mul(&leading(&row[j]), &scalars.inv(&leading(&by[j])))).word();
        let power = row[j].len() - by[j].len();
        for (entry, other) in row.iter_mut().zip(by) {
            entry.resize(entry.len().max(other.len() + power), 0);
            entry[power..].iter_mut().zip(other).for_each(|(sum, &y)| *sum = multiply_add(field, *sum, c, y));
            entry.truncate(crate::storage::poly::trimmed(entry).len());
        }
    };
    let mut owners: Vec<Option<Row>> = vec![None; m.cols()];
    for i in 0..m.rows() {
        let mut row: Row = (0..m.cols()).map(|j| m.at(i, j).to_words().into_owned()).collect();
        while let Some(j) = pivot(&row) {
            let Some(owner) = &mut owners[j] else {
                owners[j] = Some(row);
                break;
            };
            if owner[j].len() > row[j].len() {
                std::mem::swap(owner, &mut row);
            }
            cancel(&mut row, owner, j);
        }
    }
    let mut rows = Vec::new();
    for (own, mut row) in owners.iter().cloned().enumerate().filter_map(|(j, row)| Some((j, row?))) {
        let reducible =
            |row: &Row, j: usize| j != own && owners[j].as_ref().is_some_and(|owner| owner[j].len() <= row[j].len());
        while let Some(j) =
            (0..m.cols()).filter(|&j| reducible(&row, j)).max_by_key(|&j| (row[j].len() as Shift + shift[j], j))
        {
            cancel(&mut row, owners[j].as_ref().unwrap(), j);
        }
        let scale = scalars.inv(&leading(&row[own])).word();
        row.iter_mut().flatten().for_each(|c| *c = multiply_add(field, 0, *c, scale));
        rows.push(row);
    }
    PolyMatrix::collect(field, [rows.len(), m.cols()], |i, j| rows[i][j][..].into()).unwrap()
}

/// The Popov basis of the nullspace: the rows of the Popov form of [m | I] that start with zeros, when
/// the columns of m weigh more than any degree.
pub fn naive_nullspace(m: &PolyMatrix, shift: &[Shift]) -> PolyMatrix {
    let both = m.augment(&PolyMatrix::identity_over(m.base_field(), m.rows()).unwrap()).unwrap();
    let form = naive_popov(&both, &[vec![1 << 100; m.cols()], vec![0; m.rows()]].concat());
    let rank = form.block(0..form.rows(), 0..m.cols()).unwrap().nonzero_rows().len();
    naive_popov(&form.block(rank..form.rows(), m.cols()..both.cols()).unwrap(), shift)
}

/// The Popov basis of the rows v for which column j of v·f is a multiple of entry j of a diagonal matrix.
pub fn naive_relations(f: &PolyMatrix, moduli: &PolyMatrix, shift: &[Shift]) -> PolyMatrix {
    let kernel = naive_nullspace(&f.stack(moduli).unwrap(), &vec![0; f.rows() + f.cols()]);
    naive_popov(&kernel.block(0..kernel.rows(), 0..f.rows()).unwrap(), shift)
}

pub fn wide(shift: &[i64]) -> Vec<Shift> {
    shift.iter().map(|&s| s.into()).collect()
}
