//! What keeps a process whole across `fork`, which copies its locks but only one of its threads.

use std::ops::{Deref, DerefMut};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// The number of [`Lock`]s that are held or waited for, and [`FORKING`].
static GATE: AtomicUsize = AtomicUsize::new(0);
const FORKING: usize = 1 << (usize::BITS - 1);
static GENERATION: AtomicUsize = AtomicUsize::new(0);

/// How many forks lie between this process and the one that first used the library. Threads that were started in
/// another generation do not exist.
pub fn generation() -> usize {
    watch_forks();
    GENERATION.load(Relaxed)
}

#[cfg(unix)]
fn watch_forks() {
    use std::sync::atomic::AtomicBool;

    /// A thread may take a second lock while it holds one, so none is kept out until all are free at once.
    extern "C" fn before() {
        while GATE.compare_exchange_weak(0, FORKING, Acquire, Relaxed).is_err() {
            std::thread::yield_now();
        }
    }
    extern "C" fn in_parent() {
        GATE.fetch_sub(FORKING, Release);
    }
    extern "C" fn in_child() {
        GATE.store(0, Release);
        GENERATION.fetch_add(1, Relaxed);
    }
    // No `Once`: a fork in the middle of one would leave the child waiting.
    static WATCHING: AtomicBool = AtomicBool::new(false);
    if !WATCHING.load(Relaxed) && !WATCHING.swap(true, Relaxed) {
        // SAFETY: the handlers take no arguments, and touch only atomics.
        unsafe { libc::pthread_atfork(Some(before), Some(in_parent), Some(in_child)) };
    }
}

#[cfg(not(unix))]
fn watch_forks() {}

/// A mutex for what outlives an operation. A fork waits until none is held.
#[derive(Default)]
pub struct Lock<T>(Mutex<T>);

/// Keeps forks waiting.
struct Inside(());

impl Inside {
    fn enter() -> Option<Self> {
        watch_forks();
        GATE.fetch_update(Acquire, Relaxed, |gate| (gate < FORKING).then_some(gate + 1)).is_ok().then(|| Self(()))
    }
}

impl Drop for Inside {
    fn drop(&mut self) {
        GATE.fetch_sub(1, Release);
    }
}

/// The value of a [`Lock`], while it is held.
pub struct Locked<'a, T> {
    // The mutex is released first.
    guard: MutexGuard<'a, T>,
    _inside: Inside,
}

impl<T> Lock<T> {
    /// A free lock.
    pub const fn new(value: T) -> Self {
        Self(Mutex::new(value))
    }

    /// Takes it only if it is free, and no fork is under way.
    pub(crate) fn try_lock(&self) -> Option<Locked<'_, T>> {
        let inside = Inside::enter()?;
        Some(Locked { guard: self.0.try_lock().ok()?, _inside: inside })
    }

    /// Waits for it. A panic of an earlier holder is ignored.
    pub fn lock(&self) -> Locked<'_, T> {
        loop {
            if let Some(inside) = Inside::enter() {
                return Locked { guard: self.0.lock().unwrap_or_else(PoisonError::into_inner), _inside: inside };
            }
            std::thread::yield_now();
        }
    }
}

impl<T> Deref for Locked<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.guard
    }
}

impl<T> DerefMut for Locked<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.guard
    }
}
