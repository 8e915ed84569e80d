//! Running the command in tests.
//!
//! `POLMAT_TEST_RUNNER` is put before the binary, to run it under an emulator; `POLMAT_TEST_BINARY`
//! replaces it; and `POLMAT_EXPECT_ISA` names the one back end that it must pick by itself.

#![allow(dead_code, reason = "each test uses a part")]

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub fn data(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data").join(name)
}

pub fn binary() -> String {
    std::env::var("POLMAT_TEST_BINARY").unwrap_or(env!("CARGO_BIN_EXE_polmat").into())
}

pub fn command() -> Command {
    let (runner, binary) = (std::env::var("POLMAT_TEST_RUNNER").unwrap_or_default(), binary());
    let mut words = runner.split_whitespace().chain([binary.as_str()]);
    let mut command = Command::new(words.next().unwrap());
    command.args(words).env_remove("POLMAT_ISA");
    command
}

#[derive(Debug)]
pub struct Run {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

pub fn finish(command: &mut Command, input: &[u8]) -> Run {
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    // The command may stop before it reads.
    let _ = child.stdin.take().unwrap().write_all(input);
    let output = child.wait_with_output().unwrap();
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    Run { code: output.status.code(), out: text(&output.stdout), err: text(&output.stderr) }
}

/// Runs the command in a folder, with arguments separated by blanks.
pub fn run_in(folder: &Path, args: &str, input: &str) -> Run {
    finish(command().current_dir(folder).args(args.split_whitespace()), input.as_bytes())
}

pub fn run(args: &str, input: &str) -> Run {
    run_in(&data(""), args, input)
}

/// Runs it after a line of shell, such as a `ulimit`.
pub fn run_limited(folder: &Path, shell: &str, args: &str) -> Run {
    finish(
        Command::new("sh").current_dir(folder).arg("-c").arg(format!("{shell}; exec \"$0\" {args}")).arg(binary()),
        b"",
    )
}

impl Run {
    /// The output of a run that must succeed.
    #[track_caller]
    pub fn ok(self) -> String {
        assert_eq!(self.code, Some(0), "{self:?}");
        self.out
    }

    #[track_caller]
    pub fn fails(&self, code: i32, message: &str) {
        assert!(
            self.code == Some(code) && self.err.contains(message),
            "expected exit {code} and '{message}': {self:?}"
        );
    }
}
