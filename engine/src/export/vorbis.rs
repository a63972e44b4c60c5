//! Ogg Vorbis output.

use std::fs::File;
use std::num::{NonZeroU8, NonZeroU32};

use base64::prelude::{BASE64_STANDARD, Engine};
use vorbis_rs::{VorbisBitrateManagementStrategy, VorbisEncoder, VorbisEncoderBuilder};

use super::{Encoder, Failure, Tags};

/// About 192 kbit/s, which is what the games' own rules ask for.
const QUALITY: f32 = 0.6;
/// Fixed, so that the same mix gives the same file.
const STREAM_SERIAL: i32 = 1;

pub(super) fn encoder<'a>(
    file: &'a mut File,
    rate: u32,
    kilobits: Option<u32>,
    tags: &Tags,
) -> Result<Box<dyn Encoder + 'a>, Failure> {
    let rate = NonZeroU32::new(rate).ok_or("no sample rate")?;
    let channels = NonZeroU8::new(2).ok_or("no channels")?;
    let mut builder = VorbisEncoderBuilder::new_with_serial(rate, channels, file, STREAM_SERIAL);
    builder.bitrate_management_strategy(
        match kilobits.and_then(|own| NonZeroU32::new(own * 1000)) {
            Some(target_bitrate) => VorbisBitrateManagementStrategy::Vbr { target_bitrate },
            None => VorbisBitrateManagementStrategy::QualityVbr { target_quality: QUALITY },
        },
    );
    let cover = tags
        .cover
        .as_ref()
        .map(|cover| ("METADATA_BLOCK_PICTURE".to_owned(), BASE64_STANDARD.encode(cover.block())));
    builder.comment_tags(tags.comments_with_chapters().into_iter().chain(cover))?;
    Ok(Box::new(builder.build()?))
}

impl Encoder for VorbisEncoder<&mut File> {
    fn floats(&mut self, samples: &[f32]) -> Result<(), Failure> {
        let side =
            |side: usize| samples.iter().skip(side).step_by(2).copied().collect::<Vec<f32>>();
        Ok(self.encode_audio_block([side(0), side(1)])?)
    }

    fn integers(&mut self, _: &[i32]) -> Result<(), Failure> {
        Err("Vorbis takes only floats".into())
    }

    fn finish(self: Box<Self>) -> Result<(), Failure> {
        Ok(VorbisEncoder::finish(*self).map(drop)?)
    }
}
