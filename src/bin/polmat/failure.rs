//! Messages and exit codes.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::{ErrorKind, Write};
use std::path::Path;

use polmat::Error;
use polmat::front::No;

use crate::signal::{self, STOPPED};

pub type Result<T> = std::result::Result<T, Failure>;

/// Writes a line to standard error. There is nowhere to report a failure of that.
pub fn report(message: impl Display) {
    let _ = writeln!(std::io::stderr(), "polmat: {message}");
}

/// Reports something that does not stop the command.
pub fn warn(message: String) {
    report(format_args!("warning: {message}"));
}

/// How a message names an operand.
pub fn input_name(path: &Path) -> Cow<'_, str> {
    if path == Path::new("-") { "standard input".into() } else { path.to_string_lossy() }
}

/// Why the command stops early. An empty message is not printed.
#[derive(Clone, Debug)]
pub struct Failure {
    pub code: u8,
    pub message: String,
}

impl Failure {
    /// The answer is no.
    pub fn no(message: impl Into<String>) -> Self {
        Self { code: 1, message: message.into() }
    }

    /// Bad arguments or input.
    pub fn input(message: impl Into<String>) -> Self {
        Self { code: 2, message: message.into() }
    }

    /// Past a limit, or the output could not be written.
    pub fn limit(message: impl Into<String>) -> Self {
        Self { code: 3, message: message.into() }
    }

    /// A signal has come.
    pub fn stopped(state: &str) -> Self {
        Self { code: STOPPED, message: format!("stopped by {}{state}", signal::name()) }
    }

    /// An error in reading a file.
    pub fn reading(path: &Path, error: impl Into<Error>) -> Self {
        let Self { code, message } = error.into().into();
        Self { code, message: format!("{}: {message}", input_name(path)) }
    }

    /// An error in writing a file, or standard output. A closed pipe is no failure, but ends the command.
    pub fn writing(path: Option<&Path>, error: impl Into<Error>) -> Self {
        match error.into() {
            Error::Io(error) if error.kind() == ErrorKind::BrokenPipe => Self { code: 0, message: String::new() },
            Error::Io(error) => Self::limit(format!(
                "cannot write {}: {error}",
                path.map_or("the output".into(), Path::to_string_lossy)
            )),
            error => error.into(),
        }
    }
}

impl From<No> for Failure {
    fn from(No(message): No) -> Self {
        Self::no(message)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error {
            Error::Singular { .. } | Error::SingularAtZero { .. } => Self::no(error.to_string()),
            Error::Limit(message) => Self::limit(message),
            Error::Cancelled => Self::stopped(""),
            _ => Self::input(error.to_string()),
        }
    }
}
