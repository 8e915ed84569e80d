//! The methods of a product, and estimates of their nanoseconds. No result depends on those.

use polmat_kernels::{Dims, Factors, Karatsuba, Side};

use super::bits;
use super::domain::BinaryDomain;
use super::embedding::Embedding;
use super::packing::{Kind, Layout, Packing};
use crate::domain::problem::Problem;

/// Setting up Karatsuba's method, and the transforms.
const SETUP: f64 = 150.0;
const TRANSFORM_SETUP: f64 = 2500.0;
/// Reading an entry, and making one.
const ENTRY: f64 = 4.0;
const RESULT_ENTRY: f64 = 12.0;
/// Moving a digit or a sum, and that with a change of basis or of alignment.
const DIGIT: f64 = 1.3;
const RECODED_DIGIT: f64 = 2.8;
/// Reading a coefficient of an extension field, and reducing one.
const COEFFICIENT: f64 = 0.6;
const RESULT_COEFFICIENT: f64 = 1.5;
/// For each value and layer of a transform: the carry-less products, and the nanoseconds of all else.
const LAYER_PRODUCTS: f64 = 0.6;
const LAYER: f64 = 0.12;
/// Starting a butterfly on a row of a strip.
const BUTTERFLY_ROW: f64 = 2.5;
/// The most rows that Karatsuba's method takes at a time.
pub(super) const BAND_ROWS: usize = 64;

#[derive(Clone)]
pub(crate) enum Method {
    Karatsuba(Layout, Karatsuba),
    Additive(Layout),
    /// One product of constant matrices over GF(2).
    Unrolled,
}

impl Method {
    pub fn describe(&self) -> String {
        match self {
            Self::Karatsuba(layout, _) if layout.is_correlation => "transposed Karatsuba".into(),
            Self::Karatsuba(..) => "Karatsuba".into(),
            Self::Additive(layout) if layout.is_correlation => {
                format!("transposed additive FFT at {} points", layout.points())
            }
            Self::Additive(layout) => format!("additive FFT at {} points", layout.points()),
            Self::Unrolled => "unrolled".into(),
        }
    }
}

/// The lengths that Karatsuba's method sees.
pub(super) fn karatsuba_lens(layout: &Layout) -> Factors<usize> {
    Factors::new(layout.digits.left, if layout.is_correlation { layout.result_len() } else { layout.digits.right })
}

/// From the factors to their digits, and from the sums to the result.
fn conversions(domain: &BinaryDomain, problem: &Problem, layout: &Layout) -> f64 {
    let (entries, lens, is_extension) = (problem.dims.entries(), problem.lens, f64::from(domain.modulus().is_some()));
    let digit = if layout.packing.kind == Kind::Aligned { DIGIT } else { RECODED_DIGIT };
    let of_side = |side| {
        entries[side] as f64
            * (ENTRY + digit * layout.len(side) as f64 + is_extension * COEFFICIENT * lens[side] as f64)
    };
    let of_result =
        RESULT_ENTRY + digit * layout.result_len() as f64 + is_extension * RESULT_COEFFICIENT * problem.len() as f64;
    of_side(Side::Left) + of_side(Side::Right) + problem.dims.results() as f64 * of_result
}

#[inline]
fn karatsuba(domain: &BinaryDomain, problem: &Problem, layout: Layout) -> (Method, f64) {
    let bands = problem.dims.rows.div_ceil(BAND_ROWS);
    let dims = Dims { rows: problem.dims.rows.div_ceil(bands), ..problem.dims };
    let (method, each) = Karatsuba::plan(domain.carryless, dims, karatsuba_lens(&layout));
    let nanoseconds = SETUP + conversions(domain, problem, &layout) + bands as f64 * each;
    (Method::Karatsuba(layout, method), nanoseconds)
}

/// The transforms of so many entries.
pub(super) fn transforms(domain: &BinaryDomain, entries: usize, points: usize) -> f64 {
    let (kernel, layers) = (domain.carryless, f64::from(points.next_power_of_two().ilog2()) + 1.0);
    let each = entries.next_multiple_of(kernel.words()) as f64 * (LAYER + LAYER_PRODUCTS * kernel.nanoseconds());
    points as f64 * layers * (each + BUTTERFLY_ROW * entries.div_ceil(32) as f64)
}

pub(super) fn additive_time(domain: &BinaryDomain, problem: &Problem, layout: &Layout) -> f64 {
    let (dims, points) = (problem.dims, layout.points());
    let all =
        [dims.entries().left, dims.entries().right, dims.results()].map(|entries| transforms(domain, entries, points));
    TRANSFORM_SETUP
        + conversions(domain, problem, layout)
        + all.iter().sum::<f64>()
        + points as f64 * domain.carryless.product_time(dims, 1, true)
}

/// The layout of the additive FFT, whose products of digits must fit its field.
pub(super) fn additive_layout(domain: &BinaryDomain, problem: &Problem) -> Layout {
    let packing = match domain.degree() {
        degree if Embedding::pays(degree) => Packing::embedded(degree),
        // A digit has room for one slot, and for a fifth to two fifths of another.
        degree @ 12..=14 => Packing::continuous(degree),
        degree => Packing::kronecker(degree, 32),
    };
    Layout::new(packing, problem)
}

/// The plan of a product that ends before any other method is set up, if this is one.
#[inline]
pub(super) fn immediate(domain: &BinaryDomain, problem: &Problem) -> Option<(Method, f64)> {
    let is_small = problem.dims.entries().sum() + problem.dims.results() < 64;
    is_small
        .then(|| karatsuba(domain, problem, Layout::new(Packing::kronecker(domain.degree(), 64), problem)))
        .filter(|plan| plan.1 < TRANSFORM_SETUP / 2.0)
}

/// Each method, with its estimated time.
pub(crate) fn methods(domain: &BinaryDomain, problem: &Problem) -> impl Iterator<Item = (Method, f64)> {
    let both = |layout: Layout| layout.as_correlation().into_iter().chain([layout]);
    let on_words = both(Layout::new(Packing::kronecker(domain.degree(), 64), problem))
        .map(|layout| karatsuba(domain, problem, layout));
    let additive = both(additive_layout(domain, problem))
        .map(|layout| (Method::Additive(layout.clone()), additive_time(domain, problem, &layout)));
    let unrolled = domain.modulus().is_none().then(|| (Method::Unrolled, bits::unrolled::nanoseconds(domain, problem)));
    on_words.chain(additive).chain(unrolled)
}

/// The method of least estimated time.
pub(super) fn best(domain: &BinaryDomain, problem: &Problem) -> (Method, f64) {
    methods(domain, problem).min_by(|a, b| a.1.total_cmp(&b.1)).expect("Karatsuba's method takes any product")
}
