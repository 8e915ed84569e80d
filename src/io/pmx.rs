//! The binary format, as `docs/formats.md` specifies it.

use std::io::{self, Write};

use polmat_kernels::Span;

use super::named_field::NamedField;
use super::named_field::agree;
use super::{Document, invalid, json};
use crate::runtime::error::needs_exact;
use crate::runtime::limits::{self, check_degree, check_shape, scratch};
use crate::{PolyMatrix, Result};

pub(super) const MAGIC: &[u8; 8] = b"\x89PMX\r\n\x1a\n";
/// The version for prime fields, and the one for Q.
const VERSION: u64 = 1;
pub(super) const VERSION_Q: u64 = 2;
/// The magic, then: version, modulus, rows, columns, and the bytes of keys, lengths and coefficients.
const HEADER: usize = 64;

/// Takes one LEB128 number of at most five bytes.
pub(super) fn take_length(bytes: &mut &[u8]) -> Option<usize> {
    let mut value = 0u64;
    for shift in [0, 7, 14, 21, 28] {
        let byte = *bytes.split_off_first()?;
        value |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return usize::try_from(value).ok();
        }
    }
    None
}

pub(super) fn damaged<T>(why: &str) -> Result<T> {
    invalid(format!("the .pmx file is damaged: {why}"))
}

/// What all versions have, from a file whose size and checksum are right.
pub(super) struct Parts<'a> {
    pub version: u64,
    pub modulus: u64,
    pub shape: [usize; 2],
    pub keys: &'a str,
    pub lengths: &'a [u8],
    pub coefficients: &'a [u8],
}

pub(super) fn parts(bytes: &[u8]) -> Result<Parts<'_>> {
    if !MAGIC.starts_with(&bytes[..bytes.len().min(8)]) {
        return damaged("it does not start as one; a transfer as text changes those bytes");
    }
    let Some((header, body)) = bytes.split_first_chunk::<HEADER>() else {
        return invalid("the .pmx file is cut short, within its header");
    };
    let word = |index: usize| u64::from_le_bytes(header.as_chunks().0[index]);
    if ![VERSION, VERSION_Q].contains(&word(1)) {
        return invalid(format!(
            "the .pmx file is of version {}, and this polmat reads versions {VERSION} and {VERSION_Q}: it is newer, or damaged",
            word(1)
        ));
    }
    let [rows, cols, keys, lengths, coefficients] =
        [3, 4, 5, 6, 7].map(|index| usize::try_from(word(index)).unwrap_or(usize::MAX));
    let expected = [keys, lengths, coefficients, 4].into_iter().fold(HEADER, usize::saturating_add);
    if bytes.len() != expected {
        let how = if bytes.len() < expected { "cut short" } else { "too long" };
        return invalid(format!(
            "the .pmx file is {how} or damaged: it has {} bytes, and its header says {expected}",
            bytes.len()
        ));
    }
    let (content, checksum) = bytes.split_at(expected - 4);
    if crc32fast::hash(content).to_le_bytes() != checksum {
        return damaged("its checksum does not match");
    }

    check_shape(rows, cols)?;
    let (keys, (lengths, coefficients)) = (&body[..keys], body[keys..body.len() - 4].split_at(lengths));
    if rows.saturating_mul(cols) > lengths.len() {
        return damaged("its sizes do not fit its shape");
    }
    let Ok(keys) = std::str::from_utf8(keys) else { return damaged("its keys are not text") };
    Ok(Parts { version: word(1), modulus: word(2), shape: [rows, cols], keys, lengths, coefficients })
}

pub(super) fn read(bytes: &[u8], known: Option<NamedField>) -> Result<Document> {
    let Parts { version, modulus, shape: [rows, cols], keys, mut lengths, coefficients: packed } = parts(bytes)?;
    if version == VERSION_Q {
        return invalid("the .pmx file is of version 2, which is over Q, but a prime is needed here")
            .map_err(needs_exact);
    }
    let field = agree(known, modulus).or_else(invalid)?.ensure_prime()?;
    if packed.len() % field.width().bytes() != 0 {
        return damaged("its sizes do not fit its shape");
    }
    let mut data = limits::packed(field.width(), [packed.len() / field.width().bytes()])?;
    if data.all_mut().copy_from_bytes(packed) >= field.modulus() {
        return damaged("a coefficient is not below the modulus");
    }
    let mut ends = scratch([rows * cols + 1])?;
    ends[0] = 0;
    for index in 0..rows * cols {
        let Some(len) = take_length(&mut lengths) else { return damaged("its lengths are cut short") };
        ends[index + 1] = ends[index].saturating_add(len as u64);
    }
    let total = data.all().len();
    if !lengths.is_empty() || ends[rows * cols] != total as u64 {
        return damaged("its lengths do not fit its coefficients");
    }
    let span = |i, j| Span { start: ends[i * cols + j], len: ends[i * cols + j + 1] - ends[i * cols + j] };
    let matrix = PolyMatrix::from_spans(field, [rows, cols], data, span)?;
    if matrix.size() != total {
        return damaged("an entry ends in a zero");
    }
    check_degree(matrix.degree().unwrap_or(0))?;
    let mut document = Document::from(matrix);
    json::read_keys(keys, &mut document)?;
    Ok(document)
}

/// A file that is being written. It passes on blocks of bytes, and sums them.
pub(super) struct Summed<'a, W> {
    out: &'a mut W,
    pub block: Vec<u8>,
    sum: crc32fast::Hasher,
}

const BLOCK: usize = 1 << 16;

/// The bytes of a length.
pub(super) fn length_size(len: usize) -> usize {
    len.max(1).ilog2() as usize / 7 + 1
}

impl<'a, W: Write> Summed<'a, W> {
    /// Starts a file whose lengths and coefficients will have these sizes.
    pub fn new(out: &'a mut W, version: u64, document: &Document, [lengths, coefficients]: [usize; 2]) -> Self {
        let (m, keys) = (&document.matrix, json::keys(document));
        let sizes = [m.rows(), m.cols(), keys.len(), lengths, coefficients].map(|size| size as u64);
        let words = [version, NamedField::of(m.base_field()).characteristic()]
            .into_iter()
            .chain(sizes)
            .flat_map(u64::to_le_bytes);
        Self { out, block: MAGIC.iter().copied().chain(words).chain(keys.bytes()).collect(), sum: Default::default() }
    }

    pub fn push_length(&mut self, mut len: usize) -> io::Result<()> {
        while len >= 0x80 {
            self.block.push(len as u8 | 0x80);
            len >>= 7;
        }
        self.block.push(len as u8);
        self.pass(BLOCK)
    }

    fn pass(&mut self, least: usize) -> io::Result<()> {
        if self.block.len() >= least {
            self.sum.update(&self.block);
            self.out.write_all(&self.block)?;
            self.block.clear();
        }
        Ok(())
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.pass(0)?;
        self.out.write_all(&self.sum.finalize().to_le_bytes())
    }
}

pub(super) fn write(out: &mut impl Write, document: &Document) -> io::Result<()> {
    let m = &document.matrix;
    let lens = m.spans().iter().map(|span| span.len as usize);
    let sizes = [lens.clone().map(length_size).sum(), m.size() * m.field().width().bytes()];
    let mut file = Summed::new(out, VERSION, document, sizes);
    lens.clone().try_for_each(|len| file.push_length(len))?;
    for part in m.parts(BLOCK) {
        part.append_to(&mut file.block);
        file.pass(BLOCK)?;
    }
    file.finish()
}
