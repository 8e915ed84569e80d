//! The Smith form.
//!
//! Let d be the gcd of the minors of size k, and e the product of the first k factors of a guess that is right modulo a prime. If some
//! minor of the greatest size keeps its degree there, the degree of d is at most that of e. It is left to show that e divides d.
//!
//! - That is clear where the factors are 1. For a regular matrix, the determinant gives the last factor from the others.
//! - For short factors, a bound on the remainder of each minor by e is small, and the product of the witnesses can pass it.
//! - Else row operations that are invertible modulo the last factor make each row a multiple of its factor.

use dashu_int::IBig;
use rand::Rng;

use super::bounds::{self, Minors, condensed};
use super::gcd::lcm;
use super::lift::{self, Check, Lifted};
use super::matrix::QMatrix;
use super::minor::{MaximalMinor, shows_in_leading_matrix};
use super::multipliers::{is_chain, random_unimodular};
use super::poly::QPoly;
use super::request::{Image, Parameters, Work};
use super::{dependencies, division, primes, product, rank, row_gcds};
use crate::algorithms::{forms, univariate};
use crate::domain::interface::Engine;
use crate::runtime::random::Random;
use crate::storage::pattern::{DiagonalBlock, Pattern, connected_blocks};
use crate::{Context, Field, PolyMatrix, Result};

/// Factors are *short* if they show within this many primes, and one in so many of those that a minor needs.
const SHORT_PRIMES: f64 = 3.0;
const SHORT_SHARE: f64 = 8.0;

/// The first invariant factors, as a column. The signature is their lengths.
pub(super) static FIRST_FACTORS: Work = Work {
    name: "smith",
    image: |context, m, count| {
        first_factors(context, &m[0], count.number()?)?
            .map_or(Ok(None), |factors| Image::of(factors.row_lens(), [factors]))
    },
};

/// `None` if the rank is below their number.
fn first_factors(context: &Context, m: &PolyMatrix, count: usize) -> Result<Option<PolyMatrix>> {
    let factors = context.run(m.base_field(), |engine| forms::invariant_factors(engine, m))?;
    factors.get(..count).map(PolyMatrix::stack_all).transpose()
}

/// The logarithm of a bound on the roots of a monic polynomial (Fujiwara, 1916). It is at least 0.
fn root_bound(f: &QPoly) -> f64 {
    let mut logs = f.numerators().iter().rev().map(|c| bounds::log(&c));
    let leading = logs.next().expect("a factor is not zero");
    logs.zip(1_u32..).map(|(log, k)| 1.0 + (log - leading) / f64::from(k)).fold(0.0, f64::max)
}

/// Bounds the remainders of the minors of an integer matrix with up to this many rows by the products of as many factors.
///
/// With L their denominator and ρ a bound on their roots, such a product is a monic integer polynomial in y = L·x, and
/// by Newton's interpolation the remainder of y^j has a norm of at most (1 + 2Lρ)^j.
fn remainder_bound(m: &QMatrix, factors: &[QPoly]) -> Result<f64> {
    let denominator = bounds::log(&IBig::from(lcm(factors.iter().map(QPoly::denominator))?));
    let growth = 3f64.log2() + denominator + factors.iter().map(root_bound).fold(0.0, f64::max);
    let degree = bounds::minor_degree(m, factors.len())? as f64;
    Ok(Minors::of(m).bound(factors.len()) + (degree + 1.0).log2() + degree * growth)
}

/// A matrix of positive rank without zero rows and columns, which has no more rows than columns.
struct Smith {
    m: QMatrix,
    rank: usize,
    minor: MaximalMinor,
}

impl Smith {
    fn is_regular(&self) -> bool {
        self.m.cols() == self.rank
    }

    fn keeps_degrees(&mut self, engine: Engine, field: Field) -> Result<bool> {
        Ok(shows_in_leading_matrix(engine, &self.m, field, self.rank)?
            || self.minor.keeps_its_degree(engine, &self.m, field, self.rank)?)
    }

    fn factors(mut self, engine: Engine) -> Result<Vec<QPoly>> {
        let (m, unreported, mut random) = (self.m.clone(), engine.unreported(), engine.random());
        let mut attempts = 0;
        for image in primes::images(&m) {
            let image = image?;
            let Some(expected) = first_factors(&primes::context(unreported), &image, self.rank)? else { continue };
            if !self.keeps_degrees(unreported, image.field())? {
                continue;
            }
            let is_expected = |factors: &Option<Vec<QPoly>>| match factors {
                Some(factors) => Ok(column(factors)?.image(image.field())?.as_ref() == Some(&expected)),
                None => Ok::<_, crate::Error>(false),
            };
            let mut factors = self.by_bound(engine, &expected)?;
            if !is_expected(&factors)? {
                attempts += 1;
                factors = self.by_row_operations(engine, &expected, 8 * attempts * attempts, &mut random)?;
            }
            if is_expected(&factors)? {
                return Ok(factors.unwrap_or_default());
            }
        }
        unreachable!("the last item is an error")
    }

    /// Factors whose products divide the minors, if those with this image are short. The last one of a regular matrix need not be.
    fn by_bound(&mut self, engine: Engine, expected: &PolyMatrix) -> Result<Option<Vec<QPoly>>> {
        let (count, unreported, lens) =
            (self.rank - usize::from(self.is_regular()), engine.unreported(), &expected.row_lens());
        let mut factors = vec![QPoly::one()?; count];
        if lens[..count].iter().any(|&len| len > 1) {
            let Some(short) = self.short_factors(engine, lens, count)? else { return Ok(None) };
            factors = short;
        }
        if self.is_regular() {
            let det = self.minor.get(engine, &self.m, expected.field(), self.rank)?.monic_at(0)?;
            let others = product::of_all(unreported, &factors)?;
            // The others divide the minors of one size less, and so the determinant.
            let last =
                if others.degree() == Some(0) { det } else { division::by_polynomial(unreported, &det, &others)?.0 };
            factors.push(last.at(0, 0).clone());
        }
        Ok(Some(factors))
    }

    /// The first factors, unless their witnesses would cost more than row operations.
    fn short_factors(&self, engine: Engine, lens: &[usize], count: usize) -> Result<Option<Vec<QPoly>>> {
        let (integers, units) = (condensed(&self.m)?, lens.partition_point(|&len| len == 1));
        let minor_bits = Minors::of(&integers).bound(self.rank);
        let levels = lens[units..].chunk_by(|a, b| a == b).count();
        let most_bits = (minor_bits + 200.0) * (2 * levels + (self.m.rows() - units) / 2) as f64;
        let check = &mut |guess: &Lifted, _| {
            let bound = remainder_bound(&integers, guess.parts[0].entries())?;
            Ok(if bound <= most_bits { Check::Needs(bound) } else { Check::GiveUp })
        };
        let request = FIRST_FACTORS.on(&[&integers]).with(Parameters::Number(count));
        let budget = SHORT_PRIMES + minor_bits / f64::from(primes::BITS) / SHORT_SHARE;
        Ok(lift::lift_within(engine, &request, check, budget as usize)?.map(|found| found.parts[0].entries().to_vec()))
    }

    /// Factors whose products divide the minors, from rows and columns that are mixed by integers up to some magnitude. They are
    /// `None` unless the row operations are invertible modulo the prime of the expected ones.
    ///
    /// Equal factors make a *level*. If j factors come before one, its rows are cleared in the first j columns by the first j rows,
    /// and its factor is the gcd of all that is left of them. The last level also takes the rows beyond the rank.
    fn by_row_operations(
        &self,
        engine: Engine,
        expected: &PolyMatrix,
        magnitude: i64,
        random: &mut Random,
    ) -> Result<Option<Vec<QPoly>>> {
        let ([rows, cols], lens, unreported) = (self.m.shape(), expected.row_lens(), engine.unreported());
        let mut factors = vec![QPoly::one()?; lens.partition_point(|&len| len == 1)];
        let mix = random_unimodular(rows, magnitude, random)?.transpose()?;
        let mixed = product::product(unreported, &mix, &self.m)?;
        for level in lens[factors.len()..].chunk_by(|a, b| a == b) {
            let (start, is_last) = (factors.len(), factors.len() + level.len() == self.rank);
            let block = mixed.block(0..if is_last { rows } else { start + level.len() }, 0..cols)?;
            let selector = random_columns([cols, start], magnitude, random)?;
            let Some(cleared) = cleared_rows(engine, &block, &selector, &expected.poly(self.rank - 1, 0)?)? else {
                return Ok(None);
            };
            if cleared.is_zero() {
                return Ok(None);
            }
            let (_, gcd) = row_gcds::split(unreported, &cleared.reshaped([1, cleared.entries().len()])?)?;
            factors.resize(start + level.len(), gcd.at(0, 0).clone());
        }
        Ok(is_chain(unreported, &factors)?.then_some(factors))
    }
}

/// The identity above random integers up to some magnitude.
fn random_columns([rows, cols]: [usize; 2], magnitude: i64, random: &mut Random) -> Result<QMatrix> {
    let entry = |i, j| [if i < cols { i64::from(i == j) } else { random.random_range(-magnitude..=magnitude) }];
    QMatrix::from_fn(rows, cols, entry)
}

/// The rows of m after the first j, each times a denominator and plus the combination of those that makes its product with j
/// columns zero. It is `None` unless those denominators are units modulo a polynomial over a prime field.
fn cleared_rows(engine: Engine, m: &QMatrix, columns: &QMatrix, modulus: &PolyMatrix) -> Result<Option<QMatrix>> {
    let ([rows, cols], j, unreported) = (m.shape(), columns.cols(), engine.unreported());
    if j == 0 {
        return Ok(Some(m.clone()));
    }
    let found = dependencies::dependencies(engine, &product::product(unreported, m, columns)?)?;
    if !found.profile.iter().copied().eq(0..j) {
        return Ok(None);
    }
    let (numerators, denominators) =
        (found.combinations.block(0..rows - j, 0..j)?, found.combinations.block(0..rows - j, j..j + 1)?);
    let Some(images) = denominators.image(modulus.field())? else { return Ok(None) };
    let pairs = images.augment(&modulus.view([rows - j, 1], |_, _| Some((0, 0)))?)?;
    if !primes::context(engine).run(modulus.base_field(), |engine| univariate::has_coprime_rows(engine, &pairs))? {
        return Ok(None);
    }
    let combinations = product::product(unreported, &numerators, &m.block(0..j, 0..cols)?)?;
    product::rows_times(unreported, &m.block(j..rows, 0..cols)?, &denominators)?.add(&combinations).map(Some)
}

fn column(entries: &[QPoly]) -> Result<QMatrix> {
    QMatrix::build([entries.len(), 1], |i, _| entries[i].clone())
}

/// Makes the invariant factors of a diagonal matrix those of the matrix with one more entry, by replacing pairs with their gcd and lcm.
fn insert_factor(engine: Engine, factors: &mut Vec<QPoly>, mut new: QPoly) -> Result<()> {
    for factor in factors.iter_mut().rev() {
        if new.is_one() {
            break;
        }
        if *factor != new {
            let (cofactors, gcd) = row_gcds::split(engine, &column(&[new, factor.clone()])?.transpose()?)?;
            *factor = product::of_all(engine, &[cofactors.at(0, 0).clone(), factor.clone()])?.at(0, 0).clone();
            new = gcd.at(0, 0).clone();
        }
    }
    factors.insert(0, new);
    Ok(())
}

/// The first factor is the gcd of the entries. It is taken out, as the others then are mostly 1.
fn of_block(engine: Engine, block: &QMatrix) -> Result<Vec<QPoly>> {
    let unreported = engine.unreported();
    let (entries, content) = row_gcds::split(unreported, &block.reshaped([1, block.entries().len()])?)?;
    let m = entries.reshaped(block.shape())?;
    let factors = Smith { rank: rank::rank(unreported, &m)?, m, minor: MaximalMinor::default() }.factors(engine)?;
    if content.at(0, 0).is_one() {
        return Ok(factors);
    }
    Ok(product::product(unreported, &column(&factors)?, &content)?.entries().to_vec())
}

/// The blocks of a block diagonal matrix are taken one by one, as the factors that they share are costly to certify in the whole.
pub(super) fn smith(engine: Engine, m: &QMatrix) -> Result<QMatrix> {
    let blocks = connected_blocks(&Pattern::from_fn(m.rows(), m.cols(), |i, j| !m.at(i, j).is_zero())?)?;
    let mut factors = Vec::new();
    for (index, DiagonalBlock { rows, cols }) in blocks.iter().enumerate() {
        let block = m.select(rows, cols)?.transposed_if(rows.len() > cols.len())?;
        let own = of_block(engine.items(index..index + 1, blocks.len()), &block)?;
        if factors.is_empty() {
            factors = own;
        } else {
            own.into_iter().try_for_each(|factor| insert_factor(engine.unreported(), &mut factors, factor))?;
        }
    }
    column(&factors)?.view(m.shape(), |i, j| (i == j && i < factors.len()).then_some((i, 0)))
}
