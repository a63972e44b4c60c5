//! Moving about in the history, and looking into it.

use jiff::{SignedDuration, Timestamp};

use super::App;
use crate::editor::{NodeId, ops};
use crate::session::Comparison;
use crate::ui::commands::{Landmark, Tab};
use crate::ui::intent::{HistoryIntent, SessionIntent};
use crate::ui::workspace::OpenProject;

impl App {
    pub(super) fn on_history(&mut self, intent: HistoryIntent) {
        let Some(OpenProject { session, views }) = &mut self.open else { return };
        let editor = &mut session.editor;
        match intent {
            HistoryIntent::GoTo(node) => self.go_to(node, true),
            HistoryIntent::Combine { own, theirs } => {
                editor.go_to(own);
                self.out.send(ops::take_steps(editor, theirs, "the change from outside"));
            }
            HistoryIntent::Scrub(node) => self.go_to(node, false),
            HistoryIntent::Name(node, name) => editor.history_mut().rename(node, &name),
            HistoryIntent::Prune(_) if self.saves_running > 0 => {
                self.say("Wait for the save to finish")
            }
            HistoryIntent::Prune(start) => {
                editor.commit();
                let tree = match start {
                    Some(node) => editor.tree().starting_at(node),
                    None => editor.tree().without_side_branches(),
                };
                editor.history_mut().replace(tree);
            }
            HistoryIntent::Compare(compared) => {
                session.comparison = Some(Comparison::new(editor, compared));
                views.bottom.tab = Tab::Compare;
                views.bottom.is_called_up = true;
                self.preferences.layout.bottom.is_shown = true;
            }
            HistoryIntent::Point(steps) => session.hover_diff.pointed = steps,
        }
    }

    fn go_to(&mut self, node: NodeId, reveals: bool) {
        let Some(OpenProject { session, .. }) = &mut self.open else { return };
        session.points = None;
        let place = session.editor.go_to(node);
        session.transport.keep_cursor(session.editor.arrangement());
        if reveals && let Some(place) = place {
            self.out.send(SessionIntent::Reveal(place));
        }
    }

    pub(super) fn go_to_landmark(&mut self, landmark: Landmark) {
        let Some(OpenProject { session, .. }) = &mut self.open else { return };
        session.editor.commit();
        let tree = session.editor.tree();
        let id = match landmark {
            Landmark::LastSave => tree.saved,
            Landmark::MinutesAgo(minutes) => {
                tree.newest_at(Timestamp::now() - SignedDuration::from_mins(minutes.into()))
            }
            Landmark::Newest => tree.nodes.get_max().map_or(tree.head, |(id, _)| *id),
        };
        let Some(node) = tree.nodes.get(&id) else { return };
        let time = node.time.to_zoned(jiff::tz::TimeZone::system()).strftime("%-d %b, %H:%M");
        let text = format!("At step {id} of {time}: {}", node.title());
        self.go_to(id, true);
        self.say(text);
    }
}
