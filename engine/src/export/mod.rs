//! Writing sound to WAV, FLAC, MP3 and Ogg Vorbis files.

mod batches;
mod converting;
mod flac;
mod mp3;
mod parallel;
mod quantise;
mod tags;
mod vorbis;
mod wav;
mod write_back;

use std::ops::Range;
use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;

use beatloom_formats::files::PendingFile;
use beatloom_formats::model::{Decibels, Frames, SAMPLE_RATE, Seconds};

pub use tags::Tags;

use self::converting::Converter;
use self::parallel::Mixdown;
use self::write_back::WriteBack;
use crate::analysis::Loudness;
pub use crate::limiter::Survey;
use crate::source::Reader;
use crate::{AudioCache, Error, Frame, Plan, SILENCE};

/// Also the size of a FLAC block.
const STEP: usize = 4096;
/// What has been written is sent on to the disk after this many frames.
const WRITE_BACK_EVERY: i64 = 256 * STEP as i64;

/// How an exported sample is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SampleFormat {
    /// A float, which never clips.
    F32,
    /// 24 bits, rounded.
    S24,
    /// 16 bits, dithered.
    S16,
}

impl SampleFormat {
    /// The most exact first.
    pub const ALL: [Self; 3] = [Self::F32, Self::S24, Self::S16];

    /// As the command line spells it.
    pub fn name(self) -> &'static str {
        match self {
            Self::F32 => "f32",
            Self::S24 => "s24",
            Self::S16 => "s16",
        }
    }

    fn bits(self) -> u16 {
        match self {
            Self::F32 => 32,
            Self::S24 => 24,
            Self::S16 => 16,
        }
    }
}

impl FromStr for SampleFormat {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let known = Self::ALL.into_iter().find(|format| format.name() == text);
        known.ok_or_else(|| "the formats are f32, s24 and s16".to_owned())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Container {
    Wav,
    Flac,
    Vorbis,
    Mp3,
}

/// Where sound goes: a `.wav`, `.flac`, `.mp3` or `.ogg` file, which appears only once it is whole.
#[derive(Clone, Copy, Debug)]
pub struct Destination<'a> {
    path: &'a Path,
    format: SampleFormat,
    container: Container,
    tags: Option<&'a Tags>,
    rate: u32,
    kilobits: Option<u32>,
}

impl<'a> Destination<'a> {
    /// The sample rates that can be written, in hertz.
    pub const RATES: [u32; 2] = [SAMPLE_RATE, 44_100];
    /// The bitrates that an MP3 or a Vorbis file can be given, in kbit/s.
    pub const BITRATES: [u32; 7] = [96, 112, 128, 160, 192, 256, 320];

    /// Without a format, a WAV is float and a FLAC 24-bit. MP3 and Vorbis have no use for one.
    pub fn new(path: &'a Path, format: Option<SampleFormat>) -> Result<Self, Error> {
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        let (container, format) = match (extension.to_str(), format) {
            (Some("wav"), _) => (Container::Wav, format.unwrap_or(SampleFormat::F32)),
            (Some("mp3"), _) => (Container::Mp3, SampleFormat::F32),
            (Some("ogg"), _) => (Container::Vorbis, SampleFormat::F32),
            (Some("flac"), Some(SampleFormat::F32)) => {
                return Err(Error::audio(
                    path,
                    "FLAC cannot hold f32; choose s24 or s16, or a .wav",
                ));
            }
            (Some("flac"), _) => (Container::Flac, format.unwrap_or(SampleFormat::S24)),
            _ => return Err(Error::audio(path, "the name must end in .wav, .flac, .mp3 or .ogg")),
        };
        Ok(Self { path, format, container, tags: None, rate: SAMPLE_RATE, kilobits: None })
    }

    /// A WAV file holds none.
    pub fn with_tags(self, tags: &'a Tags) -> Self {
        Self { tags: Some(tags), ..self }
    }

    /// One of [`RATES`](Self::RATES), in place of 48 kHz.
    pub fn with_rate(self, hertz: u32) -> Result<Self, Error> {
        if !Self::RATES.contains(&hertz) {
            return Err(Error::audio(self.path, "the sample rate must be 44100 or 48000"));
        }
        Ok(Self { rate: hertz, ..self })
    }

    /// One of [`BITRATES`](Self::BITRATES), in place of 320 for MP3 and about 192 for Vorbis.
    pub fn with_bitrate(self, kilobits: u32) -> Result<Self, Error> {
        if !matches!(self.container, Container::Mp3 | Container::Vorbis) {
            return Err(Error::audio(self.path, "only an .mp3 or an .ogg has a bitrate to choose"));
        }
        if !Self::BITRATES.contains(&kilobits) {
            let cause = "the bitrate must be 96, 112, 128, 160, 192, 256 or 320";
            return Err(Error::audio(self.path, cause));
        }
        Ok(Self { kilobits: Some(kilobits), ..self })
    }

    /// Refuses beforehand what the file could not hold, or could not be written with.
    pub fn require_room(self, length: Frames) -> Result<(), Error> {
        if self.container == Container::Mp3 {
            return mp3::require_encoder().map_err(|error| Error::audio(self.path, error));
        }
        if self.container != Container::Wav || wav::fits(length.0, self.format) {
            return Ok(());
        }
        Err(Error::audio(
            self.path,
            "this is over WAV's limit of 4 GiB; write a .flac or a shorter range",
        ))
    }
}

/// What an export wrote.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// The highest sample before any clipping. Full scale is 1.
    pub peak: f32,
    /// Always 0 in a float file.
    pub clipped_samples: u64,
    /// Counted from the start of the export.
    pub first_clip: Option<Seconds>,
}

impl Report {
    /// What to tell the user, if anything clipped.
    pub fn warning(&self) -> Option<String> {
        // Rounded up, so that the advice is enough.
        let over = (Decibels::from_gain(self.peak.into()).0 * 10.0).ceil() / 10.0;
        self.first_clip.map(|first| {
            format!(
                "{} samples clipped, the first at {first}; turn the mix down by {over:.1} dB",
                self.clipped_samples
            )
        })
    }
}

/// Told the share done, from 0 to 1. Returning `false` cancels.
pub type Progress<'a> = &'a mut dyn FnMut(f32) -> bool;

/// Renders `frames` of the plan.
pub fn mix(
    plan: Arc<Plan>,
    cache: &AudioCache,
    frames: Range<Frames>,
    to: Destination<'_>,
    progress: Progress<'_>,
) -> Result<Report, Error> {
    pending_mix(plan, cache, frames, to, progress)?.finish()
}

/// An export that is written, and is not at its path yet. Dropping it leaves nothing.
pub struct PendingExport {
    file: PendingFile,
    report: Report,
}

impl PendingExport {
    /// Puts the file at its path.
    pub fn finish(self) -> Result<Report, Error> {
        self.file.finish()?;
        Ok(self.report)
    }
}

/// The same as [`mix`], for files that are to appear together.
pub fn pending_mix(
    plan: Arc<Plan>,
    cache: &AudioCache,
    frames: Range<Frames>,
    to: Destination<'_>,
    progress: Progress<'_>,
) -> Result<PendingExport, Error> {
    std::thread::scope(|threads| {
        let mut workers = Mixdown::new(threads, &plan, cache, &frames);
        write(to, frames.end.0 - frames.start.0, progress, &mut |_, out| workers.render(out))
    })
}

/// The loudness of `frames` of the plan in LUFS, and their true peak. `None` for silence.
pub fn loudness(
    plan: Arc<Plan>,
    cache: &AudioCache,
    frames: Range<Frames>,
    progress: Progress<'_>,
) -> Result<Option<(Decibels, Decibels)>, Error> {
    let mut meter = Loudness::new(true);
    std::thread::scope(|threads| {
        let mut workers = Mixdown::new(threads, &plan, cache, &frames);
        in_steps(frames.end.0 - frames.start.0, progress, &mut |_, out| {
            workers.render(out).map(|()| meter.feed(out))
        })
    })?;
    Ok(meter.integrated().map(|lufs| (lufs, Decibels::from_gain(meter.peak()))))
}

/// Goes over `frames` of the plan once, as they are before its master.
pub fn survey(
    plan: &Plan,
    cache: &AudioCache,
    frames: Range<Frames>,
    progress: Progress<'_>,
) -> Result<Survey, Error> {
    let mut survey = Survey::new();
    let plan = plan.with_master(None);
    std::thread::scope(|threads| {
        let mut mixdown = Mixdown::new(threads, &plan, cache, &frames);
        in_steps(frames.end.0 - frames.start.0, progress, &mut |_, out| {
            mixdown.render(out).map(|()| survey.feed(out))
        })
    })?;
    Ok(survey)
}

/// Writes `length` frames of an audio file again at 48 kHz, exactly as a deck reads it.
pub fn song(
    path: &Path,
    cache: &AudioCache,
    length: Frames,
    to: Destination<'_>,
    progress: Progress<'_>,
) -> Result<Report, Error> {
    let mut reader = Reader::open(cache, path)?;
    write(to, length.0, progress, &mut |at, out| reader.read(at, out))?.finish()
}

/// Writes frames that are already at hand.
pub fn frames(frames: &[Frame], to: Destination<'_>) -> Result<Report, Error> {
    write(to, frames.len() as i64, &mut |_| true, &mut |at, out| {
        out.copy_from_slice(&frames[at as usize..][..out.len()]);
        Ok(())
    })?
    .finish()
}

type Fill<'a> = &'a mut dyn FnMut(i64, &mut [Frame]) -> Result<(), Error>;
type Failure = Box<dyn std::error::Error>;

trait Encoder {
    fn floats(&mut self, samples: &[f32]) -> Result<(), Failure>;
    fn integers(&mut self, samples: &[i32]) -> Result<(), Failure>;
    fn finish(self: Box<Self>) -> Result<(), Failure>;
}

fn in_steps(length: i64, progress: Progress<'_>, step: Fill<'_>) -> Result<(), Error> {
    let mut frames = vec![SILENCE; STEP];
    for at in (0..length).step_by(STEP) {
        if !progress(at as f32 / length as f32) {
            return Err(Error::Cancelled);
        }
        frames.truncate((length - at) as usize);
        step(at, &mut frames)?;
    }
    Ok(())
}

fn write(
    to: Destination<'_>,
    length: i64,
    progress: Progress<'_>,
    fill: Fill<'_>,
) -> Result<PendingExport, Error> {
    let failed = |error: Failure| Error::audio(to.path, error);
    to.require_room(Frames(length))?;
    let mut pending = PendingFile::create(to.path)?;
    let write_back = WriteBack::of(pending.file()).map_err(|error| failed(error.into()))?;
    let no_tags = Tags::default();
    let tags = to.tags.unwrap_or(&no_tags);
    let mut encoder = match to.container {
        Container::Flac => flac::encoder(pending.file(), to.format, to.rate, tags),
        Container::Mp3 => mp3::encoder(pending.file(), to.rate, to.kilobits, tags),
        Container::Wav => wav::encoder(pending.file(), to.format, to.rate),
        Container::Vorbis => vorbis::encoder(pending.file(), to.rate, to.kilobits, tags),
    }
    .map_err(failed)?;
    let mut quantiser = quantise::Quantiser::new(to.format, to.rate);
    let mut converter = (to.rate != SAMPLE_RATE).then(|| Converter::new(to.rate, length));
    in_steps(converter.as_ref().map_or(length, Converter::length), progress, &mut |at, frames| {
        match &mut converter {
            Some(converter) => converter.fill(at, frames, fill)?,
            None => fill(at, frames)?,
        }
        if at > 0 && at % WRITE_BACK_EVERY == 0 {
            write_back.nudge();
        }
        match quantiser.convert(frames.as_flattened()) {
            Some(integers) => encoder.integers(integers),
            None => encoder.floats(frames.as_flattened()),
        }
        .map_err(failed)
    })?;
    encoder.finish().map_err(failed)?;
    write_back.finish().map_err(|error| failed(error.into()))?;
    Ok(PendingExport { file: pending, report: quantiser.report })
}
