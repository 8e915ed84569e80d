//! Status codes and messages, and the checks that every function makes on its arguments.

use std::cell::RefCell;
use std::ffi::{CStr, CString, c_char, c_int};
use std::panic::{AssertUnwindSafe, catch_unwind};

use polmat::Error;
use polmat::front::{No, with_standard_floats};

/// POLMAT_OK, or why a call failed. Later versions may add codes.
pub type Status = c_int;
/// Done.
pub const POLMAT_OK: Status = 0;
/// The answer is no: a singular matrix, a system without a solution, or a basis that fails its check.
pub const POLMAT_NO: Status = 1;
/// Bad arguments or input.
pub const POLMAT_INVALID: Status = 2;
/// Past a limit on sizes, or out of memory.
pub const POLMAT_LIMIT: Status = 3;
/// The context was cancelled.
pub const POLMAT_CANCELLED: Status = 4;
/// A file could not be read or written.
pub const POLMAT_IO: Status = 5;
/// A fault in polmat itself.
pub const POLMAT_INTERNAL: Status = 6;

pub struct Failure(pub Status, pub String);
pub type Result<T> = std::result::Result<T, Failure>;

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let status = match error {
            Error::Singular { .. } | Error::SingularAtZero { .. } => POLMAT_NO,
            Error::Limit(_) => POLMAT_LIMIT,
            Error::Cancelled => POLMAT_CANCELLED,
            Error::Io(_) => POLMAT_IO,
            _ => POLMAT_INVALID,
        };
        Self(status, error.to_string())
    }
}

impl From<No> for Failure {
    fn from(No(message): No) -> Self {
        Self(POLMAT_NO, message)
    }
}

thread_local! {
    static MESSAGE: RefCell<CString> = RefCell::default();
}

/// Runs the body of a function, so that no panic leaves it, and the caller's floating-point environment does not matter.
pub fn guard(body: impl FnOnce() -> Result<()>) -> Status {
    let outcome = with_standard_floats(|| catch_unwind(AssertUnwindSafe(body)))
        .unwrap_or_else(|_| Err(Failure(POLMAT_INTERNAL, "polmat has a fault; please report it".into())));
    let Err(Failure(status, message)) = outcome else { return POLMAT_OK };
    // While a thread ends, its message may be gone already.
    let _ = MESSAGE.try_with(|slot| slot.replace(CString::new(message.replace('\0', " ")).unwrap_or_default()));
    status
}

pub fn invalid<T>(message: impl Into<String>) -> Result<T> {
    Err(Failure(POLMAT_INVALID, message.into()))
}

pub fn required<T>(pointer: Option<T>) -> Result<T> {
    pointer.map_or_else(|| invalid("a pointer that is needed is NULL"), Ok)
}

fn check_array<T>(data: *const T, len: usize) -> Result<()> {
    if data.is_null() || !data.is_aligned() || len > isize::MAX as usize / size_of::<T>() {
        return invalid(format!("an array of {len} items is NULL, misaligned or impossibly long"));
    }
    Ok(())
}

/// `data` must be valid for `len` items, unless it is null or they are none.
pub unsafe fn array<'a, T>(data: *const T, len: usize) -> Result<&'a [T]> {
    if len == 0 {
        return Ok(&[]);
    }
    // SAFETY: the caller vouches for what the check cannot see.
    check_array(data, len).map(|()| unsafe { std::slice::from_raw_parts(data, len) })
}

/// As [`array`], and nothing else may use the items.
pub unsafe fn array_mut<'a, T>(data: *mut T, len: usize) -> Result<&'a mut [T]> {
    if len == 0 {
        return Ok(&mut []);
    }
    // SAFETY: the caller vouches for what the check cannot see.
    check_array(data, len).map(|()| unsafe { std::slice::from_raw_parts_mut(data, len) })
}

pub(crate) const OVERLAP: &str = "the result overlaps an operand";

/// Fails if an array that is written shares an item with one that is read.
pub fn ensure_apart<T>((result, count): (*mut T, usize), (operand, len): (*const T, usize)) -> Result<()> {
    let end = |start: usize, len: usize| start.saturating_add(len.saturating_mul(size_of::<T>()));
    let first_end = end(result.addr(), count).min(end(operand.addr(), len));
    if result.addr().max(operand.addr()) < first_end { invalid(OVERLAP) } else { Ok(()) }
}

/// `text` must be null or end in a zero byte.
pub unsafe fn text<'a>(text: *const c_char) -> Result<Option<&'a str>> {
    // SAFETY: it is not null, and the caller vouches for the rest.
    let bytes = (!text.is_null()).then(|| unsafe { CStr::from_ptr(text) });
    bytes.map(|bytes| bytes.to_str().or_else(|_| invalid("a string is not UTF-8"))).transpose()
}

/// The version of the library, such as "0.1.0". The string is static.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// The message of this thread's last failed call, or "". It lasts until the thread's next failure.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_last_error() -> *const c_char {
    MESSAGE.try_with(|slot| slot.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

/// Bounds the bytes that all matrices and work space of the process may hold together.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_set_memory_limit(bytes: usize) {
    polmat::set_memory_limit(bytes);
}

/// Gives back to the system the memory that waits for later calls: up to 256 MB, and this thread's work space.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_release_memory() {
    polmat::release_memory();
}
