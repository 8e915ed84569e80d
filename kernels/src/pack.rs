//! Packing the operands of a product into panels.

use bytemuck::{cast, cast_slice, cast_slice_mut, pod_read_unaligned};

use crate::dot::{Dot, MAX_GROUP, Value};
use crate::panel::Format;
use crate::ring::{Ring, Vector};
use crate::simd::Simd;

/// A matrix that can be read a vector at a time, as loose values.
pub trait Source<R: Ring>: Copy {
    type Line: Copy;
    /// A row, from a lane on.
    fn line(self, row: usize, first: usize) -> Self::Line;
    fn vector(r: R, line: Self::Line, index: usize) -> Vector<R>;
}

/// Rows of words below p. A short row ends in zeros.
impl<'a, R: Ring> Source<R> for &[&'a [u64]] {
    type Line = &'a [u64];

    #[inline(always)]
    fn line(self, row: usize, first: usize) -> &'a [u64] {
        self[row].get(first..).unwrap_or(&[])
    }

    #[inline(always)]
    fn vector(r: R, line: &[u64], index: usize) -> Vector<R> {
        match line.get(index * R::LANES..(index + 1) * R::LANES) {
            Some(whole) => r.load(&whole[..R::LANES]),
            None => r.load(line.get(index * R::LANES..).unwrap_or(&[])),
        }
    }
}

/// A row-major matrix in the lanes of a ring. A vector at the end of a row runs on into the next one,
/// so the slice must reach that far beyond the last.
#[derive(Clone, Copy)]
pub struct Flat<'a> {
    pub words: &'a [u64],
    /// The lanes in a row.
    pub stride: usize,
}

impl<'a, R: Ring> Source<R> for Flat<'a> {
    type Line = &'a [R::Lane];

    #[inline(always)]
    fn line(self, row: usize, first: usize) -> Self::Line {
        &cast_slice(self.words)[row * self.stride + first..]
    }

    #[inline(always)]
    fn vector(_: R, line: Self::Line, index: usize) -> Vector<R> {
        pod_read_unaligned(cast_slice(&line[index * R::LANES..(index + 1) * R::LANES]))
    }
}

/// A block of a matrix.
#[derive(Clone, Copy)]
pub struct Block<T> {
    pub matrix: T,
    pub first_row: usize,
    pub first_lane: usize,
}

impl<T> Block<T> {
    #[inline(always)]
    fn line<R: Ring>(self, row: usize) -> T::Line
    where
        T: Source<R>,
    {
        self.matrix.line(self.first_row + row, self.first_lane)
    }
}

/// Writes `item` at an index of the items that start at a word of `panels`.
#[inline(always)]
fn put<T: bytemuck::Pod>(panels: &mut [u64], start: usize, index: usize, item: T) {
    let (first, words) = (start + index * (size_of::<T>() / 8), size_of::<T>() / 8);
    cast_slice_mut(&mut panels[first..first + words]).copy_from_slice(bytemuck::bytes_of(&item));
}

/// Packs rows of a left operand, times `scale` if that is not 1. Lanes beyond the terms may hold
/// anything, as they meet zeros on the right or nothing at all.
pub fn left<D: Dot, T: Source<D::R>, const SPLAT: bool>(
    d: &D,
    block: Block<T>,
    [rows, terms]: [usize; 2],
    scale: u64,
    panels: &mut [u64],
) {
    vectorized!(d.ring().simd(), {
        let (d, r, format) = (*d, d.ring(), Format::new::<D, SPLAT>(terms));
        let factor = r.factor(r.constant(scale));
        for (row, panel) in panels.chunks_exact_mut(format.left.panel).take(rows).enumerate() {
            let line = block.line(row);
            if const { SPLAT } {
                for index in 0..terms.div_ceil(D::R::LANES) {
                    let x = T::vector(r, line, index);
                    let x = if scale == 1 { x } else { r.mul(x, factor) };
                    for pass in 0..D::PASSES {
                        put(panel, pass * format.left.pass, index, d.units(x, pass));
                    }
                }
            } else {
                for step in 0..format.steps {
                    let mut group = [r.simd().zero(); MAX_GROUP];
                    for (i, term) in (step * D::GROUP..terms).take(D::GROUP).enumerate() {
                        group[i] = T::vector(r, line, term);
                    }
                    for pass in 0..D::PASSES {
                        put(panel, pass * format.left.pass, step, d.left(group, pass));
                    }
                }
            }
            if const { D::WINOGRAD } && format.paired {
                put(panel, format.left.pass, 0, row_correction(d, &panel[..terms & !1]));
            }
        }
    })
}

/// Packs vectors of columns of a right operand.
pub fn right<D: Dot, T: Source<D::R>, const SPLAT: bool>(
    d: &D,
    block: Block<T>,
    [terms, vectors]: [usize; 2],
    panels: &mut [u64],
) {
    vectorized!(d.ring().simd(), {
        let (d, r, format) = (*d, d.ring(), Format::new::<D, SPLAT>(terms));
        for step in 0..format.steps {
            let count = D::GROUP.min(terms - step * D::GROUP);
            let mut lines = [block.line(step * D::GROUP); MAX_GROUP];
            for i in 1..D::GROUP {
                lines[i] = block.line(step * D::GROUP + i.min(count - 1));
            }
            for index in 0..vectors {
                let mut group = [r.simd().zero(); MAX_GROUP];
                for i in 0..D::GROUP {
                    if i < count {
                        group[i] = T::vector(r, lines[i], index);
                    }
                }
                for pass in 0..D::PASSES {
                    put(panels, index * format.right.panel + pass * format.right.pass, step, d.right(group, pass));
                }
            }
        }
        if const { D::WINOGRAD } && format.paired {
            for panel in panels.chunks_exact_mut(format.right.panel).take(vectors) {
                put(panel, format.right.pass, 0, column_correction(d, cast_slice(&panel[..format.right.pass])));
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
