//! What the dialects ask of the exact reader, over any field. Each function gives the number of a value.

use super::coefficients::CoefficientField;
use super::numbers;
use super::terms::{Functions, Sum, Term};
use crate::Result;
use crate::io::text::{Algebra, Reader, Scanner, Sink};
use crate::runtime::interrupt;

pub(super) fn keep<F: CoefficientField>(functions: Functions<F>, term: Term<F>) -> Result<u64> {
    Ok(functions.table.number(functions.expand(term)?))
}

fn keep_sum<F: CoefficientField>(functions: Functions<F>, sum: Sum<F>) -> Result<u64> {
    interrupt::check()?;
    keep(functions, functions.total(sum)?)
}

/// Reads a number or a fraction with an optional sign, which may stand in quotes.
fn signed<F: CoefficientField>(functions: Functions<F>, s: &mut Scanner, has_numbers: bool) -> Result<Term<F>> {
    let (start, quoted, negative) = (*s, s.take('"'), s.eat('-'));
    if !negative {
        s.take('+');
    }
    let number = numbers::number(s, functions.exact_decimals)?;
    let mut term = functions.constant(functions.field.listed(
        if negative { number.negated() } else { number },
        has_numbers,
        start,
    )?);
    if s.take('/') {
        if has_numbers && functions.field.generator().is_some() {
            return start.fail("the number of an element is an integer, and no fraction");
        }
        let (start, divisor) = (*s, functions.number(s)?);
        term = functions.quotient(term, divisor, start)?;
    }
    if quoted {
        s.expect('"')?;
    }
    Ok(term)
}

pub(super) fn expression<F: CoefficientField>(functions: Functions<F>, reader: &mut Reader) -> Result<u64> {
    let mut sum = Sum::default();
    reader.sum(functions, &mut sum)?;
    keep_sum(functions, sum)
}

/// Reads each item of a list after its opening bracket. `item` is given its index.
fn list(s: &mut Scanner, mut item: impl FnMut(&mut Scanner, usize) -> Result<()>) -> Result<()> {
    for index in 0.. {
        if s.eat(']') {
            break;
        }
        item(s, index)?;
        let blank = s.blanks();
        if !s.take(',') && !blank && s.peek() != Some(']') {
            return s.expected("',' or ']'");
        }
    }
    Ok(())
}

/// An element of an extension field as NTL writes it: the list of its coefficients, after the opening bracket.
fn listed_element<F: CoefficientField>(functions: Functions<F>, s: &mut Scanner) -> Result<Term<F>> {
    let mut sum = Sum::default();
    list(s, |s, power| {
        let mut product = functions.start(signed(functions, s, false)?);
        functions
            .generator()
            .map_or(Ok(()), |generator| functions.times(&mut product, functions.pow(generator, power)?))?;
        sum.term(functions, functions.finish(product)?)
    })?;
    functions.total(sum)
}

pub(super) fn coefficient_list<F: CoefficientField>(functions: Functions<F>, reader: &mut Reader) -> Result<u64> {
    let (mut sum, has_numbers, is_extension) =
        (Sum::default(), reader.options.has_numbers, functions.field.generator().is_some());
    list(&mut reader.s, |s, power| {
        let is_listed = is_extension && !has_numbers && s.take('[');
        sum.push(
            functions,
            power,
            if is_listed { listed_element(functions, s) } else { signed(functions, s, has_numbers) }?,
        )
    })?;
    keep_sum(functions, sum)
}

/// A number with a sign, which may be a decimal, and its negative.
pub(super) fn constant<F: CoefficientField>(functions: Functions<F>, reader: &mut Reader) -> Result<[u64; 2]> {
    let number = keep(functions, signed(Functions { exact_decimals: true, ..functions }, &mut reader.s, false)?)?;
    Ok([number, keep(functions, functions.negated(functions.term_of(functions.table.value(number))))?])
}

pub(super) fn quotient<F: CoefficientField>(functions: Functions<F>, parts: [u64; 2], start: Scanner) -> Result<u64> {
    let [dividend, divisor] = parts.map(|number| functions.term_of(functions.table.value(number)));
    keep(functions, functions.quotient(dividend, divisor, start)?)
}

pub(super) fn sum_of_products<F: CoefficientField>(
    functions: Functions<F>,
    pairs: &mut dyn Iterator<Item = [u64; 2]>,
) -> Result<u64> {
    let mut sum = Sum::default();
    for pair in pairs.filter(|pair| !pair.contains(&0)) {
        let [a, b] = pair.map(|number| functions.term_of(functions.table.value(number)));
        let mut product = functions.start(a);
        functions.times(&mut product, b)?;
        sum.term(functions, functions.finish(product)?)?;
    }
    keep_sum(functions, sum)
}
