//! The menus and the transport.

use beatloom_formats::model::Seconds;
use egui::{ComboBox, MenuBar, RichText, Sense, Ui, vec2};

use crate::session::Preferences;
use crate::session::{SPEEDS, Session, Workspace};
use crate::ui::commands::{self, AppCommand, Command, MENUS, PlayCommand, Toggle, ViewCommand};
use crate::ui::intent::{Intent, Outbox, SessionIntent};
use crate::ui::scene::Scene;
use crate::ui::widgets::{
    Icon, Meters, from_right, icon_button, key_text, menu_item, number, snap_name,
};

/// Narrower than this, the transport gets a line of its own.
const ROOM_FOR_ONE_LINE: f32 = 1245.0;

pub fn top_bar(
    ui: &mut Ui,
    preferences: &Preferences,
    scene: Option<Scene<'_>>,
    shows_library: bool,
    meters: &Meters,
    out: &mut Outbox,
) {
    let one_line = ui.available_width() >= ROOM_FOR_ONE_LINE;
    let style = ui.style().clone();
    MenuBar::new().ui(ui, |ui| {
        ui.spacing_mut().button_padding.x = 6.0;
        let workspace = scene.map(|scene| scene.session.workspace);
        let has_entries = |name: &&str| {
            commands::all().iter().any(|entry| entry.menu == *name && entry.is_listed_in(workspace))
        };
        for name in MENUS.into_iter().filter(has_entries) {
            ui.menu_button(name, |ui| {
                menu(ui, name, preferences, scene.map(|scene| scene.session), out)
            });
        }
        ui.set_style(style);
        ui.add_space(8.0);
        ui.spacing_mut().item_spacing.x = 1.0;
        let library = Command::App(AppCommand::Library);
        let button = ui.add(egui::Button::new("Library").selected(shows_library));
        if button
            .on_hover_text(format!("Your songs ({})", key_text(library, preferences, None)))
            .clicked()
        {
            out.send(library);
        }
        let Some(scene) = scene else { return };
        workspaces(ui, scene, shows_library, out);
        if one_line && !shows_library {
            transport(ui, scene, meters, out);
        }
    });
    if !one_line
        && !shows_library
        && let Some(scene) = scene
    {
        ui.horizontal(|ui| transport(ui, scene, meters, out));
    }
}

fn menu(
    ui: &mut Ui,
    name: &str,
    preferences: &Preferences,
    session: Option<&Session>,
    out: &mut Outbox,
) {
    let workspace = session.map(|session| session.workspace);
    let entries: Vec<_> = commands::all()
        .iter()
        .filter(|entry| entry.menu == name && entry.is_listed_in(workspace))
        .collect();
    let mut last = None;
    let tallest = ui.ctx().content_rect().height() - 50.0;
    egui::ScrollArea::vertical().max_height(tallest).min_scrolled_height(tallest).show(ui, |ui| {
        for group in entries.chunk_by(|a, b| (a.section, a.submenu) == (b.section, b.submenu)) {
            let submenu = group[0].submenu;
            // Submenus that follow one another stand together.
            if last.replace(submenu).is_some_and(|last: &str| last.is_empty() || submenu.is_empty())
            {
                ui.separator();
            }
            let mut items = |ui: &mut Ui| {
                for entry in group.iter() {
                    menu_item(ui, entry.command, preferences, session, out);
                }
            };
            if submenu.is_empty() { items(ui) } else { _ = ui.menu_button(submenu, items) }
        }
        if name == "File" && !preferences.recent.is_empty() {
            ui.separator();
            ui.menu_button("Recent", |ui| {
                for path in preferences
                    .recent
                    .iter()
                    .filter(|path| ui.button(path.display().to_string()).clicked())
                {
                    out.send(Intent::Open(path.clone()));
                }
            });
        }
    });
}

fn workspaces(ui: &mut Ui, scene: Scene<'_>, shows_library: bool, out: &mut Outbox) {
    for workspace in Workspace::ALL {
        let command = Command::View(ViewCommand::Workspace(workspace));
        let name = format!("{workspace:?} workspace");
        let tip = format!("{name} ({})", key_text(command, scene.preferences, None));
        let button = egui::Button::new(format!("{workspace:?}")).selected(
            !shows_library && command.is_on(scene.preferences, Some(scene.session)) == Some(true),
        );
        if ui.add(button).accessible_name(name).on_hover_text(tip).clicked() {
            out.send(command);
        }
    }
    let history = Command::View(ViewCommand::History);
    let tip = format!("History view ({})", key_text(history, scene.preferences, None));
    let button =
        egui::Button::new("History").selected(scene.session.shows_history && !shows_library);
    if ui.add(button).accessible_name("History view").on_hover_text(tip).clicked() {
        out.send(history);
    }
    ui.add_space(12.0);
}

fn transport(ui: &mut Ui, scene: Scene<'_>, meters: &Meters, out: &mut Outbox) {
    ui.spacing_mut().item_spacing.x = 3.0;
    buttons(ui, scene, out);
    ui.spacing_mut().item_spacing.x = 6.0;
    readings(ui, scene);
    ui.add_space(8.0);
    snap(ui, scene, out);
    speed(ui, scene, out);
    from_right(ui, |ui| {
        let size = vec2((ui.available_width() - 8.0).clamp(20.0, 170.0), 13.0);
        let (area, _) = ui.allocate_exact_size(size, Sense::hover());
        meters.master.show(ui, area, "Master");
    });
}

fn buttons(ui: &mut Ui, scene: Scene<'_>, out: &mut Outbox) {
    let transport = &scene.session.transport;
    let mut button = |icon, name: &str, is_on, command| {
        let tip = format!("{name} ({})", key_text(command, scene.preferences, Some(scene.session)));
        if icon_button(ui, icon, name, is_on).on_hover_text(tip).clicked() {
            out.send(command);
        }
    };
    button(Icon::Start, "Back to the start", false, Command::Play(PlayCommand::Start));
    if transport.is_playing() {
        button(Icon::Pause, "Pause", true, Command::Play(PlayCommand::PlayPause))
    } else {
        button(Icon::Play, "Start playing", false, Command::Play(PlayCommand::PlayPause))
    }
    button(Icon::Loop, "Loop the range", transport.looping, Command::Play(PlayCommand::Loop));
    button(
        Icon::Metronome,
        "Tick on each beat",
        scene.preferences.beat_tick,
        Command::Toggle(Toggle::BeatTick),
    );
}

fn readings(ui: &mut Ui, scene: Scene<'_>) {
    let tempo = &scene.arrangement().tempo;
    let position = scene.session.transport.position();
    let arrangement = scene.arrangement();
    let note_position = scene.session.note_position();
    let (place, bpm) = if scene.session.is_charting() {
        (arrangement.note_bars.place_name(note_position), arrangement.timing.bpm_at(note_position))
    } else if arrangement.tempo == arrangement.note_tempo {
        // Through a stop or a warp, the tempo that a musician would give.
        (scene.place_name(position), arrangement.timing.bpm_at(position))
    } else {
        (scene.place_name(position), tempo.bpm_at(position))
    };
    // A chart's clock is its song's.
    let lone = Some(scene.session)
        .filter(|session| session.is_charting())
        .and_then(|session| session.heard_arrangement().lone_song());
    let time = Seconds(tempo.seconds_at(position).0 - lone.map_or(0.0, |lone| lone.file_start.0));
    let readings = [
        (format!("{place:>9}"), "Bar, beat and hundredths", scene.palette.strong),
        (format!("{:>9}", time.to_string()), "Time", scene.palette.text),
        (
            format!("{:>7.2} BPM", bpm.0),
            "The tempo here. Click its flag to change it.",
            scene.palette.text,
        ),
    ];
    for (text, meaning, colour) in readings {
        ui.label(RichText::new(text).monospace().color(colour)).on_hover_text(meaning);
    }
}

fn speed(ui: &mut Ui, scene: Scene<'_>, out: &mut Outbox) {
    let current = scene.session.transport.speed;
    let percent = |speed: f64| format!("{:.0} %", speed * 100.0);
    let list =
        ComboBox::from_id_salt("speed").width(66.0).height(300.0).selected_text(percent(current));
    let list = list.show_ui(ui, |ui| {
        for speed in SPEEDS {
            if ui.selectable_label(speed == current, percent(speed)).clicked() {
                out.send(SessionIntent::SetSpeed(speed));
            }
        }
        ui.separator();
        menu_item(
            ui,
            Command::Toggle(Toggle::DropPitch),
            scene.preferences,
            Some(scene.session),
            out,
        );
    });
    list.response.accessible_name("Playback speed").on_hover_text("Playback speed");
}

fn snap(ui: &mut Ui, scene: Scene<'_>, out: &mut Outbox) {
    let snap = scene.preferences.snap;
    let name =
        |snap| if scene.session.is_charting() { snap_name(snap) } else { format!("1/{snap}") };
    let list = ComboBox::from_id_salt("snap")
        .width(92.0)
        .height(480.0)
        .selected_text(format!("Snap {}", name(snap)));
    let list =
        list.close_behavior(egui::PopupCloseBehavior::CloseOnClickOutside).show_ui(ui, |ui| {
            let mut chosen = ui.horizontal(|ui| {
                ui.label("Any");
                number(ui, "Custom snap", snap, 1..=Preferences::FINEST_SNAP, |field| {
                    field.prefix("1/").speed(0.1)
                })
            });
            for division in Preferences::SNAPS {
                if ui.selectable_label(division == snap, name(division)).clicked() {
                    chosen.inner = Some(division);
                    ui.close();
                }
            }
            out.0.extend(
                chosen.inner.map(|snap| Intent::prefer(move |preferences| preferences.snap = snap)),
            );
        });
    list.response
        .accessible_name("Snap")
        .on_hover_text("The part of a beat that edits land on. Hold Alt to drag without it.");
}
