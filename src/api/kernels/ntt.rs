//! Number-theoretic transforms.

use std::fmt;

use polmat_kernels::InPlace;

use super::range::refuse;
use crate::runtime::error::{allocated, ensure_shape};
use crate::runtime::limits::check_degree;
use crate::{Context, Error, Field, Result};

/// The words of a transform: `u32` or `u64`. No other type can implement it.
pub trait Word: polmat_kernels::Word {}
impl Word for u32 {}
impl Word for u64 {}

/// The modulus of the polynomials that a transform of length n multiplies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Wrap {
    /// xⁿ − 1. The length must divide p − 1.
    Cyclic,
    /// xⁿ + 1. Twice the length must divide p − 1.
    Negacyclic,
}

/// The transforms for one prime and one length n, which is a power of two.
///
/// Each method works in place on the calling thread, and allocates nothing. Its slices hold any number of polynomials,
/// one after the other, each with n coefficients from the constant term up. Any threads may share a plan.
///
/// The values come in bit-reversed order, on every back end. With ω the [root](Self::root), and r the number k with its
/// log₂ n bits reversed, value k is that at ω^r if cyclic, and at ω^(2r + 1) if negacyclic.
///
/// ```
/// use polmat::Field;
/// use polmat::kernels::{Ntt, Wrap};
///
/// // (1 + x)·(2 + x³) is 1 + 2x + x³ modulo x⁴ + 1.
/// let ntt = Ntt::<u32>::new(Field::new(998244353)?, 4, Wrap::Negacyclic)?;
/// let (mut a, mut b) = ([1, 1, 0, 0], [2, 0, 0, 1]);
/// ntt.forward(&mut a)?;
/// ntt.forward(&mut b)?;
/// ntt.pointwise(&mut a, &b)?;
/// ntt.inverse(&mut a)?;
/// assert_eq!(a, [1, 2, 0, 1]);
/// # Ok::<(), polmat::Error>(())
/// ```
pub struct Ntt<W: Word> {
    field: Field,
    len: usize,
    wrap: Wrap,
    plan: InPlace<W>,
}

#[allow(clippy::len_without_is_empty, reason = "no plan is empty")]
impl<W: Word> Ntt<W> {
    /// A plan on the fastest back end. The prime must fit the word.
    pub fn new(field: Field, len: usize, wrap: Wrap) -> Result<Self> {
        Self::with_context(&Context::new(), field, len, wrap)
    }

    /// A plan on the back end of a context.
    pub fn with_context(context: &Context, field: Field, len: usize, wrap: Wrap) -> Result<Self> {
        let (p, bits, is_negacyclic) = (field.modulus(), 8 * size_of::<W>(), wrap == Wrap::Negacyclic);
        let invalid = |cause: String| Err(Error::InvalidArgument(cause));
        if len < 2 || !len.is_power_of_two() {
            return invalid(format!("the length of a transform must be a power of two from 2 on, not {len}"));
        }
        if p.ilog2() as usize >= bits {
            return invalid(format!("the prime {p} does not fit words of {bits} bits"));
        }
        if len.ilog2() + u32::from(is_negacyclic) > (p - 1).trailing_zeros() {
            let order = (len as u128) << u32::from(is_negacyclic);
            return invalid(format!(
                "this transform needs a root of unity of order {order}, which does not divide {p} − 1"
            ));
        }
        check_degree(len)?;
        Ok(Self { field, len, wrap, plan: allocated(W::plan(context.settings.backend, field.0, len, is_negacyclic))? })
    }

    /// The field.
    pub fn field(&self) -> Field {
        self.field
    }

    /// The length n.
    pub fn len(&self) -> usize {
        self.len
    }

    /// The root of unity ω, of order n if cyclic and 2n if negacyclic. It is g^((p − 1)/order) for the least g that
    /// is no square.
    pub fn root(&self) -> u64 {
        let (p, order) = (self.field.0, self.len.ilog2() + u32::from(self.wrap == Wrap::Negacyclic));
        p.pow(p.root_of_unity(), 1 << (p.two_adicity() - order))
    }

    /// Replaces the coefficients of each polynomial by its values.
    pub fn forward(&self, words: &mut [W]) -> Result<()> {
        self.check(words).map(|()| self.plan.forward(words))
    }

    /// Undoes [`Self::forward`], with the division by n.
    pub fn inverse(&self, words: &mut [W]) -> Result<()> {
        self.check(words).map(|()| self.plan.inverse(words))
    }

    /// Multiplies each value in `a` by that in `b`, which has as many polynomials, or one for all.
    pub fn pointwise(&self, a: &mut [W], b: &[W]) -> Result<()> {
        let (count, given) = (a.len(), b.len());
        ensure_shape!(given == count || given == self.len, "cannot multiply {count} values by {given}")?;
        self.check(a).and_then(|()| self.check(b))?;
        a.chunks_exact_mut(given.max(1)).for_each(|a| self.plan.multiply(a, b));
        Ok(())
    }

    fn check(&self, words: &[W]) -> Result<()> {
        let (count, len) = (words.len(), self.len);
        ensure_shape!(count & (len - 1) == 0, "{count} words are no whole number of polynomials of length {len}")?;
        if self.plan.are_below(words) { Ok(()) } else { refuse(self.field, words.iter().map(|&word| word.into())) }
    }
}

impl<W: Word> fmt::Debug for Ntt<W> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Ntt")
            .field("field", &self.field)
            .field("len", &self.len)
            .field("wrap", &self.wrap)
            .finish_non_exhaustive()
    }
}
