//! Number-theoretic transforms. The header is made from the text, so each width of word has its own functions.

use polmat::Field;
use polmat::kernels::{Ntt, Word, Wrap};

use crate::context::{Context, run};
use crate::flags::{POLMAT_NEGACYCLIC, read_flags};
use crate::output::{Out, give_boxed};
use crate::status::{Result, Status, array, array_mut, ensure_apart, guard, required};

fn plan<W: Word>(context: Option<&Context>, modulus: u64, len: usize, flags: u32) -> Result<Ntt<W>> {
    let [negacyclic] = read_flags(flags, [POLMAT_NEGACYCLIC])?;
    let wrap = if negacyclic { Wrap::Negacyclic } else { Wrap::Cyclic };
    run(context, |context| Ntt::with_context(context, Field::new(modulus)?, len, wrap))
}

/// Both arrays must be valid.
unsafe fn pointwise<W: Word>(ntt: &Ntt<W>, a: *mut W, a_count: usize, b: *const W, b_count: usize) -> Result<()> {
    ensure_apart((a, a_count), (b, b_count))?;
    // SAFETY: the caller vouches for the arrays, and they are apart.
    Ok(unsafe { ntt.pointwise(array_mut(a, a_count)?, array(b, b_count)?) }?)
}

/// The transforms for one prime below 2^32 and one length n, in place and on the calling thread. Any threads may use one.
///
/// An array holds any number of polynomials of n words below p. Values come in bit-reversed order: with r the number k
/// with its bits reversed, value k is that at root^r, or at root^(2r + 1) if negacyclic.
pub struct Ntt32(Ntt<u32>);

/// A plan on the context's back end. The length is a power of two that divides p − 1, or with POLMAT_NEGACYCLIC (p − 1)/2.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_ntt32_new(
    out: Out<*mut Ntt32>,
    context: Option<&Context>,
    modulus: u64,
    len: usize,
    flags: u32,
) -> Status {
    give_boxed(out, || plan(context, modulus, len, flags).map(Ntt32))
}

/// Frees a plan. NULL is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_ntt32_free(ntt: Option<Box<Ntt32>>) {
    drop(ntt);
}

/// The root of unity, of order n or 2n; or 0 for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_ntt32_root(ntt: Option<&Ntt32>) -> u64 {
    ntt.map_or(0, |ntt| ntt.0.root())
}

/// From coefficients to values.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_ntt32_forward(words: *mut u32, count: usize, ntt: Option<&Ntt32>) -> Status {
    // SAFETY: the header's contract on pointers.
    guard(|| Ok(required(ntt)?.0.forward(unsafe { array_mut(words, count) }?)?))
}

/// From values to coefficients, with the division by n.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_ntt32_inverse(words: *mut u32, count: usize, ntt: Option<&Ntt32>) -> Status {
    // SAFETY: the header's contract on pointers.
    guard(|| Ok(required(ntt)?.0.inverse(unsafe { array_mut(words, count) }?)?))
}

/// Multiplies each value in a by that in b, which lies apart from it and has as many polynomials, or one for all.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_ntt32_pointwise(
    a: *mut u32,
    a_count: usize,
    ntt: Option<&Ntt32>,
    b: *const u32,
    b_count: usize,
) -> Status {
    // SAFETY: the header's contract on pointers.
    guard(|| unsafe { pointwise(&required(ntt)?.0, a, a_count, b, b_count) })
}

/// The transforms for one prime below 2^64 and one length n, on words of 64 bits. They are used like polmat_ntt32.
pub struct Ntt64(Ntt<u64>);

/// A plan on the context's back end. The length is a power of two that divides p − 1, or with POLMAT_NEGACYCLIC (p − 1)/2.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_ntt64_new(
    out: Out<*mut Ntt64>,
    context: Option<&Context>,
    modulus: u64,
    len: usize,
    flags: u32,
) -> Status {
    give_boxed(out, || plan(context, modulus, len, flags).map(Ntt64))
}

/// Frees a plan. NULL is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_ntt64_free(ntt: Option<Box<Ntt64>>) {
    drop(ntt);
}

/// The root of unity, of order n or 2n; or 0 for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_ntt64_root(ntt: Option<&Ntt64>) -> u64 {
    ntt.map_or(0, |ntt| ntt.0.root())
}

/// From coefficients to values.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_ntt64_forward(words: *mut u64, count: usize, ntt: Option<&Ntt64>) -> Status {
    // SAFETY: the header's contract on pointers.
    guard(|| Ok(required(ntt)?.0.forward(unsafe { array_mut(words, count) }?)?))
}

/// From values to coefficients, with the division by n.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_ntt64_inverse(words: *mut u64, count: usize, ntt: Option<&Ntt64>) -> Status {
    // SAFETY: the header's contract on pointers.
    guard(|| Ok(required(ntt)?.0.inverse(unsafe { array_mut(words, count) }?)?))
}

/// Multiplies each value in a by that in b, which lies apart from it and has as many polynomials, or one for all.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_ntt64_pointwise(
    a: *mut u64,
    a_count: usize,
    ntt: Option<&Ntt64>,
    b: *const u64,
    b_count: usize,
) -> Status {
    // SAFETY: the header's contract on pointers.
    guard(|| unsafe { pointwise(&required(ntt)?.0, a, a_count, b, b_count) })
}
