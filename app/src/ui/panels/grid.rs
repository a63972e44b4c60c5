//! The grid editor: a song's beats over its own waveform.

use beatloom_formats::model::{Beat, FilePosition, Frames, Id, Seconds, Song};
use egui::{Align2, CursorIcon, Painter, Rect, Sense, Stroke, Ui, WidgetInfo, pos2, vec2};

use crate::editor::{Op, grid};
use crate::session::Audition;
use crate::session::Loaded;
use crate::ui::commands::{Command, MixCommand};
use crate::ui::intent::{Intent, Outbox};
use crate::ui::scene::Scene;
use crate::ui::theme;
use crate::ui::timeline::{View, paint_wave};
use crate::ui::widgets::{Icon, hint, icon_button};

const FACTORS: [(i64, i64); 6] = [(1, 2), (2, 3), (3, 4), (4, 3), (3, 2), (2, 1)];
/// Two milliseconds.
const NUDGE: Frames = Frames(96);
const FIRST_VIEW: Seconds = Seconds(8.0);

/// Its view counts seconds of the file where the timeline's counts beats.
#[derive(Default)]
pub(super) struct GridEditor {
    shown: Option<(Id, View)>,
    cursor: Seconds,
}

fn changed(scene: Scene<'_>, id: Id, song: Song) -> Op {
    let label = format!("Change the grid of \"{}\"", song.name.title);
    scene.session.regrid(label, id, song)
}

fn bar_of(scene: Scene<'_>, song: &Song) -> Beat {
    grid::bar_of(scene.project().settings().analysis(&song.name))
}

impl GridEditor {
    pub fn tools(&mut self, ui: &mut Ui, scene: Scene<'_>, out: &mut Outbox) {
        let Some((id, song)) = scene.session.target_song() else { return };
        let playing = scene.session.audition.is_some();
        ui.spacing_mut().item_spacing.x = 2.0;
        if icon_button(
            ui,
            if playing { Icon::Pause } else { Icon::Play },
            "Hear the song with a tick",
            playing,
        )
        .on_hover_text("Hear the song with a tick")
        .clicked()
        {
            out.send(Intent::Audition((!playing).then_some(Audition {
                song: id,
                from: self.cursor,
                ticks: true,
            })));
        }
        if ui.button("Tap").on_hover_text("Tap four beats or more (T)").clicked() {
            out.send(Command::Mix(MixCommand::TapTempo));
        }
        for (text, by) in [("-2 ms", -NUDGE.0), ("+2 ms", NUDGE.0)]
            .into_iter()
            .filter(|(text, _)| ui.button(*text).on_hover_text("Nudge the whole grid").clicked())
        {
            out.send(scene.session.regrid(
                format!("Nudge the grid {text}"),
                id,
                Song { first_beat: Frames((song.first_beat.0 + by).max(0)), ..Song::clone(song) },
            ));
        }
        ui.add_space(6.0);
        if ui.button("Downbeat +1").on_hover_text("Begin the bars a beat later").clicked() {
            out.send(changed(
                scene,
                id,
                grid::with_downbeat_on(song, Beat::whole(1), bar_of(scene, song)),
            ));
        }
        if ui.button("+½").on_hover_text("Move the grid to the off-beat").clicked() {
            out.send(changed(
                scene,
                id,
                grid::with_downbeat_on(song, Beat::new(1, 2), bar_of(scene, song)),
            ));
        }
        ui.add_space(6.0);
        for (times, over) in FACTORS {
            let text = if over == 1 { format!("×{times}") } else { format!("×{times}/{over}") };
            if ui.button(text).on_hover_text("Multiply the tempo").clicked() {
                out.send(changed(scene, id, song.with_tempo_times(Beat::new(times, over))));
            }
        }
        let lost = grid::lost_stretches(scene.project().settings().analysis(&song.name));
        let later = lost.iter().find(|[start, _]| *start > self.cursor);
        if let Some([start, _]) = later.or(lost.first()) {
            ui.add_space(6.0);
            let name = egui::RichText::new("Next lost beat").color(scene.palette.warning);
            if ui.button(name).on_hover_text("Go to where the grid loses the beat").clicked() {
                self.cursor = *start;
                if let Some((_, view)) = &mut self.shown {
                    view.scroll_to(start.0);
                }
            }
        }
    }

    pub fn show(&mut self, ui: &mut Ui, scene: Scene<'_>, out: &mut Outbox) {
        let Some((id, song)) = scene.session.target_song() else {
            return hint(ui, "Select a song or a clip to check its beats against its waveform.");
        };
        let area = ui.max_rect();
        let fresh = || {
            View::spanning(
                (song.first_beat.seconds().0 - 0.5).max(-0.1)
                    ..song.first_beat.seconds().0 + FIRST_VIEW.0,
                area.x_range(),
            )
        };
        let mut view =
            self.shown.filter(|(shown, _)| *shown == id).map_or_else(fresh, |(_, view)| view);
        view.across = area.x_range();
        let surface = ui.interact(area, ui.make_persistent_id("wave"), Sense::CLICK | Sense::DRAG);
        surface.widget_info(|| WidgetInfo::labeled(egui::Role::Canvas, true, "Song waveform"));
        if ui.rect_contains_pointer(area)
            && let Some(place) = ui.ctx().pointer_hover_pos()
        {
            let (zoom, wheel) = ui.input(|input| (input.zoom_delta(), input.smooth_scroll_delta()));
            view.zoom(zoom.into(), place.x);
            view.scroll_by(-wheel.x - wheel.y - surface.drag_delta().x);
        }
        let heard = scene
            .session
            .audition
            .as_ref()
            .filter(|audition| audition.asked.song == id)
            .map(|audition| audition.heard);
        self.cursor = heard.unwrap_or(self.cursor);
        if let Some(heard) = heard.filter(|heard| !view.visible().contains(&heard.0)) {
            view.scroll_to(heard.0);
        }
        if surface.clicked()
            && let Some(place) = surface.interact_pointer_pos()
        {
            self.cursor = Seconds(view.beats(place.x).max(0.0));
            out.0.extend(heard.map(|_| {
                Intent::Audition(Some(Audition { song: id, from: self.cursor, ticks: true }))
            }));
            out.0.extend(
                surface
                    .double_clicked()
                    .then(|| changed(scene, id, grid::with_region_at(song, self.cursor)).into()),
            );
        }
        if surface.secondary_clicked()
            && let Some(place) = surface.interact_pointer_pos()
        {
            let beat = Beat::snapped(grid::beats_at(song, Seconds(view.beats(place.x))), 1);
            out.send(changed(scene, id, grid::with_downbeat_on(song, beat, bar_of(scene, song))));
        }
        self.shown = Some((id, view));

        self.paint(ui, scene, view, song, area);
        flags(ui, scene, view, (id, song), out);
    }

    fn paint(&self, ui: &Ui, scene: Scene<'_>, view: View, song: &Song, area: Rect) {
        let palette = scene.palette;
        let painter = ui.painter_at(area);
        painter.rect_filled(area, 3.0, palette.canvas);
        if let Loaded::Ready(peaks) = scene.session.media.peaks(&song.path) {
            let place = |seconds| FilePosition(Seconds(seconds).exact_frames());
            paint_wave(&painter, view, area.shrink2(vec2(0.0, 14.0)), 0.8, |seconds| {
                peaks.between(place(seconds.start), place(seconds.end))
            });
        }
        for [start, end] in grid::lost_stretches(scene.project().settings().analysis(&song.name)) {
            let stretch = Rect::from_x_y_ranges(view.x(start.0)..=view.x(end.0), area.y_range());
            painter.rect_filled(stretch, 0.0, palette.warning.gamma_multiply(0.22));
        }
        paint_beats(&painter, scene, view, song);
        painter.vline(view.x(self.cursor.0), area.y_range(), Stroke::new(1.5, palette.playhead));
        let help = "Right-click a beat to make it a downbeat. Double-click to start a tempo region; drag its flag, or right-click it to remove it.";
        let help =
            painter.layout(help.to_owned(), theme::small(), palette.weak, area.width() - 12.0);
        let place =
            Align2::RIGHT_BOTTOM.anchor_size(area.right_bottom() - vec2(6.0, 1.0), help.size());
        painter.rect_filled(place.expand2(vec2(6.0, 1.0)), 0.0, palette.canvas);
        painter.galley(place.min, help, palette.weak);
    }
}

/// Beats where there is room, bars with their numbers, and phrases.
fn paint_beats(painter: &Painter, scene: Scene<'_>, view: View, song: &Song) {
    let area = painter.clip_rect();
    let palette = scene.palette;
    let tempo = song.tempo();
    let x = |beats: f64| view.x(song.first_beat.seconds().0 + tempo.seconds_at(beats).0);
    let visible = view.visible();
    let [from, to] =
        [visible.start, visible.end].map(|time| grid::beats_at(song, Seconds(time)).ceil() as i64);
    let beats_a_bar = bar_of(scene, song).floor();
    let apart = area.width() / (to - from).max(1) as f32;
    for beat in (from..to).take(4000) {
        let is_bar = beat % beats_a_bar == 0;
        if apart >= if is_bar { 1.5 } else { 4.0 } {
            let colour = palette.strong.gamma_multiply(if is_bar { 0.8 } else { 0.25 });
            painter.vline(x(beat as f64), area.y_range(), Stroke::new(1.0, colour));
        }
        if is_bar && apart >= 7.0 {
            let place = pos2(x(beat as f64) + 3.0, area.top() + 16.0);
            painter.text(
                place,
                Align2::LEFT_TOP,
                beat / beats_a_bar + 1,
                theme::small(),
                palette.strong,
            );
        }
    }
    for beats in scene
        .project()
        .settings()
        .analysis(&song.name)
        .into_iter()
        .flat_map(|facts| grid::phrase_beats(song, facts))
    {
        painter.vline(x(beats), area.y_range(), Stroke::new(2.0, palette.good));
    }
}

/// A handle at the start of each tempo region.
fn flags(ui: &Ui, scene: Scene<'_>, view: View, (id, song): (Id, &Song), out: &mut Outbox) {
    let area = ui.max_rect();
    let palette = scene.palette;
    let tempo = song.tempo();
    let painter = ui.painter_at(area);
    for (index, (beat, time)) in grid::regions(song)
        .into_iter()
        .enumerate()
        .filter(|(_, (_, time))| area.x_range().expand(70.0).contains(view.x(time.0)))
    {
        let x = view.x(time.0);
        let name = if index == 0 { "First beat".to_owned() } else { format!("Region {index}") };
        let flag = Rect::from_min_size(pos2(x, area.top()), vec2(66.0, 15.0));
        let handle = ui.interact(
            flag.expand2(vec2(4.0, 0.0)).intersect(area),
            ui.make_persistent_id(("region", index)),
            Sense::CLICK | Sense::DRAG,
        );
        handle
            .widget_info(|| WidgetInfo::labeled(egui::Role::Slider, true, format!("{name} flag")));
        painter.vline(x, area.y_range(), Stroke::new(2.0, palette.accent));
        painter.rect_filled(flag, 2.0, palette.accent);
        painter.text(
            flag.center(),
            Align2::CENTER_CENTER,
            format!("{:.2} BPM", tempo.bpm_at(beat.as_f64()).0),
            theme::small(),
            palette.on_colour,
        );
        if handle.drag_delta().x != 0.0 {
            out.amend(changed(
                scene,
                id,
                grid::with_region_moved(
                    song,
                    index,
                    Seconds(time.0 + f64::from(handle.drag_delta().x) / view.scale()),
                ),
            ));
        } else if handle.secondary_clicked() {
            out.send(changed(scene, id, grid::without_region(song, index)));
        }
        handle.on_hover_cursor(CursorIcon::ResizeHorizontal);
    }
}
