//! The determinant, by triangularization with nullspaces (Labahn, Neiger and Zhou, 2017).

use crate::algorithms::checkpoint::{CheckpointedStep, StepKind};
use crate::algorithms::nullspace::{self, ColumnRank};
use crate::algorithms::placed::Placed;
use crate::algorithms::thresholds::may_have_blocks;
use crate::algorithms::{row_space, univariate};
use crate::domain::constant::{self, is_odd};
use crate::domain::interface::{Engine, MINORS, Window};
use crate::domain::multiply;
use crate::runtime::progress::steps;
use crate::storage::element::Element;
use crate::storage::pattern::{self, DiagonalBlock};
use crate::storage::poly_matrix::{Cover, Poly, Shift, argsort, complement};
use crate::{PolyMatrix, Result};

steps! {
    Determinant { Triangularize: 60, Upper: 10, Lower: 30 }
    Triangularization { Nullspace: 80, Product: 20 }
}

/// A regular matrix, brought by row operations to [[upper, ∗], [0, lower]].
pub(crate) struct Triangular {
    /// `None` stands for the identity.
    pub upper: Option<PolyMatrix>,
    pub lower: PolyMatrix,
    /// The determinant, over those of the two blocks.
    unit: Element,
}

pub(crate) fn det(engine: Engine, a: &PolyMatrix) -> Result<Poly> {
    if a.len() <= 1 {
        return Poly::number(engine.field(), &constant::determinant(engine, a.coefficient(0)?)?);
    }
    if a.rows() == 1 {
        return Ok(a.clone());
    }
    if may_have_blocks(a.rows(), a.cols(), a.count_nonzero()) {
        match pattern::diagonal_blocks(&a.pattern()?)? {
            None => return Poly::number(engine.field(), &Element::ZERO),
            Some(blocks) if blocks.len() > 1 => return det_of_blocks(engine, a, &blocks),
            Some(_) => {}
        }
    }
    if let Some(det) = engine.domain().direct_determinant(engine, a)? {
        return Ok(det);
    }
    if a.rows() <= MINORS {
        return expand_by_minors(engine, a);
    }
    if !a.is_uneven() {
        return det_by_halves(engine, a);
    }
    // Long columns on the right only take part in products, while long rows take part in every nullspace.
    let Cover { rows, cols } = a.cover();
    let highest = |degrees: &[usize]| degrees.iter().copied().max();
    let (a, order) =
        if highest(&rows) > highest(&cols) { (a.transpose()?, argsort(&rows)) } else { (a.clone(), argsort(&cols)) };
    let det = det_by_halves(engine, &a.select_cols(&order)?)?;
    if is_odd(order) { det.neg() } else { Ok(det) }
}

fn det_by_halves(engine: Engine, a: &PolyMatrix) -> Result<Poly> {
    CheckpointedStep::about(engine, StepKind::Determinant, &[a], &[])?
        .resume_or_run(engine, |engine| det_of_triangular(engine, a))
}

fn det_of_triangular(engine: Engine, a: &PolyMatrix) -> Result<Poly> {
    let Some(Triangular { upper, lower, unit }) = triangularize(engine.step(Determinant::Triangularize), a)? else {
        return Poly::number(engine.field(), &Element::ZERO);
    };
    let blocks = upper
        .iter()
        .map(|upper| det(engine.step(Determinant::Upper), upper))
        .chain(std::iter::once_with(|| det(engine.step(Determinant::Lower), &lower)));
    univariate::product(engine, &blocks.collect::<Result<Vec<_>>>()?)?.scale_by(unit)
}

/// The determinant, for the diagonal blocks of a block triangular form.
fn det_of_blocks(engine: Engine, a: &PolyMatrix, blocks: &[DiagonalBlock]) -> Result<Poly> {
    let (mut rows, mut cols, mut factors) = (Vec::new(), Vec::new(), Vec::new());
    for block in blocks {
        let engine = engine.items(rows.len()..rows.len() + block.rows.len(), a.rows());
        factors.push(det(engine, &a.select(&block.rows, &block.cols)?)?);
        rows.extend(&block.rows);
        cols.extend(&block.cols);
    }
    let product = univariate::product(engine.unreported(), &factors)?;
    if is_odd(rows) == is_odd(cols) { Ok(product) } else { product.neg() }
}

/// The minors of the first k + 1 rows are those of the first k times a matrix of signed entries.
fn expand_by_minors(engine: Engine, a: &PolyMatrix) -> Result<Poly> {
    let n = a.rows();
    let subsets = |size: usize| (0..1usize << n).filter(|set| set.count_ones() as usize == size).collect::<Vec<_>>();
    let mut minors = a.block(0..1, 0..n)?;
    for k in 1..n {
        let (old, new, row) = (subsets(k), subsets(k + 1), a.block(k..k + 1, 0..n)?);
        let step = row.stack(&row.neg()?)?.view([old.len(), new.len()], |i, j| {
            let column = (new[j] ^ old[i]).trailing_zeros() as usize;
            (old[i] & !new[j] == 0).then_some(((old[i] >> column).count_ones() as usize % 2, column))
        })?;
        minors = multiply::product(engine.unreported(), &minors, &step)?;
    }
    Ok(minors)
}

/// One step, for a square matrix of size at least 2; `None` if its left half shows it singular.
///
/// With N the nullspace of the left half, that half is W·upper for a basis W of the right
/// nullspace of N. A left inverse of W above N is unimodular, and does the row operations.
pub(crate) fn triangularize(engine: Engine, a: &PolyMatrix) -> Result<Option<Triangular>> {
    let (n, half) = (a.rows(), a.rows() / 2);
    let left = a.block(0..n, 0..half)?;
    let degrees =
        if left.is_uneven() { left.cover().rows } else { left.row_lens().iter().map(|len| len.max(&1) - 1).collect() };
    let shift: Vec<Shift> = degrees.iter().map(|&degree| degree as Shift).collect();
    let kernel =
        nullspace::minimal(engine.step(Triangularization::Nullspace), &left, &shift, None, ColumnRank::Untested)?;
    if kernel.rows() != n - half {
        return Ok(None);
    }
    // The shifted degrees of N fall short of this bound by the degree of det(upper), at least.
    let lead = |j| (0..n).filter(|&i| left.len_at(i, j) > 0).map(|i| left.len_at(i, j) as Shift - 1 - shift[i]).max();
    let bound = shift.iter().sum::<Shift>() + (0..half).filter_map(lead).sum::<Shift>();
    let coprime = kernel.pivots(&shift).0.iter().sum::<Shift>() == bound;
    let (w, upper) = if coprime {
        (left, None)
    } else {
        row_space::factor_through(engine.unreported(), &left, &kernel).map(|(w, b)| (w, Some(b)))?
    };

    // The determinant of the unimodular matrix is a ratio of complementary minors, taken at 0.
    let free = constant::rank_profile(engine, kernel.coefficient(0)?)?.cols;
    let bound = complement(n, &free);
    let above = constant::determinant(engine, w.select_rows(&bound)?.coefficient(0)?)?;
    let below = constant::determinant(engine, kernel.select_cols(&free)?.coefficient(0)?)?;
    let lower = kernel.times(engine.step(Triangularization::Product), &a.block(0..n, half..n)?, Window::ALL, None)?;
    let field = engine.field();
    let ratio = field.scalars().mul(&above, &field.scalars().inv(&below));
    let unit = if is_odd([bound, free].concat()) { field.scalars().neg(&ratio) } else { ratio };
    Ok(Some(Triangular { upper, lower, unit }))
}

/// The diagonal of the Hermite form of a regular matrix, up to constants.
pub(crate) fn hermite_diagonal(engine: Engine, a: &PolyMatrix) -> Result<Vec<Poly>> {
    if a.rows() <= 1 {
        return Ok(vec![a.clone(); a.rows()]);
    }
    let ones = |count| Ok(vec![Poly::number(engine.field(), &Element::ONE)?; count]);
    if a.len() == 1 {
        return ones(a.rows());
    }
    let step = triangularize(engine.step(Determinant::Triangularize), a)?.expect("the matrix is regular");
    let upper = step
        .upper
        .map_or_else(|| ones(a.rows() / 2), |upper| hermite_diagonal(engine.step(Determinant::Upper), &upper))?;
    Ok([upper, hermite_diagonal(engine.step(Determinant::Lower), &step.lower)?].concat())
}
