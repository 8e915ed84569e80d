//! Serde's data model. A field is its modulus, and a matrix has the shape of the JSON format.

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::runtime::error::ensure_shape;
use crate::{Field, PolyMatrix, Result};

impl Serialize for Field {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.modulus().serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Field {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::new(u64::deserialize(deserializer)?).map_err(D::Error::custom)
    }
}

/// The names and the order of these fields are a stored format.
#[derive(Serialize, Deserialize)]
#[serde(rename = "PolyMatrix")]
struct Stored<Entries> {
    modulus: Field,
    rows: usize,
    cols: usize,
    entries: Entries,
}

/// Items that are listed while they are written.
struct Listed<F>(F);

impl<F: Fn() -> I, I: Iterator<Item: Serialize>> Serialize for Listed<F> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0())
    }
}

impl Serialize for PolyMatrix {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (rows, cols) = (self.rows(), self.cols());
        let entries =
            Listed(|| (0..rows).map(|i| Listed(move || self.entries(i, 0..cols).map(|entry| entry.to_words()))));
        Stored { modulus: self.field(), rows, cols, entries }.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for PolyMatrix {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        matrix(Stored::deserialize(deserializer)?).map_err(D::Error::custom)
    }
}

fn matrix(Stored { modulus, rows, cols, entries }: Stored<Vec<Vec<Vec<u64>>>>) -> Result<PolyMatrix> {
    let fits = entries.len() == rows && entries.iter().all(|row| row.len() == cols);
    ensure_shape!(fits, "the entries are not those of a {rows}×{cols} matrix")?;
    PolyMatrix::from_fn(modulus, rows, cols, |i, j| &entries[i][j])
}
