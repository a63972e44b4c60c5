//! Rules about songs that follow each other. Their mends move many rows, and are the editor's.

use super::{Problem, Subject};
use crate::model::{Arrangement, Beat, Clip, JoinLoudness, Seconds};

/// A shorter clip is a sample or a take, and no song of a set.
const SHORTEST_SONG: Seconds = Seconds(8.0);
const LONGEST_GAP: Seconds = Seconds(1.0);
const MOST_OFF_TEMPO: f64 = 0.1;
/// Two drums that are further apart than this are heard as two.
const WIDEST_FLAM: Seconds = Seconds(0.015);

fn is_song(arrangement: &Arrangement, clip: &Clip) -> bool {
    let tempo = &arrangement.tempo;
    clip.song.is_some()
        && tempo.seconds(clip.end).0 - tempo.seconds(clip.start).0 >= SHORTEST_SONG.0
}

/// Each song with the one after it.
fn neighbours(arrangement: &Arrangement) -> Vec<[&Clip; 2]> {
    let order = arrangement.running_order();
    let pairs = order.windows(2).map(|pair| [pair[0], pair[1]]);
    pairs.filter(|pair| pair.iter().all(|clip| is_song(arrangement, clip))).collect()
}

pub(super) fn gaps(subject: &Subject<'_>, found: &mut Vec<Problem>) {
    let arrangement = &subject.arrangement;
    for [before, after] in neighbours(arrangement) {
        let length =
            arrangement.tempo.seconds(after.start).0 - arrangement.tempo.seconds(before.end).0;
        let clips = arrangement.clips.iter().map(|clip| clip.start..clip.end);
        let placed = arrangement.placements.iter().map(|(_, placed)| placed.start..placed.end);
        let mut sounding = clips.chain(placed);
        if length > LONGEST_GAP.0
            && !sounding.any(|beats| beats.start < after.start && before.end < beats.end)
        {
            let message = format!(
                "{length:.0} s of silence lie between \"{}\" and \"{}\"; close the gap",
                before.name.title, after.name.title
            );
            found.push(Problem::warning(Problem::GAP, after.load, message));
        }
    }
}

pub(super) fn dips(subject: &Subject<'_>, found: &mut Vec<Problem>) {
    for pair @ [outgoing, incoming] in neighbours(&subject.arrangement) {
        let loudness = JoinLoudness::of(&subject.arrangement, subject.project.settings(), pair);
        let dip = loudness.map(|loudness| loudness.dip());
        if let Some(dip) = dip.filter(|dip| dip.0 > JoinLoudness::HOLE.0) {
            let message = format!(
                "The sound sinks by about {:.0} LU from \"{}\" into \"{}\"; mix where both are full",
                dip.0, outgoing.name.title, incoming.name.title
            );
            found.push(Problem::warning(Problem::DIP, incoming.load, message));
        }
    }
}

/// The speed that half of the clip's time is played at or under.
fn usual_rate(arrangement: &Arrangement, clip: &Clip) -> Option<f64> {
    let mut legs = clip.course(&arrangement.tempo);
    legs.retain(|leg| leg.rate > 0.0);
    legs.sort_by(|a, b| a.rate.total_cmp(&b.rate));
    let mut left = legs.iter().map(|leg| leg.end.0 - leg.start.0).sum::<f64>() / 2.0;
    let middle = legs.iter().find(|leg| {
        left -= leg.end.0 - leg.start.0;
        left <= 0.0
    });
    middle.map(|leg| leg.rate)
}

pub(super) fn off_tempo(subject: &Subject<'_>, found: &mut Vec<Problem>) {
    let arrangement = &subject.arrangement;
    for clip in arrangement.running_order().into_iter().filter(|clip| is_song(arrangement, clip)) {
        let Some((rate, (_, song))) = usual_rate(arrangement, clip).zip(clip.song.as_ref()) else {
            continue;
        };
        if (rate - 1.0).abs() > MOST_OFF_TEMPO + 1e-9 && crate::limits::STRETCH.contains(&rate) {
            let message = format!(
                "\"{}\" plays at {:.0} BPM, {:.0} % {} than its own {:.0}; give it its own tempo",
                clip.name.title,
                song.bpm().0 * rate,
                (rate - 1.0).abs() * 100.0,
                if rate > 1.0 { "faster" } else { "slower" },
                song.bpm().0
            );
            found.push(Problem::warning(Problem::OFF_TEMPO, clip.load, message));
        }
    }
}

pub(super) fn clashing_beats(subject: &Subject<'_>, found: &mut Vec<Problem>) {
    let arrangement = &subject.arrangement;
    for [outgoing, incoming] in neighbours(arrangement) {
        if outgoing.end - incoming.start < Beat::whole(1) {
            continue;
        }
        let cues = [outgoing, incoming].into_iter().flat_map(Clip::passages);
        let places = cues.map(|passage| passage.beats.start);
        let apart = |beat: Beat| {
            let beats = (outgoing.song_beat(beat) - incoming.song_beat(beat)).as_f64();
            (beats - beats.round()).abs() * arrangement.tempo.bpm_at(beat.as_f64()).beat_length().0
        };
        let overlap = incoming.start..outgoing.end;
        let worst = places.filter(|beat| overlap.contains(beat)).map(apart).fold(0.0, f64::max);
        if worst > WIDEST_FLAM.0 {
            let message = format!(
                "The beats of \"{}\" and \"{}\" are {:.0} ms apart in their join; line them up",
                outgoing.name.title,
                incoming.name.title,
                worst * 1e3
            );
            found.push(Problem::warning(Problem::BEAT_CLASH, incoming.load, message));
        }
    }
}

pub(super) fn tricks_in_grid(subject: &Subject<'_>, found: &mut Vec<Problem>) {
    let order = subject.arrangement.running_order();
    if order.len() < 2 {
        return;
    }
    for clip in order {
        if clip.song.as_ref().is_some_and(|(_, song)| song.has_stand_in_tempos()) {
            let message = format!(
                "\"{}\" has its chart's stops or warps as tempos, which a join can break; move them into the charts",
                clip.name.title
            );
            found.push(Problem::warning(Problem::TRICKS_IN_GRID, clip.load, message));
        }
    }
}
