//! The real app, driven as a user would drive it.

mod charting;
mod documents;
mod exchange;
mod feet;
mod field;
mod from_pdje;
mod history;
mod lanes;
mod library;
mod maps;
mod mixing;
mod monkey;
mod patterns;
mod raster;
mod safety;
mod sets;
mod shows;
mod slips;
mod snapshots;
mod start;
mod story;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use beatloom::editor::Editor;
use beatloom::storage::Places;
use beatloom::ui::{App, Environment};
use beatloom_engine::playback::ManualDevice;
use egui::{Event, Key, Modifiers, PointerButton, Pos2, pos2};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;

use crate::support::*;

#[derive(Debug)]
struct Dropped(PathBuf);

impl egui::DroppedFile for Dropped {
    fn path(&self) -> &Path {
        &self.0
    }

    fn bytes(&self) -> Result<Vec<u8>, String> {
        std::fs::read(&self.0).map_err(|error| error.to_string())
    }
}

pub struct User {
    pub harness: Harness<'static, Option<App>>,
    pub device: ManualDevice,
}

impl User {
    /// At the start screen, with `home` for the user's own files.
    pub fn start(home: &Path) -> Self {
        let device = ManualDevice::default();
        let mut environment = Some(Environment {
            places: Places::under(&home.join("user")),
            audio: Box::new(device.clone()),
            system_dialogs: false,
        });
        let show = move |ui: &mut egui::Ui, app: &mut Option<App>| {
            // The harness draws one frame while it is built, before the theme has taken effect.
            if let Some(environment) = environment.take() {
                *app = Some(App::new(ui.ctx(), environment, None));
            }
            app.as_mut().unwrap().on_close_request();
            app.as_mut().unwrap().show(ui);
        };
        let harness = Harness::builder()
            .with_size([1280.0, 720.0])
            .with_step_dt(0.05)
            .allow_missing_glyphs()
            .renderer(raster::Raster::default())
            .build_ui_state(show, None);
        let mut user = Self { harness, device };
        user.wait();
        user
    }

    /// With the mix saved and opened.
    pub fn opening(mix: &Mix) -> Self {
        let mut user = Self::start(mix.folder.path());
        user.drop_file(&mix.saved());
        user
    }

    pub fn app(&self) -> &App {
        self.harness.state().as_ref().unwrap()
    }

    pub fn editor(&self) -> &Editor {
        self.app().editor().expect("no project is open")
    }

    pub fn project(&self) -> &Project {
        self.editor().project()
    }

    pub fn chart(&self) -> String {
        crate::editing::notes_of(self.editor().chart())
    }

    pub fn steps(&self) -> Vec<&str> {
        self.editor().tree().nodes.values().skip(1).map(|node| node.label.as_str()).collect()
    }

    pub fn until(&mut self, what: &str, done: impl Fn(&Self) -> bool) {
        for _ in 0..6000 {
            self.harness.step();
            if done(self) {
                return;
            }
            std::thread::sleep(Duration::from_millis(5));
        }
        panic!("never saw {what}");
    }

    /// Until the input is handled, background work is over and the layout has settled.
    pub fn wait(&mut self) {
        (0..3).for_each(|_| self.until("the app idle", |user| !user.app().is_busy()));
    }

    pub fn sees(&self, text: &str) -> bool {
        self.harness.query_all_by_label_contains(text).next().is_some()
    }

    pub fn await_text(&mut self, text: &str) {
        self.until(text, |user| user.sees(text));
        self.wait();
    }

    pub fn centre(&self, label: &str) -> Pos2 {
        self.harness
            .query_all_by_label(label)
            .last()
            .unwrap_or_else(|| panic!("nothing is labelled {label:?}"))
            .rect()
            .center()
    }

    /// The place of `beats` in the lane called `lane`.
    pub fn at(&self, lane: &str, beats: f64) -> Pos2 {
        pos2(self.app().timeline_x(beats).unwrap(), self.centre(&format!("{lane} lane")).y)
    }

    fn lane_rect(&self, lane: &str) -> egui::Rect {
        self.harness.get_by_label(&format!("{lane} lane")).rect()
    }

    /// On the bar that stands for a row, under its line.
    pub fn on_bar(&self, lane: &str, beats: f64) -> Pos2 {
        pos2(self.at(lane, beats).x, self.lane_rect(lane).bottom() - 4.0)
    }

    /// Where a control's lane has `level`, from 0 to 1.
    pub fn on_level(&self, lane: &str, beats: f64, level: f32) -> Pos2 {
        let rect = self.lane_rect(lane);
        pos2(self.at(lane, beats).x, egui::lerp(rect.bottom() - 10.0..=rect.top() + 4.0, level))
    }

    fn button(&mut self, pos: Pos2, button: PointerButton, pressed: bool) {
        self.harness.event(Event::PointerButton {
            pos,
            button,
            pressed,
            modifiers: self.harness.ctx.input(|input| input.modifiers),
        });
        self.harness.step();
    }

    pub fn hover(&mut self, place: Pos2) {
        self.harness.hover_at(place);
        self.harness.step();
    }

    pub fn hold(&mut self, modifiers: Modifiers) {
        self.harness.event(Event::ModifiersChanged(modifiers));
        self.harness.step();
    }

    pub fn click_with(&mut self, place: Pos2, button: PointerButton, times: usize) {
        self.hover(place);
        // Long enough for this not to be taken for part of a double click.
        self.harness.run_steps(7);
        (0..2 * times).for_each(|count| self.button(place, button, count % 2 == 0));
        self.wait();
    }

    pub fn click_at(&mut self, place: Pos2) {
        self.click_with(place, PointerButton::Primary, 1);
    }

    pub fn click(&mut self, label: &str) {
        self.click_at(self.centre(label));
    }

    /// Opens the context menu at `place`, and follows `path` through it.
    pub fn menu(&mut self, place: Pos2, path: &[&str]) {
        self.click_with(place, PointerButton::Secondary, 1);
        for label in path {
            let found = self
                .harness
                .query_all_by_label_contains(label)
                .rfind(|node| node.rect().height() < 30.0);
            self.click_at(
                found.unwrap_or_else(|| panic!("the menu has no {label:?}")).rect().center(),
            );
        }
    }

    pub fn press_and_move(&mut self, from: Pos2, to: Pos2) {
        self.hover(from);
        self.button(from, PointerButton::Primary, true);
        [0.3, 0.7, 1.0].into_iter().for_each(|share| self.hover(from.lerp(to, share)));
    }

    pub fn let_go(&mut self, place: Pos2) {
        self.button(place, PointerButton::Primary, false);
        self.wait();
    }

    pub fn drag(&mut self, from: Pos2, to: Pos2) {
        self.press_and_move(from, to);
        self.let_go(to);
    }

    /// Shortcuts with spaces between, such as `Ctrl+Z Right`. `1v` only presses, and `1^` lets go.
    pub fn keys(&mut self, keys: &str) {
        for word in keys.split(' ') {
            let mut modifiers = Modifiers::NONE;
            for (name, held) in [
                ("Ctrl+", Modifiers::COMMAND),
                ("Shift+", Modifiers::SHIFT),
                ("Alt+", Modifiers::ALT),
            ] {
                if word.contains(name) {
                    modifiers |= held;
                }
            }
            let key = Key::from_name(word.rsplit('+').next().unwrap().trim_end_matches(['v', '^']))
                .unwrap();
            match word.chars().last() {
                Some('v') => self.harness.key_down(key),
                Some('^') => self.harness.key_up(key),
                _ => self.harness.key_press_modifiers(modifiers, key),
            }
            self.harness.step();
        }
        self.wait();
    }

    /// Replaces the text of the field that has the keyboard, and presses Enter.
    pub fn enter(&mut self, text: &str) {
        self.keys("Ctrl+A");
        self.harness.event(Event::Text(text.to_owned()));
        self.keys("Enter");
    }

    pub fn fill(&mut self, label: &str, text: &str) {
        self.click(label);
        self.enter(text);
    }

    /// Runs a command by typing its name into the palette.
    pub fn command(&mut self, name: &str) {
        self.keys("Ctrl+K");
        self.enter(name);
    }

    pub fn drop_file(&mut self, path: &Path) {
        self.harness.input_mut().dropped_files.push(Arc::new(Dropped(path.to_owned())));
        self.wait();
    }

    pub fn listen(&mut self, frames: usize) -> Vec<Frame> {
        let mut heard = Vec::new();
        while heard.len() < frames {
            self.app().player().settle();
            heard.extend(
                self.device.pull((frames - heard.len()).min(12_000).saturating_sub(64).max(1)),
            );
            // The playhead is at the start of the last callback, so that one is kept short.
            heard.extend(self.device.pull((frames - heard.len()).min(64)));
            self.harness.step();
        }
        heard
    }
}
