//! The options of every command.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::Args;
use polmat::front::field::AnyField;
use polmat::io::{Format, WriteOptions};
use polmat::{Context, Isa, front};

use crate::failure::{Failure, Result};

#[derive(Args, Clone)]
#[command(next_help_heading = "Options of every command")]
pub struct Flags {
    /// For files that name none, a prime of up to 4096 bits, as digits, 0x and hexadecimal digits, or an expression such as
    /// 2^31-1; or 0 for Q
    #[arg(long, global = true, value_name = "P", value_parser = AnyField::of_modulus)]
    pub modulus: Option<AnyField>,
    /// For files that name none, a finite field by its size, such as 2^8 or 256
    #[arg(long, global = true, value_name = "P^K", conflicts_with = "modulus")]
    pub field: Option<String>,
    /// The monic irreducible polynomial that defines that field; its variable names the generator [default: Conway's, in a]
    #[arg(long, global = true, value_name = "F")]
    pub field_polynomial: Option<String>,
    /// Read a decimal such as 0.25 as the fraction that it spells
    #[arg(long, global = true)]
    pub exact_decimals: bool,
    /// Divide an operand by its denominator, if it is a result of solve or inverse that has one
    #[arg(long, global = true, conflicts_with = "numerators")]
    pub fractions: bool,
    /// Take only the numerators of such an operand, without a warning
    #[arg(long, global = true)]
    pub numerators: bool,
    /// The file to write [default: standard output]
    #[arg(short, long, global = true, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// text, json, pmx, npy, csv, tsv, sage, magma, pari, maple, mathematica, sympy, ntl, flint, matlab, julia,
    /// macaulay2, singular, maxima, latex, or pmx1 for version 1 over GF(2) [default: by the extension of FILE, else text]
    #[arg(long, global = true)]
    pub format: Option<Format>,
    /// The format of the input, which may also be cado or exponents [default: recognized from the content]
    #[arg(long, global = true, value_name = "FORMAT")]
    pub from: Option<Format>,
    /// Read the input as a sequence of constant terms of this shape, such as 64x64, one below the other or as raw words
    #[arg(long, global = true, value_name = "MxN", value_parser = shape)]
    pub term_shape: Option<[usize; 2]>,
    /// The variable of the input, and of text output [default: the one that the input uses, and x]
    #[arg(long, global = true, value_name = "NAME")]
    pub variable: Option<String>,
    /// The number of threads [default: one for each core]
    #[arg(long, global = true, value_name = "T", value_parser = threads)]
    pub threads: Option<NonZeroUsize>,
    /// The back end: auto, scalar, avx2, avx512 or neon
    #[arg(long, global = true, env = "POLMAT_ISA", default_value = "auto")]
    pub isa: String,
    /// The seed of all randomness [default: 0]
    #[arg(long, global = true, value_name = "S")]
    pub seed: Option<u64>,
    /// Compute K times, and report the best time
    #[arg(long, global = true, value_name = "K", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
    pub repeat: u32,
    /// End standard error with a line of JSON: seconds, isa and threads
    #[arg(long, global = true)]
    pub stats: bool,
    /// The most memory to use, such as 512M or 4G [default: about 7/8 of what the machine or its cgroup has]
    #[arg(long, global = true, value_name = "SIZE", value_parser = size)]
    pub max_memory: Option<usize>,
    /// Save the state of a long operation in this folder, and resume from it when the same command runs again
    #[arg(long, global = true, value_name = "DIR")]
    pub checkpoint: Option<PathBuf>,
    /// Save it at most this often; a fraction will do [default: 60]
    #[arg(long, global = true, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    pub checkpoint_every: Option<f64>,
    /// Show no progress bar
    #[arg(short, long, global = true)]
    pub quiet: bool,
}

impl Flags {
    /// Makes `modulus` the field of all flags that name one. It is called once, after parsing.
    pub fn with_field(self) -> Result<Self> {
        match (&self.field, &self.field_polynomial, &self.modulus) {
            (None, None, _) => Ok(self),
            (None, Some(_), _) => Err(Failure::input("--field-polynomial needs --field")),
            (Some(_), _, Some(_)) => Err(Failure::input("--field and --modulus exclude each other")),
            (Some(size), polynomial, None) => {
                Ok(Self { modulus: Some(AnyField::of_size(size, polynomial.as_deref())?), ..self })
            }
        }
    }

    /// The name that the user has given the generator of an extension field.
    pub fn generator(&self) -> Option<&str> {
        self.modulus.as_ref()?.generator.as_deref()
    }

    pub fn write_options(&self, format: Format) -> WriteOptions {
        self.generator()
            .into_iter()
            .fold(front::write_options(format, self.variable.as_deref()), WriteOptions::generator)
    }

    /// The threads that were asked for, or else those of this machine.
    pub fn thread_count(&self) -> usize {
        self.threads.map(usize::from).filter(|&threads| threads > 0).unwrap_or_else(rayon::current_num_threads)
    }

    /// The back end that was asked for by name.
    pub fn isa(&self) -> Result<Option<Isa>> {
        Ok(front::isa_named(&self.isa)?)
    }

    pub fn seed(&self) -> u64 {
        self.seed.unwrap_or(0)
    }

    pub fn context(&self) -> Result<Context> {
        Ok(front::context(&self.isa, self.seed())?)
    }
}

fn threads(text: &str) -> std::result::Result<NonZeroUsize, &'static str> {
    text.parse().ok().filter(|count: &NonZeroUsize| count.get() <= 4096).ok_or("expected a number from 1 to 4096")
}

fn shape(text: &str) -> std::result::Result<[usize; 2], &'static str> {
    let sizes =
        text.split_once(['x', 'X', '×', ',']).and_then(|(rows, cols)| Some([rows.parse().ok()?, cols.parse().ok()?]));
    sizes.ok_or("expected rows and columns, such as 64x64")
}

fn seconds(text: &str) -> std::result::Result<f64, &'static str> {
    text.parse().ok().filter(|&seconds| front::interval(seconds).is_ok()).ok_or("expected seconds, such as 600 or 0.5")
}

/// Bytes, with K, M, G or T for powers of 1024.
fn size(text: &str) -> std::result::Result<usize, &'static str> {
    let upper = text.to_ascii_uppercase();
    let text = upper.trim_end_matches('B').trim_end_matches('I');
    let unit =
        ["K", "M", "G", "T"].into_iter().zip(1..).find_map(|(suffix, power)| Some((text.strip_suffix(suffix)?, power)));
    let (number, power) = unit.unwrap_or((text, 0));
    let number = number.trim().parse::<f64>().ok().filter(|number| *number > 0.0);
    number.map(|number| (number * 1024f64.powi(power)) as usize).ok_or("expected a size such as 500M or 4G")
}
