//! The bar above the rails: which chart is edited, and which type new notes get.

use beatloom_formats::model::Chart;
use egui::{Align, Button, Color32, ComboBox, Layout, Rect, RichText, Stroke, Ui, UiBuilder, vec2};

use super::{Icon, command_button, icon_button, menu_item};
use crate::ui::commands::{Command, EditCommand, Toggle};
use crate::ui::intent::{Outbox, SessionIntent};
use crate::ui::scene::Scene;

const ROOM_FOR_PLUS: f32 = 30.0;

pub fn chart_bar(ui: &mut Ui, scene: Scene<'_>, area: Rect, out: &mut Outbox) {
    let palette = scene.palette;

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
    spacing.item_spacing.x = 4.0;
    spacing.button_padding.y = 1.0;
    spacing.interact_size.y = 19.0;

    let charts = scene.project().charts();
    chart_list(&mut ui, scene, &charts, out);
    ui.add_space(8.0);
    if charts.len() > 1 {
        ghost_list(&mut ui, scene, &charts, out);
    }
    if !scene.session.is_charting() {
        command_button(&mut ui, "Empty rails", Command::Toggle(Toggle::EmptyRails), scene, out);
    }
    egui::ScrollArea::horizontal()
        .max_width(ui.available_width() - ROOM_FOR_PLUS)
        .min_scrolled_width(0.0)
        .scroll_bar_visibility(egui::scroll_area::ScrollBarVisibility::AlwaysHidden)
        .show(&mut ui, |ui| note_types(ui, scene, out));
    let add = icon_button(&mut ui, Icon::Plus, "Edit the note types", false);
    if add.on_hover_text("Add or colour note types").clicked() {
        out.send(Command::Edit(EditCommand::NoteTypes));
    }
}

fn chart_list(ui: &mut Ui, scene: Scene<'_>, charts: &[Chart], out: &mut Outbox) {
    let in_view = scene.chart().id();
    let name = charts.iter().find(|chart| chart.id == in_view).map_or("", |chart| &chart.name);
    let list =
        ComboBox::from_id_salt("chart").width(132.0).truncate().height(400.0).selected_text(name);
    let list = list.show_ui(ui, |ui| {
        for chart in charts {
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
}

fn ghost_list(ui: &mut Ui, scene: Scene<'_>, charts: &[Chart], out: &mut Outbox) {
    const NONE: &str = "No ghost";
    let others = || charts.iter().filter(|chart| chart.id != scene.chart().id());
    let ghost = others().find(|chart| Some(chart.key) == scene.session.ghost);
    let text = ghost.map_or(NONE.to_owned(), |chart| format!("Ghost: {}", chart.name));
    let list = ComboBox::from_id_salt("ghost").width(110.0).truncate().selected_text(text);
    let list = list.show_ui(ui, |ui| {
        for choice in [None].into_iter().chain(others().map(Some)) {
            if ui
                .selectable_label(choice == ghost, choice.map_or(NONE, |chart| &chart.name))
                .clicked()
            {
                out.send(SessionIntent::GhostChart(choice.map(|chart| chart.key)));
            }
        }
    });
    list.response
        .accessible_name("Ghost chart")
        .on_hover_text("Another chart, drawn faintly behind this one");
}

fn note_types(ui: &mut Ui, scene: Scene<'_>, out: &mut Outbox) {
    let plain = scene.palette.text;
    for kind in &scene.project().settings().note_types {
        let colour = kind.colour.map_or(plain, |[red, green, blue]| {
            Color32::from_rgb(red, green, blue).lerp_to_gamma(plain, 0.45)
        });
        let text = RichText::new(&kind.name).small().color(colour);
        let button = Button::selectable(scene.session.note_type == kind.name, text);
        if ui.add(button).on_hover_text("New notes get this type").clicked() {
            out.send(SessionIntent::SetNoteType(kind.name.clone()));
        }
    }
    let fake = beatloom_formats::model::Note::FAKE;
    if scene.session.is_charting()
        && scene.project().settings().note_types.iter().all(|kind| kind.name != fake)
    {
        let button =
            Button::selectable(scene.session.note_type == fake, RichText::new(fake).small());
        if ui.add(button).on_hover_text("New notes are drawn, and not judged").clicked() {
            out.send(SessionIntent::SetNoteType(fake.to_owned()));
        }
    }
}
