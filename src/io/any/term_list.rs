//! The terms of one sequence, as people keep them: a list of numbers, lines `n a(n)` as in the b-files of the OEIS, or a matrix.

use super::AnyDocument;
use crate::io::codec::{binary_format, ensure_no_denominator};
use crate::io::{Format, NO_MODULUS, ParseError, ReadOptions, decode, invalid, sequence};
use crate::rational::{AnyMatrix, Polynomials};
use crate::{Error, PolyMatrix, Result};

const OPENING: [char; 3] = ['[', '{', '('];

/// Reads the content of a file, which is over Q unless it or the options name a field.
pub(super) fn read(bytes: &[u8], options: &ReadOptions) -> Result<AnyDocument> {
    let is_table = matches!(options.format, None | Some(Format::Text | Format::Csv | Format::Tsv));
    if !is_table || options.term_shape.is_some() || binary_format(bytes, options)?.is_some() {
        return of_document(read_matrix(bytes, options)?);
    }
    let decoded = decode::decode(bytes)?;
    // Maple, Mathematica and bc break long numbers with a backslash.
    let text = decoded.text().replace("\r\n", "\n").replace('\r', "\n").replace("\\\n", "").replace('−', "-");
    let lines = match number_lines(&text) {
        Ok(lines) => lines,
        // Accountants write negative numbers in parentheses, which a formula would take as positive.
        Err(error) if text.contains('(') && !text.contains(|c: char| c.is_alphabetic() || "^*[{".contains(c)) => {
            return Err(error.into());
        }
        Err(error) => {
            return match read_matrix(bytes, options).and_then(of_document) {
                Err(Error::Parse(_)) if !looks_like_matrix(&text) => Err(error.into()),
                document => document,
            };
        }
    };
    let (first, terms) = without_indices(&lines)?;
    let names_field = |line: &&str| line.starts_with("# modulus") || line.starts_with("# field");
    let declarations: String = text.split_inclusive('\n').filter(names_field).map(|line| format!("{line}\n")).collect();
    let as_text = options.clone().format(Format::Text);
    let row =
        read_matrix(format!("{declarations}[[{}]]", terms.join(", ")).as_bytes(), &as_text).map_err(
            |error| match error {
                // The place is not one in the file.
                Error::Parse(error) => ParseError::new(None, error.message).into(),
                error => error,
            },
        )?;
    Ok(AnyDocument { first, ..of_constants(&row.matrix)? })
}

/// The coefficients of a 1×1 matrix, or the entries of a constant row or column.
pub(crate) fn of_document(document: AnyDocument) -> Result<AnyDocument> {
    ensure_no_denominator(document.denominator.is_some())?;
    let is_constant = Polynomials::of("a sequence of terms", &document.matrix)?.degrees()?.len() <= 1;
    match document.matrix.shape() {
        [1, 1] => Ok(AnyDocument { terms: document.terms, ..document.matrix.into() }),
        [1, _] | [_, 1] if is_constant => of_constants(&document.matrix),
        [rows, cols] => invalid(format!(
            "the terms must be a list of numbers, lines 'n a(n)', or the coefficients of a 1×1 matrix, but this is a {rows}×{cols} matrix"
        )),
    }
}

fn of_constants(m: &AnyMatrix) -> Result<AnyDocument> {
    let gathered = |m: &PolyMatrix| sequence::of_stacked(&m.as_column()?, [1, 1]);
    let sequence = Polynomials::of("a sequence of terms", m)?.moved(gathered)?;
    Ok(AnyDocument { terms: Some(m.shape().iter().product()), ..sequence.into() })
}

fn read_matrix(bytes: &[u8], options: &ReadOptions) -> Result<AnyDocument> {
    let options = &options.clone().term_list(false);
    match AnyDocument::read(bytes, options) {
        Err(Error::Parse(error)) if error.message.contains(NO_MODULUS) => {
            AnyDocument::read(bytes, &options.clone().over_q())
        }
        read => read,
    }
}

fn looks_like_matrix(text: &str) -> bool {
    text.matches(['[', '{']).count() > 1 || text.contains("modulus")
}

/// The numbers of one line that has any.
struct Line<'a> {
    number: usize,
    words: Vec<&'a str>,
    /// Whether a comma or a semicolon follows the last one.
    goes_on: bool,
}

fn is_number(word: &str) -> bool {
    // Zeros in front come from commas between thousands.
    let is_integer = |digits: &str| {
        !digits.is_empty()
            && digits.bytes().all(|byte| byte.is_ascii_digit())
            && (digits == "0" || !digits.starts_with('0'))
    };
    let magnitude = word.strip_prefix(['-', '+']).unwrap_or(word);
    // The reader of matrices takes or refuses a decimal, as its options say.
    let is_decimal = || {
        magnitude.contains(['.', 'e', 'E'])
            && magnitude.starts_with(|c: char| c.is_ascii_digit())
            && word.parse::<f64>().is_ok()
    };
    magnitude
        .split_once('/')
        .map_or(is_integer(magnitude) || is_decimal(), |(above, below)| is_integer(above) && is_integer(below))
}

fn words_of(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| c.is_whitespace() || ",;[]{}()\"'".contains(c)).filter(|word| !word.is_empty())
}

/// Whether a word is what a program writes for a missing number, such as `NaN` or `#DIV/0!`. It is no comment or heading.
fn is_missing_value(word: &str) -> bool {
    let is_error = word.starts_with('#') && word.ends_with(['!', '?']) && !word.contains(char::is_lowercase);
    is_error || ["#N/A", "N/A", "NA", "NaN", "inf"].iter().any(|known| word.eq_ignore_ascii_case(known))
}

/// The part of a line before the first term that may have terms. A heading has none, and a name may stand before a bracket.
fn without_heading(line: &str) -> &str {
    let named = line.split_once('=').map(|(_, list)| list).filter(|list| list.trim_start().starts_with(OPENING));
    let is_numeric = |word: &str| word.trim_start_matches(['-', '+', '.']).starts_with(char::is_numeric);
    named.unwrap_or(if line.contains(['[', '{']) || words_of(line).any(is_numeric) { line } else { "" })
}

/// The lines of a list of numbers. It may have comments, a heading, a name, one pair of brackets, and dots at its end.
fn number_lines(text: &str) -> Result<Vec<Line<'_>>, ParseError> {
    let (mut lines, mut is_open, mut has_ended) = (Vec::<Line>::new(), false, false);
    for (whole, number) in text.lines().zip(1..).filter(|(line, _)| !line.starts_with("```")) {
        let refusal = |part: &str, cause: String| {
            let column = whole[..part.as_ptr().addr() - whole.as_ptr().addr()].chars().count() + 1;
            Err(ParseError::new(Some((number, column)), cause))
        };
        let unexpected = |word: &str| {
            let shown: String = word.chars().take(24).collect();
            refusal(word, format!("expected the next term, as an integer or a fraction, but found '{shown}'"))
        };
        if let Some(word) = words_of(whole).next().filter(|word| is_missing_value(word)) {
            return unexpected(word);
        }
        let mut line = whole.split('#').next().unwrap_or_default().trim();
        if lines.is_empty() && !is_open {
            line = without_heading(line).trim_start();
            is_open = line.starts_with(OPENING);
            line = line.strip_prefix(OPENING).unwrap_or(line);
        }
        if let Some((_, bracket)) = line.match_indices(OPENING).next() {
            return unexpected(bracket);
        }
        let mut words = Vec::new();
        for field in line.split_inclusive([',', ';']) {
            if field.trim() == "," && !words.is_empty() {
                return refusal(field, "a term is missing before this comma".into());
            }
            for word in words_of(field) {
                match word {
                    "..." | "…" | ":" => has_ended = true,
                    _ if has_ended || !is_number(word) => return unexpected(word),
                    _ => words.push(word),
                }
            }
        }
        if !words.is_empty() {
            lines.push(Line { number, words, goes_on: is_open || line.ends_with([',', ';']) });
        }
    }
    if lines.is_empty() { Err(ParseError::new(None, "there are no terms")) } else { Ok(lines) }
}

/// The first index if the lines start with indices, and the terms.
fn without_indices<'a>(lines: &[Line<'a>]) -> Result<(Option<i64>, Vec<&'a str>)> {
    let index = |line: &Line| line.words[0].parse::<i64>().ok();
    let follows = |pair: &[Line]| {
        index(&pair[0]).and_then(|n| n.checked_add(1)).is_some_and(|next| index(&pair[1]) == Some(next))
    };
    let counting =
        lines.windows(2).filter(|pair| pair.iter().all(|line| line.words.len() > 1) && follows(pair)).count();
    let has_pairs = lines.len() > 1 && !lines[0].goes_on && lines.iter().all(|line| line.words.len() == 2);
    // Most lines of a table with indices still count up if a few are damaged.
    if !has_pairs && (counting < 2 || 2 * counting < lines.len()) {
        return Ok((None, lines.iter().flat_map(|line| line.words.iter().copied()).collect()));
    }
    let refusal = |line: &Line, cause: &str| Err(ParseError::new(Some((line.number, 1)), cause).into());
    if let Some(line) = lines.iter().find(|line| line.words.len() != 2) {
        return refusal(line, "the lines start with indices, so each must have an index and one term");
    }
    if let Some(pair) = lines.windows(2).find(|pair| !follows(pair)) {
        return refusal(
            &pair[1],
            "each line has two numbers, so the first is an index, but it is not 1 more than the one before",
        );
    }
    Ok((index(&lines[0]), lines.iter().map(|line| line.words[1]).collect()))
}
