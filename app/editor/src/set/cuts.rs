//! Where a song is entered and left, in its own beats.

use std::ops::Range;

use beatloom_formats::model::{Beat, CueKind, Seconds, Song, SongAnalysis};

use super::Terrain;
use crate::grid;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cuts {
    /// As the first song of a set, with its intro and its pickup.
    pub opening: Beat,
    /// After another song: an early phrase from which it stays at full level.
    pub entry: Beat,
    /// Before another song: the end of a join that starts on a phrase and stays at full level.
    pub exit: Beat,
    /// As the last song: where its sound ends.
    pub ending: Beat,
}

fn line_at_or_before(beat: Beat, bar: Beat) -> Beat {
    bar * Beat::new((beat / bar).floor(), 1)
}

fn whole(beats: f64) -> Beat {
    Beat::snapped(beats, 1)
}

impl Cuts {
    /// No cut leaves out any of the `charted` beats that are in the file.
    pub fn of(
        song: &Song,
        analysis: &SongAnalysis,
        join: Beat,
        charted: Option<Range<Beat>>,
    ) -> Self {
        let bar = grid::bar_of(Some(analysis));
        let [loud_from, loud_until] = analysis.body.map(|time| grid::beats_at(song, time).max(0.0));
        let sound_end = analysis.end.map_or(loud_until, |end| grid::beats_at(song, end));
        let ending = whole(sound_end.max(loud_until).ceil()).max(bar);
        // A song that is never loud for long has no body, and all of it will do.
        let loud_until = if loud_until > loud_from { loud_until + 1.0 } else { ending.as_f64() };
        let phrases = grid::phrases_until(song, analysis, loud_until);
        let enough = (loud_until - loud_from).min(32.0 * bar.as_f64()) / 2.0;
        let usable = || phrases.iter().copied().filter(|start| loud_until - start >= enough);
        let entry = usable()
            .find(|start| *start >= loud_from - bar.as_f64())
            .or(usable().next_back())
            .unwrap_or(0.0);
        let mut join_ends = phrases.iter().map(|start| start + join.as_f64());
        let last_bar = line_at_or_before(whole(loud_until.floor()), bar).max(whole(entry) + bar);
        let exit = join_ends
            .rfind(|end| *end <= loud_until && end - entry >= enough.max(2.0 * join.as_f64()));
        let body = whole(entry)..exit.map_or(last_bar, whole);
        let body = Terrain::of(song, analysis).without_holes(body, join);
        let cuts = Self {
            opening: -grid::pickup(song, analysis).unwrap_or_default(),
            entry: body.start,
            exit: body.end,
            ending,
        };
        let cuts = cuts.as_marked(song, analysis, join);
        charted.map_or(cuts, |charted| cuts.around(song, charted, bar))
    }

    /// With the DJ's own mix points, on their nearest bars, where they leave room for a join.
    fn as_marked(self, song: &Song, analysis: &SongAnalysis, join: Beat) -> Self {
        let bar = grid::bar_of(Some(analysis));
        let marked = |kind: CueKind| {
            let cue = analysis.cues.iter().find(|cue| cue.kind == kind)?;
            Some(bar * whole(grid::beats_at(song, cue.place).max(0.0) / bar.as_f64()))
        };
        let entry = marked(CueKind::MixIn).filter(|entry| *entry + join < self.ending);
        let entry = entry.unwrap_or(self.entry);
        let last_bar = line_at_or_before(self.ending, bar);
        let exit = marked(CueKind::MixOut)
            .filter(|out| *out > entry)
            .map(|out| (out + join).min(last_bar));
        let exit = exit.unwrap_or(if self.exit >= entry + join + join || entry == self.entry {
            self.exit
        } else {
            last_bar
        });
        Self { entry, exit: exit.max(entry + bar), ..self }
    }

    fn around(self, song: &Song, charted: Range<Beat>, bar: Beat) -> Self {
        let file_start = whole((grid::beats_at(song, Seconds(0.0)) - 1e-6).ceil());
        let after_last = Beat::new(charted.end.floor() + 1, 1);
        Self {
            opening: self.opening.min(line_at_or_before(charted.start, bar)).max(file_start),
            entry: self
                .entry
                .min(line_at_or_before(charted.start, bar))
                .max(-line_at_or_before(-file_start, bar)),
            exit: self.exit.max(-line_at_or_before(-after_last, bar)),
            ending: self.ending.max(after_last),
        }
    }
}

#[test]
fn a_quiet_intro_and_a_fading_end_are_kept_only_at_the_ends_of_a_set() {
    use beatloom_formats::model::{Bpm, Frames};
    let song = Song::new(Default::default(), "a.wav".into(), Bpm(120.0), Frames(0));
    let mut analysis = SongAnalysis::default();
    analysis.body = [Seconds(15.0), Seconds(110.0)];
    analysis.end = Some(Seconds(118.2));
    analysis.phrases = [0.0, 16.0, 32.0, 56.0, 72.0, 88.0, 104.0].map(Seconds).to_vec();
    let cuts = |charted| {
        let cuts = Cuts::of(&song, &analysis, Beat::whole(32), charted);
        [cuts.opening, cuts.entry, cuts.exit, cuts.ending].map(Beat::floor)
    };
    assert_eq!(cuts(None), [0, 32, 208, 237]);
    let mut marked = analysis.clone();
    let cue =
        |seconds, kind| beatloom_formats::model::CuePoint::new(Seconds(seconds), "").of_kind(kind);
    marked.cues = vec![cue(8.2, CueKind::MixIn), cue(60.0, CueKind::MixOut)];
    let own = Cuts::of(&song, &marked, Beat::whole(32), None);
    assert_eq!([own.entry, own.exit].map(Beat::floor), [16, 152]);
    assert_eq!(cuts(Some(Beat::whole(9)..Beat::whole(229))), [0, 8, 232, 237]);
}
