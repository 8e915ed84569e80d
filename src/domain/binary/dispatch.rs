//! GF(2) or GF(2^m) as a [`Domain`].

use polmat_kernels::{Backend, MAX_ELIMINATION_ROWS};

use super::bits::leaf::BitPivoting;
use super::domain::BinaryDomain;
use super::product::{self, TransformedFactor};
use super::{bits, plan};
use crate::domain::interface::{Dims, Domain, Engine, Factors, FixedFactor, Transformed, Update, Window};
use crate::domain::leaf::iterative::{all_rows, kernel_rows, with_enough_room};
use crate::domain::leaf::order::crossover;
use crate::domain::leaf::table::Cells;
#[cfg(feature = "fields")]
use crate::domain::leaf::{elements::ElementTable, pivoting::ElementPivoting};
use crate::domain::problem::Problem;
use crate::domain::word::arithmetic::Cache;
use crate::storage::base_field::BaseField;
use crate::storage::element::Element;
use crate::storage::poly_matrix::Shift;
use crate::{PolyMatrix, Result};

/// Constant blocks over an extension with at most this many words go to the elimination kernel whole.
const ELIMINATION_LEAF: usize = 2048;

/// The orders of base cases, by back end, degree of the field, rows, columns and pivots.
static ORDERS: Cache<(Backend, [usize; 4]), usize> = Cache::new(1024);

impl Domain for BinaryDomain {
    fn field(&self) -> &BaseField {
        &self.field
    }

    fn gemm(&self, engine: Engine, update: Update, a: &[&[u64]], b: &[&[u64]], c: &mut [&mut [u64]]) -> Result<()> {
        #[cfg(feature = "fields")]
        if let Some(modulus) = self.modulus() {
            return super::extension::gemm(engine.over(self), modulus, update, a, b, c);
        }
        bits::constant::gemm(engine.over(self), update, a, b, c)
    }

    fn eliminate(
        &self,
        engine: Engine,
        rows: &mut [&mut [u64]],
        pivots: &mut [Option<usize>],
        determinant: Option<&mut Element>,
    ) -> Result<()> {
        let Some(modulus) = self.modulus() else { return bits::constant::eliminate(engine.over(self), rows, pivots) };
        let product = self.carryless.eliminate(modulus, rows, pivots);
        if let Some(determinant) = determinant {
            *determinant =
                self.field.scalars().mul(determinant, &Element::from_words(&[product as u64, (product >> 64) as u64]));
        }
        Ok(())
    }

    fn is_elimination_leaf(&self, rows: usize, cols: usize) -> bool {
        self.modulus()
            .is_none_or(|modulus| rows <= MAX_ELIMINATION_ROWS && rows * cols * modulus.words() <= ELIMINATION_LEAF)
    }

    fn product(&self, engine: Engine, a: &PolyMatrix, b: &PolyMatrix, window: Window) -> Result<PolyMatrix> {
        product::windowed(engine, self, [a, b], window)
    }

    fn even_product(&self, engine: Engine, a: &PolyMatrix, b: &PolyMatrix, window: Window) -> Result<PolyMatrix> {
        product::even(engine.over(self), [a, b], window)
    }

    fn product_keeping(
        &self,
        engine: Engine,
        a: &PolyMatrix,
        b: &PolyMatrix,
        window: Window,
    ) -> Result<(PolyMatrix, Option<Transformed>)> {
        match product::keeping(engine.over(self), [a, b], window)? {
            Some((product, grid)) => Ok((product, Some(Box::new(grid)))),
            None => Ok((self.product(engine, a, b, window)?, None)),
        }
    }

    fn product_reusing(&self, engine: Engine, c: &PolyMatrix, a: &PolyMatrix, kept: Transformed) -> Result<PolyMatrix> {
        let product = product::reusing(engine.over(self), [c, a], *kept.downcast().expect("this domain has kept it"))?;
        product.map_or_else(|| self.product(engine, c, a, Window::ALL), Ok)
    }

    fn prepare(
        &self,
        engine: Engine,
        right: &PolyMatrix,
        left_size: [usize; 2],
        window: Window,
    ) -> Result<Option<Box<dyn FixedFactor>>> {
        Ok(TransformedFactor::new(engine.over(self), right, left_size, window)?.map(|factor| Box::new(factor) as _))
    }

    fn product_time(&self, dims: Dims, lens: Factors<usize>, window: Window) -> f64 {
        Problem::new(dims, lens, window).map_or(0.0, |problem| plan::best(self, &problem).1)
    }

    fn step_time(&self, shape: [usize; 2], cells: usize) -> f64 {
        #[cfg(feature = "fields")]
        if let Some(modulus) = self.modulus() {
            return super::extension::step_time(self, modulus, shape, cells);
        }
        bits::leaf::step_time(self, shape, cells)
    }

    fn leaf_order(&self, [rows, cols]: [usize; 2], pivots: usize) -> usize {
        let key = (self.backend, [self.degree(), rows, cols, pivots]);
        ORDERS.get(&key).unwrap_or_else(|| ORDERS.keep(key, crossover(self, [rows, cols], pivots), 1))
    }

    fn approximant_leaf(
        &self,
        engine: Engine,
        f: &PolyMatrix,
        orders: &[usize],
        shift: &[Shift],
    ) -> Result<PolyMatrix> {
        with_enough_room(f, Cells::for_approximants(f, orders), shift, |cells| match self.modulus() {
            #[cfg(feature = "fields")]
            Some(_) => all_rows::<ElementPivoting<ElementTable>>(engine, f, cells, orders, shift),
            _ => all_rows::<BitPivoting>(engine.over(self), f, cells, orders, shift),
        })
    }

    fn nullspace_leaf(
        &self,
        engine: Engine,
        f: &PolyMatrix,
        order: usize,
        shift: &[Shift],
    ) -> Result<Option<PolyMatrix>> {
        with_enough_room(f, Cells::for_nullspace(f, order), shift, |cells| match self.modulus() {
            #[cfg(feature = "fields")]
            Some(_) => kernel_rows::<ElementPivoting<ElementTable>>(engine, f, cells, shift),
            _ => kernel_rows::<BitPivoting>(engine.over(self), f, cells, shift),
        })
    }

    fn direct_determinant(&self, _: Engine, a: &PolyMatrix) -> Result<Option<PolyMatrix>> {
        if self.modulus().is_some() { Ok(None) } else { bits::determinant::of_low_degree(self, a) }
    }
}
