//! `polmat batch`: many jobs, which fail alone and resume after a crash.

mod folder;
mod job;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::time::Instant;

use indicatif::ProgressBar;
use polmat::front::field::AnyField;
use polmat::front::{self, No};
use polmat::io::{AnyDocument, check_writable};
use polmat::{Checkpoint, Context};
use serde_json::{Value, json};

use crate::failure::{Failure, Result, warn};
use crate::files::Files;
use crate::flags::Flags;
use crate::operation::Outcome;
use crate::signal::STOPPED;
use crate::{checkpoint, output, signal};

use folder::{Finished, Folder};
use job::{Job, Line};

/// A job with more input than this keeps all threads busy by itself.
const LARGE_INPUT: u64 = 2 << 20;

#[derive(clap::Args)]
pub struct Options {
    /// One job on each line, such as {"id": "a", "args": ["nullspace", "a.pmx", "--popov"]}
    jobs: PathBuf,
    /// The folder for the results, ID.pmx, and for the report
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Only every N-th job, for one of N machines. I runs from 1 to N, or from 0 to N − 1
    #[arg(long, value_name = "I/N", value_parser = shard)]
    shard: Option<(usize, usize)>,
}

fn shard(text: &str) -> std::result::Result<(usize, usize), &'static str> {
    let numbers = text.split_once('/').and_then(|(index, count)| Some((index.parse().ok()?, count.parse().ok()?)));
    numbers.filter(|&(index, count)| index <= count && count > 0).ok_or("expected I/N with 0 ≤ I ≤ N and N ≥ 1")
}

struct Batch<'a> {
    flags: &'a Flags,
    /// What the jobs' paths are relative to.
    base: &'a Path,
    folder: Folder,
    /// It has a folder for the checkpoint of each job that names none.
    checkpoints: PathBuf,
    bar: ProgressBar,
    /// The jobs that are done, skipped and failed.
    counts: [AtomicUsize; 3],
}

#[derive(Clone, Copy)]
enum Status {
    Done,
    Skipped,
    Failed,
}

pub fn run(options: &Options, flags: &Flags) -> Result<()> {
    if flags.output.is_some() || flags.format.is_some() {
        return Err(Failure::input("batch takes no -o or --format: it writes .pmx files into the folder of --out"));
    }
    flags.context()?;
    flags.checkpoint.as_deref().map(Checkpoint::open).transpose().map_err(|error| Failure::limit(error.to_string()))?;
    let (index, count) = options.shard.unwrap_or((0, 1));
    let (mut all, base) = (job::read(&options.jobs)?, options.jobs.parent().unwrap_or(Path::new("")));
    protect_inputs(&mut all, base, options, flags)?;
    // One job that passes the limit must not end the others.
    let _relaxed = crate::machine::ALLOCATOR.relaxed();
    let lines: Vec<&Line> =
        (1..).zip(&all).filter(|(position, _)| position % count == index % count).map(|(_, line)| line).collect();
    let ids = lines.iter().filter(|line| line.args.is_ok()).filter_map(|line| line.id.as_deref()).collect();
    let batch = Batch {
        flags,
        base,
        folder: Folder::open(&options.out, options.shard, &ids)?,
        checkpoints: flags.checkpoint.clone().unwrap_or_else(|| options.out.join(".checkpoints")),
        bar: output::progress_bar(flags, lines.len() as u64, "{elapsed:>4} [{wide_bar}] {pos}/{len} jobs"),
        counts: Default::default(),
    };
    let _deferral = signal::defer();
    let threads = rayon::current_num_threads();
    let mut alone = if threads > 1 && lines.len() >= threads { batch.side_by_side(&lines, threads)? } else { lines };
    alone.sort_by_key(|line| line.number);
    alone.into_iter().try_for_each(|line| batch.attempt(line, true).map(drop))?;
    batch.bar.finish_and_clear();
    if flags.checkpoint.is_none() && options.shard.is_none() {
        let _ = std::fs::remove_dir(&batch.checkpoints);
    }

    let [done, skipped, failed] = batch.counts.map(AtomicUsize::into_inner);
    let summary =
        format!("{done} done, {skipped} skipped, {failed} failed; see {}", batch.folder.report_path.display());
    if failed > 0 {
        return Err(Failure::no(summary));
    }
    if !flags.quiet {
        let _ = writeln!(std::io::stderr(), "{summary}");
    }
    Ok(())
}

/// Fails each job that would write to a file which a job of any shard reads, or which is written anyway.
fn protect_inputs(lines: &mut [Line], base: &Path, options: &Options, flags: &Flags) -> Result<()> {
    // With the folder there, paths into it can be followed.
    let (report, mut inputs) = (Folder::create(&options.out, options.shard)?, Files::default());
    inputs.add(&options.jobs);
    lines.iter().flat_map(|line| line.inputs(base, flags)).for_each(|path| inputs.add(&path));
    let check = |what: &str, path: &Path| match inputs.at(path) {
        Some(input) => Err(Failure::input(format!(
            "{what} would overwrite {}, an input of the batch; give another --out",
            input.display()
        ))),
        None => Ok(()),
    };
    check("the report", &report)?;
    let results = |line: &Line| Folder::paths(&options.out, line.id.as_deref().unwrap_or_default());
    let mut written = Files::default();
    written.add(&report);
    lines.iter().filter(|line| line.args.is_ok()).flat_map(results).for_each(|path| written.add(&path));
    for line in lines.iter_mut().filter(|line| line.args.is_ok()) {
        let side_outputs = Job::parse(&line.words, base, flags).map_or(Vec::new(), |job| job.side_outputs);
        let mut claim = |path: &PathBuf| {
            check("the result", path)?;
            if written.at(path).is_some() {
                return Err(Failure::input(format!("the batch would write {} twice", path.display())));
            }
            written.add(path);
            output::while_writing(path, || check_writable(path)).map_err(|error| Failure::writing(Some(path), error))
        };
        let checked = results(line).iter().try_for_each(|path| check("the result", path));
        if let Err(failure) = checked.and_then(|()| side_outputs.iter().try_for_each(&mut claim)) {
            line.args = Err(failure);
        }
    }
    Ok(())
}

impl Batch<'_> {
    /// Runs the small jobs on one thread each, and returns the others.
    fn side_by_side<'a>(&self, lines: &[&'a Line], threads: usize) -> Result<Vec<&'a Line>> {
        let (next, stopped) = (AtomicUsize::new(0), AtomicBool::new(false));
        let work = || {
            let mut later = Vec::new();
            while let Some(&line) = lines.get(next.fetch_add(1, Relaxed)).filter(|_| !stopped.load(Relaxed)) {
                if !self.attempt(line, false).inspect_err(|_| stopped.store(true, Relaxed))? {
                    later.push(line);
                }
            }
            Ok(later)
        };
        // In a pool of its own, a job's products do not wait for those of other jobs.
        let worker = |_: rayon::BroadcastContext| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build();
            pool.map_err(|error| Failure::limit(format!("cannot start {threads} threads: {error}")))?.install(work)
        };
        Ok(rayon::broadcast(worker).into_iter().collect::<Result<Vec<_>>>()?.concat())
    }

    /// Runs and reports a job. Unless it is `alone`, a large one, or one that runs out of memory
    /// beside others, is left for later, and the answer is false. Only a failure to write, or a signal, is an error.
    fn attempt(&self, line: &Line, alone: bool) -> Result<bool> {
        if signal::has_come() {
            return Err(Failure::stopped("; the same command resumes"));
        }
        let start = Instant::now();
        let parsed = line.args.clone().and_then(|args| Ok((Job::parse(&args, self.base, self.flags)?, args)));
        if !alone && parsed.as_ref().is_ok_and(|(job, _)| job.size() > LARGE_INPUT) {
            return Ok(false);
        }
        let (id, mut checkpoint, mut warnings) = (line.id.as_deref().unwrap_or_default(), None, Vec::new());
        let computed = match parsed.and_then(|(job, args)| Ok((folder::fingerprint(&args, &job)?, job))) {
            Ok((fingerprint, job)) => match self.folder.finished(id, &fingerprint, &job.side_outputs) {
                Some(Finished { report, checkpoint_job }) => {
                    if let Some(own) = job.flags.checkpoint.as_ref().filter(|_| checkpoint_job.is_some()) {
                        let _ = front::discard_checkpoint(own, checkpoint_job);
                    }
                    return self.report(line, Status::Skipped, report);
                }
                None => self
                    .compute(id, &job, &mut checkpoint, &mut warnings)
                    .map(|documents| (fingerprint, job, documents)),
            },
            Err(failure) => Err(failure),
        };
        let seconds = start.elapsed().as_secs_f64();
        let is_computed = computed.is_ok();
        let stored = computed.and_then(|(fingerprint, job, (document, others))| {
            let [rows, cols] = document.matrix.shape();
            let mut facts = json!({"seconds": seconds, "rank": document.rank, "rows": rows, "cols": cols});
            if !warnings.is_empty() {
                facts["warnings"] = json!(warnings);
                self.bar.suspend(|| warnings.iter().for_each(|warning| warn(format!("job {id}: {warning}"))));
            }
            job.save_side_outputs(&others)?;
            let finished =
                Finished { report: facts, checkpoint_job: checkpoint.as_ref().and_then(front::checkpoint_job) };
            self.folder.store(id, &fingerprint, &document, &job.side_outputs, &finished).map(|()| finished.report)
        });
        let stored = checkpoint::close(checkpoint.as_ref(), stored);
        drop(checkpoint);
        match stored {
            Ok(facts) => self.report(line, Status::Done, facts),
            Err(failure) if is_computed || failure.code == STOPPED => Err(failure),
            Err(failure) if failure.code == 3 && !alone => Ok(false),
            Err(failure) => self.report(
                line,
                Status::Failed,
                json!({"seconds": seconds, "exit": failure.code, "error": failure.message}),
            ),
        }
    }

    /// Reads the inputs of a job, and computes with the checkpoint that it then gets.
    fn compute(
        &self,
        id: &str,
        job: &Job,
        checkpoint: &mut Option<Checkpoint>,
        warnings: &mut Vec<String>,
    ) -> Result<(AnyDocument, Vec<AnyDocument>)> {
        let paths: Vec<&Path> = job.inputs.iter().map(PathBuf::as_path).collect();
        let inputs = job.operation.load(&paths, &job.flags, &mut |warning| warnings.push(warning))?;
        let (modulus, every) = (
            inputs.first().map(|input| input.matrix.modulus()),
            job.flags.checkpoint_every.or(self.flags.checkpoint_every),
        );
        *checkpoint = match (&job.flags.checkpoint, job.operation.can_resume(modulus)) {
            (None, true) => Some(front::batch_checkpoint(&self.checkpoints.join(id), every)?),
            (None, false) => None,
            (Some(_), _) => {
                checkpoint::open(&job.operation, modulus, &Flags { checkpoint_every: every, ..job.flags.clone() })?
            }
        };
        documents(job, &checkpoint.iter().fold(job.flags.context()?, Context::with_checkpoint), &inputs)
    }

    /// Removes the folder for the checkpoint of a job if it is empty. A job that is finished needs nothing in it, whichever
    /// run and whichever version of the job has left that.
    fn clear_checkpoint(&self, id: &str, is_finished: bool) {
        let folder = self.checkpoints.join(id);
        if is_finished && folder.is_dir() {
            let _ = front::discard_checkpoint(&folder, None);
        }
        let _ = std::fs::remove_dir(folder);
    }

    fn report(&self, line: &Line, status: Status, facts: Value) -> Result<bool> {
        if let Some(id) = line.id.as_ref().filter(|_| line.args.is_ok()) {
            self.clear_checkpoint(id, !matches!(status, Status::Failed));
        }
        let name = ["done", "skipped", "failed"][status as usize];
        let head = [("id", json!(line.id)), ("line", json!(line.number)), ("status", json!(name))]
            .map(|(key, value)| (key.to_owned(), value));
        self.folder.report(&head.into_iter().chain(facts.as_object().cloned().unwrap_or_default()).collect())?;
        self.counts[status as usize].fetch_add(1, Relaxed);
        self.bar.inc(1);
        Ok(true)
    }
}

/// The result and the side outputs. A result that is no matrix becomes a key of an empty one.
fn documents(job: &Job, context: &Context, inputs: &[AnyDocument]) -> Result<(AnyDocument, Vec<AnyDocument>)> {
    let empty = || Ok::<_, Failure>(AnyDocument::from(AnyField::of(&inputs[0].matrix).zero(0, 0)?));
    let mut document;
    match job.operation.compute(context, inputs, &job.flags)? {
        Outcome::Matrix(result) => document = result.into(),
        Outcome::Documents(result, others) => return Ok((*result, others)),
        Outcome::Rank(rank) => {
            document = empty()?;
            document.rank = Some(rank);
        }
        Outcome::Indices(indices) => {
            document = empty()?;
            (document.rank, document.profile) = (Some(indices.len()), Some(indices));
        }
        Outcome::Verdict(verdict) => {
            verdict.map_err(No::from)?;
            document = empty()?;
            document.minimal = Some(true);
        }
    }
    Ok((document, Vec::new()))
}
