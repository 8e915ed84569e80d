//! The lines of a job file.

use std::collections::HashSet;
use std::fs;
use std::path::{Component, Path, PathBuf};

use clap::Parser;
use polmat::io::{AnyDocument, Format};
use serde_json::Value;

use crate::failure::{Failure, Result};
use crate::flags::Flags;
use crate::operation::Operation;

/// The longest id, in bytes. The names made from it must fit any file system.
const MAX_ID: usize = 200;

/// A line, which may be a bad one: that fails alone.
pub struct Line {
    pub number: usize,
    pub id: Option<String>,
    pub args: Result<Vec<String>>,
    /// Its words, also if the line is bad.
    pub words: Vec<String>,
}

/// The arguments of a job: those of the command, for an operation on matrices.
#[derive(Parser)]
#[command(name = "polmat", version)]
struct Arguments {
    #[command(subcommand)]
    operation: Operation,
    #[command(flatten)]
    flags: Flags,
}

pub struct Job {
    pub operation: Operation,
    pub flags: Flags,
    pub inputs: Vec<PathBuf>,
    /// The files that it writes beside its result.
    pub side_outputs: Vec<PathBuf>,
}

pub fn read(path: &Path) -> Result<Vec<Line>> {
    let bytes = if path == Path::new("-") {
        std::io::read_to_string(std::io::stdin()).map(String::into_bytes)
    } else {
        fs::read(path)
    };
    let bytes = bytes.map_err(|error| Failure::reading(path, error))?;
    // A byte-order mark overrides UTF-8.
    let text = encoding_rs::UTF_8.decode(&bytes).0;
    let mut seen = HashSet::new();
    let line = |(number, text): (usize, &str)| {
        let object = serde_json::from_str::<Value>(text).map_err(|error| format!("the line is not JSON: {error}"));
        let id = object.as_ref().ok().and_then(|object| match &object["id"] {
            Value::Number(number) => Some(number.to_string()),
            id => id.as_str().map(str::to_owned),
        });
        let word = |arg: &Value| arg.as_str().map(str::to_owned).or_else(|| arg.is_number().then(|| arg.to_string()));
        let listed = object.as_ref().ok().and_then(|object| object["args"].as_array());
        let words: Vec<String> = listed.into_iter().flatten().filter_map(word).collect();
        let is_whole = listed.is_some_and(|listed| listed.len() == words.len());
        let args = object.and_then(|object| {
            check_id(id.as_deref(), &mut seen)?;
            let mut keys = object.as_object().into_iter().flat_map(|object| object.keys());
            if let Some(key) = keys.find(|key| !matches!(key.as_str(), "id" | "args")) {
                return Err(format!(
                    "the key {key:?} is unknown: a job has only \"id\" and \"args\", which takes its flags"
                ));
            }
            if is_whole { Ok(words.clone()) } else { Err("\"args\" must be a list of strings".into()) }
        });
        Line { number, id, args: args.map_err(Failure::input), words }
    };
    Ok((1..)
        .zip(text.lines())
        .filter(|(_, text)| !text.trim().is_empty() && !text.trim_start().starts_with('#'))
        .map(line)
        .collect())
}

fn check_id(id: Option<&str>, seen: &mut HashSet<String>) -> std::result::Result<(), String> {
    let id = id.ok_or("\"id\" must be a string")?;
    let plain = Path::new(id).components().map(|part| matches!(part, Component::Normal(_))).eq([true]);
    if !plain
        || id.len() > MAX_ID
        || id.starts_with('.')
        || id.contains(|c: char| c.is_control() || c == '/' || c == '\\')
    {
        return Err(format!("an id must be a file name of 1 to {MAX_ID} bytes, with no slash and no dot in front"));
    }
    if seen.insert(id.to_owned()) { Ok(()) } else { Err("an earlier job has the same id".into()) }
}

impl Line {
    /// The files that it reads. If it is no job, they are whatever files its words name.
    pub fn inputs(&self, folder: &Path, batch: &Flags) -> Vec<PathBuf> {
        let named = || self.words.iter().map(|word| folder.join(word)).filter(|path| path.is_file()).collect();
        Job::parse(&self.words, folder, batch).map_or_else(|_| named(), |job| job.inputs)
    }
}

impl Job {
    /// A job takes the field, the options of reading and the seed of the batch unless it has its own.
    pub fn parse(args: &[String], folder: &Path, batch: &Flags) -> Result<Self> {
        let Arguments { operation, flags } = Arguments::try_parse_from(
            ["polmat"].into_iter().chain(args.iter().map(String::as_str)),
        )
        .map_err(|error| {
            if error.kind() == clap::error::ErrorKind::InvalidSubcommand {
                let name =
                    error.get(clap::error::ContextKind::InvalidSubcommand).map(ToString::to_string).unwrap_or_default();
                return Failure::input(format!("a job must be an operation on matrices, and '{name}' is none"));
            }
            let text = error.to_string();
            let cause: Vec<&str> =
                text.trim_start_matches("error: ").lines().take_while(|line| !line.is_empty()).map(str::trim).collect();
            Failure::input(cause.join(" "))
        })?;
        if flags.output.is_some() || flags.format.is_some() || flags.threads.is_some() || flags.max_memory.is_some() {
            return Err(Failure::input(
                "a job takes no -o, --format, --threads or --max-memory: the batch decides those",
            ));
        }
        if operation.inputs().contains(&Path::new("-")) {
            return Err(Failure::input("a job cannot read standard input"));
        }
        if operation.side_outputs().contains(&Path::new("-")) {
            return Err(Failure::input("a job cannot write to standard output"));
        }
        let side_outputs = operation.side_outputs().into_iter().map(|path| folder.join(path)).collect();
        let inputs = operation.inputs().into_iter().map(|path| folder.join(path)).collect();
        let flags = flags.with_field()?;
        let isa = if flags.isa()?.is_some() { flags.isa.clone() } else { batch.isa.clone() };
        let flags = Flags {
            modulus: flags.modulus.or(batch.modulus.clone()),
            exact_decimals: flags.exact_decimals || batch.exact_decimals,
            fractions: flags.fractions || (batch.fractions && !flags.numerators),
            numerators: flags.numerators || (batch.numerators && !flags.fractions),
            from: flags.from.or(batch.from),
            term_shape: flags.term_shape.or(batch.term_shape),
            variable: flags.variable.or(batch.variable.clone()),
            seed: flags.seed.or(batch.seed),
            isa,
            checkpoint: flags.checkpoint.as_ref().map(|path| folder.join(path)),
            ..flags
        };
        Ok(Self { operation, flags, inputs, side_outputs })
    }

    /// Each goes to its file, in the format of the extension, or else as pmx.
    pub fn save_side_outputs(&self, documents: &[AnyDocument]) -> Result<()> {
        documents.iter().zip(&self.side_outputs).try_for_each(|(document, path)| {
            let format = Format::of_path(path).unwrap_or(Format::Pmx);
            let saved = document.save_with(path, &self.flags.write_options(format));
            saved.map_err(|error| Failure::writing(Some(path), error))
        })
    }

    /// The bytes of its input files.
    pub fn size(&self) -> u64 {
        self.inputs.iter().filter_map(|path| fs::metadata(path).ok()).map(|metadata| metadata.len()).sum()
    }
}
