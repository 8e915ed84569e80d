//! The binary formats over Q, as `docs/formats.md` specifies them.

use std::io::{self, Write};
use std::iter::{once, repeat};

use dashu_base::BitTest;
use dashu_int::{IBig, UBig};

use super::AnyDocument;
use crate::io::pmx::{Parts, Summed, VERSION_Q, damaged, length_size, take_length};
use crate::io::{Document, json, npy};
use crate::rational::{QMatrix, QPoly, ensure_room};
use crate::runtime::limits::check_degree;
use crate::storage::base_field::BaseField;
use crate::{Error, PolyMatrix, Result};

/// Takes an integer: twice the number of its bytes, plus 1 if it is negative, and then those of its magnitude. It gives
/// whether it is negative, and those bytes.
fn take_magnitude<'a>(bytes: &mut &'a [u8]) -> Option<(bool, &'a [u8])> {
    let head = take_length(bytes)?;
    Some((head % 2 == 1, bytes.split_off(..head / 2)?))
}

fn take_integer(bytes: &mut &[u8]) -> Option<IBig> {
    take_magnitude(bytes)
        .map(|(is_negative, magnitude)| IBig::from_parts(is_negative.into(), UBig::from_le_bytes(magnitude)))
}

fn take_poly(lengths: &mut &[u8], bytes: &mut &[u8]) -> Result<QPoly> {
    let Some(len) = take_length(lengths).filter(|&len| len <= bytes.len()) else {
        return damaged("its lengths do not fit its coefficients");
    };
    if len == 0 {
        return Ok(QPoly::default());
    }
    check_degree(len - 1)?;
    // A look ahead at the heads of the integers shows their size.
    let mut ahead = *bytes;
    let size: usize = (0..=len).map_while(|_| take_magnitude(&mut ahead)).map(|(_, magnitude)| magnitude.len()).sum();
    ensure_room(len, 8 * size / len)?;
    let denominator = take_integer(bytes).and_then(|n| UBig::try_from(n).ok()).filter(|n| !n.is_zero());
    match denominator.zip((0..len).map(|_| take_integer(bytes)).collect()) {
        Some((denominator, numerators)) => QPoly::new(numerators, denominator),
        None => damaged("an integer is cut short, or a denominator is not positive"),
    }
}

pub(super) fn read_pmx(
    Parts { modulus, shape, keys, mut lengths, mut coefficients, .. }: Parts,
) -> Result<AnyDocument> {
    if modulus != 0 {
        return damaged("version 2 has only the modulus 0");
    }
    let matrix = QMatrix::compute(shape, |_, _| take_poly(&mut lengths, &mut coefficients))?;
    let denominator = (!lengths.is_empty()).then(|| take_poly(&mut lengths, &mut coefficients)).transpose()?;
    if !lengths.is_empty() || !coefficients.is_empty() {
        return damaged("its lengths do not fit its coefficients");
    }
    let mut document = Document::from(PolyMatrix::zero_over(BaseField::Labels, 0, 0)?);
    json::read_keys(keys, &mut document)?;
    Ok(AnyDocument::with_keys(document, matrix.into(), denominator.map(|poly| QMatrix::single(poly).into())))
}

pub(super) fn write_pmx(
    out: &mut impl Write,
    keys: &Document,
    m: &QMatrix,
    denominator: Option<&QPoly>,
) -> io::Result<()> {
    let polys = m.entries().iter().chain(denominator);
    let nonzero = polys.clone().filter(|poly| !poly.is_zero());
    let integers = nonzero.flat_map(|poly| once(poly.denominator().as_ibig()).chain(poly.numerators()));
    let head = |n: &IBig| 2 * n.bit_len().div_ceil(8) + usize::from(*n < IBig::ZERO);
    let lengths = polys.clone().map(|poly| length_size(poly.len())).sum();
    let coefficients = integers.clone().map(head).map(|head| length_size(head) + head / 2).sum();
    let mut file =
        Summed::new(out, VERSION_Q, &Document { denominator: None, ..keys.clone() }, [lengths, coefficients]);
    polys.into_iter().try_for_each(|poly| file.push_length(poly.len()))?;
    for n in integers {
        file.push_length(head(n))?;
        file.block.extend(n.as_sign_words().1.iter().flat_map(|word| word.to_le_bytes()).take(head(n) / 2));
    }
    file.finish()
}

pub(super) fn read_npy(bytes: &[u8]) -> Result<QMatrix> {
    let ([rows, cols, len], number) = npy::array(bytes)?;
    ensure_room(rows * cols * len, 0)?;
    QMatrix::compute([rows, cols], |i, j| QPoly::new((0..len).map(|k| number(i, j, k).into()).collect(), UBig::ONE))
}

pub(super) fn write_npy(out: &mut impl Write, m: &QMatrix) -> Result<()> {
    let fits =
        |entry: &QPoly| entry.denominator().is_one() && entry.numerators().iter().all(|c| i64::try_from(c).is_ok());
    if !m.entries().iter().all(fits) {
        return Err(Error::InvalidArgument(
            "the format npy holds only integers of 64 bits; use text, json or pmx".into(),
        ));
    }
    let len = m.degree().unwrap_or(0) + 1;
    npy::write_header(out, "<i8", [m.rows(), m.cols(), len])?;
    for entry in m.entries() {
        let words = entry.numerators().iter().filter_map(|c| i64::try_from(c).ok());
        words.chain(repeat(0)).take(len).try_for_each(|c| out.write_all(&c.to_le_bytes()))?;
    }
    Ok(())
}
