//! Writing the text formats.

use std::io::{Result, Write};

use super::{Document, Format};
use crate::PolyMatrix;

/// Python's and PARI's parsers recurse along a sum, so theirs are cut into parentheses of this length.
const GROUP: usize = 128;

pub(super) fn number(out: &mut impl Write, n: u64) -> Result<()> {
    out.write_all(itoa::Buffer::new().format(n).as_bytes())
}

/// Writes the opening mark, the items with the separator between them, and the closing mark.
#[inline]
pub(super) fn joined<W: Write, T>(
    out: &mut W,
    [open, separator, close]: [&str; 3],
    items: impl IntoIterator<Item = T>,
    mut write: impl FnMut(&mut W, T) -> Result<()>,
) -> Result<()> {
    out.write_all(open.as_bytes())?;
    for (index, item) in items.into_iter().enumerate() {
        if index > 0 {
            out.write_all(separator.as_bytes())?;
        }
        write(out, item)?;
    }
    out.write_all(close.as_bytes())
}

/// Writes the terms of x^low·poly, from the highest down.
fn polynomial<W: Write>(out: &mut W, poly: &[u64], low: usize, format: Format) -> Result<()> {
    let mut terms = poly.iter().enumerate().rev().filter(|&(_, &c)| c != 0).peekable();
    if terms.peek().is_none() {
        return out.write_all(b"0");
    }
    if matches!(format, Format::Sage | Format::Sympy | Format::Pari) && terms.clone().nth(GROUP).is_some() {
        let size = GROUP.pow((poly.len() - 1).ilog(GROUP));
        let groups = poly.chunks(size).enumerate().rev().filter(|(_, group)| group.iter().any(|&c| c != 0));
        return joined(out, ["(", ") + (", ")"], groups, |out, (index, group)| {
            polynomial(out, group, low + index * size, format)
        });
    }
    joined(out, ["", " + ", ""], terms, |out, (k, &c)| {
        let power = low + k;
        if c != 1 || power == 0 {
            number(out, c)?;
        }
        if power > 0 {
            out.write_all(if c == 1 { b"x" } else { b"*x" })?;
        }
        if power > 1 {
            out.write_all(if format == Format::Sympy { b"**" } else { b"^" })?;
            number(out, power as u64)?;
        }
        Ok(())
    })
}

/// Writes the rows between `outer` marks, and the entries of each between `inner` ones.
fn rows<W: Write>(out: &mut W, m: &PolyMatrix, format: Format, outer: [&str; 3], inner: [&str; 3]) -> Result<()> {
    joined(out, outer, 0..m.rows(), |out, i| {
        joined(out, inner, (0..m.cols()).map(|j| m.at(i, j)), |out, entry| match format {
            Format::Ntl => joined(out, ["[", " ", "]"], entry, |out, &c| number(out, c)),
            Format::Flint => {
                write!(out, "{} {}", entry.len(), m.field().modulus())?;
                joined(out, [if entry.is_empty() { "" } else { "  " }, " ", ""], entry, |out, &c| number(out, c))
            }
            _ => polynomial(out, entry, 0, format),
        })
    })
}

/// The keys other than the denominator, as comments between the given marks.
fn comments(out: &mut impl Write, document: &Document, [open, close]: [&str; 2]) -> Result<()> {
    let list = |numbers: &Option<Vec<usize>>| {
        numbers.as_ref().map(|numbers| numbers.iter().map(|n| format!(" {n}")).collect())
    };
    let keys = [
        ("rank", document.rank.map(|rank| format!(" {rank}"))),
        ("degrees", list(&document.degrees)),
        ("profile", list(&document.profile)),
        ("minimal", document.minimal.map(|minimal| format!(" {minimal}"))),
        ("method", document.method.map(|method| format!(" {method}"))),
    ];
    keys.iter()
        .filter_map(|(key, value)| Some((key, value.as_ref()?)))
        .try_for_each(|(key, value)| writeln!(out, "{open} {key}{value}{close}"))
}

pub(super) fn write<W: Write>(out: &mut W, document: &Document, format: Format) -> Result<()> {
    let m = &document.matrix;
    let (p, r, c) = (m.field().modulus(), m.rows(), m.cols());
    let (empty, row) = (r == 0 || c == 0, ["[", ", ", "]"]);
    let shape = |open: &str, close: &str| if empty { format!("{open}shape {r} {c}{close}\n") } else { String::new() };
    let in_field = format!(")*Mod(1, {p});\n");
    // The marks of a comment, the declarations, and the marks around a denominator.
    let (comment, declarations, denominator) = match format {
        Format::Csv | Format::Tsv if empty => return out.write_all(shape("# ", "").as_bytes()),
        Format::Csv => return rows(out, m, format, ["", "", ""], ["", ",", "\n"]),
        Format::Tsv => return rows(out, m, format, ["", "", ""], ["", "\t", "\n"]),
        // NTL stops reading at the last bracket.
        Format::Ntl => return rows(out, m, format, ["[", "", &format!("]\n{}", shape("# ", ""))], ["[", " ", "]\n"]),
        Format::Flint => {
            return rows(out, m, format, [&format!("<{r} x {c} matrix over Z/nZ[x]>\n"), "", "\n"], ["[", ", ", "]\n"]);
        }
        Format::Sage => (["#", ""], format!("R.<x> = GF({p})[]\n"), ["den = ", "\n"]),
        Format::Magma => (["//", ""], format!("R<x> := PolynomialRing(GF({p}));\n"), ["den := ", ";\n"]),
        Format::Pari => (["\\\\", ""], String::new(), ["den = (", &*in_field]),
        Format::Maple => (["#", ""], format!("# modulus {p}\n"), ["den := ", ":\n"]),
        Format::Mathematica => {
            (["(*", " *)"], format!("(* modulus {p} *)\n{}", shape("(* ", " *)")), ["den = ", ";\n"])
        }
        Format::Sympy => (
            ["#", ""],
            format!("# modulus {p}\nfrom sympy import Matrix, symbols\nx = symbols('x')\n"),
            ["den = ", "\n"],
        ),
        _ => (["#", ""], format!("modulus {p}\n{}", shape("", "")), ["# denominator ", "\n"]),
    };
    comments(out, document, comment)?;
    out.write_all(declarations.as_bytes())?;
    if let Some(poly) = &document.denominator {
        joined(out, [denominator[0], "", denominator[1]], [poly], |out, poly| polynomial(out, poly, 0, format))?;
    }
    match format {
        Format::Sage if empty => writeln!(out, "M = matrix(R, {r}, {c})"),
        Format::Sage => rows(out, m, format, ["M = matrix(R, [", ",\n  ", "])\n"], row),
        Format::Magma if empty => writeln!(out, "M := Matrix(R, {r}, {c}, []);"),
        Format::Magma => {
            rows(out, m, format, [&format!("M := Matrix(R, {r}, {c}, ["), ",\n  ", "]);\n"], ["", ", ", ""])
        }
        Format::Pari if empty => writeln!(out, "M = matrix({r}, {c})*Mod(1, {p})"),
        // GP reads a line at a time, and takes one row in brackets for a vector.
        Format::Pari => rows(out, m, format, ["M = Mat([", "; ", &format!("])*Mod(1, {p})\n")], ["", ", ", ""]),
        Format::Maple if empty => writeln!(out, "M := Matrix({r}, {c});"),
        Format::Maple => rows(out, m, format, [&format!("M := Matrix({r}, {c}, ["), ",\n  ", "]);\n"], row),
        Format::Mathematica => rows(out, m, format, ["{", ",\n ", "}\n"], ["{", ", ", "}"]),
        Format::Sympy if empty => writeln!(out, "M = Matrix({r}, {c}, [])"),
        Format::Sympy => rows(out, m, format, ["M = Matrix([", ",\n  ", "])\n"], row),
        _ => rows(out, m, format, ["[", ",\n ", "]\n"], row),
    }
}
