//! Extension fields and long primes, and matrices over any finite field.

use std::ffi::{c_char, c_void};
use std::ptr::null;

use polmat::Field;
use polmat::finite::{self, FiniteMatrix, Number};
use polmat::front::any;

use crate::bases::interpolant;
use crate::context::Context;
use crate::files::{Given, load, read};
use crate::matrix::{Matrix, get, give, random};
use crate::output::{Out, give_boxed};
use crate::rational::Integer;
use crate::status::{Result, Status, array, array_mut, guard, invalid, required, text};

/// A finite field: GF(p) for a prime of up to 4096 bits, or GF(p^k) for a prime below 2^64 and up to 2^1024 elements.
/// It never changes, and matrices do not need it to last.
pub struct FiniteField {
    inner: finite::FiniteField,
    /// The caller may borrow its words.
    characteristic: Number,
}

fn give_field(out: Out<*mut FiniteField>, make: impl FnOnce() -> Result<finite::FiniteField>) -> Status {
    give_boxed(out, || make().map(|inner| FiniteField { characteristic: inner.characteristic(), inner }))
}

pub fn given(field: Option<&FiniteField>) -> Given<'_> {
    Given::Field(field.map(|field| &field.inner))
}

/// The numbers of an array, each of which has the words that the field of the matrix needs.
fn numbers(words: &[u64], m: &FiniteMatrix) -> Result<Vec<Number>> {
    match m.field().words() {
        size if words.len().is_multiple_of(size) => Ok(words.chunks(size).map(Number::from_words).collect()),
        size => invalid(format!("{} words are not a whole count of numbers of {size} words", words.len())),
    }
}

/// The field that a text names, such as "2^255 - 19", "2^8" for Conway's polynomial, or
/// "2^8 defined by a^8 + a^4 + a^3 + a + 1".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_field_parse(out: Out<*mut FiniteField>, name: *const c_char) -> Status {
    // SAFETY: the header's contract on pointers.
    give_field(out, || Ok(required(unsafe { text(name) }?)?.parse()?))
}

/// GF(p), for the prime with these words, from the lowest up. From 2^64 on it is tested by Baillie–PSW.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_field_prime(out: Out<*mut FiniteField>, words: *const u64, count: usize) -> Status {
    // SAFETY: the header's contract on pointers.
    give_field(out, || Ok(finite::FiniteField::prime(Number::from_words(unsafe { array(words, count) }?))?))
}

/// GF(p^degree), by the degree + 1 coefficients of a monic irreducible polynomial, or by Conway's if they are NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_field_extension(
    out: Out<*mut FiniteField>,
    p: u64,
    degree: usize,
    polynomial: *const u64,
) -> Status {
    give_field(out, || {
        if polynomial.is_null() {
            return Ok(finite::FiniteField::conway(p, degree)?);
        }
        // SAFETY: the header's contract on pointers.
        let polynomial = unsafe { array(polynomial, degree.saturating_add(1)) }?;
        Ok(finite::FiniteField::extension(Field::new(p)?, polynomial)?)
    })
}

/// The field of a matrix that is not over Q.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_field_of(out: Out<*mut FiniteField>, matrix: Option<&Matrix>) -> Status {
    give_field(out, || Ok(any::finite_matrix("polmat_field_of", get(matrix)?)?.field()))
}

/// The characteristic, the degree, the degree + 1 coefficients of the defining polynomial or NULL for a prime field, and the
/// words of a number. Any output may be NULL. The words of the characteristic and of the polynomial last as long as the field.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_field_info(
    characteristic: Out<Integer>,
    degree: Out<usize>,
    polynomial: Out<*const u64>,
    words: Out<usize>,
    field: Option<&FiniteField>,
) -> Status {
    guard(|| {
        let field = required(field)?;
        characteristic.set(Integer::of((false, field.characteristic.words())));
        degree.set(field.inner.degree());
        polynomial.set(field.inner.polynomial().map_or(null(), <[u64]>::as_ptr));
        words.set(field.inner.words());
        Ok(())
    })
}

/// Frees a field. NULL is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_field_free(field: Option<Box<FiniteField>>) {
    drop(field);
}

/// A matrix from `count` = rows·cols·len·w words, where polmat_field_info gives w. The coefficient of x^k in entry (i, j) is
/// the number whose w words start at ((i·cols + j)·len + k)·w, from the lowest up. In a prime field, a number stands for its
/// residue. In an extension, Σ cᵢ·pⁱ stands for Σ cᵢ·aⁱ, and a number from the size of the field on is POLMAT_INVALID.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_matrix_from_numbers(
    out: Out<*mut Matrix>,
    field: Option<&FiniteField>,
    rows: usize,
    cols: usize,
    len: usize,
    words: *const u64,
    count: usize,
) -> Status {
    give(out, || {
        // SAFETY: the header's contract on pointers.
        let words = unsafe { array(words, count) }?;
        Ok(FiniteMatrix::from_array(&required(field)?.inner, rows, cols, len, words)?)
    })
}

/// Writes the array that polmat_matrix_from_numbers reads, with each entry padded by zeros to `len`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_matrix_to_numbers(
    words: *mut u64,
    count: usize,
    len: usize,
    matrix: Option<&Matrix>,
) -> Status {
    guard(|| {
        let m = any::finite_matrix("polmat_matrix_to_numbers", get(matrix)?)?;
        // SAFETY: the header's contract on pointers.
        Ok(m.to_array(len, unsafe { array_mut(words, count) }?)?)
    })
}

/// polmat_matrix_random over any finite field.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_matrix_random_over(
    out: Out<*mut Matrix>,
    context: Option<&Context>,
    field: Option<&FiniteField>,
    rows: usize,
    cols: usize,
    degree: usize,
    rank: isize,
) -> Status {
    give(out, || random(context, required(field)?.inner.clone().into(), [rows, cols], degree, rank))
}

/// polmat_matrix_read_with over any finite field. With NULL, the field is taken from the content.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_matrix_read_over(
    out: Out<*mut Matrix>,
    bytes: *const c_void,
    size: usize,
    field: Option<&FiniteField>,
    format: *const c_char,
    variable: *const c_char,
    flags: u32,
) -> Status {
    // SAFETY: the header's contract on pointers.
    unsafe { read(out, bytes, size, given(field), format, variable, flags) }
}

/// polmat_matrix_load_with over any finite field. With NULL, the field is taken from the file.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_matrix_load_over(
    out: Out<*mut Matrix>,
    denominator: Out<*mut Matrix>,
    path: *const c_char,
    field: Option<&FiniteField>,
    format: *const c_char,
    variable: *const c_char,
    flags: u32,
) -> Status {
    // SAFETY: the header's contract on pointers.
    unsafe { load(out, denominator, path, given(field), format, variable, flags) }
}

/// polmat_evaluate at the number with these words, from the lowest up.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_evaluate_at_number(
    out: Out<*mut Matrix>,
    m: Option<&Matrix>,
    words: *const u64,
    count: usize,
) -> Status {
    give(out, || {
        // SAFETY: the header's contract on pointers.
        let point = Number::from_words(unsafe { array(words, count) }?);
        Ok(any::finite_matrix("polmat_evaluate_at_number", get(m)?)?.evaluate(point)?)
    })
}

/// polmat_interpolant_up_to at the numbers in `count` words, of which each takes as many as in polmat_matrix_from_numbers.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_interpolant_at_numbers(
    out: Out<*mut Matrix>,
    context: Option<&Context>,
    f: Option<&Matrix>,
    words: *const u64,
    count: usize,
    flags: u32,
    shift: *const i64,
    shift_len: usize,
    max_degree: isize,
) -> Status {
    const NAME: &str = "polmat_interpolant_at_numbers";
    give(out, || {
        // SAFETY: the header's contract on pointers.
        let (words, shift) = unsafe { (array(words, count)?, array(shift, shift_len)?) };
        interpolant(NAME, context, f, &numbers(words, &any::finite_matrix(NAME, get(f)?)?)?, flags, shift, max_degree)
    })
}
