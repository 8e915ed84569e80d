//! How operations run.

use std::ffi::{c_char, c_void};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use crate::output::{Out, give_boxed};
use crate::status::{Result, Status, guard, invalid, required, text};

/// The back end, seed, threads, progress callback, cancellation and checkpoint that operations run with.
#[derive(Clone, Default)]
pub struct Context {
    inner: polmat::Context,
    cancelled: Arc<AtomicBool>,
    checkpoint: Option<polmat::Checkpoint>,
}

/// Runs an operation with a context, or with the defaults.
#[inline(always)]
pub fn run<T>(context: Option<&Context>, operation: impl FnOnce(&polmat::Context) -> polmat::Result<T>) -> Result<T> {
    Ok(match context {
        Some(context) => operation(&context.inner),
        None => operation(&polmat::Context::new()),
    }?)
}

fn change(context: Option<&mut Context>, change: impl FnOnce(polmat::Context) -> Result<polmat::Context>) -> Status {
    guard(|| required(context).and_then(|context| change(context.inner.clone()).map(|inner| context.inner = inner)))
}

/// A context with the defaults: the fastest back end, the seed 0, and a thread for each core.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_context_new(out: Out<*mut Context>) -> Status {
    give_boxed(out, || {
        let context = Context::default();
        Ok(Context { inner: context.inner.cancel_on(context.cancelled.clone()), ..context })
    })
}

/// Frees a context. NULL is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_context_free(context: Option<Box<Context>>) {
    drop(context);
}

/// Picks the back end "scalar", "avx2", "avx512" or "neon". One that the CPU lacks is POLMAT_INVALID.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_context_set_isa(context: Option<&mut Context>, name: *const c_char) -> Status {
    // SAFETY: the header's contract on pointers.
    change(context, |inner| Ok(inner.with_isa(required(unsafe { text(name) }?)?.parse()?)?))
}

/// The name of the back end that a context runs on. The string is static.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_context_isa(context: Option<&Context>) -> *const c_char {
    let isa = context.map_or_else(|| polmat::Context::new().isa(), |context| context.inner.isa());
    [c"scalar", c"avx2", c"avx512", c"neon"]
        .into_iter()
        .find(|name| name.to_bytes() == isa.name().as_bytes())
        .unwrap_or(c"unknown")
        .as_ptr()
}

/// Seeds the randomized methods.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_context_set_seed(context: Option<&mut Context>, seed: u64) -> Status {
    change(context, |inner| Ok(inner.with_seed(seed)))
}

/// The threads of each call, with the calling one, and at most 4096. With 0, the others come from one shared pool with
/// a thread for each core. Small calls use none.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_context_set_threads(context: Option<&mut Context>, threads: usize) -> Status {
    change(context, |inner| {
        if threads > 4096 { invalid("there can be at most 4096 threads") } else { Ok(inner.with_threads(threads)) }
    })
}

/// Calls `report`, from any thread, with the share of the work that is done and with `data`.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_context_set_progress(
    context: Option<&mut Context>,
    report: Option<extern "C" fn(fraction: f64, data: *mut c_void)>,
    data: *mut c_void,
) -> Status {
    let data = data.expose_provenance();
    change(context, |inner| {
        required(report).map(|report| {
            inner.on_progress(move |progress| report(progress.fraction(), std::ptr::with_exposed_provenance_mut(data)))
        })
    })
}

/// While `cancelled` is true, operations on this context return POLMAT_CANCELLED. Any thread may call
/// this at any time.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_context_cancel(context: Option<&Context>, cancelled: bool) -> Status {
    guard(|| required(context).map(|context| context.cancelled.store(cancelled, Relaxed)))
}

/// Lets a nullspace, rank, approximant basis, generator or determinant, or a computation over Q, save its state in
/// `folder` at most every `seconds`, and resume from it. The folder is made if need be. It serves one job until
/// polmat_context_remove_checkpoint, and any other is POLMAT_INVALID. A call that is cancelled saves what it has finished.
/// A damaged file, or a save that fails, is reported on standard error, and the call goes on.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_context_set_checkpoint(
    context: Option<&mut Context>,
    folder: *const c_char,
    seconds: f64,
) -> Status {
    guard(|| {
        // SAFETY: the header's contract on pointers.
        let (context, folder) = (required(context)?, required(unsafe { text(folder) }?)?);
        let checkpoint = polmat::front::checkpoint(folder.as_ref(), Some(seconds))?;
        (context.inner, context.checkpoint) = (context.inner.clone().with_checkpoint(&checkpoint), Some(checkpoint));
        Ok(())
    })
}

fn on_checkpoint(context: Option<&Context>, action: fn(&polmat::Checkpoint) -> polmat::Result<()>) -> Status {
    guard(|| Ok(required(context)?.checkpoint.as_ref().map_or(Ok(()), action)?))
}

/// Saves now all that is finished. Call it if a result cannot be stored.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_context_save_checkpoint(context: Option<&Context>) -> Status {
    on_checkpoint(context, polmat::Checkpoint::save)
}

/// Deletes the files of the checkpoint. Call it once the result is stored. The folder then serves the next job.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_context_remove_checkpoint(context: Option<&Context>) -> Status {
    on_checkpoint(context, polmat::Checkpoint::remove)
}
