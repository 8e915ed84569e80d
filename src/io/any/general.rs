//! Files over an extension field or a long prime, apart from the reading of text. `docs/formats.md` specifies them.

use std::cell::Cell;
use std::io::{Read, Write};
use std::str::FromStr;

use polmat_kernels::with_standard_floats;

use super::coefficients::CoefficientField;
use super::tables::Tables;
use super::{AnyDocument, binary};
use crate::finite::{FiniteField, FiniteMatrix};
use crate::io::named_field::NamedField;
use crate::io::pmx::{LENGTHS_DIFFER, Parts, Summed, VERSION_GENERAL, VERSION_Q, damaged, length_size, take_matrix};
use crate::io::print::{Extension, IsFraction, Place, Unusual};
use crate::io::text::{GENERATOR, Reader, Scanner, Syntax, different_fields};
use crate::io::{Document, Format, ReadOptions, WriteOptions, dialects, invalid, json, npy};
use crate::rational::{AnyMatrix, Rational, entry_name};
use crate::storage::base_field::BaseField;
use crate::storage::general::{GeneralField, Kind};
use crate::storage::poly::trimmed;
use crate::storage::wire::{NO_WORD_PRIME, field_words, read_field};
use crate::{Error, PolyMatrix, Result};

/// The field of a text such as `2^8 defined by a^8 + a^4 + a^3 + a + 1`, and the name of its generator. With `is_modulus`, the
/// text must be a prime.
pub(crate) fn named_field(text: &str, is_modulus: bool) -> Result<(FiniteField, Option<String>)> {
    let (asked, tables, options) = (Cell::new(Syntax::empty()), Tables::new()?, ReadOptions::new());
    let text = Scanner::new(text.trim(), &asked);
    let mut reader = Reader::new(text, &dialects::PLAIN, tables.given(&options));
    let read = |reader: &mut Reader| if is_modulus { reader.modulus().map(drop) } else { reader.field_header() };
    with_standard_floats(|| reader.inside(text, text, read)).map_err(|error| match error {
        Error::Parse(error) => Error::InvalidArgument(error.message),
        error => error,
    })?;
    let named = reader.field.unwrap_or(NamedField::Rationals);
    let field = tables.finite_field(named).map_or_else(|| named.ensure_prime().map(Into::into), Ok)?;
    Ok((field, reader.names.field_generator.map(Into::into)))
}

/// Reads a size such as `97`, `2^127 - 1`, `2^8` or `256`. That of an extension may be followed by `defined by` and a polynomial.
impl FromStr for FiniteField {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        named_field(text, false).map(|(field, _)| field)
    }
}

/// The image of a matrix over Q.
fn reduced(m: AnyMatrix, field: &FiniteField) -> Result<AnyMatrix> {
    let AnyMatrix::Q(m) = m else { return Ok(m) };
    field.matrix(m.shape(), &|i, j| {
        let undefined =
            || Error::InvalidArgument(format!("in {}, a denominator is zero{}", entry_name(i, j), field.where_zero()));
        m.at(i, j).coefficients().map(|c| CoefficientField::element(field, c?).ok_or_else(undefined)).collect()
    })
}

/// Reads a file of any version, if it is over such a field or the options name one.
pub(super) fn read_pmx(parts: Parts, options: &ReadOptions) -> Result<AnyDocument> {
    if let (VERSION_Q, Some(field)) = (parts.version, &options.general) {
        let document = binary::read_pmx(parts)?;
        let denominator = document.denominator.map(|poly| reduced(poly, field)).transpose()?;
        return Ok(AnyDocument { matrix: reduced(document.matrix, field)?, denominator, ..document });
    }
    let Parts { version, modulus, shape, keys, mut lengths, mut coefficients } = parts;
    if (version == VERSION_GENERAL) != (modulus == NO_WORD_PRIME) {
        return damaged("its modulus does not fit its version");
    }
    let field =
        read_field(&mut (&modulus.to_le_bytes()[..]).chain(&mut coefficients)).or_else(|error| match error {
            Error::Cancelled => Err(error),
            error => damaged(&format!("its field is none, as {error}")),
        })?;
    let given = options
        .general
        .as_ref()
        .map(|given| given.0.clone())
        .or(options.field.and_then(NamedField::prime).map(Into::into));
    if options.field == Some(NamedField::Rationals) || given.as_ref().is_some_and(|given| *given != field) {
        return invalid(different_fields(&given.map_or("Q".into(), |given| given.to_string()), &field.to_string()));
    }
    let matrix = take_matrix(&field, shape, &mut lengths, &mut coefficients)?;
    let denominator =
        (!lengths.is_empty()).then(|| take_matrix(&field, [1, 1], &mut lengths, &mut coefficients)).transpose()?;
    if !lengths.is_empty() || !coefficients.is_empty() {
        return damaged(LENGTHS_DIFFER);
    }
    let mut document = Document::from(PolyMatrix::zero_over(&BaseField::Labels, 0, 0)?);
    json::read_keys(keys, shape, &mut document)?;
    Ok(AnyDocument::with_keys(document, matrix.into(), denominator.map(Into::into)))
}

/// Reads an array of the numbers of elements, over the field of the options.
pub(super) fn read_npy(bytes: &[u8], options: &ReadOptions) -> Result<AnyDocument> {
    let (([rows, cols, len], number), Some(field)) = (npy::array(bytes)?, &options.general) else {
        return invalid(crate::io::NO_MODULUS);
    };
    let element = |i, j, power| match number(i, j, power) {
        n @ ..0 if field.degree() > 1 => {
            invalid(format!("{n} is outside the field, whose elements have numbers from 0 on"))
        }
        n @ ..0 => Ok(CoefficientField::element(field, Rational::from(n)).expect("an integer has no denominator")),
        n => FiniteField::element(field, &[n as u64]),
    };
    field.matrix([rows, cols], &|i, j| (0..len).map(|power| element(i, j, power)).collect()).map(Into::into)
}

fn write_npy(out: &mut impl Write, m: &FiniteMatrix) -> Result<()> {
    let entries = || (0..m.rows()).flat_map(|i| (0..m.cols()).filter_map(move |j| m.entry(i, j)));
    if m.field().words() > 1 && entries().flatten().any(|number| number.to_u64().is_none()) {
        return Err(Error::InvalidArgument(
            "the format npy holds only integers of 64 bits; use text, json or pmx".into(),
        ));
    }
    let len = m.degree().unwrap_or(0) + 1;
    npy::write_header(out, "<u8", [m.rows(), m.cols(), len])?;
    for entry in entries() {
        let words = entry.iter().filter_map(|number| number.to_u64());
        words.chain(std::iter::repeat(0)).take(len).try_for_each(|word| out.write_all(&word.to_le_bytes()))?;
    }
    Ok(())
}

/// `parts` are the matrix, and its denominator if it has one.
fn write_pmx(out: &mut impl Write, keys: &Document, parts: &[&PolyMatrix]) -> Result<()> {
    let (field, mut lens) = (parts[0].base_field(), parts.iter().flat_map(|m| m.all_lens()));
    let (definition, bytes) = (&field_words(field)[1..], field.width().bytes());
    let sizes = [
        lens.clone().map(length_size).sum(),
        8 * definition.len() + bytes * parts.iter().map(|m| m.size()).sum::<usize>(),
    ];
    let mut file =
        Summed::new(out, [VERSION_GENERAL, NO_WORD_PRIME], &Document { denominator: None, ..keys.clone() }, sizes);
    lens.try_for_each(|len| file.push_length(len))?;
    file.push_words(definition);
    parts.iter().try_for_each(|&m| file.push_numbers(m, bytes))?;
    Ok(file.finish()?)
}

/// Refuses what the format of the options cannot say of a field.
fn check_options(field: &FiniteField, generator: &str, options: &WriteOptions) -> Result<()> {
    use Format::*;
    let (format, variable) = (options.format, options.variable.as_deref().unwrap_or("x"));
    let refuse = |cause: String| Err(Error::InvalidArgument(cause));
    if format == Flint {
        return refuse("the format flint is only for Q and for primes below 2^64; use text, json or pmx".into());
    }
    if field.degree() == 1 || matches!(format, Json | Pmx | Pmx1 | Npy | Ntl) {
        return Ok(());
    }
    if variable == generator {
        return refuse(format!("'{variable}' cannot be both the variable and the generator of the field"));
    }
    if matches!(format, Sage | Magma | Julia | Macaulay2) && [variable, generator].contains(&"K") {
        return refuse(format!("in the format {format}, 'K' names the field"));
    }
    options.check_use(generator, "generator")
}

/// Writes a matrix with the shape and the keys of a document. `poly` is its denominator, if it has one.
pub(super) fn write(
    keys: &Document,
    general: &GeneralField,
    [m, poly]: [&PolyMatrix; 2],
    is_fraction: IsFraction,
    out: impl Write,
    options: &WriteOptions,
) -> Result<()> {
    let (field, generator) = (FiniteField(m.base_field().clone()), options.generator.as_deref().unwrap_or(GENERATOR));
    check_options(&field, generator, options)?;
    let stored = |place: Place| place.map_or_else(|| poly.at(0, 0), |(i, j)| m.at(i, j)).to_words();
    let numbers =
        |place| Ok(stored(place).chunks(general.words()).map(|element| field.number(element).to_string()).collect());
    let extension = if let Kind::Extension(extension) = &general.kind { Some(extension) } else { None };
    let coefficients = |element: &[u64]| {
        trimmed(&extension.iter().flat_map(|own| own.coefficients(element)).collect::<Vec<_>>()).to_vec()
    };
    let elements = |place| stored(place).chunks(general.words()).map(coefficients).collect();
    let exact = Unusual {
        modulus: &field.characteristic().to_string(),
        numbers: &numbers,
        is_quoted: field.words() > 1,
        extension: field.polynomial().map(|polynomial| Extension { polynomial, generator, elements: &elements }),
        is_fraction,
    };
    keys.print(out, options, Some(exact), |out, format| match format {
        Format::Pmx => write_pmx(out, keys, &[m, poly][..1 + usize::from(keys.denominator.is_some())]),
        _ => write_npy(out, &FiniteMatrix(m.clone())),
    })
}
