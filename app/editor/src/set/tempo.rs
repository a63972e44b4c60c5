//! The master tempo over a set: each song's pace, and the ramps between them.

use std::collections::BTreeMap;
use std::ops::Range;

use beatloom_formats::model::{Beat, Bpm, Clip, TempoMap};

use super::transition::Side;

/// A faster change than 0.5 % a bar is heard as a lurch, so a larger one is spread further.
const GENTLE_CHANGE_A_BEAT: f64 = 0.00125;
const FURTHEST_SPREAD: Beat = Beat::whole(64);
const ONE_BEAT: Beat = Beat::whole(1);

/// Tempo steps. Unlike a [`TempoMap`] they may lie before beat 0, as they do while a set is moved.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Steps(pub BTreeMap<Beat, Bpm>);

impl Steps {
    pub fn of_map(map: &TempoMap) -> Self {
        Self(map.steps().collect())
    }

    pub fn steady(bpm: Bpm) -> Self {
        Self([(Beat::ZERO, bpm)].into())
    }

    /// Under which `clip` plays unstretched.
    fn own(clip: &Clip) -> Option<Self> {
        let grid = Self::of_map(&clip.song.as_ref()?.1.tempo());
        let of_passage = |passage: beatloom_formats::model::Passage| {
            let song_beats = passage.beats.start - passage.zero..passage.beats.end - passage.zero;
            grid.within(song_beats).moved(|beat| beat + passage.zero).0
        };
        Some(Self(clip.passages().into_iter().flat_map(of_passage).collect()))
    }

    /// The first step also holds before it.
    pub fn at(&self, beat: Beat) -> Bpm {
        self.or_first(self.0.range(..=beat).next_back())
    }

    /// The tempo that leads up to `beat`.
    pub fn before(&self, beat: Beat) -> Bpm {
        self.or_first(self.0.range(..beat).next_back())
    }

    fn or_first(&self, step: Option<(&Beat, &Bpm)>) -> Bpm {
        step.or(self.0.first_key_value()).map_or(Bpm::DEFAULT, |(_, bpm)| *bpm)
    }

    /// The steps that lie in `beats`.
    pub fn inside(&self, beats: Range<Beat>) -> Self {
        Self(
            self.0
                .range(beats.start..beats.end.max(beats.start))
                .map(|(beat, bpm)| (*beat, *bpm))
                .collect(),
        )
    }

    /// The same, with the tempo in force as a step on its start.
    pub fn within(&self, beats: Range<Beat>) -> Self {
        let mut steps = self.inside(beats.clone());
        steps.0.insert(beats.start, self.at(beats.start));
        steps
    }

    pub fn moved(&self, new_beat: impl Fn(Beat) -> Beat) -> Self {
        Self(self.0.iter().map(|(beat, bpm)| (new_beat(*beat), *bpm)).collect())
    }
}

fn is_same(a: Bpm, b: Bpm) -> bool {
    (a.0 / b.0 - 1.0).abs() < 1e-9
}

/// What the master tempo does over a song, between its joins.
#[derive(Clone, Debug, PartialEq)]
pub enum Pace {
    /// It follows the song's grid.
    Own,
    Set(Steps),
}

impl Pace {
    pub(super) fn over(master: &Steps, clip: &Clip, alone: Range<Beat>) -> Self {
        let played = master.within(alone.clone());
        let is_own = Steps::own(clip).is_some_and(|own| {
            let own = own.within(alone);
            own.0.keys().chain(played.0.keys()).all(|beat| is_same(own.at(*beat), played.at(*beat)))
        });
        if is_own { Self::Own } else { Self::Set(played) }
    }

    pub fn steps(&self, clip: &Clip) -> Steps {
        match self {
            Self::Own => Steps::own(clip).unwrap_or_default(),
            Self::Set(steps) => steps.clone(),
        }
    }
}

/// How many beats from that edge of `clip` hold no jump in tempo, and so can be mixed.
pub fn steady_room(clip: &Clip, side: Side) -> Beat {
    let own = Steps::own(clip).unwrap_or_default();
    let at_edge = if side == Side::Outgoing { own.before(clip.end) } else { own.at(clip.start) };
    let departs =
        |bpm: Bpm| !(20.0..1000.0).contains(&bpm.0) || (bpm.0 / at_edge.0).ln().abs() > 0.1;
    let ends = own.0.keys().skip(1).copied().chain([clip.end]);
    let rough = own.0.iter().zip(ends).filter(|((_, bpm), _)| departs(**bpm));
    let distances = rough.map(|((start, _), end)| match side {
        Side::Outgoing => clip.end - end,
        Side::Incoming => *start - clip.start,
    });
    distances.fold(clip.end - clip.start, Beat::min)
}

/// The tempo steps of a join, counted from its start.
#[derive(Clone, Debug)]
pub struct Ramp {
    pub steps: Steps,
    /// Where it takes over from the outgoing song's pace, at or before 0.
    pub first: Beat,
    /// Where the incoming song's pace takes over, at or after the join's end.
    pub last: Beat,
    length: Beat,
    pub from: Bpm,
    pub to: Bpm,
}

fn middle(clip: &Clip) -> Beat {
    (clip.start + clip.end) / Beat::whole(2)
}

impl Ramp {
    /// The steps over the `stored` beats. Without those: the steps in the overlap, and those that lead
    /// to and from it beat by beat.
    pub(super) fn between(
        master: &Steps,
        outgoing: &Clip,
        incoming: &Clip,
        stored: Option<Range<Beat>>,
    ) -> Option<Self> {
        let overlap = Some(incoming.start..outgoing.end).filter(|overlap| !overlap.is_empty())?;
        let [leaving, entering] =
            [outgoing, incoming].map(|clip| Steps::own(clip).unwrap_or_default());
        let has_step = |beat: Beat| master.0.contains_key(&beat);
        let mut first = overlap.start;
        while has_step(first)
            && has_step(first - ONE_BEAT)
            && first - ONE_BEAT > middle(outgoing)
            && !is_same(master.before(first), leaving.before(first))
        {
            first = first - ONE_BEAT;
        }
        let mut last = overlap.end;
        while has_step(last + ONE_BEAT)
            && last + ONE_BEAT < middle(incoming)
            && !is_same(master.at(last), entering.at(last))
        {
            last = last + ONE_BEAT;
        }
        if let Some(stored) = stored {
            first = (overlap.start + stored.start)
                .clamp(outgoing.start.min(overlap.start), overlap.start);
            last = (overlap.start + stored.end).clamp(overlap.end, incoming.end.max(overlap.end));
        }
        let steps = master.0.range(first..=last).map(|(beat, bpm)| (*beat - overlap.start, *bpm));
        Some(Self {
            steps: Steps(steps.collect()),
            first: first - overlap.start,
            last: last - overlap.start,
            length: overlap.end - overlap.start,
            from: master.before(first),
            to: master.at(last),
        })
    }

    /// The tempos of its steps that no ramp of ours would have.
    pub fn steps_by_hand(&self) -> Vec<Bpm> {
        let end = self.steps.0.last_key_value().map_or(self.last, |(beat, _)| *beat);
        let mut fewest: Vec<Bpm> = self.steps.0.values().copied().collect();
        for start in [self.first, self.first - ONE_BEAT] {
            for on_every_beat in [false, true] {
                let ours = climb(start..end, self.from, self.to, on_every_beat);
                let differing =
                    self.steps.0.iter().filter(|(beat, bpm)| !is_same(ours.at(**beat), **bpm));
                let others: Vec<Bpm> = differing.map(|(_, bpm)| *bpm).collect();
                if others.len() < fewest.len() {
                    fewest = others;
                }
            }
        }
        fewest.retain(|bpm| !is_same(*bpm, self.from) && !is_same(*bpm, self.to));
        fewest
    }

    /// Whether it still leads from one clip's steps to the other's, and has room on both.
    pub fn suits(&self, outgoing: (&Clip, &Steps), incoming: (&Clip, &Steps)) -> bool {
        let ((outgoing, leaving), (incoming, entering)) = (outgoing, incoming);
        let [first, last] = [self.first, self.last].map(|beat| incoming.start + beat);
        self.length == outgoing.end - incoming.start
            && (first == incoming.start || first > middle(outgoing))
            && (last == outgoing.end || last < middle(incoming))
            && is_same(self.from, leaving.before(first))
            && is_same(self.to, entering.at(last))
    }

    /// A gentle ramp that arrives `settled_by` beats into the join, or later if that is its end.
    pub fn new(outgoing: (&Clip, &Steps), incoming: (&Clip, &Steps), settled_by: Beat) -> Self {
        let ((outgoing, leaving), (incoming, entering)) = (outgoing, incoming);
        let length = outgoing.end - incoming.start;
        let change = (entering.at(outgoing.end).0 / leaving.before(incoming.start).0).ln().abs();
        let lacking = (change / GENTLE_CHANGE_A_BEAT - settled_by.as_f64()).max(0.0);
        // Most of each song is left at its own tempo.
        let spread = |clip: &Clip, side: Side, beats: f64| {
            let alone = (clip.end - clip.start - length - length) / Beat::whole(4);
            let room = alone.min(steady_room(clip, side) - length - ONE_BEAT).min(FURTHEST_SPREAD);
            Beat::new((beats.ceil() as i64).min(room.floor()).max(0), 1)
        };
        let may_end_late = settled_by == length;
        let after =
            spread(incoming, Side::Incoming, if may_end_late { lacking / 2.0 } else { 0.0 });
        let before = spread(outgoing, Side::Outgoing, lacking - after.as_f64());
        let first = (ONE_BEAT - before).min(Beat::ZERO);
        let last = length + after;
        let from = leaving.before(incoming.start + first);
        let to = entering.at(incoming.start + last);
        let is_spread = before + after > Beat::ZERO;
        let steps = if is_same(from, to) {
            Steps::default()
        } else {
            climb(-before..settled_by + after, from, to, is_spread)
        };
        Self { steps, first, last, length, from, to }
    }
}

/// Equal ratios, at most one a beat. Unless `on_every_beat`, no more than a third of a BPM needs.
fn climb(beats: Range<Beat>, from: Bpm, to: Bpm, on_every_beat: bool) -> Steps {
    let most = (beats.end - beats.start).floor().max(1);
    let count = if on_every_beat {
        most
    } else {
        (((to.0 - from.0).abs() * 3.0).ceil() as i64).clamp(1, most)
    };
    let step = |index: i64| {
        let bpm = from.0 * (to.0 / from.0).powf(index as f64 / count as f64);
        (beats.start + Beat::new(index * most / count, 1), Bpm((bpm * 1e3).round().max(1.0) / 1e3))
    };
    Steps((1..count).map(step).chain([(beats.end, to)]).collect())
}
