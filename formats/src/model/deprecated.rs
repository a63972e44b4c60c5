//! The names that earlier releases had.

use std::sync::Arc;

use super::{Id, ParkedItem, Project, Settings, SongAnalysis, SongName, TimingChange, TimingKind};

#[deprecated = "renamed to `TimingChange`"]
pub type Cadence = TimingChange;

#[deprecated = "renamed to `TimingKind`"]
pub type CadenceKind = TimingKind;

#[deprecated = "renamed to `SongAnalysis`"]
pub type Facts = SongAnalysis;

#[deprecated = "renamed to `ParkedItem`"]
pub type Spare = ParkedItem;

impl Project {
    #[deprecated = "renamed to `parked_items`"]
    pub fn spares(&self) -> impl Iterator<Item = (Id, &Arc<ParkedItem>)> {
        self.parked_items()
    }
}

impl Settings {
    #[deprecated = "renamed to `analysis`"]
    pub fn facts(&self, song: &SongName) -> Option<&SongAnalysis> {
        self.analysis(song)
    }

    #[deprecated = "renamed to `set_analysis`"]
    pub fn set_facts(
        &mut self,
        song: &SongName,
        analysis: Option<SongAnalysis>,
    ) -> Option<SongAnalysis> {
        self.set_analysis(song, analysis)
    }
}
