//! The commands for finishing a map, and its timestamps on the clipboard.

use beatloom_formats::model::NoteBeat;

use super::App;
use crate::editor::ops;
use crate::editor::timestamp::Timestamp;
use crate::session::Workspace;
use crate::ui::commands::MapCommand as K;
use crate::ui::dialogs::{CopySounds, LongNotes, ScrollDialog};
use crate::ui::intent::{Intent, SessionIntent};
use crate::ui::workspace::OpenProject;

/// The system's clipboard has the timestamp, for other programs, and this the notes behind it.
pub(super) struct CopiedFromMap {
    timestamp: String,
    rows: String,
}

impl App {
    pub(super) fn run_map(&mut self, command: K) {
        self.switch_workspace(Workspace::Chart);
        let Some(OpenProject { session, .. }) = &self.open else { return };
        let snap = self.preferences.snap;
        let arrangement = session.editor.arrangement();
        let cursor = session.cursor(snap).note;
        let range = session.transport.range.as_ref();
        let range =
            range.map(|range| arrangement.to_note(range.start)..arrangement.to_note(range.end));
        let intent: Intent = match command {
            K::Kiai => ops::toggle_kiai(range.unwrap_or(cursor..cursor)).into(),
            K::SelectTiming => {
                let is_inside =
                    |beat: NoteBeat| range.as_ref().is_none_or(|range| range.contains(&beat));
                let events = ops::selectable_events(session.editor.chart());
                let events = events.filter(|(_, event)| is_inside(event.beat)).map(|(id, _)| id);
                SessionIntent::Select(
                    events.chain(session.editor.selection().iter().copied()).collect(),
                )
                .into()
            }
            K::Scroll(tool) => {
                self.preferences.scroll_lane = true;
                Intent::show(ScrollDialog::new(session, tool, range, cursor, snap))
            }
            K::LongNotes => Intent::show(LongNotes::new(snap)),
            K::Resnap { to_the_snap } => ops::resnap(to_the_snap.then_some(snap)).into(),
            K::Hitsound(hitsound) => ops::toggle_hitsound(hitsound).into(),
            K::CopySounds => Intent::show(CopySounds::default()),
        };
        self.out.send(intent);
    }

    /// Returns whether a map is in view, which is when there is a timestamp to copy.
    pub(super) fn copy_timestamp(&mut self) -> bool {
        let Some(OpenProject { session, .. }) = &self.open else { return false };
        if !session.is_charting() {
            return false;
        }
        let stamp = session.timestamp(session.cursor(self.preferences.snap).note);
        let Some(stamp) = stamp else { return false };
        let (editor, timestamp) = (&session.editor, stamp.to_string());
        let rows = ops::copy(editor.project(), editor.arrangement(), editor.selection());
        self.out.send(Intent::Say(match rows {
            Some(_) => format!(
                "Copied {}, with a timestamp",
                ops::describe(editor.project(), editor.selection())
            ),
            None => format!("Copied the timestamp {}", timestamp.trim_end_matches([' ', '-'])),
        }));
        self.ctx.copy_text(timestamp.clone());
        self.copied_from_map = rows.map(|rows| CopiedFromMap { timestamp, rows });
        true
    }

    /// The timestamp that was copied here last pastes its notes, and any other goes to its place.
    pub(super) fn paste(&mut self, text: &str) {
        let Some(OpenProject { session, .. }) = &self.open else { return };
        let own = self.copied_from_map.as_ref().filter(|own| own.timestamp.trim() == text.trim());
        let text = own.map_or(text, |own| &own.rows);
        let stamp = if ops::holds_rows(text) { None } else { Timestamp::find(text) };
        if let Some(pointed) = stamp.and_then(|stamp| session.pointed_at(&stamp)) {
            self.out.seek(pointed.beat);
            self.out.select(pointed.notes);
            if pointed.missing > 0 {
                let notes = ops::counted(pointed.missing, "note");
                self.out.send(Intent::Say(format!(
                    "Not in this difficulty: {notes} of that timestamp"
                )));
            }
        } else {
            let paste = if session.is_charting() { ops::paste_notes } else { ops::paste };
            self.out.send(paste(text.to_owned(), session.cursor(self.preferences.snap)));
        }
    }
}
