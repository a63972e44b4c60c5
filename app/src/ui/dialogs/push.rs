//! Pushing the chart in view to a game's database.

use std::path::Path;

use beatloom_formats::check::Problem;
use beatloom_formats::pdje::Database;
use egui::{Label, RichText, ScrollArea, TextEdit, Ui};

use super::{Question, confirm};
use crate::jobs::Job;
use crate::session::Session;
use crate::shipping::{self, PushOptions, UnusedAudio};
use crate::ui::intent::Dialog;
use crate::ui::intent::DialogContext;
use crate::ui::intent::{Intent, Outbox, TaskKind};
use crate::ui::scene::Scene;
use crate::ui::widgets::{PathField, Pick, heading, row};

pub struct PushDialog {
    root: PathField,
    options: PushOptions,
    prefix: String,
    /// What the game would get wrong, and the switches that it was worked out for.
    faults: (Vec<Problem>, Option<(bool, bool)>),
    job: Option<Job<Vec<Problem>>>,
}

impl PushDialog {
    pub fn new(session: &Session, root: Option<&Path>) -> Self {
        let charts = session.editor.project().charts();
        let in_view = session.editor.chart().id();
        let chart = charts
            .iter()
            .find(|chart| chart.id == in_view && charts.len() > 1)
            .map(|chart| format!(" ({})", chart.name));
        // A chart of one song that was never saved is better known by the song than as "Untitled".
        let name = match (session.home(), session.editor.arrangement().clips.as_slice()) {
            (None, [clip]) => clip.name.title.clone(),
            _ => session.stem(),
        };
        let options = PushOptions {
            title: name + &chart.unwrap_or_default(),
            bake: true,
            cancel_delay: true,
            ..PushOptions::default()
        };
        Self {
            root: PathField::new(Pick::Folder, root).focused(),
            options,
            prefix: String::new(),
            faults: Default::default(),
            job: None,
        }
    }

    /// Returns whether the push may go ahead.
    fn show_faults(&mut self, ui: &mut Ui, scene: Scene<'_>) -> bool {
        let switches = Some((self.options.bake, self.options.cancel_delay));
        if std::mem::replace(&mut self.faults.1, switches) != switches {
            let project = scene.project().clone();
            let options = self.options.clone();
            let chart = scene.chart().id();
            self.job = Some(Job::spawn(&scene.services.wake, move |_| {
                Ok(shipping::faults(project.chart(chart), &options))
            }));
        }
        if let Some(faults) = self.job.as_ref().and_then(Job::finished) {
            self.faults.0 = faults.unwrap_or_default();
            self.job = None;
        }
        let errors =
            scene.session.findings.report.problems.iter().take_while(|problem| problem.is_error());
        let listed: Vec<_> = errors.chain(&self.faults.0).take(100).collect();
        heading(ui, "What the game will do differently");
        ScrollArea::vertical()
            .auto_shrink(false)
            .max_height(130.0)
            .min_scrolled_height(130.0)
            .show(ui, |ui| {
                if listed.is_empty() {
                    ui.colored_label(scene.palette.good, "Nothing. It plays what you heard.");
                }
                for problem in &listed {
                    let colour =
                        if problem.is_error() { scene.palette.error } else { scene.palette.text };
                    ui.add(
                        Label::new(RichText::new(format!("•  {}", problem.message)).color(colour))
                            .wrap(),
                    );
                }
            });
        self.job.is_none() && !listed.iter().any(|problem| problem.is_error())
    }
}

fn offer_to_delete(unused: UnusedAudio) -> Intent {
    let text = format!(
        "Earlier pushes have left {unused}. Another project that was pulled from this game may still play one, unless its files were collected."
    );
    let delete = Intent::task("Deleting unused audio", TaskKind::Blocking, move |_| {
        unused.delete()?;
        Ok(vec![Intent::Say(format!("Deleted {unused}"))])
    });
    Intent::show(Question::new("Delete unused audio?", text).or("Keep").answer("Delete", delete))
}

impl Dialog for PushDialog {
    fn title(&self) -> &str {
        "Push to a game"
    }

    fn width(&self) -> f32 {
        580.0
    }

    fn show(&mut self, ui: &mut Ui, around: &DialogContext<'_>, out: &mut Outbox) {
        let Some(scene) = around.scene else { return ui.close() };
        row(ui, "Root folder", |ui| self.root.show(ui, "Root folder", around.services));
        row(ui, "Title", |ui| {
            ui.add(TextEdit::singleline(&mut self.options.title).desired_width(f32::INFINITY))
                .accessible_name("Track title")
        });
        let prefix = TextEdit::singleline(&mut self.prefix)
            .hint_text("Optional: where the game keeps the audio folder")
            .desired_width(f32::INFINITY);
        row(ui, "Audio path", |ui| ui.add(prefix).accessible_name("Audio path prefix"));
        ui.checkbox(
            &mut self.options.bake,
            "Bake: push the rendered mix, so that the game plays what you heard",
        );

        ui.add_enabled(
            self.options.bake,
            egui::Checkbox::new(
                &mut self.options.cancel_delay,
                "Start the audio 91 ms early, to cancel the PDJE 0.9 runtime's delay",
            ),
        );
        ui.separator();
        let allowed = self.show_faults(ui, scene);
        let title = Database::check_title(&self.options.title)
            .inspect_err(|reason| _ = ui.colored_label(scene.palette.error, reason));
        let go = confirm(ui, "Push", allowed && title.is_ok() && self.root.path().is_some());
        if !go {
            return;
        }
        let Some(root) = self.root.path() else { return };
        let audio_prefix = Some(self.prefix.trim().to_owned()).filter(|prefix| !prefix.is_empty());
        let options = PushOptions { root: root.clone(), audio_prefix, ..self.options.clone() };
        let project = scene.project().clone();
        let cache = around.services.cache.clone();
        let seen = self.faults.0.len();
        out.send(Intent::prefer(|preferences| preferences.root = Some(root)));
        let checked = options.clone();
        let in_use: Vec<_> =
            scene.session.editor.tree().files().into_iter().map(Path::to_owned).collect();
        let chart = scene.chart().id();
        let push = Intent::task("Pushing", TaskKind::Blocking, move |progress| {
            let news: Vec<_> =
                shipping::push(project.chart(chart), &options, &cache, &mut |share| {
                    progress.report(share)
                })?
                .into_iter()
                .skip(seen)
                .collect();
            let pushed = format!("Pushed \"{}\" to {}", options.title, options.root.display());
            let mut intents = Question::done(pushed, "Pushed, with warnings", news);
            // The push has succeeded, and another track's damage is not its fault.
            let unused = UnusedAudio::find(&options.root, in_use.iter().map(AsRef::as_ref));
            intents.extend(unused.ok().flatten().map(offer_to_delete));
            Ok(intents)
        });
        out.send(Intent::task("Reading the database", TaskKind::Blocking, move |_| {
            if !shipping::would_replace_track(&checked)? {
                return Ok(vec![push]);
            }
            let text =
                format!("{} has a track \"{}\" already.", checked.root.display(), checked.title);
            let question =
                Question::new("Replace this track?", text).or("Cancel").answer("Replace", push);
            Ok(vec![Intent::show(question)])
        }));
    }
}
