//! Deck lanes: clips with the waveform of what they really play.

use std::ops::Range;

use beatloom_engine::Peak;
use beatloom_formats::model::{Clip, Seconds};
use egui::{Align2, CornerRadius, Painter, Rect, Stroke, StrokeKind, pos2, vec2};

use super::View;
use super::canvas::Canvas;
use crate::editor::grid;
use crate::editor::set::{cues_on, heard_key, key_shift};
use crate::session::Loaded;
use crate::ui::scene::Scene;
use crate::ui::theme;
use crate::ui::widgets::paint_peaks;

pub(super) const TITLE_HEIGHT: f32 = 15.0;

pub(super) fn paint(canvas: &mut Canvas<'_>, lane: usize) {
    let scene = canvas.scene;
    if lane == 0 && scene.arrangement().clips.is_empty() {
        let text = if scene.project().songs().next().is_some() {
            "Drag a song here from the list"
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
    let scene = canvas.scene;
    let palette = canvas.scene.palette;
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
            match key_shift(clip) {
                Some((_, semitones)) => {
                    format!("{}  {}", clip.name.title, shift_text(scene, clip, semitones))
                }
                None => clip.name.title.clone(),
            },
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
    let beat = scene.arrangement().tempo.bpm_at(clip.start.as_f64()).beat_length();
    let a_point = Seconds(beat.0 / canvas.view.scale());
    match clip
        .song
        .as_ref()
        .map(|(_, song)| scene.session.media.peaks_at(&song.path, a_point))
        .zip(scene.session.sound.plan.route(clip.deck))
    {
        Some((Loaded::Ready(peaks), route)) => {
            let tempo = &scene.arrangement().tempo;
            paint_wave(
                &inside,
                canvas.view,
                wave.shrink2(vec2(0.0, 1.0)),
                if audible { 1.0 } else { 0.3 },
                |beats| {
                    let heard = route
                        .source_between(tempo.seconds_at(beats.start), tempo.seconds_at(beats.end));
                    heard.map(|(from, to)| peaks.between(from, to)).unwrap_or_default()
                },
            );
        }
        Some((Loaded::Waiting, _)) => remark("Reading the song…", palette.weak),
        Some((Loaded::Failed(_), _)) => remark("No audio: see Problems", palette.error),
        None if clip.song.is_none() => remark("This song is not in the project", palette.error),
        None => {}
    }
    if clip.own_time.is_none() {
        paint_bars(canvas, clip, wave);
        paint_cues(canvas, clip, wave);
    }
    let outline = if scene.is_selected(clip.load) {
        Stroke::new(1.5, palette.strong)
    } else {
        Stroke::new(1.0, colour.gamma_multiply(0.6))
    };
    canvas.painter.rect_stroke(rect, 3.0, outline, StrokeKind::Inside);
}

fn shift_text(scene: Scene<'_>, clip: &Clip, semitones: f64) -> String {
    let key = heard_key(scene.project(), clip).map(|key| format!(", {}", key.camelot()));
    format!("({semitones:+.0}{})", key.unwrap_or_default())
}

fn paint_cues(canvas: &Canvas<'_>, clip: &Clip, wave: Rect) {
    let palette = canvas.scene.palette;
    let cues = cues_on(canvas.scene.project(), clip, false)
        .into_iter()
        .map(|(beat, name)| (name, canvas.view.x_of(beat)));
    for (name, x, room) in super::automation::with_room(cues) {
        canvas.painter.vline(x, wave.y_range(), Stroke::new(1.0, palette.warning));
        let flag = vec![
            pos2(x - 4.0, wave.bottom()),
            pos2(x, wave.bottom() - 7.0),
            pos2(x + 4.0, wave.bottom()),
        ];
        canvas.painter.add(egui::Shape::convex_polygon(flag, palette.warning, Stroke::NONE));
        let label = canvas.painter.layout_no_wrap(name.to_owned(), theme::small(), palette.strong);
        let area =
            Align2::LEFT_BOTTOM.anchor_size(pos2(x + 6.0, wave.bottom() - 1.0), label.size());
        if !name.is_empty() && area.width() + 12.0 < room.min(wave.right() - x) {
            canvas.painter.rect_filled(
                area.expand2(vec2(2.0, 0.0)),
                2.0,
                palette.canvas.gamma_multiply(0.8),
            );
            canvas.painter.galley(area.min, label, palette.strong);
        }
    }
}

/// The song's own bars as ticks and its phrases as lines, to be seen against the timeline's.
fn paint_bars(canvas: &Canvas<'_>, clip: &Clip, wave: Rect) {
    const CLOSEST_TICKS: f64 = 6.0;
    let scene = canvas.scene;
    let Some((_, song)) = &clip.song else { return };
    let master = &scene.arrangement().tempo;
    let own = song.tempo();
    let first_beat = song.first_beat.seconds().0;
    let analysis = scene.project().settings().analysis(&song.name);
    let phrases = analysis.map(|facts| grid::phrase_beats(song, facts)).unwrap_or_default();
    let bar = grid::bar_of(analysis).as_f64();
    let has_ticks = canvas.view.scale() * bar >= CLOSEST_TICKS;
    if !has_ticks && phrases.is_empty() {
        return;
    }
    let visible = canvas.view.visible();
    let [left, right] = [visible.start, visible.end].map(|beats| master.seconds_at(beats).0);
    let mut mesh = egui::Mesh::default();
    for leg in clip
        .course(master)
        .iter()
        .filter(|leg| leg.rate > 0.0 && leg.start.0 < right && leg.end.0 > left)
    {
        let song_beats = |time: f64| {
            own.beats_at(Seconds(leg.source.0 + (time - leg.start.0) * leg.rate - first_beat))
        };
        let shown =
            song_beats(leg.start.0.max(left)) - 1e-6..song_beats(leg.end.0.min(right)) - 1e-6;
        let x = |beats: f64| {
            canvas.view.x(master.beats_at(Seconds(
                leg.start.0 + (first_beat + own.seconds_at(beats).0 - leg.source.0) / leg.rate,
            )))
        };
        let mut mark = |beats: f64, height: f32, colour| {
            mesh.add_colored_rect(
                Rect::from_min_size(pos2(x(beats) - 0.75, wave.top()), vec2(1.5, height)),
                colour,
            )
        };
        for index in ((shown.start / bar).ceil() as i64..(shown.end / bar).ceil() as i64)
            .take_while(|_| has_ticks)
        {
            mark(index as f64 * bar, 5.0, scene.palette.strong);
        }
        for beats in phrases.iter().filter(|beats| shown.contains(beats)) {
            // From afar, whole lines would hide the wave.
            mark(*beats, if has_ticks { wave.height() } else { 5.0 }, scene.palette.good);
        }
        for stretch in grid::lost_stretches(analysis) {
            let [start, end] = stretch.map(|time| grid::beats_at(song, time));
            let (start, end) = (start.max(shown.start), end.min(shown.end));
            if start < end {
                let strip =
                    Rect::from_x_y_ranges(x(start)..=x(end), wave.bottom() - 3.0..=wave.bottom());
                mesh.add_colored_rect(strip, scene.palette.warning);
            }
        }
    }
    canvas.painter.add(mesh);
}

pub fn paint_wave(
    painter: &Painter,
    view: View,
    area: Rect,
    opacity: f32,
    peak_of: impl Fn(Range<f64>) -> Peak,
) {
    let width = 1.0 / painter.pixels_per_point().min(1.5);
    let columns: Vec<_> =
        view.columns(area.x_range(), width).map(|(x, beats)| (x, peak_of(beats))).collect();
    paint_peaks(painter, &columns, opacity, |x, level| {
        pos2(x, area.center().y + level * area.height() / 2.0)
    });
}
