//! The nullspace of a pencil of few more rows than columns, by constant matrices and one short product.
//!
//! It needs a coefficient with independent columns. If that is the constant one, the pencil is reversed: the rows of a minimal
//! basis, each reversed at its degree, are a minimal basis for the reversed matrix.

use crate::algorithms::normalize;
use crate::algorithms::placed::{Placed, all};
use crate::algorithms::thresholds::spare_krylov_vectors;
use crate::domain::constant::{self, Pencil, ReversedKernel};
use crate::domain::interface::{Engine, Window};
use crate::domain::multiply;
use crate::runtime::progress::steps;
use crate::storage::element::Element;
use crate::storage::matrix::Matrix;
use crate::storage::poly_matrix::{argsort, pick};
use crate::{PolyMatrix, Result};

steps! {
    Phase { Factors: 92, Product: 8 }
}

/// An ordered weak Popov basis for a uniform shift, unless both coefficients of the pencil have dependent columns.
pub(super) fn try_krylov<M: Placed>(engine: Engine, f: &M) -> Result<Option<M>> {
    let (top, bottom) = (coefficient_of_x(f)?, f.value_at(&Element::ZERO)?);
    for (leading, constant, is_reversed) in [(&top, &bottom, false), (&bottom, &top, true)] {
        let regular_rows = &constant::rank_profile(engine, leading.transpose()?)?.cols;
        if regular_rows.len() < f.cols() {
            continue;
        }
        let (pencil, spare) = (Pencil { leading, constant, regular_rows }, spare_krylov_vectors(engine.field()));
        let kernel = pencil.kernel(engine.step(Phase::Factors), spare)?;
        let reversed = multiply_out(engine.step(Phase::Product), &kernel)?;
        let basis = if is_reversed {
            normalize::weak_popov_of_reduced(engine.unreported(), &reversed, &vec![0; f.rows()])?
        } else {
            reversed.reverse(|i, _| kernel.degrees[i] + 1)?
        };
        return f.place(basis).map(Some);
    }
    Ok(None)
}

fn coefficient_of_x(f: &impl Placed) -> Result<Matrix> {
    if let Some(f) = f.local() {
        return f.coefficient(1);
    }
    let (leading, lens) = (f.leading(&vec![0; f.cols()])?, f.outline().row_lens());
    Matrix::from_elements(f.outline().base_field(), [f.rows(), f.cols()], |i, j| {
        if lens[i] < 2 { Element::ZERO } else { leading.get(i, j) }
    })
}

/// The reversed basis. Rows of about one degree go together, so that a long row does not lengthen the others.
fn multiply_out(engine: Engine, kernel: &ReversedKernel) -> Result<PolyMatrix> {
    let ReversedKernel { degrees, relations, series } = kernel;
    let (by_degree, mut parts) = (argsort(degrees), Vec::new());
    let mut rest = &by_degree[..];
    while let Some(&longest) = rest.last() {
        let len = degrees[longest] + 1;
        let rows;
        (rest, rows) = rest.split_at(rest.partition_point(|&i| 2 * (degrees[i] + 1) < len));
        let product = multiply::windowed(engine, &relations.select_rows(rows)?, series, Window::of(0..len))?;
        let own = pick(degrees, rows);
        parts.insert(0, product.pieces([rows.len(), series.cols()], |i, j| (i, j, 0..own[i] + 1))?);
    }
    PolyMatrix::stack_all(&parts)?.select(&argsort(&by_degree), &all(series.cols()))
}
