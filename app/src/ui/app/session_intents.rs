//! Intents that act on the open project.

use beatloom_formats::model::{Beat, DeckId, MixBeat};

use super::App;
use crate::editor::{Editor, Op, Place, Position, Refusal, ops};
use crate::ui::dialogs::Question;
use crate::ui::intent::Intent;
use crate::ui::intent::SessionIntent as Do;
use crate::ui::workspace::OpenProject;

/// How much is played before and after a join.
const AROUND_A_JOIN: Beat = Beat::whole(8);

impl App {
    pub(super) fn on_session(&mut self, intent: Do) {
        let Some(OpenProject { session, views }) = &mut self.open else { return };
        if let Do::Scrub(_) = intent {
            session.end_strike(&mut self.player, true);
        }
        let end = session.end();
        let editor = &mut session.editor;
        let transport = &mut session.transport;
        match intent {
            Do::Apply(op) => {
                session.points = None;
                self.edit(op, Editor::apply)
            }
            Do::Rearrange(op) => self.rearrange(op),
            Do::HearJoin(deck) => self.hear_join(deck),
            Do::LoopJoin(deck) => self.loop_join(deck),
            Do::TryAnotherJoin(deck) => self.try_another_join(deck),
            Do::RememberExport(request) => session.exports.remember_request(*request),
            Do::Exported(export) => session.remember_export(*export),
            Do::KeepTwinInStep(keeps) => self.keep_twin_in_step(keeps),
            Do::DismissRemarks => {
                session.remarks.unheld.clear();
                session.remarks.warnings.clear();
            }
            Do::Tap(op) => {
                if !std::mem::take(&mut self.holds_taps) {
                    editor.commit();
                }
                self.edit(op, Editor::preview);
                self.holds_taps = true;
            }
            Do::Amend(op) => self.edit(op, Editor::amend),
            Do::Preview(op) => self.edit(op, Editor::preview),
            Do::Select(ids) => session.select(ids),
            Do::SelectPoints(points) => session.select_points(points),
            Do::TakeBack => editor.cancel(),
            Do::Hear(times) => {
                let [from, to] =
                    [times.start, times.end].map(|time| editor.arrangement().tempo.beats_at(time));
                transport.play_from(&mut self.player, from.max(0.0), end);
                transport.stop_at = Some(to);
            }
            Do::Suggest(options) => {
                if let Some(own) = &mut session.suggestion {
                    own.options = options;
                }
            }
            Do::Sequencer(chosen) => session.sequencer = chosen,
            Do::Strike { .. } if transport.is_playing() || self.player_is_lent => {}
            Do::Strike { slot, pitch } => session.strike(&mut self.player, slot, pitch),
            Do::Jump(id) => self
                .out
                .0
                .extend(session.select_in_its_chart(id).map(|place| Do::Reveal(place).into())),
            Do::Reveal(place) => self.reveal(place),
            Do::Seek(to) => {
                transport.seek(&mut self.player, to, editor.arrangement(), end);
                views.timeline.keep_in_view(transport.cursor);
            }
            Do::Scrub(to) => {
                transport.seek(&mut self.player, to, editor.arrangement(), end);
                if !transport.is_playing() {
                    self.player.scrub(transport.cursor.as_f64());
                }
            }
            Do::SetRange(range) => {
                transport.range = range.filter(|range| !range.is_empty());
                transport.looping &= transport.range.is_some();
            }
            Do::SetSpeed(speed) => transport.speed = speed,
            Do::SetNoteType(name) => session.note_type = name,
            Do::ViewChart(chart) => {
                editor.view(chart);
                transport.keep_cursor(editor.arrangement());
            }
            Do::GhostChart(chart) => session.ghost = chart,
            Do::History(intent) => self.on_history(intent),
        }
    }

    pub(super) fn keep_twin_in_step(&mut self, keeps: bool) {
        let Some(OpenProject { session, .. }) = &mut self.open else { return };
        let Some(document) = &mut session.document else { return };
        document.keeps_twin_in_step = Some(keeps);
        session.store.keep_twin_in_step(keeps);
        self.say(if keeps {
            "From the next save on, the .sm is written too"
        } else {
            "The .sm is left alone"
        });
    }

    fn hear_join(&mut self, deck: DeckId) {
        let Some(OpenProject { session, views }) = &mut self.open else { return };
        let Some((outgoing, join)) = session.editor.set().join_into(deck) else { return };
        // A gap has a negative length.
        let edges = [outgoing.clip.end - join.length, outgoing.clip.end];
        let from = (edges[0].min(edges[1]) - AROUND_A_JOIN).max(Beat::ZERO);
        session.transport.looping = false;
        session.transport.play_from(&mut self.player, from.as_f64(), session.end());
        session.transport.stop_at = Some((edges[0].max(edges[1]) + AROUND_A_JOIN).as_f64());
        views.timeline.keep_in_view(MixBeat(from));
    }

    fn reveal(&mut self, place: Place) {
        let Some(OpenProject { session, views }) = &mut self.open else { return };
        if !session.is_charting() {
            let [start, last] =
                [place.start, place.last].map(|end| end.in_mix(session.editor.arrangement()));
            views.timeline.reveal(start, last);
        } else if let Position::Note(beat) = place.start
            && !views.field.shows(beat)
            && !session.transport.is_playing()
        {
            self.out.seek(beat);
        }
    }

    fn rearrange(&mut self, op: Op) {
        let Some(OpenProject { session, .. }) = &self.open else { return };
        let position = session.transport.position();
        let before = session.editor.set().entry_at(position).map(|entry| entry.clip.clone());
        self.edit(op, Editor::apply);
        if self.player_is_lent {
            return;
        }
        let Some(OpenProject { session, .. }) = self.open.as_mut() else {
            return;
        };
        let moved = before.and_then(|before| {
            let after =
                session.editor.arrangement().clips.iter().find(|clip| clip.load == before.load)?;
            let beat = Beat::snapped(position, 1);
            let song_beat = before.song_beat(beat);
            let places = after.passages().into_iter().map(|passage| passage.zero + song_beat);
            let expected = beat + after.start - before.start;
            let place = places.min_by_key(|place| (*place - expected).max(expected - *place))?;
            Some(place.clamp(after.start, after.end) - beat)
        });
        if let Some(by) = moved.filter(|by| *by != Beat::ZERO) {
            // The new plan first, or the old one would be heard from the new place.
            session.sync_sound(&self.player, &self.preferences);
            session.transport.shift(&mut self.player, by, session.end());
        }
    }

    /// Runs an edit, and says why it was refused or what it did on the side.
    fn edit(&mut self, op: Op, run: fn(&mut Editor, Op) -> Result<(), Refusal>) {
        let Some(OpenProject { session, .. }) = &mut self.open else { return };
        if std::mem::take(&mut self.holds_taps) {
            session.editor.commit();
        }
        // Here, so that no way of changing a tempo can forget it.
        let op = if self.preferences.keep_note_times { ops::keeping_note_times(op) } else { op };
        session.editor.rides = self.preferences.ride;
        let outcome = run(&mut session.editor, op);
        session.transport.keep_cursor(session.editor.arrangement());
        match outcome {
            Ok(()) => {
                if let Some(remark) = session.editor.take_remark() {
                    self.say(remark);
                }
            }
            Err(Refusal::Conflicts(conflicts)) => {
                let title = "Later edits are in the way, so nothing was changed";
                let text = ops::explain_conflicts(&conflicts, session.editor.tree());
                self.out.send(Intent::show(Question::notice(title, text)));
            }
            Err(refusal) => self.say(refusal.to_string()),
        }
    }
}
