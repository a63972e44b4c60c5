//! Reading `rocksdb.db`, where PDJE's own editor puts every song.
//!
//! The manifest lists the tables, and the logs hold what is in no table yet. Of all the versions
//! of a key, the one with the highest sequence number counts. No file is locked or changed, so a
//! game may be running.

mod block;
mod bytes;
mod checksum;
mod log;
mod manifest;
mod table;
#[cfg(test)]
mod tests;
mod write_batch;

use std::fs::File;
use std::io::{self, BufReader};
use std::path::Path;

use self::manifest::Manifest;
use self::table::Table;

/// A game that is writing can replace a table between the manifest's being read and the table's.
const TRIES: usize = 3;

/// What is wrong with one file. Each reads on from its name.
#[derive(Debug, thiserror::Error)]
pub(super) enum Fault {
    #[error("is damaged ({0})")]
    Damaged(&'static str),
    #[error("uses {0}, which Beatloom does not read")]
    Unknown(String),
    #[error("cannot be read ({0})")]
    Io(#[from] io::Error),
}

#[derive(Debug, thiserror::Error)]
pub(super) enum StoreError {
    #[error("that folder is not there")]
    Missing,
    #[error("it does not hold that song")]
    NoSuchKey,
    #[error("its file {file} {fault}")]
    InFile { file: String, fault: Fault },
}

/// One version of a key.
struct Version {
    sequence: u64,
    /// `None` where it was deleted.
    value: Option<Vec<u8>>,
}

/// The newest version of one key among those seen so far.
struct Lookup<'a> {
    key: &'a [u8],
    newest: Option<Version>,
}

impl Lookup<'_> {
    fn offer(&mut self, sequence: u64, value: Option<&[u8]>) {
        if self.newest.as_ref().is_none_or(|newest| newest.sequence <= sequence) {
            self.newest = Some(Version { sequence, value: value.map(<[u8]>::to_vec) });
        }
    }

    /// The keys from `start` to just before `end` were deleted.
    fn offer_range_deletion(&mut self, sequence: u64, start: &[u8], end: &[u8]) {
        if (start..end).contains(&self.key) {
            self.offer(sequence, None);
        }
    }
}

/// The value of `key` in the store in `folder`.
pub(super) fn get(folder: &Path, key: &[u8]) -> Result<Vec<u8>, StoreError> {
    if !folder.is_dir() {
        return Err(StoreError::Missing);
    }
    for _ in 1..TRIES {
        match look_up(folder, key) {
            Err(StoreError::InFile { fault: Fault::Io(error), .. })
                if error.kind() == io::ErrorKind::NotFound => {}
            result => return result,
        }
    }
    look_up(folder, key)
}

fn read<T>(
    folder: &Path,
    name: &str,
    read: impl FnOnce(File) -> Result<T, Fault>,
) -> Result<T, StoreError> {
    let result = File::open(folder.join(name)).map_err(Fault::from).and_then(read);
    result.map_err(|fault| StoreError::InFile { file: name.to_owned(), fault })
}

fn look_up(folder: &Path, key: &[u8]) -> Result<Vec<u8>, StoreError> {
    // Listed first: a log that is flushed after this is then missed loudly, and not in silence.
    let logs = log_numbers(folder);
    let name = read(folder, "CURRENT", manifest::current_name)?;
    let manifest = read(folder, &name, |file| Manifest::read(BufReader::new(file)))?;
    let mut lookup = Lookup { key, newest: None };
    for table in manifest.tables.values().filter(|table| table.may_hold(key)) {
        read(folder, &format!("{:06}.sst", table.number), |file| {
            Table::open(file)?.look_up(&mut lookup, table.first_sequence)
        })?;
    }
    for number in logs.into_iter().filter(|number| *number >= manifest.first_log) {
        read(folder, &format!("{number:06}.log"), |file| {
            log::for_each_record(BufReader::new(file), |batch| {
                write_batch::look_up(batch, &mut lookup)
            })
        })?;
    }
    lookup.newest.and_then(|version| version.value).ok_or(StoreError::NoSuchKey)
}

fn log_numbers(folder: &Path) -> Vec<u64> {
    let mut numbers = Vec::new();
    for entry in std::fs::read_dir(folder).into_iter().flatten().flatten() {
        let name = entry.file_name();
        numbers
            .extend(name.to_str().and_then(|name| name.strip_suffix(".log")?.parse::<u64>().ok()));
    }
    numbers.sort_unstable();
    numbers
}
