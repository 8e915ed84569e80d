//! The exact reader of text.

use std::cell::Cell;

use super::AnyDocument;
use super::table::{Table, Value};
use super::terms::{Functions, Sum, Term};
use crate::io::codec::read_text;
use crate::io::named_field::NamedField;
use crate::io::text::{Algebra, Exact, Given, Reader, Scanner, Sink, Syntax};
use crate::io::{ReadOptions, decode};
use crate::rational::{AnyMatrix, QMatrix, QPoly, TAKE_FRACTIONS, entry_name};
use crate::runtime::error::ParseError;
use crate::runtime::interrupt;
use crate::storage::base_field::BaseField;
use crate::{Error, Field, PolyMatrix, Result};

fn functions<'a>(table: &'a Table, reader: &Reader) -> Functions<'a> {
    let field = reader.field.and_then(NamedField::prime);
    Functions { field, exact_decimals: reader.options.exact_decimals, table }
}

fn keep(functions: Functions, sum: Sum) -> Result<u64> {
    interrupt::check()?;
    Ok(functions.table.number(functions.expand(functions.total(sum)?)?))
}

/// Reads a number or a fraction with an optional sign, which may stand in quotes.
fn signed(functions: Functions, s: &mut Scanner) -> Result<Term> {
    let (quoted, negative) = (s.take('"'), s.eat('-'));
    if !negative {
        s.take('+');
    }
    let mut term = functions.number(s)?;
    if s.take('/') {
        let (start, divisor) = (*s, functions.number(s)?);
        term = functions.quotient(term, divisor, start)?;
    }
    if quoted {
        s.expect('"')?;
    }
    Ok(if negative { functions.negated(term) } else { term })
}

impl Exact for Table {
    fn expression(&self, reader: &mut Reader) -> Result<u64> {
        let (functions, mut sum) = (functions(self, reader), Sum::default());
        reader.sum(functions, &mut sum)?;
        keep(functions, sum)
    }

    fn coefficient_list(&self, reader: &mut Reader) -> Result<u64> {
        let (functions, mut sum, s) = (functions(self, reader), Sum::default(), &mut reader.s);
        for power in 0.. {
            if s.eat(']') {
                break;
            }
            sum.push(functions, power, signed(functions, s)?)?;
            let blank = s.blanks();
            if !s.take(',') && !blank && s.peek() != Some(']') {
                return s.expected("',' or ']'");
            }
        }
        keep(functions, sum)
    }

    fn constant(&self, reader: &mut Reader) -> Result<[u64; 2]> {
        let functions = Functions { exact_decimals: true, ..functions(self, reader) };
        let value = functions.expand(signed(functions, &mut reader.s)?)?;
        let number = self.number(value);
        let negative = functions.negated(functions.named(&PolyMatrix::of_word(BaseField::Labels, number)?)?);
        Ok([number, self.number(functions.expand(negative)?)])
    }

    fn factor(&self, reader: &mut Reader, is_divisor: bool) -> Result<u64> {
        let functions = functions(self, reader);
        Ok(self.number(functions.expand(reader.factor(functions, is_divisor)?)?))
    }

    fn minus_one(&self, reader: &Reader) -> Result<u64> {
        let functions = functions(self, reader);
        Ok(self.number(functions.expand(functions.integer(-1))?))
    }

    fn sum_of_products(&self, reader: &Reader, pairs: &mut dyn Iterator<Item = [u64; 2]>) -> Result<u64> {
        let (functions, mut sum) = (functions(self, reader), Sum::default());
        for pair in pairs.filter(|pair| !pair.contains(&0)) {
            let [a, b] = pair.map(|number| Term::of(self.value(std::slice::from_ref(&number).into())));
            let mut product = functions.start(a);
            functions.times(&mut product, b)?;
            sum.term(functions, functions.finish(product)?)?;
        }
        keep(functions, sum)
    }
}

/// What turns the numbers of a text back into values.
struct Resolver<'a> {
    table: &'a Table,
    text: &'a str,
    field: Option<Field>,
}

impl Resolver<'_> {
    /// An error at an address, which a drawn entry does not have in the text.
    fn fail<T>(&self, address: usize, message: String) -> Result<T> {
        let offset = address.checked_sub(self.text.as_ptr().addr()).filter(|&at| self.text.is_char_boundary(at));
        let asked = Cell::new(Syntax::empty());
        let position = offset.map(|at| Scanner { at, ..Scanner::new(self.text, &asked) }.position());
        Err(Error::Parse(ParseError::new(position, message)))
    }

    /// `name` says what a message calls an entry.
    fn matrix(&self, numbers: &PolyMatrix, fractions: bool, name: fn(usize, usize) -> String) -> Result<AnyMatrix> {
        let (shape, mut has_fractions) = ([numbers.rows(), numbers.cols()], false);
        for (i, j) in (0..shape[0]).flat_map(|i| (0..shape[1]).map(move |j| (i, j))) {
            let (value, divisor) = self.table.record(numbers.at(i, j));
            if value.is_undefined() {
                let modulo = self.field.map_or(String::new(), |field| format!(" modulo {}", field.modulus()));
                return self.fail(divisor, format!("in {}, a denominator is zero{modulo}", name(i, j)));
            }
            has_fractions |= value.denominator.is_some();
            if has_fractions && !fractions {
                let cause = format!("{} has a denominator or a negative power; {TAKE_FRACTIONS}", name(i, j));
                return self.fail(divisor, cause);
            }
        }
        let part = |pick: fn(Value) -> Result<QPoly>| -> Result<AnyMatrix> {
            let m = QMatrix::compute(shape, |i, j| pick(self.table.value(numbers.at(i, j))))?;
            Ok(if let Some(field) = self.field { m.reduce(field)?.into() } else { m.into() })
        };
        let numerators = part(|value| Ok(value.numerator))?;
        if !has_fractions {
            return Ok(numerators);
        }
        AnyMatrix::fractions(numerators, part(|value| value.denominator.map_or_else(QPoly::one, Ok))?)
    }
}

pub(super) fn read(bytes: &[u8], options: &ReadOptions) -> Result<AnyDocument> {
    let (decoded, table) = (decode::decode(bytes)?, Table::new()?);
    let (mut numbered, field) = read_text(&decoded, Given { exact: Some(&table), ..options.into() })?;
    let resolver = Resolver { table: &table, text: decoded.text(), field: field.and_then(NamedField::prime) };
    let matrix = resolver.matrix(&numbered.matrix, options.fractions, entry_name)?;
    let denominator = numbered.denominator.take().map(|number| {
        resolver.matrix(&PolyMatrix::scalar(BaseField::Labels, 1, &number)?, false, |_, _| "the denominator".into())
    });
    Ok(AnyDocument::with_keys(numbered, matrix, denominator.transpose()?))
}
