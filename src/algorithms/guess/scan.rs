//! The degrees of the solutions for each of many orders, at the cost of a few bases.
//!
//! The solutions of order r − 1 are those of order r whose last entry is zero, and which satisfy one more condition unless the
//! equation is algebraic. So a basis of them is K·P, where P is a basis for the order r, and K is a basis of the nullspace of
//! the last column of P. The degrees of K·P are those of K for the shift by the degrees of P, so the product is needed only in the
//! columns that are still to go. Those are halved, as in a nullspace of them all.

use std::ops::RangeInclusive;

use super::ansatz::Ansatz;
use super::options::EquationKind;
use crate::algorithms::congruence::{PointTree, vanishing_at};
use crate::algorithms::nullspace::{self, ColumnRank};
use crate::algorithms::placed::Placed;
use crate::algorithms::{approximant, univariate};
use crate::domain::interface::{Engine, Window};
use crate::domain::multiply;
use crate::runtime::progress::Halves;
use crate::storage::element::Element;
use crate::storage::poly_matrix::Shift;
use crate::{PolyMatrix, Result};

/// The degrees of the rows of a minimal basis, up to some limit.
pub(super) type Degrees = Vec<Shift>;

/// The conditions that come with the lower orders, one for each column that goes: the residual of a row must vanish at the next
/// point, and is then divided by x minus that.
struct Further<'a> {
    residual: PolyMatrix,
    points: &'a [Element],
}

struct Scan {
    limit: Shift,
    /// Those of the first basis, and of the basis after each column that has gone.
    degrees: Vec<Degrees>,
}

impl Scan {
    /// The degrees after the last so many columns of a basis have gone, from the most to none.
    fn run(
        engine: Engine,
        basis: &PolyMatrix,
        shift: &[Shift],
        count: usize,
        further: Option<Further>,
        limit: usize,
    ) -> Result<Vec<Degrees>> {
        let mut scan = Self { limit: limit as Shift, degrees: vec![basis.pivots(shift).0] };
        if count > 0 {
            let last: Vec<usize> = (0..basis.cols()).rev().take(count).collect();
            scan.cancel(engine, &basis.select_cols(&last)?, further, false)?;
        }
        Ok(scan.degrees.into_iter().rev().collect())
    }

    /// Cancels some columns one by one. If `is_needed`, it gives the matrix that takes the basis before to the one after.
    fn cancel(
        &mut self,
        engine: Engine,
        columns: &PolyMatrix,
        further: Option<Further>,
        is_needed: bool,
    ) -> Result<PolyMatrix> {
        let (rows, count, half) = (columns.rows(), columns.cols(), columns.cols() / 2);
        if rows == 0 {
            self.degrees.extend(vec![Vec::new(); count]);
            return PolyMatrix::zero_over(engine.field(), 0, 0);
        }
        if count == 1 {
            return self.cancel_one(engine, columns, further);
        }
        let early = further.as_ref().map(|all| Further { residual: all.residual.clone(), points: &all.points[..half] });
        let first = self.cancel(engine.step(Halves::First), &columns.block(0..rows, 0..half)?, early, true)?;
        let (quiet, engine) = (engine.unreported(), engine.step(Halves::Second));
        let late = further.map(|Further { residual, points }| -> Result<Further> {
            let (multiple, divisor) =
                (multiply::product(quiet, &first, &residual)?, vanishing_at(quiet, &points[..half])?);
            Ok(Further { residual: univariate::over(quiet, &multiple, &divisor)?, points: &points[half..] })
        });
        let rest = multiply::product(quiet, &first, &columns.block(0..rows, half..count)?)?;
        let second = self.cancel(engine, &rest, late.transpose()?, is_needed)?;
        if is_needed { multiply::product(quiet, &second, &first) } else { Ok(second) }
    }

    fn cancel_one(&mut self, engine: Engine, column: &PolyMatrix, further: Option<Further>) -> Result<PolyMatrix> {
        let (shift, limit) = (self.degrees[self.degrees.len() - 1].clone(), Some(self.limit));
        let mut kernel = nullspace::minimal(engine, column, &shift, limit, ColumnRank::Untested)?;
        if let Some(Further { residual, points }) = further.filter(|_| kernel.rows() > 0) {
            kernel = vanishing_combinations(engine, &kernel, &residual.evaluate_at(&points[0])?, &points[0], &shift)?;
            kernel = kernel.rows_up_to(&shift, self.limit)?;
        }
        self.degrees.push(kernel.pivots(&shift).0);
        Ok(kernel)
    }
}

/// A reduced basis of the combinations v of the rows of a reduced basis for which v(point) times a constant column is zero. The
/// lowest row that fails cancels the failure of the others, and is then multiplied by x − point.
fn vanishing_combinations(
    engine: Engine,
    basis: &PolyMatrix,
    column: &PolyMatrix,
    point: &Element,
    shift: &[Shift],
) -> Result<PolyMatrix> {
    let (field, scalars, degrees) = (engine.field(), engine.field().scalars(), basis.pivots(shift).0);
    let failures = multiply::product(engine, &basis.evaluate_at(point)?, column)?;
    let Some(lowest) = failures.nonzero_rows().into_iter().min_by_key(|&i| degrees[i]) else {
        return Ok(basis.clone());
    };
    let factor = scalars.neg(&failures.monic_factor(lowest, 0));
    // The row itself is added to each entry of this column.
    let change = |i: usize, _, power: usize| match power {
        _ if i != lowest => scalars.mul(&failures.coefficient_at(i, 0, 0), &factor),
        0 => scalars.neg(&scalars.add(point, &Element::ONE)),
        _ => Element::ONE,
    };
    let changes = PolyMatrix::from_elements(field, [basis.rows(), 1], |i, _| 1 + usize::from(i == lowest), change)?;
    basis.add(&multiply::product(engine, &changes, &basis.select_rows(&[lowest])?)?)
}

/// For each of some orders, the degrees up to a limit of a minimal basis of the solutions. The indices of a recurrence must be
/// distinct in the field, unless there is only one order.
pub(super) fn by_order(
    engine: Engine,
    ansatz: &Ansatz,
    orders: RangeInclusive<usize>,
    limit: usize,
) -> Result<Vec<Degrees>> {
    let (low, high) = orders.into_inner();
    let (first, second) = (engine.step(Halves::First), engine.step(Halves::Second));
    let (shift, count) = (&vec![0; high + 1], high - low);
    if count == 0 || ansatz.kind == EquationKind::Algebraic {
        return Scan::run(second, &ansatz.basis_by_order(first, high, limit)?, shift, count, None, limit);
    }
    let (quiet, shared, all) = (engine.unreported(), ansatz.conditions(high), ansatz.conditions(low));
    let column = ansatz.column_by_order(quiet, high)?.truncate(all)?;
    if ansatz.kind == EquationKind::Differential {
        let basis = approximant::basis(first, &column, &[shared], shift, Some(limit as Shift))?;
        let residual = multiply::windowed(quiet, &basis, &column, Window::quotient(shared..all))?;
        let further = Further { residual, points: &vec![Element::ZERO; count] };
        return Scan::run(second, &basis, shift, count, Some(further), limit);
    }
    // The last entry of a vector of this nullspace is its residual, which exceeds the degree of the others by less than `count`.
    let indices = ansatz.indices(all);
    let tree = PointTree::new(quiet, &indices)?;
    let modulus = univariate::over(quiet, tree.vanishing(), &vanishing_at(quiet, &indices[shared..])?)?;
    let (stacked, whole_shift) =
        (tree.numerators(quiet, &column)?.stack(&modulus)?, [shift, &[-(count as Shift)][..]].concat());
    let kernel = nullspace::minimal(first, &stacked, &whole_shift, Some(limit as Shift), ColumnRank::Independent)?;
    let further = Further { residual: kernel.select_cols(&[high + 1])?, points: &indices[shared..] };
    Scan::run(second, &kernel.block(0..kernel.rows(), 0..high + 1)?, shift, count, Some(further), limit)
}

/// For each degree up to this one, the orders up to a limit of a minimal basis of the recurrences.
pub(super) fn by_degree(engine: Engine, ansatz: &Ansatz, degree: usize, limit: usize) -> Result<Vec<Degrees>> {
    let (basis, shift) = ansatz.basis_by_degree(engine.step(Halves::First), degree, limit)?;
    Scan::run(engine.step(Halves::Second), &basis, &shift, degree, None, limit)
}
