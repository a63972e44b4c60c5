//! A stretch of a file that has one format, and where its music starts and ends.

use std::path::{Path, PathBuf};

use beatloom_formats::interchange::GameDelays;
use beatloom_formats::model::{Frames, Seconds};
use symphonia::core::codecs::audio::{AudioCodecParameters, well_known as codecs};
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::{FormatReader, Track, TrackType};
use symphonia::core::io::MediaSourceStream;
use symphonia::core::packet::Packet;

use super::decoder::Decoder;
use super::faults::{missing_or, next_in};
use super::layout::Layout;
use super::places::Places;
use super::tags::Tags;
use super::{mp3, mp4, opus};
use crate::Error;

const KNOWN: &str = "WAV, FLAC, MP3, Vorbis, Opus, AAC, ALAC or AIFF";
/// What LAME and a decoder put before the music together, for a file with no tag to say so.
const USUAL_MP3_DELAY: i64 = 1105;
/// The least that any AAC encoder puts before the music.
const LEAST_AAC_DELAY: i64 = 1024;
/// A file whose first packets all fail is refused, since it would play as silence.
const MOST_TRIED: usize = 500;

/// How a packet's place in the music is known.
pub(super) enum Clock {
    Timestamps,
    Mp3(mp3::Index),
    Counted(Places),
}

pub(super) struct Part {
    pub path: PathBuf,
    pub layout: Layout,
    /// In the whole file's music.
    pub start: Frames,
    pub rate: u32,
    /// At its own rate, as the file states it or else as it was counted.
    pub frames: i64,
    pub track: u32,
    /// Frames of the file for each tick of its timestamps.
    pub frames_per_tick: f64,
    /// Frames to subtract from a timestamp to reach the position in the music.
    pub delay: i64,
    pub clock: Clock,
    pub game_delays: GameDelays,
    parameters: AudioCodecParameters,
}

pub(super) fn open_container(path: &Path, layout: &Layout) -> Result<Box<dyn FormatReader>, Error> {
    let source = layout.open(path).map_err(|error| missing_or(path, error))?;
    let stream = MediaSourceStream::new(Box::new(source), Default::default());
    symphonia::default::get_probe()
        .probe(&Hint::new(), stream, Default::default(), Default::default())
        .map_err(|_| Error::audio(path, format!("is not {KNOWN} audio, or is damaged")))
}

/// The packets up to the first that has sound, and what that showed.
struct Beginning {
    packets: Vec<Packet>,
    rate: u32,
    frames_per_packet: i64,
}

impl Beginning {
    /// A header's rate cannot be trusted: MP4 has no room for 96 kHz, and Opus is always at 48.
    fn decode(
        container: &mut dyn FormatReader,
        path: &Path,
        track: u32,
        parameters: &AudioCodecParameters,
    ) -> Result<Self, Error> {
        let mut decoder = Decoder::new(parameters).map_err(|cause| Error::audio(path, cause))?;
        let mut packets = Vec::new();
        let mut samples = Vec::new();
        while let Some(packet) = next_in(container, path, track)? {
            let decoded = decoder.decode(&packet, &mut samples);
            packets.push(packet);
            if let Some(decoded) = decoded {
                let frames_per_packet = (samples.len() / decoded.channels.count().max(1)) as i64;
                return Ok(Self { packets, rate: decoded.rate, frames_per_packet });
            }
            if packets.len() == MOST_TRIED {
                break;
            }
        }
        match packets.len() {
            0..=1 => Ok(Self {
                packets,
                rate: parameters.sample_rate.unwrap_or(0),
                frames_per_packet: 0,
            }),
            _ => Err(Error::audio(path, "is too damaged to decode")),
        }
    }
}

impl Part {
    pub fn open(
        path: &Path,
        layout: Layout,
        start: Frames,
        tags: &mut Tags,
    ) -> Result<Self, Error> {
        let mut container = open_container(path, &layout)?;
        tags.take_from(container.as_mut());
        let no_audio = || Error::audio(path, format!("holds no {KNOWN} audio"));
        let track = container.default_track(TrackType::Audio).ok_or_else(no_audio)?.clone();
        let parameters =
            track.codec_params.as_ref().and_then(|codec| codec.audio()).ok_or_else(no_audio)?;
        let beginning = Beginning::decode(container.as_mut(), path, track.id, parameters)?;
        let rate = beginning.rate;
        if !(1000..=768_000).contains(&rate) {
            return Err(Error::audio(path, "has a sample rate outside the limit of 1 to 768 kHz"));
        }
        let frames_per_tick = track.time_base.map_or(1.0, |base| {
            f64::from(base.numer.get()) * f64::from(rate) / f64::from(base.denom.get())
        });
        let mut part = Self {
            path: path.to_owned(),
            layout,
            start,
            rate,
            frames: 0,
            track: track.id,
            frames_per_tick,
            delay: 0,
            clock: Clock::Timestamps,
            game_delays: GameDelays::default(),
            parameters: parameters.clone(),
        };
        if container.format_info().short_name == "mp3" && parameters.codec == codecs::CODEC_ID_MP3 {
            part.index_mp3(&track)?;
        } else {
            part.delay = part.encoder_delay(&beginning, tags, container.format_info().short_name);
            part.measure(container.as_mut(), &track, beginning)?;
        }
        Ok(part)
    }

    fn index_mp3(&mut self, track: &Track) -> Result<(), Error> {
        let tagged = track.delay.and(track.num_frames).map(|frames| frames as i64);
        let trimmed = i64::from(track.delay.unwrap_or(0)) + i64::from(track.padding.unwrap_or(0));
        let index = mp3::Index::scan(
            &self.path,
            self.layout.last_range(),
            tagged.map(|frames| frames + trimmed),
        )
        .map_err(|error| Error::audio(&self.path, error))?;
        self.delay = track.delay.map_or(USUAL_MP3_DELAY, i64::from);
        let found = (index.frames() - self.delay).max(0);
        // Where files were joined, the tag speaks only of the first.
        let is_whole = |frames: &i64| found - frames <= trimmed + 2 * index.frames_per_packet;
        self.frames = tagged.filter(is_whole).unwrap_or(found).min(found);
        // StepMania trims nothing and even plays the Info packet. osu! trims what a LAME tag tells it to.
        let info_packet = i64::from(index.has_info_packet) * index.frames_per_packet;
        self.game_delays.stepmania = self.seconds(self.delay + info_packet);
        self.game_delays.osu = self.seconds(if track.delay.is_some() { 0 } else { self.delay });
        self.clock = Clock::Mp3(index);
        Ok(())
    }

    fn encoder_delay(&self, beginning: &Beginning, tags: &Tags, container: &str) -> i64 {
        let edit = || {
            mp4::edit_start(&self.path).map(|ticks| self.frames_at(ticks)).filter(|edit| *edit > 0)
        };
        let stamp =
            |packet: Option<&Packet>| packet.map_or(0, |packet| self.frames_at(packet.pts.get()));
        let first = beginning.packets.first();
        let sounding = beginning.packets.last();
        match self.parameters.codec {
            codecs::CODEC_ID_AAC => edit().or(tags.itunes_delay).unwrap_or(LEAST_AAC_DELAY),
            codecs::CODEC_ID_MP3 => edit().unwrap_or(USUAL_MP3_DELAY),
            codecs::CODEC_ID_OPUS => {
                let head =
                    opus::Head::parse(self.parameters.extra_data.as_deref().unwrap_or_default());
                head.map_or(0, |head| head.pre_skip)
            }
            // Ogg cuts the start off with a timestamp below zero.
            _ if container == "ogg" => {
                let trimmed = first.map_or(0, |packet| packet.trim_start.get() as i64);
                trimmed.max(-stamp(first))
            }
            // The first packet only primes the decoder.
            codecs::CODEC_ID_VORBIS if beginning.packets.len() == 1 => {
                stamp(first) + beginning.frames_per_packet
            }
            codecs::CODEC_ID_VORBIS => stamp(sounding),
            _ => stamp(first),
        }
    }

    /// Finds the length, and the packets' places where their lengths can be known without decoding.
    fn measure(
        &mut self,
        container: &mut dyn FormatReader,
        track: &Track,
        beginning: Beginning,
    ) -> Result<(), Error> {
        let kind = container.format_info().short_name;
        let codec = self.parameters.codec;
        let is_counted = kind == "ogg"
            || [codecs::CODEC_ID_OPUS, codecs::CODEC_ID_AAC, codecs::CODEC_ID_MP3].contains(&codec);
        // These two only guess their length.
        let stated =
            track.num_frames.filter(|frames| *frames > 0 && !["ogg", "aac"].contains(&kind));
        let stated = stated.map(|frames| (frames.min(1 << 48) as i64 - self.delay).max(0));
        if !is_counted && let Some(frames) = stated {
            self.frames = frames;
            return Ok(());
        }
        let mut places = Places::starting_at(-self.delay, self.frames_per_tick);
        let mut stamped_end = 0;
        let mut decoded = beginning.packets.into_iter();
        while let Some(packet) = decoded
            .next()
            .map_or_else(|| next_in(container, &self.path, self.track), |packet| Ok(Some(packet)))?
        {
            let ticks = [packet.dur, packet.trim_start, packet.trim_end]
                .map(|ticks| ticks.get().min(1 << 32) as i64);
            let frames = match (codec, self.frames_at(ticks.iter().sum())) {
                (codecs::CODEC_ID_OPUS, _) => opus::packet_frames(&packet.data),
                (codecs::CODEC_ID_AAC | codecs::CODEC_ID_MP3, _) => beginning.frames_per_packet,
                (_, 0) if !is_counted => beginning.frames_per_packet,
                (_, stated) => stated,
            };
            stamped_end = stamped_end.max(self.frames_at(packet.pts.get()) + frames - self.delay);
            if is_counted {
                places.push(&packet, frames);
            }
        }
        self.frames = stamped_end;
        if is_counted {
            // A stated length has the padding off, and shows whether the file is cut.
            let is_credible =
                |frames: &i64| (places.end() - 2 * beginning.frames_per_packet..).contains(frames);
            let is_in_frames = track.time_base.is_none() || self.frames_per_tick == 1.0;
            self.frames = match stated {
                Some(frames) if is_in_frames && is_credible(&frames) => frames,
                _ => places.end(),
            };
            self.clock = Clock::Counted(places);
        }
        Ok(())
    }

    pub fn frames_at(&self, ticks: i64) -> i64 {
        (ticks as f64 * self.frames_per_tick).clamp(-1e15, 1e15).round() as i64
    }

    pub fn seconds(&self, frames: i64) -> Seconds {
        Seconds(frames as f64 / f64::from(self.rate))
    }

    pub fn end(&self) -> Seconds {
        Seconds(self.start.seconds().0 + self.seconds(self.frames).0)
    }

    /// The demuxer's seek in ADPCM takes frames for blocks, and lands far too late.
    pub fn can_seek(&self) -> bool {
        self.parameters.frames_per_block.is_none_or(|frames| frames <= 1)
    }

    pub fn decoder(&self) -> Result<Decoder, Error> {
        Decoder::new(&self.parameters).map_err(|cause| Error::audio(&self.path, cause))
    }
}
