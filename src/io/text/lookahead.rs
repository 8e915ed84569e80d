//! Telling a formula with a matrix from one of scalars, without reading it. Reading a scalar would settle the field and the
//! variable, which a later statement may still declare.

use super::names::Meaning;
use super::{Operators, Reader, Ring, Scanner, Syntax};

/// The most tokens that may stand before the first matrix of a formula.
const MAX_TOKENS: usize = 200;

/// The prefixes of names from a module or a package.
pub const MODULES: [&str; 7] = ["np.", "numpy.", "sympy.", "sp.", "sym.", "sy.", "smp."];
pub const MAPLE_PACKAGE: &str = "LinearAlgebra:-";
/// Calls that give a matrix, besides those with `matrix` in their name.
const CONSTRUCTORS: [&str; 8] = ["Mat", "array", "map", "zeros", "ones", "HorizontalJoin", "VerticalJoin", "id_"];
/// Calls that give a matrix if their argument is one.
const WRAPPERS: [&str; 8] = ["sym", "str2sym", "mod", "Mod", "PolynomialMod", "Expand", "expand", "simplify"];

/// Goes past the bracket that closes the one which opens here.
fn skip_arguments(s: &mut Scanner) {
    let mut open = 0_usize;
    for _ in 0..MAX_TOKENS {
        match s.peek() {
            Some('(' | '[') => open += 1,
            Some(')' | ']') => open -= 1,
            _ => {}
        }
        s.bump();
        if open == 0 {
            return;
        }
    }
}

impl<'a> Reader<'a> {
    /// Whether a matrix starts at `s`: a name, a literal, or a call that gives one.
    pub fn at_matrix(&self, s: Scanner<'a>) -> bool {
        self.matrix_ahead(s, &mut 0, true)
    }

    /// Whether a formula that starts at `s` has a matrix, before the parenthesis that is open there closes.
    pub fn leads_to_matrix(&self, s: Scanner<'a>) -> bool {
        self.matrix_ahead(s, &mut 0, false)
    }

    /// Whether the letter I stands at `s`, with no other meaning than that of the identity.
    pub fn at_letter_i(&self, mut s: Scanner<'a>) -> bool {
        let is_free = |name| self.names.meaning(name).is_none() && !self.names.is_declared(name);
        s.symbol().is_some_and(|name| (name == "I" || name.starts_with("I_")) && is_free(name))
    }

    /// `tokens` counts those that have been looked at, also within calls.
    fn matrix_ahead(&self, mut s: Scanner<'a>, tokens: &mut usize, only_here: bool) -> bool {
        let (operators, is_tex) = (self.dialect.operators, s.has(Syntax::TEX));
        let (mut open, mut after_operator) = (0_usize, true);
        while *tokens < MAX_TOKENS {
            *tokens += 1;
            if after_operator || open > 0 || is_tex {
                s.blanks();
            } else {
                s.line_blanks();
            }
            if (after_operator || operators.contains(Operators::JUXTAPOSITION)) && self.starts_matrix(s, tokens) {
                return true;
            }
            let (next, is_after_blank) = (s.peek(), s.text[..s.at].ends_with(' '));
            let is_tight = s.bytes().get(1) != Some(&b' ');
            if !after_operator
                && open == 0
                && is_after_blank
                && is_tight
                && s.has(Syntax::BLANKS_SEPARATE)
                && next != Some('*')
            {
                return false;
            }
            after_operator = matches!(next, Some('+' | '-' | '*' | '/' | '^' | '('));
            match next {
                _ if only_here => return false,
                Some('(') => open += 1,
                Some(')') if open > 0 => open -= 1,
                Some('+' | '-' | '*' | '/' | '^' | '.') => {}
                Some('{' | '}' | '_') if is_tex => {}
                _ if self.skip_scalar(&mut s) => continue,
                _ => return false,
            }
            s.bump();
        }
        false
    }

    /// Goes past a number, a name with its arguments, or a command of TeX, if one starts at `s`.
    fn skip_scalar(&self, s: &mut Scanner<'a>) -> bool {
        if !s.digits().is_empty() {
            return true;
        }
        let Some(name) = s.symbol() else {
            return s.has(Syntax::TEX) && ["frac", "tfrac", "dfrac", "cdot", "times"].iter().any(|c| s.take_command(c));
        };
        if matches!(s.peek(), Some('(' | '[')) && self.names.settled() != Some(name) && !self.names.is_declared(name) {
            skip_arguments(s);
        }
        true
    }

    fn starts_matrix(&self, mut s: Scanner<'a>, tokens: &mut usize) -> bool {
        if self.matrix_index(s).is_some() {
            return true;
        }
        if s.has(Syntax::TEX) {
            s.take_any(&["(", "["]);
            s.blanks();
            return ["begin", "pmatrix", "ifx"].iter().any(|name| s.take_command(name));
        }
        if matches!(s.peek(), Some('[' | '{' | '<')) || s.clone().take_call(self.dialect.identities, '(').is_some() {
            return true;
        }
        s.take_any(&MODULES).or_else(|| s.take_any(&[MAPLE_PACKAGE]));
        let Some(name) = s.name() else { return false };
        if let Some(meaning) = self.names.meaning(name) {
            // A space of matrices is applied to entries, and Julia puts a ring before a literal.
            let opens = |bracket| s.peek() == Some(bracket);
            return matches!(meaning, Meaning::Ring(Ring { shape, .. }) if shape.is_some() || opens('['));
        }
        if WRAPPERS.contains(&name) || self.dialect.transpose_calls.contains(&name) {
            s.line_blanks();
            s.take_any(&["('", "(\"", "(", "["]);
            return self.matrix_ahead(s, tokens, false);
        }
        s.line_blanks();
        let is_constructor = name.to_ascii_lowercase().contains("matrix") || CONSTRUCTORS.contains(&name);
        (is_constructor || self.dialect.identities.contains(&name)) && matches!(s.peek(), Some('(' | '[' | '{' | '.'))
    }
}
