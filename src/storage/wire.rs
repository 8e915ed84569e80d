//! Numbers and matrices as bytes, for checkpoints and for the tasks of a cluster. `docs/formats.md` specifies them.

use std::io::{self, Read, Write};

use polmat_kernels::{Buffer, Packed, Span};

use super::base_field::BaseField;
use crate::runtime::limits::{check_shape, packed, scratch};
use crate::{Error, Field, PolyMatrix, Result};

/// The bytes that are handed on at a time.
const BLOCK: usize = 1 << 16;
/// The bytes of a number in a list, and of the length of an entry.
const NUMBER: usize = 16;
const LENGTH: usize = 8;

/// What stands in the place of the modulus for an extension field or a long prime.
#[cfg(feature = "fields")]
pub(crate) const NO_WORD_PRIME: u64 = 1;

/// What comes before a matrix over GF(2) whose coefficients are bits.
const PACKED_BITS: u64 = 0;

/// Lists of numbers, and matrices.
#[derive(Clone, Default)]
pub(crate) struct Message {
    pub lists: Vec<Vec<i128>>,
    pub matrices: Vec<PolyMatrix>,
}

pub(crate) fn malformed() -> Error {
    Error::InvalidArgument("the data are not what polmat wrote".into())
}

/// Indices or sizes as a list.
pub(crate) fn list(numbers: &[usize]) -> Vec<i128> {
    numbers.iter().map(|&number| number as i128).collect()
}

/// Reads a list as indices or sizes.
pub(crate) fn sizes(list: &[i128]) -> Result<Vec<usize>> {
    list.iter().map(|&number| usize::try_from(number).map_err(|_| malformed())).collect()
}

/// A known number of items.
pub(crate) fn exactly<T, const N: usize>(items: Vec<T>) -> Result<[T; N]> {
    items.try_into().map_err(|_| malformed())
}

impl From<PolyMatrix> for Message {
    fn from(matrix: PolyMatrix) -> Self {
        Self { lists: Vec::new(), matrices: vec![matrix] }
    }
}

impl Message {
    /// The bytes that [`Self::write`] writes.
    pub fn size(&self) -> usize {
        self.size_by(matrix_size)
    }

    /// Its size with [a byte for each bit](write_in_cells). The labels of saved steps depend on it.
    pub fn size_in_cells(&self) -> usize {
        self.size_by(size_in_cells)
    }

    fn size_by(&self, of_matrix: fn(&PolyMatrix) -> usize) -> usize {
        16 + self
            .lists
            .iter()
            .map(|list| 8 + NUMBER * list.len())
            .chain(self.matrices.iter().map(of_matrix))
            .sum::<usize>()
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        write_words(out, &[self.lists.len() as u64, self.matrices.len() as u64])?;
        for list in &self.lists {
            write_words(out, &[list.len() as u64])?;
            out.write_all(&list.iter().flat_map(|number| number.to_le_bytes()).collect::<Vec<_>>())?;
        }
        self.matrices.iter().try_for_each(|m| write_matrix(out, m))
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(self.size());
        self.write(&mut bytes).expect("a list takes all bytes");
        bytes
    }

    pub fn read(source: &mut dyn Read) -> Result<Self> {
        let (lists, matrices, mut message) = (read_word(source)?, read_word(source)?, Self::default());
        for _ in 0..lists {
            let numbers = (0..read_word(source)?).map(|_| take(source).map(i128::from_le_bytes));
            message.lists.push(numbers.collect::<Result<_>>()?);
        }
        (0..matrices).try_for_each(|_| read_matrix(source).map(|m| message.matrices.push(m))).map(|()| message)
    }
}

fn write_words(out: &mut dyn Write, words: &[u64]) -> io::Result<()> {
    words.iter().try_for_each(|word| out.write_all(&word.to_le_bytes()))
}

/// A word-size prime is its modulus. Another field is [`NO_WORD_PRIME`], the lengths of the two lists of its definition, and
/// those lists.
pub(crate) fn field_words(field: &BaseField) -> Vec<u64> {
    #[cfg(feature = "fields")]
    if let BaseField::General(field) = field {
        let (characteristic, polynomial) = field.definition();
        return [&[NO_WORD_PRIME, characteristic.len() as u64, polynomial.len() as u64], &*characteristic, polynomial]
            .concat();
    }
    vec![field.size()]
}

/// Reads what [`field_words`] gives.
pub(crate) fn read_field(source: &mut dyn Read) -> Result<BaseField> {
    let modulus = u64::from_le_bytes(take(source)?);
    #[cfg(feature = "fields")]
    if modulus == NO_WORD_PRIME {
        let lens = [read_word(source)?, read_word(source)?];
        let [characteristic, polynomial] =
            lens.map(|len| (0..len).map(|_| take(source).map(u64::from_le_bytes)).collect::<Result<Vec<_>>>());
        return super::general::GeneralField::defined(&characteristic?, &polynomial?).map(BaseField::General);
    }
    Field::new(modulus).map(BaseField::Prime)
}

/// Its field, its shape and the lengths of its entries.
pub(crate) fn write_outline(out: &mut dyn Write, m: &PolyMatrix) -> io::Result<()> {
    write_words(out, &field_words(m.base_field()))?;
    write_words(out, &[m.rows() as u64, m.cols() as u64])?;
    let (mut lens, mut block) = (m.all_lens(), Vec::new());
    (0..(m.rows() * m.cols()).div_ceil(BLOCK / LENGTH)).try_for_each(|_| {
        block.clear();
        block.extend(lens.by_ref().take(BLOCK / LENGTH).flat_map(|len| (len as u64).to_le_bytes()));
        out.write_all(&block)
    })
}

/// The bytes that [`write_matrix`] writes.
pub(crate) fn matrix_size(m: &PolyMatrix) -> usize {
    if m.base_field().width().is_bit() { 8 + outline_size(m) + 8 * m.size().div_ceil(64) } else { size_in_cells(m) }
}

fn size_in_cells(m: &PolyMatrix) -> usize {
    outline_size(m) + m.base_field().width().bytes() * m.size()
}

fn outline_size(m: &PolyMatrix) -> usize {
    8 * field_words(m.base_field()).len() + 16 + LENGTH * m.rows() * m.cols()
}

pub(crate) fn write_matrix(out: &mut dyn Write, m: &PolyMatrix) -> io::Result<()> {
    if !m.base_field().width().is_bit() {
        return write_in_cells(out, m);
    }
    write_words(out, &[PACKED_BITS]).and_then(|()| write_outline(out, m))?;
    let bytes = |words: &[u64]| words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<_>>();
    m.joined_entries().map_err(io::Error::other)?.chunks(BLOCK / 8).try_for_each(|words| out.write_all(&bytes(words)))
}

/// Writes a matrix with at least a byte for each coefficient, as fingerprints and the checkpoints of version 1 have it.
pub(crate) fn write_in_cells(out: &mut dyn Write, m: &PolyMatrix) -> io::Result<()> {
    write_outline(out, m)?;
    let mut block = Vec::new();
    for part in m.parts(BLOCK) {
        part.append_to(&mut block);
        if block.len() >= BLOCK {
            out.write_all(&block)?;
            block.clear();
        }
    }
    out.write_all(&block)
}

pub(crate) fn take<const N: usize>(source: &mut dyn Read) -> Result<[u8; N]> {
    let mut bytes = [0; N];
    Ok(source.read_exact(&mut bytes).map(|()| bytes)?)
}

pub(crate) fn read_word(source: &mut dyn Read) -> Result<usize> {
    usize::try_from(u64::from_le_bytes(take(source)?)).map_err(|_| malformed())
}

/// What [`write_outline`] has written.
pub(crate) struct Outline {
    pub field: BaseField,
    pub shape: [usize; 2],
    /// Where each entry starts if they follow each other, and where the last one ends.
    starts: Buffer,
}

impl Outline {
    pub fn read(source: &mut dyn Read) -> Result<Self> {
        let (field, rows, cols) = (read_field(source)?, read_word(source)?, read_word(source)?);
        check_shape(rows, cols)?;
        let (mut starts, mut block, mut end) = (scratch([rows * cols + 1])?, Vec::new(), 0_u64);
        for starts in starts[..rows * cols].chunks_mut(BLOCK / LENGTH) {
            block.resize(LENGTH * starts.len(), 0);
            source.read_exact(&mut block)?;
            for (start, len) in starts.iter_mut().zip(block.as_chunks().0) {
                (*start, end) = (end, end.saturating_add(u64::from_le_bytes(*len)));
            }
        }
        starts[rows * cols] = end;
        Ok(Self { field, shape: [rows, cols], starts })
    }

    pub fn span(&self, i: usize, j: usize) -> Span {
        let index = i * self.shape[1] + j;
        Span { start: self.starts[index], len: self.starts[index + 1] - self.starts[index] }
    }
}

pub(crate) fn read_matrix(source: &mut dyn Read) -> Result<PolyMatrix> {
    let first = take::<8>(source)?;
    let is_packed = first == PACKED_BITS.to_le_bytes();
    let outline = Outline::read(&mut Read::chain(&first[..if is_packed { 0 } else { 8 }], &mut *source))?;
    let (field, shape, size) = (&outline.field, outline.shape, outline.starts[outline.starts.len() - 1] as usize);
    if is_packed {
        let mut words = if field.width().is_bit() { scratch([size.div_ceil(64)]) } else { Err(malformed()) }?;
        source.read_exact(bytemuck::cast_slice_mut(&mut words))?;
        words.iter_mut().for_each(|word| *word = u64::from_le(*word));
        return PolyMatrix::from_spans(field, shape, Packed::in_buffer(field.width(), words, size), |i, j| {
            outline.span(i, j)
        });
    }
    let (mut data, mut block) = (packed(field.width(), [size])?, Vec::new());
    for mut part in data.all_mut().chunks(BLOCK) {
        block.resize(part.len() * field.width().bytes(), 0);
        source.read_exact(&mut block)?;
        let largest = part.copy_from_bytes(&block);
        if !field.holds(part.read(), largest) {
            return Err(malformed());
        }
    }
    PolyMatrix::from_spans(field, shape, data, |i, j| outline.span(i, j))
}
