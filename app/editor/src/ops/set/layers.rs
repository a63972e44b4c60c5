//! Taking a song out of a set, and what becomes of the clips that were laid over it.

use beatloom_formats::model::{Beat, Clip, DeckId};

use super::rework::Rework;
use crate::Draft;

/// Removes the clip, and names the effects that go with it. The order of `rework` stays as it is.
pub fn take_out(rework: &Rework, draft: &mut Draft, clip: &Clip) {
    for id in rework.old.rows_by_hand(clip) {
        draft.remove_unasked(id);
    }
    for id in clip.rows.iter().map(|(id, _)| *id).chain([clip.load, clip.unload]) {
        draft.remove(id);
    }
}

/// A voice or a sample over a song that has gone moves onto the song that has its place now, as
/// far into it as it was. The set must have been closed up.
pub fn rehome_layers(rework: &mut Rework, draft: &mut Draft) {
    let arrangement = draft.arrangement.clone();
    let old_entries = rework.old.entries.clone();
    for (place, entry) in old_entries.iter().enumerate() {
        if arrangement.clips.iter().any(|clip| clip.load == entry.clip.load) {
            continue;
        }
        let staying =
            old_entries[..place].iter().filter(|old| rework.order.contains(&old.clip.deck));
        let heir = rework.order.get(staying.count()).or(rework.order.last());
        let Some(heir) = heir.and_then(|deck| arrangement.clip(*deck)) else { continue };
        let layers: Vec<DeckId> =
            rework.layers_of(entry.clip.deck).iter().map(|clip| clip.deck).collect();
        for layer in layers.into_iter().filter_map(|deck| arrangement.clip(deck)) {
            let latest = Beat::new((heir.end - layer.end).floor(), 1);
            let earliest = Beat::new((heir.start - layer.start).floor() + 1, 1);
            rework.shift_alone(
                draft,
                layer,
                (heir.start - entry.clip.start).min(latest.max(earliest)),
            );
            draft.remark(format!(
                "\"{}\" stays, and is now over \"{}\"",
                layer.name.title, heir.name.title
            ));
        }
    }
    draft.refresh();
}
