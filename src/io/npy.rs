//! NumPy's `.npy`, for arrays of whole numbers of shape (rows, cols, coefficients) or (rows, cols).

use std::io::{self, Write};

use super::{NO_MODULUS, invalid};
use crate::runtime::limits::{check_degree, check_shape};
use crate::{Field, PolyMatrix, Result};

pub(super) const MAGIC: &[u8] = b"\x93NUMPY";

/// The header, which is a Python dictionary, and the data.
fn split(bytes: &[u8]) -> Option<(&str, &[u8])> {
    let (len, rest) = match bytes.strip_prefix(MAGIC)? {
        [1, _, a, b, rest @ ..] => (u16::from_le_bytes([*a, *b]).into(), rest),
        [2 | 3, _, a, b, c, d, rest @ ..] => (u32::from_le_bytes([*a, *b, *c, *d]), rest),
        _ => return None,
    };
    let (header, data) = rest.split_at_checked(len as usize)?;
    Some((std::str::from_utf8(header).ok()?, data))
}

/// The type, whether the order is Fortran's, and the shape.
fn fields(header: &str) -> Option<(&str, bool, Vec<usize>)> {
    let value = |key| Some(header.split_once(key)?.1.split_once(':')?.1.trim_start());
    let kind = value("descr")?.split(['\'', '"']).nth(1)?;
    let sizes =
        value("shape")?.strip_prefix('(')?.split_once(')')?.0.split(',').map(str::trim).filter(|size| !size.is_empty());
    Some((
        kind,
        value("fortran_order")?.starts_with("True"),
        sizes.map(|size| size.trim_end_matches('L').parse().ok()).collect::<Option<_>>()?,
    ))
}

fn fraction_bits(width: usize) -> u32 {
    match width {
        8 => 52,
        4 => 23,
        _ => 10,
    }
}

/// The float of `width` bytes at the top of a word, if it is whole and too small to have been rounded.
fn whole(top: u64, width: usize) -> Option<i64> {
    let (bits, magnitude) = (fraction_bits(width), (top << 1) >> (65 - 8 * width));
    if magnitude == 0 {
        return Some(0);
    }
    let bias = (1 << (8 * width as u32).checked_sub(bits + 2)?) - 1;
    let exponent = u32::try_from((magnitude >> bits).checked_sub(bias)?).ok()?;
    let (significand, dropped) = ((magnitude & ((1 << bits) - 1) | 1 << bits) as i64, bits.checked_sub(exponent)?);
    (significand.trailing_zeros() >= dropped).then(|| (significand >> dropped) * if (top as i64) < 0 { -1 } else { 1 })
}

/// The number at a row, a column and a power.
pub(super) trait Numbers: Fn(usize, usize, usize) -> i128 + Sync {}
impl<F: Fn(usize, usize, usize) -> i128 + Sync> Numbers for F {}

/// The rows, columns and length of an array, and its numbers.
pub(super) fn array(bytes: &[u8]) -> Result<([usize; 3], impl Numbers)> {
    let Some(((kind, fortran, shape), data)) = split(bytes).and_then(|(header, data)| Some((fields(header)?, data)))
    else {
        return invalid("the header of the .npy file is cut short or damaged");
    };
    let &[order @ (b'<' | b'>' | b'|'), class @ (b'i' | b'u' | b'b' | b'f'), width @ (b'1' | b'2' | b'4' | b'8')] =
        kind.as_bytes()
    else {
        return invalid(format!("the array has the type '{kind}', but coefficients must be integers or whole floats"));
    };
    let ((&[rows, cols, len], _) | (&[rows, cols], len)) = (&shape[..], 1) else {
        let axes = shape.len();
        return invalid(format!("the array has {axes} axes, but needs rows, columns and perhaps coefficients"));
    };
    let width = usize::from(width - b'0');
    let expected = shape.iter().fold(width, |size, &axis| size.saturating_mul(axis));
    if data.len() != expected {
        return invalid(format!(
            "the .npy file is cut short or damaged: it has {} bytes of data, and needs {expected}",
            data.len()
        ));
    }
    check_shape(rows, cols)?;
    // A number goes to the top of a word, and a shift brings it down with its sign.
    let spare = 64 - 8 * width;
    let top = move |index: usize| {
        let mut padded = [0; 8];
        padded[if order == b'>' { 0 } else { 8 - width }..][..width].copy_from_slice(&data[width * index..][..width]);
        if order == b'>' { u64::from_be_bytes(padded) } else { u64::from_le_bytes(padded) }
    };
    if class == b'f'
        && let Some(index) = (0..data.len() / width).find(|&index| whole(top(index), width).is_none())
    {
        let bits = fraction_bits(width) + 1;
        return invalid(format!("floats must be integers below 2^{bits}, and number {index} of the array is not"));
    }
    let number = move |i, j, k| {
        let top = top(if fortran { (k * cols + j) * rows + i } else { (i * cols + j) * len + k });
        match class {
            b'i' => (top as i64 >> spare).into(),
            b'b' => (top != 0).into(),
            b'f' => whole(top, width).expect("all floats have been checked").into(),
            _ => i128::from(top >> spare),
        }
    };
    Ok(([rows, cols, len], number))
}

pub(super) fn read(bytes: &[u8], field: Option<Field>) -> Result<PolyMatrix> {
    let ([rows, cols, len], number) = array(bytes)?;
    let Some(field) = field else { return invalid(NO_MODULUS) };
    let coefficient = |i, j, k| {
        let (n, p) = (number(i, j, k), field.0);
        if n < 0 { p.neg(field.reduce(-n as u64)) } else { field.reduce(n as u64) }
    };
    let used = |i, j| (0..len).rfind(|&k| coefficient(i, j, k) != 0).map_or(0, |last| last + 1);
    let matrix = PolyMatrix::build(field, [rows, cols], used, |i, j, out| {
        out.iter_mut().enumerate().for_each(|(k, c)| *c = coefficient(i, j, k))
    })?;
    check_degree(matrix.degree().unwrap_or(0))?;
    Ok(matrix)
}

/// Starts an array of words of this type.
pub(super) fn write_header(out: &mut impl Write, kind: &str, [rows, cols, len]: [usize; 3]) -> io::Result<()> {
    let dictionary = format!("{{'descr': '{kind}', 'fortran_order': False, 'shape': ({rows}, {cols}, {len}), }}");
    // The data start at a multiple of 64 bytes.
    let size = (dictionary.len() + 11).next_multiple_of(64) - 10;
    out.write_all(&[MAGIC, &[1, 0], &(size as u16).to_le_bytes()].concat())?;
    writeln!(out, "{dictionary:0$}", size - 1)
}

pub(super) fn write(out: &mut impl Write, m: &PolyMatrix) -> io::Result<()> {
    let len = m.len().max(1);
    write_header(out, "<u8", [m.rows(), m.cols(), len])?;
    for entry in (0..m.rows()).flat_map(|i| (0..m.cols()).map(move |j| m.at(i, j))) {
        entry.iter().chain(std::iter::repeat(0)).take(len).try_for_each(|c| out.write_all(&c.to_le_bytes()))?;
    }
    Ok(())
}
