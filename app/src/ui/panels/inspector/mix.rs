//! Clips, tempo steps, effects and deck moves.

use beatloom_formats::model::{
    Action, Beat, Bpm, Clip, Curve, Dialect, Id, Interpolation, Kind, Lane, MixRow, Parameter,
    Stretch, Unit,
};
use egui::{ComboBox, Ui};

use super::bars::{length_field, start_field};
use super::{song, title, voice};
use crate::editor::Op;
use crate::editor::line::overshoot;
use crate::editor::ops::{self, Edge, Shift};
use crate::editor::set::{heard_key, key_shift};
use crate::ui::commands::{Command, MixCommand, Toggle};
use crate::ui::intent::Outbox;
use crate::ui::scene::Scene;
use crate::ui::widgets::{command_button, heading, hint, number, parameter_field, row as labelled};

/// An effect's cycle as a part of a beat.
const CYCLES: [(i64, i64); 12] = [
    (1, 8),
    (1, 6),
    (1, 4),
    (1, 3),
    (1, 2),
    (3, 4),
    (1, 1),
    (2, 1),
    (4, 1),
    (8, 1),
    (16, 1),
    (32, 1),
];

pub(super) fn moved_to(from: Beat) -> impl FnOnce(Beat) -> Op {
    move |to| ops::move_selected(Shift { beats: to - from, ..Shift::default() })
}

pub(super) fn clip(ui: &mut Ui, scene: Scene<'_>, clip: &Clip, out: &mut Outbox) {
    title(ui, &format!("Clip on {}", Lane::name(clip.lane)));
    start_field(ui, scene, clip.start, out, moved_to(clip.start));
    length_field(ui, scene, clip.start..clip.end, clip.own_time.is_some(), out, |length| {
        ops::resize_clip(clip.deck, Edge::End, clip.start + length)
    });
    voice::show(ui, scene, clip, out);
    if clip.own_time.is_some() {
        return;
    }
    let deck = clip.deck;
    let settings = scene.project().settings();
    if let Some(mode) = stretch_field(ui, settings.stretch_of(deck)) {
        out.send(ops::change_settings(
            format!("Stretch \"{}\" by {}", clip.name.title, mode.name()),
            move |settings| {
                settings.clip_stretch.remove(&deck);
                settings.clip_stretch.extend((mode != settings.stretch).then_some((deck, mode)));
            },
        ));
    }
    key_fields(ui, scene, clip, out);
    ui.add_space(4.0);
    heading(ui, "Its song");
    match &clip.song {
        Some((id, own)) => song::show(ui, scene, *id, own, out),
        None => hint(
            ui,
            &format!("The project has no song {}. Add it, or delete this clip.", clip.name),
        ),
    }
}

fn key_fields(ui: &mut Ui, scene: Scene<'_>, clip: &Clip, out: &mut Outbox) {
    let semitones = key_shift(clip).map_or(0, |(_, semitones)| semitones.round() as i32);
    labelled(ui, "Key shift", |ui| {
        let signed =
            |value: f64, _| if value == 0.0 { "0".to_owned() } else { format!("{value:+}") };
        let typed = number(ui, "Key shift in semitones", semitones, -12..=12, |field| {
            field.speed(0.05).custom_formatter(signed)
        });
        if let Some(semitones) = typed {
            out.amend(ops::shift_key(clip.deck, semitones));
        }
        ui.weak(
            heard_key(scene.project(), clip)
                .map_or("semitones".to_owned(), |key| format!("{key} ({})", key.camelot())),
        );
    });
    if scene.session.editor.set().join_into(clip.deck).is_some() {
        command_button(
            ui,
            "Match the previous song",
            Command::Mix(MixCommand::MatchKey),
            scene,
            out,
        );
    }
}

pub(super) fn stretch_field(ui: &mut Ui, current: Stretch) -> Option<Stretch> {
    let modes = [
        (Stretch::Beats, "Beats", "Keeps drums as sharp as they were"),
        (Stretch::Smooth, "Smooth", "Best for held notes and voices"),
    ];
    labelled(ui, "Stretch", |ui| {
        let clicked = modes.map(|(mode, name, help)| {
            ui.add(egui::Button::new(name).selected(mode == current))
                .on_hover_text(help)
                .clicked()
                .then_some(mode)
        });
        clicked.into_iter().flatten().next()
    })
}

pub(super) fn tempo(ui: &mut Ui, scene: Scene<'_>, id: Id, row: &MixRow, out: &mut Outbox) {
    title(ui, "Tempo");
    tempo_field(ui, scene, row.span.start, out);
    if row.span.start != Beat::ZERO && scene.is_selected(id) {
        start_field(ui, scene, row.span.start, out, moved_to(row.span.start));
    }
    let mut keep = scene.preferences.keep_note_times;
    if ui
        .checkbox(&mut keep, "Notes keep their times")
        .on_hover_text("Otherwise they keep their beats, and move with the tempo")
        .changed()
    {
        out.send(Command::Toggle(Toggle::KeepNoteTimes));
    }
}

/// The master tempo from `beat` on. Each value is set afresh, so retimed notes do not drift in a drag.
pub(super) fn tempo_field(ui: &mut Ui, scene: Scene<'_>, beat: Beat, out: &mut Outbox) {
    let parameter = Parameter { range: (1.0, 100_000.0), ..Kind::Tempo.info().parameters[0] };
    if let Some(bpm) =
        parameter_field(ui, parameter, scene.arrangement().tempo.bpm_at(beat.as_f64()).0)
    {
        let selection = scene.session.editor.selection().clone();
        let set = Op::new(move |draft| {
            ops::set_tempo(beat, Bpm(bpm)).run(draft).inspect(|_| draft.selection = selection)
        });
        out.preview(set);
    }
}

pub(super) fn row(ui: &mut Ui, scene: Scene<'_>, id: Id, row: &MixRow, out: &mut Outbox) {
    let info = row.kind().info();
    let dialect = scene.project().settings().dialect;
    let place = scene
        .arrangement()
        .clip(row.deck)
        .map(|clip| format!(" on {}", Lane::name(clip.lane)))
        .unwrap_or_default();
    title(ui, &format!("{}{place}", info.name));
    ui.add(egui::Label::new(egui::RichText::new(info.summary).small().weak()).wrap());
    start_field(ui, scene, row.span.start, out, moved_to(row.span.start));
    if row.kind().has_length() {
        length_field(ui, scene, row.span.start..row.span.last(), false, out, |length| {
            ops::resize(id, Edge::End, row.span.start + length)
        });
    }
    let mut action = row.action.clone();
    let bpm = scene.arrangement().tempo.bpm_at(row.span.start.as_f64());
    for (value, parameter) in action.values_mut().into_iter().zip(info.parameters) {
        let parameter = match (dialect, parameter.unit) {
            (Dialect::Pdje09, Unit::Milliseconds) => {
                Parameter { unit: Unit::Seconds, usual: (0.0, 5.0), ..*parameter }
            }
            _ => *parameter,
        };
        *value = parameter_field(ui, parameter, *value).unwrap_or(*value);
        if parameter.unit == Unit::Rate {
            cycle(ui, value, bpm, (row.kind(), dialect) == (Kind::Echo, Dialect::Pdje09));
        }
    }
    if let (Action::Effect(_, curve), Some(parameter)) = (&mut action, info.curve) {
        if let Some((_, value)) = overshoot(curve, parameter, dialect) {
            let text = format!("This cubic swings past its points, to {}.", parameter.show(value));
            ui.colored_label(scene.palette.warning, text);
            if ui.button("Use a cosine").on_hover_text("It stays between its points").clicked() {
                curve.interpolation = Interpolation::Cosine;
            }
        }
        curve_fields(ui, curve, parameter);
    }
    if action != row.action {
        out.amend(ops::replace(
            format!("Adjust {}{place}", info.name),
            id,
            MixRow { action, ..row.clone() },
        ));
    }
}

/// Sets a rate from a length in beats. The runtime's echo takes the reciprocal.
fn cycle(ui: &mut Ui, rate: &mut f64, tempo: Bpm, reciprocal: bool) {
    let rate_of = |beats: Beat| {
        Some(tempo.0 / beats.as_f64())
            .map(|rate| if reciprocal { 3600.0 / rate } else { rate })
            .map(|rate| (rate * 1e4).round() / 1e4)
    };
    let name =
        |beats: Beat| format!("{beats} beat{}", if beats > Beat::whole(1) { "s" } else { "" });
    let cycles = CYCLES.map(|(beats, per)| Beat::new(beats, per));
    let current = cycles
        .into_iter()
        .find(|beats| rate_of(*beats).is_some_and(|own| (own / *rate - 1.0).abs() < 1e-4));
    labelled(ui, "Cycle", |ui| {
        let list = ComboBox::from_id_salt("cycle")
            .height(360.0)
            .selected_text(current.map_or("Free".to_owned(), name))
            .show_ui(ui, |ui| {
                for beats in cycles.into_iter().filter(|beats| {
                    ui.selectable_label(current == Some(*beats), name(*beats)).clicked()
                }) {
                    *rate = rate_of(beats).unwrap_or(*rate);
                }
            });
        list.response.accessible_name("Cycle");
    });
}

fn curve_fields(ui: &mut Ui, curve: &mut Curve, parameter: Parameter) {
    const NAMES: [&str; 8] =
        ["Point 1", "Point 2", "Point 3", "Point 4", "Point 5", "Point 6", "Point 7", "Point 8"];
    let mut points = curve.points();
    if curve.needed() > 1 {
        ui.add_space(4.0);
        heading(ui, parameter.name);
    }
    for (point, name) in points.iter_mut().zip(NAMES).take(curve.needed()) {
        let name = if curve.needed() > 1 { name } else { parameter.name };
        *point = parameter_field(ui, Parameter { name, ..parameter }, *point).unwrap_or(*point);
    }
    if points != curve.points() {
        *curve = Curve::new(curve.interpolation, points);
    }
}
