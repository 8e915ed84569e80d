//! The checks on arguments that several operations share.

use crate::runtime::error::ensure_shape;
use crate::runtime::limits::check_degree;
use crate::{Error, PolyMatrix, Result};

pub(crate) fn ensure_conformable(a: &PolyMatrix, b: &PolyMatrix) -> Result<()> {
    a.base_field().ensure_same(b.base_field())?;
    let (m, k, l, n) = (a.rows(), a.cols(), b.rows(), b.cols());
    ensure_shape!(k == l, "cannot multiply a {m}×{k} by a {l}×{n} matrix")
}

pub(crate) fn ensure_square(a: &PolyMatrix) -> Result<()> {
    ensure_shape!(a.rows() == a.cols(), "the matrix must be square, but is {}×{}", a.rows(), a.cols())
}

/// One order for each column of `f`, from one for all or one for each.
pub(crate) fn column_orders(f: &PolyMatrix, orders: &[usize]) -> Result<Vec<usize>> {
    let (count, n) = (orders.len(), f.cols());
    ensure_shape!(
        count == 1 || count == n,
        "there are {count} orders for {n} columns; give one, or one for each column"
    )?;
    orders.iter().try_for_each(|&order| check_degree(order))?;
    Ok(orders.iter().copied().cycle().take(n).collect())
}

pub(crate) fn ensure_vectors_fit(m: &PolyMatrix, basis: &PolyMatrix) -> Result<()> {
    m.base_field().ensure_same(basis.base_field())?;
    ensure_shape!(
        basis.cols() == m.rows(),
        "the vectors have {} entries, but the matrix needs {}",
        basis.cols(),
        m.rows()
    )
}

/// A checker takes no maximum degree.
pub(crate) fn ensure_whole(max_degree: Option<usize>) -> Result<()> {
    let refusal = || Error::InvalidArgument("only a whole basis can be verified, not one with a maximum degree".into());
    if max_degree.is_some() { Err(refusal()) } else { Ok(()) }
}

pub(crate) fn ensure_modulus(f: &PolyMatrix, modulus: &PolyMatrix) -> Result<()> {
    f.base_field().ensure_same(modulus.base_field())?;
    let (n, rows, cols) = (f.cols(), modulus.rows(), modulus.cols());
    ensure_shape!((rows, cols) == (n, n), "a matrix of {n} columns needs a {n}×{n} modulus, not a {rows}×{cols} one")
}

/// The matrix of a characteristic polynomial has this degree.
pub(crate) fn ensure_constant(degree: Option<usize>) -> Result<()> {
    let Some(degree @ 1..) = degree else { return Ok(()) };
    let cause = format!("a characteristic polynomial needs a constant matrix, but this one has degree {degree}");
    Err(Error::InvalidArgument(cause))
}

/// That is X·a = b, or on the right a·X = b.
pub(crate) fn ensure_system(a: &PolyMatrix, b: &PolyMatrix, right: bool) -> Result<()> {
    a.base_field().ensure_same(b.base_field())?;
    let (system, lines, own, given) =
        if right { ("A·X", "rows", a.rows(), b.rows()) } else { ("X·A", "columns", a.cols(), b.cols()) };
    ensure_shape!(own == given, "{system} = B needs as many {lines} in A as in B, not {own} and {given}")
}
