//! Playing one run of a route.

use super::reading::{read_along, read_resampled};
use super::splice::Splicer;
use super::stretch::Stretcher;
use crate::plan::{Mode, Run};
use crate::sinc::Kernel;
use crate::source::Reader;
use crate::{Block, Error, Frame};

pub(super) enum Head {
    Direct,
    Stretch(Box<Stretcher>),
    Splice(Box<Splicer>),
    Spin { kernel: Kernel, frames: Vec<Frame> },
}

impl Head {
    /// Ready to give the block at `start`.
    pub fn new(run: &Run, start: i64, reader: &mut Reader) -> Result<Self, Error> {
        Ok(match run.mode {
            Mode::Direct => Self::Direct,
            Mode::Splice => Self::Splice(Box::new(Splicer::new(run, start, reader)?)),
            Mode::Stretch { pitch } => Self::Stretch(Box::new(Stretcher::new(run, pitch, start))),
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
                read_resampled(reader, kernel, source, rate, frames, out)
            }
        }
    }
}
