//! The form that the manifest and the write-ahead logs share: records, cut up to fit blocks.

use std::io::Read;

use super::Fault;
use super::bytes::Bytes;
use super::checksum::{masked_crc, require_equal};

const BLOCK_BYTES: u64 = 32_768;
const HEADER_BYTES: usize = 7;
/// A fragment whose kind has this bit means nothing to a reader that does not know it.
const SAFE_TO_IGNORE: u8 = 0x80;

const WHOLE: u8 = 1;
const FIRST: u8 = 2;
const MIDDLE: u8 = 3;
const LAST: u8 = 4;

/// A record that the file's end cuts short was never finished, and is passed over.
pub(super) fn for_each_record(
    mut file: impl Read,
    mut take: impl FnMut(&[u8]) -> Result<(), Fault>,
) -> Result<(), Fault> {
    let mut block = Vec::new();
    let mut begun: Option<Vec<u8>> = None;
    loop {
        block.clear();
        let is_last =
            (file.by_ref().take(BLOCK_BYTES).read_to_end(&mut block)? as u64) < BLOCK_BYTES;
        let mut rest = Bytes(&block);
        while rest.0.len() >= HEADER_BYTES {
            let (checksum, length) = (rest.u32()?, rest.u16()?);
            let fragment = match rest.take(1 + u64::from(length)) {
                // Space that was set aside and not used.
                Ok([0]) if checksum == 0 && rest.0.iter().all(|byte| *byte == 0) => break,
                Ok(fragment) => fragment,
                Err(_) if is_last => return Ok(()),
                Err(fault) => return Err(fault),
            };
            let [kind, ref content @ ..] = *fragment else { break };
            if (5..=8).contains(&kind) {
                return Err(Fault::Unknown("recycled logs".to_owned()));
            }
            require_equal(masked_crc(fragment), checksum)?;
            match (kind, &mut begun) {
                (WHOLE, None) => take(content)?,
                (FIRST, None) => begun = Some(content.to_vec()),
                (MIDDLE, Some(record)) => record.extend_from_slice(content),
                (LAST, Some(record)) => {
                    record.extend_from_slice(content);
                    take(record)?;
                    begun = None;
                }
                (WHOLE..=LAST, _) => return Err(Fault::Damaged("a part of a record is missing")),
                (9, _) => return Err(Fault::Unknown("a compressed log".to_owned())),
                _ if kind & SAFE_TO_IGNORE != 0 => {}
                _ => return Err(Fault::Unknown(format!("records of kind {kind}"))),
            }
        }
        if is_last {
            return Ok(());
        }
    }
}
