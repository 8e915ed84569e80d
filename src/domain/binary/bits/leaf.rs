//! The table of the iterative σ-basis over GF(2), with one bit for each cell.

use std::cell::Cell;
use std::ops::Range;

use polmat_kernels::{BitKernel, Bits, BitsMut, Buffer, CoefficientsMut, Dims, transpose_block};

use super::{product, rows as bits};
use crate::domain::binary::domain::{BinaryDomain, BinaryEngine};
use crate::domain::leaf::order::targets_and_rank;
use crate::domain::leaf::table::{Band, Cells, Pivoting, RowOperations, Table, joined};
use crate::runtime::limits::{padded, scratch, zeroed};
use crate::{PolyMatrix, Result};

/// Two parts of a row are taken together if at most so many words lie between them.
const JOINED_WORDS: usize = 4;
/// Up to this many pivots are added one by one, as a matrix product would take longer to set up.
const FEW_PIVOTS: usize = 6;
/// From this many rows on, an elimination clears eight columns at a time.
const TABULATED_ROWS: usize = 160;

pub(crate) struct BitTable<'a> {
    kernel: &'a dyn BitKernel,
    words: Buffer,
    stride: usize,
}

pub(crate) struct BitPivoting<'a> {
    engine: BinaryEngine<'a>,
    /// For each row, its current coefficient and then the pivots that have been added to that.
    reduced: Buffer,
    /// The columns that count in the current coefficient.
    mask: Vec<u64>,
    bands: usize,
}

/// The estimated nanoseconds of the row operations of one step, on rows of so many cells.
pub(crate) fn step_time(domain: &BinaryDomain, shape: [usize; 2], cells: usize) -> f64 {
    let [targets, rank] = targets_and_rank(shape);
    product::nanoseconds(domain, Dims::new(targets, rank, cells)) + (rank * cells) as f64 / 128.0
}

/// Writes a row of the residual over zeros, coefficient by coefficient.
fn write_residual(f: &PolyMatrix, row: usize, cells: Cells, out: &mut [u64]) {
    let (terms, mut out) = (cells.terms.min(f.len()), BitsMut::new(out, 0..cells.basis()));
    for (col, power) in
        (0..cells.cols).step_by(64).flat_map(|col| (0..terms).step_by(64).map(move |power| (col, power)))
    {
        let (mut block, cols, powers) = ([0; 64], 64.min(cells.cols - col), 64.min(terms - power));
        let entries = f.bit_entries(row, cells.first_col + col..cells.first_col + col + cols);
        block.iter_mut().zip(entries).for_each(|(word, entry)| *word = entry.within(0..terms).word(power));
        transpose_block(&mut block, cols, powers);
        block.iter().zip(power..power + powers).for_each(|(&word, power)| out.add_word(power * cells.cols + col, word));
    }
}

impl BitPivoting<'_> {
    /// Gaussian elimination on [`Self::reduced`], whose rows are in the order of `sorted` and have `WIDTH`
    /// words in each half, if that is not 0.
    fn eliminate<const WIDTH: usize>(&mut self, sorted: &[usize], step: &mut RowOperations) {
        let width = if WIDTH == 0 { self.mask.len() } else { WIDTH };
        for (place, &row) in sorted.iter().enumerate() {
            let (own, later) = self.reduced[place * 2 * width..sorted.len() * 2 * width].split_at_mut(2 * width);
            let Some(word) = own[..width].iter().position(|&word| word != 0) else {
                if own[width..].iter().any(|&word| word != 0) {
                    step.targets.push(row);
                    step.factors.extend_from_slice(&own[width..]);
                }
                continue;
            };
            let (bit, index) = (own[word].trailing_zeros(), step.pivots.len());
            own[width + index / 64] |= 1 << (index % 64);
            step.pivots.push(row);
            for other in later.chunks_exact_mut(2 * width) {
                let all = (other[word] >> bit & 1).wrapping_neg();
                other.iter_mut().zip(&*own).for_each(|(x, y)| *x ^= y & all);
            }
        }
    }

    /// Finds the step of [`Self::eliminate`] by the method of the four Russians. For each byte of the coefficient, the first
    /// rows that are independent in it become pivots, and a table of their sums clears it in the others. A row only gets earlier
    /// rows added to it, so the pivots are the same.
    fn eliminate_by_bytes<const WIDTH: usize>(&mut self, sorted: &[usize], step: &mut RowOperations) -> Result<()> {
        let width = if WIDTH == 0 { self.mask.len() } else { WIDTH };
        let (rows, size) = (&mut self.reduced[..sorted.len() * 2 * width], 2 * width);
        let (mut sums, mut is_pivot) = (zeroed([256, size])?, vec![false; sorted.len()]);
        let sums = Cell::from_mut(&mut sums[..]).as_slice_of_cells();
        let sum_for = |byte: u8| &sums[usize::from(byte) * size..][..size];
        for index in 0..8 * width {
            let byte_of = |row: &[u64]| (row[index / 8] >> (8 * (index % 8))) as u8;
            // The bytes that the pivots span, as a list and as a set.
            let (mut span, mut count, mut is_spanned) = ([0; 256], 1, [false; 256]);
            is_spanned[0] = true;
            for (place, row) in rows.chunks_exact_mut(size).enumerate() {
                let byte = byte_of(row);
                if is_spanned[usize::from(byte)] {
                    continue;
                }
                row[width + step.reordered.len() / 64] |= 1 << (step.reordered.len() % 64);
                for k in 0..count {
                    let (old, new) = (span[k], span[k] ^ byte);
                    sum_for(new).iter().zip(sum_for(old)).zip(&*row).for_each(|((x, y), z)| x.set(y.get() ^ z));
                    (span[count + k], is_spanned[usize::from(new)]) = (new, true);
                }
                row.fill(0);
                step.reordered.push(sorted[place]);
                (is_pivot[place], count) = (true, 2 * count);
                if count == span.len() {
                    break;
                }
            }
            for row in rows.chunks_exact_mut(size).filter(|_| count > 1) {
                let sum = sum_for(byte_of(row));
                row.iter_mut().zip(sum).for_each(|(x, y)| *x ^= y.get());
            }
        }
        for ((&row, words), is_pivot) in sorted.iter().zip(rows.chunks_exact(size)).zip(is_pivot) {
            if is_pivot {
                step.pivots.push(row);
            } else if words[width..].iter().any(|&word| word != 0) {
                step.targets.push(row);
                step.factors.extend_from_slice(&words[width..]);
            }
        }
        Ok(())
    }

    /// Fills [`Self::reduced`] with the columns that count in a coefficient of the residual, and with zeros.
    fn read_coefficient(&mut self, bands: &[Band<BitTable>], sorted: &[usize], power: usize) {
        let width = self.mask.len();
        for (&row, out) in sorted.iter().zip(self.reduced.chunks_exact_mut(2 * width)) {
            out.fill(0);
            for Band { table, cells, .. } in bands {
                for first in (0..cells.cols).step_by(64) {
                    let word = bits::word_at(&table.words[row * table.stride..], power * cells.cols + first);
                    let (word, column) =
                        (word & u64::MAX >> 64_usize.saturating_sub(cells.cols - first), cells.first_col + first);
                    let both = u128::from(word) << (column % 64);
                    out[column / 64] |= both as u64;
                    out[column / 64 + 1] |= (both >> 64) as u64;
                }
            }
            out.iter_mut().zip(&self.mask).for_each(|(word, mask)| *word &= mask);
        }
    }
}

impl<'a> Pivoting<'a> for BitPivoting<'a> {
    type Domain = BinaryDomain;
    type Table = BitTable<'a>;

    fn new(engine: BinaryEngine<'a>, whole: Cells) -> Result<Self> {
        let (Cells { rows, cols, order, .. }, width) = (whole, whole.cols.div_ceil(64));
        let step_time = || step_time(engine.domain(), [rows, cols], order * cols);
        let bands = if cols < 128 { 1 } else { engine.few_tasks(cols / 64, step_time()) };
        Ok(Self { engine, reduced: scratch([rows, 2 * width])?, mask: vec![0; width], bands })
    }

    fn bands(&self) -> usize {
        self.bands
    }

    fn table(&self, f: &PolyMatrix, cells: Cells) -> Result<BitTable<'a>> {
        let kernel = &*self.engine.domain().bits;
        let stride = padded(cells.len().div_ceil(64) + 1);
        let mut words = zeroed([cells.rows, stride])?;
        self.engine.each_block(
            &mut words,
            stride,
            (cells.rows * (4 * cells.cols + cells.filled(f) / 8)) as f64,
            |first, part| {
                (first..).zip(part.chunks_exact_mut(stride)).for_each(|(row, out)| write_residual(f, row, cells, out));
                Ok(())
            },
        )?;
        Ok(BitTable { kernel, words, stride })
    }

    fn find_step(
        &mut self,
        bands: &[Band<BitTable>],
        sorted: &[usize],
        cols: &[usize],
        step: &mut RowOperations,
    ) -> Result<()> {
        self.mask.fill(0);
        cols.iter().for_each(|&j| self.mask[j / 64] |= 1 << (j % 64));
        self.read_coefficient(bands, sorted, step.power);
        match (self.mask.len(), sorted.len() >= TABULATED_ROWS) {
            (1, _) => self.eliminate::<1>(sorted, step),
            (2, false) => self.eliminate::<2>(sorted, step),
            (_, false) => self.eliminate::<0>(sorted, step),
            (2, true) => self.eliminate_by_bytes::<2>(sorted, step)?,
            (4, true) => self.eliminate_by_bytes::<4>(sorted, step)?,
            (_, true) => self.eliminate_by_bytes::<0>(sorted, step)?,
        }
        Ok(())
    }
}

impl BitTable<'_> {
    /// Adds to some words of each target those of its pivots, of which there are at most 64.
    fn add_few(&mut self, step: &RowOperations, part: Range<usize>) {
        let (words, width) =
            (Cell::from_mut(&mut self.words[..]).as_slice_of_cells(), step.factors.len() / step.targets.len());
        let row = |index: usize| &words[index * self.stride..][part.clone()];
        for (&target, factors) in step.targets.iter().zip(step.factors.chunks_exact(width)) {
            for (index, &pivot) in step.sources().iter().enumerate() {
                let all = (factors[0] >> index & 1).wrapping_neg();
                row(target).iter().zip(row(pivot)).for_each(|(x, y)| x.set(x.get() ^ y.get() & all));
            }
        }
    }
}

impl Table for BitTable<'_> {
    fn reserve(&mut self, _: usize) {}

    fn set_one(&mut self, row: usize, cell: usize) {
        self.words[row * self.stride + cell / 64] |= 1 << (cell % 64);
    }

    fn cancel(&mut self, step: &RowOperations, cells: [Range<usize>; 2]) -> Result<()> {
        let parts = joined(cells.map(|cells| cells.start / 64..cells.end.div_ceil(64)), JOINED_WORDS);
        for part in parts.into_iter().filter(|part| !part.is_empty()) {
            if step.pivots.len() <= FEW_PIVOTS {
                self.add_few(step, part);
            } else {
                let (sources, mut targets) = step.rows(&mut self.words, self.stride, part);
                self.kernel.add_product(&step.factor_rows(), &sources, &mut targets);
            }
        }
        Ok(())
    }

    fn shift(&mut self, row: usize, cells: Range<usize>, distance: usize, cleared: usize) {
        let row = &mut self.words[row * self.stride..][..self.stride];
        bits::copy_up(row, cells.clone(), distance);
        BitsMut::new(row, cells.start..cells.start + cleared).clear(cleared);
    }

    fn bits(&self, row: usize) -> Bits<'_> {
        Bits::new(&self.words[row * self.stride..][..self.stride], 0..64 * self.stride)
    }

    fn read<'r>(&self, row: usize, cells: Range<usize>, room: &'r mut [u64]) -> &'r [u64] {
        CoefficientsMut::from(&mut *room).copy_from(self.bits(row).within(cells.clone()).into());
        &room[..cells.len()]
    }
}
