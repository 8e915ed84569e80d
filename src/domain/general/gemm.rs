//! The product of constant matrices: one modulo a word-size prime for each image, or inner products in the field.

use std::ops::Range;

use polmat_kernels::{Coefficients, CoefficientsMut, Dims, Update, memory_available};

use super::cost::{self, Way};
use super::domain::GeneralEngine;
use super::system::{ResidueSystem, Role};
use crate::Result;
use crate::domain::word::plan;
use crate::runtime::limits::scratch;
use crate::storage::matrix::{Rows, bands, split_rows};

/// The words of the residues of a square block, of a band that stays in the second-level cache, and the bounds on the side of
/// a block.
const BLOCK_WORDS: usize = 2 << 20;
const BAND_WORDS: usize = 24 << 10;
const SIDES: [usize; 2] = [32, 512];

/// Updates `c` by a·b. Rows of `a` and `b` may be short, and then end in zeros.
pub(super) fn gemm(
    engine: GeneralEngine,
    update: Update,
    a: &[&[u64]],
    b: &[&[u64]],
    c: &mut [&mut [u64]],
) -> Result<()> {
    let (domain, words) = (engine.domain(), engine.domain().field.words());
    let dims = Dims::new(c.len(), b.len(), c.first().map_or(0, |row| row.len() / words));
    let (way, nanoseconds) = cost::gemm(domain, dims);
    if dims.least() == 0 {
        c.iter_mut().filter(|_| update == Update::Set).for_each(|row| row.fill(0));
        return Ok(());
    }
    let tasks = engine.few_tasks(plan::most_tiles([dims.rows, dims.cols]), nanoseconds);
    if tasks == 1 {
        return by_way(engine, way, update, a, b, c);
    }
    let [height, width] = plan::tile_shape([dims.rows, dims.cols], tasks);
    let (mut pieces, per_band) = (bands(c, width * words), dims.rows.div_ceil(height));
    let tiles: Rows<_> = pieces.chunks_mut(dims.rows).flat_map(|band| band.chunks_mut(height)).collect();
    engine.for_each(tiles.into_iter().enumerate(), |(index, c)| {
        let (a, first) = (&a[index % per_band * height..][..c.len()], index / per_band * width * words);
        by_way(engine, way, update, a, &b.iter().map(|row| row.get(first..).unwrap_or(&[])).collect::<Rows<_>>(), c)
    })
}

/// Like [`gemm`], on one thread and in a given way. No dimension is zero.
pub(super) fn by_way(
    engine: GeneralEngine,
    way: Way,
    update: Update,
    a: &[&[u64]],
    b: &[&[u64]],
    c: &mut [&mut [u64]],
) -> Result<()> {
    let Way::Residues(choice) = way else { return by_inner_products(engine, update, a, b, c) };
    let system = engine.domain().systems.system(choice);
    let room = if c.len().max(b.len()) <= SIDES[0] { BLOCK_WORDS } else { BLOCK_WORDS.min(memory_available() / 128) };
    let side = (room / system.images.len()).isqrt().clamp(SIDES[0], SIDES[1]);
    let [height, depth] = [c.len(), b.len()].map(|len| len.div_ceil(len.div_ceil(side)));
    for (a, c) in a.chunks(height).zip(c.chunks_mut(height)) {
        for first in (0..b.len()).step_by(depth) {
            let update = if first > 0 && update == Update::Set { Update::Add } else { update };
            by_residues(
                engine,
                system,
                update,
                (&a[..c.len()], first),
                &b[first..b.len().min(first + depth)],
                c,
                side,
            )?;
        }
    }
    Ok(())
}

/// Copies a range of the words of each row, or zeros past its end, to consecutive rows.
fn gather<'r>(rows: impl Iterator<Item = &'r [u64]>, range: Range<usize>, out: &mut [u64]) {
    for (row, out) in rows.zip(out.chunks_exact_mut(range.len())) {
        let part = &row[range.start.min(row.len())..range.end.min(row.len())];
        out[..part.len()].copy_from_slice(part);
        out[part.len()..].fill(0);
    }
}

fn by_inner_products(
    engine: GeneralEngine,
    update: Update,
    a: &[&[u64]],
    b: &[&[u64]],
    c: &mut [&mut [u64]],
) -> Result<()> {
    let (arithmetic, words, len) = (engine.domain().field.arithmetic(), engine.domain().field.words(), c[0].len());
    let mut room = scratch([b.len() + 1, len])?;
    let (sums, right) = room.split_at_mut(len);
    gather(b.iter().copied(), 0..len, right);
    for (factors, row) in a.iter().zip(c) {
        engine.check()?;
        let factors = &factors[..factors.len().min(b.len() * words)];
        sums.chunks_mut(words).enumerate().for_each(|(j, sum)| arithmetic.dot(factors, &right[j * words..], len, sum));
        match update {
            Update::Set => row.copy_from_slice(sums),
            Update::Add => arithmetic.add_to(row, sums),
            Update::Subtract => arithmetic.subtract_from(row, sums),
        }
    }
    Ok(())
}

/// One block of the left factor, from a column on, times bands of the right one. No band is wider than `side` unless it stays
/// in the cache.
fn by_residues(
    engine: GeneralEngine,
    system: &ResidueSystem,
    update: Update,
    (a, first_term): (&[&[u64]], usize),
    b: &[&[u64]],
    c: &mut [&mut [u64]],
    side: usize,
) -> Result<()> {
    let (stored, words) = (engine.domain().field.width(), engine.domain().field.words());
    let (rows, terms, cols) = (a.len(), b.len(), c[0].len() / words);
    let widest = (BAND_WORDS / (system.images.len() * (rows + terms))).max(SIDES[0]).max(side.min(4 * rows.min(terms)));
    let width = cols.div_ceil(cols.div_ceil(widest)).next_multiple_of(16).min(cols);
    let (mut converter, mut elements) = (system.converter()?, scratch([rows.max(terms), width.max(terms), words])?);
    let (mut left, mut right) = (system.residues(rows * terms)?, system.residues(terms * width)?);
    let mut sums = system.residues(rows * width)?;

    gather(a.iter().copied(), first_term * words..(first_term + terms) * words, &mut elements);
    let role = if update == Update::Subtract { Role::NegatedLeft } else { Role::Left };
    converter.split(role, Coefficients::of_words(&elements[..rows * terms * words], stored), &mut left);
    for first in (0..cols).step_by(width) {
        engine.check()?;
        let width = width.min(cols - first);
        let band = first * words..(first + width) * words;
        gather(b.iter().copied(), band.clone(), &mut elements);
        converter.split(Role::Right, Coefficients::of_words(&elements[..terms * band.len()], stored), &mut right);
        for (index, image) in system.images.iter().enumerate() {
            let kernel = &plan::cost::gemm_route(&image.arithmetic, Dims::new(rows, terms, width)).0.kernel;
            let factors: Rows<_> = left.row(index).chunks(terms).take(rows).collect();
            let others: Rows<_> = right.row(index).chunks(width).take(terms).collect();
            kernel.gemm(Update::Set, &factors, &others, &mut split_rows(sums.row_mut(index), rows, width));
        }
        let results = &mut elements[..rows * band.len()];
        if update != Update::Set {
            gather(c.iter().map(|row| &**row), band.clone(), results);
        }
        converter.join(&sums, update != Update::Set, CoefficientsMut::of_words(results, stored));
        c.iter_mut().zip(results.chunks(band.len())).for_each(|(row, new)| row[band.clone()].copy_from_slice(new));
    }
    Ok(())
}
