//! The commands of the Edit and Insert menus.

use std::collections::BTreeSet;
use std::ops::Range;

use beatloom_formats::model::{Beat, Id, Kind, Note, Span};
use egui::ViewportCommand;

use super::App;
use crate::editor::ops::{self, Shift, Transform};
use crate::ui::commands::{EditCommand as E, Likeness};
use crate::ui::dialogs::{ChangeTime, NoteTypes, Rename};
use crate::ui::intent::{Intent, SessionIntent};
use crate::ui::panels::Tab;
use crate::ui::session::{Sequencer, Session};
use crate::ui::workspace::Workspace;

impl App {
    pub(super) fn run_edit(&mut self, command: E) {
        let Some(Workspace { session, views }) = &mut self.workspace else { return };
        let (snap, cursor, range) =
            (self.preferences.snap, session.transport.cursor, session.transport.range.clone());
        let step = |count: i8| Beat::new(count.into(), snap.into());
        let selection = BTreeSet::clone(session.editor.selection());
        let intent: Intent = match command {
            E::Undo | E::Redo => {
                session.editor.commit();
                views.timeline.cancel_gesture();
                let (verb, history) =
                    (if command == E::Undo { "Undid" } else { "Redid" }, session.editor.history());
                let label =
                    if command == E::Undo { history.undo_label() } else { history.redo_label() };
                self.out.0.extend(label.map(|label| Intent::Say(format!("{verb}: {label}"))));
                let place =
                    if command == E::Undo { session.editor.undo() } else { session.editor.redo() };
                return place.into_iter().for_each(|place| views.timeline.reveal(place));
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
                            ops::delete(ops::copyable(session.editor.project(), &selection)).into()
                        } else {
                            Intent::Say(copied)
                        }
                    }
                }
            }
            E::Paste => return self.ctx.send_viewport_cmd(ViewportCommand::RequestPaste),
            E::Duplicate => ops::duplicate(step(1)).into(),
            E::Delete if selection.is_empty() => {
                let Sequencer { slot, step, pitch, pitch_view, .. } = session.sequencer;
                match session.pattern().filter(|_| views.bottom.tab == Tab::Patterns) {
                    Some(pattern) => {
                        ops::clear_step(pattern.id, slot, step, pitch_view.then_some(pitch)).into()
                    }
                    None => Intent::Say("Select something first".to_owned()),
                }
            }
            E::Delete => self.preferences.retiming(ops::delete(selection)).into(),
            E::Cancel => {
                let in_gesture = views.timeline.cancel_gesture() || session.editor.in_gesture();
                views.entry.cancel();
                return if in_gesture {
                    session.editor.cancel()
                } else {
                    session.editor.select([])
                };
            }
            E::SelectAll => SessionIntent::Select(session.within(None)).into(),
            E::SelectRange => SessionIntent::Select(session.within(range)).into(),
            E::SelectLike(likeness) => SessionIntent::Select(session.alike(likeness)).into(),
            E::Nudge(count) => self
                .preferences
                .retiming(ops::move_selected(Shift { beats: step(count), ..Shift::default() }))
                .into(),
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
                let bar = session.editor.project().settings().meter.bar();
                Intent::show(ChangeTime::new(
                    command == E::InsertBeats,
                    range.unwrap_or(cursor..cursor + bar),
                ))
            }
            E::InsertRow(kind) => {
                let Some(clip) = session.target_clip() else { return };
                let range = range.filter(|range| {
                    range.start < clip.end && range.end > clip.start && kind.has_length()
                });
                ops::add_row(
                    clip.deck,
                    kind,
                    range
                        .map_or(Span::point(cursor), |range| Span::between(range.start, range.end)),
                )
                .into()
            }
            E::AddMarker => ops::add_marker(
                session.transport.heard.map_or(cursor, |heard| Beat::snapped(heard.max(0.0), 960)),
            )
            .into(),
            E::InsertTempo => {
                ops::set_tempo(cursor, session.editor.arrangement().tempo.bpm_at(cursor.as_f64()))
                    .into()
            }
            E::InsertTempoNote => {
                let beat = session.to_note(cursor, snap);
                ops::add_note(Note::tempo_step(
                    beat,
                    session.editor.arrangement().note_tempo.bpm_at(beat.as_f64()),
                ))
                .into()
            }
            E::AddRail => ops::add_rail().into(),
            E::NoteTypes => Intent::show(NoteTypes::default()),
            E::AddChart { copy } => ops::add_chart(copy).into(),
            E::MakeFirstChart => ops::make_first_chart().into(),
            E::DeleteChart => ops::delete_chart().into(),
            E::Checkpoint => {
                Intent::show(Rename::step(session.editor.tree(), session.editor.tree().head))
            }
        };
        self.out.send(intent);
    }
}

impl Session {
    /// The notes, effects and moves that start in `range`. Without one: every note, clip and tempo.
    pub(super) fn within(&self, range: Option<Range<Beat>>) -> BTreeSet<Id> {
        let project = self.editor.project();
        let inside = |beat: Beat| range.as_ref().is_none_or(|range| range.contains(&beat));
        let wanted = |kind: Kind| match kind {
            Kind::Unload => false,
            Kind::Load | Kind::Tempo => range.is_none(),
            _ => true,
        };
        let rows = project
            .mix()
            .filter(|(_, row)| wanted(row.kind()) && inside(row.span.start))
            .map(|(id, _)| id);
        project
            .notes()
            .filter(|(_, note)| inside(self.to_master(note.span.start)))
            .map(|(id, _)| id)
            .chain(rows)
            .chain(
                project.placements().filter(|(_, placed)| inside(placed.start)).map(|(id, _)| id),
            )
            .collect()
    }

    /// The notes that share something with a selected one, in the range if there is one.
    fn alike(&self, likeness: Likeness) -> BTreeSet<Id> {
        let project = self.editor.project();
        let feature = |note: &Note| match likeness {
            Likeness::Type => note.kind.clone(),
            Likeness::Rail => note.rail.to_string(),
            Likeness::Subdivision => note.span.start.denominator().to_string(),
        };
        let wanted: BTreeSet<_> = self
            .editor
            .selection()
            .iter()
            .filter_map(|id| project.note(*id))
            .map(|note| feature(note))
            .collect();
        let candidates = self.within(self.transport.range.clone()).into_iter();
        candidates
            .filter(|id| {
                project.note(*id).is_some_and(|note| {
                    wanted.contains(&feature(note))
                        && (likeness == Likeness::Type || !note.is_tempo())
                })
            })
            .collect()
    }
}
