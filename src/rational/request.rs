//! Work modulo a prime, in a form that another process can take.

use std::any::Any;
use std::sync::Arc;

use super::matrix::QMatrix;
use crate::algorithms::checkpoint::Saved;
use crate::storage::wire::{Message, malformed};
use crate::{Context, Field, Result};

/// The processes that work on primes. It serves the Python package, and is no part of the stable interface.
pub trait PrimeWorkers: Send + Sync {
    /// How many tasks can run at a time.
    fn count(&self) -> usize;
    /// The nanoseconds that some primes must take together to be worth sending.
    fn least_time(&self) -> f64 {
        40e6
    }
    /// Sends some matrices, on which many tasks will work.
    fn place(&self, matrices: Vec<QMatrix>) -> Result<Arc<dyn Any + Send + Sync>>;
    /// Has workers run `serve_primes` on each task and on those matrices, and waits for the answers.
    fn run(&self, tasks: Vec<Vec<u8>>, matrices: &Arc<dyn Any + Send + Sync>) -> Result<Vec<Vec<u8>>>;
}

/// What is computed modulo each prime.
pub(super) trait PrimeWork: Sync {
    type Image: Saved + Send;
    fn modulo(&self, context: &Context, field: Field) -> Result<Self::Image>;
    /// All that a worker needs to make this again.
    fn request(&self) -> Request;
}

#[derive(Clone, Copy)]
pub(super) enum Work {
    Determinant,
    Charpoly,
    Product,
    Rank,
    Profile,
    Basis,
    Form,
    System,
    Smith,
}

pub(super) struct Request {
    pub work: Work,
    pub lists: Vec<Vec<i128>>,
    pub matrices: Vec<QMatrix>,
}

impl Request {
    /// One without numbers.
    pub fn about(work: Work, matrices: &[&QMatrix]) -> Self {
        Self { work, lists: Vec::new(), matrices: matrices.iter().copied().cloned().collect() }
    }

    /// Adds a list that may be absent.
    pub fn with(mut self, list: Option<impl IntoIterator<Item = i128>>) -> Self {
        self.lists.push(list.map_or(Vec::new(), |list| [1].into_iter().chain(list).collect()));
        self
    }

    /// A list that [`Self::with`] has added.
    pub fn list<T: TryFrom<i128>>(&self, index: usize) -> Result<Option<Vec<T>>> {
        let numbers = self.lists.get(index).ok_or_else(malformed)?.get(1..);
        numbers
            .map(|numbers| numbers.iter().map(|&number| T::try_from(number).map_err(|_| malformed())).collect())
            .transpose()
    }

    /// A list of one number.
    pub fn number(&self, index: usize) -> Result<usize> {
        self.list(index)?.and_then(|list| list.first().copied()).ok_or_else(malformed)
    }

    pub fn matrix(&self, index: usize) -> Result<&QMatrix> {
        self.matrices.get(index).ok_or_else(malformed)
    }

    /// The task for some primes, without the matrices.
    pub fn task(&self, fields: &[Field]) -> Vec<u8> {
        let head = [self.work as i128].into_iter().chain(fields.iter().map(|field| field.modulus().into())).collect();
        Message { lists: [&[head][..], &self.lists].concat(), matrices: Vec::new() }.to_bytes()
    }

    /// Reads a task.
    pub fn of_task(mut task: &[u8], matrices: Vec<QMatrix>) -> Result<(Self, Vec<Field>)> {
        use Work::*;
        let lists = Message::read(&mut task)?.lists;
        let ((&work, primes), lists) =
            lists.split_first().and_then(|(head, lists)| Some((head.split_first()?, lists))).ok_or_else(malformed)?;
        let all = [Determinant, Charpoly, Product, Rank, Profile, Basis, Form, System, Smith];
        let work = all.into_iter().find(|&known| known as i128 == work).ok_or_else(malformed)?;
        let fields = primes.iter().map(|&p| Field::new(p as u64)).collect::<Result<_>>()?;
        Ok((Self { work, lists: lists.to_vec(), matrices }, fields))
    }
}
