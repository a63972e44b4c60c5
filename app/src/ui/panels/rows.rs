//! PDJE's raw rows as tables.

use std::cmp::Ordering;

use beatloom_formats::model::{ChartView, Id, Item, Part};
use beatloom_formats::pdje::{cell, columns, item_to_text};
use egui::{Align, Button, Label, Layout, RichText, ScrollArea, Sense, TextEdit, Ui};
use egui_extras::{Column, TableBuilder};

use crate::editor::ops;
use crate::jobs::Job;
use crate::ui::intent::{Outbox, SessionIntent};
use crate::ui::scene::Scene;
use crate::ui::widgets::{hint, keep_editing, sort_heading, text_field};

/// Which rows are listed, and in what order.
#[derive(Clone, PartialEq)]
struct Query {
    part: Part,
    filter: String,
    /// A column, and whether it runs backwards. Without one, rows are listed by time.
    sort: Option<(&'static str, bool)>,
}

pub(super) struct RowsPanel {
    query: Query,
    listed: Vec<Id>,
    listed_for: Option<(Query, u64)>,
    /// Sorting a large chart takes longer than a frame.
    job: Option<Job<Vec<Id>>>,
    editing: Option<(Id, &'static str)>,
    /// The selection that the table last scrolled to.
    followed: Option<Id>,
}

impl Default for RowsPanel {
    fn default() -> Self {
        let query = Query { part: Part::Mix, filter: String::new(), sort: None };
        Self {
            query,
            listed: Vec::new(),
            listed_for: None,
            job: None,
            editing: None,
            followed: None,
        }
    }
}

impl RowsPanel {
    pub fn tools(&mut self, ui: &mut Ui, out: &mut Outbox) {
        for (part, name) in
            [(Part::Mix, "Mix"), (Part::Notes, "Notes"), (Part::Values, "Key-values")]
        {
            if ui.add(Button::new(name).selected(self.query.part == part)).clicked() {
                self.query.part = part;
                self.query.sort = None;
            }
        }
        ui.add(
            TextEdit::singleline(&mut self.query.filter)
                .hint_text("Filter: TAP, rail_id=2")
                .desired_width(160.0),
        )
        .accessible_name("Filter the rows");
        if self.query.part == Part::Values && ui.button("Add a key").clicked() {
            out.send(ops::add_key_value());
        }
    }

    pub fn show(&mut self, ui: &mut Ui, scene: Scene<'_>, out: &mut Outbox) {
        let first = scene.selection().first().copied();
        let part = first
            .and_then(|id| scene.project().get(id))
            .map(Item::part)
            .filter(|part| !columns(*part).is_empty());
        if let Some(part) = part.filter(|part| first != self.followed && *part != self.query.part) {
            self.query.part = part;
            self.query.sort = None;
        }
        self.refresh(scene);
        if self.listed.is_empty() && self.job.is_none() {
            return hint(
                ui,
                if self.query.filter.is_empty() {
                    "There are no rows of this kind yet."
                } else {
                    "No row matches the filter."
                },
            );
        }
        let moved = self.job.is_none() && std::mem::replace(&mut self.followed, first) != first;
        let scroll_to = self.listed.iter().take_while(|_| moved).position(|id| Some(*id) == first);
        // At full height, so that the scroll bar does not cover the last row of a short list.
        ScrollArea::horizontal()
            .auto_shrink(false)
            .show(ui, |ui| self.table(ui, scene, scroll_to, out));
    }

    fn refresh(&mut self, scene: Scene<'_>) {
        if let Some(listed) = self.job.as_ref().and_then(Job::finished) {
            self.listed = listed.unwrap_or_default();
            self.job = None;
        }
        let wanted = Some((self.query.clone(), scene.session.editor.revision()));
        if self.job.is_none() && self.listed_for != wanted {
            let project = scene.project().clone();
            let query = self.query.clone();
            let chart = scene.chart().id();
            self.job = Some(Job::spawn(&scene.services.wake, move |_| {
                Ok(list(project.chart(chart), &query))
            }));
            self.listed_for = wanted;
        }
    }

    /// Each click sorts by it forwards, backwards, and then not at all.
    fn heading(&mut self, ui: &mut Ui, key: &'static str) {
        let is_backwards =
            self.query.sort.filter(|(by, _)| *by == key).map(|(_, backwards)| backwards);
        let next = match is_backwards {
            None => Some((key, false)),
            Some(false) => Some((key, true)),
            Some(true) => None,
        };
        if sort_heading(ui, key, is_backwards).accessible_name(format!("Sort by {key}")).clicked() {
            self.query.sort = next;
        }
    }

    fn table(&mut self, ui: &mut Ui, scene: Scene<'_>, scroll_to: Option<usize>, out: &mut Outbox) {
        let part = self.query.part;
        let keys = columns(self.query.part);
        let width = |key: &str| match key {
            "first" if part == Part::Mix => 130.0,
            "second" if part == Part::Mix => 190.0,
            "key" | "value" => 260.0,
            _ => (key.len() as f32 * 7.0 + 14.0).max(56.0),
        };
        ui.spacing_mut().item_spacing.y = 0.0;
        let table = TableBuilder::new(ui)
            .id_salt(keys)
            .striped(true)
            .resizable(true)
            .sense(Sense::CLICK)
            .min_scrolled_height(0.0)
            .cell_layout(Layout::left_to_right(Align::Center));
        let table = keys
            .iter()
            .fold(table, |table, key| table.column(Column::initial(width(key)).clip(true)));
        let table = scroll_to.into_iter().fold(table, |table, row| table.scroll_to_row(row, None));
        let table = table.header(20.0, |mut header| {
            for key in keys {
                header.col(|ui| self.heading(ui, key));
            }
        });
        table.body(|body| {
            body.rows(20.0, self.listed.len(), |mut row| {
                let id = self.listed[row.index()];
                let Some(item) = scene.project().get(id).filter(|item| item.part() == part) else {
                    return;
                };
                row.set_selected(scene.is_selected(id));
                for key in keys {
                    let (_, response) =
                        row.col(|ui| field(ui, &mut self.editing, (id, key), item, out));
                    if response.double_clicked() {
                        self.editing = Some((id, key));
                    } else if response.clicked() {
                        self.followed = Some(id);
                        let adds = response
                            .ctx
                            .input(|input| input.modifiers.command || input.modifiers.shift);
                        if adds {
                            out.select(
                                scene.selection().symmetric_difference(&[id].into()).copied(),
                            );
                        } else {
                            out.send(SessionIntent::Jump(id));
                        }
                    }
                    response.on_hover_text("Double-click to edit");
                }
            });
        });
    }
}

fn field(
    ui: &mut Ui,
    editing: &mut Option<(Id, &'static str)>,
    (id, key): (Id, &'static str),
    item: &Item,
    out: &mut Outbox,
) {
    let text = cell(item, key);
    if *editing != Some((id, key)) {
        let colour = if matches!(item, Item::Unreadable(_)) {
            ui.visuals().error_fg_color
        } else {
            ui.visuals().text_color()
        };
        _ = ui.add(
            Label::new(RichText::new(text).color(colour))
                .truncate()
                .show_tooltip_when_elided(false),
        );
        return;
    }
    let name = format!("Edit {key}");
    if !keep_editing(ui, &name, |ui| {
        out.0.extend(text_field(ui, &name, &text).map(|text| ops::set_cell(id, key, text).into()))
    }) {
        *editing = None;
    }
}

fn list(chart: ChartView<'_>, query: &Query) -> Vec<Id> {
    let project = chart.project();
    let is_row = |item: &Item| match item {
        Item::Note(note) => note.chart == chart.id(),
        other => matches!(other, Item::Mix(_) | Item::Value(_) | Item::Unreadable(_)),
    };
    let filter = query.filter.to_lowercase();
    let matches = |item: &Item, term: &str| match (term.split_once('='), item) {
        (Some((key, value)), _) => cell(item, key).to_lowercase() == value,
        (None, Item::Mix(row)) if row.kind().name().to_lowercase().contains(term) => true,
        (None, _) => {
            // A quick way past most notes. It would miss a clip's name, which is encoded there.
            (query.part == Part::Mix || item_to_text(item).to_lowercase().contains(term))
                && columns(query.part)
                    .iter()
                    .any(|key| cell(item, key).to_lowercase().contains(term))
        }
    };
    let wanted = |item: &Item| {
        item.part() == query.part
            && is_row(item)
            && filter.split([' ', ',']).all(|term| term.is_empty() || matches(item, term))
    };
    let mut rows: Vec<_> = project.items().filter(|(_, item)| wanted(item)).collect();
    rows.sort_by_key(|(_, item)| item.span().map(|span| span.start));
    let Some((key, backwards)) = query.sort else {
        return rows.into_iter().map(|(id, _)| id).collect();
    };
    let mut keyed: Vec<_> = rows
        .into_iter()
        .map(|(id, item)| (id, cell(item, key)))
        .map(|(id, text)| (id, text.parse().unwrap_or(f64::INFINITY), text))
        .collect();
    keyed.sort_by(|a, b| {
        let order: Ordering = a.1.total_cmp(&b.1).then_with(|| a.2.cmp(&b.2));
        if backwards { order.reverse() } else { order }
    });
    keyed.into_iter().map(|(id, ..)| id).collect()
}
