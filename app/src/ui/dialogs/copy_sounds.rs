//! Taking the hitsounds and keysounds of another difficulty.

use beatloom_formats::model::ChartId;
use egui::Ui;

use super::confirm;
use crate::editor::ops;
use crate::ui::intent::{Dialog, DialogContext, Outbox};
use crate::ui::widgets::hint;

#[derive(Default)]
pub struct CopySounds {
    from: Option<ChartId>,
}

impl Dialog for CopySounds {
    fn title(&self) -> &str {
        "Copy sounds from"
    }

    fn show(&mut self, ui: &mut Ui, around: &DialogContext<'_>, out: &mut Outbox) {
        let Some(scene) = around.scene else { return ui.close() };
        let charts = scene.project().charts();
        for chart in charts.iter().filter(|chart| chart.id != scene.chart().id()) {
            ui.radio_value(self.from.get_or_insert(chart.id), chart.id, &chart.name);
        }
        hint(
            ui,
            if scene.selection().is_empty() {
                "Every note gets the sounds that are there at its time, in place of its own. The sample sets and volumes of the sections come too."
            } else {
                "The selected notes get the sounds that are there at their times, in place of their own."
            },
        );
        if confirm(ui, "Copy", self.from.is_some()) {
            out.0.extend(self.from.map(|from| ops::copy_sounds(from).into()));
        }
    }
}
