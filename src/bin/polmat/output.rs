//! Writing results, and showing progress.

use std::io::{ErrorKind, IsTerminal, Write};
use std::path::Path;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use polmat::front::{self, No};
use polmat::io::{AnyDocument, Format, WriteOptions, check_writable, destination, replace_file};

use crate::failure::{Failure, Result};
use crate::files::Files;
use crate::flags::Flags;
use crate::operation::Outcome;
use crate::{machine, signal};

/// The file that a path names, where `-` and none are standard output.
fn named(path: Option<&Path>) -> Option<&Path> {
    path.filter(|&path| path != Path::new("-"))
}

fn file(flags: &Flags) -> Option<&Path> {
    named(flags.output.as_deref())
}

pub fn format(flags: &Flags) -> Format {
    front::output_format(flags.format, file(flags))
}

fn options(file: Option<&Path>, flags: &Flags) -> WriteOptions {
    flags.write_options(front::output_format(flags.format, file))
}

/// Refuses output that cannot be written, before a long computation finds that out.
pub fn check(side_outputs: &[&Path], flags: &Flags) -> Result<()> {
    let mut taken = Files::default();
    for file in side_outputs.iter().map(|&path| named(Some(path))).chain([file(flags)]) {
        options(file, flags).check()?;
        let Some(path) = file else { continue };
        while_writing(path, || check_writable(path)).map_err(|error| match error.kind() {
            ErrorKind::NotFound => {
                Failure::limit(format!("cannot write {}: its folder does not exist", path.display()))
            }
            ErrorKind::IsADirectory => Failure::limit(format!("cannot write {}: it is a folder", path.display())),
            _ => Failure::writing(Some(path), error),
        })?;
        if path.metadata().map_or(true, |metadata| metadata.is_file()) && taken.at(path).is_some() {
            return Err(Failure::input(format!("two results would be written to {}", path.display())));
        }
        taken.add(path);
    }
    Ok(())
}

/// Neither a signal nor the memory limit may end the process while it has a temporary file. A pipe has none, and may keep the
/// writer waiting.
pub fn while_writing<T>(path: &Path, write: impl FnOnce() -> T) -> T {
    let is_file = matches!(destination(path), Ok(Some(_)));
    let _guards = is_file.then(|| (signal::defer(), machine::ALLOCATOR.relaxed()));
    write()
}

/// Writes a line, or several, to the output.
pub fn print(text: &str, flags: &Flags) -> Result<()> {
    let written = match file(flags) {
        Some(path) => while_writing(path, || replace_file(path, |file| Ok(writeln!(file, "{text}")?))),
        None => writeln!(std::io::stdout(), "{text}").map_err(Into::into),
    };
    written.map_err(|error| Failure::writing(file(flags), error))
}

fn document(document: &AnyDocument, file: Option<&Path>, flags: &Flags) -> Result<()> {
    let (stdout, format) = (std::io::stdout(), front::output_format(flags.format, file));
    let written = match file {
        Some(path) => while_writing(path, || document.save_with(path, &options(file, flags))),
        None if matches!(format, Format::Pmx | Format::Pmx1 | Format::Npy) && stdout.is_terminal() => {
            return Err(Failure::input(format!("the format {format} is binary; write it to a file with -o")));
        }
        None => document.write_with(stdout.lock(), &options(file, flags)),
    };
    written.map_err(|error| Failure::writing(file, error))
}

pub fn write(outcome: &Outcome, side_outputs: &[&Path], flags: &Flags) -> Result<()> {
    match outcome {
        Outcome::Matrix(result) => document(&result.clone().into(), file(flags), flags),
        Outcome::Documents(result, others) => {
            others.iter().zip(side_outputs).try_for_each(|(other, path)| document(other, named(Some(path)), flags))?;
            document(result, file(flags), flags)
        }
        Outcome::Rank(rank) => print(&rank.to_string(), flags),
        Outcome::Indices(indices) => print(&format!("{indices:?}"), flags),
        Outcome::Verdict(verdict) => {
            if format(flags) == Format::Json {
                let defect = verdict.err().map(|defect| defect.to_string());
                print(&serde_json::json!({"valid": verdict.is_ok(), "defect": defect}).to_string(), flags)?;
            } else if verdict.is_ok() {
                print("ok", flags)?;
            }
            Ok(verdict.map_err(No::from)?)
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
