//! Cutting the songs of a set to a length, each around its strongest part.

use std::ops::Range;

use beatloom_formats::model::{Beat, Clip, DeckId, PlannedLength, Project, Seconds};

use super::editing::begin;
use super::rework::Rework;
use super::trimming::{Edge, resize_clip};
use crate::ops::extent::set_extent;
use crate::set::{Cuts, PartWanted, Terrain};
use crate::wording::minutes_text;
use crate::{Draft, Op, Refusal};

/// Half a phrase, more or less.
const TOLERANCE: Seconds = Seconds(6.0);
/// A show that is nearer than this to its length has it.
const ON_TIME: Seconds = Seconds(4.0);

/// A clip whose song has been heard, and that has no loop or jump to be lost.
struct Cuttable<'a> {
    terrain: Terrain<'a>,
    /// All that it would play at its place in the set.
    whole: Range<Beat>,
    ending: Beat,
}

impl<'a> Cuttable<'a> {
    fn of(project: &'a Project, clip: &'a Clip, order: &[DeckId], join: Beat) -> Option<Self> {
        if clip.passages().len() != 1 {
            return None;
        }
        let (_, song) = clip.song.as_ref()?;
        let analysis = project.settings().analysis(&clip.name).filter(|facts| facts.peak > 0.0)?;
        let cuts = Cuts::of(song, analysis, join, None);
        let start = if order.first() == Some(&clip.deck) { cuts.opening } else { cuts.entry };
        let end = if order.last() == Some(&clip.deck) { cuts.ending } else { cuts.exit };
        Some(Self { terrain: Terrain::of(song, analysis), whole: start..end, ending: cuts.ending })
    }

    fn longest(&self) -> f64 {
        self.terrain.duration(&self.whole).0
    }
}

/// The length that each gets of `total`, when none can have more than its own of `longest`.
fn fair_share(total: f64, longest: &[f64]) -> f64 {
    let mut sorted = longest.to_vec();
    sorted.sort_by(f64::total_cmp);
    let mut left = total;
    for (place, own) in sorted.iter().enumerate() {
        let share = left / (sorted.len() - place) as f64;
        if share <= *own {
            return share;
        }
        left -= own;
    }
    f64::MAX
}

/// Makes the clip play these beats of its song. What is spoken over it stays as far into it.
pub(super) fn play_part(rework: &mut Rework, draft: &mut Draft, clip: &Clip, part: Range<Beat>) {
    let start = clip.start + part.start - clip.song_beat(clip.start);
    let end = clip.end + part.end - clip.song_beat(clip.end);
    if (start, end) == (clip.start, clip.end) {
        return;
    }
    set_extent(draft, clip, start, end);
    rework.starts_anew |= rework.order.first() == Some(&clip.deck) && start != clip.start;
    let voices: Vec<Clip> = rework.layers_of(clip.deck).into_iter().cloned().collect();
    for voice in voices.iter().filter(|layer| layer.own_time.is_some()) {
        // One near the end, such as a farewell, stays near the end.
        let is_late = voice.start - clip.start > clip.end - voice.start;
        let place = voice.start + if is_late { end - clip.end } else { start - clip.start };
        let place =
            place.min(end - (voice.end - voice.start).min(clip.end - voice.start)).max(start);
        rework.voice_shifts.insert(voice.deck, place - voice.start);
    }
}

/// Cuts the clips of `decks`. With a whole length, the other songs count as they are.
pub(super) fn cut_to(draft: &mut Draft, decks: &[DeckId], length: PlannedLength) {
    let mut rework = begin(draft);
    let (project, arrangement) = (draft.project().clone(), draft.arrangement.clone());
    let bar = project.settings().meter.bar();
    let seconds = |beats: Range<Beat>| {
        arrangement.tempo.seconds(beats.end).0 - arrangement.tempo.seconds(beats.start).0
    };
    let usual_join = bar * Beat::new(rework.recipe.bars, 1);
    let mut songs = Vec::new();
    for clip in rework
        .order
        .iter()
        .filter(|deck| decks.contains(deck))
        .filter_map(|deck| arrangement.clip(*deck))
    {
        songs.extend(
            Cuttable::of(&project, clip, &rework.order, usual_join).map(|song| (clip, song)),
        );
    }
    // In the set a song may play at another speed than its own.
    let pace = |clip: &Clip, song: &Cuttable<'_>| {
        let played = clip.song_beat(clip.start)..clip.song_beat(clip.end);
        let is_own = rework.old.one_tempo.is_none();
        if is_own { 1.0 } else { seconds(clip.start..clip.end) / song.terrain.duration(&played).0 }
    };
    let paces: Vec<f64> = songs.iter().map(|(clip, song)| pace(clip, song)).collect();
    let longest: Vec<f64> =
        songs.iter().zip(&paces).map(|((_, song), pace)| song.longest() * pace).collect();
    let now: f64 = songs.iter().map(|(clip, _)| seconds(clip.start..clip.end)).sum();
    let mut left = match length {
        PlannedLength::Each(_) => 0.0,
        PlannedLength::Whole(whole) => now + whole.0 - arrangement.length().0,
    };
    for (place, (clip, song)) in songs.iter().enumerate() {
        let (share, is_last_of_a_slot) = match length {
            PlannedLength::Each(each) => (each.0, false),
            PlannedLength::Whole(_) => {
                (fair_share(left, &longest[place..]), rework.order.last() == Some(&clip.deck))
            }
        };
        let wanted = Seconds(share.min(longest[place]).max(8.0) / paces[place]);
        let bars = wanted.0 / song.terrain.duration(&(Beat::ZERO..bar)).0;
        let join = usual_join.min(bar * Beat::new((bars / 3.0).max(1.0) as i64, 1));
        let part = PartWanted {
            length: wanted,
            tolerance: if is_last_of_a_slot { Seconds(1.5) } else { TOLERANCE },
            join,
            ends_anywhere: is_last_of_a_slot,
            ending: song.ending,
        };
        let part = (share < longest[place]).then(|| song.terrain.strongest_part(&part)).flatten();
        let part = part.unwrap_or(song.whole.clone());
        left -= song.terrain.duration(&part).0 * paces[place];
        play_part(&mut rework, draft, clip, part);
        for (outgoing, own) in &mut rework.exits {
            if (*outgoing == clip.deck || own.into == Some(clip.deck))
                && join < usual_join
                && own.length > join
            {
                (own.into, own.length) = (None, join);
            }
        }
    }
    rework.close_up(draft);
    rework.finish(draft);
}

/// Ramps and joins that have become shorter leave an error, which the last song's end takes up.
fn end_on_time(draft: &mut Draft, whole: Seconds) -> Result<(), Refusal> {
    let (project, arrangement) = (draft.project().clone(), draft.arrangement.clone());
    let Some(last) = arrangement.running_order().pop() else { return Ok(()) };
    let Some(song) = Cuttable::of(&project, last, &[last.deck], Beat::ZERO) else { return Ok(()) };
    let bar = project.settings().meter.bar();
    let bars = (arrangement.tempo.beats_at(whole) - last.end.as_f64()) / bar.as_f64();
    let room = (song.ending - last.song_beat(last.end)).max(Beat::ZERO);
    let by = (bar * Beat::snapped(bars, 1)).min(room).max((last.start - last.end) / Beat::whole(3));
    if by != Beat::ZERO {
        resize_clip(last.deck, Edge::End, last.end + Beat::new(by.floor(), 1)).run(draft)?;
        draft.refresh();
    }
    Ok(())
}

pub(super) fn plan(draft: &mut Draft, length: PlannedLength) -> Result<(), Refusal> {
    /// Each try knows better how long the joins are.
    const TRIES: usize = 3;
    draft.refresh();
    let decks: Vec<DeckId> =
        draft.arrangement.running_order().iter().map(|clip| clip.deck).collect();
    if decks.is_empty() {
        return Err(Refusal::NothingSelected("some songs"));
    }
    draft.change_settings(|settings| settings.set.length = Some(length));
    let PlannedLength::Whole(whole) = length else {
        cut_to(draft, &decks, length);
        return Ok(());
    };
    let miss = |draft: &Draft| (draft.arrangement.length().0 - whole.0).abs();
    for attempt in 1..=TRIES {
        cut_to(draft, &decks, length);
        if miss(draft) < 2.0 * TOLERANCE.0 || attempt == TRIES {
            end_on_time(draft, whole)?;
        }
        if miss(draft) < ON_TIME.0 / 2.0 {
            break;
        }
    }
    if miss(draft) > ON_TIME.0 {
        let (wanted, now) = (minutes_text(whole), minutes_text(draft.arrangement.length()));
        draft.remark(format!("These songs cannot make {wanted}; the set lasts {now}"));
    }
    Ok(())
}

/// With `None` each song plays as much as can be mixed.
pub fn plan_lengths(length: Option<PlannedLength>) -> Op {
    Op::new(move |draft| {
        plan(draft, length.unwrap_or(PlannedLength::Each(Seconds(f64::from(u32::MAX)))))?;
        draft.change_settings(|settings| settings.set.length = length);
        Ok(match length {
            Some(PlannedLength::Each(each)) => {
                format!("Play about {} of each song", minutes_text(each))
            }
            Some(PlannedLength::Whole(whole)) => format!("Fit the set to {}", minutes_text(whole)),
            None => "Play the songs whole".to_owned(),
        })
    })
}

pub fn plan_one_length(deck: DeckId, length: Seconds) -> Op {
    Op::new(move |draft| {
        let title = draft.arrangement.clip(deck).ok_or(Refusal::Gone("clip"))?.name.title.clone();
        cut_to(draft, &[deck], PlannedLength::Each(length));
        Ok(format!("Play about {} of \"{title}\"", minutes_text(length)))
    })
}

#[test]
fn what_short_songs_cannot_fill_goes_to_the_others() {
    assert_eq!(fair_share(300.0, &[200.0, 60.0, 200.0]), 120.0);
    assert_eq!(fair_share(300.0, &[100.0, 60.0]), f64::MAX);
}
