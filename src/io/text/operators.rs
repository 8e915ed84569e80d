//! What may be applied to a whole matrix: a transpose, a reduction modulo p, and a factor 1.

use super::{Found, Reader, Syntax};
use crate::{PolyMatrix, Result};

impl Reader<'_> {
    /// Reads a matrix of the dialect with what may stand around it, if one starts here.
    pub fn matrix_expression(&mut self) -> Found {
        let found = if self.s.take_name(self.dialect.transpose_calls).is_some() {
            let close =
                [('(', ')'), ('[', ']')].into_iter().find_map(|(open, close)| self.s.eat(open).then_some(close));
            let matrix = self.inner_matrix()?;
            close.map_or(Ok(()), |close| self.s.expect(close))?;
            Some(matrix.transpose()?)
        } else {
            (self.dialect.matrix)(self)?
        };
        let Some(mut matrix) = found else { return Ok(None) };
        loop {
            matrix = self.transposed_by_suffix(matrix)?;
            let mut after = self.s;
            after.line_blanks();
            let start = after;
            if after.take('*') {
                self.s = after;
                if !self.within(Syntax::LINE_BOUND, Self::polynomial)?.at(0, 0).is_one() {
                    return start.fail("the matrix has a factor; multiply it into the entries");
                }
            } else if after.take_name(&["mod", "modulus"]).is_some() {
                self.s = after;
                self.modulus()?;
            } else {
                return Ok(Some(matrix));
            }
        }
    }

    /// Reads the matrix that must stand within a call.
    pub fn inner_matrix(&mut self) -> Result<PolyMatrix> {
        self.s.blanks();
        self.nested(Self::matrix_expression)?.map_or_else(|| self.s.expected("a matrix"), Ok)
    }

    /// Reads `matrix, p` and a closing bracket.
    pub fn reduced_matrix(&mut self, close: char) -> Found {
        let matrix = self.inner_matrix()?;
        self.s.expect(',').and_then(|()| self.modulus())?;
        self.s.expect(close).map(|()| Some(matrix))
    }

    pub fn transposed_by_suffix(&mut self, matrix: PolyMatrix) -> Result<PolyMatrix> {
        let mut odd = false;
        loop {
            let mut after = self.s;
            after.line_blanks();
            if after.take_any(self.dialect.transpose_suffixes).is_none() {
                return if odd { matrix.transpose() } else { Ok(matrix) };
            }
            (self.s, odd) = (after, !odd);
        }
    }
}
