//! The commands of the Pattern menu.

use beatloom_formats::model::Pattern;

use super::App;
use crate::editor::ops;
use crate::session::Workspace;
use crate::ui::commands::{Command, PatternCommand as P, ViewCommand};
use crate::ui::workspace::OpenProject;

impl App {
    pub(super) fn run_pattern(&mut self, command: P) {
        let Some(OpenProject { session, .. }) = &mut self.open else { return };
        let current = session.pattern().cloned();
        let beats = session.beats_for_pattern();
        let id = current.as_ref().map(|pattern| pattern.id).unwrap_or_default();
        let placements = &session.editor.arrangement().placements;
        match command {
            P::New { copy } => {
                let mut pattern = match current {
                    Some(pattern) if copy => Pattern::clone(&pattern),
                    _ => Pattern::default(),
                };
                pattern.id = ops::free_pattern_id(session.editor.project());
                pattern.name = format!("Pattern {}", pattern.id.0);
                session.sequencer.pattern = Some(pattern.id);
                // The first is placed too, so that Space plays what is entered.
                self.out.send(ops::add_pattern(pattern, placements.is_empty().then_some(beats)));
                self.out.send(Command::View(ViewCommand::Workspace(Workspace::Patterns)));
            }
            P::Delete => self.out.send(ops::delete_pattern(id)),
            P::Place => self.out.send(ops::place_pattern(id, beats)),
            P::Stamp => {
                let selected = |(item, _): &&(_, _)| session.editor.selection().contains(item);
                let any_selected = placements.iter().any(|entry| selected(&entry));
                let wanted = placements.iter().filter(|entry| {
                    if any_selected { selected(entry) } else { entry.1.pattern == id }
                });
                self.out.send(ops::stamp(wanted.map(|(item, _)| *item).collect()));
            }
            P::Record => session.sequencer.recording ^= true,
            P::Mode => {
                let was_playing = session.transport.is_playing();
                let end = session.editor.end();
                session.transport.pause(&mut self.player, self.preferences.snap);
                session.transport.pattern_mode ^= true;
                if was_playing {
                    session.sync_sound(&self.player, &self.preferences);
                    session.transport.play(&mut self.player, end);
                }
            }
        }
    }
}
