//! What a cluster must be able to do, and what its tasks make.

use std::any::Any;
use std::sync::Arc;

use crate::domain::word::multiply::Values;
use crate::{PolyMatrix, Result};

/// A [`Part`] that some worker has, or will have. It may be freed once the last clone is gone.
pub type Handle = Arc<dyn Any + Send + Sync>;

/// What a task makes.
#[derive(Clone)]
pub enum Part {
    /// A block of a matrix.
    Matrix(PolyMatrix),
    /// A band of a matrix at some points.
    Values(Values),
    /// Parts for different workers. Other tasks pick them out, so that each is sent alone.
    List(Vec<Part>),
    /// What the leader has asked. An empty answer means that a task could not be done, and goes to all that depend on it.
    Answer(Vec<u8>),
}

/// The processes of a cluster. Each task may run again, and then has the same effect.
pub trait Workers {
    /// How many tasks can run at a time.
    fn count(&self) -> usize;
    /// Has a worker `run` a task on some parts. It need not start before the next call of [`Self::fetch`].
    ///
    /// Tasks that differ in their `seat`, modulo the count, had better run on different workers. A scheduler that only
    /// follows the data would heap results, and then tasks, on the worker that has most.
    fn submit(&self, task: Vec<u8>, inputs: &[Handle], seat: Option<usize>) -> Result<Handle>;
    /// Waits for parts that are answers.
    fn fetch(&self, answers: &[Handle]) -> Result<Vec<Vec<u8>>>;
}
