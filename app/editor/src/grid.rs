//! Changing a song's grid so that the parts that were not touched stay where they are.

use beatloom_formats::model::{Beat, Bpm, Certainty, GridPoint, Seconds, Song, SongAnalysis};

/// Each tempo region's first beat and its time in the file, in order.
pub fn regions(song: &Song) -> Vec<(Beat, Seconds)> {
    let mut beats: Vec<Beat> =
        song.grid.iter().map(|point| point.beat).chain([Beat::ZERO]).collect();
    beats.sort_unstable();
    beats.dedup();
    let tempo = song.tempo();
    beats
        .into_iter()
        .map(|beat| (beat, Seconds(song.first_beat.seconds().0 + tempo.seconds(beat).0)))
        .collect()
}

fn set_bpm(song: &mut Song, beat: Beat, bpm: Bpm) {
    match song.grid.iter_mut().rfind(|point| point.beat == beat) {
        Some(point) => point.bpm = bpm,
        None => song.grid.push(GridPoint::new(beat, bpm)),
    }
    song.grid.sort_by_key(|point| point.beat);
}

/// Gives the region from `from` the tempo that reaches `to` on time.
fn fit(song: &mut Song, from: (Beat, Seconds), to: (Beat, Seconds)) {
    set_bpm(
        song,
        from.0,
        Bpm((6e7 * (to.0 - from.0).as_f64() / (to.1.0 - from.1.0)).round() / 1e6),
    );
}

/// Starts a region on the beat nearest to `time`. Nothing moves.
pub fn with_region_at(song: &Song, time: Seconds) -> Song {
    let mut changed = song.clone();
    let tempo = song.tempo();
    let beat = Beat::snapped(beats_at(song, time).max(0.0), 1);
    set_bpm(&mut changed, beat, tempo.bpm_at(beat.as_f64()));
    changed
}

/// Moves the start of region `index` to `time`. The regions on both sides stretch to reach it.
pub fn with_region_moved(song: &Song, index: usize, time: Seconds) -> Song {
    let mut changed = song.clone();
    let regions = regions(song);
    let (Some((beat, _)), before, after) = (
        regions.get(index),
        index.checked_sub(1).map(|index| regions[index]),
        regions.get(index + 1).copied(),
    ) else {
        return changed;
    };
    let moved = (
        *beat,
        Seconds(
            time.0
                .min(after.map_or(f64::MAX, |after| after.1.0 - 0.01))
                .max(before.map_or(0.0, |before| before.1.0 + 0.01)),
        ),
    );
    match before {
        Some(before) => fit(&mut changed, before, moved),
        None => changed.first_beat = moved.1.frames(),
    }
    if let Some(after) = after {
        fit(&mut changed, moved, after);
    }
    changed
}

/// Joins region `index` to the one before it.
pub fn without_region(song: &Song, index: usize) -> Song {
    let mut changed = song.clone();
    let regions = regions(song);
    if let Some((before, (beat, _))) =
        index.checked_sub(1).and_then(|before| Some((regions[before], regions.get(index)?)))
    {
        changed.grid.retain(|point| point.beat != *beat);
        if let Some(after) = regions.get(index + 1) {
            fit(&mut changed, before, *after);
        }
    }
    changed
}

/// Sets the tempo of the region that holds `time`.
pub fn with_bpm_at(song: &Song, time: Seconds, bpm: Bpm) -> Song {
    let mut changed = song.clone();
    set_bpm(
        &mut changed,
        regions(song).into_iter().rfind(|(_, start)| *start <= time).unwrap_or_default().0,
        bpm,
    );
    changed
}

/// The length of a song's own bars, which are counted from its beat 0.
pub fn bar_of(analysis: Option<&SongAnalysis>) -> Beat {
    Beat::whole(analysis.map_or(4, SongAnalysis::beats_a_bar).into())
}

pub fn time_of(song: &Song, beats: f64) -> Seconds {
    Seconds(song.first_beat.seconds().0 + song.tempo().seconds_at(beats).0)
}

pub fn beats_at(song: &Song, time: Seconds) -> f64 {
    song.tempo().beats_at(Seconds(time.0 - song.first_beat.seconds().0))
}

/// The same tempos at the same times, with bars that begin on `beat`, and beat 0 as near as can be.
pub fn with_downbeat_on(song: &Song, beat: Beat, bar: Beat) -> Song {
    let later = beat - bar * Beat::new((beat / bar).floor(), 1);
    let has_room = time_of(song, (later - bar).as_f64()).0 >= 0.0;
    with_zero_on(song, if has_room && later + later > bar { later - bar } else { later })
}

/// The same tempos at the same times, counted from `zero`.
pub fn with_zero_on(song: &Song, zero: Beat) -> Song {
    let tempo = song.tempo();
    let first = GridPoint::new(Beat::ZERO, tempo.bpm_at(zero.as_f64()));
    let later = tempo
        .steps()
        .filter(|(beat, _)| *beat > zero.max(Beat::ZERO))
        .map(|(beat, bpm)| GridPoint::new(beat - zero, bpm));
    Song {
        first_beat: time_of(song, zero.as_f64()).frames(),
        grid: [first].into_iter().chain(later).collect(),
        ..song.clone()
    }
}

/// With every beat `later`. A downbeat that would fall before the file gives way to the next.
pub fn moved(song: &Song, later: Seconds, bar: Beat) -> Song {
    let is_too_early = song.first_beat.seconds().0 + later.0 < -0.003;
    let mut song = if is_too_early { with_zero_on(song, bar) } else { song.clone() };
    song.first_beat.0 = (song.first_beat.0 + later.frames().0).max(0);
    song
}

/// The whole beats of music before the song's beat 0, if that is where analysis left it or near.
pub fn pickup(song: &Song, analysis: &SongAnalysis) -> Option<Beat> {
    let beats = Beat::snapped(-beats_at(song, analysis.first_beat?), 1);
    Some(beats).filter(|beats| *beats > Beat::ZERO && *beats < bar_of(Some(analysis)))
}

/// The song's beats on which phrases begin, each on the nearest bar line of its grid as it is now.
pub fn phrase_beats(song: &Song, analysis: &SongAnalysis) -> Vec<f64> {
    let tempo = song.tempo();
    let bar = bar_of(Some(analysis)).as_f64();
    analysis
        .phrases
        .iter()
        .map(|time| {
            (tempo.beats_at(Seconds(time.0 - song.first_beat.seconds().0)) / bar).round() * bar
        })
        .collect()
}

/// The phrases that analysis found, and one every four bars after the last of them.
pub(crate) fn phrases_until(song: &Song, analysis: &SongAnalysis, end: f64) -> Vec<f64> {
    let four_bars = 4.0 * bar_of(Some(analysis)).as_f64();
    let mut phrases = phrase_beats(song, analysis);
    phrases.retain(|start| (0.0..end).contains(start));
    let next = phrases.last().map_or(0.0, |last| last + 2.0 * four_bars);
    let later = (0..1 << 16).map(|index| next + f64::from(index) * four_bars);
    phrases.extend(later.take_while(|start| *start < end));
    phrases
}

/// What analysis was least sure of.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Doubt {
    Tempo(Bpm),
    Beat(Beat),
    Bar(Beat),
    /// The grid loses the beat, first at this place in the file.
    Lost(Seconds),
}

impl Doubt {
    /// `None` for a sure grid, and for one that has been changed since.
    pub fn of(song: &Song, analysis: &SongAnalysis) -> Option<Self> {
        let sure = analysis.certainty.as_ref().filter(|sure| sure.least() < Certainty::DOUBTFUL)?;
        let is_unmoved = (analysis.first_downbeat?.0 - song.first_beat.seconds().0).abs() < 1e-3;
        let has_its_tempo =
            |found: &Bpm| song.grid.iter().any(|point| (point.bpm.0 / found.0 - 1.0).abs() < 0.05);
        if !is_unmoved || !analysis.tempos.first().is_some_and(has_its_tempo) {
            return None;
        }
        // A wrong beat makes the bar wrong too, so it comes first.
        Some(if let Some([start, _]) = sure.lost.first() {
            Self::Lost(*start)
        } else if sure.beat < Certainty::DOUBTFUL {
            Self::Beat(sure.other_beat)
        } else if sure.bar < Certainty::DOUBTFUL {
            Self::Bar(sure.other_downbeat)
        } else {
            Self::Tempo(*analysis.tempos.get(1)?)
        })
    }

    pub fn name(self) -> String {
        match self {
            Self::Tempo(_) => "tempo".to_owned(),
            Self::Beat(_) => "beat".to_owned(),
            Self::Bar(_) => "downbeat".to_owned(),
            Self::Lost(place) => format!("beat at {}", crate::wording::minutes_text(place)),
        }
    }

    /// The song with the next best answer, if there is one.
    pub fn alternative(self, song: &Song, bar: Beat) -> Option<Song> {
        match self {
            Self::Beat(later) | Self::Bar(later) => Some(with_downbeat_on(song, later, bar)),
            Self::Tempo(bpm) => {
                Some(song.with_tempo_times(Beat::snapped(bpm.0 / song.bpm().0, 12)))
            }
            Self::Lost(_) => None,
        }
    }
}

/// The stretches of the file in which analysis lost the beat, until the user says that it is right.
pub fn lost_stretches(analysis: Option<&SongAnalysis>) -> &[[Seconds; 2]] {
    analysis.and_then(|facts| facts.certainty.as_ref()).map_or(&[], |sure| &sure.lost)
}

/// A tempo from the times of key presses.
#[derive(Default)]
pub struct TapTempo(Vec<f64>);

impl TapTempo {
    /// A longer pause starts the count again.
    const LONGEST_GAP: Seconds = Seconds(2.0);

    /// Whether a tap at `time` would go on with the count.
    pub fn is_counting(&self, time: Seconds) -> bool {
        self.0.last().is_some_and(|last| time.0 - last <= Self::LONGEST_GAP.0)
    }

    /// The tempo of the straight line that fits the taps best, from the fourth tap on.
    pub fn tap(&mut self, time: Seconds) -> Option<Bpm> {
        if !self.is_counting(time) {
            self.0.clear();
        }
        self.0.push(time.0);
        let places =
            || (0..self.0.len()).map(|index| index as f64 - (self.0.len() - 1) as f64 / 2.0);
        let period = places().zip(&self.0).map(|(place, time)| place * time).sum::<f64>()
            / places().map(|place| place * place).sum::<f64>();
        Some(Bpm((600.0 / period).round() / 10.0)).filter(|bpm| self.0.len() >= 4 && bpm.is_valid())
    }
}

/// For a song whose grid a person has set.
pub fn trust(analysis: &mut SongAnalysis) {
    analysis.certainty = None;
    analysis.confidence = 1.0;
}

#[cfg(test)]
mod tests {
    use beatloom_formats::model::{Frames, SongName};

    use super::*;

    #[test]
    fn moving_or_removing_a_region_leaves_the_others_in_place() {
        let song = Song::new(SongName::default(), "a.wav".into(), Bpm(120.0), Frames(48_000));
        let song = with_region_at(&with_region_at(&song, Seconds(5.1)), Seconds(9.0));
        let times = |song: &Song| {
            regions(song).iter().map(|(_, time)| time.frames().seconds().0).collect::<Vec<_>>()
        };
        let moved = with_region_moved(&song, 1, Seconds(4.0));
        assert_eq!((times(&moved), moved.bpm()), (vec![1.0, 4.0, 9.0], Bpm(160.0)));
        assert_eq!(times(&with_region_moved(&moved, 0, Seconds(0.5))), [0.5, 4.0, 9.0]);
        assert_eq!(times(&without_region(&moved, 1)), [1.0, 9.0]);
    }

    #[test]
    fn moving_the_downbeat_leaves_every_beat_at_its_time() {
        let song = Song::new(SongName::default(), "a.wav".into(), Bpm(120.0), Frames(48_000));
        let song = with_bpm_at(&with_region_at(&song, Seconds(5.0)), Seconds(6.0), Bpm(60.0));
        for (beat, zero) in [(1, 1.0), (18, 2.0), (7, -1.0), (-4, 0.0)] {
            let moved = with_downbeat_on(&song, Beat::whole(beat), Beat::whole(4));
            assert_eq!(
                [0.0, 20.0].map(|beats| time_of(&moved, beats - zero)),
                [Seconds(1.0), Seconds(17.0)]
            );
        }
    }

    #[test]
    fn uneven_taps_give_their_mean_tempo() {
        let mut taps = TapTempo::default();
        assert_eq!(
            [0.0, 10.0, 10.51, 11.0, 11.51, 12.0].map(|time| taps.tap(Seconds(time)))[3..],
            [None, Some(Bpm(119.5)), Some(Bpm(120.0))]
        );
    }
}
