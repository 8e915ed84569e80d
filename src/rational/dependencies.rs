//! Each row as a combination of the independent rows before it, and so the reduced echelon forms over Q(x).
//!
//! Mostly the first rows are a regular matrix A, and nothing cancels in Cramer's rule. The combinations are then minors, which
//! Hadamard's bound certifies. Other ones are reconstructed and multiplied out. In both cases one prime, at which the denominators
//! keep their degrees, shows that the profile is independent and that the fractions are in lowest terms.

use dashu_int::UBig;

use super::bounds::Minors;
use super::lift::{self, Lifted};
use super::matrix::QMatrix;
use super::request::{Image, Work};
use super::{crt, primes, product};
use crate::algorithms::solve::{self, Dependencies};
use crate::algorithms::univariate;
use crate::domain::constant;
use crate::domain::interface::Engine;
use crate::storage::poly_matrix::complement;
use crate::{PolyMatrix, Result};

/// The combinations of at least so many rows are checked by one product.
const CHECKED_ROWS: usize = 16;
/// The minors of a constant matrix may be far longer than its combinations. So those are first looked for with one in this many
/// of the primes that the minors need.
const SHORT_SHARE: f64 = 8.0;

/// The signature is the profile, and then the length of each denominator.
pub(super) static DEPENDENCIES: Work = Work {
    name: "dependencies",
    image: |context, m, _| {
        let Dependencies { profile, combinations } =
            context.run(m[0].base_field(), |engine| solve::dependencies(engine, &m[0]))?;
        let lens = (0..combinations.rows()).map(|i| combinations.len_at(i, profile.len()));
        Image::of(profile.iter().copied().chain(lens).collect(), [combinations])
    },
};

/// For a regular A above B, the matrix B·adj(A) with det A at the end of each row.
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
    (0..rows.rows()).all(|i| rows.len_at(i, n) == n * degree + 1).then(|| rows.scale_by(leading)).transpose()
}

/// The combinations of the rows of an integer matrix on its first ones, if they are its minors.
fn by_minors(engine: Engine, m: &QMatrix, bound: f64) -> Result<Option<QMatrix>> {
    let (image, n) = (primes::first_image(m)?, m.cols());
    let first = primes::context(engine).run(image.base_field(), |engine| {
        let Some(minors) = cramer(engine, &image)? else { return Ok(None) };
        Ok((univariate::split_row_gcds(engine, &minors)?.1.len() == 1).then_some(minors))
    })?;
    let Some(first) = first else { return Ok(None) };
    let (len, request) = (first.len_at(0, n), CRAMER.on(&[m]));
    let minors = crt::continued(engine, &request, Some(first), bound, None)?;
    Ok((minors.at(0, n).len() == len).then_some(minors))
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
        let rows = m.select_rows(profile)?.stack(&m.select_rows(others)?.neg()?)?;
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
    let bound = Minors::of(&integers).bound(n);
    let budget = (bound / f64::from(primes::BITS) / SHORT_SHARE) as usize;
    if m.degree() == Some(0)
        && let Some(found) = within(engine.unreported(), m, budget)?
    {
        return Ok(Some(found));
    }
    let Some(mut minors) = by_minors(engine, &integers, bound)? else { return Ok(None) };
    if by_rows {
        let factor = |i: usize, j: usize| factors[if j < n { j } else { n + i }].as_ibig();
        minors = QMatrix::compute_shared(minors.shape(), minors.linear_time(), |i, j| {
            minors.at(i, j).scaled(factor(i, j), &UBig::ONE)
        })?;
    }
    Ok(Some(Dependencies { profile: (0..n).collect(), combinations: minors.monic_at(n)? }))
}

pub(super) fn dependencies(engine: Engine, m: &QMatrix) -> Result<Dependencies<QMatrix>> {
    if (1..m.rows()).contains(&m.cols())
        && let Some(found) = generic(engine, m)?
    {
        return Ok(found);
    }
    Ok(within(engine, m, usize::MAX)?.expect("the primes run out first"))
}

/// The rows of the reduced echelon form of the nullspace, each times its monic least common denominator.
pub(super) fn echelon_nullspace(engine: Engine, m: &QMatrix) -> Result<QMatrix> {
    let rows = m.rows();
    let found = dependencies(engine, &m.view(m.shape(), |i, j| Some((rows - 1 - i, j)))?)?;
    let ([k, width], place) = (found.combinations.shape(), found.places(rows));
    let entry = |i, j| {
        if j + 1 < width { found.combinations.at(i, j).negated() } else { Ok(found.combinations.at(i, j).clone()) }
    };
    let signed = QMatrix::compute_shared([k, width], found.combinations.linear_time(), entry)?;
    signed.view([k, rows], |i, j| Some((k - 1 - i, place(k - 1 - i, rows - 1 - j)?)))
}
