//! What a worker is told to do, and how it does that.

use polmat_kernels::Coefficients;

use crate::algorithms::checkpoint::StepKind;
use crate::algorithms::placed::Placed;
use crate::algorithms::{approximant, normalize, nullspace};
use crate::domain::interface::{Engine, Window};
use crate::domain::multiply;
use crate::storage::matrix::Matrix;
use crate::storage::wire::{self, Message, exactly, list, malformed, sizes};
use crate::{Context, Field, PolyMatrix, Result};

/// Rows and columns, by their indices.
pub(super) type RowsAndColumns = [Vec<usize>; 2];

/// A way to make one matrix of others.
pub(super) enum Task {
    /// It is a part of the task.
    Given(PolyMatrix),
    /// Some lines of one matrix, or of its transpose, modulo x^reach.
    Extract {
        transposed: bool,
        lines: RowsAndColumns,
        reach: usize,
    },
    /// A matrix that has each input at its lines, and zeros elsewhere.
    Assemble {
        field: Field,
        shape: [usize; 2],
        places: Vec<RowsAndColumns>,
    },
    Product(Window),
    CutColumns(Vec<usize>),
    ReverseColumns(Vec<usize>),
    /// A subproblem, by the number of its kind and its parameters.
    Solve(i128, Vec<Vec<i128>>),
}

/// What the leader wants to know of a matrix.
#[derive(Clone, Copy)]
pub(super) enum MatrixQuery {
    Outline,
    /// The constant matrix of the values at a point.
    Value(u64),
    /// The constant matrix of the leading coefficient of each entry.
    Last,
}

impl Task {
    /// The first list has the kind of the task, and then its numbers.
    pub fn into_bytes(self) -> Vec<u8> {
        let lists = |lists: &[Vec<usize>]| lists.iter().map(|numbers| list(numbers)).collect();
        let (head, rest, matrices) = match self {
            Self::Given(matrix) => (vec![0], Vec::new(), vec![matrix]),
            Self::Extract { transposed, lines, reach } => {
                (list(&[1, transposed.into(), reach]), lists(&lines), Vec::new())
            }
            Self::Assemble { field, shape: [rows, cols], places } => {
                (vec![2, field.modulus().into(), rows as i128, cols as i128], lists(places.as_flattened()), Vec::new())
            }
            Self::Product(Window { start, end, divisible }) => {
                (list(&[3, start, end, divisible.into()]), Vec::new(), Vec::new())
            }
            Self::CutColumns(orders) => (vec![4], lists(&[orders]), Vec::new()),
            Self::ReverseColumns(lens) => (vec![5], lists(&[lens]), Vec::new()),
            Self::Solve(kind, parameters) => (vec![6, kind], parameters, Vec::new()),
        };
        Message { lists: [vec![head], rest].concat(), matrices }.to_bytes()
    }

    fn from_bytes(mut bytes: &[u8]) -> Result<Self> {
        let Message { lists, matrices } = Message::read(&mut bytes)?;
        let (head, rest) = lists.split_first().ok_or_else(malformed)?;
        let indices = || rest.iter().map(|numbers| sizes(numbers)).collect::<Result<Vec<_>>>();
        Ok(match head[..] {
            [0] => exactly(matrices).map(|[matrix]| Self::Given(matrix))?,
            [1, transposed, reach] => {
                Self::Extract { transposed: transposed == 1, lines: exactly(indices()?)?, reach: reach as usize }
            }
            [2, p, rows, cols] => {
                let places = indices()?.as_chunks().0.to_vec();
                Self::Assemble { field: Field::new(p as u64)?, shape: [rows as usize, cols as usize], places }
            }
            [3, start, end, divisible] => {
                Self::Product(Window { start: start as usize, end: end as usize, divisible: divisible == 1 })
            }
            [4] => exactly(indices()?).map(|[orders]| Self::CutColumns(orders))?,
            [5] => exactly(indices()?).map(|[lens]| Self::ReverseColumns(lens))?,
            [6, kind] => Self::Solve(kind, rest.to_vec()),
            _ => return Err(malformed()),
        })
    }
}

/// Runs a task of the leader on a worker.
pub fn run(context: &Context, task: &[u8], inputs: &[PolyMatrix]) -> Result<PolyMatrix> {
    match (Task::from_bytes(task)?, inputs) {
        (Task::Given(matrix), []) => Ok(matrix),
        // It shares the coefficients of its source: only its own are sent, and it is soon gone.
        (Task::Extract { transposed, lines: [rows, cols], reach }, [m]) => {
            if transposed { m.select(&cols, &rows)?.transpose() } else { m.select(&rows, &cols) }?.window(0..reach)
        }
        (Task::Assemble { field, shape, places }, pieces) => assemble(field, shape, &places, pieces),
        (Task::Product(window), [a, b]) => {
            context.run(a.field(), |engine| multiply::windowed(engine, a, b, window))?.compact()
        }
        (Task::CutColumns(orders), [m]) => m.cut_columns_at(&orders)?.compact(),
        (Task::ReverseColumns(lens), [m]) => m.reverse_columns(&lens),
        (Task::Solve(kind, parameters), [m]) => {
            context.run(m.field(), |engine| solve(engine, kind, m, parameters))?.compact()
        }
        _ => Err(malformed()),
    }
}

fn assemble(
    field: Field,
    [rows, cols]: [usize; 2],
    places: &[RowsAndColumns],
    pieces: &[PolyMatrix],
) -> Result<PolyMatrix> {
    if let ([[own_rows, own_cols]], [piece]) = (places, pieces) {
        return piece.spread([rows, cols], own_rows, own_cols)?.compact();
    }
    let mut entries = vec![Coefficients::default(); rows * cols];
    for ([own_rows, own_cols], piece) in places.iter().zip(pieces) {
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

impl MatrixQuery {
    pub fn to_bytes(self) -> Vec<u8> {
        match self {
            Self::Outline => vec![0],
            Self::Value(point) => [&[1], &point.to_le_bytes()[..]].concat(),
            Self::Last => vec![2],
        }
    }
}

/// Answers a question of the leader on a worker.
pub fn answer(question: &[u8], m: &PolyMatrix) -> Result<Vec<u8>> {
    let constants = match *question {
        [0] => {
            let mut bytes = Vec::new();
            return Ok(wire::write_outline(&mut bytes, m).map(|()| bytes)?);
        }
        [1, ref point @ ..] => {
            let point = u64::from_le_bytes(point.try_into().map_err(|_| malformed())?);
            m.value_at(&m.base_field().point(point))?
        }
        [2] => Matrix::from_fn(m.rows(), m.cols(), |i, j| m.at(i, j).last())?,
        _ => return Err(malformed()),
    };
    Ok(Message::from(PolyMatrix::constant(m.field(), constants)?).to_bytes())
}
