//! The commands of the Edit and Insert menus.

use std::collections::BTreeSet;
use std::ops::Range;

use beatloom_formats::model::{Beat, Id, Kind, Note, Span};
use egui::ViewportCommand;

use super::App;
use crate::editor::Op;
use crate::editor::ops::{self, Shift, Transform};
use crate::session::{Points, Sequencer, Session, Workspace};
use crate::ui::commands::EditCommand as E;
use crate::ui::dialogs::{ChangeTime, NoteTypes, Rename};
use crate::ui::intent::{Intent, SessionIntent};
use crate::ui::workspace::OpenProject;

impl App {
    pub(super) fn run_edit(&mut self, command: E) {
        if command == E::Copy && self.copy_timestamp() {
            return;
        }
        let Some(OpenProject { session, .. }) = &mut self.open else { return };
        // An undo can bring back a selection that was made in the mix.
        if session.is_charting() {
            session.editor.select_only_notes();
        }
        let points = if matches!(command, E::Copy | E::CopyAsText) {
            session.points.clone()
        } else {
            session.points.take()
        };
        let snap = self.preferences.snap;
        let steps = |count: i8| Beat::new(count.into(), snap.into());
        let editor = &session.editor;
        let range = session.transport.range.clone();
        let cursor = session.cursor(snap);
        let intent: Intent = match command {
            E::Undo | E::Redo => return self.undo_or_redo(command == E::Undo),
            E::Cancel => return self.cancel(),
            E::GoTo(landmark) => return self.go_to_landmark(landmark),
            E::Checkpoint => Intent::show(Rename::step(editor.tree(), editor.tree().head)),
            E::Copy | E::CopyAsText | E::Cut => copy(&self.ctx, session, points, command == E::Cut),
            E::Paste => return self.ctx.send_viewport_cmd(ViewportCommand::RequestPaste),
            E::Duplicate => ops::duplicate(steps(1), range).into(),
            E::Delete if editor.selection().is_empty() && points.is_none() => clear_step(session),
            E::Delete => deletion(points, BTreeSet::clone(editor.selection())).into(),
            E::SelectAll => SessionIntent::Select(editor.within(None)).into(),
            E::SelectRange => SessionIntent::Select(editor.within(range.as_ref())).into(),
            E::SelectLike(what) => SessionIntent::Select(editor.alike(what, range.as_ref())).into(),
            E::Nudge(by) => {
                ops::move_selected(Shift { beats: steps(by), ..Shift::default() }).into()
            }
            E::ShiftRails(by) => ops::transform(Transform::Rotate(by.into())).into(),
            E::Mirror => ops::transform(Transform::Mirror).into(),
            E::Reverse => ops::transform(Transform::Reverse).into(),
            E::Scale(to, from) => {
                ops::transform(Transform::Scale(Beat::new(to.into(), from.into()))).into()
            }
            E::Quantise => ops::transform(Transform::Quantise(snap)).into(),
            E::FlipSides => ops::transform(Transform::FlipSides).into(),
            E::FlipUpDown => ops::transform(Transform::FlipUpDown).into(),
            E::ApplyNoteType => ops::set_note_type(session.note_type.clone(), snap).into(),
            E::ChangeType(kind) => ops::set_note_type(kind.to_owned(), snap).into(),
            E::DrawType(kind) => {
                let kind = if session.note_type == kind { Note::TAP } else { kind };
                self.out.send(Intent::Say(format!("New notes are {}s", kind.to_lowercase())));
                SessionIntent::SetNoteType(kind.to_owned()).into()
            }
            E::NextChart(by) => {
                let charts = editor.project().charts();
                let place = charts.iter().position(|chart| chart.id == editor.chart().id());
                let next = (place.unwrap_or(0) as isize + isize::from(by))
                    .rem_euclid(charts.len() as isize);
                SessionIntent::ViewChart(charts[next as usize].id).into()
            }
            E::InsertBeats | E::DeleteBeats => {
                // A chart counts from its first bar, as its game does.
                let origin =
                    if session.is_charting() { editor.project().origin().0 } else { Beat::ZERO };
                Intent::show(ChangeTime::new(
                    command == E::InsertBeats,
                    range_or_bar(session),
                    origin,
                ))
            }
            E::InsertRow(kind) => {
                return self.out.0.extend(new_row(session, kind).map(Intent::from));
            }
            E::AddMarker => {
                let heard = session.transport.heard.map(|heard| Beat::snapped(heard.max(0.0), 960));
                ops::add_marker(heard.unwrap_or(cursor.mix.0)).into()
            }
            E::InsertTempo => {
                ops::set_tempo(cursor.mix.0, editor.arrangement().tempo.bpm_at(cursor.mix.as_f64()))
                    .into()
            }
            E::InsertTempoNote => {
                let bpm = editor.arrangement().note_tempo.bpm_at(cursor.note.as_f64());
                ops::add_note(Note::tempo_step(cursor.note.0, bpm)).into()
            }
            E::AddRail => {
                self.preferences.empty_rails |= !session.is_charting();
                ops::add_rail().into()
            }
            E::NoteTypes => Intent::show(NoteTypes::default()),
            E::AddChart { copy } => ops::add_chart(copy).into(),
            E::MakeFirstChart => ops::make_first_chart().into(),
            E::DeleteChart => ops::delete_chart().into(),
        };
        self.out.send(intent);
    }

    fn undo_or_redo(&mut self, undoes: bool) {
        let Some(OpenProject { session, views }) = &mut self.open else { return };
        session.editor.commit();
        views.cancel_gesture();
        let history = session.editor.history();
        let notice = if undoes {
            history.undo_label().map(|label| format!("Undid: {label}"))
        } else {
            history.redo_label().map(|label| format!("Redid: {label}"))
        };
        self.out.0.extend(notice.map(Intent::Say));
        let offset =
            |session: &Session| session.editor.first_beat_in_file().map(|time| time.frames());
        let earlier_offset = offset(session);
        let place = if undoes { session.editor.undo() } else { session.editor.redo() };
        session.transport.keep_cursor(session.editor.arrangement());
        // A change of offset is seen wherever the field is.
        let is_seen = session.is_charting() && earlier_offset != offset(session);
        if !is_seen && let Some(place) = place {
            self.out.send(SessionIntent::Reveal(place));
        }
    }

    /// Drops the first there is of a gesture, a suggestion, the selection and a chart's range.
    fn cancel(&mut self) {
        let Some(OpenProject { session, views }) = &mut self.open else { return };
        let in_gesture = views.cancel_gesture() || session.editor.in_gesture();
        views.entry.cancel();
        if in_gesture {
            session.editor.cancel();
        } else if session.suggestion.take().is_none() {
            if session.editor.selection().is_empty() && session.is_charting() {
                self.out.send(SessionIntent::SetRange(None));
            }
            session.editor.select([]);
        }
    }
}

fn deletion(points: Option<Points>, ids: BTreeSet<Id>) -> Op {
    match points {
        Some(points) => ops::remove_points(points.control, points.beats),
        None => ops::delete(ids),
    }
}

fn copy(ctx: &egui::Context, session: &Session, points: Option<Points>, cuts: bool) -> Intent {
    let project = session.editor.project();
    let selection = session.editor.selection();
    let Some(text) = ops::copy(project, session.editor.arrangement(), selection) else {
        return Intent::Say("Select notes, rows or clips to copy".to_owned());
    };
    ctx.copy_text(text);
    if cuts {
        deletion(points, ops::copyable(project, selection)).into()
    } else {
        Intent::Say(format!("Copied {}", ops::describe(project, selection)))
    }
}

fn clear_step(session: &Session) -> Intent {
    let Sequencer { slot, step, pitch, pitch_view, .. } = session.sequencer;
    match session.pattern() {
        Some(pattern) if session.workspace == Workspace::Patterns => {
            ops::clear_step(pattern.id, slot, step, pitch_view.then_some(pitch)).into()
        }
        _ => Intent::Say("Select something first".to_owned()),
    }
}

/// The range, or else a bar's length from the cursor.
fn range_or_bar(session: &Session) -> Range<Beat> {
    let cursor = session.transport.cursor.0;
    let bar = session.editor.arrangement().bars.meter_at(cursor).bar();
    session
        .transport
        .range
        .as_ref()
        .map_or(cursor..cursor + bar, |range| range.start.0..range.end.0)
}

/// Over the range if that touches the clip, and otherwise at the cursor.
fn new_row(session: &Session, kind: Kind) -> Option<Op> {
    let clip = session.target_clip()?;
    let range =
        session.transport.range.as_ref().map(|range| Span::between(range.start.0, range.end.0));
    let range = range
        .filter(|range| range.start < clip.end && range.last() > clip.start && kind.has_length());
    Some(ops::add_row(clip.deck, kind, range.unwrap_or(Span::point(session.transport.cursor.0))))
}
