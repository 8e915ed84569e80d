//! An odd word-size prime as a [`Domain`].

use std::any::Any;

use polmat_kernels::MAX_ELIMINATION_ROWS;

use super::arithmetic::Arithmetic;
use super::multiply::{self, Kept, TransformedFactor};
use super::{determinant, euclid, gemm, leaf, plan};
use crate::domain::interface::{
    ConstantFactor, Dims, Domain, Engine, Factors, FixedFactor, Transformed, Update, Window,
};
use crate::storage::base_field::BaseField;
use crate::storage::element::Element;
use crate::storage::poly_matrix::Shift;
use crate::{PolyMatrix, Result};

/// Constant blocks with at most this many entries go to the elimination kernel whole.
const ELIMINATION_LEAF: usize = 2048;

impl Domain for Arithmetic {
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
        let mut word = determinant.as_deref().map(Element::word);
        self.native().kernel.eliminate(rows, pivots, word.as_mut());
        if let Some((determinant, word)) = determinant.zip(word) {
            *determinant = Element::from_word(word);
        }
        Ok(())
    }

    fn is_elimination_leaf(&self, rows: usize, cols: usize) -> bool {
        rows <= 4 || (rows <= MAX_ELIMINATION_ROWS && rows * cols <= ELIMINATION_LEAF)
    }

    fn product(&self, engine: Engine, a: &PolyMatrix, b: &PolyMatrix, window: Window) -> Result<PolyMatrix> {
        multiply::windowed(engine.over(self), a, b, window)
    }

    fn even_product(&self, engine: Engine, a: &PolyMatrix, b: &PolyMatrix, window: Window) -> Result<PolyMatrix> {
        multiply::even_product(engine.over(self), a, b, window)
    }

    fn product_keeping(
        &self,
        engine: Engine,
        a: &PolyMatrix,
        b: &PolyMatrix,
        window: Window,
    ) -> Result<(PolyMatrix, Option<Transformed>)> {
        let mut kept = None;
        let product = multiply::keeping(engine.over(self), a, b, window, &mut kept)?;
        Ok((product, kept.map(|kept| Box::new(kept) as Transformed)))
    }

    fn product_reusing(&self, engine: Engine, c: &PolyMatrix, a: &PolyMatrix, kept: Transformed) -> Result<PolyMatrix> {
        multiply::reusing(engine.over(self), c, a, kept.downcast::<Kept>().ok().map(|kept| *kept))
    }

    fn prepare(
        &self,
        engine: Engine,
        right: &PolyMatrix,
        [rows, len]: [usize; 2],
        window: Window,
    ) -> Result<Option<Box<dyn FixedFactor>>> {
        Ok(Some(Box::new(TransformedFactor::new(engine.over(self), right, rows, len, window)?)))
    }

    fn prepare_constant(&self, engine: Engine, b: &[&[u64]], rows: usize) -> Result<Option<Box<dyn ConstantFactor>>> {
        Ok(Some(Box::new(gemm::PackedBands::new(engine.over(self), b, rows)?)))
    }

    fn product_time(&self, dims: Dims, lens: Factors<usize>, window: Window) -> f64 {
        plan::product_time(self, dims, lens, window)
    }

    fn prepared_product_time(&self, dims: Dims, lens: Factors<usize>, window: Window) -> f64 {
        plan::fixed_product_time(self, dims, lens, window)
    }

    fn step_time(&self, [rows, cols]: [usize; 2], cells: usize) -> f64 {
        plan::step_time(self, rows, cols, cells)
    }

    fn leaf_order(&self, [rows, cols]: [usize; 2], pivots: usize) -> usize {
        plan::leaf_order(self, rows, cols, pivots)
    }

    fn approximant_leaf(
        &self,
        engine: Engine,
        f: &PolyMatrix,
        orders: &[usize],
        shift: &[Shift],
    ) -> Result<PolyMatrix> {
        leaf::approximants(engine.over(self), f, orders, shift)
    }

    fn direct_determinant(&self, engine: Engine, a: &PolyMatrix) -> Result<Option<PolyMatrix>> {
        determinant::direct(engine.over(self), a)
    }

    fn direct_cramer(&self, engine: Engine, stacked: &PolyMatrix) -> Result<Option<PolyMatrix>> {
        determinant::cramer(engine.over(self), stacked)
    }

    fn direct_quotient(&self, engine: Engine, column: &PolyMatrix, f: &PolyMatrix) -> Result<Option<PolyMatrix>> {
        euclid::quotient(engine.over(self), column, f)
    }

    fn direct_gcd(&self, engine: Engine, f: &PolyMatrix, g: &PolyMatrix) -> Result<Option<PolyMatrix>> {
        euclid::gcd(engine.over(self), f, g)
    }

    fn nullspace_leaf(
        &self,
        engine: Engine,
        f: &PolyMatrix,
        order: usize,
        shift: &[Shift],
    ) -> Result<Option<PolyMatrix>> {
        leaf::nullspace(engine.over(self), f, order, shift)
    }
}

impl FixedFactor for TransformedFactor {
    fn times(&self, engine: Engine, left: &PolyMatrix) -> Result<PolyMatrix> {
        let domain: &dyn Any = engine.domain();
        let arithmetic =
            domain.downcast_ref::<Arithmetic>().expect("a factor is used in the domain that has prepared it");
        self.times(engine.over(arithmetic), left)
    }
}
