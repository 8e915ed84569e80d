//! The kernels that serve one field: its own, and those of the CRT primes. They are made once and
//! kept, with their tables.

mod cache;
mod geometric;
mod rates;
mod route;

use std::cell::RefCell;
use std::sync::{Arc, Weak};

use polmat_kernels::{
    Backend, Class, Convolution, Kernel, Lock, Modulus, Shape, Transform, crt_scale, with_standard_floats,
};

use crate::runtime::error::allocated;
use crate::storage::base_field::BaseField;
use crate::{Field, Result};

use route::Family;

pub(crate) use cache::Cache;
pub(crate) use geometric::{Geometric, chirp};
pub(crate) use rates::Rates;
pub(crate) use route::Route;

/// Primes for Chinese remaindering, each with a root of unity of the greatest order that is a power of two.
struct CrtPrimes {
    primes: &'static [u64],
    roots: &'static [u64],
}

include!(concat!(env!("OUT_DIR"), "/crt_primes.rs"));

/// How many fields keep their tables.
const KEPT_FIELDS: usize = 16;
/// How many words of transforms a field keeps, and of geometric sequences.
const KEPT_WORDS: usize = 1 << 19;
/// The highest order of a coset whose transform is a dense matrix.
const MAX_DENSE_ORDER: u64 = 48;

/// Work over Q goes through many *stock* primes: those with exactly this power of two in p − 1, and at least these bits.
pub(crate) const STOCK_ADICITY: u32 = 25;
pub(crate) const STOCK_BITS: u32 = 46;

/// Least recently used first.
static KEPT: Lock<Vec<Arc<Arithmetic>>> = Lock::new(Vec::new());

thread_local! {
    /// The last field of this thread, which its next call finds without the lock.
    static LAST: RefCell<Weak<Arithmetic>> = const { RefCell::new(Weak::new()) };
}

pub(crate) struct Arithmetic {
    pub field: Field,
    pub base_field: BaseField,
    pub backend: Backend,
    /// Whether it is one of many primes that have no use for other roots or other primes, and so share their plans.
    shares_plans: bool,
    /// The field's own routes, fastest first, and then the CRT families.
    pub routes: Vec<Route>,
    /// Present if the prime is short enough, and the back end has vectors.
    pub convolution: Option<Convolution>,
    /// The small divisors of p − 1 that are no powers of two.
    pub dense_orders: Vec<usize>,
    /// By route and number of primes.
    transforms: Cache<(usize, usize, Shape), Arc<[Transform]>>,
    /// By number of points.
    sequences: Cache<usize, Arc<Geometric>>,
}

/// The rates of the classes that take a prime, fastest first.
fn classes(backend: Backend, p: u64) -> Vec<Rates> {
    let admitted = Class::ALL.into_iter().filter(|class| class.admits(backend, p));
    let mut classes: Vec<_> = admitted.map(|class| Rates::of(backend, class, p)).collect();
    classes.sort_by(|a, b| a.product.total_cmp(&b.product));
    classes
}

fn is_stock(field: Field) -> bool {
    field.0.two_adicity() == STOCK_ADICITY && field.modulus() >> STOCK_BITS > 0
}

/// What fields with the same plans have in common.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum PlanKey {
    Prime(Backend, u64),
    /// With its bits, the power of two in p − 1, and the class of each route.
    Shared(Backend, [u32; 2], [Option<Class>; Class::ALL.len()]),
}

impl Arithmetic {
    #[inline]
    pub fn of(backend: Backend, field: Field) -> Arc<Self> {
        match LAST.try_with(|last| last.borrow().upgrade()) {
            Ok(Some(last)) if last.field == field && last.backend == backend => last,
            _ => Self::find_or_make(backend, field),
        }
    }

    fn find_or_make(backend: Backend, field: Field) -> Arc<Self> {
        let mut kept = KEPT.lock();
        let arithmetic = match kept.iter().rposition(|other| (other.backend, other.field) == (backend, field)) {
            Some(index) => kept.remove(index),
            None => {
                let sibling = kept.iter().find(|other| other.backend == backend).map(|other| &**other);
                Arc::new(with_standard_floats(|| Self::new(backend, field, sibling, is_stock(field))))
            }
        };
        if kept.len() == KEPT_FIELDS {
            kept.remove(0);
        }
        kept.push(arithmetic.clone());
        // A thread that is ending remembers nothing.
        let _ = LAST.try_with(|last| last.replace(Arc::downgrade(&arithmetic)));
        arithmetic
    }

    /// The arithmetic of each prime of a residue number system, which its owner keeps.
    #[cfg(feature = "fields")]
    pub fn of_each(backend: Backend, primes: &[u64]) -> Vec<Arc<Self>> {
        let mut all: Vec<Arc<Self>> = Vec::new();
        for &prime in primes {
            let arithmetic = Self::new(backend, Field(Modulus::new(prime)), all.first().map(|first| &**first), true);
            all.push(Arc::new(Self { transforms: Cache::new(4 * KEPT_WORDS / primes.len()), ..arithmetic }));
        }
        all
    }

    /// Frees the tables of the fields that are not in use.
    pub fn forget_all() {
        drop(std::mem::take(&mut *KEPT.lock()));
    }

    /// `sibling` is another field on the same back end, whose CRT kernels are shared.
    fn new(backend: Backend, field: Field, sibling: Option<&Self>, shares_plans: bool) -> Self {
        let p = field.modulus();
        let own = |rates: Rates| Route { kernel: Kernel::new(backend, rates.class, field.0), rates, family: None };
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
        let dense = |order: &u64| !shares_plans && (p - 1).is_multiple_of(*order) && !order.is_power_of_two();
        let dense_orders = (3..=MAX_DENSE_ORDER).filter(dense).map(|order| order as usize).collect();
        Self {
            field,
            base_field: field.into(),
            backend,
            shares_plans,
            routes,
            convolution: Convolution::new(backend, field.0),
            dense_orders,
            transforms: Cache::new(KEPT_WORDS),
            sequences: Cache::new(KEPT_WORDS),
        }
    }

    fn needs_only_own_routes(&self, len: usize) -> bool {
        self.shares_plans && len < 1 << (self.field.0.two_adicity() - 1)
    }

    /// The routes that a product of this length may take.
    pub fn routes_for(&self, len: usize) -> &[Route] {
        &self.routes[..if self.needs_only_own_routes(len) { self.own_routes().count() } else { self.routes.len() }]
    }

    /// The key under which the plans of products of this length are cached.
    pub fn plan_key(&self, len: usize) -> PlanKey {
        if !self.needs_only_own_routes(len) {
            return PlanKey::Prime(self.backend, self.field.modulus());
        }
        let mut classes = self.own_routes().map(|route| route.kernel.class());
        let sizes = [self.field.modulus().ilog2(), self.field.0.two_adicity()];
        PlanKey::Shared(self.backend, sizes, std::array::from_fn(|_| classes.next()))
    }

    /// The routes modulo p itself.
    pub fn own_routes(&self) -> impl Iterator<Item = &Route> {
        self.routes.iter().take_while(|route| route.family.is_none())
    }

    /// The route for large constant matrices, and for elimination.
    pub fn native(&self) -> &Route {
        &self.routes[0]
    }

    /// A geometric sequence of distinct points, which are fewer than p.
    pub fn geometric(&self, count: usize) -> Result<Arc<Geometric>> {
        if let Some(sequence) = self.sequences.get(&count) {
            return Ok(sequence);
        }
        let (sequence, words) = (Arc::new(Geometric::new(self.field.0, count)?), 4 * count + size_of::<Geometric>());
        Ok(if words < KEPT_WORDS { self.sequences.keep(count, sequence, words) } else { sequence })
    }

    /// A transform for each of the first primes of a route.
    pub fn transforms(&self, route: usize, primes: usize, shape: Shape) -> Result<Arc<[Transform]>> {
        let key = (route, primes, shape.clone());
        if let Some(transforms) = self.transforms.get(&key) {
            return Ok(transforms);
        }
        let route = &self.routes[route];
        let transform = |kernel: &Kernel| {
            let q = kernel.modulus().get();
            let scale = route.family.as_ref().map_or(1, |family| crt_scale(&family.primes[..primes], q));
            allocated(Transform::new(kernel, shape.clone(), scale))
        };
        let transforms: Arc<[Transform]> = route.kernels(primes).iter().map(transform).collect::<Result<_>>()?;
        let words = transforms.iter().map(|transform| transform.size() + size_of::<Transform>()).sum();
        Ok(self.transforms.keep(key, transforms, words))
    }
}
