//! Each thread's work space for packed blocks, a few megabytes at most in a product.

use std::cell::RefCell;

thread_local! {
    static SPACE: RefCell<Vec<u64>> = const { RefCell::new(Vec::new()) };
}

/// Calls `f` with slices of at least these sizes, each starting on a cache line. Not reentrant.
#[inline]
pub fn with<const N: usize, T>(sizes: [usize; N], f: impl FnOnce([&mut [u64]; N]) -> T) -> T {
    SPACE.with_borrow_mut(|space| {
        let sizes = sizes.map(|size| size.next_multiple_of(8));
        let total = sizes.iter().sum::<usize>() + 8;
        if space.len() < total {
            space.resize(total, 0);
        }
        let skip = space.as_ptr().addr().wrapping_neg() % 64 / 8;
        let mut rest = &mut space[skip..];
        f(sizes.map(|size| rest.split_off_mut(..size).expect("the total covers each size")))
    })
}
