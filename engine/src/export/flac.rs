//! FLAC output, a few seconds at a time, so that its length costs no memory.

use std::fs::File;
use std::io::{BufWriter, Seek, Write};

use beatloom_formats::model::SAMPLE_RATE;
use beatloom_formats::on_all_cores;
use flacenc::bitsink::ByteSink;
use flacenc::component::{BitRepr, Stream};
use flacenc::error::{Verified, Verify};
use flacenc::source::{Context, Fill, FrameBuf};

use super::{Encoder, Failure, STEP, SampleFormat};

/// Compressing costs several times what rendering does, so this many are shared among the cores.
const BLOCKS_AT_ONCE: usize = 128;

struct Flac<'a> {
    out: BufWriter<&'a mut File>,
    config: Verified<flacenc::config::Encoder>,
    /// Holds no blocks, only what the file's header says about them.
    header: Stream,
    totals: Context,
    waiting: Vec<FrameBuf>,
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
        totals: Context::new(bits, 2),
        waiting: Vec::new(),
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

impl Flac<'_> {
    fn write_waiting(&mut self) -> Result<(), Failure> {
        let numbered: Vec<_> = (self.blocks_written..).zip(self.waiting.drain(..)).collect();
        let (config, info) = (&self.config, self.header.stream_info().clone());
        let compressed = on_all_cores(&numbered, 1, |share| {
            let compress = |(number, block): &(usize, FrameBuf)| {
                flacenc::encode_fixed_size_frame(config, block, *number, &info)
                    .map_err(|error| error.to_string())
            };
            share.iter().map(compress).collect()
        });
        for block in compressed {
            let block = block?;
            self.header.stream_info_mut().update_frame_info(&block);
            self.blocks_written += 1;
            put(&mut self.out, &block)?;
        }
        Ok(())
    }
}

impl Encoder for Flac<'_> {
    fn floats(&mut self, _: &[f32]) -> Result<(), Failure> {
        Err("FLAC cannot hold float samples".into())
    }

    fn integers(&mut self, samples: &[i32]) -> Result<(), Failure> {
        let mut block = FrameBuf::with_size(2, STEP)?;
        (&mut block, &mut self.totals).fill_interleaved(samples)?;
        self.waiting.push(block);
        if self.waiting.len() < BLOCKS_AT_ONCE { Ok(()) } else { self.write_waiting() }
    }

    fn finish(mut self: Box<Self>) -> Result<(), Failure> {
        self.write_waiting()?;
        let info = self.header.stream_info_mut();
        info.set_block_sizes(STEP, STEP)?;
        info.set_md5_digest(&self.totals.md5_digest());
        info.set_total_samples(self.totals.total_samples());
        self.out.rewind()?;
        put(&mut self.out, &self.header)?;
        Ok(self.out.flush()?)
    }
}
