//! Constant matrices in the caller's words.

use std::ops::Range;

use polmat::front::regions::Region;
use polmat::kernels::{MatMut, MatRef};

use crate::status::{OVERLAP, Result, array, array_mut, invalid};

/// A constant matrix that is read, with entry (i, j) at words[i·stride + j]. The stride is at least `cols`.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct View {
    /// They may be NULL if there are no entries.
    pub words: *const u64,
    /// The number of rows.
    pub rows: usize,
    /// The number of columns.
    pub cols: usize,
    /// The words from one row to the next.
    pub stride: usize,
}

/// A matrix in the caller's words that is written. It may share no entry with an operand, but may lie between its rows.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct ViewMut {
    /// They may be NULL if there are no entries.
    pub words: *mut u64,
    /// The number of rows.
    pub rows: usize,
    /// The number of columns.
    pub cols: usize,
    /// The words from one row to the next.
    pub stride: usize,
}

impl View {
    /// The addresses from the first entry to the last, if the sizes make sense.
    fn extent(self) -> Result<Range<usize>> {
        let Self { words, rows, cols, stride } = self;
        if rows == 0 || cols == 0 {
            return Ok(0..0);
        }
        let bytes = (rows - 1).saturating_mul(stride).saturating_add(cols).saturating_mul(8);
        match words.addr().checked_add(bytes) {
            Some(end) if stride >= cols && bytes <= isize::MAX as usize && !words.is_null() && words.is_aligned() => {
                Ok(words.addr()..end)
            }
            _ => invalid(format!("a {rows}×{cols} view with the stride {stride} is NULL, misaligned or impossible")),
        }
    }

    fn row(self, i: usize) -> *const u64 {
        self.words.wrapping_add(i.wrapping_mul(self.stride))
    }

    /// Its bytes, if the sizes make sense.
    fn region(self) -> Result<Region> {
        let rows = if self.extent()?.is_empty() { 0 } else { self.rows };
        let [width, stride] = [self.cols, self.stride].map(|words| words.wrapping_mul(8));
        Ok(Region { start: self.words.addr(), rows, width, stride })
    }

    /// Each row must be valid, and nothing may write to it meanwhile.
    pub unsafe fn read<'a>(self) -> Result<MatRef<'a>> {
        self.extent()?;
        // SAFETY: the caller vouches for the rows. With the extent checked, none is refused.
        let row = |i| unsafe { array(self.row(i), self.cols) }.unwrap_or_default();
        Ok(MatRef::from_rows((0..self.rows).map(row), self.cols)?)
    }
}

impl ViewMut {
    /// Each row must be valid, and nothing may use it meanwhile but these operands, which are checked to be apart.
    pub unsafe fn write<'a>(self, operands: &[View]) -> Result<MatMut<'a>> {
        let view = View { words: self.words, rows: self.rows, cols: self.cols, stride: self.stride };
        let region = view.region()?;
        for operand in operands {
            if region.overlaps(operand.region()?) {
                return invalid(OVERLAP);
            }
        }
        // SAFETY: the caller vouches for the rows, and the stride keeps them apart from each other.
        let row = |i| unsafe { array_mut(view.row(i).cast_mut(), self.cols) }.unwrap_or_default();
        Ok(MatMut::from_rows((0..self.rows).map(row), self.cols)?)
    }
}
