//! Making a chart the first, as another state has it.

use beatloom_formats::model::ChartId;

use crate::chart_order::{FIRST_CHART, Renumbering, common_charts};
use crate::compare::{FirstCharts, Patch, Snapshot, ValueChange};
use crate::conflict::{Cause, Conflict};
use crate::ops::charts::swap_with_first;
use crate::{Draft, Refusal};

/// Puts `charts.new` in the place of `charts.old`, which are numbered as in `states`.
pub(super) fn take(
    draft: &mut Draft,
    charts: FirstCharts,
    states: [&Snapshot; 2],
) -> Result<(), Refusal> {
    let here = common_charts(&states.map(|state| &state.project), draft.project());
    let is_given_up_first = here.get(&charts.old).is_none_or(|id| *id == FIRST_CHART);
    let conflict = match here.get(&charts.new).copied() {
        Some(FIRST_CHART) => return Ok(()),
        Some(wanted) if is_given_up_first => {
            swap_with_first(draft, wanted);
            return Ok(());
        }
        // The order was no purpose of the step.
        _ if !charts.are_in_both => return Ok(()),
        Some(_) => {
            let name = draft.project().first_chart().details().name;
            Conflict {
                text: format!("\"{name}\" is the first chart now"),
                cause: Cause::Value(ValueChange::name_of(FIRST_CHART)),
            }
        }
        None => Conflict::over_missing_chart(states[0], charts.new),
    };
    Err(Refusal::Conflicts(vec![conflict]))
}

/// Lets another chart be the first, if `patch` removes the one that is.
pub(super) fn replace_if_removed(
    draft: &mut Draft,
    patch: &Patch,
    states: [&Snapshot; 2],
) -> Result<(), Refusal> {
    let renumbering = Renumbering::between(&states.map(|state| &state.project), draft.project());
    let removed = patch.values.iter().filter_map(ValueChange::removed_chart);
    let removed: Vec<ChartId> = removed.map(|chart| renumbering.id(chart)).collect();
    if !removed.contains(&FIRST_CHART) {
        return Ok(());
    }
    let charts = draft.project().charts();
    let staying = charts.iter().map(|chart| chart.id).filter(|id| !removed.contains(id));
    let first_there = staying.clone().find(|id| *id == renumbering.id(FIRST_CHART));
    let heir = first_there.or(staying.min()).ok_or(Refusal::LastChart)?;
    swap_with_first(draft, heir);
    Ok(())
}
