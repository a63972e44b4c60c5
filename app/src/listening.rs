//! What the music does on each line of a chart's grid, for drafting notes on.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

use beatloom_engine::analysis::{Attacks, Register};
use beatloom_engine::{AudioCache, Peaks, Plan};
use beatloom_formats::model::{Arrangement, ChartView, FilePosition, NoteBeat, Seconds};

use crate::Failure;
use crate::editor::drafting::Line;

/// An attack further than this from a line is not on it.
const OFF_THE_LINE: Seconds = Seconds(0.04);
/// How much a dancer follows each: the kick and the melody, and less the hats.
const REGISTERS: [(Register, f32); 3] =
    [(Register::Low, 0.4), (Register::Middle, 0.45), (Register::High, 0.15)];

pub struct Measured {
    pub attacks: Arc<Attacks>,
    pub peaks: Arc<Peaks>,
}

/// A mix with what has been measured of its songs.
pub struct Listener {
    pub arrangement: Arc<Arrangement>,
    pub songs: HashMap<PathBuf, Measured>,
}

#[derive(Default)]
struct Heard {
    /// For each of [`REGISTERS`].
    strengths: [f32; 3],
    loudness: f32,
}

impl Listener {
    /// Decodes every song of `arrangement`.
    pub fn measuring(arrangement: Arc<Arrangement>, cache: &AudioCache) -> Result<Self, Failure> {
        let mut songs = HashMap::new();
        for (_, song) in arrangement.clips.iter().flat_map(|clip| &clip.song) {
            if !songs.contains_key(&song.path) {
                let attacks = Attacks::measure(cache, &song.path, &|| false)?.into();
                let peaks = Peaks::measure(cache, &song.path, &|| false)?.into();
                songs.insert(song.path.clone(), Measured { attacks, peaks });
            }
        }
        Ok(Self { arrangement, songs })
    }

    /// `beats` are lines of `division`. With a `band`, only its attacks count.
    pub fn lines(
        &self,
        chart: ChartView<'_>,
        beats: &[NoteBeat],
        division: u32,
        band: Option<Register>,
    ) -> Vec<Line> {
        let plan = Plan::new(&self.arrangement, chart.project().settings());
        let (tempo, timing) = (chart.note_tempo(), chart.timing());
        let hear = |beat: &NoteBeat| {
            let apart = timing.bpm_at(beat.as_f64()).beat_length().0.abs() / f64::from(division);
            self.hear(&plan, tempo.seconds(beat.0), Seconds(apart))
        };
        let heard: Vec<Heard> = beats.iter().map(hear).collect();
        // Each register by its own strong attacks, since a kick has many times a hat's amplitude.
        let strong = [0, 1, 2].map(|register| {
            let mut all: Vec<f32> = heard.iter().map(|own| own.strengths[register]).collect();
            all.retain(|strength| *strength > 0.0);
            all.sort_by(f32::total_cmp);
            all.get(all.len() * 9 / 10).copied().unwrap_or(1.0)
        });
        let line = |(beat, heard): (&NoteBeat, Heard)| {
            let mut strength = 0.0;
            for (place, (register, usual)) in REGISTERS.into_iter().enumerate() {
                let weight = band.map_or(usual, |band| f32::from(band == register));
                strength += weight * (heard.strengths[place] / strong[place]).min(2.0);
            }
            Line::of_music(*beat, strength, heard.loudness)
        };
        beats.iter().zip(heard).map(line).collect()
    }

    fn hear(&self, plan: &Plan, time: Seconds, apart: Seconds) -> Heard {
        let reach = (apart.0 / 2.0).min(OFF_THE_LINE.0);
        let mut heard = Heard::default();
        for clip in &self.arrangement.clips {
            let song = clip.song.as_ref().and_then(|(_, song)| self.songs.get(&song.path));
            let Some((song, route)) = song.zip(plan.route(clip.deck)) else { continue };
            let in_file = |from: f64, to: f64| -> Option<(FilePosition, FilePosition)> {
                route.source_between(Seconds(time.0 + from), Seconds(time.0 + to))
            };
            if let Some((from, to)) = in_file(-reach, reach) {
                for (strength, (register, _)) in heard.strengths.iter_mut().zip(REGISTERS) {
                    let attack = song.attacks.strongest(register, from, to);
                    *strength = strength.max(attack.map_or(0.0, |attack| attack.strength));
                }
            }
            // Short of the next line, whose own attack may come early.
            if let Some((from, to)) = in_file(0.0, 0.6 * apart.0) {
                let loudness = f32::from(song.peaks.between(from, to).mid) / 255.0;
                heard.loudness = heard.loudness.max(loudness);
            }
        }
        heard
    }
}
