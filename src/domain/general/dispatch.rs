//! An extension field or a long prime as a [`Domain`].

use polmat_kernels::MAX_ELIMINATION_ROWS;

use super::cost::TableKind;
use super::domain::GeneralDomain;
use super::leaf::{DigitTable, LimbTable};
use super::{cost, eliminate, gemm, product};
use crate::domain::interface::{Dims, Domain, Engine, Factors, Transformed, Update, Window};
use crate::domain::leaf::elements::ElementTable;
use crate::domain::leaf::iterative::{all_rows, kernel_rows, with_enough_room};
use crate::domain::leaf::order;
use crate::domain::leaf::pivoting::ElementPivoting;
use crate::domain::leaf::table::Cells;
use crate::storage::base_field::BaseField;
use crate::storage::element::Element;
use crate::storage::poly_matrix::Shift;
use crate::{PolyMatrix, Result};

impl Domain for GeneralDomain {
    fn field(&self) -> &BaseField {
        &self.base_field
    }

    fn gemm(&self, engine: Engine, update: Update, a: &[&[u64]], b: &[&[u64]], c: &mut [&mut [u64]]) -> Result<()> {
        gemm::gemm(engine.over(self), update, a, b, c)
    }

    fn eliminate(
        &self,
        _: Engine,
        rows: &mut [&mut [u64]],
        pivots: &mut [Option<usize>],
        determinant: Option<&mut Element>,
    ) -> Result<()> {
        eliminate::eliminate(&self.field, rows, pivots, determinant)
    }

    fn is_elimination_leaf(&self, rows: usize, cols: usize) -> bool {
        rows <= MAX_ELIMINATION_ROWS && cost::is_elimination_leaf(self, rows, cols)
    }

    fn product(&self, engine: Engine, a: &PolyMatrix, b: &PolyMatrix, window: Window) -> Result<PolyMatrix> {
        product::product(engine.over(self), [a, b], window, None)
    }

    fn product_keeping(
        &self,
        engine: Engine,
        a: &PolyMatrix,
        b: &PolyMatrix,
        window: Window,
    ) -> Result<(PolyMatrix, Option<Transformed>)> {
        let mut kept = None;
        let product = product::product(engine.over(self), [a, b], window, Some(&mut kept))?;
        Ok((product, kept.map(|kept| Box::new(kept) as Transformed)))
    }

    fn product_reusing(&self, engine: Engine, c: &PolyMatrix, a: &PolyMatrix, kept: Transformed) -> Result<PolyMatrix> {
        product::reusing(engine.over(self), c, a, *kept.downcast().expect("this domain has kept it"))
    }

    fn product_time(&self, dims: Dims, lens: Factors<usize>, window: Window) -> f64 {
        cost::product_time(self, dims, lens, window)
    }

    fn step_time(&self, shape: [usize; 2], cells: usize) -> f64 {
        cost::best_step(self, shape, cells).1
    }

    fn leaf_order(&self, [rows, cols]: [usize; 2], pivots: usize) -> usize {
        let (key, find) = ([rows, cols, pivots], || order::crossover(self, [rows, cols], pivots));
        self.leaf_orders.get(&key).unwrap_or_else(|| self.leaf_orders.keep(key, find(), 1))
    }

    fn approximant_leaf(
        &self,
        engine: Engine,
        f: &PolyMatrix,
        orders: &[usize],
        shift: &[Shift],
    ) -> Result<PolyMatrix> {
        let (whole, own) = (Cells::for_approximants(f, orders), engine.over(self));
        with_enough_room(f, whole, shift, |cells| match cost::table_kind(self, whole) {
            TableKind::Elements => all_rows::<ElementPivoting<ElementTable>>(engine, f, cells, orders, shift),
            TableKind::Digits => all_rows::<ElementPivoting<DigitTable>>(own, f, cells, orders, shift),
            TableKind::Limbs => all_rows::<ElementPivoting<LimbTable>>(own, f, cells, orders, shift),
        })
    }

    fn nullspace_leaf(
        &self,
        engine: Engine,
        f: &PolyMatrix,
        order: usize,
        shift: &[Shift],
    ) -> Result<Option<PolyMatrix>> {
        let (whole, own) = (Cells::for_nullspace(f, order), engine.over(self));
        with_enough_room(f, whole, shift, |cells| match cost::table_kind(self, whole) {
            TableKind::Elements => kernel_rows::<ElementPivoting<ElementTable>>(engine, f, cells, shift),
            TableKind::Digits => kernel_rows::<ElementPivoting<DigitTable>>(own, f, cells, shift),
            TableKind::Limbs => kernel_rows::<ElementPivoting<LimbTable>>(own, f, cells, shift),
        })
    }

    /// Evaluation would convert each entry at each point, which takes longer than the whole general method.
    fn direct_determinant(&self, _: Engine, _: &PolyMatrix) -> Result<Option<PolyMatrix>> {
        Ok(None)
    }
}
