//! Each thread's work space for packed blocks, a few megabytes at most in a product.

use std::cell::Cell;

thread_local! {
    static SPACE: Cell<Vec<u64>> = const { Cell::new(Vec::new()) };
}

/// Frees that of this thread.
pub(crate) fn release() {
    let _ = SPACE.try_with(Cell::take);
}

/// The work space while it is in use.
struct Borrowed(Vec<u64>);

impl Borrowed {
    #[inline(never)]
    fn new(words: usize) -> Self {
        let mut space = SPACE.try_with(Cell::take).unwrap_or_default();
        if space.len() < words {
            space.resize(words, 0);
        }
        Self(space)
    }
}

impl Drop for Borrowed {
    #[inline(never)]
    fn drop(&mut self) {
        // A thread that is ending keeps nothing.
        let _ = SPACE.try_with(|space| space.set(std::mem::take(&mut self.0)));
    }
}

/// Calls `f` with slices of at least these sizes, each starting on a cache line.
#[inline]
pub fn with<const N: usize, T>(sizes: [usize; N], f: impl FnOnce([&mut [u64]; N]) -> T) -> T {
    let sizes = sizes.map(|size| size.next_multiple_of(8));
    let mut space = Borrowed::new(sizes.iter().sum::<usize>() + 8);
    let skip = space.0.as_ptr().addr().wrapping_neg() % 64 / 8;
    let mut rest = &mut space.0[skip..];
    f(sizes.map(|size| rest.split_off_mut(..size).expect("the total covers each size")))
}
