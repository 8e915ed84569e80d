//! SIGTERM, which a scheduler sends before it kills.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, LazyLock};

use signal_hook::consts::SIGTERM;
use signal_hook::flag;

use crate::failure::STOPPED;

/// Whether there is nothing to save and no file half written, so that the signal can end the process wherever it waits.
static IS_CLEAN: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| Arc::new(AtomicBool::new(true)));
static HAS_COME: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// From now on, the signal ends the process at once, with its own code.
pub fn install() {
    // Where no handler can be set, the signal does what it does to any program.
    let _ = flag::register_conditional_shutdown(SIGTERM, STOPPED.into(), IS_CLEAN.clone());
    let _ = flag::register(SIGTERM, HAS_COME.clone());
    polmat::front::set_interrupt(has_come);
}

/// From now on, it cancels the work instead.
pub fn defer() {
    IS_CLEAN.store(false, SeqCst);
}

pub fn has_come() -> bool {
    HAS_COME.load(SeqCst)
}
