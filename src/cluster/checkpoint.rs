//! The checkpoint of a job on a cluster, as `docs/formats.md` specifies it.
//!
//! It saves the same steps as one process does. But the workers write the blocks of an answer to files of their own, and the
//! leader's files only say where those belong. Each block is then read back, and takes the place of the one in memory. So what
//! a worker has lost when it dies is made again from the last save, and not from the input.

use std::cell::{Cell, RefCell};
use std::hash::{BuildHasher, RandomState};
use std::io;
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use super::link::{Cluster, outlines};
use super::pieces::{Piece, RemoteBlock, Source};
use super::task::{Action, Selection};
use super::workers::Handle;
use crate::runtime::checkpoint::{CheckpointStore, Key, Scope};
use crate::storage::fingerprint::{Description, fingerprint};
use crate::storage::wire::{Message, exactly, list, malformed, sizes};
use crate::{Error, Result};

/// From the start of a save to that of the next, this many times its duration pass at least. The job waits for a save.
const PERIOD: u32 = 10;

pub(super) struct ClusterCheckpoint {
    store: CheckpointStore,
    interval: Duration,
    period: u32,
    /// When the last save began, and how long it took.
    last_save: Cell<(Instant, Duration)>,
    /// The innermost step that is running.
    scope: Cell<Scope>,
    /// The serial number of the next answer. It starts at random, and tells its blocks from those of an equal answer that was cut
    /// otherwise.
    serial: Cell<u64>,
    unsaved: RefCell<Vec<Unsaved>>,
}

/// The blocks of an answer that is not saved yet.
struct Unsaved {
    step: u128,
    serial: u64,
    /// The store drops this once another answer replaces it.
    contents: Weak<Message>,
    sources: Vec<Rc<Source>>,
}

impl ClusterCheckpoint {
    /// Starts or resumes the job that these parts describe, in a folder within that of `outer`.
    pub fn begin(outer: &CheckpointStore, parts: Description) -> Result<Self> {
        let (job, period) = (fingerprint(parts), if outer.saves_at_once { 0 } else { PERIOD });
        let (store, last_save) = (outer.for_cluster(job), Cell::new((Instant::now(), Duration::ZERO)));
        let (scope, serial) = (Cell::new(store.begin(job)?), Cell::new(RandomState::new().hash_one(job) >> 1));
        Ok(Self { store, interval: outer.interval, period, last_save, scope, serial, unsaved: RefCell::default() })
    }

    fn path(&self, step: u128, serial: u64, block: usize) -> PathBuf {
        self.store.path.join(format!("{step:032x}-{serial:016x}-{block}.pmx"))
    }

    /// What `join` makes of the shape and the blocks of a step's saved answer, if there is one.
    pub fn recall<T>(
        &self,
        cluster: &Cluster,
        key: Key,
        join: impl FnOnce([usize; 2], Vec<RemoteBlock>) -> Result<T>,
    ) -> Result<Option<T>> {
        self.store.recall(self.scope.get(), key, |bytes| {
            self.load(cluster, key.fingerprint, Message::read(bytes)?).and_then(|(shape, blocks)| join(shape, blocks))
        })
    }

    /// Starts a step, and returns the scope that it is in.
    pub fn enter(&self, key: Key) -> Scope {
        self.scope.replace(self.store.enter(key.label).0)
    }

    /// Ends the innermost step, whose answer has this shape and these pieces.
    pub fn leave(&self, outer: Scope, key: Key, [rows, cols]: [usize; 2], pieces: &[Piece]) {
        let (scope, serial) = (self.scope.replace(outer), self.serial.replace(self.serial.get() + 1));
        let mut lists = vec![list(&[rows, cols, serial as usize, pieces.len()])];
        pieces.iter().for_each(|piece| piece.selection.write(&mut lists));
        let contents = Arc::new(Message { lists, matrices: Vec::new() });
        let sources = pieces.iter().map(|piece| piece.source.clone()).collect();
        self.unsaved.borrow_mut().push(Unsaved {
            step: key.fingerprint,
            serial,
            contents: Arc::downgrade(&contents),
            sources,
        });
        self.store.leave(outer, scope, Some((key, contents)));
        self.unsaved.borrow_mut().retain(|answer| answer.contents.strong_count() > 0);
    }

    fn load(&self, cluster: &Cluster, step: u128, contents: Message) -> Result<([usize; 2], Vec<RemoteBlock>)> {
        let lists = &mut contents.lists.into_iter();
        let [rows, cols, serial, count] = exactly(sizes(&lists.next().ok_or_else(malformed)?)?)?;
        let selections: Vec<Selection> = (0..count).map(|_| Selection::take(lists)).collect::<Result<_>>()?;
        let seats: Vec<usize> = (0..count).map(|_| cluster.next_seat()).collect();
        let load =
            |(block, &seat)| cluster.submit(Action::Load(self.path(step, serial as u64, block)), &[], Some(seat));
        let handles: Vec<Handle> = seats.iter().enumerate().map(load).collect::<Result<_>>()?;
        let outlines =
            outlines(cluster.workers, &handles)?.ok_or_else(|| io::Error::other("a block is missing or damaged"))?;
        let parts = handles.into_iter().zip(seats).zip(outlines.into_iter().zip(selections));
        let blocks = parts.map(|((handle, seat), (outline, selection))| RemoteBlock {
            handle,
            seat: Some(seat),
            outline,
            selection,
        });
        Ok(([rows, cols], blocks.collect()))
    }

    /// A save that fails is a warning, unless the workers have failed.
    pub fn save_if_due(&self, cluster: &Cluster) -> Result<()> {
        let ((last_start, duration), start) = (self.last_save.get(), Instant::now());
        if last_start.elapsed() < self.interval.max(self.period * duration) {
            return Ok(());
        }
        let saved = self.save(cluster);
        self.last_save.set((start, start.elapsed()));
        match saved {
            Err(Error::Io(error)) => self.store.warn_of(Err(self.store.failure("save", &error))),
            other => other?,
        }
        Ok(())
    }

    fn save(&self, cluster: &Cluster) -> Result<()> {
        let unsaved = self.unsaved.borrow();
        let blocks = unsaved.iter().flat_map(|answer| {
            (0..)
                .zip(&answer.sources)
                .map(|(block, source)| (self.path(answer.step, answer.serial, block), source.clone()))
        });
        let blocks: Vec<(PathBuf, Rc<Source>)> = blocks.collect();
        drop(unsaved);
        std::fs::create_dir_all(&self.store.path)?;
        let write = |(path, source): &(PathBuf, Rc<Source>)| {
            cluster.submit(Action::Save(path.clone()), &[source.handle()], None)
        };
        let answers = cluster.answers(&blocks.iter().map(write).collect::<Result<Vec<_>>>()?)?;
        if let Some(message) = answers.iter().find_map(|answer| answer.strip_prefix(&[0])) {
            return Err(io::Error::other(format!("on a worker, {}", String::from_utf8_lossy(message))).into());
        }
        if !blocks.iter().all(|(path, _)| path.is_file()) {
            return Err(io::Error::other("the workers do not share this folder").into());
        }
        self.store.save()?;
        self.unsaved.take();
        self.read_back(cluster, &blocks)?;
        self.delete_replaced()
    }

    /// Replaces each block by the content of its file, one round of workers at a time.
    fn read_back(&self, cluster: &Cluster, blocks: &[(PathBuf, Rc<Source>)]) -> Result<()> {
        // Only this list may hold a block that no matrix needs any more.
        let needed: Vec<_> = blocks.iter().filter(|(_, source)| Rc::strong_count(source) > 1).collect();
        for round in needed.chunks(cluster.machines.get().count) {
            let load = |(path, source): &&(PathBuf, Rc<Source>)| {
                cluster.submit(Action::Load(path.clone()), &[], source.home())
            };
            let handles: Vec<Handle> = round.iter().map(load).collect::<Result<_>>()?;
            outlines(cluster.workers, &handles)?
                .ok_or_else(|| io::Error::other("a worker cannot read what another has written"))?;
            for ((_, source), handle) in round.iter().zip(handles) {
                source.handle.replace(handle);
                source.seats.borrow_mut().truncate(1);
            }
        }
        Ok(())
    }

    /// Deletes the blocks of the answers that the store no longer has.
    fn delete_replaced(&self) -> Result<()> {
        for entry in std::fs::read_dir(&self.store.path)? {
            let (path, name) = entry.map(|entry| (entry.path(), entry.file_name()))?;
            let step = name
                .to_str()
                .filter(|name| name.ends_with(".pmx"))
                .and_then(|name| u128::from_str_radix(name.get(..32)?, 16).ok());
            if step.is_some_and(|step| !self.store.holds(step)) {
                std::fs::remove_file(path)?;
            }
        }
        Ok(())
    }
}
