//! A matrix as it is being read, entry by entry.

use polmat_kernels::{Buffer, Span};

use super::Scanner;
use crate::runtime::interrupt;
use crate::runtime::limits::{check_degree, check_shape, narrowed, zeroed};
use crate::storage::base_field::BaseField;
use crate::storage::poly::trimmed;
use crate::{Field, PolyMatrix, Result};

/// Words that grow, and are zero beyond those written.
#[derive(Default)]
struct Growing(Buffer);

impl Growing {
    #[inline]
    fn slot(&mut self, index: usize) -> Result<&mut u64> {
        if index >= self.0.len() {
            self.grow(index + 1)?;
        }
        Ok(&mut self.0[index])
    }

    #[cold]
    fn grow(&mut self, len: usize) -> Result<()> {
        let mut larger = zeroed([len.max(2 * self.0.len()).max(64)]).or_else(|_| zeroed([len + len / 8]))?;
        larger[..self.0.len()].copy_from_slice(&self.0);
        self.0 = larger;
        Ok(())
    }
}

#[derive(Default)]
pub struct Store<'a> {
    /// The text that is being read. A store that grows large makes room for all of it at once.
    text: &'a [u8],
    coefficients: Growing,
    /// Where each finished entry ends.
    ends: Growing,
    pub entries: usize,
    /// Where the open entry starts and ends.
    start: usize,
    end: usize,
}

/// The coefficients from which a store looks at its text.
const LARGE: usize = 1 << 14;

impl<'a> Store<'a> {
    pub fn new(text: &'a [u8]) -> Self {
        Self { text, ..Self::default() }
    }

    /// Makes room for about as many coefficients as the text has signs between them.
    #[cold]
    fn expect(&mut self) {
        let count = |block: &[u8]| {
            usize::from(block.iter().fold(0u8, |sum, byte| sum + u8::from(matches!(byte, b'+' | b',' | b'-'))))
        };
        let signs: usize = std::mem::take(&mut self.text).chunks(128).map(count).sum();
        // The estimate may be refused; growing on demand then finds out what is really needed.
        let _ = self.coefficients.slot(signs + 64);
    }

    /// The coefficients of the open entry.
    pub fn open(&self) -> &[u64] {
        &self.coefficients.0[self.start..self.end]
    }

    /// Makes a whole entry of one word, which is a constant or a label.
    pub fn push(&mut self, word: u64) -> Result<()> {
        self.update(0, word, |slot| *slot = word)?;
        self.close()
    }

    /// Adds c·x^power to the open entry.
    #[inline]
    pub fn add(&mut self, field: Field, power: usize, c: u64) -> Result<()> {
        self.update(power, c, |slot| *slot = field.0.add(*slot, c))
    }

    /// Lets `change` work on a coefficient of the open entry, unless `c` is zero.
    #[inline(always)]
    fn update(&mut self, power: usize, c: u64, change: impl FnOnce(&mut u64)) -> Result<()> {
        if c != 0 {
            check_degree(power)?;
            if self.start + power >= LARGE && !self.text.is_empty() {
                self.expect();
            }
            change(self.coefficients.slot(self.start + power)?);
            self.end = self.end.max(self.start + power + 1);
        }
        Ok(())
    }

    /// Finishes the open entry.
    pub fn close(&mut self) -> Result<()> {
        if (self.start + self.entries) / LARGE != (self.end + self.entries + 1) / LARGE {
            interrupt::check()?;
        }
        self.start += trimmed(&self.coefficients.0[self.start..self.end]).len();
        self.end = self.start;
        *self.ends.slot(self.entries)? = self.end as u64;
        self.entries += 1;
        Ok(())
    }

    /// The matrix of the entries, row by row.
    pub fn finish(self, field: BaseField, [rows, cols]: [usize; 2]) -> Result<PolyMatrix> {
        let ends = &self.ends.0;
        let span = |index: usize| {
            let start = index.checked_sub(1).map_or(0, |before| ends[before]);
            Span { start, len: ends[index] - start }
        };
        let data = narrowed(field.width(), self.coefficients.0, self.start)?;
        PolyMatrix::from_spans(field, [rows, cols], data, |i, j| span(i * cols + j))
    }
}

/// Rows of one length.
pub struct Rows<'a> {
    pub store: Store<'a>,
    /// The rows read so far, and the length of the first.
    pub rows: usize,
    pub cols: usize,
}

impl<'a> Rows<'a> {
    /// For the text from here on.
    pub fn new(s: Scanner<'a>) -> Self {
        Self { store: Store::new(s.bytes()), rows: 0, cols: 0 }
    }

    /// Counts a row that started at `start`, and checks its length.
    pub fn end_row(&mut self, start: Scanner) -> Result<()> {
        let len = self.store.entries - self.rows * self.cols;
        if self.rows == 0 {
            self.cols = len;
        } else if len != self.cols {
            let (row, cols) = (self.rows + 1, self.cols);
            return start.fail(format!("the rows differ in length: row {row} has {len} entries, but row 1 has {cols}"));
        }
        self.rows += 1;
        check_shape(self.rows, self.cols)
    }

    pub fn finish(self, field: BaseField) -> Result<PolyMatrix> {
        self.store.finish(field, [self.rows, self.cols])
    }

    /// All entries as one row, which may be longer than that of a matrix can be.
    pub fn flat(self, field: BaseField) -> Result<PolyMatrix> {
        let count = self.store.entries;
        self.store.finish(field, [usize::from(count > 0), count])
    }
}
