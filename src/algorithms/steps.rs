//! The steps that several algorithms share. Each has roughly the percentage of the time that it takes, which only progress
//! reports use.

use crate::runtime::progress::steps;

steps! {
    /// A minimal basis, and then its Popov form.
    Canonical { Basis: 90, Popov: 10 }

    Lifting { Inverse: 20, Spread: 40, Digits: 40 }

    Verification { Product: 10, Generation: 90 }

    WeakPopov { RowBasis: 10, Dual: 20, ReusedFactor: 20, Reduce: 50 }
}
