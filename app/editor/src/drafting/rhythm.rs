//! Choosing the lines that get a note, and which of those are jumps and holds.

use std::collections::BTreeMap;

use beatloom_formats::model::{Beat, ChartView, Note, NoteBeat, Span, TempoMap};
use fastrand::Rng;

use super::Wanted;
use super::level::Level;

/// Bars whose attacks are this alike, as a cosine, are the same music.
const ALIKE: f32 = 0.9;
/// A bar is compared with at most this many kinds of bar before it.
const MOST_KINDS_COMPARED: usize = 128;
/// A foot needs this long before and after a jump.
const ROOM_FOR_A_JUMP_SECONDS: f64 = 0.15;
const SHORTEST_HOLD_SECONDS: f64 = 0.12;
const LONGEST_HOLD: Beat = Beat::whole(8);
/// A sound that keeps less of its level than this has died away.
const LEAST_HELD: f32 = 0.45;

/// A place for a note, with what happens there.
#[derive(Clone, Copy, Debug)]
pub struct Line {
    pub beat: NoteBeat,
    /// Of the attack on it. 1 is a strong one of this song's, and 0 is none.
    strength: f32,
    source: Source,
}

#[derive(Clone, Copy, Debug)]
enum Source {
    /// How loud the middle of the spectrum is up to the next line, with 1 for full scale.
    Music {
        loudness: f32,
    },
    Row {
        is_a_jump: bool,
        end: Option<NoteBeat>,
    },
}

impl Line {
    pub fn of_music(beat: NoteBeat, strength: f32, loudness: f32) -> Self {
        Self { beat, strength, source: Source::Music { loudness } }
    }

    pub(super) fn of_row(
        beat: NoteBeat,
        strength: f32,
        is_a_jump: bool,
        end: Option<NoteBeat>,
    ) -> Self {
        Self { beat, strength, source: Source::Row { is_a_jump, end } }
    }

    /// 0 on a beat, 1 on an eighth and 2 for anything finer.
    fn depth(&self) -> usize {
        (self.beat.0.denominator() - 1).min(2) as usize
    }
}

/// Where a line is in the music's structure. Lines in one place are all chosen, or none is.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Place {
    kind_of_bar: usize,
    in_bar: Beat,
    /// Which of four bars it is in. A loop has one rhythm, but not a jump in each of its bars.
    in_phrase: i64,
}

pub(super) struct Rhythm {
    /// By beat.
    lines: Vec<Line>,
    places: Vec<Place>,
    /// For each line, the mean strength of its bar's attacks.
    around: Vec<f32>,
    /// The length of the bars in which anything happens.
    seconds: f64,
    /// The beats on which the chart has rows already, in order.
    taken: Vec<NoteBeat>,
    tempo: TempoMap,
    level: Level,
}

type Attacks = BTreeMap<Beat, f32>;

fn likeness(a: &Attacks, b: &Attacks) -> f32 {
    let shared: f32 = a.iter().filter_map(|(beat, own)| Some(own * b.get(beat)?)).sum();
    let size = |bar: &Attacks| bar.values().map(|own| own * own).sum::<f32>().sqrt();
    let sizes = [size(a), size(b)];
    let are_as_loud = sizes[0].min(sizes[1]) > 0.6 * sizes[0].max(sizes[1]);
    if are_as_loud { shared / (sizes[0] * sizes[1]) } else { 0.0 }
}

impl Rhythm {
    pub fn new(chart: ChartView<'_>, lines: Vec<Line>, level: Level) -> Self {
        let (bars, tempo) = (chart.timing().bars(), chart.note_tempo());
        let taken = super::played(chart).map(|(_, note)| note.start());
        let is_thinning = lines.iter().any(|line| matches!(line.source, Source::Row { .. }));
        let taken = if is_thinning { Default::default() } else { taken.collect() };
        let mut rhythm = Self {
            lines: Vec::new(),
            places: Vec::new(),
            around: Vec::new(),
            seconds: 0.0,
            taken,
            tempo,
            level,
        };
        let mut kinds: Vec<Attacks> = Vec::new();
        for lines in lines.chunk_by(|a, b| bars.bar_at(a.beat.0) == bars.bar_at(b.beat.0)) {
            let bar = bars.bar_at(lines[0].beat.0);
            let start = bars.start(bar);
            let heard = lines.iter().filter(|line| line.strength > 0.0);
            let attacks: Attacks = heard.map(|line| (line.beat.0 - start, line.strength)).collect();
            if attacks.is_empty() {
                continue;
            }
            let around = attacks.values().sum::<f32>() / attacks.len() as f32;
            let recent = kinds.iter().enumerate().rev().take(MOST_KINDS_COMPARED);
            let likenesses = recent.map(|(kind, first)| (kind, likeness(first, &attacks)));
            let closest = likenesses.max_by(|a, b| a.1.total_cmp(&b.1));
            let alike = closest.filter(|(_, likeness)| *likeness >= ALIKE);
            let kind_of_bar = alike.map_or(kinds.len(), |(kind, _)| kind);
            if alike.is_none() {
                kinds.push(attacks);
            }
            rhythm.seconds +=
                rhythm.tempo.seconds(bars.start(bar + 1)).0 - rhythm.tempo.seconds(start).0;
            rhythm.lines.extend(lines);
            rhythm.places.extend(lines.iter().map(|line| Place {
                kind_of_bar,
                in_bar: line.beat.0 - start,
                in_phrase: bar.rem_euclid(4),
            }));
            rhythm.around.extend(lines.iter().map(|_| around));
        }
        rhythm
    }

    /// At most `most` rows.
    pub fn rows(&self, most: usize, random: &mut Rng) -> Vec<Wanted> {
        let count = (self.level.rows_a_second * self.seconds).min(most as f64);
        let shares = [1.0 - self.level.off_the_beat, 1.0 - self.level.off_the_eighths, 1.0];
        let mut is_chosen = vec![false; self.lines.len()];
        // What a coarser division has no lines for goes to the next, and the rest back to the first.
        for (depth, share) in [0, 1, 2, 0, 1].into_iter().zip(shares.into_iter().chain([1.0; 2])) {
            let has = is_chosen.iter().filter(|is_chosen| **is_chosen).count();
            // Beginners' charts stay on the beat, however slow the song is.
            let is_allowed = depth == 0 || shares[depth] > shares[depth - 1] + 0.015;
            let scores = (0..self.lines.len())
                .filter(|line| {
                    is_allowed && self.lines[*line].depth() == depth && !is_chosen[*line]
                })
                .filter_map(|line| Some((line, self.score(line, &is_chosen)?)))
                .collect();
            for line in self.best(scores, count * share - has as f64, 1, random) {
                is_chosen[line] = true;
            }
        }
        let chosen: Vec<usize> = (0..self.lines.len()).filter(|line| is_chosen[*line]).collect();
        self.dressed(&chosen, random)
    }

    /// `None` where a note would stand for nothing.
    fn score(&self, line: usize, is_chosen: &[bool]) -> Option<f32> {
        let own = &self.lines[line];
        let is_sounding = matches!(own.source, Source::Music { loudness } if loudness > 0.05);
        if own.strength == 0.0 && !(own.depth() == 0 && is_sounding) {
            return None;
        }
        let in_bar = self.places[line].in_bar;
        let weight = if in_bar == Beat::ZERO {
            0.5
        } else if in_bar == Beat::whole(2) {
            0.25
        } else {
            0.0
        };
        // A quick note is read easily between two slower ones, and hardly at all alone.
        let reach = Beat::new(1, own.beat.0.denominator().min(4));
        let near = line.saturating_sub(3)..(line + 4).min(self.lines.len());
        let is_beside = |other: &usize| {
            let apart = self.lines[*other].beat - own.beat;
            is_chosen[*other] && apart.max(-apart) <= reach
        };
        let company = near.filter(is_beside).count().min(2) as f32 * [0.0, 0.2, 0.5][own.depth()];
        // Partly against its own bar, so that quiet parts get notes too, and fewer.
        let stands_out = (own.strength / self.around[line]).min(2.0);
        Some(0.6 * own.strength.min(1.5) + 0.3 * stands_out + weight + company)
    }

    /// About `count` of the scored lines, the best first. The choice repeats every `bars` bars.
    fn best(
        &self,
        scores: Vec<(usize, f32)>,
        count: f64,
        bars: i64,
        random: &mut Rng,
    ) -> Vec<usize> {
        let mut by_place: BTreeMap<Place, (f32, Vec<usize>)> = BTreeMap::new();
        for (line, score) in scores {
            let own = self.places[line];
            let place = Place { in_phrase: own.in_phrase % bars, ..own };
            let (sum, lines) = by_place.entry(place).or_default();
            *sum += score;
            lines.push(line);
        }
        let mut ranked = Vec::new();
        for (sum, lines) in by_place.into_values() {
            ranked.push((sum / lines.len() as f32 + 0.15 * random.f32(), lines));
        }
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut best = Vec::new();
        for (_, lines) in ranked {
            if best.len() as f64 + lines.len() as f64 / 2.0 <= count {
                best.extend(lines);
            }
        }
        best
    }

    /// The beat of the row after the chosen one at `place`, drafted or the author's.
    fn next_row(&self, chosen: &[usize], place: usize) -> Option<NoteBeat> {
        let beat = self.lines[chosen[place]].beat;
        let drafted = chosen.get(place + 1).map(|line| self.lines[*line].beat);
        let own = self.taken.get(self.taken.partition_point(|taken| *taken <= beat));
        drafted.into_iter().chain(own.copied()).min()
    }

    fn seconds_between(&self, from: NoteBeat, to: NoteBeat) -> f64 {
        self.tempo.seconds(to.0).0 - self.tempo.seconds(from.0).0
    }

    /// Where a hold from `line` would end, and how well it would fit the sound.
    fn hold(&self, line: usize, next: Option<NoteBeat>) -> Option<(NoteBeat, f32)> {
        let own = self.lines[line];
        let room = next.map_or(Beat::whole(2), |next| next - own.beat).min(LONGEST_HOLD);
        let pause = if room >= Beat::whole(1) { Beat::new(1, 2) } else { Beat::new(1, 4) };
        let latest = own.beat + (room - pause);
        let (end, fit) = match own.source {
            Source::Row { end, .. } => (end?.min(latest), own.strength),
            Source::Music { loudness } => {
                let (mut end, mut fit) = (own.beat, 0.0);
                for (count, later) in self.lines[line + 1..].iter().enumerate() {
                    let Source::Music { loudness: now } = later.source else { break };
                    if later.beat > latest
                        || now <= LEAST_HELD * loudness
                        || later.beat - end > Beat::new(1, 2)
                    {
                        break;
                    }
                    end = later.beat;
                    // Held, and not struck again.
                    let here = (now / loudness).min(1.0) - 0.5 * later.strength;
                    fit += (here - fit) / (count + 1) as f32;
                }
                (end, fit + 0.2 * (end - own.beat).as_f64().min(2.0) as f32)
            }
        };
        let is_long_enough = end - own.beat >= Beat::new(1, 2)
            && self.seconds_between(own.beat, end) >= SHORTEST_HOLD_SECONDS;
        is_long_enough.then_some((end, fit))
    }

    fn dressed(&self, chosen: &[usize], random: &mut Rng) -> Vec<Wanted> {
        let (mut accents, mut fits, mut ends) = (Vec::new(), Vec::new(), BTreeMap::new());
        for (place, &line) in chosen.iter().enumerate() {
            let own = self.lines[line];
            let next = self.next_row(chosen, place);
            let before = place.checked_sub(1).map(|before| self.lines[chosen[before]].beat);
            let has_room = before.is_none_or(|before| {
                self.seconds_between(before, own.beat) >= ROOM_FOR_A_JUMP_SECONDS
            }) && next
                .is_none_or(|next| self.seconds_between(own.beat, next) >= ROOM_FOR_A_JUMP_SECONDS);
            let may_jump = match own.source {
                Source::Row { is_a_jump, .. } => is_a_jump,
                Source::Music { .. } => own.depth() == 0 && own.strength > 0.0,
            };
            if has_room && may_jump {
                accents.push((
                    line,
                    own.strength + 0.3 * f32::from(self.places[line].in_bar == Beat::ZERO),
                ));
            }
            if let Some((end, fit)) = self.hold(line, next) {
                fits.push((line, fit));
                ends.insert(line, end.0);
            }
        }
        let count = chosen.len() as f64;
        let mut jumps = self.best(accents, count * self.level.jumps, 4, random);
        let mut holds = self.best(fits, count * self.level.holds, 4, random);
        jumps.sort_unstable();
        holds.sort_unstable();
        let row = |line: &usize| {
            let end =
                if holds.binary_search(line).is_ok() { ends.get(line).copied() } else { None };
            let note = Note::new(Default::default(), Span { start: self.lines[*line].beat.0, end });
            vec![note; 1 + usize::from(jumps.binary_search(line).is_ok())]
        };
        chosen.iter().map(row).collect()
    }
}
