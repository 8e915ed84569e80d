//! The times of the phases of a product by evaluation.

use polmat_kernels::{Dims, Factors, Lanewise, Points};

use super::constants::*;
use super::direct::excess;
use super::kernels::{entrywise, inner_product, linear_map, moving, tiles};
use crate::domain::problem::{Kind, Problem};
use crate::domain::word::arithmetic::{Arithmetic, Route};
use crate::domain::word::plan::layout::{Slots, kept_panel_words};
use crate::domain::word::plan::scheme::Scheme;

/// The parts of a product by evaluation, for all primes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Phases {
    pub forward: Factors<f64>,
    pub pointwise: f64,
    pub inverse: f64,
    /// How many primes are transformed and multiplied together.
    pub group: usize,
    /// Whether their grids are too large to stay in the last-level cache.
    pub stream: bool,
    /// Whether the grids outgrow the second-level cache.
    pub far: bool,
}

impl Phases {
    pub fn total(&self) -> f64 {
        SETUP + self.forward.left + self.forward.right + self.pointwise + self.inverse
    }
}

/// A scheme for an oriented problem.
struct Model<'a> {
    /// Of p.
    bits: u32,
    route: &'a Route,
    scheme: &'a Scheme,
    slots: Slots,
    /// In a slot.
    vectors: f64,
    /// The points in a row of a grid.
    run: usize,
}

impl Model<'_> {
    fn work_rows(&self) -> usize {
        if let Points::Cosets { .. } = self.scheme.points {
            2 * self.scheme.rows
        } else {
            self.scheme.rows.next_power_of_two()
        }
    }

    /// The layers of an NTT for one vector of a strip, towards or from `len` coefficients.
    fn butterflies(&self, len: usize) -> f64 {
        let (rows, size) = (self.scheme.rows, self.scheme.rows.next_power_of_two());
        // Where half of the coefficients are zero, a layer only copies.
        let layers = f64::from(size.ilog2().min(len.div_ceil(self.run).next_power_of_two().ilog2()));
        let truncation = if size == rows { 0.0 } else { TRUNCATION * size as f64 };
        let outgrown = (size * self.slots.per_strip(size) * self.slots.words / FIRST_LEVEL_WORDS).max(1);
        (0.5 * rows as f64 * layers * (1.0 + SPILL * f64::from(outgrown.ilog2())) + truncation)
            * self.route.rates.butterfly
    }

    /// The twists and the inner transforms of cosets, for one vector of a strip.
    fn within_cosets(&self, order: usize) -> f64 {
        let (rows, butterfly) = (self.scheme.rows, self.route.rates.butterfly);
        let inner = if order.is_power_of_two() {
            0.5 * order as f64 * f64::from(order.ilog2()) * butterfly * 0.8
        } else {
            linear_map(self.route, order, order)
        };
        (rows / order) as f64 * (inner + (order - 1) as f64 * SCALE * butterfly)
    }

    /// The arithmetic of one slot for one prime, from `len` coefficients if `forward`, else to them.
    fn transform(&self, len: usize, forward: bool) -> f64 {
        let (rows, rates) = (self.scheme.rows, self.route.rates);
        let (arithmetic, calls) = match self.scheme.points {
            Points::Cosets { order } => {
                let (count, blocks) = (rows / order, len.div_ceil(order));
                let outer =
                    if forward { linear_map(self.route, count, blocks) } else { linear_map(self.route, blocks, count) };
                let outgrown =
                    (2 * rows * self.slots.per_strip(2 * rows) * self.slots.words / FIRST_LEVEL_WORDS).max(1);
                let spill = COSET_SHARE + COSET_SPILL * f64::from(outgrown.ilog2());
                let calls = 8 + count * (usize::from(order > 1) + usize::from(!order.is_power_of_two()));
                (spill * (order as f64 * outer + self.within_cosets(order)), calls)
            }
            _ if forward => {
                let long = matches!(self.scheme.frame.kind, Kind::Middle(_)) && 2 * len > rows * self.run;
                (self.butterflies(if long { rows * self.run } else { len }), 4 + rows.count_ones() as usize)
            }
            _ => {
                let scaling = len.div_ceil(self.run) as f64 * SCALE * rates.butterfly;
                (self.butterflies(rows * self.run) + scaling, 4 + rows.count_ones() as usize)
            }
        };
        let copies = COPY * (rows + len.div_ceil(self.run)) as f64;
        self.vectors * (arithmetic + copies) + CALL * calls as f64 / self.slots.per_strip(self.work_rows()) as f64
    }

    /// Moving the coefficients of one slot between entries and a strip.
    fn staging(&self, len: usize) -> f64 {
        // A long strip outgrows the first-level cache, and its rows lie far apart in the grid.
        let words = len.div_ceil(self.run) * self.slots.strip(self.slots.per_strip(self.work_rows())).width;
        let outgrown = f64::from((words / FIRST_LEVEL_WORDS).max(1).ilog2());
        let each = if self.run == 1 { TRANSPOSE + LONG_TRANSPOSE * outgrown } else { RUN + LONG_RUN * outgrown };
        each * (self.slots.entries * len.next_multiple_of(self.run)) as f64
    }

    /// Reducing the coefficients of one slot modulo one CRT prime.
    fn reduction(&self, len: usize) -> f64 {
        let kernel = &self.route.kernel;
        if self.route.family.is_none() || self.bits <= kernel.modulus().get().ilog2() + 2 {
            return 0.0;
        }
        let digits = f64::from(self.bits.div_ceil(kernel.lane_bits()).next_power_of_two().min(2) + 1);
        self.vectors * len.div_ceil(self.run) as f64 * digits * DIGIT * self.route.rates.butterfly
    }

    /// Recombining the coefficients of one slot from all primes.
    fn recombination(&self, len: usize) -> f64 {
        if self.route.family.is_none() {
            return 0.0;
        }
        let (lane_bits, primes) = (self.route.kernel.lane_bits(), self.scheme.primes);
        let terms = if lane_bits == 16 { primes.div_ceil(2) } else { primes } + usize::from(primes > 1);
        let narrow_bits = if lane_bits < 64 { 31 } else { 50 };
        let term = if self.bits <= narrow_bits { NARROW_TERM } else { WIDE_TERM };
        let vectors = (self.slots.entries * len.next_multiple_of(self.run)) as f64 / self.route.kernel.words() as f64;
        let butterflies = (terms + 1) as f64 * term + primes as f64 * RESIDUE * f64::from(lane_bits) / 16.0;
        vectors * self.route.rates.butterfly * butterflies
    }

    /// One row of the grids.
    fn products(&self, dims @ Dims { rows: m, terms: k, cols: n }: Dims) -> f64 {
        let Points::Blocks { vectors } = self.scheme.points else { return entrywise(self.route, dims) };
        let (rates, lanes) = (self.route.rates, self.route.kernel.lanes());
        let entries: usize = [m * k, k * n, m * n].iter().map(|count| count.next_multiple_of(2)).sum();
        let shuffle = if vectors < 4 { SHORT_SHUFFLE } else { SHUFFLE };
        let layers = f64::from(vectors.ilog2()) + (1.0 + shuffle) * f64::from(lanes.ilog2());
        let fused = entries as f64 * 0.5 * layers * rates.butterfly + (k * n) as f64 * COPY;
        let product = if Lanewise::is_tiny(dims) {
            (m * n) as f64 * inner_product(self.route, k as f64)
        } else {
            POINT + tiles(self.route, dims, rates.lanewise)
        };
        BLOCK + self.vectors * (fused + (m * k + k * n) as f64 * rates.pack + product)
    }
}

pub(crate) fn phases(arithmetic: &Arithmetic, problem: &Problem, scheme: &Scheme) -> Phases {
    let (route, Dims { rows: m, terms: k, cols: n }) = (&arithmetic.routes[scheme.route], problem.dims);
    let (kernel, slots) = (&route.kernel, Slots::new(&route.kernel, scheme.points));
    let (vectors, run) = ((slots.words / kernel.words()) as f64, scheme.points.run(kernel.lanes()));
    let (model, primes) = (
        Model { bits: arithmetic.field.modulus().ilog2() + 1, route, scheme, slots, vectors, run },
        scheme.primes as f64,
    );

    let grid_words = |entries: usize| scheme.rows as f64 * slots.stride(entries) as f64;
    let (left_words, right_words) = (grid_words(m * k.max(n)), grid_words(k * n));
    // Primes go together while their grids stay in cache. Narrow ones do anyway, to share the gathering.
    let most = ((STREAM_WORDS / (left_words + right_words)) as usize).max(64 / kernel.lane_bits() as usize);
    let groups = scheme.primes.div_ceil(most);
    let group = scheme.primes.div_ceil(groups);
    let footprint = primes * left_words + group as f64 * right_words;
    let piece = if footprint > NEAR_WORDS { FAR_PIECE } else { NEAR_PIECE } / slots.per_strip(model.work_rows()) as f64;
    let travel = scheme.rows as f64 * (moving(footprint) * slots.words as f64 + piece);

    let entry = ENTRY + if scheme.transposed { TRANSPOSED_ENTRY } else { 0.0 };
    let forward = |entries: usize, len: usize| {
        let slot =
            groups as f64 * model.staging(len) + primes * (model.reduction(len) + model.transform(len, true) + travel);
        groups as f64 * (PHASE + entry * entries as f64) + slots.count(entries) as f64 * slot + primes * 4.0 * CALL
    };

    let len = problem.len();
    let slot = model.staging(len) + model.recombination(len) + primes * (model.transform(len, false) + travel);
    Phases {
        forward: Factors::new(forward(m * k, scheme.frame.lens.left), forward(k * n, scheme.frame.lens.right)),
        pointwise: primes
            * (4.0 * CALL
                + scheme.rows as f64 * model.products(problem.dims)
                + 0.5 * moving(footprint) * (left_words + right_words)),
        inverse: slots.count(m * n) as f64 * slot
            + (RESULT_ENTRY + entry - ENTRY) * (m * n) as f64
            + primes * 4.0 * CALL,
        group,
        far: footprint > NEAR_WORDS,
        stream: group as f64 * (left_words + right_words) > STREAM_WORDS,
    }
}

/// A product whose left operand has been transformed before, and is read cold.
pub(crate) fn reusing_left(arithmetic: &Arithmetic, problem: &Problem, scheme: &Scheme) -> f64 {
    let words = scheme.grid_words(arithmetic, problem.dims.entries().left) as f64;
    let extra = if scheme.frame.kind == Kind::Wrapped { excess(arithmetic, problem, &scheme.frame) } else { 0.0 };
    let phases = phases(arithmetic, problem, scheme);
    extra + phases.total() - phases.forward.left + 0.5 * MOVE_SHARED * words
}

/// What keeping the right operand changes: no transform, but its grid is read cold.
pub(crate) fn keeping_right(arithmetic: &Arithmetic, problem: &Problem, scheme: &Scheme) -> f64 {
    let route = &arithmetic.routes[scheme.route];
    let (transform, dims) = (phases(arithmetic, problem, scheme).forward.right, problem.dims);
    if let Some(panel_words) = kept_panel_words(&route.kernel, scheme.points, dims) {
        let (points, vectors) = ((scheme.primes * scheme.rows) as f64, dims.cols.div_ceil(route.kernel.lanes()));
        let (words, packing) = (points * panel_words as f64, RIGHT_ROW + vectors as f64 * route.rates.pack);
        return 0.5 * words * moving(words) - points * dims.terms as f64 * packing - transform;
    }
    let words = scheme.grid_words(arithmetic, dims.entries().right) as f64;
    // Blocks are kept with their fused layers done.
    let fused = match scheme.points {
        Points::Blocks { .. } => {
            0.5 * f64::from(scheme.points.run(route.kernel.lanes()).ilog2()) * route.rates.butterfly
        }
        _ => 0.0,
    };
    words * (0.5 * moving(words) - fused / route.kernel.words() as f64) - transform
}
