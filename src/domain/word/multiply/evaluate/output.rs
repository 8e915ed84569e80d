//! The layout of the coefficients that a product by evaluation writes.

use std::ops::Range;

use polmat_kernels::{CoefficientsMut, Packed, Span};

use super::evaluator::Evaluator;
use super::tiling::Tiling;
use crate::domain::interface::Window;
use crate::domain::word::plan::Kind;
use crate::runtime::limits::resident_packed;
use crate::runtime::trace;
use crate::{Field, PolyMatrix, Result};

/// Entries of one length, in the order of their tiles.
pub(crate) struct Interpolated {
    coefficients: Packed,
    tiling: Tiling,
    /// Whether they are those of the transpose.
    transposed: bool,
    len: usize,
    /// If the product is modulo x^n − 1, the coefficients that have wrapped around.
    pub wrapped: Option<Window>,
}

impl Interpolated {
    pub(super) fn new(field: Field, evaluator: &Evaluator, tiling: Tiling) -> Result<Self> {
        let (Evaluator { problem, scheme, .. }, Window { start, end, .. }) = (evaluator, evaluator.problem.window);
        Ok(Self {
            coefficients: resident_packed(field.width(), [tiling.rows, tiling.cols, problem.len()])?,
            tiling,
            transposed: scheme.transposed,
            len: problem.len(),
            wrapped: (scheme.frame.kind == Kind::Wrapped).then(|| Window::of(start + scheme.frame.points..end)),
        })
    }

    /// The columns of each band, and its coefficients.
    pub(super) fn bands(&mut self) -> impl Iterator<Item = (Range<usize>, CoefficientsMut<'_>)> {
        self.tiling.bands().zip(self.coefficients.all_mut().chunks(self.tiling.rows * self.tiling.width * self.len))
    }

    /// All coefficients, for a product in one tile.
    pub(super) fn whole(&mut self) -> CoefficientsMut<'_> {
        self.coefficients.all_mut()
    }

    /// Puts the coefficients that have wrapped around in their place, and takes them back out of the lowest ones.
    pub fn unwrap(&mut self, top: &PolyMatrix) {
        let _section = trace::section("product: unwrapping");
        let (p, count) = (top.field().0, self.wrapped.map_or(0, |window| window.end - window.start));
        for i in 0..top.rows() {
            for (j, top) in top.entries(i, 0..top.cols()).enumerate() {
                let (start, mut all) = (self.start(i, j), self.coefficients.all_mut());
                let mut entry = all.slice(start..start + self.len);
                entry.combine(top, |low, high| p.sub(low, high));
                let mut high = entry.slice(self.len - count..);
                high.clear();
                high.copy_from(top);
            }
        }
    }

    pub fn into_matrix(mut self, field: Field) -> Result<PolyMatrix> {
        let (Tiling { rows, cols, .. }, data) =
            (self.tiling, std::mem::replace(&mut self.coefficients, Packed::empty(field.width())));
        let shape = if self.transposed { [cols, rows] } else { [rows, cols] };
        PolyMatrix::from_spans(field, shape, data, |i, j| Span::new(self.start(i, j), self.len))
    }

    /// Where an entry of the product starts.
    #[inline]
    fn start(&self, i: usize, j: usize) -> usize {
        self.len * if self.transposed { self.tiling.place(j, i) } else { self.tiling.place(i, j) }
    }
}
