//! Block Krylov subspaces of a constant matrix A, and the polynomial relations between their vectors.
//!
//! Each Krylov vector is q(A) applied to b starting vectors, for a row q of b polynomials.

use std::ops::Range;

use super::echelon;
use crate::domain::interface::{Engine, Update};
use crate::runtime::random::Random;
use crate::storage::element::copy_element;
use crate::storage::matrix::{Matrix, Rows};
use crate::storage::poly_matrix::complement;
use crate::{PolyMatrix, Result};

/// A subspace, in reduced echelon form.
///
/// A row has n elements for a vector. Behind them is its q, modulo the earlier subspaces: b elements for each power of x.
pub(crate) struct KrylovSpace {
    n: usize,
    table: Matrix,
    pivots: Vec<Option<usize>>,
}

impl KrylovSpace {
    pub fn new(engine: Engine, n: usize, chains: usize) -> Result<Self> {
        Ok(Self { n, table: Matrix::zero_of(engine.field().words(), n, 2 * n + 2 * chains)?, pivots: Vec::new() })
    }

    pub fn rank(&self) -> usize {
        self.pivots.len()
    }

    /// Rows for up to `chains` random vectors that are independent of the subspace, with the identity as their q.
    pub fn new_vectors(&self, engine: Engine, chains: usize, random: &mut Random) -> Result<Matrix> {
        let free = complement(self.n, &self.pivots.iter().flatten().copied().collect::<Vec<_>>());
        let b = chains.min(free.len());
        let mut rows = Matrix::zero_of(self.table.words, b, self.n + b)?;
        for i in 0..b {
            [free[i], self.n + i].into_iter().for_each(|j| rows.set(i, j, &[1]));
            free[b..].iter().for_each(|&j| rows.set(i, j, engine.field().random(random).words()));
        }
        Ok(rows)
    }

    /// Grows to the least invariant subspace with these vectors, and returns their relations.
    pub fn close(&mut self, engine: Engine, a: &Matrix, mut rows: Matrix) -> Result<PolyMatrix> {
        let (n, b, words, mut relations) = (self.n, rows.rows, rows.words, Vec::new());
        self.table.row_list_mut()[..self.pivots.len()].iter_mut().for_each(|row| row[n * words..].fill(0));
        while rows.rows > 0 {
            let new = self.insert(engine, &mut rows, &mut relations)?;
            rows = self.times(engine, a, new, rows.cols, b)?;
            engine.items(0..self.rank(), n).report();
        }
        let coefficients = |i: usize, j: usize| relations[i][j * words..].chunks(words).step_by(b);
        PolyMatrix::build(
            engine.field(),
            [b, b],
            |i, j| coefficients(i, j).len(),
            |i, j, out| {
                out.chunks_mut(words).zip(coefficients(i, j)).for_each(|(x, c)| copy_element(x, c));
            },
        )
    }

    /// Reduces some rows. Those whose vector vanishes are relations, and the others become these rows of the table.
    fn insert(&mut self, engine: Engine, rows: &mut Matrix, relations: &mut Vec<Vec<u64>>) -> Result<Range<usize>> {
        let (n, rank, width, words) = (self.n, self.rank(), rows.cols, rows.words);
        if width > self.table.cols {
            let entry = |i, j| if j < self.table.cols { self.table.at(i, j) } else { &[] };
            self.table = Matrix::from_slices(words, [n, width + width / 8], entry)?;
        }
        let mut table: Rows<&mut [u64]> =
            self.table.row_list_mut().into_iter().map(|row| &mut row[..width * words]).collect();
        let (mut pivots, mut rows) = (vec![None; rows.rows], rows.row_list_mut());
        echelon::clear_columns(engine, &mut rows, &table[..rank], &self.pivots)?;
        echelon::echelonize(engine, &mut rows, &mut pivots, None)?;
        for (row, pivot) in rows.iter().zip(pivots) {
            if pivot.is_some_and(|column| column < n) {
                table[self.pivots.len()].copy_from_slice(row);
                self.pivots.push(pivot);
            } else {
                relations.push(row[n * words..].to_vec());
            }
        }
        let (old, new) = table[..self.pivots.len()].split_at_mut(rank);
        let front = leading_pivots(&self.pivots[..rank]);
        let [mut old, new] =
            [old, new].map(|rows| rows.iter_mut().map(|row| &mut row[front * words..]).collect::<Rows<_>>());
        let moved: Vec<Option<usize>> = self.pivots[rank..].iter().map(|pivot| Some((*pivot)? - front)).collect();
        echelon::clear_columns(engine, &mut old, &new, &moved)?;
        Ok(rank..self.pivots.len())
    }

    /// The next Krylov vectors after these rows, of which `width` elements are in use: v·a, with x·q.
    fn times(&self, engine: Engine, a: &Matrix, rows: Range<usize>, width: usize, b: usize) -> Result<Matrix> {
        let (n, words, front) = (self.n, a.words, leading_pivots(&self.pivots[..rows.start]));
        let mut next = Matrix::zero_of(words, rows.len(), width + b)?;
        let vectors: Rows<&[u64]> = rows.clone().map(|i| &self.table.row(i)[front * words..n * words]).collect();
        let mut images: Rows<&mut [u64]> = Rows::new();
        for (row, i) in next.row_list_mut().into_iter().zip(rows) {
            row[(n + b) * words..].copy_from_slice(&self.table.row(i)[n * words..width * words]);
            images.push(&mut row[..n * words]);
        }
        engine.domain().gemm(engine, Update::Set, &vectors, &a.row_list()[front..], &mut images)?;
        drop(images);
        Ok(next)
    }
}

/// How many of the first columns are pivots. All later rows are zero there.
fn leading_pivots(pivots: &[Option<usize>]) -> usize {
    let mut columns: Vec<usize> = pivots.iter().flatten().copied().collect();
    columns.sort_unstable();
    columns.into_iter().enumerate().take_while(|&(index, column)| index == column).count()
}
