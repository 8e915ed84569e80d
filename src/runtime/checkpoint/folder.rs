//! The files of one job in a folder, which may hold others too.
//!
//! Each save adds a file, under a name that has the job's fingerprint. Apart from the lock, no file with any other
//! name is ever touched.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use super::file::{self, Answer, Fault, Record};
use super::lock::FolderLock;
use crate::{Error, Result};

/// `polmat-JOB-NUMBER.checkpoint`, with `.tmp` while it is written.
#[derive(Clone, Copy)]
struct Name {
    job: u128,
    number: u64,
    is_temporary: bool,
}

impl Name {
    fn text(self) -> String {
        format!("polmat-{:032x}-{:06}.checkpoint{}", self.job, self.number, if self.is_temporary { ".tmp" } else { "" })
    }

    fn parse(text: &str) -> Option<Self> {
        let (job, rest) = text.strip_prefix("polmat-")?.split_once('-')?;
        let (job, number) = (u128::from_str_radix(job, 16).ok()?, rest.split_once('.')?.0.parse::<u32>().ok()?.into());
        Some(Self { job, number, is_temporary: text.ends_with(".tmp") }).filter(|name| name.text() == text)
    }
}

fn names(folder: &Path) -> io::Result<Vec<Name>> {
    let entries = fs::read_dir(folder)?.collect::<io::Result<Vec<_>>>()?;
    Ok(entries.iter().filter_map(|entry| Name::parse(entry.file_name().to_str()?)).collect())
}

/// Deletes the files of one job in a folder, or else those of all, unless another run is using them.
pub(crate) fn discard(folder: &Path, job: Option<u128>) -> io::Result<()> {
    let _lock = FolderLock::take(folder)?;
    let mut doomed = names(folder)?.into_iter().filter(|name| job.is_none_or(|job| name.job == job));
    doomed.try_for_each(|name| fs::remove_file(folder.join(name.text())))
}

/// A file that is to be added to a folder.
pub(super) struct NewFile {
    folder: PathBuf,
    name: Name,
}

impl NewFile {
    /// Writes it whole or not at all.
    pub fn write(&self, answers: &[Answer]) -> io::Result<Vec<Record>> {
        let [temporary, path] =
            [true, false].map(|is_temporary| self.folder.join(Name { is_temporary, ..self.name }.text()));
        let file = File::create_new(&temporary)?;
        let written = file::write(&file, self.name.job, answers)
            .and_then(|records| file.sync_all().and_then(|()| fs::rename(&temporary, path)).map(|()| records));
        let records = written.inspect_err(|_| drop(fs::remove_file(&temporary)))?;
        // Not every system can sync a folder, and the file is whole either way.
        let _ = File::open(&self.folder).and_then(|folder| folder.sync_all());
        Ok(records)
    }
}

pub(super) struct Folder {
    path: PathBuf,
    pub job: u128,
    /// Held from when the folder is there. Some file systems have no locks.
    lock: Option<FolderLock>,
    /// The good files by their numbers, and the highest number of any.
    files: BTreeMap<u64, Vec<Record>>,
    last_number: u64,
    /// The file and the place in it of each fingerprint, and the labels of them all.
    places: HashMap<u128, (u64, usize)>,
    labels: HashSet<u64>,
}

impl Folder {
    /// Checks the files of a job, and lists the damaged ones in `warnings`. Those of another job are an error, unless
    /// they are `outdated`.
    pub fn open(path: &Path, job: u128, outdated: bool, warnings: &mut Vec<String>) -> Result<Self> {
        let (files, places, labels) = Default::default();
        let mut folder = Self { path: path.into(), job, lock: None, files, last_number: 0, places, labels };
        if !path.is_dir() {
            return Ok(folder);
        }
        folder.lock().map_err(|error| Error::InvalidArgument(error.to_string()))?;
        let (own, foreign): (Vec<Name>, Vec<Name>) = names(path)?.into_iter().partition(|name| name.job == job);
        if outdated {
            foreign.into_iter().try_for_each(|name| folder.delete(name))?;
        } else if foreign.iter().any(|name| !name.is_temporary) {
            return Err(Error::InvalidArgument(format!(
                "{} holds the checkpoint of another job: the operation, input, options or seed differ. \
                 Give another folder, or delete its files polmat-*.checkpoint",
                path.display()
            )));
        }
        for name in own {
            folder.last_number = folder.last_number.max(name.number);
            if name.is_temporary {
                folder.delete(name)?;
            } else {
                warnings.extend(folder.admit(name)?);
            }
        }
        folder.index();
        Ok(folder)
    }

    /// Adds a file to the good ones, or says why not.
    fn admit(&mut self, name: Name) -> Result<Option<String>> {
        let path = self.path.join(name.text());
        match File::open(&path).map_err(Fault::from).and_then(|file| file::read(&file, self.job)) {
            Ok(records) => {
                self.files.insert(name.number, records);
                Ok(None)
            }
            Err(Fault::Damaged(why)) => {
                Ok(Some(format!("{} is damaged ({why}); resuming from the last good state", path.display())))
            }
            Err(Fault::Version(version)) => Err(Error::InvalidArgument(format!(
                "{} is a checkpoint of version {version}, and this polmat reads version {}",
                path.display(),
                file::VERSION
            ))),
        }
    }

    fn lock(&mut self) -> io::Result<()> {
        if self.lock.is_none() {
            self.lock = FolderLock::take(&self.path)?;
        }
        Ok(())
    }

    fn index(&mut self) {
        let records = self
            .files
            .iter()
            .flat_map(|(&number, records)| (0..).zip(records).map(move |(at, record)| (record.key, (number, at))));
        self.labels = records.clone().map(|(key, _)| key.label).collect();
        self.places = records.map(|(key, place)| (key.fingerprint, place)).collect();
    }

    fn name(&self, number: u64) -> Name {
        Name { job: self.job, number, is_temporary: false }
    }

    fn delete(&self, name: Name) -> io::Result<()> {
        fs::remove_file(self.path.join(name.text()))
            .or_else(|error| if error.kind() == ErrorKind::NotFound { Ok(()) } else { Err(error) })
    }

    pub fn has_label(&self, label: u64) -> bool {
        self.labels.contains(&label)
    }

    pub fn has(&self, fingerprint: u128) -> bool {
        self.places.contains_key(&fingerprint)
    }

    /// A saved answer, and its bytes.
    pub fn find(&self, fingerprint: u128) -> Option<(&Record, io::Result<io::Take<File>>)> {
        let &(number, at) = self.places.get(&fingerprint)?;
        let (record, file) = (&self.files[&number][at], File::open(self.path.join(self.name(number).text())));
        Some((
            record,
            file.and_then(|mut file| file.seek(SeekFrom::Start(record.offset)).map(|_| file.take(record.size))),
        ))
    }

    /// The next file, which is written without this folder at hand. Only one is written at a time.
    pub fn next_file(&mut self) -> io::Result<NewFile> {
        fs::create_dir_all(&self.path)?;
        self.lock()?;
        Ok(NewFile { folder: self.path.clone(), name: self.name(self.last_number + 1) })
    }

    /// Adds a file that has been written, and returns the paths of those to delete: their answers are all replaced. That is
    /// found one save late, so that the state before the last is still there if that is damaged.
    pub fn add(&mut self, file: &NewFile, records: Vec<Record>) -> Vec<PathBuf> {
        let replaced: HashSet<u128> =
            self.files.values().flatten().flat_map(|record| record.replaces.iter().copied()).collect();
        let is_replaced =
            |(_, records): &(u64, Vec<Record>)| records.iter().all(|record| replaced.contains(&record.key.fingerprint));
        let (doomed, kept): (BTreeMap<_, _>, _) = std::mem::take(&mut self.files).into_iter().partition(is_replaced);
        (self.files, self.last_number) = (kept, file.name.number);
        self.files.insert(file.name.number, records);
        self.index();
        doomed.into_keys().map(|number| self.path.join(self.name(number).text())).collect()
    }

    /// Deletes all files of the job, with the damaged ones.
    pub fn remove(&self) -> io::Result<()> {
        if self.last_number == 0 {
            return Ok(());
        }
        names(&self.path)?.into_iter().filter(|name| name.job == self.job).try_for_each(|name| self.delete(name))
    }
}
