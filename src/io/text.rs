//! Matrices in brackets, as polmat and other systems write them. One grammar covers them all.

use std::collections::HashMap;

use super::parser::Parser;
use super::preamble::{Keys, is_field, starts_matrix};
use super::{Document, Format, invalid};
use crate::Result;

impl<'a> Parser<'a> {
    pub fn document(mut self) -> Result<Document> {
        let read = self.content();
        let (keys, flat) = self.located(read)?;
        if self.store.entries == 0 {
            self.shape = self.shape.or(keys.empty_shape());
        }
        let mut document = self.finish(flat)?;
        keys.add_to(&mut document)?;
        Ok(document)
    }

    /// Reads everything, and says whether the entries may be one flat list.
    fn content(&mut self) -> Result<(Keys<'a>, bool)> {
        let mut keys = self.preamble()?;
        if self.s.rest().trim().is_empty() {
            return if self.shape.or(keys.empty_shape()).is_some() {
                Ok((keys, false))
            } else {
                invalid("there is no matrix: the input is empty")
            };
        }
        self.store.expect(self.s.bytes());
        let tabular = matches!(self.format, Some(Format::Csv | Format::Tsv));
        if tabular || (self.format.is_none() && !starts_matrix(self.s)) {
            return self.table().map(|()| (keys, false));
        }
        self.s.blanks();
        let flat = self.s.peek().is_some_and(char::is_alphabetic) && starts_matrix(self.s);
        match self.s.peek() {
            Some('<') => self.flint()?,
            _ if flat => self.call()?,
            _ => self.brackets()?,
        }
        // What may follow: `* Mod(1, p)`, `mod p`, and the end of a statement.
        loop {
            keys.comments(&mut self.s);
            let start = self.s;
            if self.s.take('*') {
                if self.polynomial()?.at(0, 0) != [1] {
                    return start.fail("the matrix has a factor; multiply it into the entries");
                }
            } else if self.s.name().is_some_and(|name| name == "mod" || name == "modulus") {
                self.modulus()?;
            } else if start.peek().is_none() {
                return Ok((keys, flat));
            } else if self.s.at > start.at || !(self.s.take(';') || self.s.take(':')) {
                return start.expected("the end of the input after the matrix");
            }
        }
    }

    fn opening(&mut self) -> Result<char> {
        if self.s.eat('[') {
            Ok(']')
        } else if self.s.take('{') {
            Ok('}')
        } else {
            self.s.expected("'['")
        }
    }

    /// A list of rows; PARI's `[a, b; c, d]`; or rows side by side, as SageMath and Magma print them.
    fn brackets(&mut self) -> Result<()> {
        let close = self.opening()?;
        if self.s.eat(close) {
            return Ok(());
        }
        if close == ']' && self.s.take(';') {
            return self.s.expect(']');
        }
        if matches!(self.s.peek(), Some('[' | '{')) {
            while !self.s.eat(close) {
                let inner = self.opening()?;
                self.row(inner)?;
                self.s.eat(',');
            }
            return Ok(());
        }
        loop {
            while self.row(close)? == ';' && !self.s.eat(close) {}
            if close != ']' || !self.s.clone().eat('[') {
                return Ok(());
            }
            self.s.eat('[');
        }
    }

    /// Reads entries up to `close` or a semicolon, and returns which it was.
    fn row(&mut self, close: char) -> Result<char> {
        self.s.blanks();
        let start = self.s;
        // Braces and the systems that use commas have products without a sign; a row of one entry
        // has no comma either.
        let commas = close == '}' || matches!(self.format, Some(Format::Text | Format::Maple | Format::Sympy));
        self.spaced = !commas && !self.has_comma(close);
        let nested = self.s.text[..start.at]
            .trim_end()
            .strip_suffix('[')
            .is_some_and(|before| before.trim_end().ends_with(['[', ',']));
        let mut gaps = false;
        let end = loop {
            if self.s.eat(close) {
                break close;
            }
            if self.s.take(';') && self.store.entries > self.rows * self.cols {
                break ';';
            }
            let listed = self.s.peek() == Some('[');
            let before = self.s.at;
            self.entry()?;
            let number = self.s.text[before..self.s.at].bytes().all(|byte| byte.is_ascii_digit());
            let blank = self.s.blanks();
            let last = self.s.peek() == Some(close) || self.s.peek() == Some(';');
            if !last && !self.s.take(',') {
                if !(listed || (blank && self.spaced)) {
                    return self.s.expected(&format!("',' or '{close}'"));
                }
                // In a list of rows, "[2 x]" may be one entry or two. "[2 3]" is no product.
                let two_numbers = number && self.s.peek().is_some_and(|c| c.is_ascii_digit());
                gaps |= !listed && !two_numbers;
            }
        };
        if gaps && nested && self.format.is_none() {
            return start.fail("it is ambiguous whether blanks separate entries or multiply; use --from sage for the first, --from text for the second");
        }
        self.end_row(start).map(|()| end)
    }

    /// Whether the row that starts here has a comma outside of any brackets.
    fn has_comma(&self, close: char) -> bool {
        let (mut s, mut open) = (self.s, 0usize);
        loop {
            s.at += s.bytes().iter().take_while(|byte| byte.is_ascii_alphanumeric() || b" *^+-".contains(byte)).count();
            s.blanks();
            match s.peek() {
                Some(',') if open == 0 => return true,
                None => return false,
                Some(c) if open == 0 && (c == close || c == ';') => return false,
                Some('(' | '[' | '{') => open += 1,
                Some(')' | ']' | '}') => open = open.saturating_sub(1),
                _ => {}
            }
            s.bump();
        }
    }

    /// `matrix(R, 2, 3, [...])` and its relatives: a ring and a shape, both optional, then the entries.
    fn call(&mut self) -> Result<()> {
        self.s.at += self.s.rest().find('(').map_or(0, |open| open + 1);
        let pari = self.s.text[..self.s.at].ends_with("Mat(");
        let (mut sizes, mut listed) = (Vec::new(), false);
        while !listed {
            self.s.blanks();
            let start = self.s;
            match self.s.peek() {
                Some('{') if sizes.len() == 2 => self.listed_places([sizes[0], sizes[1]])?,
                Some('[' | '{') => self.brackets()?,
                _ if pari => self.entry().and_then(|()| self.end_row(start))?,
                Some('0'..='9') if sizes.len() < 2 => sizes.push(self.s.count()?),
                _ if sizes.is_empty() => self.ring()?,
                _ => return self.s.expected("a list of entries"),
            }
            listed = pari || matches!(start.peek(), Some('[' | '{'));
            if !listed && !self.s.eat(',') {
                break;
            }
        }
        self.shape = match sizes[..] {
            [] if listed => self.shape,
            [] => return self.s.expected("a list of entries"),
            [size] if !listed => Some([size, size]),
            [size] => Some([size, self.store.entries / size.max(1)]),
            [rows, cols, ..] => Some([rows, cols]),
        };
        if !listed {
            self.places = Some(HashMap::new());
        }
        self.remaining_arguments()?;
        self.s.expect(')')
    }

    /// Skips the name or the construction of a ring.
    fn ring(&mut self) -> Result<()> {
        let (start, mut open) = (self.s.at, 0usize);
        loop {
            match self.s.name() {
                Some(name) if is_field(name) => drop(self.field_argument()?),
                Some(_) => {}
                None => {
                    match self.s.peek() {
                        Some(',' | ')') if open == 0 && self.s.at > start => return Ok(()),
                        Some('(' | '[') => open += 1,
                        Some(')' | ']') if open > 0 => open -= 1,
                        Some(_) if self.s.at > start => {}
                        _ => return self.s.expected("a ring or a list of entries"),
                    }
                    self.s.bump();
                }
            }
        }
    }

    /// Maple's `{(1, 1) = x, (2, 3) = 1}`.
    fn listed_places(&mut self, [rows, cols]: [usize; 2]) -> Result<()> {
        let mut places = HashMap::new();
        self.s.expect('{')?;
        while !self.s.eat('}') {
            let start = self.s;
            let i = self.s.expect('(').and_then(|()| self.s.count())?;
            let j = self.s.expect(',').and_then(|()| self.s.count())?;
            self.s.expect(')').and_then(|()| self.s.expect('='))?;
            if !(1..=rows).contains(&i)
                || !(1..=cols).contains(&j)
                || places.insert((i - 1, j - 1), self.store.entries).is_some()
            {
                return start.fail(format!("the entry ({i}, {j}) is repeated, or outside the {rows}×{cols} matrix"));
            }
            self.entry()?;
            self.s.eat(',');
        }
        self.places = Some(places);
        Ok(())
    }

    /// A header `<2 x 3 matrix over Z/nZ[x]>`, then rows of entries `length modulus coefficients`.
    fn flint(&mut self) -> Result<()> {
        let rows = self.s.expect('<').and_then(|()| self.s.count())?;
        let cols = self.s.expect('x').and_then(|()| self.s.count())?;
        let Some(end) = self.s.line().find('>') else { return self.s.expected("the rest of FLINT's header") };
        (self.s.at, self.shape) = (self.s.at + end + 1, Some([rows, cols]));
        while self.s.clone().eat('[') {
            self.s.eat('[');
            let start = self.s;
            while !self.s.eat(']') {
                let (len, field) = (self.s.count()?, self.modulus()?);
                for power in 0..len {
                    self.s.blanks();
                    let c = self.number(field)?;
                    self.store.add(field, power, c)?;
                }
                self.store.close()?;
                if !self.s.eat(',') && self.s.peek() != Some(']') {
                    return self.s.expected(&format!("the end of an entry of length {len}"));
                }
            }
            self.end_row(start)?;
        }
        Ok(())
    }
}
