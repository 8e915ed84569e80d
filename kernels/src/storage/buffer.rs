//! Aligned buffers of words, whose allocation can fail.

use std::mem::MaybeUninit;
use std::ops::{Deref, DerefMut};

use super::limit::OutOfMemory;
use super::pool::{Allocation, Content};

/// A slice of words that starts on a cache line.
pub struct Buffer {
    block: Allocation,
    len: usize,
}

/// A part of a new block that is still to be cleared.
pub struct Uncleared<'a>(&'a mut [MaybeUninit<u64>]);

impl Uncleared<'_> {
    /// Clears it, if that has not been done.
    pub fn clear(&mut self) {
        std::mem::take(&mut self.0).fill(MaybeUninit::new(0));
    }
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

    /// `len` zeros in a new block, which `share` can have several threads clear. It is given parts of `part_len` words, and those
    /// that it does not clear are cleared afterwards.
    pub fn cleared_in_parts(
        len: usize,
        part_len: usize,
        share: impl FnOnce(&mut [Uncleared]),
    ) -> Result<Self, OutOfMemory> {
        let block = Allocation::fresh(len.max(1).saturating_mul(8), Content::Uninitialized)?;
        // SAFETY: the block has this many aligned words, which nothing else refers to, and which need not be initialized.
        let words = unsafe { std::slice::from_raw_parts_mut(block.start.as_ptr().cast(), block.bytes / 8) };
        let mut parts: Vec<Uncleared> = words.chunks_mut(part_len).map(Uncleared).collect();
        share(&mut parts);
        parts.iter_mut().for_each(Uncleared::clear);
        Ok(Self { block, len })
    }

    /// A buffer that no shelf has.
    #[inline(never)]
    fn obtain(len: usize, zeroed: bool) -> Result<Self, OutOfMemory> {
        if len == 0 {
            return Ok(Self::default());
        }
        let bytes = len.saturating_mul(8);
        let Some(block) = Allocation::pooled(bytes) else {
            return Ok(Self { block: Allocation::fresh(bytes, Content::Zeros)?, len });
        };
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

#[test]
fn a_block_is_all_zeros_whichever_parts_others_have_cleared() {
    for len in [0, 1, 999, 70_001] {
        drop(std::hint::black_box(vec![u64::MAX; 2 * len]));
        let buffer = Buffer::cleared_in_parts(len, 100, |parts| parts.iter_mut().step_by(3).for_each(Uncleared::clear));
        assert_eq!(*buffer.unwrap(), vec![0; len]);
    }
}
