//! The rules that the command, C and Python share: from optional arguments to options, and to the operation that they
//! mean. It is no part of the stable interface.
//!
//! It may use every other layer of the library.

#[cfg(feature = "fields")]
pub mod any;
#[cfg(feature = "fields")]
pub mod field;
pub mod measure;
#[cfg(feature = "fields")]
pub mod operations;
pub mod regions;

use std::path::Path;
use std::time::Duration;

use crate::io::{Format, WriteOptions};
use crate::runtime::error::ensure_shape;
use crate::runtime::limits::check_degree;
use crate::runtime::{checkpoint, threads};
use crate::storage::poly_matrix::widen;
use crate::{
    BasisOptions, Checkpoint, Context, Defect, EquationKeys, EquationKind, Error, GuessOptions, Isa, Method,
    NullspaceOptions, PolyMatrix, Prepared, Result,
};

pub use polmat_kernels::{with_caller_floats, with_standard_floats};

pub use crate::runtime::interrupt::set_interrupt;

/// Runs what needs no context with this many threads, as [`Context::with_threads`] does.
pub fn with_threads<T>(count: usize, work: impl FnOnce() -> T) -> T {
    threads::with((count > 0).then_some(count), work)
}

/// Why the answer to a well-posed question is no.
#[derive(Debug)]
pub struct No(pub String);

impl No {
    /// The answer for a linear system that has no solution.
    pub fn unsolvable() -> Self {
        Self("the system has no solution".into())
    }
}

impl From<Defect> for No {
    fn from(defect: Defect) -> Self {
        Self(format!("the basis fails on {defect}"))
    }
}

/// A context on the back end of this name, where `auto` and the empty name are the fastest.
pub fn context(isa: &str, seed: u64) -> Result<Context> {
    let context = Context::new().with_seed(seed);
    isa_named(isa)?.map_or(Ok(context.clone()), |isa| context.with_isa(isa))
}

/// The checkpoint in a folder, which is saved every so many seconds if those are given.
pub fn checkpoint(folder: &Path, seconds: Option<f64>) -> Result<Checkpoint> {
    let interval = seconds.map(interval).transpose()?;
    Ok(interval.into_iter().fold(Checkpoint::open(folder)?, Checkpoint::every))
}

/// The checkpoint of a job of a batch. Its first save makes the folder, and what another job has left there is
/// outdated.
pub fn batch_checkpoint(folder: &Path, seconds: Option<f64>) -> Result<Checkpoint> {
    Ok(seconds.map(interval).transpose()?.into_iter().fold(Checkpoint::of_batch(folder.into()), Checkpoint::every))
}

/// The number by which the files of a checkpoint name its job, once that has begun.
pub fn checkpoint_job(checkpoint: &Checkpoint) -> Option<u128> {
    checkpoint.0.fingerprint()
}

/// Deletes the checkpoint of the job with this number from a folder, or else those of all jobs.
pub fn discard_checkpoint(folder: &Path, job: Option<u128>) -> Result<()> {
    Ok(checkpoint::discard(folder, job)?)
}

/// For tests: the job itself saves whenever the interval has passed, however long that takes.
pub fn without_pauses(mut checkpoint: Checkpoint) -> Checkpoint {
    checkpoint.0.saves_at_once = true;
    checkpoint
}

/// Saves a checkpoint and lets go of its job, so that another run can take the folder.
pub fn close_checkpoint(checkpoint: &Checkpoint) -> Result<()> {
    let saved = checkpoint.save();
    checkpoint.0.end();
    saved
}

/// The time between two saves of a checkpoint.
pub fn interval(seconds: f64) -> Result<Duration> {
    if seconds >= 0.0 {
        return Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX));
    }
    Err(Error::InvalidArgument(format!("the time between checkpoints must be 0 seconds or more, not {seconds}")))
}

/// The back end that a name asks for, if any.
pub fn isa_named(name: &str) -> Result<Option<Isa>> {
    if matches!(name, "auto" | "") { Ok(None) } else { name.parse().map(Some) }
}

/// The options of an approximant or interpolant basis.
pub fn basis_options(shift: Option<Vec<i64>>, popov: bool) -> BasisOptions {
    BasisOptions { shift, popov, max_degree: None }
}

/// Restricts the options to the rows up to a degree, if one is given.
pub fn up_to(options: BasisOptions, max_degree: Option<usize>) -> BasisOptions {
    BasisOptions { max_degree, ..options }
}

/// The options of a nullspace, which takes its bound on the degrees from those of the basis.
pub fn nullspace_options(basis: BasisOptions, right: bool, method: Method) -> NullspaceOptions {
    NullspaceOptions { method, right, max_degree: basis.max_degree, basis: up_to(basis, None) }
}

/// The options of a guess.
pub fn guess_options(
    kind: Option<EquationKind>,
    first: i64,
    min_order: usize,
    max_order: Option<usize>,
    max_degree: Option<usize>,
    spare: Option<usize>,
) -> GuessOptions {
    GuessOptions { kind, first, min_order, max_order, max_degree, spare }
}

/// The keys of an equation, from its order, its degree and its spare conditions.
pub fn equation_keys(
    kind: EquationKind,
    [order, degree, spare]: [usize; 3],
    first: i64,
    skipped: Vec<i64>,
) -> EquationKeys {
    EquationKeys { kind, order, degree, spare, first, skipped }
}

/// The format that is asked for, or else that of the extension, or else text.
pub fn output_format(format: Option<Format>, path: Option<&Path>) -> Format {
    format.or_else(|| Format::of_path(path?)).unwrap_or_default()
}

/// The options of writing.
pub fn write_options(format: Format, variable: Option<&str>) -> WriteOptions {
    variable.into_iter().fold(format.into(), WriteOptions::variable)
}

fn ensure_one_for_each_row(m: &PolyMatrix, count: usize) -> Result<()> {
    ensure_shape!(count == m.rows(), "there are {count} degrees, but {} are needed", m.rows())
}

/// Each row times its power of x, without the negative powers.
pub fn shift_rows(m: &PolyMatrix, powers: &[i64]) -> Result<PolyMatrix> {
    ensure_one_for_each_row(m, powers.len())?;
    let size = |power: i64| usize::try_from(power.unsigned_abs()).unwrap_or(usize::MAX);
    let (shape, raise) = ([m.rows(), m.cols()], |i: usize| size(powers[i].max(0)));
    let kept = m.pieces(shape, |i, j| (i, j, size(powers[i].min(0))..usize::MAX))?;
    let len = |i, j| if kept.at(i, j).is_empty() { 0 } else { kept.len_at(i, j).saturating_add(raise(i)) };
    (0..m.rows()).try_for_each(|i| (0..m.cols()).try_for_each(|j| check_degree(len(i, j).saturating_sub(1))))?;
    PolyMatrix::build_packed(m.base_field(), shape, len, |i, j, out| out.slice(raise(i)..).copy_from(kept.at(i, j)))
}

/// Each row cut at its degree and reversed there, or else each entry at its own degree.
pub fn reverse_rows(m: &PolyMatrix, degrees: Option<&[usize]>) -> Result<PolyMatrix> {
    let Some(degrees) = degrees else { return m.reverse(|i, j| m.len_at(i, j)) };
    ensure_one_for_each_row(m, degrees.len())?;
    degrees.iter().try_for_each(|&degree| check_degree(degree))?;
    m.pieces([m.rows(), m.cols()], |i, j| (i, j, 0..degrees[i] + 1))?.reverse(|i, _| degrees[i] + 1)
}

/// The pivot column of each row that is not zero.
pub fn pivot_columns(m: &PolyMatrix, shift: Option<&[i64]>) -> Result<Vec<Option<usize>>> {
    let shift = widen(shift, m.cols())?;
    Ok((0..m.rows()).map(|i| Some(m.pivot(i, &shift)?.1)).collect())
}

/// The matrix over GF(2), modulo x^order, whose entries are the bits of the words between each two bounds.
pub fn of_bit_words(shape: [usize; 2], words: &[u64], bounds: &[usize], order: usize) -> Result<PolyMatrix> {
    let matrix = PolyMatrix::of_bit_words(shape, words, bounds, order)?;
    check_degree(matrix.degree().unwrap_or(0)).map(|()| matrix)
}

/// The length of each entry of a matrix over GF(2), and the words that have its coefficients as their bits.
pub fn bit_words(m: &PolyMatrix) -> Result<impl Iterator<Item = (usize, impl ExactSizeIterator<Item = u64>)>> {
    m.base_field().ensure_same(&crate::Field::TWO.into())?;
    Ok((0..m.rows()).flat_map(|i| m.bit_entries(i, 0..m.cols())).map(|bits| (bits.len(), bits.words())))
}

/// Prepares the right or the left factor.
pub fn prepare(context: &Context, m: &PolyMatrix, right: bool, size: usize, degree: usize) -> Result<Prepared> {
    if right { context.prepare_right(m, size, degree) } else { context.prepare_left(m, size, degree) }
}
