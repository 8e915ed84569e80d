//! Calls that make a matrix from a ring, sizes and entries, as in `matrix(R, 2, 3, [...])`.

use super::names::Meaning;
use super::{Found, List, Reader, Rows, Scanner};
use crate::runtime::limits::{check_shape, zeroed};
use crate::storage::base_field::BaseField;
use crate::{PolyMatrix, Result};

/// The entries of a call.
pub enum Body<'a> {
    Rows(PolyMatrix),
    /// One row of them all.
    Flat(PolyMatrix),
    Places(Places<'a>),
}

impl From<List> for Body<'_> {
    fn from(list: List) -> Self {
        if list.nested { Self::Rows(list.matrix) } else { Self::Flat(list.matrix) }
    }
}

/// Entries that each come with their row and column.
pub struct Places<'a> {
    /// Where the first one stands.
    start: Scanner<'a>,
    first_index: usize,
    /// Each from 0, with the offset of the entry.
    places: Vec<([usize; 2], usize)>,
    pub entries: Rows<'a>,
}

/// What a single size beside a flat list says.
#[derive(Clone, Copy, PartialEq)]
pub enum Lone {
    Rows,
    Cols,
    Both,
}

/// What a flat list is without sizes.
#[derive(Clone, Copy, PartialEq)]
pub enum Flat {
    Row,
    Column,
}

pub struct Call<'a> {
    start: Scanner<'a>,
    pub has_ring: bool,
    pub sizes: Vec<usize>,
    /// The sizes that options give.
    rows: Option<usize>,
    cols: Option<usize>,
    pub body: Option<Body<'a>>,
}

/// The options that change no entry, each with the values for which that holds, or with none if it does for all.
pub type Options = [(&'static str, &'static [&'static str])];

impl<'a> Places<'a> {
    pub fn new(start: Scanner<'a>, first_index: usize) -> Self {
        Self { start, first_index, places: Vec::new(), entries: Rows::new(start) }
    }

    /// Notes the place of the next entry, which is written at `at`.
    pub fn push(&mut self, place: [usize; 2], at: Scanner) -> Result<()> {
        if place.iter().any(|&index| index < self.first_index) {
            return at.fail("rows and columns are counted from 1 here");
        }
        self.places
            .try_reserve(1)
            .map_err(|_| crate::Error::Limit("out of memory for the places of entries".into()))?;
        self.places.push((place.map(|index| index - self.first_index), at.at));
        Ok(())
    }

    /// The least shape that holds them.
    pub fn extent(&self) -> [usize; 2] {
        [0, 1].map(|axis| self.places.iter().map(|(place, _)| place[axis].saturating_add(1)).max().unwrap_or(0))
    }

    /// The matrix of these entries and zeros.
    pub fn matrix(self, field: BaseField, shape: [usize; 2]) -> Result<PolyMatrix> {
        check_shape(shape[0], shape[1])?;
        self.over(&PolyMatrix::zero_over(&field, shape[0], shape[1])?)
    }

    /// A matrix with these entries in place of its own.
    pub fn over(self, old: &PolyMatrix) -> Result<PolyMatrix> {
        let (rows, cols) = (old.rows(), old.cols());
        // For each place, the number of its entry from 1 on.
        let mut numbers = zeroed([rows, cols])?;
        for (number, &([i, j], at)) in (1..).zip(&self.places) {
            if i >= rows || j >= cols || std::mem::replace(&mut numbers[i * cols + j], number) != 0 {
                let [i, j] = [i, j].map(|index| index + self.first_index);
                return Scanner { at, ..self.start }
                    .fail(format!("the entry ({i}, {j}) is repeated, or outside the {rows}×{cols} matrix"));
            }
        }
        let new = self.entries.flat(old.base_field().clone())?;
        PolyMatrix::collect(old.base_field(), [rows, cols], |i, j| match numbers[i * cols + j] {
            0 => old.at(i, j),
            number => new.at(0, number as usize - 1),
        })
    }
}

impl Body<'_> {
    /// The entries as a matrix of a shape that is declared at `at`.
    pub fn shaped(self, field: BaseField, [rows, cols]: [usize; 2], at: Scanner) -> Result<PolyMatrix> {
        check_shape(rows, cols)?;
        match self {
            Self::Places(places) => places.matrix(field, [rows, cols]),
            Self::Rows(m) if [m.rows(), m.cols()] == [rows, cols] => Ok(m),
            Self::Flat(m) if m.cols() == rows * cols => m.view([rows, cols], |i, j| Some((0, i * cols + j))),
            Self::Rows(m) if m.rows() == 0 && rows * cols == 0 => PolyMatrix::zero_over(&field, rows, cols),
            Self::Rows(m) | Self::Flat(m) => at.fail(format!(
                "the matrix is declared as {rows}×{cols}, but its entries are {}×{}",
                m.rows(),
                m.cols()
            )),
        }
    }
}

impl Call<'_> {
    /// The matrix, by a system's rules for sizes that are left out.
    pub fn matrix(self, reader: &mut Reader, lone: Lone, flat: Flat) -> Result<PolyMatrix> {
        let (rows, cols) = match (&self.sizes[..], lone) {
            (&[rows, cols], _) => (Some(rows), Some(cols)),
            (&[size], Lone::Both) => (Some(size), Some(size)),
            (&[size], Lone::Rows) => (Some(size), None),
            (&[size], Lone::Cols) => (None, Some(size)),
            _ => (None, None),
        };
        if rows.and(self.rows).or(cols.and(self.cols)).is_some() {
            return self.start.fail("a size of the matrix is given twice");
        }
        let (field, rows, cols) = (reader.field()?, rows.or(self.rows), cols.or(self.cols));
        let natural = match &self.body {
            None => {
                let Some(size) = rows.or(cols) else {
                    return self.start.fail("the matrix has neither entries nor a size");
                };
                return PolyMatrix::zero_over(&field, rows.unwrap_or(size), cols.unwrap_or(size));
            }
            Some(Body::Places(places)) => places.extent(),
            Some(Body::Rows(m)) => [m.rows(), m.cols()],
            Some(Body::Flat(m)) => match (rows.or(cols), flat) {
                (Some(size), _) => [m.cols() / size.max(1); 2],
                (None, Flat::Row) => [m.rows(), m.cols()],
                (None, Flat::Column) => [m.cols(), m.rows()],
            },
        };
        let shape = [rows.unwrap_or(natural[0]), cols.unwrap_or(natural[1])];
        self.body.expect("a call without one has returned").shaped(field, shape, self.start)
    }
}

impl<'a> Reader<'a> {
    /// Reads the arguments of a constructor and its closing parenthesis. `body` reads entries, if some start there.
    pub fn call(&mut self, body: fn(&mut Self) -> Result<Option<Body<'a>>>, options: &Options) -> Result<Call<'a>> {
        let mut call = Call { start: self.s, has_ring: false, sizes: Vec::new(), rows: None, cols: None, body: None };
        while !self.s.eat(')') {
            let start = self.s;
            if let Some(key) = self.s.name().filter(|_| self.s.eat('=')) {
                self.option(key, start, &mut call, options)?;
            } else {
                self.s = start;
                if call.body.is_some() {
                    return start.expected("an option or ')'");
                } else if let Some(body) = self.entries_argument(body)? {
                    call.body = Some(body);
                } else if self.at_integer() && call.sizes.len() < 2 {
                    call.sizes.push(self.size()?);
                } else if call.sizes.is_empty() && !call.has_ring {
                    call.sizes.extend(self.named_ring()?.shape.into_iter().flatten());
                    call.has_ring = true;
                } else {
                    return start.expected("a list of entries");
                }
            }
            if !self.s.eat(',') && self.s.peek() != Some(')') {
                return self.s.expected("',' or ')'");
            }
        }
        Ok(call)
    }

    /// Reads the entries of a constructor, if they start here. They may stand in parentheses, or be a whole matrix.
    fn entries_argument(&mut self, body: fn(&mut Self) -> Result<Option<Body<'a>>>) -> Result<Option<Body<'a>>> {
        let (start, mut inside) = (self.s, self.s);
        if let Some(entries) = body(self)? {
            return Ok(Some(entries));
        }
        if inside.take('(') && inside.clone().eat('[') {
            inside.blanks();
            self.s = inside;
            let entries = self.nested(body)?;
            return self.s.expect(')').map(|()| entries);
        }
        let is_ring =
            self.s.clone().name().is_some_and(|name| matches!(self.names.meaning(name), Some(Meaning::Ring(_))));
        if is_ring || self.matrices.is_empty() || !self.leads_to_matrix(start) {
            return Ok(None);
        }
        Ok(self.nested(Self::matrix_expression)?.map(Body::Rows))
    }

    fn option(&mut self, key: &str, start: Scanner, call: &mut Call, options: &Options) -> Result<()> {
        let values = options.iter().find(|(name, _)| *name == key).map(|&(_, values)| values);
        match (key, values) {
            ("nrows", Some(_)) => call.rows = Some(self.size()?),
            ("ncols", Some(_)) => call.cols = Some(self.size()?),
            ("base_ring" | "ring", Some(_)) => call.has_ring = self.named_ring().map(|_| true)?,
            ("modulus", _) => drop(self.modulus()?),
            (_, Some(values)) if self.plain_value().is_ok_and(|value| values.is_empty() || values.contains(&value)) => {
            }
            _ => {
                return start.fail(format!(
                    "the option '{}' is not supported; list all entries",
                    super::scanner::shortened(key)
                ));
            }
        }
        Ok(())
    }

    /// A list as the entries of a call, if one starts here.
    pub fn list_body(&mut self) -> Result<Option<Body<'a>>> {
        Self::closing(self.s).map(|_| self.list().map(Body::from)).transpose()
    }

    /// A list, or entries as `{(i, j): entry}` with this sign for the colon and this first index.
    pub fn list_or_dictionary(&mut self, sign: char, first_index: usize) -> Result<Option<Body<'a>>> {
        if !self.s.take('{') {
            return self.list_body();
        }
        let mut places = Places::new(self.s, first_index);
        while !self.s.eat('}') {
            let start = self.s;
            places.push(self.place(['(', ')'])?, start)?;
            self.s.expect(sign)?;
            self.entry(&mut places.entries.store)?;
            if !self.s.eat(',') && self.s.peek() != Some('}') {
                return self.s.expected("',' or '}'");
            }
        }
        Ok(Some(Body::Places(places)))
    }

    /// Reads two sizes or indices between brackets.
    pub fn place(&mut self, [open, close]: [char; 2]) -> Result<[usize; 2]> {
        let row = self.s.expect(open).and_then(|()| self.size())?;
        let col = self.s.expect(',').and_then(|()| self.size())?;
        self.s.expect(close).map(|()| [row, col])
    }

    /// Reads a call of a zero or a diagonal matrix, if one starts here. They have these names.
    pub fn special_matrix(&mut self, names @ [zero, _]: [&str; 2]) -> Found {
        let Some(name) = self.s.take_call(&names, '(') else { return Ok(None) };
        let call = self.call(Self::list_body, &[])?;
        Ok(Some(match (&call.sizes[..], &call.body) {
            (_, None) if name == zero => call.matrix(self, Lone::Both, Flat::Row)?,
            (sizes, Some(Body::Flat(m))) if name != zero && sizes.iter().all(|&size| size == m.cols()) => {
                check_shape(m.cols(), m.cols())?;
                m.view([m.cols(); 2], |i, j| (i == j).then_some((0, i)))?
            }
            _ => return call.start.fail(format!("these arguments of '{name}' are not supported")),
        }))
    }
}
