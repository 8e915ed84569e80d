//! What a checkpoint holds: the answers of the steps of one job that are finished.
//!
//! A step is known by a fingerprint of all that it was asked, so an answer is right wherever and whenever that is asked
//! again. A job resumes by running from its start, and finding the answers on its way. The answer of a step replaces
//! those of the steps within it. `steps` keeps track of that, and `saving` writes them in time. An operation sees only the `store`.
//! `folder` has the files, `file` their format, and `lock` keeps other runs out.

mod file;
mod folder;
mod lock;
mod saving;
mod steps;
mod store;

pub(crate) use file::{Content, Key};
pub(crate) use folder::discard;
pub(crate) use steps::Scope;
pub(crate) use store::CheckpointStore;
