//! Dragging timing events, and dragging a beat onto the music.

use beatloom_engine::analysis::Register;
use beatloom_formats::model::{Beat, NoteBeat, Seconds, TimingKind};

use super::stroke::{Latest, Snap, Spot, Stroke, Tool};
use crate::editor::ops;
use crate::ui::commands::{ChartCommand, Command};
use crate::ui::intent::Outbox;
use crate::ui::scene::Scene;

/// A beat that is let go this near to an attack lands on it.
const PULL: Seconds = Seconds(0.025);

pub struct MoveEvent {
    beat: NoteBeat,
    kind: TimingKind,
    latest: Latest<NoteBeat>,
}

impl MoveEvent {
    pub fn new(beat: NoteBeat, kind: TimingKind) -> Self {
        Self { beat, kind, latest: Latest::default() }
    }
}

impl Tool for MoveEvent {
    fn drag(
        &mut self,
        Stroke { from, to, has_moved, is_along, .. }: &Stroke,
        _: Scene<'_>,
        out: &mut Outbox,
    ) {
        let moved = NoteBeat(Beat::snapped(
            self.beat.as_f64() + to.note_beats - from.note_beats,
            to.note_snap,
        ));
        let target = if *is_along { moved } else { self.beat };
        if *has_moved && self.latest.is_new(target) {
            out.preview(ops::move_timing_event(self.beat, self.kind, target));
        }
    }

    fn click(&self, _: Spot, _: Scene<'_>, out: &mut Outbox) {
        out.seek(self.beat);
        out.send(Command::Chart(ChartCommand::Event(self.kind)));
    }
}

/// What gives way when a beat is dragged.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SyncBy {
    Offset,
    Tempo,
}

/// Puts the beat nearest to the press on the place of the release.
pub struct Sync(pub SyncBy);

impl Sync {
    pub fn held_beat(from: Spot) -> NoteBeat {
        NoteBeat(Beat::snapped(from.note_beats.max(0.0), 1))
    }

    /// The time that the beat would get: that of an attack close by, or else the pointer's own.
    pub fn landing(to: Spot, scene: Scene<'_>) -> Seconds {
        let time = scene.arrangement().note_tempo.seconds_at(to.note_beats);
        if to.note_snap == Snap::FREE_LINES {
            return time;
        }
        let registers = [Register::High, Register::Middle, Register::Low].into_iter();
        let attacks =
            registers.filter_map(|register| scene.session.attack_near(time, PULL, register));
        attacks.max_by(|a, b| a.1.strength.total_cmp(&b.1.strength)).map_or(time, |(time, _)| time)
    }
}

impl Tool for Sync {
    /// Nothing moves until the release, so that the waveform holds still to be aimed at.
    fn drag(&mut self, _: &Stroke, _: Scene<'_>, _: &mut Outbox) {}

    fn finish(&self, stroke: &Stroke, scene: Scene<'_>, out: &mut Outbox) {
        let beat = Self::held_beat(stroke.from);
        let by = Seconds(
            Self::landing(stroke.to, scene).0 - scene.arrangement().note_tempo.seconds(beat.0).0,
        );
        out.send(match self.0 {
            SyncBy::Offset => ops::shift_grid(by),
            SyncBy::Tempo => ops::fit_tempo(beat, by),
        });
    }
}
