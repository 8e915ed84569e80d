//! The Smith form with its transformations, by the method of [`crate::algorithms::forms`] on certified steps.
//!
//! For a regular A and a unimodular integer matrix C, let the Hermite form H of A·C be S·T, with S diagonal and T unit upper
//! triangular. Then U = H·(A·C)⁻¹ and V = C·T⁻¹ are unimodular, and S is the Smith form if each entry divides the next.

use dashu_int::UBig;
use rand::Rng;

use super::matrix::QMatrix;
use super::poly::{QPoly, collect_exactly};
use super::{diophantine, division, forms, primes, product, rank};
use crate::algorithms::solve;
use crate::domain::interface::Engine;
use crate::runtime::random::Random;
use crate::{PolyMatrix, Result, SmithDecomposition};

/// A unit lower triangular matrix, whose other entries are random integers up to this magnitude.
pub(super) fn random_unimodular(size: usize, magnitude: i64, random: &mut Random) -> Result<QMatrix> {
    QMatrix::compute([size; 2], |i, j| {
        let entry = if i > j { random.random_range(-magnitude..=magnitude) } else { i64::from(i == j) };
        QPoly::new(vec![entry.into()], UBig::ONE)
    })
}

/// Whether each of some polynomials divides the next. None is zero.
pub(super) fn is_chain(engine: Engine, factors: &[QPoly]) -> Result<bool> {
    for pair in factors.windows(2).filter(|pair| !pair[0].is_one() && pair[0] != pair[1]) {
        let [divisor, multiple] = [0, 1].map(|k| QMatrix::single(pair[k].clone()));
        if !division::by_polynomial(engine, &multiple, &divisor)?.1.is_zero() {
            return Ok(false);
        }
    }
    Ok(true)
}

pub(super) fn smith_decomposition(engine: Engine, m: &QMatrix) -> Result<SmithDecomposition<QMatrix>> {
    let unreported = engine.unreported();
    let r = rank::rank(unreported, m)?;
    let (left, rows) = compress(unreported, m, r)?;
    let (right, columns) = compress(unreported, &rows.transpose()?, r)?;
    let SmithDecomposition { u, form, v } = of_regular(engine, &columns.transpose()?)?;
    let after = |inner: QMatrix, outer: Option<QMatrix>| match outer {
        Some(outer) => product::product(unreported, &inner, &outer.block(0..r, 0..outer.cols())?)?
            .stack(&outer.block(r..outer.rows(), 0..outer.cols())?),
        None => Ok(inner),
    };
    Ok(SmithDecomposition {
        u: after(u, left)?,
        form: form.view(m.shape(), |i, j| (i == j && i < r).then_some((i, i)))?,
        v: after(v.transpose()?, right)?.transpose()?,
    })
}

/// For a matrix of rank r, its Popov form and the transformation to that. Independent rows are left as they are.
fn compress(engine: Engine, m: &QMatrix, r: usize) -> Result<(Option<QMatrix>, QMatrix)> {
    if m.rows() == r {
        return Ok((None, m.clone()));
    }
    let basis = forms::popov(engine, m, None)?;
    Ok((Some(diophantine::to_basis(engine, m, &basis)?), basis))
}

/// Whether the Hermite form of a matrix modulo a prime has its invariant factors on the diagonal.
fn is_conditioned(engine: Engine, a: &PolyMatrix) -> Result<bool> {
    let (context, n) = (primes::context(engine), a.rows());
    let smith = context.smith(a)?;
    if (0..n).any(|i| smith.len_at(i, i) == 0) {
        return Ok(false);
    }
    let diagonal = context.run(a.base_field(), |engine| solve::hermite_diagonal(engine, a))?;
    Ok((0..n).all(|i| diagonal[i].len() == smith.len_at(i, i)))
}

/// The first C is the identity, and the entries of the later ones grow. Each is tried modulo its own prime first.
fn of_regular(engine: Engine, a: &QMatrix) -> Result<SmithDecomposition<QMatrix>> {
    let (n, unreported, mut random) = (a.rows(), engine.unreported(), engine.random());
    for (image, attempt) in primes::images(a).zip(0..) {
        let (image, conditioner) = (image?, random_unimodular(n, attempt * attempt, &mut random)?);
        if !is_conditioned(unreported, &primes::context(unreported).mul(&image, &conditioner.reduce(image.field())?)?)?
        {
            continue;
        }
        let mixed = product::product(unreported, a, &conditioner)?;
        let h = forms::hermite(engine, &mixed)?;
        let Some(t) = unit_triangular_factor(unreported, &h)? else { continue };
        let over = |b, a| {
            Ok::<_, crate::Error>(diophantine::unique_solution(unreported, a, b)?.expect("the quotient is unimodular"))
        };
        let form = h.view([n, n], |i, j| (i == j).then_some((i, i)))?;
        return Ok(SmithDecomposition { u: over(&h, &mixed)?, form, v: over(&conditioner, &t)? });
    }
    unreachable!("the last item is an error")
}

/// Each row of a Hermite form over its pivot, if that divides it, and the next pivot too.
fn unit_triangular_factor(engine: Engine, h: &QMatrix) -> Result<Option<QMatrix>> {
    let n = h.rows();
    if !is_chain(engine, &(0..n).map(|i| h.at(i, i).clone()).collect::<Vec<_>>())? {
        return Ok(None);
    }
    let divided = |i: usize| {
        let (row, pivot) = (h.block(i..i + 1, 0..n)?, h.block(i..i + 1, i..i + 1)?);
        if pivot.at(0, 0).is_one() {
            return Ok(Some(row));
        }
        division::by_polynomial(engine, &row, &pivot).map(|(quotient, rest)| rest.is_zero().then_some(quotient))
    };
    let rows: Option<Vec<QMatrix>> = collect_exactly((0..n).map(divided))?.into_iter().collect();
    rows.map(|rows| QMatrix::build([n, n], |i, j| rows[i].at(0, j).clone())).transpose()
}
