//! Giving memory back.

use crate::domain::choose::forget_domains;

/// Gives back to the system the memory that waits for later operations: up to 256 MB of freed buffers, the tables of
/// recent fields, and this thread's work space. Each other thread keeps a few megabytes until it ends.
///
/// It may be called at any time. The next operations are slower, as they ask for their memory again.
pub fn release_memory() {
    forget_domains();
    polmat_kernels::release_memory();
}
