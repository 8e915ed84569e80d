//! Which basis of a module is asked for.

use crate::storage::fingerprint::{Describe, Hasher, describe_all};
use crate::storage::poly_matrix::Shift;

/// Which basis of a module is wanted: the shift that it is minimal for, and its form.
///
/// The s-degree of a row v is the greatest deg vⱼ + sⱼ, and its pivot is the rightmost entry that
/// reaches it. A basis comes in s-ordered weak Popov form: its pivots move strictly to the right.
#[derive(Clone, Debug, Default)]
pub struct BasisOptions {
    pub(crate) shift: Option<Vec<i64>>,
    pub(crate) popov: bool,
    pub(crate) max_degree: Option<usize>,
}

impl BasisOptions {
    /// No shift, and ordered weak Popov form.
    pub fn new() -> Self {
        Self::default()
    }

    /// The shift s, with one entry for each column of the basis.
    #[must_use]
    pub fn shift(self, shift: impl Into<Vec<i64>>) -> Self {
        Self { shift: Some(shift.into()), ..self }
    }

    /// Asks for the s-Popov form, which is unique: each pivot is monic, and of higher degree than
    /// the rest of its column.
    #[must_use]
    pub fn popov(self, popov: bool) -> Self {
        Self { popov, ..self }
    }

    /// Asks only for the rows of s-degree at most `degree`. They generate all vectors up to that degree.
    ///
    /// ```
    /// # use polmat::{BasisOptions, Context, PolyMatrix};
    /// // The terms of the Fibonacci series f satisfy one equation of degree 2, and none of degree 1.
    /// let f: PolyMatrix = "modulus 97 [[1], [1 + x + 2x^2 + 3x^3 + 5x^4 + 8x^5 + 13x^6 + 21x^7]]".parse()?;
    /// let up_to = |degree| Context::new().approximant_basis(&f, &[8], &BasisOptions::new().popov(true).max_degree(degree));
    /// assert_eq!(up_to(2)?, "modulus 97 [[1, x^2 + x - 1]]".parse()?);
    /// assert_eq!(up_to(1)?.rows(), 0);
    /// # Ok::<(), polmat::Error>(())
    /// ```
    #[must_use]
    pub fn max_degree(self, degree: usize) -> Self {
        Self { max_degree: Some(degree), ..self }
    }

    pub(crate) fn limit(&self) -> Option<Shift> {
        self.max_degree.map(|degree| degree as Shift)
    }
}

impl Describe for BasisOptions {
    fn describe(&self, hasher: &mut Hasher) {
        let Self { shift, popov, max_degree } = self;
        describe_all(&[shift, popov, max_degree], hasher);
    }
}
