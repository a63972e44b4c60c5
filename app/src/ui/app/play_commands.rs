//! The commands of the Play and View menus.

use std::sync::Arc;

use beatloom_engine::playback::Ticks;
use beatloom_formats::model::{Beat, Meter, MixBeat, NoteBeat};

use super::App;
use super::app_commands::stepped;
use crate::editor::{Editor, Position};
use crate::session::Preferences;
use crate::session::{FieldView, SPEEDS};
use crate::ui::commands::{PlayCommand as P, ViewCommand};
use crate::ui::intent::SessionIntent;
use crate::ui::playtest::Playtest;
use crate::ui::workspace::OpenProject;

impl App {
    pub(super) fn run_play(&mut self, command: P) {
        if self.player_is_lent && matches!(command, P::PlayPause | P::Playtest { .. }) {
            self.take_player(false);
            if command == P::PlayPause {
                return;
            }
        }
        let Some(OpenProject { session, views }) = &mut self.open else { return };
        session.end_strike(&mut self.player, true);
        let (snap, cursor, end) =
            (self.preferences.snap, session.transport.cursor, session.editor.end());
        let arrangement = session.editor.arrangement().clone();
        let note_cursor = session.cursor(snap).note;
        let to: Position = match command {
            P::Step(by) => Editor::stepped(note_cursor, by, snap).into(),
            P::Extend(by) => {
                let to = Editor::stepped(note_cursor, by, snap);
                let edge = arrangement.to_mix(to);
                let anchor = match &session.transport.range {
                    Some(range) if range.end == cursor => range.start,
                    Some(range) if range.start == cursor => range.end,
                    _ => cursor,
                };
                let range = anchor.min(edge)..anchor.max(edge);
                self.out.send(SessionIntent::Select(session.editor.within(Some(&range))));
                self.out.send(SessionIntent::SetRange(Some(range)));
                to.into()
            }
            P::Bar(by) if session.is_charting() => {
                let lag = Beat::whole((session.transport.is_playing() && by < 0).into());
                NoteBeat(Editor::next_bar(&arrangement.note_bars, note_cursor.0 - lag, by)).into()
            }
            P::Start if session.is_charting() && note_cursor != arrangement.timing.origin => {
                arrangement.timing.origin.into()
            }
            P::End
                if session.is_charting()
                    && let Some((_, last)) = session.editor.chart().notes().next_back()
                    && last.last() != note_cursor =>
            {
                last.last().into()
            }
            P::Bar(by) => {
                // While playing, the bar that has only just begun is not the one to go back to.
                let lag = Beat::whole((session.transport.is_playing() && by < 0).into());
                MixBeat(Editor::next_bar(&arrangement.bars, cursor.0 - lag, by)).into()
            }
            P::Marker(by) => {
                let cursor = cursor.0;
                let (tempo, lag) = (
                    &session.editor.arrangement().tempo,
                    Beat::whole(session.transport.is_playing().into()),
                );
                let beats =
                    session.editor.project().markers().map(|(_, marker)| marker.beat(tempo));
                let marker = if by > 0 {
                    beats.filter(|beat| *beat > cursor).min()
                } else {
                    beats.filter(|beat| *beat < cursor - lag).max()
                };
                MixBeat(marker.unwrap_or(cursor)).into()
            }
            P::Start => MixBeat::ZERO.into(),
            P::End => end.into(),
            P::PlayPause if session.transport.is_playing() => {
                session.transport.pause(&mut self.player, snap);
                return;
            }
            P::PlayPause => {
                session.sync_sound(&self.player, &self.preferences);
                views.timeline.resume_following();
                return session.transport.play(&mut self.player, end);
            }
            P::Loop => {
                session.transport.looping ^= true;
                let editor = &session.editor;
                let usual =
                    || editor.selected_range().unwrap_or_else(|| editor.phrase_from(cursor));
                session.transport.range.get_or_insert_with(usual);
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
                    return self.out.seek(ended.from);
                }
                let playtest = Playtest::new(session, &self.preferences, autoplay);
                (session.transport.looping, session.transport.pattern_mode) = (false, false);
                session.sync_sound(&self.player, &self.preferences);
                session.transport.play_from(&mut self.player, playtest.lead_in, MixBeat::ZERO);
                return views.playtest = Some(playtest);
            }
        };
        self.out.send(SessionIntent::Seek(to));
    }

    pub(super) fn run_view(&mut self, command: ViewCommand) {
        let Some(OpenProject { session, views }) = &mut self.open else { return };
        match command {
            ViewCommand::Snap(by) => {
                self.preferences.snap = stepped(&Preferences::SNAPS, self.preferences.snap, by)
            }
            ViewCommand::Workspace(workspace) => {
                session.shows_history = false;
                self.switch_workspace(workspace)
            }
            ViewCommand::History => {
                views.cancel_gesture();
                session.shows_history ^= true;
            }
            ViewCommand::Spacing(spacing) => self.preferences.field.spacing = spacing,
            ViewCommand::Zoom(by) if session.is_charting() => {
                self.preferences.field.zoom(1.25_f32.powi(by.into()))
            }
            ViewCommand::ZoomToFit if session.is_charting() => {
                self.preferences.field.points_a_beat = FieldView::default().points_a_beat
            }
            ViewCommand::Zoom(by) => {
                views.timeline.zoom_around(1.5_f64.powi(by.into()), session.transport.position())
            }
            ViewCommand::ZoomToFit => views.timeline.fit(session.editor.end()),
            ViewCommand::Tab(tab) => {
                session.shows_history = false;
                views.bottom.tab = tab;
                views.bottom.is_called_up = true;
                self.preferences.layout.bottom.is_shown = true;
            }
        }
    }

    /// Lends the player to the offset helper for plain ticks, or takes it back.
    pub(super) fn calibrate(&mut self, on: bool) {
        if !on && !self.player_is_lent {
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
        if let Some(OpenProject { session, .. }) = &mut self.open {
            if !self.player_is_lent {
                session.transport.pause(&mut self.player, self.preferences.snap);
            }
            session.sound.send_again();
            session.audition = None;
        }
        self.player.pause();
        self.player_is_lent = lent;
    }
}
