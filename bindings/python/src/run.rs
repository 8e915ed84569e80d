//! Running work on the calling thread, without the GIL. Now and then it takes the GIL back, to look for Ctrl-C and to
//! report progress.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU64, AtomicUsize};
use std::time::{Duration, Instant};

use polmat::{Error, front};
use pyo3::exceptions::{PyMemoryError, PyValueError, PyZeroDivisionError};
use pyo3::prelude::*;

use crate::messages::for_python;

pyo3::create_exception!(
    polmat,
    SingularMatrixError,
    PyZeroDivisionError,
    "A matrix that had to be regular is singular."
);

/// How often the caller looks for signals and reports progress.
const POLL: Duration = Duration::from_millis(20);

/// The threads of each call, or 0 for the default.
static THREADS: AtomicUsize = AtomicUsize::new(0);

#[pyfunction]
pub fn set_threads(threads: usize) {
    THREADS.store(threads, Relaxed);
}

pub fn exception(error: Error) -> PyErr {
    match error {
        Error::Singular { .. } | Error::SingularAtZero { .. } => SingularMatrixError::new_err(error.to_string()),
        Error::Limit(message) => PyMemoryError::new_err(message),
        Error::Io(error) => error.into(),
        _ => PyValueError::new_err(for_python(&error.to_string())),
    }
}

/// Takes the GIL back from within an operation, and runs Python code in the floating-point environment of the program.
pub fn in_python<T>(call: impl FnOnce(Python) -> T) -> T {
    front::with_caller_floats(|| Python::attach(call))
}

/// A Python function, and the bits of the share of the work that it is to be told.
pub struct Reporter {
    pub report: Py<PyAny>,
    pub done: Arc<AtomicU64>,
}

impl Reporter {
    fn call(&self, py: Python) -> PyResult<()> {
        self.report.call1(py, (f64::from_bits(self.done.load(Relaxed)),)).map(drop)
    }
}

/// The state of the call that a thread is in.
struct Watch {
    /// When to look next. A small call may end before it has asked for the time.
    due: Option<Instant>,
    reporter: Option<Reporter>,
    /// What a signal handler or the reporter has raised.
    raised: Option<PyErr>,
    /// Whether there is nothing to look for. Waiting for the GIL would then only cost time.
    is_idle: bool,
}

thread_local! {
    static WATCH: Cell<Option<Watch>> = const { Cell::new(None) };
}

impl Watch {
    fn look(&mut self, py: Python) -> PyResult<()> {
        py.check_signals()?;
        if let Some(reporter) = &self.reporter {
            return reporter.call(py);
        }
        // Signals go to the main thread only.
        let threading = py.import("threading")?;
        self.is_idle =
            !threading.call_method0("main_thread")?.getattr("ident")?.eq(threading.call_method0("get_ident")?)?;
        Ok(())
    }
}

/// The library calls this on all its threads. Only one that Python has called has a watch.
pub fn should_stop() -> bool {
    // While the watch is out, Python may start another call on this thread.
    let Some(mut watch) = WATCH.try_with(Cell::take).ok().flatten() else { return false };
    if watch.raised.is_none() && !watch.is_idle {
        let now = Instant::now();
        if now >= *watch.due.get_or_insert(now + POLL) {
            watch.raised = in_python(|py| watch.look(py)).err();
            watch.due = Some(Instant::now() + POLL);
        }
    }
    let stop = watch.raised.is_some();
    WATCH.set(Some(watch));
    stop
}

/// Runs `work`. If a signal handler or the reporter raises, that exception follows once the work has stopped.
pub fn watched<T: Send>(
    py: Python,
    reporter: Option<Reporter>,
    work: impl FnOnce() -> polmat::Result<T> + Send,
) -> PyResult<T> {
    let outer = WATCH.replace(Some(Watch { due: None, reporter, raised: None, is_idle: false }));
    let result = py.detach(|| front::with_standard_floats(|| front::with_threads(THREADS.load(Relaxed), work)));
    let Watch { raised, reporter, .. } = WATCH.replace(outer).expect("each look puts the watch back");
    let value = raised.map_or_else(|| result.map_err(exception), Err)?;
    // Like the earlier reports, the last one has no lasting effect on the floating-point environment.
    let report = |reporter: Reporter| front::with_standard_floats(|| front::with_caller_floats(|| reporter.call(py)));
    reporter.map_or(Ok(()), report).map(|()| value)
}

/// Like [`watched`], without reports of progress.
pub fn run<T: Send>(py: Python, work: impl FnOnce() -> polmat::Result<T> + Send) -> PyResult<T> {
    watched(py, None, work)
}
