//! The checks on arguments that several operations share.

use crate::runtime::error::ensure_shape;
use crate::runtime::limits::{check_degree, check_shape};
use crate::{Error, PolyMatrix, Result};

/// What the checks read of a matrix, over any field.
pub(crate) trait Operand {
    fn shape(&self) -> [usize; 2];

    /// Fails if two matrices of this type are over different fields.
    fn ensure_same_field(&self, _other: &Self) -> Result<()> {
        Ok(())
    }
}

impl Operand for PolyMatrix {
    fn shape(&self) -> [usize; 2] {
        [self.rows(), self.cols()]
    }

    fn ensure_same_field(&self, other: &Self) -> Result<()> {
        self.base_field().ensure_same(other.base_field())
    }
}

/// A shape alone.
impl Operand for [usize; 2] {
    fn shape(&self) -> [usize; 2] {
        *self
    }
}

pub(crate) fn ensure_conformable<M: Operand>(a: &M, b: &M) -> Result<()> {
    a.ensure_same_field(b)?;
    let ([m, k], [l, n]) = (a.shape(), b.shape());
    ensure_shape!(k == l, "cannot multiply a {m}×{k} by a {l}×{n} matrix")
}

pub(crate) fn ensure_square(a: &impl Operand) -> Result<()> {
    let [rows, cols] = a.shape();
    ensure_shape!(rows == cols, "the matrix must be square, but is {rows}×{cols}")
}

/// One order for each column of `f`, from one for all or one for each.
pub(crate) fn column_orders(f: &impl Operand, orders: &[usize]) -> Result<Vec<usize>> {
    let (count, [_, n]) = (orders.len(), f.shape());
    ensure_shape!(
        count == 1 || count == n,
        "there are {count} orders for {n} columns; give one, or one for each column"
    )?;
    orders.iter().try_for_each(|&order| check_degree(order))?;
    Ok(orders.iter().copied().cycle().take(n).collect())
}

pub(crate) fn ensure_vectors_fit<M: Operand>(m: &M, basis: &M) -> Result<()> {
    m.ensure_same_field(basis)?;
    let ([needed, _], [_, entries]) = (m.shape(), basis.shape());
    ensure_shape!(entries == needed, "the vectors have {entries} entries, but the matrix needs {needed}")
}

/// A checker takes no maximum degree.
pub(crate) fn ensure_whole(max_degree: Option<usize>) -> Result<()> {
    let refusal = || Error::InvalidArgument("only a whole basis can be verified, not one with a maximum degree".into());
    if max_degree.is_some() { Err(refusal()) } else { Ok(()) }
}

/// Checks the sizes of a random matrix.
pub(crate) fn ensure_rank_fits([rows, cols]: [usize; 2], degree: usize, rank: usize) -> Result<()> {
    check_shape(rows, cols).and_then(|()| check_degree(degree))?;
    if rank > rows.min(cols) {
        return Err(Error::InvalidArgument(format!("a {rows}×{cols} matrix cannot have rank {rank}")));
    }
    Ok(())
}

/// Checks that a matrix can be a basis of the rows of another.
pub(crate) fn ensure_basis_fits<M: Operand>(m: &M, basis: &M) -> Result<()> {
    m.ensure_same_field(basis)?;
    let ([_, own], [_, given]) = (m.shape(), basis.shape());
    ensure_shape!(own == given, "the matrix has {own} columns, but the basis has {given}")
}

pub(crate) fn ensure_modulus<M: Operand>(f: &M, modulus: &M) -> Result<()> {
    f.ensure_same_field(modulus)?;
    let ([_, n], [rows, cols]) = (f.shape(), modulus.shape());
    ensure_shape!((rows, cols) == (n, n), "a matrix of {n} columns needs a {n}×{n} modulus, not a {rows}×{cols} one")
}

/// The matrix of a characteristic polynomial has this degree.
pub(crate) fn ensure_constant(degree: Option<usize>) -> Result<()> {
    let Some(degree @ 1..) = degree else { return Ok(()) };
    let cause = format!("a characteristic polynomial needs a constant matrix, but this one has degree {degree}");
    Err(Error::InvalidArgument(cause))
}

/// Checks the shapes of the system X·a = b, or on the right of a·X = b.
pub(crate) fn ensure_system<M: Operand>(a: &M, b: &M, right: bool) -> Result<()> {
    a.ensure_same_field(b)?;
    let (system, lines, side) = if right { ("A·X", "rows", 0) } else { ("X·A", "columns", 1) };
    let (own, given) = (a.shape()[side], b.shape()[side]);
    ensure_shape!(own == given, "{system} = B needs as many {lines} in A as in B, not {own} and {given}")
}
