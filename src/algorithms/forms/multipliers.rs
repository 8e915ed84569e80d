//! The Smith form with its transformations.
//!
//! Let A be regular. For most unimodular C, the Hermite form H of A·C is S·T, with S the Smith form and T unit upper
//! triangular (Kaltofen, Krishnamoorthy and Saunders, 1990). Then U = H·(A·C)⁻¹ and V = C·T⁻¹. Any other matrix is first
//! brought to a regular one, by bases of its rows and of its columns.

use std::iter::once;

use super::{popov, regular, smith, transformation};
use crate::algorithms::thresholds::ATTEMPTS;
use crate::algorithms::{lifting, nullspace, row_space, solve, univariate};
use crate::domain::interface::Engine;
use crate::domain::multiply;
use crate::runtime::progress::{Halves, steps};
use crate::runtime::random::Random;
use crate::storage::poly_matrix::{Poly, argsort};
use crate::{PolyMatrix, Result};

steps! {
    Multipliers { Rows: 20, ColumnRank: 20, Regular: 60 }
    RegularSmith { Hermite: 30, Left: 70 }
}

/// Matrices with U·M·V = S, where S is the Smith form of M, and U and V are unimodular.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SmithDecomposition<M = PolyMatrix> {
    pub(crate) u: M,
    pub(crate) form: M,
    pub(crate) v: M,
}

impl<M> SmithDecomposition<M> {
    /// Converts its matrices to another type.
    #[cfg(feature = "rational")]
    pub(crate) fn map<N>(self, convert: impl Fn(M) -> N) -> SmithDecomposition<N> {
        SmithDecomposition { u: convert(self.u), form: convert(self.form), v: convert(self.v) }
    }

    /// The Smith form S.
    pub fn form(&self) -> &M {
        &self.form
    }

    /// U, on the left. Its rows beyond the rank are a minimal basis of the nullspace.
    pub fn u(&self) -> &M {
        &self.u
    }

    /// V, on the right. Its columns beyond the rank are a minimal basis of the right nullspace.
    pub fn v(&self) -> &M {
        &self.v
    }
}

pub(crate) fn smith_decomposition(engine: Engine, m: &PolyMatrix) -> Result<SmithDecomposition> {
    let (r, unreported) = (nullspace::rank(engine.unreported(), m)?, engine.unreported());
    let (left, rows) = compress(engine.step(Multipliers::Rows), m, r)?;
    let (right, columns) = compress(engine.step(Multipliers::ColumnRank), &rows.transpose()?, r)?;
    let SmithDecomposition { u, form, v } = of_regular(engine.step(Multipliers::Regular), &columns.transpose()?)?;
    let after = |inner: PolyMatrix, outer: Option<PolyMatrix>| match outer {
        Some(outer) => multiply::product(unreported, &inner, &outer.block(0..r, 0..outer.cols())?)?
            .stack(&outer.block(r..outer.rows(), 0..outer.cols())?),
        None => inner.compact(),
    };
    let first: Vec<usize> = (0..r).collect();
    Ok(SmithDecomposition {
        u: after(u, left)?,
        form: form.spread([m.rows(), m.cols()], &first, &first)?.compact()?,
        v: after(v.transpose()?, right)?.transpose()?,
    })
}

/// For a matrix of rank r, a unimodular U and a reduced B such that U·m is B above zero rows. Independent rows are
/// left as they are, without a U.
fn compress(engine: Engine, m: &PolyMatrix, r: usize) -> Result<(Option<PolyMatrix>, PolyMatrix)> {
    if m.rows() == r {
        return Ok((None, m.clone()));
    }
    let basis = popov::weak_popov(engine.step(Halves::First), m, &vec![0; m.cols()])?;
    Ok((Some(transformation::to_basis(engine.step(Halves::Second), m, &basis)?), basis))
}

fn of_regular(engine: Engine, a: &PolyMatrix) -> Result<SmithDecomposition> {
    let (n, unreported) = (a.rows(), engine.unreported());
    let (conditioner, h) = triangular_smith(engine.step(RegularSmith::Hermite), a)?;
    let units = (0..n).take_while(|&i| h.len_at(i, i) == 1).count();
    let divided = (units..n).map(|i| univariate::over(unreported, &h.block(i..i + 1, 0..n)?, &h.poly(i, i)?));
    let t = PolyMatrix::stack_all(&once(h.block(0..units, 0..n)).chain(divided).collect::<Result<Vec<_>>>()?)?;
    Ok(SmithDecomposition {
        u: lifting::quotient(engine.step(RegularSmith::Left), &h, &multiply::product(unreported, a, &conditioner)?)?,
        form: h.view([n, n], |i, j| (i == j).then_some((i, j)))?,
        v: multiply::product(unreported, &conditioner, &unit_triangular_inverse(unreported, &t)?)?,
    })
}

/// A unimodular C for which the Hermite form of a·C has the Smith form on its diagonal, and that Hermite form.
fn triangular_smith(engine: Engine, a: &PolyMatrix) -> Result<(PolyMatrix, PolyMatrix)> {
    let (n, unreported, form) = (a.rows(), engine.unreported(), regular::hermite(engine, a)?);
    // Columns with a constant pivot are zero elsewhere, so they can go first, and take no further part.
    let order = argsort(&(0..n).map(|j| form.len_at(j, j) > 1).collect::<Vec<_>>());
    let (units, form) = (order.partition_point(|&j| form.len_at(j, j) == 1), form.select(&order, &order)?);
    let permutation = PolyMatrix::identity_over(engine.field(), n)?.select_cols(&order)?;
    let Some(mixes) = mend(unreported, &form.block(units..n, units..n)?)? else { return Ok((permutation, form)) };
    let last = multiply::product(unreported, &permutation.block(0..n, units..n)?, &mixes)?;
    let conditioner = permutation.block(0..n, 0..units)?.augment(&last)?;
    let form = regular::hermite(unreported, &multiply::product(unreported, a, &conditioner)?)?;
    Ok((conditioner, form))
}

/// The C for a matrix in Hermite form, unless it needs none.
///
/// The last entries of the diagonal that are right already stay so if only the columns before them are mixed, so only
/// those are *open*. A mix is kept if it leaves fewer open. Over a tiny field constants may never do that, so their
/// degree grows slowly.
fn mend(engine: Engine, form: &PolyMatrix) -> Result<Option<PolyMatrix>> {
    let (k, factors, mut random) = (form.rows(), smith::invariant_factors(engine, form)?, engine.random());
    let count_open = |lens: Vec<usize>| (0..lens.len()).rfind(|&i| lens[i] != factors[i].len()).map_or(0, |i| i + 1);
    let leading =
        |m: &PolyMatrix, size| regular::reduced(engine, &row_space::basis(engine, &m.block(0..m.rows(), 0..size)?)?);
    let mut open = leading(form, count_open(form.col_lens()))?;
    if open.rows() == 0 {
        return Ok(None);
    }
    let (mut mixes, mut failures) = (PolyMatrix::identity_over(engine.field(), k)?, 0);
    while open.rows() > 0 {
        let (size, mix) = (open.rows(), random_mix(engine, k, open.rows(), 1 + failures / ATTEMPTS, &mut random)?);
        let mixed = multiply::product(engine, &open, &mix.block(0..size, 0..size)?)?;
        let left = count_open(solve::hermite_diagonal(engine, &mixed)?.iter().map(Poly::len).collect());
        failures += 1;
        if left < size {
            (open, mixes, failures) = (leading(&mixed, left)?, multiply::product(engine, &mixes, &mix)?, 0);
        }
    }
    Ok(Some(mixes))
}

/// A unit lower triangular k×k matrix, which is random in its first `open` rows. Only the last of those, which has to
/// be mended first, has entries of `len` coefficients, so that the inverse has no higher degree.
fn random_mix(engine: Engine, k: usize, open: usize, len: usize, random: &mut Random) -> Result<PolyMatrix> {
    let entry_len = |i: usize, j: usize| match i + 1 {
        _ if i <= j => 0,
        row if row == open => len,
        row => usize::from(row < open),
    };
    let below =
        PolyMatrix::draw(engine.field(), [k, k], len, random)?.pieces([k, k], |i, j| (i, j, 0..entry_len(i, j)))?;
    below.add(&PolyMatrix::identity_over(engine.field(), k)?)
}

/// The inverse of an upper triangular matrix with ones on its diagonal.
fn unit_triangular_inverse(engine: Engine, t: &PolyMatrix) -> Result<PolyMatrix> {
    let n = t.rows();
    if t.count_nonzero() == n {
        return Ok(t.clone());
    }
    let (upper, lower) = (0..n / 2, n / 2..n);
    let first = unit_triangular_inverse(engine, &t.block(upper.clone(), upper.clone())?)?;
    let second = unit_triangular_inverse(engine, &t.block(lower.clone(), lower.clone())?)?;
    let corner =
        multiply::product(engine, &first, &multiply::product(engine, &t.block(upper, lower.clone())?, &second)?)?;
    first.augment(&corner.neg()?)?.stack(&second.spread_cols(n, &lower.collect::<Vec<_>>())?)
}
