//! Every song's analysis.

use std::collections::BTreeMap;
use std::sync::Arc;

use imbl::OrdMap;
use imbl::ordmap::DiffItem;
use serde::{Deserialize, Serialize};

use super::{SongAnalysis, SongName};

/// By the title and then the composer of the song. Copies share what they have in common, so a
/// step of the history costs nothing for the songs that it leaves alone.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Analyses(OrdMap<String, Arc<BTreeMap<String, SongAnalysis>>>);

impl Analyses {
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn get(&self, song: &SongName) -> Option<&SongAnalysis> {
        self.0.get(&song.title)?.get(&song.composer)
    }

    pub(super) fn set(
        &mut self,
        song: &SongName,
        analysis: Option<SongAnalysis>,
    ) -> Option<SongAnalysis> {
        let mut composers = self.0.get(&song.title).cloned().unwrap_or_default();
        let old = match analysis {
            Some(analysis) => Arc::make_mut(&mut composers).insert(song.composer.clone(), analysis),
            None => Arc::make_mut(&mut composers).remove(&song.composer),
        };
        if composers.is_empty() {
            self.0.remove(&song.title);
        } else {
            self.0.insert(song.title.clone(), composers);
        }
        old
    }

    /// The titles under which the two differ. It skips what they share.
    pub fn differing_titles(&self, other: &Self) -> Vec<String> {
        let title = |difference| match difference {
            DiffItem::Add(title, _) | DiffItem::Remove(title, _) => String::clone(title),
            DiffItem::Update { new: (title, _), .. } => String::clone(title),
        };
        self.0.diff(&other.0).map(title).collect()
    }

    /// Makes the songs of these titles as `other` has them, and leaves the rest.
    pub fn copy_from(&mut self, other: &Self, titles: &[String]) {
        for title in titles {
            match other.0.get(title) {
                Some(composers) => self.0.insert(title.clone(), composers.clone()),
                None => self.0.remove(title),
            };
        }
    }

    /// Just the songs of these titles.
    pub fn only(&self, titles: &[String]) -> Self {
        let mut part = Self::default();
        part.copy_from(self, titles);
        part
    }
}
