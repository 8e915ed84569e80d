//! What the zeros and the few long entries of two factors allow: a product in tiles, or a sum of two products.

use polmat_kernels::{Coefficients, Factors};

use super::tiles::{self, Lines, Tile, Tiling};
use crate::domain::interface::Engine;
use crate::runtime::limits::zeroed;
use crate::storage::pattern::Pattern;
use crate::{PolyMatrix, Result};

/// An entry is long if it has more than one part in so many of the longest one's coefficients.
const LONG_ENTRY: usize = 8;
/// Entries are few if they are at most one in so many.
const FEW_ENTRIES: usize = 8;

pub(super) fn has_many_zeros(m: &PolyMatrix) -> bool {
    tiles::is_sparse(m.count_nonzero(), m.rows() * m.cols())
}

pub(super) fn tiling(a: &PolyMatrix, b: &PolyMatrix) -> Result<Tiling> {
    let columns = Pattern::from_fn(b.cols(), b.rows(), |j, l| b.len_at(l, j) > 0)?;
    Ok(tiles::best_tiling(&Factors::new(
        Lines { pattern: a.pattern()?, lens: a.row_lens() },
        Lines { pattern: columns, lens: b.col_lens() },
    )))
}

/// The matrix of this shape whose tiles `product` gives.
pub(super) fn assemble(
    engine: Engine,
    [rows, cols]: [usize; 2],
    tiles: &[Tile],
    product: impl Fn(Engine, &Tile) -> Result<PolyMatrix> + Sync,
) -> Result<PolyMatrix> {
    let mut parts = vec![None; tiles.len()];
    engine.for_each(parts.iter_mut().zip(tiles).enumerate(), |(index, (part, tile))| {
        engine.check()?;
        *part = Some(product(engine.items(index..index + 1, tiles.len()), tile)?);
        Ok(())
    })?;
    // Each place has an index into the entries, of which the first is zero.
    let (mut places, mut entries) = (zeroed([rows, cols])?, vec![Coefficients::default()]);
    for (part, Tile { lines, .. }) in parts.iter().flatten().zip(tiles) {
        for (own, &i) in lines.left.iter().enumerate() {
            for (entry, &j) in part.entries(own, 0..part.cols()).zip(&lines.right) {
                places[i * cols + j] = entries.len() as u64;
                entries.push(entry);
            }
        }
    }
    PolyMatrix::collect(engine.field(), [rows, cols], |i, j| entries[places[i * cols + j] as usize])
}

/// The long entries and the others, if the long ones are few but stand in most rows and columns, as on a diagonal.
pub(super) fn long_and_short(m: &PolyMatrix) -> Result<Option<[PolyMatrix; 2]>> {
    let shortest = m.len() / LONG_ENTRY + 1;
    let reaches_most = |lens: Vec<usize>| 4 * lens.iter().filter(|&&len| len >= shortest).count() >= lens.len();
    let count = (0..m.rows()).flat_map(|i| m.lens(i)).filter(|&len| len >= shortest).count();
    let is_few = FEW_ENTRIES * count <= m.rows() * m.cols() && count < m.count_nonzero();
    if !is_few || !reaches_most(m.row_lens()) || !reaches_most(m.col_lens()) {
        return Ok(None);
    }
    let part = |long| m.view([m.rows(), m.cols()], |i, j| ((m.len_at(i, j) >= shortest) == long).then_some((i, j)));
    Ok(Some([part(true)?, part(false)?]))
}
