//! Moving a join along its two songs.

use beatloom_formats::model::{Beat, Clip, DeckId, JoinLoudness, Project, Seconds};

use super::editing::{on_entry, set_join_auto};
use super::lengths::play_part;
use crate::set::{Choice, Set, Terrain};
use crate::{Draft, Op, Refusal, grid};

/// Moving a point by this many beats is as bad as a dip of a decibel.
const FAR: f64 = 96.0;
const MOST_TRIES: usize = 12;

/// In the songs' own beats.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct JoinPoints {
    /// Where the outgoing clip ends.
    pub exit: Beat,
    /// Where the incoming clip starts.
    pub entry: Beat,
}

impl JoinPoints {
    pub fn of([outgoing, incoming]: [&Clip; 2]) -> Self {
        Self { exit: outgoing.song_beat(outgoing.end), entry: incoming.song_beat(incoming.start) }
    }

    /// Whether both clips keep their loops, some time alone, and sound all through the join.
    pub fn fit(self, project: &Project, pair: [&Clip; 2], join: Beat) -> bool {
        let [outgoing, incoming] = pair;
        let now = Self::of(pair);
        let (end, start) =
            (outgoing.end + self.exit - now.exit, incoming.start + self.entry - now.entry);
        let beat_at = |clip: &Clip, place: Option<Seconds>| {
            Some(grid::beats_at(&clip.song.as_ref()?.1, place?))
        };
        let sound_end = project.settings().analysis(&outgoing.name).and_then(|facts| facts.end);
        let can_end = end > outgoing.start + join * Beat::new(9, 4)
            && outgoing.passages().last().is_some_and(|last| end > last.beats.start)
            && beat_at(outgoing, sound_end).is_none_or(|last| self.exit.as_f64() <= last + 1.0);
        let can_start = start < incoming.end - join * Beat::new(9, 4)
            && incoming.passages().first().is_some_and(|first| start < first.beats.end)
            && beat_at(incoming, Some(Seconds(0.0)))
                .is_some_and(|first| self.entry.as_f64() >= first - 1e-3);
        (can_end || self.exit == now.exit) && (can_start || self.entry == now.entry)
    }
}

/// The points on phrases for the join into `deck`'s clip: the fullest and nearest first.
pub fn ranked_points(project: &Project, set: &Set, deck: DeckId) -> Vec<JoinPoints> {
    let Some((pair, join)) = set.pair_into(deck) else { return Vec::new() };
    let length = join.length.max(Beat::ZERO);
    let now = JoinPoints::of(pair);
    let choices =
        |clip: &Clip, of: fn(&Terrain<'_>, &std::ops::Range<Beat>, Beat) -> Vec<Choice>| {
            let facts = project.settings().analysis(&clip.name).zip(clip.song.as_ref());
            let played = clip.song_beat(clip.start)..clip.song_beat(clip.end);
            facts
                .map(|(facts, (_, song))| of(&Terrain::of(song, facts), &played, length))
                .unwrap_or_default()
        };
    let mut exits = choices(pair[0], |terrain, played, join| terrain.exits(played, join));
    let mut entries = choices(pair[1], |terrain, played, join| terrain.entries(played, join));
    exits.retain(|exit| JoinPoints { exit: exit.beat, ..now }.fit(project, pair, length));
    entries.retain(|entry| JoinPoints { entry: entry.beat, ..now }.fit(project, pair, length));
    for (choices, now) in [(&mut exits, now.exit), (&mut entries, now.entry)] {
        for own in choices.iter_mut() {
            own.cost += (own.beat - now).as_f64().abs() / FAR;
        }
        choices.extend(choices.is_empty().then_some(Choice { beat: now, cost: 0.0 }));
    }
    let mut pairs = Vec::new();
    for exit in &exits {
        for entry in &entries {
            pairs.push((exit.cost + entry.cost, JoinPoints { exit: exit.beat, entry: entry.beat }));
        }
    }
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut ranked = Vec::new();
    for (_, points) in pairs {
        if points != now && !ranked.contains(&points) && ranked.len() < MOST_TRIES {
            ranked.push(points);
        }
    }
    ranked
}

pub fn set_join_points(deck: DeckId, points: JoinPoints) -> Op {
    on_entry(deck, move |rework, draft, place, _| {
        let before = rework.order[place.checked_sub(1).ok_or(Refusal::NoSongBefore)?];
        let arrangement = draft.arrangement.clone();
        let (outgoing, incoming) =
            arrangement.clip(before).zip(arrangement.clip(deck)).ok_or(Refusal::Gone("clip"))?;
        let length =
            rework.exits.get(&before).map_or(Beat::ZERO, |join| join.length.max(Beat::ZERO));
        if !points.fit(draft.project(), [outgoing, incoming], length) {
            return Err(Refusal::NoRoomToMix);
        }
        play_part(rework, draft, outgoing, outgoing.song_beat(outgoing.start)..points.exit);
        play_part(rework, draft, incoming, points.entry..incoming.song_beat(incoming.end));
        if let Some(join) = rework.exits.get_mut(&before)
            && join.length > Beat::ZERO
        {
            join.into = None;
        }
        Ok(format!("Move the join into \"{}\"", incoming.name.title))
    })
}

fn dip_into(draft: &Draft, deck: DeckId) -> Option<f64> {
    let order = draft.arrangement.running_order();
    let pair = order.windows(2).find(|pair| pair[1].deck == deck)?;
    Some(
        JoinLoudness::of(&draft.arrangement, draft.project().settings(), [pair[0], pair[1]])?
            .dip()
            .0,
    )
}

/// Takes the nearest points that leave no hole, or else the style Auto too, or else the best of those.
pub fn mend_dip(deck: DeckId) -> Op {
    Op::new(move |draft| {
        let points =
            ranked_points(draft.project(), &Set::of(draft.project(), &draft.arrangement), deck);
        let title = draft.arrangement.clip(deck).ok_or(Refusal::Gone("clip"))?.name.title.clone();
        let change = |draft: &mut Draft, points: Option<JoinPoints>, restyles: bool| {
            points.map(|points| set_join_points(deck, points).run(draft)).transpose()?;
            restyles.then(|| set_join_auto(deck).run(draft)).transpose()
        };
        let mut best = (dip_into(draft, deck).ok_or(Refusal::NotAnalysed)?, None);
        'search: for restyles in [false, true] {
            for points in
                restyles.then_some(None).into_iter().chain(points.iter().copied().map(Some))
            {
                let mut trial = draft.for_a_trial();
                let dip =
                    change(&mut trial, points, restyles).ok().and_then(|_| dip_into(&trial, deck));
                if let Some(dip) = dip.filter(|dip| *dip < best.0) {
                    best = (dip, Some((points, restyles)));
                }
                if best.0 < JoinLoudness::HOLE.0 - 0.5 {
                    break 'search;
                }
            }
        }
        let (points, restyles) = best.1.ok_or(Refusal::NoFullerJoin)?;
        change(draft, points, restyles)?;
        Ok(format!("Mend the dip into \"{title}\""))
    })
}
