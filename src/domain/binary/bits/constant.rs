//! Constant matrices over GF(2). Those that come with a word for each entry are packed first.

use polmat_kernels::{Buffer, Update};

use super::echelon::echelonize;
use super::product::add_product;
use crate::domain::binary::domain::BinaryEngine;
use crate::runtime::limits::zeroed;
use crate::storage::matrix::{Rows, split_rows};
use crate::{PolyMatrix, Result};

/// The nanoseconds to pack or to unpack an entry.
const PACKED_ENTRY: f64 = 0.2;

/// The product of two matrices of degree 0.
pub(crate) fn product(engine: BinaryEngine, a: &PolyMatrix, b: &PolyMatrix) -> Result<PolyMatrix> {
    let (a, b, width) = (a.clone().with_bit_rows()?, b.clone().with_bit_rows()?, b.cols().div_ceil(64));
    let [left, right] = [&a, &b].map(|m| (0..m.rows()).map(|i| m.bit_row(i)).collect::<Rows<_>>());
    let mut words = zeroed([a.rows(), width])?;
    add_product(engine, &left, &right, &mut split_rows(&mut words, a.rows(), width))?;
    Ok(PolyMatrix::from_bit_rows([a.rows(), b.cols()], words))
}

/// The first entries of some rows, which may be shorter, as rows of bits. They are not empty.
fn packed<Row: AsRef<[u64]> + Sync>(engine: BinaryEngine, rows: &[Row], cols: usize) -> Result<Buffer> {
    let (width, kernel) = (cols.div_ceil(64), &engine.domain().bits);
    let mut words = zeroed([rows.len(), width])?;
    engine.each_block(&mut words, width, PACKED_ENTRY * (rows.len() * cols) as f64, |first, block| {
        let pairs = rows[first..].iter().map(Row::as_ref).zip(block.chunks_exact_mut(width));
        pairs.for_each(|(row, bits)| kernel.pack(&row[..row.len().min(cols)], bits));
        Ok(())
    })?;
    Ok(words)
}

fn unpack(engine: BinaryEngine, words: &[u64], rows: &mut [&mut [u64]]) -> Result<()> {
    let width = rows[0].len().div_ceil(64);
    engine.each_row(rows, |i, row| engine.domain().bits.unpack(&words[i * width..][..width], row))
}

/// See [`Domain::gemm`](crate::domain::interface::Domain::gemm).
pub(crate) fn gemm(
    engine: BinaryEngine,
    update: Update,
    a: &[&[u64]],
    b: &[&[u64]],
    c: &mut [&mut [u64]],
) -> Result<()> {
    let cols = c.first().map_or(0, |row| row.len());
    if cols == 0 || b.is_empty() {
        c.iter_mut().filter(|_| update == Update::Set).for_each(|row| row.fill(0));
        return Ok(());
    }
    let (left, right, width) = (packed(engine, &a[..c.len()], b.len())?, packed(engine, b, cols)?, cols.div_ceil(64));
    let mut sums = if update == Update::Set { zeroed([c.len(), width]) } else { packed(engine, c, cols) }?;
    let (left, right): (Rows<_>, Rows<_>) =
        (left.chunks(b.len().div_ceil(64)).collect(), right.chunks(width).collect());
    add_product(engine, &left, &right, &mut split_rows(&mut sums, c.len(), width))?;
    unpack(engine, &sums, c)
}

/// See [`Domain::eliminate`](crate::domain::interface::Domain::eliminate). Each pivot is 1.
pub(crate) fn eliminate(engine: BinaryEngine, rows: &mut [&mut [u64]], pivots: &mut [Option<usize>]) -> Result<()> {
    let cols @ 1.. = rows.first().map_or(0, |row| row.len()) else {
        pivots.fill(None);
        return Ok(());
    };
    let mut words = packed(engine, rows, cols)?;
    echelonize(engine, &mut split_rows(&mut words, rows.len(), cols.div_ceil(64)), pivots)?;
    unpack(engine, &words, rows)
}
