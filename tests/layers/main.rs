//! Holds the imports of the source against the table of layers in `docs/development.md`, and looks for circles.

mod imports;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use imports::{Module, Route, home, read_crate};

type Sources = BTreeMap<Route, String>;

/// The folders whose files may need each other: a grammar is recursive, and dialects lend each other their parts.
const RECURSIVE: [&str; 2] = ["io::text", "io::dialects"];

/// Where a type may get methods outside its own file, besides the folder `io`. Elsewhere they would hide imports.
const SPREAD: &[(&str, &str)] = &[
    ("PolyMatrix", "poly_matrix"),
    ("PolyMatrix", "api"),
    ("Context", "api"),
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

/// The row of each module of the library in the table, from the top.
fn layers() -> BTreeMap<String, usize> {
    let section = include_str!("../../docs/development.md").split("\n## ").find(|text| text.starts_with("Layers"));
    let cells = section.unwrap().lines().filter_map(|line| line.split('|').nth(1)).skip(1).enumerate();
    cells.flat_map(|(row, cell)| cell.split('`').skip(1).step_by(2).map(move |name| (name.into(), row))).collect()
}

fn upward_imports(sources: &Sources) -> Vec<String> {
    let layers = layers();
    let row = |route: &Route| *layers.get(&route[0]).unwrap_or_else(|| panic!("{} is in no layer", route[0]));
    let upward = uses(sources).into_iter().filter(|(user, used)| !user.is_empty() && row(used) < row(user));
    upward.map(|(user, used)| format!("{} uses {}", user.join("::"), used.join("::"))).collect()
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
    let library = sources("src");
    assert_eq!(upward_imports(&library), NONE);
    assert!(layers().keys().eq(library.keys().filter(|route| route.len() == 1).flatten()), "{:?}", layers());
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
        ("use crate::multiply;", "multiply"),
        ("use super::{field::Field, nullspace::{self}};", "nullspace"),
        ("use crate::{Error, Context as Other};", "api::context"),
        ("fn f() { println!(\"{}\", crate::lifting::expand()) }", "lifting::expansion"),
    ] {
        assert_eq!(upward_imports(&with(&["engine"], code)), [format!("engine uses {used}")]);
    }
    assert_eq!(upward_imports(&with(&["engine"], "#[cfg(test)] mod tests { use crate::Context; }")), NONE);
    let circle = circles(&with(&["multiply", "direct"], "use super::product;"));
    assert!(circle.contains(&"multiply::direct uses multiply::uneven".into()), "{circle:?}");
    assert_eq!(stray_methods(&with(&["lifting"], "impl Engine<'_> {}")), ["impl Engine in lifting"]);
}
