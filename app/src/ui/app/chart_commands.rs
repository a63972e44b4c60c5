//! The commands of the Chart workspace, and moving between workspaces.

use beatloom_formats::model::Seconds;

use super::App;
use crate::editor::ops;
use crate::session::{Suggestion, Workspace};
use crate::ui::commands::ChartCommand as C;
use crate::ui::dialogs::TimingDialog;
use crate::ui::intent::Intent;
use crate::ui::workspace::OpenProject;

impl App {
    pub(super) fn run_chart(&mut self, command: C) {
        self.switch_workspace(Workspace::Chart);
        let Some(OpenProject { session, .. }) = &mut self.open else { return };
        let timing = session.editor.arrangement().timing.clone();
        let intent: Intent = match command {
            C::Event(kind) => Intent::show(TimingDialog::new(
                &timing,
                session.cursor(self.preferences.snap).note,
                kind,
            )),
            C::NudgeGrid(milliseconds) => {
                ops::shift_grid(Seconds(f64::from(milliseconds) / 1e3)).into()
            }
            C::ShiftGrid(halves) => ops::shift_grid(Seconds(
                timing.first_bpm().beat_length().0 * f64::from(halves) / 2.0,
            ))
            .into(),
            C::Suggest if session.suggestion.is_some() => return session.suggestion = None,
            C::Suggest => {
                let cursor = session.transport.cursor;
                // A range that was left behind could not be seen.
                session
                    .transport
                    .range
                    .take_if(|range| !(range.start..=range.end).contains(&cursor));
                session.transport.range.get_or_insert(session.editor.phrase_from(cursor));
                return session.suggestion = Some(Suggestion::default());
            }
            C::Accept => {
                session.update_suggestion(self.preferences.snap);
                ops::add_notes(
                    session
                        .suggestion
                        .take()
                        .and_then(|suggestion| suggestion.notes)
                        .unwrap_or_default(),
                )
                .into()
            }
        };
        self.out.send(intent);
    }

    pub(super) fn switch_workspace(&mut self, workspace: Workspace) {
        let Some(OpenProject { session, views }) = &mut self.open else { return };
        if std::mem::replace(&mut session.workspace, workspace) == workspace {
            return;
        }
        views.cancel_gesture();
        views.bottom.is_called_up = false;
        session.editor.commit();
        session.suggestion = None;
        if workspace != Workspace::Patterns {
            session.sequencer.recording = false;
            session.sequencer.step_picked = false;
        }
        if !session.is_charting() {
            return views.timeline.keep_in_view(session.transport.cursor);
        }
        if std::mem::take(&mut session.transport.pattern_mode) {
            session.transport.pause(&mut self.player, self.preferences.snap);
        }
        session.editor.select_only_notes();
        if !session.transport.is_playing() {
            let origin = session.editor.arrangement().timing.origin;
            self.out.seek(session.cursor(self.preferences.snap).note.max(origin));
        }
    }
}
