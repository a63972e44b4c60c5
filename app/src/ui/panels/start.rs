//! What the window shows with no project open.

use egui::{Button, RichText, ScrollArea, Sense, Ui, vec2};

use crate::jobs::Job;
use crate::storage::{self, Recoverable};
use crate::ui::commands::{AppCommand, Command};
use crate::ui::dialogs::Question;
use crate::ui::intent::{Departure, Intent, Outbox, TaskKind};
use crate::ui::preferences::Preferences;
use crate::ui::session::Services;
use crate::ui::theme::Palette;
use crate::ui::widgets::{from_right, heading, hint, paint_logo};

const WIDTH: f32 = 440.0;

pub struct StartScreen {
    search: Job<Vec<Recoverable>>,
    unsaved: Vec<Recoverable>,
}

impl StartScreen {
    pub fn new(services: &Services) -> Self {
        let places = services.places.clone();
        Self {
            search: Job::spawn(&services.wake, move |_| Ok(storage::recoverable(&places))),
            unsaved: Vec::new(),
        }
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        preferences: &Preferences,
        services: &Services,
        out: &mut Outbox,
    ) {
        self.unsaved.extend(self.search.finished().into_iter().flatten().flatten());
        let (palette, room) = (Palette::of(ui.ctx()), ui.available_size());
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            ui.add_space(((room.y - 420.0) / 2.5).max(8.0));
            ui.horizontal(|ui| {
                ui.add_space((room.x - WIDTH) / 2.0);
                ui.vertical(|ui| {
                    ui.set_width(WIDTH);
                    welcome(ui, palette, out);
                    self.offer_unsaved(ui, services, out);
                    recent(ui, preferences, out);
                });
            });
        });
    }

    fn offer_unsaved(&mut self, ui: &mut Ui, services: &Services, out: &mut Outbox) {
        if self.unsaved.is_empty() {
            return;
        }
        ui.add_space(22.0);
        heading(ui, "Unsaved work");
        for work in &self.unsaved {
            ui.horizontal(|ui| {
                ui.label(format!(
                    "Untitled, last edited {}",
                    work.last_edit
                        .to_zoned(jiff::tz::TimeZone::system())
                        .strftime("%-d %b %Y, %H:%M")
                ));
                from_right(ui, |ui| {
                    let (work, wake) = (work.clone(), services.wake.clone());
                    if ui.button("Discard…").clicked() {
                        let discard = Intent::task("Discarding", TaskKind::Blocking, move |_| {
                            work.discard().map(|()| vec![Intent::Leave(Departure::StartScreen)])
                        });
                        out.send(Intent::show(
                            Question::new(
                                "Discard this work?",
                                "It was never saved, so this cannot be undone.",
                            )
                            .answer("Discard", discard)
                            .or("Keep"),
                        ));
                    } else if ui.button("Recover").clicked() {
                        out.send(Intent::task("Recovering", TaskKind::Blocking, move |_| {
                            Ok(vec![Intent::Leave(Departure::To(Box::new(storage::recover(
                                &work, &wake,
                            )?)))])
                        }));
                    }
                });
            });
        }
    }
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
    ui.add_space(22.0);
    ui.horizontal(|ui| {
        let size = vec2((WIDTH - 2.0 * ui.spacing().item_spacing.x) / 3.0, 42.0);
        for (text, command) in [
            ("Demo", AppCommand::Demo),
            ("New project", AppCommand::New),
            ("Open…", AppCommand::Open),
        ] {
            let text = RichText::new(text).size(15.0);
            let button = if command == AppCommand::Demo {
                Button::new(text.color(palette.on_colour)).fill(palette.accent)
            } else {
                Button::new(text)
            };
            if ui.add_sized(size, button).clicked() {
                out.send(Command::App(command));
            }
        }
    });
    hint(ui, "Or drop songs, a chart or a project folder on this window.");
}

fn recent(ui: &mut Ui, preferences: &Preferences, out: &mut Outbox) {
    ui.add_space(22.0);
    heading(ui, "Recent projects");
    if preferences.recent.is_empty() {
        hint(ui, "Projects that you open or save are listed here.");
    }
    for path in &preferences.recent {
        let name = path.file_name().unwrap_or_default().display().to_string();
        let place =
            RichText::new(path.parent().unwrap_or(path).display().to_string()).small().weak();
        let button = Button::new(&name)
            .right_text(place)
            .truncate()
            .frame_when_inactive(false)
            .min_size(vec2(WIDTH, 26.0));
        if ui.add(button).accessible_name(name).clicked() {
            out.send(Intent::Open(path.clone()));
        }
    }
}
