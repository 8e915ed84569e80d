//! Checks that the folders are the layers, that no imports make a circle, and that the algorithms serve any field.

mod imports;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use imports::{Module, Route, home, read_crate};

type Sources = BTreeMap<Route, String>;

/// The layers of each crate, from the top. The folders of one layer may not use each other.
const LIBRARY: &[&[&str]] = &[
    &["front"],
    &["cluster"],
    &["io"],
    &["rational"],
    &["finite"],
    &["api"],
    &["algorithms"],
    &["domain"],
    &["storage"],
    &["runtime"],
];
const KERNELS: &[&[&str]] = &[
    &["evaluation"],
    &["dispatch"],
    &["gemm", "ntt", "elimination", "convert", "convolution", "integers", "binary"],
    &["ring"],
    &["simd"],
    &["storage"],
    &["sys", "modulus"],
];

/// What shows how coefficients are stored, or which field they are in.
const STORAGE_WORDS: [&str; 12] = [
    "polmat_kernels",
    "domain::word",
    "Coefficients",
    "BaseField::Prime",
    ".width()",
    ".word()",
    "from_word",
    ".modulus()",
    ".at(",
    ".row_list",
    "::from_fn",
    "::build",
];

/// The folders whose files may need each other: a grammar is recursive, and dialects lend each other their parts.
const RECURSIVE: [&str; 2] = ["io::text", "io::dialects"];

/// Where a type may get methods outside its own file, besides the folder `io`. Elsewhere they would hide imports.
const SPREAD: &[(&str, &str)] = &[
    ("PolyMatrix", "storage"),
    ("PolyMatrix", "domain"),
    ("BaseField", "domain"),
    ("Engine", "domain"),
    ("WordEngine", "domain"),
    ("PolyMatrix", "api"),
    ("Context", "api"),
    ("Context", "finite"),
    ("Context", "rational"),
    ("QMatrix", "rational"),
    ("AnyMatrix", "rational"),
];

fn sources(folder: &str) -> Sources {
    read_crate(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder))
}

fn modules(sources: &Sources) -> BTreeMap<Route, Module> {
    sources.iter().map(|(route, text)| (route.clone(), Module::new(route, text))).collect()
}

/// Each module, and another that it uses.
fn uses(sources: &Sources) -> BTreeSet<(Route, Route)> {
    let modules = &modules(sources);
    let of = |(route, module): (&Route, &Module)| -> Vec<_> {
        module.paths.iter().map(|path| (route.clone(), home(modules, path))).collect()
    };
    modules.iter().flat_map(of).filter(|(user, used)| user != used).collect()
}

/// The imports of another folder that is not in a lower layer.
fn upward_imports(sources: &Sources, layers: &[&[&str]]) -> Vec<String> {
    let layer = |route: &Route| {
        let found = layers.iter().position(|folders| folders.contains(&route[0].as_str()));
        found.unwrap_or_else(|| panic!("{} is in no layer", route[0]))
    };
    let is_upward = |(user, used): &(Route, Route)| {
        !user.is_empty() && !used.is_empty() && user[0] != used[0] && layer(used) <= layer(user)
    };
    uses(sources)
        .into_iter()
        .filter(is_upward)
        .map(|(user, used)| format!("{} uses {}", user.join("::"), used.join("::")))
        .collect()
}

/// The places where an algorithm looks into its coefficients.
fn uses_of_storage(sources: &Sources) -> Vec<String> {
    let algorithms = sources.iter().filter(|(route, _)| route.first().is_some_and(|folder| folder == "algorithms"));
    let mut found = Vec::new();
    for (route, text) in algorithms {
        let code = || text.lines().filter(|line| !line.trim_start().starts_with("//"));
        let words = STORAGE_WORDS.iter().filter(|&word| code().any(|line| line.contains(word)));
        found.extend(words.map(|word| format!("{} has {word}", route.join("::"))));
    }
    found
}

/// The imports between the files and folders of any one folder that are part of a circle.
fn circles(sources: &Sources) -> Vec<String> {
    let mut edges = BTreeSet::new();
    for (user, used) in uses(sources) {
        let shared = user.iter().zip(&used).take_while(|(a, b)| a == b).count();
        let folder = user[..shared].join("::");
        let member = |route: &Route| format!("{folder}::{}", route.get(shared).map_or("mod", String::as_str));
        if !RECURSIVE.contains(&folder.as_str()) {
            edges.insert((member(&user), member(&used)));
        }
    }
    // An import is in no circle if nothing leads to it, or nothing leads on.
    loop {
        let (users, used): (BTreeSet<_>, BTreeSet<_>) = edges.iter().cloned().unzip();
        let count = edges.len();
        edges.retain(|(from, to)| used.contains(from) && users.contains(to));
        if edges.len() == count {
            return edges.iter().map(|(from, to)| format!("{from} uses {to}")).collect();
        }
    }
}

fn stray_methods(sources: &Sources) -> Vec<String> {
    let mut strays = Vec::new();
    for (route, module) in modules(sources) {
        let folder = route.first().map_or("", String::as_str);
        for name in module.impls.iter().filter(|name| !module.types.contains(name)) {
            if !SPREAD.contains(&(name, folder)) && (folder != "io" || name == "Engine") {
                strays.push(format!("impl {name} in {}", route.join("::")));
            }
        }
    }
    strays
}

const NONE: [&str; 0] = [];

#[test]
fn each_layer_uses_only_those_below_it() {
    for (folder, layers) in [("src", LIBRARY), ("kernels/src", KERNELS)] {
        let sources = sources(folder);
        assert_eq!(upward_imports(&sources, layers), NONE);
        for (route, text) in sources.iter().filter(|(route, _)| route.len() == 1 && route[0] != "modulus") {
            assert!(text.contains(" may use "), "{route:?} does not say what it may use");
        }
    }
}

#[test]
fn the_algorithms_do_not_know_how_coefficients_are_stored() {
    assert_eq!(uses_of_storage(&sources("src")), NONE);
}

#[test]
fn no_files_or_folders_make_a_circle_or_share_their_methods() {
    for folder in ["src", "src/bin/polmat", "kernels/src", "bindings/c/src", "bindings/python/src"] {
        let sources = sources(folder);
        assert!(uses(&sources).len() >= 3, "{folder}");
        assert_eq!([circles(&sources), stray_methods(&sources)].concat(), NONE, "{folder}");
    }
}

#[test]
fn each_module_begins_with_what_it_is_for() {
    for (route, text) in ["src", "src/bin/polmat", "kernels/src"].into_iter().flat_map(sources) {
        assert!(text.starts_with("//! "), "{route:?}");
    }
}

#[test]
fn the_checks_notice_each_fault() {
    let with = |route: &[&str], code: &str| {
        let mut library = sources("src");
        library.get_mut(&route.iter().map(ToString::to_string).collect::<Route>()).unwrap().push_str(code);
        library
    };
    for (code, used) in [
        ("use crate::domain::multiply;", "domain::multiply"),
        ("use crate::{Error, algorithms::{nullspace::{self}}};", "algorithms::nullspace"),
        ("use crate::{Error, Context as Other};", "api::context"),
        ("fn f() { println!(\"{}\", crate::algorithms::lifting::expand()) }", "algorithms::lifting::expansion"),
    ] {
        let found = upward_imports(&with(&["runtime", "engine"], code), LIBRARY);
        assert_eq!(found, [format!("runtime::engine uses {used}")]);
    }
    let in_a_test = with(&["runtime", "engine"], "#[cfg(test)] mod tests { use crate::Context; }");
    assert_eq!(upward_imports(&in_a_test, LIBRARY), NONE);
    let circle = circles(&with(&["algorithms", "lifting", "newton"], "use super::expand;"));
    assert!(circle.contains(&"algorithms::lifting::newton uses algorithms::lifting::expansion".into()), "{circle:?}");
    assert_eq!(stray_methods(&with(&["algorithms"], "impl Engine<'_> {}")), ["impl Engine in algorithms"]);
    assert_eq!(uses_of_storage(&with(&["algorithms"], "m.at(0, 0)")), ["algorithms has .at("]);
}
