//! M-Basis by its definition (Giorgi, Jeannerod and Villard, 2003), against which the tables are tested.

use crate::domain::interface::{Engine, Window};
use crate::domain::{constant, multiply};
use crate::storage::element::Element;
use crate::storage::matrix::Matrix;
use crate::storage::poly_matrix::{Shift, argsort, pick};
use crate::{PolyMatrix, Result};

/// The product of the Popov bases of order 1, each for the residual and the shifted degrees that the ones before it leave.
pub(crate) fn by_elimination(engine: Engine, f: &PolyMatrix, orders: &[usize], shift: &[Shift]) -> Result<PolyMatrix> {
    let order = orders.iter().copied().max().unwrap_or(0);
    let mut basis = PolyMatrix::identity_over(engine.field(), f.rows())?;
    let (mut residual, mut degrees) = (f.clone(), shift.to_vec());
    for power in 0..order {
        let open_columns: Vec<usize> = (0..f.cols()).filter(|&j| orders[j] > power).collect();
        let step = basis_of_order_one(engine, &residual.select_cols(&open_columns)?.coefficient(0)?, &degrees)?;
        degrees = step.pivots(&degrees).0;
        residual = multiply::windowed(engine, &step, &residual, Window::of(1..order - power))?;
        basis = multiply::product(engine, &step, &basis)?;
    }
    Ok(basis)
}

/// The Popov basis of the rows v with v(0)·constant = 0.
///
/// Taken by increasing shift, each row of `constant` either depends on those before it, which gives a constant vector, or is
/// independent, which gives x times a unit vector.
fn basis_of_order_one(engine: Engine, constant: &Matrix, shift: &[Shift]) -> Result<PolyMatrix> {
    let (m, sorted) = (constant.rows, argsort(shift));
    let in_order = constant.select_rows(&sorted)?;
    let relations = PolyMatrix::constant(engine.field(), constant::nullspace(engine, &in_order)?)?;
    let independent = pick(&sorted, &constant::rank_profile(engine, in_order)?.rows);
    let x = PolyMatrix::with_coefficients(engine.field(), &[Element::ZERO, Element::ONE])?;
    let raised = x.times_identity(independent.len())?.spread_cols(m, &independent)?;
    let basis = relations.spread_cols(m, &sorted)?.stack(&raised)?;
    basis.select_rows(&argsort(&basis.pivots(shift).1))
}
