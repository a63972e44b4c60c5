//! The timeline: the mix above, the chart below, one grid through both.

mod automation;
mod canvas;

mod clips;
mod folded;
mod gestures;
mod ghosts;
mod headers;
mod joins;
mod layout;
mod lines;
mod markers;
mod menus;
mod notes;
mod overview;
mod piano_roll;
mod placements;
mod pointer;
mod ruler;
mod spectrogram;
mod strip;
mod view;

use beatloom_formats::model::{Beat, MixBeat};
use egui::{Pos2, Rect, Sense, Stroke, Ui, WidgetInfo, pos2, vec2};

pub use clips::paint_wave;
pub use view::View;

use self::canvas::Canvas;
use self::gestures::Gestures;
use self::layout::Layout;
use self::view::EMPTY_BEATS;
use super::intent::Outbox;
use super::scene::Scene;
use super::tools::Lane;
use super::widgets::{Meters, chart_bar, other_chart_notice};

const HEADER_WIDTH: f32 = 148.0;
const OVERVIEW_HEIGHT: f32 = 24.0;
const RULER_HEIGHT: f32 = 30.0;
#[derive(Default)]
pub struct Timeline {
    view: View,
    layout: Layout,
    gestures: Gestures,
    fitted: bool,
    /// Whether the user has scrolled away from the playhead since playback began.
    wandering: bool,
    /// The beat that was at the left edge before the view went to show a step under the pointer.
    before_peek: Option<f64>,
    spectrogram: spectrogram::Picture,
}

impl Timeline {
    pub fn x(&self, beats: f64) -> f32 {
        self.view.x(beats)
    }

    pub fn fit(&mut self, end: MixBeat) {
        self.view.fit(if end > MixBeat::ZERO { end.as_f64() } else { EMPTY_BEATS });
    }

    pub fn zoom_around(&mut self, factor: f64, beats: f64) {
        self.keep_in_view(MixBeat(Beat::snapped(beats, 192)));
        self.view.zoom(factor, self.view.x(beats));
    }

    /// Zooms in on `beats` if notes there would run together.
    pub fn make_notes_legible(&mut self, beats: f64) {
        const LEAST_POINTS_A_BEAT: f64 = 4.0;
        if self.view.scale() < LEAST_POINTS_A_BEAT {
            self.zoom_around(8.0 * LEAST_POINTS_A_BEAT / self.view.scale(), beats);
        }
    }

    /// Scrolls the stretch from `start` to `last` to the middle if none of it can be seen.
    pub fn reveal(&mut self, start: MixBeat, last: MixBeat) {
        self.before_peek = None;
        let visible = self.view.visible();
        let start = start.as_f64();
        if last.as_f64() < visible.start || start > visible.end {
            self.view.scroll_to(start - (visible.end - visible.start) / 3.0);
            self.wandering = true;
        }
    }

    /// Goes to what the step under the pointer changed, and comes back when the pointer leaves.
    fn peek(&mut self, scene: Scene<'_>) {
        if let Some(place) = scene.session.pointed_place() {
            let home = self.before_peek.unwrap_or(self.view.visible().start);
            let view = self.view;
            self.reveal(
                place.start.in_mix(scene.arrangement()),
                place.last.in_mix(scene.arrangement()),
            );
            self.before_peek = (self.view != view || home != view.visible().start).then_some(home);
        } else if let Some(home) = self.before_peek.take() {
            self.view.scroll_to(home);
            self.wandering = false;
        }
    }

    /// Scrolls as little as keeps `beat` clear of the edges.
    pub fn keep_in_view(&mut self, beat: MixBeat) {
        let visible = self.view.visible();
        let beats = beat.as_f64();
        let width = visible.end - visible.start;
        if !self.gestures.is_active() {
            self.view.scroll_to(visible.start.clamp(beats - 0.9 * width, beats - 0.05 * width));
        }
        self.wandering = false;
    }

    pub fn resume_following(&mut self) {
        self.wandering = false;
    }

    /// Returns whether there was one.
    pub fn cancel_gesture(&mut self) -> bool {
        self.gestures.cancel()
    }

    /// The lane and beat that a song dropped at `place` goes to.
    pub fn drop_target(&self, place: Pos2) -> Option<(usize, Beat)> {
        Some((
            self.layout.row_at(place)?.lane.deck()?,
            Beat::snapped(self.view.beats(place.x).max(0.0), 1),
        ))
    }

    pub fn show(&mut self, ui: &mut Ui, scene: Scene<'_>, meters: &Meters, out: &mut Outbox) {
        let area = ui.max_rect();
        let palette = scene.palette;
        let (headers, body) = area.split_left_right_at_x(area.left() + HEADER_WIDTH);
        let (overview, rest) = body.split_top_bottom_at_y(body.top() + OVERVIEW_HEIGHT);
        let (ruler, lanes) = rest.split_top_bottom_at_y(rest.top() + RULER_HEIGHT);
        self.view.across = body.x_range();
        if !std::mem::replace(&mut self.fitted, true) {
            self.fit(scene.session.editor.end());
        }
        if self.before_peek.is_none() {
            self.navigate(ui, scene, area);
        }
        self.peek(scene);
        let pointed = scene.session.pointed_marks();
        self.layout.arrange(scene, lanes, |lane| {
            pointed.is_some_and(|marks| ghosts::is_marked(scene, marks, lane))
        });
        ui.painter().rect_filled(body, 0.0, palette.canvas);
        ui.painter().rect_filled(headers, 0.0, palette.panel);

        let notes = notes::InView::find(scene, self.view);
        let mut hits = Vec::new();
        let mut responses = Vec::new();
        for row in &self.layout.rows {
            let painter = ui.painter_at(row.shown());
            let mut canvas =
                Canvas { scene, view: self.view, painter, body: row.body, hits: &mut hits };
            paint_lane(&mut canvas, &row.lane, &notes, &mut self.spectrogram);
            if let Lane::Deck(lane) = row.lane {
                folded::paint(&canvas, lane, &self.layout);
            }
            let name = format!("{} lane", row.lane.name());
            let response = ui.interact(
                row.shown(),
                ui.make_persistent_id(("lane", row.lane.key())),
                Sense::CLICK | Sense::DRAG,
            );
            response.widget_info(|| WidgetInfo::labeled(egui::Role::Canvas, true, &name));
            responses.push(response);
        }
        let ruler_response = ruler::show(ui, scene, self.view, ruler);
        self.wandering |= overview::show(ui, scene, &mut self.view, overview);
        ruler::paint_cursor(&ui.painter_at(rest), scene, self.view, ruler, lanes);
        headers::show(ui, scene, &mut self.layout, headers, meters, out);
        if self.layout.has_chart {
            let heights = self.layout.groups[0].window.max..=self.layout.groups[1].window.min;
            chart_bar(ui, scene, Rect::from_x_y_ranges(area.x_range(), heights), out);
            other_chart_notice(ui, scene, lanes);
        }
        self.scroll_bars(ui, scene, area);

        let surface = pointer::Surface {
            scene,
            layout: &self.layout,
            hits: &hits,
            lanes: &responses,
            ruler: &ruler_response,
        };
        self.gestures.handle(ui, &surface, &mut self.view, out);
        markers::rename(ui, &surface, &mut self.gestures.renaming, out);
    }

    /// The wheel, the middle button, and following the playhead.
    fn navigate(&mut self, ui: &Ui, scene: Scene<'_>, area: Rect) {
        let before = self.view;
        if ui.rect_contains_pointer(area)
            && let Some(place) = ui.ctx().pointer_hover_pos()
        {
            let (zoom, wheel, alt) = ui.input(|input| {
                (input.zoom_delta(), input.smooth_scroll_delta(), input.modifiers.alt)
            });
            let pan = ui.input(|input| {
                if input.pointer.middle_down() { input.pointer.delta() } else { egui::Vec2::ZERO }
            });
            let vertical = place.x < self.view.across.min || alt;
            if zoom != 1.0 {
                self.view.zoom(zoom.into(), place.x.max(self.view.across.min));
            }
            self.view.scroll_by(-pan.x - wheel.x - if vertical { 0.0 } else { wheel.y });
            for group in
                self.layout.groups.iter_mut().filter(|group| group.window.contains(place.y))
            {
                group.scroll -= pan.y + if vertical { wheel.y } else { 0.0 };
            }
        }
        if !scene.preferences.follow {
            return;
        }
        let Some(heard) = scene.session.transport.heard else {
            return;
        };
        let visible = self.view.visible();
        let width = visible.end - visible.start;
        let in_view = visible.contains(&heard);
        self.wandering = (self.wandering || self.view != before) && !in_view;
        // A page at a time, so that what is being edited holds still.
        if !self.wandering
            && self.view == before
            && !self.gestures.is_active()
            && !(visible.start..visible.end - 0.03 * width).contains(&heard)
        {
            self.view.scroll_to(heard - 0.05 * width);
        }
    }

    fn scroll_bars(&mut self, ui: &Ui, scene: Scene<'_>, area: Rect) {
        for (group, name) in
            self.layout.groups.iter_mut().zip(["Scroll the mix lanes", "Scroll the rails"])
        {
            let share = group.window.span() / group.height;
            if group.height > 0.0 && (0.0..1.0).contains(&share) {
                let thumb = Rect::from_min_size(
                    pos2(area.right() - 8.0, group.window.min + group.scroll * share),
                    vec2(7.0, group.window.span() * share),
                );
                let response = ui.interact(thumb, ui.make_persistent_id(name), Sense::DRAG);
                response.widget_info(|| WidgetInfo::labeled(egui::Role::ScrollBar, true, name));
                group.scroll += response.drag_delta().y / share;
                ui.painter().rect_filled(
                    thumb.shrink(1.0),
                    3.0,
                    scene.palette.weak.gamma_multiply(if response.hovered() { 1.0 } else { 0.6 }),
                );
            }
        }
    }
}

fn paint_lane(
    canvas: &mut Canvas<'_>,
    lane: &Lane,
    notes: &notes::InView<'_>,
    spectrogram: &mut spectrogram::Picture,
) {
    let palette = canvas.scene.palette;
    let is_shaded = match lane {
        Lane::Rail(place, _) => place % 2 == 0,
        _ => matches!(lane, Lane::Tempo | Lane::Deck(_) | Lane::TempoNotes),
    };
    if is_shaded {
        canvas.painter.rect_filled(canvas.body, 0.0, palette.lane);
    }
    ruler::paint_grid(canvas);
    match lane {
        Lane::Tempo => automation::paint_tempo(canvas),
        Lane::Joins => joins::paint(canvas),
        Lane::Deck(lane) => clips::paint(canvas, *lane),
        Lane::Automation(lane, kind) => automation::paint(canvas, *lane, *kind),
        Lane::Markers => markers::paint(canvas),
        Lane::PianoRoll => piano_roll::paint(canvas),
        Lane::Patterns => placements::paint(canvas),
        Lane::NewDeck(_) | Lane::Timing => {}
        Lane::Spectrogram => spectrogram.paint(canvas),
        Lane::TempoNotes => notes::paint_tempo_notes(canvas),
        Lane::Rail(_, rail) => notes::paint(canvas, rail.id, notes),
    }
    ghosts::paint(canvas, lane);
    let border = Stroke::new(1.0, palette.tint(palette.border, 0.6));
    canvas.painter.hline(canvas.body.x_range(), canvas.body.bottom() - 0.5, border);
}
