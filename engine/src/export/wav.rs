//! WAV output.

use std::fs::File;
use std::io::BufWriter;

use hound::{WavSpec, WavWriter};

use super::{Encoder, Failure, SampleFormat};

const HEADER_BYTES: i64 = 68;

pub(super) fn fits(frames: i64, format: SampleFormat) -> bool {
    frames * 2 * i64::from(format.bits() / 8) + HEADER_BYTES <= i64::from(u32::MAX)
}

pub(super) fn encoder(
    file: &mut File,
    format: SampleFormat,
    rate: u32,
) -> Result<Box<dyn Encoder + '_>, Failure> {
    let sample_format = if format == SampleFormat::F32 {
        hound::SampleFormat::Float
    } else {
        hound::SampleFormat::Int
    };
    let spec =
        WavSpec { channels: 2, sample_rate: rate, bits_per_sample: format.bits(), sample_format };
    Ok(Box::new(WavWriter::new(BufWriter::with_capacity(1 << 18, file), spec)?))
}

impl Encoder for WavWriter<BufWriter<&mut File>> {
    fn floats(&mut self, samples: &[f32]) -> Result<(), Failure> {
        Ok(samples.iter().try_for_each(|sample| self.write_sample(*sample))?)
    }

    fn integers(&mut self, samples: &[i32]) -> Result<(), Failure> {
        if self.spec().bits_per_sample != 16 {
            return Ok(samples.iter().try_for_each(|sample| self.write_sample(*sample))?);
        }
        let mut block = self.get_i16_writer(samples.len() as u32);
        for sample in samples.iter() {
            block.write_sample(*sample);
        }
        Ok(block.flush()?)
    }

    fn finish(self: Box<Self>) -> Result<(), Failure> {
        Ok(self.finalize()?)
    }
}
