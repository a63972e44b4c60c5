//! Syncing the grid to the music, and the list of timing events.

use beatloom_formats::interchange::{TagEntry, TagList};
use beatloom_formats::model::{Bpm, Game, NoteBeat, Seconds, TimingEvent, TimingKind};
use egui::{Button, RichText, ScrollArea, Ui, vec2};

use super::timing_lines::{Line, Ramp, lines};
use crate::editor::ops;
use crate::ui::commands::{ChartCommand, Command, MapCommand, MixCommand};
use crate::ui::intent::{Intent, Outbox};
use crate::ui::scene::Scene;
use crate::ui::widgets::{
    ICON_BUTTON_WIDTH, Icon, command_button, form, heading, hint, icon_button, number, row,
    text_field,
};

pub(super) fn show(ui: &mut Ui, scene: Scene<'_>, out: &mut Outbox) {
    heading(ui, "Sync");
    tempo(ui, scene, out);
    offset(ui, scene, out);
    ui.separator();
    heading(ui, "Add at the cursor");
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing = vec2(4.0, 4.0);
        let is_a_map = scene.session.has_a_map_in_view();
        for kind in ops::timing_kinds(is_a_map) {
            let command = Command::Chart(ChartCommand::Event(kind));
            command_button(ui, ops::kind_name(kind), command, scene, out);
        }
        if is_a_map {
            command_button(ui, "Kiai", Command::Map(MapCommand::Kiai), scene, out);
        } else {
            for list in ops::TAG_LISTS {
                let command = Command::Chart(ChartCommand::Tag(list));
                command_button(ui, ops::tag_list_name(list), command, scene, out);
            }
        }
    });
    ui.separator();
    heading(
        ui,
        if scene.chart().details().own_timing {
            "This chart's own timing"
        } else {
            "Shared timing"
        },
    );
    let opened_id = ui.scope_id().with("opened ramp");
    let opened: Option<NoteBeat> = ui.data(|data| data.get_temp(opened_id)).flatten();
    let tags = scene.session.studied().map_or(&[][..], |studied| &studied.tags);
    let lines = lines(&scene.arrangement().timing, tags, opened);
    let position = scene.session.note_position() + 1e-9;
    let current = lines.partition_point(|line| line.beat().as_f64() <= position).saturating_sub(1);
    ui.spacing_mut().item_spacing.y = 2.0;
    following(ui, current).auto_shrink(false).min_scrolled_height(110.0).show_rows(
        ui,
        ui.spacing().interact_size.y,
        lines.len(),
        |ui, shown| {
            for (place, own) in shown.clone().zip(&lines[shown]) {
                if place == current {
                    let size = vec2(ui.available_width(), ui.spacing().interact_size.y);
                    let behind = egui::Rect::from_min_size(ui.cursor().min, size);
                    ui.painter().rect_filled(
                        behind,
                        3.0,
                        scene.palette.accent.gamma_multiply(0.15),
                    );
                }
                match own {
                    Line::Tag(entry) => form(ui, (entry.beat, entry.value.list()), |ui| {
                        _ = ui.horizontal(|ui| tag_line(ui, scene, entry, out))
                    }),
                    Line::Event(event) => form(ui, (event.beat, event.cadence.kind()), |ui| {
                        _ = ui.horizontal(|ui| line(ui, scene, event, out))
                    }),
                    Line::Ramp(ramp) => {
                        let is_open = opened == Some(ramp.start);
                        if ui.horizontal(|ui| ramp_line(ui, scene, ramp, is_open, out)).inner {
                            let opened = (!is_open).then_some(ramp.start);
                            ui.data_mut(|data| data.insert_temp(opened_id, opened));
                        }
                    }
                }
            }
        },
    );
}

/// Scrolls to the line at `current` when that has changed, unless the list is being worked in.
fn following(ui: &Ui, current: usize) -> ScrollArea {
    let id = ui.scope_id().with("followed line");
    let followed: Option<usize> = ui.data(|data| data.get_temp(id));
    ui.data_mut(|data| data.insert_temp(id, current));
    let area = ui.available_rect_before_wrap();
    if followed == Some(current) || ui.rect_contains_pointer(area) {
        return ScrollArea::vertical();
    }
    let pitch = ui.spacing().interact_size.y + ui.spacing().item_spacing.y;
    ScrollArea::vertical()
        .vertical_scroll_offset((current as f32 * pitch - area.height() / 3.0).max(0.0))
}

fn tag_line(ui: &mut Ui, scene: Scene<'_>, entry: &TagEntry, out: &mut Outbox) {
    let list = entry.value.list();
    let word = ops::tag_list_name(list);
    let colour = match list {
        TagList::Speeds => TimingKind::Speed,
        TagList::Fakes => TimingKind::Warp,
        _ => TimingKind::Signature,
    };
    let place = place_button(
        ui,
        scene,
        entry.beat,
        word.split(' ').next().unwrap_or_default(),
        colour,
        out,
    );
    let name = format!("{word} at {place}");
    let typed = value_field(ui, &name, &ops::tag_value_text(&entry.value));
    match typed.map(|text| ops::parse_tag_value(list, &text)) {
        Some(Ok(value)) => out.send(ops::set_tag_value(list, entry.beat, Some(value))),
        Some(Err(refusal)) => out.send(Intent::Say(refusal.to_string())),
        None => {}
    }
    if icon_button(ui, Icon::Cross, &format!("Delete the {}", name.to_lowercase()), false).clicked()
    {
        out.send(ops::set_tag_value(list, entry.beat, None));
    }
}

/// Fills the line up to its delete button. The tooltip shows a value that is too long for that.
fn value_field(ui: &mut Ui, name: &str, value: &str) -> Option<String> {
    let width = ui.available_width() - ui.spacing().item_spacing.x - ICON_BUTTON_WIDTH;
    let field = ui.allocate_ui(vec2(width.max(30.0), 20.0), |ui| text_field(ui, name, value));
    if field.response.contains_pointer() {
        let font = egui::TextStyle::Body.resolve(ui.style());
        let whole = ui.painter().layout_no_wrap(value.to_owned(), font, egui::Color32::PLACEHOLDER);
        if whole.size().x > width {
            field.response.show_tooltip_text(value);
        }
    }
    field.inner
}

/// Returns whether its steps are to be shown or hidden.
fn ramp_line(ui: &mut Ui, scene: Scene<'_>, ramp: &Ramp, is_open: bool, out: &mut Outbox) -> bool {
    let place = place_button(ui, scene, ramp.start, "Ramp", TimingKind::Tempo, out);
    let text = format!("{:.0} to {:.0}", ramp.from.0, ramp.to.0);
    let action = if is_open { "Hide" } else { "Show" };
    ui.add(Button::new(text).selected(is_open).truncate())
        .accessible_name(format!("Ramp at {place}"))
        .on_hover_text(format!("{action} its {} steps", ramp.steps))
        .clicked()
}

/// Returns the name of the place.
fn place_button(
    ui: &mut Ui,
    scene: Scene<'_>,
    beat: NoteBeat,
    word: &str,
    kind: TimingKind,
    out: &mut Outbox,
) -> String {
    let place = scene.position_name(beat.into());
    let text = RichText::new(format!("{place:>8} {word:<9}"))
        .monospace()
        .size(11.0)
        .color(scene.palette.cadence(kind));
    ui.spacing_mut().item_spacing.x = 5.0;
    ui.spacing_mut().button_padding.x = 2.0;
    if ui.add(Button::new(text).frame_when_inactive(false)).on_hover_text("Go there").clicked() {
        out.seek(beat);
    }
    place
}

fn tempo(ui: &mut Ui, scene: Scene<'_>, out: &mut Outbox) {
    let timing = &scene.arrangement().timing;
    let position = scene.session.note_position();

    let bpm = timing.bpm_at(position).0;
    let set = |bpm| ops::set_tempo_in_force(timing, position, Bpm(bpm));
    row(ui, "Tempo here", |ui| {
        if let Some(bpm) = number(ui, "Tempo of the grid", bpm, 1.0..=100_000.0, |field| {
            field.speed(0.01).fixed_decimals(3).suffix(" BPM")
        }) {
            out.preview(set(bpm));
        }
    });
    row(ui, "", |ui| {
        ui.spacing_mut().item_spacing.x = 3.0;
        for (text, factor) in [("÷2", 0.5), ("×2", 2.0)] {
            if ui.button(text).clicked() {
                out.send(set(bpm * factor));
            }
        }
        command_button(ui, "Tap", Command::Mix(MixCommand::TapTempo), scene, out);
    });
}

fn offset(ui: &mut Ui, scene: Scene<'_>, out: &mut Outbox) {
    let Some(first_beat) = scene.session.editor.first_beat_in_file() else {
        return hint(
            ui,
            "The offset is for one song at its own speed. In a mix, mend each song's grid.",
        );
    };
    // osu! gives the first beat's time in milliseconds, and StepMania its negative in seconds.
    let is_osu = scene.chart().details().game == Some(Game::Keys);
    let (per_second, unit, decimals) = if is_osu { (1e3, " ms", 0) } else { (-1.0, " s", 3) };
    let shown = (first_beat.0 * 1e6).round() / 1e6 * per_second + 0.0;
    row(ui, "Offset", |ui| {
        let typed = number(ui, "Grid offset", shown, -1e7..=1e7, |field| {
            field.speed(per_second.abs() * 2e-4).fixed_decimals(decimals).suffix(unit)
        });
        if let Some(typed) = typed {
            out.amend(ops::shift_grid(Seconds(typed / per_second - first_beat.0)));
        }
    });
    let moves = [
        (
            "Earlier",
            [
                ("−1 ms", ChartCommand::NudgeGrid(-1)),
                ("−½", ChartCommand::ShiftGrid(-1)),
                ("−1 beat", ChartCommand::ShiftGrid(-2)),
            ],
        ),
        (
            "Later",
            [
                ("+1 ms", ChartCommand::NudgeGrid(1)),
                ("+½", ChartCommand::ShiftGrid(1)),
                ("+1 beat", ChartCommand::ShiftGrid(2)),
            ],
        ),
    ];
    for (label, buttons) in moves {
        row(ui, label, |ui| {
            ui.spacing_mut().item_spacing.x = 3.0;
            ui.spacing_mut().button_padding.x = 5.0;
            for (text, command) in buttons {
                command_button(ui, text, Command::Chart(command), scene, out);
            }
        });
    }
}

fn line(ui: &mut Ui, scene: Scene<'_>, event: &TimingEvent, out: &mut Outbox) {
    let kind = event.cadence.kind();
    let short = ops::kind_name(kind).split(' ').next().unwrap_or_default();
    let place = place_button(ui, scene, event.beat, short, kind, out);
    let name = format!("{} at {place}", ops::kind_name(kind));
    let typed = value_field(ui, &name, &ops::timing_value_text(event.cadence));
    match typed.map(|text| ops::parse_timing_change(kind, &text)) {
        Some(Ok(cadence)) => out.send(ops::set_timing_event(event.beat, cadence)),
        Some(Err(refusal)) => out.send(Intent::Say(refusal.to_string())),
        None => {}
    }
    let is_fixed = ops::is_fixed(&scene.arrangement().timing, event.beat, kind);
    if !is_fixed
        && icon_button(ui, Icon::Cross, &format!("Delete the {}", name.to_lowercase()), false)
            .clicked()
    {
        out.send(ops::remove_timing_event(event.beat, kind));
    }
}
