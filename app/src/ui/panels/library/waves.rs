//! The song in hand as waveforms: all of it, and a few bars around the playhead.

use std::ops::Range;

use beatloom_formats::model::{CueKind, FilePosition, Seconds};
use egui::{Align2, CursorIcon, Painter, Rect, Sense, Stroke, Ui, WidgetInfo, pos2, vec2};

use super::cues::colour_of;
use super::seek;
use crate::editor::grid;
use crate::library::Entry;
use crate::session::{Browser, Loaded};
use crate::ui::intent::Outbox;
use crate::ui::theme::{self, Palette};
use crate::ui::widgets::paint_peaks;

const WHOLE_HEIGHT: f32 = 54.0;
/// What the close view shows to either side of the playhead.
const REACH: Seconds = Seconds(4.0);

struct Wave {
    area: Rect,
    painter: Painter,
    /// In the file, in seconds.
    shown: Range<f64>,
}

impl Wave {
    fn x(&self, place: Seconds) -> f32 {
        let share = (place.0 - self.shown.start) / (self.shown.end - self.shown.start);
        self.area.left() + self.area.width() * share.clamp(-10.0, 10.0) as f32
    }

    fn a_point(&self) -> Seconds {
        Seconds((self.shown.end - self.shown.start) / f64::from(self.area.width().max(1.0)))
    }

    fn place(&self, x: f32) -> Seconds {
        Seconds(self.shown.start + f64::from(x - self.area.left()) * self.a_point().0)
    }

    fn paint_sound(&self, browser: &Browser, entry: &Entry, palette: &Palette) {
        self.painter.rect_filled(self.area, 3.0, palette.canvas);
        let Loaded::Ready(peaks) = browser.media.peaks_at(&entry.path, self.a_point()) else {
            return;
        };
        // Each column keeps its own part of the song while the wave scrolls, or it would shimmer.
        let step = self.a_point().0;
        let first = (self.shown.start.max(0.0) / step) as i64;
        let mut columns = Vec::new();
        for column in first..=(self.shown.end / step) as i64 {
            let [from, to] = [column, column + 1].map(|edge| Seconds(edge as f64 * step));
            let peak =
                peaks.between(FilePosition(from.exact_frames()), FilePosition(to.exact_frames()));
            columns.push((self.x(from), peak));
        }
        let (middle, reach) = (self.area.center().y, self.area.height() / 2.0 - 2.0);
        paint_peaks(&self.painter, &columns, 1.0, |x, level| pos2(x, middle + level * reach));
    }

    fn paint_beats(&self, entry: &Entry, palette: &Palette) {
        let song = entry.song();
        let [first, last] = [self.shown.start.max(0.0), self.shown.end]
            .map(|place| grid::beats_at(&song, Seconds(place)));
        if entry.known.grid.is_some() {
            for beat in (first.ceil() as i64..=last.floor() as i64).take(256) {
                let strength =
                    if beat.rem_euclid(entry.known.bar().floor()) == 0 { 1.0 } else { 0.35 };
                let line = Stroke::new(1.0, palette.strong.gamma_multiply(strength));
                self.painter.vline(
                    self.x(grid::time_of(&song, beat as f64)),
                    self.area.y_range(),
                    line,
                );
            }
        }
    }

    fn paint_marks(&self, browser: &Browser, entry: &Entry, has_names: bool, palette: &Palette) {
        for cue in entry.cues() {
            let (x, colour) = (self.x(cue.place), colour_of(cue.kind, palette));
            if let CueKind::Loop(length) = cue.kind {
                let band = Rect::from_x_y_ranges(
                    x..=self.x(Seconds(cue.place.0 + length.0)),
                    self.area.y_range(),
                );
                self.painter.rect_filled(band, 0.0, colour.gamma_multiply(0.25));
            }
            self.painter.vline(x, self.area.y_range(), Stroke::new(2.0, colour));
            if has_names && !cue.label().is_empty() {
                let label = self.painter.layout_no_wrap(
                    cue.label().to_owned(),
                    theme::small(),
                    palette.strong,
                );
                let tag = Align2::LEFT_TOP
                    .anchor_size(pos2(x + 1.0, self.area.top()), label.size() + vec2(6.0, 2.0));
                self.painter.rect_filled(tag, 2.0, palette.tint(colour, 0.4));
                self.painter.galley(tag.min + vec2(3.0, 1.0), label, palette.strong);
            }
        }
        self.painter.vline(
            self.x(browser.playhead),
            self.area.y_range(),
            Stroke::new(1.5, palette.playhead),
        );
    }
}

fn allocate(ui: &mut Ui, name: &str, height: f32, shown: Range<f64>) -> (Wave, egui::Response) {
    let (area, response) =
        ui.allocate_exact_size(vec2(ui.available_width(), height), Sense::CLICK | Sense::DRAG);
    response.widget_info(|| WidgetInfo::labeled(egui::Role::Canvas, true, name));
    (Wave { area, painter: ui.painter_at(area), shown }, response)
}

pub(super) fn show(
    ui: &mut Ui,
    browser: &mut Browser,
    entry: &Entry,
    has_room: bool,
    out: &mut Outbox,
) {
    let palette = Palette::of(ui.ctx());
    let Some(length) = entry.known.length.or(browser.media.length(&entry.path)) else { return };
    let within = |place: Seconds| Seconds(place.0.clamp(0.0, length.0));
    if has_room {
        let height = (ui.available_height() - WHOLE_HEIGHT - 8.0).max(20.0);
        let around = browser.playhead.0 - REACH.0..browser.playhead.0 + REACH.0;
        let (close, response) = allocate(ui, "Around the playhead", height, around);
        close.paint_sound(browser, entry, palette);
        close.paint_beats(entry, palette);
        close.paint_marks(browser, entry, true, palette);
        let response = response.on_hover_cursor(CursorIcon::Grab);
        if response.clicked()
            && let Some(pointer) = response.interact_pointer_pos()
        {
            seek(browser, within(close.place(pointer.x)), out);
        } else if response.drag_delta().x != 0.0 {
            let place = browser.playhead.0 - f64::from(response.drag_delta().x) * close.a_point().0;
            seek(browser, within(Seconds(place)), out);
        }
    }
    let (whole, response) =
        allocate(ui, "The whole song", ui.available_height().max(20.0), 0.0..length.0.max(0.1));
    whole.paint_sound(browser, entry, palette);
    whole.paint_marks(browser, entry, !has_room, palette);
    let is_pointed = response.clicked() || response.drag_delta().x != 0.0;
    if is_pointed && let Some(pointer) = response.interact_pointer_pos() {
        seek(browser, within(whole.place(pointer.x)), out);
    }
}
