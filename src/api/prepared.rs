//! Operands whose transform is kept for many products.

use std::fmt;

use super::checks::ensure_conformable;
use crate::domain::interface::Window;
use crate::domain::multiply::Fixed;
use crate::runtime::limits::{check_degree, check_shape};
use crate::{Context, PolyMatrix, Result};

/// A matrix whose transform is kept, which makes many products with it cheaper.
///
/// The shape and degree given when it is made only tune it: it multiplies any matrix that fits.
///
/// ```
/// use polmat::{Context, Field, PolyMatrix};
///
/// let (context, field) = (Context::new(), Field::new(998244353)?);
/// let a = PolyMatrix::random(field, 16, 16, 100, 1)?;
/// let prepared = context.prepare_left(&a, 1, 100)?;
/// for seed in 0..3 {
///     let v = PolyMatrix::random(field, 16, 1, 100, seed)?;
///     assert_eq!(prepared.mul(&v)?, a.mul(&v)?);
/// }
/// # Ok::<(), polmat::Error>(())
/// ```
pub struct Prepared {
    context: Context,
    matrix: PolyMatrix,
    /// A left operand is kept as its transpose, on the right.
    on_left: bool,
    fixed: Fixed,
}

impl Context {
    /// Prepares a for products a·b, where b has about `cols` columns and degree `degree`.
    pub fn prepare_left(&self, a: &PolyMatrix, cols: usize, degree: usize) -> Result<Prepared> {
        Ok(Prepared { matrix: a.clone(), on_left: true, ..self.prepare_right(&a.transpose()?, cols, degree)? })
    }

    /// Prepares b for products a·b, where a has about `rows` rows and degree `degree`.
    pub fn prepare_right(&self, b: &PolyMatrix, rows: usize, degree: usize) -> Result<Prepared> {
        check_shape(rows, 0)?;
        check_degree(degree)?;
        let fixed = self.run(b.base_field(), |engine| Fixed::new(engine, b, rows, degree + 1, Window::ALL))?;
        Ok(Prepared { context: self.clone(), matrix: b.clone(), on_left: false, fixed })
    }
}

impl Prepared {
    /// The product with `other`, which stands on the side that was left open.
    pub fn mul(&self, other: &PolyMatrix) -> Result<PolyMatrix> {
        check_degree((self.matrix.len() + other.len()).saturating_sub(2))?;
        if self.on_left {
            ensure_conformable(&self.matrix, other)?;
            self.times(&other.transpose()?)?.transpose()
        } else {
            ensure_conformable(other, &self.matrix)?;
            self.times(other)
        }
    }

    fn times(&self, left: &PolyMatrix) -> Result<PolyMatrix> {
        self.context.run(left.base_field(), |engine| self.fixed.times_any(engine, left)?.compact())
    }
}

impl fmt::Debug for Prepared {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Prepared")
            .field("rows", &self.matrix.rows())
            .field("cols", &self.matrix.cols())
            .finish_non_exhaustive()
    }
}
