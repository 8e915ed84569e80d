//! What the names in a file stand for, and which of them is the variable.

use std::collections::HashMap;

use super::long_integer::Integer;
use super::scanner::{GREEK, shortened};
use super::{Ring, Scanner};
use crate::{PolyMatrix, Result};

/// Names that stand for a number in some system. They are the variable only if the file or the user says so.
const CONSTANTS: [&str; 17] =
    ["I", "i", "j", "im", "ii", "E", "e", "ℯ", "pi", "Pi", "π", "oo", "zoo", "eps", "Catalan", "Euler", "\\[Pi]"];
/// What blank or failed cells of a table hold, in lower case.
const MISSING: [&str; 9] = ["nan", "na", "null", "none", "inf", "infinity", "true", "false", "missing"];

#[derive(Clone, PartialEq)]
pub enum Meaning {
    Integer(i128),
    /// The integer that a name such as `p` has made the modulus.
    Modulus(i128),
    /// An integer that does not fit 128 bits.
    Long(Integer),
    /// The generator of an extension field.
    Generator,
    /// A 1×1 matrix.
    Polynomial(PolyMatrix),
    Ring(Ring),
    /// An index into the matrices of the file.
    Matrix(usize),
    /// Something that no entry can use, as a message describes it.
    Other(&'static str),
}

/// Why an undeclared name may not be a variable.
#[derive(Clone, Copy, PartialEq)]
enum Doubt {
    /// It is like `x2`. An exponent settles that.
    ShortPower,
    /// It is like `xy`. Nothing settles that.
    Product,
    /// It is a word. Any arithmetic settles that.
    Word,
}

/// The rings without a modulus that the file has named.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Rings {
    /// One such as ZZ or QQ.
    pub exact: bool,
    /// One such as GF(p), where p is left to the user.
    pub finite: bool,
}

#[derive(Clone, Default, PartialEq)]
pub struct Names<'a> {
    pub rings: Rings,
    /// The variable that the user has named.
    given: Option<&'a str>,
    /// The variables that the file declares. Entries may use one of them.
    declared: Vec<&'a str>,
    /// A name that a comment says is the variable. That removes doubts, and excludes no other.
    pub vouched: Option<&'a str>,
    /// The name of the generator of an extension field, if the user or a comment has given it and not a statement.
    pub field_generator: Option<&'a str>,
    pub has_used_generator: bool,
    /// The variable that entries have used.
    used: Option<&'a str>,
    /// With the offset of its first use.
    doubt: Option<(Doubt, usize)>,
    bound: HashMap<&'a str, Meaning>,
}

pub fn is_missing_value(name: &str) -> bool {
    MISSING.iter().any(|word| name.eq_ignore_ascii_case(word))
}

/// The letter and the digits of a name such as `x12`.
pub fn short_power(name: &str) -> Option<(&str, &str)> {
    let (letter, digits) = name.split_at(name.chars().next()?.len_utf8());
    (!digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())).then_some((letter, digits))
}

fn doubt_of(name: &str) -> Option<Doubt> {
    let is_usual = |byte: u8| b"stuvwxyz".contains(&byte);
    match (short_power(name), name.as_bytes()) {
        (Some((_, "0" | "1")), _) => None,
        (Some(_), _) => Some(Doubt::ShortPower),
        (_, &[a, b]) if a != b && is_usual(a) && is_usual(b) => Some(Doubt::Product),
        _ if name.contains(['_', '$', '\\']) || name.chars().nth(1).is_none() || GREEK.contains(&name) => None,
        _ => Some(Doubt::Word),
    }
}

impl<'a> Names<'a> {
    pub fn new(given: Option<&'a str>) -> Self {
        Self { given, ..Self::default() }
    }

    /// Whether it is cheap to copy and to compare.
    pub fn is_small(&self) -> bool {
        self.bound.len() + self.declared.len() <= 32
    }

    pub fn meaning(&self, name: &str) -> Option<&Meaning> {
        self.bound.get(name).filter(|meaning| self.given != Some(name) || !matches!(meaning, Meaning::Modulus(_)))
    }

    /// Gives a name a meaning from here on.
    pub fn bind(&mut self, name: &'a str, meaning: Meaning, at: Scanner) -> Result<()> {
        if self.used == Some(name) {
            return at.fail(format!("'{}' has been used as the variable, and now gets a value", shortened(name)));
        }
        self.bound.insert(name, meaning);
        Ok(())
    }

    pub fn forget(&mut self, name: &str) {
        self.bound.remove(name);
    }

    pub fn declare(&mut self, name: &'a str) {
        self.bound.remove(name);
        if self.declared.last() != Some(&name) {
            self.declared.push(name);
        }
    }

    /// Lets entries use another variable than a defining polynomial has used.
    pub fn release_variable(&mut self) {
        (self.used, self.doubt) = (None, None);
    }

    /// Whether a name stands for the generator of an extension field. A system without such fields declares it as a second
    /// variable.
    pub fn is_field_generator(&self, name: &str) -> bool {
        match self.meaning(name) {
            Some(meaning) => *meaning == Meaning::Generator,
            None => self.field_generator == Some(name) && self.given != Some(name) && self.declared != [name],
        }
    }

    /// A name of that generator, for a message.
    pub fn name_of_field_generator(&self) -> Option<&'a str> {
        let bound = self.bound.iter().filter(|(_, meaning)| **meaning == Meaning::Generator).map(|(name, _)| *name);
        bound.min().or(self.field_generator)
    }

    /// The only variable that is declared, or else Magma's name for a nameless one.
    pub fn generator(&self) -> Option<&'a str> {
        match self.declared[..] {
            [] => Some(self.given.unwrap_or("$.1")),
            [name] => Some(name),
            _ => None,
        }
    }

    /// The variable, once entries have used it.
    pub fn used(&self) -> Option<&'a str> {
        self.used
    }

    /// The variable, once entries have used it and no doubt is left.
    #[inline]
    pub fn settled(&self) -> Option<&'a str> {
        self.used.filter(|_| self.doubt.is_none())
    }

    /// Whether the file or the user has said that this is a variable.
    pub fn is_declared(&self, name: &str) -> bool {
        self.given == Some(name) || self.vouched == Some(name) || self.declared.contains(&name)
    }

    /// The name that the user or a comment has given, if TeX spells it like this, with `\_` for each underscore.
    pub fn unescaped(&self, name: &'a str) -> &'a str {
        let spells = |plain: &&str| name.contains("\\_") && name.split("\\_").eq(plain.split('_'));
        self.given.into_iter().chain(self.vouched).chain(self.field_generator).find(spells).unwrap_or(name)
    }

    /// Takes a name in an entry as the variable. It starts at `start`, and ends at `end`.
    pub fn use_variable(&mut self, name: &'a str, start: Scanner, mut end: Scanner) -> Result<()> {
        if self.used != Some(name) {
            self.check_new_variable(name, start)?;
            self.used = Some(name);
            self.doubt = doubt_of(name).filter(|_| !self.is_declared(name)).map(|doubt| (doubt, start.at));
        }
        let Some((doubt, _)) = self.doubt else { return Ok(()) };
        end.line_blanks();
        let raised = end.take('^') || end.take_str("**") || end.peek().and_then(super::scanner::superscript).is_some();
        let before = &start.text[..start.at];
        let computed = matches!(end.peek(), Some('+' | '-' | '*' | '/'))
            || before.ends_with(|c: char| c.is_ascii_digit())
            || before.trim_end_matches(' ').ends_with(['+', '-', '*']);
        if (doubt == Doubt::ShortPower && raised) || (doubt == Doubt::Word && (raised || computed)) {
            self.doubt = None;
        }
        Ok(())
    }

    fn check_new_variable(&self, name: &str, at: Scanner) -> Result<()> {
        let (short, declared) = (shortened(name), self.is_declared(name));
        let expected = self.given.or(self.declared.first().copied());
        at.fail(match (self.used, expected) {
            _ if !declared && is_missing_value(name) => format!("'{short}' is not a polynomial"),
            _ if !declared && CONSTANTS.contains(&name) => {
                format!("'{short}' is a known constant; if it is the variable, say so with --variable {short}")
            }
            (Some(used), _) => {
                format!(
                    "there are two variables, '{}' and '{short}'; entries must be polynomials in one",
                    shortened(used)
                )
            }
            (_, Some(variable)) if self.given.is_some_and(|given| given != name) => {
                format!("'{short}' is not the variable, which is given as '{variable}'")
            }
            (_, Some(_)) if !self.declared.is_empty() && !self.declared.contains(&name) => {
                format!("'{short}' is not declared: the variable is '{}'", shortened(self.declared[0]))
            }
            _ => return Ok(()),
        })
    }

    /// Refuses a variable that nothing in the whole text has shown to be one.
    pub fn check_doubts(&self, text: Scanner) -> Result<()> {
        let (Some(name), Some((doubt, at))) = (self.used.map(shortened), self.doubt) else { return Ok(()) };
        let other = match (doubt, short_power(name)) {
            (Doubt::ShortPower, Some((letter, digits))) => format!("{letter}^{digits}"),
            (Doubt::Product, _) => "a product of two".into(),
            _ => "a heading or a constant".into(),
        };
        Scanner { at, ..text }.fail(format!(
            "it is ambiguous whether '{name}' is the variable or {other}; --variable {name} says the first"
        ))
    }
}
