//! The commands of the Play and View menus.

use std::ops::Range;
use std::sync::Arc;

use beatloom_engine::playback::Ticks;
use beatloom_formats::model::{Beat, Meter, MixBeat, NoteBeat};

use super::App;
use super::app_commands::stepped;
use crate::editor::{Editor, Position};
use crate::session::Preferences;
use crate::session::{FieldView, SPEEDS, Session, Workspace};
use crate::ui::commands::{PlayCommand as P, ViewCommand};
use crate::ui::dialogs::PlaytestSettings;
use crate::ui::intent::{Intent, Outbox, SessionIntent};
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
        let snap = self.preferences.snap;
        let cursor = session.transport.cursor;
        let end = session.end();
        match command {
            P::Step(by) => self.out.seek(Editor::stepped(session.cursor(snap).note, by, snap)),
            P::Extend(by) => extend(
                session,
                Editor::stepped(session.cursor(snap).note, by, snap).into(),
                &mut self.out,
            ),
            P::ExtendByBar(by) => extend(session, next_bar(session, snap, by), &mut self.out),
            P::ExtendToStart => extend(session, start_of(session, snap), &mut self.out),
            P::ExtendToEnd => {
                // Past the last note, since a range does not hold its end.
                let last = last_note(session).map(|last| Editor::stepped(last, 1, snap));
                let ahead = last.filter(|last| {
                    session.is_charting()
                        && *last > Editor::stepped(session.cursor(snap).note, 1, snap)
                });
                extend(session, ahead.map_or(end.into(), Position::from), &mut self.out)
            }
            P::Bar(by) => self.out.seek(next_bar(session, snap, by)),
            P::Marker(by) => self.out.seek(next_marker(session, by)),
            P::Start => self.out.seek(start_of(session, snap)),
            P::End => self.out.seek(chart_edge(session, snap, last_note(session), end)),
            P::PlaytestSettings => self.out.send(Intent::show(PlaytestSettings::default())),
            P::PlayPause if session.transport.is_playing() => {
                session.transport.pause(&mut self.player, snap)
            }
            P::PlayPause => {
                session.sync_sound(&self.player, &self.preferences);
                views.timeline.resume_following();
                session.transport.play(&mut self.player, end);
            }
            P::Loop => {
                session.transport.looping ^= true;
                let editor = &session.editor;
                let usual =
                    || editor.selected_range().unwrap_or_else(|| editor.phrase_from(cursor));
                session.transport.range.get_or_insert_with(usual);
            }
            P::Speed(by) => session.transport.speed = stepped(&SPEEDS, session.transport.speed, by),
            P::StopComparing => session.comparison = None,
            P::FlipComparison => {
                if let Some(own) = &mut session.comparison {
                    own.hearing_other ^= true;
                }
            }
            P::Playtest { autoplay } => self.start_or_end_playtest(autoplay),
        }
    }

    fn start_or_end_playtest(&mut self, autoplay: bool) {
        let Some(OpenProject { session, views }) = &mut self.open else { return };
        session.transport.pause(&mut self.player, self.preferences.snap);
        if let Some(ended) = views.playtest.take() {
            session.transport.looping = ended.was_looping;
            return self.out.seek(ended.from);
        }
        if session.editor.chart().details().audio.is_some() {
            // Only there is the chart's own audio heard.
            session.workspace = Workspace::Chart;
        }
        let playtest = Playtest::new(session, &self.preferences, autoplay);
        session.transport.looping = false;
        session.transport.pattern_mode = false;
        session.sync_sound(&self.player, &self.preferences);
        session.transport.play_from(&mut self.player, playtest.lead_in, MixBeat::ZERO);
        views.playtest = Some(playtest);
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
            ViewCommand::ZoomToFit => views.timeline.fit(session.end()),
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

fn start_of(session: &Session, snap: u32) -> Position {
    chart_edge(session, snap, Some(session.editor.arrangement().timing.origin), MixBeat::ZERO)
}

fn last_note(session: &Session) -> Option<NoteBeat> {
    session.editor.chart().notes().next_back().map(|(_, note)| note.last())
}

/// Takes the cursor and its end of the range to `edge`, and selects what is in the range.
fn extend(session: &Session, edge: Position, out: &mut Outbox) {
    let range = extended_range(session, edge.in_mix(session.editor.arrangement()));
    out.select(session.editor.within(Some(&range)));
    out.send(SessionIntent::SetRange(Some(range)));
    out.seek(edge);
}

/// The range with the end that the cursor is on moved to `edge`, or a new one from the cursor.
fn extended_range(session: &Session, edge: MixBeat) -> Range<MixBeat> {
    let cursor = session.transport.cursor;
    let anchor = match &session.transport.range {
        Some(range) if range.end == cursor => range.start,
        Some(range) if range.start == cursor => range.end,
        _ => cursor,
    };
    anchor.min(edge)..anchor.max(edge)
}

/// While playing, what has only just passed is not the place to go back to.
fn lag(session: &Session, by: i8) -> Beat {
    Beat::whole((session.transport.is_playing() && by < 0).into())
}

fn next_bar(session: &Session, snap: u32, by: i8) -> Position {
    let arrangement = session.editor.arrangement();
    let cursor = session.cursor(snap);
    let lag = lag(session, by);
    if session.is_charting() {
        NoteBeat(Editor::next_bar(&arrangement.note_bars, cursor.note.0 - lag, by)).into()
    } else {
        MixBeat(Editor::next_bar(&arrangement.bars, cursor.mix.0 - lag, by)).into()
    }
}

fn next_marker(session: &Session, by: i8) -> MixBeat {
    let cursor = session.transport.cursor.0;
    let tempo = &session.editor.arrangement().tempo;
    let beats = session.editor.project().markers().map(|(_, marker)| marker.beat(tempo));
    let marker = if by > 0 {
        beats.filter(|beat| *beat > cursor).min()
    } else {
        beats.filter(|beat| *beat < cursor - lag(session, by)).max()
    };
    MixBeat(marker.unwrap_or(cursor))
}

/// In the Chart workspace the chart's own edge comes first, and from there the mix's.
fn chart_edge(
    session: &Session,
    snap: u32,
    of_chart: Option<NoteBeat>,
    of_mix: MixBeat,
) -> Position {
    let first = of_chart.filter(|edge| session.is_charting() && *edge != session.cursor(snap).note);
    first.map_or(of_mix.into(), Position::from)
}
