//! What a kind of field gives the algorithms, beyond its scalars.

use std::any::Any;
use std::ops::Range;

pub(crate) use polmat_kernels::{Dims, Factors, Update};

use crate::runtime::engine;
use crate::storage::base_field::BaseField;
use crate::storage::element::Element;
use crate::storage::poly_matrix::Shift;
use crate::{PolyMatrix, Result};

/// Up to this size, the general method for the determinant is an expansion by minors, which beats a nullspace. A domain
/// weighs its own methods against that.
pub(crate) const MINORS: usize = 4;

/// The engine of the algorithms, over a domain that is chosen at run time.
pub(crate) type Engine<'a> = engine::Engine<'a, dyn Domain>;

impl<'a> Engine<'a> {
    pub fn field(self) -> &'a BaseField {
        self.domain().field()
    }
}

impl<'a, D: Domain> engine::Engine<'a, D> {
    /// This engine for code that serves any domain.
    pub fn erased(self) -> Engine<'a> {
        self.over(self.domain())
    }
}

/// The coefficients of a product that are wanted. They come moved down to start at x^0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Window {
    pub start: usize,
    pub end: usize,
    /// Whether the product is known to be divisible by x^start.
    pub divisible: bool,
}

impl Window {
    pub const ALL: Self = Self::of(0..usize::MAX);

    pub const fn of(range: Range<usize>) -> Self {
        Self { start: range.start, end: range.end, divisible: false }
    }

    /// A range below which the product is zero.
    pub const fn quotient(range: Range<usize>) -> Self {
        Self { start: range.start, end: range.end, divisible: true }
    }
}

/// What a domain keeps of the left factor of one product for a later one, such as its values at some points.
pub(crate) type Transformed = Box<dyn Any + Send + Sync>;

/// A right factor that a domain has prepared for a window of many products.
pub(crate) trait FixedFactor: Send + Sync {
    /// The window of `left` times the factor.
    fn times(&self, engine: Engine, left: &PolyMatrix) -> Result<PolyMatrix>;
}

/// A constant right factor that a domain has prepared for many products.
pub(crate) trait ConstantFactor: Send + Sync {
    /// Updates `c` by `a` times the factor.
    fn gemm(&self, engine: Engine, update: Update, a: &[&[u64]], c: &mut [&mut [u64]]) -> Result<()>;
}

/// A coefficient domain: the products and the elimination of one field.
///
/// It is called for whole matrices, so the dispatch costs nothing and the algorithms are compiled once. Constant matrices are
/// lists of rows, with the stored words of each element.
pub(crate) trait Domain: Any + Send + Sync {
    fn field(&self) -> &BaseField;

    /// Updates `c` by a·b. Rows of `a` and `b` may be short, and then end in zeros.
    fn gemm(&self, engine: Engine, update: Update, a: &[&[u64]], b: &[&[u64]], c: &mut [&mut [u64]]) -> Result<()>;

    /// The base case of blocked elimination. It brings rows to reduced echelon form without moving them, and records
    /// the column of each row's pivot. If every row has one, it multiplies `determinant` by the product of the pivots.
    fn eliminate(
        &self,
        engine: Engine,
        rows: &mut [&mut [u64]],
        pivots: &mut [Option<usize>],
        determinant: Option<&mut Element>,
    ) -> Result<()>;

    /// Whether [`Self::eliminate`] takes so many rows and columns, and beats the blocked method. It always takes four rows.
    fn is_elimination_leaf(&self, rows: usize, cols: usize) -> bool;

    /// A window of the product a·b.
    fn product(&self, engine: Engine, a: &PolyMatrix, b: &PolyMatrix, window: Window) -> Result<PolyMatrix>;

    /// A window of a·b, in which all entries of a factor are treated as equally long. `uneven` reduces any product to these.
    fn even_product(&self, engine: Engine, a: &PolyMatrix, b: &PolyMatrix, window: Window) -> Result<PolyMatrix> {
        self.product(engine, a, b, window)
    }

    /// A window of a·b, and what is worth keeping of `a` for [`Self::product_reusing`].
    fn product_keeping(
        &self,
        engine: Engine,
        a: &PolyMatrix,
        b: &PolyMatrix,
        window: Window,
    ) -> Result<(PolyMatrix, Option<Transformed>)> {
        Ok((self.product(engine, a, b, window)?, None))
    }

    /// The product c·a, with what [`Self::product_keeping`] has kept of `a`.
    fn product_reusing(&self, engine: Engine, c: &PolyMatrix, a: &PolyMatrix, _: Transformed) -> Result<PolyMatrix> {
        self.product(engine, c, a, Window::ALL)
    }

    /// Prepares a right factor for left ones of about `[rows, len]` rows and coefficients, unless that gains nothing.
    fn prepare(
        &self,
        _engine: Engine,
        _right: &PolyMatrix,
        _left_size: [usize; 2],
        _window: Window,
    ) -> Result<Option<Box<dyn FixedFactor>>> {
        Ok(None)
    }

    /// Prepares a constant right factor, which is not empty, for left ones of about so many rows, unless that gains nothing.
    fn prepare_constant(
        &self,
        _engine: Engine,
        _b: &[&[u64]],
        _rows: usize,
    ) -> Result<Option<Box<dyn ConstantFactor>>> {
        Ok(None)
    }

    /// An estimate of the nanoseconds of a product of dense matrices, whose entries have these lengths.
    fn product_time(&self, dims: Dims, lens: Factors<usize>, window: Window) -> f64;

    /// The estimate of [`Self::product_time`] for a right factor that is prepared.
    fn prepared_product_time(&self, dims: Dims, lens: Factors<usize>, window: Window) -> f64 {
        self.product_time(dims, lens, window)
    }

    /// An estimate of the nanoseconds of the row operations of one step of the iterative σ-basis, on rows of so many cells.
    fn step_time(&self, shape: [usize; 2], cells: usize) -> f64;

    /// The greatest order at which the base case of σ-bases beats divide and conquer, for a matrix of `[rows, cols]` of
    /// which `pivots` rows are ever pivots.
    fn leaf_order(&self, shape: [usize; 2], pivots: usize) -> usize;

    /// The base case of σ-bases: the ordered weak Popov basis that `leaf::iterative` defines, for a matrix with rows and
    /// columns, and orders that are not all zero.
    fn approximant_leaf(&self, engine: Engine, f: &PolyMatrix, orders: &[usize], shift: &[Shift])
    -> Result<PolyMatrix>;

    /// The base case of nullspaces. It gives the rows of the σ-basis of this order that are in the nullspace, provided that
    /// the residuals of the other rows have independent constant terms.
    fn nullspace_leaf(
        &self,
        engine: Engine,
        f: &PolyMatrix,
        order: usize,
        shift: &[Shift],
    ) -> Result<Option<PolyMatrix>>;

    /// The determinant of a square matrix of at least two rows that is not constant, if the domain has a way to it that beats
    /// the general method.
    fn direct_determinant(&self, engine: Engine, a: &PolyMatrix) -> Result<Option<PolyMatrix>>;

    /// For a square A above some rows B, the column of det A and of the entries of −B·adj(A), if the domain has a way to it that
    /// beats nullspaces. A singular A gives `None`.
    fn direct_cramer(&self, _engine: Engine, _stacked: &PolyMatrix) -> Result<Option<PolyMatrix>> {
        Ok(None)
    }

    /// The quotient of each entry of a column by a nonzero polynomial, if the domain has a way to it that beats Newton's iteration.
    fn direct_quotient(&self, _engine: Engine, _column: &PolyMatrix, _f: &PolyMatrix) -> Result<Option<PolyMatrix>> {
        Ok(None)
    }

    /// A gcd of two nonzero polynomials, which need not be monic, if the domain has a way to it that beats a nullspace.
    fn direct_gcd(&self, _engine: Engine, _f: &PolyMatrix, _g: &PolyMatrix) -> Result<Option<PolyMatrix>> {
        Ok(None)
    }
}
