//! The checksums of logs and tables.

use crc::{CRC_32_ISCSI, Crc, Table};
use xxhash_rust::{xxh3::xxh3_64, xxh32::xxh32, xxh64::xxh64};

use super::Fault;

static CRC32C: Crc<u32, Table<16>> = Crc::<u32, Table<16>>::new(&CRC_32_ISCSI);

/// Rotated and offset, so that data which holds checksums does not weaken it.
pub(super) fn masked_crc(bytes: &[u8]) -> u32 {
    CRC32C.checksum(bytes).rotate_right(15).wrapping_add(0xA282_EAD8)
}

pub(super) fn require_equal(computed: u32, stored: u32) -> Result<(), Fault> {
    // A fuzzer could never get past this.
    if computed == stored || cfg!(fuzzing) {
        return Ok(());
    }
    Err(Fault::Damaged("a checksum is wrong"))
}

/// How one table's blocks are checked.
#[derive(Clone, Copy)]
pub(super) struct BlockChecksum {
    pub algorithm: u8,
    /// From format 6 each sum also depends on this and on its place in the file. 0 before that.
    pub context: u32,
}

impl BlockChecksum {
    pub const CRC32C: u8 = 1;

    /// `bytes` begin at `offset` in the file.
    pub fn check(self, bytes: &[u8], offset: u64, stored: u32) -> Result<(), Fault> {
        let plain = match (self.algorithm, bytes.split_last()) {
            (0, _) => return Ok(()),
            (Self::CRC32C, _) => masked_crc(bytes),
            (2, _) => xxh32(bytes, 0),
            (3, _) => xxh64(bytes, 0) as u32,
            (4, Some((last, rest))) => {
                xxh3_64(rest) as u32 ^ u32::from(*last).wrapping_mul(0x6B90_83D9)
            }
            (other, _) => return Err(Fault::Unknown(format!("checksums of kind {other}"))),
        };
        let place = (offset as u32).wrapping_add((offset >> 32) as u32);
        let modifier = if self.context == 0 { 0 } else { self.context ^ place };
        require_equal(plain.wrapping_add(modifier), stored)
    }
}
