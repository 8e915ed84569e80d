//! Constant matrices in the caller's words.

use std::ops::Range;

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

/// The same for a matrix that is written. It may share no entry with an operand, but may lie between its rows.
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

    /// Fails if two views share an entry.
    fn ensure_apart(self, other: Self) -> Result<()> {
        let (first, second) = (self.extent()?, other.extent()?);
        let (mut i, mut j) = (0, 0);
        // The rows of each come in order, so one walk along both meets any two that overlap.
        while first.start < second.end && second.start < first.end && i < self.rows && j < other.rows {
            let (own, others) = (self.row(i).addr(), other.row(j).addr());
            if own + 8 * self.cols <= others {
                i += 1;
            } else if others + 8 * other.cols <= own {
                j += 1;
            } else {
                return invalid(OVERLAP);
            }
        }
        Ok(())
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
        view.extent()?;
        operands.iter().try_for_each(|&operand| view.ensure_apart(operand))?;
        // SAFETY: the caller vouches for the rows, and the stride keeps them apart from each other.
        let row = |i| unsafe { array_mut(view.row(i).cast_mut(), self.cols) }.unwrap_or_default();
        Ok(MatMut::from_rows((0..self.rows).map(row), self.cols)?)
    }
}
