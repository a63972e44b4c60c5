//! The commands of the Chart workspace, and moving between workspaces.

use beatloom_formats::interchange::{TagList, tag_entries};
use beatloom_formats::model::{Beat, Seconds};

use super::App;
use crate::editor::drafting::LEVELS;
use crate::editor::ops;
use crate::session::{DraftKind, Session, SuggestOptions, Suggestion, Workspace};
use crate::ui::commands::ChartCommand as C;
use crate::ui::dialogs::{TagDialog, TimingDialog};
use crate::ui::intent::{Intent, Outbox, SessionIntent};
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
            C::Tag(list) => tag_dialog(session, list, self.preferences.snap),
            C::Suggest(kind)
                if session.suggestion.take().is_some_and(|own| own.options.kind == kind) =>
            {
                return;
            }
            C::Suggest(kind) => {
                if matches!(kind, DraftKind::Music | DraftKind::Stream) {
                    let cursor = session.transport.cursor;
                    // A range that was left behind could not be seen.
                    session
                        .transport
                        .range
                        .take_if(|range| !(range.start..=range.end).contains(&cursor));
                    session.transport.range.get_or_insert(session.editor.phrase_from(cursor));
                }
                return session.suggestion = Some(Suggestion::new(kind, session.editor.chart()));
            }
            C::DraftAll => {
                session.suggestion =
                    Some(Suggestion::new(DraftKind::Music, session.editor.chart()));
                SessionIntent::SetRange(None).into()
            }
            C::Another => return change_draft(session, |options| options.style.seed += 1),
            C::Crossovers => {
                return change_draft(session, |options| options.style.has_crossovers ^= true);
            }
            C::Harder(by) => {
                return change_draft(session, |options| {
                    options.level = options
                        .level
                        .saturating_add_signed(by.into())
                        .clamp(*LEVELS.start(), *LEVELS.end())
                });
            }
            C::Accept => {
                let Some(op) = session.suggested().map(|suggested| suggested.op()) else { return };
                session.suggestion = None;
                op.into()
            }
            C::NextWarning(by) => {
                self.preferences.feet = true;
                return go_to_warning(session, by, self.preferences.snap, &mut self.out);
            }
            C::FixFoot(foot) => {
                self.preferences.feet = true;
                ops::fix_foot(foot).into()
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

fn change_draft(session: &mut Session, change: impl FnOnce(&mut SuggestOptions)) {
    if let Some(suggestion) = &mut session.suggestion {
        change(&mut suggestion.options);
    }
}

/// A fake range is offered over the range, if there is one.
fn tag_dialog(session: &Session, list: TagList, snap: u32) -> Intent {
    let arrangement = session.editor.arrangement();
    let cursor = session.cursor(snap).note;
    let range = if list == TagList::Fakes { session.transport.range.as_ref() } else { None };
    let range = range.map_or(cursor..cursor + Beat::whole(1), |range| {
        arrangement.to_note(range.start)..arrangement.to_note(range.end)
    });
    let entries = tag_entries(session.editor.chart()).unwrap_or_default();
    Intent::show(TagDialog::new(
        &entries,
        range.start.max(arrangement.timing.origin),
        list,
        range.end - range.start,
    ))
}

/// Goes round at the chart's ends.
fn go_to_warning(session: &Session, by: i8, snap: u32, out: &mut Outbox) {
    let footing = session.studied().and_then(|studied| studied.footing.as_ref());
    let rows = footing.into_iter().flat_map(|footing| &footing.rows);
    let awkward: Vec<_> = rows.filter(|footed| footed.is_awkward()).collect();
    if awkward.is_empty() {
        return out.send(Intent::Say("The chart has no doublestep and no spin".to_owned()));
    }
    let cursor = session.cursor(snap).note;
    let place = if by > 0 {
        awkward.partition_point(|footed| footed.row.beat <= cursor)
    } else {
        awkward.partition_point(|footed| footed.row.beat < cursor) + awkward.len() - 1
    } % awkward.len();
    let footed = awkward[place];
    let name = footed.tech.iter().find(|tech| tech.is_awkward()).map_or("", |tech| tech.name());
    out.select(footed.row.steps.iter().filter_map(|step| step.id));
    out.seek(footed.row.beat);
    out.send(Intent::Say(format!("{name}: warning {} of {}", place + 1, awkward.len())));
}
