//! The flags of the operations, and the options that they stand for.

use polmat::front::operations::Arguments;
use polmat::{BasisOptions, Method, front};

use crate::status::{Result, invalid};

/// Columns instead of rows: M·v = 0, A·X = B, or the column rank profile.
pub const POLMAT_RIGHT: u32 = 1;

/// The Popov form, which is unique, instead of an ordered weak Popov form.
pub const POLMAT_POPOV: u32 = 2;

/// Storjohann and Villard's method, whose basis need not be minimal.
pub const POLMAT_LIFTING: u32 = 4;

/// Zhou, Labahn and Storjohann's method.
pub const POLMAT_APPROXIMANT: u32 = 8;

/// In a result: the basis is certified to be minimal.
pub const POLMAT_MINIMAL: u32 = 16;

/// A product is added to its destination.
pub const POLMAT_ADD: u32 = 32;

/// A product is subtracted from its destination.
pub const POLMAT_SUBTRACT: u32 = 64;

/// Words are not tested to be below p. One that is not gives a wrong result.
pub const POLMAT_UNCHECKED: u32 = 128;

/// A transform modulo x^n + 1, instead of x^n − 1.
pub const POLMAT_NEGACYCLIC: u32 = 256;

/// Text that names no field is over Q.
pub const POLMAT_OVER_Q: u32 = 512;

/// A decimal such as 0.25 is the fraction that it spells.
pub const POLMAT_EXACT_DECIMALS: u32 = 1024;

/// Entries may have denominators and negative powers.
pub const POLMAT_FRACTIONS: u32 = 2048;

/// A file with a denominator, such as an inverse, is divided by it. Without this, reading gives its numerators.
pub const POLMAT_DIVIDE: u32 = 4096;

/// The reduced echelon basis of a nullspace, without its denominators. It need not be minimal, and is far cheaper over Q.
pub const POLMAT_ECHELON: u32 = 8192;

/// The matrix of an interpolant has the values at the points: column k or, if the matrix is not constant, its coefficient of x^k
/// is the value at point k.
pub const POLMAT_VALUES: u32 = 16384;

/// The equation Σ pᵢ(n)·aₙ₊ᵢ = 0 for the terms aₙ.
pub const POLMAT_RECURRENCE: u32 = 32768;

/// The equation Σ pᵢ·f⁽ⁱ⁾ = 0 for the series f of the terms.
pub const POLMAT_DIFFERENTIAL: u32 = 65536;

/// The equation Σ pᵢ·fⁱ = 0 for the series f of the terms.
pub const POLMAT_ALGEBRAIC: u32 = 131072;

/// Whether each of the flags that a function takes is set. Any other is an error.
pub fn read_flags<const N: usize>(given: u32, known: [u32; N]) -> Result<[bool; N]> {
    match known.iter().fold(given, |rest, flag| rest & !flag) {
        0 => Ok(known.map(|flag| given & flag != 0)),
        rest => invalid(format!("this function does not take the flags {rest:#x}")),
    }
}

pub fn optional(shift: &[i64]) -> Option<&[i64]> {
    (!shift.is_empty()).then_some(shift)
}

pub fn basis_options(given: u32, shift: &[i64]) -> Result<BasisOptions> {
    let [popov] = read_flags(given, [POLMAT_POPOV])?;
    Ok(front::basis_options(optional(shift).map(Vec::from), popov))
}

pub fn nullspace_arguments(given: u32, shift: &[i64], max_degree: Option<usize>) -> Result<Arguments<'static>> {
    let [right, popov, methods @ ..] =
        read_flags(given, [POLMAT_RIGHT, POLMAT_POPOV, POLMAT_LIFTING, POLMAT_APPROXIMANT, POLMAT_ECHELON])?;
    let method = match methods {
        [false, false, false] => Method::Auto,
        [true, false, false] => Method::Lifting,
        [false, true, false] => Method::Approximant,
        [false, false, true] => Method::Echelon,
        _ => return invalid("only one method can be asked for"),
    };
    let basis = front::up_to(front::basis_options(optional(shift).map(Vec::from), popov), max_degree);
    Ok(Arguments { basis, right, method, ..Arguments::default() })
}
