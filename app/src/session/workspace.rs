//! The three jobs that the window is arranged for.

use beatloom_formats::model::Project;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Workspace {
    #[default]
    Mix,
    Chart,
    Patterns,
}

impl Workspace {
    pub const ALL: [Self; 3] = [Self::Mix, Self::Chart, Self::Patterns];

    /// Where a project opens that has not been open before.
    pub fn suiting(project: &Project) -> Self {
        let is_imported = project.charts().iter().any(|chart| chart.source.is_some());
        if is_imported && project.songs().count() <= 1 { Self::Chart } else { Self::Mix }
    }
}
