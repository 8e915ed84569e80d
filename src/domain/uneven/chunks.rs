//! Partial linearization: long rows on the left and long columns on the right of a product, cut into chunks.

use crate::domain::interface::Window;
use crate::{PolyMatrix, Result};

/// Where a chunk starts.
#[derive(Clone, Copy)]
struct Piece {
    /// Its row or column.
    line: usize,
    power: usize,
}

/// The chunks of the rows or columns of a matrix.
pub(crate) struct Chunks {
    pieces: Vec<Piece>,
    /// Where the chunks of each line start, and where the last ones end.
    starts: Vec<usize>,
    len: usize,
}

impl Chunks {
    /// Chunks of `step` coefficients from the power `first` on, for lines of the given lengths.
    pub fn new(lens: &[usize], first: usize, step: usize) -> Self {
        let (mut pieces, mut starts) = (Vec::new(), vec![0]);
        for (line, &len) in lens.iter().enumerate() {
            pieces.extend((first..len).step_by(step).map(|power| Piece { line, power }));
            starts.push(pieces.len());
        }
        Self { pieces, starts, len: step }
    }

    /// Lets each chunk run on into the next by this many coefficients.
    pub fn overlapping(self, overlap: usize) -> Self {
        Self { len: self.len + overlap, ..self }
    }

    pub fn last_power(&self) -> usize {
        self.pieces.iter().map(|piece| piece.power).max().unwrap_or(0)
    }

    pub fn of_rows(&self, a: &PolyMatrix) -> Result<PolyMatrix> {
        a.pieces([self.pieces.len(), a.cols()], |i, j| {
            (self.pieces[i].line, j, self.pieces[i].power..self.pieces[i].power + self.len)
        })
    }

    pub fn of_columns(&self, b: &PolyMatrix) -> Result<PolyMatrix> {
        b.pieces([b.rows(), self.pieces.len()], |i, j| {
            (i, self.pieces[j].line, self.pieces[j].power..self.pieces[j].power + self.len)
        })
    }

    /// The window of the whole product, from the products of these chunks by those of `right`, whose
    /// coefficients start at the power `offset`.
    pub fn join(&self, right: &Self, product: &PolyMatrix, offset: usize, window: Window) -> Result<PolyMatrix> {
        // Each part of entry (i, j) that falls in the window, with its place there.
        let parts = |i: usize, j: usize| {
            let pairs = (self.starts[i]..self.starts[i + 1])
                .flat_map(move |r| (right.starts[j]..right.starts[j + 1]).map(move |c| (r, c)));
            pairs.filter_map(|(r, c)| {
                let (entry, power) = (product.at(r, c), self.pieces[r].power + right.pieces[c].power + offset);
                let part = entry.within(window.start.saturating_sub(power)..window.end.saturating_sub(power));
                (!part.is_empty()).then_some((power.saturating_sub(window.start), part))
            })
        };
        let len = |i, j| parts(i, j).map(|(place, part)| place + part.len()).max().unwrap_or(0);
        let field = product.base_field();
        PolyMatrix::build_packed(field, [self.starts.len() - 1, right.starts.len() - 1], len, |i, j, out| {
            parts(i, j).fold(0, |end, (place, part)| {
                field.scalars().add_part(out, end, place, part);
                end.max(place + part.len())
            });
        })
    }
}
