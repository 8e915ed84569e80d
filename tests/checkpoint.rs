//! Checkpoints in the library: stopping at each, and what is on the disk afterwards.

#![cfg(feature = "fields")]

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use polmat::finite::FiniteMatrix;
use polmat::io::{Document, ReadOptions};
use polmat::rational::{AnyMatrix, QMatrix};
use polmat::{BasisOptions, Checkpoint, Context, Error, Field, Isa, Method, NullspaceOptions, PolyMatrix, Result};
use tempfile::{TempDir, tempdir};

/// An operation, and its result as text.
type Job = Box<dyn Fn(&Context) -> Result<String>>;
type Files = BTreeMap<String, Vec<u8>>;

const LOCK: &str = ".polmat.lock";

thread_local! {
    /// Says whether to stop, wherever an operation on this thread asks. It does after each step.
    static ASKED: RefCell<Box<dyn FnMut() -> bool>> = RefCell::new(Box::new(|| false));
}

fn files(folder: &Path) -> Files {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.map(|path| (path.file_name().unwrap().to_str().unwrap().into(), fs::read(path).unwrap())).collect()
}

fn folder_of(files: &Files) -> TempDir {
    let folder = tempdir().unwrap();
    files.iter().for_each(|(name, bytes)| fs::write(folder.path().join(name), bytes).unwrap());
    folder
}

struct Run {
    result: Result<String>,
    warnings: Vec<String>,
    /// The folder after each save, which is what a crash then would leave.
    states: Vec<Files>,
    /// How often it has asked whether to stop, as a measure of its work.
    work: usize,
    checkpoint: Checkpoint,
}

/// Runs a job on this thread. `stop` is told the saves and the work so far.
fn run_on(
    context: Context,
    job: &Job,
    folder: &Path,
    interval: Duration,
    mut stop: impl FnMut(usize, usize) -> bool + 'static,
) -> Run {
    polmat::front::set_interrupt(|| ASKED.with_borrow_mut(|ask| ask()));
    let (seen, path) = (Rc::new(RefCell::new((vec![files(folder)], 0))), PathBuf::from(folder));
    let watcher = seen.clone();
    ASKED.set(Box::new(move || {
        let (states, work) = &mut *watcher.borrow_mut();
        let is_new = |entry: fs::DirEntry| !states[states.len() - 1].contains_key(entry.file_name().to_str().unwrap());
        let is_saved = |entry: &fs::DirEntry| entry.file_name() != LOCK;
        if fs::read_dir(&path).is_ok_and(|entries| entries.flatten().filter(is_saved).any(is_new)) {
            states.push(files(&path).into_iter().filter(|(name, _)| name != LOCK).collect());
        }
        *work += 1;
        stop(states.len() - 1, *work)
    }));
    let warnings = Arc::new(Mutex::new(Vec::new()));
    let list = warnings.clone();
    let checkpoint = Checkpoint::open(folder)
        .unwrap()
        .every(interval)
        .on_warning(move |text| list.lock().unwrap().push(text.into()));
    let checkpoint = polmat::front::without_pauses(checkpoint);
    let result = job(&context.with_threads(1).with_checkpoint(&checkpoint));
    ASKED.set(Box::new(|| false));
    let ((states, work), warnings) = (seen.take(), warnings.lock().unwrap().clone());
    Run { result, warnings, states: states[1..].to_vec(), work, checkpoint }
}

fn run(job: &Job, folder: &Path) -> Run {
    run_on(Context::new(), job, folder, Duration::ZERO, |_, _| false)
}

/// It saves only when it is cancelled.
fn resume(context: Context, job: &Job, folder: &Path) -> Run {
    run_on(context, job, folder, Duration::MAX, |_, _| false)
}

fn random(p: u64, rows: usize, cols: usize, degree: usize) -> PolyMatrix {
    PolyMatrix::random(Field::new(p).unwrap(), rows, cols, degree, 1).unwrap()
}

fn nullspace(m: PolyMatrix, options: NullspaceOptions) -> Job {
    Box::new(move |context| Ok(format!("{:?}", context.nullspace(&m, &options)?)))
}

/// A nullspace that is just too large for the base case, which has no steps.
fn small_job() -> Job {
    nullspace(random(65537, 6, 4, 150), NullspaceOptions::new())
}

fn det_over_q() -> Job {
    let a: QMatrix = "[[x + 2^70, 3, x], [1/5, x^2 - 3^50, 7], [x, 2^90*x, 1]]".parse().unwrap();
    Box::new(move |context| Ok(context.over_q().det(&a)?.to_string()))
}

fn nullspace_over(field: &str) -> Job {
    let m = FiniteMatrix::random(&field.parse().unwrap(), 3, 2, 220, 1).unwrap();
    Box::new(move |context| Ok(context.over_finite().nullspace(&m, &NullspaceOptions::new())?.basis().to_string()))
}

fn jobs() -> Vec<(&'static str, Job)> {
    let low_rank = Context::new().random_of_rank(Field::new(3).unwrap(), 7, 7, 300, 4).unwrap();
    let (series, sequence, square) =
        (random((1 << 61) - 1, 3, 2, 1200), random(251, 2, 2, 2500), random(2, 10, 10, 19));
    let integers = |rows, cols, degree| {
        let residues = random(65537, rows, cols, degree);
        QMatrix::from_fn(rows, cols, |i, j| residues.entry(i, j).unwrap().iter().map(|&c| c as i64).collect::<Vec<_>>())
            .unwrap()
    };
    let (square_over_q, over_q) = (integers(8, 8, 3), integers(4, 3, 60));
    let denominator = |i: usize, j: usize| if i + j == 0 { vec![2, 1] } else { vec![1] };
    let denominators = QMatrix::from_fn(8, 8, denominator).unwrap();
    let fractions = AnyMatrix::fractions(integers(8, 8, 6).into(), denominators.into()).unwrap();
    let popov = BasisOptions::new().shift([0, 9, 3]).popov(true);
    vec![
        ("nullspace", small_job()),
        ("popov", nullspace(random(2, 7, 4, 600), NullspaceOptions::new().shift([9, 0, 0, 50, 0, 3, 0]).popov(true))),
        ("lifting", nullspace(random(65537, 4, 6, 200), NullspaceOptions::new().method(Method::Lifting).right(true))),
        ("extension", nullspace_over("65521^2")),
        ("long prime", nullspace_over("2^127 - 1")),
        ("rank", Box::new(move |context| Ok(context.rank(&low_rank)?.to_string()))),
        (
            "approximant",
            Box::new(move |context| Ok(context.approximant_basis(&series, &[1200, 900], &popov)?.to_string())),
        ),
        ("generator", Box::new(move |context| Ok(context.minimal_generator(&sequence, 2500)?.to_string()))),
        ("det", Box::new(move |context| Ok(context.det(&square)?.to_string()))),
        ("det over Q", Box::new(move |context| Ok(context.over_q().det(&square_over_q)?.to_string()))),
        (
            "nullspace over Q",
            Box::new(move |context| {
                Ok(format!("{:?}", context.over_q().nullspace(&over_q, &NullspaceOptions::new())?))
            }),
        ),
        ("fractions", Box::new(move |context| Ok(format!("{:?}", fractions.det(context)?)))),
    ]
}

#[test]
fn each_job_resumes_from_each_of_its_checkpoints() {
    for (name, job) in jobs() {
        let (expected, folder) = (job(&Context::new()).unwrap(), tempdir().unwrap());
        let whole = run(&job, folder.path());
        assert_eq!(whole.result.unwrap(), expected, "{name}");
        assert!(whole.states.len() >= 3, "{name} has {} checkpoints", whole.states.len());
        for (count, state) in (1..).zip(&whole.states) {
            // After a crash on another CPU, and after a cancellation.
            let (crashed, cancelled) = (folder_of(state), tempdir().unwrap());
            let stopped =
                run_on(Context::new(), &job, cancelled.path(), Duration::ZERO, move |saves, _| saves >= count);
            assert!(matches!(stopped.result, Err(Error::Cancelled)), "{name} {count}");
            drop(stopped);
            for (context, folder) in
                [(Context::new().with_isa(Isa::Scalar).unwrap(), crashed), (Context::new(), cancelled)]
            {
                let resumed = resume(context, &job, folder.path());
                assert_eq!((&resumed.result.unwrap(), resumed.warnings), (&expected, vec![]), "{name} {count}");
                assert!(
                    count < whole.states.len() || 2 * resumed.work < whole.work,
                    "{name}: {} of {}",
                    resumed.work,
                    whole.work
                );
                resumed.checkpoint.remove().unwrap();
                assert_eq!(files(folder.path()), Files::new());
            }
        }
    }
}

#[test]
fn a_job_that_is_stopped_again_and_again_gets_on_and_keeps_few_files() {
    let (job, folder) = (nullspace(random(65537, 6, 4, 900), NullspaceOptions::new()), tempdir().unwrap());
    let saves = run(&job, tempdir().unwrap().path()).states.len();
    let mut attempts = (0..=saves).map(|_| {
        let result = run_on(Context::new(), &job, folder.path(), Duration::ZERO, |saves, _| saves > 0).result;
        assert!(files(folder.path()).len() < saves / 2);
        result
    });
    assert_eq!(attempts.find_map(Result::ok), job(&Context::new()).ok());
}

#[test]
fn a_cancelled_job_saves_before_its_time() {
    let (job, folder) = (det_over_q(), tempdir().unwrap());
    let whole = resume(Context::new(), &job, folder.path()).work;
    assert_eq!(files(folder.path()), Files::new());
    let stopped =
        run_on(Context::new(), &job, folder.path(), Duration::MAX, move |_, work| 4 * work > 3 * whole).result;
    assert!(matches!(stopped, Err(Error::Cancelled)) && files(folder.path()).len() == 1);
    assert!(resume(Context::new(), &job, folder.path()).work < whole);
}

#[test]
fn a_damaged_file_is_reported_and_the_state_before_it_is_used() {
    let job = small_job();
    let Run { result, states, .. } = run(&job, tempdir().unwrap().path());
    let (expected, [.., before, last]) = (result.unwrap(), &states[..]) else { panic!("there are several") };
    let work_from_before = resume(Context::new(), &job, folder_of(before).path()).work;
    let (name, bytes) = last.last_key_value().unwrap();
    let cut = [0, 5, 35, 36, 100, bytes.len() - 1].map(|len| bytes[..len].to_vec());
    let flipped = [0, 8, 20, 45, bytes.len() / 2, bytes.len() - 1]
        .map(|at| [&bytes[..at], &[bytes[at] ^ 1], &bytes[at + 1..]].concat());
    for damaged in cut.into_iter().chain(flipped) {
        let folder = folder_of(last);
        fs::write(folder.path().join(name), damaged).unwrap();
        let resumed = resume(Context::new(), &job, folder.path());
        assert_eq!((resumed.result.unwrap(), resumed.work), (expected.clone(), work_from_before));
        assert!(matches!(&resumed.warnings[..], [only] if only.contains(name) && only.contains("damaged")));
        resumed.checkpoint.remove().unwrap();
        assert_eq!(files(folder.path()), Files::new());
    }
}

#[track_caller]
fn assert_refused(result: Result<String>, cause: &str) {
    assert!(matches!(&result, Err(Error::InvalidArgument(message)) if message.contains(cause)), "{result:?}");
}

#[test]
fn the_state_of_another_job_or_version_is_refused_and_kept() {
    let state = run(&small_job(), tempdir().unwrap().path()).states.swap_remove(2);
    let (folder, m) = (folder_of(&state), random(65537, 6, 4, 40));
    let one_more = PolyMatrix::from_fn(m.field(), 6, 4, |i, j| [u64::from((i, j) == (5, 3))]).unwrap();
    let same = m.clone();
    let others: [(u64, Job); 4] = [
        (1, small_job()),
        (0, nullspace(m.add(&one_more).unwrap(), NullspaceOptions::new())),
        (0, nullspace(m, NullspaceOptions::new().popov(true))),
        (0, Box::new(move |context| Ok(context.rank(&same)?.to_string()))),
    ];
    for (seed, job) in others {
        let other = resume(Context::new().with_seed(seed), &job, folder.path());
        assert_refused(other.result, "another job");
        other.checkpoint.remove().unwrap();
        assert_eq!(files(folder.path()), state);
    }

    let (name, bytes) = state.first_key_value().unwrap();
    let newer = [&bytes[..8], &[3], &bytes[9..bytes.len() - 4]].concat();
    fs::write(folder.path().join(name), [&newer[..], &crc32fast::hash(&newer).to_le_bytes()].concat()).unwrap();
    assert_refused(run(&small_job(), folder.path()).result, "version 3");
    assert!(files(folder.path()).keys().eq(state.keys()));
}

#[test]
fn a_checkpoint_serves_one_job_and_one_run_at_a_time() {
    let folder = tempdir().unwrap();
    let first = run(&small_job(), folder.path());
    let context = Context::new().with_checkpoint(&first.checkpoint);
    assert_refused(det_over_q()(&context), "until it is removed");
    assert_refused(run(&small_job(), folder.path()).result, "another run");
    first.checkpoint.remove().unwrap();
    assert_eq!(det_over_q()(&context).ok(), det_over_q()(&Context::new()).ok());
}

/// That is the only kind of lock that the nodes of a cluster share.
#[test]
fn the_lock_is_on_a_regular_file_which_goes_with_the_run() {
    let folder = tempdir().unwrap();
    let lock = fs::File::create(folder.path().join(LOCK)).unwrap();
    lock.lock().unwrap();
    assert_refused(run(&small_job(), folder.path()).result, "another run");
    lock.unlock().unwrap();
    let first = run(&small_job(), folder.path());
    assert!(first.result.is_ok() && lock.try_lock().is_err());
    drop(first);
    assert!(!folder.path().join(LOCK).exists());
}

#[test]
fn no_file_of_another_name_is_deleted() {
    let state = run(&small_job(), tempdir().unwrap().path()).states.swap_remove(0);
    let (name, bytes) = state.first_key_value().unwrap();
    let names =
        [format!("{name}.bak"), name.replace("-0000", "-"), name.to_uppercase(), "polmat-notes.checkpoint".into()];
    let others: Files = names.into_iter().map(|name| (name, bytes.clone())).collect();
    let folder = folder_of(&others);
    // That is what a crash in a save leaves.
    fs::write(folder.path().join(format!("{name}.tmp")), &bytes[..50]).unwrap();
    let whole = run(&small_job(), folder.path());
    assert!(whole.result.is_ok() && whole.warnings.is_empty());
    whole.checkpoint.remove().unwrap();
    assert_eq!(files(folder.path()), others);
}

#[test]
fn checkpoints_of_each_version_are_still_used() {
    let tests = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests");
    let released = Document::load(tests.join("released/ee670fe/checkpoint/m.pmx"), &ReadOptions::new()).unwrap().matrix;
    // The first job is one base case, which needs none of its saved steps.
    for (name, job, has_steps) in [
        ("data/checkpoint-v1/nullspace", nullspace(random(65537, 6, 4, 40), NullspaceOptions::new()), false),
        ("data/checkpoint-v1/det", det_over_q(), true),
        ("data/checkpoint-v1/bits", nullspace(random(2, 4, 2, 6000), NullspaceOptions::new()), true),
        ("data/checkpoint-v2", nullspace(random(2, 4, 2, 6000), NullspaceOptions::new()), true),
        ("released/ee670fe/checkpoint/state", nullspace(released, NullspaceOptions::new().popov(true)), true),
    ] {
        let sample = tests.join(name);
        let [whole, resumed] =
            [Files::new(), files(&sample)].map(|state| resume(Context::new(), &job, folder_of(&state).path()));
        assert_eq!((resumed.result.unwrap(), resumed.warnings), (whole.result.unwrap(), vec![]));
        assert_eq!(resumed.work < whole.work, has_steps, "{name}");
    }
}
