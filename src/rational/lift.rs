//! From canonical results modulo primes to the one over Q.
//!
//! Images are grouped by their signature, such as ranks and the degrees of pivots, and each group is reconstructed separately.
//! Only finitely many primes are unlucky, so the right group grows until its guess passes the check. No other guess can.

use std::time::{Duration, Instant};

use super::crt::Crt;
use super::images::Images;
use super::matrix::QMatrix;
use super::primes::{self, Primes};
use super::reduction::in_batches;
use super::request::{Image, Request};
use crate::domain::interface::Engine;
use crate::runtime::parallel;
use crate::{Field, Result};

/// The bits beyond the watched numerators with which a first guess is made.
const SPARE_BITS: usize = 80;
/// The primes after which a search of unknown length reports half of its progress.
const TYPICAL_PRIMES: usize = 64;

/// What an exact check makes of a guess. A *witness* is a prime modulo which the guess is the image.
pub(super) enum Check {
    Wrong,
    /// The one witness that the check was given is enough.
    Proved,
    /// It is right once the product of its witnesses is above this bound.
    Needs(f64),
    /// The caller has a cheaper way, so the search ends without a result.
    GiveUp,
}

impl From<bool> for Check {
    fn from(holds: bool) -> Self {
        if holds { Self::Proved } else { Self::Wrong }
    }
}

/// A matrix over Q for each part of the images, with their signature.
pub(super) struct Lifted {
    pub signature: Vec<usize>,
    pub parts: Vec<QMatrix>,
}

/// The exact check of a guess, which is given one witness.
pub(super) type Checker<'a> = &'a mut dyn FnMut(&Lifted, Field) -> Result<Check>;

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
    has_given_up: bool,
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

    /// Whether each of some primes, from one on, is a witness.
    fn witnesses(&self, engine: Engine, guess: &[QMatrix], first: usize, count: usize) -> Result<Vec<bool>> {
        let mut found = Vec::with_capacity(count);
        in_batches(guess, &self.fields[first..][..count], &mut |guess, batch| {
            let (start, each) = (first + found.len(), guess.iter().map(QMatrix::linear_time).sum::<f64>());
            let test = |k| engine.check().and_then(|()| self.is_witness(guess, start + k));
            parallel::map(batch.len(), batch.len() * each as usize, test).map(|more| found.extend(more))
        })?;
        Ok(found)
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
    fn propose(&mut self, engine: Engine, check: Checker) -> Result<Option<Pending>> {
        let Some(parts) = self.guess(engine)? else { return Ok(None) };
        let guess = Lifted { signature: self.signature.clone(), parts };
        for index in 0..self.fields.len() {
            engine.check()?;
            if self.is_witness(&guess.parts, index)? {
                let bound = match check(&guess, self.fields[index])? {
                    Check::Wrong => break,
                    Check::Proved => 0.0,
                    Check::Needs(bound) => bound,
                    Check::GiveUp => {
                        self.has_given_up = true;
                        break;
                    }
                };
                let bits = primes::bits(self.fields[index]);
                return Ok(Some(Pending { guess: guess.parts, bound, bits, seen: index + 1 }));
            }
        }
        self.wrong = Some(guess.parts);
        Ok(None)
    }

    /// The result, if the primes so far prove it.
    fn attempt(&mut self, engine: Engine, check: Checker) -> Result<Option<Vec<QMatrix>>> {
        self.tried = self.fields.len();
        let is_new = self.pending.is_none();
        let Some(mut pending) = self.pending.take().map_or_else(|| self.propose(engine, check), |old| Ok(Some(old)))?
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
            let are_witnesses = self.witnesses(engine, &pending.guess, pending.seen, count)?;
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

/// Reconstructs the result of a request from its images.
pub(super) fn lift(engine: Engine, request: &Request, check: Checker) -> Result<Lifted> {
    Ok(lift_within(engine, request, check, usize::MAX)?.expect("the primes run out first"))
}

/// Like [`lift`], but it gives up if about `budget` primes show no guess that passes its check.
pub(super) fn lift_within(engine: Engine, request: &Request, check: Checker, budget: usize) -> Result<Option<Lifted>> {
    lift_while(engine, request, check, &|used, _| used < budget)
}

/// Like [`lift`], but it gives up unless `goes_on` holds for the numbers of the primes so far, and of those that had an image.
pub(super) fn lift_while(
    engine: Engine,
    request: &Request,
    check: Checker,
    goes_on: &dyn Fn(usize, usize) -> bool,
) -> Result<Option<Lifted>> {
    let (mut primes, mut groups) = (Primes::new(engine, request), Vec::<ImageGroup>::new());
    let (mut used, mut last_attempt) = (0, Duration::ZERO);
    while goes_on(used, groups.iter().map(|group| group.fields.len()).sum())
        || groups.iter().any(|group| group.pending.is_some())
    {
        let fields = primes.round(used, last_attempt)?;
        let images = primes.map(engine.unreported(), &fields)?;
        add_to_groups(&mut groups, fields.iter().zip(images).filter_map(|(&field, image)| Some((field, image?))));
        used += fields.len();
        engine.items(0..used, used + TYPICAL_PRIMES).report();
        let start = Instant::now();
        for group in groups.iter_mut().filter(|group| group.fields.len() > group.tried) {
            if let Some(parts) = group.attempt(engine.unreported(), check)? {
                return Ok(Some(Lifted { signature: std::mem::take(&mut group.signature), parts }));
            }
            if group.has_given_up {
                return Ok(None);
            }
        }
        last_attempt = start.elapsed();
    }
    Ok(None)
}

fn add_to_groups(groups: &mut Vec<ImageGroup>, images: impl Iterator<Item = (Field, Image)>) {
    for (field, Image { signature, parts }) in images {
        let shapes: Vec<_> = parts.iter().map(|part| [part.rows(), part.cols()]).collect();
        let index = groups.iter().position(|group| group.signature == signature && group.shapes == shapes);
        let index = index.unwrap_or_else(|| {
            let parts = parts.iter().map(|_| Images::default()).collect();
            groups.push(ImageGroup { signature, shapes, parts, ..ImageGroup::default() });
            groups.len() - 1
        });
        groups[index].fields.push(field);
        groups[index].parts.iter_mut().zip(parts).for_each(|(images, part)| images.push(part));
    }
}
