//! How many threads work for the calling one, and where they come from.
//!
//! They are jobs of the current rayon pool. A caller outside any pool gets a pool of its own if it has asked for a number
//! of threads, if the global pool was lost in a fork, or if there is no room to start that pool. The caller always works too,
//! and never waits for one to arrive.
//! Of its own pool, no more threads work at a time than it has cores: each step would wait for one that has lost its core.

use std::cell::{Cell, RefCell};
use std::error::Error;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use polmat_kernels::{FloatEnvironment, Lock, Team, generation, threads_with_room};
use rayon::{ThreadPool, ThreadPoolBuilder};

/// The most threads of one call.
pub(crate) const MAX_THREADS: usize = 4096;
/// How long the number of cores is taken to hold. Asking for it reads several files.
const CORES_HOLD: Duration = Duration::from_secs(1);

/// The generation in which the global pool was first used, and its size.
static GLOBAL_GENERATION: AtomicUsize = AtomicUsize::new(UNUSED);
static GLOBAL_THREADS: AtomicUsize = AtomicUsize::new(1);
const UNUSED: usize = usize::MAX;
/// The generation of a global pool whose threads the system has refused. It counts as lost.
const REFUSED: usize = UNUSED - 1;

/// What a thread keeps from one operation to the next.
struct Helpers {
    generation: usize,
    team: Arc<Team>,
    pool: Option<Arc<ThreadPool>>,
}

thread_local! {
    /// The threads that the running call has asked for.
    static WANTED: Cell<Option<usize>> = const { Cell::new(None) };
    /// Whether those are only simulated, so that the cores do not limit them.
    static IS_SIMULATED: Cell<bool> = const { Cell::new(false) };
    /// The cores that this thread may run on, and when it has asked.
    static CORES: Cell<Option<(usize, Instant)>> = const { Cell::new(None) };
    static HELPERS: RefCell<Option<Helpers>> = const { RefCell::new(None) };
}

impl Drop for Helpers {
    fn drop(&mut self) {
        if self.generation != generation() {
            // Stopping the pool would take the locks of threads that this process never had.
            std::mem::forget(self.pool.take());
        }
    }
}

/// Runs `work` with at most this many threads, or with as many as before.
#[inline]
pub(crate) fn with<T>(wanted: Option<usize>, work: impl FnOnce() -> T) -> T {
    struct Restore(Option<usize>);
    impl Drop for Restore {
        fn drop(&mut self) {
            WANTED.set(self.0);
        }
    }
    let _restore = wanted.map(|wanted| Restore(WANTED.replace(Some(wanted))));
    work()
}

/// Runs `work` with its steps cut for exactly this many threads. The caller sees to it that none is started.
pub(super) fn simulating<T>(count: usize, work: impl FnOnce() -> T) -> T {
    struct Restore(bool);
    impl Drop for Restore {
        fn drop(&mut self) {
            IS_SIMULATED.set(self.0);
        }
    }
    let _restore = Restore(IS_SIMULATED.replace(true));
    with(Some(count), work)
}

/// The threads that work on a parallel step, with the calling one.
pub(crate) fn count() -> usize {
    match WANTED.get() {
        Some(wanted @ 3..) if rayon::current_thread_index().is_none() && !IS_SIMULATED.get() => {
            wanted.min(cores().max(2))
        }
        _ => requested(),
    }
}

fn cores() -> usize {
    let (cores, since) = CORES
        .get()
        .filter(|(_, since)| since.elapsed() < CORES_HOLD)
        .unwrap_or_else(|| (std::thread::available_parallelism().map_or(MAX_THREADS, usize::from), Instant::now()));
    CORES.set(Some((cores, since)));
    cores
}

/// The threads that the call has asked for, or else those of the pool.
fn requested() -> usize {
    WANTED.get().unwrap_or_else(|| {
        if rayon::current_thread_index().is_some() {
            return rayon::current_num_threads();
        }
        if GLOBAL_GENERATION.load(Relaxed) == UNUSED {
            // Threads take memory as they start, and cannot fail cleanly then.
            let size = default_size();
            if threads_with_room() < size {
                return size;
            }
            start_global_pool();
        }
        if is_global_pool_lost() {
            return GLOBAL_THREADS.load(Relaxed);
        }
        let count = rayon::current_num_threads();
        GLOBAL_THREADS.store(count, Relaxed);
        count
    })
}

/// Starts the global pool unless it runs. Left to itself, rayon would panic if the system refused a thread.
fn start_global_pool() {
    // Only the first attempt learns of a refusal.
    static STARTING: Lock<()> = Lock::new(());
    let _starting = STARTING.lock();
    if GLOBAL_GENERATION.load(Relaxed) == UNUSED {
        // An error without a source only says that the pool runs already.
        let is_refused = ThreadPoolBuilder::new().build_global().is_err_and(|error| error.source().is_some());
        GLOBAL_GENERATION.store(if is_refused { REFUSED } else { generation() }, Relaxed);
    }
}

/// The size that rayon gives the global pool unless the host has built it. Asking rayon would start that pool.
fn default_size() -> usize {
    let chosen = std::env::var("RAYON_NUM_THREADS").ok().and_then(|count| count.parse().ok());
    chosen.filter(|&count| count > 0).unwrap_or_else(cores).min(MAX_THREADS)
}

fn is_global_pool_lost() -> bool {
    ![UNUSED, generation()].contains(&GLOBAL_GENERATION.load(Relaxed))
}

/// Calls `step` on this thread with the seat 0, and on each of up to `helpers` others that arrives in time. This
/// thread then calls `while_waiting` until they have finished.
pub(crate) fn run_with_helpers(helpers: usize, step: &(dyn Fn(usize) + Sync), while_waiting: &dyn Fn()) {
    let most = threads_with_room() - 1;
    if most == 0 {
        return step(0);
    }
    // A thread that is ending, or cannot start others, works alone.
    let Ok(Some((team, pool))) = HELPERS.try_with(|kept| Helpers::current(&mut kept.borrow_mut(), most)) else {
        return step(0);
    };
    // A helper's own environment is whatever its pool was started in.
    let caller = FloatEnvironment::of_caller();
    let send_for = |seat| recruit(&team, pool.as_deref(), seat);
    team.run(helpers.min(most), send_for, &|seat| caller.help(|| step(seat)), while_waiting);
}

/// Sends for a helper from a pool, or else from the current one.
fn recruit(team: &Arc<Team>, pool: Option<&ThreadPool>, seat: usize) {
    let team = team.clone();
    let job = move || team.help(seat, |seat| recruit(&team, None, seat));
    match pool {
        Some(pool) => pool.spawn(job),
        None => rayon::spawn(job),
    }
}

impl Helpers {
    /// The team of this thread, and its own pool if it needs one. A new pool has at most `most` threads.
    fn current(kept: &mut Option<Self>, most: usize) -> Option<(Arc<Team>, Option<Arc<ThreadPool>>)> {
        let (generation, wanted) = (generation(), requested() - 1);
        let has_global_pool = WANTED.get().is_none() && GLOBAL_GENERATION.load(Relaxed) == generation;
        let size = (rayon::current_thread_index().is_none() && !has_global_pool).then_some(wanted.min(most));
        let fits = |kept: &Self| match (&kept.pool, size) {
            (Some(pool), Some(size)) => (size..=wanted).contains(&pool.current_num_threads()),
            (pool, size) => pool.is_none() && size.is_none(),
        };
        if !kept.as_ref().is_some_and(|kept| kept.generation == generation && fits(kept)) {
            let pool = size.map(|size| ThreadPoolBuilder::new().num_threads(size).build()).transpose().ok()?;
            *kept = Some(Self { generation, team: Arc::new(Team::new(MAX_THREADS)), pool: pool.map(Arc::new) });
        }
        kept.as_ref().map(|kept| (kept.team.clone(), kept.pool.clone()))
    }
}
