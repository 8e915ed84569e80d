//! What a cluster must be able to do, and what its tasks make.

use std::any::Any;
use std::io::{Read, Write};
use std::sync::Arc;

use crate::domain::word::multiply::Values;
use crate::storage::wire::{self, malformed};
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

/// What the first byte of a sent part says that it is.
const MATRIX: u8 = 0;
const VALUES: u8 = 1;

/// A matrix or values are sent as a stream, which neither side has to hold in full. That is no stored format.
impl Part {
    /// The bytes that [`Self::write`] writes.
    pub fn size(&self) -> Result<usize> {
        match self {
            Self::Matrix(m) => Ok(1 + wire::matrix_size(m)),
            Self::Values(values) => Ok(17 + values.bytes().len()),
            Self::List(_) | Self::Answer(_) => Err(malformed()),
        }
    }

    /// Writes a matrix or values.
    pub fn write(&self, out: &mut dyn Write) -> Result<()> {
        match self {
            Self::Matrix(m) => Ok(out.write_all(&[MATRIX]).and_then(|()| wire::write_matrix(out, m))?),
            Self::Values(values) => {
                let (tag, len) = (values.tag().to_le_bytes(), (values.bytes().len() as u64).to_le_bytes());
                Ok([&[VALUES][..], &tag, &len, values.bytes()]
                    .into_iter()
                    .try_for_each(|bytes| out.write_all(bytes))?)
            }
            Self::List(_) | Self::Answer(_) => Err(malformed()),
        }
    }

    /// Reads what [`Self::write`] has written.
    pub fn read(source: &mut dyn Read) -> Result<Self> {
        match wire::take(source)? {
            [MATRIX] => wire::read_matrix(source).map(Self::Matrix),
            [VALUES] => {
                let (tag, len) = (u64::from_le_bytes(wire::take(source)?), wire::read_word(source)?);
                Values::new(tag, len, |out| Ok(source.read_exact(out)?)).map(Self::Values)
            }
            _ => Err(malformed()),
        }
    }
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
