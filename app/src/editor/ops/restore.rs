//! Bringing back part of an earlier project as a new step.

use std::collections::BTreeMap;
use std::ops::Range;

use beatloom_formats::model::{Action, Arrangement, Beat, Edit, Item, Kind, MixRow, Part, Project};

use super::clips::tidy_decks;
use crate::editor::Op;

#[derive(Clone, Debug, PartialEq)]
pub enum Scope {
    Part(Part),
    /// The rows and notes that start in this range, then or now.
    Beats(Range<Beat>),
}

impl Scope {
    pub fn name(&self) -> String {
        match self {
            Self::Part(Part::Mix) => "the mix".to_owned(),
            Self::Part(Part::Notes) => "the notes".to_owned(),
            Self::Part(Part::Songs) => "the songs".to_owned(),
            Self::Part(Part::Values) => "the key-values".to_owned(),
            Self::Part(Part::Patterns) => "the patterns".to_owned(),
            Self::Part(_) => "the settings".to_owned(),
            Self::Beats(beats) => format!("beats {} to {}", beats.start, beats.end),
        }
    }
}

/// Makes `scope` as it is in `source`, which is the project at the step called `from`.
pub fn restore(source: Project, scope: Scope, from: &str) -> Op {
    Op::labelled(format!("Restore {} from \"{from}\"", scope.name()), move |draft| {
        let changes = Edit::between(draft.project(), &source).changes;
        let inside = |item: &Item| match &scope {
            Scope::Part(part) => item.part() == *part,
            Scope::Beats(beats) => item.span().is_some_and(|span| beats.contains(&span.start)),
        };
        // A clip that came, went or moved is restored whole, or it would lose its LOAD or UNLOAD.
        let edge_of_clip = |item: &Item| match item {
            Item::Mix(row) if matches!(row.kind(), Kind::Load | Kind::Unload) && inside(item) => {
                Some(row.deck)
            }
            _ => None,
        };
        let decks: Vec<_> = changes
            .iter()
            .flat_map(|change| change.before.iter().chain(&change.after))
            .filter_map(edge_of_clip)
            .collect();
        let wanted = |item: &Item| {
            inside(item)
                || matches!(item, Item::Mix(row) if row.kind() != Kind::Tempo && decks.contains(&row.deck))
        };
        for change in changes
            .into_iter()
            .filter(|change| change.before.iter().chain(&change.after).any(wanted))
        {
            draft.set(change.id, change.after);
        }
        // LOAD rows stay in step with the grids, whichever of the two came back.
        let project = draft.project().clone();
        for (id, row) in
            project.mix().filter(|_| scope == Scope::Part(Part::Songs) || !decks.is_empty())
        {
            if let Action::Load { song: name, bpm } = &row.action
                && let Some((_, song)) = project.find_song(name, *bpm)
            {
                draft.put(
                    id,
                    MixRow {
                        action: Action::Load { song: name.clone(), bpm: song.bpm() },
                        ..MixRow::clone(row)
                    },
                );
            }
        }
        if !decks.is_empty() {
            let then = Arrangement::of(&source)
                .clips
                .into_iter()
                .filter(|clip| decks.contains(&clip.deck));
            tidy_decks(draft, &then.map(|clip| (clip.deck, clip.lane)).collect::<BTreeMap<_, _>>()); } }).without_place()
}
