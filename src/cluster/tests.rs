//! A cluster in one process, against the operations on whole matrices.

use std::cell::Cell;
use std::sync::Arc;

use super::{Blocks, Handle, Leader, Workers, answer, run};
use crate::testing::{SOME_PRIMES, STRUCTURES, Source};
use crate::{BasisOptions, Context, Error, NullspaceOptions, PolyMatrix, Result};

/// It runs each task at once.
#[derive(Default)]
struct Here {
    /// The most coefficients of a matrix that a task has made.
    largest: Cell<usize>,
}

fn matrix(handle: &Handle) -> PolyMatrix {
    handle.downcast_ref::<PolyMatrix>().unwrap().clone()
}

impl Workers for Here {
    fn count(&self) -> usize {
        2
    }

    fn submit(&self, task: Vec<u8>, inputs: &[Handle], _: Option<usize>) -> Result<Handle> {
        let result = run(&Context::new(), &task, &inputs.iter().map(matrix).collect::<Vec<_>>())?;
        self.largest.set(self.largest.get().max(result.size()));
        Ok(Arc::new(result))
    }

    fn ask(&self, question: Vec<u8>, matrices: &[Handle]) -> Result<Vec<Vec<u8>>> {
        matrices.iter().map(|handle| answer(&question, &matrix(handle))).collect()
    }
}

fn cut(m: &PolyMatrix, size: usize) -> Blocks {
    let bands = |count: usize| (0..count.max(1)).step_by(size).map(move |first| first..count.min(first + size));
    let block = |rows, cols| Arc::new(m.block(rows, cols).unwrap()) as Handle;
    bands(m.rows()).map(|rows| bands(m.cols()).map(|cols| block(rows.clone(), cols)).collect()).collect()
}

fn whole(blocks: &Blocks) -> PolyMatrix {
    let row = |row: &Vec<Handle>| row.iter().map(matrix).reduce(|left, right| left.augment(&right).unwrap()).unwrap();
    blocks.iter().map(row).reduce(|above, below| above.stack(&below).unwrap()).unwrap()
}

#[test]
fn each_operation_gives_the_result_of_one_process() -> Result<()> {
    let (context, workers) = (&Context::new(), &Here::default());
    for seed in 0..600 {
        let mut source = Source::new(SOME_PRIMES[seed % SOME_PRIMES.len()], seed as u64);
        let (rows, cols) = (source.below(11), source.below(8));
        let m = match seed % 3 {
            0 => source.dense(rows, cols.min(3), 4).mul(&source.dense(cols.min(3), cols, 9))?,
            _ => source.structured(seed / 5 % STRUCTURES, rows, cols, 1 + seed % 7 * 4),
        };
        let leader = Leader::new(context, workers, Some([1, 600, 3000, usize::MAX][source.below(4)]));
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
    let (context, workers, options) = (&Context::new(), &Here::default(), NullspaceOptions::new());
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
    let (m, workers) = (Source::new(65537, 1).dense(32, 16, 200), &Here::default());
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
    let (context, workers) = (Context::new(), Here::default());
    let leader = Leader::new(&context, &workers, None);
    let with = |block: PolyMatrix| {
        let mut blocks = cut(&Source::new(7, 1).dense(4, 4, 3), 2);
        blocks[1][1] = Arc::new(block);
        leader.rank(blocks.clone())
    };
    assert!(
        matches!(with(Source::new(7, 1).dense(2, 3, 3)), Err(Error::ShapeMismatch(text)) if text.contains("block (1, 1) is 2×3"))
    );
    assert!(matches!(with(Source::new(5, 1).dense(2, 2, 3)), Err(Error::FieldMismatch(7, 5))));
    assert!(matches!(leader.rank(Vec::new()), Err(Error::ShapeMismatch(_))));
}
