//! The command line.

use std::path::PathBuf;

use clap::{Parser, Subcommand};

use crate::flags::Flags;
use crate::operation::Operation;
use crate::{batch, bench};

/// Exact linear algebra on matrices of polynomials over a finite field or over Q.
///
/// Matrices are files in any format that polmat knows; `-` is standard input.
#[derive(Parser)]
#[command(
    name = "polmat",
    version,
    after_help = "Exit codes: 0 done, 1 the answer is no, 2 bad arguments or input, 3 past a limit or cannot write, 4 stopped by SIGTERM."
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub flags: Flags,
}

#[derive(Subcommand)]
pub enum Command {
    #[command(flatten)]
    Operation(Operation),
    /// The back ends of this CPU, or the degrees of a matrix and the time and memory of its nullspace
    Info {
        /// A matrix to describe
        matrix: Option<PathBuf>,
    },
    /// Many jobs, with a report; running it again resumes
    Batch(batch::Options),
    /// Throughput of the kernels, the product and the nullspace on this CPU
    Bench(bench::Options),
}
