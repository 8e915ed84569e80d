//! The product by the additive FFT over GF(2^64).
//!
//! The values of a band of columns on the right are kept, and bands of rows on the left pass by them. A correlation is the
//! transpose of a product by the left factor, so the right factor and the result then take the transposed transforms.

use std::ops::Range;

use polmat_kernels::{
    AdditiveTransform, Buffer, CARRYLESS_SLACK, CarrylessProduct, CoefficientsMut, Dims, Factors, Side,
    TRANSFORM_FIELD, memory_available,
};

use super::domain::BinaryEngine;
use super::output::Output;
use super::packing::Layout;
use super::plan;
use super::reader::Reader;
use super::writer::{Sums, Writer};
use crate::runtime::limits::{padded, resident, scratch, zeroed};
use crate::runtime::trace;
use crate::{PolyMatrix, Result};

/// The words of a strip of entries that stays in the cache through a transform, and the most entries in it.
const STRIP_WORDS: usize = 24 << 10;
const STRIP_ENTRIES: usize = 32;
/// The values on the right may always take so many words, and otherwise as many as the factors.
const LEAST_ALLOWANCE: usize = 4 << 20;
/// The rows of a band that are enough to pay for reading the values on the right.
const BAND_ROWS: usize = 48;

/// The values of some rows and columns of a matrix. Each row has those at one point together.
pub(super) struct Grid {
    words: Buffer,
    pub points: usize,
    /// The words from one row to the next.
    stride: usize,
}

impl Grid {
    fn new(rows: usize, cols: usize, points: usize, allocate: fn([usize; 1]) -> Result<Buffer>) -> Result<Self> {
        let stride = padded(cols.saturating_mul(points));
        Ok(Self { words: allocate([rows.saturating_mul(stride).saturating_add(CARRYLESS_SLACK)])?, points, stride })
    }
}

/// Entries that are transformed together, each in a column.
struct Strip {
    table: Buffer,
    width: usize,
}

/// The entries of a strip that are in one row.
struct Segment {
    row: usize,
    cols: Range<usize>,
    /// Their first column in the strip.
    lane: usize,
}

impl Strip {
    fn new(engine: BinaryEngine, points: usize, entries: usize) -> Result<Self> {
        let (rows, vector) = (points.next_power_of_two(), engine.domain().carryless.words());
        let width = (1 << (STRIP_WORDS / rows).clamp(1, STRIP_ENTRIES).ilog2()).min(entries).next_multiple_of(vector);
        Ok(Self { table: scratch([rows, width])?, width })
    }

    /// The segments of each strip of a block of entries.
    fn cover(
        &self,
        rows: usize,
        cols: usize,
    ) -> impl Iterator<Item = impl Iterator<Item = Segment> + Clone + use<>> + use<> {
        let width = self.width;
        (0..rows * cols).step_by(width).map(move |first| {
            let end = (first + width).min(rows * cols);
            (first / cols..end.div_ceil(cols)).map(move |row| {
                let own = first.max(row * cols)..end.min((row + 1) * cols);
                Segment { row, cols: own.start - row * cols..own.end - row * cols, lane: own.start - first }
            })
        })
    }
}

/// Copies the first words of each of some rows of one table to those of another.
#[inline]
fn copy_columns(count: usize, rows: usize, (source, from): (&[u64], usize), (target, to): (&mut [u64], usize)) {
    for row in 0..rows {
        let ((sources, rest), (targets, others)) =
            (source[row * from..][..count].as_chunks::<4>(), target[row * to..][..count].as_chunks_mut());
        // A call of `memcpy` would take longer than these few words.
        targets.iter_mut().zip(sources).for_each(|(target, source)| *target = std::hint::black_box(*source));
        (0..rest.len().min(3)).for_each(|index| others[index] = rest[index]);
    }
}

/// The three transforms of a layout.
pub(super) struct Evaluator {
    pub layout: Layout,
    forward: Factors<AdditiveTransform>,
    back: AdditiveTransform,
}

impl Evaluator {
    pub fn new(layout: Layout) -> Self {
        let (evaluation, interpolation) = (
            |len| AdditiveTransform::evaluation(len, layout.points()),
            AdditiveTransform::interpolation(layout.points()),
        );
        let (right, back) = if layout.is_correlation {
            (interpolation.transposed(), evaluation(layout.result_len()).transposed())
        } else {
            (evaluation(layout.digits.right), interpolation)
        };
        Self { forward: Factors::new(evaluation(layout.digits.left), right), back, layout }
    }

    /// The values of a block of a factor, on all threads if it is `shared`.
    pub fn values(
        &self,
        engine: BinaryEngine,
        side: Side,
        m: &PolyMatrix,
        [rows, cols]: [Range<usize>; 2],
        shared: bool,
    ) -> Result<Grid> {
        let _section = trace::section("product: additive FFT");
        let (points, kernel) = (self.layout.points(), engine.domain().carryless);
        let mut grid = Grid::new(rows.len(), cols.len(), points, if shared { resident } else { scratch })?;
        let (stride, nanoseconds) = (
            grid.stride,
            if shared { plan::transforms(engine.domain(), rows.len() * cols.len(), points) } else { 0.0 },
        );
        let reader = Reader::new(engine.domain(), &self.layout, side);
        engine.each_block(&mut grid.words[..rows.len() * stride], stride, nanoseconds, |first, block| {
            let mut strip = Strip::new(engine, points, block.len() / stride * cols.len())?;
            for segments in strip.cover(block.len() / stride, cols.len()) {
                engine.check()?;
                strip.table.fill(0);
                for Segment { row, cols: own, lane } in segments.clone() {
                    let place = (rows.start + first + row, cols.start + own.start..cols.start + own.end);
                    reader.read(m, place, &mut strip.table[lane..], strip.width);
                }
                kernel.transform(&self.forward[side], &mut strip.table, strip.width);
                for Segment { row, cols: own, lane } in segments {
                    copy_columns(
                        own.len(),
                        points,
                        (&strip.table[lane..], strip.width),
                        (&mut block[row * stride + own.start..], cols.len()),
                    );
                }
            }
            Ok(())
        })?;
        Ok(grid)
    }

    /// The values of the product of a band of rows, which starts at a row of its grid, and a band of columns.
    fn pointwise(&self, engine: BinaryEngine, dims: Dims, (left, first): (&Grid, usize), right: &Grid) -> Result<Grid> {
        let _section = trace::section("product: at the points");
        let mut grid = Grid::new(dims.rows, dims.cols, self.layout.points(), zeroed)?;
        for point in 0..grid.points {
            if point % 64 == 0 {
                engine.check()?;
            }
            let job = CarrylessProduct {
                dims,
                left: &left.words[first * left.stride + point * dims.terms..],
                left_stride: left.stride,
                right: &right.words[point * dims.cols..],
                right_stride: right.stride,
                result_stride: grid.stride,
            };
            engine.domain().carryless.add_product(&TRANSFORM_FIELD, &job, &mut grid.words[point * dims.cols..]);
        }
        Ok(grid)
    }

    /// Writes some columns of a band of the result, in which an entry has `pitch` cells.
    fn interpolate(
        &self,
        engine: BinaryEngine,
        grid: &Grid,
        rows: usize,
        cols: Range<usize>,
        pitch: usize,
        mut out: CoefficientsMut,
    ) -> Result<()> {
        let _section = trace::section("product: inverse additive FFT");
        let (mut strip, all_cols) = (Strip::new(engine, grid.points, rows * cols.len())?, out.len() / (rows * pitch));
        let mut writer = Writer::new(engine.domain(), &self.layout, strip.width)?;
        for segments in strip.cover(rows, cols.len()) {
            engine.check()?;
            strip.table[grid.points * strip.width..].fill(0);
            for Segment { row, cols: own, lane } in segments.clone() {
                let source = (&grid.words[row * grid.stride + own.start..], cols.len());
                copy_columns(own.len(), grid.points, source, (&mut strip.table[lane..], strip.width));
            }
            engine.domain().carryless.transform(&self.back, &mut strip.table, strip.width);
            for Segment { row, cols: own, lane } in segments {
                let (sums, first) = (
                    Sums { low: &strip.table[lane..], high: &[], step: strip.width },
                    row * all_cols + cols.start + own.start,
                );
                writer.write(sums, out.slice(first * pitch..(first + own.len()) * pitch));
            }
        }
        Ok(())
    }

    /// The product, which takes about so many nanoseconds. The values of a whole factor may be known, at these points or at more.
    pub fn product(
        &self,
        engine: BinaryEngine,
        [a, b]: [&PolyMatrix; 2],
        known: Factors<Option<&Grid>>,
        nanoseconds: f64,
    ) -> Result<PolyMatrix> {
        let allowance = engine.domain().field.width().words(a.size() + b.size()).max(LEAST_ALLOWANCE);
        self.product_within(engine, [a, b], known, nanoseconds, allowance.min(memory_available() / 32))
    }

    /// Like [`Self::product`], with about so many words for the values on the right, and half as many for the others.
    pub fn product_within(
        &self,
        engine: BinaryEngine,
        [a, b]: [&PolyMatrix; 2],
        known: Factors<Option<&Grid>>,
        nanoseconds: f64,
        allowance: usize,
    ) -> Result<PolyMatrix> {
        let (rows, terms, cols, points) = (a.rows(), a.cols(), b.cols(), self.layout.points());
        let (mut output, tasks) =
            (Output::new(engine.domain(), [rows, cols], &self.layout)?, engine.few_tasks(rows, nanoseconds));
        let widest = if known.right.is_some() { cols } else { (allowance / terms / points).max(1) };
        let width = cols.div_ceil(cols.div_ceil(widest));
        let highest = (allowance / 2 / tasks / (terms + width) / points)
            .clamp(1, BAND_ROWS.max(STRIP_WORDS / (terms + width) / points));
        let (height, pitch) = (rows.div_ceil(rows.div_ceil(highest).next_multiple_of(tasks)), output.pitch);
        for own_cols in (0..cols).step_by(width).map(|first| first..cols.min(first + width)) {
            let (engine, block) = (engine.items(own_cols.clone(), cols), [0..terms, own_cols.clone()]);
            let right = known.right.is_none().then(|| self.values(engine, Side::Right, b, block, true)).transpose()?;
            let right = known.right.or(right.as_ref()).expect("the values are known or new");
            let of_band = |(band, out): (usize, CoefficientsMut)| {
                let own = band * height..rows.min((band + 1) * height);
                let dims = Dims::new(own.len(), terms, own_cols.len());
                let values = match known.left {
                    Some(left) => self.pointwise(engine, dims, (left, own.start), right)?,
                    None => self.pointwise(
                        engine,
                        dims,
                        (&self.values(engine, Side::Left, a, [own.clone(), 0..terms], false)?, 0),
                        right,
                    )?,
                };
                self.interpolate(engine, &values, own.len(), own_cols.clone(), pitch, out)?;
                engine.items(own, rows).report();
                Ok(())
            };
            let mut bands = output.bands(height).enumerate();
            if tasks > 1 { engine.for_each(bands, of_band) } else { bands.try_for_each(of_band) }?;
        }
        output.into_matrix(engine.domain())
    }
}
