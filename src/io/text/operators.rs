//! The operators on whole matrices that differ between the dialects.

bitflags::bitflags! {
    /// What a dialect does with whole matrices. An operator that a system applies entry by entry is left out, and refused.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub struct Operators: u16 {
        /// Sums of matrices, and their multiples by `*` and `/`.
        const LINEAR = 1;
        /// `*` multiplies two matrices.
        const STAR_PRODUCT = 1 << 1;
        /// `.` multiplies two matrices.
        const DOT_PRODUCT = 1 << 2;
        /// `@` multiplies two matrices.
        const AT_PRODUCT = 1 << 3;
        /// `^` gives a power of a square matrix.
        const POWERS = 1 << 4;
        /// A scalar beside a matrix multiplies it without a sign. In TeX, so does another matrix.
        const JUXTAPOSITION = 1 << 5;
        /// A scalar that is added to a square matrix stands for that multiple of the identity.
        const SCALAR_SUMS = 1 << 6;
        /// The letter I is the identity, of the size of the matrix that it is added to.
        const LETTER_I = 1 << 7;
        /// The letter I is the identity only after the variable, as in `x*I`. Elsewhere it may be the imaginary unit.
        const VARIABLE_TIMES_I = 1 << 8;
        /// `zeros(n)` and `ones(n)` are square matrices.
        const ZEROS_AND_ONES = 1 << 9;
        /// A statement goes on after a line end, up to its final sign.
        const OVER_LINES = 1 << 10;
    }
}

impl Operators {
    /// The notation of most computer algebra systems.
    pub const RING: Self = Self::LINEAR.union(Self::STAR_PRODUCT).union(Self::POWERS);
    /// The notation of a ring, in a system that takes a scalar for a multiple of the identity.
    pub const ALGEBRA: Self = Self::RING.union(Self::SCALAR_SUMS);
}
