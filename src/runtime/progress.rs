//! How far an operation has come, and the shares of its steps.

use std::ops::Range;

/// How far an operation has come.
#[derive(Clone, Copy, Debug)]
pub struct Progress(pub(crate) f64);

impl Progress {
    /// An estimate of the share of the work that is done. It grows from 0 to 1.
    pub fn fraction(self) -> f64 {
        self.0
    }
}

/// The steps of one algorithm, in their order. They serve only to report progress.
pub(crate) trait Step: Copy {
    /// Of each step, in any unit.
    const WEIGHTS: &[usize];
    fn index(self) -> usize;
}

/// Declares the steps of algorithms, each with roughly the percentage of the time that it takes.
macro_rules! steps {
    ($($(#[$doc:meta])* $algorithm:ident { $($step:ident: $weight:literal),+ })+) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy)]
        pub(crate) enum $algorithm {
            $($step),+
        }

        impl $crate::runtime::progress::Step for $algorithm {
            const WEIGHTS: &[usize] = &[$($weight),+];

            fn index(self) -> usize {
                self as usize
            }
        }
    )+};
}
pub(crate) use steps;

steps! {
    /// Any two parts that are alike.
    Halves { First: 50, Second: 50 }
}

/// A part of an operation, between two fractions of it.
#[derive(Clone, Copy)]
pub(crate) struct Share {
    start: f64,
    pub end: f64,
}

impl Share {
    pub const WHOLE: Self = Self { start: 0.0, end: 1.0 };

    /// The part of it that some of `total` equal items take.
    pub fn items(self, items: Range<usize>, total: usize) -> Self {
        let at = |item: usize| self.start + (self.end - self.start) * item.min(total) as f64 / total.max(1) as f64;
        Self { start: at(items.start), end: at(items.end) }
    }

    /// The part of it that the steps with these indices take.
    pub fn steps<S: Step>(self, steps: Range<usize>) -> Self {
        let before = |index: usize| S::WEIGHTS[..index].iter().sum();
        self.items(before(steps.start)..before(steps.end), before(S::WEIGHTS.len()))
    }
}
