//! Memory near its limits, while several threads share a step.
//!
//! One thread can ask for room and then use it. Among several, another may take that room in between, in two ways:
//!
//! - It is granted the same room. So the room that a thread was granted stays reserved until the thread has used it.
//! - Its heap grows. glibc gives each thread a heap in pieces of 64 MB, and maps twice that to align one. A limit on the address
//!   space counts all of this. So each working thread needs [`THREAD_MARGIN`], and helpers leave before that runs short.
//!
//! Under a [`Meter`](crate::Meter) none of this applies, as it reports each failed allocation itself.

use std::cell::Cell;
use std::ptr::NonNull;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::time::{Duration, Instant};

use super::limit::{IS_METERED, OutOfMemory, count_within_limit, uncount};
use crate::sys::system::room_under_limits;

/// What the limits of the process must have left for each thread, while more than one is working.
const THREAD_MARGIN: usize = 128 << 20;
/// A thread starts a task only if there is this much for each, so that the tasks may use half of what is left.
const ROOM_TO_START: usize = 2 * THREAD_MARGIN;
/// How long a look at the limits is taken to hold. It takes system calls, and the shortest steps only microseconds.
const LOOK_HOLDS: Duration = Duration::from_millis(1);

/// The threads that had room at the last look.
static THREADS_WITH_ROOM: AtomicUsize = AtomicUsize::new(usize::MAX);

thread_local! {
    static LAST_LOOK: Cell<Option<Instant>> = const { Cell::new(None) };
    /// The step in whose [`SharedStep::join`] this thread is.
    static STEP: Cell<Option<NonNull<SharedStep>>> = const { Cell::new(None) };
    /// The part of [`SharedStep::reserved`] that belongs to this thread.
    static RESERVED: Cell<usize> = const { Cell::new(0) };
}

/// How many threads the limits of the process have room for. It is at least one.
pub fn threads_with_room() -> usize {
    if LAST_LOOK.get().is_none_or(|since| since.elapsed() > LOOK_HOLDS) {
        look_at_limits(0);
        LAST_LOOK.set(Some(Instant::now()));
    }
    THREADS_WITH_ROOM.load(Relaxed)
}

/// The bytes that the limits of the process, if it has any, will leave once these are taken.
fn look_at_limits(bytes: usize) -> Option<usize> {
    let room = if IS_METERED.load(Relaxed) { None } else { room_under_limits() };
    let left = room.map(|room| room.saturating_sub(bytes));
    THREADS_WITH_ROOM.store(left.map_or(usize::MAX, |left| (left / ROOM_TO_START).max(1)), Relaxed);
    left
}

/// What the threads of one step need of the memory.
#[derive(Default)]
pub struct SharedStep {
    working: AtomicUsize,
    /// The bytes that they were granted and have yet to charge. These count against the memory limit too.
    reserved: AtomicUsize,
}

impl SharedStep {
    /// Calls `run_task` until it returns false. A helper, whose seat is not 0, also leaves when there is no room for it.
    pub fn join(&self, seat: usize, mut run_task: impl FnMut() -> bool) {
        struct Leave<'a>(&'a SharedStep, Option<NonNull<SharedStep>>);
        impl Drop for Leave<'_> {
            fn drop(&mut self) {
                end_reservation();
                STEP.set(self.1);
                self.0.working.fetch_sub(1, SeqCst);
            }
        }
        // A reservation belongs to the step in which it was made, and this one may be nested in another.
        end_reservation();
        self.working.fetch_add(1, SeqCst);
        let _leave = Leave(self, STEP.replace(Some(NonNull::from(self))));
        while seat < THREADS_WITH_ROOM.load(Relaxed) && run_task() {
            end_reservation();
        }
    }
}

fn with_current_step<T>(work: impl FnOnce(&SharedStep) -> T) -> Option<T> {
    // SAFETY: the pointer is set only during `join`, which borrows the step and restores the pointer even on unwinding.
    STEP.get().map(|step| work(unsafe { step.as_ref() }))
}

/// Counts this many bytes against the memory limit, and keeps them from the other threads of the step. It gives `None`
/// where nothing needs to be reserved.
pub(super) fn reserve(bytes: usize) -> Option<Result<(), OutOfMemory>> {
    if IS_METERED.load(Relaxed) {
        return None;
    }
    // A smaller request may be a part of the work for which the larger one was made.
    let more = bytes.saturating_sub(RESERVED.get());
    with_current_step(|step| {
        count_within_limit(more)?;
        step.reserved.fetch_add(more, SeqCst);
        RESERVED.set(RESERVED.get() + more);
        Ok(())
    })
}

/// Gives up what this thread has reserved.
#[inline]
pub(super) fn end_reservation() {
    if RESERVED.get() > 0 {
        let bytes = RESERVED.take();
        uncount(bytes);
        with_current_step(|step| step.reserved.fetch_sub(bytes, SeqCst));
    }
}

/// Whether this thread can take so many bytes and leave the others of its step, if there are any, what they need.
pub(super) fn leaves_room_for_others(bytes: usize) -> bool {
    let of_step = |step: &SharedStep| (step.working.load(SeqCst), step.reserved.load(SeqCst) - RESERVED.get());
    let (working, reserved_by_others) = with_current_step(of_step).unwrap_or((1, 0));
    let left = look_at_limits(bytes.max(RESERVED.get()).saturating_add(reserved_by_others));
    working == 1 || left.is_none_or(|left| left / THREAD_MARGIN >= working)
}
