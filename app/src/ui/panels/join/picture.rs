//! Drawing a join. It is held by its end, so that it stays in place while the songs slide under it.

use beatloom_formats::model::{Beat, Clip, FilePosition, Id, JoinLoudness, MixRow, Parameter};
use egui::{Align2, Color32, Painter, Pos2, Rect, Shape, Stroke, Ui, pos2, vec2};

use crate::editor::grid;
use crate::editor::set::{Join, cues_on, phrases_on};
use crate::session::Loaded;
use crate::ui::scene::Scene;
use crate::ui::theme;
use crate::ui::timeline::{View, paint_wave};

/// Shown to either side of the join.
const MARGIN_BEATS: f64 = 32.0;
const NAME_HEIGHT: f32 = 17.0;
/// The loudness lane reaches from this far under the usual level to a third of that over it.
const DEEPEST_DB: f64 = 12.0;

/// A point of a curve that can be dragged.
#[derive(Clone, Copy)]
pub(super) struct Handle {
    pub place: Pos2,
    pub row: Id,
    pub index: usize,
    /// 0 for the outgoing song.
    pub side: usize,
}

pub(super) struct Picture<'a> {
    pub scene: Scene<'a>,
    pub pair: [&'a Clip; 2],
    pub join: &'a Join,
    pub view: View,
    /// How far the left edge is before the join's end.
    pub beats_before: f64,
    pub area: Rect,
    pub songs: [Rect; 2],
    loudness: Rect,
}

fn label(
    painter: &Painter,
    place: Pos2,
    anchor: Align2,
    text: String,
    colour: Color32,
    ground: Color32,
) {
    let galley = painter.layout_no_wrap(text, theme::small(), colour);
    let rect = anchor.anchor_size(place, galley.size());
    painter.rect_filled(rect.expand2(vec2(3.0, 1.0)), 2.0, ground.gamma_multiply(0.85));
    painter.galley(rect.min, galley, colour);
}

impl<'a> Picture<'a> {
    pub fn new(
        ui: &Ui,
        scene: Scene<'a>,
        pair: [&'a Clip; 2],
        join: &'a Join,
        beats_before: Option<f64>,
    ) -> Self {
        let area = ui.max_rect();
        let beats_before = beats_before.unwrap_or(join.length.as_f64().max(0.0) + MARGIN_BEATS);
        let end = pair[0].end.as_f64();
        let view = View::spanning(end - beats_before..end + MARGIN_BEATS, area.x_range());
        let (waves, loudness) =
            area.split_top_bottom_at_y(area.bottom() - (area.height() * 0.2).min(64.0));
        let (upper, lower) = waves.split_top_bottom_at_fraction(0.5);
        let songs = [upper, lower].map(|rect| rect.with_max_y(rect.bottom() - 3.0));
        Self { scene, pair, join, view, beats_before, area, songs, loudness }
    }

    /// Where a song's curves go from their least to their most.
    pub fn plot(&self, side: usize) -> egui::Rangef {
        let top = self.songs[side].top() + NAME_HEIGHT + 6.0;
        egui::Rangef::new(top, (self.songs[side].bottom() - 6.0).max(top + 1.0))
    }

    fn y(&self, side: usize, parameter: Parameter, value: f64) -> f32 {
        let plot = self.plot(side);
        egui::lerp(plot.max..=plot.min, parameter.normalise(value).clamp(0.0, 1.0) as f32)
    }

    /// The join's rows that have a curve.
    fn curves(&self, side: usize) -> impl Iterator<Item = (Id, &'a MixRow, Parameter)> {
        let rows =
            self.pair[side].rows.iter().filter(|(id, _)| self.join.row_ids().any(|own| own == *id));
        rows.filter_map(|(id, row)| Some((*id, &**row, row.kind().info().curve?)))
    }

    pub fn handles(&self) -> Vec<Handle> {
        let mut handles = Vec::new();
        for side in 0..2 {
            for (id, row, parameter) in self.curves(side) {
                let Some(curve) = row.action.curve() else { continue };
                let shape = curve.shape(self.scene.project().settings().dialect);
                let across = self.view.x_of(row.span.start)..=self.view.x_of(row.span.last());
                for (index, value) in curve.points().into_iter().enumerate().take(curve.needed()) {
                    let share = if shape.is_flat() { 0.5 } else { shape.point_position(index) };
                    let place = pos2(
                        egui::lerp(across.clone(), share as f32),
                        self.y(side, parameter, value),
                    );
                    handles.push(Handle { place, row: id, index, side });
                }
            }
        }
        handles
    }

    pub fn paint(&self, ui: &Ui) {
        let (palette, painter) = (self.scene.palette, ui.painter_at(self.area));
        for side in 0..2 {
            self.paint_song(&ui.painter_at(self.songs[side]), side);
        }
        self.paint_loudness(&ui.painter_at(self.loudness));
        for edge in [self.pair[1].start, self.pair[0].end] {
            painter.vline(
                self.view.x_of(edge),
                self.area.y_range(),
                Stroke::new(2.0, palette.accent),
            );
        }
        let grip = Rect::from_center_size(
            pos2(self.view.x_of(self.pair[1].start), self.songs[1].top()),
            vec2(9.0, 26.0),
        );
        painter.rect_filled(grip, 3.0, palette.accent);
        for handle in self.handles() {
            painter.circle(handle.place, 3.5, palette.canvas, Stroke::new(1.5, palette.strong));
        }
        let playhead = self.view.x(self.scene.session.transport.position());
        painter.vline(playhead, self.area.y_range(), Stroke::new(1.5, palette.playhead));
    }

    fn paint_song(&self, painter: &Painter, side: usize) {
        let (clip, rect, palette) = (self.pair[side], self.songs[side], self.scene.palette);
        let (name, wave) = rect.split_top_bottom_at_y(rect.top() + NAME_HEIGHT);
        let played = self.view.x_of(clip.start)..=self.view.x_of(clip.end);
        painter.rect_filled(rect, 3.0, palette.canvas);
        painter.rect_filled(
            Rect::from_x_y_ranges(played.clone(), name.y_range()),
            0.0,
            palette.tint(palette.deck(clip.lane), 0.45),
        );
        let Some((_, song)) = &clip.song else { return };
        let edge = if side == 0 { clip.end } else { clip.start };
        let zero = (edge - clip.song_beat(edge)).as_f64();
        if let Loaded::Ready(peaks) = self.scene.session.media.peaks(&song.path) {
            let place = |beats: f64| FilePosition(grid::time_of(song, beats - zero).exact_frames());
            let peak_of =
                |beats: std::ops::Range<f64>| peaks.between(place(beats.start), place(beats.end));
            // What the clip leaves out is faint, to show what moving the join would bring in.
            paint_wave(painter, self.view, wave, 0.22, peak_of);
            let heard = painter.with_clip_rect(Rect::from_x_y_ranges(played, wave.y_range()));
            paint_wave(&heard, self.view, wave, 0.55, peak_of);
        }
        for phrase in phrases_on(self.scene.project(), clip) {
            painter.vline(self.view.x_of(phrase), wave.y_range(), Stroke::new(1.5, palette.good));
        }
        for (cue, text) in cues_on(self.scene.project(), clip, true) {
            let x = self.view.x_of(cue);
            painter.vline(x, wave.y_range(), Stroke::new(1.0, palette.warning));
            label(
                painter,
                pos2(x + 5.0, wave.bottom() - 2.0),
                Align2::LEFT_BOTTOM,
                text.to_owned(),
                palette.warning,
                palette.canvas,
            );
        }
        let time = grid::time_of(song, clip.song_beat(edge).as_f64());
        let (place, anchor, verb) = match side {
            0 => (name.left_center() + vec2(6.0, 0.0), Align2::LEFT_CENTER, "out"),
            _ => (name.right_center() - vec2(6.0, 0.0), Align2::RIGHT_CENTER, "in"),
        };
        painter.text(
            place,
            anchor,
            format!("{}, {verb} at {time}", clip.name.title),
            theme::small(),
            palette.strong,
        );
        for (_, row, parameter) in self.curves(side) {
            self.paint_curve(painter, side, row, parameter);
        }
    }

    fn paint_curve(&self, painter: &Painter, side: usize, row: &MixRow, parameter: Parameter) {
        const SEGMENTS: u8 = 56;
        let palette = self.scene.palette;
        let Some(shape) =
            row.action.curve().map(|own| own.shape(self.scene.project().settings().dialect))
        else {
            return;
        };
        let across = self.view.x_of(row.span.start)..=self.view.x_of(row.span.last());
        let point = |step: u8| {
            let share = f32::from(step) / f32::from(SEGMENTS);
            pos2(egui::lerp(across.clone(), share), self.y(side, parameter, shape.at(share.into())))
        };
        painter.add(Shape::line(
            (0..=SEGMENTS).map(point).collect(),
            Stroke::new(2.0, palette.strong),
        ));
        if row.span.length() >= Beat::whole(4) {
            let place = point(if side == 0 { 4 } else { SEGMENTS - 4 });
            let is_high = place.y < self.plot(side).center();
            let across = if side == 0 { egui::Align::Min } else { egui::Align::Max };
            let (down, offset) =
                if is_high { (egui::Align::Min, 6.0) } else { (egui::Align::Max, -6.0) };
            label(
                painter,
                place + vec2(0.0, offset),
                Align2([across, down]),
                row.kind().name().to_owned(),
                palette.strong,
                palette.canvas,
            );
        }
    }

    fn paint_loudness(&self, painter: &Painter) {
        let (rect, palette, arrangement) =
            (self.loudness, self.scene.palette, self.scene.arrangement());
        painter.rect_filled(rect, 3.0, palette.canvas);
        let say = |text: String, colour| {
            label(
                painter,
                rect.left_bottom() + vec2(6.0, -3.0),
                Align2::LEFT_BOTTOM,
                text,
                colour,
                palette.canvas,
            )
        };
        let Some(loudness) =
            JoinLoudness::of(arrangement, self.scene.project().settings(), self.pair)
        else {
            return say(
                "The loudness is shown for analysed songs that overlap".to_owned(),
                palette.weak,
            );
        };
        let y = |level: f64| {
            rect.top() + rect.height() * ((0.25 - 0.75 * level / DEEPEST_DB).clamp(0.0, 1.0) as f32)
        };
        painter.hline(rect.x_range(), y(0.0), Stroke::new(1.0, palette.border));
        painter.hline(
            rect.x_range(),
            y(-JoinLoudness::HOLE.0),
            Stroke::new(1.0, palette.warning.gamma_multiply(0.4)),
        );
        let columns = self.view.columns(rect.x_range(), 4.0);
        let points = columns.filter_map(|(x, beats)| {
            Some(pos2(x, y(loudness.at(arrangement.tempo.seconds_at(beats.start))?.0)))
        });
        let colour =
            if loudness.dip().0 > JoinLoudness::HOLE.0 { palette.warning } else { palette.good };
        painter.add(Shape::line(points.collect(), Stroke::new(2.0, colour)));
        say(format!("Loudness of both: dips by about {:.1} LU", loudness.dip().0), colour);
    }
}
