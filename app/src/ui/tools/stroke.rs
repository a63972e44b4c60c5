//! A drag in musical terms.

use beatloom_formats::model::{Bars, Beat, MixBeat, NoteBeat};

use super::lane::Lane;
use crate::ui::intent::Outbox;
use crate::ui::scene::Scene;

/// The lines that something in the mix lands on.
#[derive(Clone, Copy)]
pub enum Snap {
    /// This many a beat.
    Lines(u32),
    /// The start of every so many bars.
    Bars(i64),
}

impl Snap {
    /// What Alt gives: about half a millisecond.
    pub const FREE_LINES: u32 = 960;

    pub fn nearest(self, beats: f64, bars: &Bars) -> MixBeat {
        MixBeat(match self {
            Self::Lines(division) => Beat::snapped(beats, division),
            Self::Bars(every) => bars.nearest_start(beats, every),
        })
    }
}

/// Where the pointer is, and what it snaps to there.
#[derive(Clone, Copy)]
pub struct Spot {
    pub mix_beats: f64,
    pub note_beats: f64,
    /// The nearest rail, by its place in the list.
    pub rail: Option<usize>,
    /// The nearest deck lane.
    pub deck: Option<usize>,
    /// Lines a beat, for notes.
    pub note_snap: u32,
    pub row_snap: Snap,
    pub clip_snap: Snap,
    /// How many mix beats away a cue still catches the pointer.
    pub reach: f64,
    /// How far up the lane of the press it is, from 0 to 1, and how much of that a slip of the hand makes.
    pub level: f64,
    pub level_reach: f64,
}

impl Spot {
    pub fn note_beat(self) -> NoteBeat {
        NoteBeat(Beat::snapped(self.note_beats.max(0.0), self.note_snap))
    }

    /// For rows, markers and the cursor.
    pub fn mix_beat(self, scene: Scene<'_>) -> MixBeat {
        self.row_snap.nearest(self.mix_beats, &scene.arrangement().bars).max(MixBeat::ZERO)
    }
}

/// A drag so far.
pub struct Stroke {
    pub from: Spot,
    pub to: Spot,
    /// Whether the pointer has ever left the place of the press, so that this is no click.
    pub has_moved: bool,
    /// Whether it is away from that place in time now.
    pub is_along: bool,
    /// The lanes from the press to the pointer.
    pub lanes: Vec<Lane>,
}

pub trait Tool {
    /// Called each frame while the button is down.
    fn drag(&mut self, stroke: &Stroke, scene: Scene<'_>, out: &mut Outbox);

    /// Called when the button is let go where it was pressed.
    fn click(&self, _at: Spot, _scene: Scene<'_>, _out: &mut Outbox) {}

    /// Called when the button is let go somewhere else.
    fn finish(&self, _stroke: &Stroke, _scene: Scene<'_>, _out: &mut Outbox) {}

    /// The value that is being set, to show beside the pointer.
    fn reading(&self) -> Option<String> {
        None
    }

    /// Whether the view should outline the stroke as a box.
    fn shows_a_box(&self) -> bool {
        false
    }
}

/// What a tool last sent, so that a still pointer sends nothing.
pub(super) struct Latest<T>(Option<T>);

impl<T> Default for Latest<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T: Copy + PartialEq> Latest<T> {
    pub fn is_new(&mut self, value: T) -> bool {
        self.0.replace(value) != Some(value)
    }
}

/// What a click on nothing does. While the music plays, it must not also jump.
pub(super) fn deselect_and_seek(at: Spot, scene: Scene<'_>, out: &mut Outbox) {
    out.select([]);
    if scene.session.transport.is_playing() {
        return;
    }
    if scene.session.is_charting() {
        out.seek(at.note_beat());
    } else {
        out.seek(at.mix_beat(scene));
    }
}
