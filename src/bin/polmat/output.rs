//! Writing results, and showing progress.

use std::io::{IsTerminal, Write};
use std::path::Path;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use polmat::io::{Document, Format, replace_file};

use crate::args::Flags;
use crate::failure::{Failure, Result};
use crate::operation::Outcome;

fn file(flags: &Flags) -> Option<&Path> {
    flags.output.as_deref().filter(|&path| path != Path::new("-"))
}

pub fn format(flags: &Flags) -> Format {
    flags.format.or_else(|| Format::of_path(file(flags)?)).unwrap_or_default()
}

/// Refuses a path that cannot be a file, before a long computation finds that out.
pub fn check_destination(path: Option<&Path>) -> Result<()> {
    let Some(path) = path else { return Ok(()) };
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    let cause = if path.is_dir() {
        "it is a folder"
    } else if folder.is_some_and(|folder| !folder.is_dir()) {
        "its folder does not exist"
    } else {
        return Ok(());
    };
    Err(Failure::limit(format!("cannot write {}: {cause}", path.display())))
}

/// Writes a line, or several, to the output.
pub fn print(text: &str, flags: &Flags) -> Result<()> {
    let written = match file(flags) {
        Some(path) => replace_file(path, |file| Ok(writeln!(file, "{text}")?)),
        None => writeln!(std::io::stdout(), "{text}").map_err(Into::into),
    };
    written.map_err(|error| Failure::writing(file(flags), error))
}

fn document(document: &Document, flags: &Flags) -> Result<()> {
    let (stdout, format) = (std::io::stdout(), format(flags));
    let written = match file(flags) {
        Some(path) => document.save(path, format),
        None if matches!(format, Format::Pmx | Format::Npy) && stdout.is_terminal() => {
            return Err(Failure::input(format!("the format {format} is binary; write it to a file with -o")));
        }
        None => document.write(stdout.lock(), format),
    };
    written.map_err(|error| Failure::writing(file(flags), error))
}

pub fn write(outcome: &Outcome, flags: &Flags) -> Result<()> {
    match outcome {
        Outcome::Matrix(result) => document(result, flags),
        Outcome::Rank(rank) => print(&rank.to_string(), flags),
        Outcome::Indices(indices) => print(&format!("{indices:?}"), flags),
        Outcome::Verdict(verdict) => {
            if format(flags) == Format::Json {
                let defect = verdict.err().map(|defect| defect.to_string());
                print(&serde_json::json!({"valid": verdict.is_ok(), "defect": defect}).to_string(), flags)?;
            } else if verdict.is_ok() {
                print("ok", flags)?;
            }
            Ok((*verdict)?)
        }
    }
}

/// A bar on standard error, which is hidden unless that is a terminal.
pub fn progress_bar(flags: &Flags, len: u64, template: &str) -> ProgressBar {
    if flags.quiet {
        return ProgressBar::hidden();
    }
    let style = ProgressStyle::with_template(template).expect("the template is fixed").progress_chars("=> ");
    ProgressBar::new(len).with_style(style).with_finish(ProgressFinish::AndClear)
}
