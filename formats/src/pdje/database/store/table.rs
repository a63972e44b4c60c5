//! A block-based table: blocks of entries, an index of those, and a footer that finds the index.

use std::collections::HashMap;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};

use super::block::{Entries, Handle, TRAILER_BYTES};
use super::bytes::{Bytes, InternalKey, kind};
use super::checksum::BlockChecksum;
use super::{Fault, Lookup};

const MAGIC: u64 = 0x88E2_41B7_85F4_CFF7;
const FOOTER_BYTES: u64 = 53;
const KNOWN_FORMATS: std::ops::RangeInclusive<u32> = 2..=7;
/// From this format on, the footer has a checksum and no handles.
const CHECKED_FOOTER: u32 = 6;
const FOOTER_CHECKSUM: std::ops::Range<usize> = 5..9;
/// Snappy cannot make data this many times smaller.
const MOST_EXPANSION: usize = 32;

const LONGEST_NAME: usize = 256;

/// A block's entries by their keys.
type Named = HashMap<Vec<u8>, Vec<u8>>;

pub(super) struct Table {
    file: File,
    length: u64,
    checksum: BlockChecksum,
    /// The handles of the blocks that are no data.
    meta: Named,
    /// In the footer of the earlier formats.
    index: Option<Handle>,
}

impl Table {
    pub fn open(file: File) -> Result<Self, Fault> {
        let length = file.metadata()?.len();
        let checksum = BlockChecksum { algorithm: BlockChecksum::CRC32C, context: 0 };
        let mut table = Self { file, length, checksum, meta: Named::new(), index: None };
        let meta_index = table.read_footer()?;
        table.meta = table.named(meta_index)?;
        Ok(table)
    }

    /// Returns the handle of the block that lists the others.
    fn read_footer(&mut self) -> Result<Handle, Fault> {
        let offset = self.length.saturating_sub(FOOTER_BYTES);
        let mut footer = self.bytes(offset, FOOTER_BYTES)?;
        let mut end = Bytes(&footer[footer.len() - 12..]);
        let format = end.u32()?;
        if end.u64()? != MAGIC {
            return Err(Fault::Damaged("it is cut short, or is no block-based table"));
        }
        if !KNOWN_FORMATS.contains(&format) {
            return Err(Fault::Unknown(format!("table format {}", format)));
        }
        let mut rest = Bytes(&footer);
        self.checksum.algorithm = rest.u8()?;
        if format < CHECKED_FOOTER {
            let meta_index = Handle::read(&mut rest)?;
            self.index = Some(Handle::read(&mut rest)?);
            return Ok(meta_index);
        }
        let (_second_magic, stored) = (rest.u32()?, rest.u32()?);
        self.checksum.context = rest.u32()?;
        let size = u64::from(rest.u32()?);
        footer[FOOTER_CHECKSUM].fill(0);
        self.checksum.check(&footer, offset, stored)?;
        Ok(Handle { offset: offset.saturating_sub(size + TRAILER_BYTES), size })
    }

    fn bytes(&mut self, offset: u64, length: u64) -> Result<Vec<u8>, Fault> {
        if offset.saturating_add(length) > self.length {
            return Err(Fault::Damaged("it is cut short"));
        }
        let mut bytes = vec![0; length as usize];
        self.file.seek(SeekFrom::Start(offset))?;
        self.file.read_exact(&mut bytes)?;
        Ok(bytes)
    }

    fn block(&mut self, Handle { offset, size }: Handle) -> Result<Vec<u8>, Fault> {
        let mut block = self.bytes(offset, size.saturating_add(TRAILER_BYTES))?;
        let stored = Bytes(&block.split_off(block.len() - 4)).u32()?;
        self.checksum.check(&block, offset, stored)?;
        let name = match block.pop() {
            Some(0) => return Ok(block),
            Some(1) => return unsnapped(&block),
            Some(2) => "zlib",
            Some(3) => "bzip2",
            Some(4 | 5) => "LZ4",
            Some(7) => "Zstandard",
            _ => "an unknown",
        };
        Err(Fault::Unknown(format!("{name} compression")))
    }

    fn named(&mut self, handle: Handle) -> Result<Named, Fault> {
        let block = self.block(handle)?;
        let mut entries = Entries::of(&block)?;
        let mut named = Named::new();
        while let Some(value) = entries.next_value()? {
            // Keys that each repeat the last could otherwise fill the memory.
            if entries.key.len() <= LONGEST_NAME {
                named.insert(entries.key.clone(), value.to_vec());
            }
        }
        Ok(named)
    }

    fn handle_of(&self, name: &str) -> Result<Option<Handle>, Fault> {
        self.meta.get(name.as_bytes()).map(|value| Handle::read(&mut Bytes(value))).transpose()
    }

    /// Offers the table's newest version of the key. None counts as older than `first_sequence`.
    pub fn look_up(&mut self, lookup: &mut Lookup<'_>, first_sequence: u64) -> Result<(), Fault> {
        if let Some(handle) = self.handle_of("rocksdb.range_del")? {
            let block = self.block(handle)?;
            let mut entries = Entries::of(&block)?;
            while let Some(end) = entries.next_value()? {
                let start = InternalKey::read(&entries.key)?;
                lookup.offer_range_deletion(start.sequence.max(first_sequence), start.key, end);
            }
        }
        for handle in self.blocks_for(lookup.key)? {
            let block = self.block(handle)?;
            let mut entries = Entries::of(&block)?;
            while let Some(value) = entries.next_value()? {
                let found = InternalKey::read(&entries.key)?;
                if found.key != lookup.key {
                    continue;
                }
                let value = match found.kind {
                    kind::VALUE => Some(value),
                    kind::DELETION | kind::SINGLE_DELETION => None,
                    other => return Err(kind::unknown(other)),
                };
                // A key's versions are in order, the newest first.
                lookup.offer(found.sequence.max(first_sequence), value);
                return Ok(());
            }
        }
        Ok(())
    }

    /// The data blocks that can hold `key`. The index has a key for each that none of its own is above.
    fn blocks_for(&mut self, key: &[u8]) -> Result<Vec<Handle>, Fault> {
        let properties =
            self.handle_of("rocksdb.properties")?.ok_or(Fault::Damaged("it has no properties"))?;
        let properties = self.named(properties)?;
        let property =
            |name: &str| properties.get(name.as_bytes()).and_then(|value| value.first()).copied();
        match property("rocksdb.block.based.table.index.type") {
            None | Some(0 | 1) => {}
            Some(2) => return Err(Fault::Unknown("a partitioned index".to_owned())),
            Some(other) => return Err(Fault::Unknown(format!("an index of kind {other}"))),
        }
        let has_deltas = property("rocksdb.index.value.is.delta.encoded") == Some(1);
        let has_plain_keys = property("rocksdb.index.key.is.user.key") == Some(1);
        let index = self.index.or(self.handle_of("rocksdb.index")?);
        let index = self.block(index.ok_or(Fault::Damaged("it has no index"))?)?;
        let mut entries = Entries::of(&index)?;
        let mut blocks = Vec::new();
        while let Some(handle) = entries.next_handle(has_deltas)? {
            let bound =
                if has_plain_keys { &entries.key } else { InternalKey::read(&entries.key)?.key };
            if bound >= key {
                blocks.push(handle);
            }
            // A bound can equal the first key of the next block, so the newest version is in one of two.
            if bound > key || blocks.len() == 2 {
                break;
            }
        }
        Ok(blocks)
    }
}

fn unsnapped(block: &[u8]) -> Result<Vec<u8>, Fault> {
    let damaged = |_| Fault::Damaged("a block cannot be unpacked");
    if snap::raw::decompress_len(block).map_err(damaged)? > MOST_EXPANSION * block.len() {
        return Err(Fault::Damaged("a block's size is wrong"));
    }
    snap::raw::Decoder::new().decompress_vec(block).map_err(damaged)
}
