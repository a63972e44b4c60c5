//! Reading a file in either direction, at its own speed or at another.

use crate::sinc::Kernel;
use crate::source::Reader;
use crate::{Error, Frame, SILENCE};

/// Fills `out` from frame `first` of the file, going up or down.
pub(super) fn read_along(
    reader: &mut Reader,
    first: i64,
    backwards: bool,
    out: &mut [Frame],
) -> Result<(), Error> {
    if !backwards {
        return reader.read(first, out);
    }
    reader.read(first + 1 - out.len() as i64, out)?;
    out.reverse();
    Ok(())
}

/// Fills `out` with the file at `first` and at each `step` after it.
pub(super) fn read_resampled(
    reader: &mut Reader,
    kernel: &Kernel,
    first: f64,
    step: f64,
    scratch: &mut Vec<Frame>,
    out: &mut [Frame],
) -> Result<(), Error> {
    let travel = step * out.len() as f64;
    let lowest = first.min(first + travel).floor();
    scratch.resize(travel.abs() as usize + kernel.taps() + 2, SILENCE);
    reader.read(lowest as i64 - kernel.lead() as i64, scratch)?;
    kernel.read(scratch, first - lowest, step, out);
    Ok(())
}
