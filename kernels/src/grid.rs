//! Moving vectors between transforms and pointwise products.
//!
//! A transform works on one strip at all points, and a pointwise product on all strips at one point.
//! Each reads consecutive memory and scatters its results for the other, because scattered stores
//! are cheap where scattered loads are not. Results that outgrow the cache are *streamed* past it.

use std::marker::PhantomData;

use crate::panel::Side;
use crate::ring::{Dot, Operand, Ring, Vector};
use crate::simd::{MAX_WORDS, Simd};
use crate::strip;

const MAX_LANES: usize = 2 * MAX_WORDS;

/// Orders streamed stores before whatever follows, also on unwinding.
pub(crate) struct Fence(pub bool);

impl Drop for Fence {
    fn drop(&mut self) {
        if self.0 {
            #[cfg(target_arch = "x86_64")]
            // SAFETY: SSE is part of x86-64.
            unsafe {
                std::arch::x86_64::_mm_sfence()
            };
        }
    }
}

/// Some columns of the operands on one side of a product, which have a row for each point. Tasks
/// that own different columns can write at the same time.
pub struct Columns<'a> {
    /// Valid for `width` words at each of `rows` offsets, `stride` apart, and borrowed for `'a`.
    start: *mut u64,
    rows: usize,
    stride: usize,
    width: usize,
    borrow: PhantomData<&'a mut [u64]>,
}

// SAFETY: it is a unique borrow of plain integers.
unsafe impl Send for Columns<'_> {}

/// [`Columns`] while they are being written.
pub struct Operands<'a> {
    columns: Columns<'a>,
    side: Side,
    stream: bool,
}

impl<'a> Columns<'a> {
    /// Cuts the first `used` words of each row of a grid into parts of `width` words.
    pub fn split(grid: &'a mut [u64], stride: usize, used: usize, width: usize) -> impl ExactSizeIterator<Item = Self> {
        assert!(used <= stride && stride > 0);
        let (base, rows) = (grid.as_mut_ptr(), grid.len() / stride);
        let part = move |first| Self {
            start: base.wrapping_add(first),
            rows,
            stride,
            width: width.min(used - first),
            borrow: PhantomData,
        };
        (0..used).step_by(width).map(part)
    }

    /// Lets `fill` write operands of one side.
    pub fn fill<T>(self, side: Side, stream: bool, fill: impl FnOnce(&mut Operands<'_>) -> T) -> T {
        let _fence = Fence(stream);
        fill(&mut Operands { columns: self, side, stream })
    }
}

impl Operands<'_> {
    pub(crate) fn side(&self) -> Side {
        self.side
    }

    /// Writes loose values to consecutive rows and columns, from the given ones on.
    #[inline(always)]
    fn put<D: Dot, const DOWN: bool>(&mut self, d: D, row: usize, column: usize, values: &[Operand<D>]) {
        let (s, words, side, stream) = (d.ring().simd(), <D::R as Ring>::S::WORDS, self.side, self.stream);
        let Columns { start, rows, stride, width, .. } = self.columns;
        let (down, across) = if DOWN { (values.len(), 1) } else { (1, values.len()) };
        assert!(row < rows && down <= rows - row && column < width / words && across <= width / words - column);
        assert!(start.cast::<Operand<D>>().is_aligned() && stride.is_multiple_of(words));
        for (index, x) in values.iter().enumerate() {
            let offset = row * stride + column * words + index * if DOWN { stride } else { words };
            let operand = if side == Side::Left { d.left(*x) } else { d.right(*x) };
            // SAFETY: the assertions keep the slot aligned and within these columns, which stay out of
            // reach until `fill` has fenced.
            unsafe { s.put(&mut *start.add(offset).cast(), operand, stream) };
        }
    }

    /// Writes the loose values of one strip. With `turn`, its lanes are entries but those of the
    /// operands are points, so it fills a column for each entry.
    #[inline(always)]
    pub(crate) fn write<D: Dot>(&mut self, d: D, strip: usize, values: &[Operand<D>], turn: bool) {
        if !turn {
            return self.put::<D, true>(d, 0, strip, values);
        }
        let (r, lanes) = (d.ring(), D::R::LANES);
        for (row, points) in values.chunks(lanes).enumerate() {
            let mut block = [r.simd().zero(); MAX_LANES];
            for i in 0..lanes {
                block[i] = points.get(i).copied().unwrap_or(block[i]);
            }
            self.put::<D, false>(d, row, strip * lanes, &turned(r, block)[..lanes]);
        }
    }
}

/// The values of a product. They come in parts, one from each task.
#[derive(Clone, Copy)]
pub struct Values<'a> {
    /// From the first value of the strip on.
    pub words: &'a [u64],
    /// The rows of the operands that a part covers.
    pub rows: usize,
    /// Words from one column to the next, and from one part to the next.
    pub strides: [usize; 2],
}

impl Values<'_> {
    /// Reads one strip; with `turn`, from a column for each of its entries.
    #[inline(always)]
    pub(crate) fn read<R: Ring>(self, r: R, values: &mut [Vector<R>], turn: bool) {
        let words = R::S::WORDS;
        for (index, part) in values.chunks_mut(if turn { self.rows * R::LANES } else { self.rows }).enumerate() {
            let source = &self.words[index * self.strides[1]..];
            if !turn {
                part.copy_from_slice(bytemuck::cast_slice(&source[..part.len() * words]));
                continue;
            }
            for (row, points) in part.chunks_mut(R::LANES).enumerate() {
                let mut block = [r.simd().zero(); MAX_LANES];
                for i in 0..R::LANES {
                    block[i] = r.simd().load(&source[i * self.strides[0] + row * words..][..words]);
                }
                block = turned(r, block);
                for i in 0..R::LANES {
                    if let Some(point) = points.get_mut(i) {
                        *point = block[i];
                    }
                }
            }
        }
    }
}

#[inline(always)]
fn turned<R: Ring>(r: R, block: [Vector<R>; MAX_LANES]) -> [Vector<R>; MAX_LANES] {
    strip::transpose(r.simd(), R::NARROW, block)
}

/// Pointwise products at consecutive points. All slices start on a vector's boundary.
pub struct Pointwise<'a> {
    /// What the lanes hold.
    pub layout: crate::Layout,
    /// The rows, the terms (at least one) and the vectors of columns.
    pub dims: [usize; 3],
    /// The number of points.
    pub points: usize,
    /// For each operand its panels, of one vector for each term, and the words between points.
    pub operands: [(&'a [u64], usize); 2],
    /// Where the first strip's values go; strips are in row-major order.
    pub out: &'a mut [u64],
    /// Words between strips.
    pub stride: usize,
    /// Whether to write past the cache.
    pub stream: bool,
}
