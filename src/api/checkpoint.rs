//! Saving the state of a long operation, and resuming from it.

use std::fmt;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use polmat_kernels::with_caller_floats;

use super::context::Context;
use crate::Result;
use crate::domain::interface::Engine;
use crate::runtime::checkpoint::CheckpointStore;
use crate::runtime::settings::Settings;
use crate::storage::base_field::BaseField;
use crate::storage::fingerprint::{Description, fingerprint};

const DEFAULT_INTERVAL: Duration = Duration::from_secs(60);

/// A folder in which a long operation saves the steps that it has finished. Called again, also by another process on
/// another CPU, the operation resumes from there, and gives the same result.
///
/// It serves [`Context::nullspace`], [`Context::rank`], [`Context::approximant_basis`], [`Context::minimal_generator`],
/// [`Context::det`], and over Q every operation but the checkers. Other operations leave it alone.
///
/// It belongs to one *job*, which is the operation with its input, options and seed, until it is
/// [removed](Self::remove). Any other job is refused with [`Error::InvalidArgument`](crate::Error::InvalidArgument). An
/// operation that is cancelled, or fails, saves what it has finished before it returns. Clones share their job.
///
/// ```
/// use polmat::{Checkpoint, Context, Field, NullspaceOptions, PolyMatrix};
///
/// # let scratch = tempfile::tempdir()?;
/// # let (folder, result) = (scratch.path().join("state"), scratch.path().join("kernel.txt"));
/// let m = PolyMatrix::random(Field::new(65537)?, 8, 4, 100, 1)?;
/// let checkpoint = Checkpoint::open(folder)?;
/// let kernel = Context::new().with_checkpoint(&checkpoint).nullspace(&m, &NullspaceOptions::new())?;
/// std::fs::write(result, kernel.basis().to_string())?;
/// checkpoint.remove()?;
/// # Ok::<(), polmat::Error>(())
/// ```
#[derive(Clone)]
pub struct Checkpoint(pub(crate) CheckpointStore);

impl Checkpoint {
    /// Makes the folder if need be, and checks that it can be written. It may hold other files, which are left alone.
    pub fn open(folder: impl AsRef<Path>) -> Result<Self> {
        let checkpoint = Self::at(std::path::absolute(folder)?);
        let writable =
            std::fs::create_dir_all(&checkpoint.0.path).and_then(|()| tempfile::tempfile_in(&checkpoint.0.path));
        writable.map_err(|error| checkpoint.0.failure("keep", &error)).map(|_| checkpoint)
    }

    fn at(folder: PathBuf) -> Self {
        let warn = |message: &str| drop(writeln!(std::io::stderr(), "polmat: {message}"));
        Self(CheckpointStore::new(folder, DEFAULT_INTERVAL, Arc::new(warn)))
    }

    pub(crate) fn of_batch(folder: PathBuf) -> Self {
        let mut checkpoint = Self::at(folder);
        checkpoint.0.replaces_other_jobs = true;
        checkpoint
    }

    /// Saves at most this often, instead of once a minute. From the first save to the end of the operation, a thread of
    /// its own writes the files while the job goes on.
    #[must_use]
    pub fn every(mut self, interval: Duration) -> Self {
        self.0.interval = interval;
        self
    }

    /// Calls `warn`, from any thread, where a file is damaged or a save fails. The operation goes on in both cases. By
    /// default the message goes to standard error.
    #[must_use]
    pub fn on_warning(mut self, warn: impl Fn(&str) + Send + Sync + 'static) -> Self {
        self.0.warn = Arc::new(move |message| with_caller_floats(|| warn(message)));
        self
    }

    /// Saves now all that is finished. Call it if a result cannot be stored.
    pub fn save(&self) -> Result<()> {
        self.0.save()
    }

    /// Deletes the files of the job, and leaves the folder. Call it once the result is stored; until then, the checkpoint
    /// keeps the folder locked and its last steps in memory. It can then serve another job.
    pub fn remove(&self) -> Result<()> {
        self.0.remove()
    }
}

impl fmt::Debug for Checkpoint {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Checkpoint")
            .field("folder", &self.0.path)
            .field("every", &self.0.interval)
            .finish_non_exhaustive()
    }
}

/// Ends the thread that saves when an operation ends, also by a panic.
struct PauseAtEnd<'a>(&'a CheckpointStore);

impl Drop for PauseAtEnd<'_> {
    fn drop(&mut self) {
        self.0.pause();
    }
}

impl Context {
    /// Lets a long operation save its state, and resume from it.
    #[must_use]
    pub fn with_checkpoint(self, checkpoint: &Checkpoint) -> Self {
        Self { settings: Settings { checkpoint: Some(Arc::new(checkpoint.0.clone())), ..self.settings } }
    }

    /// Runs the job that these parts and the seed describe. Within another job, it is only a part of that.
    pub(crate) fn job<T>(&self, parts: Description, operation: impl FnOnce(&Self) -> Result<T>) -> Result<T> {
        let (Some(store), None) = (&self.settings.checkpoint, self.settings.scope) else { return operation(self) };
        let scope = Some(store.begin(fingerprint(&[&parts, &self.seed()]))?);
        let _pause = PauseAtEnd(store);
        let result = operation(&Self { settings: Settings { scope, ..self.settings.clone() } });
        result.inspect_err(|_| store.warn_of(store.save()))
    }

    /// Runs one public operation as the job that these parts describe.
    pub(crate) fn run_job<T>(
        &self,
        parts: Description,
        field: &BaseField,
        operation: impl FnOnce(Engine) -> Result<T>,
    ) -> Result<T> {
        self.job(parts, |context| context.run(field, operation))
    }
}
