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
    #[inline]
    pub fn scratch(len: usize) -> Result<Self, OutOfMemory> {
        match Allocation::shelved(len) {
            Some(block) => Ok(Self { block, len }),
            None => Self::obtain(len, false),
        }
    }

    /// `len` zeros.
    #[inline]
    pub fn zeroed(len: usize) -> Result<Self, OutOfMemory> {
        let Some(block) = Allocation::shelved(len) else { return Self::obtain(len, true) };
        let mut buffer = Self { block, len };
        buffer.fill(0);
        Ok(buffer)
    }

    /// `len` words of unspecified value, if a large block that has been used before is waiting.
    pub fn reused(len: usize) -> Option<Self> {
        Allocation::pooled(len.saturating_mul(8)).map(|block| Self { block, len })
    }

    /// A buffer that no shelf has.
    #[inline(never)]
    fn obtain(len: usize, zeroed: bool) -> Result<Self, OutOfMemory> {
        if len == 0 {
            return Ok(Self::default());
        }
        let bytes = len.saturating_mul(8);
        let Some(block) = Allocation::pooled(bytes) else { return Ok(Self { block: Allocation::fresh(bytes)?, len }) };
        let mut buffer = Self { block, len };
        if zeroed {
            buffer.fill(0);
        }
        Ok(buffer)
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
