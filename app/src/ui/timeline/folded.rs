//! Curves that have no lane in sight, and the ducks under voices, as lines over their clips.

use beatloom_formats::model::{Clip, Decibels, GainStage, Kind, Seconds};
use egui::{Rangef, Shape, Stroke, pos2};

use super::canvas::Canvas;
use super::clips::TITLE_HEIGHT;
use super::layout::Layout;
use crate::ui::tools::Lane;

const POINTS_A_SEGMENT: f32 = 4.0;
const MOST_SEGMENTS: f32 = 56.0;

pub(super) fn paint(canvas: &Canvas<'_>, lane: usize, layout: &Layout) {
    let plot = Rangef::new(canvas.body.top() + TITLE_HEIGHT + 5.0, canvas.body.bottom() - 4.0);
    for clip in canvas.scene.arrangement().clips.iter().filter(|clip| clip.lane == lane) {
        if canvas.shows(canvas.rect(clip.start, clip.end)) {
            paint_curves(canvas, clip, plot, layout);
            paint_ducks(canvas, clip, plot);
        }
    }
}

fn paint_line(canvas: &Canvas<'_>, clip: &Clip, points: Vec<egui::Pos2>, stroke: Stroke) {
    let painter = canvas.painter.with_clip_rect(canvas.rect(clip.start, clip.end));
    // A dark edge keeps it clear of the waveform's own light core.
    painter.add(Shape::line(
        points.clone(),
        Stroke::new(stroke.width + 2.0, canvas.scene.palette.canvas),
    ));
    painter.add(Shape::line(points, stroke));
}

fn paint_curves(canvas: &Canvas<'_>, clip: &Clip, plot: Rangef, layout: &Layout) {
    let palette = canvas.scene.palette;
    for (_, row) in &clip.rows {
        let (kind, rect) = (row.kind(), canvas.rect(row.span.start, row.span.last()));
        let Some((curve, parameter)) = row.action.curve().zip(kind.info().curve) else { continue };
        if kind == Kind::Volume(GainStage::Trim)
            || !canvas.shows(rect)
            || layout.has_lane(&Lane::Automation(clip.lane, kind))
        {
            continue;
        }
        let shape = curve.shape(canvas.scene.project().settings().dialect);
        let segments = (rect.width() / POINTS_A_SEGMENT).clamp(1.0, MOST_SEGMENTS).ceil();
        let point = |step: usize| {
            let share = step as f32 / segments;
            let level = parameter.normalise(shape.at(share.into())).clamp(0.0, 1.0);
            pos2(egui::lerp(rect.x_range(), share), egui::lerp(plot.max..=plot.min, level as f32))
        };
        let colour =
            if kind == Kind::Volume(GainStage::Fader) { palette.strong } else { palette.good };
        paint_line(
            canvas,
            clip,
            (0..=segments as usize).map(point).collect(),
            Stroke::new(1.5, colour),
        );
    }
}

fn paint_ducks(canvas: &Canvas<'_>, clip: &Clip, plot: Rangef) {
    let (arrangement, tempo) = (canvas.scene.arrangement(), &canvas.scene.arrangement().tempo);
    let voices = arrangement.clips.iter().filter(|voice| {
        clip.own_time.is_none() && voice.start < clip.end && clip.start < voice.end
    });
    for (voice, ducking) in voices.filter_map(|voice| Some((voice, voice.own_time?.ducking?))) {
        let [start, end] = [voice.start, voice.end].map(|beat| tempo.seconds(beat).0);
        let low = Decibels(-ducking.depth.0).gain().min(1.0) as f32;
        let corners = [
            (start - ducking.attack.0, 1.0),
            (start, low),
            (end, low),
            (end + ducking.release.0, 1.0),
        ];
        let point = |(time, level)| {
            pos2(
                canvas.view.x(tempo.beats_at(Seconds(time))),
                egui::lerp(plot.max..=plot.min, level),
            )
        };
        paint_line(
            canvas,
            clip,
            corners.map(point).to_vec(),
            Stroke::new(1.5, canvas.scene.palette.deck(voice.lane)),
        );
    }
}
