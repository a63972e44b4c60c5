//! The pointer on the timeline, in the terms that tools take.

use beatloom_formats::model::{Clip, MixBeat, NoteBeat};
use egui::{Pos2, Rangef, Rect, Response, pos2};

use super::canvas::Hit;
use super::layout::Layout;
use super::view::View;
use crate::session::ClipSnap;
use crate::ui::scene::Scene;
use crate::ui::tools::{Lane, Snap, Spot, Stroke};

/// A press that moves less than this is a click.
const SLOP: f32 = 4.0;

const CUE_REACH: f64 = 6.0;

/// The timeline as it was just drawn.
pub(super) struct Surface<'a> {
    pub scene: Scene<'a>,
    pub layout: &'a Layout,
    pub hits: &'a [Hit],
    /// One for each of the layout's rows.
    pub lanes: &'a [Response],
    pub ruler: &'a Response,
}

#[derive(Clone, Copy)]
pub(super) struct Pointer<'a> {
    pub surface: &'a Surface<'a>,
    pub view: View,
    pub place: Pos2,
    pub unsnapped: bool,
}

/// Where a drag began.
pub(super) struct Press {
    /// By its beat, so that scrolling does not move it.
    spot: Spot,
    y: f32,
    plot: Rangef,
    pub has_moved: bool,
}

impl<'a> Pointer<'a> {
    pub fn beats(self) -> f64 {
        self.view.beats(self.place.x).max(0.0)
    }

    pub fn hit(self) -> Option<Hit> {
        self.surface.hits.iter().rfind(|hit| hit.rect.contains(self.place)).copied()
    }

    pub fn clip(self, lane: &Lane) -> Option<&'a Clip> {
        let is_here = |clip: &&Clip| {
            Some(clip.lane) == lane.deck()
                && (clip.start.as_f64()..clip.end.as_f64()).contains(&self.beats())
        };
        self.surface.scene.arrangement().clips.iter().find(is_here)
    }

    pub fn spot(self) -> Spot {
        self.spot_in(self.plot())
    }

    /// Where the lane under the pointer draws its line.
    fn plot(self) -> Rangef {
        self.surface
            .layout
            .row_at(self.place)
            .map_or(Rangef::new(0.0, 1.0), |row| super::layout::plot_of(row.body))
    }

    fn spot_in(self, plot: Rangef) -> Spot {
        let Surface { scene, layout, .. } = self.surface;
        let mix_beats = self.view.beats(self.place.x);
        let note_snap = if self.unsnapped { Snap::FREE_LINES } else { scene.preferences.snap };
        // A coarser snap where the chosen one is too fine to aim at.
        let row_snap = match self.view.scale() {
            scale if self.unsnapped || scale / f64::from(note_snap) >= 4.0 => {
                Snap::Lines(note_snap)
            }
            3.0.. => Snap::Lines(1),
            _ => Snap::Bars(1),
        };
        let clip_snap = match scene.preferences.clip_snap {
            ClipSnap::Bar if !self.unsnapped => Snap::Bars(1),
            ClipSnap::Phrase if !self.unsnapped => Snap::Bars(4),
            _ => row_snap,
        };
        Spot {
            mix_beats,
            note_beats: scene.arrangement().master_to_note(mix_beats),
            rail: layout.nearest(self.place.y, Lane::rail),
            deck: layout.nearest(self.place.y, Lane::deck),
            note_snap,
            level: f64::from((plot.max - self.place.y) / plot.span()),
            level_reach: f64::from(2.5 / plot.span()),
            row_snap,
            clip_snap,
            reach: if self.unsnapped { 0.0 } else { CUE_REACH / self.view.scale() },
        }
    }

    pub fn mix_beat(self) -> MixBeat {
        self.spot().mix_beat(self.surface.scene)
    }

    pub fn note_beat(self) -> NoteBeat {
        self.spot().note_beat()
    }

    pub fn press(self) -> Press {
        Press { spot: self.spot(), y: self.place.y, plot: self.plot(), has_moved: false }
    }

    /// The drag from `press` to here, and the box that it spans.
    pub fn stroke(self, press: &mut Press) -> (Stroke, Rect) {
        let origin = pos2(self.view.x(press.spot.mix_beats), press.y);
        let area = Rect::from_two_pos(origin, self.place);
        press.has_moved |= origin.distance(self.place) > SLOP;
        let crossed = self
            .surface
            .layout
            .rows
            .iter()
            .filter(|row| row.shown().y_range().intersects(area.y_range()));
        let lanes = crossed.map(|row| row.lane.clone()).collect();
        (
            Stroke {
                from: press.spot,
                to: self.spot_in(press.plot),
                has_moved: press.has_moved,
                is_along: area.width() > SLOP,
                lanes,
            },
            area,
        )
    }
}
