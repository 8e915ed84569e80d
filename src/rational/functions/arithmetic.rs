//! Sums, products and transposes of matrices of rational functions.

use super::clearing::Parts;
use super::steps::{self, as_column, entrywise_product, polynomials, reshaped, times, transposed_if, unreported};
use crate::api::checks::ensure_conformable;
use crate::rational::any::{AnyMatrix, either};
use crate::runtime::error::ensure_shape;
use crate::{Context, Result};

impl AnyMatrix {
    /// The matrix with each entry in lowest terms, over a monic denominator. That form is unique, and the results of all operations
    /// have it. If no denominator is left, the matrix has polynomials.
    pub fn in_lowest_terms(&self, context: &Context) -> Result<Self> {
        match self {
            Self::Fractions(m) if !m.is_in_lowest_terms() => Parts::of(self, false)?.in_lowest_terms(context),
            _ => Ok(self.clone()),
        }
    }

    /// The transpose.
    pub fn transpose(&self) -> Result<Self> {
        self.rearranged(&|m| transposed_if(m, true))
    }

    /// The product self·b.
    ///
    /// ```
    /// use polmat::Context;
    /// use polmat::rational::AnyMatrix;
    ///
    /// let a: AnyMatrix = "modulus 0 [[1/s, 1/(s + 1)]]".parse()?;
    /// let product = a.mul(&Context::new(), &"modulus 0 [[1], [-1]]".parse()?)?;
    /// assert_eq!(product, "modulus 0 [[1/(s^2 + s)]]".parse()?);
    /// # Ok::<(), polmat::Error>(())
    /// ```
    pub fn mul(&self, context: &Context, b: &Self) -> Result<Self> {
        if polynomials(self).is_some() && polynomials(b).is_some() {
            return steps::product(context, self, b);
        }
        self.ensure_same_field(b).and_then(|()| ensure_conformable(&self.shape(), &b.shape()))?;
        context.job(&[&"mul", self, b], |context| {
            let (left, row_factors) = Parts::of(self, true)?.cleared(context)?;
            let (right, column_factors) = Parts::of(b, false)?.cleared(context)?;
            let numerators = steps::product(context, &transposed_if(&left, true)?, &right)?;
            let denominators =
                steps::product(&unreported(context), &row_factors, &transposed_if(&column_factors, true)?)?;
            Parts([numerators, denominators]).in_lowest_terms(context)
        })
    }

    /// Each entry times that of a 1×1 matrix.
    #[cfg_attr(not(feature = "fields"), allow(dead_code, reason = "only the front ends use it"))]
    pub(crate) fn multiple(&self, context: &Context, factor: &Self) -> Result<Self> {
        self.ensure_same_field(factor)?;
        let ([f, d], [g, e]) = (self.parts()?, factor.parts()?);
        let times = |m: &Self, factor| reshaped(&times(context, &as_column(m)?, factor)?, m.shape());
        if polynomials(self).is_some() && polynomials(factor).is_some() {
            return times(&f, &g);
        }
        Parts([times(&f, &g)?, times(&d, &e)?]).in_lowest_terms(context)
    }

    /// The sum.
    pub fn add(&self, context: &Context, b: &Self) -> Result<Self> {
        self.combined(context, b, &|a, b| either!("a sum", |a, b| a.add(b)))
    }

    /// The difference.
    pub fn sub(&self, context: &Context, b: &Self) -> Result<Self> {
        self.combined(context, b, &|a, b| either!("a difference", |a, b| a.sub(b)))
    }

    /// The sum or the difference, from that of polynomials.
    fn combined(&self, context: &Context, b: &Self, combine: &dyn Fn(&Self, &Self) -> Result<Self>) -> Result<Self> {
        if polynomials(self).is_some() && polynomials(b).is_some() {
            return combine(self, b);
        }
        let ([m, n], [k, l]) = (self.shape(), b.shape());
        self.ensure_same_field(b)?;
        ensure_shape!((m, n) == (k, l), "a {m}×{n} and a {k}×{l} matrix differ in shape")?;
        let (Parts([f, d]), Parts([g, e]), context) =
            (Parts::of(self, false)?, Parts::of(b, false)?, &unreported(context));
        if d == e {
            return Parts([combine(&f, &g)?, d]).in_lowest_terms(context);
        }
        let numerators = combine(&entrywise_product(context, &f, &e)?, &entrywise_product(context, &g, &d)?)?;
        Parts([numerators, entrywise_product(context, &d, &e)?]).in_lowest_terms(context)
    }

    /// What `join` makes of the numerators of two matrices, over what it makes of their denominators.
    #[cfg_attr(not(feature = "fields"), allow(dead_code, reason = "only the front ends use it"))]
    pub(crate) fn joined(&self, b: &Self, join: &dyn Fn(&Self, &Self) -> Result<Self>) -> Result<Self> {
        if polynomials(self).is_some() && polynomials(b).is_some() {
            return join(self, b);
        }
        let (Parts([f, d]), Parts([g, e])) = (Parts::of(self, false)?, Parts::of(b, false)?);
        Self::fractions(join(&f, &g)?, join(&d, &e)?)
    }

    /// The numerators and the denominators, which are 1 for polynomials.
    pub(crate) fn parts(&self) -> Result<[Self; 2]> {
        Parts::of(self, false).map(|parts| parts.0)
    }
}
