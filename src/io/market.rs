//! Matrix Market files of whole numbers, which are constant matrices.

use super::named_field::NamedField;
use super::text::{Places, Reader, Scanner, Syntax};
use super::text::{Values, any_field};
use crate::{Field, PolyMatrix, Result};

const BANNER: &str = "%%matrixmarket";
/// Reals from this one on may have been rounded.
const EXACT: f64 = (1_u64 << 53) as f64;

/// Where the banner starts, if a line near the top has it. To the dialects it would be a comment.
pub(super) fn banner(mut s: Scanner) -> Option<Scanner> {
    s.syntax = Syntax::NOTES;
    loop {
        s.spaces();
        if s.rest().get(..BANNER.len()).is_some_and(|start| start.eq_ignore_ascii_case(BANNER)) {
            return Some(s);
        }
        s.comment()?;
    }
}

/// Takes the next word of the banner, which must be one of these.
fn word(s: &mut Scanner, known: &[&'static str]) -> Result<&'static str> {
    s.line_blanks();
    let word = s.line().split_whitespace().next().unwrap_or("");
    let found = known.iter().find(|name| name.eq_ignore_ascii_case(word));
    let found = found.map_or_else(|| s.expected(&known.join(" or ")), Ok)?;
    s.at += word.len();
    Ok(found)
}

/// An entry and its negative.
fn entry(reader: &mut Reader, values: Values) -> Result<[u64; 2]> {
    let exact = match values {
        Values::Residues(field) => return value(&mut reader.s, field).map(|c| [c, field.0.neg(c)]),
        Values::Labels(exact) => exact,
    };
    if !reader.options.exact_decimals {
        value(&mut reader.s.clone(), any_field())?;
    }
    reader.s.line_blanks();
    exact.constant(reader)
}

/// An integer of any size, or a real that is exactly one.
fn value(s: &mut Scanner, field: Field) -> Result<u64> {
    s.line_blanks();
    let word = s.rest().split(char::is_whitespace).next().unwrap_or("");
    if !word.contains(['.', 'e', 'E']) {
        return s.signed(field);
    }
    // The digits must say what the double says: it has lost those of 1.00000000000000000001.
    let digits = word.split(['e', 'E']).next().unwrap_or("").replace(['.', '-', '+'], "");
    let is_whole = |x: &f64| {
        x.fract() == 0.0 && x.abs() < EXACT && format!("{}", x.abs()).trim_matches('0') == digits.trim_matches('0')
    };
    let Some(x) = word.parse().ok().filter(is_whole) else {
        return s.fail_unless_exact("a real must be a whole number below 2^53");
    };
    s.at += word.len();
    Ok(if x < 0.0 { field.0.neg(field.reduce(-x as u64)) } else { field.reduce(x as u64) })
}

fn end_line(s: &mut Scanner) -> Result<()> {
    s.line_blanks();
    if !s.ends_line() {
        return s.expected("the end of the line");
    }
    s.blanks();
    Ok(())
}

/// Reads from the banner on.
pub(super) fn read(reader: &mut Reader) -> Result<PolyMatrix> {
    reader.s.at += BANNER.len();
    let s = &mut reader.s;
    word(s, &["matrix"])?;
    let listed = word(s, &["coordinate", "array"])? == "coordinate";
    const KINDS: [&str; 5] = ["integer", "unsigned-integer", "real", "double", "pattern"];
    let kind = word(s, &KINDS[..KINDS.len() - usize::from(!listed)])?;
    let (has_values, is_unsigned) = (kind != "pattern", kind == "unsigned-integer");
    // The negative of an unsigned integer depends on a width that the file does not give.
    let symmetry = word(s, &["general", "symmetric", "skew-symmetric"][..3 - usize::from(is_unsigned)])?;
    s.spaces();
    while let Some(comment) = reader.s.comment() {
        reader.keys.note(comment, reader.s);
        reader.s.spaces();
    }
    let (field, values, start) = (reader.field()?, reader.values()?, reader.s);
    if reader.field == Some(NamedField::Rationals) {
        reader.confirm_field(start)?;
    }
    let s = &mut reader.s;
    let (rows, cols) = (s.count()?, s.count()?);
    crate::runtime::limits::check_shape(rows, cols)?;
    if symmetry != "general" && rows != cols {
        return start.fail(format!("a {symmetry} matrix must be square"));
    }
    // An array goes down the columns, from the diagonal or from below it if it is symmetric.
    let top = |j: usize| if symmetry == "general" { 0 } else { j + usize::from(symmetry != "symmetric") };
    let mut cells = (0..cols).flat_map(|j| (top(j)..rows).map(move |i| [i + 1, j + 1]));
    let count = if listed { s.count()? } else { (0..cols).map(|j| rows - top(j)).sum() };
    end_line(s)?;
    // A pattern has 1 at each of its places.
    let (mut places, one) = (Places::new(*s, 1), Scanner { text: "1", at: 0, ..*s });
    for _ in 0..count {
        let (at, s) = (reader.s, &mut reader.s);
        let [i, j] = if listed { [s.count()?, s.count()?] } else { cells.next().expect("the cells have been counted") };
        if listed && !s.rest().starts_with(char::is_whitespace) && has_values {
            return s.expected("a blank");
        }
        if is_unsigned && s.clone().eat('-') {
            return s.fail("the banner says that the entries are unsigned");
        }
        let [c, negative] = match has_values {
            true => entry(reader, values)?,
            false => {
                entry(&mut Reader { field: reader.field, ..Reader::new(one, reader.dialect, reader.options) }, values)?
            }
        };
        if i == j && symmetry == "skew-symmetric" {
            return at.fail("a skew-symmetric matrix lists nothing on its diagonal");
        }
        let mirrored =
            (symmetry != "general" && i != j).then(|| ([j, i], if symmetry == "symmetric" { c } else { negative }));
        for (place, c) in [([i, j], c)].into_iter().chain(mirrored) {
            places.push(place, at)?;
            places.entries.store.push(c)?;
        }
        end_line(&mut reader.s)?;
    }
    if reader.s.peek().is_some() {
        return reader.s.fail(format!("the file goes on after the {count} entries that it declares"));
    }
    places.matrix(field, [rows, cols])
}
