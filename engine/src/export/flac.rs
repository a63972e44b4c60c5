//! FLAC output, a few seconds at a time, so that its length costs no memory.

use std::fs::File;
use std::io::{BufWriter, Seek, Write};

use beatloom_formats::model::SAMPLE_RATE;
use beatloom_formats::on_all_cores;
use flacenc::bitsink::ByteSink;
use flacenc::component::{BitRepr, MetadataBlockData, Stream};
use flacenc::error::{Verified, Verify};
use flacenc::source::{Context, Fill, FrameBuf};

use super::{Encoder, Failure, STEP, SampleFormat, Tags};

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

/// The body of a comment block: no vendor, and each comment after its length.
fn comment_block(comments: &[String]) -> Vec<u8> {
    let mut block = [0, comments.len() as u32].map(u32::to_le_bytes).concat();
    for comment in comments {
        block.extend((comment.len() as u32).to_le_bytes());
        block.extend(comment.as_bytes());
    }
    block
}

pub(super) fn encoder<'a>(
    file: &'a mut File,
    format: SampleFormat,
    tags: &Tags,
) -> Result<Box<dyn Encoder + 'a>, Failure> {
    const COMMENTS: u8 = 4;
    const PICTURE: u8 = 6;
    let bits = usize::from(format.bits());
    let mut flac = Flac {
        out: BufWriter::new(file),
        config: flacenc::config::Encoder::default().into_verified().map_err(|(_, error)| error)?,
        header: Stream::new(SAMPLE_RATE as usize, 2, bits)?,
        totals: Context::new(bits, 2),
        waiting: Vec::new(),
        blocks_written: 0,
    };
    let comments: Vec<_> = tags.comments().map(|(key, text)| format!("{key}={text}")).collect();
    if !comments.is_empty() {
        flac.header.add_metadata_block(MetadataBlockData::new_unknown(
            COMMENTS,
            &comment_block(&comments),
        )?);
    }
    if let Some(cover) = &tags.cover {
        flac.header.add_metadata_block(MetadataBlockData::new_unknown(PICTURE, &cover.block())?);
    }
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
