//! Singular: typed declarations such as `matrix m[2][2] = …;`, the entries that it lists, and the rows of `print`.

use std::io::Write;

use super::BASE;
use crate::io::Format;
use crate::io::print::{COMMAS, Printer};
use crate::io::text::{
    Body, Dialect, Found, Meaning, Operators, QUOTIENT_RING, RESULT, Reader, Ring, Rows, Scanner, Syntax, check_flat,
};
use crate::{PolyMatrix, Result};

pub const DIALECT: Dialect = Dialect {
    format: Format::Singular,
    syntax: Syntax::SLASHES.union(Syntax::SLASH_STAR).union(Syntax::SHORT_PROMPTS).union(Syntax::SHORT_POWERS),
    prompts: &["> "],
    setup: &["LIB", "option", "setring", "quit", "exit"],
    transpose_calls: &["transpose"],
    operators: Operators::ALGEBRA.union(Operators::OVER_LINES),
    identities: &["unitmat"],
    first_index: Some(1),
    statement,
    matrix,
    reserved: "M R den dp ring poly matrix int integer number ideal module vector list string def proc if else for \
        while return break continue quit exit and or not div",
    write,
    ..BASE
};

fn statement(reader: &mut Reader) -> Result<bool> {
    if reader.s.take_any(&["short=#", "short = #"]).is_some() {
        return Ok(true);
    }
    if reader.s.take_any(&["qring "]).is_some() {
        return reader.s.fail(QUOTIENT_RING);
    }
    let (start, mut after) = (reader.s, reader.s);
    if reader.s.take_call(&["minpoly"], '=').is_some() {
        return minimal_polynomial(reader, start).map(|()| true);
    }
    let Some(kind) = after.take_name(&["ring", "matrix", "intmat", "module", "poly", "number", "int", "def"]) else {
        return Ok(false);
    };
    let Some(name) = after.blanks().then(|| after.name()).flatten() else { return Ok(false) };
    reader.s = after;
    let mut shape = None;
    if reader.s.eat('[') {
        let rows = reader.size()?;
        let cols = reader.s.expect(']').and_then(|()| reader.s.expect('[')).and_then(|()| reader.size())?;
        shape = reader.s.expect(']').map(|()| Some([rows, cols]))?;
    }
    if shape.is_none() || !reader.s.clone().eat(';') {
        reader.s.expect('=')?;
        reader.s.blanks();
    }
    match (kind, shape) {
        ("ring", None) => ring(reader).and_then(|ring| reader.names.bind(name, Meaning::Ring(ring), start))?,
        ("matrix" | "intmat", Some(shape)) => {
            entries(reader, shape).and_then(|m| reader.define(Some(name), m, start))?
        }
        (_, None) if reader.query()?.is_some() => reader.names.bind(name, Meaning::Other(RESULT), start)?,
        ("matrix" | "intmat" | "def", None) if reader.leads_to_matrix(reader.s) => {
            reader.inner_matrix().and_then(|m| reader.define(Some(name), m, start))?
        }
        ("module", None) => generators(reader).and_then(|m| reader.define(Some(name), m, start))?,
        ("poly" | "number" | "int", None) => reader.bind_value(name, start)?,
        _ => return start.fail("a matrix needs both of its sizes"),
    }
    // Without its semicolon, the statement may have been cut short.
    if reader.s.clone().eat(';') {
        Ok(true)
    } else {
        reader.s.blanks();
        reader.s.expected("';'")
    }
}

/// `97, x, dp`, or `ZZ/97[x]`.
fn ring(reader: &mut Reader) -> Result<Ring> {
    let start = reader.s;
    let enclosed = reader.s.take('(');
    if reader.s.take_name(&["integer"]).is_some() {
        reader.names.rings.exact = true;
        if reader.s.eat(',') {
            reader.modulus()?;
        }
    } else if reader.s.clone().digits() == b"0" {
        reader.names.rings.exact = true;
        reader.s.bump();
    } else if reader.at_integer() {
        reader.modulus()?;
    } else {
        reader.s = start;
        let ring = reader.named_ring()?;
        return if ring.polynomial { Ok(ring) } else { variables_and_order(reader) };
    }
    if enclosed && reader.s.eat(',') {
        reader.s.blanks();
        let Some(name) = reader.s.name() else { return reader.s.expected("a parameter") };
        let rest = reader.s.rest();
        let is_variable = reader.names.is_declared(name) || rest.contains(&format!("{name}{UNUSED}"));
        match (rest.contains("minpoly"), is_variable) {
            (true, _) => {}
            (false, true) => return over_parameter(reader, name, start),
            (false, false) => return reader.s.fail(TRANSCENDENTAL),
        }
        reader.names.bind(name, Meaning::Other(PARAMETER), start)?;
    }
    if enclosed {
        reader.s.expect(')')?;
    }
    variables_and_order(reader)
}

const TRANSCENDENTAL: &str = "a parameter without a minpoly makes this a transcendental extension field, which is not supported; \
                              if the parameter is the variable, say so with --variable";

/// What follows the name of the parameter in that of a variable which only completes a ring of rational functions.
const UNUSED: &str = "_unused";

/// The rest of a ring whose transcendental parameter is the variable, as the user or the name of the ring's own variable says. No entry
/// may have that one.
fn over_parameter<'a>(reader: &mut Reader<'a>, parameter: &'a str, start: Scanner<'a>) -> Result<Ring> {
    reader.s.expect(')').and_then(|()| reader.s.expect(','))?;
    let is_enclosed = reader.s.eat('(');
    reader.s.blanks();
    let Some(variable) = reader.s.name() else { return reader.s.expected("the name of a variable") };
    reader.names.bind(variable, Meaning::Other(OVER_PARAMETER), start)?;
    reader.names.declare(parameter);
    if is_enclosed {
        reader.s.expect(')')?;
    }
    order(reader)
}

/// What the variable of a ring is, if its parameter has no minimal polynomial.
const OVER_PARAMETER: &str = "a variable over a transcendental extension field, which is not supported";

/// What the parameter of a ring is until it has its minimal polynomial.
const PARAMETER: &str = "a parameter without a minpoly";

fn minimal_polynomial(reader: &mut Reader, start: Scanner) -> Result<()> {
    let polynomial = reader.defining_polynomial(None)?;
    let Some(name) = polynomial.variable.filter(|name| reader.names.meaning(name) == Some(&Meaning::Other(PARAMETER)))
    else {
        return start.fail("the minpoly of a field must be in the parameter of its ring");
    };
    reader.extend_by(&polynomial, None, start)?;
    reader.names.bind(name, Meaning::Generator, start)
}

fn variables_and_order(reader: &mut Reader) -> Result<Ring> {
    reader.s.expect(',').and_then(|()| reader.variables()).and_then(|()| order(reader))
}

fn order(reader: &mut Reader) -> Result<Ring> {
    const ORDERS: [&str; 13] = ["lp", "rp", "dp", "Dp", "wp", "Wp", "ls", "ds", "Ds", "ws", "Ws", "c", "C"];
    reader.s.expect(',')?;
    while !reader.s.clone().eat(';') {
        reader.s.blanks();
        if reader.s.take_name(&ORDERS).is_none() && reader.s.take_any(&["(", ")", ",", "#"]).is_none() {
            return reader.s.expected("an ordering");
        }
    }
    Ok(Ring { polynomial: true, ..Ring::default() })
}

/// The entries of a matrix, row by row. Those that are left out at the end are zero.
fn entries(reader: &mut Reader, [rows, cols]: [usize; 2]) -> Result<PolyMatrix> {
    let (start, mut listed) = (reader.s, Rows::new(reader.s));
    crate::runtime::limits::check_shape(rows, cols)?;
    if reader.leads_to_matrix(start) {
        return Body::Rows(reader.inner_matrix()?).shaped(reader.field()?, [rows, cols], start);
    }
    if !reader.s.clone().eat(';') {
        reader.row(&mut listed)?;
    }
    let listed = listed.flat(reader.field()?)?;
    if listed.cols() > rows * cols {
        return start.fail(format!("the matrix is declared as {rows}×{cols}, but has {} entries", listed.cols()));
    }
    listed.view([rows, cols], |i, j| (i * cols + j < listed.cols()).then_some((0, i * cols + j)))
}

/// The vectors of a module, which are the columns of its matrix.
fn generators(reader: &mut Reader) -> Result<PolyMatrix> {
    let mut vectors = Rows::new(reader.s);
    loop {
        let start = reader.s;
        reader.s.expect('[').and_then(|()| reader.row_until(&mut vectors, ']'))?;
        vectors.end_row(start)?;
        if !reader.s.eat(',') {
            return vectors.finish(reader.field()?)?.transpose();
        }
    }
}

/// What `print` writes: each row but the last ends in a comma.
fn matrix(reader: &mut Reader) -> Found {
    let first = reader.s;
    let is_printed =
        first.starts_line() && (first.line().trim_end().ends_with(',') || reader.prompt.is_some() || reader.forced);
    if !is_printed || reader.assigned || !reader.matrices.is_empty() {
        return Ok(None);
    }
    let (mut rows, mut above) = (Rows::new(first), "");
    loop {
        let start = reader.s;
        reader.within(Syntax::LINE_BOUND, |reader| reader.row(&mut rows))?;
        let row = &start.text[start.at..reader.s.at];
        check_flat(std::mem::replace(&mut above, row), row, start)?;
        rows.end_row(start)?;
        if row.trim_end().contains(' ') && reader.gaps.any {
            return start.fail("Singular prints no blanks within an entry");
        }
        if !row.trim_end().ends_with(',') {
            return rows.finish(reader.field()?).map(Some);
        }
        reader.s.spaces();
    }
}

fn write(out: &mut Printer) -> std::io::Result<()> {
    let ((p, rows, cols), name) = (out.sizes(), out.name);
    out.keys(["//", ""])?;
    match out.extension() {
        // A matrix holds only polynomials, so the variable becomes a parameter of their coefficients.
        _ if out.has_fractions() => writeln!(out, "ring R = ({p}, {name}), {name}{UNUSED}, dp;"),
        Some(extension) => {
            let (generator, polynomial) =
                (extension.generator, out.defining_polynomial(extension, extension.generator)?);
            writeln!(out, "ring R = ({p}, {generator}), {name}, dp;\nminpoly = {polynomial};")
        }
        // Singular's own prime fields end at 2^31.
        None if p.parse::<i32>().is_ok() => writeln!(out, "ring R = {p}, {name}, dp;"),
        None => writeln!(out, "ring R = (integer, {p}), {name}, dp;"),
    }?;
    out.denominator(["poly den = ", ";\n"])?;
    write!(out, "matrix M[{rows}][{cols}]")?;
    if out.is_empty() { writeln!(out, ";") } else { out.rows([" =\n  ", ",\n  ", ";\n"], COMMAS) }
}
