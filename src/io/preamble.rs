//! What stands before a matrix: the modulus, the shape, a result's keys, prompts and declarations.

use super::parser::Parser;
use super::scanner::Scanner;
use super::{Document, ReadOptions};
use crate::Result;

/// What other systems print before input and output.
const PROMPTS: [&str; 6] = ["sage:", ">>>", "gp >", "? ", "> ", ";"];
/// Calls whose argument is the modulus.
const FIELDS: [&str; 6] = ["GF", "FiniteField", "GaloisField", "Zmod", "Integers", "IntegerModRing"];
/// Other names that mark a statement as a declaration.
const DECLARATIONS: [&str; 8] = ["PolynomialRing", "symbols", "Symbol", "var", "polygen", "gen", "import", "with"];
/// Calls that make a matrix.
const CONSTRUCTORS: [&str; 7] =
    ["matrix", "Matrix", "Mat", "ImmutableMatrix", "MutableDenseMatrix", "ImmutableDenseMatrix", "array"];

/// The places of the keys, which are read once the field is known.
#[derive(Default)]
pub(super) struct Keys<'a> {
    comments: Vec<Scanner<'a>>,
    denominator: Option<Scanner<'a>>,
}

/// Whether a matrix in brackets, or a call that makes one, starts here.
pub(super) fn starts_matrix(mut s: Scanner) -> bool {
    s.take_str("np.");
    s.take_str("sympy.");
    matches!(s.peek(), Some('[' | '{' | '<'))
        || (s.name().is_some_and(|name| CONSTRUCTORS.contains(&name)) && s.eat('('))
}

fn assigns(s: &mut Scanner) -> bool {
    s.spaces();
    s.take_str(":=") || s.take('=') || s.take(':')
}

impl<'a> Keys<'a> {
    /// Skips blanks, and notes the comments among them.
    pub fn comments(&mut self, s: &mut Scanner<'a>) {
        s.spaces();
        while let Some(comment) = s.comment() {
            let at = comment.as_ptr().addr() - s.text.as_ptr().addr();
            if self.comments.len() < 1000 {
                self.comments.push(Scanner { text: &s.text[..at + comment.len()], at, ..*s });
            }
            s.spaces();
        }
    }

    /// What follows `key` in the last comment that starts with it.
    fn comment(&self, key: &str) -> Option<Scanner<'a>> {
        self.comments.iter().rev().copied().find_map(|mut s| {
            s.spaces();
            s.name().filter(|name| name.eq_ignore_ascii_case(key))?;
            assigns(&mut s);
            Some(s)
        })
    }

    fn numbers(&self, key: &str) -> Option<Vec<usize>> {
        self.comment(key)?.rest().split_whitespace().map(|word| word.parse().ok()).collect()
    }

    /// The shape in a comment. Only a matrix without entries needs one.
    pub fn empty_shape(&self) -> Option<[usize; 2]> {
        self.numbers("shape")?.try_into().ok().filter(|shape: &[usize; 2]| shape.contains(&0))
    }

    /// Adds the keys that are written exactly as polmat writes them; other comments are just comments.
    pub fn add_to(&self, document: &mut Document) -> Result<()> {
        let word = |key| self.comment(key).map(|s| s.rest().trim());
        document.method = word("method").and_then(|word| word.parse().ok());
        document.minimal = word("minimal").and_then(|word| word.parse().ok());
        document.degrees = self.numbers("degrees").filter(|_| document.method.is_some());
        document.rank = word("rank").and_then(|word| word.parse().ok());
        document.profile = self.numbers("profile").filter(|profile| Some(profile.len()) == document.rank);
        let parser = |s| Parser::over(s, &ReadOptions::new().field(document.matrix.field()));
        let denominator = match (self.denominator, self.comment("denominator").map(parser)) {
            (Some(s), _) => {
                let mut parser = parser(s);
                let poly = parser.polynomial()?;
                let _ = parser.s.eat(';') || parser.s.take(':');
                parser.s.blanks();
                if parser.s.peek().is_some() {
                    return parser.s.expected("the end of the denominator");
                }
                Some(poly)
            }
            (None, Some(mut parser)) => parser
                .polynomial()
                .ok()
                .filter(|_| parser.s.rest().trim().is_empty() && parser.variable.is_none_or(|name| name == "x")),
            (None, None) => None,
        };
        document.denominator = denominator.map(|poly| poly.at(0, 0).to_vec());
        Ok(())
    }
}

impl<'a> Parser<'a> {
    /// Reads up to the matrix, and settles the field.
    pub fn preamble(&mut self) -> Result<Keys<'a>> {
        let (mut keys, mut named) = (Keys::default(), false);
        let given = self.field;
        loop {
            let line_start = self.s;
            keys.comments(&mut self.s);
            if PROMPTS.iter().any(|prompt| self.s.take_str(prompt)) || self.output_label() {
                continue;
            }
            if starts_matrix(self.s) {
                break;
            }
            let start = self.s;
            if !self.statement(&mut keys, &mut named)? {
                // A table may start with an empty cell, whose tab is no blank.
                let tabs = start.text[line_start.at..start.at]
                    .rsplit(['\n', '\r'])
                    .next()
                    .filter(|blank| blank.trim().is_empty());
                self.s.at = start.at - tabs.map_or(0, str::len);
                break;
            }
        }
        // Formats without a place for the modulus carry it in a comment. One that is commented out
        // beside another does not count.
        let only_number = |s: &Scanner| s.rest().trim().parse::<u64>().is_ok();
        let source = self.later_modulus().or_else(|| keys.comment("modulus").filter(|s| !named && only_number(s)));
        if let Some(s) = source {
            let mut parser = Parser::over(s, &ReadOptions { field: given, format: None });
            self.field = Some(parser.modulus()?);
        }
        Ok(keys)
    }

    /// Skips `%1 =`, `Out[1]=` or `In[1]:=`.
    fn output_label(&mut self) -> bool {
        let mut s = self.s;
        let bracketed = ["Out[", "In[", "In ["].iter().any(|label| s.take_str(label));
        let found =
            (bracketed || s.take('%')) && !s.digits().is_empty() && (!bracketed || s.take(']')) && assigns(&mut s);
        if found {
            self.s = s;
        }
        found
    }

    /// Reads a statement that is not the matrix, or an assignment up to the matrix, if there is one.
    fn statement(&mut self, keys: &mut Keys<'a>, named: &mut bool) -> Result<bool> {
        let start = self.s;
        let Some(name) = self.s.name() else { return Ok(false) };
        let mut after = Scanner { tabular: true, ..self.s };
        let assigned = assigns(&mut after);
        while matches!(after.peek(), Some(' ' | '\t')) {
            after.bump();
        }
        let number = after.peek().is_some_and(|c| c.is_ascii_digit());
        after.tabular = false;
        match name.to_ascii_lowercase().as_str() {
            "modulus" | "mod" | "modulo" | "prime" | "p" if number && (assigned || name.len() > 1) => {
                self.s = after;
                self.modulus()?;
                self.s.take(':');
                *named = true;
                return Ok(true);
            }
            "shape" if number => {
                self.s = after;
                self.shape = Some([self.s.count()?, self.s.count()?]);
                return Ok(true);
            }
            "denominator" | "den" if assigned => {
                self.s.at = after.at + after.line().len();
                keys.denominator = Some(Scanner { text: &after.text[..self.s.at], ..after });
                return Ok(true);
            }
            _ => {}
        }
        after.blanks();
        if assigned && starts_matrix(after) {
            self.s = after;
            return Ok(true);
        }

        let len = start
            .bytes()
            .iter()
            .position(|byte| matches!(byte, b';' | b'\n' | b'\r' | b'#'))
            .unwrap_or(start.bytes().len());
        let mut declares = false;
        self.s = start;
        while self.s.at < start.at + len {
            match self.s.name() {
                Some(name) if FIELDS.contains(&name) => {
                    declares = true;
                    *named |= self.field_argument()?;
                }
                Some(name) => declares |= DECLARATIONS.contains(&name),
                // R.<x> = K[] and R = K['x'].
                None if ["[]", "['", "[\""].iter().any(|ring| self.s.take_str(ring)) => declares = true,
                None => self.s.bump(),
            }
        }
        Ok(declares)
    }

    /// Reads the modulus after `GF` or the like, unless it is given by a name.
    pub fn field_argument(&mut self) -> Result<bool> {
        let mut after = self.s;
        let opened = after.eat('(');
        after.blanks();
        if !opened || !after.peek().is_some_and(|c| c.is_ascii_digit()) {
            return Ok(false);
        }
        self.s = after;
        self.modulus()?;
        // GF(p, k) is an extension field.
        self.s.expect(')').map(|()| true)
    }

    /// Where the matrix itself, or what follows it, first names the modulus.
    fn later_modulus(&self) -> Option<Scanner<'a>> {
        if self.field.is_some() {
            return None;
        }
        let mut s = self.s;
        while s.peek().is_some() {
            s.blanks();
            match s.name() {
                Some("Mod") if s.take('(') => {
                    s.at += s.rest().find(',')? + 1;
                    return Some(s);
                }
                Some(name) if FIELDS.contains(&name) && s.eat('(') => return Some(s),
                Some("mod" | "modulus") => {
                    assigns(&mut s);
                    return Some(s);
                }
                Some(_) => {}
                None => s.bump(),
            }
        }
        None
    }
}

pub(super) fn is_field(name: &str) -> bool {
    FIELDS.contains(&name)
}
