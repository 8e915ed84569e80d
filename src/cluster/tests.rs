//! A cluster in one process, against the operations on whole matrices.

use std::cell::Cell;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::task::{Action, Task};
use super::{Blocks, Cutting, Handle, Leader, Part, Workers, run};
use crate::runtime::settings::Settings;
use crate::testing::{PRIMES, SOME_PRIMES, STRUCTURES, Source};
use crate::{BasisOptions, Checkpoint, Context, Error, NullspaceOptions, PolyMatrix, Result};

/// A part, and the seats that have it.
struct Held {
    part: Part,
    seats: Mutex<Vec<usize>>,
    /// The length of the longest chain of tasks that has led to it.
    depth: usize,
}

/// It runs each task at once, with one context for each seat.
struct Here {
    contexts: Vec<Context>,
    /// The most coefficients of a matrix that a task has made.
    largest: Cell<usize>,
    /// The bytes that have gone from one seat to another.
    traffic: Cell<usize>,
    /// The subproblems and the tasks of products by points that have run, and the longest chain of tasks.
    solved: Cell<usize>,
    by_points: Cell<usize>,
    deepest: Cell<usize>,
    /// It fails at a subproblem once it has solved this many.
    limit: Cell<Option<usize>>,
}

impl Here {
    fn of(contexts: Vec<Context>) -> Self {
        let (largest, traffic, solved, by_points, deepest, limit) = Default::default();
        Self { contexts, largest, traffic, solved, by_points, deepest, limit }
    }

    fn new(count: usize) -> Self {
        Self::of(vec![Context::new(); count])
    }
}

fn held(handle: &Handle) -> &Held {
    handle.downcast_ref().unwrap()
}

fn matrix(handle: &Handle) -> PolyMatrix {
    let Part::Matrix(m) = &held(handle).part else { panic!("a block is a matrix") };
    m.clone()
}

fn bytes(part: &Part) -> usize {
    match part {
        Part::Matrix(m) => m.size() * m.field().width().bytes(),
        Part::Values(values) => values.bytes().len(),
        Part::List(parts) => parts.iter().map(bytes).sum(),
        Part::Answer(bytes) => bytes.len(),
    }
}

/// A part as it arrives on another worker.
fn sent(part: &Part) -> Result<Part> {
    let (Ok(size), mut stream) = (part.size(), Vec::new()) else { return Ok(part.clone()) };
    part.write(&mut stream)?;
    assert!(stream.len() == size && Part::read(&mut &stream[..size - 1]).is_err());
    Part::read(&mut &stream[..])
}

impl Workers for Here {
    fn count(&self) -> usize {
        self.contexts.len()
    }

    fn submit(&self, task: Vec<u8>, inputs: &[Handle], seat: Option<usize>) -> Result<Handle> {
        match Task::from_bytes(&task)?.action {
            Action::Solve(..) if self.limit.get() == Some(self.solved.get()) => return Err(Error::Cancelled),
            Action::Solve(..) => self.solved.update(|count| count + 1),
            Action::Interpolate(..) => self.by_points.update(|count| count + 1),
            _ => {}
        }
        let inputs: Vec<&Held> = inputs.iter().map(held).collect();
        let seat = seat.or_else(|| Some(inputs.first()?.seats.lock().unwrap()[0])).unwrap_or(0);
        let mut parts = Vec::new();
        for (input, mut seats) in inputs.iter().map(|input| (input, input.seats.lock().unwrap())) {
            if seats.contains(&seat) {
                parts.push(input.part.clone());
            } else {
                self.traffic.update(|sum| sum + bytes(&input.part));
                seats.push(seat);
                parts.push(sent(&input.part)?);
            }
        }
        let part = run(&self.contexts[seat], &task, &parts)?;
        if let Part::Matrix(m) = &part {
            self.largest.update(|size| size.max(m.size()));
        }
        let depth = inputs.iter().map(|input| input.depth + 1).max().unwrap_or(0);
        self.deepest.update(|deepest| deepest.max(depth));
        Ok(Arc::new(Held { part, seats: Mutex::new(vec![seat]), depth }))
    }

    fn fetch(&self, answers: &[Handle]) -> Result<Vec<Vec<u8>>> {
        let answer = |handle| {
            if let Part::Answer(bytes) = &held(handle).part { bytes.clone() } else { panic!("it is no answer") }
        };
        Ok(answers.iter().map(answer).collect())
    }
}

fn given(m: PolyMatrix) -> Handle {
    Arc::new(Held { part: Part::Matrix(m), seats: Mutex::new(vec![0]), depth: 0 })
}

fn cut(m: &PolyMatrix, size: usize) -> Blocks {
    let bands = |count: usize| (0..count.max(1)).step_by(size).map(move |first| first..count.min(first + size));
    let block = |rows, cols| given(m.block(rows, cols).unwrap());
    bands(m.rows()).map(|rows| bands(m.cols()).map(|cols| block(rows.clone(), cols)).collect()).collect()
}

fn whole(blocks: &Blocks) -> PolyMatrix {
    let row = |row: &Vec<Handle>| row.iter().map(matrix).reduce(|left, right| left.augment(&right).unwrap()).unwrap();
    blocks.iter().map(row).reduce(|above, below| above.stack(&below).unwrap()).unwrap()
}

#[test]
fn each_operation_gives_the_result_of_one_process() -> Result<()> {
    let context = &Context::new();
    for seed in 0..330 {
        let workers = &Here::new(1 + seed % 5);
        let mut source = Source::new(SOME_PRIMES[seed % SOME_PRIMES.len()], seed as u64);
        let (rows, cols) = (source.below(11), source.below(8));
        let m = match seed % 3 {
            0 => source.dense(rows, cols.min(3), 4).mul(&source.dense(cols.min(3), cols, 9))?,
            _ => source.structured(seed / 5 % STRUCTURES, rows, cols, 1 + seed % 7 * 4),
        };
        let leader = Leader::new(context, workers, Some([1, 600, 3000, usize::MAX][source.below(4)]));
        let leader = leader.cutting([Cutting::Fastest, Cutting::Points][seed / 2 % 2]);
        let (blocks, right) = (cut(&m, 1 + source.below(5)), source.below(4) == 0);
        assert_eq!(leader.rank(blocks.clone())?, context.rank(&m)?, "{seed}");

        let (steepness, popov) = ([1, 4, 60][source.below(3)], source.below(2) == 0);
        let max_degree = Some(source.below(30)).filter(|_| seed % 4 == 0);
        let mut basis = |len| BasisOptions {
            shift: Some((0..len).map(|_| source.below(steepness) as i64).collect()),
            popov,
            max_degree,
        };
        let (options, wanted) = (basis(if right { cols } else { rows }), basis(rows));
        let options = NullspaceOptions { right, max_degree, basis: options, ..NullspaceOptions::new() };
        let (found, expected) = (leader.nullspace(blocks.clone(), &options)?, context.nullspace(&m, &options)?);
        assert_eq!(
            (whole(&found.basis), found.rank, found.degrees),
            (expected.basis, expected.rank, expected.degrees),
            "{seed}"
        );

        let orders: Vec<usize> = (0..cols).map(|_| if seed % 2 == 0 { 21 } else { source.below(25) }).collect();
        let found = leader.approximant_basis(blocks.clone(), &orders, &wanted)?;
        assert_eq!(whole(&found), context.approximant_basis(&m, &orders, &wanted)?, "{seed}");
    }
    Ok(())
}

/// A constant row has no coefficient of x, and a constant column makes the pencil go reversed.
#[test]
fn a_pencil_has_the_basis_of_one_process() -> Result<()> {
    let (context, workers, options) = (&Context::new(), &Here::new(2), NullspaceOptions::new());
    let mut source = Source::new(65537, 0);
    for m in [
        source.shaped(20, 18, |i, _| if i == 4 { 1 } else { 2 }),
        source.shaped(20, 18, |_, j| if j == 4 { 1 } else { 2 }),
    ] {
        let found = Leader::new(context, workers, Some(600)).nullspace(cut(&m, 7), &options)?;
        assert_eq!(whole(&found.basis), context.nullspace(&m, &options)?.basis);
    }
    Ok(())
}

#[test]
fn no_task_makes_a_large_part_of_the_whole() -> Result<()> {
    let (m, workers) = (Source::new(65537, 1).dense(32, 16, 200), &Here::new(2));
    let context = Context::new();
    let leader = Leader::new(&context, workers, Some(4 * m.size() / 8));
    assert_eq!(whole(&leader.nullspace(cut(&m, 8), &NullspaceOptions::new())?.basis), m.nullspace()?.basis);
    assert!(
        (m.size() / 16..m.size() / 6).contains(&workers.largest.get()),
        "{} of {}",
        workers.largest.get(),
        m.size()
    );
    Ok(())
}

#[test]
fn blocks_that_do_not_fit_are_refused() {
    let (context, workers) = (Context::new(), Here::new(2));
    let leader = Leader::new(&context, &workers, None);
    let with = |block: PolyMatrix| {
        let mut blocks = cut(&Source::new(7, 1).dense(4, 4, 3), 2);
        blocks[1][1] = given(block);
        leader.rank(blocks.clone())
    };
    assert!(
        matches!(with(Source::new(7, 1).dense(2, 3, 3)), Err(Error::ShapeMismatch(text)) if text.contains("block (1, 1) is 2×3"))
    );
    assert!(matches!(with(Source::new(5, 1).dense(2, 2, 3)), Err(Error::FieldMismatch(7, 5))));
    assert!(matches!(leader.rank(Vec::new()), Err(Error::ShapeMismatch(_))));
}

fn contexts() -> Vec<Context> {
    polmat_kernels::Backend::available()
        .into_iter()
        .map(|backend| Context { settings: Settings::new(backend) })
        .collect()
}

/// The bands do not fill whole vectors, and the small tasks make several rounds and bands of columns.
#[test]
fn products_by_points_are_right_on_every_back_end() -> Result<()> {
    for (context, p) in contexts().iter().flat_map(|context| PRIMES.iter().map(move |&p| (context, p))) {
        let mut source = Source::new(p, 0);
        for (m, count, size) in [(source.dense(13, 5, 30), 3, 1500), (source.extreme(5, 2, 150), 2, 1500)] {
            let (workers, orders) = (Here::of(vec![context.clone(); count]), [m.len()]);
            let leader =
                Leader::new(context, &workers, Some(size * m.field().width().bytes())).cutting(Cutting::Points);
            let found = leader.approximant_basis(cut(&m, 4), &orders, &BasisOptions::new())?;
            assert_eq!(whole(&found), context.approximant_basis(&m, &orders, &BasisOptions::new())?, "{p}");
            assert!(workers.by_points.get() > 0 || m.rows() == 5 || p == 2, "{p}");
        }
    }
    Ok(())
}

#[test]
fn workers_with_different_cpus_fall_back_on_tiles() -> Result<()> {
    let (m, context, workers) = (Source::new(65537, 0).dense(12, 6, 60), Context::new(), Here::of(contexts()));
    let leader = Leader::new(&context, &workers, Some(6000)).cutting(Cutting::Points);
    assert_eq!(whole(&leader.nullspace(cut(&m, 4), &NullspaceOptions::new())?.basis), m.nullspace()?.basis);
    assert!(workers.count() == 1 || (1..=workers.count()).contains(&workers.by_points.get()));
    Ok(())
}

/// Of what W workers exchange, the share (W − 1)/W leaves its worker.
#[test]
fn traffic_by_points_is_bounded_where_that_of_tiles_grows() -> Result<()> {
    let (m, context) = (Source::new(998244353, 0).dense(64, 32, 64), Context::new());
    let traffic = |count, cutting| {
        let workers = Here::new(count);
        let leader = Leader::new(&context, &workers, Some(400_000)).cutting(cutting);
        leader.nullspace(cut(&m, 16), &NullspaceOptions::new()).map(|_| workers.traffic.get() as f64)
    };
    let [two, eight, many] =
        [traffic(2, Cutting::Points)?, traffic(8, Cutting::Points)?, traffic(32, Cutting::Points)?];
    assert!(two > 0.0 && eight < 2.0 * two && many < 1.2 * eight, "{two}, {eight}, {many}");
    Ok(())
}

type Warnings = Arc<Mutex<Vec<String>>>;

/// A context whose checkpoint saves after each step, and its warnings.
fn saving(folder: &std::path::Path) -> Result<(Context, Checkpoint, Warnings)> {
    let warnings = Arc::<Mutex<Vec<String>>>::default();
    let list = warnings.clone();
    let mut checkpoint =
        Checkpoint::open(folder)?.every(Duration::ZERO).on_warning(move |text| list.lock().unwrap().push(text.into()));
    checkpoint.0.saves_at_once = true;
    Ok((Context::new().with_checkpoint(&checkpoint), checkpoint, warnings))
}

#[test]
fn a_job_resumes_on_other_workers_and_repeats_only_damaged_steps() -> Result<()> {
    let (m, options) = (Source::new(65537, 2).dense(12, 6, 100), NullspaceOptions::new());
    let job = |context: &Context, workers: &Here, size| {
        Leader::new(context, workers, Some(9000)).nullspace(cut(&m, size), &options)
    };
    let plain = Here::new(2);
    job(&Context::new(), &plain, 4)?;
    let (all, done) = (plain.solved.get(), plain.solved.get() * 2 / 3);
    for is_damaged in [false, true] {
        let (folder, first, second) = (tempfile::tempdir()?, Here::new(2), Here::new(3));
        let (context, checkpoint, _) = saving(folder.path())?;
        first.limit.set(Some(done));
        assert!(matches!(job(&context, &first, 4), Err(Error::Cancelled)));
        checkpoint.0.end();
        let inner = std::fs::read_dir(folder.path())?.next().unwrap()?.path();
        for path in std::fs::read_dir(inner)?.map(|entry| entry.unwrap().path()) {
            if is_damaged && path.extension().is_some_and(|extension| extension == "pmx") {
                std::fs::write(path, "damaged")?;
            }
        }

        let (context, checkpoint, warnings) = saving(folder.path())?;
        assert_eq!(whole(&job(&context, &second, 5)?.basis), m.nullspace()?.basis);
        assert_eq!(second.solved.get(), if is_damaged { all } else { all - done });
        assert_eq!(warnings.lock().unwrap().is_empty(), !is_damaged);
        // What a dead worker had is made again by a short chain of tasks.
        assert!(4 * second.deepest.get() < plain.deepest.get(), "{} of {}", second.deepest.get(), plain.deepest.get());
        checkpoint.remove()?;
        assert_eq!(std::fs::read_dir(folder.path())?.count(), 0);
    }
    Ok(())
}

#[test]
fn checkpoints_of_version_1_are_still_used() -> Result<()> {
    let sample = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/checkpoint-v1/cluster");
    let (m, folder) = (PolyMatrix::random(crate::Field::new(251)?, 6, 3, 150, 1)?, tempfile::tempdir()?);
    let job = |context: &Context, workers: &Here| {
        Leader::new(context, workers, Some(900)).nullspace(cut(&m, 3), &NullspaceOptions::new())
    };
    for inner in std::fs::read_dir(sample)?.map(|entry| entry.unwrap()) {
        let copy = folder.path().join(inner.file_name());
        std::fs::create_dir(&copy)?;
        for file in std::fs::read_dir(inner.path())?.map(|entry| entry.unwrap()) {
            std::fs::copy(file.path(), copy.join(file.file_name()))?;
        }
    }
    let ((context, _checkpoint, warnings), fresh, resumed) = (saving(folder.path())?, Here::new(2), Here::new(2));
    assert_eq!(whole(&job(&context, &resumed)?.basis), whole(&job(&Context::new(), &fresh)?.basis));
    assert!(resumed.solved.get() < fresh.solved.get() && warnings.lock().unwrap().is_empty());
    Ok(())
}
