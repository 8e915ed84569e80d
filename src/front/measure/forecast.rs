//! The time and the memory of the nullspace of a generic matrix. It follows the recursion on sizes alone, and asks the
//! planner about each product.

use std::any::Any;

use polmat_kernels::{Dims, Factors};

use crate::algorithms::thresholds::{TALL, base_case_order, is_krylov_pencil, stage_order};
use crate::domain::interface::{Domain, Window};
use crate::domain::uneven::{best_cuts, is_lopsided};
use crate::domain::word::arithmetic::Arithmetic;
use crate::domain::word::plan::{Problem, ProductMethod, best, cost, grid_allowance, product_span, step_span};

/// The bytes of the span of an entry, and the views of one matrix that are alive at a time.
const SPAN: f64 = 16.0;
const VIEWS: f64 = 1.5;
/// The nanoseconds for each entry of a matrix that is made, in its views and checks, and for each of its bytes.
const ENTRY: f64 = 12.0;
const BYTE: f64 = 0.3;
/// Work space of more bytes than this is seldom reused. Each then takes so many nanoseconds to come from the system.
const POOLED: f64 = 64e6;
const FRESH_BYTE: f64 = 0.7;
/// The bytes of the tables of a transform, for each point and prime.
const TABLE: f64 = 12.0;
/// The work space of a product in characteristic two, as a share of its three matrices.
const CARRYLESS_WORK: f64 = 0.8;
/// The nanoseconds of one order of the iterative σ-basis beside its arithmetic, for each row and for each entry of the residual.
const STEP_ROW: f64 = 20.0;
const STEP_ENTRY: f64 = 3.0;

/// What a step takes.
#[derive(Clone, Copy, Default)]
pub(crate) struct Forecast {
    pub nanoseconds: f64,
    /// The part of that which no number of threads shortens.
    pub span: f64,
    /// The most that it holds at a time, with its result and without its operands.
    pub bytes: f64,
}

impl Forecast {
    /// This step, and then another while so many bytes are held.
    fn then(self, held: f64, next: Self) -> Self {
        Self {
            nanoseconds: self.nanoseconds + next.nanoseconds,
            span: self.span + next.span,
            bytes: self.bytes.max(held + next.bytes),
        }
    }
}

/// A generic matrix, whose rows have this mean degree.
#[derive(Clone, Copy)]
struct Size {
    rows: usize,
    cols: usize,
    /// Its other columns are those of the identity.
    dense_cols: usize,
    degree: f64,
}

impl Size {
    fn dense(rows: usize, cols: usize, degree: f64) -> Self {
        Self { rows, cols, dense_cols: cols, degree }
    }

    /// A basis with this many rows, whose degrees add up to `degrees`, as each goes to a pivot of least degree.
    fn basis(rows: usize, cols: usize, degrees: f64) -> Self {
        Self { rows, cols, dense_cols: cols, degree: degrees / rows as f64 }
    }

    fn len(self) -> usize {
        self.degree.ceil() as usize + 1
    }

    fn entries(self) -> f64 {
        self.rows as f64 * self.cols as f64
    }

    /// Of its nullspace.
    fn kernel(self) -> Self {
        let degrees = self.cols as f64 * self.degree;
        Self::basis(self.rows - self.cols, self.rows, degrees).with_pivots(degrees as usize + self.cols)
    }

    /// Only rows that have been pivots are added to others.
    fn with_pivots(self, count: usize) -> Self {
        Self { dense_cols: self.cols.min(count).max(1), ..self }
    }

    fn approximants(self, order: usize) -> Self {
        let pivots = self.cols.saturating_mul(order);
        Self::basis(self.rows, self.rows, pivots as f64).with_pivots(pivots)
    }
}

struct Model<'a>(&'a dyn Domain);

/// For a matrix of full rank whose entries have this mean degree. The matrix itself is not counted.
pub(crate) fn nullspace_forecast(domain: &dyn Domain, rows: usize, cols: usize, degree: f64) -> Forecast {
    let (model, m) = (Model(domain), Size::dense(rows, cols, degree));
    let probe = model.elimination(rows, cols);
    if cols == 0 || rows <= cols { probe } else { probe.then(0.0, model.kernel(m)) }
}

impl Model<'_> {
    fn coefficient_bytes(&self, m: Size) -> f64 {
        m.rows as f64 * m.dense_cols as f64 * m.len() as f64 * self.0.field().width().bits() as f64 / 8.0
    }

    fn bytes(&self, m: Size) -> f64 {
        VIEWS * SPAN * m.entries() + self.coefficient_bytes(m)
    }

    fn making(&self, m: Size) -> Forecast {
        Forecast {
            nanoseconds: ENTRY * m.entries() + BYTE * self.coefficient_bytes(m),
            span: 0.0,
            bytes: self.bytes(m),
        }
    }

    fn elimination(&self, rows: usize, cols: usize) -> Forecast {
        let entries = rows as f64 * cols as f64;
        let time = self.0.step_time([2 * rows.max(cols), rows.min(cols)], rows.min(cols)) / 2.0;
        let nanoseconds = time + ENTRY * entries;
        Forecast { nanoseconds, span: step_span([rows, cols], nanoseconds), bytes: 16.0 * entries }
    }

    fn product(&self, a: Size, b: Size, window: Window, result: Size) -> Forecast {
        let dims = Dims::new(a.rows, a.dense_cols, b.dense_cols);
        let Some(problem) = Problem::new(dims, Factors::new(a.len(), b.len()), window) else {
            return self.making(result);
        };
        let lines = Factors::new(vec![problem.lens.left; dims.rows], vec![problem.lens.right; dims.cols]);
        let steps =
            if is_lopsided(&problem) { best_cuts(&lines, dims.terms, problem.window).steps } else { problem.lens };
        let chunks = Factors::new(problem.lens.left.div_ceil(steps.left), problem.lens.right.div_ceil(steps.right));
        if chunks.most() == 1 {
            return self.even_product(problem, result);
        }
        // Long entries are cut into chunks, whose products are added up.
        let dims = Dims::new(dims.rows * chunks.left, dims.terms, dims.cols * chunks.right);
        let parts = Size::dense(dims.rows, dims.cols, (steps.sum() - 2) as f64);
        let of_chunks = Problem::new(dims, steps, Window::ALL).map(|problem| self.even_product(problem, parts));
        of_chunks.unwrap_or_default().then(self.bytes(parts), self.making(result))
    }

    /// The bytes of work space of a product, whose three matrices take so many.
    fn work_space(&self, problem: Problem, matrices: f64) -> f64 {
        let domain: &dyn Any = self.0;
        let Some(arithmetic) = domain.downcast_ref::<Arithmetic>() else { return CARRYLESS_WORK * matrices };
        match best(arithmetic, problem).method {
            ProductMethod::Evaluate(scheme) => {
                let oriented = scheme.oriented(problem);
                let (entries, group) = (oriented.dims.entries(), cost::phases(arithmetic, &oriented, &scheme).group);
                let right = scheme.grid_words(arithmetic, entries.right) / scheme.primes * group;
                let words =
                    scheme.grid_words(arithmetic, entries.left.max(problem.dims.results())).saturating_add(right);
                let tables = TABLE * (scheme.primes * scheme.frame.points) as f64;
                8.0 * words.min(grid_allowance((matrices / 8.0) as usize)) as f64 + tables
            }
            ProductMethod::Unrolled { .. } => 8.0 * problem.dims.entries().least() as f64 * problem.lens.least() as f64,
            _ => 0.0,
        }
    }

    fn even_product(&self, problem: Problem, result: Size) -> Forecast {
        let Problem { dims, lens, window, .. } = problem;
        let operands = dims.entries().left as f64 * lens.left as f64 + dims.entries().right as f64 * lens.right as f64;
        let work = self.work_space(
            problem,
            operands * self.0.field().width().bits() as f64 / 8.0 + self.coefficient_bytes(result),
        );
        let made = self.making(result);
        let faults = if work > POOLED { FRESH_BYTE * work } else { 0.0 };
        let nanoseconds = self.0.product_time(dims, lens, window) + made.nanoseconds + faults;
        Forecast { nanoseconds, span: product_span(dims.results() as f64, nanoseconds), bytes: made.bytes + work }
    }

    /// The base case of a σ-basis or of a nullspace.
    fn iteration(&self, f: Size, order: usize) -> Forecast {
        let (Size { rows: m, cols: n, .. }, basis) = (f, f.approximants(order));
        let (cells, made) = (n * order + basis.dense_cols * basis.len(), self.making(basis));
        let step = self.0.step_time([m, n], cells / 2 + 1) + self.0.step_time([2 * n, n], m);
        let beside = m as f64 * (STEP_ROW + STEP_ENTRY * n as f64);
        let table = m as f64 * cells as f64 * if self.0.field().width().is_bit() { 0.125 } else { 8.0 };
        let span = order as f64 * step_span([m, n], step + beside);
        Forecast { nanoseconds: order as f64 * (step + beside) + made.nanoseconds, span, bytes: made.bytes + table }
    }

    fn approximants(&self, f: Size, order: usize) -> Forecast {
        let (Size { rows: m, cols: n, .. }, basis) = (f, f.approximants(order));
        if order <= self.0.leaf_order([m, n], m) {
            return self.iteration(f, order);
        }
        let half = order.div_ceil(2);
        let (low, first, residual) =
            (self.approximants(f, half), f.approximants(half), Size::dense(m, n, half as f64 - 1.0));
        let cut = Size { degree: f.degree.min(order as f64 - 1.0), ..f };
        low.then(self.bytes(first), self.product(first, cut, Window::quotient(order - half..order), residual))
            .then(self.bytes(first) + self.bytes(residual) / 2.0, low)
            .then(2.0 * self.bytes(first), self.product(first, first, Window::ALL, basis))
    }

    /// The Krylov method: three eliminations, a sequence that costs about as much as one, and a product.
    fn pencil(&self, f: Size) -> Forecast {
        let (square, kernel, held) = (self.elimination(f.rows, f.cols), f.kernel(), 32.0 * f.entries());
        let relations = Size::dense(kernel.rows, kernel.rows, kernel.degree);
        let constants = (0..4).fold(square, |sum, _| sum.then(held, square));
        constants.then(self.bytes(kernel), self.product(relations, kernel, Window::of(0..kernel.len()), kernel))
    }

    fn kernel(&self, f: Size) -> Forecast {
        let (Size { rows: m, cols: n, degree, .. }, kernel) = (f, f.kernel());
        if degree <= 0.0 {
            return self.elimination(m, n).then(8.0 * kernel.entries(), self.making(kernel));
        }
        if is_krylov_pencil([m, n], f.len(), &[0]) {
            return self.pencil(f);
        }
        let needed = || (m as f64 * degree / (m - n) as f64).ceil() as usize + 1;
        if base_case_order(self.0.field(), [m, n], degree.ceil() as usize + 1, &[0]).is_some() && m > n {
            return self.iteration(f, needed()).then(self.bytes(kernel), self.making(kernel));
        }
        let (start, first, rest, window) = if n == 1 || m >= TALL * n {
            let needed = needed();
            let order = stage_order(needed);
            if order == needed {
                return self.approximants(f, order).then(self.bytes(f.approximants(order)), self.making(kernel));
            }
            let first = f.approximants(order);
            let rest = Size::dense(m, n, (degree + first.degree - order as f64).max(0.0));
            (self.approximants(f, order), first, rest, Window::quotient(order..usize::MAX))
        } else {
            let left = Size::dense(m, n / 2, degree);
            let first = left.kernel();
            (self.kernel(left), first, Size::dense(first.rows, n - n / 2, degree + first.degree), Window::ALL)
        };
        let (others, second) = (Size::dense(m, rest.cols, degree), rest.kernel());
        // A residual is freed about halfway through its own nullspace.
        start
            .then(self.bytes(first), self.product(first, others, window, rest))
            .then(self.bytes(first) + self.bytes(rest) / 2.0, self.kernel(rest))
            .then(self.bytes(first) + self.bytes(second), self.product(second, first, Window::ALL, kernel))
    }
}
