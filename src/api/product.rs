//! Products.

use std::ops::Range;

use super::checks::ensure_conformable;
use crate::domain::interface::Window;
use crate::domain::multiply;
use crate::runtime::limits::check_degree;
use crate::{Context, PolyMatrix, Result};

impl Context {
    /// The product a·b.
    pub fn mul(&self, a: &PolyMatrix, b: &PolyMatrix) -> Result<PolyMatrix> {
        self.mul_range(a, b, 0..usize::MAX)
    }

    /// The coefficients of a·b in `range`, moved down to start at x^0: a truncated product if the
    /// range starts at 0, else a middle product. It costs less than the whole.
    ///
    /// ```
    /// # use polmat::{Context, PolyMatrix};
    /// let a: PolyMatrix = "modulus 97 [[x^2 + 2*x + 1]]".parse()?;
    /// assert_eq!(Context::new().mul_range(&a, &a, 2..4)?, "modulus 97 [[4*x + 6]]".parse()?);
    /// # Ok::<(), polmat::Error>(())
    /// ```
    #[inline]
    pub fn mul_range(&self, a: &PolyMatrix, b: &PolyMatrix, range: Range<usize>) -> Result<PolyMatrix> {
        ensure_conformable(a, b)?;
        check_degree((a.len() + b.len()).min(range.len().saturating_add(1)).saturating_sub(2))?;
        self.run(a.base_field(), |engine| multiply::windowed(engine, a, b, Window::of(range))?.compact())
    }
}

impl PolyMatrix {
    /// The product, with the default [`Context`].
    pub fn mul(&self, other: &Self) -> Result<Self> {
        Context::new().mul(self, other)
    }
}
