//! The binary format, as `docs/formats.md` specifies it.

use std::io::{self, Write};
use std::ops::Range;

use crc32fast::Hasher;
use polmat_kernels::{Packed, Span};

use super::named_field::NamedField;
use super::named_field::agree;
use super::{Document, invalid, json};
use crate::runtime::error::needs_exact;
use crate::runtime::limits::{self, check_degree, check_shape, scratch};
use crate::runtime::parallel;
use crate::storage::base_field::BaseField;
use crate::storage::poly_matrix::bits_of_bytes;
use crate::{PolyMatrix, Result};

pub(super) const MAGIC: &[u8; 8] = b"\x89PMX\r\n\x1a\n";
/// The versions for word-size primes, for Q, for extension fields and long primes, for GF(2), and for entries with denominators.
const VERSION: u64 = 1;
pub(super) const VERSION_Q: u64 = 2;
#[cfg(feature = "rational")]
pub(super) const VERSION_GENERAL: u64 = 3;
const VERSION_BITS: u64 = 4;
pub(super) const VERSION_FRACTIONS: u64 = 5;
/// The magic, then: version, modulus, rows, columns, and the bytes of keys, lengths and coefficients.
const HEADER: usize = 64;
/// The bytes that a thread sums or encodes at a time.
const PART: usize = 1 << 18;

pub(super) const LENGTHS_DIFFER: &str = "its lengths do not fit its coefficients";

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

fn sum_of(bytes: &[u8]) -> Hasher {
    let mut sum = Hasher::new();
    sum.update(bytes);
    sum
}

/// The CRC-32, on all threads.
fn checksum_of(bytes: &[u8]) -> u32 {
    let of_parts = |parts: Range<usize>| vec![sum_of(&bytes[parts.start * PART..bytes.len().min(parts.end * PART)])];
    let mut total = Hasher::new();
    parallel::scan(bytes.len().div_ceil(PART), 1, bytes.len() / 8, of_parts).iter().for_each(|sum| total.combine(sum));
    total.finalize()
}

/// The coefficients in some bytes, which are checked on all threads.
fn coefficients_of(field: &BaseField, bytes: &[u8]) -> Result<Packed> {
    let width = field.width().bytes();
    let mut data = limits::resident_packed(field.width(), [bytes.len() / width])?;
    let size = (bytes.len() / width)
        .div_ceil(parallel::tasks(bytes.len() / PART, bytes.len() / 4))
        .max(1)
        .next_multiple_of(64);
    parallel::for_each(data.all_mut().chunks(size).zip(bytes.chunks(size * width)), |(mut part, bytes)| {
        let largest = part.copy_from_bytes(bytes);
        if field.holds(part.read(), largest) { Ok(()) } else { damaged("a coefficient is not below the modulus") }
    })?;
    Ok(data)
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
    if !(VERSION..=VERSION_FRACTIONS).contains(&word(1)) {
        return invalid(format!(
            "the .pmx file is of version {}, and this polmat reads versions {VERSION} to {VERSION_FRACTIONS}: it is newer, or damaged",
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
    if checksum_of(content).to_le_bytes() != checksum {
        return damaged("its checksum does not match");
    }

    check_shape(rows, cols)?;
    let (keys, (lengths, coefficients)) = (&body[..keys], body[keys..body.len() - 4].split_at(lengths));
    let is_constant = word(1) == VERSION_BITS && lengths.is_empty();
    if rows.saturating_mul(cols) > if is_constant { 8 * coefficients.len() } else { lengths.len() } {
        return damaged("its sizes do not fit its shape");
    }
    let Ok(keys) = std::str::from_utf8(keys) else { return damaged("its keys are not text") };
    Ok(Parts { version: word(1), modulus: word(2), shape: [rows, cols], keys, lengths, coefficients })
}

/// Takes the lengths of the entries of a matrix, and has `take` take so many coefficients.
fn take_entries(
    field: &BaseField,
    [rows, cols]: [usize; 2],
    lengths: &mut &[u8],
    take: impl FnOnce(usize) -> Result<Packed>,
) -> Result<PolyMatrix> {
    let mut ends = scratch([rows * cols + 1])?;
    ends[0] = 0;
    for index in 0..rows * cols {
        let Some(len) = take_length(lengths) else { return damaged("its lengths are cut short") };
        ends[index + 1] = ends[index].saturating_add(len as u64);
    }
    let total = usize::try_from(ends[rows * cols]).unwrap_or(usize::MAX);
    let span = |i, j| Span { start: ends[i * cols + j], len: ends[i * cols + j + 1] - ends[i * cols + j] };
    let matrix = PolyMatrix::from_spans(field, [rows, cols], take(total)?, span)?;
    if matrix.size() != total {
        return damaged("an entry ends in a zero");
    }
    check_degree(matrix.degree().unwrap_or(0)).map(|()| matrix)
}

/// Takes the lengths and the coefficients of the entries of a matrix over a finite field.
pub(super) fn take_matrix(
    field: &BaseField,
    shape: [usize; 2],
    lengths: &mut &[u8],
    bytes: &mut &[u8],
) -> Result<PolyMatrix> {
    take_entries(field, shape, lengths, |total| match bytes.split_off(..total.saturating_mul(field.width().bytes())) {
        Some(own) => coefficients_of(field, own),
        None => damaged(LENGTHS_DIFFER),
    })
}

/// Like [`take_matrix`], for a file of bits. Without lengths, each entry is one bit.
fn take_bit_matrix(field: &BaseField, shape: [usize; 2], lengths: &mut &[u8], bytes: &mut &[u8]) -> Result<PolyMatrix> {
    let mut take = |count: usize| match bytes.split_off(..count.div_ceil(8)) {
        Some([.., last]) if u32::from(*last) >> ((count - 1) % 8 + 1) > 0 => {
            damaged("it has a bit beyond its coefficients")
        }
        Some(own) => bits_of_bytes(own, count),
        None => damaged(LENGTHS_DIFFER),
    };
    match lengths {
        _ if !field.width().is_bit() => damaged("its modulus does not fit its version"),
        [] => PolyMatrix::from_padded(field, shape, 1, take(shape[0] * shape[1])?),
        _ => take_entries(field, shape, lengths, take),
    }
}

pub(super) fn read(bytes: &[u8], known: Option<NamedField>) -> Result<Document> {
    let Parts { version, modulus, shape, keys, mut lengths, mut coefficients } = parts(bytes)?;
    if version == VERSION_FRACTIONS {
        return invalid("the entries of the .pmx file have denominators, but polynomials are needed here")
            .map_err(needs_exact);
    }
    if version != VERSION && version != VERSION_BITS {
        let field = if version == VERSION_Q { "Q" } else { "an extension field or a long prime" };
        let cause = format!("the .pmx file is of version {version}, which is over {field}, but a prime is needed here");
        return invalid(if version == VERSION_Q { cause } else { cause + ", below 2^64" }).map_err(needs_exact);
    }
    let field = agree(known, modulus).or_else(invalid)?.ensure_prime()?;
    let take = if version == VERSION { take_matrix } else { take_bit_matrix };
    let mut document = Document::from(take(&field.into(), shape, &mut lengths, &mut coefficients)?);
    if !lengths.is_empty() || !coefficients.is_empty() {
        return damaged(LENGTHS_DIFFER);
    }
    json::read_keys(keys, shape, &mut document)?;
    Ok(document)
}

/// A file that is being written. It passes on blocks of bytes, and sums them.
pub(super) struct Summed<'a, W> {
    out: &'a mut W,
    block: Vec<u8>,
    sum: Hasher,
}

const BLOCK: usize = 1 << 16;

/// Adds a length to some bytes.
#[inline]
pub(super) fn append_length(bytes: &mut Vec<u8>, mut len: usize) {
    while len >= 0x80 {
        bytes.push(len as u8 | 0x80);
        len >>= 7;
    }
    bytes.push(len as u8);
}

/// Where a part of the numbers of all entries starts.
#[derive(Clone, Copy)]
struct Cut {
    entry: usize,
    skipped: usize,
}

/// The entries of a file, each a list of numbers.
pub(super) trait Entries: Sync {
    fn count(&self) -> usize;
    /// The numbers of an entry.
    fn len(&self, entry: usize) -> usize;
    /// Adds some numbers of an entry to some bytes.
    fn append(&self, entry: usize, numbers: Range<usize>, bytes: &mut Vec<u8>);
}

impl Entries for PolyMatrix {
    fn count(&self) -> usize {
        self.rows() * self.cols()
    }

    fn len(&self, entry: usize) -> usize {
        self.len_in_order(entry)
    }

    fn append(&self, entry: usize, numbers: Range<usize>, bytes: &mut Vec<u8>) {
        self.in_order(entry).within(numbers).append_to(bytes);
    }
}

/// The starts of parts of `size` numbers.
fn cuts(entries: &impl Entries, size: usize) -> Vec<Cut> {
    let (mut cuts, mut next) = (Vec::new(), 0);
    for entry in 0..entries.count() {
        while next < entries.len(entry) {
            cuts.push(Cut { entry, skipped: next });
            next += size;
        }
        next -= entries.len(entry);
    }
    cuts
}

/// Adds up to `size` numbers from a cut on to some bytes.
fn encode(entries: &impl Entries, Cut { mut entry, mut skipped }: Cut, mut size: usize, bytes: &mut Vec<u8>) {
    while size > 0 && entry < entries.count() {
        let taken = size.min(entries.len(entry) - skipped);
        entries.append(entry, skipped..skipped + taken, bytes);
        (entry, skipped, size) = (entry + 1, 0, size - taken);
    }
}

/// The bytes of a length.
pub(super) fn length_size(len: usize) -> usize {
    len.max(1).ilog2() as usize / 7 + 1
}

impl<'a, W: Write> Summed<'a, W> {
    /// Starts a file whose lengths and coefficients will have these sizes.
    pub fn new(
        out: &'a mut W,
        [version, modulus]: [u64; 2],
        document: &Document,
        [lengths, coefficients]: [usize; 2],
    ) -> Self {
        let (m, keys) = (&document.matrix, json::keys(document));
        let sizes = [m.rows(), m.cols(), keys.len(), lengths, coefficients].map(|size| size as u64);
        let words = [version, modulus].into_iter().chain(sizes).flat_map(u64::to_le_bytes);
        Self { out, block: MAGIC.iter().copied().chain(words).chain(keys.bytes()).collect(), sum: Default::default() }
    }

    #[cfg(feature = "fields")]
    pub fn push_words(&mut self, words: &[u64]) {
        self.block.extend(words.iter().flat_map(|word| word.to_le_bytes()));
    }

    #[cfg(feature = "rational")]
    pub fn push_bytes(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.pass(0)?;
        self.sum.update(bytes);
        self.out.write_all(bytes)
    }

    pub fn push_length(&mut self, len: usize) -> io::Result<()> {
        append_length(&mut self.block, len);
        self.pass(BLOCK)
    }

    /// Writes the numbers of all entries, which have about so many bytes each. In each round, all threads encode and sum a part.
    pub fn push_numbers(&mut self, entries: &impl Entries, number_bytes: usize) -> io::Result<()> {
        let size = (PART / number_bytes).max(1);
        let cuts = cuts(entries, size);
        if let [cut] = cuts[..] {
            encode(entries, cut, size, &mut self.block);
            return Ok(());
        }
        self.pass(0)?;
        let mut parts = vec![(Vec::new(), Hasher::new()); parallel::few_tasks(cuts.len(), cuts.len() * PART / 4)];
        for round in cuts.chunks(parts.len()) {
            let encode_part = |(&cut, (bytes, sum)): (&Cut, &mut (Vec<u8>, Hasher))| {
                bytes.clear();
                encode(entries, cut, size, bytes);
                *sum = sum_of(bytes);
                Ok(())
            };
            parallel::for_each(round.iter().zip(&mut parts), encode_part).map_err(io::Error::other)?;
            for (bytes, sum) in &parts[..round.len()] {
                self.sum.combine(sum);
                self.out.write_all(bytes)?;
            }
        }
        Ok(())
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
    let lens = m.all_lens();
    let sizes = [lens.clone().map(length_size).sum(), m.size() * m.field().width().bytes()];
    let mut file = Summed::new(out, [VERSION, m.field().modulus()], document, sizes);
    lens.clone().try_for_each(|len| file.push_length(len))?;
    file.push_numbers(m, m.field().width().bytes())?;
    file.finish()
}

/// Writes a matrix over GF(2).
pub(super) fn write_bits(out: &mut impl Write, document: &Document) -> Result<()> {
    let (m, is_constant) = (&document.matrix, document.matrix.len() <= 1);
    let (words, count) =
        if is_constant { (m.joined_bit_rows()?, m.rows() * m.cols()) } else { (m.joined_entries()?, m.size()) };
    let mut lens = m.all_lens().take(if is_constant { 0 } else { usize::MAX });
    let mut file =
        Summed::new(out, [VERSION_BITS, 2], document, [lens.clone().map(length_size).sum(), count.div_ceil(8)]);
    lens.try_for_each(|len| file.push_length(len))?;
    for part in words.chunks(BLOCK / 8) {
        file.pass(BLOCK)?;
        file.block.extend(part.iter().flat_map(|word| word.to_le_bytes()));
    }
    file.block.truncate(file.block.len() + count.div_ceil(8) - 8 * words.len());
    Ok(file.finish()?)
}
