//! Sums of products with one reduction at the end, for each class of prime: what a matrix product needs.
//!
//! A *step* of an inner product takes [`Dot::GROUP`] terms. A class that cuts its operands into limbs
//! runs over all steps once for each *pass*, and joins the sums of the passes at the end.

mod float;
mod halves;
mod long;
mod small;
mod thirds;
mod two_words;
mod words;
pub use float::{Compensated, Exact};
pub use halves::Halves;
pub use long::Overflowing;
pub use small::{Bytes, Pairs, Shorts};
pub use thirds::Thirds;
pub use two_words::TwoWords;
pub use words::Words;

cfg_if::cfg_if! {
    if #[cfg(target_arch = "x86_64")] {
        mod ifma;
        pub use ifma::{OneLimb, TwoLimbs};
        pub use small::Quads;
    }
}

use bytemuck::Pod;

use crate::ring::{Ring, Vector};

/// The register of the ring under a [`Dot`].
pub type Value<D> = Vector<<D as Dot>::R>;
/// The terms of a step, of which the first [`Dot::GROUP`] count.
pub type Terms<D> = [Value<D>; MAX_GROUP];

pub const MAX_GROUP: usize = 4;
pub const MAX_PASSES: usize = 5;

/// The sums that stay in registers.
#[derive(Clone, Copy)]
pub struct Tile {
    /// At most 8.
    pub rows: usize,
    /// Vectors of columns, 1 or 2.
    pub vectors: usize,
}

impl Tile {
    /// For steps that take several more registers on NEON, which has no operands in memory.
    const fn or_small_on_neon(self) -> Self {
        if cfg!(target_arch = "aarch64") { Self { rows: 4, vectors: 1 } } else { self }
    }

    /// For sums of one register each.
    const fn of_singles(roomy: bool) -> Self {
        Self { rows: if roomy { 8 } else { 6 }, vectors: 2 }
    }

    /// For sums of two registers each.
    const fn of_doubles(roomy: bool) -> Self {
        Self { rows: 6, vectors: if roomy { 2 } else { 1 } }
    }
}

pub trait Dot: Copy + Send + Sync + 'static {
    type R: Ring;
    /// A factor of one step, for all lanes.
    type Operand: Pod;
    /// A factor of one step in one row on the left, to be broadcast.
    type Unit: Pod;
    /// The units for a vector of consecutive terms.
    type Units: Pod;
    /// An unreduced sum in each lane.
    type Sum: Copy;
    /// The registers of a sum that each step changes.
    const SUM_REGISTERS: usize = size_of::<Self::Sum>() / size_of::<Value<Self>>();
    const TILE: Tile;
    const GROUP: usize = 1;
    const PASSES: usize = 1;
    /// Whether Winograd's inner-product trick pays. An operand is then a vector of the ring, and a
    /// unit is a lane.
    const WINOGRAD: bool = false;

    /// Whether a step leaves its sum in another register, so that two at a time need fewer copies.
    const UNROLLS: bool = false;

    fn ring(self) -> Self::R;
    /// The factor by which [`Self::finish`] divides.
    fn radix(self) -> u64 {
        1
    }
    /// The steps that a fresh or folded sum can take.
    fn capacity(self) -> usize;
    /// The steps that a sum of one pass can take, which may be more.
    #[inline(always)]
    fn capacity_of_pass(self, _pass: usize) -> usize {
        self.capacity()
    }

    /// Packs loose values that are consecutive terms of a row on the left.
    fn units(self, terms: Value<Self>, pass: usize) -> Self::Units;
    fn broadcast(self, unit: &Self::Unit) -> Self::Operand;
    /// Packs loose values on the right.
    fn right(self, terms: Terms<Self>, pass: usize) -> Self::Operand;
    /// Packs loose values on the left, if each lane has a product of its own.
    #[inline(always)]
    fn left(self, terms: Terms<Self>, pass: usize) -> Self::Operand {
        self.right(terms, pass)
    }

    fn empty(self) -> Self::Sum;
    /// sum + a·b. `SPLAT` promises that `a` is a broadcast.
    fn mac<const SPLAT: bool>(self, sum: Self::Sum, a: Self::Operand, b: Self::Operand) -> Self::Sum;
    /// Whether the class has [`Self::fold`]. If not, long sums are finished in parts.
    const FOLDS: bool = false;
    /// Shrinks a sum without changing its residue.
    #[inline(always)]
    fn fold(self, sum: Self::Sum) -> Self::Sum {
        debug_assert!(!Self::FOLDS);
        sum
    }
    /// The first part of [`Self::finish`], if there are several passes.
    #[inline(always)]
    fn join(self, _sums: &mut [Self::Sum]) {}
    /// The joined sums of the passes over `steps` steps, divided by the radix, as a tight value.
    fn finish(self, sums: &[Self::Sum], steps: usize) -> Value<Self>;

    /// For Winograd's trick, the sum of two operands as an operand.
    #[inline(always)]
    fn pair(self, a: Value<Self>, b: Value<Self>) -> Value<Self> {
        self.ring().add_tight(a, b)
    }
}
