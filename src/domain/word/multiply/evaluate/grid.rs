//! The layout of the values of a matrix at all points.

use std::ops::Range;

use polmat_kernels::{Buffer, Place, Preparation};

use crate::Result;
use crate::domain::word::plan::Slots;
use crate::runtime::limits::{padded, resident};

/// For each prime, a row for each point or block of points, with the slots of the entries in row-major order.
#[derive(Default)]
pub(crate) struct Grid {
    words: Buffer,
    layout: Layout,
    pub(super) preparation: Preparation,
}

/// Where the slots of a grid are.
#[derive(Clone, Copy, Default)]
pub(crate) struct Layout {
    /// For each prime. A product that reuses a grid may need only the first ones.
    rows: usize,
    /// The words between rows.
    pub stride: usize,
    slot_words: usize,
}

/// The rows of some consecutive primes of a grid.
pub(crate) struct Group<'a> {
    pub words: &'a mut [u64],
    pub layout: Layout,
}

impl Layout {
    /// Where some slots are, in the first row of a prime.
    pub fn place(self, prime: usize, slots: Range<usize>) -> Place {
        Place { row: prime * self.rows, column: slots.start * self.slot_words, width: slots.len() * self.slot_words }
    }

    /// The words of one prime.
    pub fn prime_words(self) -> usize {
        self.rows * self.stride
    }
}

impl Grid {
    pub(super) fn new(slots: Slots, primes: usize, rows: usize, entries: usize) -> Result<Self> {
        let layout = Layout { rows, stride: slots.stride(entries), slot_words: slots.words };
        Ok(Self { words: resident([primes, rows, layout.stride])?, layout, preparation: Preparation::None })
    }

    /// Room for the rows of this grid, once each is packed into this many words.
    pub(super) fn for_panels(&self, primes: usize, words: usize) -> Result<Self> {
        let layout = Layout { stride: padded(words), ..self.layout };
        Ok(Self { words: resident([primes, layout.prime_words()])?, layout, preparation: Preparation::Packed })
    }

    pub(super) fn words(&self) -> &[u64] {
        &self.words
    }

    pub(super) fn layout(&self) -> Layout {
        self.layout
    }

    /// The words from a row of a prime on.
    pub(super) fn rows_from(&self, prime: usize, row: usize) -> &[u64] {
        &self.words[prime * self.layout.prime_words() + row * self.layout.stride..]
    }

    /// All primes.
    pub(super) fn whole(&mut self) -> Group<'_> {
        Group { words: &mut self.words, layout: self.layout }
    }

    /// Its primes, so many at a time.
    pub(super) fn groups(&mut self, primes: usize) -> impl Iterator<Item = Group<'_>> {
        let layout = self.layout;
        self.words.chunks_mut(primes * layout.prime_words()).map(move |words| Group { words, layout })
    }
}

impl Group<'_> {
    /// The words of each prime.
    pub fn primes(&mut self) -> impl Iterator<Item = &mut [u64]> {
        self.words.chunks_mut(self.layout.prime_words())
    }
}
