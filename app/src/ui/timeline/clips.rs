//! Deck lanes: clips with the waveform of what they really play.

use std::ops::Range;

use beatloom_engine::Peak;
use beatloom_formats::model::Clip;
use egui::{Align2, Color32, CornerRadius, Painter, Rect, Stroke, StrokeKind, pos2, vec2};

use super::View;
use super::canvas::Canvas;
use crate::session::Loaded;
use crate::ui::theme;
use crate::ui::widgets::paint_peaks;

const TITLE_HEIGHT: f32 = 15.0;

pub(super) fn paint(canvas: &mut Canvas<'_>, lane: usize) {
    let scene = canvas.scene;
    if lane == 0 && scene.arrangement().clips.is_empty() {
        let text = if scene.project().songs().next().is_some() {
            "Drag a song here from the library"
        } else {
            "Drop a song on the window to begin"
        };
        canvas.painter.text(
            canvas.body.center(),
            Align2::CENTER_CENTER,
            text,
            egui::FontId::proportional(14.0),
            scene.palette.weak,
        );
    }
    for clip in scene.arrangement().clips.iter().filter(|clip| clip.lane == lane) {
        let rect = canvas.rect(clip.start, clip.end);
        if canvas.shows(rect) {
            paint_clip(canvas, clip, rect);
            canvas.grip_with_edges(rect, clip.load);
        }
    }
}

fn paint_clip(canvas: &Canvas<'_>, clip: &Clip, rect: Rect) {
    let (scene, palette) = (canvas.scene, canvas.scene.palette);
    let audible = scene.project().settings().lane_gains(clip.lane) != [0.0; 2];
    let colour = if audible { palette.deck(clip.lane) } else { palette.weak };
    let (title, wave) = rect.split_top_bottom_at_y(rect.top() + TITLE_HEIGHT);
    let inside = canvas.painter.with_clip_rect(rect);
    inside.rect_filled(rect, 3.0, colour.gamma_multiply(0.13));
    inside.rect_filled(title, CornerRadius { nw: 3, ne: 3, sw: 0, se: 0 }, colour);
    let left = rect.left().max(canvas.body.left()) + 5.0;
    if rect.width() > 24.0 {
        inside.text(
            pos2(left, title.center().y),
            Align2::LEFT_CENTER,
            &clip.name.title,
            theme::small(),
            palette.on_colour,
        );
    }
    let remark = |text: &str, colour| {
        _ = inside.text(
            pos2(left, wave.center().y),
            Align2::LEFT_CENTER,
            text,
            theme::small(),
            colour,
        )
    };
    match clip
        .song
        .as_ref()
        .map(|(_, song)| scene.session.media.peaks(&song.path))
        .zip(scene.session.sound.plan.route(clip.deck))
    {
        Some((Loaded::Ready(peaks), route)) => {
            let tempo = &scene.arrangement().tempo;
            paint_wave(&inside, canvas.view, wave.shrink2(vec2(0.0, 1.0)), colour, |beats| {
                let heard = route
                    .source_between(tempo.seconds_at(beats.start), tempo.seconds_at(beats.end));
                heard.map(|(from, to)| peaks.between(from, to)).unwrap_or_default()
            });
        }
        Some((Loaded::Waiting, _)) => remark("Reading the song…", palette.weak),
        Some((Loaded::Failed(_), _)) => remark("No audio: see Problems", palette.error),
        None if clip.song.is_none() => remark("This song is not in the library", palette.error),
        None => {}
    }
    let outline = if scene.is_selected(clip.load) {
        Stroke::new(1.5, palette.strong)
    } else {
        Stroke::new(1.0, colour.gamma_multiply(0.6))
    };
    canvas.painter.rect_stroke(rect, 3.0, outline, StrokeKind::Inside);
}

pub fn paint_wave(
    painter: &Painter,
    view: View,
    area: Rect,
    colour: Color32,
    peak_of: impl Fn(Range<f64>) -> Peak,
) {
    let width = 1.0 / painter.pixels_per_point().min(1.5);
    let columns: Vec<_> =
        view.columns(area.x_range(), width).map(|(x, beats)| (x, peak_of(beats))).collect();
    paint_peaks(painter, &columns, colour, |x, level| {
        pos2(x, area.center().y + level * area.height() / 2.0)
    });
}
