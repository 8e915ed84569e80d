//! How a worker does a task.

use std::path::Path;

use polmat_kernels::Coefficients;
use xxhash_rust::xxh3::xxh3_128_with_seed;

use super::cuts::value_byte_time;
use super::task::{Action, Operand, RowsAndColumns, Selection, SharedProduct, Task};
use super::workers::Part;
use crate::algorithms::checkpoint::StepKind;
use crate::algorithms::placed::{Placed, all};
use crate::algorithms::{approximant, normalize, nullspace};
use crate::domain::interface::Engine;
use crate::domain::multiply;
use crate::domain::word::multiply::{Band, Phases, Values};
use crate::io::{Document, Format, ReadOptions};
use crate::runtime::threads;
use crate::storage::matrix::Matrix;
use crate::storage::wire::{self, Message, exactly, malformed};
use crate::{Context, Error, PolyMatrix, Result};

/// The answer of a task that could not be done.
const REFUSAL: Part = Part::Answer(Vec::new());

/// Runs a task of the leader on a worker.
pub fn run(context: &Context, task: &[u8], mut inputs: &[Part]) -> Result<Part> {
    if inputs.iter().any(|part| matches!(part, Part::Answer(bytes) if bytes.is_empty())) {
        return Ok(REFUSAL);
    }
    let Task { operands, action } = Task::from_bytes(task)?;
    let mut matrices = Vec::new();
    for operand in &operands {
        matrices.push(assemble(operand, inputs.split_off(..operand.selections.len()).ok_or_else(malformed)?)?);
    }
    match (action, &matrices[..], inputs) {
        (Action::Given(matrix), [], []) => Ok(Part::Matrix(matrix)),
        (Action::View, [m], []) => Ok(Part::Matrix(m.clone())),
        (Action::Keep, [m], []) => kept(m.clone()),
        (Action::Product(window), [a, b], []) => {
            kept(context.run(a.field(), |engine| multiply::windowed(engine, a, b, window))?)
        }
        (Action::CutColumns(orders), [m], []) => kept(m.cut_columns_at(&orders)?),
        (Action::ReverseColumns(lens), [m], []) => kept(m.reverse_columns(&lens)?),
        (Action::Solve(kind, parameters), [m], []) => {
            kept(context.run(m.field(), |engine| solve(engine, kind, m, parameters))?)
        }

        (Action::Evaluate(product, side), [m], []) => {
            in_phases(context, product, &[], |phases, _| phases.evaluate(m, side).map(list))
        }
        (Action::Pick(index), [], [Part::List(parts)]) => parts.get(index).cloned().ok_or_else(malformed),
        (Action::Move, [], [part]) => Ok(part.clone()),
        (Action::Multiply { product, share, rows }, [], _) => in_phases(context, product, inputs, |phases, values| {
            let bands: Vec<Band> =
                rows.left.iter().chain(&rows.right).zip(values).map(|(&rows, values)| Band { rows, values }).collect();
            let (left, right) = bands.split_at_checked(rows.left.len()).ok_or_else(malformed)?;
            phases.multiply(share, left, right).map(list)
        }),
        (Action::Interpolate(product, rows), [], _) => {
            in_phases(context, product, inputs, |phases, values| kept(phases.interpolate(rows, values)?))
        }

        (Action::Load(path), [], []) => load(&path),
        (Action::Save(path), [], [Part::Matrix(m)]) => {
            let failure = Document::from(m.clone()).save(path, Format::Pmx).err();
            Ok(Part::Answer(failure.map_or(vec![1], |error| format!("\0{error}").into_bytes())))
        }
        (Action::Outline, [], [Part::Matrix(m)]) => {
            let mut bytes = Vec::new();
            Ok(wire::write_outline(&mut bytes, m).map(|()| Part::Answer(bytes))?)
        }
        (Action::Constants(point), [m], []) => constants(m, point),
        (Action::Fingerprint(places), [m], []) => Ok(Part::Answer(sum_of_hashes(m, &places).to_le_bytes().to_vec())),
        (Action::Acknowledge, [], _) => Ok(Part::Answer(vec![1])),
        (Action::Threads, [], []) => {
            Ok(Part::Answer((threads::with(context.settings.threads, threads::count) as u64).to_le_bytes().to_vec()))
        }
        _ => Err(malformed()),
    }
}

/// A result that holds no more memory than its own.
fn kept(m: PolyMatrix) -> Result<Part> {
    m.compact().map(Part::Matrix)
}

fn list(values: Vec<Values>) -> Part {
    Part::List(values.into_iter().map(Part::Values).collect())
}

fn assemble(
    &Operand { field, shape: [rows, cols], reach, ref selections }: &Operand,
    inputs: &[Part],
) -> Result<PolyMatrix> {
    let select = |(Selection { transposed, lines: [rows, cols], .. }, input): (&Selection, &Part)| match input {
        Part::Matrix(m) if *transposed => m.select(cols, rows)?.transpose()?.window(0..reach),
        Part::Matrix(m) => Placed::select_cols(&m.select_rows(rows)?, cols)?.window(0..reach),
        _ => Err(malformed()),
    };
    let pieces: Vec<PolyMatrix> = selections.iter().zip(inputs).map(select).collect::<Result<_>>()?;
    if let ([Selection { places, .. }], [piece]) = (&selections[..], &pieces[..]) {
        return if *places == [all(rows), all(cols)] {
            Ok(piece.clone())
        } else {
            piece.spread([rows, cols], &places[0], &places[1])
        };
    }
    let mut entries = vec![Coefficients::default(); rows * cols];
    for (Selection { places: [own_rows, own_cols], .. }, piece) in selections.iter().zip(&pieces) {
        for (own, &i) in own_rows.iter().enumerate() {
            piece.entries(own, 0..piece.cols()).zip(own_cols).for_each(|(entry, &j)| entries[i * cols + j] = entry);
        }
    }
    PolyMatrix::collect(field, [rows, cols], |i, j| entries[i * cols + j])
}

fn solve(engine: Engine, kind: i128, m: &PolyMatrix, parameters: Vec<Vec<i128>>) -> Result<PolyMatrix> {
    let is = |known: StepKind| kind == known as i128;
    if is(StepKind::Kernel) {
        nullspace::solve_subproblem(engine, m, parameters)
    } else if is(StepKind::Approximants) {
        approximant::solve_subproblem(engine, m, parameters)
    } else if is(StepKind::Popov) {
        exactly(parameters).and_then(|[shift]| normalize::popov_of_weak(engine, m, &shift))
    } else {
        Err(malformed())
    }
}

/// Runs a phase of a product on some values, unless they come from a worker whose CPU has led it to another plan.
fn in_phases(
    context: &Context,
    SharedProduct { field, problem, shares, threads }: SharedProduct,
    inputs: &[Part],
    phase: impl FnOnce(&Phases, &[&Values]) -> Result<Part>,
) -> Result<Part> {
    let values = inputs.iter().map(|part| if let Part::Values(values) = part { Ok(values) } else { Err(malformed()) });
    let values: Vec<&Values> = values.collect::<Result<_>>()?;
    context.run_on_words(field, |engine| match Phases::new(engine, problem, value_byte_time(threads), shares)? {
        Some(phases) if values.iter().all(|values| phases.accepts(values)) => phase(&phases, &values),
        _ => Ok(REFUSAL),
    })
}

/// A block of a checkpoint. If it is missing or damaged, its step has to be repeated.
fn load(path: &Path) -> Result<Part> {
    match Document::load(path, &ReadOptions::new().format(Format::Pmx)) {
        Ok(document) => Ok(Part::Matrix(document.matrix)),
        Err(error @ (Error::Limit(_) | Error::Cancelled)) => Err(error),
        Err(_) => Ok(REFUSAL),
    }
}

fn constants(m: &PolyMatrix, point: Option<u64>) -> Result<Part> {
    let constants = match point {
        Some(point) => m.value_at(&m.base_field().point(point))?,
        None => Matrix::from_fn(m.rows(), m.cols(), |i, j| m.at(i, j).last())?,
    };
    Ok(Part::Answer(Message::from(PolyMatrix::constant(m.field(), constants)?).to_bytes()))
}

/// The sums of the pieces of a matrix add up to one that does not depend on how it is cut. It is a stored format.
fn sum_of_hashes(m: &PolyMatrix, [rows, cols]: &RowsAndColumns) -> u128 {
    let of_row = |own: usize| {
        let (mut bytes, mut sum) = (Vec::new(), 0_u128);
        for (entry, &j) in m.entries(own, 0..m.cols()).zip(cols).filter(|(entry, _)| !entry.is_empty()) {
            bytes.clear();
            entry.append_to(&mut bytes);
            sum = sum.wrapping_add(xxh3_128_with_seed(&bytes, (rows[own] as u64) << 32 | j as u64));
        }
        sum
    };
    m.scan_rows(of_row).into_iter().fold(0, u128::wrapping_add)
}
