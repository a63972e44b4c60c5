//! The style that suits two songs.

use beatloom_formats::model::{Beat, Clip, Project};

use super::{Transition, heard_key, tempo_gap};

/// Further apart than this many percent, one of two songs that play together sounds stretched.
const WIDEST_TEMPO_GAP: f64 = 15.0;
/// Under this certainty a grid may be on the off-beat, and two sets of drums would fight.
const LEAST_BEAT_CERTAINTY: f64 = 0.2;
/// This many steps apart on the Camelot wheel, two keys clash.
const CLASHING_KEYS: u8 = 3;
const BRIEF: Beat = Beat::whole(16);

/// The style, and the length in place of `wanted`. Each style has only one bass at a time.
pub fn suited_join(project: &Project, pair: [&Clip; 2], wanted: Beat) -> (Transition, Beat) {
    let [outgoing, incoming] = pair;
    let bpm_at = |clip: &Clip, beat| {
        Some(clip.song.as_ref()?.1.tempo().bpm_at(clip.song_beat(beat).as_f64()))
    };
    let tempos = bpm_at(outgoing, outgoing.end).zip(bpm_at(incoming, incoming.start));
    let is_unsure = |clip: &Clip| {
        let facts = project.settings().analysis(&clip.name);
        let certainty = facts.and_then(|facts| facts.certainty.as_ref());
        certainty.is_some_and(|certainty| certainty.beat < LEAST_BEAT_CERTAINTY)
    };
    let keys = heard_key(project, outgoing).zip(heard_key(project, incoming));
    if tempos.is_some_and(|(a, b)| tempo_gap(a, b) > WIDEST_TEMPO_GAP)
        || pair.into_iter().any(is_unsure)
    {
        (Transition::EchoSwap, wanted.min(BRIEF))
    } else if keys.is_some_and(|(a, b)| a.distance(b) >= CLASHING_KEYS) {
        (Transition::Blend, wanted.min(BRIEF))
    } else {
        (Transition::Blend, wanted)
    }
}
