//! Running work without the GIL, on threads of its own, while the caller watches for Ctrl-C.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use polmat::Error;
use pyo3::exceptions::{PyMemoryError, PyRuntimeError, PyValueError, PyZeroDivisionError};
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

pyo3::create_exception!(
    polmat,
    SingularMatrixError,
    PyZeroDivisionError,
    "A matrix that had to be regular is singular."
);

/// How often the caller looks for signals and reports progress.
const POLL: Duration = Duration::from_millis(20);

/// The number of threads, and their pool with the process that made it: a fork inherits no threads.
type Threads = (usize, Option<(u32, Arc<ThreadPool>)>);
static THREADS: Mutex<Threads> = Mutex::new((0, None));

#[pyfunction]
pub fn set_threads(threads: usize) {
    THREADS.lock().unwrap_or_else(PoisonError::into_inner).0 = threads;
    replace_pool(None);
}

fn replace_pool(new: Option<Arc<ThreadPool>>) {
    let process = std::process::id();
    let old = std::mem::replace(
        &mut THREADS.lock().unwrap_or_else(PoisonError::into_inner).1,
        new.map(|pool| (process, pool)),
    );
    if old.as_ref().is_some_and(|(owner, _)| *owner != process) {
        // Stopping it would wait for threads that this process never had.
        std::mem::forget(old);
    }
}

fn pool() -> PyResult<Arc<ThreadPool>> {
    let (threads, kept) = THREADS.lock().unwrap_or_else(PoisonError::into_inner).clone();
    if let Some((_, pool)) = kept.filter(|(owner, _)| *owner == std::process::id()) {
        return Ok(pool);
    }
    let pool = Arc::new(
        ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .map_err(|error| PyRuntimeError::new_err(error.to_string()))?,
    );
    replace_pool(Some(pool.clone()));
    Ok(pool)
}

pub fn exception(error: Error) -> PyErr {
    match error {
        Error::Singular { .. } | Error::SingularAtZero { .. } => SingularMatrixError::new_err(error.to_string()),
        Error::Limit(message) => PyMemoryError::new_err(message),
        Error::Io(error) => error.into(),
        _ => PyValueError::new_err(error.to_string()),
    }
}

/// Runs `work`, and calls `watch` now and then. If a signal handler or `watch` raises, the flag is set,
/// and the exception follows once the work has stopped.
pub fn watched<T: Send>(
    py: Python,
    cancel: &AtomicBool,
    watch: impl Fn(Python) -> PyResult<()> + Sync,
    work: impl FnOnce() -> polmat::Result<T> + Send,
) -> PyResult<T> {
    let pool = pool()?;
    py.detach(|| {
        let (sender, receiver) = channel();
        pool.in_place_scope(|scope| {
            scope.spawn(move |_| drop(sender.send(work())));
            loop {
                match receiver.recv_timeout(POLL) {
                    Ok(result) => return result.map_err(exception),
                    // The scope passes on the panic that caused this.
                    Err(RecvTimeoutError::Disconnected) => return Err(PyRuntimeError::new_err("polmat has a fault")),
                    Err(RecvTimeoutError::Timeout) => {
                        Python::attach(|py| py.check_signals().and_then(|()| watch(py)))
                            .inspect_err(|_| cancel.store(true, Relaxed))?;
                    }
                }
            }
        })
    })
}

/// Runs work that takes one pass over its data, and cannot be stopped.
pub fn run<T: Send>(py: Python, work: impl FnOnce() -> polmat::Result<T> + Send) -> PyResult<T> {
    let pool = pool()?;
    py.detach(|| pool.install(work)).map_err(exception)
}
