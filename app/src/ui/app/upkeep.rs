//! What happens each frame without being asked: events from other threads, and keeping them supplied.

use std::time::Duration;

use beatloom_engine::playback::Event;
use beatloom_formats::model::Seconds;
use egui::ViewportCommand;

use super::App;
use crate::jobs::Job;

use crate::ui::dialogs::Question;
use crate::ui::intent::Intent;
use crate::ui::workspace::OpenProject;

const NOTICE_LASTS: Seconds = Seconds(8.0);

impl App {
    pub(super) fn take_events(&mut self) {
        for (label, result) in self.tasks.take_finished() {
            match result {
                Ok(intents) => self.out.0.extend(intents),
                Err(failure) => {
                    self.out.send(Intent::show(Question::notice(
                        format!("{label} failed"),
                        failure.to_string(),
                    )));
                }
            }
        }
        while let Some(event) = self.player.next_event() {
            match event {
                Event::Device(state) => {
                    self.services.log.write(&format!("Audio: {state:?}"));
                    self.device = Some(state);
                }
                Event::Devices(devices) => self.devices = devices,
                Event::Warning(text) => self.warn(text),
                Event::Halted { beat, reason } if !self.player.is_playing() => {
                    self.warn(format!("{reason}, so playback is paused"));
                    if !self.player_is_lent
                        && let Some(open) = self.open.as_mut()
                    {
                        open.session.transport.halt(beat, self.preferences.snap);
                    }
                }
                _ => {}
            }
        }
        // A blocking task such as Save As works on the history as it was, so that must stand still.
        let may_change = self.tasks.blocking().is_none() && self.out.0.is_empty();
        while may_change
            && let Some(open) = &self.open
            && let Some(event) = open.session.store.next_event()
        {
            self.on_store_event(event);
        }
        self.update_pack();
        self.follow_audition();
        if !self.player_is_lent
            && let Some(OpenProject { session, .. }) = self.open.as_mut()
        {
            let end = session.end();
            session.transport.follow(&mut self.player, self.preferences.snap, end);
        }
        self.follow_take();
    }

    pub(super) fn end_frame(&mut self) {
        let ctx = self.ctx.clone();
        let pointer_is_down = ctx.input(|input| input.pointer.any_down());
        let now = Seconds(ctx.input(|input| input.time));
        let elapsed = ctx.input(|input| input.stable_dt).min(0.1);
        self.holds_taps &= self.taps.is_counting(now);
        let meters_move = self.meters.feed(self.player.take_levels(), elapsed);
        self.follow_looped_join();
        let mut has_changed = self.reload_changed_files();
        has_changed |= self.update_session(pointer_is_down);
        has_changed |= self.update_library() || !self.out.0.is_empty();
        self.take_pdje_steps();
        for warning in self.services.cache.take_warnings() {
            self.warn(warning);
        }
        self.notice.take_if(|notice| now.0 - notice.since.0 > NOTICE_LASTS.0);
        if meters_move || has_changed || self.player.is_playing() {
            ctx.request_repaint();
        } else if !self.tasks.is_empty() || self.holds_taps {
            ctx.request_repaint_after(Duration::from_millis(100));
        } else if let Some(notice) = &self.notice {
            ctx.request_repaint_after_secs((notice.since.0 + NOTICE_LASTS.0 - now.0 + 0.1) as f32);
        }
        self.update_title();
        self.note_window_size();
        if !pointer_is_down {
            self.store_preferences();
        }
    }

    /// Returns whether any file had changed.
    fn reload_changed_files(&mut self) -> bool {
        let Some(OpenProject { session, .. }) = &mut self.open else { return false };
        let changed = session.reload_changed_files(&self.services.wake);
        // One that is gone is listed under Problems.
        if let Some(file) = changed.iter().rfind(|file| file.exists) {
            self.say(format!("{} has changed, and is read again", file.path.display()));
        }
        !changed.is_empty()
    }

    /// Ends a gesture that is over, and passes the frame's edits on. Returns whether there is
    /// something new to draw.
    fn update_session(&mut self, pointer_is_down: bool) -> bool {
        let Some(OpenProject { session, views }) = &mut self.open else { return false };
        let was_in_gesture = session.editor.in_gesture();
        if !pointer_is_down && !views.entry.is_active() && !self.holds_taps {
            session.editor.commit();
        }
        if session.pattern().is_none() {
            session.sequencer.recording = false;
            if std::mem::take(&mut session.transport.pattern_mode) {
                session.transport.pause(&mut self.player, self.preferences.snap);
            }
        }
        session.record_steps();
        let mut has_changed = was_in_gesture != session.editor.in_gesture();
        has_changed |= session.update_diffs(&self.services.wake);
        if !self.player_is_lent {
            session.end_strike(&mut self.player, false);
            session.sync_sound(&self.player, &self.preferences);
        }
        has_changed |= session.findings.update(&session.editor, &self.services);
        has_changed |= session.update_suggestion(self.preferences.snap, &self.services.wake);
        let fell_downwards = self.preferences.field.downwards;
        self.preferences.follow_game(session.editor.chart().details().game.as_ref());
        has_changed |= fell_downwards != self.preferences.field.downwards;
        if session.is_charting() {
            has_changed |= session.footwork.update(&session.editor, &self.services.wake);
        }
        has_changed |= session.media.update(&self.services);
        has_changed |= session.follow_the_library(&self.services);
        if let Some(home) = session.home() {
            self.preferences.remember_workspace(home, session.workspace);
        }
        has_changed
    }

    /// A notice that is also logged.
    fn warn(&mut self, text: String) {
        self.services.log.write(&text);
        self.say(text);
    }

    fn update_title(&mut self) {
        let title = match &self.open {
            Some(OpenProject { session, .. }) => format!(
                "{}{} - Beatloom",
                if session.has_unsaved_work() { "*" } else { "" },
                session.name()
            ),
            None => match &self.pack {
                Some(open) => format!("{} - Beatloom", open.pack.name()),
                None => "Beatloom".to_owned(),
            },
        };
        if title != self.title {
            self.ctx.send_viewport_cmd(ViewportCommand::Title(title.clone()));
            self.title = title;
        }
    }

    fn note_window_size(&mut self) {
        let viewport = self.ctx.input(|input| input.viewport().clone());
        if viewport.minimized == Some(true) || viewport.fullscreen == Some(true) {
            return;
        }
        let window = &mut self.preferences.window;
        window.is_maximised = viewport.maximized == Some(true);
        if !window.is_maximised {
            let size = (self.ctx.viewport_rect().size() * self.ctx.zoom_factor()).round();
            (window.width, window.height) = (size.x, size.y);
        }
    }

    fn store_preferences(&mut self) {
        if let Some(result) = self.storing_preferences.as_ref().and_then(Job::finished) {
            self.storing_preferences = None;
            result.unwrap_or_else(|failure| {
                self.warn(format!("Your preferences could not be saved: {failure}"))
            });
        }
        if self.storing_preferences.is_none() && self.stored_preferences != self.preferences {
            let preferences = self.preferences.clone();
            let path = self.services.places.preferences();
            self.stored_preferences = preferences.clone();
            self.storing_preferences =
                Some(Job::spawn(&self.services.wake, move |_| preferences.save(&path)));
        }
    }
}
