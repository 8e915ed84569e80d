//! Fetching memory while the arithmetic runs.
//!
//! A phase of a product alternates between moving a block and computing on it, and the CPU does not look
//! far enough ahead to overlap the two. So the caller lists the cache lines of the next block, and the inner
//! loops ask for a few of them at a time.

use std::cell::Cell;

use super::Simd;
use crate::List;

const LINE: usize = 64;
/// The most lines of one block: a part of the second-level cache.
const MAX_LINES: usize = 4096;

/// A list of cache lines that will be needed soon. It only gives hints, so they need not stay valid.
#[derive(Default)]
pub struct Prefetcher {
    /// Whether lines are listed at all. For data that is near, that would only cost time.
    enabled: bool,
    lines: List<usize>,
    fetched: Cell<usize>,
}

impl Prefetcher {
    /// An empty list, which stays so unless it is `enabled`.
    pub fn new(enabled: bool) -> Self {
        Self { enabled, ..Self::default() }
    }

    /// Forgets all lines.
    pub fn clear(&mut self) {
        self.lines.clear();
        self.fetched.set(0);
    }

    /// Adds the lines of a slice, but for the last one listed.
    #[inline]
    pub fn push<T>(&mut self, words: &[T]) {
        if self.enabled && !words.is_empty() {
            let (start, end) = (words.as_ptr().addr() / LINE, (words.as_ptr_range().end.addr() - 1) / LINE + 1);
            let start = start + usize::from(self.lines.last() == Some(&(start * LINE)));
            self.lines.extend((start..end.min(start + MAX_LINES)).map(|line| line * LINE));
        }
    }

    /// Adds the first `width` words of the row after this one, but no more than the cache can keep.
    pub(crate) fn push_next(&mut self, row: &[u64], stride: usize, width: usize) {
        self.push_rows(row.as_ptr().wrapping_add(stride), width.div_ceil(8).min(MAX_LINES), 8, 8);
    }

    /// Adds `width` words, from the start of a line on, in each of some rows that are `stride` words apart.
    pub(crate) fn push_rows(&mut self, first: *const u64, rows: usize, stride: usize, width: usize) {
        let (lines, start) = (width.div_ceil(8), |row| first.addr() + 8 * row * stride);
        let rows = 0..if self.enabled { rows.min(MAX_LINES / lines) } else { 0 };
        if lines == 1 {
            self.lines.extend(rows.map(start));
        } else {
            rows.for_each(|row| self.lines.extend((0..lines).map(|line| start(row) + line * LINE)));
        }
    }

    /// The lines that are left, for one inner loop.
    #[inline(always)]
    pub(crate) fn cursor(&self) -> Cursor<'_> {
        Cursor { lines: &self.lines[self.fetched.get()..], list: self }
    }
}

pub(crate) struct Cursor<'a> {
    lines: &'a [usize],
    list: &'a Prefetcher,
}

impl Cursor<'_> {
    /// Asks for the next `N` lines, each of which takes the memory about 2 ns.
    #[inline]
    pub fn fetch<const N: usize>(&mut self) {
        if let Some((next, later)) = self.lines.split_first_chunk::<N>() {
            next.iter().for_each(|&address| prefetch(address));
            self.lines = later;
        }
    }

    /// Asks for as many lines as arrive during four butterflies, which take as long on any size of vector.
    #[inline(always)]
    pub fn fetch_for<S: Simd>(&mut self) {
        if S::WORDS < 8 { self.fetch::<1>() } else { self.fetch::<2>() }
    }
}

#[inline(always)]
fn prefetch(_address: usize) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: SSE is part of x86-64, and a prefetch never faults.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T1>(std::ptr::without_provenance(_address));
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: a prefetch never faults, and changes no register or memory.
    unsafe {
        std::arch::asm!("prfm pldl2keep, [{}]", in(reg) _address, options(nomem, nostack, preserves_flags));
    }
}

impl Drop for Cursor<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        self.list.fetched.set(self.list.lines.len() - self.lines.len());
    }
}
