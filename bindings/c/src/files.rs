//! Reading and writing.

use std::ffi::{c_char, c_void};
use std::path::Path;
use std::ptr::null;

use polmat::finite::FiniteField;
use polmat::front::field::AnyField;
use polmat::front::{self, any};
use polmat::io::{AnyDocument, ReadOptions, WriteOptions};

use crate::flags::{POLMAT_DIVIDE, POLMAT_EXACT_DECIMALS, POLMAT_FRACTIONS, POLMAT_OVER_Q, read_flags};
use crate::matrix::{Matrix, get, give};
use crate::output::{Out, hand_over};
use crate::status::{Result, Status, array, guard, invalid, required, text};

/// The field that a caller gives for content that names none.
#[derive(Clone, Copy)]
pub enum Given<'a> {
    Modulus(u64),
    Field(Option<&'a FiniteField>),
}

pub fn read_options(given: Given, format: Option<&str>, variable: Option<&str>, flags: u32) -> Result<ReadOptions> {
    let [over_q, decimals, fractions, _] =
        read_flags(flags, [POLMAT_OVER_Q, POLMAT_EXACT_DECIMALS, POLMAT_FRACTIONS, POLMAT_DIVIDE])?;
    let options = any::read_options(format.map(str::parse).transpose()?, variable);
    let options = options.exact_decimals(decimals).fractions(fractions);
    match given {
        Given::Modulus(0) | Given::Field(None) => Ok(if over_q { options.over_q() } else { options }),
        Given::Modulus(_) if over_q => invalid("with POLMAT_OVER_Q, the modulus must be 0"),
        Given::Field(_) if over_q => invalid("with POLMAT_OVER_Q, the field must be NULL"),
        Given::Modulus(modulus) => Ok(AnyField::of_word(modulus)?.given_to(options)),
        Given::Field(Some(field)) => Ok(options.finite_field(field)),
    }
}

fn divided_if_asked(document: AnyDocument, flags: u32) -> Result<AnyDocument> {
    Ok(if flags & POLMAT_DIVIDE == 0 { document } else { document.to_fractions()?.into() })
}

fn write_options(format: Option<&str>, path: Option<&str>, variable: Option<&str>) -> Result<WriteOptions> {
    let format = front::output_format(format.map(str::parse).transpose()?, path.map(Path::new));
    let options = front::write_options(format, variable);
    Ok(options.check().map(|()| options)?)
}

/// Reads the content of a file. A `modulus` of 0 and a `format` of NULL are taken from the content. Of a result
/// with a denominator, it gives the numerators: see POLMAT_DIVIDE and polmat_matrix_load.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_matrix_read(
    out: Out<*mut Matrix>,
    bytes: *const c_void,
    size: usize,
    modulus: u64,
    format: *const c_char,
) -> Status {
    // SAFETY: the header's contract on pointers.
    unsafe { polmat_matrix_read_in(out, bytes, size, modulus, format, null()) }
}

/// polmat_matrix_read of text in this variable. With NULL, it is the one that the text uses.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_matrix_read_in(
    out: Out<*mut Matrix>,
    bytes: *const c_void,
    size: usize,
    modulus: u64,
    format: *const c_char,
    variable: *const c_char,
) -> Status {
    // SAFETY: the header's contract on pointers.
    unsafe { polmat_matrix_read_with(out, bytes, size, modulus, format, variable, 0) }
}

/// polmat_matrix_read_in, with any of POLMAT_OVER_Q, POLMAT_EXACT_DECIMALS, POLMAT_FRACTIONS and POLMAT_DIVIDE.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_matrix_read_with(
    out: Out<*mut Matrix>,
    bytes: *const c_void,
    size: usize,
    modulus: u64,
    format: *const c_char,
    variable: *const c_char,
    flags: u32,
) -> Status {
    // SAFETY: the header's contract on pointers.
    unsafe { read(out, bytes, size, Given::Modulus(modulus), format, variable, flags) }
}

/// The pointers must keep the header's contract.
pub unsafe fn read(
    out: Out<*mut Matrix>,
    bytes: *const c_void,
    size: usize,
    given: Given,
    format: *const c_char,
    variable: *const c_char,
    flags: u32,
) -> Status {
    give(out, || {
        // SAFETY: the header's contract on pointers.
        let (bytes, format, variable) = unsafe { (array(bytes.cast(), size)?, text(format)?, text(variable)?) };
        let document = AnyDocument::read(bytes, &read_options(given, format, variable, flags)?)?;
        Ok(divided_if_asked(document, flags)?.matrix)
    })
}

/// Reads a file, like polmat_matrix_read. Unless it is NULL, `denominator` gets the file's denominator
/// as a 1×1 matrix, which is 1 if there is none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_matrix_load(
    out: Out<*mut Matrix>,
    denominator: Out<*mut Matrix>,
    path: *const c_char,
    modulus: u64,
    format: *const c_char,
) -> Status {
    // SAFETY: the header's contract on pointers.
    unsafe { polmat_matrix_load_in(out, denominator, path, modulus, format, null()) }
}

/// polmat_matrix_load of text in this variable, which may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_matrix_load_in(
    out: Out<*mut Matrix>,
    denominator: Out<*mut Matrix>,
    path: *const c_char,
    modulus: u64,
    format: *const c_char,
    variable: *const c_char,
) -> Status {
    // SAFETY: the header's contract on pointers.
    unsafe { polmat_matrix_load_with(out, denominator, path, modulus, format, variable, 0) }
}

/// polmat_matrix_load_in, with the flags of polmat_matrix_read_with.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_matrix_load_with(
    out: Out<*mut Matrix>,
    denominator: Out<*mut Matrix>,
    path: *const c_char,
    modulus: u64,
    format: *const c_char,
    variable: *const c_char,
    flags: u32,
) -> Status {
    // SAFETY: the header's contract on pointers.
    unsafe { load(out, denominator, path, Given::Modulus(modulus), format, variable, flags) }
}

/// The pointers must keep the header's contract.
pub unsafe fn load(
    out: Out<*mut Matrix>,
    denominator: Out<*mut Matrix>,
    path: *const c_char,
    given: Given,
    format: *const c_char,
    variable: *const c_char,
    flags: u32,
) -> Status {
    guard(|| {
        // SAFETY: the header's contract on pointers.
        let (path, format, variable) = unsafe { (required(text(path)?)?, text(format)?, text(variable)?) };
        let (out, options) = (out.required()?, read_options(given, format, variable, flags)?);
        let document = divided_if_asked(AnyDocument::load(path, &options)?, flags)?;
        let common = document.denominator.map_or_else(|| AnyField::of(&document.matrix).identity(1), Ok)?;
        hand_over([denominator, out], [Matrix(common), Matrix(document.matrix)]);
        Ok(())
    })
}

/// Writes a file whole or not at all. A `format` of NULL follows the extension, or else is text.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_matrix_save(
    matrix: Option<&Matrix>,
    path: *const c_char,
    format: *const c_char,
) -> Status {
    // SAFETY: the header's contract on pointers.
    unsafe { polmat_matrix_save_in(matrix, path, format, null()) }
}

/// polmat_matrix_save of text in this variable. With NULL, it is x.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_matrix_save_in(
    matrix: Option<&Matrix>,
    path: *const c_char,
    format: *const c_char,
    variable: *const c_char,
) -> Status {
    guard(|| {
        // SAFETY: the header's contract on pointers.
        let (path, format, variable) = unsafe { (required(text(path)?)?, text(format)?, text(variable)?) };
        let options = write_options(format, Some(path), variable)?;
        Ok(AnyDocument::from(get(matrix)?.clone()).save_with(path, &options)?)
    })
}

/// The content of a file in a format, or as text if that is NULL. A zero byte follows the `size` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_matrix_write(
    bytes: Out<*mut c_char>,
    size: Out<usize>,
    matrix: Option<&Matrix>,
    format: *const c_char,
) -> Status {
    // SAFETY: the header's contract on pointers.
    unsafe { polmat_matrix_write_in(bytes, size, matrix, format, null()) }
}

/// polmat_matrix_write of text in this variable. With NULL, it is x.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_matrix_write_in(
    bytes: Out<*mut c_char>,
    size: Out<usize>,
    matrix: Option<&Matrix>,
    format: *const c_char,
    variable: *const c_char,
) -> Status {
    // SAFETY: the header's contract on pointers.
    guard(|| unsafe { write(bytes, size, &get(matrix)?.clone().into(), format, variable) })
}

/// The pointers must keep the header's contract.
pub unsafe fn write(
    bytes: Out<*mut c_char>,
    size: Out<usize>,
    document: &AnyDocument,
    format: *const c_char,
    variable: *const c_char,
) -> Result<()> {
    // SAFETY: the header's contract on pointers.
    let options = unsafe { write_options(text(format)?, None, text(variable)?) }?;
    let (bytes, size) = (bytes.required()?, size.required()?);
    let mut content = any::content(document, &options)?;
    size.set(content.len());
    content.push(0);
    bytes.set(Box::into_raw(content.into_boxed_slice()).cast());
    Ok(())
}

/// Frees what polmat_matrix_write gave, with the size that it gave. NULL is allowed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_bytes_free(bytes: *mut c_char, size: usize) {
    if !bytes.is_null() {
        // SAFETY: by the header's contract, these are the boxed bytes and their final zero.
        drop(unsafe { Box::from_raw(std::ptr::slice_from_raw_parts_mut(bytes.cast::<u8>(), size + 1)) });
    }
}
