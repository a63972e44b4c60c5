//! FLAC output, one block at a time, so that its length costs no memory.

use std::fs::File;
use std::io::{BufWriter, Seek, Write};

use beatloom_formats::model::SAMPLE_RATE;
use flacenc::bitsink::ByteSink;
use flacenc::component::{BitRepr, Stream};
use flacenc::error::{Verified, Verify};
use flacenc::source::{Context, Fill, FrameBuf};

use super::{Encoder, Failure, STEP, SampleFormat};

struct Flac<'a> {
    out: BufWriter<&'a mut File>,
    config: Verified<flacenc::config::Encoder>,
    /// Holds no blocks, only what the file's header says about them.
    header: Stream,
    block: (FrameBuf, Context),
    blocks_written: usize,
}

pub(super) fn encoder(
    file: &mut File,
    format: SampleFormat,
) -> Result<Box<dyn Encoder + '_>, Failure> {
    let bits = usize::from(format.bits());
    let mut flac = Flac {
        out: BufWriter::new(file),
        config: flacenc::config::Encoder::default().into_verified().map_err(|(_, error)| error)?,
        header: Stream::new(SAMPLE_RATE as usize, 2, bits)?,
        block: (FrameBuf::with_size(2, STEP)?, Context::new(bits, 2)),
        blocks_written: 0,
    };
    // Written now to take its place, and again when the totals are known.
    put(&mut flac.out, &flac.header)?;
    Ok(Box::new(flac))
}

fn put(out: &mut impl Write, part: &impl BitRepr) -> Result<(), Failure> {
    let mut bytes = ByteSink::new();
    part.write(&mut bytes).map_err(|error| error.to_string())?;
    Ok(out.write_all(bytes.as_slice())?)
}

impl Encoder for Flac<'_> {
    fn floats(&mut self, _: &[f32]) -> Result<(), Failure> {
        Err("FLAC cannot hold float samples".into())
    }

    fn integers(&mut self, samples: &[i32]) -> Result<(), Failure> {
        self.block.fill_interleaved(samples)?;
        let block = flacenc::encode_fixed_size_frame(
            &self.config,
            &self.block.0,
            self.blocks_written,
            self.header.stream_info(),
        )?;
        self.header.stream_info_mut().update_frame_info(&block);
        self.blocks_written += 1;
        put(&mut self.out, &block)
    }

    fn finish(mut self: Box<Self>) -> Result<(), Failure> {
        let info = self.header.stream_info_mut();
        info.set_block_sizes(STEP, STEP)?;
        info.set_md5_digest(&self.block.1.md5_digest());
        info.set_total_samples(self.block.1.total_samples());
        self.out.rewind()?;
        put(&mut self.out, &self.header)?;
        Ok(self.out.flush()?)
    }
}
