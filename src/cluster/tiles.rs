//! How matrices are cut, so that a task takes about a given number of bytes from each.

use crate::PolyMatrix;
use crate::domain::interface::Window;

/// The bytes of an entry without its coefficients.
const ENTRY: usize = 16;

/// The bytes of each row modulo x^reach.
pub(super) fn row_bytes(m: &PolyMatrix, reach: usize) -> Vec<usize> {
    let width = m.field().width().bytes();
    (0..m.rows()).map(|i| m.lens(i).map(|len| ENTRY + width * len.min(reach)).sum()).collect()
}

/// About the bytes of a subproblem on m, or of its answer, which is square.
pub(super) fn subproblem_bytes(m: &PolyMatrix, reach: usize) -> usize {
    let own: usize = row_bytes(m, reach).iter().sum();
    // The degrees of a σ-basis add up to its orders, however short the entries are.
    let basis =
        if reach < usize::MAX { (m.rows() * m.cols() * m.field().width().bytes()).saturating_mul(reach) } else { 0 };
    own.max(basis).saturating_add(entry_bytes(m))
}

/// The bytes that the entries of a square answer take in any case.
pub(super) fn entry_bytes(m: &PolyMatrix) -> usize {
    ENTRY * m.rows() * m.rows()
}

/// At most `count` bands of neighbouring lines, of about one weight. There is one even if there are no lines.
pub(super) fn bands(weights: &[usize], count: usize) -> Vec<Vec<usize>> {
    let (total, mut before) = (weights.iter().sum::<usize>().max(1) as u128, 0);
    let mut bands = vec![Vec::new(); count.clamp(1, weights.len().max(1))];
    for (line, &weight) in weights.iter().enumerate() {
        // A line goes to the band that has its middle.
        let band = ((before + weight as u128 / 2) * bands.len() as u128 / total) as usize;
        before += weight as u128;
        let last = bands.len() - 1;
        bands[band.min(last)].push(line);
    }
    if !weights.is_empty() {
        bands.retain(|band| !band.is_empty());
    }
    bands
}

/// Bands of about `size` bytes at most.
pub(super) fn bands_within(weights: &[usize], size: usize) -> Vec<Vec<usize>> {
    bands(weights, weights.iter().sum::<usize>().div_ceil(size))
}

/// The bands of rows on the left and of columns on the right of a product. Each pair is one task.
///
/// The inner dimension is not cut, as that would make sums of whole results.
pub(super) fn of_product(
    a: &PolyMatrix,
    columns: &PolyMatrix,
    window: Window,
    size: usize,
    workers: usize,
) -> [Vec<Vec<usize>>; 2] {
    let weights = [a, columns].map(|m| row_bytes(m, window.end));
    let bytes = weights.each_ref().map(|weights| weights.iter().sum::<usize>());
    let mean_len = |m: &PolyMatrix| m.size().div_ceil((m.rows() * m.cols()).max(1));
    let len = (mean_len(a) + mean_len(columns)).min(window.end).saturating_sub(window.start);
    let result = (a.rows() * columns.rows()).saturating_mul(ENTRY + len * a.field().width().bytes());
    let is_shared = 4 * (bytes[0] + bytes[1]).saturating_add(result) > size;

    // The workers take the bands on the left in turns, all against the same band on the right.
    let turn = if is_shared { workers } else { 1 };
    let mut counts = [bytes[0].div_ceil(size).max(1).next_multiple_of(turn), bytes[1].div_ceil(size).max(1)];
    while result / counts[0] / counts[1] > size && (counts[0] < a.rows() || counts[1] < columns.rows()) {
        let cuts_left =
            counts[1] >= columns.rows() || (counts[0] < a.rows() && bytes[0] / counts[0] > bytes[1] / counts[1]);
        if cuts_left { counts[0] += turn } else { counts[1] += 1 }
    }
    [0, 1].map(|side| bands(&weights[side], counts[side]))
}
