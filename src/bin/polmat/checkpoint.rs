//! What becomes of a checkpoint when its operation has ended.

use polmat::Checkpoint;

use crate::failure::{Failure, Result, report};
use crate::flags::Flags;
use crate::operation::Operation;
use crate::signal::STOPPED;

const RESUME: &str = "; what was finished is saved, and the same command resumes from there";

/// Refuses the flags where they would do nothing.
pub fn refuse(flags: &Flags) -> Result<()> {
    if flags.checkpoint.is_none() && flags.checkpoint_every.is_none() {
        return Ok(());
    }
    Err(Failure::input(
        "checkpoints serve nullspace, rank, approximant, generator, det, batch, and the computations over Q",
    ))
}

/// The one that the flags ask for, for an operation on matrices with this modulus.
pub fn open(operation: &Operation, modulus: Option<u64>, flags: &Flags) -> Result<Option<Checkpoint>> {
    if !operation.can_resume(modulus) {
        return refuse(flags).map(|()| None);
    }
    match (&flags.checkpoint, flags.checkpoint_every) {
        (None, None) => Ok(None),
        (None, Some(_)) => Err(Failure::input("--checkpoint-every needs --checkpoint DIR")),
        (Some(_), _) if flags.repeat > 1 => {
            Err(Failure::input("--repeat cannot time runs that resume from a checkpoint"))
        }
        (Some(folder), every) => {
            polmat::front::checkpoint(folder, every).map(Some).map_err(|error| Failure::limit(error.to_string()))
        }
    }
}

/// Removes the checkpoint if the answer is given, and else saves it.
pub fn close<T>(checkpoint: Option<&Checkpoint>, outcome: Result<T>) -> Result<T> {
    let Some(checkpoint) = checkpoint else { return outcome };
    let failure = match outcome {
        Err(failure) if failure.code != 1 => failure,
        answer => {
            if let Err(error) = checkpoint.remove() {
                report(error);
            }
            return answer;
        }
    };
    Err(match checkpoint.save() {
        Ok(()) if failure.code == STOPPED => Failure::stopped(RESUME),
        Err(error) if !failure.message.is_empty() => {
            Failure { message: format!("{}; {error}", failure.message), ..failure }
        }
        _ => failure,
    })
}
