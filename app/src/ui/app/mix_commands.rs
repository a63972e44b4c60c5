//! The commands of the Mix menu, and hearing a song alone.

use std::sync::Arc;

use beatloom_engine::playback::Ticks;
use beatloom_engine::{AudioCache, Plan};
use beatloom_formats::check::Problem;
use beatloom_formats::model::{
    Action, Arrangement, Beat, Bpm, DeckId, Frames, GainStage, Id, Kind, MixRow, Project, Seconds,
    Song, Span,
};

use super::App;
use crate::editor::set::key_shift;
use crate::editor::{Op, grid, ops};
use crate::library::SongReader;
use crate::session::{Audition, Auditioning, Session, Workspace};
use crate::shipping::Tracks;
use crate::songs::FoundSong;
use crate::ui::commands::{Command, MixCommand as M, Tab, ViewCommand};
use crate::ui::dialogs::{BuildSet, LaneShape, Mastering, PlanLengths, Question};
use crate::ui::intent::{Intent, SessionIntent, TaskKind};
use crate::ui::workspace::OpenProject;

/// The song at its own tempo, so that the beats of the timeline are the song's.
fn alone(song: &Arc<Song>, length: Seconds) -> Arc<Plan> {
    let mut project = Project::default();
    let end = Beat::snapped(song.tempo().beats_at(length).max(1.0), 1);
    let rows = [
        (Beat::ZERO, Action::Load { song: song.name.clone(), bpm: song.bpm() }),
        (end, Action::Unload),
    ];
    for (beat, action) in
        rows.into_iter().chain(song.tempo().steps().map(|(beat, bpm)| (beat, Action::Tempo(bpm))))
    {
        project.add(MixRow::new(DeckId(0), Span::point(beat), action));
    }
    project.add(Song::clone(song));
    Arc::new(Plan::new(&Arrangement::of(&project), project.settings()))
}

fn analyse_again(id: Id, song: &Song, cache: AudioCache) -> Intent {
    let files = [song.path.clone()];
    let take = move |found: FoundSong| match found.facts.first_beat {
        Some(_) => ops::take_analysis(id, found.song, found.facts, found.length).into(),
        None => Intent::Say("No beat was found, so the grid stays as it is".to_owned()),
    };
    Intent::task("Analysing", TaskKind::ForProject, move |progress| {
        let found = SongReader::plain(&cache)
            .read(&files, progress)
            .into_iter()
            .collect::<Result<Vec<_>, _>>()?;
        Ok(found.into_iter().map(take).collect())
    })
}

/// That of a selected row, or else the deck's fader.
fn selected_control(session: &Session, deck: DeckId) -> ops::Control {
    let rows =
        session.editor.selection().iter().filter_map(|id| session.editor.project().mix_row(*id));
    let kind = rows.map(|row| row.kind()).find(|kind| kind.info().curve.is_some());
    ops::Control { deck, kind: kind.unwrap_or(Kind::Volume(GainStage::Fader)) }
}

/// In a clip that holds the whole range, and by preference in that of `deck`.
fn loop_range(session: &Session, deck: DeckId) -> Op {
    let range = session.transport.range.clone().unwrap_or_default();
    let mut clips = session.target_clip().into_iter().chain(&session.editor.arrangement().clips);
    let holder = clips.find(|clip| clip.start <= range.start.0 && range.end.0 <= clip.end);
    ops::loop_region(holder.map_or(deck, |clip| clip.deck), range.start.0..range.end.0)
}

/// Gives the tempo to the chart, to the song that is heard or selected, or else to the mix.
fn tapped_tempo(session: &Session, bpm: Bpm) -> Op {
    let project = session.editor.project();
    let heard = session.audition.as_ref().map(|audition| audition.heard);
    if session.is_charting() && heard.is_none() {
        return ops::set_tempo_in_force(
            &session.editor.arrangement().timing,
            session.note_position(),
            bpm,
        );
    }
    let selection = session.editor.selection();
    let is_clip = |id: &Id| project.mix_row(*id).is_some_and(|row| row.kind() == Kind::Load);
    let is_meant =
        |song: Id| heard.is_some() || selection.contains(&song) || selection.iter().any(is_clip);
    if let Some((id, song)) = session.target_song().filter(|(id, _)| is_meant(*id)) {
        let tapped = grid::with_bpm_at(song, heard.unwrap_or_default(), bpm);
        return session.regrid(format!("Tap {} BPM", bpm.0), id, tapped);
    }
    let steps =
        project.mix().filter(|(_, row)| row.kind() == Kind::Tempo).map(|(_, row)| row.span.start);
    let in_force = steps.filter(|beat| *beat <= session.transport.cursor.0).max();
    ops::set_tempo(in_force.unwrap_or_default(), bpm)
}

impl App {
    pub(super) fn run_mix(&mut self, command: M) {
        let Some(OpenProject { session, .. }) = &self.open else { return };
        let cursor = session.transport.cursor.0;
        let deck = session.target_clip().map(|clip| clip.deck).unwrap_or_default();
        let intent: Intent = match command {
            M::Analyse => self.analyse(session, Intent::Say("Every song is analysed".to_owned())),
            M::AnalyseAgain => {
                let Some((id, song)) = session.target_song() else { return };
                analyse_again(id, song, self.services.cache.clone())
            }
            M::BuildSet => self.analyse(session, Intent::show(BuildSet::new(session))),
            M::OrderSet => self.analyse(session, SessionIntent::Rearrange(ops::order_set()).into()),
            M::ShowSet => {
                if let Some(open) = &mut self.open {
                    open.views.songs.shows_set = Some(true);
                }
                self.preferences.layout.left.is_shown = true;
                Command::View(ViewCommand::Workspace(Workspace::Mix)).into()
            }
            M::HearJoin => {
                let entries = session.editor.set().entries.iter().skip(1);
                let nearest = entries
                    .min_by_key(|entry| (entry.clip.start - cursor).max(cursor - entry.clip.start));
                SessionIntent::HearJoin(nearest.map_or(deck, |entry| entry.clip.deck)).into()
            }
            M::TryAnotherJoin => {
                let deck = session.join_in_hand().unwrap_or(deck);
                self.analyse(session, SessionIntent::TryAnotherJoin(deck).into())
            }
            M::PlanLengths => self.analyse(session, Intent::show(PlanLengths::new(session))),
            M::AddVoice => super::voices::choose_voice(session, self.services.cache.clone()),
            M::RecordVoice => return self.start_or_end_take(),
            M::ShiftKey(by) => {
                let shift = session.target_clip().and_then(key_shift);
                let now = shift.map_or(0, |(_, semitones)| semitones.round() as i32);
                ops::shift_key(deck, now + i32::from(by)).into()
            }
            M::Master => Intent::show(Mastering::default()),
            M::CopyTracklist => {
                let whole = Frames(0)..session.editor.arrangement().length().frames();
                self.ctx.copy_text(Tracks::of(session.editor.arrangement(), whole).list());
                Intent::Say("Copied the tracklist".to_owned())
            }
            M::Shape => Intent::show(LaneShape::new(
                session,
                selected_control(session, deck),
                session.transport.cursor,
            )),
            M::Record => {
                if let Some(open) = &mut self.open {
                    open.session.records_strips ^= true;
                }
                Command::View(ViewCommand::Tab(Tab::Mixer)).into()
            }
            M::MatchKey => self.analyse(session, ops::match_key(deck).into()),
            M::MatchLoudness => self.analyse(session, ops::match_loudness().into()),
            M::Audition if session.audition.is_some() => Intent::Audition(None),
            M::Audition => Intent::Audition(
                session.target_song().map(|(id, song)| session.audition_of(id, song)),
            ),
            M::Split => ops::split_clip(deck, cursor).into(),
            M::Slip(beats) => ops::slip_clip(deck, Beat::whole(beats.into())).into(),
            M::LoopRegion => SessionIntent::Rearrange(loop_range(session, deck)).into(),
            M::Transition(kind) => {
                ops::add_transition(deck, cursor, kind, self.preferences.ramp_tempo).into()
            }
            M::ClipSnap(snap) => Intent::prefer(move |preferences| preferences.clip_snap = snap),
            M::TapTempo => return self.tap_tempo(),
        };
        self.out.send(intent);
    }

    fn tap_tempo(&mut self) {
        let Some(OpenProject { session, .. }) = &self.open else { return };
        let Some(bpm) = self.taps.tap(Seconds(self.ctx.input(|input| input.time))) else {
            return self.say("Keep tapping…");
        };
        self.out.send(SessionIntent::Tap(tapped_tempo(session, bpm)));
        self.say(format!("Tapped {} BPM", bpm.0));
    }

    /// Analyses the songs that have not been yet, and goes on with `then`.
    pub(super) fn analyse(&self, session: &Session, then: Intent) -> Intent {
        let project = session.editor.project();
        let cache = self.services.cache.clone();
        let problems = &session.findings.report.problems;
        let is_missing = |id: Id| {
            problems
                .iter()
                .any(|problem| problem.item == Some(id) && problem.rule == Problem::MISSING_AUDIO)
        };
        let is_known = |song: &Song| {
            project.settings().analysis(&song.name).is_some_and(|facts| !facts.contour.is_empty())
        };
        let unknown = project.songs().filter(|(id, song)| !is_known(song) && !is_missing(*id));
        let (names, files): (Vec<_>, Vec<_>) =
            unknown.map(|(_, song)| (song.name.clone(), song.path.clone())).unzip();
        if files.is_empty() {
            return then;
        }
        Intent::task("Analysing", TaskKind::ForProject, move |progress| {
            let mut found = Vec::new();
            let mut skipped = Vec::new();
            for (name, result) in
                names.into_iter().zip(SongReader::plain(&cache).read(&files, progress))
            {
                result
                    .map(|song| found.push((name, song.facts)))
                    .unwrap_or_else(|failure| skipped.push(failure.to_string()));
            }
            let report = (!skipped.is_empty()).then(|| {
                Intent::show(Question::report("Some songs could not be analysed", skipped))
            });
            if progress.is_cancelled() {
                return Ok(Vec::new());
            }
            Ok([ops::set_analyses(found).into(), then].into_iter().chain(report).collect())
        })
    }

    pub(super) fn audition(&mut self, audition: Option<Audition>) {
        self.take_player(audition.is_some());
        let Some((OpenProject { session, .. }, audition)) = self.open.as_mut().zip(audition) else {
            return;
        };
        let Some(song) = session.editor.project().song(audition.song).cloned() else {
            return self.take_player(false);
        };
        self.player.set_plan(alone(&song, session.song_length(&song).unwrap_or(Seconds(600.0))));
        self.player.set_loop(None);
        self.player.set_ticks(if audition.ticks {
            Ticks::default().on_beats(Default::default())
        } else {
            Ticks::default()
        });
        self.player.play(
            song.tempo().beats_at(Seconds(audition.from.0 - song.first_beat.seconds().0)).max(0.0),
        );
        session.audition = Some(Auditioning { asked: audition, song, heard: audition.from });
    }

    /// Follows the audition, and any change to its song's grid.
    pub(super) fn follow_audition(&mut self) {
        let Some(OpenProject { session, .. }) = &mut self.open else { return };
        let Some(Auditioning { asked, song, .. }) = session.audition.clone() else { return };
        let heard = self
            .player
            .position()
            .map(|beat| Seconds(song.first_beat.seconds().0 + song.tempo().seconds_at(beat).0));
        match heard.filter(|heard| session.song_length(&song).is_none_or(|length| *heard < length))
        {
            None => self.take_player(false),
            Some(from)
                if session.editor.project().song(asked.song) != Some(&song)
                    && !session.editor.in_gesture() =>
            {
                self.audition(Some(Audition { from, ..asked }))
            }
            Some(heard) => session.audition = Some(Auditioning { asked, song, heard }),
        }
    }
}
