//! The set as a list: its songs in order, with the joins between them.

use beatloom_formats::model::{Beat, Bpm, DeckId, PlannedLength, Seconds};
use egui::{
    CursorIcon, DragAndDrop, FontId, Rect, Response, ScrollArea, Sense, Stroke, Ui, WidgetInfo,
    vec2,
};

use super::song_menu::song_menu;
use crate::editor::Op;
use crate::editor::ops::{self, Spot};
use crate::editor::set::{Entry, Join, Set, heard_key, key_shift};
use crate::ui::commands::{Command, MixCommand, Tab, ViewCommand};
use crate::ui::intent::{Intent, Outbox, SessionIntent};
use crate::ui::scene::Scene;
use crate::ui::theme;
use crate::ui::widgets::{
    DraggedSong, Icon, command_button, from_right, hint, join_length_text, join_lengths,
    join_styles, minutes_text, number, paint_dragged, paint_line,
};

const SONG_HEIGHT: f32 = 36.0;
const JOIN_HEIGHT: f32 = 20.0;

struct DraggedEntry(DeckId);

#[derive(Default)]
pub struct SetList {
    /// Each song's row, as it was last drawn.
    rows: Vec<(DeckId, Rect)>,
    area: Option<Rect>,
}

fn rearrange(out: &mut Outbox, op: Op) {
    out.send(SessionIntent::Rearrange(op));
}

impl SetList {
    /// Where a song that is dropped at `place` goes: in place of the song whose middle that is, or between two.
    pub fn spot_at(&self, place: egui::Pos2) -> Option<Spot> {
        self.area.filter(|area| area.contains(place))?;
        let is_on =
            |row: &Rect| row.shrink2(vec2(0.0, SONG_HEIGHT / 4.0)).y_range().contains(place.y);
        Some(match self.rows.iter().find(|(_, row)| is_on(row) || place.y < row.center().y) {
            Some((deck, row)) if is_on(row) => Spot::InPlaceOf(*deck),
            Some((deck, _)) => Spot::Before(*deck),
            None => Spot::End,
        })
    }

    pub fn show(&mut self, ui: &mut Ui, scene: Scene<'_>, out: &mut Outbox) {
        let set = scene.session.editor.set();
        self.rows.clear();
        if set.entries.is_empty() {
            hint(
                ui,
                "Drop songs, a playlist, simfiles or maps here. They are joined in time, with their charts.",
            );
            command_button(ui, "Build a set…", Command::Mix(MixCommand::BuildSet), scene, out);
        } else {
            tools(ui, scene, set, out);
        }
        self.area = Some(ui.available_rect_before_wrap());
        ui.spacing_mut().item_spacing.y = 1.0;
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            for (place, entry) in set.entries.iter().enumerate() {
                self.rows.push((entry.clip.deck, song_row(ui, scene, place, entry, out)));
                if let Some((join, next)) = entry.exit.as_ref().zip(set.entries.get(place + 1)) {
                    ui.push_id(next.clip.deck, |ui| join_row(ui, scene, [entry, next], join, out));
                }
            }
            ui.add_space(4.0);
            ui.horizontal(|ui| {
                ui.menu_button("Add a song", |ui| song_menu(ui, scene, Spot::End, out));
                command_button(ui, "Auto order", Command::Mix(MixCommand::OrderSet), scene, out);
            });
            self.follow_drag(ui, set, out);
        });
    }

    /// Shows where the dragged song would go, and puts it there when it is let go.
    fn follow_drag(&self, ui: &Ui, set: &Set, out: &mut Outbox) {
        let moved = DragAndDrop::payload::<DraggedEntry>(ui.ctx())
            .and_then(|entry| Some((entry.0, set.place_of(entry.0)?)));
        let added = DragAndDrop::payload::<DraggedSong>(ui.ctx());
        if moved.is_none() && added.is_none() {
            return;
        }
        let Some(place) = ui.ctx().pointer_latest_pos() else {
            return;
        };
        let Some(area) = self.area.filter(|area| area.x_range().contains(place.x)) else { return };
        let beyond = place.y - area.shrink(12.0).y_range().clamp(place.y);
        if beyond != 0.0 {
            ui.scroll_with_delta_animation(
                vec2(0.0, -beyond.clamp(-12.0, 12.0)),
                egui::style::ScrollAnimation::none(),
            );
            ui.ctx().request_repaint();
        }
        let slot = self.rows.partition_point(|(_, row)| row.center().y < place.y);
        let spot = if added.is_some() { self.spot_at(area.clamp(place)) } else { None };
        let mark = Stroke::new(2.0, theme::Palette::of(ui.ctx()).accent);
        match (spot, self.rows.get(slot), self.rows.last()) {
            (Some(Spot::InPlaceOf(deck)), ..) => {
                let rows = self.rows.iter().filter(|(other, _)| *other == deck);
                for (_, row) in rows {
                    ui.painter().rect_stroke(*row, 4.0, mark, egui::StrokeKind::Inside);
                }
            }
            (_, Some((_, row)), _) => _ = ui.painter().hline(row.x_range(), row.top(), mark),
            (_, None, Some((_, row))) => {
                _ = ui.painter().hline(row.x_range(), row.bottom() + 1.0, mark)
            }
            _ => {}
        }
        if !ui.input(|input| input.pointer.any_released()) {
            return;
        }
        DragAndDrop::clear_payload(ui.ctx());
        match (moved, added.zip(spot)) {
            (Some((deck, from)), _) if !(from..=from + 1).contains(&slot) => {
                rearrange(out, ops::move_in_set(deck, slot - usize::from(slot > from)))
            }
            (None, Some((song, spot))) => out.send(Intent::add_to_set(song.0, spot)),
            _ => {}
        }
    }
}

fn tools(ui: &mut Ui, scene: Scene<'_>, set: &Set, out: &mut Outbox) {
    ui.horizontal(|ui| {
        let mut has_one = set.one_tempo.is_some();
        let switch = ui
            .checkbox(&mut has_one, "One tempo")
            .on_hover_text("Otherwise each song plays at its own");
        if switch.changed() {
            let mut tempos: Vec<f64> = set.entries.iter().map(|entry| entry.bpm().0).collect();
            tempos.sort_by(f64::total_cmp);
            let middle = tempos.get(tempos.len() / 2).map(|bpm| Bpm(bpm.round().max(1.0)));
            rearrange(out, ops::set_one_tempo(if has_one { middle } else { None }));
        }
        if let Some(tempo) = set.one_tempo {
            let typed = from_right(ui, |ui| {
                number(ui, "Tempo of the set", tempo.0, 20.0..=999.0, |field| {
                    field.speed(0.1).max_decimals(2).suffix(" BPM")
                })
            });
            if let Some(bpm) = typed {
                out.preview(ops::set_one_tempo(Some(Bpm(bpm))));
            }
        }
    });
    ui.horizontal(|ui| {
        let length = scene.arrangement().length();
        match scene.project().settings().set.length {
            Some(PlannedLength::Whole(whole)) if (whole.0 - length.0).abs() > 4.0 => {
                let text = format!("{} of {}", minutes_text(length), minutes_text(whole));
                ui.colored_label(scene.palette.warning, text);
            }
            _ => _ = ui.weak(minutes_text(length)),
        }
        from_right(ui, |ui| {
            command_button(ui, "Length…", Command::Mix(MixCommand::PlanLengths), scene, out)
        });
    });
}

/// Such as `8A`, or `9A (+2)` for a clip whose key is shifted.
fn key_text(scene: Scene<'_>, entry: &Entry) -> Option<String> {
    let key = heard_key(scene.project(), &entry.clip).map(|key| key.camelot());
    match key_shift(&entry.clip) {
        Some((_, semitones)) => {
            Some(format!("{} ({semitones:+.0})", key.unwrap_or("Key".to_owned())))
        }
        None => key,
    }
}

fn song_row(ui: &mut Ui, scene: Scene<'_>, place: usize, entry: &Entry, out: &mut Outbox) -> Rect {
    let clip = &entry.clip;
    let (_, rect) = ui.allocate_space(vec2(ui.available_width(), SONG_HEIGHT));
    let is_locked = scene.project().settings().set.locked.contains(&clip.deck);
    let is_selected = scene.is_selected(clip.load);
    let response = ui.interact(rect, ui.make_persistent_id(clip.deck), Sense::CLICK | Sense::DRAG);
    response.widget_info(|| {
        WidgetInfo::selected(
            egui::Role::ListItem,
            true,
            is_selected,
            format!("{}. {}", place + 1, clip.name.title),
        )
    });
    if ui.is_rect_visible(rect) {
        paint_song(ui, scene, &response, place, entry);
        lock_button(ui, scene, &response, entry, is_locked, out);
    }
    if response.double_clicked() {
        out.seek(beatloom_formats::model::MixBeat(clip.start));
    } else if response.clicked() || response.secondary_clicked() {
        out.send(SessionIntent::Jump(clip.load));
    }
    if !is_locked {
        response.dnd_set_drag_payload(DraggedEntry(clip.deck));
    }
    if response.dragged() && !is_locked {
        paint_dragged(ui, &clip.name.title);
    }
    response.context_menu(|ui| entry_menu(ui, scene, place, clip.deck, out));
    response.on_hover_cursor(if is_locked { CursorIcon::Default } else { CursorIcon::Grab });
    rect
}

fn paint_song(ui: &Ui, scene: Scene<'_>, row: &Response, place: usize, entry: &Entry) {
    let clip = &entry.clip;
    let palette = scene.palette;
    let rect = row.rect;
    let fill = if scene.is_selected(clip.load) {
        ui.visuals().selection.bg_fill
    } else if row.hovered() {
        palette.control
    } else {
        palette.lane
    };
    ui.painter().rect_filled(rect, 4.0, fill);
    ui.painter().rect_filled(rect.with_max_x(rect.left() + 3.0), 1.5, palette.deck(clip.lane));
    let is_playing =
        (clip.start.as_f64()..clip.end.as_f64()).contains(&scene.session.transport.position());
    let number_colour = if is_playing { palette.playhead } else { palette.weak };
    let centre = rect.left_center() + vec2(15.0, 0.0);
    ui.painter().text(
        centre,
        egui::Align2::CENTER_CENTER,
        place + 1,
        FontId::proportional(12.0),
        number_colour,
    );

    let tempo = &scene.arrangement().tempo;
    let length = Seconds(tempo.seconds(clip.end).0 - tempo.seconds(clip.start).0);
    let bpm = format!("{} BPM", (entry.bpm().0 * 10.0).round() / 10.0);
    let facts: Vec<String> =
        key_text(scene, entry).into_iter().chain([bpm, minutes_text(length)]).collect();
    let title = clip.name.title.clone();
    paint_line(
        ui,
        rect.min + vec2(28.0, 3.0),
        rect.width() - 52.0,
        title,
        FontId::proportional(13.0),
        palette.strong,
    );
    paint_line(
        ui,
        rect.min + vec2(28.0, 19.0),
        rect.width() - 30.0,
        facts.join(" · "),
        theme::small(),
        palette.weak,
    );
}

fn lock_button(
    ui: &Ui,
    scene: Scene<'_>,
    row: &Response,
    entry: &Entry,
    is_locked: bool,
    out: &mut Outbox,
) {
    let rect = Rect::from_center_size(row.rect.right_top() + vec2(-12.0, 12.0), vec2(20.0, 20.0));
    let button = ui
        .interact(rect, row.id.with("lock"), Sense::CLICK)
        .on_hover_text("A locked song keeps its place");
    button.widget_info(|| {
        WidgetInfo::selected(
            egui::Role::CheckBox,
            true,
            is_locked,
            format!("Lock {}", entry.clip.name.title),
        )
    });
    if is_locked {
        Icon::Locked.paint(ui.painter(), rect.center(), scene.palette.warning);
    } else if row.contains_pointer() || button.has_focus() {
        Icon::Unlocked.paint(ui.painter(), rect.center(), scene.palette.weak);
    }
    if button.clicked() {
        out.send(ops::lock_in_set(entry.clip.deck, !is_locked));
    }
}

fn entry_menu(ui: &mut Ui, scene: Scene<'_>, place: usize, deck: DeckId, out: &mut Outbox) {
    let last = scene.session.editor.set().entries.len() - 1;
    for (text, to) in
        [("Move up", place.checked_sub(1)), ("Move down", Some(place + 1).filter(|to| *to <= last))]
    {
        if ui.add_enabled(to.is_some(), egui::Button::new(text)).clicked() {
            rearrange(out, ops::move_in_set(deck, to.unwrap_or(place)));
        }
    }
    ui.menu_button("Insert before", |ui| song_menu(ui, scene, Spot::Before(deck), out));
    ui.menu_button("Replace with", |ui| song_menu(ui, scene, Spot::InPlaceOf(deck), out));
    ui.menu_button("Play its best", |ui| {
        for length in [30.0, 45.0, 60.0, 90.0, 120.0, 180.0].map(Seconds) {
            if ui.button(minutes_text(length)).clicked() {
                out.send(Intent::WhenAnalysed(Box::new(
                    SessionIntent::Rearrange(ops::plan_one_length(deck, length)).into(),
                )));
            }
        }
    });
    if ui.button("Remove from the set").clicked() {
        rearrange(out, ops::remove_from_set(deck));
    }
    ui.separator();
    if ui.add_enabled(place > 0, egui::Button::new("Match the previous song's key")).clicked() {
        out.send(Intent::WhenAnalysed(Box::new(ops::match_key(deck).into())));
    }
    if ui.button("Play at its own tempo").clicked() {
        rearrange(out, ops::take_own_tempo(deck));
    }
}

fn join_row(
    ui: &mut Ui,
    scene: Scene<'_>,
    [outgoing, incoming]: [&Entry; 2],
    join: &Join,
    out: &mut Outbox,
) {
    let rect = ui.allocate_space(vec2(ui.available_width(), JOIN_HEIGHT)).1;
    if !ui.is_rect_visible(rect) {
        return;
    }
    let deck = incoming.clip.deck;
    let title = &incoming.clip.name.title;
    let mut ui = ui.new_child(
        egui::UiBuilder::new()
            .max_rect(rect)
            .layout(egui::Layout::left_to_right(egui::Align::Center)),
    );
    ui.spacing_mut().item_spacing.x = 1.0;
    ui.spacing_mut().button_padding = vec2(3.0, 1.0);
    ui.spacing_mut().interact_size.y = JOIN_HEIGHT - 2.0;
    ui.add_space(4.0);
    let hear = ui.add(egui::Button::new("").frame_when_inactive(false).min_size(vec2(21.0, 18.0)));
    Icon::Play.paint(
        ui.painter(),
        hear.rect.center(),
        if hear.hovered() { scene.palette.strong } else { scene.palette.weak },
    );
    if hear
        .accessible_name(format!("Hear the join into {title}"))
        .on_hover_text("Hear the join")
        .clicked()
    {
        out.send(SessionIntent::HearJoin(deck));
    }
    let colour = if join.length < Beat::ZERO { scene.palette.warning } else { scene.palette.text };
    let mut menu = |text: String, name: String, content: &mut dyn FnMut(&mut Ui)| {
        let button = egui::Button::new(egui::RichText::new(text).small().color(colour))
            .frame_when_inactive(false);
        egui::Popup::menu(&ui.add(button).accessible_name(name)).show(content);
    };
    menu(join.name(), format!("Style of the join into {title}"), &mut |ui| {
        if ui.button("Edit the join").clicked() {
            out.select([incoming.clip.load]);
            out.send(Command::View(ViewCommand::Tab(Tab::Join)));
        }
        ui.separator();
        join_styles(ui, scene, deck, join, out)
    });
    menu(join_length_text(scene, join), format!("Length of the join into {title}"), &mut |ui| {
        join_lengths(ui, scene, deck, join, out)
    });
    let [from, to] = [outgoing, incoming].map(|entry| entry.bpm().0.round());
    if from != to {
        tempo_change(&mut ui, from, to);
    }
}

/// `120 to 128`, or `+8` where that has no room.
fn tempo_change(ui: &mut Ui, from: f64, to: f64) {
    let laid_out =
        |text| ui.painter().layout_no_wrap(text, theme::small(), ui.visuals().weak_text_color());
    let long = laid_out(format!("{from} to {to}"));
    let text = if long.size().x < ui.available_width() - 2.0 {
        long
    } else {
        laid_out(format!("{:+}", to - from))
    };
    from_right(ui, |ui| ui.label(text).on_hover_text(format!("From {from} to {to} BPM")));
}
