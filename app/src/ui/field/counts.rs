//! The counts beside the density graph: of the chart, and of the selection within it.

use egui::{Label, RichText, Ui};

use crate::session::Counts;
use crate::ui::scene::Scene;
use crate::ui::widgets::from_right;

/// The side panel has no room for a marathon's whole breakdown, so the rest is in its tooltip.
const LONGEST_BREAKDOWN: usize = 60;

struct Count {
    name: &'static str,
    value: String,
    is_a_warning: bool,
}

fn listed(counts: &Counts) -> Vec<Count> {
    let count = |name, value: usize| Count { name, value: value.to_string(), is_a_warning: false };
    let mut list = vec![
        Count { value: format!("{:.1}", counts.stream.peak), ..count("Peak a second", 0) },
        count("Notes", counts.notes),
        count(if counts.tech.is_some() { "Jumps" } else { "Chords" }, counts.chords),
        count("Holds", counts.holds),
        count("Rolls", counts.rolls),
        count("Mines", counts.mines),
    ];
    if let Some(tech) = counts.tech {
        let warning = |name, value| Count { is_a_warning: value > 0, ..count(name, value) };
        list.extend([
            count("Crossovers", tech.crossovers),
            count("Footswitches", tech.footswitches),
            count("Sideswitches", tech.sideswitches),
            count("Jacks", tech.jacks),
            count("Brackets", tech.brackets),
            warning("Doublesteps", tech.doublesteps),
            warning("Spins", tech.spins),
        ]);
    }
    list
}

pub(super) fn show(ui: &mut Ui, scene: Scene<'_>, whole: &Counts) {
    let selected = scene.session.footwork.of_selection();
    let of_selection = selected.map(listed).unwrap_or_default();
    let mut line = |name: &str, own: Option<&str>, value: &str, is_a_warning: bool| {
        let shown = ui.horizontal(|ui| {
            let colour = if is_a_warning { scene.palette.error } else { scene.palette.weak };
            ui.label(RichText::new(name).small().color(colour));
            from_right(ui, |ui| {
                ui.spacing_mut().item_spacing.x = 0.0;
                let layout = egui::Layout::right_to_left(egui::Align::Center);
                ui.allocate_ui_with_layout(egui::vec2(30.0, 14.0), layout, |ui| {
                    ui.set_min_width(30.0);
                    ui.small(value);
                });
                if let Some(own) = own {
                    let text = RichText::new(own).small().color(scene.palette.accent);
                    ui.label(text).on_hover_text("In the selection");
                }
            });
        });
        let selected = own.map(|own| format!(", selected: {own}")).unwrap_or_default();
        let whole =
            ui.interact(shown.response.rect, ui.make_persistent_id(name), egui::Sense::hover());
        whole.widget_info(|| {
            egui::WidgetInfo::labeled(
                egui::Role::Canvas,
                true,
                format!("{name}: {value}{selected}"),
            )
        });
    };
    if let Some(stars) = scene.session.findings.report.stars_of(scene.chart().id()) {
        line("Stars", None, &format!("{stars:.2}"), false);
    }
    let is_a_map = scene.session.has_a_map_in_view();
    for (place, count) in listed(whole).iter().enumerate() {
        if is_a_map && ["Rolls", "Mines"].contains(&count.name) && count.value == "0" {
            continue;
        }
        let own = of_selection.get(place).map(|own| own.value.as_str());
        line(count.name, own, &count.value, count.is_a_warning);
    }
    let shown =
        [(Some(whole), "Stream", scene.palette.text), (selected, "Selected", scene.palette.accent)];
    for (counts, name, colour) in shown {
        let Some(text) = counts.map(|own| &own.stream.breakdown).filter(|text| !text.is_empty())
        else {
            continue;
        };
        let cut = text.get(..LONGEST_BREAKDOWN).map_or(text.clone(), |start| format!("{start}…"));
        ui.add_space(3.0);
        ui.add(Label::new(RichText::new(format!("{name}: {cut}")).small().color(colour)).wrap())
            .on_hover_text(format!("Bars of 16 rows or more, with the breaks in brackets: {text}"));
    }
}
