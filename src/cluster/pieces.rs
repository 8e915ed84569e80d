//! Where the entries of a remote matrix are. Rearranging them moves nothing.

use super::task::{RowsAndColumns, Task};
use super::workers::{Handle, Workers};
use crate::Result;
use crate::algorithms::placed::all;

/// Some rows and columns of a matrix, whose entries are in one matrix on a worker.
#[derive(Clone)]
pub(super) struct Piece {
    source: Handle,
    /// Whether the source is read as its transpose, and its shape as it is read.
    transposed: bool,
    shape: [usize; 2],
    /// The lines in the source, and their places in the whole.
    lines: RowsAndColumns,
    pub places: RowsAndColumns,
}

impl Piece {
    /// A whole matrix on a worker, at these lines.
    pub fn new(source: Handle, places: RowsAndColumns) -> Self {
        let shape = places.each_ref().map(Vec::len);
        Self { source, transposed: false, shape, lines: shape.map(all), places }
    }

    pub fn transpose(mut self) -> Self {
        self.transposed = !self.transposed;
        self.shape.reverse();
        self.lines.reverse();
        self.places.reverse();
        self
    }

    /// The piece with each line moved to a new place, or dropped. It may be that nothing is left.
    pub fn moved(&self, moves: [&[Option<usize>]; 2]) -> Option<Self> {
        let [(rows, row_places), (cols, col_places)]: [(Vec<usize>, Vec<usize>); 2] = [0, 1].map(|side| {
            let lines = self.lines[side].iter().zip(&self.places[side]);
            lines.filter_map(|(&line, &place)| Some((line, moves[side][place]?))).unzip()
        });
        let is_left = !rows.is_empty() && !cols.is_empty();
        is_left.then(|| Self {
            source: self.source.clone(),
            lines: [rows, cols],
            places: [row_places, col_places],
            ..*self
        })
    }

    /// Its source, if it is all of that as it stands.
    pub fn as_source(&self) -> Option<&Handle> {
        (!self.transposed && self.lines == self.shape.map(all)).then_some(&self.source)
    }

    /// Just its own entries, modulo x^reach if that is given. They are cut out where the source is.
    pub fn extract(&self, workers: &dyn Workers, reach: Option<usize>) -> Result<Handle> {
        if let Some(source) = self.as_source().filter(|_| reach.is_none()) {
            return Ok(source.clone());
        }
        let task = Task::Extract {
            transposed: self.transposed,
            lines: self.lines.clone(),
            reach: reach.unwrap_or(usize::MAX),
        };
        workers.submit(task.into_bytes(), std::slice::from_ref(&self.source), None)
    }
}
