//! Naive arithmetic, and seeded inputs, for the unit tests.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use polmat_kernels::{Backend, Class};
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};

use crate::domain::interface::Engine;
use crate::domain::word::engine::WordEngine;
use crate::finite::FiniteField;
use crate::runtime::random::Random;
use crate::storage::base_field::BaseField;
use crate::storage::element::Element;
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

/// The sizes of GF(2²) and GF(251²).
pub const SQUARES: [u64; 2] = [4, 251 * 251];

/// What stands for the size of GF(2^127 − 1), whose elements take two words.
pub const LONG_PRIME: u64 = u64::MAX;

/// The sizes of the fields for the tests of the algorithms.
pub const SOME_FIELDS: [u64; 8] = [2, 7, 65537, (1 << 31) - 1, u64::MAX - 58, SQUARES[0], SQUARES[1], LONG_PRIME];

/// Fewer of them, for tests that need many seeds. Tiny fields give the most special cases.
pub const SMALL_FIELDS: [u64; 4] = [2, 3, 65537, SQUARES[0]];

/// Extensions at the edges of their cells, of the classes of their primes and of the ways to multiply, and primes just below and
/// just above the end of a word.
pub static GENERAL_FIELDS: LazyLock<Vec<BaseField>> = LazyLock::new(|| {
    let conway = [
        (2, 2),
        (2, 8),
        (2, 9),
        (2, 64),
        (2, 65),
        (3, 2),
        (3, 5),
        (3, 33),
        (5, 3),
        (7, 5),
        (11, 6),
        (13, 7),
        (251, 2),
        (257, 2),
        (65521, 2),
    ];
    let conway = conway.map(|(p, k)| FiniteField::conway(p, k).unwrap());
    let first_irreducible = |(p, k): (u64, usize)| {
        let mut random = Random::seed_from_u64(p);
        let mut polynomial = || (0..k).map(|_| random.random_range(0..p)).chain([1]).collect::<Vec<_>>();
        (0..).find_map(|_: usize| FiniteField::extension(field(p), &polynomial()).ok()).unwrap()
    };
    let others = [
        (2013265921, 4),
        ((1 << 31) - 1, 5),
        ((1 << 31) + 11, 2),
        ((1 << 32) - 5, 3),
        (u64::MAX - 58, 2),
        (u64::MAX - 58, 16),
    ];
    let named = [
        "2^64 + 13",
        "2^127 - 1",
        "2^128 - 159",
        "2^128 + 51",
        "2^255 - 19",
        "2^320 - 197",
        "2^384 - 317",
        "2^521 - 1",
        "2^1279 - 1",
        "2^128 defined by a^128 + a^7 + a^2 + a + 1",
        "2^129 defined by a^129 + a^5 + 1",
    ];
    let all = conway.into_iter().chain(others.map(first_irreducible)).chain(named.map(|name| name.parse().unwrap()));
    all.map(|field| field.0).collect()
});

/// The kinds of [`Source::structured`].
pub const STRUCTURES: usize = 10;

pub fn field(p: u64) -> Field {
    Field::new(p).unwrap()
}

/// The field whose size is a prime, the square of one or [`LONG_PRIME`].
pub fn base_field(size: u64) -> &'static BaseField {
    let field = match size.isqrt() {
        _ if size == LONG_PRIME => FiniteField::prime((1_u128 << 127) - 1),
        p if p * p == size => FiniteField::conway(p, 2),
        _ => FiniteField::prime(size),
    };
    Box::leak(Box::new(field.unwrap().0))
}

/// One for each back end. Under emulation, only for the one that is expected there.
pub fn contexts() -> Vec<Context> {
    assert!(!cfg!(target_arch = "x86_64") || Backend::variants().into_iter().any(Backend::is_model));
    let expected = std::env::var("POLMAT_EXPECT_ISA").ok();
    let is_tested = |backend: &Backend| expected.as_ref().is_none_or(|name| name == backend.name());
    Backend::variants().into_iter().filter(is_tested).map(Context::on).collect()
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

/// Runs a test over the field of each size with the same seeded inputs, and for a word-size prime on every back end.
pub fn on_every_backend(sizes: &[u64], test: impl Fn(Engine, &mut Source) -> Result<()>) {
    for (index, context) in contexts().into_iter().enumerate() {
        for &size in sizes.iter().filter(|size| index == 0 || primal_check::miller_rabin(**size)) {
            println!("{:?}, GF({size})", context.settings.backend);
            context.run(base_field(size), |engine| test(engine, &mut Source::new(size, 0))).unwrap();
        }
    }
}

/// Runs a test of the code of word-size primes for each odd prime on every back end, with the same seeded inputs.
pub fn on_words(primes: &[u64], test: impl Fn(WordEngine, &mut Source) -> Result<()>) {
    for context in contexts() {
        for &p in primes.iter().filter(|&&p| p > 2) {
            println!("{:?}, p = {p}", context.settings.backend);
            context.run_on_words(field(p), |engine| test(engine, &mut Source::new(p, 0))).unwrap();
        }
    }
}

/// A seeded source of matrices.
pub struct Source {
    pub field: &'static BaseField,
    pub random: Random,
}

impl Source {
    pub fn new(size: u64, seed: u64) -> Self {
        Self { field: base_field(size), random: Random::seed_from_u64(seed ^ size) }
    }

    pub fn over(field: &'static BaseField) -> Self {
        Self { field, random: Random::seed_from_u64(field.size()) }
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
        let len = |i, j| lens[i * cols + j];
        let coefficient = |i, j, power| if power + 1 == len(i, j) { Element::ONE } else { Element::ZERO };
        PolyMatrix::from_elements(self.field, [rows, cols], len, coefficient).unwrap()
    }

    /// Every coefficient is the element with the largest number, all of whose digits are p − 1.
    pub fn extreme(&self, rows: usize, cols: usize, len: usize) -> PolyMatrix {
        let field = FiniteField(self.field.clone());
        let largest = field.element((field.size().0 - 1_u8).as_words()).unwrap();
        PolyMatrix::from_elements(self.field, [rows, cols], |_, _| len, |_, _, _| largest.clone()).unwrap()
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
            let field = source.field;
            let coefficient =
                |i: usize, j, power| if power + 1 == len(i, j) { Element::ONE } else { field.point(roots[i] as u64) };
            naive_product(
                &source.unimodular(n, 1),
                &PolyMatrix::from_elements(field, [n, n], len, coefficient).unwrap(),
            )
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

/// Adds a·b to a sum. Modulo a word-size prime it uses wide integers, and so none of the code under test. The scalars of other
/// fields are tested on their own.
#[inline]
fn multiply_add(field: &BaseField, sum: &mut Element, a: &Element, b: &Element) {
    *sum = match field {
        BaseField::Prime(field) => {
            let total = u128::from(a.word()) * u128::from(b.word()) + u128::from(sum.word());
            Element::from_word((total % u128::from(field.modulus())) as u64)
        }
        _ if a.is_zero() || b.is_zero() => return,
        _ => field.scalars().mul_add(a, b, sum),
    };
}

/// A row, as the coefficients of each entry.
type Row = Vec<Vec<Element>>;

fn rows_of(m: &PolyMatrix) -> Vec<Row> {
    let entry = |i, j| (0..m.len_at(i, j)).map(|power| m.coefficient_at(i, j, power)).collect();
    (0..m.rows()).map(|i| (0..m.cols()).map(|j| entry(i, j)).collect()).collect()
}

fn of_rows(field: &BaseField, rows: &[Row], cols: usize) -> PolyMatrix {
    PolyMatrix::from_elements(
        field,
        [rows.len(), cols],
        |i, j| rows[i][j].len(),
        |i, j, power| rows[i][j][power].clone(),
    )
    .unwrap()
}

/// Adds c·x^power times a row to another, which may then end in zeros.
fn add_multiple(field: &BaseField, row: &mut Row, c: &Element, power: usize, other: &Row) {
    for (entry, other) in row.iter_mut().zip(other) {
        entry.resize(entry.len().max(other.len() + power), Element::ZERO);
        entry[power..].iter_mut().zip(other).for_each(|(sum, y)| multiply_add(field, sum, c, y));
    }
}

pub fn naive_product(a: &PolyMatrix, b: &PolyMatrix) -> PolyMatrix {
    let (field, right) = (a.base_field(), rows_of(b));
    let times_right = |row: Row| {
        let mut sum = vec![Vec::new(); b.cols()];
        for (entry, other) in row.iter().zip(&right) {
            entry.iter().enumerate().for_each(|(power, c)| add_multiple(field, &mut sum, c, power, other));
        }
        sum
    };
    of_rows(field, &rows_of(a).into_iter().map(times_right).collect::<Vec<_>>(), b.cols())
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
    let (field, scalars) = (m.base_field(), m.base_field().scalars());
    let leading = |poly: &[Element]| poly[poly.len() - 1].clone();
    let pivot = |row: &Row| {
        (0..row.len()).filter(|&j| !row[j].is_empty()).max_by_key(|&j| (row[j].len() as Shift + shift[j], j))
    };
    // Cancels the leading term of entry j.
    let cancel = |row: &mut Row, by: &Row, j: usize| {
        let c = scalars.neg(&scalars.mul(&leading(&row[j]), &scalars.inv(&leading(&by[j]))));
        add_multiple(field, row, &c, row[j].len() - by[j].len(), by);
        row.iter_mut()
            .for_each(|entry| entry.truncate(entry.iter().rposition(|c| !c.is_zero()).map_or(0, |last| last + 1)));
    };
    let mut owners: Vec<Option<Row>> = vec![None; m.cols()];
    for mut row in rows_of(m) {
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
        let mut monic = vec![Vec::new(); m.cols()];
        add_multiple(field, &mut monic, &scalars.inv(&leading(&row[own])), 0, &row);
        rows.push(monic);
    }
    of_rows(field, &rows, m.cols())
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
