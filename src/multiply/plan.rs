//! The planner: it lists the ways to do an even product, and picks the one of least estimated time.

use polmat_kernels::{Layout, Side};

use super::arithmetic::Route;
use super::{Arithmetic, Window, cost};

/// The most points of the field itself that are worth a dense evaluation matrix.
const MAX_FIELD_POINTS: usize = 320;
/// The most points for the mixed layout, whose few long strips would outgrow the cache and starve threads.
const MAX_MIXED_POINTS: usize = 1024;
/// The most coefficients beyond a power of two that are computed apart.
const MAX_EXCESS: usize = 3;

/// A product of an m×k by a k×n matrix, with entries of at most the given lengths.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Problem {
    pub dims: [usize; 3],
    pub lens: [usize; 2],
    /// Not empty, and within the product.
    pub window: Window,
}

/// Which coefficients of the operands are evaluated, and which of the interpolant are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Frame {
    pub kind: Kind,
    /// The leading coefficients of each operand that cannot reach the window.
    pub skips: [usize; 2],
    /// The coefficients after those.
    pub lens: [usize; 2],
    /// The range that is read, in the product of what is left.
    pub start: usize,
    pub end: usize,
    /// The points that this needs, at least.
    pub points: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    /// As many points as the product has coefficients.
    Plain,
    /// A middle product: as many points as the long factor, on this side, has coefficients.
    Middle(Side),
    /// A product modulo x^n − 1, where what wraps around misses the window.
    Cyclic,
    /// The low coefficients are zero, so the quotient by their power of x is interpolated.
    Quotient,
    /// A product modulo x^n − 1, with the few coefficients from n on computed apart.
    Wrapped,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Scheme {
    pub frame: Frame,
    /// An index into the routes.
    pub route: usize,
    /// Roots of unity, or else points of the field itself through dense matrices.
    pub ntt: bool,
    pub primes: usize,
    pub layout: Layout,
    /// The vectors of values that a transform gives.
    pub rows: usize,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Method {
    Schoolbook,
    /// One constant product, against shifted copies of the right (or left, if transposed) operand.
    Unrolled {
        transposed: bool,
    },
    Evaluate(Scheme),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Plan {
    pub problem: Problem,
    pub method: Method,
    pub nanoseconds: f64,
}

impl Scheme {
    /// The transforms of the left operand, of the right one, and of the result.
    pub fn strips(&self, [m, k, n]: [usize; 3], lanes: usize) -> [usize; 3] {
        let vectors = |count: usize| (count + lanes - 1) >> lanes.ilog2();
        match self.layout {
            Layout::Entries => [vectors(m) * k, vectors(n) * k, m * vectors(n)],
            Layout::Points => [m * k, k * n, m * n],
            Layout::Mixed => [m * k, k * n, m * n].map(vectors),
        }
    }

    /// The rows of a grid, and its columns for each strip.
    pub fn grid(&self, lanes: usize) -> (usize, usize) {
        if self.layout == Layout::Mixed { ((self.rows + lanes - 1) >> lanes.ilog2(), lanes) } else { (self.rows, 1) }
    }
}

impl Problem {
    /// `None` if the window of the product is zero for want of entries or coefficients.
    pub fn new(dims: [usize; 3], lens: [usize; 2], window: Window) -> Option<Self> {
        let lens = lens.map(|len| len.min(window.end));
        let end = window.end.min((lens[0] + lens[1]).saturating_sub(1));
        (!dims.contains(&0) && !lens.contains(&0) && window.start < end).then_some(Self {
            dims,
            lens,
            window: Window { end, ..window },
        })
    }

    /// The coefficients of each entry of the result.
    pub fn len(&self) -> usize {
        self.window.end - self.window.start
    }

    /// The plain frame of the coefficients that reach the window.
    pub(super) fn trimmed(&self) -> Frame {
        let skips = [1, 0].map(|other| self.window.start.saturating_sub(self.lens[other] - 1));
        let lens = [0, 1].map(|side| self.lens[side] - skips[side]);
        let start = self.window.start - skips[0] - skips[1];
        Frame { kind: Kind::Plain, skips, lens, start, end: start + self.len(), points: lens[0] + lens[1] - 1 }
    }

    /// The frames that may be best.
    pub(super) fn frames(&self) -> impl Iterator<Item = Frame> + Clone + use<> {
        let plain = self.trimmed();
        let with = |kind, points| (points < plain.points).then_some(Frame { kind, points, ..plain });
        let long = [Side::Right, Side::Left].into_iter().zip(plain.lens).find(|&(_, other)| plain.start + 1 == other);
        let shorter = match long {
            Some((side, _)) => with(Kind::Middle(side), plain.end),
            None => with(Kind::Cyclic, plain.end.max(plain.points - plain.start).next_power_of_two()),
        };
        let power = 1 << plain.points.ilog2();
        let whole = plain.start == 0 && plain.end == plain.points && plain.points - power <= MAX_EXCESS && power >= 4;
        let (start, end) = (self.window.start, self.window.end);
        let points = self.lens[0] + self.lens[1] - 1 - start;
        let quotient = Frame { kind: Kind::Quotient, skips: [0, 0], lens: self.lens, start, end, points };
        let divisible = self.window.divisible && points < shorter.unwrap_or(plain).points;
        [Some(plain), shorter, with(Kind::Wrapped, power).filter(|_| whole), divisible.then_some(quotient)]
            .into_iter()
            .flatten()
    }
}

impl Arithmetic {
    pub(super) fn plan(&self, problem: Problem) -> Plan {
        let mut best = Plan { problem, method: Method::Schoolbook, nanoseconds: cost::schoolbook(&problem) };
        if best.nanoseconds > cost::SETUP {
            self.each_method(&problem, |method, nanoseconds| {
                if nanoseconds < best.nanoseconds {
                    best = Plan { problem, method, nanoseconds };
                }
            });
        }
        best
    }

    /// The estimated nanoseconds of a product of evenly long entries.
    pub fn product_time(&self, dims: [usize; 3], lens: [usize; 2], window: Window) -> f64 {
        Problem::new(dims, lens, window).map_or(0.0, |problem| self.plan(problem).nanoseconds)
    }

    /// Offers each method but the schoolbook one, with its estimated time.
    pub(super) fn each_method(&self, problem: &Problem, mut offer: impl FnMut(Method, f64)) {
        for transposed in [false, true] {
            offer(Method::Unrolled { transposed }, cost::unrolled(self.native(), problem, transposed));
        }
        for frame in problem.frames() {
            let extra = if frame.kind == Kind::Wrapped { cost::excess(self.native(), problem, &frame) } else { 0.0 };
            for (index, route) in self.routes.iter().enumerate() {
                // Lanes across entries share everything but the layout.
                let across = [
                    ntt_scheme(problem, frame, index, route, Layout::Entries),
                    if index == 0 { self.field_points(frame) } else { None },
                ];
                let mixed = across.map(|scheme| {
                    scheme
                        .filter(|scheme| route.kernel.lanes() > 1 && scheme.rows <= MAX_MIXED_POINTS)
                        .map(|scheme| Scheme { layout: Layout::Mixed, ..scheme })
                });
                for scheme in across
                    .into_iter()
                    .chain(mixed)
                    .chain([ntt_scheme(problem, frame, index, route, Layout::Points)])
                    .flatten()
                {
                    offer(Method::Evaluate(scheme), extra + cost::phases(self, problem, &scheme).total(scheme.primes));
                }
            }
        }
    }

    fn field_points(&self, frame: Frame) -> Option<Scheme> {
        let possible = !matches!(frame.kind, Kind::Cyclic | Kind::Wrapped)
            && frame.points.max(frame.lens[0]).max(frame.lens[1]) <= MAX_FIELD_POINTS
            && (frame.points as u64) < self.field.modulus();
        possible.then_some(Scheme {
            frame,
            route: 0,
            ntt: false,
            primes: 1,
            layout: Layout::Entries,
            rows: frame.points,
        })
    }
}

fn ntt_scheme(problem: &Problem, frame: Frame, index: usize, route: &Route, layout: Layout) -> Option<Scheme> {
    let (per_row, step) = if layout == Layout::Points { (route.kernel.lanes(), 2) } else { (1, 1) };
    let rows = ((frame.points + per_row - 1) >> per_row.ilog2()).next_multiple_of(step);
    let rows = if matches!(frame.kind, Kind::Plain | Kind::Middle(_)) { rows } else { rows.next_power_of_two() };
    let size = rows.next_power_of_two() * per_row;
    if size.ilog2() > route.adicity || route.adicity == 0 || (frame.kind == Kind::Wrapped && size != frame.points) {
        return None;
    }
    let primes = match &route.family {
        None => 1,
        Some(family) => {
            // Each coefficient of the short factor meets one of the long factor for each wrap.
            let [short, long] = [frame.lens[0].min(frame.lens[1]), frame.lens[0].max(frame.lens[1])];
            let wraps = (long + size - 1) >> size.ilog2();
            family.primes_for(problem.dims[1] as u128 * short as u128 * wraps as u128)?
        }
    };
    Some(Scheme { frame, route: index, ntt: true, primes, layout, rows })
}
