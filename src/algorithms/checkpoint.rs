//! The steps that a checkpoint saves: each is looked up before it runs, and noted afterwards if it took long.

use std::io::{self, Write};
use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::domain::interface::Engine;
use crate::runtime::checkpoint::{Content, Key};
use crate::storage::fingerprint::fingerprint;
use crate::storage::wire::{self, Message};
use crate::{PolyMatrix, Result};

/// A step is noted if it took this many nanoseconds for each byte of its question, where a fingerprint takes about a
/// fifth of one. Or if it took one part in so many of the time between saves.
const WORTH_PER_BYTE: u64 = 40;
const INTERVAL_PARTS: u32 = 16;

/// What a step computes. The numbers are a stored format.
#[derive(Clone, Copy)]
pub(crate) enum StepKind {
    Kernel = 1,
    Approximants = 2,
    Popov = 3,
    Product = 4,
    Determinant = 5,
    Expansion = 6,
    #[cfg(feature = "rational")]
    Prime = 7,
}

/// The answer of a step, as it is saved.
pub(crate) trait Saved: Sized {
    fn to_message(&self) -> Message;
    fn from_message(message: Message) -> Result<Self>;
}

impl Saved for PolyMatrix {
    fn to_message(&self) -> Message {
        self.clone().into()
    }

    fn from_message(message: Message) -> Result<Self> {
        wire::exactly(message.matrices).map(|[matrix]| matrix)
    }
}

impl Saved for Vec<usize> {
    fn to_message(&self) -> Message {
        Message { lists: vec![wire::list(self)], matrices: Vec::new() }
    }

    fn from_message(message: Message) -> Result<Self> {
        wire::exactly(message.lists).and_then(|[list]| wire::sizes(&list))
    }
}

impl Content for Message {
    fn size(&self) -> u64 {
        self.size() as u64
    }

    fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        self.write(out)
    }
}

/// All that the answer of a step depends on. Without a checkpoint it is empty, and keeps no matrix alive.
pub(crate) struct CheckpointedStep(Option<(StepKind, Message)>);

impl CheckpointedStep {
    pub fn new(engine: Engine, kind: StepKind, operands: impl FnOnce() -> Result<Message>) -> Result<Self> {
        Ok(Self(engine.checkpoint().map(|_| operands()).transpose()?.map(|operands| (kind, operands))))
    }

    /// One about matrices and a few numbers.
    pub fn about(engine: Engine, kind: StepKind, matrices: &[&PolyMatrix], numbers: &[usize]) -> Result<Self> {
        Self::new(engine, kind, || {
            Ok(Message { lists: vec![wire::list(numbers)], matrices: matrices.iter().copied().cloned().collect() })
        })
    }

    /// The saved answer, or else the one that `compute` finds.
    pub fn resume_or_run<T: Saved>(self, engine: Engine, compute: impl FnOnce(Engine) -> Result<T>) -> Result<T> {
        let (Some(question), Some((store, outer))) = (self.0.map(Question::new), engine.checkpoint()) else {
            return compute(engine);
        };
        let (scope, may_be_saved) = store.enter(question.label);
        let known = may_be_saved.then(|| question.key());
        if let Some(key) = known
            && let Some(answer) = store.recall(outer, key, read)?
        {
            engine.report();
            return Ok(answer);
        }

        let start = Instant::now();
        let answer = compute(engine.within(scope))?;
        let worth = Duration::from_nanos(WORTH_PER_BYTE * question.operands.size_in_cells() as u64)
            .min(store.interval / INTERVAL_PARTS);
        let noted = (start.elapsed() >= worth)
            .then(|| (known.unwrap_or_else(|| question.key()), Arc::new(answer.to_message()) as _));
        store.leave(outer, scope, noted);
        engine.check().map(|()| answer)
    }

    /// The saved answer of a step that would be computed elsewhere.
    #[cfg(feature = "rational")]
    pub fn recall<T: Saved>(self, engine: Engine) -> Result<Option<T>> {
        let (Some(question), Some((store, outer))) = (self.0.map(Question::new), engine.checkpoint()) else {
            return Ok(None);
        };
        store.recall(outer, question.key(), read)
    }

    /// Notes the answer that has been computed elsewhere.
    #[cfg(feature = "rational")]
    pub fn note(self, engine: Engine, answer: &impl Saved) {
        if let (Some(question), Some((store, outer))) = (self.0.map(Question::new), engine.checkpoint()) {
            store.leave(outer, store.enter(question.label).0, Some((question.key(), Arc::new(answer.to_message()))));
        }
    }
}

struct Question {
    kind: u64,
    operands: Message,
    label: u64,
}

impl Question {
    fn new((kind, operands): (StepKind, Message)) -> Self {
        Self { kind: kind as u64, label: fingerprint(&[&(kind as u64), &operands.size_in_cells()]) as u64, operands }
    }

    fn key(&self) -> Key {
        Key {
            label: self.label,
            fingerprint: fingerprint(&[&self.kind, &self.operands.lists, &self.operands.matrices]),
        }
    }
}

fn read<T: Saved>(bytes: &mut dyn io::Read) -> Result<T> {
    T::from_message(Message::read(bytes)?)
}
