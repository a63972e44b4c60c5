//! Playing one run of a route.

use super::splice::Splicer;
use super::stretch::Stretcher;
use crate::plan::{Mode, Run};
use crate::sinc::Kernel;
use crate::source::Reader;
use crate::{BLOCK, Block, Error, Frame, SILENCE};

pub(super) enum Head {
    Direct,
    Stretch(Box<Stretcher>),
    Splice(Box<Splicer>),
    Spin { kernel: Kernel, frames: Vec<Frame> },
}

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

impl Head {
    /// Ready to give the block at `start`.
    pub fn new(run: &Run, start: i64, reader: &mut Reader) -> Result<Self, Error> {
        Ok(match run.mode {
            Mode::Direct => Self::Direct,
            Mode::Splice => Self::Splice(Box::new(Splicer::new(run, start, reader)?)),
            Mode::Stretch { pitch } => {
                Self::Stretch(Box::new(Stretcher::new(run, pitch, start, reader)?))
            }
            Mode::Spin => {
                Self::Spin { kernel: Kernel::for_speed(run.rate_at(start)), frames: Vec::new() }
            }
        })
    }

    pub fn render(
        &mut self,
        run: &Run,
        start: i64,
        reader: &mut Reader,
        out: &mut Block,
    ) -> Result<(), Error> {
        let source = run.source_at(start);
        let rate = run.rate_at(start);
        match self {
            Self::Direct => read_along(reader, source.round() as i64, rate < 0.0, out),
            Self::Stretch(stretcher) => stretcher.render(run, start, reader, out),
            Self::Splice(splicer) => splicer.render(run, start, reader, out),
            Self::Spin { kernel, frames } => {
                let travel = rate * BLOCK as f64;
                let lowest = source.min(source + travel).floor();
                frames.resize(travel.abs() as usize + kernel.taps() + 2, SILENCE);
                reader.read(lowest as i64 - kernel.lead() as i64, frames)?;
                kernel.read(frames, source - lowest, rate, out);
                Ok(())
            }
        }
    }
}
