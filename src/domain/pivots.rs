//! The pivots that a σ-basis of a random matrix is likely to have. They depend on the shift and on the size of the field.

/// Below this size, a random point hides the rank often enough to try a few.
pub(crate) const TINY_FIELD: u64 = 32;

/// How many rows are likely to be pivots of a σ-basis in which each of `order` steps raises `rank` of them.
pub(crate) fn likely_pivots(field_size: u64, shift: &[i128], rank: usize, order: usize) -> usize {
    let (least, most) = (shift.iter().copied().min().unwrap_or(0), shift.iter().copied().max().unwrap_or(0));
    let spare = spare_steps(field_size);
    if shift.len() <= rank + spare + 4 || (most - least) * shift.len() as i128 <= (rank * order) as i128 {
        return shift.len().min(rank.saturating_mul(order));
    }
    let mut sorted = shift.to_vec();
    sorted.sort_unstable();
    let steps_below = |level: &i128| sorted.iter().map(|s| (level - s).clamp(0, order as i128) as usize).sum::<usize>();
    (sorted.partition_point(|level| steps_below(level) < rank * order) + spare).min(shift.len()).min(rank * order)
}

/// A degree that no pivot is likely to pass, if they add up to `total` and each goes to the row of least shifted degree.
pub(crate) fn likely_highest_pivot(field_size: u64, shift: &[i128], total: usize) -> usize {
    let mut sorted = shift.to_vec();
    sorted.sort_unstable();
    // The level that the lowest `count` rows reach together, above the least shift.
    let levels = sorted.iter().zip(1..).scan(total as i128, |sum, (s, count): (_, i128)| {
        *sum += s - sorted[0];
        Some((*sum + count - 1) / count)
    });
    total.min(levels.min().unwrap_or(0) as usize + spare_steps(field_size))
}

/// By how much pivots may stray from the generic ones. Over a tiny field, the row of least degree often has nothing to
/// cancel.
fn spare_steps(field_size: u64) -> usize {
    if field_size < TINY_FIELD { 12 } else { 1 }
}
