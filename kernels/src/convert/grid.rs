//! Moving vectors between transforms and pointwise products.
//!
//! A *grid* has a row for each point, which holds the whole matrix at that point. A transform works
//! on some columns of all rows, and a pointwise product on whole rows. Columns of a grid that outgrows
//! the cache are *streamed* past it.

use std::marker::PhantomData;

use bytemuck::cast_slice;

use super::strip::copy;
use crate::Prefetcher;
use crate::simd::Simd;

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

/// Some columns of a grid. Tasks that own different columns can write at the same time.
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
pub struct Writer<'a> {
    columns: Columns<'a>,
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

    /// Lets `fill` write them, past the cache if `stream` is set.
    pub fn fill<T>(self, stream: bool, fill: impl FnOnce(&mut Writer<'_>) -> T) -> T {
        let _fence = Fence(stream);
        fill(&mut Writer { columns: self, stream })
    }
}

/// Where a block lies in a grid.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    /// Its first row.
    pub row: usize,
    /// Its first word in each row.
    pub column: usize,
    /// Its words in each row, which are whole vectors.
    pub width: usize,
}

impl Place {
    /// Lists the lines of this many rows of a grid.
    pub fn announce(self, grid: &[u64], stride: usize, rows: usize, prefetcher: &mut Prefetcher) {
        prefetcher.push_rows(grid.as_ptr().wrapping_add(self.row * stride + self.column), rows, stride, self.width);
    }
}

impl Writer<'_> {
    /// Lists the lines that this many rows will be written to, unless they are streamed.
    pub fn announce(&self, place: Place, rows: usize, prefetcher: &mut Prefetcher) {
        let Columns { start, stride, .. } = self.columns;
        if !self.stream {
            prefetcher.push_rows(start.wrapping_add(place.row * stride + place.column), rows, stride, place.width);
        }
    }
}

pub(crate) fn write<S: Simd>(s: S, to: &mut Writer, place: Place, values: &[u64]) {
    let (Columns { start, rows, stride, width, .. }, stream) = (&to.columns, to.stream);
    let (start, stride, count) = (*start, *stride, values.len() / place.width);
    assert!(place.row <= *rows && count <= rows - place.row);
    assert!(place.column <= *width && place.width <= width - place.column);
    assert!(start.cast::<S::V>().is_aligned() && (stride | place.column | place.width).is_multiple_of(S::WORDS));
    vectorized!(s, {
        let (values, vectors) = (cast_slice::<u64, S::V>(values), place.width / S::WORDS);
        for row in 0..count {
            // SAFETY: the assertions keep the slots aligned and within these columns, which stay out of
            // reach until `fill` has fenced.
            unsafe {
                let slots = start.add((place.row + row) * stride + place.column).cast::<S::V>();
                for (index, x) in values[row * vectors..][..vectors].iter().enumerate() {
                    if stream { s.stream(&mut *slots.add(index), *x) } else { slots.add(index).write_volatile(*x) }
                }
            }
        }
    })
}

/// Fills consecutive rows of `values` from their place in a grid.
pub(crate) fn read<S: Simd>(s: S, grid: &[u64], stride: usize, place: Place, values: &mut [u64]) {
    vectorized!(s, {
        let (mut rest, mut start) = (values, place.row * stride + place.column);
        while let Some((row, later)) = rest.split_at_mut_checked(place.width) {
            copy(s, &grid[start..], row);
            (rest, start) = (later, start + stride);
        }
    })
}
