//! An even product, and the ways to get its window from few points.

use std::ops::Range;

use polmat_kernels::{Dims, Factors, Side};

use crate::domain::interface::Window;

/// The most coefficients beyond a power of two that are computed apart.
const MAX_EXCESS: usize = 3;

/// A product whose entries have at most the given lengths.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Problem {
    pub dims: Dims,
    pub lens: Factors<usize>,
    /// A bound on the length of the whole product, which is at least that of either factor.
    pub product_len: usize,
    /// Not empty, and within the product.
    pub window: Window,
}

/// Which coefficients of the operands are evaluated, and which of the interpolant are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Frame {
    pub kind: Kind,
    /// The leading coefficients of each operand that cannot reach the window.
    pub skips: Factors<usize>,
    /// The coefficients after those.
    pub lens: Factors<usize>,
    /// The range that is read, in the product of what is left.
    pub start: usize,
    pub end: usize,
    /// The points that this needs, at least.
    pub points: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    /// As many points as the product has coefficients.
    Plain,
    /// A middle product: as many points as the long factor, on this side, has coefficients.
    Middle(Side),
    /// A product modulo x^n − 1, where what wraps around misses the window.
    Cyclic,
    /// The low coefficients are zero, so the quotient by their power of x is interpolated.
    Quotient,
    /// A product modulo x^n − 1, with the few coefficients from n on computed apart.
    Wrapped,
}

impl Problem {
    /// `None` if the window of the product is zero for want of entries or coefficients.
    pub fn new(dims: Dims, lens: Factors<usize>, window: Window) -> Option<Self> {
        let lens = lens.map(|len| len.min(window.end));
        let product_len = lens.sum().saturating_sub(1);
        let end = window.end.min(product_len);
        (dims.least() > 0 && lens.least() > 0 && window.start < end).then_some(Self {
            dims,
            lens,
            product_len,
            window: Window { end, ..window },
        })
    }

    /// This problem, if no product of two entries that meet has more than `len` coefficients.
    pub fn within(self, len: usize) -> Option<Self> {
        let product_len = len.clamp(self.lens.most(), self.product_len);
        let window = Window { end: self.window.end.min(product_len), ..self.window };
        (window.start < window.end).then_some(Self { product_len, window, ..self })
    }

    /// The coefficients of each entry of the result.
    pub fn len(&self) -> usize {
        self.window.end - self.window.start
    }

    /// The product of the transposes, in the other order.
    pub fn transposed(self) -> Self {
        Self { dims: self.dims.transposed(), lens: self.lens.swapped(), ..self }
    }

    /// The plain frame of the coefficients that reach the window.
    pub fn trimmed(&self) -> Frame {
        let skips = self.lens.swapped().map(|other| self.window.start.saturating_sub(other - 1));
        let lens = Factors::new(self.lens.left - skips.left, self.lens.right - skips.right);
        let start = self.window.start - skips.sum();
        let points = (self.product_len - skips.sum()).max(lens.most());
        Frame { kind: Kind::Plain, skips, lens, start, end: start + self.len(), points }
    }

    /// The frames that may be best.
    pub fn frames(&self) -> impl Iterator<Item = Frame> + Clone + use<> {
        let plain = self.trimmed();
        let with = |kind, points| (points < plain.points).then_some(Frame { kind, points, ..plain });
        let long = [Side::Right, Side::Left].into_iter().find(|&side| plain.start + 1 == plain.lens.swapped()[side]);
        let shorter = match long {
            Some(side) => with(Kind::Middle(side), plain.end),
            None => with(Kind::Cyclic, plain.end.max(plain.points - plain.start).next_power_of_two()),
        };
        let power = 1 << plain.points.ilog2();
        let whole = plain.start == 0 && plain.end == plain.points && plain.points - power <= MAX_EXCESS && power >= 4;
        let (start, end) = (self.window.start, self.window.end);
        let points = self.product_len - start;
        let quotient = Frame { kind: Kind::Quotient, skips: Factors::new(0, 0), lens: self.lens, start, end, points };
        let divisible = self.window.divisible && points < shorter.unwrap_or(plain).points;
        [Some(plain), shorter, with(Kind::Wrapped, power).filter(|_| whole), divisible.then_some(quotient)]
            .into_iter()
            .flatten()
    }
}

impl Frame {
    /// The coefficients of one operand that are evaluated.
    pub fn coefficients(&self, side: Side) -> Range<usize> {
        self.skips[side]..self.skips[side] + self.lens[side]
    }
}
