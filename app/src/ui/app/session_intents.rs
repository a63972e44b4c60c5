//! Intents that act on the open project.

use beatloom_formats::model::{Item, Span};

use super::App;
use crate::editor::Editor;
use crate::ui::intent::SessionIntent as Do;
use crate::ui::session::Comparison;
use crate::ui::workspace::Workspace;

impl App {
    pub(super) fn on_session(&mut self, intent: Do) {
        let Some(Workspace { session, views }) = &mut self.workspace else { return };
        if let Do::Scrub(_) = intent {
            session.end_strike(&mut self.player, true);
        }
        let end = session.end();
        let (editor, transport) = (&mut session.editor, &mut session.transport);
        match intent {
            Do::Apply(op) => self.edit(|editor| editor.apply(op)),
            Do::Amend(op) => self.edit(|editor| editor.amend(op)),
            Do::Preview(op) => self.edit(|editor| editor.preview(op)),
            Do::Select(ids) => {
                session.sequencer.step_picked = false;
                if let Some(Item::Placement(placement)) =
                    ids.first().and_then(|id| editor.project().get(*id))
                {
                    session.sequencer.pattern = Some(placement.pattern);
                }
                editor.select(ids);
            }
            Do::Sequencer(chosen) => session.sequencer = chosen,
            Do::Strike { .. } if transport.is_playing() || self.lent => {}
            Do::Strike { slot, pitch } => session.strike(&mut self.player, slot, pitch),
            Do::Jump(id) => {
                if let Some(Item::Note(note)) = editor.project().get(id) {
                    editor.view(note.chart);
                }
                editor.select([id]);
                self.out.0.extend(
                    editor
                        .project()
                        .get(id)
                        .and_then(Item::span)
                        .map(|span| Do::Reveal(span).into()),
                );
            }
            Do::Reveal(span) => views.timeline.reveal(span),
            Do::Seek(beat) => {
                transport.seek(&mut self.player, beat, end);
                views.timeline.keep_in_view(Span::point(transport.cursor));
            }
            Do::Scrub(beat) => {
                transport.seek(&mut self.player, beat, end);
                if !transport.is_playing() {
                    self.player.scrub(beat.as_f64());
                }
            }
            Do::SetRange(range) => {
                transport.range = range.filter(|range| !range.is_empty());
                transport.looping &= transport.range.is_some();
            }
            Do::SetSpeed(speed) => transport.speed = speed,
            Do::SetNoteType(name) => session.note_type = name,
            Do::ViewChart(chart) => editor.view(chart),
            Do::GhostChart(chart) => session.ghost = chart,
            Do::GoTo(node) => {
                self.out.0.extend(editor.go_to(node).map(|span| Do::Reveal(span).into()))
            }
            Do::NameStep(node, name) => editor.history_mut().rename(node, &name),
            Do::Prune(_) if self.saves_running > 0 => self.say("Wait for the save to finish"),
            Do::Prune(start) => {
                editor.commit();
                let tree = start.map_or_else(
                    || editor.tree().without_side_branches(),
                    |node| editor.tree().starting_at(node),
                );
                editor.history_mut().replace(tree);
            }
            Do::Compare(node) => {
                session.comparison = Some(Comparison::new(editor, node));
                views.bottom.tab = crate::ui::panels::Tab::Compare;
                self.preferences.layout.bottom.1 = true;
            }
        }
    }

    /// Runs an edit, and says why it was refused or what it did on the side.
    fn edit(&mut self, run: impl FnOnce(&mut Editor) -> Result<(), String>) {
        let Some(Workspace { session, .. }) = &mut self.workspace else { return };
        if let Some(text) = run(&mut session.editor).err().or_else(|| session.editor.take_remark())
        {
            self.say(text);
            self.said_of_edit = true;
        } else if self.said_of_edit {
            self.said = None;
        }
    }
}
