//! The matrices that a formula is made of: literals, names, identities and transposes.

use super::lookahead::{MAPLE_PACKAGE, MODULES};
use super::reader::Role;
use super::{Found, Operators, Reader};
use crate::runtime::limits::check_shape;
use crate::{PolyMatrix, Result};

/// The calls, and the attributes, that give the size of a square matrix.
const SIZE_CALLS: [&str; 7] = ["size(", "length(", "Length[", "len(", "nrows(", "Nrows(", "NumberOfRows("];
const SIZE_ATTRIBUTES: [&str; 5] = [".nrows()", ".ncols()", ".rows", ".cols", ".shape[#]"];

impl Reader<'_> {
    /// Reads one matrix with its transposes, if one starts here.
    pub fn matrix_factor(&mut self) -> Found {
        let found = if let Some(index) = self.matrix_index(self.s) {
            self.s.symbol();
            self.matrices[index].role = Role::Operand;
            Some(self.matrices[index].matrix.clone())
        } else if let Some(matrix) = self.applied_call()? {
            Some(matrix)
        } else {
            self.patterned_matrix()?.map_or_else(|| (self.dialect.matrix)(self), |matrix| Ok(Some(matrix)))?
        };
        found.map(|matrix| self.with_suffixes(matrix)).transpose()
    }

    /// Reads a call that transposes a matrix or leaves it as it is, if one starts here.
    fn applied_call(&mut self) -> Found {
        let mut after = self.s;
        after.take_str(MAPLE_PACKAGE);
        let transposes = after.take_name(self.dialect.transpose_calls).is_some();
        if !transposes && (after.take_name(&["expand", "simplify"]).is_none() || !self.at_matrix(self.s)) {
            return Ok(None);
        }
        self.s = after;
        let matrix = match self.open_bracket() {
            Some(close) => self.inner_matrix().and_then(|matrix| self.s.expect(close).map(|()| matrix))?,
            // Macaulay2 needs no brackets, and then applies a function before any operator.
            None => self.nested(Self::matrix_factor)?.map_or_else(|| self.s.expected("a matrix"), Ok)?,
        };
        Ok(Some(if transposes { matrix.transpose()? } else { matrix }))
    }

    /// Takes the bracket that opens the arguments of a call, and gives the one that will close them.
    fn open_bracket(&mut self) -> Option<char> {
        [('(', ')'), ('[', ']')].into_iter().find_map(|(open, close)| self.s.eat(open).then_some(close))
    }

    /// Reads a call of an identity matrix, or of one that is all zeros or all ones, if one starts here.
    fn patterned_matrix(&mut self) -> Found {
        let (start, mut after) = (self.s, self.s);
        if after.take_str("id_(") {
            self.s = after;
            let size = self.named_ring().and_then(|_| self.s.expect('^')).and_then(|()| self.size())?;
            return self.s.expect(')').and_then(|()| PolyMatrix::identity_over(&self.field()?, size)).map(Some);
        }
        let is_numpy = after.take_any(&MODULES).is_some_and(|module| module.starts_with('n'));
        after.take_any(&[MAPLE_PACKAGE, "matrix.", "Matrix."]);
        // NumPy's zeros and ones take a tuple, and are vectors for one size.
        let is_filled = !is_numpy && self.dialect.operators.contains(Operators::ZEROS_AND_ONES);
        let name = after
            .take_name(self.dialect.identities)
            .or_else(|| after.take_name(&["zeros", "ones"]).filter(|_| is_filled));
        let Some(name) = name.filter(|name| self.names.meaning(name).is_none()) else { return Ok(None) };
        self.s = after;
        let Some(close) = self.open_bracket() else {
            self.s = start;
            return Ok(None);
        };
        self.has_arrays |= is_numpy;
        let [rows, cols] = self.pattern_shape(close)?;
        let is_one = |i, j| name == "ones" || (name != "zeros" && i == j);
        PolyMatrix::identity_over(&self.field()?, 1)?
            .view([rows, cols], |i, j| is_one(i, j).then_some((0, 0)))
            .map(Some)
    }

    /// Reads the arguments of such a call: perhaps a ring, and one size or two.
    fn pattern_shape(&mut self, close: char) -> Result<[usize; 2]> {
        let mut sizes = Vec::new();
        loop {
            self.s.blanks();
            if let Some(size) = self.size_of_square() {
                sizes.push(size);
            } else if self.at_integer() || !sizes.is_empty() {
                sizes.push(self.size()?);
            } else {
                self.named_ring()?;
            }
            if sizes.len() == 2 || !self.s.eat(',') {
                break;
            }
        }
        let (Some(&rows), Some(&cols)) = (sizes.first(), sizes.last()) else { return self.s.expected("a size") };
        self.s.expect(close).and_then(|()| check_shape(rows, cols)).map(|()| [rows, cols])
    }

    /// Takes something like `size(A, 1)` or `A.nrows()` for a square matrix A, and gives its value.
    fn size_of_square(&mut self) -> Option<usize> {
        let mut s = self.s;
        let is_call = s.take_any(&SIZE_CALLS).is_some();
        let matrix = &self.matrices[self.matrix_index(s)?].matrix;
        s.name();
        s.take_any(if is_call { &[")", "]", ",1)", ", 1)", ",2)", ", 2)"] } else { &SIZE_ATTRIBUTES })?;
        (matrix.rows() == matrix.cols()).then(|| matrix.rows()).inspect(|_| self.s = s)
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

    /// Reads the suffixes that transpose a matrix, or that name its ring.
    pub fn with_suffixes(&mut self, mut matrix: PolyMatrix) -> Result<PolyMatrix> {
        loop {
            let mut after = self.s;
            after.line_blanks();
            if after.take_str(".change_ring(") {
                self.s = after;
                self.named_ring().and_then(|_| self.s.expect(')'))?;
            } else if after.take_any(self.dialect.transpose_suffixes).is_some() {
                (self.s, matrix) = (after, matrix.transpose()?);
            } else {
                return Ok(matrix);
            }
        }
    }
}
