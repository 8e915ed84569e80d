//! The three phases of a product by evaluation, for processes that share it by points.
//!
//! Each process evaluates a band of rows, and cuts the values into shares of the points. It then gets one share of all bands,
//! multiplies at those points, and cuts the results into bands again. At last it interpolates one band from all shares.
//!
//! Values stay in the lanes of the kernels. So they mean something only to a process that has planned the same scheme on the
//! same back end, and they carry a tag of both.

use std::ops::Range;
use std::sync::Arc;

use bytemuck::{cast_slice, cast_slice_mut};
use polmat_kernels::{Buffer, Dims, Pointwise, Preparation, Side};

use super::evaluator::Evaluator;
use super::forward::Forward;
use super::inverse;
use super::output::Interpolated;
use super::tiling::Tiling;
use crate::domain::word::arithmetic::Arithmetic;
use crate::domain::word::engine::WordEngine;
use crate::domain::word::plan::{self, Kind, Plan, Problem, ProductMethod, Scheme};
use crate::runtime::limits::{resident, scratch, zeroed};
use crate::storage::fingerprint::fingerprint;
use crate::storage::wire::malformed;
use crate::{PolyMatrix, Result};

/// The values of a band of rows at a share of the points: the whole band at one point after the other.
#[derive(Clone)]
pub struct Values {
    tag: u64,
    words: Arc<Buffer>,
    len: usize,
}

impl Values {
    /// Values of `len` bytes, which `fill` writes.
    pub(crate) fn new(tag: u64, len: usize, fill: impl FnOnce(&mut [u8]) -> Result<()>) -> Result<Self> {
        let mut words = resident([len.div_ceil(8)])?;
        fill(&mut cast_slice_mut(&mut words)[..len])?;
        Ok(Self { tag, words: Arc::new(words), len })
    }

    /// What tells their scheme and their back end from others.
    pub(crate) fn tag(&self) -> u64 {
        self.tag
    }

    /// Their content.
    pub(crate) fn bytes(&self) -> &[u8] {
        &cast_slice(&self.words)[..self.len]
    }
}

/// One share of the values of a band with so many rows.
pub(crate) struct Band<'a> {
    pub rows: usize,
    pub values: &'a Values,
}

/// A product, as every process plans it for itself.
pub(crate) struct Phases<'a> {
    engine: WordEngine<'a>,
    evaluator: Evaluator,
    tag: u64,
    /// The number of shares of the points.
    shares: usize,
}

impl<'a> Phases<'a> {
    /// The best plan when a byte of values takes so many nanoseconds to move, with that time included, and the bytes of the
    /// values of one entry.
    pub fn plan(arithmetic: &Arithmetic, problem: Problem, byte_time: f64) -> Option<(Plan, usize)> {
        let entry_bytes = |scheme: &Scheme| {
            let slots = scheme.slots(arithmetic);
            scheme.primes * scheme.rows * 8 * slots.words / slots.entries
        };
        let entries = problem.dims.entries().sum() + problem.dims.results();
        let plan = plan::best_evaluation(arithmetic, problem, |scheme| {
            (!scheme.transposed && scheme.frame.kind != Kind::Wrapped)
                .then(|| byte_time * entries as f64 * entry_bytes(scheme) as f64)
        });
        let ProductMethod::Evaluate(scheme) = plan.method else { return None };
        Some((plan, entry_bytes(&scheme)))
    }

    /// `None` if this product cannot be evaluated. The rows of `problem` only guide the plan.
    pub fn new(engine: WordEngine<'a>, problem: Problem, byte_time: f64, shares: usize) -> Result<Option<Self>> {
        let Some((Plan { method: ProductMethod::Evaluate(scheme), .. }, _)) =
            Self::plan(engine.arithmetic(), problem, byte_time)
        else {
            return Ok(None);
        };
        let evaluator = Evaluator::new(engine, problem, scheme)?;
        let (kernel, byte_order) = (&evaluator.kernel, 1_u64.to_be());
        let identity = format!(
            "{:?} {:?} {:?} {scheme:?} {byte_order}",
            engine.arithmetic().backend,
            kernel.class(),
            kernel.modulus()
        );
        Ok(Some(Self { engine, evaluator, tag: fingerprint(&[&identity.as_str()]) as u64, shares }))
    }

    /// Whether these values were made for this plan.
    pub fn accepts(&self, values: &Values) -> bool {
        values.tag == self.tag
    }

    /// The rows of a grid, for all primes, that make up a share.
    fn points(&self, share: usize) -> Range<usize> {
        let all = self.evaluator.scheme.primes * self.evaluator.scheme.rows;
        share * all / self.shares..(share + 1) * all / self.shares
    }

    /// The bytes of so many entries in a row of a grid.
    fn bytes(&self, entries: usize) -> usize {
        entries * 8 * self.evaluator.slots.words / self.evaluator.slots.entries
    }

    fn ensure_size(&self, values: &Values, share: usize, entries: usize) -> Result<()> {
        if values.len == self.points(share).len() * self.bytes(entries) { Ok(()) } else { Err(malformed()) }
    }

    /// The shares of the values of a band of rows of one factor, which has entries.
    pub fn evaluate(&self, band: &PolyMatrix, side: Side) -> Result<Vec<Values>> {
        let (evaluator, operand) = (&self.evaluator, self.evaluator.operand(band, side));
        let (mut grid, size) =
            (evaluator.grid(evaluator.scheme.primes, operand.entries())?, self.bytes(operand.entries()));
        Forward { evaluator, operand: &operand, side, transforms: &evaluator.transforms }
            .run(self.engine, &mut grid.whole())?;
        let of_share = |points: Range<usize>| {
            Values::new(self.tag, points.len() * size, |out| {
                self.engine.for_each(out.chunks_mut(size).zip(points), |(out, point)| {
                    out.copy_from_slice(&cast_slice(grid.rows_from(0, point))[..size]);
                    Ok(())
                })
            })
        };
        (0..self.shares).map(|share| of_share(self.points(share))).collect()
    }

    /// The products at the points of a share, for each band on the left. The bands on the right make up that factor.
    pub fn multiply(&self, share: usize, left: &[Band], right: &[Band]) -> Result<Vec<Values>> {
        let rows_of = |bands: &[Band]| bands.iter().map(|band| band.rows).sum::<usize>();
        let (dims, points) = (Dims { rows: rows_of(left), ..self.evaluator.problem.dims }, self.points(share));
        if rows_of(right) != dims.terms {
            return Err(malformed());
        }
        left.iter().try_for_each(|band| self.ensure_size(band.values, share, band.rows * dims.terms))?;
        right.iter().try_for_each(|band| self.ensure_size(band.values, share, band.rows * dims.cols))?;

        let sizes: Vec<usize> = left.iter().map(|band| self.bytes(band.rows * dims.cols)).collect();
        let mut results: Vec<Buffer> =
            sizes.iter().map(|size| resident([(points.len() * size).div_ceil(8)])).collect::<Result<_>>()?;
        let nanoseconds = self.evaluator.phases.pointwise / self.shares as f64;
        let height = points.len().div_ceil(self.engine.few_tasks(points.len(), nanoseconds)).max(1);
        let mut tasks: Vec<Vec<&mut [u8]>> = (0..points.len().div_ceil(height)).map(|_| Vec::new()).collect();
        for (result, size) in results.iter_mut().zip(&sizes) {
            let parts = cast_slice_mut(result)[..points.len() * size].chunks_mut(height * size);
            tasks.iter_mut().zip(parts).for_each(|(task, part)| task.push(part));
        }
        self.engine.for_each(tasks.into_iter().enumerate(), |(task, outs)| {
            self.multiply_at(
                points.start,
                task * height..points.len().min((task + 1) * height),
                dims,
                [left, right],
                outs,
            )
        })?;
        let values =
            |(words, size): (Buffer, usize)| Values { tag: self.tag, words: Arc::new(words), len: points.len() * size };
        Ok(results.into_iter().zip(sizes).map(values).collect())
    }

    /// Joins the bands at some points of a share that starts at `first`, multiplies them, and deals the rows out again.
    fn multiply_at(
        &self,
        first: usize,
        places: Range<usize>,
        dims: Dims,
        [left, right]: [&[Band]; 2],
        mut outs: Vec<&mut [u8]>,
    ) -> Result<()> {
        let Evaluator { slots, scheme, transforms, .. } = &self.evaluator;
        let (left_stride, right_stride) =
            (slots.stride(dims.rows * dims.terms.max(dims.cols)), slots.stride(dims.terms * dims.cols));
        let (mut a, mut b) = (zeroed([left_stride])?, zeroed([right_stride])?);
        let mut work = scratch([transforms[0].multiply_len(dims, left_stride)])?;
        for place in places {
            self.engine.check()?;
            self.join(left, dims.terms, place, &mut a);
            self.join(right, dims.cols, place, &mut b);
            let job = Pointwise { dims, left: &mut a, left_stride, right: &b, right_stride, far: false };
            let (prime, row) = ((first + place) / scheme.rows, (first + place) % scheme.rows);
            transforms[prime].multiply(job, row, Preparation::None, &mut work);
            let mut product: &[u8] = cast_slice(&a);
            for (out, band) in outs.iter_mut().zip(left) {
                let size = self.bytes(band.rows * dims.cols);
                out.split_off_mut(..size)
                    .zip(product.split_off(..size))
                    .into_iter()
                    .for_each(|(out, own)| out.copy_from_slice(own));
            }
        }
        Ok(())
    }

    /// Writes the values of bands of this width at one point, one after the other, and zeros up to the end of the next slot.
    fn join(&self, bands: &[Band], width: usize, place: usize, out: &mut [u64]) {
        let (out, mut end): (&mut [u8], _) = (cast_slice_mut(out), 0);
        for Band { rows, values } in bands {
            let size = self.bytes(rows * width);
            out[end..end + size].copy_from_slice(&values.bytes()[place * size..][..size]);
            end += size;
        }
        out[end..end + 8 * self.evaluator.slots.words].fill(0);
    }

    /// A band of the product with so many rows, from all shares of its values.
    pub fn interpolate(&self, rows: usize, shares: &[&Values]) -> Result<PolyMatrix> {
        let (evaluator, cols, field) = (&self.evaluator, self.evaluator.problem.dims.cols, self.engine.field());
        if shares.len() != self.shares {
            return Err(malformed());
        }
        let mut grid = evaluator.grid(evaluator.scheme.primes, rows * cols)?;
        let stride = grid.layout().stride;
        for (share, values) in shares.iter().enumerate() {
            self.ensure_size(values, share, rows * cols)?;
            let points = self.points(share);
            let own = &mut grid.whole().words[points.start * stride..points.end * stride];
            self.engine.for_each(own.chunks_mut(stride).enumerate(), |(place, out)| {
                self.join(&[Band { rows, values }], cols, place, out);
                Ok(())
            })?;
        }
        let mut output = Interpolated::new(field, evaluator, Tiling::whole(rows, cols))?;
        inverse::interpolate(self.engine, evaluator, &grid, output.whole())?;
        drop(grid);
        output.into_matrix(field)
    }
}
