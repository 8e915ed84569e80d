//! The values of the entries, which the dialects know only by their numbers.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;

use polmat_kernels::Coefficients;

use crate::Result;
use crate::io::text::Scanner;
use crate::rational::QPoly;

/// A rational function. Its denominator is zero if some part of it divides by zero.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Value {
    pub numerator: QPoly,
    /// `None` is 1. It is no other constant.
    pub denominator: Option<QPoly>,
}

impl Value {
    pub fn is_undefined(&self) -> bool {
        self.denominator.as_ref().is_some_and(QPoly::is_zero)
    }

    pub fn undefined() -> Self {
        Self { numerator: QPoly::default(), denominator: Some(QPoly::default()) }
    }
}

pub(super) struct Table {
    /// Each with the address of a divisor in its text, if it has a denominator.
    values: RefCell<Vec<(Value, usize)>>,
    numbers: RefCell<HashMap<Value, u64>>,
    /// The address of the last divisor that was zero or had the variable.
    divisor: Cell<usize>,
}

impl Table {
    pub fn new() -> Result<Self> {
        let table = Self { values: RefCell::default(), numbers: RefCell::default(), divisor: Cell::new(0) };
        for numerator in [QPoly::default(), QPoly::one()?] {
            table.number(Value { numerator, denominator: None });
        }
        Ok(table)
    }

    pub fn number(&self, value: Value) -> u64 {
        let mut values = self.values.borrow_mut();
        *self.numbers.borrow_mut().entry(value).or_insert_with_key(|value| {
            values.push((value.clone(), self.divisor.get()));
            values.len() as u64 - 1
        })
    }

    pub fn record(&self, entry: Coefficients) -> (Value, usize) {
        self.values.borrow()[entry.get(0) as usize].clone()
    }

    /// The value that an entry of a matrix of labels stands for.
    pub fn value(&self, entry: Coefficients) -> Value {
        self.record(entry).0
    }

    pub fn note_division(&self, divisor: Scanner) {
        self.divisor.set(divisor.rest().as_ptr().addr());
    }
}
