//! Bringing back part of an earlier project as a new step.

use std::collections::BTreeMap;
use std::ops::Range;

use beatloom_formats::model::{
    Action, Arrangement, Beat, DeckId, Edit, Item, Kind, MixRow, Part, Project,
};

use super::clips::tidy_decks;
use crate::chart_order::{Renumbering, common_charts};
use crate::{Draft, Op};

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

    fn holds(&self, item: &Item) -> bool {
        match self {
            Self::Part(part) => item.part() == *part,
            Self::Beats(beats) => item.span().is_some_and(|span| beats.contains(&span.start)),
        }
    }
}

/// Makes `scope` as it is in `source`, which is the project at the step called `from`.
pub fn restore(source: Project, scope: Scope, from: &str) -> Op {
    let op = Op::labelled(format!("Restore {} from \"{from}\"", scope.name()), move |draft| {
        let source = numbered_like(source, draft.project());
        let decks = put_back(draft, &source, &scope);
        list_returning_charts(draft, &source);
        if scope == Scope::Part(Part::Songs) || !decks.is_empty() {
            match_loads_to_grids(draft);
        }
        if !decks.is_empty() {
            let clips = Arrangement::of(&source).clips.into_iter();
            let restored = clips.filter(|clip| decks.contains(&clip.deck));
            let lanes: BTreeMap<_, _> = restored.map(|clip| (clip.deck, clip.lane)).collect();
            tidy_decks(draft, &lanes);
        }
    });
    op.without_place()
}

/// With no chart in common, as after an import over the only one, each keeps its place.
fn numbered_like(source: Project, present: &Project) -> Project {
    if common_charts(&[&source], present).is_empty() {
        return source;
    }
    Renumbering::between(&[&source], present).project(&source)
}

/// Returns the decks of the clips that came, went or moved. Those are restored whole, or they would
/// lose their LOAD or UNLOAD.
fn put_back(draft: &mut Draft, source: &Project, scope: &Scope) -> Vec<DeckId> {
    let changes = Edit::between(draft.project(), source).changes;
    let edge_of_clip = |item: &Item| match item {
        Item::Mix(row) if matches!(row.kind(), Kind::Load | Kind::Unload) && scope.holds(item) => {
            Some(row.deck)
        }
        _ => None,
    };
    let items = changes.iter().flat_map(|change| change.before.iter().chain(&change.after));
    let decks: Vec<DeckId> = items.filter_map(edge_of_clip).collect();
    let is_wanted = |item: &Item| {
        scope.holds(item)
            || matches!(item, Item::Mix(row) if row.kind() != Kind::Tempo && decks.contains(&row.deck))
    };
    for change in changes {
        if change.before.iter().chain(&change.after).any(is_wanted) {
            draft.set(change.id, change.after);
        }
    }
    decks
}

/// A deleted chart whose notes have come back gets its name and its rails again.
fn list_returning_charts(draft: &mut Draft, source: &Project) {
    let listed = &draft.project().settings().charts;
    let mut returning = source.settings().charts.clone();
    returning.retain(|chart| {
        listed.iter().all(|own| own.id != chart.id)
            && draft.project().chart(chart.id).notes().next().is_some()
    });
    draft.change_settings(|settings| settings.charts.extend(returning));
}

/// Whichever of the two came back.
fn match_loads_to_grids(draft: &mut Draft) {
    let project = draft.project().clone();
    for (id, row) in project.mix() {
        if let Action::Load { song: name, bpm } = &row.action
            && let Some((_, song)) = project.find_song(name, *bpm)
        {
            let action = Action::Load { song: name.clone(), bpm: song.bpm() };
            draft.put(id, MixRow { action, ..MixRow::clone(row) });
        }
    }
}
