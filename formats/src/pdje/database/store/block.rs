//! The sorted entries of one block of a table. Each key leaves out what it shares with the last.

use super::Fault;
use super::bytes::Bytes;

/// The checksum and the kind of compression that follow each block.
pub(super) const TRAILER_BYTES: u64 = 5;
/// Only a block of at most this size can have a hash index.
const MOST_HASHED_BYTES: usize = 1 << 16;
const HAS_HASH_INDEX: u32 = 1 << 31;
/// Later releases keep further flags in the count's top bits.
const COUNT_BITS: u32 = (1 << 28) - 1;
/// It says only that the keys are evenly spread.
const IS_UNIFORM: u32 = 1 << 29;

/// Where a block is in its file.
#[derive(Clone, Copy, Default)]
pub(super) struct Handle {
    pub offset: u64,
    pub size: u64,
}

impl Handle {
    pub fn read(rest: &mut Bytes<'_>) -> Result<Self, Fault> {
        Ok(Self { offset: rest.varint()?, size: rest.varint()? })
    }
}

pub(super) struct Entries<'a> {
    rest: Bytes<'a>,
    /// Of the entry that was read last.
    pub key: Vec<u8>,
    handle: Handle,
}

impl<'a> Entries<'a> {
    /// What follows the entries only speeds up a search, and is left off.
    pub fn of(block: &'a [u8]) -> Result<Self, Fault> {
        let too_short = || Fault::Damaged("a block is too short");
        let (mut body, footer) = block.split_last_chunk().ok_or_else(too_short)?;
        let footer = u32::from_le_bytes(*footer);
        if footer & !(COUNT_BITS | HAS_HASH_INDEX | IS_UNIFORM) != 0 {
            return Err(Fault::Unknown("a later layout of blocks".to_owned()));
        }
        let mut unneeded = 4 * (footer & COUNT_BITS) as usize;
        if footer & HAS_HASH_INDEX != 0 && block.len() <= MOST_HASHED_BYTES {
            let buckets;
            (body, buckets) = body.split_last_chunk().ok_or_else(too_short)?;
            unneeded += usize::from(u16::from_le_bytes(*buckets));
        }
        let length = body.len().checked_sub(unneeded).ok_or_else(too_short)?;
        Ok(Self { rest: Bytes(&body[..length]), key: Vec::new(), handle: Handle::default() })
    }

    fn read_key(&mut self, shared: u64, own: u64) -> Result<(), Fault> {
        if shared > self.key.len() as u64 {
            return Err(Fault::Damaged("a key is cut short"));
        }
        self.key.truncate(shared as usize);
        self.key.extend_from_slice(self.rest.take(own)?);
        Ok(())
    }

    pub fn next_value(&mut self) -> Result<Option<&'a [u8]>, Fault> {
        if self.rest.is_empty() {
            return Ok(None);
        }
        let (shared, own, length) = (self.rest.varint()?, self.rest.varint()?, self.rest.varint()?);
        self.read_key(shared, own)?;
        self.rest.take(length).map(Some)
    }

    /// In an index of `deltas`, most entries give only the change of size from the block before.
    pub fn next_handle(&mut self, has_deltas: bool) -> Result<Option<Handle>, Fault> {
        if !has_deltas {
            return self.next_value()?.map(|value| Handle::read(&mut Bytes(value))).transpose();
        }
        if self.rest.is_empty() {
            return Ok(None);
        }
        let (shared, own) = (self.rest.varint()?, self.rest.varint()?);
        self.read_key(shared, own)?;
        let Handle { offset, size } = self.handle;
        self.handle = if shared == 0 {
            Handle::read(&mut self.rest)?
        } else {
            Handle {
                offset: offset.saturating_add(size).saturating_add(TRAILER_BYTES),
                size: size.saturating_add_signed(self.rest.signed_varint()?),
            }
        };
        Ok(Some(self.handle))
    }
}
