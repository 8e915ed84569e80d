//! Kronecker's substitution: polynomials over GF(2^m) as polynomials whose coefficients are *digits*, which are words over GF(2)\[t\].
//!
//! The product of two coefficients takes a *slot* of 2m − 1 bits. A digit has as many coefficients as it has room for, each at the
//! start of a slot. A coefficient that fits no digit is cut into several, which are followed by enough zeros for their products.
//!
//! Where that would leave much of each digit empty, the slots are *continuous*: they form one string of bits, which is cut into digits.
//! With an [embedding](super::embedding), a digit is instead an element of GF(2^64), and a slot has only m bits.

use std::ops::Range;

use polmat_kernels::{Factors, Side};

use crate::domain::problem::Problem;

#[derive(Clone, Copy, Debug)]
pub(super) struct Packing {
    /// Of a digit: 32 or 64.
    pub bits: usize,
    pub slot: usize,
    /// So many coefficients take `stride` digits, of which the first `pieces` are not zero. This or those are 1.
    pub group: usize,
    pub stride: usize,
    pub pieces: usize,
    pub kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Aligned,
    /// Its group is one of bits, and not of coefficients.
    Continuous,
    Embedded,
}

impl Packing {
    #[inline]
    pub fn kronecker(degree: usize, bits: usize) -> Self {
        let (slot, pieces) = (2 * degree - 1, degree.div_ceil(bits));
        Self {
            bits,
            slot,
            group: bits.saturating_sub(degree) / slot + 1,
            stride: 2 * pieces - 1,
            pieces,
            kind: Kind::Aligned,
        }
    }

    /// For a degree up to 16, and digits of 32 bits.
    pub fn continuous(degree: usize) -> Self {
        Self { slot: 2 * degree - 1, kind: Kind::Continuous, ..Self::kronecker(1, 32) }
    }

    /// The members of a group that a coefficient of a product takes.
    #[inline]
    fn scale(&self) -> usize {
        if self.kind == Kind::Continuous { self.slot } else { 1 }
    }

    /// For a degree that is a power of two.
    pub fn embedded(degree: usize) -> Self {
        let (bits, pieces) = (degree.clamp(32, 64), degree.div_ceil(64));
        Self { bits, slot: degree, group: (bits / degree).max(1), stride: 2 * pieces - 1, pieces, kind: Kind::Embedded }
    }

    /// The digits of so many coefficients, which are not none.
    #[inline]
    fn digits(&self, len: usize) -> usize {
        ((len - 1) * self.scale() + self.scale() / 2) / self.group * self.stride + self.pieces
    }
}

/// Where the digits of a polynomial are among some words. They may go backwards.
#[derive(Clone, Copy)]
pub(super) struct Places {
    first: usize,
    step: isize,
}

impl Places {
    #[inline(always)]
    pub fn of(self, digit: usize) -> usize {
        self.first.wrapping_add_signed(self.step.wrapping_mul(digit as isize))
    }
}

/// A window of a product, as one of polynomials of digits. The coefficients of that are called *sums*.
#[derive(Clone, Debug)]
pub(crate) struct Layout {
    pub(super) packing: Packing,
    /// The coefficients of the factors that reach the window, and their digits.
    pub(super) coefficients: Factors<Range<usize>>,
    pub digits: Factors<usize>,
    /// The window in their product, and the sums that reach it.
    pub(super) window: Range<usize>,
    pub(super) sums: Range<usize>,
    /// A bound on the sums that are not zero, which is no less than the digits of a factor.
    bound: usize,
    /// Whether only the sums of the window are computed, as the correlation of the left factor with the reverse of the right one.
    /// They then come in reverse too.
    pub is_correlation: bool,
}

impl Layout {
    /// The whole product.
    #[inline]
    pub(super) fn new(packing: Packing, problem: &Problem) -> Self {
        let frame = problem.trimmed();
        let (Packing { group, stride, .. }, digits) = (packing, frame.lens.map(|len| packing.digits(len)));
        let [start, end, points] = [frame.start, frame.end, frame.points].map(|count| count * packing.scale());
        // The two factors of a term each end within a group.
        let bound = ((points + group - 2) / group + 1).saturating_mul(stride).clamp(digits.most(), digits.sum() - 1);
        let sums = (start + 1).saturating_sub(group) / group * stride..(end.div_ceil(group) * stride).min(bound);
        let coefficients = Factors::new(frame.coefficients(Side::Left), frame.coefficients(Side::Right));
        Self { packing, coefficients, digits, window: frame.start..frame.end, sums, bound, is_correlation: false }
    }

    /// The same window as a correlation, if that is shorter.
    pub fn as_correlation(&self) -> Option<Self> {
        (self.digits.left + self.sums.len() <= self.bound).then(|| Self { is_correlation: true, ..self.clone() })
    }

    /// Whether the left factor is taken from its constant term on.
    pub fn starts_at_zero(&self) -> bool {
        self.coefficients.left.start == 0
    }

    /// The digits that are stored of a factor.
    pub fn len(&self, side: Side) -> usize {
        if side == Side::Right && self.is_correlation { self.points() } else { self.digits[side] }
    }

    /// The sums that are computed.
    pub fn result_len(&self) -> usize {
        if self.is_correlation { self.sums.len() } else { self.digits.sum() - 1 }
    }

    /// The points of an evaluation.
    pub fn points(&self) -> usize {
        if self.is_correlation { self.digits.left + self.sums.len() - 1 } else { self.bound }
    }

    /// The places of the digits of the right factor or of the sums, in a column of a table whose rows are `step` words apart.
    #[inline(always)]
    pub(super) fn places(&self, is_reversed: bool, column: usize, step: usize) -> Places {
        let (last, step) = (self.sums.end - 1, step as isize);
        if is_reversed {
            Places { first: column + last * step as usize, step: -step }
        } else {
            Places { first: column, step }
        }
    }
}
