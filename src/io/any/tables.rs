//! The state of the exact reader: its values, and the fields beyond Q and word-size primes that it has met.

#[cfg(feature = "fields")]
use std::cell::RefCell;

use super::coefficients::Rationals;
use super::entries;
use super::table::Table;
use super::terms::Functions;
use crate::Result;
#[cfg(feature = "fields")]
use crate::finite::{FiniteField, conway_polynomial};
use crate::io::ReadOptions;
use crate::io::named_field::NamedField;
use crate::io::text::{Algebra, Exact, Given, Reader, Scanner};
use crate::rational::QPoly;
#[cfg(feature = "fields")]
use crate::storage::{base_field::BaseField, element::Element, general::GeneralField};

pub(super) struct Tables {
    /// Over Q or a word-size prime.
    pub rational: Table<QPoly>,
    #[cfg(feature = "fields")]
    pub general: Table<Vec<Element>>,
    #[cfg(feature = "fields")]
    fields: RefCell<Vec<FiniteField>>,
}

/// Evaluates the body with the [`Functions`] over a field.
macro_rules! with_functions {
    ($tables:expr, $field:expr, $exact_decimals:expr, |$functions:ident| $body:expr) => {{
        let (named, exact_decimals): (Option<NamedField>, bool) = ($field, $exact_decimals);
        #[cfg(feature = "fields")]
        if let Some(field) = named.and_then(|field| $tables.finite_field(field)) {
            let $functions = Functions { field: &field, exact_decimals, table: &$tables.general };
            return $body;
        }
        let $functions =
            Functions { field: Rationals(named.and_then(NamedField::prime)), exact_decimals, table: &$tables.rational };
        $body
    }};
}

pub(super) use with_functions;

impl Tables {
    pub fn new() -> Result<Self> {
        Ok(Self {
            rational: Table::new(QPoly::one()?, 0),
            #[cfg(feature = "fields")]
            general: Table::new(vec![Element::ONE], 1 << 60),
            #[cfg(feature = "fields")]
            fields: RefCell::default(),
        })
    }

    /// What a reader that uses these tables is given.
    pub fn given<'a>(&'a self, options: &'a ReadOptions) -> Given<'a> {
        let given = Given { exact: Some(self), ..options.into() };
        #[cfg(feature = "fields")]
        if let Some(field) = &options.general {
            let generator =
                field.polynomial().map(|_| options.generator.as_deref().unwrap_or(crate::io::text::GENERATOR));
            return Given { field: Some(self.named(field.clone())), generator, ..given };
        }
        given
    }

    #[cfg(feature = "fields")]
    fn named(&self, field: FiniteField) -> NamedField {
        let base = field
            .polynomial()
            .and(field.characteristic().to_u64())
            .map(|p| crate::Field(polmat_kernels::Modulus::new(p)));
        let mut fields = self.fields.borrow_mut();
        let index = fields.iter().position(|known| *known == field).unwrap_or(fields.len());
        if index == fields.len() {
            fields.push(field);
        }
        NamedField::General { index, base }
    }

    /// The field, if it is an extension or that of a long prime.
    #[cfg(feature = "fields")]
    pub fn finite_field(&self, field: NamedField) -> Option<FiniteField> {
        if let NamedField::General { index, .. } = field { Some(self.fields.borrow()[index].clone()) } else { None }
    }
}

impl Exact for Tables {
    fn expression(&self, reader: &mut Reader) -> Result<u64> {
        with_functions!(self, reader.field, reader.options.exact_decimals, |functions| entries::expression(
            functions, reader
        ))
    }

    fn coefficient_list(&self, reader: &mut Reader) -> Result<u64> {
        with_functions!(self, reader.field, reader.options.exact_decimals, |functions| entries::coefficient_list(
            functions, reader
        ))
    }

    fn constant(&self, reader: &mut Reader) -> Result<[u64; 2]> {
        with_functions!(self, reader.field, true, |functions| entries::constant(functions, reader))
    }

    fn factor(&self, reader: &mut Reader, is_divisor: bool) -> Result<u64> {
        with_functions!(self, reader.field, reader.options.exact_decimals, |functions| entries::keep(
            functions,
            reader.factor(functions, is_divisor)?
        ))
    }

    fn quotient(&self, reader: &Reader, parts: [u64; 2], start: Scanner) -> Result<u64> {
        with_functions!(self, reader.field, false, |functions| entries::quotient(functions, parts, start))
    }

    fn minus_one(&self, reader: &Reader) -> Result<u64> {
        with_functions!(self, reader.field, false, |functions| entries::keep(functions, functions.integer(-1)))
    }

    fn sum_of_products(&self, reader: &Reader, pairs: &mut dyn Iterator<Item = [u64; 2]>) -> Result<u64> {
        with_functions!(self, reader.field, false, |functions| entries::sum_of_products(functions, pairs))
    }

    fn residues(&self, number: u64) -> Option<Vec<u64>> {
        let (value, _) = self.rational.record(number).filter(|(value, _)| value.denominator.is_none())?;
        value.numerator.numerators().iter().map(|c| (&*c).try_into().ok()).collect()
    }

    fn describe(&self, field: NamedField) -> String {
        #[cfg(feature = "fields")]
        if let Some(field) = self.finite_field(field) {
            return format!("{field:?}");
        }
        field.prime().map_or("Q".into(), |field| format!("{field:?}"))
    }

    #[cfg(feature = "fields")]
    fn general_field(&self, characteristic: &[u64], polynomial: &[u64]) -> Result<NamedField> {
        Ok(self.named(FiniteField(BaseField::General(GeneralField::defined(characteristic, polynomial)?))))
    }

    #[cfg(feature = "fields")]
    fn definition(&self, field: NamedField) -> (Vec<u64>, Vec<u64>) {
        let lists =
            |field: FiniteField| (field.characteristic().words().to_vec(), field.polynomial().unwrap_or(&[]).to_vec());
        self.finite_field(field).map(lists).unwrap_or_default()
    }

    #[cfg(feature = "fields")]
    fn conway_polynomial(&self, p: u64, degree: usize) -> Option<Vec<u64>> {
        conway_polynomial(p, degree)
    }
}
