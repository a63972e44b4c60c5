//! Keys, pastes and dropped files.

use egui::{Event, ViewportCommand};

use super::App;
use crate::ui::commands::{self, Arrows, ChartCommand, Command, EditCommand, ViewCommand};
use crate::ui::intent::{Departure, Intent, LibraryIntent};
use crate::ui::scene::Scene;
use crate::ui::theme::Palette;
use crate::ui::tools::is_rail_key;
use crate::ui::workspace::OpenProject;

impl App {
    /// Answers the window's close button. This also runs while the window is hidden and not drawn.
    pub fn on_close_request(&mut self) {
        if self.quitting || !self.ctx.input(|input| input.viewport().close_requested()) {
            return;
        }
        let has_work = self.open.as_ref().is_some_and(|open| open.session.has_unsaved_work());
        if !has_work && !self.ctx.text_edit_focused() && self.tasks.writing().is_none() {
            return self.depart(Departure::Quit);
        }
        for command in [
            ViewportCommand::CancelClose,
            ViewportCommand::Minimized(false),
            ViewportCommand::Focus,
        ] {
            self.ctx.send_viewport_cmd(command);
        }
        self.send_after_typing(Intent::Leave(Departure::Quit));
    }

    pub(super) fn read_input(&mut self) {
        let ctx = self.ctx.clone();
        if self.is_modal() {
            if let Some(open) = &mut self.open {
                open.views.entry.cancel();
            }
            return;
        }
        let dropped: Vec<_> = ctx.input(|input| {
            input.raw.dropped_files.iter().map(|file| file.path().to_owned()).collect()
        });
        if !dropped.is_empty() && self.library.is_shown {
            self.out.send(LibraryIntent::Add(dropped));
        } else if !dropped.is_empty() {
            let target = self
                .open
                .as_ref()
                .filter(|open| !open.session.is_charting())
                .zip(ctx.pointer_hover_pos())
                .and_then(|(open, place)| open.views.timeline.drop_target(place));
            let spot = self
                .open
                .as_ref()
                .and_then(|open| open.views.songs.drop_spot(&ctx, ctx.pointer_hover_pos()));
            self.out.send(match spot {
                Some(spot) => Intent::BringToSet(dropped, spot),
                None => Intent::Bring(dropped, target),
            });
        }
        self.enter_notes(None);
        // One at a time, so that keys which share a slow frame do what they would do apart.
        let mut events = ctx.input_mut(|input| std::mem::take(&mut input.events));
        events.retain(|event| !self.take_event(event));
        ctx.input_mut(|input| input.events = events);
    }

    /// A save or a quit must not miss what is still in a field.
    fn send_after_typing(&mut self, intent: Intent) {
        if self.ctx.text_edit_focused() {
            self.after_field.push(intent)
        } else {
            self.out.send(intent)
        }
    }

    pub(super) fn is_modal(&self) -> bool {
        !self.dialogs.is_empty() || self.tasks.blocking().is_some()
    }

    /// Returns whether the event is used up.
    fn take_event(&mut self, event: &Event) -> bool {
        let testing = self.open.as_ref().is_some_and(|open| open.views.playtest.is_some());
        if testing || self.is_modal() {
            return false;
        }
        let arrows = Arrows::of(&self.preferences, self.open.as_ref().map(|open| &open.session));
        let command = commands::meant_by(event, &self.ctx, &self.preferences, arrows);
        // Enter is the buttons' own key, unless there is something to accept.
        let suggests = self.open.as_ref().is_some_and(|open| open.session.suggestion.is_some());
        let command =
            command.filter(|command| suggests || *command != Command::Chart(ChartCommand::Accept));
        // A pack's table has keys of its own.
        let shows_pack = self.open.is_none() && self.pack.is_some();
        let command = command.filter(|command| !shows_pack || command.lacks(None).is_none());
        // So has the library's.
        let is_for_the_window = |command: &Command| {
            command.leaves_the_library_shown()
                || matches!(
                    command,
                    Command::View(ViewCommand::Workspace(_) | ViewCommand::History)
                )
        };
        let command =
            command.filter(|command| !self.library.is_shown || is_for_the_window(command));
        if command.is_none() && self.library.is_shown {
            return false;
        }
        if !is_rail_key(event)
            && let Some(command) = command
        {
            self.send_after_typing(command.into());
            self.carry_out();
            self.enter_notes(None);
            // Escape also ends egui's own drag, so it stays in.
            return command != Command::Edit(EditCommand::Cancel);
        }
        match (event, &self.open) {
            (Event::Paste(text), Some(_)) if !self.ctx.text_edit_focused() => {
                self.paste(text);
                self.carry_out();
            }
            (Event::Key { .. } | Event::WindowFocused(_), _) => self.enter_notes(Some(event)),
            _ => {}
        }
        false
    }

    /// Stretches the held notes to the cursor, and then acts on `event`.
    fn enter_notes(&mut self, event: Option<&Event>) {
        let Some(OpenProject { session, views }) = &mut self.open else { return };
        let scene = Scene {
            session,
            preferences: &self.preferences,
            services: &self.services,
            palette: Palette::of(&self.ctx),
        };
        let was_active = views.entry.is_active();
        views.entry.take(event, self.ctx.text_edit_focused(), scene, &mut self.out);
        match (was_active, views.entry.is_active()) {
            (false, true) => views.timeline.make_notes_legible(session.transport.position()),
            (true, false) => session.editor.commit(),
            _ => {}
        }
        self.carry_out();
    }
}
