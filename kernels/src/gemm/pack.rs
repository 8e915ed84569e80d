//! Packing the operands of a product into panels.

use bytemuck::{Pod, cast, cast_slice, cast_slice_mut};

use super::dot::{Dot, MAX_GROUP, Value};
use super::panel::{PanelFormat, Spacing, times};
use crate::ring::{Ring, Vector};
use crate::simd::Simd;

/// A factor of a product, in any of the layouts that can be packed.
#[derive(Clone, Copy)]
pub enum Operand<'a> {
    /// Rows of words below p. A short row ends in zeros.
    Words(&'a [&'a [u64]]),
    Lanes(InLanes<'a>),
    Spaced(Spaced<&'a [u64]>),
    /// A right operand that is packed already, by [`Blocking::pack_whole_right`](super::driver::Blocking::pack_whole_right).
    Panels(&'a [u64]),
}

/// A matrix of loose values in the lanes of a ring.
#[derive(Clone, Copy)]
pub enum InLanes<'a> {
    /// Row-major, with `stride` lanes in a row. A vector at the end of a row runs on into the next one, so the slice
    /// must reach that far beyond the last.
    Flat { words: &'a [u64], stride: usize },
    /// Rows of whole vectors. Only a right operand has this layout.
    Rows(&'a [&'a [u64]]),
}

/// One vector of each run in a row-major matrix of runs. Each lane has a product of its own.
#[derive(Clone, Copy)]
pub struct Spaced<T> {
    pub vectors: T,
    /// The vectors between neighbours in a row.
    pub step: usize,
    /// The vectors between rows.
    pub stride: usize,
}

/// Where a block starts in its matrix.
#[derive(Clone, Copy)]
pub struct Origin {
    pub row: usize,
    pub lane: usize,
}

/// A matrix that can be read a vector at a time, as loose values.
pub trait Source<R: Ring>: Copy {
    type Line: Copy;
    /// Some vectors of a row, from a lane on.
    fn line(self, row: usize, first: usize, vectors: usize) -> Self::Line;
    fn vector(r: R, line: Self::Line, index: usize) -> Vector<R>;
}

impl<'a, R: Ring> Source<R> for &[&'a [u64]] {
    type Line = &'a [u64];

    #[inline(always)]
    fn line(self, row: usize, first: usize, _: usize) -> &'a [u64] {
        self[row].get(first..).unwrap_or(&[])
    }

    #[inline(always)]
    fn vector(r: R, line: &[u64], index: usize) -> Vector<R> {
        r.load_nth(line, index)
    }
}

/// [`InLanes::Flat`], with its stride. Each layout has a type of its own, as a branch for each row shows in small products.
#[derive(Clone, Copy)]
pub struct Flat<'a>(pub &'a [u64], pub usize);

/// [`InLanes::Rows`].
#[derive(Clone, Copy)]
pub struct VectorRows<'a>(pub &'a [&'a [u64]]);

impl<'a, R: Ring> Source<R> for VectorRows<'a> {
    type Line = &'a [Vector<R>];

    #[inline(always)]
    fn line(self, row: usize, first: usize, vectors: usize) -> Self::Line {
        &cast_slice(self.0[row])[first / R::LANES..][..vectors]
    }

    #[inline(always)]
    fn vector(_: R, line: Self::Line, index: usize) -> Vector<R> {
        line[index]
    }
}

impl<'a, R: Ring> Source<R> for Flat<'a> {
    type Line = &'a [R::Lane];

    #[inline(always)]
    fn line(self, row: usize, first: usize, vectors: usize) -> Self::Line {
        &cast_slice(self.0)[row * self.1 + first..][..times(vectors, R::LANES)]
    }

    #[inline(always)]
    fn vector(_: R, line: Self::Line, index: usize) -> Vector<R> {
        assert!(index < line.len() / R::LANES);
        // SAFETY: the line has that many whole vectors, and any bits are a vector.
        unsafe { line.as_ptr().cast::<Vector<R>>().add(index).read_unaligned() }
    }
}

impl<'a, R: Ring> Source<R> for Spaced<&'a [u64]> {
    type Line = (&'a [Vector<R>], usize);

    #[inline(always)]
    fn line(self, row: usize, first: usize, _: usize) -> Self::Line {
        (&cast_slice(self.vectors)[row * self.stride + first / R::LANES * self.step..], self.step)
    }

    #[inline(always)]
    fn vector(_: R, (line, step): Self::Line, index: usize) -> Vector<R> {
        line[index * step]
    }
}

/// Panels while they are written.
struct Panels<'a> {
    words: &'a mut [u64],
    spacing: Spacing,
}

impl<'a> Panels<'a> {
    /// The first `count` panels of a slice.
    #[inline(always)]
    fn new(words: &'a mut [u64], count: usize, spacing: Spacing) -> Self {
        Self { words: &mut words[..times(count, spacing.panel)], spacing }
    }

    /// # Safety
    /// The panel is one of those counted, and the spacing is for at least this pass and this index of such items.
    #[inline(always)]
    unsafe fn put<T: Pod>(&mut self, panel: usize, pass: usize, index: usize, item: T) {
        let start = panel * self.spacing.panel + pass * self.spacing.pass;
        // SAFETY: the caller keeps the item within the slice.
        unsafe { self.words.as_mut_ptr().add(start).cast::<T>().add(index).write_unaligned(item) }
    }

    /// The only pass of a panel, and the place of Winograd's correction.
    #[inline(always)]
    fn parts<V: Pod>(&mut self, panel: usize) -> (&[u64], &mut V) {
        let (pass, rest) = self.words[panel * self.spacing.panel..].split_at_mut(self.spacing.pass);
        (pass, &mut cast_slice_mut(&mut rest[..size_of::<V>() / 8])[0])
    }
}

/// Packs rows of a left operand, times `scale` if that is not 1. Lanes beyond the terms may hold
/// anything, as they meet zeros on the right or nothing at all.
pub fn left<D: Dot, T: Source<D::R>, const SPLAT: bool>(
    d: &D,
    matrix: T,
    origin: Origin,
    [rows, terms]: [usize; 2],
    scale: u64,
    panels: &mut [u64],
) {
    vectorized!(d.ring().simd(), {
        let (d, r, format) = (*d, d.ring(), PanelFormat::new::<D, SPLAT>(terms));
        let factor = r.factor(r.constant(scale));
        let mut panels = Panels::new(panels, rows, format.left);
        for row in 0..rows {
            let line =
                matrix.line(origin.row + row, origin.lane, if SPLAT { terms.div_ceil(D::R::LANES) } else { terms });
            if const { SPLAT } {
                for index in 0..terms.div_ceil(D::R::LANES) {
                    let x = T::vector(r, line, index);
                    let x = if scale == 1 { x } else { r.mul(x, factor) };
                    for pass in 0..D::PASSES {
                        // SAFETY: with `SPLAT`, the format has these units for each vector of terms.
                        unsafe { panels.put(row, pass, index, d.units(x, pass)) };
                    }
                }
            } else {
                for step in 0..format.steps {
                    let mut group = [r.simd().zero(); MAX_GROUP];
                    for (i, term) in (step * D::GROUP..terms).take(D::GROUP).enumerate() {
                        group[i] = T::vector(r, line, term);
                    }
                    for pass in 0..D::PASSES {
                        // SAFETY: without `SPLAT`, the format has an operand for each step.
                        unsafe { panels.put(row, pass, step, d.left(group, pass)) };
                    }
                }
            }
            if const { D::WINOGRAD } && format.paired {
                let (units, correction) = panels.parts(row);
                *correction = row_correction(d, &units[..terms & !1]);
            }
        }
    })
}

/// Packs vectors of columns of a right operand.
pub fn right<D: Dot, T: Source<D::R>, const SPLAT: bool>(
    d: &D,
    matrix: T,
    origin: Origin,
    [terms, vectors]: [usize; 2],
    panels: &mut [u64],
) {
    vectorized!(d.ring().simd(), {
        let (d, r, format) = (*d, d.ring(), PanelFormat::new::<D, SPLAT>(terms));
        let mut panels = Panels::new(panels, vectors, format.right);
        for step in 0..format.steps {
            let (first, count) = (origin.row + step * D::GROUP, D::GROUP.min(terms - step * D::GROUP));
            let mut lines = [matrix.line(first, origin.lane, vectors); MAX_GROUP];
            for i in 1..D::GROUP {
                lines[i] = matrix.line(first + i.min(count - 1), origin.lane, vectors);
            }
            for index in 0..vectors {
                let mut group = [r.simd().zero(); MAX_GROUP];
                for i in 0..D::GROUP {
                    if i < count {
                        group[i] = T::vector(r, lines[i], index);
                    }
                }
                for pass in 0..D::PASSES {
                    // SAFETY: the format has an operand for each step.
                    unsafe { panels.put(index, pass, step, d.right(group, pass)) };
                }
            }
        }
        if const { D::WINOGRAD } && format.paired {
            for index in 0..vectors {
                let (operands, correction) = panels.parts(index);
                *correction = column_correction(d, cast_slice(operands));
            }
        }
    })
}

/// Winograd's correction of a row, in each lane.
#[inline(always)]
fn row_correction<D: Dot>(d: D, units: &[u64]) -> Value<D> {
    let (r, s, lanes) = (d.ring(), d.ring().simd(), D::R::LANES);
    let mut sum = d.empty();
    for part in units.chunks(2 * lanes) {
        let [even, odd] = s.unzip::<u64>(s.load(part), s.load(part.get(lanes..).unwrap_or(&[])));
        sum = d.mac::<false>(sum, cast(even), cast(odd));
    }
    let mut total = d.finish(&[sum], units.len());
    for _ in 0..lanes.ilog2() {
        let [low, high] = s.zip::<u64>(total, total);
        total = r.add_tight(low, high);
    }
    total
}

/// Winograd's corrections of a vector of columns.
#[inline(always)]
fn column_correction<D: Dot>(d: D, operands: &[D::Operand]) -> Value<D> {
    // Two sums hide the latency of the multiplier.
    let (mut even, mut odd) = (d.empty(), d.empty());
    let (quads, rest) = operands.as_chunks::<4>();
    for x in quads {
        (even, odd) = (d.mac::<false>(even, x[0], x[1]), d.mac::<false>(odd, x[2], x[3]));
    }
    if let [x, y, ..] = rest {
        even = d.mac::<false>(even, *x, *y);
    }
    d.ring().add_tight(d.finish(&[even], operands.len()), d.finish(&[odd], operands.len()))
}
