//! Choices that one number settles. Some change which basis is found where there are several, so all depend on the
//! shape, the degrees and the size of the field alone.

use crate::domain::interface::MINORS;
use crate::domain::pivots::TINY_FIELD;
use crate::storage::base_field::BaseField;

/// With this many rows for each column, a σ-basis beats splitting the columns of a nullspace.
pub(crate) const TALL: usize = 3;
/// An order of a nullspace that is not worth taking in two stages.
pub(crate) const SHORT_ORDER: usize = 16;
/// The base case of a nullspace takes a tall matrix that needs at most this order. It has no steps that a checkpoint could
/// save, so m·n² must be at most this size.
const BASE_CASE_ORDER: usize = 5;
const BASE_CASE_SIZE: f64 = 2e9;
/// It takes other matrices if its multiply-adds are no more than the overhead of the recursion is worth: so many in all, and
/// so many for each entry of a square basis.
const BASE_CASE_WORK: f64 = 200_000.0;
const BASE_CASE_ENTRY: f64 = 300.0;
/// The orders that it may take beyond those of a generic matrix, over a large and over a tiny field.
const SPARE_ORDERS: usize = 2;
const TINY_SPARE_ORDERS: usize = 12;
/// A pencil goes by a Krylov sequence if it has so many columns for each further row, and so many more.
const KRYLOV_COLUMNS: usize = 3;
const KRYLOV_MARGIN: usize = 8;
/// Each step of that sequence reads a whole constant matrix, so longer chains would wait for memory.
const LONGEST_CHAIN: usize = 1500;
/// That method has no steps that a checkpoint could save, so m·n² must be at most this size.
const KRYLOV_SIZE: f64 = 1e11;
/// From this many rows on, a division beats the constant product that normalizes a basis.
pub(crate) const NORMALIZE_BY_DIVISION: usize = 256;
/// A row of a dividend is short if it has at most one part in so many of the quotient's coefficients.
pub(crate) const SHORT_ROW: usize = 8;
/// Up to this many coefficients get their Taylor shift by one constant product.
pub(crate) const TAYLOR_LEAF: usize = 64;
/// This many linear factors are multiplied one by one.
pub(crate) const LINEAR_FACTORS: usize = 32;
/// From this size on, a field has so many points that one of them almost surely shows the rank.
pub(crate) const LARGE_FIELD: u64 = 1 << 14;
/// By how much the degrees of a random matrix's vectors may pass their mean over a tiny field.
const TINY_SPREAD: usize = 3;
/// How often a failed step of a Las Vegas algorithm is tried with fresh randomness.
pub(crate) const ATTEMPTS: usize = 12;
/// The most rows that one pass of lifting takes besides the regular ones, in multiples of the rank.
pub(crate) const PASS_ROWS: usize = 3;
/// A matrix is nearly reduced if so many rows at most have to fall, by less than so many degrees.
pub(crate) const SMALL_FALL: usize = 6;
/// The numbers of random systems that are tried for a quotient that is not cyclic.
pub(crate) const FRACTION_COLUMNS: [usize; 2] = [5, 20];
/// The points at which row reduction looks for a regular value.
pub(crate) const REDUCTION_POINTS: u64 = 8;

/// A field with fewer than `enough` elements hides the rank so often that a few points are tried.
pub(crate) fn points_to_try(size: u64, enough: u64) -> u64 {
    if size < enough { size.min(4) } else { 1 }
}

/// A degree that p vectors whose degrees add up to nd are likely to stay within: the mean, or over a tiny field a
/// little more, up to twice the mean.
pub(crate) fn likely_degree(field: &BaseField, nd: usize, p: usize) -> usize {
    let spread = if field.size() < TINY_FIELD { TINY_SPREAD } else { 0 };
    nd.div_ceil(p).max((nd.div_ceil(p) + spread).min(2 * nd / p))
}

/// Whether compressing n columns to p shrinks a σ-basis by more than it raises the order.
pub(crate) fn compression_pays(n: usize, p: usize) -> bool {
    4 * p <= 3 * n
}

/// Whether columns of these lengths are even enough for one σ-basis: none is far above their mean, or above half of them.
pub(crate) fn columns_are_even(lens: &[usize]) -> bool {
    let longest = lens.iter().copied().max().unwrap_or(0);
    let short = lens.iter().filter(|&&len| 4 * len + SHORT_ORDER < longest).count();
    longest * lens.len() <= 2 * (lens.iter().sum::<usize>() + lens.len()) && 2 * short < lens.len().max(1)
}

/// The order that a stage of a nullspace takes, of all that is needed.
pub(crate) fn stage_order(needed: usize) -> usize {
    if needed <= SHORT_ORDER { needed } else { needed / 2 }
}

/// Whether a stage of a nullspace has failed to bring down the order that is needed.
pub(crate) fn has_stalled(needed_before: usize, needed: usize) -> bool {
    4 * needed > 3 * needed_before
}

/// Whether a matrix is large enough, and has enough zeros, to look for a block triangular form.
pub(crate) fn may_have_blocks(rows: usize, cols: usize, nonzero: usize) -> bool {
    rows.min(cols) > MINORS && nonzero + rows.min(cols) <= rows * cols + 1
}

/// Whether a basis of m rows, whose row or column degrees add up to `degrees`, is so much larger than its Popov form that a
/// second run pays.
pub(crate) fn is_overgrown(degrees: usize, pivots: usize, m: usize) -> bool {
    degrees > 4 * (pivots + m)
}

/// Whether a shift is so uneven that a weak Popov basis, whose pivot degrees add up to at most `dimension`, could be
/// many times larger than the Popov basis.
pub(crate) fn is_steep(shift: &[i128], dimension: usize) -> bool {
    let least = shift.iter().copied().min().unwrap_or(0);
    shift.len() > 2 && shift.iter().map(|s| s - least).sum::<i128>() > 4 * (dimension + shift.len()) as i128
}

/// Whether a normalization of this much work, in coefficients of its transformations, beats a second basis. The pivots
/// of all rows have `lens` coefficients together.
pub(crate) fn pays_to_normalize(work: f64, all: usize, lens: usize) -> bool {
    work <= 16.0 * all as f64 * lens as f64
}

/// The lines of a long side that are taken at a time, beside a short side of this length.
pub(crate) fn block_lines(short: usize) -> usize {
    (2 * short).max(32)
}

/// The Krylov chains for a characteristic polynomial of this degree. More make the constant products faster, and the
/// determinant slower.
pub(crate) fn krylov_chains(n: usize) -> usize {
    (4 * n.isqrt() / 3).next_multiple_of(16).min(n / 4).max(1)
}

/// The length of a digit in the expansion by a matrix whose entries have this mean length, and some far more.
pub(crate) fn relaxed_digit(mean: usize) -> usize {
    (2 * mean).next_power_of_two().max(8)
}

/// Whether the `high` rows of a weak Popov form, in the upper half of the `spread` of its degrees, are normalized apart.
/// That costs like the spread, which a steep shift can make far larger than the `longest` entry.
pub(crate) fn pays_to_part(high: usize, rows: usize, spread: i128, longest: usize) -> bool {
    3 * high <= rows && spread > SHORT_ORDER as i128 && spread <= 2 * longest as i128
}

/// The order of the one σ-basis that the base case of a nullspace takes, if that is likely to beat the recursion. The matrix
/// is m×n, and its entries have at most `len` coefficients.
pub(crate) fn base_case_order(field: &BaseField, [m, n]: [usize; 2], len: usize, shift: &[i128]) -> Option<usize> {
    if m < 2 || n == 0 || len < 2 {
        return None;
    }
    let (rank, degree, size) = (n.min(m - 1), len - 1, field.size());
    let spread = (shift.iter().max()? - shift.iter().min()?).min(rank.saturating_mul(degree) as i128) as usize;
    // The generic vectors share the degree of a minor.
    let likely = rank.saturating_mul(degree).div_ceil(m - rank).saturating_add(len).saturating_add(spread);

    let (order, is_tall, [m, n, rank]) = (likely as f64, 2 * m >= 3 * n, [m, n, rank].map(|count| count as f64));
    let update = (m - rank) * rank * n * (order + degree as f64) / 2.0;
    // In a tall matrix the eliminations are no more than the recursion would have. In others they exchange a few rows.
    let elimination = if is_tall { 0.0 } else { 4.0 * rank * n * m.min(8.0 * (m - rank)) };
    let speed = relative_speed(size);
    let work = order * (update / speed + elimination / speed.min(8.0));
    let pays = (is_tall && likely <= BASE_CASE_ORDER && m * n * n <= BASE_CASE_SIZE)
        || work <= BASE_CASE_WORK + BASE_CASE_ENTRY * m * m;
    pays.then(|| likely + likely / 8 + if size < TINY_FIELD { TINY_SPARE_ORDERS } else { SPARE_ORDERS })
}

/// Roughly how many multiply-adds in a field of this size take as long as one of 40 bits, on any CPU with vectors.
fn relative_speed(size: u64) -> f64 {
    match size.ilog2() {
        _ if size == 2 => 200.0,
        ..14 => 4.0,
        14..31 => 2.0,
        31..50 => 1.0,
        _ => 0.7,
    }
}

/// Whether an m×n matrix with entries of at most `len` coefficients is a pencil whose nullspace is best found by a Krylov sequence.
pub(crate) fn is_krylov_pencil([m, n]: [usize; 2], len: usize, shift: &[i128]) -> bool {
    let chains = m.saturating_sub(n);
    let has_good_shape = (KRYLOV_COLUMNS * chains + KRYLOV_MARGIN..=LONGEST_CHAIN * chains).contains(&n);
    len == 2 && has_good_shape && m as f64 * (n as f64).powi(2) <= KRYLOV_SIZE && shift.iter().all(|&s| s == shift[0])
}

/// By how many vectors the Krylov sequence of a random pencil may fall short of spanning the whole space.
pub(crate) fn spare_krylov_vectors(field: &BaseField) -> usize {
    if field.size() < TINY_FIELD { TINY_SPARE_ORDERS } else { 0 }
}
