//! Each row as a combination of the independent rows before it, and so the reduced echelon forms over Q(x).
//!
//! Mostly the first rows are a regular matrix A, and nothing cancels in Cramer's rule. The combinations are then minors, which
//! Hadamard's bound certifies. Other ones are reconstructed and multiplied out, unless the matrix is tiny. In both cases one prime, at which the denominators
//! keep their degrees, shows that the profile is independent and that the fractions are in lowest terms.

use super::bounds::Minors;
use super::lift::{self, Lifted};
use super::matrix::QMatrix;
use super::request::{Image, Work};
use super::{crt, primes, product, substitution, words};
use crate::algorithms::solve::{self, Dependencies};
use crate::algorithms::univariate;
use crate::domain::constant;
use crate::domain::interface::Engine;
use crate::storage::poly_matrix::complement;
use crate::{PolyMatrix, Result};

/// The combinations of at least so many rows are checked by one product.
const CHECKED_ROWS: usize = 16;
/// A matrix with more entries is never eliminated by substitution.
const TINY_ENTRIES: usize = 100;
/// The minors of a constant matrix may be far longer than its combinations. So those are first looked for with one in this many
/// of the primes that the minors need.
const SHORT_SHARE: f64 = 8.0;

/// The signature is the profile, and then the length of each denominator. An image is not checked, because the result is.
pub(super) static DEPENDENCIES: Work = Work {
    name: "dependencies",
    image: |context, m, _| {
        let likely = |engine: Engine| solve::on_profile(engine, &m[0], &solve::likely_profile(engine, &m[0])?);
        let Dependencies { profile, combinations } = context.run(m[0].base_field(), likely)?;
        let lens = (0..combinations.rows()).map(|i| combinations.len_at(i, profile.len()));
        Image::of(profile.iter().copied().chain(lens).collect(), [combinations])
    },
};

/// For a regular A above B, the column of det A and of the entries of −B·adj(A).
pub(super) static CRAMER: Work = Work {
    name: "cramer",
    image: |context, m, _| {
        let minors = context.run(m[0].base_field(), |engine| cramer(engine, &m[0]))?;
        minors.map_or(Ok(None), |minors| Image::of(Vec::new(), [minors]))
    },
};

/// Where the domain has no direct way, the minors are the combinations times the leading coefficient of det A. That needs a
/// regular leading coefficient of A, and that nothing has cancelled.
fn cramer(engine: Engine, stacked: &PolyMatrix) -> Result<Option<PolyMatrix>> {
    if let Some(minors) = engine.domain().direct_cramer(engine, stacked)? {
        return Ok(Some(minors));
    }
    let (n, a) = (stacked.cols(), stacked.block(0..stacked.cols(), 0..stacked.cols())?);
    let degree = a.len().saturating_sub(1);
    let leading = constant::determinant(engine, a.coefficient(degree)?)?;
    if leading.is_zero() {
        return Ok(None);
    }
    let rows = solve::dependencies(engine, stacked)?.combinations;
    let column =
        || rows.view([1 + rows.rows() * n, 1], |k, _| Some(k.checked_sub(1).map_or((0, n), |k| (k / n, k % n))));
    (0..rows.rows()).all(|i| rows.len_at(i, n) == n * degree + 1).then(|| column()?.scale_by(leading)).transpose()
}

/// The column of Cramer's rule for an integer matrix, if its first rows are regular and nothing cancels.
fn coprime_minors(engine: Engine, m: &QMatrix, bound: impl FnOnce() -> f64) -> Result<Option<QMatrix>> {
    let (n, exact) = (m.cols(), words::cramer(m).transpose()?);
    let image = exact.as_ref().unwrap_or(m).reduce(primes::first())?;
    if exact.is_none() && image.size() < m.size() {
        // With other degrees, Cramer's rule could succeed at this prime and at no other.
        return Ok(None);
    }
    let first = primes::context(engine).run(image.base_field(), |engine| {
        let minors = if exact.is_some() { Some(image.clone()) } else { cramer(engine, &image)? };
        let Some(minors) = minors.filter(|minors| minors.len_at(0, 0) > 0) else { return Ok(None) };
        let rows = minors.view([m.rows() - n, n + 1], solve::place_of_minor(n))?;
        Ok(univariate::has_coprime_rows(engine, &rows)?.then_some(minors))
    })?;
    let Some(first) = first else { return Ok(None) };
    let len = first.len_at(0, 0);
    let minors = exact.map_or_else(|| crt::continued(engine, &CRAMER.on(&[m]), Some(first), bound(), None), Ok)?;
    Ok((minors.at(0, 0).len() == len).then_some(minors))
}

/// Whether the combinations give the other rows of m, each from rows before it.
fn hold(engine: Engine, m: &QMatrix, found: &Dependencies<QMatrix>) -> Result<bool> {
    let (Dependencies { profile, combinations }, r) = (found, found.profile.len());
    if !found.is_echelon(m.rows(), |i, j| combinations.at(i, j).is_zero()) {
        return Ok(false);
    }
    let (others, size) = (complement(m.rows(), profile), r.max(CHECKED_ROWS));
    for (first, others) in (0..).step_by(size).zip(others.chunks(size)) {
        let place = |i: usize, j: usize| (j < r || j == r + i).then_some((first + i, j.min(r)));
        let vectors = combinations.view([others.len(), r + others.len()], place)?;
        let rows = m.select_rows(profile)?.stack(&m.select_rows(others)?)?;
        if !product::residual(engine, &vectors, &rows, usize::MAX)?.is_zero() {
            return Ok(false);
        }
    }
    Ok(true)
}

/// The dependencies by reconstruction, if about so many primes show them.
pub(super) fn within(engine: Engine, m: &QMatrix, budget: usize) -> Result<Option<Dependencies<QMatrix>>> {
    let read = |Lifted { signature, parts }: &Lifted| Dependencies {
        profile: signature[..parts[0].cols() - 1].to_vec(),
        combinations: parts[0].clone(),
    };
    let check = &mut |guess: &Lifted, _| hold(engine.unreported(), m, &read(guess)).map(Into::into);
    Ok(lift::lift_within(engine, &DEPENDENCIES.on(&[m]), check, budget)?.as_ref().map(read))
}

/// The dependencies of a tall matrix, if its first rows are regular and nothing cancels.
fn generic(engine: Engine, m: &QMatrix) -> Result<Option<Dependencies<QMatrix>>> {
    let (n, by_rows) = (m.cols(), m.is_cheaper_to_clear_rows()?);
    let (integers, factors) = if by_rows { m.clear_rows()? } else { m.clear_cols()? };
    let bound = || Minors::of(&integers).bound(n);
    if m.degree() == Some(0)
        && let Some(found) = within(engine.unreported(), m, (bound() / f64::from(primes::BITS) / SHORT_SHARE) as usize)?
    {
        return Ok(Some(found));
    }
    let Some(minors) = coprime_minors(engine, &integers, bound)? else { return Ok(None) };
    let (determinant, shape) = (minors.at(0, 0), [m.rows() - n, n + 1]);
    let mut combinations = minors
        .divided_by(&determinant.numerators().get(determinant.len() - 1))?
        .view(shape, solve::place_of_minor(n))?;
    if by_rows {
        let entry = |i: usize, j: usize| {
            combinations.at(i, j).scaled(factors[if j < n { j } else { n + i }].as_ibig(), &factors[n + i])
        };
        combinations = QMatrix::compute_shared(shape, combinations.linear_time(), entry)?;
    }
    Ok(Some(Dependencies { profile: (0..n).collect(), combinations }))
}

pub(super) fn dependencies(engine: Engine, m: &QMatrix) -> Result<Dependencies<QMatrix>> {
    if (1..m.rows()).contains(&m.cols())
        && let Some(found) = generic(engine, m)?
    {
        return Ok(found);
    }
    if m.entries().len() <= TINY_ENTRIES
        && let Some(found) = substitution::dependencies(engine.unreported(), &m.clear_cols()?.0)?
    {
        return Ok(found);
    }
    Ok(within(engine, m, usize::MAX)?.expect("the primes run out first"))
}

/// The rows of the reduced echelon form of the nullspace, each times its monic least common denominator.
pub(super) fn echelon_nullspace(engine: Engine, m: &QMatrix) -> Result<QMatrix> {
    let rows = m.rows();
    let found = dependencies(engine, &m.view(m.shape(), |i, j| Some((rows - 1 - i, j)))?)?;
    let (k, place) = (found.combinations.rows(), found.places(rows));
    found.combinations.view([k, rows], |i, j| Some((k - 1 - i, place(k - 1 - i, rows - 1 - j)?)))
}
