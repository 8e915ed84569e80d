//! How the slots of a grid are cut into strips, which are transformed together, and those into tasks.

use std::ops::Range;

use crate::domain::word::engine::WordEngine;
use crate::domain::word::plan::Slots;

#[derive(Clone, Copy)]
pub(crate) struct Strips {
    slots: Slots,
    entries: usize,
    work_rows: usize,
    /// The slots in all, in a strip and in a task.
    pub count: usize,
    pub per_strip: usize,
    pub per_task: usize,
}

impl Strips {
    pub fn new(engine: WordEngine, slots: Slots, work_rows: usize, entries: usize, nanoseconds: f64) -> Self {
        let (count, per_strip) = (slots.count(entries), slots.per_strip(work_rows));
        let strips = count.div_ceil(per_strip);
        let per_task = strips.div_ceil(engine.tasks(strips, nanoseconds)) * per_strip;
        Self { slots, entries, work_rows, count, per_strip: per_strip.min(count), per_task }
    }

    /// The slots of each strip of a task.
    pub fn of_task(self, task: usize) -> impl Iterator<Item = Range<usize>> + Clone {
        let end = self.count.min((task + 1) * self.per_task);
        (task * self.per_task..end).step_by(self.per_strip).map(move |start| start..end.min(start + self.per_strip))
    }

    /// The entries in some slots.
    pub fn entries(self, slots: Range<usize>) -> Range<usize> {
        slots.start * self.slots.entries..self.entries.min(slots.end * self.slots.entries)
    }

    /// The words of work space for the transform of a strip, in whole cache lines.
    pub fn work_len(self) -> usize {
        (self.work_rows * self.per_strip * self.slots.words).next_multiple_of(8)
    }

    /// The words of a strip of coefficients with this many rows.
    pub fn staging_len(self, rows: usize) -> usize {
        rows * self.slots.strip(self.per_strip).width
    }
}
