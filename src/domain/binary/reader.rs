//! From the coefficients of a factor to its digits.

use std::ops::Range;
use std::sync::Arc;

use polmat_kernels::{Cell, Side, by_width, low_bits};

use super::domain::BinaryDomain;
use super::embedding::Embedding;
use super::packing::{Kind, Layout, Packing, Places};
use crate::PolyMatrix;

pub(super) struct Reader<'a> {
    layout: &'a Layout,
    embedding: Option<Arc<Embedding>>,
    /// The coefficients that count, and the digits that are stored.
    coefficients: Range<usize>,
    stored: Range<usize>,
    is_reversed: bool,
}

impl<'a> Reader<'a> {
    #[inline]
    pub fn new(domain: &BinaryDomain, layout: &'a Layout, side: Side) -> Self {
        let (is_reversed, end) = (side == Side::Right && layout.is_correlation, layout.sums.end);
        Self {
            layout,
            embedding: (layout.packing.kind == Kind::Embedded).then(|| domain.embedding()),
            coefficients: layout.coefficients[side].clone(),
            stored: if is_reversed { end.saturating_sub(layout.points())..end } else { 0..layout.digits[side] },
            is_reversed,
        }
    }

    /// Writes the digits of some entries of a row over zeros, as the first columns of a table whose rows are `step` words apart.
    pub fn read(&self, m: &PolyMatrix, (row, cols): (usize, Range<usize>), table: &mut [u64], step: usize) {
        let Packing { bits, slot, pieces, .. } = self.layout.packing;
        let (mask, places) = (low_bits(bits), |column| self.layout.places(self.is_reversed, column, step));
        if slot == 1 {
            for (column, entry) in m.bit_entries(row, cols).enumerate() {
                let (entry, places) = (entry.within(self.coefficients.clone()), places(column));
                for digit in self.stored.start..self.stored.end.min((entry.len() + bits - 1) >> bits.ilog2()) {
                    table[places.of(digit)] = entry.word(digit * bits) & mask;
                }
            }
            return;
        }
        for (column, entry) in m.entries(row, cols).enumerate() {
            let (entry, places) = (entry.within(self.coefficients.clone()), places(column));
            if pieces > 1 {
                self.read_pieces(entry.flattened().cells(), entry.width().cells(), places, table);
                continue;
            }
            if self.layout.packing.kind == Kind::Continuous {
                self.read_continuous(entry.cells(), places, table);
                continue;
            }
            by_width!(entry.width(), C => match self.embedding.as_deref() {
                Some(Embedding::Subfield { forward, .. }) => {
                    self.read_groups(entry.cells::<C>(), places, table, |word| forward.of(word, size_of::<C>().max(4)));
                }
                _ => self.read_groups(entry.cells::<C>(), places, table, |word| word),
            });
        }
    }

    /// For coefficients that fit a digit.
    #[inline(always)]
    fn read_groups<C: Cell>(&self, cells: &[C], places: Places, table: &mut [u64], encode: impl Fn(u64) -> u64) {
        let Packing { slot, group, .. } = self.layout.packing;
        let [start, end] = [self.stored.start, self.stored.end].map(|digit| cells.len().min(digit * group));
        let (cells, digits) = (&cells[start..end], self.stored.start..);
        if group == 1 {
            return digits.zip(cells).for_each(|(digit, cell)| table[places.of(digit)] = encode(cell.word()));
        }
        for (digit, cells) in digits.zip(cells.chunks(group)) {
            table[places.of(digit)] = encode(cells.iter().rev().fold(0, |word, cell| word << slot | cell.word()));
        }
    }

    fn read_continuous(&self, cells: &[u16], places: Places, table: &mut [u64]) {
        let mut put = |digit: usize, word: u64| {
            if self.stored.contains(&digit) {
                table[places.of(digit)] = word & low_bits(32);
            }
        };
        // A digit is written again with each coefficient, so that no branch asks whether it is full.
        let (mut digit, mut filled, mut pending) = (0, 0, 0);
        for &cell in cells {
            pending |= u64::from(cell) << filled;
            put(digit, pending);
            filled += self.layout.packing.slot;
            (digit, pending, filled) = (digit + filled / 32, pending >> (filled & 32), filled % 32);
        }
        put(digit, pending);
    }

    /// For coefficients of so many words that take several digits.
    fn read_pieces(&self, cells: &[u64], words: usize, places: Places, table: &mut [u64]) {
        let Packing { bits, stride, pieces, .. } = self.layout.packing;
        for (index, words) in cells.chunks_exact(words).enumerate() {
            let element = match (self.embedding.as_deref(), words) {
                (Some(Embedding::Quadratic { forward: [first, second], .. }), &[low, high]) => {
                    first.of(low, 8) ^ second.of(high, 8)
                }
                _ => words.iter().rev().fold(0, |element, &word| element << 64 | u128::from(word)),
            };
            for piece in (0..pieces).filter(|piece| self.stored.contains(&(index * stride + piece))) {
                table[places.of(index * stride + piece)] = (element >> (piece * bits)) as u64 & low_bits(bits);
            }
        }
    }
}
