//! Matrices over Q, and entries with denominators.

use polmat::Field;
use polmat::front::any;
use polmat::rational::AnyMatrix;

use crate::context::{Context, run};
use crate::flags::{POLMAT_RIGHT, read_flags};
use crate::matrix::{Matrix, get, give, give_all, room_for_entry};
use crate::output::Out;
use crate::status::{Result, Status, array, array_mut, guard, invalid};

/// An integer of any size, as in GMP.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Integer {
    /// The words of its magnitude, from the lowest up.
    pub words: *const u64,
    /// Their number, negated if the integer is negative.
    pub size: isize,
}

impl Integer {
    pub fn of((is_negative, words): any::Integer) -> Self {
        Self { words: words.as_ptr(), size: if is_negative { -1 } else { 1 } * words.len() as isize }
    }

    /// The array and the words of each of its integers must be valid.
    unsafe fn read<'a>(integers: *const Self, count: usize) -> Result<Vec<any::Integer<'a>>> {
        // SAFETY: the caller vouches for both.
        unsafe {
            array(integers, count)?.iter().map(|n| Ok((n.size < 0, array(n.words, n.size.unsigned_abs())?))).collect()
        }
    }
}

/// A matrix over Q. Its rows·cols entries, in row-major order, take `lengths[k]` of the `count` coefficients each, and are
/// divided by `denominators[k]`. Those may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_matrix_from_integers(
    out: Out<*mut Matrix>,
    rows: usize,
    cols: usize,
    lengths: *const usize,
    coefficients: *const Integer,
    count: usize,
    denominators: *const Integer,
) -> Status {
    give(out, || {
        let entries = rows.saturating_mul(cols);
        // SAFETY: the header's contract on pointers.
        let (lengths, coefficients, denominators) = unsafe {
            let given = if denominators.is_null() { 0 } else { entries };
            (array(lengths, entries)?, Integer::read(coefficients, count)?, Integer::read(denominators, given)?)
        };
        if lengths.iter().try_fold(0, |sum: usize, &len| sum.checked_add(len)) != Some(count) {
            return invalid(format!("the lengths do not add up to {count}"));
        }
        let mut rest = &coefficients[..];
        let entry = |(index, &len)| {
            let numerators = rest.split_off(..len).unwrap_or_default().iter().copied();
            (numerators, denominators.get(index).copied().unwrap_or((false, &[1][..])))
        };
        Ok(any::from_integers([rows, cols], lengths.iter().enumerate().map(entry))?)
    })
}

/// An entry of a matrix over Q: its length, its least common denominator, and its numerators, which must fit `capacity`.
/// The denominator and the numerators may be NULL. The words belong to the matrix, and last as long.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_matrix_integers(
    len: Out<usize>,
    denominator: Out<Integer>,
    numerators: *mut Integer,
    capacity: usize,
    matrix: Option<&Matrix>,
    row: usize,
    col: usize,
) -> Status {
    guard(|| {
        let (len, m) = (len.required()?, any::over_q("polmat_matrix_integers", get(matrix)?)?);
        let Some((above, below)) = any::integers(m, row, col) else {
            return invalid(format!("there is no entry ({row}, {col})"));
        };
        let count = above.len();
        if !numerators.is_null() {
            // SAFETY: the header's contract on pointers.
            let out = room_for_entry(unsafe { array_mut(numerators, capacity) }?, count)?;
            out.iter_mut().zip(above).try_for_each(|(out, n)| n.map(|n| *out = Integer::of(n)))?;
        }
        denominator.set(Integer::of(below));
        len.set(count);
        Ok(())
    })
}

/// Each row of a matrix over Q, or with POLMAT_RIGHT each column, times the positive number that makes its coefficients
/// coprime integers.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_primitive(out: Out<*mut Matrix>, m: Option<&Matrix>, flags: u32) -> Status {
    give(out, || Ok(any::primitive(get(m)?, read_flags(flags, [POLMAT_RIGHT])? == [true])?))
}

/// The image of a matrix over Q modulo a prime that divides no denominator.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_reduce(out: Out<*mut Matrix>, m: Option<&Matrix>, modulus: u64) -> Status {
    give(out, || Ok(any::over_q("polmat_reduce", get(m)?)?.reduce(Field::new(modulus)?)?))
}

/// Each entry of one matrix over that of another. docs/operations.md lists the operations that take the result.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_matrix_from_fractions(
    out: Out<*mut Matrix>,
    numerators: Option<&Matrix>,
    denominators: Option<&Matrix>,
) -> Status {
    give(out, || Ok(AnyMatrix::fractions(get(numerators)?.clone(), get(denominators)?.clone())?))
}

/// The numerator and the monic denominator of each entry, in lowest terms. Those of a matrix of polynomials are 1.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_matrix_fractions(
    numerators: Out<*mut Matrix>,
    denominators: Out<*mut Matrix>,
    context: Option<&Context>,
    m: Option<&Matrix>,
) -> Status {
    give_all([numerators, denominators], || {
        let m = get(m)?;
        run(context, |context| any::fraction_parts(context, m))
    })
}
