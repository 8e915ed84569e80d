//! Estimates in nanoseconds, and the choices that follow from them. No result depends on those.

use polmat_kernels::{CHUNK, Dims, Factors, LIMB_TILE, MAX_LIMB_TERMS};

use super::domain::GeneralDomain;
use super::systems::Choice;
use crate::domain::interface::Window;
use crate::domain::leaf::order::targets_and_rank;
use crate::domain::leaf::table::Cells;
use crate::domain::word::plan::{self, Problem};
use crate::storage::general::{GeneralField, Kind, MAX_TERMS};

/// One multiply-add of a conversion, on vectors and on scalars.
const VECTOR_TERM: f64 = 0.06;
const SCALAR_TERM: f64 = 1.0;
/// The rest of a conversion, for each digit and for each residue.
const DIGIT: f64 = 0.45;
const RESIDUE: f64 = 0.3;
/// For each image of a constant product, and of a polynomial one: once, and for each entry of its three matrices.
const GEMM_IMAGE: f64 = 120.0;
const PRODUCT_IMAGE: f64 = 700.0;
const IMAGE_ENTRY: f64 = 2.0;
/// In a table of digits: making an entry of the matrix of a factor, and moving a digit of a pivot.
const BLOCK_ENTRY: f64 = 1.2;
const SHIFTED_DIGIT: f64 = 0.1;
/// In a table of limbs: one product of limbs, and moving a limb of the weight of a factor.
const LIMB_TERM: f64 = 0.08;
const WEIGHT_LIMB: f64 = 0.6;

/// How a product is computed.
#[derive(Clone, Copy)]
pub(super) enum Way<'a> {
    /// By inner products in the field.
    Direct,
    Residues(&'a Choice),
}

impl Way<'_> {
    /// That of its system, which tells it from the others of the field.
    pub fn capacity(self) -> Option<u64> {
        if let Self::Residues(choice) = self { Some(choice.capacity) } else { None }
    }
}

/// One term of an inner product in the field.
fn scalar_term(field: &GeneralField) -> f64 {
    match &field.kind {
        Kind::Extension(extension) => {
            let (k, each) = (extension.degree() as f64, if extension.p.get() >> 24 == 0 { 0.35 } else { 0.7 });
            1.0 + k * (1.2 + each * k)
        }
        Kind::LongPrime(_) => 1.0 + 0.65 * field.words().pow(2) as f64,
    }
}

/// So many inner products in the field, of so many terms each. A reduction takes about as long as three.
pub(super) fn inner_products(field: &GeneralField, count: f64, terms: f64) -> f64 {
    count * (8.0 + (terms + 3.0) * scalar_term(field))
}

/// From one element to its residues.
pub(super) fn split(choice: &Choice) -> f64 {
    let term = if choice.arithmetic.field.modulus() >> 31 == 0 { VECTOR_TERM } else { SCALAR_TERM };
    let (images, digits) = (choice.images as f64, choice.digits as f64);
    digits * DIGIT + images * (RESIDUE + digits * term)
}

/// From its residues to one element.
pub(super) fn join(choice: &Choice) -> f64 {
    1.6 * split(choice)
}

/// The fastest way, given the time of the direct one and that of each system.
fn best<'a>(domain: &'a GeneralDomain, terms: usize, direct: f64, time: impl Fn(&Choice) -> f64) -> (Way<'a>, f64) {
    let direct = (terms <= MAX_TERMS).then_some((Way::Direct, direct));
    let others = domain.systems.choices(terms).map(|choice| (Way::Residues(choice), time(choice)));
    direct.into_iter().chain(others).min_by(|a, b| a.1.total_cmp(&b.1)).expect("some system takes each sum")
}

pub(super) fn gemm(domain: &GeneralDomain, dims: Dims) -> (Way<'_>, f64) {
    let [left, right, results] =
        [dims.entries().left, dims.entries().right, dims.results()].map(|n| n.next_multiple_of(CHUNK) as f64);
    best(domain, dims.terms, inner_products(&domain.field, dims.results() as f64, dims.terms as f64), |choice| {
        let image = GEMM_IMAGE + plan::cost::gemm_route(&choice.arithmetic, dims).1;
        choice.images as f64 * image + (left + right) * split(choice) + results * join(choice)
    })
}

pub(super) fn product<'a>(domain: &'a GeneralDomain, problem: &Problem) -> (Way<'a>, f64) {
    let (dims, lens, len) = (problem.dims, problem.trimmed().lens, problem.len() as f64);
    let (entries, results) = (dims.entries().map(|count| count as f64), dims.results() as f64);
    let pairs = (lens.left as f64 * lens.right as f64 / len).min(lens.least() as f64);
    let direct = inner_products(&domain.field, results * len, dims.terms as f64 * pairs);
    best(domain, dims.terms.saturating_mul(lens.least()), direct, |choice| {
        let word =
            plan::product_time(&choice.arithmetic, dims, problem.lens, Window { divisible: false, ..problem.window });
        let image = word + PRODUCT_IMAGE + IMAGE_ENTRY * (entries.left + entries.right + results);
        let operands = entries.left * lens.left as f64 + entries.right * lens.right as f64;
        choice.images as f64 * image + operands * split(choice) + results * len * join(choice)
    })
}

pub(super) fn product_time(domain: &GeneralDomain, dims: Dims, lens: Factors<usize>, window: Window) -> f64 {
    Problem::new(dims, lens, window).map_or(0.0, |problem| product(domain, &problem).1)
}

/// Whether inner products in the field beat one more halving of an elimination.
pub(super) fn is_elimination_leaf(domain: &GeneralDomain, rows: usize, cols: usize) -> bool {
    let half = rows.div_ceil(2);
    rows * cols <= 64
        || (rows * cols <= 2048 && matches!(gemm(domain, Dims::new(half, half, cols - cols.min(half))).0, Way::Direct))
}

/// What the cells of a table of the iterative σ-basis hold.
#[derive(Clone, Copy, Debug)]
pub(super) enum TableKind {
    Elements,
    Digits,
    Limbs,
}

/// The row operations of one step on so many cells, if the field has a table of digits.
fn step_on_digits(domain: &GeneralDomain, shape: [usize; 2], cells: usize) -> f64 {
    let Some(multiples) = &domain.multiples else { return f64::INFINITY };
    let ([targets, rank], k) = (targets_and_rank(shape), multiples.layout.count());
    let update = plan::row_update(&multiples.arithmetic, Dims::new(targets * k, rank * k, cells)).nanoseconds;
    update + (targets * rank * k * k) as f64 * BLOCK_ENTRY + (rank * k * cells) as f64 * SHIFTED_DIGIT
}

/// The row operations of one step on so many cells, if the field has a table of limbs that takes any step on this shape.
pub(super) fn step_on_limbs(domain: &GeneralDomain, [m, n]: [usize; 2], cells: usize) -> f64 {
    let counts = domain.limbs.as_ref().map(|limbs| limbs.layout.count());
    let Some(count) = counts.filter(|count| (m.min(n) + 1) * count <= MAX_LIMB_TERMS) else { return f64::INFINITY };
    let [targets, rank] = targets_and_rank([m, n]);
    let products = (targets * (rank + 2) * count * count) as f64;
    products * (WEIGHT_LIMB + (cells + LIMB_TILE + count) as f64 * LIMB_TERM)
        + (rank * count * cells) as f64 * SHIFTED_DIGIT
}

/// The fastest table for the row operations of one step on so many cells, and their time.
pub(super) fn best_step(domain: &GeneralDomain, shape: [usize; 2], cells: usize) -> (TableKind, f64) {
    let [targets, rank] = targets_and_rank(shape);
    let steps = [
        (TableKind::Elements, gemm(domain, Dims::new(targets, rank, cells)).1),
        (TableKind::Digits, step_on_digits(domain, shape, cells)),
        (TableKind::Limbs, step_on_limbs(domain, shape, cells)),
    ];
    steps.into_iter().min_by(|a, b| a.1.total_cmp(&b.1)).expect("there are three")
}

pub(super) fn table_kind(domain: &GeneralDomain, whole: Cells) -> TableKind {
    best_step(domain, [whole.rows, whole.cols], whole.cols * (whole.terms + 1)).0
}
