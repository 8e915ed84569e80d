//! Work modulo a prime, in a form that another process can take.

use std::any::Any;
use std::sync::Arc;

use super::matrix::QMatrix;
use crate::algorithms::checkpoint::Saved;
use crate::storage::fingerprint::{Describe, fingerprint};
use crate::storage::wire::{self, Message, malformed};
use crate::{BasisOptions, Context, Field, PolyMatrix, Result};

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

/// The result modulo one prime.
pub(super) struct Image {
    /// What tells an unlucky prime from the others, such as ranks and the degrees of pivots. The shapes of the parts do so too.
    pub signature: Vec<usize>,
    pub parts: Vec<PolyMatrix>,
}

impl Image {
    /// The image at a prime that is not known to be unlucky.
    pub fn of(signature: Vec<usize>, parts: impl IntoIterator<Item = PolyMatrix>) -> Result<Option<Self>> {
        Ok(Some(Self { signature, parts: parts.into_iter().map(PolyMatrix::compact).collect::<Result<_>>()? }))
    }
}

impl Saved for Option<Image> {
    fn to_message(&self) -> Message {
        let Some(Image { signature, parts }) = self else { return Message::default() };
        Message { lists: vec![wire::list(signature)], matrices: parts.clone() }
    }

    /// Earlier releases saved a product or a determinant without a signature.
    fn from_message(Message { lists, matrices }: Message) -> Result<Self> {
        let signature = lists.first().map(|signature| wire::sizes(signature)).transpose()?;
        let is_present = signature.is_some() || !matrices.is_empty();
        Ok(is_present.then(|| Image { signature: signature.unwrap_or_default(), parts: matrices }))
    }
}

/// A kind of work modulo a prime.
pub(super) struct Work {
    /// Checkpoints and workers know it by this name.
    pub name: &'static str,
    /// The result for the images of the operands, or `None` if the prime is seen to be unlucky.
    pub image: fn(&Context, &[PolyMatrix], &Parameters) -> Result<Option<Image>>,
}

/// What a kind of work takes beside matrices.
#[derive(Clone)]
pub(super) enum Parameters {
    None,
    Number(usize),
    /// The words of a factor that makes the result integral.
    Scale(Vec<u64>),
    Shift(Option<Vec<i64>>),
    /// Whatever the work makes of them.
    Numbers(Vec<i64>),
    /// The orders of approximants, if the basis is one of those.
    Basis(Option<Vec<usize>>, BasisOptions),
}

impl Parameters {
    pub fn number(&self) -> Result<usize> {
        if let Self::Number(number) = self { Ok(*number) } else { Err(malformed()) }
    }

    pub fn scale(&self) -> Result<&[u64]> {
        if let Self::Scale(words) = self { Ok(words) } else { Err(malformed()) }
    }

    pub fn shift(&self) -> Result<Option<&[i64]>> {
        if let Self::Shift(shift) = self { Ok(shift.as_deref()) } else { Err(malformed()) }
    }

    pub fn numbers(&self) -> Result<&[i64]> {
        if let Self::Numbers(numbers) = self { Ok(numbers) } else { Err(malformed()) }
    }

    pub fn basis(&self) -> Result<(Option<&[usize]>, &BasisOptions)> {
        if let Self::Basis(orders, options) = self { Ok((orders.as_deref(), options)) } else { Err(malformed()) }
    }

    /// The number of the variant, and then its lists. A list that may be absent starts with a 1 if it is present.
    fn to_lists(&self) -> Vec<Vec<i128>> {
        fn optional<T: Copy + TryInto<i128>>(list: Option<&[T]>) -> Vec<i128> {
            let numbers = |list: &[T]| [1].into_iter().chain(list.iter().flat_map(|&n| n.try_into())).collect();
            list.map_or(Vec::new(), numbers)
        }
        match self {
            Self::None => vec![vec![0]],
            Self::Number(number) => vec![vec![1, *number as i128]],
            Self::Scale(words) => vec![vec![2], optional(Some(words))],
            Self::Shift(shift) => vec![vec![3], optional(shift.as_deref())],
            Self::Numbers(numbers) => vec![vec![5], optional(Some(numbers))],
            Self::Basis(orders, BasisOptions { shift, max_degree, .. }) => {
                let max_degree = max_degree.as_ref().map(std::slice::from_ref);
                vec![vec![4], optional(orders.as_deref()), optional(shift.as_deref()), optional(max_degree)]
            }
        }
    }

    fn from_lists(lists: &[Vec<i128>]) -> Result<Self> {
        fn optional<T: TryFrom<i128>>(list: &[i128]) -> Result<Option<Vec<T>>> {
            let numbers = |list: &[i128]| list.iter().map(|&n| T::try_from(n).map_err(|_| malformed())).collect();
            list.get(1..).map(numbers).transpose()
        }
        let (head, lists) = lists.split_first().ok_or_else(malformed)?;
        Ok(match (&head[..], lists) {
            ([0], []) => Self::None,
            (&[1, number], []) => Self::Number(number as usize),
            ([2], [words]) => Self::Scale(optional(words)?.unwrap_or_default()),
            ([3], [shift]) => Self::Shift(optional(shift)?),
            ([4], [orders, shift, max_degree]) => {
                let max_degree = optional(max_degree)?.and_then(|mut list| list.pop());
                Self::Basis(optional(orders)?, BasisOptions { shift: optional(shift)?, popov: true, max_degree })
            }
            ([5], [numbers]) => Self::Numbers(optional(numbers)?.unwrap_or_default()),
            _ => return Err(malformed()),
        })
    }
}

/// All that fixes the result modulo each prime.
pub(super) struct Request {
    pub work: &'static Work,
    pub operands: Vec<QMatrix>,
    pub parameters: Parameters,
}

impl Work {
    pub fn on(&'static self, operands: &[&QMatrix]) -> Request {
        Request { work: self, operands: operands.iter().copied().cloned().collect(), parameters: Parameters::None }
    }
}

impl Request {
    pub fn with(self, parameters: Parameters) -> Self {
        Self { parameters, ..self }
    }

    /// The result modulo a prime, from operands that are congruent to those of the request. It is `None` if the prime divides
    /// a denominator.
    pub fn modulo(&self, context: &Context, operands: &[QMatrix], field: Field) -> Result<Option<Image>> {
        let images: Option<Vec<PolyMatrix>> = operands.iter().map(|m| m.image(field)).collect::<Result<_>>()?;
        images.map_or(Ok(None), |images| (self.work.image)(context, &images, &self.parameters))
    }

    /// What a checkpoint knows it by.
    pub fn fingerprint(&self) -> u128 {
        let mut parts: Vec<&dyn Describe> = vec![&self.work.name];
        parts.extend(self.operands.iter().map(|m| m as &dyn Describe));
        match &self.parameters {
            Parameters::None => {}
            Parameters::Number(number) => parts.push(number),
            Parameters::Scale(words) => parts.push(words),
            Parameters::Shift(shift) => parts.push(shift),
            Parameters::Numbers(numbers) => parts.push(numbers),
            Parameters::Basis(orders, options) => parts.extend([orders as &dyn Describe, options]),
        }
        fingerprint(&parts)
    }

    /// The task for some primes, without the matrices.
    pub fn task(&self, fields: &[Field]) -> Vec<u8> {
        let name = self.work.name.bytes().map(Into::into).collect();
        let primes = fields.iter().map(|field| field.modulus().into()).collect();
        Message { lists: [vec![name, primes], self.parameters.to_lists()].concat(), matrices: Vec::new() }.to_bytes()
    }

    /// Reads a task for one of these kinds of work.
    pub fn of_task(mut task: &[u8], known: &[&'static Work], operands: Vec<QMatrix>) -> Result<(Self, Vec<Field>)> {
        let lists = Message::read(&mut task)?.lists;
        let [name, primes, parameters @ ..] = &lists[..] else { return Err(malformed()) };
        let has_name = |work: &&Work| work.name.bytes().map(i128::from).eq(name.iter().copied());
        let work = known.iter().copied().find(has_name).ok_or_else(malformed)?;
        let fields = primes.iter().map(|&p| Field::new(p as u64)).collect::<Result<_>>()?;
        Ok((Self { work, operands, parameters: Parameters::from_lists(parameters)? }, fields))
    }
}
