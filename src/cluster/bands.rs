//! How matrices are cut into bands, so that a task takes about a given number of bytes from each.

use crate::PolyMatrix;

/// The bytes of an entry without its coefficients.
pub(super) const ENTRY: usize = 16;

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
