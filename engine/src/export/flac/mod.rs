//! FLAC output (RFC 9639), a few seconds at a time, so that its length costs no memory.

mod bits;
mod frame;
mod prediction;
mod rice;

use std::fs::File;
use std::io::{BufWriter, Seek, SeekFrom, Write};

use beatloom_formats::on_all_cores;
use md5::{Digest, Md5};

use self::bits::Bits;
use self::frame::FrameEncoder;
use super::{Encoder, Failure, STEP, SampleFormat, Tags};

/// This many blocks are shared among the cores at a time.
const BLOCKS_AT_ONCE: usize = 128;
const SAMPLES_A_BLOCK: usize = 2 * STEP;
const SIGNATURE: &[u8] = b"fLaC";

/// The types of metadata block.
const STREAM_INFO: u8 = 0;
const COMMENTS: u8 = 4;
const PICTURE: u8 = 6;
const IS_LAST: u8 = 0x80;

struct Flac<'a> {
    out: BufWriter<&'a mut File>,
    depth: u32,
    rate: u32,
    /// Left and right in turn.
    waiting: Vec<i32>,
    frames_written: u64,
    digest: Md5,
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
    rate: u32,
    tags: &Tags,
) -> Result<Box<dyn Encoder + 'a>, Failure> {
    let out = BufWriter::with_capacity(1 << 18, file);
    let mut flac = Flac {
        out,
        depth: format.bits().into(),
        rate,
        waiting: Vec::new(),
        frames_written: 0,
        digest: Md5::new(),
    };
    // The stream's totals are written now to take their place, and again when they are known.
    let mut blocks = vec![(STREAM_INFO, flac.stream_info())];
    let comments: Vec<_> = tags
        .comments_with_chapters()
        .into_iter()
        .map(|(key, text)| format!("{key}={text}"))
        .collect();
    blocks.extend((!comments.is_empty()).then(|| (COMMENTS, comment_block(&comments))));
    blocks.extend(tags.cover.as_ref().map(|cover| (PICTURE, cover.block())));

    flac.out.write_all(SIGNATURE)?;
    for (index, (kind, body)) in blocks.iter().enumerate() {
        let [0, length @ ..] = u32::try_from(body.len())?.to_be_bytes() else {
            return Err("the cover or the tags are over FLAC's limit of 16 MiB".into());
        };
        flac.out.write_all(&[if index + 1 == blocks.len() { kind | IS_LAST } else { *kind }])?;
        flac.out.write_all(&length)?;
        flac.out.write_all(body)?;
    }
    Ok(Box::new(flac))
}

impl Flac<'_> {
    fn stream_info(&self) -> Vec<u8> {
        const UNKNOWN_FRAME_SIZE: u32 = 0;
        let mut bits = Bits::with_room(34);
        for _least_and_most in 0..2 {
            bits.put(STEP as u32, 16);
        }
        for _least_and_most in 0..2 {
            bits.put(UNKNOWN_FRAME_SIZE, 24);
        }
        bits.put(self.rate, 20);
        bits.put(2 - 1, 3);
        bits.put(self.depth - 1, 5);
        bits.put((self.frames_written >> 32) as u32, 4);
        bits.put(self.frames_written as u32, 32);
        [bits.bytes(), &self.digest.clone().finalize()].concat()
    }

    fn write_waiting(&mut self) -> Result<(), Failure> {
        let first = (self.frames_written / STEP as u64) as u32;
        let blocks: Vec<_> = (first..).zip(self.waiting.chunks(SAMPLES_A_BLOCK)).collect();
        // One share a core, since each sets up an encoder.
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let compressed = on_all_cores(&blocks, blocks.len().div_ceil(cores), |share| {
            let mut encoder = FrameEncoder::new(self.depth, self.rate);
            share
                .iter()
                .map(|(number, samples)| encoder.encode(*number, samples.as_chunks().0))
                .collect()
        });
        compressed.iter().try_for_each(|frame| self.out.write_all(frame))?;
        self.frames_written += self.waiting.len() as u64 / 2;
        self.waiting.clear();
        Ok(())
    }
}

fn low_bytes<const COUNT: usize>(samples: &[i32]) -> Vec<u8> {
    let cut = |sample: &i32| std::array::from_fn(|index| sample.to_le_bytes()[index]);
    samples.iter().map(cut).collect::<Vec<[u8; COUNT]>>().into_flattened()
}

impl Encoder for Flac<'_> {
    fn floats(&mut self, _: &[f32]) -> Result<(), Failure> {
        Err("FLAC cannot hold float samples".into())
    }

    fn integers(&mut self, samples: &[i32]) -> Result<(), Failure> {
        self.digest.update(if self.depth == 16 {
            low_bytes::<2>(samples)
        } else {
            low_bytes::<3>(samples)
        });
        self.waiting.extend_from_slice(samples);
        if self.waiting.len() < BLOCKS_AT_ONCE * SAMPLES_A_BLOCK {
            Ok(())
        } else {
            self.write_waiting()
        }
    }

    fn finish(mut self: Box<Self>) -> Result<(), Failure> {
        const BLOCK_HEADER: u64 = 4;
        self.write_waiting()?;
        let info = self.stream_info();
        self.out.seek(SeekFrom::Start(SIGNATURE.len() as u64 + BLOCK_HEADER))?;
        self.out.write_all(&info)?;
        Ok(self.out.flush()?)
    }
}
