//! The steps of each algorithm, and roughly the percentage of its time that each takes. Only progress reports
//! use the figures.

use crate::runtime::progress::{Step, steps};

steps! {
    /// A minimal basis, and then its Popov form.
    Canonical { Basis: 90, Popov: 10 }

    Newton { LowHalf: 50, Residual: 25, HighHalf: 25 }
    Lifting { Inverse: 20, Spread: 40, Digits: 40 }
    SplitOrder { LowHalf: 42, Residual: 8, HighHalf: 42, Product: 8 }
    PopovApproximants { Degrees: 50, Basis: 50 }
    Normalization { Transformation: 80, Product: 10, Leading: 10 }

    LongRows { Guided: 50, Dual: 25, Basis: 25 }
    MinimalBasis { OpenRows: 90, Product: 10 }
    SplitColumns { First: 55, Second: 45 }
    /// The same where the second columns most likely depend on the first.
    SplitAtRank { First: 90, Second: 10 }
    Stage { Approximants: 50, Residual: 5, Rest: 45 }
    Pass { MeanDegree: 70, BoundDegree: 10, Later: 20 }
    MinimalVectors { Expansion: 45, Approximants: 45, Certificate: 10 }
    Verification { Product: 10, Generation: 90 }

    RowBasis { Nullspace: 50, Factor: 50 }
    Saturation { Basis: 80, Division: 20 }
    ColumnProfile { Left: 30, Nullspace: 40, Right: 30 }
    Determinant { Triangularize: 60, Upper: 10, Lower: 30 }
    Triangularization { Nullspace: 80, Product: 20 }
    Charpoly { Krylov: 90, Determinants: 10 }
    Solving { Profile: 10, Solve: 90 }
    Separation { Nullspace: 20, Separate: 80 }
    Division { Quotient: 90, Remainder: 10 }

    WeakPopov { RowBasis: 10, Dual: 20, Factor: 20, Reduce: 50 }
    Reduction { Residue: 60, Relations: 40 }
    Hermite { RowBasis: 10, Profile: 10, Square: 40, Rest: 40 }
    RegularHermite { Reduce: 30, Cyclic: 30, Diagonal: 10, Degrees: 30 }
    Steep { Generic: 40, Degrees: 20, Basis: 40 }
    KnownDegrees { Remainders: 40, Relations: 60 }
    Smith { Rows: 10, Columns: 10, Diagonal: 30, Diagonalize: 50 }
    Multipliers { Rows: 20, Columns: 20, Regular: 60 }
    RegularSmith { Hermite: 30, Left: 70 }
    Turn { This: 70, Later: 30 }
    Transformation { Check: 30, Nullspace: 70 }
}
