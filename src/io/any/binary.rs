//! The binary formats over Q, as `docs/formats.md` specifies them.

use std::borrow::Cow;
use std::io::{self, Write};
use std::iter::repeat;
use std::ops::Range;

use dashu_base::BitTest;
use dashu_int::{IBig, UBig};

use super::AnyDocument;
use crate::io::pmx::{
    Entries, LENGTHS_DIFFER, Parts, Summed, VERSION_Q, append_length, damaged, length_size, take_length,
};
use crate::io::{Document, json, npy};
use crate::rational::{QMatrix, QPoly, ensure_room};
use crate::runtime::limits::{check_degree, scratch};
use crate::runtime::parallel;
use crate::storage::base_field::BaseField;
use crate::{Error, PolyMatrix, Result};

const BAD_INTEGER: &str = "an integer is cut short, or a denominator is not positive";
/// The nanoseconds to decode an integer, beside its bytes.
const DECODED_NUMBER: usize = 30;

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

/// Takes the length of an entry and the bytes of its integers, which are not decoded yet.
fn skip_poly<'a>(lengths: &mut &[u8], bytes: &mut &'a [u8]) -> Result<(usize, &'a [u8])> {
    let Some(len) = take_length(lengths).filter(|&len| len <= bytes.len()) else {
        return damaged(LENGTHS_DIFFER);
    };
    check_degree(len.saturating_sub(1))?;
    let (all, integers) = (*bytes, if len == 0 { 0 } else { len + 1 });
    if (0..integers).any(|_| take_magnitude(bytes).is_none()) {
        return damaged(BAD_INTEGER);
    }
    Ok((len, &all[..all.len() - bytes.len()]))
}

/// Decodes what [`skip_poly`] has taken.
fn poly_of((len, mut bytes): (usize, &[u8])) -> Result<QPoly> {
    if len == 0 {
        return Ok(QPoly::default());
    }
    ensure_room(len, 8 * bytes.len() / len)?;
    let denominator = take_integer(&mut bytes).and_then(|n| UBig::try_from(n).ok()).filter(|n| !n.is_zero());
    match denominator.zip((0..len).map(|_| take_integer(&mut bytes)).collect()) {
        Some((denominator, numerators)) => QPoly::new(numerators, denominator),
        None => damaged(BAD_INTEGER),
    }
}

/// Finds where each entry starts, and decodes them on all threads.
fn take_matrix([rows, cols]: [usize; 2], lengths: &mut &[u8], bytes: &mut &[u8]) -> Result<QMatrix> {
    let (all, mut places, mut numbers) = (*bytes, scratch([rows, cols, 3])?, 0);
    for place in places.as_chunks_mut().0 {
        let (start, (len, own)) = (all.len() - bytes.len(), skip_poly(lengths, bytes)?);
        (*place, numbers) = ([len, start, own.len()].map(|size| size as u64), numbers + len);
    }
    QMatrix::compute_shared([rows, cols], (DECODED_NUMBER * numbers + all.len()) as f64, |i, j| {
        let [len, start, size] = places.as_chunks().0[i * cols + j].map(|size| size as usize);
        poly_of((len, &all[start..][..size]))
    })?
    .packed()
}

pub(super) fn read_pmx(
    Parts { modulus, shape, keys, mut lengths, mut coefficients, .. }: Parts,
) -> Result<AnyDocument> {
    if modulus != 0 {
        return damaged("version 2 has only the modulus 0");
    }
    let matrix = take_matrix(shape, &mut lengths, &mut coefficients)?;
    let denominator =
        (!lengths.is_empty()).then(|| skip_poly(&mut lengths, &mut coefficients).and_then(poly_of)).transpose()?;
    if !lengths.is_empty() || !coefficients.is_empty() {
        return damaged(LENGTHS_DIFFER);
    }
    let mut document = Document::from(PolyMatrix::zero_over(&BaseField::Labels, 0, 0)?);
    json::read_keys(keys, shape, &mut document)?;
    Ok(AnyDocument::with_keys(document, matrix.into(), denominator.map(|poly| QMatrix::single(poly).into())))
}

/// What [`take_magnitude`] reads first.
fn head(n: &IBig) -> usize {
    2 * n.bit_len().div_ceil(8) + usize::from(*n < IBig::ZERO)
}

/// The entries of a matrix, and then its denominator.
struct Polys<'a>(&'a [QPoly], Option<&'a QPoly>);

impl Polys<'_> {
    fn at(&self, entry: usize) -> &QPoly {
        self.0.get(entry).or(self.1).expect("the entry is one of those counted")
    }

    fn integers(&self, entry: usize, range: Range<usize>) -> impl Iterator<Item = Cow<'_, IBig>> {
        let poly = self.at(entry);
        range.map(|k| if k == 0 { Cow::Borrowed(poly.denominator().as_ibig()) } else { poly.numerators().get(k - 1) })
    }

    /// The bytes of all integers of an entry.
    fn size(&self, entry: usize) -> usize {
        self.integers(entry, 0..self.len(entry)).map(|n| head(&n)).map(|head| length_size(head) + head / 2).sum()
    }
}

impl Entries for Polys<'_> {
    fn count(&self) -> usize {
        self.0.len() + usize::from(self.1.is_some())
    }

    fn len(&self, entry: usize) -> usize {
        if self.at(entry).is_zero() { 0 } else { 1 + self.at(entry).len() }
    }

    fn append(&self, entry: usize, numbers: Range<usize>, bytes: &mut Vec<u8>) {
        for n in self.integers(entry, numbers) {
            append_length(bytes, head(&n));
            let end = bytes.len() + head(&n) / 2;
            n.as_sign_words().1.iter().for_each(|word| bytes.extend_from_slice(&word.to_le_bytes()));
            bytes.truncate(end);
        }
    }
}

pub(super) fn write_pmx(
    out: &mut impl Write,
    keys: &Document,
    m: &QMatrix,
    denominator: Option<&QPoly>,
) -> io::Result<()> {
    let polys = Polys(m.entries(), denominator);
    let (mut lens, numbers) = ((0..polys.count()).map(|entry| polys.at(entry).len()), m.size() + polys.count());
    let sizes = |entries: Range<usize>| vec![entries.map(|entry| polys.size(entry)).sum::<usize>()];
    let coefficients: usize = parallel::scan(polys.count(), 1, 3 * numbers, sizes).iter().sum();
    let sizes = [lens.clone().map(length_size).sum(), coefficients];
    let mut file = Summed::new(out, [VERSION_Q, 0], &Document { denominator: None, ..keys.clone() }, sizes);
    lens.try_for_each(|len| file.push_length(len))?;
    file.push_numbers(&polys, coefficients / numbers.max(1) + 1)?;
    file.finish()
}

pub(super) fn read_npy(bytes: &[u8]) -> Result<QMatrix> {
    let ([rows, cols, len], number) = npy::array(bytes)?;
    ensure_room(rows * cols * len, 0)?;
    QMatrix::compute([rows, cols], |i, j| QPoly::new((0..len).map(|k| number(i, j, k).into()).collect(), UBig::ONE))?
        .packed()
}

pub(super) fn write_npy(out: &mut impl Write, m: &QMatrix) -> Result<()> {
    let fits =
        |entry: &QPoly| entry.denominator().is_one() && entry.numerators().iter().all(|c| i64::try_from(&*c).is_ok());
    if !m.entries().iter().all(fits) {
        return Err(Error::InvalidArgument(
            "the format npy holds only integers of 64 bits; use text, json or pmx".into(),
        ));
    }
    let len = m.degree().unwrap_or(0) + 1;
    npy::write_header(out, "<i8", [m.rows(), m.cols(), len])?;
    for entry in m.entries() {
        let words = entry.numerators().iter().filter_map(|c| i64::try_from(&*c).ok());
        words.chain(repeat(0)).take(len).try_for_each(|c| out.write_all(&c.to_le_bytes()))?;
    }
    Ok(())
}
