//! The values of the entries, which the dialects know only by their numbers.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::hash::Hash;

use crate::io::text::Scanner;

/// A polynomial as a table holds it. Its default is zero.
pub(super) trait Polynomial: Clone + Default + Eq + Hash {
    /// The number of its coefficients.
    fn len(&self) -> usize;
    fn is_one(&self) -> bool;
}

/// A rational function. Its denominator is zero if some part of it divides by zero.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Value<P> {
    pub numerator: P,
    /// `None` is 1. It is no other constant.
    pub denominator: Option<P>,
}

impl<P: Polynomial> Value<P> {
    pub fn is_undefined(&self) -> bool {
        self.denominator.as_ref().is_some_and(|denominator| denominator.len() == 0)
    }

    pub fn undefined() -> Self {
        Self { numerator: P::default(), denominator: Some(P::default()) }
    }
}

pub(super) struct Table<P> {
    /// What is added to the place of each value but 0 and 1 to make its number. It tells the numbers of two tables apart.
    offset: u64,
    /// Each with the address of a divisor in its text, if it has a denominator.
    values: RefCell<Vec<(Value<P>, usize)>>,
    numbers: RefCell<HashMap<Value<P>, u64>>,
    /// The address of the last divisor that was zero or had the variable.
    divisor: Cell<usize>,
}

impl<P: Polynomial> Table<P> {
    pub fn new(one: P, offset: u64) -> Self {
        let table = Self { offset, values: RefCell::default(), numbers: RefCell::default(), divisor: Cell::new(0) };
        for numerator in [P::default(), one] {
            table.number(Value { numerator, denominator: None });
        }
        table
    }

    pub fn number(&self, value: Value<P>) -> u64 {
        let mut values = self.values.borrow_mut();
        *self.numbers.borrow_mut().entry(value).or_insert_with_key(|value| {
            let place = values.len() as u64;
            values.push((value.clone(), self.divisor.get()));
            if place < 2 { place } else { self.offset + place }
        })
    }

    /// The value of a number and the address of its divisor, unless another table has given that number.
    pub fn record(&self, number: u64) -> Option<(Value<P>, usize)> {
        let place = if number < 2 { number } else { number.checked_sub(self.offset)? };
        self.values.borrow().get(place as usize).cloned()
    }

    /// The value of a number, which is undefined if another table has given it.
    pub fn value(&self, number: u64) -> Value<P> {
        self.record(number).map_or_else(Value::undefined, |(value, _)| value)
    }

    pub fn note_division(&self, divisor: Scanner) {
        self.divisor.set(divisor.rest().as_ptr().addr());
    }
}
