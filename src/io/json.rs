//! The JSON form. `serde_json` reads the object; the entries go through the faster reader of lists,
//! which also takes integers of any size.

use std::cell::Cell;
use std::collections::HashMap;
use std::io::{self, Write};

use serde_json::value::RawValue;
use serde_json::{Value, json};

use super::named_field::NamedField;
use super::print::{Marks, Printer, joined};
use super::text::{Body, Given, Read, Reader, Rows, Scanner, Syntax};
use super::{Document, ParseError, dialects, equation, invalid};
use crate::{Error, Result};

const HAS_DENOMINATOR: &str = "this entry has a denominator, but a polynomial is needed here";

type Object<'a> = HashMap<String, &'a RawValue>;

/// Mathematica's lists also start with a brace, but never with a string.
pub(super) fn looks_like(mut s: Scanner) -> bool {
    s.eat('{') && (s.eat('"') || s.take('\''))
}

/// Reads an object, which comments may surround.
fn object<'a>(s: &mut Scanner<'a>) -> Result<Object<'a>> {
    s.blanks();
    let mut stream = serde_json::Deserializer::from_str(s.rest()).into_iter();
    let Some(read) = stream.next() else { return s.expected("an object") };
    let object = read.map_err(|error| {
        let (message, (line, column)) = (error.to_string(), s.position());
        let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
        let position =
            (line + error.line().max(1) - 1, error.column().max(1) + if error.line() == 1 { column - 1 } else { 0 });
        Error::Parse(ParseError::new(Some(position), format!("invalid JSON: {cause}")))
    })?;
    s.at += stream.byte_offset();
    s.blanks();
    if s.peek().is_some() { s.expected("the end of the input after the object") } else { Ok(object) }
}

impl<'a> Reader<'a> {
    /// Moves to the value of a key, if the object has it.
    fn seek(&mut self, object: &Object, key: &str) -> bool {
        let value = object.get(key).map(|value| value.get()).filter(|&value| value != "null");
        value.map(|value| self.s.at = value.as_ptr().addr() - self.s.text.as_ptr().addr()).is_some()
    }

    /// Reads a value that may stand in quotes, and that nothing but a zero fraction may follow.
    fn scalar<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.s.take('"');
        let value = read(self)?;
        self.s.take_str(".0");
        self.s.spaces();
        if matches!(self.s.peek(), Some('"' | ',' | '}')) {
            Ok(value)
        } else {
            self.s.expected("the end of an integer")
        }
    }

    /// Reads the value of the key `field`. One that is not an object with a polynomial is ignored beside a modulus, as any unknown
    /// key is.
    fn json_field(&mut self) -> Result<()> {
        let (start, value) = (self.s, serde_json::Deserializer::from_str(self.s.rest()).into_iter::<Value>().next());
        let value = value.and_then(|value| value.ok()).unwrap_or_default();
        if value.get("polynomial").is_none()
            && (self.field.is_some() || (self.options.field.is_some() && !value.is_object()))
        {
            return Ok(());
        }
        let word = |value: &Value| value.as_u64().or_else(|| value.as_str()?.parse().ok());
        let polynomial =
            value["polynomial"].as_array().and_then(|list| list.iter().map(word).collect::<Option<Vec<_>>>());
        let Some((p, polynomial)) = word(&value["characteristic"]).zip(polynomial) else {
            return start.fail("the key \"field\" needs a \"characteristic\" below 2^64, and a \"polynomial\" as its coefficients from 0 on");
        };
        match (polynomial.len(), self.field) {
            (2, _) if p > 0 => self.field = Some(self.agreed(self.field, p, start)?),
            (_, None) => self.general_field(&[p], &polynomial, start).map(drop)?,
            (_, Some(_)) => return start.fail("an extension has the key \"field\", and no key \"modulus\""),
        }
        Ok(())
    }

    /// Reads an entry that is an object with a numerator and a denominator, and gives its number.
    fn json_fraction(&mut self) -> Result<u64> {
        let start = self.s;
        let Some(exact) = self.options.exact else { return start.fail_unless_exact(HAS_DENOMINATOR) };
        let mut stream = serde_json::Deserializer::from_str(start.rest()).into_iter::<Object>();
        let object = stream.next().and_then(|object| object.ok()).unwrap_or_default();
        let mut part = |key| {
            if object.len() != 2 || !self.seek(&object, key) || !self.s.take('[') {
                return start.fail(
                    "a fraction needs just the keys \"numerator\" and \"denominator\", with lists of coefficients",
                );
            }
            exact.coefficient_list(self)
        };
        let parts = [part("numerator")?, part("denominator")?];
        self.s.at = start.at + stream.byte_offset();
        exact.quotient(self, parts, start)
    }

    fn json_entries(&mut self) -> Result<Rows<'a>> {
        let mut rows = Rows::new(self.s);
        self.s.expect('[')?;
        while !self.s.eat(']') {
            let start = self.s;
            self.s.expect('[')?;
            while !self.s.eat(']') {
                if self.s.take('[') {
                    self.coefficient_list(&mut rows.store)?;
                } else if self.s.peek() == Some('{') {
                    self.json_fraction().and_then(|number| rows.store.push(number))?;
                } else {
                    return self.s.expected("an entry, as a list of coefficients");
                }
                self.s.eat(',');
            }
            rows.end_row(start)?;
            self.s.eat(',');
        }
        Ok(rows)
    }
}

pub(super) fn read(mut reader: Reader) -> Result<Read> {
    let object = object(&mut reader.s)?;
    reader.options.has_numbers = true;
    if reader.seek(&object, "modulus") {
        reader.scalar(Reader::modulus)?;
    }
    if reader.seek(&object, "field") {
        reader.json_field()?;
    }
    reader.field = reader.field.or(reader.options.field);
    let mut size = |key| reader.seek(&object, key).then(|| reader.scalar(|reader| reader.s.count())).transpose();
    let (rows, cols) = (size("rows")?, size("cols")?);
    if !reader.seek(&object, "entries") {
        return invalid("the object has no key \"entries\"");
    }
    if reader.field.is_none() {
        return reader.s.fail(super::NO_MODULUS);
    }
    let (start, field) = (reader.s, reader.field()?);
    reader.confirm_field(start)?;
    let entries = reader.json_entries();
    let entries = reader.located(entries)?.finish(field.clone())?;
    let shape = [rows.unwrap_or(entries.rows()), cols.unwrap_or(entries.cols())];
    let mut document = Body::Rows(entries).shaped(field, shape, start)?.into();
    add_keys(
        &object,
        shape,
        &mut document,
        Given { field: reader.field, format: None, variable: None, ..reader.options },
    )?;
    Ok((document, reader.field))
}

/// Reads what [`keys`] wrote for a matrix of this shape.
pub(super) fn read_keys(text: &str, shape: [usize; 2], document: &mut Document) -> Result<()> {
    let given = Given { field: Some(NamedField::of(document.matrix.base_field())), ..Given::default() };
    add_keys(&object(&mut Scanner::new(text, &Cell::new(Syntax::empty())))?, shape, document, given)
}

/// A known key of the wrong type is an error: were it ignored, `verify` would pass a claim that it has not checked. The name
/// of a method that is not known is ignored, as a later version may have written it.
fn add_keys(object: &Object, shape: [usize; 2], document: &mut Document, given: Given) -> Result<()> {
    let raw = |key| object.get(key).map_or("null", |value| value.get());
    let wrong_type = |key, kind| move |_| ParseError::new(None, format!("the key \"{key}\" must be {kind}, or null"));
    let list = |key| serde_json::from_str(raw(key)).map_err(wrong_type(key, "a list of integers from 0 on"));
    document.rank = serde_json::from_str(raw("rank")).map_err(wrong_type("rank", "an integer from 0 on"))?;
    (document.degrees, document.profile) = (list("degrees")?, list("profile")?);
    document.minimal = serde_json::from_str(raw("minimal")).map_err(wrong_type("minimal", "true or false"))?;
    let method: Option<String> = serde_json::from_str(raw("method")).map_err(wrong_type("method", "a string"))?;
    document.method = method.and_then(|name| name.parse().ok());
    document.read_form_keys(|key| serde_json::from_str(object.get(key)?.get()).ok());
    let integers = |key: &str| {
        let text = object.get(key)?.get();
        serde_json::from_str(text).or_else(|_| serde_json::from_str(text).map(|one| vec![one])).ok()
    };
    document.equation = equation::read_keys(serde_json::from_str(raw("kind")).ok(), shape, integers);
    if raw("denominator") != "null" {
        let (text, asked) = (format!("[[{}]]", raw("denominator")), Cell::new(Syntax::empty()));
        let (poly, _) = dialects::read(Scanner::new(&text, &asked), given).map_err(|error| ParseError {
            needs_exact: matches!(error, Error::Parse(error) if error.needs_exact),
            ..ParseError::new(None, "the denominator is not a list of coefficients")
        })?;
        document.denominator = poly.matrix.entry(0, 0).map(|entry| entry.to_vec());
    }
    Ok(())
}

/// The keys of a result, in a fixed order. A nullspace has a rank, even if it is not known.
fn present_keys(document: &Document) -> impl Iterator<Item = (&'static str, Value)> {
    let keys = [
        ("rank", (document.rank.is_some() || document.degrees.is_some()).then(|| json!(document.rank))),
        ("degrees", document.degrees.as_ref().map(|degrees| json!(degrees))),
        ("minimal", document.minimal.map(Value::from)),
        ("method", document.method.map(|method| method.name().into())),
        ("profile", document.profile.as_ref().map(|profile| json!(profile))),
        ("denominator", document.denominator.as_ref().map(|denominator| json!(denominator))),
    ];
    let of_forms = document.form_keys().map(|(key, list)| (key, list.as_ref().map(|list| json!(list))));
    let present = keys.into_iter().chain(of_forms).filter_map(|(key, value)| Some((key, value?)));
    present.chain(document.equation.iter().flat_map(equation::keys))
}

/// The keys alone, as an object.
pub(super) fn keys(document: &Document) -> String {
    format!(
        "{{{}}}",
        present_keys(document).map(|(key, value)| format!("\"{key}\":{value}")).collect::<Vec<_>>().join(",")
    )
}

pub(super) fn write(out: &mut Printer) -> io::Result<()> {
    const LIST: Marks = ["[", ",", "]"];
    const FRACTION: Marks = ["{\"numerator\":", ",\"denominator\":", "}"];
    let ((p, rows, cols), document) = (out.sizes(), out.document);
    match out.extension() {
        Some(extension) => {
            write!(out, "{{\"field\":{{\"characteristic\":{p},\"polynomial\":{}}}", json!(extension.polynomial))
        }
        None if p.parse::<u64>().is_ok() => write!(out, "{{\"modulus\":{p}"),
        None => write!(out, "{{\"modulus\":\"{p}\""),
    }?;
    write!(out, ",\"rows\":{rows},\"cols\":{cols},")?;
    for (key, value) in present_keys(document) {
        write!(out, "\"{key}\":")?;
        if key == "denominator" { out.coefficients(LIST, None, "\"") } else { write!(out, "{value}") }?;
        out.write_all(b",")?;
    }
    out.rows_by(["\"entries\":[", ",", "]}\n"], LIST, |out, i, j| match out.denominator_of(i, j) {
        None => out.coefficients(LIST, Some((i, j)), "\""),
        below => joined(out, FRACTION, [Some((i, j)), below], |out, place| out.coefficients(LIST, place, "\"")),
    })
}
