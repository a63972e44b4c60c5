//! Making one clip as another state has it.

use std::collections::BTreeMap;

use beatloom_formats::model::{Action, Beat, Clip, Item, MixRow};

use super::Direction;
use super::merge::put_or_add;
use crate::compare::{Alignment, ClipChange, Entry, Snapshot};
use crate::ops::clips::{free_deck, tidy_decks};
use crate::ops::{Shift, delete, move_selected};
use crate::{Draft, Refusal};

/// The clip gets its place, its edges and its rows from `to`. What rides on it goes along.
pub(super) fn take(
    draft: &mut Draft,
    change: &ClipChange,
    direction: Direction,
    from: &Snapshot,
    to: &Snapshot,
) -> Result<(), Refusal> {
    let (given_up, wanted) = match direction {
        Direction::Older => (&change.new, &change.old),
        Direction::Newer => (&change.old, &change.new),
    };
    let present = draft.snapshot();
    let partner = |state: &Snapshot, clip: &Option<Clip>| {
        let alignment = Alignment::between(state, &present);
        let pair = alignment.pair_on(clip.as_ref()?.deck)?;
        Some((pair.to.clone(), pair.shift))
    };
    let Some(wanted_clip) = wanted else {
        let (own, _) = partner(from, given_up).ok_or(Refusal::AlreadySo)?;
        return delete([own.load].into()).run(draft).map(drop);
    };
    let deck = match partner(to, wanted) {
        Some((own, shift)) => {
            if shift != Beat::ZERO {
                draft.select([own.load]);
                move_selected(Shift { beats: -shift, ..Shift::default() }).run(draft)?;
                draft.refresh();
            }
            let moved = draft.arrangement.clip(own.deck).cloned().ok_or(Refusal::Gone("clip"))?;
            rows_of(&moved).for_each(|id| draft.remove(id));
            own.deck
        }
        None => free_deck(draft),
    };
    let load = song_for(draft, wanted_clip, to);
    for id in rows_of(wanted_clip) {
        let Some(row) = to.project.mix_row(id) else { continue };
        let action = load.clone().filter(|_| id == wanted_clip.load).unwrap_or(row.action.clone());
        let own = put_or_add(
            draft,
            Entry { id, item: MixRow { deck, action, ..MixRow::clone(row) }.into() },
        );
        if id == wanted_clip.load {
            draft.select([own]);
        }
    }
    tidy_decks(draft, &BTreeMap::from([(deck, wanted_clip.lane)]));
    Ok(())
}

fn rows_of(clip: &Clip) -> impl Iterator<Item = beatloom_formats::model::Id> {
    [clip.load, clip.unload].into_iter().chain(clip.rows.iter().map(|(id, _)| *id))
}

/// A LOAD of the clip's song as the library has it now. A song that is gone is brought back.
fn song_for(draft: &mut Draft, clip: &Clip, state: &Snapshot) -> Option<Action> {
    let (id, song) = clip.song.as_ref()?;
    let known = draft
        .project()
        .song(*id)
        .or(draft.project().find_song(&song.name, song.bpm()).map(|(_, song)| song));
    let own = known.cloned().unwrap_or_else(|| {
        put_or_add(draft, Entry { id: *id, item: Item::Song(song.clone()) });
        let analysis = state.project.settings().analysis(&song.name).cloned();
        draft.change_settings(|settings| _ = settings.set_analysis(&song.name, analysis));
        song.clone()
    });
    Some(Action::Load { song: own.name.clone(), bpm: own.bpm() })
}
