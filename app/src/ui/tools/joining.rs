//! Trimming a clip, and moving or stretching a join.

use beatloom_formats::model::{Beat, Clip, DeckId, MixBeat};

use super::stroke::{Latest, Snap, Spot, Stroke, Tool};
use crate::editor::grid;
use crate::editor::ops::{self, Edge};
use crate::editor::set::{cues_on, phrases_on};
use crate::ui::intent::Outbox;
use crate::ui::scene::Scene;

/// The places of songs' cues, as they were when a drag began.
#[derive(Default)]
pub struct Cues(Vec<Beat>);

impl Cues {
    /// Of these clips, and of the parts of their songs that lie beyond their edges.
    pub fn of<'a>(scene: Scene<'_>, clips: impl IntoIterator<Item = &'a Clip>) -> Self {
        let of_clip =
            |clip: &Clip| cues_on(scene.project(), clip, true).into_iter().map(|(beat, _)| beat);
        Self(clips.into_iter().flat_map(of_clip).collect())
    }

    /// The cue that is within the pointer's reach of `beats`.
    pub fn near(&self, beats: f64, at: Spot) -> Option<Beat> {
        let distance = |cue: &Beat| (cue.as_f64() - beats).abs();
        self.0
            .iter()
            .copied()
            .filter(|cue| distance(cue) < at.reach)
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }
}

/// The last beat on which `clip` could end with its song still playing.
fn latest_end(scene: Scene<'_>, clip: &Clip) -> Option<Beat> {
    let (_, song) = clip.song.as_ref()?;
    let song_end = Beat::snapped(grid::beats_at(song, scene.session.song_length(song)?).ceil(), 1);
    Some((clip.end + song_end - clip.song_beat(clip.end)).max(clip.end))
}

/// Drags one edge of a clip.
pub struct Trim {
    deck: DeckId,
    edge: Edge,
    /// Whether the other songs stay where they are, so that a join changes its length.
    stretches_join: bool,
    /// The beat that the pointer holds, and how far the edge is from it.
    held: Beat,
    edge_offset: Beat,
    /// Whether the edge is in a join, and so goes by bars.
    is_joined: bool,
    limit: Option<Beat>,
    /// Those of the clip's song, which need not be on the timeline's.
    phrases: Vec<Beat>,
    cues: Cues,
    latest: Latest<Beat>,
}

impl Trim {
    pub fn new(clip: &Clip, edge: Edge, scene: Scene<'_>) -> Self {
        let set = scene.session.editor.set();
        let (held, join) = match edge {
            Edge::Start => (clip.start, set.join_into(clip.deck).map(|(_, join)| join)),
            Edge::End => (
                clip.end,
                set.place_of(clip.deck).and_then(|place| set.entries[place].exit.as_ref()),
            ),
        };
        Self {
            deck: clip.deck,
            edge,
            stretches_join: false,
            held,
            edge_offset: Beat::ZERO,
            is_joined: scene.preferences.ride && join.is_some_and(|join| join.length > Beat::ZERO),
            limit: if edge == Edge::End { latest_end(scene, clip) } else { None },
            phrases: phrases_on(scene.project(), clip),
            cues: Cues::of(scene, [clip]),
            latest: Latest::default(),
        }
    }

    /// The whole join slides along the outgoing song, and its end trims that song.
    pub fn of_join(outgoing: &Clip, incoming: &Clip, stretches: bool, scene: Scene<'_>) -> Self {
        let held = if stretches { outgoing.end } else { incoming.start };
        let end = Self::new(outgoing, Edge::End, scene);
        Self {
            stretches_join: stretches,
            held,
            edge_offset: outgoing.end - held,
            is_joined: true,
            ..end
        }
    }
}

/// Where a held beat of a join goes: by whole bars, unless the snap is off.
fn by_bars(held: Beat, Stroke { from, to, .. }: &Stroke, scene: Scene<'_>) -> Beat {
    let bar = scene.project().settings().meter.bar();
    let moved = to.mix_beats - from.mix_beats;
    match to.clip_snap {
        Snap::Lines(Snap::FREE_LINES) => held + Beat::snapped(moved, 4),
        _ => held + bar * Beat::snapped(moved / bar.as_f64(), 1),
    }
}

impl Tool for Trim {
    fn drag(&mut self, stroke: &Stroke, scene: Scene<'_>, out: &mut Outbox) {
        let wanted = self.held.as_f64() + stroke.to.mix_beats - stroke.from.mix_beats;
        let distance = |phrase: &&Beat| (phrase.as_f64() - wanted).abs();
        let phrase = self.phrases.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)));
        let on_the_grid = || match (stroke.to.clip_snap, phrase) {
            (Snap::Bars(2..), Some(phrase)) => *phrase,
            _ if self.is_joined => by_bars(self.held, stroke, scene),
            (snap, _) => snap.nearest(stroke.to.mix_beats.max(0.0), &scene.arrangement().bars).0,
        };
        let mut to =
            self.cues.near(wanted, stroke.to).unwrap_or_else(on_the_grid) + self.edge_offset;
        if let Some(limit) = self.limit.filter(|limit| to > *limit) {
            let step =
                if self.is_joined { scene.project().settings().meter.bar() } else { to - limit };
            to = to + step * Beat::new(((limit - to) / step).floor(), 1);
        }
        if stroke.has_moved && self.latest.is_new(to) {
            let trim = if self.stretches_join { ops::stretch_join } else { ops::resize_clip };
            out.preview(trim(self.deck, self.edge, to));
        }
    }

    fn click(&self, _: Spot, scene: Scene<'_>, out: &mut Outbox) {
        if self.edge_offset > Beat::ZERO && !scene.session.transport.is_playing() {
            out.seek(MixBeat(self.held));
        }
    }
}

/// Drags the start of a join. The incoming song, and those after it, come earlier or later.
pub struct BeginJoin {
    deck: DeckId,
    start: Beat,
    end: Beat,
    cues: Cues,
    latest: Latest<Beat>,
}

impl BeginJoin {
    pub fn new(outgoing: &Clip, incoming: &Clip, scene: Scene<'_>) -> Self {
        Self {
            deck: incoming.deck,
            start: incoming.start,
            end: outgoing.end,
            cues: Cues::of(scene, [outgoing]),
            latest: Latest::default(),
        }
    }
}

impl Tool for BeginJoin {
    fn drag(&mut self, stroke: &Stroke, scene: Scene<'_>, out: &mut Outbox) {
        let start = self
            .cues
            .near(stroke.to.mix_beats, stroke.to)
            .unwrap_or_else(|| by_bars(self.start, stroke, scene));
        let length = (self.end - start).max(scene.project().settings().meter.bar());
        if stroke.has_moved && self.latest.is_new(length) {
            out.preview(ops::set_join_length(self.deck, length));
        }
    }
}
