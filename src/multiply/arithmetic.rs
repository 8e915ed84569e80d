//! The kernels that serve one field: its own, and those of the CRT primes. They are made once and
//! kept, with their tables.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use polmat_kernels::{Backend, Class, Combiner, Kernel, Modulus};

use super::Rates;
use super::points::MapCache;
use crate::Field;

/// Primes just below a power of two, largest first, with roots of unity of order 2^adicity at least.
struct Primes {
    primes: &'static [u64],
    roots: &'static [u64],
    adicity: u32,
}

include!(concat!(env!("OUT_DIR"), "/crt_primes.rs"));

/// How many fields keep their tables.
const KEPT_FIELDS: usize = 16;

/// Kernels of one class for the field itself, or for a family of CRT primes.
pub(crate) struct Route {
    /// That of the field, or of the first prime.
    pub kernel: Kernel,
    pub rates: Rates,
    /// Transforms have at most 2^adicity points.
    pub adicity: u32,
    pub family: Option<Family>,
}

pub(crate) struct Family {
    pub kernels: Arc<[Kernel]>,
    primes: &'static [u64],
    /// For each number of primes, the most products of two field elements that a coefficient can sum.
    capacities: Vec<u128>,
    combiners: Vec<OnceLock<Combiner>>,
}

pub(crate) struct Arithmetic {
    pub field: Field,
    pub backend: Backend,
    /// The field's own routes, fastest first, and then the CRT families.
    pub(super) routes: Vec<Route>,
    pub(super) maps: MapCache,
}

impl Family {
    fn new(kernels: Arc<[Kernel]>, primes: &'static [u64], p: u64) -> Self {
        // One prime holds values below itself, and several hold those below half their product.
        // Doubles carry the product, with a margin far above their rounding.
        let square = (p - 1) as f64 * (p - 1) as f64;
        let capacity = |count: usize| match count {
            1 => u128::from(primes[0] - 1) / u128::from(p - 1).pow(2),
            _ => (primes[..count].iter().map(|&q| q as f64).product::<f64>() / square * 0.499_999) as u128,
        };
        let (capacities, combiners) = (1..=primes.len()).map(|count| (capacity(count), OnceLock::new())).unzip();
        Self { kernels, primes, capacities, combiners }
    }

    /// The fewest primes that recover a sum of `terms` products.
    pub fn primes_for(&self, terms: u128) -> Option<usize> {
        self.capacities.iter().position(|&capacity| terms <= capacity).map(|index| index + 1)
    }

    pub fn combiner(&self, arithmetic: &Arithmetic, count: usize) -> &Combiner {
        self.combiners[count - 1]
            .get_or_init(|| Combiner::new(arithmetic.backend, arithmetic.field.0, &self.primes[..count]))
    }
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
        let own = Class::ALL.into_iter().filter(|class| class.admits(backend, field.modulus())).map(|class| Route {
            kernel: Kernel::new(backend, class, field.0),
            rates: Rates::of(backend, class, field.modulus()),
            adicity: field.0.two_adicity(),
            family: None,
        });
        let mut routes: Vec<Route> = own.collect();
        routes.sort_by(|a, b| a.rates.multiply_add.total_cmp(&b.rates.multiply_add));
        let mut shared = sibling.into_iter().flat_map(|other| &other.routes).filter_map(|route| route.family.as_ref());
        for (class, table) in [(Class::Short, SHORT), (Class::Word, WORD), (Class::Double, DOUBLE)] {
            let kernel = |(&q, &root)| Kernel::new(backend, class, Modulus::new(q)).with_root(root);
            let kernels = shared.next().map_or_else(
                || table.primes.iter().zip(table.roots).map(kernel).collect(),
                |family| family.kernels.clone(),
            );
            routes.push(Route {
                kernel: kernels[0].clone(),
                rates: Rates::of(backend, class, table.primes[0]),
                adicity: table.adicity,
                family: Some(Family::new(kernels, table.primes, field.modulus())),
            });
        }
        Self { field, backend, routes, maps: MapCache::default() }
    }

    /// The route for constant matrices.
    pub fn native(&self) -> &Route {
        &self.routes[0]
    }
}
