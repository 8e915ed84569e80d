//! Steps on matrices of polynomials over any field.

use std::ops::Range;

use crate::algorithms::solve::{self, Dependencies};
use crate::algorithms::{forms, univariate};
use crate::rational::any::{AnyMatrix, Pair, Polynomials, either};
use crate::rational::matrix::QMatrix;
use crate::rational::{dependencies, diophantine, product, row_gcds};
use crate::runtime::settings::Settings;
use crate::{Context, PolyMatrix, Result};

/// What a message would call these steps, if their operands could have denominators.
pub(super) const STEP: &str = "this step";

/// The matrix, unless it has denominators.
#[inline]
pub(super) fn polynomials(m: &AnyMatrix) -> Option<Polynomials<'_>> {
    (!matches!(m, AnyMatrix::Fractions(_))).then(|| m.numerators())
}

/// The context for a step that does not count as progress.
pub(super) fn unreported(context: &Context) -> Context {
    Context { settings: Settings { progress: None, ..context.settings.clone() } }
}

/// The matrix of this shape whose entries are those that `source` names, and otherwise zero.
pub(super) fn view(
    m: &AnyMatrix,
    shape: [usize; 2],
    source: impl Fn(usize, usize) -> Option<(usize, usize)> + Sync,
) -> Result<AnyMatrix> {
    let source: &(dyn Fn(usize, usize) -> Option<(usize, usize)> + Sync) = &source;
    either!(STEP, |m| m.view(shape, source))
}

pub(super) fn block(m: &AnyMatrix, rows: Range<usize>, cols: Range<usize>) -> Result<AnyMatrix> {
    view(m, [rows.len(), cols.len()], |i, j| Some((rows.start + i, cols.start + j)))
}

/// Rearranges the entries, row by row, into a shape with as many entries.
pub(super) fn reshaped(m: &AnyMatrix, shape @ [_, cols]: [usize; 2]) -> Result<AnyMatrix> {
    let [_, own] = m.shape();
    view(m, shape, |i, j| Some(((i * cols + j) / own, (i * cols + j) % own)))
}

pub(super) fn as_column(m: &AnyMatrix) -> Result<AnyMatrix> {
    reshaped(m, [m.shape()[0] * m.shape()[1], 1])
}

/// The matrix of this shape that has the entry of a 1×1 matrix everywhere.
pub(super) fn filled(f: &AnyMatrix, shape: [usize; 2]) -> Result<AnyMatrix> {
    view(f, shape, |_, _| Some((0, 0)))
}

pub(super) fn stack(a: &AnyMatrix, b: &AnyMatrix) -> Result<AnyMatrix> {
    either!(STEP, |a, b| a.stack(b))
}

pub(super) fn augment(a: &AnyMatrix, b: &AnyMatrix) -> Result<AnyMatrix> {
    either!(STEP, |a, b| a.augment(b))
}

pub(super) fn transposed_if(m: &AnyMatrix, is_wanted: bool) -> Result<AnyMatrix> {
    if is_wanted { either!(STEP, |m| m.transpose()) } else { Ok(m.clone()) }
}

/// What `operation` makes of a matrix, if that only moves and drops coefficients.
pub(super) fn moved(m: &AnyMatrix, operation: impl FnOnce(&PolyMatrix) -> Result<PolyMatrix>) -> Result<AnyMatrix> {
    Polynomials::of(STEP, m)?.moved(operation)
}

/// Whether all entries are 1.
pub(super) fn is_one(f: &AnyMatrix) -> bool {
    f.find(|_, is_one| !is_one).is_none()
}

/// The identity matrix over the field of another.
pub(super) fn identity(like: &AnyMatrix, size: usize) -> Result<AnyMatrix> {
    match like.base_field() {
        None => QMatrix::identity(size).map(Into::into),
        Some(field) => PolyMatrix::identity_over(field, size).map(Into::into),
    }
}

pub(super) fn product(context: &Context, a: &AnyMatrix, b: &AnyMatrix) -> Result<AnyMatrix> {
    match Pair::of(STEP, a, b)? {
        Pair::Finite(a, b) => context.mul(a, b).map(Into::into),
        Pair::Q(a, b) => context.over_q().mul(a, b).map(Into::into),
    }
}

/// The product of a column and a 1×1 matrix.
pub(super) fn times(context: &Context, column: &AnyMatrix, f: &AnyMatrix) -> Result<AnyMatrix> {
    if is_one(f) { Ok(column.clone()) } else { product(context, column, f) }
}

/// The product of the entries of two matrices of one shape, place by place.
pub(super) fn entrywise_product(context: &Context, a: &AnyMatrix, b: &AnyMatrix) -> Result<AnyMatrix> {
    if is_one(a) || is_one(b) {
        return Ok(if is_one(a) { b } else { a }.clone());
    }
    let column = match Pair::of(STEP, &as_column(a)?, &as_column(b)?)? {
        Pair::Finite(a, b) => {
            let entries = (0..a.rows()).map(|i| context.mul(&a.poly(i, 0)?, &b.poly(i, 0)?));
            PolyMatrix::stack_all(&entries.collect::<Result<Vec<_>>>()?)?.into()
        }
        Pair::Q(a, b) => context.over_q().run(|engine| product::rows_times(engine, a, b))?.into(),
    };
    reshaped(&column, a.shape())
}

/// The product of the entries of a column.
pub(super) fn total(context: &Context, column: &AnyMatrix) -> Result<AnyMatrix> {
    let [rows, _] = column.shape();
    if rows == 1 {
        return Ok(column.clone());
    }
    let half = |rows| total(context, &block(column, rows, 0..1)?);
    times(context, &half(0..rows / 2)?, &half(rows / 2..rows)?)
}

/// Each row over the gcd of its entries, and times the constant that makes its last entry monic. That entry is not zero.
pub(super) fn cancelled_rows(context: &Context, m: &AnyMatrix) -> Result<AnyMatrix> {
    let last = m.shape()[1] - 1;
    match Polynomials::of(STEP, m)? {
        Polynomials::Finite(m) => {
            let (rows, _) = context.run(m.base_field(), |engine| univariate::split_row_gcds(engine, m))?;
            rows.monic_at(last)?.compact().map(Into::into)
        }
        Polynomials::Q(m) => {
            context.over_q().run(|engine| row_gcds::split(engine, m)?.0.monic_at(last)).map(Into::into)
        }
    }
}

pub(super) fn dependencies(context: &Context, m: &AnyMatrix) -> Result<Dependencies<AnyMatrix>> {
    fn any(Dependencies { profile, combinations }: Dependencies<impl Into<AnyMatrix>>) -> Dependencies<AnyMatrix> {
        Dependencies { profile, combinations: combinations.into() }
    }
    match Polynomials::of(STEP, m)? {
        Polynomials::Finite(m) => context.run(m.base_field(), |engine| solve::dependencies(engine, m)).map(any),
        Polynomials::Q(m) => context.over_q().run(|engine| dependencies::dependencies(engine, m)).map(any),
    }
}

/// A polynomial X with X·a = b, if there is one.
pub(super) fn polynomial_solution(context: &Context, a: &AnyMatrix, b: &AnyMatrix) -> Result<Option<AnyMatrix>> {
    Ok(match Pair::of(STEP, a, b)? {
        Pair::Finite(a, b) => {
            let found = context.run(a.base_field(), |engine| forms::polynomial_solution(engine, a, b))?;
            found.map(|found| found.solution.compact()).transpose()?.map(Into::into)
        }
        Pair::Q(a, b) => context.over_q().run(|engine| diophantine::solution(engine, a, b, None))?.map(Into::into),
    })
}

pub(super) fn smith(context: &Context, m: &AnyMatrix) -> Result<AnyMatrix> {
    match Polynomials::of(STEP, m)? {
        Polynomials::Finite(m) => context.smith(m).map(Into::into),
        Polynomials::Q(m) => context.over_q().smith(m).map(Into::into),
    }
}
