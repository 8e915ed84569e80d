//! The exact reader of text.

use std::cell::Cell;

use super::AnyDocument;
use super::coefficients::{CoefficientField, Rationals};
use super::table::Value;
use super::tables::{Tables, with_functions};
use super::terms::Functions;
use crate::io::codec::read_text;
use crate::io::named_field::NamedField;
use crate::io::text::{Scanner, Syntax};
use crate::io::{Document, ReadOptions, decode};
use crate::rational::{AnyMatrix, TAKE_FRACTIONS, entry_name};
use crate::runtime::error::ParseError;
use crate::storage::base_field::BaseField;
use crate::{Error, PolyMatrix, Result};

/// What turns the numbers of a text back into values.
struct Resolver<'a, F: CoefficientField> {
    functions: Functions<'a, F>,
    text: &'a str,
}

impl<F: CoefficientField> Resolver<'_, F> {
    /// An error at an address, which a drawn entry does not have in the text.
    fn fail<T>(&self, address: usize, message: String) -> Result<T> {
        let offset = address.checked_sub(self.text.as_ptr().addr()).filter(|&at| self.text.is_char_boundary(at));
        let asked = Cell::new(Syntax::empty());
        let position = offset.map(|at| Scanner { at, ..Scanner::new(self.text, &asked) }.position());
        Err(Error::Parse(ParseError::new(position, message)))
    }

    /// `name` says what a message calls an entry.
    fn matrix(&self, numbers: &PolyMatrix, fractions: bool, name: fn(usize, usize) -> String) -> Result<AnyMatrix> {
        let (Functions { field, table, .. }, shape, mut has_fractions) =
            (self.functions, [numbers.rows(), numbers.cols()], false);
        for (i, j) in (0..shape[0]).flat_map(|i| (0..shape[1]).map(move |j| (i, j))) {
            let Some((value, divisor)) = table.record(numbers.at(i, j).get(0)) else {
                return self.fail(0, format!("{} comes before the declaration of its extension field", name(i, j)));
            };
            if value.is_undefined() {
                return self.fail(divisor, format!("in {}, a denominator is zero{}", name(i, j), field.where_zero()));
            }
            has_fractions |= value.denominator.is_some();
            if has_fractions && !fractions {
                let cause = format!("{} has a denominator or a negative power; {TAKE_FRACTIONS}", name(i, j));
                return self.fail(divisor, cause);
            }
        }
        let part = |pick: &dyn Fn(Value<F::Poly>) -> Result<F::Poly>| {
            field.matrix(shape, &|i, j| pick(table.value(numbers.at(i, j).get(0))))
        };
        let numerators = part(&|value| Ok(value.numerator))?;
        if !has_fractions {
            return Ok(numerators);
        }
        AnyMatrix::fractions(
            numerators,
            part(&|value| value.denominator.map_or_else(|| field.poly(&[field.one()]), Ok))?,
        )
    }

    fn document(&self, mut numbered: Document, fractions: bool) -> Result<AnyDocument> {
        let matrix = self.matrix(&numbered.matrix, fractions, entry_name)?;
        let denominator = numbered.denominator.take().map(|number| {
            self.matrix(&PolyMatrix::scalar(BaseField::Labels, 1, &number)?, false, |_, _| "the denominator".into())
        });
        Ok(AnyDocument::with_keys(numbered, matrix, denominator.transpose()?))
    }
}

pub(super) fn read(bytes: &[u8], options: &ReadOptions) -> Result<AnyDocument> {
    let (decoded, tables) = (decode::decode(bytes)?, Tables::new()?);
    let (numbered, field) = read_text(&decoded, tables.given(options))?;
    with_functions!(tables, field, false, |functions| Resolver { functions, text: decoded.text() }
        .document(numbered, options.fractions))
}
