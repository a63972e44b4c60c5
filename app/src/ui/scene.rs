//! What a panel may look at.

use std::collections::BTreeSet;

use beatloom_formats::model::{Arrangement, ChartView, Id, Project};

use super::theme::Palette;
use crate::editor::{Moment, Position};
use crate::session::{Preferences, Services, Session};

#[derive(Clone, Copy)]
pub struct Scene<'a> {
    pub session: &'a Session,
    pub preferences: &'a Preferences,
    pub services: &'a Services,
    pub palette: &'static Palette,
}

impl<'a> Scene<'a> {
    pub fn project(self) -> &'a Project {
        self.session.editor.project()
    }

    /// The chart in view.
    pub fn chart(self) -> ChartView<'a> {
        self.session.editor.chart()
    }

    pub fn arrangement(self) -> &'a Arrangement {
        self.session.editor.arrangement()
    }

    pub fn cursor(self) -> Moment {
        self.session.cursor(self.preferences.snap)
    }

    pub fn selection(self) -> &'a BTreeSet<Id> {
        self.session.editor.selection()
    }

    pub fn is_selected(self, id: Id) -> bool {
        self.selection().contains(&id)
    }

    /// The selected item, if there is exactly one.
    pub fn selected(self) -> Option<Id> {
        if self.selection().len() == 1 { self.selection().first().copied() } else { None }
    }

    /// `33.2.50` for a place in the mix.
    pub fn place_name(self, beats: f64) -> String {
        self.arrangement().bars.place_name(beats)
    }

    /// The same for a place by either clock.
    pub fn position_name(self, position: Position) -> String {
        match position {
            Position::Mix(beat) => self.place_name(beat.as_f64()),
            Position::Note(beat) => self.arrangement().note_bars.place_name(beat.as_f64()),
        }
    }
}
