//! A mix that is one song at its own speed, as an imported chart is and as a game wants it.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use super::unused_steps::UnusedSteps;
use super::{
    Action, Arrangement, Beat, Clip, DeckId, FilePosition, Frames, GridPoint, Id, Item, Kind,
    MixRow, NoteBeat, Project, Seconds, Song, Span, TempoMap,
};

/// Less than this is neither heard nor stored: a tenth of a frame.
const EDGE_TOLERANCE: Seconds = Seconds(2e-6);

/// The only clip of a mix, which plays its song straight through and unstretched.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LoneSong {
    pub clip: Clip,
    pub song_id: Id,
    pub song: Arc<Song>,
    /// When the file's first sample is, or would be, on the timeline.
    pub file_start: Seconds,
    /// The part of the file that is played.
    pub played: Range<Seconds>,
}

impl Arrangement {
    /// `None` for a mix of several clips, and for one that is stretched, cued about or paused.
    pub fn lone_song(&self) -> Option<LoneSong> {
        let [clip] = &self.clips[..] else { return None };
        let (song_id, song) = clip.song.clone()?;
        let course = clip.course(&self.tempo);
        let (first, last) = course.first().zip(course.last())?;
        let file_start = first.start.0 - first.source.0;
        let keeps_pace = |leg: &super::Leg| {
            let reached = leg.source.0 + leg.rate * (leg.end.0 - leg.start.0);
            (leg.start.0 - file_start - leg.source.0).abs() < 1e-4
                && (leg.end.0 - file_start - reached).abs() < 1e-4
        };
        course.iter().all(keeps_pace).then(|| LoneSong {
            clip: clip.clone(),
            song_id,
            song,
            file_start: Seconds(file_start),
            played: first.source..Seconds(last.end.0 - file_start),
        })
    }
}

/// A song with a grid, a place and a cue under which it plays unstretched.
pub(crate) struct Laid {
    pub song: Song,
    pub span: Span,
    /// Where in the file it starts, unless that is its first beat.
    pub cue: Option<FilePosition>,
}

impl Laid {
    /// `song` with its file starting at `file_start` under `master`, and its beat 0 on `origin`
    /// where that can be.
    pub fn new(
        song: &Song,
        master: &TempoMap,
        file_start: Seconds,
        played: Range<Seconds>,
        origin: Beat,
    ) -> Self {
        let on_timeline = |place: Seconds| Seconds(file_start.0 + place.0);
        let from = Frames(played.start.frames().0.max(0));
        let near_start =
            master.beat_near(on_timeline(from.seconds()), EDGE_TOLERANCE).max(Beat::ZERO);
        let end = master.beat_near(on_timeline(played.end), EDGE_TOLERANCE);
        // A first beat cannot be before the file, and the tempo before it is always its own.
        let first_line =
            origin.max(Beat::new((master.beats_at(file_start) - 1e-9).ceil() as i64, 1));
        let is_steady = master
            .changes_between(near_start.as_f64(), first_line.as_f64() + 1e-9)
            .next()
            .is_none();
        let (zero, first_beat) = if is_steady {
            (first_line, Seconds(master.seconds(first_line).0 - file_start.0).frames())
        } else {
            (near_start, from)
        };
        let later = master.steps().filter(|(beat, _)| *beat > zero && *beat < end);
        let first = GridPoint::new(Beat::ZERO, master.bpm_at(zero.as_f64()));
        let grid = [first]
            .into_iter()
            .chain(later.map(|(beat, bpm)| GridPoint::new(beat - zero, bpm)))
            .collect();
        let mut song = Song { first_beat, grid, ..song.clone() };
        let start_of = |song: &Song| {
            zero.as_f64() + song.tempo().beats_at(Frames(from.0 - song.first_beat.0).seconds())
        };
        if start_of(&song) < -1e-10 {
            song.first_beat.0 -= 1;
        }
        // Exact, or the song's tempo changes would miss the master's and be stretched in between.
        let start = Beat::simplest_between(start_of(&song) - 2e-10, start_of(&song) + 2e-10)
            .max(Beat::ZERO);
        let cue = (from != song.first_beat).then_some(FilePosition(from.0 as f64));
        Self { song, span: Span::between(start, end.max(start.next_line(1))), cue }
    }

    /// The clip's LOAD, its UNLOAD and its cue.
    pub fn rows(&self, deck: DeckId) -> Vec<MixRow> {
        let load = Action::Load { song: self.song.name.clone(), bpm: self.song.bpm() };
        let edges = [(self.span.start, load), (self.span.last(), Action::Unload)];
        let cue = self.cue.map(|place| (self.span.start, Action::Cue(place)));
        edges
            .into_iter()
            .chain(cue)
            .map(|(beat, action)| MixRow::new(deck, Span::point(beat), action))
            .collect()
    }
}

impl Project {
    /// Makes the tempo rows give `master`, touching only those that differ.
    pub fn write_master_tempo(&mut self, master: &TempoMap) {
        let before = self.clone();
        let rows = || before.mix().filter(|(_, row)| row.kind() == Kind::Tempo);
        let deck = rows().next().map(|(_, row)| row.deck).unwrap_or_default();
        let mut wanted: BTreeMap<_, _> = master.steps().collect();
        let mut unused = UnusedSteps::default();
        for (id, row) in rows() {
            match (wanted.remove(&row.span.start).map(Action::Tempo), &row.action) {
                (Some(action), old) if action == *old => {}
                (Some(action), _) => {
                    self.set(id, Some(MixRow { action, ..MixRow::clone(row) }.into()))
                }
                (None, Action::Tempo(bpm)) => unused.push(*bpm, id),
                (None, _) => {}
            }
        }
        for (beat, bpm) in wanted {
            if !unused.move_to(self, beat, bpm) {
                self.add(MixRow::new(deck, Span::point(beat), Action::Tempo(bpm)));
            }
        }
        unused.remove_all(self);
    }

    /// Lays the song under a master tempo that was `old`, `shift` later. Its effects stay on its sound.
    pub(super) fn lay_song_again(
        &mut self,
        lone: &LoneSong,
        old: &TempoMap,
        shift: Seconds,
        origin: NoteBeat,
    ) {
        let master = self.master_tempo();
        let file_start = Seconds(lone.file_start.0 + shift.0);
        let laid = Laid::new(&lone.song, &master, file_start, lone.played.clone(), origin.0);
        let moved = |beat: Beat| match beat {
            _ if beat <= lone.clip.start => laid.span.start,
            _ if beat >= lone.clip.end => laid.span.last(),
            _ => master.beat_near(Seconds(old.seconds(beat).0 + shift.0), EDGE_TOLERANCE),
        };
        let mut own_ids = vec![lone.clip.load, lone.clip.unload];
        for (id, row) in &lone.clip.rows {
            if row.kind() == Kind::Cue && row.span.start == lone.clip.start {
                own_ids.push(*id);
                self.set(*id, None);
            } else {
                let span = Span { start: moved(row.span.start), end: row.span.end.map(moved) };
                self.set(*id, Some(Item::Mix(row.clone()).with_span(span)));
            }
        }
        for (index, row) in laid.rows(lone.clip.deck).into_iter().enumerate() {
            match own_ids.get(index) {
                Some(id) => self.set(*id, Some(row.into())),
                None => _ = self.add(row),
            }
        }
        self.set(lone.song_id, Some(laid.song.into()));
    }

    /// Makes a song of the library, which lasts `length`, the whole mix on `deck`, at its own tempo.
    ///
    /// Whole bars go in front of its first beat, to hold what comes before. Returns its LOAD row.
    pub fn play_alone(&mut self, song_id: Id, length: Seconds, deck: DeckId) -> Option<Id> {
        let song = self.song(song_id)?.clone();
        let bar = self.settings().meter.bar();
        let bar_length = bar.as_f64() * song.bpm().beat_length().0;
        let first_beat = song.first_beat.seconds().0;
        let bars = (first_beat / bar_length - 1e-9).ceil().max(0.0);
        let origin = bar * Beat::new(bars as i64, 1);
        let own_tempo = song.tempo();
        let later = own_tempo.steps().skip(1).map(|(beat, bpm)| (origin + beat, bpm));
        let master = TempoMap::new([(Beat::ZERO, song.bpm())].into_iter().chain(later));
        let file_start = Seconds(bars * bar_length - first_beat);
        // It ends on a beat, as a clip that is dragged in does.
        let end = master.seconds_at(master.beats_at(Seconds(file_start.0 + length.0)).ceil());
        let laid = Laid::new(
            &song,
            &master,
            file_start,
            Seconds(0.0)..Seconds(end.0 - file_start.0),
            origin,
        );
        self.write_master_tempo(&master);
        let ids: Vec<Id> = laid.rows(deck).into_iter().map(|row| self.add(row)).collect();
        if !laid.song.sounds_like(&song) {
            self.set(song_id, Some(laid.song.into()));
        }
        if origin != self.origin().0 {
            let mut info = self.song_info();
            info.origin = NoteBeat(origin);
            self.set_song_info(info);
        }
        ids.first().copied()
    }
}
