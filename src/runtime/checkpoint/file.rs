//! One file of a checkpoint, as `docs/formats.md` specifies it.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, Write};
use std::sync::Arc;

const MAGIC: &[u8; 8] = b"\x89PMC\r\n\x1a\n";
pub(super) const VERSION: u64 = 2;
/// The magic, the version and the job.
const HEADER: u64 = 32;
const CHECKSUM: u64 = 4;
const BLOCK: usize = 1 << 18;

/// What a step was asked.
#[derive(Clone, Copy)]
pub(crate) struct Key {
    /// A hash of its kind and sizes, which costs nothing to find.
    pub label: u64,
    pub fingerprint: u128,
}

/// The answer of a step.
pub(crate) trait Content: Send + Sync {
    /// The bytes that it writes.
    fn size(&self) -> u64;
    fn write(&self, out: &mut dyn Write) -> io::Result<()>;
}

/// An answer that is to be written.
pub(super) struct Answer {
    pub key: Key,
    /// The fingerprints of the saved answers that are of no use beside this one.
    pub replaces: Vec<u128>,
    pub content: Arc<dyn Content>,
}

/// An answer in a file.
pub(super) struct Record {
    pub key: Key,
    pub replaces: Vec<u128>,
    pub offset: u64,
    pub size: u64,
}

/// Why a file is of no use.
pub(super) enum Fault {
    Damaged(String),
    /// It is whole, but of this other version.
    Version(u64),
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        Self::Damaged(error.to_string())
    }
}

/// Counts and sums the bytes that pass.
struct Summed<W> {
    out: W,
    count: u64,
    sum: crc32fast::Hasher,
}

impl<W: Write> Summed<W> {
    fn buffered(out: W) -> BufWriter<Self> {
        BufWriter::with_capacity(BLOCK, Self { out, count: 0, sum: crc32fast::Hasher::new() })
    }

    fn checksum(writer: BufWriter<Self>) -> io::Result<[u8; 4]> {
        Ok(writer.into_inner().map_err(io::IntoInnerError::into_error)?.sum.finalize().to_le_bytes())
    }
}

impl<W: Write> Write for Summed<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.out.write(bytes)?;
        self.sum.update(&bytes[..written]);
        self.count += written as u64;
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

pub(super) fn write(mut file: &File, job: u128, answers: &[Answer]) -> io::Result<Vec<Record>> {
    let (mut out, mut records) = (Summed::buffered(file), Vec::new());
    out.write_all(&[&MAGIC[..], &VERSION.to_le_bytes(), &job.to_le_bytes()].concat())?;
    for &Answer { key, ref replaces, ref content } in answers {
        let size = content.size();
        [key.label, size, replaces.len() as u64].iter().try_for_each(|word| out.write_all(&word.to_le_bytes()))?;
        [key.fingerprint]
            .iter()
            .chain(replaces)
            .try_for_each(|fingerprint| out.write_all(&fingerprint.to_le_bytes()))?;
        let offset = out.get_ref().count + out.buffer().len() as u64;
        content.write(&mut out)?;
        records.push(Record { key, replaces: replaces.clone(), offset, size });
    }
    let checksum = Summed::checksum(out)?;
    file.write_all(&checksum).map(|()| records)
}

fn take<const N: usize>(source: &mut impl Read) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    source.read_exact(&mut bytes).map(|()| bytes)
}

/// Checks a whole file, and lists its answers.
pub(super) fn read(mut file: &File, job: u128) -> Result<Vec<Record>, Fault> {
    let damaged = |why: &str| Err(Fault::Damaged(why.into()));
    let Some(end @ HEADER..) = file.metadata()?.len().checked_sub(CHECKSUM) else { return damaged("it is cut short") };
    let mut sum = Summed::buffered(io::sink());
    io::copy(&mut file.take(end), &mut sum)?;
    if Summed::checksum(sum)? != take(&mut file)? {
        return damaged("its checksum does not match");
    }

    file.rewind()?;
    let source = &mut BufReader::new(file);
    let (magic, version) = (take(source)?, u64::from_le_bytes(take(source)?));
    if magic == *MAGIC && !(1..=VERSION).contains(&version) {
        return Err(Fault::Version(version));
    }
    if magic != *MAGIC || u128::from_le_bytes(take(source)?) != job {
        return damaged("it is not what its name says");
    }
    let (mut records, mut position) = (Vec::new(), HEADER);
    while position < end {
        let [label, size, count] = [take(source)?, take(source)?, take(source)?].map(u64::from_le_bytes);
        let offset = position.saturating_add(40).saturating_add(count.saturating_mul(16));
        position = offset.saturating_add(size);
        if position > end {
            return damaged("its sizes do not fit");
        }
        let mut fingerprint = || take(source).map(u128::from_le_bytes);
        let key = Key { label, fingerprint: fingerprint()? };
        records.push(Record {
            key,
            replaces: (0..count).map(|_| fingerprint()).collect::<io::Result<_>>()?,
            offset,
            size,
        });
        source.seek_relative(size as i64)?;
    }
    Ok(records)
}
