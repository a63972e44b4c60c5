//! The panels around the timeline.

mod chart_side;
mod compare;
mod curve;
mod document_bar;
mod grid;
mod history;
mod inspector;
mod join;
mod library;
mod markers;
mod mixer;
mod pack;
mod patterns;
mod problems;
mod project_songs;
mod rows;
mod set_list;
mod song_menu;
mod songs_side;
mod start;
mod status;
mod top_bar;

use egui::{RichText, Ui};

pub use chart_side::ChartSide;
pub use compare::CompareList;
pub use document_bar::document_bar;
pub use history::HistoryPanel;
pub use inspector::inspector;
pub use library::{Around, LibraryView};
pub use pack::PackView;
pub use patterns::PatternsPanel;
pub use songs_side::SongsSide;
pub use start::StartScreen;
pub use status::{Status, drop_hint, health_banner, status_bar};
pub use top_bar::top_bar;

use super::commands::Tab;
use super::intent::Outbox;
use super::scene::Scene;
use super::widgets::{Icon, icon_button};
use crate::session::Workspace;

/// The room that is left, for content that must not push the panel's edge about.
fn rest_of_panel(ui: &mut Ui, salt: impl std::hash::Hash + std::fmt::Debug) -> Ui {
    let mut content = ui
        .new_child(egui::UiBuilder::new().id_salt(salt).max_rect(ui.available_rect_before_wrap()));
    content.shrink_clip_rect(content.max_rect().expand(6.0));
    ui.take_available_space();
    content
}

/// The differences with their tools, for where there are no tabs.
pub fn changes(ui: &mut Ui, scene: Scene<'_>, list: &mut CompareList, out: &mut Outbox) {
    ui.horizontal(|ui| compare::tools(ui, scene, out));
    list.show(&mut rest_of_panel(ui, "changes"), scene, out);
}

/// The tabbed panel under the timeline.
#[derive(Default)]
pub struct Bottom {
    pub tab: Tab,
    /// Whether it has been asked for in a workspace that does without it.
    pub is_called_up: bool,
    curve: curve::CurveEditor,
    join: join::JoinEditor,
    mixer: mixer::MixerPanel,
    grid: grid::GridEditor,

    rows: rows::RowsPanel,
    problems: problems::ProblemsPanel,
    pub compare: CompareList,
}

impl Bottom {
    pub fn cancel_gesture(&mut self) -> bool {
        self.mixer.cancel_gesture() | self.join.cancel_gesture()
    }

    /// Ends a move of the mixer whose panel has gone out of sight under the hand.
    pub fn finish_unseen(&mut self, is_shown: bool, scene: Scene<'_>, out: &mut Outbox) {
        if !is_shown || self.tab != Tab::Mixer {
            self.mixer.let_go(scene, out);
        }
    }

    pub fn is_empty(&self, scene: Scene<'_>) -> bool {
        self.tab == Tab::Curve && !curve::has_subject(scene)
    }

    /// For when the chosen tab has nothing to show.
    pub fn show_tabs_alone(&mut self, ui: &mut Ui, scene: Scene<'_>) {
        ui.horizontal(|ui| {
            self.tabs(ui, scene);
            let hint = RichText::new("Select a fader, filter or effect to shape its curve").weak();
            ui.add(egui::Label::new(hint).truncate());
        });
        if !self.is_empty(scene) {
            ui.ctx().request_repaint();
        }
    }

    fn tabs(&mut self, ui: &mut Ui, scene: Scene<'_>) {
        let problems = &scene.session.findings.report.problems;
        let comparing = scene.session.comparison.is_some();
        if self.tab == Tab::Compare && !comparing {
            self.tab = Tab::Curve;
        }
        let problems = match problems.first() {
            None => RichText::new("Problems"),
            Some(worst) => RichText::new(format!("Problems ({})", problems.len()))
                .color(if worst.is_error() { scene.palette.error } else { scene.palette.warning }),
        };
        let tabs = [
            (Tab::Curve, "Curve".into()),
            (Tab::Join, "Join".into()),
            (Tab::Mixer, "Mixer".into()),
            (Tab::Grid, "Grid".into()),
            (Tab::Rows, "Rows".into()),
            (Tab::Markers, "Markers".into()),
            (Tab::Problems, problems),
        ];
        for (tab, name) in
            tabs.into_iter().chain(comparing.then(|| (Tab::Compare, "Compare".into())))
        {
            ui.selectable_value(&mut self.tab, tab, name);
        }
        if scene.session.workspace != Workspace::Mix
            && icon_button(ui, Icon::Cross, "Close the panel", false).clicked()
        {
            self.is_called_up = false;
        }
        ui.add_space(12.0);
    }

    pub fn show(&mut self, ui: &mut Ui, scene: Scene<'_>, out: &mut Outbox) {
        ui.horizontal_wrapped(|ui| {
            self.tabs(ui, scene);
            match self.tab {
                Tab::Curve => self.curve.tools(ui, scene, out),
                Tab::Join => self.join.tools(ui, scene, out),
                Tab::Mixer => self.mixer.tools(ui, scene, out),
                Tab::Rows => self.rows.tools(ui, out),
                Tab::Grid => self.grid.tools(ui, scene, out),
                Tab::Markers => markers::tools(ui, out),

                Tab::Problems => {}
                Tab::Compare => compare::tools(ui, scene, out),
            }
        });
        let mut content = rest_of_panel(ui, self.tab);
        match self.tab {
            Tab::Curve => self.curve.show(&mut content, scene, out),
            Tab::Join => self.join.show(&mut content, scene, out),
            Tab::Mixer => self.mixer.show(&mut content, scene, out),
            Tab::Rows => self.rows.show(&mut content, scene, out),
            Tab::Grid => self.grid.show(&mut content, scene, out),
            Tab::Markers => markers::show(&mut content, scene, out),

            Tab::Problems => self.problems.show(&mut content, scene, out),
            Tab::Compare => self.compare.show(&mut content, scene, out),
        }
    }
}
