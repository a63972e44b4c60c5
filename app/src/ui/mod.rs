//! The window.
//!
//! Data goes one way. Panels read a [`Scene`](scene::Scene) and emit [`Intent`](intent::Intent)s,
//! and only the [`App`] carries those out.

mod app;
mod commands;
mod dialogs;
mod field;
mod intent;
mod manual;
mod panels;
mod playtest;
mod scene;
mod theme;
mod timeline;
mod tools;
mod widgets;
mod workspace;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;

use beatloom_engine::playback::SystemAudio;

pub use app::{App, Environment};
pub use commands::key_reference;

use crate::session::{Preferences, WindowSize};
use crate::storage::{Log, Places};
use crate::{Failure, platform};

impl eframe::App for App {
    fn logic(&mut self, _: &egui::Context, _: &mut eframe::Frame) {
        self.on_close_request();
    }
    fn ui(&mut self, ui: &mut egui::Ui, _: &mut eframe::Frame) {
        self.show(ui);
    }
}

/// Opens the window, and returns when it is closed.
pub fn run(path: Option<PathBuf>) -> Result<(), Failure> {
    let places = Places::of_user();
    let log = Log::at(places.log());
    log.catch_everything();
    let window = Preferences::load(&places.preferences()).window;
    let viewport = egui::ViewportBuilder::default()
        .with_title("Beatloom")
        .with_app_id("beatloom")
        .with_icon(widgets::window_icon())
        .with_inner_size([window.width, window.height])
        .with_maximized(window.is_maximised)
        .with_min_inner_size(WindowSize::LEAST);
    let start = |creation: &eframe::CreationContext<'_>| {
        let environment =
            Environment { places, audio: Box::new(SystemAudio), system_dialogs: true };
        Ok(Box::new(App::new(&creation.egui_ctx, environment, path)) as Box<dyn eframe::App>)
    };
    let options = eframe::NativeOptions { viewport, ..Default::default() };
    let open = || eframe::run_native("Beatloom", options, Box::new(start));
    // The window's libraries panic when one that they load is missing.
    let outcome = match catch_unwind(AssertUnwindSafe(open)) {
        Ok(result) => result.map_err(|error| error.to_string()),
        Err(panic) => Err(crate::jobs::panic_text(&*panic).to_owned()),
    };
    let outcome = outcome.map_err(|cause| {
        let mut lines = vec![format!("The window could not be opened or has stopped ({cause}).")];
        lines.extend(platform::window_advice());
        log.write(&lines.join(" "));
        lines.push(format!("The log is {}.", log.path().display()));
        platform::show_fatal_error(&lines.join("\n\n"));
        lines.push("`beatloom --help` lists what works without a window.".to_owned());
        Failure::new(lines.join("\n"))
    });
    log.flush();
    outcome
}
