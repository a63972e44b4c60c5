//! A song's phrases and its loudness along them, for choosing where to enter and leave it.
//!
//! Each side of a join is judged alone, as if the other song were at its usual level. So a choice
//! still holds when the songs are put in another order. Costs are in decibels of dip.

use std::ops::Range;

use beatloom_formats::model::{Beat, CueKind, Seconds, Song, SongAnalysis};

use crate::grid;

const STEP: f64 = 0.5;
/// Three seconds, as a short-term meter has.
const WINDOW_STEPS: usize = 6;
/// A hole this soon after a join is heard as the join's.
const AFTERMATH: f64 = 8.0;
/// Any music moves by this much.
const UNNOTICED_DB: f64 = 1.0;
const HALF_WAY_THROUGH_A_PHRASE: f64 = 0.6;
const ON_A_CUE: f64 = -0.5;
const ON_A_MIX_POINT: f64 = -6.0;
/// For leaving out all of the song.
const WHOLE_SONG: f64 = 5.0;
/// What a part that is a decibel louder is worth.
const STRENGTH: f64 = 0.7;
/// Where a part can be chosen freely, a dip in one of its joins counts this many times.
const DIP_BESIDE_STRENGTH: f64 = 1.5;
/// The least that a song is taken to be heard until two seconds before its end.
const SHARE_BEFORE_A_BRIEF_JOIN: f64 = 0.4;

/// A beat of the song on which a join could begin, and what speaks against it.
#[derive(Clone, Copy, Debug)]
pub struct Choice {
    pub beat: Beat,
    pub cost: f64,
}

fn cheapest(choices: impl IntoIterator<Item = Choice>) -> Option<Beat> {
    choices.into_iter().min_by(|a, b| a.cost.total_cmp(&b.cost)).map(|choice| choice.beat)
}

/// What is asked of a part of a song.
pub struct PartWanted {
    pub length: Seconds,
    /// Missing the length by this much is as bad as a dip of a decibel.
    pub tolerance: Seconds,
    pub join: Beat,
    /// The last song of a set can fade on any bar.
    pub ends_anywhere: bool,
    /// Where its sound ends.
    pub ending: Beat,
}

pub struct Terrain<'a> {
    song: &'a Song,
    analysis: &'a SongAnalysis,
    /// In beats.
    bar: f64,
    /// By beat. A beat may come twice.
    lines: Vec<Choice>,
    /// The power at each step of the file.
    powers: Vec<f64>,
}

impl<'a> Terrain<'a> {
    pub fn of(song: &'a Song, analysis: &'a SongAnalysis) -> Self {
        let end = analysis.end.unwrap_or(analysis.body[1]).0.clamp(0.0, 86_400.0);
        let last_beat = grid::beats_at(song, Seconds(end));
        let phrases = grid::phrases_until(song, analysis, last_beat);
        let bar = grid::bar_of(Some(analysis)).as_f64();
        let line = |beats: f64, cost| Choice { beat: Beat::snapped(beats, 1), cost };
        let mut lines =
            vec![line(0.0, if phrases.is_empty() { 0.0 } else { HALF_WAY_THROUGH_A_PHRASE })];
        for (place, start) in phrases.iter().enumerate() {
            lines.push(line(*start, 0.0));
            let next = phrases.get(place + 1).copied().unwrap_or(last_beat);
            let halves = (1..64).map(|count| start + f64::from(count) * 4.0 * bar);
            let halves = halves.take_while(|half| half + 2.0 * bar < next);
            lines.extend(halves.map(|half| line(half, HALF_WAY_THROUGH_A_PHRASE)));
        }
        let mut terrain = Self { song, analysis, bar, lines, powers: Vec::new() };
        terrain.lines.extend(terrain.marks(CueKind::Plain, ON_A_CUE));
        terrain.lines.sort_by_key(|line| line.beat);
        let places = (0..=(end / STEP) as usize).map(|step| Seconds((step as f64 + 0.5) * STEP));
        terrain.powers = places.map(|place| analysis.contour.at(place).whole()).collect();
        terrain
    }

    fn marks(&self, kind: CueKind, cost: f64) -> Vec<Choice> {
        let cues = self.analysis.cues.iter().filter(|cue| cue.kind == kind);
        let bars =
            cues.map(|cue| (grid::beats_at(self.song, cue.place).max(0.0) / self.bar).round());
        bars.map(|bars| Choice { beat: Beat::snapped(bars * self.bar, 1), cost }).collect()
    }

    fn time(&self, beat: Beat) -> f64 {
        grid::time_of(self.song, beat.as_f64()).0
    }

    pub fn duration(&self, beats: &Range<Beat>) -> Seconds {
        Seconds(self.time(beats.end) - self.time(beats.start))
    }

    fn powers_in(&self, beats: &Range<Beat>) -> &[f64] {
        let step = |beat| ((self.time(beat) / STEP) as usize).min(self.powers.len());
        self.powers.get(step(beats.start)..step(beats.end)).unwrap_or_default()
    }

    /// The median over these beats. Songs are matched by their whole loudness, so it is not far above that.
    fn usual(&self, beats: &Range<Beat>) -> f64 {
        let windows = self.powers_in(beats).windows(WINDOW_STEPS);
        let mut means: Vec<f64> =
            windows.map(|own| own.iter().sum::<f64>() / own.len() as f64).collect();
        means.sort_by(f64::total_cmp);
        let highest =
            self.analysis.lufs.map_or(f64::MAX, |lufs| 10_f64.powf((lufs.0 + 1.0) / 10.0));
        means.get(means.len() / 2).map_or(0.0, |median| median.min(highest))
    }

    /// `weight` is the song's share of what is heard, at a place in its file.
    fn dip_cost(&self, places: Range<f64>, usual: f64, weight: impl Fn(f64) -> f64) -> f64 {
        if usual <= 1e-10 {
            return 0.0;
        }
        let mut heard = Vec::new();
        for step in (places.start / STEP) as usize..(places.end / STEP) as usize {
            let own = self.powers.get(step).map_or(0.0, |power| power / usual);
            let share = weight((step as f64 + 0.5) * STEP);
            heard.push(share * own + 1.0 - share);
        }
        let means =
            heard.windows(WINDOW_STEPS).map(|own| own.iter().sum::<f64>() / own.len() as f64);
        (-10.0 * means.fold(1.0, f64::min).max(1e-3).log10() - UNNOTICED_DB).max(0.0)
    }

    /// Some styles hand over at once in the middle, so each song carries its whole half.
    fn entering(&self, start: Beat, join: Beat, usual: f64) -> f64 {
        let [from, to] = [start, start + join].map(|beat| self.time(beat));
        let weight =
            |place: f64| (2.0 * (place - from) / (to - from).max(STEP)).clamp(0.0, 1.0).powi(2);
        self.dip_cost(from..to + AFTERMATH + STEP, usual, weight)
    }

    fn leaving(&self, start: Beat, join: Beat, usual: f64) -> f64 {
        let [from, to] = [start, start + join].map(|beat| self.time(beat));
        let weight =
            |place: f64| (2.0 * (to - place) / (to - from).max(STEP)).clamp(0.0, 1.0).powi(2);
        // A brief join lies at the end of this one's beats.
        let late = |place: f64| {
            if place < to - 2.0 {
                weight(place).max(SHARE_BEFORE_A_BRIEF_JOIN)
            } else {
                weight(place)
            }
        };
        self.dip_cost(from.min(to - 3.0)..to, usual, late)
    }

    /// The beats that a clip of about `played` could start on, with the DJ's mix point.
    pub fn entries(&self, played: &Range<Beat>, join: Beat) -> Vec<Choice> {
        let usual = self.usual(played);
        let lines = self.lines.iter().copied().chain(self.marks(CueKind::MixIn, ON_A_MIX_POINT));
        let judged = |line: Choice| Choice {
            cost: line.cost + self.entering(line.beat, join, usual),
            ..line
        };
        lines.map(judged).collect()
    }

    /// The beats that it could end on, each a `join` after a line.
    pub fn exits(&self, played: &Range<Beat>, join: Beat) -> Vec<Choice> {
        let usual = self.usual(played);
        let lines = self.lines.iter().copied().chain(self.marks(CueKind::MixOut, ON_A_MIX_POINT));
        let judged = |line: Choice| Choice {
            beat: line.beat + join,
            cost: line.cost + self.leaving(line.beat, join, usual),
        };
        lines.map(judged).collect()
    }

    /// As much of `body` as can be entered and left without a hole.
    pub fn without_holes(&self, body: Range<Beat>, join: Beat) -> Range<Beat> {
        let length = body.end - body.start;
        if self.analysis.contour.is_empty() || length < Beat::whole(3) * join.max(Beat::whole(1)) {
            return body;
        }
        let usual = self.usual(&body);
        let losing = |lost: Beat, choice: Choice| Choice {
            cost: choice.cost + WHOLE_SONG * (lost / length).as_f64(),
            ..choice
        };
        let mut entries = self.entries(&body, join);
        let latest = (body.start + length / Beat::whole(2)).min(body.end - Beat::whole(3) * join);
        entries.retain(|entry| (body.start..=latest).contains(&entry.beat));
        entries
            .insert(0, Choice { beat: body.start, cost: self.entering(body.start, join, usual) });
        let start =
            cheapest(entries.into_iter().map(|entry| losing(entry.beat - body.start, entry)));
        let start = start.unwrap_or(body.start);
        let mut exits = self.exits(&body, join);
        let earliest = start + (length * Beat::new(2, 5)).max(Beat::whole(3) * join);
        exits.retain(|exit| (earliest..=body.end).contains(&exit.beat));
        exits
            .insert(0, Choice { beat: body.end, cost: self.leaving(body.end - join, join, usual) });
        start
            ..cheapest(exits.into_iter().map(|exit| losing(body.end - exit.beat, exit)))
                .unwrap_or(body.end)
    }

    /// The strongest whole phrases of about the wanted length that can be entered and left well.
    pub fn strongest_part(&self, wanted: &PartWanted) -> Option<Range<Beat>> {
        let join = wanted.join;
        let starts = self.lines.iter().copied().chain(self.marks(CueKind::MixIn, ON_A_MIX_POINT));
        let mut last_lines =
            [self.lines.clone(), self.marks(CueKind::MixOut, ON_A_MIX_POINT)].concat();
        if wanted.ends_anywhere {
            let bars =
                (0..(wanted.ending.as_f64() / self.bar) as i64).map(|bars| bars * self.bar as i64);
            last_lines.extend(bars.map(|beats| Choice { beat: Beat::new(beats, 1), cost: 1.0 }));
        }
        let reach = (0.25 * wanted.length.0).max(20.0);
        let mut best: Option<(f64, Range<Beat>)> = None;
        for start in starts {
            for last in &last_lines {
                let part = start.beat..last.beat + join;
                let miss = self.duration(&part).0 - wanted.length.0;
                if miss.abs() > reach || last.beat <= start.beat + join || part.end > wanted.ending
                {
                    continue;
                }
                let (usual, powers) = (self.usual(&part), self.powers_in(&part));
                let mean = powers.iter().sum::<f64>() / powers.len().max(1) as f64;
                let cost = start.cost
                    + last.cost
                    + (miss / wanted.tolerance.0).powi(2)
                    + DIP_BESIDE_STRENGTH
                        * (self.entering(start.beat, join, usual)
                            + self.leaving(last.beat, join, usual))
                    - STRENGTH * 10.0 * mean.max(1e-10).log10();
                if best.as_ref().is_none_or(|(least, _)| cost < *least) {
                    best = Some((cost, part));
                }
            }
        }
        best.map(|(_, part)| part)
    }
}
