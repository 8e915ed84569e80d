//! What each source file imports, read from its tokens.

use std::collections::BTreeMap;
use std::path::Path;

use proc_macro2::{Delimiter, TokenStream, TokenTree};

/// A module or an item, from the root of its crate.
pub type Route = Vec<String>;

/// The text of each module of a crate, but for the unit tests.
pub fn read_crate(folder: &Path) -> BTreeMap<Route, String> {
    let mut modules = BTreeMap::new();
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_str().unwrap().to_owned();
        match name.as_str() {
            "tests" | "testing" | "quadratic" | "bin" => {}
            _ if path.is_dir() => {
                let inner = read_crate(&path).into_iter();
                modules.extend(inner.map(|(route, text)| ([vec![name.clone()], route].concat(), text)));
            }
            _ => {
                let route = if ["lib", "main", "mod"].contains(&name.as_str()) { vec![] } else { vec![name] };
                modules.insert(route, std::fs::read_to_string(path).unwrap());
            }
        }
    }
    modules
}

/// The tokens, with parentheses for all brackets but braces, and without the items that only tests have.
fn flatten(stream: TokenStream, tokens: &mut Vec<String>) {
    let mut in_test = false;
    for tree in stream {
        match tree {
            TokenTree::Group(group) if in_test => in_test = group.delimiter() != Delimiter::Brace,
            _ if in_test => in_test = tree.to_string() != ";",
            TokenTree::Group(group) if group.delimiter() == Delimiter::Brace => {
                tokens.push("{".into());
                flatten(group.stream(), tokens);
                tokens.push("}".into());
            }
            TokenTree::Group(group) => {
                let text = group.stream().to_string().replace(' ', "");
                in_test = tokens.last().is_some_and(|last| last == "#") && (text == "cfg(test)" || text == "test");
                if tokens.last().is_none_or(|last| last != "pub") {
                    tokens.push("(".into());
                    flatten(group.stream(), tokens);
                    tokens.push(")".into());
                }
            }
            _ => tokens.push(tree.to_string()),
        }
    }
}

/// Reads `a::{b, c::d}` as its paths, each with the name that it gets, and returns the tokens after it.
fn read_tree<'a>(mut tokens: &'a [String], mut route: Route, found: &mut Vec<(Route, String)>) -> &'a [String] {
    loop {
        match tokens[0].as_str() {
            "{" => {
                while tokens[0] != "}" && tokens[1] != "}" {
                    tokens = read_tree(&tokens[1..], route.clone(), found);
                }
                return &tokens[if tokens[0] == "}" { 1 } else { 2 }..];
            }
            "crate" => route.clear(),
            "super" => drop(route.pop()),
            "self" => {}
            name => route.push(name.into()),
        }
        match &tokens[1..] {
            [first, second, rest @ ..] if first == ":" && second == ":" => tokens = rest,
            [word, name, rest @ ..] if word == "as" => {
                found.push((route, name.clone()));
                return rest;
            }
            rest => {
                found.push((route.clone(), route.pop().unwrap_or_default()));
                return rest;
            }
        }
    }
}

#[derive(Default)]
pub struct Module {
    /// The paths into its own crate that it names.
    pub paths: Vec<Route>,
    /// Those that it only passes on, by their names.
    pub exports: BTreeMap<String, Route>,
    /// The types that it defines.
    pub types: Vec<String>,
    /// Those that it gives methods of their own.
    pub impls: Vec<String>,
}

impl Module {
    pub fn new(route: &Route, text: &str) -> Self {
        let (mut tokens, mut module) = (vec![" ".to_owned(); 2], Self::default());
        flatten(text.parse().unwrap(), &mut tokens);
        tokens.extend([";", ";", ";"].map(String::from));
        let after = |words: &[&str]| -> Vec<String> {
            tokens.windows(2).filter(|pair| words.contains(&pair[0].as_str())).map(|pair| pair[1].clone()).collect()
        };
        let children = after(&["mod"]);
        module.types = after(&["struct", "trait", "enum"]);

        let mut at = 2;
        while at + 3 < tokens.len() {
            let word = &tokens[at];
            let starts_path = ["crate", "super", "self"].contains(&word.as_str()) || children.contains(word);
            if starts_path && tokens[at + 1..at + 3] == [":", ":"] && tokens[at - 2..at] != [":", ":"] {
                let (is_export, mut found) = (tokens[at - 2..at] == ["pub", "use"], Vec::new());
                at = tokens.len() - read_tree(&tokens[at..], route.clone(), &mut found).len();
                for (path, name) in found {
                    if is_export { drop(module.exports.insert(name, path)) } else { module.paths.push(path) }
                }
                continue;
            }
            if word == "impl" && [";", "{", "}", ")"].contains(&tokens[at - 1].as_str()) {
                module.impls.extend(own_impl(&tokens[at + 1..]));
            }
            at += 1;
        }
        module
    }
}

/// The type of an `impl` block, unless that is of a trait or in a macro.
fn own_impl(tokens: &[String]) -> Option<String> {
    let (mut depth, mut words) = (0, Vec::new());
    for token in tokens.iter().take_while(|token| *token != "{") {
        match token.as_str() {
            "<" => depth += 1,
            ">" => depth -= 1,
            _ if depth == 0 => words.push(token),
            _ => {}
        }
    }
    words.last().filter(|_| !words.iter().any(|word| *word == "for" || *word == "$")).map(ToString::to_string)
}

/// The module that defines what a path names.
pub fn home(modules: &BTreeMap<Route, Module>, path: &[String]) -> Route {
    let depth = (0..=path.len()).rfind(|&depth| modules.contains_key(&path[..depth])).unwrap();
    match path.get(depth).and_then(|name| modules[&path[..depth]].exports.get(name)) {
        Some(source) => home(modules, source),
        None => path[..depth].to_vec(),
    }
}
