//! The bar above the rails: which chart is edited, and which type new notes get.

use egui::{Align, Button, Color32, ComboBox, Layout, Rect, RichText, Stroke, Ui, UiBuilder, vec2};

use super::{Icon, command_button, icon_button, menu_item};
use crate::ui::commands::{Command, EditCommand, Toggle};
use crate::ui::intent::{Outbox, SessionIntent};
use crate::ui::scene::Scene;

pub fn chart_bar(ui: &mut Ui, scene: Scene<'_>, area: Rect, out: &mut Outbox) {
    let (palette, project) = (scene.palette, scene.project());
    ui.painter().rect_filled(area, 0.0, palette.panel);
    ui.painter().hline(area.x_range(), area.top(), Stroke::new(1.0, palette.border));
    let mut ui = ui.new_child(
        UiBuilder::new()
            .id_salt("chart bar")
            .max_rect(area.shrink2(vec2(8.0, 3.0)))
            .layout(Layout::left_to_right(Align::Center)),
    );
    ui.set_clip_rect(area);
    let spacing = ui.spacing_mut();
    (spacing.item_spacing.x, spacing.button_padding.y, spacing.interact_size.y) = (4.0, 1.0, 19.0);

    let (charts, in_view) = (project.charts(), scene.chart().id());
    let name = |id| charts.iter().find(|chart| chart.id == id).map(|chart| chart.name.as_str());
    let picker = ComboBox::from_id_salt("chart")
        .width(132.0)
        .truncate()
        .height(400.0)
        .selected_text(name(in_view).unwrap_or_default());
    let list = picker.show_ui(&mut ui, |ui| {
        for chart in &charts {
            if ui.selectable_label(chart.id == in_view, &chart.name).clicked() {
                out.send(SessionIntent::ViewChart(chart.id));
            }
        }
        ui.separator();
        for command in [
            EditCommand::AddChart { copy: false },
            EditCommand::AddChart { copy: true },
            EditCommand::DeleteChart,
        ] {
            menu_item(ui, Command::Edit(command), scene.preferences, Some(scene.session), out);
        }
    });
    list.response.accessible_name("Chart").on_hover_text("The chart that is being edited");
    ui.add_space(8.0);
    if charts.len() > 1 {
        let ghost = scene.session.ghost.filter(|ghost| *ghost != in_view);
        let list = ComboBox::from_id_salt("ghost").width(110.0).truncate().selected_text(
            ghost.and_then(name).map_or("No ghost".to_owned(), |name| format!("Ghost: {name}")),
        );
        let list = list.show_ui(&mut ui, |ui| {
            for choice in [None]
                .into_iter()
                .chain(charts.iter().map(|chart| Some(chart.id)).filter(|id| *id != Some(in_view)))
            {
                if ui
                    .selectable_label(choice == ghost, choice.and_then(name).unwrap_or("No ghost"))
                    .clicked()
                {
                    out.send(SessionIntent::GhostChart(choice));
                }
            }
        });
        list.response
            .accessible_name("Ghost chart")
            .on_hover_text("Another chart, drawn faintly behind this one");
    }
    if !scene.session.is_charting() {
        command_button(&mut ui, "Empty rails", Command::Toggle(Toggle::EmptyRails), scene, out);
    }
    egui::ScrollArea::horizontal()
        .scroll_bar_visibility(egui::scroll_area::ScrollBarVisibility::AlwaysHidden)
        .show(&mut ui, |ui| {
            for kind in &project.settings().note_types {
                let colour = kind.colour.map_or(palette.text, |[red, green, blue]| {
                    Color32::from_rgb(red, green, blue).lerp_to_gamma(palette.text, 0.45)
                });
                let button = Button::selectable(
                    scene.session.note_type == kind.name,
                    RichText::new(&kind.name).small().color(colour),
                );
                if ui.add(button).on_hover_text("New notes get this type").clicked() {
                    out.send(SessionIntent::SetNoteType(kind.name.clone()));
                }
            }
            if icon_button(ui, Icon::Plus, "Edit the note types", false)
                .on_hover_text("Add or colour note types")
                .clicked()
            {
                out.send(Command::Edit(EditCommand::NoteTypes));
            }
        });
}
