//! The ways to do an even product.

use polmat_kernels::{Points, Reading, Shape};

use super::layout::Slots;
use crate::domain::problem::{Frame, Kind, Problem};
use crate::domain::word::arithmetic::Arithmetic;

/// A product by evaluation and interpolation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Scheme {
    /// Whether it multiplies the transposes in the other order. The frame is then that of their product.
    pub transposed: bool,
    pub frame: Frame,
    /// An index into the routes.
    pub route: usize,
    pub primes: usize,
    pub points: Points,
    /// Of a grid.
    pub rows: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum ProductMethod {
    Schoolbook,
    /// The schoolbook formula on vectors of coefficients, for a prime below 2^32.
    Convolution,
    /// One constant product, against shifted copies of the right (or left, if transposed) operand.
    Unrolled {
        transposed: bool,
    },
    Evaluate(Scheme),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Plan {
    pub problem: Problem,
    pub method: ProductMethod,
    pub nanoseconds: f64,
}

impl Scheme {
    /// The product that it really computes.
    pub fn oriented(&self, problem: Problem) -> Problem {
        if self.transposed { problem.transposed() } else { problem }
    }

    pub fn slots(&self, arithmetic: &Arithmetic) -> Slots {
        Slots::new(&arithmetic.routes[self.route].kernel, self.points)
    }

    /// The words that the values of this many entries take, for all primes.
    pub fn grid_words(&self, arithmetic: &Arithmetic, entries: usize) -> usize {
        (self.primes * self.rows).saturating_mul(self.slots(arithmetic).stride(entries))
    }

    pub fn shape(&self) -> Shape {
        let Frame { kind, lens, start, end, .. } = self.frame;
        let reading = match kind {
            Kind::Middle(side) => Reading::Middle(side),
            Kind::Quotient => Reading::Quotient,
            Kind::Plain | Kind::Cyclic | Kind::Wrapped => Reading::Plain,
        };
        Shape { points: self.points, rows: self.rows, reading, lens, range: start..end }
    }
}

impl ProductMethod {
    /// In a few words.
    pub fn describe(self, arithmetic: &Arithmetic) -> String {
        let ProductMethod::Evaluate(Scheme { transposed, frame, route, primes, points, rows }) = self else {
            return format!("{self:?}");
        };
        let (route, transposed) = (&arithmetic.routes[route], if transposed { ", transposed" } else { "" });
        let modulus = if route.family.is_some() { format!("{primes} primes") } else { "p".into() };
        format!("{:?}, {rows} of {points:?} modulo {modulus} on {:?}{transposed}", frame.kind, route.kernel.class())
    }
}
