//! Equations from the terms of a sequence.

use std::ffi::{c_char, c_void};

use polmat::front::operations::{self, Arguments};
use polmat::io::AnyDocument;
use polmat::{EquationKind, front};

use crate::context::Context;
use crate::dispatch::call;
use crate::fields::{FiniteField, given};
use crate::files::{read_options, write};
use crate::flags::{POLMAT_ALGEBRAIC, POLMAT_DIFFERENTIAL, POLMAT_EXACT_DECIMALS, POLMAT_RECURRENCE, read_flags};
use crate::matrix::{Matrix, give};
use crate::output::{Out, give_boxed, hand_over};
use crate::status::{Status, array, guard, invalid, required};

/// An equation that holds for the given terms of a sequence, and is a conjecture for the others. It never changes.
pub struct Equation(AnyDocument);

/// Reads the terms of a sequence: a list of numbers, lines `n a(n)` as in the b-files of the OEIS, or a constant row or column.
/// It gives the 1×1 matrix that has them as its coefficients, their number, and the index of the first, which is 0 for a list.
/// A `field` of NULL is that of the content, or else Q. It takes POLMAT_EXACT_DECIMALS. `first` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_terms_read(
    sequence: Out<*mut Matrix>,
    terms: Out<usize>,
    first: Out<i64>,
    bytes: *const c_void,
    size: usize,
    field: Option<&FiniteField>,
    flags: u32,
) -> Status {
    give(sequence, || {
        let (terms, _) = (terms.required()?, read_flags(flags, [POLMAT_EXACT_DECIMALS])?);
        // SAFETY: the header's contract on pointers.
        let bytes = unsafe { array(bytes.cast(), size) }?;
        let list = AnyDocument::read(bytes, &read_options(given(field), None, None, flags)?.term_list(true))?;
        let Some(count) = list.terms else { return invalid("a 1×1 matrix does not show the number of its terms") };
        terms.set(count);
        first.set(list.first.unwrap_or(0));
        Ok(list.matrix)
    })
}

/// The equation of least order, and then of least degree, that the first `terms` coefficients of a 1×1 matrix show. The first
/// term has the index `first`. Without an equation it is POLMAT_NO, and the message says what is ruled out.
///
/// `kind` is POLMAT_RECURRENCE, POLMAT_DIFFERENTIAL or POLMAT_ALGEBRAIC, or 0 for each in turn. The search goes from `min_order` to
/// `max_order` and up to `max_degree`, and requires `spare` more conditions than unknowns. Each of the last three has a default,
/// which a negative number asks for.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_guess(
    out: Out<*mut Equation>,
    context: Option<&Context>,
    sequence: Option<&Matrix>,
    terms: usize,
    first: i64,
    kind: u32,
    min_order: usize,
    max_order: isize,
    max_degree: isize,
    spare: isize,
) -> Status {
    give_boxed(out, || {
        let kind = match kind {
            0 => None,
            POLMAT_RECURRENCE => Some(EquationKind::Recurrence),
            POLMAT_DIFFERENTIAL => Some(EquationKind::Differential),
            POLMAT_ALGEBRAIC => Some(EquationKind::Algebraic),
            _ => return invalid(format!("{kind:#x} is not one kind of equation")),
        };
        let [max_order, max_degree, spare] = [max_order, max_degree, spare].map(|number| number.try_into().ok());
        let options = front::guess_options(kind, first, min_order, max_order, max_degree, spare);
        let arguments = Arguments { order: terms, guess: Some(&options), ..Arguments::default() };
        Ok(Equation(*call(&operations::GUESS, "polmat_guess", context).document([sequence], &arguments)?))
    })
}

/// The row (p₀, …, p_r) of an equation, its kind, and how many more conditions than unknowns it satisfies. Any output may be NULL.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_equation_get(
    row: Out<*mut Matrix>,
    kind: Out<u32>,
    spare: Out<usize>,
    equation: Option<&Equation>,
) -> Status {
    guard(|| {
        let Equation(document) = required(equation)?;
        let keys = document.equation.as_ref().expect("a guess has these keys");
        kind.set(match keys.kind {
            EquationKind::Recurrence => POLMAT_RECURRENCE,
            EquationKind::Differential => POLMAT_DIFFERENTIAL,
            _ => POLMAT_ALGEBRAIC,
        });
        spare.set(keys.spare);
        hand_over([row], [Matrix(document.matrix.clone())]);
        Ok(())
    })
}

/// Like polmat_matrix_write_in, for an equation with its keys. Text, "sage", "maple", "mathematica", "sympy" and "latex" also spell
/// it out. A `variable` of NULL is n for a recurrence, and otherwise x.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_equation_write(
    bytes: Out<*mut c_char>,
    size: Out<usize>,
    equation: Option<&Equation>,
    format: *const c_char,
    variable: *const c_char,
) -> Status {
    // SAFETY: the header's contract on pointers.
    guard(|| unsafe { write(bytes, size, &required(equation)?.0, format, variable) })
}

/// Frees an equation. NULL is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn polmat_equation_free(equation: Option<Box<Equation>>) {
    drop(equation);
}
