//! A matrix as it is being read, entry by entry.

use std::sync::Arc;

use polmat_kernels::Buffer;

use crate::limits::{check_degree, zeroed};
use crate::poly::trimmed;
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
pub(super) struct Store {
    coefficients: Growing,
    /// Where each finished entry ends.
    ends: Growing,
    pub entries: usize,
    /// Where the open entry starts and ends.
    start: usize,
    end: usize,
}

impl Store {
    /// Makes room for about as many coefficients as the text has signs between them.
    pub fn expect(&mut self, text: &[u8]) {
        let count = |block: &[u8]| {
            usize::from(block.iter().fold(0u8, |sum, byte| sum + u8::from(matches!(byte, b'+' | b',' | b'-'))))
        };
        // The estimate may be refused; growing on demand then finds out what is really needed.
        self.coefficients = Growing(zeroed([text.chunks(128).map(count).sum::<usize>() + 64]).unwrap_or_default());
    }

    /// Adds c·x^power to the open entry.
    #[inline]
    pub fn add(&mut self, field: Field, power: usize, c: u64) -> Result<()> {
        if c != 0 {
            check_degree(power)?;
            let slot = self.coefficients.slot(self.start + power)?;
            *slot = field.0.add(*slot, c);
            self.end = self.end.max(self.start + power + 1);
        }
        Ok(())
    }

    /// Finishes the open entry.
    pub fn close(&mut self) -> Result<()> {
        self.start += trimmed(&self.coefficients.0[self.start..self.end]).len();
        self.end = self.start;
        *self.ends.slot(self.entries)? = self.end as u64;
        self.entries += 1;
        Ok(())
    }

    /// The matrix whose entry (i, j) is the one of the given index, or zero.
    pub fn finish(
        self,
        field: Field,
        shape: [usize; 2],
        index: impl Fn(usize, usize) -> Option<usize> + Sync,
    ) -> Result<PolyMatrix> {
        let ends = &self.ends.0;
        let span = |index: usize| {
            let start = index.checked_sub(1).map_or(0, |before| ends[before]);
            [start, ends[index] - start]
        };
        PolyMatrix::from_spans(field, shape, Arc::new(self.coefficients.0), |i, j| index(i, j).map_or([0, 0], span))
    }
}
