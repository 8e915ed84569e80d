//! Equations as a paper has them, such as `λI − B = [...]`, and assignments that a transcript spells out afterwards.

use super::names::Meaning;
use super::reader::Role;
use super::ring::names_a_field;
use super::{Reader, Scanner, Syntax};
use crate::{PolyMatrix, Result};

/// The most tokens on the left of an equation.
const MAX_TOKENS: usize = 60;

impl<'a> Reader<'a> {
    /// Skips the left sides of an equation that only say what the matrix on its right is.
    ///
    /// Outside of TeX, such a side must have a sum. Anything else may be an assignment to a part of a matrix.
    pub fn skip_left_sides(&mut self) {
        while let Some(right) = self.right_side() {
            self.mark_operands(right.at);
            self.s = right;
        }
    }

    /// The place after the equals sign, if a left side starts here.
    fn right_side(&self) -> Option<Scanner<'a>> {
        let (mut s, is_tex) = (self.s, self.s.has(Syntax::TEX));
        let (mut has_sum, mut ends_in_operand) = (false, false);
        for _ in 0..MAX_TOKENS {
            s.line_blanks();
            if s.take_any(&["=", "&="]).is_some() {
                s.blanks();
                return (ends_in_operand && (has_sum || is_tex) && (self.leads_to_matrix(s) || is_tex)).then_some(s);
            }
            let sign = s.peek();
            let is_name = s.symbol().is_some() || !s.digits().is_empty() || (is_tex && s.take_command("top"));
            let is_sign = matches!(sign, Some('+' | '-' | '*' | '^' | '(' | ')' | '\''))
                || (is_tex && matches!(sign, Some('{' | '}' | '_')));
            let is_taken = is_name || (is_tex && (s.take_command("cdot") || s.take_command("det")));
            if !is_taken {
                is_sign.then(|| s.bump())?;
            }
            has_sum |= ends_in_operand && matches!(sign, Some('+' | '-'));
            ends_in_operand = is_name || matches!(sign, Some(')' | '}' | '\''));
        }
        None
    }

    /// Notes that the matrices which are named from here up to `end` have gone into another.
    fn mark_operands(&mut self, end: usize) {
        let mut s = self.s;
        while s.at < end {
            if let Some(index) = self.matrix_index(s) {
                self.matrices[index].role = Role::Operand;
            }
            if s.symbol().is_none() {
                s.bump();
            }
        }
    }

    /// Reads further sides of an equation in TeX, which must all give this matrix.
    pub fn equal_sides(&mut self, matrix: &PolyMatrix) -> Result<()> {
        while self.s.has(Syntax::TEX)
            && let mut s = self.next_sign()
            && s.take_any(&["=", "&="]).is_some()
        {
            s.blanks();
            self.s = s;
            if self.matrix_expression()?.map_or_else(|| s.expected("a matrix"), Ok)? != *matrix {
                return s.fail("the sides of this equation are different matrices");
            }
        }
        Ok(())
    }

    /// The place at which a transcript asks for the value of `name`, if it does so right after the line that starts here. A
    /// line that names a field does not count, as the printed matrix would not show that.
    pub fn printed_afterwards(&self, name: &str) -> Option<Scanner<'a>> {
        let (line, mut s) = (self.s.line(), self.s);
        if self.prompt.is_none() || line.split(|c: char| !c.is_alphanumeric() && c != '_').any(names_a_field) {
            return None;
        }
        if let Some((assignment, _)) = line.rsplit_once(';').filter(|(_, last)| last.trim() == name) {
            s.at += assignment.len();
            return Some(s);
        }
        s.at += line.len();
        let mut next = s;
        next.spaces();
        next.take_any(self.dialect.prompts)?;
        (next.line().trim() == name).then_some(s)
    }

    /// Skips an assignment that is beyond this reader, up to `end`, because its result is printed next.
    pub fn skip_assignment(&mut self, name: &'a str, end: Scanner<'a>) {
        self.mark_operands(end.at);
        if let Some(&Meaning::Matrix(index)) = self.names.meaning(name) {
            self.matrices[index].role = Role::Operand;
        }
        self.names.forget(name);
        self.s = end;
    }
}
