//! Learning about a song from its sound.

mod attacks;
mod bars;
mod bass;
mod beats;
mod drift;
mod key;
mod loudness;
mod onsets;
mod periodicity;
mod phase;
mod search;
mod series;
mod slips;
mod spectra;
mod spectrogram;
mod steady;
mod tempo;
mod tones;

use std::path::Path;

use beatloom_formats::model::{Frames, GridPoint, SongAnalysis};

pub use attacks::{Attack, Attacks, Register};
pub(crate) use loudness::Loudness;
pub use spectrogram::Spectrogram;

use crate::source::Reader;
use crate::{AudioCache, Error};

/// What was found in a song.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Analysis {
    /// At 48 kHz.
    pub length: Frames,
    /// The first beat and the tempo from there. `None` when the song has no beat.
    pub grid: Option<(Frames, Vec<GridPoint>)>,
    /// Its key, loudness, bars and phrases.
    pub facts: SongAnalysis,
}

/// Decodes the song once. `progress` is told the share done, and cancels by returning `false`.
pub fn analyse(
    cache: &AudioCache,
    path: &Path,
    progress: &dyn Fn(f32) -> bool,
) -> Result<Analysis, Error> {
    let mut onsets = onsets::Listener::new();
    let mut tones = tones::Listener::new();
    let mut bass = bass::Listener::default();
    let mut loudness = Loudness::new(false);
    let stated = cache.info(path)?.length.map_or(f32::MAX, |length| length.exact_frames() as f32);
    let done = std::cell::Cell::new(0.0);
    let length = Reader::open(cache, path)?.read_through(
        &|| !progress((done.get() / stated).min(1.0)),
        |frames| {
            let mono: Vec<f32> = frames.iter().map(|[left, right]| (left + right) / 2.0).collect();
            onsets.feed(&mono);
            tones.feed(&mono);
            bass.feed(&mono);
            loudness.feed(frames);
            done.set(done.get() + frames.len() as f32);
        },
    )?;
    let tones = tones.finish();
    let beats = beats::find(&onsets.finish(), &tones);
    let mut facts = SongAnalysis::default();
    facts.key = key::find(&tones.pitches);
    facts.lufs = loudness.integrated();
    facts.peak = loudness.peak();
    facts.body = loudness.body();
    facts.end = loudness.end();
    facts.contour = loudness.contour(&bass.finish());
    facts.pulse = Some(beats.as_ref().map_or(0.0, |beats| (beats.pulse * 1e3).round() / 1e3));
    if let Some(beats) = &beats {
        facts.tempos.clone_from(&beats.alternatives);
        facts.first_beat = Some(beats.first);
        facts.first_downbeat = Some(beats.first_downbeat);
        facts.set_beats_a_bar(beats.beats_a_bar as u8);
        facts.phrases.clone_from(&beats.phrases);
        facts.confidence = beats.certainty.least();
        facts.certainty = Some(beats.certainty.clone());
    }
    Ok(Analysis { length, grid: beats.map(|beats| (beats.first.frames(), beats.grid)), facts })
}
