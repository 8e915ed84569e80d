//! Inner products of entries that are *runs* of vectors, with a problem of its own in each lane.
//!
//! Nothing is kept in registers between two inner products, and one call serves all vectors of a run. That is the faster way
//! for matrices too small to fill the tiles of `panel`, and it lets an elimination pack its operands one term at a time.

use std::ops::Range;

use bytemuck::{cast_slice, cast_slice_mut};

use super::dot::{Dot, MAX_GROUP, MAX_PASSES, Value};
use super::panel::{Geometry, times};
use crate::Side;
use crate::ring::Ring;
use crate::simd::Simd;

/// Where the entries of a matrix of runs start, in vectors.
#[derive(Clone, Copy)]
pub struct Steps {
    /// From a line to the next. A line is a row of a left operand or of a result, or a column of a right operand.
    pub line: usize,
    /// From an entry of a line to the next.
    pub entry: usize,
}

/// Packed lines. For each vector of the runs, a line has the passes of one step after another.
#[derive(Clone, Copy)]
pub struct LineFormat {
    /// In a run.
    pub vectors: usize,
    /// The room for steps.
    steps: usize,
    /// Of one line.
    pub words: usize,
}

impl LineFormat {
    /// With room for this many terms.
    #[inline]
    pub fn new(geometry: &Geometry, vectors: usize, terms: usize) -> Self {
        let steps = geometry.steps(terms);
        Self { vectors, steps, words: times(times(vectors, steps), geometry.passes * geometry.operand_words) }
    }
}

/// Some terms of some lines of an operand.
pub struct Lines<'a> {
    /// Loose values, from the first term of the first line on.
    pub values: &'a [u64],
    pub steps: Steps,
    pub count: usize,
    pub terms: Range<usize>,
}

/// The inner products of each left line with each right line.
pub struct InnerProducts<'a> {
    pub format: LineFormat,
    /// Whole packed lines.
    pub left: &'a [u64],
    pub right: &'a [u64],
    /// The lines on the left and on the right.
    pub counts: [usize; 2],
    pub terms: usize,
    /// It gets the products divided by the radix, as tight values.
    pub out: &'a mut [u64],
    pub out_steps: Steps,
    /// Whether they are added to the tight values that are there.
    pub adds: bool,
}

/// Packs terms for one side. Earlier terms of their step are packed again, and later ones become zero.
pub fn pack<D: Dot>(d: &D, side: Side, lines: Lines, format: LineFormat, out: &mut [u64]) {
    let (values, out) = (cast_slice::<u64, Value<D>>(lines.values), cast_slice_mut::<u64, D::Operand>(out));
    let (end, run) = (lines.terms.end, format.steps * D::PASSES);
    vectorized!(d.ring().simd(), {
        let d = *d;
        for line in 0..lines.count {
            for step in lines.terms.start / D::GROUP..end.div_ceil(D::GROUP) {
                let (first, count) = (step * D::GROUP, D::GROUP.min(end - step * D::GROUP));
                let values = &values[line * lines.steps.line + first * lines.steps.entry..];
                let out = &mut out[line * format.vectors * run + step * D::PASSES..];
                for vector in 0..format.vectors {
                    let mut group = [d.ring().simd().zero(); MAX_GROUP];
                    for i in 0..D::GROUP {
                        if i == 0 || i < count {
                            group[i] = values[i * lines.steps.entry + vector];
                        }
                    }
                    let out = &mut out[vector * run..][..D::PASSES];
                    for pass in 0..D::PASSES {
                        out[pass] = if side == Side::Left { d.left(group, pass) } else { d.right(group, pass) };
                    }
                }
            }
        }
    })
}

pub fn inner_products<D: Dot>(d: &D, job: InnerProducts) {
    let (left, right) = (cast_slice::<u64, D::Operand>(job.left), cast_slice::<u64, D::Operand>(job.right));
    let (out, vectors) = (cast_slice_mut::<u64, Value<D>>(job.out), job.format.vectors);
    let (steps, run) = (job.terms.div_ceil(D::GROUP), job.format.steps * D::PASSES);
    let (line, part) = (times(vectors, run), d.capacity().min(steps));
    assert!(steps > 0 && steps <= job.format.steps);
    vectorized!(d.ring().simd(), {
        let (d, mut done) = (*d, 0);
        // A sum that is full is finished, and the next part is added to it.
        while done < steps {
            let (count, adds) = (part.min(steps - done), job.adds || done > 0);
            for i in 0..job.counts[0] {
                for j in 0..job.counts[1] {
                    let (mut a, mut b) = (left[i * line..][..line].as_ptr(), right[j * line..][..line].as_ptr());
                    for slot in &mut out[i * job.out_steps.line + j * job.out_steps.entry..][..vectors] {
                        let mut sums = [d.empty(); MAX_PASSES];
                        for step in done..done + count {
                            for pass in 0..D::PASSES {
                                // SAFETY: both point to one of the runs of a line, which has this step.
                                let (x, y) =
                                    unsafe { (*a.add(step * D::PASSES + pass), *b.add(step * D::PASSES + pass)) };
                                sums[pass] = d.mac::<false>(sums[pass], x, y);
                            }
                        }
                        d.join(&mut sums[..D::PASSES]);
                        let sum = d.finish(&sums[..D::PASSES], count);
                        *slot = if adds { d.ring().add_tight(*slot, sum) } else { sum };
                        (a, b) = (a.wrapping_add(run), b.wrapping_add(run));
                    }
                }
            }
            done += count;
        }
    })
}
