//! `polmat info`.

use std::path::Path;

use polmat::io::Format;
use polmat::{Isa, front};
use serde_json::{Value, json};

use crate::failure::Result;
use crate::flags::Flags;
use crate::{input, machine, output};

pub fn run(matrix: Option<&Path>, flags: &Flags) -> Result<()> {
    let context = flags.context()?;
    let facts = match matrix {
        Some(path) => {
            let matrix = input::load(&[path], false, flags)?.remove(0).matrix;
            let m = front::any::degrees("info", &matrix)?;
            vec![
                ("modulus", json!(matrix.modulus())),
                ("rows", json!(m.rows())),
                ("cols", json!(m.cols())),
                ("degree", json!(m.degree())),
                ("coefficients", json!(front::any::size(&matrix)[0])),
                ("row_degrees", json!(m.row_degrees())),
                ("column_degrees", json!(m.column_degrees())),
            ]
        }
        None => {
            let best = polmat_kernels::Backend::available().pop();
            let extensions = best
                .into_iter()
                .flat_map(|best| [best.has_ifma().then_some("ifma"), best.has_vnni().then_some("vnni")]);
            let memory = Some(flags.max_memory.unwrap_or_else(machine::memory)).filter(|&bytes| bytes < usize::MAX);
            vec![
                ("version", json!(env!("CARGO_PKG_VERSION"))),
                ("isa", json!(context.isa().name())),
                ("available", Isa::available().into_iter().map(Isa::name).collect()),
                ("extensions", extensions.flatten().collect()),
                ("threads", json!(rayon::current_num_threads())),
                ("max_memory", json!(memory)),
            ]
        }
    };
    let text = if output::format(flags) == Format::Json {
        facts.into_iter().collect::<Value>().to_string()
    } else {
        facts
            .iter()
            .map(|(key, value)| format!("{key:15} {}", plain(value)).trim_end().to_owned())
            .collect::<Vec<_>>()
            .join("\n")
    };
    output::print(&text, flags)
}

fn plain(value: &Value) -> String {
    match value {
        Value::Null => "none".into(),
        Value::String(text) => text.clone(),
        Value::Array(items) => items.iter().map(plain).collect::<Vec<_>>().join(" "),
        _ => value.to_string(),
    }
}
