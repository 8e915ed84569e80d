//! Sequences of constant matrices that are given term by term. Term k becomes the coefficient of x^k.

use polmat_kernels::{Packed, Span, Width, transpose_block};

use super::invalid;
use crate::runtime::interrupt;
use crate::runtime::limits::{check_degree, check_shape, packed, scratch};
use crate::storage::base_field::BaseField;
use crate::{Error, PolyMatrix, Result};

/// A matrix, and the number of its terms.
pub(super) type Sequence = (PolyMatrix, usize);

fn check_term([rows, cols]: [usize; 2]) -> Result<()> {
    if rows == 0 || cols == 0 {
        return Err(Error::InvalidArgument("a term must have rows and columns".into()));
    }
    check_shape(rows, cols)
}

/// The number of terms in a matrix that has them one below the other, or each in one row.
pub(super) fn count_terms([height, width]: [usize; 2], [rows, cols]: [usize; 2]) -> Result<usize> {
    check_term([rows, cols])?;
    if (width != cols && width != rows * cols) || !(height * width).is_multiple_of(rows * cols) {
        return invalid(format!(
            "a {height}×{width} matrix is not made of whole terms of {rows}×{cols}, one below the other or each in one row"
        ));
    }
    Ok(height * width / (rows * cols))
}

/// The sequence of the terms in a constant matrix.
pub(super) fn of_stacked(m: &PolyMatrix, [rows, cols]: [usize; 2]) -> Result<PolyMatrix> {
    let terms = count_terms([m.rows(), m.cols()], [rows, cols])?;
    if m.len() > 1 {
        return invalid("the terms of a sequence must be constant");
    }
    PolyMatrix::from_parts(
        m.base_field(),
        [rows, cols],
        |_, _| terms,
        |i, j, entry| {
            for (term, index) in (0..terms).map(|term| (term, (term * rows + i) * cols + j)) {
                entry.put(term, m, index / m.cols(), index % m.cols());
            }
        },
    )
}

/// The sequence in a file of CADO-NFS. Each term is in row-major order, as little-endian words. Over GF(2), a row is as many words
/// as hold its bits. Over another prime field, each entry has as many as the prime.
pub(super) fn of_raw_words(bytes: &[u8], field: Option<BaseField>, shape: Option<[usize; 2]>) -> Result<Sequence> {
    let Some((field, [rows, cols])) = field.filter(BaseField::is_prime_field).zip(shape) else {
        return Err(Error::InvalidArgument(
            "raw words name neither their prime nor their shape; give --modulus and --term-shape".into(),
        ));
    };
    check_term([rows, cols])?;
    let row_words = if field.width().is_bit() { cols.div_ceil(64) } else { cols * field.words() };
    let (terms, size) = (bytes.len() / (8 * rows * row_words), 8 * rows * row_words);
    if terms * size != bytes.len() {
        return invalid(format!(
            "{} bytes are no whole number of terms of {rows}×{cols}, which take {size} bytes each",
            bytes.len()
        ));
    }
    check_degree(terms)?;
    let word = |term: usize, i: usize, index: usize| {
        u64::from_le_bytes(bytes.as_chunks().0[(term * rows + i) * row_words + index])
    };
    let matrix = if field.width().is_bit() {
        of_bits(&field, [rows, cols], terms, word)
    } else {
        of_residues(&field, [rows, cols], terms, word)
    };
    Ok((matrix?, terms))
}

fn of_bits(
    field: &BaseField,
    [rows, cols]: [usize; 2],
    terms: usize,
    word: impl Fn(usize, usize, usize) -> u64,
) -> Result<PolyMatrix> {
    let pitch = terms.div_ceil(64);
    let mut words = scratch([rows, cols, pitch])?;
    for place in 0..pitch {
        interrupt::check()?;
        for (i, first) in (0..rows).flat_map(|i| (0..cols).step_by(64).map(move |first| (i, first))) {
            let mut block =
                std::array::from_fn(|k| if 64 * place + k < terms { word(64 * place + k, i, first / 64) } else { 0 });
            transpose_block(&mut block, 64, 64);
            let (entries, padding) = block.split_at(64.min(cols - first));
            if padding.iter().any(|&word| word != 0) {
                return invalid(format!(
                    "a row has a bit beyond its {cols} columns, so the shape is not that of the file"
                ));
            }
            (first..).zip(entries).for_each(|(j, &word)| words[(i * cols + j) * pitch + place] = word);
        }
    }
    let data = Packed::in_buffer(Width::BIT, words, 64 * rows * cols * pitch);
    PolyMatrix::from_spans(field, [rows, cols], data, |i, j| Span::new(64 * (i * cols + j) * pitch, terms))
}

fn of_residues(
    field: &BaseField,
    [rows, cols]: [usize; 2],
    terms: usize,
    word: impl Fn(usize, usize, usize) -> u64,
) -> Result<PolyMatrix> {
    let (size, mut data) = (field.words(), packed(field.width(), [rows, cols, terms])?);
    let mut words = scratch([terms, size])?;
    for (entry, mut out) in data.all_mut().chunks(terms.max(1)).enumerate() {
        interrupt::check()?;
        words
            .iter_mut()
            .enumerate()
            .for_each(|(place, slot)| *slot = word(place / size, entry / cols, entry % cols * size + place % size));
        let coefficients = polmat_kernels::Coefficients::of_words(&words, field.width());
        if !field.holds(coefficients, words.iter().copied().fold(0, u64::max)) {
            return invalid("a number is not below the modulus, so the prime or the shape is not that of the file");
        }
        out.copy_from(coefficients);
    }
    PolyMatrix::from_padded(field, [rows, cols], terms, data)
}
