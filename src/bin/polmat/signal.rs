//! The signals that ask the command to stop: SIGTERM, which a scheduler sends before it kills, Ctrl-C, and their like.
//!
//! While there is nothing to save and no file half written, they end the process wherever it waits. Otherwise they cancel
//! the work, and the process ends once it has cleaned up.

use std::ffi::c_int;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::signal::*;
use signal_hook::{flag, low_level};

/// The exit code after SIGTERM.
pub const STOPPED: u8 = 4;

/// The signals that end the process as they end any program, so that a shell sees them and stops its script too.
#[cfg(unix)]
const FATAL: &[c_int] = &[SIGINT, SIGHUP, SIGUSR1, SIGUSR2, SIGALRM, SIGXCPU];
#[cfg(not(unix))]
const FATAL: &[c_int] = &[SIGINT];

static IS_CLEAN: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| Arc::new(AtomicBool::new(true)));
/// The signal that has come, or 0.
static RECEIVED: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

/// Sets the handlers. Where that fails, a signal does what it does to any program.
pub fn install() {
    let note = |signal: c_int| flag::register_usize(signal, RECEIVED.clone(), signal as usize);
    let _ = flag::register_conditional_shutdown(SIGTERM, STOPPED.into(), IS_CLEAN.clone()).and_then(|_| note(SIGTERM));
    for &signal in FATAL.iter().filter(|&&signal| !polmat_kernels::is_signal_ignored(signal)) {
        let _ = flag::register_conditional_default(signal, IS_CLEAN.clone()).and_then(|_| note(signal));
    }
    // With any handler, a write past `ulimit -f` fails as on a full disk, and does not kill.
    #[cfg(unix)]
    let _ = flag::register(SIGXFSZ, Arc::default());
    polmat::front::set_interrupt(has_come);
}

/// While this lives, a signal cancels the work and does not end the process.
#[must_use]
pub struct Deferral {
    was_clean: bool,
}

pub fn defer() -> Deferral {
    Deferral { was_clean: IS_CLEAN.swap(false, SeqCst) }
}

impl Drop for Deferral {
    fn drop(&mut self) {
        IS_CLEAN.store(self.was_clean, SeqCst);
    }
}

fn received() -> c_int {
    RECEIVED.load(SeqCst) as c_int
}

pub fn has_come() -> bool {
    received() != 0
}

/// The name of the signal that has come.
pub fn name() -> &'static str {
    low_level::signal_name(received()).unwrap_or("a signal")
}

/// Ends the process by the signal that has come, unless that is SIGTERM, which has its exit code.
pub fn pass_on() {
    if FATAL.contains(&received()) {
        let _ = low_level::emulate_default_handler(received());
    }
}
