//! Charts whose BPM notes take them off the master tempo keep those changes as their songs move.

use std::collections::BTreeMap;
use std::ops::Range;

use beatloom_formats::model::{Beat, Bpm, ChartId, Project, Seconds, TempoMap};

use crate::Draft;

/// Half a frame.
const TOLERANCE: Seconds = Seconds(1e-5);
/// Long enough after any song for the last tempo to have been stated.
const TAIL: Beat = Beat::whole(100_000);

/// A stretch of the old timeline, and how far it has moved.
pub(super) struct Piece {
    pub old: Range<Beat>,
    pub shift: Beat,
}

struct Clock {
    master: TempoMap,
    notes: TempoMap,
}

impl Clock {
    fn to_mix(&self, beat: Beat) -> Beat {
        self.master.beat_near(self.notes.seconds(beat), Seconds(1e-7))
    }

    fn to_note(&self, beat: Beat) -> Beat {
        self.notes.beat_near(self.master.seconds(beat), TOLERANCE)
    }

    fn note_beats(&self, mix_beats: f64) -> f64 {
        self.notes.beats_at(self.master.seconds_at(mix_beats))
    }

    /// Note beats for each mix beat.
    fn ratio(&self, mix_beats: f64) -> f64 {
        self.notes.bpm_at(self.note_beats(mix_beats)).0 / self.master.bpm_at(mix_beats).0
    }
}

struct OldAndNew {
    old: Clock,
    new: Clock,
}

/// Of the charts that have a clock of their own. The others count mix beats.
#[derive(Default)]
pub(super) struct Clocks(BTreeMap<ChartId, OldAndNew>);

impl Clocks {
    /// Writes those charts' BPM notes for the draft's timeline, which is made of `pieces` of `before`'s.
    pub fn carried(before: &Project, draft: &mut Draft, pieces: &[Piece]) -> Self {
        let mut clocks = Self::default();
        for chart in before.charts().into_iter().map(|chart| chart.id) {
            let old =
                Clock { master: before.master_tempo(), notes: before.chart(chart).note_tempo() };
            if before.chart(chart).tempo_notes().next().is_none() {
                continue;
            }
            let master = draft.project().master_tempo();
            let has_moved =
                master != old.master || pieces.iter().any(|piece| piece.shift != Beat::ZERO);
            let notes = if has_moved {
                note_tempo(&ratios(&old, pieces), &master)
            } else {
                old.notes.clone()
            };
            if has_moved {
                draft.change_project(|project| project.write_tempo_notes(chart, &notes));
            }
            clocks.0.insert(chart, OldAndNew { old, new: Clock { master, notes } });
        }
        clocks
    }

    pub fn all_agree(&self) -> bool {
        self.0.is_empty()
    }

    pub fn differs(&self, chart: ChartId) -> bool {
        self.0.contains_key(&chart)
    }

    pub fn to_old_mix(&self, chart: ChartId, beat: Beat) -> Beat {
        self.0.get(&chart).map_or(beat, |clocks| clocks.old.to_mix(beat))
    }

    pub fn to_old_note(&self, chart: ChartId, beat: Beat) -> Beat {
        self.0.get(&chart).map_or(beat, |clocks| clocks.old.to_note(beat))
    }

    pub fn to_new_mix(&self, chart: ChartId, beat: Beat) -> Beat {
        self.0.get(&chart).map_or(beat, |clocks| clocks.new.to_mix(beat))
    }

    pub fn to_new_note(&self, chart: ChartId, beat: Beat) -> Beat {
        self.0.get(&chart).map_or(beat, |clocks| clocks.new.to_note(beat))
    }
}

/// From a place on the new timeline on, this many note beats pass in each mix beat.
#[derive(Clone, Copy)]
struct Ratio {
    mix_beats: f64,
    ratio: f64,
}

fn note_beats_at(ratios: &[Ratio], mix_beats: f64) -> f64 {
    let ends = ratios.iter().skip(1).map(|next| next.mix_beats).chain([f64::MAX]);
    ratios
        .iter()
        .zip(ends)
        .map(|(from, end)| (end.min(mix_beats) - from.mix_beats).max(0.0) * from.ratio)
        .sum()
}

/// Each piece keeps its ratios, and the beat before it makes up the fraction that keeps its notes on their lines.
fn ratios(old: &Clock, pieces: &[Piece]) -> Vec<Ratio> {
    let mut ratios = vec![Ratio { mix_beats: 0.0, ratio: 1.0 }];
    let last_change = old.notes.steps().last().map_or(Beat::ZERO, |(beat, _)| old.to_mix(beat));
    for piece in pieces {
        let start = piece.old.start.as_f64();
        let end = piece.old.end.min(last_change.max(piece.old.start) + TAIL).as_f64();
        let shift = piece.shift.as_f64();
        let lacking = old.note_beats(start) - note_beats_at(&ratios, start + shift);
        if (lacking - lacking.round()).abs() > 1e-6 && start + shift >= 1.0 {
            let bridge = start + shift - 1.0;
            let lacking = old.note_beats(start) - note_beats_at(&ratios, bridge);
            ratios.retain(|earlier| earlier.mix_beats < bridge);
            ratios.push(Ratio { mix_beats: bridge, ratio: 1.0 + lacking - lacking.round() });
        }
        let own_changes =
            old.notes.steps().map(|(beat, _)| old.master.beats_at(old.notes.seconds(beat)));
        let mut edges: Vec<f64> = own_changes
            .chain(old.master.changes_between(start, end))
            .filter(|beats| (start..end).contains(beats))
            .collect();
        edges.extend([start, end]);
        edges.sort_by(f64::total_cmp);
        edges.dedup_by(|later, earlier| *later - *earlier < 1e-10);
        let between = |pair: &[f64]| Ratio {
            mix_beats: pair[0] + shift,
            ratio: old.ratio((pair[0] + pair[1]) / 2.0),
        };
        ratios.extend(edges.windows(2).map(between));
        ratios.push(Ratio { mix_beats: end + shift, ratio: 1.0 });
    }
    ratios
}

fn note_tempo(ratios: &[Ratio], master: &TempoMap) -> TempoMap {
    let mut edges: Vec<f64> = ratios
        .iter()
        .map(|ratio| ratio.mix_beats)
        .chain(master.steps().map(|(beat, _)| beat.as_f64()))
        .collect();
    edges.sort_by(f64::total_cmp);
    edges.dedup_by(|later, earlier| *later - *earlier < 1e-10);
    let ends = edges.iter().skip(1).copied().chain(edges.last().map(|last| last + 1.0));
    let mut note_beats = 0.0;
    let step = |(start, end): (&f64, f64)| {
        let middle = (start + end) / 2.0;
        let ratio = ratios
            [ratios.partition_point(|ratio| ratio.mix_beats <= middle).saturating_sub(1)]
        .ratio;
        let beat = Beat::simplest_between(note_beats - 1e-8, note_beats + 1e-8);
        note_beats += (end - start) * ratio;
        (beat, Bpm((master.bpm_at(middle).0 * ratio * 1e9).round() / 1e9))
    };
    TempoMap::new(edges.iter().zip(ends).map(step).collect::<Vec<_>>())
}
