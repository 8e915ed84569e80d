//! What a cluster must be able to do.

use std::any::Any;
use std::sync::Arc;

use crate::Result;

/// A matrix that some worker has, or will have. It may be freed once the last clone is gone.
pub type Handle = Arc<dyn Any + Send + Sync>;

/// The processes of a cluster. Tasks have no effect but their result, so each may run again.
pub trait Workers {
    /// How many tasks can run at a time.
    fn count(&self) -> usize;
    /// Has a worker `run` a task on some matrices, and does not wait.
    ///
    /// Tasks that differ in their `seat`, modulo the count, had better run on different workers. A scheduler that only
    /// follows the data would heap results, and then tasks, on the worker that has most.
    fn submit(&self, task: Vec<u8>, inputs: &[Handle], seat: Option<usize>) -> Result<Handle>;
    /// Has workers `answer` a question about each matrix, and waits for them.
    fn ask(&self, question: Vec<u8>, matrices: &[Handle]) -> Result<Vec<Vec<u8>>>;
}
