//! What the window shows with no project open.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::mpsc::Receiver;

use egui::{
    Align2, Button, CollapsingHeader, FontId, Label, RichText, ScrollArea, Sense, Ui, vec2,
};

use crate::editor::ops::{Spot, counted};
use crate::jobs::Job;
use crate::platform;
use crate::storage::{self, KEPT_DAYS, Recoverable};
use crate::ui::commands::{AppCommand, Command};
use crate::ui::dialogs::PathDialog;

use crate::session::Preferences;
use crate::session::Services;
use crate::ui::intent::{Departure, Intent, Outbox, Purpose, TaskKind};
use crate::ui::theme::Palette;
use crate::ui::widgets::{Pick, from_right, heading, hint, paint_logo};

const WIDTH: f32 = 540.0;

/// The work that is on disk and not saved.
#[derive(Default)]
struct Unsaved {
    untitled: Vec<Recoverable>,
    steps_by_project: HashMap<PathBuf, usize>,
}

pub struct StartScreen {
    search: Job<Unsaved>,
    unsaved: Unsaved,
}

impl StartScreen {
    /// It looks at the disk once `closed` has hung up.
    pub fn new(
        services: &Services,
        preferences: &Preferences,
        closed: Option<Receiver<()>>,
    ) -> Self {
        let places = services.places.clone();
        let recent = preferences.recent.clone();
        let search = Job::spawn(&services.wake, move |_| {
            if let Some(closed) = closed {
                while closed.recv().is_ok() {}
            }
            let charts = storage::Catalogue::read(&places);
            let steps = recent.into_iter().map(|path| {
                let count = storage::unsaved_steps(&path) + charts.unsaved_steps(&path);
                (path, count)
            });
            Ok(Unsaved {
                untitled: storage::recoverable(&places),
                steps_by_project: steps.collect(),
            })
        });
        Self { search, unsaved: Unsaved::default() }
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        preferences: &Preferences,
        services: &Services,
        out: &mut Outbox,
    ) {
        if let Some(Ok(unsaved)) = self.search.finished() {
            self.unsaved = unsaved;
        }
        let palette = Palette::of(ui.ctx());
        let room = ui.available_size();
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            ui.add_space(((room.y - 480.0) / 2.5).max(8.0));
            ui.horizontal(|ui| {
                ui.add_space(((room.x - WIDTH) / 2.0).max(0.0));
                ui.vertical(|ui| {
                    ui.set_width(WIDTH);
                    welcome(ui, palette, out);
                    self.offer_unsaved(ui, services, out);
                    recent(ui, preferences, &self.unsaved.steps_by_project, out);
                    self.offer_discarded(ui, services, out);
                });
            });
        });
    }

    fn offer_unsaved(&self, ui: &mut Ui, services: &Services, out: &mut Outbox) {
        let mut crashed =
            self.unsaved.untitled.iter().filter(|work| work.days_left.is_none()).peekable();
        if crashed.peek().is_some() {
            ui.add_space(22.0);
            heading(ui, "Unsaved work");
        }
        for work in crashed {
            offer(ui, work, services, out);
        }
    }

    fn offer_discarded(&self, ui: &mut Ui, services: &Services, out: &mut Outbox) {
        let discarded: Vec<_> =
            self.unsaved.untitled.iter().filter(|work| work.days_left.is_some()).collect();
        if discarded.is_empty() {
            return;
        }
        ui.add_space(16.0);
        CollapsingHeader::new(format!("Closed without saving ({})", discarded.len()))
            .id_salt("discarded")
            .default_open(discarded.len() <= 3)
            .show_unindented(ui, |ui| {
                for work in discarded.iter() {
                    offer(ui, work, services, out);
                }
            });
    }
}

fn offer(ui: &mut Ui, work: &Recoverable, services: &Services, out: &mut Outbox) {
    let time = work.last_edit.to_zoned(jiff::tz::TimeZone::system()).strftime("%-d %b %Y, %H:%M");
    let kept = work.days_left.map(|days| format!(" · kept for {}", counted(days as usize, "day")));
    let details = format!("{} · {time}{}", counted(work.steps, "step"), kept.unwrap_or_default());
    ui.horizontal(|ui| {
        ui.vertical(|ui| {
            ui.set_width(WIDTH - 150.0);
            ui.spacing_mut().item_spacing.y = 1.0;
            ui.add(Label::new(format!("Untitled: {}", work.last_label)).truncate());
            ui.label(RichText::new(details).small().weak());
        });
        from_right(ui, |ui| {
            if ui.button("Recover").clicked() {
                let work = work.clone();
                let services = services.clone();
                out.send(Intent::task("Recovering", TaskKind::Blocking, move |_| {
                    let opened = storage::recover(&work, &services.places, &services.wake)?;
                    Ok(vec![Intent::Leave(Departure::To(Box::new(opened)))])
                }));
            }
            let tip = format!("It stays under Closed without saving for {KEPT_DAYS} days");
            if work.days_left.is_none() && ui.button("Discard").on_hover_text(tip).clicked() {
                let work = work.clone();
                out.send(Intent::task("Discarding", TaskKind::Blocking, move |_| {
                    work.discard();
                    Ok(vec![Intent::Leave(Departure::StartScreen)])
                }));
            }
        });
    });
}

fn welcome(ui: &mut Ui, palette: &Palette, out: &mut Outbox) {
    ui.horizontal(|ui| {
        let (logo, _) = ui.allocate_exact_size(vec2(72.0, 72.0), Sense::hover());
        paint_logo(ui.painter(), logo, palette);
        ui.vertical(|ui| {
            ui.add_space(4.0);
            ui.label(RichText::new("Beatloom").size(34.0).color(palette.strong));
            ui.weak("One timeline for a DJ mix and its rhythm-game chart");
        });
    });
    ui.add_space(18.0);
    let gap = ui.spacing().item_spacing.x;
    ui.horizontal(|ui| {
        for way in &WAYS_IN {
            if way.show(ui, (WIDTH - 2.0 * gap) / 3.0, palette) {
                out.send((way.intent)());
            }
        }
    });
    ui.horizontal(|ui| {
        for (text, command) in [
            ("Demo", AppCommand::Demo),
            ("New project", AppCommand::New),
            ("Open…", AppCommand::Open),
            ("Manual", AppCommand::Manual),
        ] {
            if ui.add_sized(vec2((WIDTH - 3.0 * gap) / 4.0, 30.0), Button::new(text)).clicked() {
                out.send(Command::App(command));
            }
        }
    });
    if platform::passes_dropped_files() {
        hint(ui, "Or drop a song, a chart file, a pack or a project on this window.");
    }
}

/// One of the jobs that users come for.
struct WayIn {
    name: &'static str,
    summary: &'static str,
    intent: fn() -> Intent,
}

const WAYS_IN: [WayIn; 3] = [
    WayIn {
        name: "Chart a song",
        summary: "Edit an .sm, .ssc or .osu, or start from audio",
        intent: || {
            let text = "Choose a chart file or its folder, or a song to make a new chart for.";
            let chosen = |paths| Some(Intent::BringFor(paths, Purpose::Charting));
            Intent::show(PathDialog::new(
                "Song to chart",
                text,
                "Open",
                Pick::FileOrFolder,
                None,
                chosen,
            ))
        },
    },
    WayIn {
        name: "Work on a pack",
        summary: "Check, sync and zip a folder of songs",
        intent: || {
            let text = "Choose a folder of song folders, or the game's whole Songs folder.";
            let chosen = |paths: Vec<PathBuf>| paths.into_iter().next().map(Intent::Open);
            Intent::show(PathDialog::new("Open a pack", text, "Open", Pick::Folder, None, chosen))
        },
    },
    WayIn {
        name: "Mix a set",
        summary: "Join songs into a DJ mix, or charts into a marathon",
        intent: || {
            let text = "Choose a folder of songs or a playlist. Ctrl+click picks several songs.";
            let chosen = |paths| Some(Intent::BringToSet(paths, Spot::End));
            let pick = Pick::FileOrFolder;
            Intent::show(PathDialog::new("Songs to mix", text, "Open", pick, None, chosen))
        },
    },
];

impl WayIn {
    /// Returns whether it was clicked.
    fn show(&self, ui: &mut Ui, width: f32, palette: &Palette) -> bool {
        let button = ui.add_sized(vec2(width, 78.0), Button::new("")).accessible_name(self.name);
        let area = button.rect.shrink(12.0);
        let painter = ui.painter();
        let name = painter.text(
            area.min,
            Align2::LEFT_TOP,
            self.name,
            FontId::proportional(16.0),
            palette.accent,
        );
        let summary = painter.layout(
            self.summary.to_owned(),
            FontId::proportional(12.0),
            palette.text,
            area.width(),
        );
        painter.galley(name.left_bottom() + vec2(0.0, 4.0), summary, palette.text);
        button.clicked()
    }
}

fn recent(
    ui: &mut Ui,
    preferences: &Preferences,
    unsaved_steps: &HashMap<PathBuf, usize>,
    out: &mut Outbox,
) {
    ui.add_space(22.0);
    heading(ui, "Recent");
    if preferences.recent.is_empty() {
        hint(ui, "Charts, packs and projects that you open are listed here.");
    }
    for path in &preferences.recent {
        let name = path.file_name().unwrap_or_default().display().to_string();
        let place =
            RichText::new(path.parent().unwrap_or(path).display().to_string()).small().weak();
        let unsaved = unsaved_steps
            .get(path)
            .filter(|steps| **steps > 0)
            .map(|steps| counted(*steps, "unsaved step"));
        let mark = RichText::new(unsaved.clone().unwrap_or_default())
            .small()
            .color(ui.visuals().warn_fg_color);
        let button = Button::new((name.as_str(), mark))
            .right_text(place)
            .truncate()
            .frame_when_inactive(false)
            .min_size(vec2(WIDTH, 26.0));
        let spoken = unsaved.map_or(name.clone(), |unsaved| format!("{name}, {unsaved}"));
        if ui.add(button).accessible_name(spoken).clicked() {
            out.send(Intent::Open(path.clone()));
        }
    }
}
