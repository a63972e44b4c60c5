//! The deck id, the lane and the settings that each clip has.

use std::collections::BTreeMap;

use beatloom_formats::model::{
    Arrangement, Clip, DeckId, Item, Kind, MixRow, Project, Settings, Stretch,
};

use crate::Draft;

/// The lowest deck id that no clip or effect has.
pub(super) fn free_deck(draft: &Draft) -> DeckId {
    let used: std::collections::HashSet<_> = draft
        .project()
        .mix()
        .filter(|(_, row)| row.kind() != Kind::Tempo)
        .map(|(_, row)| row.deck)
        .collect();
    (0..).map(DeckId).find(|deck| !used.contains(deck)).unwrap_or_default()
}

/// Tidies up after clips have come, gone or moved, and returns each clip's lane.
///
/// Clips in `wanted` get that lane or the first with room, and the others stay where they are.
/// Tempo rows get the id of a clip that exists, as PDJE requires.
pub(super) fn tidy_decks(
    draft: &mut Draft,
    wanted: &BTreeMap<DeckId, usize>,
) -> BTreeMap<DeckId, usize> {
    let now = Arrangement::of(draft.project());
    let before: BTreeMap<_, _> =
        draft.arrangement.clips.iter().map(|clip| (clip.deck, clip.lane)).collect();
    let (moved, still): (Vec<_>, Vec<_>) =
        now.clips.iter().partition(|clip| wanted.contains_key(&clip.deck));
    let mut placed: Vec<(&Clip, usize)> = still
        .into_iter()
        .map(|clip| (clip, before.get(&clip.deck).copied().unwrap_or(clip.lane)))
        .collect();
    for clip in moved {
        let has_room = |lane: &usize| {
            !placed
                .iter()
                .any(|(other, on)| on == lane && other.start < clip.end && clip.start < other.end)
        };
        let lane =
            wanted.get(&clip.deck).copied().into_iter().chain(0..).find(has_room).unwrap_or(0);
        placed.push((clip, lane));
    }
    let lanes: BTreeMap<_, _> = placed.iter().map(|(clip, lane)| (clip.deck, *lane)).collect();
    if placed.iter().any(|(clip, lane)| clip.lane != *lane) {
        draft.change_settings(|settings| settings.clip_lanes = lanes.clone());
    } else {
        draft.change_settings(|settings| {
            settings.clip_lanes.retain(|deck, _| lanes.contains_key(deck))
        });
    }
    draft.change_settings(|settings| {
        settings.set.locked.retain(|deck| lanes.contains_key(deck));
        settings.clip_stretch.retain(|deck, _| lanes.contains_key(deck))
    });
    if let Some(first) = now.clips.first() {
        for (id, row) in draft
            .project()
            .clone()
            .mix()
            .filter(|(_, row)| row.kind() == Kind::Tempo && !lanes.contains_key(&row.deck))
        {
            draft.put(id, MixRow { deck: first.deck, ..MixRow::clone(row) });
        }
    }
    lanes
}

/// What the settings hold for one clip, and a copy or a part of it is to have too.
#[derive(Clone, Copy, Default)]
pub(super) struct ClipSettings {
    pub stretch: Option<Stretch>,
    pub is_locked: bool,
}

impl ClipSettings {
    pub fn of(settings: &Settings, deck: DeckId) -> Self {
        Self {
            stretch: settings.clip_stretch.get(&deck).copied(),
            is_locked: settings.set.locked.contains(&deck),
        }
    }

    pub fn give_to(self, draft: &mut Draft, deck: DeckId) {
        draft.change_settings(|settings| {
            settings.clip_stretch.remove(&deck);
            settings.clip_stretch.extend(self.stretch.map(|mode| (deck, mode)));
            settings.set.locked.remove(&deck);
            settings.set.locked.extend(self.is_locked.then_some(deck));
        });
    }
}

/// Whether nothing is on the timeline yet, so that an import may bring its own tempo.
pub fn is_blank(project: &Project) -> bool {
    project.items().all(|(_, item)| {
        matches!(item, Item::Mix(row) if row.kind() == Kind::Tempo) || item.span().is_none()
    })
}
