//! What a dialect consists of, and the state of one attempt to read a text in it.

use super::algebra::Exact;
use super::expression::Spelling;
use super::extension::different_fields;
use super::keys::Keys;
use super::lists::Memo;
use super::names::Names;
use super::ring::FIELDS;
use super::{Given, Operators, Scanner, Syntax};
use crate::io::named_field::NamedField;
use crate::io::named_field::agree;
use crate::io::print::Printer;
use crate::io::{Format, NO_MODULUS};
use crate::storage::base_field::BaseField;
use crate::{Error, Field, PolyMatrix, Result};

/// A matrix, or `None` if none starts at that place. Nothing has been read then.
pub type Found = Result<Option<PolyMatrix>>;

/// The language of one system, as far as matrices of polynomials go. In prompts and labels, `#` stands for digits.
#[derive(Clone, Copy)]
pub struct Dialect {
    pub format: Format,
    pub syntax: Syntax,
    /// What stands before input in a transcript.
    pub prompts: &'static [&'static str],
    /// What stands before output.
    pub labels: &'static [&'static str],
    /// Whether the system prints what has just been defined.
    pub echoes: bool,
    pub assignments: &'static [&'static str],
    /// The signs that end a statement, beside a line end.
    pub ends: &'static str,
    /// The first words of statements that only load or reset something.
    pub setup: &'static [&'static str],
    /// What opens the list of variables after the name of a ring.
    pub generators: &'static [&'static str],
    /// The calls that make variables.
    pub symbols: &'static [&'static str],
    /// The calls, and the suffixes, that transpose.
    pub transpose_calls: &'static [&'static str],
    pub transpose_suffixes: &'static [&'static str],
    pub operators: Operators,
    /// The calls that give an identity matrix.
    pub identities: &'static [&'static str],
    /// The index of the first row, if `M[i, j]` can be assigned.
    pub first_index: Option<usize>,
    /// Reads a statement that only this dialect has, if one starts here.
    pub statement: fn(&mut Reader) -> Result<bool>,
    pub matrix: fn(&mut Reader) -> Found,
    /// Reads what may follow a whole formula.
    pub postfix: fn(&mut Reader, PolyMatrix) -> Result<PolyMatrix>,
    /// The words that cannot name the variable of what is written: keywords, and those that the text itself uses.
    pub reserved: &'static str,
    pub write: fn(&mut Printer) -> std::io::Result<()>,
}

/// Blanks within an entry, at which another dialect would have ended it.
#[derive(Clone, Copy, Default)]
pub struct Gaps {
    pub any: bool,
    /// Whether a line end stands between two factors.
    pub product_over_lines: bool,
}

/// What the coefficients of the matrices that are read stand for.
#[derive(Clone, Copy)]
pub enum Values<'a> {
    Residues(Field),
    /// Each entry is the label of a value that this reader keeps.
    Labels(&'a dyn Exact),
}

const NEEDS_PRIME: &str = "the modulus 0 means Q, but a prime is needed here";

/// A matrix of the file.
pub struct Defined {
    pub matrix: PolyMatrix,
    /// The offset at which it starts.
    pub at: usize,
    pub role: Role,
    /// The offset of a query that computes something from it.
    pub asked_at: Option<usize>,
}

/// Whether a matrix may be the one that the file means, or has gone into another.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Whole,
    Block,
    /// An operand of a formula.
    Operand,
}

/// What one attempt leaves to the next.
#[derive(Default)]
pub struct Shared<'a> {
    pub memos: Vec<Memo<'a>>,
    /// An offset, and the modulus that the text seems to name from there on.
    later_field: Option<(usize, Option<NamedField>)>,
}

pub struct Reader<'a> {
    pub s: Scanner<'a>,
    pub dialect: &'a Dialect,
    pub options: Given<'a>,
    /// Whether the user has named this dialect.
    pub forced: bool,
    /// The field, once an entry has needed it or the file has named it.
    pub field: Option<NamedField>,
    /// Whether a statement that has been understood names the field, and whether one still has to.
    pub named_field: bool,
    pub guessed_field: bool,
    pub names: Names<'a>,
    pub usual: Option<Spelling<'a>>,
    /// The parentheses that are open.
    pub depth: usize,
    pub gaps: Gaps,
    /// The offset of the statement that is being read.
    pub statement: usize,
    /// The last prompt.
    pub prompt: Option<&'static str>,
    /// Whether the matrix that is being read is assigned to a name.
    pub assigned: bool,
    pub matrices: Vec<Defined>,
    /// The number of operations on matrices so far.
    pub computations: usize,
    /// Whether some matrix is an array of NumPy.
    pub has_arrays: bool,
    pub keys: Keys<'a>,
    pub shared: Shared<'a>,
}

impl<'a> Reader<'a> {
    pub fn new(s: Scanner<'a>, dialect: &'a Dialect, options: Given<'a>) -> Self {
        let mut names = Names::new(options.variable);
        names.field_generator = options.generator;
        Self {
            s: Scanner { syntax: dialect.syntax, ..s },
            dialect,
            options,
            forced: false,
            field: None,
            named_field: false,
            guessed_field: false,
            names,
            usual: None,
            depth: 0,
            gaps: Gaps::default(),
            statement: s.at,
            prompt: None,
            assigned: false,
            matrices: Vec::new(),
            computations: 0,
            has_arrays: false,
            keys: Keys::default(),
            shared: Shared::default(),
        }
    }

    /// Reads something with more of syntax.
    pub fn within<T>(&mut self, more: Syntax, read: impl FnOnce(&mut Self) -> T) -> T {
        self.with_syntax(self.s.syntax | more, read)
    }

    pub fn with_syntax<T>(&mut self, syntax: Syntax, read: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.s.syntax, syntax);
        let result = read(self);
        self.s.syntax = outer;
        result
    }

    /// Reads all of a part of the text, and then goes on at `after`.
    pub fn inside<T>(
        &mut self,
        part: Scanner<'a>,
        after: Scanner<'a>,
        read: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        self.s = part;
        let value = read(self)?;
        self.s.blanks();
        if self.s.peek().is_some() {
            return self.s.expected("the end of the string");
        }
        self.s = after;
        Ok(value)
    }

    /// The base field of the matrices that are read.
    #[inline]
    pub fn field(&mut self) -> Result<BaseField> {
        Ok(match self.values()? {
            Values::Residues(field) => field.into(),
            Values::Labels(_) => BaseField::Labels,
        })
    }

    /// What the entries are read as.
    #[inline]
    pub fn values(&mut self) -> Result<Values<'a>> {
        match (self.field.map_or_else(|| self.settle_field(), Ok)?, self.options.exact) {
            (_, Some(exact)) => Ok(Values::Labels(exact)),
            (NamedField::Prime(field), None) => Ok(Values::Residues(field)),
            (_, None) => self.s.fail_unless_exact(NEEDS_PRIME),
        }
    }

    /// The field of a modulus that the text names at `at`, where it has named `named` before. Q is reduced to a field that is
    /// given. The prime field of a given extension is taken for now, as the text may go on to extend it.
    pub fn agreed(&self, named: Option<NamedField>, modulus: u64, at: Scanner) -> Result<NamedField> {
        match (modulus, self.options.exact, self.options.field, named.or(self.options.field)) {
            (0, None, ..) => at.fail_unless_exact(NEEDS_PRIME),
            (0, Some(_), Some(given), _) => Ok(given),
            (0, Some(_), None, None) => Ok(NamedField::Rationals),
            (_, _, _, Some(NamedField::General { base: Some(base), .. })) if base.modulus() == modulus => {
                Ok(NamedField::Prime(base))
            }
            (_, Some(exact), _, Some(known @ NamedField::General { .. })) => {
                at.fail(different_fields(&exact.describe(known), &format!("one of characteristic {modulus}")))
            }
            (.., known) => agree(known, modulus).or_else(|message| at.fail(message)),
        }
    }

    /// Finds the field for the first entry, if no statement before it has named one. Formats without a place for the
    /// modulus carry it in a comment, which does not count beside a statement.
    #[cold]
    fn settle_field(&mut self) -> Result<NamedField> {
        let later = if self.options.field.is_some() { None } else { self.later_field() };
        self.guessed_field = later.is_some();
        self.field = match (later, self.keys.modulus()) {
            (None, Some((Some(modulus), at))) => Some(self.agreed(None, modulus, at)?),
            (None, Some((None, at))) => {
                let end = self.s;
                Some(self.inside(at, end, Self::modulus).inspect_err(|_| self.s = end)?)
            }
            _ => later.or(self.options.field),
        };
        // A ring such as QQ may also follow the entries.
        let may_follow = || ["QQ", "ZZ", "mathbb"].iter().any(|name| self.s.rest().contains(name));
        if self.field.is_none() && self.options.exact.is_some() && (self.names.rings.exact || may_follow()) {
            (self.field, self.guessed_field) = (Some(NamedField::Rationals), true);
        }
        self.field.map_or_else(|| self.s.fail_unless_exact(NO_MODULUS), Ok)
    }

    /// Refuses a field that was only guessed, and Q for a text that speaks of a prime field.
    pub fn confirm_field(&self, at: Scanner) -> Result<()> {
        let (is_q, rings) = (self.field == Some(NamedField::Rationals), self.names.rings);
        if is_q && rings.finite {
            return at.fail("the field is finite, but no modulus is named; give its prime with --modulus");
        }
        if let (Some(given), Some(named), Some(exact)) = (self.options.field, self.field, self.options.exact)
            && given != named
        {
            return at.fail(different_fields(&exact.describe(given), &exact.describe(named)));
        }
        self.check_generator(at)?;
        if self.guessed_field && !self.named_field && !(is_q && rings.exact) { at.fail(NO_MODULUS) } else { Ok(()) }
    }

    /// A guess at the modulus that the matrix itself, or what follows it, names. Reading has to confirm it.
    fn later_field(&mut self) -> Option<NamedField> {
        let search = || {
            let mut reader = Reader::new(Scanner { at: self.statement, ..self.s }, self.dialect, self.options);
            reader.s.syntax = Syntax::PLAIN;
            loop {
                let s = &mut reader.s;
                s.at += s
                    .bytes()
                    .iter()
                    .position(|&byte| matches!(byte, b'A'..=b'Z' | b'm' | b'#' | b'/' | b'\\' | b'%'))?;
                match s.comment().is_none().then(|| s.name()) {
                    Some(Some("Mod" | "mod" | "modulus" | "Modulus" | "PolynomialMod")) => skip_to_modulus(s),
                    Some(Some(name)) if FIELDS.contains(&name) && s.eat('(') => {}
                    Some(None) if s.at_unclosed_comment() => return None,
                    Some(None) => {
                        s.bump();
                        if s.take_any(&["mathbb{F}_", "mathbb F_"]).is_none() {
                            continue;
                        }
                    }
                    _ => continue,
                }
                reader.s.eat('{');
                reader.s.blanks();
                if reader.at_integer() {
                    return reader.within(Syntax::TEX, Reader::modulus).ok();
                }
            }
        };
        let known = self.shared.later_field.filter(|&(from, _)| from == self.statement);
        self.shared.later_field.insert(known.unwrap_or_else(|| (self.statement, search()))).1
    }

    /// Adds the position to an error of size.
    pub fn located<T>(&self, result: Result<T>) -> Result<T> {
        result.map_err(|error| match error {
            Error::Limit(message) => {
                let (line, column) = self.s.position();
                Error::Limit(format!("line {line}, column {column}: {message}"))
            }
            error => error,
        })
    }
}

/// Goes from a word such as `mod` to where its number should be: after a sign, or in the last argument of a call.
fn skip_to_modulus(s: &mut Scanner) {
    let mut inside = *s;
    if inside.take('(') || inside.take('[') {
        let mut open = 1usize;
        while let Some(c) = inside.peek().filter(|_| open > 0) {
            inside.bump();
            match c {
                '(' | '[' | '{' => open += 1,
                ')' | ']' | '}' => open -= 1,
                ',' if open == 1 => s.at = inside.at,
                _ => {}
            }
        }
        // A call without a comma or an end is not searched again.
        s.at = if open == 0 && s.text[..s.at].ends_with(',') { s.at } else { inside.at };
    }
    s.blanks();
    s.take_any(&[":=", "=", ":", "->"]);
}
