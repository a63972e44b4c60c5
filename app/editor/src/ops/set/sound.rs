//! The level and the key of whole clips.

use beatloom_formats::model::{
    Action, Arrangement, Clip, Curve, Decibels, DeckId, Effect, GainStage, Id, Key, Kind, MixRow,
    Move, Project, Span,
};

use crate::set::{Set, heard_key, key_shift};
use crate::{Draft, Op, Refusal};

/// The loudness of a set whose songs leave room for it.
const TARGET_LUFS: f64 = -14.0;
/// Stretching and two songs at once both raise peaks.
const HEADROOM_DB: f64 = 6.0;

const HIGHEST_VOICE_PEAK: f64 = 0.7;

/// The trim that spans the whole clip, and its gain.
fn trim_of(clip: &Clip) -> Option<(Id, f64)> {
    let whole = Span::between(clip.start, clip.end);
    let (id, row) = clip
        .rows
        .iter()
        .find(|(_, row)| row.kind() == Kind::Volume(GainStage::Trim) && row.span == whole)?;
    Some((*id, row.action.curve()?.points()[0]))
}

fn put_over_clip(draft: &mut Draft, clip: &Clip, old: Option<Id>, action: Action) {
    let row = MixRow::new(clip.deck, Span::between(clip.start, clip.end), action);
    match old {
        Some(id) => draft.put(id, row),
        None => _ = draft.add(row),
    }
}

fn bring_to(draft: &mut Draft, clip: &Clip, target: Decibels) {
    let Some(analysis) = draft.project().settings().analysis(&clip.name) else { return };
    let Some(own) = analysis.lufs else { return };
    // A voice has high peaks for its loudness, and the set is not turned down for it.
    let highest =
        if clip.own_time.is_some() { HIGHEST_VOICE_PEAK / analysis.peak } else { f64::MAX };
    let gain = (Decibels(target.0 - own.0).gain().min(highest).min(8.0) * 1e4).round() / 1e4;
    let trim = Action::Effect(Effect::Volume(GainStage::Trim), Curve::flat(gain));
    put_over_clip(draft, clip, trim_of(clip).map(|(id, _)| id), trim);
}

/// Gives every analysed clip a trim that makes them all equally loud.
pub fn match_loudness() -> Op {
    Op::new(|draft| {
        let project = draft.project().clone();
        let clips = Arrangement::of(&project).clips;
        let loudest_possible = |clip: &Clip| {
            let analysis = project.settings().analysis(&clip.name)?;
            Some(analysis.lufs?.0 - Decibels::from_gain(analysis.peak).0 - HEADROOM_DB)
        };
        let target = clips
            .iter()
            .filter(|clip| clip.own_time.is_none())
            .filter_map(loudest_possible)
            .reduce(f64::min)
            .ok_or(Refusal::NotAnalysed)?
            .min(TARGET_LUFS);
        for clip in clips.iter() {
            bring_to(draft, clip, Decibels(target));
        }
        Ok(format!("Match loudness at {target:.1} LUFS"))
    })
}

/// Gives the `new` clips the loudness that most of `set`'s songs have, if any of those has a trim.
pub fn level_like_the_rest(draft: &mut Draft, set: &Set, new: &[DeckId], always: bool) {
    let loudness = |clip: &Clip| {
        let own = draft.project().settings().analysis(&clip.name)?.lufs?;
        Some(own.0 + Decibels::from_gain(trim_of(clip).map_or(1.0, |(_, gain)| gain)).0)
            .filter(|lufs| lufs.is_finite())
    };
    let is_wanted = always || set.entries.iter().any(|entry| trim_of(&entry.clip).is_some());
    if !is_wanted {
        return;
    }
    let mut levels: Vec<f64> =
        set.entries.iter().filter_map(|entry| loudness(&entry.clip)).collect();
    levels.sort_by(f64::total_cmp);
    let Some(usual) = levels.get(levels.len() / 2) else { return };
    draft.refresh();
    let arrangement = draft.arrangement.clone();
    for clip in new.iter().filter_map(|deck| arrangement.clip(*deck)) {
        bring_to(draft, clip, Decibels(*usual));
    }
}

/// Plays the whole clip `semitones` above its song.
pub fn shift_key(deck: DeckId, semitones: i32) -> Op {
    Op::new(move |draft| {
        let clip = draft.arrangement.clip(deck).cloned().ok_or(Refusal::Gone("clip"))?;
        let old = key_shift(&clip).map(|(id, _)| id);
        let semitones = semitones.clamp(-12, 12);
        if semitones == 0 {
            if let Some(id) = old {
                draft.remove(id);
            }
            return Ok(format!("Play \"{}\" in its own key", clip.name.title));
        }
        let factor = ((f64::from(semitones) / 12.0).exp2() * 1e6).round() / 1e6;
        put_over_clip(draft, &clip, old, Action::Move(Move::Pitch { factor }));
        Ok(format!("Shift the key of \"{}\" by {semitones:+}", clip.name.title))
    })
}

/// The smallest shift after which `own` mixes with `other`: the same key, its relative or a fifth away.
fn shift_towards(own: Key, other: Key) -> i32 {
    let cost = |semitones: &i32| {
        let distance = own.shifted(*semitones).distance(other);
        (distance > 1, semitones.abs(), distance)
    };
    (-6..=6).min_by_key(cost).unwrap_or(0)
}

/// The shift that makes `deck`'s clip fit the key of the one before it.
pub fn matching_shift(project: &Project, set: &Set, deck: DeckId) -> Result<i32, Refusal> {
    let (before, _) = set.join_into(deck).ok_or(Refusal::NoSongBefore)?;
    let own = set
        .place_of(deck)
        .and_then(|place| project.settings().analysis(&set.entries[place].clip.name)?.key);
    let (own, other) = own.zip(heard_key(project, &before.clip)).ok_or(Refusal::NoKey)?;
    Ok(shift_towards(own, other))
}

pub fn match_key(deck: DeckId) -> Op {
    Op::new(move |draft| {
        let semitones =
            matching_shift(draft.project(), &Set::of(draft.project(), &draft.arrangement), deck)?;
        if semitones == 0 {
            draft.remark("Its own key mixes with the song before");
        }
        shift_key(deck, semitones).run(draft)
    })
}

#[test]
fn a_matching_key_is_never_more_than_three_semitones_away() {
    let keys = || (0..24).map(|index| Key { tonic: index % 12, minor: index >= 12 });
    let shift = |own: &str, other: &str| {
        shift_towards(Key::named(own).unwrap(), Key::named(other).unwrap())
    };
    assert_eq!([shift("Bbm", "Am"), shift("Em", "Am"), shift("F#m", "Am")], [-1, 0, -2]);
    for (own, other) in keys().flat_map(|own| keys().map(move |other| (own, other))) {
        let semitones = shift_towards(own, other);
        assert!(
            own.shifted(semitones).distance(other) <= 1
                && (own.minor != other.minor || semitones.abs() <= 3)
        );
    }
}
