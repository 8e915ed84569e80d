//! Threads that stay awake between the parallel steps of an operation.
//!
//! Those steps often take less time than waking a thread does. So a helper waits for the next one without
//! sleeping, and leaves only when none has come for a while. The thread that has the work never waits for
//! a helper to arrive: each step can be done by whoever is there. A step wants the helpers of the lowest seats, so the
//! others leave while steps are small.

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
/// The helpers that one thread sends for. Each sends for more when it arrives, so that nobody has to wake them all.
const RECRUITS: usize = 2;

/// Work that any number of threads can join. Each is told its seat, which is 0 for the one that posted it.
/// A helper keeps its seat from step to step. One that comes late may have a higher seat than the step has asked for.
type Step<'a> = &'a (dyn Fn(usize) + Sync);

/// The meeting place of one thread and its helpers.
pub struct Team {
    /// Null, or a [`Step`] that stays alive until this is null again and nobody is `inside`.
    step: AtomicPtr<()>,
    inside: AtomicUsize,
    /// Counts the steps.
    posted: AtomicUsize,
    /// When the last one was posted.
    posted_at: Mutex<Option<Instant>>,
    busy: AtomicBool,
    /// The highest seat that the last step has asked for.
    wanted: AtomicUsize,
    /// For each seat from 1 on, whether a helper has been sent for and has not left.
    taken: Box<[AtomicBool]>,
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
    /// A team with room for so many helpers.
    pub fn new(helpers: usize) -> Self {
        let (step, inside, posted, posted_at, busy, wanted, panic) = Default::default();
        let taken = (0..helpers).map(|_| AtomicBool::new(false)).collect();
        Self { step, inside, posted, posted_at, busy, wanted, taken, panic }
    }

    /// Calls `step` on this thread and on the helpers that come by meanwhile, and returns when all those calls
    /// have. `recruit` must have some thread call [`Self::help`] with the given seat, which is at most `helpers`.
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
        self.wanted.store(helpers, SeqCst);
        self.posted.fetch_add(1, SeqCst);
        self.fill_seats(recruit);
        step(0);
        posted.withdraw(while_waiting);
        drop(posted);
        let panic = self.panic.lock().unwrap_or_else(PoisonError::into_inner).take();
        if let Some(panic) = panic {
            resume_unwind(panic);
        }
    }

    /// Sends for some of the helpers that are wanted and missing.
    fn fill_seats(&self, recruit: impl Fn(usize)) {
        let seats = (1..=self.wanted.load(SeqCst)).zip(&self.taken);
        let free = seats.filter(|(_, taken)| !taken.load(SeqCst) && !taken.swap(true, SeqCst));
        free.take(RECRUITS).for_each(|(seat, _)| recruit(seat));
    }

    /// Joins each step that wants this seat, until there are no more. `recruit` is as in [`Self::run`].
    pub fn help(&self, seat: usize, recruit: impl Fn(usize)) {
        // A helper that has been held up in a busy pool may find the operation long over.
        let mut since = self.posted_at.lock().unwrap_or_else(PoisonError::into_inner).unwrap_or_else(Instant::now);
        if !self.step.load(SeqCst).is_null() {
            self.fill_seats(recruit);
        }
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
            let is_called = || self.posted.load(SeqCst) != seen && seat <= self.wanted.load(SeqCst);
            if !wait(is_called, || since.elapsed() > PATIENCE) {
                self.taken[seat - 1].store(false, SeqCst);
                // A step that came just now may have counted on this helper, or have sent for another.
                if !is_called() || self.taken[seat - 1].swap(true, SeqCst) {
                    return;
                }
            }
            since = Instant::now();
        }
    }
}

#[test]
fn helpers_send_for_each_other_and_leave_while_steps_do_not_want_them() {
    fn recruit(team: &'static Team, seat: usize) {
        std::thread::spawn(move || team.help(seat, |seat| recruit(team, seat)));
    }
    static TEAM: std::sync::LazyLock<Team> = std::sync::LazyLock::new(|| Team::new(9));
    let run = |helpers, step: Step| TEAM.run(helpers, |seat| recruit(&TEAM, seat), step, &|| ());
    // The barrier holds the first step until all seats are taken.
    let (barrier, seats) = (std::sync::Barrier::new(10), Mutex::new(Vec::new()));
    run(9, &|seat| {
        seats.lock().unwrap().push(seat);
        barrier.wait();
    });
    seats.lock().unwrap().sort_unstable();
    assert!(seats.lock().unwrap().iter().copied().eq(0..10));
    // This would not end if small steps kept the others waiting.
    while TEAM.taken[1..].iter().any(|taken| taken.load(SeqCst)) {
        run(1, &|_| ());
    }
}
