//! Matrices, and copies to and from plain arrays.

use polmat::front::any;
use polmat::front::field::AnyField;
use polmat::rational::AnyMatrix;
use polmat::{Field, PolyMatrix};

use crate::context::{Context, run};
use crate::output::{Out, give_boxed, give_objects};
use crate::status::{Result, Status, array, array_mut, guard, invalid, required};

/// A matrix of polynomials over a finite field or over Q, or of their fractions.
pub struct Matrix(pub AnyMatrix);

pub fn get(matrix: Option<&Matrix>) -> Result<&AnyMatrix> {
    Ok(&required(matrix)?.0)
}

/// The operand of a function that is only for primes below 2^64.
pub fn prime<'a>(function: &str, matrix: Option<&'a Matrix>) -> Result<&'a PolyMatrix> {
    Ok(any::prime(function, get(matrix)?)?)
}

/// The body of a function that gives one matrix.
pub fn give<M: Into<AnyMatrix>>(out: Out<*mut Matrix>, make: impl FnOnce() -> Result<M>) -> Status {
    give_boxed(out, || make().map(|matrix| Matrix(matrix.into())))
}

/// The body of a function that gives any number of matrices.
pub fn give_all<M: Into<AnyMatrix>, const N: usize>(
    outs: [Out<*mut Matrix>; N],
    make: impl FnOnce() -> Result<[M; N]>,
) -> Status {
    give_objects(outs, || Ok(make()?.map(|matrix| Matrix(matrix.into()))))
}

/// A matrix from `count` = rows·cols·len words: the coefficient of x^k in entry (i, j) is at
/// (i·cols + j)·len + k.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_matrix_from_array(
    out: Out<*mut Matrix>,
    modulus: u64,
    rows: usize,
    cols: usize,
    len: usize,
    coefficients: *const u64,
    count: usize,
) -> Status {
    give(out, || {
        // SAFETY: the header's contract on pointers.
        let coefficients = unsafe { array(coefficients, count) }?;
        Ok(PolyMatrix::from_array(Field::new(modulus)?, rows, cols, len, coefficients)?)
    })
}

/// A matrix from `count` = rows·cols entries in row-major order, each an array with its own length.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_matrix_from_entries(
    out: Out<*mut Matrix>,
    modulus: u64,
    rows: usize,
    cols: usize,
    entries: *const *const u64,
    lengths: *const usize,
    count: usize,
) -> Status {
    give(out, || {
        if rows.checked_mul(cols) != Some(count) {
            return invalid(format!("{count} entries do not make a {rows}×{cols} matrix"));
        }
        if count == 0 {
            return Ok(PolyMatrix::zero(Field::new(modulus)?, rows, cols)?);
        }
        // SAFETY: the header's contract on pointers, for both lists and for each entry.
        let entries: Result<Vec<&[u64]>> = unsafe {
            array(entries, count)?.iter().zip(array(lengths, count)?).map(|(&entry, &len)| array(entry, len)).collect()
        };
        Ok(PolyMatrix::from_rows(Field::new(modulus)?, &entries?.chunks(cols).collect::<Vec<_>>())?)
    })
}

/// A random matrix, fixed by the context's seed, of exactly this rank unless that is negative. The modulus 0
/// gives a matrix over Q, with integers from −128 to 127 or the product of two such.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_matrix_random(
    out: Out<*mut Matrix>,
    context: Option<&Context>,
    modulus: u64,
    rows: usize,
    cols: usize,
    degree: usize,
    rank: isize,
) -> Status {
    give(out, || random(context, AnyField::of_word(modulus)?, [rows, cols], degree, rank))
}

pub fn random(
    context: Option<&Context>,
    field: AnyField,
    shape: [usize; 2],
    degree: usize,
    rank: isize,
) -> Result<AnyMatrix> {
    run(context, |context| field.random(context, shape, degree, rank.try_into().ok()))
}

/// Frees a matrix. NULL is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_matrix_free(matrix: Option<Box<Matrix>>) {
    drop(matrix);
}

/// The modulus, the shape, and the length of the longest entry: the degree plus one. The modulus is 0 for Q, and 1 for
/// an extension field or a prime from 2^64 on. Any output may be NULL.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_matrix_info(
    modulus: Out<u64>,
    rows: Out<usize>,
    cols: Out<usize>,
    len: Out<usize>,
    matrix: Option<&Matrix>,
) -> Status {
    guard(|| {
        let m = get(matrix)?;
        modulus.set(m.modulus());
        rows.set(m.shape()[0]);
        cols.set(m.shape()[1]);
        len.set(any::degree(m).map_or(0, |degree| degree + 1));
        Ok(())
    })
}

/// Writes the array that polmat_matrix_from_array reads, with each entry padded by zeros to `len`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_matrix_to_array(
    coefficients: *mut u64,
    count: usize,
    len: usize,
    matrix: Option<&Matrix>,
) -> Status {
    // SAFETY: the header's contract on pointers.
    guard(|| Ok(prime("polmat_matrix_to_array", matrix)?.to_array(len, unsafe { array_mut(coefficients, count) }?)?))
}

/// The part of a caller's array that an entry of this length fills.
pub(crate) fn room_for_entry<T>(array: &mut [T], len: usize) -> Result<&mut [T]> {
    match array.len() {
        capacity if capacity < len => invalid(format!("the entry has {len} coefficients, more than {capacity}")),
        _ => Ok(&mut array[..len]),
    }
}

/// The length of an entry, and its coefficients unless `coefficients` is NULL. They must fit `capacity`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_matrix_entry(
    len: Out<usize>,
    coefficients: *mut u64,
    capacity: usize,
    matrix: Option<&Matrix>,
    row: usize,
    col: usize,
) -> Status {
    guard(|| {
        let (len, Some(entry)) = (len.required()?, prime("polmat_matrix_entry", matrix)?.entry(row, col)) else {
            return invalid(format!("there is no entry ({row}, {col})"));
        };
        if !coefficients.is_null() {
            // SAFETY: the header's contract on pointers.
            room_for_entry(unsafe { array_mut(coefficients, capacity) }?, entry.len())?.copy_from_slice(&entry);
        }
        len.set(entry.len());
        Ok(())
    })
}

/// The transpose.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_transpose(out: Out<*mut Matrix>, matrix: Option<&Matrix>) -> Status {
    give(out, || Ok(get(matrix)?.transpose()?))
}

/// a + b.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_add(out: Out<*mut Matrix>, a: Option<&Matrix>, b: Option<&Matrix>) -> Status {
    give(out, || Ok(get(a)?.add(&polmat::Context::new(), get(b)?)?))
}

/// a − b.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_sub(out: Out<*mut Matrix>, a: Option<&Matrix>, b: Option<&Matrix>) -> Status {
    give(out, || Ok(get(a)?.sub(&polmat::Context::new(), get(b)?)?))
}
