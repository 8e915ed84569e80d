//! A matrix wherever its coefficients are: in this process, or on the workers of a cluster.
//!
//! The recursions of the nullspace and of σ-bases decide by degrees and by constant matrices alone. They are written over
//! [`Placed`], and so take the same steps and find the same basis in both cases.

use super::checkpoint::{CheckpointedStep, StepKind};
use crate::domain::interface::{Engine, Transformed, Window};
use crate::domain::{constant, multiply};
use crate::storage::element::Element;
use crate::storage::matrix::Matrix;
use crate::storage::poly_matrix::{Shift, argsort};
use crate::storage::wire::Message;
use crate::{PolyMatrix, Result};

/// A part of a recursion that makes one matrix of another. A checkpoint saves its answer, and a cluster gives it to one
/// worker if it is small.
pub(crate) struct Subproblem<'a> {
    pub kind: StepKind,
    /// The coefficients of each entry that it reads.
    pub reach: usize,
    /// All else that the answer depends on.
    pub parameters: &'a dyn Fn() -> Vec<Vec<i128>>,
}

/// Each method that [`PolyMatrix`] has too means the same.
pub(crate) trait Placed: Clone {
    /// A matrix with the same field and the same length of each entry. Its coefficients mean nothing.
    fn outline(&self) -> &PolyMatrix;
    /// The matrix itself, if it is in this process.
    fn local(&self) -> Option<&PolyMatrix>;
    /// Another matrix, placed as this one is.
    fn place(&self, other: PolyMatrix) -> Result<Self>;

    /// No line is taken twice.
    fn select(&self, rows: &[usize], cols: &[usize]) -> Result<Self>;
    fn spread(&self, shape: [usize; 2], rows: &[usize], cols: &[usize]) -> Result<Self>;
    fn transpose(&self) -> Result<Self>;
    /// This matrix above another.
    fn above(self, below: Self) -> Result<Self>;
    /// Each column modulo its power of x.
    fn cut_columns_at(&self, orders: &[usize]) -> Result<Self>;
    /// Each column reversed, as one of the given length.
    fn reverse_columns(&self, lens: &[usize]) -> Result<Self>;

    fn value_at(&self, point: &Element) -> Result<Matrix>;
    fn leading(&self, shift: &[Shift]) -> Result<Matrix>;
    /// Whether a row is known to be zero modulo x^order.
    fn vanishes(&self, row: usize, order: usize) -> bool;

    /// A window of this matrix times `b`. If `kept` is given, it may get values for [`Self::left_mul`].
    fn times(&self, engine: Engine, b: &Self, window: Window, kept: Option<&mut Option<Transformed>>) -> Result<Self>;
    /// `c` times this matrix.
    fn left_mul(&self, engine: Engine, c: &Self, kept: Option<Transformed>) -> Result<Self>;

    /// What `solve` makes of this matrix, unless that can be had in a better way.
    fn solve(
        self,
        engine: Engine,
        problem: Subproblem,
        solve: impl FnOnce(Engine, Self) -> Result<Self>,
    ) -> Result<Self>;

    fn rows(&self) -> usize {
        self.outline().rows()
    }

    fn cols(&self) -> usize {
        self.outline().cols()
    }

    fn select_rows(&self, rows: &[usize]) -> Result<Self> {
        if is_all(rows, self.rows()) { Ok(self.clone()) } else { self.select(rows, &all(self.cols())) }
    }

    fn select_cols(&self, cols: &[usize]) -> Result<Self> {
        if is_all(cols, self.cols()) { Ok(self.clone()) } else { self.select(&all(self.rows()), cols) }
    }

    fn spread_cols(&self, width: usize, cols: &[usize]) -> Result<Self> {
        if is_all(cols, width) { Ok(self.clone()) } else { self.spread([self.rows(), width], &all(self.rows()), cols) }
    }

    fn sorted_by_pivot(&self, shift: &[Shift]) -> Result<Self> {
        self.select_rows(&argsort(&self.outline().pivots(shift).1))
    }

    /// The rows of shifted degree at most `limit`.
    fn rows_up_to(&self, shift: &[Shift], limit: Shift) -> Result<Self> {
        let within = |&i: &usize| self.outline().pivot(i, shift).is_none_or(|(degree, _)| degree <= limit);
        self.select_rows(&(0..self.rows()).filter(within).collect::<Vec<_>>())
    }

    /// The unit vectors of this length that have their 1 at these places, placed as this matrix is.
    fn units(&self, len: usize, places: &[usize]) -> Result<Self> {
        self.place(PolyMatrix::identity_over(self.outline().base_field(), places.len())?)?.spread_cols(len, places)
    }

    /// `c` times this matrix, for a `c` in this process.
    fn left_mul_local(&self, engine: Engine, c: PolyMatrix) -> Result<Self> {
        self.left_mul(engine, &self.place(c)?, None)
    }

    /// a⁻¹ times this matrix, for a regular constant a.
    fn left_divide(&self, engine: Engine, a: &Matrix) -> Result<Self> {
        let inverse = constant::inverse(engine, a)?.expect("the constant matrix is regular");
        self.left_mul_local(engine, PolyMatrix::constant(engine.field(), inverse)?)
    }
}

pub(crate) fn all(count: usize) -> Vec<usize> {
    (0..count).collect()
}

fn is_all(indices: &[usize], count: usize) -> bool {
    indices.iter().copied().eq(0..count)
}

impl Placed for PolyMatrix {
    fn outline(&self) -> &PolyMatrix {
        self
    }

    fn local(&self) -> Option<&PolyMatrix> {
        Some(self)
    }

    fn place(&self, other: PolyMatrix) -> Result<Self> {
        Ok(other)
    }

    fn select(&self, rows: &[usize], cols: &[usize]) -> Result<Self> {
        self.select(rows, cols)
    }

    fn spread(&self, shape: [usize; 2], rows: &[usize], cols: &[usize]) -> Result<Self> {
        self.spread(shape, rows, cols)
    }

    fn transpose(&self) -> Result<Self> {
        self.transpose()
    }

    fn above(self, below: Self) -> Result<Self> {
        Self::stack_all(&[self, below])
    }

    fn cut_columns_at(&self, orders: &[usize]) -> Result<Self> {
        self.pieces([self.rows(), self.cols()], |i, j| (i, j, 0..orders[j]))
    }

    fn reverse_columns(&self, lens: &[usize]) -> Result<Self> {
        self.reverse(|_, j| lens[j])
    }

    fn value_at(&self, point: &Element) -> Result<Matrix> {
        self.value_at(point)
    }

    fn leading(&self, shift: &[Shift]) -> Result<Matrix> {
        self.leading(shift)
    }

    fn vanishes(&self, row: usize, order: usize) -> bool {
        self.row_vanishes(row, order)
    }

    fn times(&self, engine: Engine, b: &Self, window: Window, kept: Option<&mut Option<Transformed>>) -> Result<Self> {
        CheckpointedStep::about(engine, StepKind::Product, &[self, b], &[window.start, window.end])?.resume_or_run(
            engine,
            |engine| match kept {
                Some(kept) => multiply::keeping(engine, self, b, window, kept),
                None => multiply::windowed(engine, self, b, window),
            },
        )
    }

    fn left_mul(&self, engine: Engine, c: &Self, kept: Option<Transformed>) -> Result<Self> {
        multiply::reusing(engine, c, self, kept)
    }

    fn solve(
        self,
        engine: Engine,
        problem: Subproblem,
        solve: impl FnOnce(Engine, Self) -> Result<Self>,
    ) -> Result<Self> {
        let operands = || Ok(Message { lists: (problem.parameters)(), matrices: vec![self.window(0..problem.reach)?] });
        CheckpointedStep::new(engine, problem.kind, operands)?.resume_or_run(engine, |engine| solve(engine, self))
    }
}

/// A matrix that is a left factor first and a right factor later, with what the first product has kept of it.
pub(crate) struct ReusedFactor<M> {
    pub matrix: M,
    kept: Option<Transformed>,
}

impl<M> From<M> for ReusedFactor<M> {
    fn from(matrix: M) -> Self {
        Self { matrix, kept: None }
    }
}

impl<M: Placed> ReusedFactor<M> {
    /// A window of this matrix times `b`.
    pub fn times(&mut self, engine: Engine, b: &M, window: Window) -> Result<M> {
        self.matrix.times(engine, b, window, Some(&mut self.kept))
    }

    /// `c` times this matrix.
    pub fn left_mul(self, engine: Engine, c: &M) -> Result<M> {
        self.matrix.left_mul(engine, c, self.kept)
    }

    /// Some of the rows.
    pub fn select_rows(self, rows: &[usize]) -> Result<Self> {
        if is_all(rows, self.matrix.rows()) { Ok(self) } else { self.matrix.select_rows(rows).map(Self::from) }
    }
}
