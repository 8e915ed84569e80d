//! Aligned buffers of words, whose allocation can fail.

use std::ops::{Deref, DerefMut};

use super::pool::{Allocation, OutOfMemory};

/// A slice of words that starts on a cache line.
pub struct Buffer {
    block: Allocation,
    len: usize,
}

impl Default for Buffer {
    fn default() -> Self {
        Self { block: Allocation::EMPTY, len: 0 }
    }
}

impl Buffer {
    /// `len` words of unspecified value.
    pub fn scratch(len: usize) -> Result<Self, OutOfMemory> {
        Ok(Self::obtain(len)?.0)
    }

    /// `len` zeros.
    pub fn zeroed(len: usize) -> Result<Self, OutOfMemory> {
        let (mut buffer, reused) = Self::obtain(len)?;
        if reused {
            buffer.fill(0);
        }
        Ok(buffer)
    }

    fn obtain(len: usize) -> Result<(Self, bool), OutOfMemory> {
        if len == 0 {
            return Ok((Self::default(), false));
        }
        let bytes = len.saturating_mul(8);
        Ok(match Allocation::pooled(bytes) {
            Some(block) => (Self { block, len }, true),
            None => (Self { block: Allocation::fresh(bytes)?, len }, false),
        })
    }
}

impl Deref for Buffer {
    type Target = [u64];

    #[inline(always)]
    fn deref(&self) -> &[u64] {
        // SAFETY: the block has at least `len` initialized words.
        unsafe { std::slice::from_raw_parts(self.block.start.as_ptr(), self.len) }
    }
}

impl DerefMut for Buffer {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [u64] {
        // SAFETY: as in `deref`, and the buffer is the only owner of its block.
        unsafe { std::slice::from_raw_parts_mut(self.block.start.as_ptr(), self.len) }
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        std::mem::replace(&mut self.block, Allocation::EMPTY).wait_for_reuse();
    }
}
