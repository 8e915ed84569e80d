//! A guessed equation in a file: its keys, and its spelling for people and for other systems.

use std::io::{Result, Write};

use serde_json::{Value, json};

use super::print::{GROUP, Printer, joined};
use crate::{EquationKeys, EquationKind};

/// The comment after which a file has only the equation, which repeats its matrix and is not read.
const HEADING: &str = "The same row as an equation, which is a conjecture";
/// The key `kind` stands within so many bytes of the start of such a file.
const HEAD: usize = 64;
/// A comment spells out an equation of up to so many coefficients.
const SHORT: usize = 400;

/// The keys with their names. The last two are left out where they are 0 and empty.
pub(super) fn keys(keys: &EquationKeys) -> impl Iterator<Item = (&'static str, Value)> {
    let EquationKeys { kind, order, degree, spare, first, skipped } = keys;
    let always =
        [("kind", json!(kind.name())), ("order", json!(order)), ("degree", json!(degree)), ("spare", json!(spare))];
    let first = (*first != 0).then(|| ("first", json!(first)));
    always.into_iter().chain(first).chain((!skipped.is_empty()).then(|| ("skipped", json!(skipped))))
}

/// The keys that a file has, from the kind and from the integers under each name. Earlier releases ignored these names, so a file may use
/// them for something else. So they count only together, and only if they fit the shape of the matrix.
pub(super) fn read_keys(
    kind: Option<&str>,
    shape: [usize; 2],
    integers: impl Fn(&str) -> Option<Vec<i64>>,
) -> Option<EquationKeys> {
    let one = |key| integers(key).and_then(|list| <[i64; 1]>::try_from(list).ok()).map(|[number]| number);
    let size = |key| usize::try_from(one(key)?).ok();
    let keys = EquationKeys {
        kind: kind?.parse().ok()?,
        order: size("order")?,
        degree: size("degree")?,
        spare: size("spare")?,
        first: one("first").unwrap_or(0),
        skipped: integers("skipped").unwrap_or_default(),
    };
    fits(&keys, shape).then_some(keys)
}

/// Whether a matrix of this shape can be the row of an equation with these keys.
fn fits(keys: &EquationKeys, shape: [usize; 2]) -> bool {
    shape == [1, keys.order.saturating_add(1)]
}

/// A text without the equation that polmat has written after its matrix.
pub(super) fn without_equation(text: &str) -> &str {
    let has_kind = text.as_bytes()[..text.len().min(HEAD)].windows(6).any(|window| window == b" kind ");
    let line_start = has_kind.then(|| text[..text.find(HEADING)?].rfind('\n')).flatten();
    line_start.map_or(text, |end| &text[..=end])
}

/// How a system spells the unknowns of an equation. Each function is given the name of the sequence or the series, and the variable.
pub(super) struct Spelling {
    /// The term at an index.
    pub term: fn(&str, &str) -> String,
    /// The derivative of an order from 1 on.
    pub derivative: fn(&str, &str, usize) -> String,
}

impl Spelling {
    pub const PLAIN: Self = Self {
        term: |name, index| format!("{name}({index})"),
        derivative: |f, x, order| {
            if order > 3 { format!("{f}^({order})({x})") } else { format!("{f}{}({x})", "'".repeat(order)) }
        },
    };
}

impl<'a> Printer<'a> {
    /// The keys of the document, if it is an equation.
    pub fn equation(&self) -> Option<&'a EquationKeys> {
        let shape = [self.matrix().rows(), self.matrix().cols()];
        self.document.equation.as_ref().filter(|keys| fits(keys, shape))
    }

    /// The name of the sequence or of the series, which is neither the variable nor the generator of the field.
    pub fn unknown(&self, kind: EquationKind) -> &'static str {
        let names = if kind == EquationKind::Recurrence { ["a", "u", "v"] } else { ["f", "g", "h"] };
        let is_free = |name: &&str| *name != self.name && self.extension().is_none_or(|field| field.generator != *name);
        names.into_iter().find(is_free).expect("only two names are taken")
    }

    /// What the entry in a column multiplies. It is empty for the power 0.
    fn factor(&self, kind: EquationKind, spelling: &Spelling, column: usize) -> String {
        let (name, variable, [open, close]) = (self.unknown(kind), &self.variable, self.style.power);
        match (kind, column) {
            (EquationKind::Algebraic, 0) => String::new(),
            (EquationKind::Algebraic, 1) => name.into(),
            (EquationKind::Algebraic, _) => format!("{name}{open}{column}{close}"),
            (_, 0) => (spelling.term)(name, variable),
            (EquationKind::Recurrence, _) => (spelling.term)(name, &format!("{variable} + {column}")),
            (EquationKind::Differential, _) => (spelling.derivative)(name, variable, column),
        }
    }

    /// Writes the left side of the equation, from the highest order down.
    pub fn left_side(&mut self, kind: EquationKind, spelling: &Spelling) -> Result<()> {
        let columns: Vec<usize> = (0..self.matrix().cols()).rev().collect();
        let group = if self.style.grouped { GROUP } else { usize::MAX };
        let marks = if columns.len() > group { ["(", ") + (", ")"] } else { [""; 3] };
        joined(self, marks, columns.chunks(group), |out, columns| {
            let mut is_first = true;
            for &column in columns {
                let (is_negative, magnitude) = out.signed_entry(0, column)?;
                if magnitude == "0" {
                    continue;
                }
                let sign = [[" + ", " - "], ["", "-"]][usize::from(is_first)][usize::from(is_negative)];
                let (factor, is_sum) =
                    (out.factor(kind, spelling, column), magnitude.contains(" + ") || magnitude.contains(" - "));
                let coefficient = if is_sum { format!("({magnitude})") } else { magnitude };
                match (&coefficient[..], &factor[..]) {
                    (alone, "") | ("1", alone) => write!(out, "{sign}{alone}"),
                    _ => write!(out, "{sign}{coefficient}{}{factor}", { out.style.times }),
                }?;
                is_first = false;
            }
            if is_first { out.write_all(b"0") } else { Ok(()) }
        })
    }

    /// Writes the keys of an equation, as comments between these marks.
    pub fn equation_keys(&mut self, [open, close]: [&str; 2]) -> Result<()> {
        for (key, value) in self.equation().into_iter().flat_map(keys) {
            let words = value.to_string().replace(['"', '[', ']'], "").replace(',', " ");
            writeln!(self, "{open} {key} {words}{close}")?;
        }
        Ok(())
    }

    /// Writes a comment with the equation for people, if the document is one.
    pub fn conjecture_comment(&mut self) -> Result<()> {
        let Some(&EquationKeys { kind, order, degree, .. }) = self.equation() else { return Ok(()) };
        self.write_all(b"# conjecture: ")?;
        if (order + 1).saturating_mul(degree.saturating_add(1)) <= SHORT {
            self.left_side(kind, &Spelling::PLAIN)?;
        } else {
            let (name, x) = (self.unknown(kind), self.name);
            let factor = match kind {
                EquationKind::Recurrence => format!("{name}({x} + i)"),
                EquationKind::Differential => format!("{name}^(i)({x})"),
                EquationKind::Algebraic => format!("{name}^i"),
            };
            write!(self, "over the entries p_0 to p_{order} of the row, the sum of p_i({x})*{factor}")?;
        }
        self.write_all(b" = 0\n")
    }

    /// Ends a file with the equation, if the document is one. `around` gives what stands before and after its left side, from its kind and
    /// the name of its unknown.
    pub fn equation_statement(
        &mut self,
        [open, close]: [&str; 2],
        spelling: &Spelling,
        around: impl FnOnce(EquationKind, &str) -> [String; 2],
    ) -> Result<()> {
        let Some(&EquationKeys { kind, .. }) = self.equation() else { return Ok(()) };
        let [before, after] = around(kind, self.unknown(kind));
        write!(self, "{open} {HEADING}{close}\n{before}")?;
        self.left_side(kind, spelling)?;
        writeln!(self, "{after}")
    }
}
