//! The kernels that serve one field: its own, and those of the CRT primes. They are made once and
//! kept, with their tables.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use polmat_kernels::{Backend, CRT_SHARE, Class, Combiner, Kernel, Modulus, Shape, Transform, combiner, crt_scale};

use super::cache::Cache;
use super::plan::Scheme;
use super::{Plan, Problem, Rates};
use crate::error::allocated;
use crate::{Field, Result};

/// Primes for Chinese remaindering, each with a root of unity of the greatest order that is a power of two.
struct Primes {
    primes: &'static [u64],
    roots: &'static [u64],
}

include!(concat!(env!("OUT_DIR"), "/crt_primes.rs"));

/// How many fields keep their tables.
const KEPT_FIELDS: usize = 16;
/// How many plans a field keeps, and how many words of transforms.
const KEPT_PLANS: usize = 4096;
const KEPT_WORDS: usize = 1 << 19;
/// The highest order of a coset whose transform is a dense matrix.
const MAX_DENSE_ORDER: u64 = 48;

/// Kernels of one class for the field itself, or for a family of CRT primes.
pub(crate) struct Route {
    /// That of the field, or of the first prime.
    pub kernel: Kernel,
    pub rates: Rates,
    pub family: Option<Family>,
}

pub(crate) struct Family {
    pub kernels: Arc<[Kernel]>,
    primes: &'static [u64],
    /// For each number of primes, the most products of two field elements that a coefficient can sum.
    capacities: Vec<u128>,
    combiners: Vec<OnceLock<Box<dyn Combiner>>>,
}

pub(crate) struct Arithmetic {
    pub field: Field,
    pub backend: Backend,
    /// The field's own routes, fastest first, and then the CRT families.
    pub(super) routes: Vec<Route>,
    /// The small divisors of p − 1 that are no powers of two.
    pub(super) dense_orders: Vec<usize>,
    pub(super) plans: Cache<Problem, Plan>,
    /// The schemes that keep the values of a left factor, where that pays.
    pub(super) keeping: Cache<Problem, Option<Scheme>>,
    /// By route and number of primes.
    transforms: Cache<(usize, usize, Shape), Arc<[Transform]>>,
}

impl Route {
    /// The kernels that a product with this many primes runs on.
    pub fn kernels(&self, primes: usize) -> &[Kernel] {
        self.family.as_ref().map_or(std::slice::from_ref(&self.kernel), |family| &family.kernels[..primes])
    }

    /// Those primes all have roots of unity of the order 2^adicity.
    pub fn adicity(&self, primes: usize) -> u32 {
        self.kernels(primes).iter().map(|kernel| kernel.modulus().two_adicity()).min().unwrap_or(0)
    }

    /// The fewest primes that recover a sum of `terms` products.
    pub fn primes_for(&self, terms: u128) -> Option<usize> {
        let Some(family) = &self.family else { return Some(1) };
        family.capacities.iter().position(|&capacity| terms <= capacity).map(|index| index + 1)
    }
}

impl Family {
    fn new(kernels: Arc<[Kernel]>, primes: &'static [u64], p: u64) -> Self {
        // One prime holds values below itself, and several hold those below a share of their product.
        // Doubles carry the product, with a margin far above their rounding.
        let square = (p - 1) as f64 * (p - 1) as f64;
        let capacity = |count: usize| match count {
            1 => u128::from(primes[0] - 1) / u128::from(p - 1).pow(2),
            _ => (primes[..count].iter().map(|&q| q as f64).product::<f64>() / square * CRT_SHARE * 0.999_999) as u128,
        };
        let (capacities, combiners) = (1..=primes.len()).map(|count| (capacity(count), OnceLock::new())).unzip();
        Self { kernels, primes, capacities, combiners }
    }

    pub fn combiner(&self, arithmetic: &Arithmetic, count: usize) -> &dyn Combiner {
        let new =
            || combiner(arithmetic.backend, arithmetic.field.0, &self.primes[..count], self.kernels[0].lane_bits());
        &**self.combiners[count - 1].get_or_init(new)
    }
}

/// The classes that take a prime, fastest first.
fn classes(backend: Backend, p: u64) -> Vec<(Class, Rates)> {
    let admitted = Class::ALL.into_iter().filter(|class| class.admits(backend, p));
    let mut classes: Vec<_> = admitted.map(|class| (class, Rates::of(backend, class, p))).collect();
    classes.sort_by(|a, b| a.1.multiply_add.total_cmp(&b.1.multiply_add));
    classes
}

impl Arithmetic {
    pub fn of(backend: Backend, field: Field) -> Arc<Self> {
        /// Least recently used first.
        static KEPT: Mutex<Vec<Arc<Arithmetic>>> = Mutex::new(Vec::new());
        let mut kept = KEPT.lock().unwrap_or_else(PoisonError::into_inner);
        let arithmetic = match kept.iter().rposition(|other| (other.backend, other.field) == (backend, field)) {
            Some(index) => kept.remove(index),
            None => Arc::new(Self::new(
                backend,
                field,
                kept.iter().find(|other| other.backend == backend).map(|other| &**other),
            )),
        };
        if kept.len() == KEPT_FIELDS {
            kept.remove(0);
        }
        kept.push(arithmetic.clone());
        arithmetic
    }

    /// `sibling` is another field on the same back end, whose CRT kernels are shared.
    fn new(backend: Backend, field: Field, sibling: Option<&Self>) -> Self {
        let p = field.modulus();
        let own = |(class, rates)| Route { kernel: Kernel::new(backend, class, field.0), rates, family: None };
        let mut routes: Vec<Route> = classes(backend, p).into_iter().map(own).collect();
        let mut shared = sibling.into_iter().flat_map(|other| &other.routes).filter_map(|route| route.family.as_ref());
        let double = [Class::OneLimb, Class::Compensated, Class::Long].into_iter().find(|c| c.admits(backend, 1 << 49));
        let double = double.expect("each back end has a class for 50 bits");
        for (class, table) in [(Class::Pairs, SHORT), (Class::Words, WORD), (double, DOUBLE)] {
            let kernel = |(&q, &root)| Kernel::new(backend, class, Modulus::new(q)).with_root(root);
            let kernels = shared.next().map_or_else(
                || table.primes.iter().zip(table.roots).map(kernel).collect(),
                |family| family.kernels.clone(),
            );
            routes.push(Route {
                kernel: kernels[0].clone(),
                rates: Rates::of(backend, class, table.primes[0]),
                family: Some(Family::new(kernels, table.primes, p)),
            });
        }
        let dense = |order: &u64| (p - 1).is_multiple_of(*order) && !order.is_power_of_two();
        let dense_orders = (3..=MAX_DENSE_ORDER).filter(dense).map(|order| order as usize).collect();
        Self {
            field,
            backend,
            routes,
            dense_orders,
            plans: Cache::new(KEPT_PLANS),
            keeping: Cache::new(KEPT_PLANS),
            transforms: Cache::new(KEPT_WORDS),
        }
    }

    /// The routes modulo p itself.
    pub fn own_routes(&self) -> impl Iterator<Item = &Route> {
        self.routes.iter().take_while(|route| route.family.is_none())
    }

    /// The route for a product of constant matrices, and its estimated nanoseconds.
    pub fn gemm_route(&self, dims: [usize; 3]) -> (&Route, f64) {
        let timed = self.own_routes().map(|route| (route, route.gemm_time(dims)));
        timed.min_by(|a, b| a.1.total_cmp(&b.1)).expect("some class takes each prime")
    }

    /// The route for large constant matrices, and for elimination.
    pub fn native(&self) -> &Route {
        &self.routes[0]
    }

    /// A transform for each of the first primes of a route.
    pub(super) fn transforms(&self, route: usize, primes: usize, shape: Shape) -> Result<Arc<[Transform]>> {
        let key = (route, primes, shape);
        if let Some(transforms) = self.transforms.get(&key) {
            return Ok(transforms);
        }
        let route = &self.routes[route];
        let transform = |kernel: &Kernel| {
            let q = kernel.modulus().get();
            let scale = route.family.as_ref().map_or(1, |family| crt_scale(&family.primes[..primes], q));
            allocated(Transform::new(kernel, key.2.clone(), scale))
        };
        let transforms: Arc<[Transform]> = route.kernels(primes).iter().map(transform).collect::<Result<_>>()?;
        let words = transforms.iter().map(|transform| transform.size() + size_of::<Transform>()).sum();
        Ok(self.transforms.keep(key, transforms, words))
    }
}
