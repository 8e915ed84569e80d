//! Where the entries of a remote matrix are. Rearranging them moves nothing.

use std::cell::RefCell;
use std::rc::Rc;

use super::task::Selection;
use super::workers::Handle;
use crate::Result;
use crate::storage::wire::{Outline, malformed};

/// A matrix on a worker.
pub(super) struct Source {
    /// A checkpoint replaces it by a handle that comes from a file.
    pub handle: RefCell<Handle>,
    /// The seats that were asked to make it or to take it whole. They most likely have it.
    pub seats: RefCell<Vec<usize>>,
    pub shape: [usize; 2],
    /// The length of its longest entry.
    pub len: usize,
}

impl Source {
    pub fn handle(&self) -> Handle {
        self.handle.borrow().clone()
    }

    pub fn is_at(&self, seat: usize) -> bool {
        self.seats.borrow().contains(&seat)
    }

    /// The seat that has made it, if that is known.
    pub fn home(&self) -> Option<usize> {
        self.seats.borrow().first().copied()
    }
}

/// A finished matrix on a worker, with what a whole takes from it.
pub(super) struct RemoteBlock {
    pub handle: Handle,
    pub seat: Option<usize>,
    pub outline: Outline,
    pub selection: Selection,
}

impl RemoteBlock {
    /// Writes the lengths of the entries that it gives to a whole of this shape, and returns the longest.
    pub fn write_lens(&self, [rows, cols]: [usize; 2], lens: &mut [u64]) -> Result<usize> {
        let Selection { transposed, lines, places } = &self.selection;
        let own = if *transposed { [self.outline.shape[1], self.outline.shape[0]] } else { self.outline.shape };
        let fits = |lines: &[Vec<usize>; 2], shape: [usize; 2]| {
            (0..2).all(|side| lines[side].iter().all(|&line| line < shape[side]))
        };
        if !fits(lines, own) || !fits(places, [rows, cols]) || self.selection.shape() != places.each_ref().map(Vec::len)
        {
            return Err(malformed());
        }
        let mut longest = 0;
        for (&row, &i) in lines[0].iter().zip(&places[0]) {
            for (&col, &j) in lines[1].iter().zip(&places[1]) {
                let len = if *transposed { self.outline.span(col, row) } else { self.outline.span(row, col) }.len;
                (lens[i * cols + j], longest) = (len, len.max(longest));
            }
        }
        Ok(longest as usize)
    }
}

/// Some rows and columns of a matrix, whose entries are in one source.
#[derive(Clone)]
pub(super) struct Piece {
    pub source: Rc<Source>,
    pub selection: Selection,
}

impl Piece {
    pub fn transpose(mut self) -> Self {
        self.selection.transposed = !self.selection.transposed;
        self.selection.lines.reverse();
        self.selection.places.reverse();
        self
    }

    /// The piece with each line moved to a new place, or dropped. It may be that nothing is left.
    pub fn moved(&self, moves: [&[Option<usize>]; 2]) -> Option<Self> {
        let Selection { transposed, lines, places } = &self.selection;
        let [(rows, row_places), (cols, col_places)]: [(Vec<usize>, Vec<usize>); 2] = [0, 1].map(|side| {
            let lines = lines[side].iter().zip(&places[side]);
            lines.filter_map(|(&line, &place)| Some((line, moves[side][place]?))).unzip()
        });
        let is_left = !rows.is_empty() && !cols.is_empty();
        let selection = Selection { transposed: *transposed, lines: [rows, cols], places: [row_places, col_places] };
        is_left.then(|| Self { source: self.source.clone(), selection })
    }

    pub fn entries(&self) -> usize {
        self.selection.shape().iter().product()
    }

    /// About the share of its source that it needs modulo x^reach.
    pub fn share(&self, reach: usize) -> f64 {
        let Source { shape: [rows, cols], len, .. } = *self.source;
        self.entries() as f64 * len.min(reach) as f64 / (rows * cols) as f64 / len as f64
    }
}
