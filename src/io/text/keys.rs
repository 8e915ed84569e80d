//! What a file says about its matrix: in comments between the statements, and in statements of its own.

use super::{Reader, Scanner, Syntax};
use crate::io::{Document, equation};
use crate::{PolyMatrix, Result};

/// The comments that can be keys.
const NAMES: [&str; 20] = [
    "modulus",
    "field",
    "variable",
    "shape",
    "rank",
    "degrees",
    "profile",
    "minimal",
    "method",
    "denominator",
    "pivots",
    "left_indices",
    "right_indices",
    "infinite",
    "kind",
    "order",
    "degree",
    "spare",
    "first",
    "skipped",
];

#[derive(Default)]
pub struct Keys<'a> {
    /// For each name, what follows it in the last comment that starts with it.
    comments: [Option<Scanner<'a>>; NAMES.len()],
    /// From a statement, with its place.
    pub shape: Option<([usize; 2], Scanner<'a>)>,
    pub denominator: Option<PolyMatrix>,
}

impl<'a> Keys<'a> {
    /// Notes a comment, which is a part of the text of `s`.
    pub fn note(&mut self, comment: &'a str, s: Scanner<'a>) {
        let at = comment.as_ptr().addr() - s.text.as_ptr().addr();
        let mut s = Scanner { text: &s.text[..at + comment.len()], at, syntax: Syntax::PLAIN, ..s };
        s.spaces();
        if let Some(index) = s.name().and_then(|word| NAMES.iter().position(|name| word.eq_ignore_ascii_case(name))) {
            s.spaces();
            s.take_any(&[":=", "=", ":"]);
            s.spaces();
            self.comments[index] = Some(s);
        }
    }

    fn comment(&self, key: &str) -> Option<Scanner<'a>> {
        self.comments[NAMES.iter().position(|&name| name == key)?]
    }

    fn word(&self, key: &str) -> Option<&'a str> {
        self.comment(key).map(|s| s.rest().trim())
    }

    fn numbers<T: std::str::FromStr>(&self, key: &str) -> Option<Vec<T>> {
        self.word(key)?.split_whitespace().map(|word| word.parse().ok()).collect()
    }

    /// Refuses a comment that gives a key only numbers, but not natural ones. With other words, it is just a comment.
    fn check_numbers(&self, key: &str) -> Result<()> {
        let Some(comment) = self.comment(key).filter(|_| self.numbers::<usize>(key).is_none()) else { return Ok(()) };
        let is_number = |word: &str| {
            let word = word.trim_matches(['"', '\'']);
            word.ends_with(|c: char| c.is_ascii_digit()) && word.parse::<f64>().is_ok()
        };
        if comment.rest().split_whitespace().all(is_number) {
            return comment.fail(format!("the key {key} takes only integers from 0 on"));
        }
        Ok(())
    }

    /// The modulus in a comment, unless it is longer than a word, and its place.
    pub fn modulus(&self) -> Option<(Option<u64>, Scanner<'a>)> {
        let (word, at) = (self.word("modulus")?, self.comment("modulus")?);
        let is_long = word.len() >= 20 && word.bytes().all(|byte| byte.is_ascii_digit());
        Some((word.parse().ok(), at)).filter(|(modulus, _)| is_long || modulus.is_some())
    }

    /// Takes a comment that names an extension field exactly as polmat does, from its size on.
    pub fn take_field(&mut self) -> Option<Scanner<'a>> {
        let comment = self.comments[NAMES.iter().position(|&name| name == "field")?].take()?;
        comment.clone().take_any(&["#^# defined by "]).map(|_| comment)
    }

    pub fn variable(&self) -> Option<&'a str> {
        self.word("variable").filter(|word| !word.contains(' '))
    }

    /// The shape in a comment. Only a matrix without entries needs one.
    pub fn empty_shape(&self) -> Option<[usize; 2]> {
        self.numbers::<usize>("shape")?.try_into().ok().filter(|shape: &[usize; 2]| shape.contains(&0))
    }
}

impl Reader<'_> {
    /// The matrix with the keys that are written exactly as polmat writes them. Other comments are just comments.
    pub fn document(&mut self, matrix: PolyMatrix) -> Result<Document> {
        let (keys, mut document) = (&self.keys, Document::from(matrix));
        document.method = keys.word("method").and_then(|word| word.parse().ok());
        keys.check_numbers("rank")?;
        document.method.map_or(Ok(()), |_| keys.check_numbers("degrees"))?;
        document.minimal = keys.word("minimal").and_then(|word| word.parse().ok());
        document.degrees = keys.numbers("degrees").filter(|_| document.method.is_some());
        document.rank = keys.word("rank").and_then(|word| word.parse().ok());
        document.profile = keys.numbers("profile").filter(|profile: &Vec<usize>| Some(profile.len()) == document.rank);
        document.read_form_keys(|key| keys.numbers(key));
        let shape = [document.matrix.rows(), document.matrix.cols()];
        document.equation = equation::read_keys(keys.word("kind"), shape, |key| keys.numbers(key));
        let denominator = match (self.keys.denominator.take(), self.keys.comment("denominator")) {
            (None, Some(comment)) => {
                if let Some(name) = self.names.generator().filter(|&name| name == "$.1") {
                    self.names.declare(self.names.settled().filter(|&used| used != name).unwrap_or("x"));
                }
                let end = self.s;
                let read = self.inside(comment, end, Self::polynomial);
                self.s = end;
                if matches!(read, Err(crate::Error::Parse(_))) { None } else { Some(read?) }
            }
            (statement, _) => statement,
        };
        document.denominator = denominator.map(|poly| poly.at(0, 0).to_words().into_owned());
        document.variable.0 = self.names.settled().filter(|name| super::is_name(name)).map(Into::into);
        Ok(document)
    }
}
