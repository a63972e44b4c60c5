//! The commands of the Edit and Insert menus.

use beatloom_formats::model::{Beat, Note, Span};
use egui::ViewportCommand;
use std::collections::BTreeSet;

use super::App;
use crate::editor::ops::{self, Shift, Transform};
use crate::session::Sequencer;
use crate::session::Workspace;
use crate::ui::commands::EditCommand as E;

use crate::ui::dialogs::{ChangeTime, NoteTypes, Rename};
use crate::ui::intent::{Intent, SessionIntent};
use crate::ui::workspace::OpenProject;

impl App {
    pub(super) fn run_edit(&mut self, command: E) {
        let Some(OpenProject { session, views }) = &mut self.open else { return };
        let snap = self.preferences.snap;
        let cursor = session.cursor(snap);
        let range = session.transport.range.clone();
        let step = |count: i8| Beat::new(count.into(), snap.into());
        // An undo can bring back a selection that was made in the mix.
        if session.is_charting() {
            session.editor.select_only_notes();
        }
        let selection = BTreeSet::clone(session.editor.selection());
        let points =
            if command == E::Copy { session.points.clone() } else { session.points.take() };
        let deletion = |ids| match points.clone() {
            Some(points) => ops::remove_points(points.control, points.beats),
            None => ops::delete(ids),
        };
        let intent: Intent = match command {
            E::Undo | E::Redo => {
                session.editor.commit();
                views.cancel_gesture();
                let (verb, history) =
                    (if command == E::Undo { "Undid" } else { "Redid" }, session.editor.history());
                let label =
                    if command == E::Undo { history.undo_label() } else { history.redo_label() };
                self.out.0.extend(label.map(|label| Intent::Say(format!("{verb}: {label}"))));
                let offset = session.editor.first_beat_in_file().map(|time| time.frames());
                let place =
                    if command == E::Undo { session.editor.undo() } else { session.editor.redo() };
                session.transport.keep_cursor(session.editor.arrangement());
                // A change of offset is seen wherever the field is.
                let moved_the_grid =
                    offset != session.editor.first_beat_in_file().map(|time| time.frames());
                let place = place.filter(|_| !(moved_the_grid && session.is_charting()));
                return self.out.0.extend(place.map(|place| SessionIntent::Reveal(place).into()));
            }
            E::Copy | E::Cut => {
                match ops::copy(session.editor.project(), session.editor.arrangement(), &selection)
                {
                    None => Intent::Say("Select notes, rows or clips to copy".to_owned()),
                    Some(text) => {
                        self.ctx.copy_text(text);
                        let copied = format!(
                            "Copied {}",
                            ops::describe(session.editor.project(), &selection)
                        );
                        if command == E::Cut {
                            deletion(ops::copyable(session.editor.project(), &selection)).into()
                        } else {
                            Intent::Say(copied)
                        }
                    }
                }
            }
            E::Paste => return self.ctx.send_viewport_cmd(ViewportCommand::RequestPaste),
            E::Duplicate => ops::duplicate(step(1), range).into(),
            E::Delete if selection.is_empty() && points.is_none() => {
                let Sequencer { slot, step, pitch, pitch_view, .. } = session.sequencer;
                match session.pattern().filter(|_| session.workspace == Workspace::Patterns) {
                    Some(pattern) => {
                        ops::clear_step(pattern.id, slot, step, pitch_view.then_some(pitch)).into()
                    }
                    None => Intent::Say("Select something first".to_owned()),
                }
            }
            E::Delete => deletion(selection).into(),
            E::Cancel => {
                let in_gesture = views.cancel_gesture() || session.editor.in_gesture();
                views.entry.cancel();
                return if in_gesture {
                    session.editor.cancel()
                } else if session.suggestion.take().is_none() {
                    if selection.is_empty() && session.is_charting() {
                        self.out.send(SessionIntent::SetRange(None));
                    }
                    session.editor.select([])
                };
            }
            E::SelectAll => SessionIntent::Select(session.editor.within(None)).into(),
            E::SelectRange => SessionIntent::Select(session.editor.within(range.as_ref())).into(),
            E::SelectLike(likeness) => {
                SessionIntent::Select(session.editor.alike(likeness, range.as_ref())).into()
            }
            E::Nudge(count) => {
                ops::move_selected(Shift { beats: step(count), ..Shift::default() }).into()
            }
            E::ShiftRails(by) => ops::transform(Transform::Rotate(by.into())).into(),
            E::Mirror => ops::transform(Transform::Mirror).into(),
            E::Reverse => ops::transform(Transform::Reverse).into(),
            E::Scale(to, from) => {
                ops::transform(Transform::Scale(Beat::new(to.into(), from.into()))).into()
            }
            E::Quantise => ops::transform(Transform::Quantise(snap)).into(),
            E::ApplyNoteType => {
                let kind = session.note_type.clone();
                ops::change_notes("type", move |note| note.kind.clone_from(&kind)).into()
            }
            E::InsertBeats | E::DeleteBeats => {
                let bar = session.editor.arrangement().bars.meter_at(cursor.mix.0).bar();
                let beats = range
                    .map_or(cursor.mix.0..cursor.mix.0 + bar, |range| range.start.0..range.end.0);
                Intent::show(ChangeTime::new(command == E::InsertBeats, beats))
            }
            E::InsertRow(kind) => {
                let Some(clip) = session.target_clip() else { return };
                let range = range.map(|range| range.start.0..range.end.0).filter(|range| {
                    range.start < clip.end && range.end > clip.start && kind.has_length()
                });
                ops::add_row(
                    clip.deck,
                    kind,
                    range.map_or(Span::point(cursor.mix.0), |range| {
                        Span::between(range.start, range.end)
                    }),
                )
                .into()
            }
            E::AddMarker => ops::add_marker(
                session
                    .transport
                    .heard
                    .map_or(cursor.mix.0, |heard| Beat::snapped(heard.max(0.0), 960)),
            )
            .into(),
            E::InsertTempo => ops::set_tempo(
                cursor.mix.0,
                session.editor.arrangement().tempo.bpm_at(cursor.mix.as_f64()),
            )
            .into(),
            E::InsertTempoNote => {
                let beat = cursor.note.0;
                ops::add_note(Note::tempo_step(
                    beat,
                    session.editor.arrangement().note_tempo.bpm_at(beat.as_f64()),
                ))
                .into()
            }
            E::AddRail => {
                self.preferences.empty_rails |= !session.is_charting();
                ops::add_rail().into()
            }
            E::NoteTypes => Intent::show(NoteTypes::default()),
            E::AddChart { copy } => ops::add_chart(copy).into(),
            E::MakeFirstChart => ops::make_first_chart().into(),
            E::DeleteChart => ops::delete_chart().into(),
            E::GoTo(landmark) => return self.go_to_landmark(landmark),
            E::Checkpoint => {
                Intent::show(Rename::step(session.editor.tree(), session.editor.tree().head))
            }
        };
        self.out.send(intent);
    }
}
