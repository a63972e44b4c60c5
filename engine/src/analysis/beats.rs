//! From what was heard to a grid: the tempo, then the beat, then the bar and the phrases.

use beatloom_formats::model::{Beat, Bpm, Certainty, GridPoint, Seconds, TempoMap};

use super::onsets::{FLUX_RATE, Onsets};
use super::steady::{self, Part};
use super::tempo::Tempos;
use super::tones::Tones;
use super::{bars, drift, phase, slips};

/// A beat this much before the first onset is still that onset's.
const EARLY_SECONDS: f64 = 0.04;

pub(super) struct Beats {
    pub first: Seconds,
    pub grid: Vec<GridPoint>,
    pub first_downbeat: Seconds,
    pub beats_a_bar: usize,
    pub phrases: Vec<Seconds>,
    /// The tempo, and then those that it could be mistaken for.
    pub alternatives: Vec<Bpm>,
    pub certainty: Certainty,
    pub pulse: f64,
}

/// Tempos, counted from the beat at `first`.
struct Grid {
    first: f64,
    points: Vec<GridPoint>,
}

impl Grid {
    fn beats(&self, onsets: &Onsets) -> Vec<f64> {
        let tempo = TempoMap::new(self.points.iter().map(|point| (point.beat, point.bpm)));
        let end = onsets.flux.len() as f64 / FLUX_RATE;
        (0..)
            .map(|beat| self.first + tempo.seconds_at(f64::from(beat)).0)
            .take_while(|time| *time < end)
            .collect()
    }
}

pub(super) fn find(onsets: &Onsets, tones: &Tones) -> Option<Beats> {
    let tempos = Tempos::of(&onsets.flux)?;
    let parts = exact_parts(tempos.rough_parts(), onsets, tones);
    let begins = music_begins(&onsets.flux, parts.first()?)? - EARLY_SECONDS;
    let first = parts.first()?.beats(begins..f64::MAX).next()?;
    let steady = Grid { first, points: steady::grid(&parts, first) };
    let tracked = drift::follow(&onsets.flux, &parts, &steady.beats(onsets));
    let drifting = tracked.and_then(|lines| drifting_grid(&lines, begins, onsets, tones));
    let is_steady = drifting.is_none();
    let grid = drifting.unwrap_or(steady);

    let beats = grid.beats(onsets);
    let lost = slips::lost_stretches(&slips::local_tempos(&onsets.flux, &beats), is_steady);
    let phase = phase::choose(&beats, onsets, tones);
    let beats_a_bar = bars::beats_a_bar(&beats, onsets, tones);
    let downbeat = bars::downbeat(&beats, beats_a_bar, onsets, tones);
    let bars: Vec<f64> = beats.iter().copied().skip(downbeat.pickup).step_by(beats_a_bar).collect();
    let in_file = |time: f64| Seconds(time.max(0.0));
    let mut certainty = Certainty::default();
    certainty.tempo = tempos.certainty();
    certainty.beat = phase.certainty;
    certainty.bar = downbeat.certainty;
    certainty.other_beat = Beat::snapped(phase.rival, 12);
    certainty.other_downbeat = Beat::new(downbeat.rival as i64, 1);
    certainty.lost = lost.iter().map(|own| [own.start, own.end].map(in_file)).collect();
    Some(Beats {
        beats_a_bar,
        first: in_file(grid.first),
        first_downbeat: in_file(*bars.first().unwrap_or(&grid.first)),
        phrases: bars::phrases(&bars, onsets, tones).into_iter().map(in_file).collect(),
        alternatives: alternatives(
            parts.iter().max_by_key(|part| part.flux(onsets).len())?.bpm,
            &tempos,
        ),
        grid: grid.points,
        certainty,
        pulse: tempos.clarity(),
    })
}

/// Fits each part, finds the beat on which it gives way to the next, and fits it again up to there.
fn exact_parts(rough: Vec<Part>, onsets: &Onsets, tones: &Tones) -> Vec<Part> {
    let fit_all = |parts: Vec<Part>| {
        parts.into_iter().map(|part| steady::fitted(part, onsets, tones)).collect::<Vec<_>>()
    };
    let mut parts = fit_all(rough);
    for index in 1..parts.len() {
        let change = steady::change_between(&parts[index - 1], &parts[index], &onsets.flux);
        parts[index - 1].seconds.end = change;
        parts[index].seconds.start = change;
    }
    if parts.len() > 1 { fit_all(parts) } else { parts }
}

/// The time of the first onset that is not faint.
fn music_begins(flux: &[f32], part: &Part) -> Option<f64> {
    // These only say that the file did not begin in silence, unless a beat is there too.
    const OPENING: usize = 5;
    let clear = 0.2 * flux.iter().copied().fold(0.0, f32::max);
    if flux.iter().take(OPENING).any(|value| *value > clear) && part.beat_near(0.0).abs() < 0.012 {
        return Some(0.0);
    }
    (OPENING..flux.len()).find(|index| flux[*index] > clear).map(|index| index as f64 / FLUX_RATE)
}

/// The grid through tracked `lines`, which may have followed the off-beat.
fn drifting_grid(lines: &[f64], begins: f64, onsets: &Onsets, tones: &Tones) -> Option<Grid> {
    // From -1/2 to 1/2, or the first beat would be lost to a share just under 1.
    let share = (phase::choose(lines, onsets, tones).share + 0.5).fract() - 0.5;
    let rough: Vec<f64> =
        lines.windows(2).map(|pair| pair[0] + share * (pair[1] - pair[0])).collect();
    let by = phase::to_the_attacks(&rough, onsets);
    let beats: Vec<f64> =
        rough.into_iter().map(|time| time + by).filter(|time| *time >= begins.max(0.0)).collect();
    Some(Grid { first: *beats.first()?, points: drift::grid(&beats) })
        .filter(|grid| !grid.points.is_empty())
}

fn alternatives(bpm: f64, tempos: &Tempos) -> Vec<Bpm> {
    let mut others = [0.5, 2.0, 2.0 / 3.0, 1.5, 0.75, 4.0 / 3.0].map(|factor| bpm * factor);
    others.sort_by(|a, b| tempos.strength(*b).total_cmp(&tempos.strength(*a)));
    [bpm].into_iter().chain(others).take(4).map(|bpm| Bpm((bpm * 1e3).round() / 1e3)).collect()
}
