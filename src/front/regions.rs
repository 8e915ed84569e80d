//! The memory of a caller's matrices, and whether two of them share any.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use polmat_kernels::{Lock, generation};

use crate::{Error, Result};

/// Rows of bytes at equal distances, which do not overlap each other.
#[derive(Clone, Copy, Debug)]
pub struct Region {
    /// The address of the first row.
    pub start: usize,
    /// The number of rows.
    pub rows: usize,
    /// The bytes of one row.
    pub width: usize,
    /// The bytes from one row to the next.
    pub stride: usize,
}

impl Region {
    fn row(self, i: usize) -> usize {
        self.start + i * self.stride
    }

    /// Whether two regions share a byte. One may lie between the rows of the other.
    pub fn overlaps(self, other: Self) -> bool {
        let end =
            |region: Self| (region.rows > 0 && region.width > 0).then(|| region.row(region.rows - 1) + region.width);
        if !end(self).zip(end(other)).is_some_and(|(own, others)| self.start < others && other.start < own) {
            return false;
        }
        // The rows of each come in order, so one walk along both meets any two that overlap.
        let (mut i, mut j) = (0, 0);
        while i < self.rows && j < other.rows {
            if self.row(i) + self.width <= other.row(j) {
                i += 1;
            } else if other.row(j) + other.width <= self.row(i) {
                j += 1;
            } else {
                return true;
            }
        }
        false
    }
}

/// A region that a running call uses.
struct Use {
    claim: u64,
    /// The calls of another generation ran before a fork, on threads that this process does not have.
    generation: usize,
    region: Region,
    is_written: bool,
}

static USES: Lock<Vec<Use>> = Lock::new(Vec::new());

/// The right of one call to write a region and to read some others, until it is dropped.
pub struct Claim(u64);

impl Claim {
    /// Fails if an entry would be written by one call and used by another, or be both an operand and the result.
    pub fn new(written: Region, read: &[Region]) -> Result<Self> {
        static CLAIMS: AtomicU64 = AtomicU64::new(0);
        let (claim, generation) = (Self(CLAIMS.fetch_add(1, Relaxed)), generation());
        let mut uses = USES.lock();
        uses.retain(|other| other.generation == generation);
        for (region, is_written) in read.iter().map(|&region| (region, false)).chain([(written, true)]) {
            if uses.iter().any(|other| (is_written || other.is_written) && region.overlaps(other.region)) {
                return Err(Error::InvalidArgument(
                    "another call is using entries of these arrays, and one writes them".into(),
                ));
            }
            uses.push(Use { claim: claim.0, generation, region, is_written });
        }
        Ok(claim)
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        USES.lock().retain(|other| other.claim != self.0);
    }
}

#[test]
fn regions_overlap_just_where_they_share_a_byte() {
    let sizes =
        (0..3).flat_map(|rows| (0..3).flat_map(move |width| (width..5).map(move |stride| (rows, width, stride))));
    let all: Vec<Region> = sizes
        .flat_map(|(rows, width, stride)| (0..4).map(move |start| Region { start, rows, width, stride }))
        .collect();
    let bytes = |region: Region| (0..region.rows).flat_map(move |i| region.row(i)..region.row(i) + region.width);
    for (&a, &b) in all.iter().flat_map(|a| all.iter().map(move |b| (a, b))) {
        assert_eq!(a.overlaps(b), bytes(a).any(|byte| bytes(b).any(|other| other == byte)), "{a:?} {b:?}");
    }
}

#[test]
fn only_a_region_that_is_written_excludes_others() {
    let columns = |start| Region { start, rows: 4, width: 8, stride: 32 };
    let first = Claim::new(columns(0), &[columns(8)]).unwrap();
    assert!(Claim::new(columns(16), &[columns(8)]).is_ok());
    assert!(Claim::new(columns(8), &[]).is_err() && Claim::new(columns(16), &[columns(24), columns(4)]).is_err());
    drop(first);
    assert!(Claim::new(columns(24), &[columns(0)]).is_ok() && Claim::new(columns(0), &[columns(0)]).is_err());
}
