//! SageMath: `matrix(R, …)`, and the rows that it prints. NumPy prints its rows like that, but within one more bracket.

use std::io::Write;

use super::BASE;
use crate::EquationKind;
use crate::Result;
use crate::io::Format;
use crate::io::equation::Spelling;
use crate::io::print::{BRACKETS, Extension, Printer, Style};
use crate::io::text::{Body, Dialect, Flat, Found, Lone, Meaning, Operators, Reader, Ring, Syntax};

pub const DIALECT: Dialect = Dialect {
    format: Format::Sage,
    syntax: Syntax::HASH.union(Syntax::DOTTED_PROMPTS).union(Syntax::COEFFICIENT_LISTS).union(Syntax::TUPLES),
    prompts: &["sage:", ">>>", "In [#]:"],
    labels: &["Out[#]:"],
    generators: &[".<"],
    symbols: &["var", "polygen"],
    transpose_calls: &["transpose"],
    transpose_suffixes: &[".transpose()", ".T"],
    operators: Operators::ALGEBRA.union(Operators::AT_PRODUCT),
    identities: &["identity_matrix", "identity"],
    first_index: Some(0),
    statement,
    matrix,
    reserved: "M R den matrix Integer False None True and as assert async await break class continue def del elif \
        else except finally for from global if import in is lambda nonlocal not or pass raise return try \
        while with yield",
    write,
    ..BASE
};

const OPTIONS: [(&str, &[&str]); 6] =
    [("nrows", &[]), ("ncols", &[]), ("base_ring", &[]), ("ring", &[]), ("sparse", &[]), ("immutable", &[])];

/// Imports, but for SymPy's, which give `Matrix` another meaning.
fn statement(reader: &mut Reader) -> Result<bool> {
    let mut after = reader.s;
    if after.take_name(&["from", "import"]).is_none() || !after.blanks() || after.name() == Some("sympy") {
        return Ok(false);
    }
    reader.names_to_the_end().map(|()| true)
}

fn body<'a>(reader: &mut Reader<'a>) -> Result<Option<Body<'a>>> {
    reader.list_or_dictionary(':', 0)
}

fn matrix(reader: &mut Reader) -> Found {
    let start = reader.s;
    if reader.at_nested_list() {
        return nested_rows(reader);
    }
    if reader.s.take_call(&["block_matrix"], '(').is_some() {
        return reader.block_call().map(Some);
    }
    if let Some(name) = reader.s.take_call(&["matrix", "Matrix"], '(') {
        let call = reader.call(body, &OPTIONS)?;
        if name == "Matrix" && !call.has_ring && reader.prompt == Some(">>>") && !reader.forced {
            return start.fail("after Python's prompt, this is SymPy's matrix");
        }
        return call.matrix(reader, Lone::Rows, Flat::Row).map(Some);
    }
    if let Some(shape) = space(reader)? {
        let mut call = reader.call(body, &[])?;
        call.sizes.extend(shape);
        return if call.sizes.len() == 2 {
            call.matrix(reader, Lone::Rows, Flat::Row).map(Some)
        } else {
            start.expected("entries")
        };
    }
    match reader.special_matrix(["zero_matrix", "diagonal_matrix"])? {
        None if reader.s.peek() == Some('[')
            && reader.assigned
            && reader.matrices.is_empty()
            && !reader.at_printed_rows() =>
        {
            Ok(None)
        }
        None => reader.printed_rows(),
        found => Ok(found),
    }
}

/// Takes a space of matrices and the parenthesis that applies it, and gives its shape.
pub fn space(reader: &mut Reader) -> Result<Option<[usize; 2]>> {
    let (start, mut after) = (reader.s, reader.s);
    let is_space = |name| {
        matches!(name, "MatrixSpace" | "matrix_space")
            || matches!(reader.names.meaning(name), Some(Meaning::Ring(Ring { shape: Some(_), .. })))
    };
    if after.name().is_some_and(is_space)
        && let Some(Ring { shape: Some(shape), .. }) = reader.ring()?
        && reader.s.take('(')
    {
        return Ok(Some(shape));
    }
    reader.s = start;
    Ok(None)
}

/// A list of rows, in which blanks separate the entries if no row has a comma.
fn nested_rows(reader: &mut Reader) -> Found {
    let (start, names, listed) = (reader.s, reader.names.is_small().then(|| reader.names.clone()), reader.list());
    let Some(names) = names.filter(|_| listed.as_ref().map_or(true, |list| list.spaced)) else {
        return Ok(Some(listed?.matrix));
    };
    let reached = std::mem::replace(&mut reader.s, start);
    reader.names = names;
    match reader.within(Syntax::BLANKS_SEPARATE | Syntax::NO_COMMAS, Reader::list) {
        Err(_) if reader.s.at <= reached.at => {
            reader.s = reached;
            listed.and_then(|_| start.fail("the entries of these rows need commas"))
        }
        spaced => Ok(Some(spaced?.matrix)),
    }
}

fn write(out: &mut Printer) -> std::io::Result<()> {
    let ((p, rows, cols), name) = (out.sizes(), out.name);
    out.style = Style::GROUPED;
    out.keys(["#", ""])?;
    if let Some(Extension { polynomial, generator, .. }) = out.extension() {
        writeln!(out, "K.<{generator}> = GF({p}^{}, modulus={polynomial:?})\nR.<{name}> = K[]", polynomial.len() - 1)?;
    } else {
        writeln!(out, "R.<{name}> = {}[]", if p == "0" { "QQ".into() } else { format!("GF({p})") })?;
    }
    out.denominator(["den = ", "\n"])?;
    if out.is_empty() {
        return writeln!(out, "M = matrix(R, {rows}, {cols})");
    }
    out.rows([&format!("M = matrix({}, [", out.ring("R.fraction_field()")), ",\n  ", "])\n"], BRACKETS)?;
    let spelling = Spelling { derivative: |f, x, order| format!("diff({f}({x}), {x}, {order})"), ..Spelling::PLAIN };
    let symbols = out.symbols(", ");
    out.equation_statement(["#", ""], &spelling, |kind, name| {
        let maker = if kind == EquationKind::Algebraic { "var" } else { "function" };
        [format!("{symbols} = var('{symbols}')\n{name} = {maker}('{name}')\nequation = "), " == 0".into()]
    })
}
