//! One record of a write-ahead log: the writes that were made together.

use super::bytes::{Bytes, kind};
use super::{Fault, Lookup};

pub(super) fn look_up(batch: &[u8], lookup: &mut Lookup<'_>) -> Result<(), Fault> {
    let mut rest = Bytes(batch);
    let first = rest.u64()?;
    let count = rest.u32()?;
    let mut done: u64 = 0;
    while !rest.is_empty() {
        let sequence = first.wrapping_add(done);
        match rest.u8()? {
            kind::NO_OP => continue,
            kind::LOG_DATA => {
                rest.string()?;
                continue;
            }
            kind::RANGE_DELETION => {
                lookup.offer_range_deletion(sequence, rest.string()?, rest.string()?)
            }
            own @ (kind::VALUE | kind::DELETION | kind::SINGLE_DELETION) => {
                let key = rest.string()?;
                let value = if own == kind::VALUE { Some(rest.string()?) } else { None };
                if key == lookup.key {
                    lookup.offer(sequence, value);
                }
            }
            other => return Err(kind::unknown(other)),
        }
        done += 1;
    }
    if done == u64::from(count) { Ok(()) } else { Err(Fault::Damaged("a write is missing")) }
}
