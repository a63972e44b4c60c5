//! What happens each frame without being asked: news from other threads, and keeping them supplied.

use std::time::Duration;

use beatloom_engine::playback::Event;
use egui::ViewportCommand;

use super::App;
use crate::jobs::Job;

use crate::ui::dialogs::Question;
use crate::ui::intent::Intent;
use crate::ui::workspace::OpenProject;

const SAID_SECONDS: f64 = 8.0;

impl App {
    pub(super) fn take_news(&mut self) {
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
                Event::Device(state) => self.device = Some(state),
                Event::Devices(devices) => self.devices = devices,
                Event::Warning(text) => self.say(text),
                Event::Halted { beat, reason } if !self.player.is_playing() => {
                    self.say(format!("{reason}, so playback is paused"));
                    if let Some(open) = self.open.as_mut().filter(|_| !self.lent) {
                        open.session.transport.halt(beat, self.preferences.snap);
                    }
                }
                _ => {}
            }
        }
        // A blocking task such as Save As works on the history as it was, so that must stand still.
        let may_change = self.tasks.blocking().is_none() && self.out.0.is_empty();
        let open = |app: &Self| app.open.as_ref().filter(|_| may_change)?.session.store.next_news();
        while let Some(news) = open(self) {
            self.on_store_news(news);
        }
        self.follow_audition();
        if let Some(OpenProject { session, .. }) = self.open.as_mut().filter(|_| !self.lent) {
            let end = session.editor.end();
            session.transport.follow(&mut self.player, self.preferences.snap, end);
        }
    }

    /// The end of a frame.
    pub(super) fn settle(&mut self) {
        let ctx = self.ctx.clone();
        let (pointer_down, now, seconds) =
            ctx.input(|input| (input.pointer.any_down(), input.time, input.stable_dt));
        let mut moving = self.meters.feed(self.player.take_levels(), seconds.min(0.1))
            || self.player.is_playing();
        if let Some(OpenProject { session, views }) = &mut self.open {
            if !pointer_down && !views.entry.is_active() {
                session.editor.commit();
            }
            if session.pattern().is_none() {
                session.sequencer.recording = false;
                if std::mem::take(&mut session.transport.pattern_mode) {
                    session.transport.pause(&mut self.player, self.preferences.snap);
                }
            }
            session.record_steps();
            session
                .comparison
                .take_if(|comparison| !session.editor.tree().nodes.contains_key(&comparison.node));
            session.comparison.iter_mut().for_each(|comparison| comparison.tend(&session.editor));
            if !self.lent {
                session.end_strike(&mut self.player, false);
                session.sync_sound(&self.player, &self.preferences);
            }
            moving |= session.findings.tend(&session.editor, &self.services);
            moving |= session.tend_suggestion(self.preferences.snap);
            moving |= session.media.tend(&self.services);
            if let Some(folder) = &session.folder {
                self.preferences.remember_workspace(folder, session.workspace);
            }
        }
        self.take_pdje_steps();
        for warning in self.services.cache.take_warnings() {
            self.say(warning);
        }
        self.said.take_if(|(_, at)| now - *at > SAID_SECONDS);
        if moving {
            ctx.request_repaint();
        } else if !self.tasks.is_empty() {
            ctx.request_repaint_after(Duration::from_millis(100));
        } else if let Some((_, at)) = &self.said {
            ctx.request_repaint_after_secs((at + SAID_SECONDS - now + 0.1) as f32);
        }
        self.update_title();
        if !pointer_down {
            self.store_preferences();
        }
    }

    fn update_title(&mut self) {
        let title = match &self.open {
            Some(OpenProject { session, .. }) => format!(
                "{}{} - Beatloom",
                if session.has_unsaved_work() { "*" } else { "" },
                session.name()
            ),
            None => "Beatloom".to_owned(),
        };
        if title != self.title {
            self.ctx.send_viewport_cmd(ViewportCommand::Title(title.clone()));
            self.title = title;
        }
    }

    fn store_preferences(&mut self) {
        if let Some(result) = self.stored_preferences.1.as_ref().and_then(Job::finished) {
            self.stored_preferences.1 = None;
            result.unwrap_or_else(|failure| {
                self.say(format!("Your preferences could not be saved: {failure}"))
            });
        }
        if self.stored_preferences.1.is_none() && self.stored_preferences.0 != self.preferences {
            let (preferences, path) =
                (self.preferences.clone(), self.services.places.preferences());
            self.stored_preferences = (
                preferences.clone(),
                Some(Job::spawn(&self.services.wake, move |_| preferences.save(&path))),
            );
        }
    }
}
