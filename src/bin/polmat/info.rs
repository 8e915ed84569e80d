//! `polmat info`.

use std::path::Path;

use polmat::io::Format;
use polmat::measure::{Estimate, estimate_nullspace, estimate_over_q};
use polmat::rational::AnyMatrix;
use polmat::{Context, Isa, Method, front};
use serde_json::{Value, json};

use crate::failure::{Result, warn};
use crate::flags::Flags;
use crate::{input, machine, output};

pub fn run(matrix: Option<&Path>, flags: &Flags) -> Result<()> {
    let context = flags.context()?;
    let facts = match matrix {
        Some(path) => {
            let mut document = input::load(&[path], input::Takes::Polynomials, flags)?.remove(0);
            input::settle_denominator(&mut document, path, false, flags, &mut warn)?;
            let matrix = document.matrix;
            let m = front::any::degrees("info", &matrix)?;
            let estimate = estimate(&context, &matrix, flags.thread_count())?;
            let echelon = match &matrix {
                AnyMatrix::Q(m) => Some(estimate_over_q(&context, m, Method::Echelon, flags.thread_count())?),
                _ => None,
            };
            let mut facts = vec![
                field_fact(&matrix),
                ("rows", json!(m.rows())),
                ("cols", json!(m.cols())),
                ("degree", json!(m.degree())),
                ("coefficients", json!(front::any::size(&matrix)[0])),
                ("nullspace_seconds", json!(estimate.map(|estimate| two_digits(estimate.seconds)))),
                ("nullspace_memory", json!(estimate.map(|estimate| two_digits(estimate.bytes) as u64))),
            ];
            facts.extend(echelon.map(|estimate| ("echelon_seconds", json!(two_digits(estimate.seconds)))));
            facts.extend([("row_degrees", json!(m.row_degrees())), ("column_degrees", json!(m.column_degrees()))]);
            facts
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
                ("threads", json!(flags.thread_count())),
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

fn field_fact(matrix: &AnyMatrix) -> (&'static str, Value) {
    match matrix.finite_field().filter(|field| field.to_word_prime().is_none()) {
        Some(field) => (if field.degree() > 1 { "field" } else { "modulus" }, json!(field.to_string())),
        None => ("modulus", json!(matrix.modulus())),
    }
}

/// There is one only for a word-size prime and for Q.
fn estimate(context: &Context, matrix: &AnyMatrix, threads: usize) -> Result<Option<Estimate>> {
    // Reading text can take more than the nullspace, and that has just been done.
    let reading = machine::peak_memory().unwrap_or(0) as f64;
    let estimate = match matrix {
        AnyMatrix::Prime(m) => estimate_nullspace(context, m, threads)?,
        AnyMatrix::Q(m) => estimate_over_q(context, m, Method::Approximant, threads)?,
        _ => return Ok(None),
    };
    Ok(Some(Estimate { bytes: estimate.bytes.max(reading), ..estimate }))
}

fn two_digits(number: f64) -> f64 {
    format!("{number:.1e}").parse().unwrap_or(number)
}

fn plain(value: &Value) -> String {
    match value {
        Value::Null => "none".into(),
        Value::String(text) => text.clone(),
        Value::Array(items) => items.iter().map(plain).collect::<Vec<_>>().join(" "),
        _ => value.to_string(),
    }
}
