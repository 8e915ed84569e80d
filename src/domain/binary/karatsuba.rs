//! The product by Karatsuba's method on digits of 64 bits, in bands of rows.

use std::ops::Range;

use polmat_kernels::{Buffer, CARRYLESS_SLACK, Karatsuba, Side, WordSeries};

use super::domain::BinaryEngine;
use super::output::Output;
use super::packing::Layout;
use super::plan::{BAND_ROWS, karatsuba_lens};
use super::reader::Reader;
use super::writer::{Sums, Writer};
use crate::runtime::limits::{padded, scratch, zeroed};
use crate::runtime::trace;
use crate::{PolyMatrix, Result};

/// The nanoseconds to pack a digit.
const PACKED_DIGIT: f64 = 3.0;

/// The words from one row to the next, for so many in use.
fn stride(words: usize) -> usize {
    if words < 64 { words } else { padded(words) }
}

/// The digits of some rows of a factor.
fn digits(
    engine: BinaryEngine,
    layout: &Layout,
    side: Side,
    m: &PolyMatrix,
    rows: Range<usize>,
) -> Result<WordSeries<Buffer>> {
    let (len, stride) = (layout.len(side), stride(layout.len(side) * m.cols()));
    let mut words = zeroed([rows.len().saturating_mul(stride).saturating_add(CARRYLESS_SLACK)])?;
    // Each band of the left factor has only one thread.
    let nanoseconds = if side == Side::Right { PACKED_DIGIT * words.len() as f64 } else { 0.0 };
    let reader = Reader::new(engine.domain(), layout, side);
    engine.each_block(&mut words[..rows.len() * stride], stride, nanoseconds, |first, block| {
        let lines = (rows.start + first..).zip(block.chunks_mut(stride));
        lines.for_each(|(row, table)| reader.read(m, (row, 0..m.cols()), table, m.cols()));
        Ok(())
    })?;
    Ok(WordSeries { words, stride, len })
}

fn borrowed(series: &WordSeries<Buffer>) -> WordSeries<&[u64]> {
    WordSeries { words: &series.words, stride: series.stride, len: series.len }
}

pub(super) fn product(
    engine: BinaryEngine,
    layout: &Layout,
    method: Karatsuba,
    nanoseconds: f64,
    [a, b]: [&PolyMatrix; 2],
) -> Result<PolyMatrix> {
    let _section = trace::section("product: carry-less");
    let (rows, cols, len) = (a.rows(), b.cols(), layout.result_len());
    let (right, mut output) =
        (digits(engine, layout, Side::Right, b, 0..b.rows())?, Output::new(engine.domain(), [rows, cols], layout)?);
    let tasks = engine.few_tasks(rows, nanoseconds);
    let (height, row_cells) = (rows.div_ceil(rows.div_ceil(BAND_ROWS).next_multiple_of(tasks)), cols * output.pitch);
    engine.for_each(output.bands(height).enumerate(), |(band, out)| {
        engine.check()?;
        let own = band * height..rows.min((band + 1) * height);
        let (left, method) = (digits(engine, layout, Side::Left, a, own.clone())?, method.on_rows(own.len()));
        let stride = stride(len * cols);
        let size = (2 * own.len()).saturating_mul(stride).saturating_add(CARRYLESS_SLACK);
        let mut room = scratch([size.saturating_add(method.work_len(karatsuba_lens(layout)))])?;
        let (sums, work) = room.split_at_mut(size);
        sums.fill(0);
        let add = if layout.is_correlation { Karatsuba::add_correlation } else { Karatsuba::add_product };
        add(&method, borrowed(&left), borrowed(&right), WordSeries { words: sums, stride, len }, work);

        let mut writer = Writer::new(engine.domain(), layout, cols)?;
        for (row, out) in sums.chunks(2 * stride).zip(out.chunks(row_cells)) {
            writer.write(Sums { low: row, high: &row[stride..], step: cols }, out);
        }
        engine.items(own, rows).report();
        Ok(())
    })?;
    output.into_matrix(engine.domain())
}
