//! What is lost when a chart of one game is written for the other.

use std::collections::BTreeSet;

use super::family::Family;
use super::{Exported, osu, stepmania};
use crate::model::Project;

/// Warns of what the charts carry that `family` has no place for.
pub(super) fn list_what_stays_behind(project: &Project, family: Family, out: &mut Exported) {
    let charts = project.charts();
    let keys: BTreeSet<&str> =
        charts.iter().filter_map(|chart| Some(chart.source.as_ref()?.file.as_str())).collect();
    let files = keys
        .into_iter()
        .filter_map(|key| project.source_file(key))
        .filter(|file| Family::of(file) != family);
    let names: BTreeSet<String> = files
        .flat_map(|file| match family {
            Family::StepMania => osu::own_features(&file.text),
            Family::Osu => stepmania::own_features(&file.text),
        })
        .collect();
    if !names.is_empty() {
        let game = if family == Family::Osu { "StepMania" } else { "osu!" };
        out.warnings.push(format!(
            "Left out, since only {game} has them: {}",
            Vec::from_iter(names).join(", ")
        ));
    }
}
