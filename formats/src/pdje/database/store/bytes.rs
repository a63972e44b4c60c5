//! RocksDB's ways of writing numbers and strings.

use super::Fault;

const CUT_SHORT: Fault = Fault::Damaged("an entry is cut short");

/// What is left to read.
pub(super) struct Bytes<'a>(pub &'a [u8]);

impl<'a> Bytes<'a> {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn take(&mut self, length: u64) -> Result<&'a [u8], Fault> {
        let length = usize::try_from(length).map_err(|_| CUT_SHORT)?;
        self.0.split_off(..length).ok_or(CUT_SHORT)
    }

    fn array<const N: usize>(&mut self) -> Result<[u8; N], Fault> {
        self.take(N as u64)?.try_into().map_err(|_| CUT_SHORT)
    }

    pub fn u8(&mut self) -> Result<u8, Fault> {
        self.array().map(u8::from_le_bytes)
    }

    pub fn u16(&mut self) -> Result<u16, Fault> {
        self.array().map(u16::from_le_bytes)
    }

    pub fn u32(&mut self) -> Result<u32, Fault> {
        self.array().map(u32::from_le_bytes)
    }

    pub fn u64(&mut self) -> Result<u64, Fault> {
        self.array().map(u64::from_le_bytes)
    }

    /// Seven bits a byte, the lowest first.
    pub fn varint(&mut self) -> Result<u64, Fault> {
        let mut number = 0;
        for shift in (0..64).step_by(7) {
            let byte = self.u8()?;
            number |= u64::from(byte & 0x7F) << shift;
            if byte < 0x80 {
                return Ok(number);
            }
        }
        Err(Fault::Damaged("a number has no end"))
    }

    /// With the sign in the lowest bit.
    pub fn signed_varint(&mut self) -> Result<i64, Fault> {
        let zigzag = self.varint()?;
        Ok((zigzag >> 1) as i64 ^ -((zigzag & 1) as i64))
    }

    /// A string that follows its length.
    pub fn string(&mut self) -> Result<&'a [u8], Fault> {
        let length = self.varint()?;
        self.take(length)
    }
}

/// A key as tables hold it, with eight bytes after it that say which version it is.
pub(super) struct InternalKey<'a> {
    pub key: &'a [u8],
    pub sequence: u64,
    pub kind: u8,
}

impl<'a> InternalKey<'a> {
    pub fn read(bytes: &'a [u8]) -> Result<Self, Fault> {
        let (key, version) = bytes.split_last_chunk().ok_or(CUT_SHORT)?;
        let version = u64::from_le_bytes(*version);
        Ok(Self { key, sequence: version >> 8, kind: version as u8 })
    }
}

/// The kinds of entry, which logs and tables share.
pub(super) mod kind {
    pub const DELETION: u8 = 0;
    pub const VALUE: u8 = 1;
    pub const LOG_DATA: u8 = 3;
    pub const SINGLE_DELETION: u8 = 7;
    pub const NO_OP: u8 = 13;
    pub const RANGE_DELETION: u8 = 15;

    pub fn unknown(kind: u8) -> super::Fault {
        super::Fault::Unknown(match kind {
            2 => "a merge operator".to_owned(),
            4..=6 | 8 | 14 | 16 | 23 => "more than one column family".to_owned(),
            9..=12 | 18 | 19 | 21 => "two-phase transactions".to_owned(),
            17 => "blob files".to_owned(),
            22 => "wide columns".to_owned(),
            _ => format!("entries of kind {kind}"),
        })
    }
}
