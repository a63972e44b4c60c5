//! The search field and the filters over the history's list.

use beatloom_formats::model::Part;
use egui::{Button, TextEdit, Ui};

use crate::editor::ops::Scope;
use crate::editor::outline::{Filter, Focus};
use crate::editor::wording::capitalised;
use crate::ui::scene::Scene;
use crate::ui::widgets::{Icon, from_right, heading, icon_button};

pub(super) const PARTS: [Part; 5] =
    [Part::Mix, Part::Notes, Part::Songs, Part::Values, Part::Patterns];

pub(super) fn show(ui: &mut Ui, scene: Scene<'_>, filter: &mut Filter) {
    let narrowing = narrowing(scene, filter);
    ui.horizontal(|ui| {
        heading(ui, "History");
        from_right(ui, |ui| {
            let button = ui
                .add(Button::new("Filter").selected(!narrowing.is_empty()))
                .accessible_name("Filter the steps");
            egui::Popup::menu(&button).show(|ui| choices(ui, scene, filter));
            ui.add(
                TextEdit::singleline(&mut filter.search)
                    .hint_text("Search steps")
                    .desired_width(ui.available_width()),
            );
        });
    });
    if !narrowing.is_empty() {
        ui.horizontal(|ui| {
            if icon_button(ui, Icon::Cross, "Show every step", false)
                .on_hover_text("Show every step")
                .clicked()
            {
                *filter = Filter::default();
            }
            ui.add(egui::Label::new(format!("Only {}", narrowing.join(", "))).truncate());
        });
    }
}

/// The filters that are on, in words.
fn narrowing(scene: Scene<'_>, filter: &Filter) -> Vec<String> {
    let named = filter.only_named.then(|| "checkpoints".to_owned());
    let part = filter.part.map(|part| Scope::Part(part).name());
    let chart = filter.chart.map(|key| match scene.project().chart_with_key(key) {
        Some(id) => scene.project().chart(id).details().name,
        None => "a chart that is not there now".to_owned(),
    });
    let focus = filter.focus.as_ref().map(|focus| focus.name().to_owned());
    [named, part, chart, focus].into_iter().flatten().collect()
}

/// Chooses `value`, or nothing if it was chosen.
fn choice<T: PartialEq>(ui: &mut Ui, text: &str, chosen: &mut Option<T>, value: T) {
    let is_chosen = chosen.as_ref() == Some(&value);
    if ui.add(Button::new(text).selected(is_chosen)).clicked() {
        *chosen = (!is_chosen).then_some(value);
    }
}

fn choices(ui: &mut Ui, scene: Scene<'_>, filter: &mut Filter) {
    let selection = ui.add_enabled(
        !scene.selection().is_empty(),
        Button::new("Steps that touched the selection"),
    );
    if selection.on_disabled_hover_text("Select something first").clicked() {
        filter.focus = Some(Focus::on_selection(&scene.session.editor));
    }
    let range = &scene.session.transport.range;
    let button = ui.add_enabled(range.is_some(), Button::new("Steps that touched the range"));
    if button.on_disabled_hover_text("Drag a range along the top of the ruler first").clicked() {
        filter.focus = range.clone().map(|range| Focus::on_range(range, scene.arrangement()));
    }
    filter.only_named ^= ui.add(Button::new("Checkpoints").selected(filter.only_named)).clicked();
    ui.separator();
    for part in PARTS {
        choice(ui, &capitalised(&Scope::Part(part).name()), &mut filter.part, part);
    }
    let charts = scene.project().charts();
    if charts.len() > 1 {
        ui.separator();
        for chart in charts {
            choice(ui, &format!("The chart \"{}\"", chart.name), &mut filter.chart, chart.key);
        }
    }
}
