//! From canonical results modulo primes to the one over Q.
//!
//! Images are grouped by their signature, such as ranks and the degrees of pivots, and each group is reconstructed separately.
//! Only finitely many primes are unlucky, so the right group grows until its guess passes the check. No other guess can.

use super::crt::Crt;
use super::images::{Images, Watched};
use super::matrix::QMatrix;
use super::primes::{self, Primes};
use super::request::{PrimeWork, Request};
use crate::algorithms::checkpoint::Saved;
use crate::domain::interface::Engine;
use crate::runtime::parallel;
use crate::storage::fingerprint::Describe;
use crate::storage::wire::{self, Message};
use crate::{Context, Field, PolyMatrix, Result};

/// The bits beyond the watched numerators with which a first guess is made.
const SPARE_BITS: usize = 80;
/// The primes after which a search of unknown length reports half of its progress.
const TYPICAL_PRIMES: usize = 64;

/// The result modulo one prime. The shapes of its matrices are a part of its signature too.
pub(super) struct Image {
    pub signature: Vec<usize>,
    pub parts: Vec<PolyMatrix>,
}

/// An image, made ready on the thread of its prime.
pub(super) struct Ready {
    signature: Vec<usize>,
    parts: Vec<Watched>,
}

impl Ready {
    fn new(Image { signature, parts }: Image) -> Result<Self> {
        Ok(Self { signature, parts: parts.into_iter().map(Watched::new).collect::<Result<_>>()? })
    }
}

impl Saved for Option<Ready> {
    fn to_message(&self) -> Message {
        let Some(Ready { signature, parts }) = self else { return Message::default() };
        Message { lists: vec![wire::list(signature)], matrices: parts.iter().map(|part| part.matrix.clone()).collect() }
    }

    fn from_message(Message { lists, matrices }: Message) -> Result<Self> {
        lists
            .first()
            .map(|signature| Ready::new(Image { signature: wire::sizes(signature)?, parts: matrices }))
            .transpose()
    }
}

/// What an exact check makes of a guess. A *witness* is a prime modulo which the guess is the image.
pub(super) enum Check {
    Wrong,
    /// The one witness that the check was given is enough.
    Proved,
    /// It is right once the product of its witnesses is above this bound.
    Needs(f64),
}

/// Its description fixes its images.
pub(super) trait ModularProblem: Describe + Sync {
    /// `None` for a prime that is known to be unlucky.
    fn image(&self, context: &Context, field: Field) -> Result<Option<Image>>;
    fn check(&self, engine: Engine, guess: &[QMatrix], witness: Field) -> Result<Check>;
    /// All that a worker needs for its images.
    fn request(&self) -> Request;
}

/// The work on a problem modulo each prime.
pub(super) struct ImagesOf<'a, P>(pub &'a P);

impl<P: ModularProblem> PrimeWork for ImagesOf<'_, P> {
    type Image = Option<Ready>;

    fn modulo(&self, context: &Context, field: Field) -> Result<Option<Ready>> {
        self.0.image(context, field)?.map(Ready::new).transpose()
    }

    fn request(&self) -> Request {
        self.0.request()
    }
}

/// A result over Q, with the signature of its images.
pub(super) struct Lifted {
    pub signature: Vec<usize>,
    pub parts: Vec<QMatrix>,
}

/// A guess that waits for witnesses.
struct Pending {
    guess: Vec<QMatrix>,
    bound: f64,
    bits: f64,
    /// The primes that have been looked at.
    seen: usize,
}

/// The images of one signature.
#[derive(Default)]
struct ImageGroup {
    signature: Vec<usize>,
    shapes: Vec<[usize; 2]>,
    fields: Vec<Field>,
    parts: Vec<Images>,
    /// The primes of the last attempt.
    tried: usize,
    /// The guesses that have failed, and the last of them.
    failures: u32,
    wrong: Option<Vec<QMatrix>>,
    pending: Option<Pending>,
}

impl ImageGroup {
    fn is_witness(&self, guess: &[QMatrix], index: usize) -> Result<bool> {
        for (part, images) in guess.iter().zip(&self.parts) {
            if part.image(self.fields[index])?.as_ref() != Some(images.get(index)) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn guess(&mut self, engine: Engine) -> Result<Option<Vec<QMatrix>>> {
        let (crt, mut watched, mut guess) = (Crt::new(&self.fields)?, Vec::new(), Vec::new());
        for part in &mut self.parts {
            let Some(found) = part.watch(engine, &crt)? else { return Ok(None) };
            watched.push(found);
        }
        // Each failure doubles the bits to spare, until all primes are used.
        let spare = SPARE_BITS << self.failures.min(24);
        self.failures += 1;
        for (part, found) in self.parts.iter().zip(watched) {
            let Some(matrix) = part.guess(engine, &self.fields, &found, spare)? else { return Ok(None) };
            guess.push(matrix);
        }
        Ok(Some(guess).filter(|guess| self.wrong.as_ref() != Some(guess)))
    }

    /// A new guess that has passed its check.
    fn propose(&mut self, engine: Engine, problem: &impl ModularProblem) -> Result<Option<Pending>> {
        let Some(guess) = self.guess(engine)? else { return Ok(None) };
        for index in 0..self.fields.len() {
            if self.is_witness(&guess, index)? {
                let bound = match problem.check(engine, &guess, self.fields[index])? {
                    Check::Wrong => break,
                    Check::Proved => 0.0,
                    Check::Needs(bound) => bound,
                };
                return Ok(Some(Pending { guess, bound, bits: primes::bits(self.fields[index]), seen: index + 1 }));
            }
        }
        self.wrong = Some(guess);
        Ok(None)
    }

    /// The result, if the primes so far prove it.
    fn attempt(&mut self, engine: Engine, problem: &impl ModularProblem) -> Result<Option<Vec<QMatrix>>> {
        self.tried = self.fields.len();
        let is_new = self.pending.is_none();
        let Some(mut pending) =
            self.pending.take().map_or_else(|| self.propose(engine, problem), |old| Ok(Some(old)))?
        else {
            return Ok(None);
        };
        while !primes::exceed(pending.bits, pending.bound) {
            engine.check()?;
            if pending.seen == self.fields.len() {
                self.pending = Some(pending);
                return Ok(None);
            }
            let needed = ((pending.bound - pending.bits) / f64::from(primes::BITS)) as usize;
            let count = needed.clamp(1, self.fields.len() - pending.seen);
            let nanoseconds = count as f64 * pending.guess.iter().map(QMatrix::linear_time).sum::<f64>();
            let are_witnesses = parallel::map(count, nanoseconds as usize, |k| {
                engine.check().and_then(|()| self.is_witness(&pending.guess, pending.seen + k))
            })?;
            if !is_new && are_witnesses.contains(&false) {
                // Either a prime or the guess is wrong. The next guess will tell.
                return Ok(None);
            }
            let witnesses = self.fields[pending.seen..].iter().zip(are_witnesses).filter(|&(_, is_witness)| is_witness);
            pending.bits += witnesses.map(|(&field, _)| primes::bits(field)).sum::<f64>();
            pending.seen += count;
        }
        Ok(Some(pending.guess))
    }
}

pub(super) fn lift(engine: Engine, problem: &impl ModularProblem) -> Result<Lifted> {
    Ok(lift_within(engine, problem, usize::MAX)?.expect("the primes run out first"))
}

/// Reconstructs the result from its images, or gives up after about `budget` primes.
pub(super) fn lift_within(engine: Engine, problem: &impl ModularProblem, budget: usize) -> Result<Option<Lifted>> {
    let (mut primes, mut groups, mut used) = (Primes::new(engine, &[problem]), Vec::<ImageGroup>::new(), 0);
    while used < budget {
        let fields = primes.round(used)?;
        let images = primes.map(engine.unreported(), &fields, &ImagesOf(problem))?;
        for (field, Ready { signature, parts }) in
            fields.iter().zip(images).filter_map(|(&field, image)| Some((field, image?)))
        {
            let shapes: Vec<_> = parts.iter().map(|part| [part.matrix.rows(), part.matrix.cols()]).collect();
            let index = groups.iter().position(|group| group.signature == signature && group.shapes == shapes);
            let index = index.unwrap_or_else(|| {
                let parts = parts.iter().map(|_| Images::default()).collect();
                groups.push(ImageGroup { signature, shapes, parts, ..ImageGroup::default() });
                groups.len() - 1
            });
            groups[index].fields.push(field);
            groups[index].parts.iter_mut().zip(parts).for_each(|(images, part)| images.push(part));
        }
        used += fields.len();
        engine.items(0..used, used + TYPICAL_PRIMES).report();
        for group in groups.iter_mut().filter(|group| group.fields.len() > group.tried) {
            if let Some(parts) = group.attempt(engine.unreported(), problem)? {
                return Ok(Some(Lifted { signature: std::mem::take(&mut group.signature), parts }));
            }
        }
    }
    Ok(None)
}
