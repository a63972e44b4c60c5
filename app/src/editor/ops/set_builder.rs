//! From songs to a mixed set.

use beatloom_formats::model::{
    Action, Beat, Bpm, Facts, FilePosition, Id, Kind, MixRow, Seconds, Song, Span,
};

use super::clips::{free_deck, settle};
use super::{Transition, add_transition, change_song, counted, match_loudness, set_tempo};
use crate::editor::Refusal;
use crate::editor::{Draft, Op};

const PHRASE_BARS: i64 = 4;

struct Entry {
    id: Id,
    song: Song,
    facts: Facts,
}

/// How far apart two tempos are in percent, counting a tempo and its double as the same.
pub fn tempo_gap(a: Bpm, b: Bpm) -> f64 {
    let octaves = (a.0 / b.0).log2();
    ((octaves - octaves.round()).abs().exp2() - 1.0) * 100.0
}

/// How hard it is to go from one song to the other. One step on the Camelot wheel counts as 3 %.
fn effort(a: &Entry, b: &Entry) -> f64 {
    let keys = a.facts.key.zip(b.facts.key).map_or(2, |(a, b)| a.distance(b));
    tempo_gap(a.song.bpm(), b.song.bpm()) + 3.0 * f64::from(keys)
}

/// The order with little effort in all, which gets faster rather than slower.
fn order(entries: &mut [Entry]) {
    entries.sort_by(|a, b| a.song.bpm().0.total_cmp(&b.song.bpm().0));
    // Turning a stretch round changes only its two ends.
    for _ in 0..32 {
        for (from, to) in (0..entries.len()).flat_map(|to| (0..to).map(move |from| (from, to))) {
            let before = |at: usize| {
                from.checked_sub(1).map_or(0.0, |index| effort(&entries[index], &entries[at]))
            };
            let after =
                |at: usize| entries.get(to + 1).map_or(0.0, |next| effort(&entries[at], next));
            if before(to) + after(from) < before(from) + after(to) - 1e-9 {
                entries[from..=to].reverse();
            }
        }
    }
    if entries.first().map(|first| first.song.bpm()) > entries.last().map(|last| last.song.bpm()) {
        entries.reverse();
    }
}

/// Counts the song in half or double time if that brings it nearer to `tempo`.
fn count_like(draft: &mut Draft, entry: &mut Entry, tempo: Bpm) -> Result<(), Refusal> {
    let octaves = (tempo.0 / entry.song.bpm().0).log2().round().clamp(-2.0, 2.0);
    if octaves != 0.0 {
        entry.song = entry.song.with_tempo_times(Beat::new((4.0 * octaves.exp2()) as i64, 4));
        change_song("", entry.id, entry.song.clone()).run(draft)?;
    }
    Ok(())
}

/// Lays analysed songs out after whatever is on the timeline, overlapping on phrases.
pub fn build_set(songs: Vec<Id>, transition: Transition, overlap_bars: i64) -> Op {
    Op::new(move |draft| {
        let (project, meter) = (draft.project().clone(), draft.project().settings().meter);
        let entry = |id: Id| {
            project.song(id).and_then(|song| {
                Some(Entry {
                    id,
                    song: (**song).clone(),
                    facts: project.settings().facts(&song.name)?.clone(),
                })
            })
        };
        let mut entries: Vec<Entry> = songs.into_iter().filter_map(entry).collect();
        order(&mut entries);
        let (count, phrase) = (entries.len(), meter.bar_start(PHRASE_BARS));
        let mut tempo =
            entries.first().ok_or(Refusal::NothingSelected("some analysed songs"))?.song.bpm();
        let bars = draft.arrangement.bars.clone();
        let last_bar = bars.bar_at(draft.arrangement.end().previous_line(192));
        let next_phrase = bars.start(last_bar - last_bar.rem_euclid(PHRASE_BARS) + PHRASE_BARS);
        let mut end =
            if draft.arrangement.end() == Beat::ZERO { project.origin().0 } else { next_phrase };
        let mut room = Beat::ZERO;
        project
            .mix()
            .filter(|(_, row)| row.kind() == Kind::Tempo && row.span.start > end)
            .for_each(|(id, _)| draft.remove(id));
        set_tempo(end, tempo).run(draft)?;

        let (mut lanes, mut joins) = (std::collections::BTreeMap::new(), Vec::new());
        for (index, mut entry) in entries.into_iter().enumerate() {
            count_like(draft, &mut entry, tempo)?;
            let (song, deck) = (&entry.song, free_deck(draft));
            let [body_start, body_end] = entry.facts.body.map(|time| {
                song.tempo().beats_at(Seconds(time.0 - song.first_beat.seconds().0)).max(0.0)
                    / phrase.as_f64()
            });
            // Quiet intros and fading ends would dip the level, so only the set's own two ends have them.
            let skipped = if index == 0 { 0 } else { (body_start + 0.25) as i64 };
            let phrases = (if index + 1 == count { body_end.ceil() } else { body_end + 0.05 }
                as i64
                - skipped)
                .max(1);
            let (skipped, length) =
                (phrase * Beat::new(skipped, 1), phrase * Beat::new(phrases, 1));
            let half = meter.bar_start(PHRASE_BARS * phrases / 2);
            let start = end - meter.bar_start(overlap_bars).min(room).min(half);
            draft.add(MixRow::new(
                deck,
                Span::point(start),
                Action::Load { song: song.name.clone(), bpm: song.bpm() },
            ));
            draft.add(MixRow::new(deck, Span::point(start + length), Action::Unload));
            if skipped > Beat::ZERO {
                let place = FilePosition(
                    (song.first_beat.0 + song.tempo().seconds(skipped).frames().0) as f64,
                );
                draft.add(MixRow::new(deck, Span::point(start), Action::Cue(place)));
            }
            lanes.insert(deck, index % 2);
            joins.extend((index > 0).then_some((deck, start)));
            (end, room, tempo) = (start + length, half, song.bpm());
        }
        settle(draft, &lanes);
        for (deck, start) in joins {
            add_transition(deck, start, transition, true).run(draft)?;
        }
        match_loudness().run(draft)?;
        draft.select([]);
        Ok(format!("Build a set of {}", counted(count, "song")))
    })
}
