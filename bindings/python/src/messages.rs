//! The library's advice names the flags of the command. Python's user needs the arguments instead.

/// Each flag, how Python spells it alone, and what stands around a value that follows it. Longer flags come first.
const ARGUMENTS: [(&str, &str, [&str; 2]); 7] = [
    ("--exact-decimals", "exact_decimals=True to load or loads", ["", ""]),
    ("--field-polynomial", "the polynomial of polmat.Field", ["", ""]),
    ("--term-shape", "term_shape=...", ["", ""]),
    ("--variable", "variable=...", ["variable=\"", "\""]),
    ("--modulus", "modulus=...", ["modulus=", ""]),
    ("--field", "field=...", ["field=\"", "\""]),
    ("--from", "format=...", ["loads(text, format=\"", "\")"]),
];

/// A message in which each flag has become an argument.
pub fn for_python(message: &str) -> String {
    let (mut text, mut rest) = (String::new(), message);
    while let Some(start) = rest.find(" --") {
        text += &rest[..=start];
        rest = &rest[start + 1..];
        let Some(&(flag, alone, [open, close])) = ARGUMENTS.iter().find(|(flag, ..)| rest.starts_with(flag)) else {
            continue;
        };
        rest = &rest[flag.len()..];
        let after = rest.strip_prefix(' ').unwrap_or_default();
        let word = after.split([' ', ',', ';']).next().unwrap_or_default();
        let takes_names = matches!(flag, "--variable" | "--from");
        if word.starts_with(|c: char| takes_names || c.is_ascii_digit()) {
            text += &format!("{open}{word}{close}");
            rest = &after[word.len()..];
        } else {
            text += alone;
        }
    }
    text + rest
}
