//! The finished steps of a job, and which of them replace which.

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use super::file::{Answer, Content, Key};
use super::folder::Folder;

/// A step that is running, or the job itself.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Scope(u64);

impl Scope {
    pub(super) const JOB: Self = Self(0);
}

pub(super) struct Steps {
    pub folder: Folder,
    /// The steps that are finished within each scope, and that no answer replaces yet.
    finished: BTreeMap<Scope, Vec<Finished>>,
    /// The fingerprints of the answers that are being written.
    unconfirmed: HashSet<u128>,
    scopes: u64,
}

struct Finished {
    key: Key,
    replaces: Vec<u128>,
    /// Until it is saved.
    content: Option<Arc<dyn Content>>,
}

impl Steps {
    pub fn new(folder: Folder) -> Self {
        Self { folder, finished: BTreeMap::new(), unconfirmed: HashSet::new(), scopes: 0 }
    }

    pub fn enter(&mut self) -> Scope {
        self.scopes += 1;
        Scope(self.scopes)
    }

    /// Notes a step within `outer` whose answer was found in a file.
    pub fn recalled(&mut self, outer: Scope, key: Key, replaces: Vec<u128>) {
        self.finished.entry(outer).or_default().push(Finished { key, replaces, content: None });
    }

    /// Ends a step within `outer`. If its answer is given, that replaces those of the steps within it.
    pub fn leave(&mut self, outer: Scope, scope: Scope, answer: Option<(Key, Arc<dyn Content>)>) {
        let mut steps = self.finished.remove(&scope).unwrap_or_default();
        if let Some((key, content)) = answer {
            let inner = steps.into_iter().flat_map(|step| step.replaces.into_iter().chain([step.key.fingerprint]));
            let is_saved = |fingerprint: &u128| self.folder.has(*fingerprint) || self.unconfirmed.contains(fingerprint);
            steps = vec![Finished { key, replaces: inner.filter(is_saved).collect(), content: Some(content) }];
        }
        if !steps.is_empty() {
            self.finished.entry(outer).or_default().append(&mut steps);
        }
    }

    pub fn has_unsaved(&self) -> bool {
        self.finished.values().flatten().any(|step| step.content.is_some())
    }

    /// The answers that are in no file yet.
    pub fn begin_save(&mut self) -> Vec<Answer> {
        let unsaved = |Finished { key, replaces, content }: &Finished| {
            Some(Answer { key: *key, content: content.clone()?, replaces: replaces.clone() })
        };
        let answers: Vec<Answer> = self.finished.values().flatten().filter_map(unsaved).collect();
        self.unconfirmed = answers.iter().map(|answer| answer.key.fingerprint).collect();
        answers
    }

    /// Lets go of those answers if they have been written.
    pub fn end_save(&mut self, are_written: bool) {
        let saved = std::mem::take(&mut self.unconfirmed);
        let steps = self.finished.values_mut().flatten();
        steps.filter(|step| are_written && saved.contains(&step.key.fingerprint)).for_each(|step| step.content = None);
    }
}
