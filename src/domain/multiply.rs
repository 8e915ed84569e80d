//! The products of polynomial matrices that the algorithms ask of their domain.

use super::interface::{Engine, FixedFactor, Transformed, Window};
use super::uneven::Chunks;
use crate::{PolyMatrix, Result};

/// The product a·b.
pub(crate) fn product(engine: Engine, a: &PolyMatrix, b: &PolyMatrix) -> Result<PolyMatrix> {
    windowed(engine, a, b, Window::ALL)
}

/// A window of the product a·b.
pub(crate) fn windowed(engine: Engine, a: &PolyMatrix, b: &PolyMatrix, window: Window) -> Result<PolyMatrix> {
    engine.domain().product(engine, a, b, window)
}

/// A window of a·b. It keeps a transform of `a` for [`reusing`], if that pays.
pub(crate) fn keeping(
    engine: Engine,
    a: &PolyMatrix,
    b: &PolyMatrix,
    window: Window,
    kept: &mut Option<Transformed>,
) -> Result<PolyMatrix> {
    let product;
    (product, *kept) = engine.domain().product_keeping(engine, a, b, window)?;
    Ok(product)
}

/// The product c·a, with what [`keeping`] has kept of `a`.
pub(crate) fn reusing(engine: Engine, c: &PolyMatrix, a: &PolyMatrix, kept: Option<Transformed>) -> Result<PolyMatrix> {
    match kept {
        Some(kept) => engine.domain().product_reusing(engine, c, a, kept),
        None => product(engine, c, a),
    }
}

/// A right factor for a window of many products.
pub(crate) struct Fixed {
    matrix: PolyMatrix,
    window: Window,
    /// Of the entries on the left.
    len: usize,
    prepared: Option<Box<dyn FixedFactor>>,
}

impl Fixed {
    /// Prepares for left factors of about `rows` rows, with entries of at most `len` coefficients.
    pub fn new(engine: Engine, matrix: &PolyMatrix, rows: usize, len: usize, window: Window) -> Result<Self> {
        let prepared = engine.domain().prepare(engine, matrix, [rows, len], window)?;
        Ok(Self { matrix: matrix.clone(), window, len, prepared })
    }

    /// The whole product with a matrix whose entries may be longer than it was prepared for.
    pub fn times_any(&self, engine: Engine, left: &PolyMatrix) -> Result<PolyMatrix> {
        if left.len() <= self.len {
            return self.times(engine, left);
        }
        let (rows, whole) =
            (Chunks::new(&left.row_lens(), 0, self.len), Chunks::new(&vec![1; self.matrix.cols()], 0, 1));
        rows.join(&whole, &self.times(engine, &rows.of_rows(left)?)?, 0, Window::ALL)
    }

    /// The window of `left` times the matrix.
    pub fn times(&self, engine: Engine, left: &PolyMatrix) -> Result<PolyMatrix> {
        match &self.prepared {
            Some(prepared) => prepared.times(engine, left),
            None => windowed(engine, left, &self.matrix, self.window),
        }
    }
}
