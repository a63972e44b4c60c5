//! The commands of the Play and View menus.

use std::sync::Arc;

use beatloom_engine::playback::Ticks;
use beatloom_formats::model::{Beat, Item, Meter};

use super::App;
use super::app_commands::stepped;
use crate::ui::commands::{PlayCommand as P, ViewCommand};
use crate::ui::intent::SessionIntent;
use crate::ui::playtest::Playtest;
use crate::ui::preferences::Preferences;
use crate::ui::session::{SPEEDS, Session};
use crate::ui::workspace::Workspace;

impl Session {
    /// The next or previous line of the notes' grid, which is the master's unless a BPM note has moved it.
    fn stepped_cursor(&self, by: i8, snap: u32) -> Beat {
        let cursor = self.transport.cursor;
        let own = self.editor.arrangement().master_to_note(cursor.as_f64());
        let own = if own == cursor.as_f64() {
            cursor
        } else {
            Beat::simplest_between(own - 1e-4, own + 1e-4)
        };
        self.to_master(if by > 0 { own.next_line(snap) } else { own.previous_line(snap) })
            .max(Beat::ZERO)
    }

    /// What is selected, or else four bars from the one that the cursor is in.
    fn default_loop(&self) -> std::ops::Range<Beat> {
        let (project, arrangement) = (self.editor.project(), self.editor.arrangement());
        let extent = |id| match arrangement.clips.iter().find(|clip| clip.load == id) {
            Some(clip) => Some((clip.start, clip.end)),
            None => project.get(id).and_then(Item::span).map(|span| (span.start, span.last())),
        };
        let selected = self
            .editor
            .selection()
            .iter()
            .filter_map(|id| extent(*id))
            .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        let meter = project.settings().meter;
        let bar = meter.bar_at(self.transport.cursor);
        selected
            .filter(|(start, end)| start < end)
            .map_or(meter.bar_start(bar)..meter.bar_start(bar + 4), |(start, end)| start..end)
    }
}

impl App {
    pub(super) fn run_play(&mut self, command: P) {
        if self.lent && matches!(command, P::PlayPause | P::Playtest { .. }) {
            self.take_player(false);
            if command == P::PlayPause {
                return;
            }
        }
        let Some(Workspace { session, views }) = &mut self.workspace else { return };
        session.end_strike(&mut self.player, true);
        let (snap, cursor, end) = (self.preferences.snap, session.transport.cursor, session.end());
        let to = match command {
            P::Step(by) => session.stepped_cursor(by, snap),
            P::Extend(by) => {
                let to = session.stepped_cursor(by, snap);
                let anchor = match &session.transport.range {
                    Some(range) if range.end == cursor => range.start,
                    Some(range) if range.start == cursor => range.end,
                    _ => cursor,
                };
                let range = anchor.min(to)..anchor.max(to);
                self.out.send(SessionIntent::Select(session.within(Some(range.clone()))));
                self.out.send(SessionIntent::SetRange(Some(range)));
                to
            }
            P::Bar(by) => {
                let bar = session.editor.project().settings().meter.bar();
                // While playing, the bar that has only just begun is not the one to go back to.
                let from = if session.transport.is_playing() && by < 0 {
                    cursor - Beat::whole(1)
                } else {
                    cursor
                } / bar;
                bar * if by > 0 { from.next_line(1) } else { from.previous_line(1) }
            }
            P::Marker(by) => {
                let (tempo, lag) = (
                    &session.editor.arrangement().tempo,
                    Beat::whole(session.transport.is_playing().into()),
                );
                let beats =
                    session.editor.project().markers().map(|(_, marker)| marker.beat(tempo));
                if by > 0 {
                    beats.filter(|beat| *beat > cursor).min()
                } else {
                    beats.filter(|beat| *beat < cursor - lag).max()
                }
                .unwrap_or(cursor)
            }
            P::Start => Beat::ZERO,
            P::End => end,
            P::PlayPause if session.transport.is_playing() => {
                return session.transport.pause(&mut self.player, snap);
            }
            P::PlayPause => {
                session.sync_sound(&self.player, &self.preferences);
                views.timeline.resume_following();
                return session.transport.play(&mut self.player, end);
            }
            P::Loop => {
                session.transport.looping ^= true;
                session.transport.range =
                    session.transport.range.clone().or_else(|| Some(session.default_loop()));
                return;
            }
            P::Speed(by) => {
                return session.transport.speed = stepped(&SPEEDS, session.transport.speed, by);
            }
            P::StopComparing => return session.comparison = None,
            P::FlipComparison => {
                return session
                    .comparison
                    .iter_mut()
                    .for_each(|comparison| comparison.hearing_other ^= true);
            }
            P::Playtest { autoplay } => {
                session.transport.pause(&mut self.player, snap);
                if let Some(ended) = views.playtest.take() {
                    session.transport.looping = ended.was_looping;
                    return self.out.send(SessionIntent::Seek(ended.from));
                }
                let playtest = Playtest::new(session, autoplay);
                (session.transport.looping, session.transport.pattern_mode) = (false, false);
                session.sync_sound(&self.player, &self.preferences);
                session.transport.play_from(&mut self.player, playtest.lead_in, Beat::ZERO);
                return views.playtest = Some(playtest);
            }
        };
        self.out.send(SessionIntent::Seek(to));
    }

    pub(super) fn run_view(&mut self, command: ViewCommand) {
        let Some(Workspace { session, views }) = &mut self.workspace else { return };
        match command {
            ViewCommand::Snap(by) => {
                self.preferences.snap = stepped(&Preferences::SNAPS, self.preferences.snap, by)
            }
            ViewCommand::Zoom(by) => {
                views.timeline.zoom_around(1.5_f64.powi(by.into()), session.transport.position())
            }
            ViewCommand::ZoomToFit => views.timeline.fit(session.end()),
            ViewCommand::Tab(tab) => {
                (views.bottom.tab, self.preferences.layout.bottom.1) = (tab, true)
            }
        }
    }

    /// Lends the player to the offset helper for plain ticks, or takes it back.
    pub(super) fn calibrate(&mut self, on: bool) {
        if !on && !self.lent {
            return;
        }
        self.take_player(on);
        if on {
            self.player.set_plan(Arc::default());
            self.player.set_loop(None);
            self.player.set_ticks(Ticks::default().on_beats(Meter::default()));
            self.player.play(0.0);
        }
    }

    /// Stops whatever is playing, and says whether the player is then lent out.
    pub(super) fn take_player(&mut self, lent: bool) {
        if let Some(Workspace { session, .. }) = &mut self.workspace {
            if !self.lent {
                session.transport.pause(&mut self.player, self.preferences.snap);
            }
            session.sound.send_again();
            session.audition = None;
        }
        self.player.pause();
        self.lent = lent;
    }
}
