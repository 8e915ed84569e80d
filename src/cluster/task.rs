//! What a worker is told to do, and how that is sent.

use std::path::PathBuf;

use polmat_kernels::{Dims, Factors, Side};

use crate::algorithms::placed::all;
use crate::domain::interface::Window;
use crate::domain::word::plan::Problem;
use crate::storage::wire::{Message, exactly, list, malformed, sizes};
use crate::{Field, PolyMatrix, Result};

/// Rows and columns, by their indices.
pub(super) type RowsAndColumns = [Vec<usize>; 2];

/// Some lines of a matrix, or of its transpose, and their places in another.
#[derive(Clone)]
pub(super) struct Selection {
    pub transposed: bool,
    pub lines: RowsAndColumns,
    pub places: RowsAndColumns,
}

impl Selection {
    /// All of a matrix, at these lines.
    pub fn whole(places: RowsAndColumns) -> Self {
        Self { transposed: false, lines: places.each_ref().map(|places| all(places.len())), places }
    }

    /// The rows and the columns that it takes.
    pub fn shape(&self) -> [usize; 2] {
        self.lines.each_ref().map(Vec::len)
    }
}

/// A matrix modulo x^reach that a task puts together from some of its inputs, one for each selection. It is zero elsewhere.
#[derive(Clone)]
pub(super) struct Operand {
    pub field: Field,
    pub shape: [usize; 2],
    pub reach: usize,
    pub selections: Vec<Selection>,
}

/// A product that is shared by points. Each worker makes its plan from this.
#[derive(Clone, Copy)]
pub(super) struct SharedProduct {
    pub field: Field,
    pub problem: Problem,
    pub shares: usize,
    /// Of a worker, as far as the leader knows.
    pub threads: usize,
}

/// The operands take the first inputs, and the action has the others.
pub(super) struct Task {
    pub operands: Vec<Operand>,
    pub action: Action,
}

pub(super) enum Action {
    /// The matrix is a part of the task.
    Given(PolyMatrix),
    /// The operand. A view shares the coefficients of its source: only its own are sent, and it is soon gone.
    View,
    Keep,
    Product(Window),
    CutColumns(Vec<usize>),
    ReverseColumns(Vec<usize>),
    /// A subproblem, by the number of its kind and its parameters.
    Solve(i128, Vec<Vec<i128>>),

    /// The list of the shares of the operand's values.
    Evaluate(SharedProduct, Side),
    /// An item of a list.
    Pick(usize),
    /// The input itself, on the worker that runs this task.
    Move,
    /// The list of the products at the points of one share. The inputs are bands with these rows, first those on the left.
    Multiply {
        product: SharedProduct,
        share: usize,
        rows: Factors<Vec<usize>>,
    },
    /// A band of the product with so many rows, from its shares.
    Interpolate(SharedProduct, usize),

    /// The matrix in a file.
    Load(PathBuf),
    /// Writes a matrix to a file. The answer is a byte, or else a message after a zero byte.
    Save(PathBuf),
    /// The answer is the outline of a matrix.
    Outline,
    /// The answer is the constant matrix of the values at a point, or else of the leading coefficient of each entry.
    Constants(Option<u64>),
    /// The answer is a sum of hashes of the entries, each of which is seeded by its place among these lines of a whole.
    Fingerprint(RowsAndColumns),
    /// The answer is the number of threads of the worker.
    Threads,
    /// The answer is a byte, once the inputs are there.
    Acknowledge,
}

type Lists = Vec<Vec<i128>>;

fn lists(lists: &[Vec<usize>]) -> Lists {
    lists.iter().map(|numbers| list(numbers)).collect()
}

/// Takes the next list.
fn take(lists: &mut impl Iterator<Item = Vec<i128>>) -> Result<Vec<usize>> {
    sizes(&lists.next().ok_or_else(malformed)?)
}

fn take_lines(lists: &mut impl Iterator<Item = Vec<i128>>) -> Result<RowsAndColumns> {
    Ok([take(lists)?, take(lists)?])
}

impl Selection {
    pub fn write(&self, out: &mut Lists) {
        out.extend([vec![self.transposed.into()]].into_iter().chain(lists(&self.lines)).chain(lists(&self.places)));
    }

    pub fn take(lists: &mut impl Iterator<Item = Vec<i128>>) -> Result<Self> {
        Ok(Self { transposed: take(lists)? == [1], lines: take_lines(lists)?, places: take_lines(lists)? })
    }
}

impl Operand {
    fn write(&self, out: &mut Lists) {
        out.push(list(&[
            self.field.modulus() as usize,
            self.shape[0],
            self.shape[1],
            self.reach,
            self.selections.len(),
        ]));
        self.selections.iter().for_each(|selection| selection.write(out));
    }

    fn take(lists: &mut impl Iterator<Item = Vec<i128>>) -> Result<Self> {
        let [p, rows, cols, reach, count] = exactly(take(lists)?)?;
        let selections = (0..count).map(|_| Selection::take(lists)).collect::<Result<_>>()?;
        Ok(Self { field: Field::new(p as u64)?, shape: [rows, cols], reach, selections })
    }
}

fn window_list(Window { start, end, divisible }: Window) -> Vec<i128> {
    list(&[start, end, divisible.into()])
}

fn take_window(lists: &mut impl Iterator<Item = Vec<i128>>) -> Result<Window> {
    exactly(take(lists)?).map(|[start, end, divisible]| Window { start, end, divisible: divisible == 1 })
}

impl SharedProduct {
    fn to_lists(self) -> Lists {
        let Problem { dims: Dims { rows, terms, cols }, lens, product_len, window } = self.problem;
        let p = self.field.modulus() as usize;
        vec![
            list(&[p, rows, terms, cols, lens.left, lens.right, product_len, self.shares, self.threads]),
            window_list(window),
        ]
    }

    fn take(lists: &mut impl Iterator<Item = Vec<i128>>) -> Result<Self> {
        let [p, rows, terms, cols, left, right, product_len, shares, threads] = exactly(take(lists)?)?;
        let (dims, lens) = (Dims::new(rows, terms, cols), Factors::new(left, right));
        let problem = Problem { dims, lens, product_len, window: take_window(lists)? };
        Ok(Self { field: Field::new(p as u64)?, problem, shares, threads })
    }
}

fn path_list(path: &std::path::Path) -> Lists {
    vec![path.to_string_lossy().bytes().map(i128::from).collect()]
}

fn take_path(lists: &mut impl Iterator<Item = Vec<i128>>) -> Result<PathBuf> {
    String::from_utf8(take(lists)?.into_iter().map(|byte| byte as u8).collect())
        .map(PathBuf::from)
        .map_err(|_| malformed())
}

impl From<Action> for Task {
    fn from(action: Action) -> Self {
        Self { operands: Vec::new(), action }
    }
}

impl Task {
    /// The first list has the number of operands, the kind of the action and a number for that. The operands follow, and then
    /// the lists of the action.
    pub fn into_bytes(self) -> Vec<u8> {
        let mut matrices = Vec::new();
        let (kind, number, rest): (i128, i128, Lists) = match self.action {
            Action::Given(matrix) => {
                matrices.push(matrix);
                (0, 0, Vec::new())
            }
            Action::View => (1, 0, Vec::new()),
            Action::Keep => (2, 0, Vec::new()),
            Action::Product(window) => (3, 0, vec![window_list(window)]),
            Action::CutColumns(orders) => (4, 0, lists(&[orders])),
            Action::ReverseColumns(lens) => (5, 0, lists(&[lens])),
            Action::Solve(kind, parameters) => (6, kind, parameters),
            Action::Evaluate(product, side) => (7, (side == Side::Right).into(), product.to_lists()),
            Action::Pick(index) => (8, index as i128, Vec::new()),
            Action::Multiply { product, share, rows } => {
                (9, share as i128, [product.to_lists(), lists(&[rows.left, rows.right])].concat())
            }
            Action::Interpolate(product, rows) => (10, rows as i128, product.to_lists()),
            Action::Load(path) => (11, 0, path_list(&path)),
            Action::Save(path) => (12, 0, path_list(&path)),
            Action::Outline => (13, 0, Vec::new()),
            Action::Constants(point) => (14, point.map_or(-1, i128::from), Vec::new()),
            Action::Fingerprint(places) => (15, 0, lists(&places)),
            Action::Threads => (16, 0, Vec::new()),
            Action::Move => (17, 0, Vec::new()),
            Action::Acknowledge => (18, 0, Vec::new()),
        };
        let mut all = vec![vec![self.operands.len() as i128, kind, number]];
        self.operands.iter().for_each(|operand| operand.write(&mut all));
        all.extend(rest);
        Message { lists: all, matrices }.to_bytes()
    }

    pub fn from_bytes(mut bytes: &[u8]) -> Result<Self> {
        let Message { lists, matrices } = Message::read(&mut bytes)?;
        let lists = &mut lists.into_iter();
        let [count, kind, number] = exactly(lists.next().ok_or_else(malformed)?)?;
        let operands = (0..count).map(|_| Operand::take(lists)).collect::<Result<_>>()?;
        let action = match kind {
            0 => exactly(matrices).map(|[matrix]| Action::Given(matrix))?,
            1 => Action::View,
            2 => Action::Keep,
            3 => Action::Product(take_window(lists)?),
            4 => Action::CutColumns(take(lists)?),
            5 => Action::ReverseColumns(take(lists)?),
            6 => Action::Solve(number, lists.collect()),
            7 => Action::Evaluate(SharedProduct::take(lists)?, if number == 1 { Side::Right } else { Side::Left }),
            8 => Action::Pick(number as usize),
            9 => Action::Multiply {
                product: SharedProduct::take(lists)?,
                share: number as usize,
                rows: Factors::new(take(lists)?, take(lists)?),
            },
            10 => Action::Interpolate(SharedProduct::take(lists)?, number as usize),
            11 => Action::Load(take_path(lists)?),
            12 => Action::Save(take_path(lists)?),
            13 => Action::Outline,
            14 => Action::Constants(u64::try_from(number).ok()),
            15 => Action::Fingerprint(take_lines(lists)?),
            16 => Action::Threads,
            17 => Action::Move,
            18 => Action::Acknowledge,
            _ => return Err(malformed()),
        };
        Ok(Self { operands, action })
    }
}
