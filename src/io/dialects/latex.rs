//! LaTeX: the matrix environments and `array`, within a formula that may name the matrix and its field.

use super::BASE;
use crate::io::Format;
use crate::io::equation::Spelling;
use crate::io::print::{Printer, Style};
use crate::io::text::{Dialect, Found, GREEK, Operators, Reader, Rows, Scanner, Syntax};
use crate::{PolyMatrix, Result};

pub const DIALECT: Dialect = Dialect {
    format: Format::Latex,
    syntax: Syntax::PERCENT.union(Syntax::TEX),
    // What opens and closes a formula says nothing about its content.
    labels: &[
        "$$",
        "$",
        "\\[",
        "\\]",
        "\\(",
        "\\)",
        "\\begin{equation}",
        "\\end{equation}",
        "\\begin{equation*}",
        "\\end{equation*}",
        "\\begin{displaymath}",
        "\\end{displaymath}",
        "\\begin{align}",
        "\\end{align}",
        "\\begin{align*}",
        "\\end{align*}",
        "\\quad",
        "\\qquad",
        "\\displaystyle",
    ],
    assignments: &[":=", "=", "&="],
    ends: ";,.$",
    transpose_suffixes: &["^T", "^{T}", "^t", "^{t}", "^\\top", "^{\\top}", "^\\mathsf{T}", "^{\\mathsf{T}}"],
    operators: Operators::RING.union(Operators::JUXTAPOSITION).union(Operators::LETTER_I).union(Operators::OVER_LINES),
    matrix,
    postfix,
    reserved: "M R den",
    write,
    ..BASE
};

const ENVIRONMENTS: [&str; 8] =
    ["pmatrix", "bmatrix", "matrix", "Bmatrix", "vmatrix", "smallmatrix", "psmallmatrix", "array"];
/// Maxima writes this, to serve both plain TeX and LaTeX.
const EITHER: [&str; 2] = [
    "\\ifx\\endpmatrix\\undefined\\pmatrix{\\else\\begin{pmatrix}\\fi",
    "\\ifx\\endpmatrix\\undefined}\\else\\end{pmatrix}\\fi",
];

fn matrix(reader: &mut Reader) -> Found {
    let mut s = reader.s;
    s.blanks();
    let bracket = s.take_any(&["(", "["]);
    s.blanks();
    let end = if s.take_str(EITHER[0]) {
        EITHER[1].to_owned()
    } else if s.take_str("\\pmatrix{") {
        "}".to_owned()
    } else if let Some(name) = s.take_any(&["\\begin{"]).and_then(|_| s.take_name(&ENVIRONMENTS)) {
        s.expect('}')?;
        if name == "array" {
            s.expect('{')?;
            while s.take_any(&["l", "c", "r", "|", " ", "@{}", "*{#}{c}", "*{#}{r}", "*{#}{l}"]).is_some() {}
            s.expect('}')?;
        }
        format!("\\end{{{name}}}")
    } else {
        return Ok(None);
    };
    reader.s = s;
    let matrix = cells(reader, &end)?;
    bracket.map_or(Ok(()), |open| reader.s.expect(if open == "(" { ')' } else { ']' }))?;
    Ok(Some(matrix))
}

/// The field, and the end of the formula if that is on the same line.
fn postfix(reader: &mut Reader, matrix: PolyMatrix) -> Result<PolyMatrix> {
    field(reader, &matrix)?;
    let mut after = reader.s;
    after.line_blanks();
    after.take_any(&[".", ","]);
    after.line_blanks();
    if after.take_any(reader.dialect.labels).is_some() {
        reader.s = after;
    }
    Ok(matrix)
}

fn cells(reader: &mut Reader, end: &str) -> Result<PolyMatrix> {
    let mut rows = Rows::new(reader.s);
    loop {
        reader.s.blanks();
        if reader.s.take_str(end) {
            return rows.finish(reader.field()?);
        }
        let start = reader.s;
        reader.entry(&mut rows.store)?;
        while reader.s.eat('&') {
            reader.entry(&mut rows.store)?;
        }
        if reader.s.take_str("\\\\") {
            reader.s.take_any(&["[#pt]", "[#mm]", "[#ex]", "[#em]", "[#.#ex]", "[#.#em]"]);
        } else if !reader.s.take_command("cr") && !reader.s.rest().starts_with(end) {
            return reader.s.expected(&format!("'&', '\\\\' or '{end}'"));
        }
        rows.end_row(start)?;
    }
}

/// Reads `\pmod{97}`, or `\in \mathbb{F}_{97}[x]^{2 \times 3}`, if either follows.
fn field(reader: &mut Reader, matrix: &PolyMatrix) -> Result<()> {
    let mut s = reader.s;
    s.blanks();
    let start: Scanner = s;
    let is_member = s.take_command("in");
    s.blanks();
    let is_exact = is_member && s.take_any(&["\\mathbb{Q}", "\\mathbb{Z}", "\\mathbb Q", "\\mathbb Z"]).is_some();
    if !(if is_member {
        is_exact || s.take_any(&["\\mathbb{F}_", "\\mathbb F_"]).is_some()
    } else {
        ["pmod", "bmod", "mod"].iter().any(|name| s.take_command(name))
    }) {
        return Ok(());
    }
    reader.s = s;
    if is_exact {
        reader.names.rings.exact = true;
    } else {
        reader.modulus()?;
    }
    if is_member && reader.s.eat('[') {
        let Some(name) = reader.s.symbol() else { return reader.s.expected("the variable") };
        reader.names.declare(name);
        reader.s.expect(']')?;
    }
    if is_member && reader.s.take_str("^{") {
        let rows = reader.s.count()?;
        reader.s.blanks();
        if !reader.s.take_command("times") || [rows, reader.s.count()?] != [matrix.rows(), matrix.cols()] {
            return start.fail("the matrix does not have the shape that is stated here");
        }
        reader.s.expect('}')?;
    }
    Ok(())
}

/// A name in a formula.
fn spelled(name: &str) -> String {
    if GREEK.contains(&name) {
        return format!("\\{name}");
    }
    if name.chars().nth(1).is_none() {
        return name.into();
    }
    // TeX lowers one character after an underscore, and refuses a second subscript.
    let is_subscripted = matches!(name.split_once('_'), Some((_, index)) if index.len() == 1 && index != "_");
    format!("\\mathit{{{}}}", if is_subscripted { name.into() } else { name.replace('_', "\\_") })
}

fn write(out: &mut Printer) -> std::io::Result<()> {
    const COMMENT: [&str; 2] = ["%", ""];
    let fraction = ["\\frac{", "}{", "}"];
    out.style = Style { times: " ", power: ["^{", "}"], fraction, ratio: fraction, ..Style::PLAIN };
    (out.variable, out.generator) = (spelled(out.name), spelled(&out.generator));
    out.keys(COMMENT)?;
    out.modulus_comment(COMMENT)?;
    out.variable_comment(COMMENT)?;
    out.shape_comment(COMMENT)?;
    out.denominator(["\\mathit{den} = ", ", \\quad\nM = "])?;
    if out.is_empty() {
        return std::io::Write::write_all(out, b"\\begin{pmatrix}\n\\end{pmatrix}\n");
    }
    out.rows(["\\begin{pmatrix}\n  ", " \\\\\n  ", "\n\\end{pmatrix}\n"], ["", " & ", ""])?;
    let spelling = Spelling { derivative: |f, x, order| format!("{f}^{{({order})}}({x})"), ..Spelling::PLAIN };
    out.equation_statement(COMMENT, &spelling, |_, _| ["\\qquad ".into(), " = 0".into()])
}
