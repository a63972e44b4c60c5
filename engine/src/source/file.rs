//! What is learnt about an audio file once, when it is first opened.

use std::fs::File;
use std::io::ErrorKind;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

use beatloom_formats::interchange::GameDelays;
use beatloom_formats::model::{Bpm, Seconds};
use symphonia::core::codecs::audio::well_known::{CODEC_ID_AAC, CODEC_ID_MP3, CODEC_ID_OPUS};
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder, AudioDecoderOptions};
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::MediaSourceStream;
use symphonia::core::meta::{StandardTag, Tag};

use super::{mp3, mp4};
use crate::Error;

const KNOWN: &str = "WAV, FLAC, MP3, Vorbis, AAC, ALAC or AIFF";
/// What LAME and a decoder put before the music together, for a file with no tag to say so.
const USUAL_MP3_DELAY: i64 = 1105;
/// The least that any AAC encoder puts before the music.
const LEAST_AAC_DELAY: i64 = 1024;

#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct AudioInfo {
    /// `None` where the file does not say.
    pub length: Option<Seconds>,
    pub title: Option<String>,
    pub artist: Option<String>,
    pub bpm: Option<Bpm>,
    pub game_delays: GameDelays,
}

pub(super) struct AudioFile {
    /// Differs for each path and each version of its content.
    pub id: u64,
    pub path: PathBuf,
    pub info: AudioInfo,
    pub rate: u32,
    pub track: u32,
    /// Frames of the file for each tick of its timestamps.
    pub frames_per_tick: f64,
    /// Frames to subtract from a timestamp to reach the position in the music.
    pub delay: i64,
    pub mp3: Option<mp3::Index>,
    parameters: AudioCodecParameters,
}

/// A decoder that panics on a damaged file must not take the editor down with it.
pub(super) fn guarded<T>(path: &Path, work: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    catch_unwind(AssertUnwindSafe(work))
        .unwrap_or_else(|_| Err(Error::audio(path, "is too damaged to decode")))
}

pub(super) fn missing_or(path: &Path, error: std::io::Error) -> Error {
    match error.kind() {
        ErrorKind::NotFound => Error::audio(
            path,
            "the audio file was not found; locate it or put it in the project's audio folder",
        ),
        _ => Error::audio(path, error),
    }
}

pub(super) fn open_container(path: &Path) -> Result<Box<dyn FormatReader>, Error> {
    let file = File::open(path).map_err(|error| missing_or(path, error))?;
    let stream = MediaSourceStream::new(Box::new(file), Default::default());
    symphonia::default::get_probe()
        .probe(&Hint::new(), stream, Default::default(), Default::default())
        .map_err(|_| Error::audio(path, format!("is not {KNOWN} audio, or is damaged")))
}

impl AudioFile {
    pub fn open(path: &Path, id: u64) -> Result<Self, Error> {
        let mut container = open_container(path)?;
        let tags = tags(container.as_mut());
        let no_audio = || Error::audio(path, format!("holds no {KNOWN} audio"));
        let track = container.default_track(TrackType::Audio).ok_or_else(no_audio)?;
        let parameters =
            track.codec_params.as_ref().and_then(|codec| codec.audio()).ok_or_else(no_audio)?;
        if parameters.codec == CODEC_ID_OPUS {
            return Err(Error::audio(path, "is Opus, which cannot be decoded; convert it to FLAC"));
        }
        let rate = parameters.sample_rate.filter(|rate| (1000..=768_000).contains(rate));
        let rate = rate.ok_or_else(|| {
            Error::audio(path, "has a sample rate outside the limit of 1 to 768 kHz")
        })?;
        let frames_per_tick = track.time_base.map_or(1.0, |base| {
            f64::from(base.numer.get()) * f64::from(rate) / f64::from(base.denom.get())
        });

        let (mut delay, mut mp3) = (0, None);
        let mut game_delays = GameDelays::default();
        let mut frames = track.num_frames.map(|frames| frames as i64);
        if container.format_info().short_name == "mp3" && parameters.codec == CODEC_ID_MP3 {
            let tagged = track.delay.zip(frames);
            let stated = tagged
                .map(|(delay, frames)| frames + i64::from(delay + track.padding.unwrap_or(0)));
            let index =
                mp3::Index::scan(path, stated).map_err(|error| Error::audio(path, error))?;
            delay = track.delay.map_or(USUAL_MP3_DELAY, i64::from);
            frames =
                Some(tagged.map_or(i64::MAX, |(_, frames)| frames).min(index.frames() - delay));
            // StepMania trims nothing and even plays the Info packet. osu! trims what a LAME tag tells it to.
            let seconds = |frames: i64| Seconds(frames as f64 / f64::from(rate));
            game_delays.stepmania =
                seconds(delay + i64::from(index.has_info_packet) * index.frames_per_packet);
            game_delays.osu = seconds(if track.delay.is_some() { 0 } else { delay });
            mp3 = Some(index);
        } else if parameters.codec == CODEC_ID_AAC && track.delay.is_none() {
            let edit = mp4::edit_start(path).map(|ticks| (ticks as f64 * frames_per_tick) as i64);
            delay = edit
                .filter(|edit| *edit > 0)
                .or_else(|| itunes_delay(&tags))
                .unwrap_or(LEAST_AAC_DELAY);
            frames = frames.map(|frames| frames - delay);
        }
        let length = frames.map(|frames| Seconds(frames.max(0) as f64 / f64::from(rate)));
        let info = AudioInfo { game_delays, ..describe(&tags, length) };
        let parameters = parameters.clone();
        let track = track.id;
        let file = Self {
            id,
            path: path.to_owned(),
            info,
            rate,
            track,
            frames_per_tick,
            delay,
            mp3,
            parameters,
        };
        file.decoder()?;
        Ok(file)
    }

    pub fn decoder(&self) -> Result<Box<dyn AudioDecoder>, Error> {
        symphonia::default::get_codecs()
            .make_audio_decoder(&self.parameters, &AudioDecoderOptions::default())
            .map_err(|error| {
                Error::audio(
                    &self.path,
                    format!("is not {KNOWN} audio that can be decoded ({error})"),
                )
            })
    }
}

fn tags(container: &mut dyn FormatReader) -> Vec<Tag> {
    let (mut log, mut tags) = (container.metadata(), Vec::new());
    while let Some(revision) = log.current() {
        let per_track = revision.per_track.iter().flat_map(|track| &track.metadata.tags);
        tags.extend(revision.media.tags.iter().chain(per_track).cloned());
        if log.pop().is_none() {
            break;
        }
    }
    tags
}

fn describe(tags: &[Tag], length: Option<Seconds>) -> AudioInfo {
    let mut info = AudioInfo { length, ..AudioInfo::default() };
    let text = |text: &str| {
        Some(text.trim_matches([' ', '\0']).to_owned()).filter(|text| !text.is_empty())
    };
    for tag in tags {
        match &tag.std {
            Some(StandardTag::TrackTitle(title)) => info.title = text(title).or(info.title),
            Some(StandardTag::Artist(artist)) => info.artist = text(artist).or(info.artist),
            Some(StandardTag::Bpm(bpm @ 20..=999)) => info.bpm = Some(Bpm(*bpm as f64)),
            _ => {}
        }
    }
    info
}

/// Apple's encoder gives its delay as the second hexadecimal word of this tag.
fn itunes_delay(tags: &[Tag]) -> Option<i64> {
    let tag = tags.iter().find(|tag| tag.raw.key.ends_with("iTunSMPB"))?;
    u16::from_str_radix(tag.raw.value.to_string().split_whitespace().nth(1)?, 16)
        .ok()
        .map(i64::from)
}
