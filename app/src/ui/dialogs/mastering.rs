//! Setting the master's gain and limiter for a loudness.

use beatloom_formats::model::Frames;
use egui::Ui;

use super::{Question, confirm};
use crate::Failure;
use crate::editor::ops;
use crate::shipping::{Loudness, sound_plan};
use crate::ui::intent::{Dialog, DialogContext, Intent, Outbox, TaskKind};
use crate::ui::widgets::{hint, number, row};

#[derive(Default)]
pub struct Mastering(Loudness);

pub(super) fn loudness_fields(ui: &mut Ui, loudness: &mut Loudness) {
    let level = |ui: &mut Ui, name: &str, value: &mut f64, unit: &str| {
        *value = number(ui, name, *value, -70.0..=0.0, |field| {
            field.speed(0.1).fixed_decimals(1).suffix(unit.to_owned())
        })
        .unwrap_or(*value);
    };
    level(ui, "Loudness", &mut loudness.lufs.0, " LUFS");
    ui.label("with true peaks under");
    level(ui, "Ceiling", &mut loudness.ceiling.0, " dB");
}

impl Dialog for Mastering {
    fn title(&self) -> &str {
        "Master the mix"
    }

    fn show(&mut self, ui: &mut Ui, around: &DialogContext<'_>, out: &mut Outbox) {
        let Some(scene) = around.scene else { return ui.close() };
        row(ui, "Loudness", |ui| loudness_fields(ui, &mut self.0));
        hint(
            ui,
            "The mix is measured, and gets a gain and a limiter. You hear them, and exports and baked pushes have them too.",
        );
        if !confirm(ui, "Measure", true) {
            return;
        }
        let loudness = self.0;
        let project = scene.project().clone();
        let cache = around.services.cache.clone();
        out.send(Intent::task("Measuring the loudness", TaskKind::ForProject, move |progress| {
            let (plan, _) = sound_plan(&project, &cache)?;
            let reached =
                loudness.reach(&plan, Frames(0)..plan.length(), true, &cache, &mut |share| {
                    progress.report(share)
                })?;
            let reached = reached.ok_or_else(|| Failure::new("The mix is silent"))?;
            let master = reached.master;
            let set = ops::change_settings(
                format!("Master at {:.1} LUFS", loudness.lufs.0),
                move |settings| settings.master = Some(master),
            );
            let said = format!("The master's gain is {:+.1} dB", master.gain.0);
            Ok([set.into()]
                .into_iter()
                .chain(Question::done(
                    said,
                    "Mastered, with a remark",
                    reached.warning.into_iter().collect(),
                ))
                .collect())
        }));
    }
}
