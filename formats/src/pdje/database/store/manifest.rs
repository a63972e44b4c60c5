//! The manifest: a log of edits which, added up, say what tables the store has.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Read;

use super::bytes::{Bytes, InternalKey};
use super::{Fault, log};

const BYTEWISE: &[u8] = b"leveldb.BytewiseComparator";

const COMPARATOR: u64 = 1;
const LOG_NUMBER: u64 = 2;
/// The next file's number, the last sequence number, and the like.
const PLAIN_NUMBERS: [u64; 6] = [3, 4, 9, 10, 203, 300];
const COMPACTION_CURSOR: u64 = 5;
const DELETED_TABLE: u64 = 6;
const OLD_NEW_TABLE: u64 = 100;
const NEW_TABLE: u64 = 103;
const COLUMN_FAMILY: u64 = 200;
/// A field whose tag has this bit is a string that may be passed over.
const SAFE_TO_IGNORE: u64 = 1 << 13;

/// The last of a new table's further fields.
const END_OF_FIELDS: u64 = 1;
/// One of those whose tag has this bit changes how the table is found or read.
const NOT_SAFE_TO_IGNORE: u64 = 1 << 6;

/// The name of the manifest in force, which `CURRENT` holds.
pub(super) fn current_name(current: File) -> Result<String, Fault> {
    let mut bytes = Vec::new();
    current.take(100).read_to_end(&mut bytes)?;
    let name = String::from_utf8_lossy(&bytes).trim().to_owned();
    let number = name.strip_prefix("MANIFEST-").and_then(|number| number.parse::<u64>().ok());
    number.map(|_| name).ok_or(Fault::Damaged("it names no manifest"))
}

pub(super) struct ListedTable {
    pub number: u64,
    /// No entry is older. A table that was made elsewhere and added whole has zeros in its own.
    pub first_sequence: u64,
    first_key: Vec<u8>,
    last_key: Vec<u8>,
}

impl ListedTable {
    fn read(rest: &mut Bytes<'_>) -> Result<Self, Fault> {
        let (number, _size) = (rest.varint()?, rest.varint()?);
        let first_key = InternalKey::read(rest.string()?)?.key.to_vec();
        let last_key = InternalKey::read(rest.string()?)?.key.to_vec();
        let (first_sequence, _last_sequence) = (rest.varint()?, rest.varint()?);
        Ok(Self { number, first_sequence, first_key, last_key })
    }

    pub fn may_hold(&self, key: &[u8]) -> bool {
        (self.first_key.as_slice()..=self.last_key.as_slice()).contains(&key)
    }
}

#[derive(Default)]
pub(super) struct Manifest {
    /// By level and number. A table moves to another level under its own number.
    pub tables: BTreeMap<(u64, u64), ListedTable>,
    /// All that earlier logs held is in the tables.
    pub first_log: u64,
}

impl Manifest {
    pub fn read(file: impl Read) -> Result<Self, Fault> {
        let mut manifest = Self::default();
        let mut edits = 0;
        log::for_each_record(file, |edit| {
            edits += 1;
            manifest.apply(Bytes(edit))
        })?;
        if edits > 0 { Ok(manifest) } else { Err(Fault::Damaged("it is cut short")) }
    }

    fn apply(&mut self, mut rest: Bytes<'_>) -> Result<(), Fault> {
        let unknown = |what: &str| Err(Fault::Unknown(what.to_owned()));
        while !rest.is_empty() {
            match rest.varint()? {
                COMPARATOR => {
                    let name = rest.string()?;
                    if name != BYTEWISE {
                        return unknown(&format!("the comparator {}", name.escape_ascii()));
                    }
                }
                LOG_NUMBER => self.first_log = self.first_log.max(rest.varint()?),
                COMPACTION_CURSOR => _ = (rest.varint()?, rest.string()?),
                DELETED_TABLE => _ = self.tables.remove(&(rest.varint()?, rest.varint()?)),
                tag @ (OLD_NEW_TABLE | NEW_TABLE) => {
                    let level = rest.varint()?;
                    let table = ListedTable::read(&mut rest)?;
                    if tag == NEW_TABLE {
                        skip_further_fields(&mut rest)?;
                    }
                    self.tables.insert((level, table.number), table);
                }
                COLUMN_FAMILY if rest.varint()? == 0 => {}
                COLUMN_FAMILY..=202 => return unknown("more than one column family"),
                400 | 401 => return unknown("blob files"),
                tag if PLAIN_NUMBERS.contains(&tag) => _ = rest.varint()?,
                tag if tag & SAFE_TO_IGNORE != 0 => _ = rest.string()?,
                tag => return unknown(&format!("a field with the tag {tag}")),
            }
        }
        Ok(())
    }
}

fn skip_further_fields(rest: &mut Bytes<'_>) -> Result<(), Fault> {
    loop {
        match rest.varint()? {
            END_OF_FIELDS => return Ok(()),
            tag if tag & NOT_SAFE_TO_IGNORE != 0 => {
                return Err(Fault::Unknown(format!("a table's field with the tag {tag}")));
            }
            _ => _ = rest.string()?,
        }
    }
}
