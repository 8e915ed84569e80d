//! Matrices that are made of other matrices.

use super::names::Meaning;
use super::reader::Role;
use super::{Found, Reader, Scanner, Syntax};
use crate::{PolyMatrix, Result};

/// How many bytes of a literal are searched for a block.
const LOOK_AHEAD: usize = 200;

pub enum BlockEntry {
    Matrix(PolyMatrix),
    /// A 1×1 matrix that stands for that multiple of the identity, or for zeros of any shape.
    Scalar(PolyMatrix),
}

impl BlockEntry {
    fn shape(&self) -> Option<[usize; 2]> {
        if let Self::Matrix(m) = self { Some([m.rows(), m.cols()]) } else { None }
    }

    /// As a matrix of its own shape, which is 1×1 for a scalar.
    pub fn into_matrix(self) -> PolyMatrix {
        let (Self::Matrix(m) | Self::Scalar(m)) = self;
        m
    }

    /// Joins rows of blocks that are written at `at`. A scalar takes its size from its neighbours.
    pub fn join(rows: Vec<Vec<Self>>, at: Scanner) -> Result<PolyMatrix> {
        let columns = rows.iter().map(Vec::len).max().unwrap_or(0);
        let widths: Vec<_> = (0..columns).map(|j| rows.iter().find_map(|row| Some(row.get(j)?.shape()?[1]))).collect();
        let mut bands = Vec::new();
        for row in rows {
            let (height, mut parts) = (row.iter().find_map(|block| Some(block.shape()?[0])), Vec::new());
            for (block, width) in row.into_iter().zip(&widths) {
                let part = match (block, height.or(*width), width.or(height)) {
                    (Self::Matrix(m), ..) => m,
                    (Self::Scalar(c), Some(rows), Some(cols)) if c.is_zero() || rows == cols => {
                        crate::runtime::limits::check_shape(rows, cols)?;
                        c.view([rows, cols], |i, j| (i == j).then_some((0, 0)))?
                    }
                    _ => return at.fail("a scalar block has no size, or one that is not square"),
                };
                parts.push(part.transpose()?);
            }
            bands.push(stacked(&parts, at)?.transpose()?);
        }
        stacked(&bands, at)
    }
}

fn stacked(parts: &[PolyMatrix], at: Scanner) -> Result<PolyMatrix> {
    if parts.is_empty() || parts.iter().any(|part| part.cols() != parts[0].cols()) {
        return at.fail("the blocks of this matrix do not fit together");
    }
    PolyMatrix::stack_all(parts)
}

impl Reader<'_> {
    /// The index of the matrix whose name stands here.
    pub fn matrix_index(&self, mut s: Scanner) -> Option<usize> {
        if let Some(&Meaning::Matrix(index)) = self.names.meaning(s.symbol()?) { Some(index) } else { None }
    }

    /// Reads a matrix that is a part of another, if one starts here.
    pub fn matrix_block(&mut self) -> Found {
        self.s.blanks();
        let (named, computations) = (self.matrix_index(self.s), self.computations);
        let block = self.nested(Self::matrix_expression)?;
        if let Some(index) = named.filter(|_| self.computations == computations) {
            self.matrices[index].role = Role::Block;
        }
        Ok(block)
    }

    pub fn block(&mut self) -> Result<BlockEntry> {
        self.matrix_block()?
            .map_or_else(|| self.polynomial().map(BlockEntry::Scalar), |matrix| Ok(BlockEntry::Matrix(matrix)))
    }

    /// Whether the first item of the list that starts here, or of its first row, is the name of a matrix.
    pub fn at_named_blocks(&self) -> bool {
        let mut s = self.s;
        for _ in 0..2 {
            s.blanks();
            s.take_any(&["[", "{"]);
        }
        s.blanks();
        s.at > self.s.at && self.matrix_index(s).is_some()
    }

    /// Reads a list of blocks, or a list of such rows. One that is flat has rows of `width` blocks, or just one.
    pub fn blocks(&mut self, width: Option<usize>) -> Result<PolyMatrix> {
        let (start, mut rows) = (self.s, Vec::new());
        if self.at_nested_list() {
            let close = self.open_list()?;
            while !self.s.eat(close) {
                rows.push(self.row_of_blocks()?);
                self.s.eat(',');
            }
        } else {
            let mut blocks = self.row_of_blocks()?.into_iter();
            while blocks.len() > 0 {
                rows.push(blocks.by_ref().take(width.unwrap_or(usize::MAX).max(1)).collect());
            }
        }
        BlockEntry::join(rows, start)
    }

    fn row_of_blocks(&mut self) -> Result<Vec<BlockEntry>> {
        let (close, mut row) = (self.open_list()?, Vec::new());
        while !self.s.eat(close) {
            row.push(self.block()?);
            if !self.s.eat(',') && self.s.peek() != Some(close) {
                return self.s.expected(&format!("',' or '{close}'"));
            }
        }
        Ok(row)
    }

    /// Whether a matrix is named or made by a call soon after the bracket that opens here.
    pub fn at_concatenation(&self) -> bool {
        let mut s = self.s;
        while s.at < self.s.at + LOOK_AHEAD && s.peek().is_some_and(|c| c != ']') {
            if s.peek() != Some('[') && self.at_matrix(s) {
                return true;
            }
            if s.comment().is_none() && s.name().is_none() {
                s.bump();
            }
        }
        false
    }

    /// Reads `[A B; C D]` as MATLAB and Julia write it, where a scalar is a 1×1 block.
    pub fn concatenation(&mut self) -> Result<PolyMatrix> {
        let (start, mut rows) = (self.s, vec![Vec::new()]);
        self.s.expect('[')?;
        self.within(Syntax::BLANKS_SEPARATE | Syntax::LINE_BOUND, |reader| {
            while !reader.s.eat(']') {
                if reader.s.peek().is_some() && (reader.s.ends_line() || reader.s.peek() == Some(';')) {
                    reader.s.bump();
                    rows.push(Vec::new());
                    continue;
                }
                let block = if reader.leads_to_matrix(reader.s) {
                    reader.block()?.into_matrix()
                } else {
                    reader.scalar_block()?
                };
                rows.last_mut().expect("there is always a row").push(BlockEntry::Matrix(block));
                let is_apart = reader.s.blanks() || reader.s.ends_line() || matches!(reader.s.peek(), Some(';' | ']'));
                if !reader.s.take(',') && !is_apart {
                    return reader.s.expected("',' or ']'");
                }
            }
            Ok(())
        })?;
        rows.retain(|row| !row.is_empty());
        BlockEntry::join(rows, start)
    }

    /// Reads a polynomial that a blank may end, also within the parentheses of a call.
    fn scalar_block(&mut self) -> Result<PolyMatrix> {
        let depth = std::mem::take(&mut self.depth);
        let scalar = self.polynomial();
        self.depth = depth;
        scalar
    }

    /// Reads `rows, columns, [blocks])`, where the numbers count blocks and are not needed for a list of rows.
    pub fn block_call(&mut self) -> Result<PolyMatrix> {
        self.s.blanks();
        let (start, mut counts) = (self.s, Vec::new());
        while Self::closing(self.s).is_none() {
            if self.at_integer() {
                counts.push(self.size()?);
            } else {
                self.named_ring()?;
            }
            self.s.expect(',')?;
            self.s.blanks();
        }
        let matrix = match (&counts[..], self.at_nested_list()) {
            (&[_, width], _) => self.blocks(Some(width))?,
            ([], true) => self.blocks(None)?,
            _ => return start.fail("give the blocks as a list of rows, or with both of their counts"),
        };
        if self.s.eat(',') {
            self.s.blanks();
            if self.s.take_call(&["subdivide"], '=').is_some() {
                self.plain_value()?;
            }
        }
        self.s.expect(')').map(|()| matrix)
    }
}
