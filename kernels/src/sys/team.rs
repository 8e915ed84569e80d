//! Threads that stay awake between the parallel steps of an operation.
//!
//! Those steps often take less time than waking a thread does. So a helper waits for the next one without
//! sleeping, and leaves only when none has come for a while. The thread that has the work never waits for
//! a helper to arrive: each step can be done by whoever is there.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicUsize};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

/// How long a helper waits for the next step: a few times what it would cost to wake it again.
const PATIENCE: Duration = Duration::from_micros(500);
/// How often a waiting thread looks before it offers its core to others.
const SPINS: usize = 100;

/// Work that any number of threads can join. Each is told its seat, which is 0 for the one that posted it.
/// A helper keeps its seat from step to step; after others have left, two may have the same.
type Step<'a> = &'a (dyn Fn(usize) + Sync);

/// The meeting place of one thread and its helpers.
#[derive(Default)]
pub struct Team {
    /// Null, or a [`Step`] that stays alive until this is null again and nobody is `inside`.
    step: AtomicPtr<()>,
    inside: AtomicUsize,
    /// Counts the steps.
    posted: AtomicUsize,
    /// When the last one was posted.
    posted_at: Mutex<Option<Instant>>,
    busy: AtomicBool,
    /// The helpers that have been sent for, and have not left.
    helpers: AtomicUsize,
    panic: Mutex<Option<Box<dyn Any + Send>>>,
}

/// Waits until `done`, or until `give_up`. Returns whether it is done.
fn wait(done: impl Fn() -> bool, give_up: impl Fn() -> bool) -> bool {
    loop {
        for _ in 0..SPINS {
            if done() {
                return true;
            }
            std::hint::spin_loop();
        }
        if give_up() {
            return false;
        }
        std::thread::yield_now();
    }
}

/// Withdraws a step, also on unwinding.
struct Posted<'a>(&'a Team);

impl Posted<'_> {
    /// Lets no more helpers in, and calls `meanwhile` again and again until the last has left.
    fn withdraw(&self, meanwhile: &dyn Fn()) {
        self.0.step.store(std::ptr::null_mut(), SeqCst);
        let never_give_up = || {
            meanwhile();
            false
        };
        wait(|| self.0.inside.load(SeqCst) == 0, never_give_up);
    }
}

impl Drop for Posted<'_> {
    fn drop(&mut self) {
        self.withdraw(&|| ());
        self.0.busy.store(false, SeqCst);
    }
}

impl Team {
    /// Calls `step` on this thread and on the helpers that come by meanwhile, and returns when all those calls
    /// have. `recruit` must have some thread call [`Self::help`] with the given seat; it is called until there are `helpers`.
    /// This thread calls `while_waiting` repeatedly while it has finished and they have not.
    ///
    /// While one step runs, another runs on its own thread alone.
    pub fn run(&self, helpers: usize, recruit: impl Fn(usize), step: Step, while_waiting: &dyn Fn()) {
        if self.busy.swap(true, SeqCst) {
            return step(0);
        }
        let posted = Posted(self);
        self.panic.lock().unwrap_or_else(PoisonError::into_inner).take();
        *self.posted_at.lock().unwrap_or_else(PoisonError::into_inner) = Some(Instant::now());
        self.step.store(std::ptr::from_ref(&step).cast_mut().cast(), SeqCst);
        self.posted.fetch_add(1, SeqCst);
        for _ in self.helpers.load(SeqCst)..helpers {
            recruit(self.helpers.fetch_add(1, SeqCst) + 1);
        }
        step(0);
        posted.withdraw(while_waiting);
        drop(posted);
        let panic = self.panic.lock().unwrap_or_else(PoisonError::into_inner).take();
        if let Some(panic) = panic {
            resume_unwind(panic);
        }
    }

    /// Joins each step until there are no more.
    pub fn help(&self, seat: usize) {
        // A helper that has been held up in a busy pool may find the operation long over.
        let mut since = self.posted_at.lock().unwrap_or_else(PoisonError::into_inner).unwrap_or_else(Instant::now);
        loop {
            let seen = self.posted.load(SeqCst);
            self.inside.fetch_add(1, SeqCst);
            // SAFETY: the pointer is read after entering. So either it is null, or `Posted` has yet to make it
            // null, and will then see this thread inside and keep the step alive until it leaves.
            if let Some(step) = unsafe { self.step.load(SeqCst).cast::<Step>().as_ref() } {
                if let Err(panic) = catch_unwind(AssertUnwindSafe(|| step(seat))) {
                    *self.panic.lock().unwrap_or_else(PoisonError::into_inner) = Some(panic);
                }
                since = Instant::now();
            }
            self.inside.fetch_sub(1, SeqCst);
            if !wait(|| self.posted.load(SeqCst) != seen, || since.elapsed() > PATIENCE) {
                self.helpers.fetch_sub(1, SeqCst);
                // A step that came just now may have counted on this helper.
                if self.posted.load(SeqCst) == seen {
                    return;
                }
                self.helpers.fetch_add(1, SeqCst);
            }
            since = Instant::now();
        }
    }
}
