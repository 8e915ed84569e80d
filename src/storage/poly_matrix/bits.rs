//! Matrices over GF(2), whose coefficients are bits.
//!
//! A constant one may be stored as *rows of bits*, without spans. Each row then takes whole words, and ends in zeros.

use std::sync::Arc;

use polmat_kernels::{Bits, BitsMut, Buffer, Cell, CoefficientsMut, Packed, Span, Width, transpose_block};

use super::PolyMatrix;
use crate::runtime::limits::{scratch, zeroed};
use crate::storage::base_field::BaseField;
use crate::{Field, Result};

/// So many bits, from the low end of the first byte on. Those that the bytes lack are zero.
pub(crate) fn bits_of_bytes(bytes: &[u8], count: usize) -> Result<Packed> {
    let mut words = zeroed([count.div_ceil(64)])?;
    for (word, bytes) in words.iter_mut().zip(bytes.chunks(8)) {
        *word = bytes
            .try_into()
            .map_or_else(|_| bytes.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)), u64::from_le_bytes);
    }
    Ok(Packed::in_buffer(Width::BIT, words, count))
}

/// The transpose of some rows of bits, each of which has this many and then zeros.
pub(crate) fn transposed_bits(rows: &[&[u64]], cols: usize) -> Result<Buffer> {
    let (width, mut block) = (rows.len().div_ceil(64), [0; 64]);
    let mut words = scratch([cols, width])?;
    for (own, band) in words.chunks_mut(64 * width.max(1)).enumerate() {
        for (other, rows) in rows.chunks(64).enumerate() {
            block.iter_mut().enumerate().for_each(|(i, word)| *word = rows.get(i).map_or(0, |row| row[own]));
            transpose_block(&mut block, rows.len(), band.len() / width);
            band.chunks_mut(width).zip(block).for_each(|(row, word)| row[other] = word);
        }
    }
    Ok(words)
}

impl PolyMatrix {
    /// The constant matrix over GF(2) with these rows of bits.
    pub(crate) fn from_bit_rows([rows, cols]: [usize; 2], words: Buffer) -> Self {
        let count = rows * cols.div_ceil(64);
        let size = words[..count].iter().map(|word| word.count_ones() as usize).sum::<usize>();
        let data = Arc::new(Packed::in_buffer(Width::BIT, words, 64 * count));
        Self { field: BaseField::Prime(Field::TWO), rows, cols, len: size.min(1), size, spans: Arc::default(), data }
    }

    /// Like [`Self::from_bit_rows`], for rows that follow each other without gaps.
    pub(crate) fn from_joined_bit_rows([rows, cols]: [usize; 2], bits: Bits) -> Result<Self> {
        let mut words = scratch([rows, cols.div_ceil(64)])?;
        for (i, row) in words.chunks_mut(cols.div_ceil(64).max(1)).enumerate() {
            row.iter_mut().zip(bits.within(i * cols..(i + 1) * cols).words()).for_each(|(slot, word)| *slot = word);
        }
        Ok(Self::from_bit_rows([rows, cols], words))
    }

    /// The matrix over GF(2), modulo x^order, whose entry k in row-major order has the bits of the words from `bounds[k]` to
    /// `bounds[k + 1]`.
    pub(crate) fn of_bit_words(shape: [usize; 2], words: &[u64], bounds: &[usize], order: usize) -> Result<Self> {
        let mut copy = scratch([words.len()])?;
        copy.copy_from_slice(words);
        let span = |i: usize, j: usize| {
            let (start, end) = (bounds[i * shape[1] + j], bounds[i * shape[1] + j + 1]);
            Span::new(64 * start, order.min(64 * (end - start)))
        };
        Self::from_spans(Field::TWO, shape, Packed::in_buffer(Width::BIT, copy, 64 * words.len()), span)
    }

    pub(super) fn has_bit_rows(&self) -> bool {
        self.spans().len() < self.rows * self.cols
    }

    /// An equal matrix, which is stored as rows of bits if it is a constant one over GF(2).
    #[inline]
    pub(crate) fn with_bit_rows(self) -> Result<Self> {
        if self.field.width().is_bit() && self.len <= 1 && !self.has_bit_rows() {
            self.copied_to_bit_rows()
        } else {
            Ok(self)
        }
    }

    fn copied_to_bit_rows(&self) -> Result<Self> {
        let mut words = scratch([self.rows, self.cols.div_ceil(64)])?;
        for (word, spans) in words.iter_mut().zip(self.spans().chunks(self.cols.max(1)).flat_map(|row| row.chunks(64)))
        {
            // The length of a constant is its value.
            *word = spans.iter().rev().fold(0, |word, span| word << 1 | span.len);
        }
        Ok(Self::from_bit_rows([self.rows, self.cols], words))
    }

    /// A row of a matrix from [`Self::with_bit_rows`].
    #[inline]
    pub(crate) fn bit_row(&self, row: usize) -> &[u64] {
        let width = self.cols.div_ceil(64);
        &self.data.words()[row * width..][..width]
    }

    pub(super) fn transposed_bit_rows(&self) -> Result<Self> {
        let rows: Vec<&[u64]> = (0..self.rows).map(|i| self.bit_row(i)).collect();
        Ok(Self::from_bit_rows([self.cols, self.rows], transposed_bits(&rows, self.cols)?))
    }

    #[inline(never)]
    pub(super) fn span_of_bit(&self, row: usize, col: usize) -> Span {
        assert!(self.has_bit_rows() && row < self.rows && col < self.cols);
        let place = row * self.cols.next_multiple_of(64) + col;
        Span { start: place as u64, len: self.data.words()[place / 64] >> (place % 64) & 1 }
    }

    /// Some entries of a row over GF(2).
    #[inline(always)]
    pub(crate) fn bit_entries(&self, row: usize, cols: std::ops::Range<usize>) -> impl Iterator<Item = Bits<'_>> {
        let words = self.data.words();
        cols.map(self.row_spans(row))
            .map(move |Span { start, len }| Bits::new(words, start as usize..(start + len) as usize))
    }

    /// Writes the constant term of each entry of a row over GF(2).
    pub(super) fn copy_constant_bits<C: Cell>(&self, row: usize, out: &mut [C]) {
        if self.has_bit_rows() {
            return CoefficientsMut::from(out).copy_from(Bits::new(self.bit_row(row), 0..self.cols).into());
        }
        let words = self.data.words();
        for (x, &Span { start, len }) in out.iter_mut().zip(self.listed_spans(row)) {
            *x = C::cut(words.get(start as usize / 64).map_or(0, |word| word >> (start % 64)) & len.min(1));
        }
    }

    /// The coefficients of all entries over GF(2) without gaps, as the words of [`bits_of_bytes`].
    pub(crate) fn joined_entries(&self) -> Result<Buffer> {
        joined(self.size, (0..self.rows).flat_map(|i| self.bit_entries(i, 0..self.cols)))
    }

    /// Like [`Self::joined_entries`], for the rows of a constant matrix.
    pub(crate) fn joined_bit_rows(&self) -> Result<Buffer> {
        let m = self.clone().with_bit_rows()?;
        joined(m.rows * m.cols, (0..m.rows).map(|i| Bits::new(m.bit_row(i), 0..m.cols)))
    }
}

fn joined<'a>(count: usize, parts: impl Iterator<Item = Bits<'a>>) -> Result<Buffer> {
    let mut words = zeroed([count.div_ceil(64)])?;
    let mut all = BitsMut::new(&mut words, 0..count);
    parts.fold(0, |start, part| {
        all.add(start, part);
        start + part.len()
    });
    Ok(words)
}
