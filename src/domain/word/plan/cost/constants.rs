//! The constants of the cost model, in nanoseconds unless said. They are a least-squares fit to the times of all
//! methods of many products.

/// Setting up any method but the schoolbook one.
pub(crate) const SETUP: f64 = 1200.0;
/// Setting up the transforms of an operand.
pub(crate) const PHASE: f64 = 810.0;
/// Calling a kernel.
pub(crate) const CALL: f64 = 13.0;
/// Starting a tile of a product, for each of its rows and vectors.
pub(crate) const TILE: f64 = 1.8;
/// Starting a block of points, the product at a point, a row on its left and on its right, and a row of its
/// result that is no whole number of vectors.
pub(crate) const BLOCK: f64 = 190.0;
pub(crate) const POINT: f64 = 53.0;
pub(crate) const LEFT_ROW: f64 = 1.9;
pub(crate) const RIGHT_ROW: f64 = 1.9;
pub(crate) const RAGGED_ROW: f64 = 3.9;
/// What a multiply-add costs outside a tile, as a multiple of its cost in one.
pub(crate) const UNTILED: f64 = 1.3;
/// A fold of a sum, as a share of its reduction.
pub(crate) const FOLD: f64 = 0.84;
/// That share where a fold only carries to a second word.
pub(crate) const CARRY_FOLD: f64 = 0.1;
/// Moving one word to or from a grid that fits the second-level cache, the last-level cache, and neither.
pub(crate) const MOVE_NEAR: f64 = 0.03;
pub(crate) const MOVE_SHARED: f64 = 0.16;
pub(crate) const MOVE_FAR: f64 = 0.24;
/// Moving one vector within the first-level cache.
pub(crate) const COPY: f64 = 0.31;
/// Transposing one coefficient into or out of a strip, and copying one in a run.
pub(crate) const TRANSPOSE: f64 = 0.2;
pub(crate) const RUN: f64 = 0.36;
/// What each costs more whenever a strip that outgrows the first-level cache doubles.
pub(crate) const LONG_TRANSPOSE: f64 = 0.043;
pub(crate) const LONG_RUN: f64 = 0.017;
/// One more piece of a row that is moved to or from a grid, if that fits the second-level cache and if not.
pub(crate) const NEAR_PIECE: f64 = 0.83;
pub(crate) const FAR_PIECE: f64 = 1.9;
/// Finding one entry of an operand, one of its transpose, and recording one of a result.
pub(crate) const ENTRY: f64 = 1.7;
pub(crate) const TRANSPOSED_ENTRY: f64 = 1.6;
pub(crate) const RESULT_ENTRY: f64 = 1.7;
/// In butterflies: a product by a constant, subtracting a multiple, reducing one digit, truncating one row,
/// and the shuffles of a layer within vectors, for long and for short runs.
pub(crate) const SCALE: f64 = 0.44;
pub(crate) const MULTIPLE: f64 = 0.8;
pub(crate) const DIGIT: f64 = 0.52;
pub(crate) const TRUNCATION: f64 = 0.38;
pub(crate) const SHUFFLE: f64 = 0.67;
pub(crate) const SHORT_SHUFFLE: f64 = 1.1;
/// In butterflies, subtracting a multiple that shares its reduction with an earlier one.
pub(crate) const FURTHER_MULTIPLE: f64 = 0.5;
/// What a layer costs more if its strip outgrows the first-level cache, as a share.
pub(crate) const SPILL: f64 = 0.043;
/// The steps of cosets, as a share of the same arithmetic elsewhere, and what a long strip adds to that.
pub(crate) const COSET_SHARE: f64 = 1.1;
pub(crate) const COSET_SPILL: f64 = 0.064;
/// Recombining a vector of words, in butterflies: for each term in narrow and in wide lanes, and for each residue.
pub(crate) const NARROW_TERM: f64 = 0.58;
pub(crate) const WIDE_TERM: f64 = 0.63;
pub(crate) const RESIDUE: f64 = 0.88;
/// Converting one coefficient for a constant product, and copying one coefficient and one entry to unroll it.
pub(crate) const COEFFICIENT: f64 = 0.073;
pub(crate) const UNROLL: f64 = 0.098;
pub(crate) const UNROLL_ENTRY: f64 = 3.3;
/// An entry of one coefficient there, an entry of a transpose, a row, and setting up.
pub(crate) const CONSTANT_ENTRY: f64 = 0.77;
pub(crate) const VIEW_ENTRY: f64 = 2.6;
pub(crate) const UNROLL_ROW: f64 = 11.0;
pub(crate) const UNROLL_SETUP: f64 = 870.0;
/// A level of Strassen-Winograd pays once a whole inner product takes this long, and then leaves this share.
pub(crate) const STRASSEN_ENTRY: f64 = 75.0;
pub(crate) const STRASSEN_SHARE: f64 = 0.92;
/// The schoolbook formula: one coefficient, one term of it, and one entry of an operand.
pub(crate) const SUM: f64 = 4.5;
pub(crate) const TERM: f64 = 0.55;
pub(crate) const INTERLEAVED_ENTRY: f64 = 3.5;
/// The schoolbook formula on vectors: a call, starting a term of a block, a step of it, and reducing the block.
pub(crate) const CONVOLUTION_CALL: f64 = 10.0;
pub(crate) const CONVOLUTION_TERM: f64 = 2.5;
pub(crate) const CONVOLUTION_STEP: f64 = 0.7;
pub(crate) const CONVOLUTION_BLOCK: f64 = 5.0;
/// What the last two cost where the sums overflow a word, as a multiple.
pub(crate) const OVERFLOWING: f64 = 1.7;
/// For a determinant at points: one step of the elimination of a block, and inverting one pivot or interpolating one value.
pub(crate) const ELIMINATION_STEP: f64 = 170.0;
pub(crate) const PIVOT: f64 = 7.0;
/// What an echelon form takes for each entry beside its products.
pub(crate) const ECHELON_ENTRY: f64 = 8.0;

/// The words of grids that fit the second-level cache, and the share of the last level that one can count on.
pub(crate) const NEAR_WORDS: f64 = 64e3;
pub(crate) const SHARED_WORDS: f64 = 1.5e6;
/// The words of operands beyond which they are written past the cache.
pub(crate) const STREAM_WORDS: f64 = 0.5 * SHARED_WORDS;
/// The words that fit the first-level cache.
pub(crate) const FIRST_LEVEL_WORDS: usize = 4096;
