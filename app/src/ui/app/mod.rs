//! The program's state, and the one place where intents are carried out.

mod app_commands;
mod bringing;
mod chart_commands;
mod edit_commands;
mod from_pdje;
mod history_intents;
mod input;
mod joins;
mod library;
mod lifecycle;
mod map_commands;
mod mix_commands;
mod packs;
mod pattern_commands;
mod play_commands;
mod saving;
mod session_intents;
mod store_events;
mod tasks;
mod upkeep;
mod voices;

use std::env::consts;
use std::path::PathBuf;
use std::sync::Arc;
use std::thread::JoinHandle;

use beatloom_engine::AudioCache;
use beatloom_engine::playback::{Backend, DeviceInfo, DeviceState, Microphone, Player};
use beatloom_formats::model::Seconds;
use egui::{CentralPanel, Context, Frame, Margin, Panel, Ui};

use self::packs::OpenPack;
use self::tasks::Tasks;
use super::commands::Command;
use super::dialogs;
use super::intent::{Departure, Dialog, DialogContext, Intent, Outbox, Purpose, RunningTask};
use super::manual::Manual;
use super::panels::{self, StartScreen, Status};
use super::theme::{self, Palette};
use super::widgets::Meters;
use super::workspace::OpenProject;
use crate::editor::Editor;
use crate::editor::grid::TapTempo;
use crate::jobs::{Job, Wake};
use crate::library::{Keeper, Library};
use crate::session::Preferences;
use crate::session::Services;
use crate::storage::{Log, Places, Store};
use crate::ui::scene::Scene;

/// What differs between a real run and a test.
pub struct Environment {
    pub places: Places,
    pub audio: Box<dyn Backend>,
    pub system_dialogs: bool,
}

/// The status bar's line.
struct Notice {
    text: String,
    since: Seconds,
    /// Of the project that it is about, once the intents that led to it are all carried out.
    revision: Option<u64>,
}

pub struct App {
    ctx: Context,
    services: Services,
    preferences: Preferences,
    /// As they were last written.
    stored_preferences: Preferences,
    storing_preferences: Option<Job<()>>,
    player: Player,
    microphone: Option<Microphone>,
    take: Option<voices::VoiceTake>,
    device: Option<DeviceState>,
    devices: Vec<DeviceInfo>,
    meters: Meters,
    /// Whether it plays an audition or the offset helper's ticks, and not the project.
    player_is_lent: bool,
    open: Option<OpenProject>,
    pack: Option<OpenPack>,
    library: library::OpenLibrary,
    start: StartScreen,
    manual: Manual,
    dialogs: Vec<Box<dyn Dialog>>,
    tasks: Tasks,
    notice: Option<Notice>,
    /// What waits until the field that is being typed in has handed in its text.
    after_field: Vec<Intent>,
    saves_running: usize,
    after_save: Option<Departure>,
    /// Projects that are still writing their last steps.
    closing: Vec<JoinHandle<()>>,
    copied_from_map: Option<map_commands::CopiedFromMap>,
    taps: TapTempo,
    /// Whether the editor's gesture is a tapped tempo.
    holds_taps: bool,
    quitting: bool,
    title: String,
    out: Outbox,
}

impl App {
    pub fn new(ctx: &Context, environment: Environment, path: Option<PathBuf>) -> Self {
        theme::install(ctx);
        let preferences = Preferences::load(&environment.places.preferences());
        let repainted = ctx.clone();
        let wake: Wake = Arc::new(move || repainted.request_repaint());
        let log = Log::at(environment.places.log());
        log.write(&format!(
            "Beatloom {} on {} {}",
            env!("CARGO_PKG_VERSION"),
            consts::OS,
            consts::ARCH
        ));
        let cache = AudioCache::default();
        let library = Library::at(environment.places.library());
        let services = Services {
            log,
            keeper: Keeper::start(library, cache.clone(), wake.clone()),
            cache,
            wake: wake.clone(),
            places: environment.places,
            system_dialogs: environment.system_dialogs,
        };
        let mut app = Self {
            ctx: ctx.clone(),
            microphone: environment.audio.microphone(),
            take: None,
            player: Player::new(
                environment.audio,
                &services.cache,
                preferences.audio(),
                Box::new(move || wake()),
            ),
            start: StartScreen::new(&services, &preferences, None),
            services,
            stored_preferences: preferences.clone(),
            storing_preferences: None,
            preferences,
            device: None,
            devices: Vec::new(),
            meters: Meters::default(),
            player_is_lent: false,
            open: None,
            pack: None,
            manual: Manual::default(),
            library: Default::default(),
            dialogs: Vec::new(),
            tasks: Tasks::default(),
            notice: None,
            copied_from_map: None,
            holds_taps: false,
            after_field: Vec::new(),
            saves_running: 0,
            after_save: None,
            closing: Vec::new(),
            taps: TapTempo::default(),
            quitting: false,
            title: String::new(),
            out: Outbox::default(),
        };
        app.apply_appearance();
        app.out.0.extend(path.map(Intent::Open));
        app
    }

    pub fn editor(&self) -> Option<&Editor> {
        self.open.as_ref().map(|open| &open.session.editor)
    }

    /// What the title bar says.
    pub fn title(&self) -> &str {
        &self.title
    }

    pub fn player(&self) -> &Player {
        &self.player
    }

    /// Where the playhead is, in beats.
    pub fn position(&self) -> Option<f64> {
        self.open.as_ref().map(|open| open.session.transport.position())
    }

    /// Where a beat is on the screen.
    pub fn timeline_x(&self, beats: f64) -> Option<f32> {
        self.open.as_ref().map(|open| open.views.timeline.x(beats))
    }

    /// Where a note beat on a rail is on the screen, in the Chart workspace.
    pub fn field_place(&self, rail: usize, beats: f64) -> Option<egui::Pos2> {
        self.open.as_ref()?.views.field.place(rail, beats)
    }

    /// Whether any background work is under way.
    pub fn is_busy(&self) -> bool {
        let session = self.open.as_ref().map(|open| &open.session);
        !self.tasks.is_empty()
            || self.saves_running > 0
            || self.services.keeper.is_busy()
            || (self.library.is_shown && self.library.browser.is_busy())
            || self.pack.as_ref().is_some_and(|open| open.pack.is_busy())
            || self.open.as_ref().is_some_and(|open| {
                open.session.is_charting()
                    && open.views.playtest.is_none()
                    && open.views.field.is_busy()
            })
            || session.is_some_and(|session| session.is_busy())
    }

    /// One frame.
    pub fn show(&mut self, ui: &mut Ui) {
        self.take_events();
        self.carry_out();
        let after_field = std::mem::take(&mut self.after_field);
        if !after_field.is_empty() {
            self.ctx.memory_mut(egui::Memory::stop_text_input);
        }
        // Keys act before the frame is drawn, and the pointer after.
        self.read_input();
        self.carry_out();
        self.draw(ui);
        self.out.0.extend(after_field);
        if !self.out.0.is_empty() || !self.after_field.is_empty() {
            self.ctx.request_repaint();
        }
        self.carry_out();
        self.end_frame();
    }

    fn draw(&mut self, ui: &mut Ui) {
        let palette = Palette::of(&self.ctx);
        let has_keyboard = !self.is_modal();
        let out = &mut self.out;
        let (session, views) =
            self.open.as_mut().map(|open| (&open.session, &mut open.views)).unzip();
        let scene = session.map(|session| Scene {
            session,
            preferences: &self.preferences,
            services: &self.services,
            palette,
        });
        let bar =
            |height| Frame::new().fill(palette.panel).inner_margin(Margin::symmetric(8, height));
        let status = Status {
            device: self.device.as_ref(),
            tasks: self.tasks.shown(),
            notice: self.notice.as_ref().map(|notice| notice.text.as_str()),
        };
        Panel::bottom("status")
            .frame(bar(1))
            .show(ui, |ui| panels::status_bar(ui, &status, scene, out));
        if let Some(session) = session {
            panels::health_banner(ui, session, out);
            if views.as_ref().is_some_and(|views| views.playtest.is_none()) {
                panels::document_bar(ui, session, out);
            }
        }
        match (scene, views) {
            (Some(scene), Some(super::workspace::Views { playtest: Some(playtest), .. })) => {
                CentralPanel::no_frame().show(ui, |ui| playtest.show(ui, scene, out));
            }
            (scene, views) => {
                Panel::top("top").frame(bar(5)).show(ui, |ui| {
                    panels::top_bar(
                        ui,
                        &self.preferences,
                        scene,
                        self.library.is_shown,
                        &self.meters,
                        out,
                    )
                });
                match (scene.zip(views), &mut self.pack) {
                    _ if self.library.is_shown => {
                        let around =
                            panels::Around { services: &self.services, session, has_keyboard };
                        self.library.view.show(ui, &mut self.library.browser, around, out)
                    }
                    (Some((scene, views)), _) => views.show(ui, scene, &self.meters, out),
                    (None, Some(OpenPack { pack, view, last_change, .. })) => {
                        let label = last_change.as_ref().map(|change| change.label.as_str());
                        view.show(ui, pack, label, has_keyboard, out)
                    }
                    (None, None) => {
                        _ = CentralPanel::default()
                            .frame(Frame::new().fill(palette.canvas))
                            .show(ui, |ui| {
                                self.start.show(ui, &self.preferences, &self.services, out)
                            })
                    }
                }
            }
        }
        self.manual.show(&self.ctx, &self.services.wake);
        panels::drop_hint(&self.ctx, palette);
        let around = DialogContext {
            scene,
            preferences: &self.preferences,
            services: &self.services,
            player: &self.player,
            device: self.device.as_ref(),
            devices: &self.devices,
        };
        match self.tasks.blocking() {
            Some(RunningTask { index, label, share }) => {
                dialogs::show_progress(&self.ctx, index, label, share, out)
            }
            None => dialogs::show_top(&self.ctx, &mut self.dialogs, &around, out),
        }
    }

    fn carry_out(&mut self) {
        while let Some(intent) = self.out.0.pop_front() {
            // What an intent leads to comes before those that were waiting.
            let mut waiting = std::mem::take(&mut self.out.0);
            self.carry_out_one(intent);
            self.out.0.append(&mut waiting);
        }
        // Whatever changes the project next outdates the notice.
        if let Some(revision) = self.editor().map(Editor::revision) {
            self.notice.take_if(|notice| *notice.revision.get_or_insert(revision) != revision);
        }
    }

    fn carry_out_one(&mut self, intent: Intent) {
        match intent {
            Intent::Command(command) => self.run(command),
            Intent::Session(intent) => self.on_session(intent),
            Intent::Open(path) => self.open(path),
            Intent::Bring(paths, target) => self.bring(paths, target, Purpose::Any),
            Intent::BringFor(paths, purpose) => self.bring(paths, None, purpose),
            Intent::Pack(intent) => self.on_pack(intent),
            Intent::Library(intent) => self.on_library(intent),
            Intent::ConvertAudio(converts) => self.convert_audio(converts),
            Intent::AskWhereToSave(target) => self.ask_where_to_save(target, None),
            Intent::BringToSet(paths, spot) => self.bring_to_set(paths, spot),
            Intent::ChooseForSet(spot) => self.choose_for_set(spot),
            Intent::WhenAnalysed(then) => {
                let intent = self.open.as_ref().map(|open| self.analyse(&open.session, *then));
                self.out.0.extend(intent);
            }
            Intent::SaveAs(path, departure) => self.save_as(path, departure),
            Intent::SavedAs(opened) => self.saved_as(*opened),
            Intent::Leave(departure) => self.leave(departure),
            Intent::LeaveUnsaved(departure) => self.depart(departure),
            Intent::SaveAndLeave(departure) => self.save(Some(departure)),
            Intent::SaveOverUnreadable(departure) => {
                self.start_save(Store::save_over_unreadable, departure)
            }
            Intent::Collected(relocation) => self.collected(relocation),
            Intent::Earlier(earlier) => {
                if let Some(open) = &mut self.open {
                    open.session.earlier = Some(earlier);
                }
            }
            Intent::Prefer(change) => self.prefer(change),
            Intent::Show(dialog) => {
                dialog.for_the_log().inspect(|text| self.services.log.write(text));
                self.dialogs.push(dialog);
            }
            Intent::Start(task) => {
                self.services.log.write(&task.label);
                self.tasks.start(task, &self.services.wake);
            }
            Intent::CancelTask(index) => self.tasks.cancel(index),
            Intent::Calibrate(on) => self.calibrate(on),
            Intent::Audition(audition) => self.audition(audition),
            Intent::Say(text) => self.say(text),
        }
    }

    fn run(&mut self, command: Command) {
        if let Some(lack) = command.lacks(self.open.as_ref().map(|open| &open.session)) {
            return self.say(lack);
        }
        // Its effect would be hidden behind the library.
        if !command.leaves_the_library_shown() {
            self.show_library(false);
        }
        match command {
            Command::App(command) => self.run_app(command),
            Command::File(command) => self.run_file(command),
            Command::Edit(command) => self.run_edit(command),
            Command::Chart(command) => self.run_chart(command),
            Command::Map(command) => self.run_map(command),
            Command::Mix(command) => self.run_mix(command),
            Command::Pattern(command) => self.run_pattern(command),
            Command::Play(command) => self.run_play(command),
            Command::View(command) => self.run_view(command),
            Command::Toggle(toggle) => self.prefer(|preferences| *toggle.flag(preferences) ^= true),
        }
    }

    fn say(&mut self, text: impl Into<String>) {
        let since = Seconds(self.ctx.input(|input| input.time));
        self.notice = Some(Notice { text: text.into(), since, revision: None });
    }

    fn prefer(&mut self, change: impl FnOnce(&mut Preferences)) {
        let audio = self.preferences.audio();
        change(&mut self.preferences);
        if self.preferences.audio() != audio {
            self.player.configure(self.preferences.audio());
        }
        self.apply_appearance();
    }

    fn apply_appearance(&self) {
        self.ctx.set_theme(if self.preferences.light {
            egui::Theme::Light
        } else {
            egui::Theme::Dark
        });
        self.ctx.set_zoom_factor(self.preferences.scale);
    }
}

impl Drop for App {
    fn drop(&mut self) {
        if self.stored_preferences != self.preferences || self.storing_preferences.is_some() {
            // The window is gone, so there is nobody to tell of a failure.
            let _ = self.preferences.save(&self.services.places.preferences());
        }
        self.take_closing().wait();
        self.tasks.stop_and_wait();
        self.services.keeper.stop();
    }
}
