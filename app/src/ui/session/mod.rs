//! An open project with all that goes on around it. Panels see it only through a [`Scene`].

mod comparison;
mod entry;
mod findings;
mod media;
mod note_summary;
mod sequencer;
mod sound;
mod transport;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use beatloom_engine::AudioCache;
use beatloom_formats::model::{
    Arrangement, Beat, ChartId, Clip, Id, Meter, Note, Project, RailId, Seconds, Song, Span,
};

pub use comparison::{Comparison, Verdict};
pub use entry::Entry;
pub use findings::Findings;
pub use media::{Loaded, Media};
pub use sequencer::Sequencer;
pub use sound::Sound;
pub use transport::{SPEEDS, Transport};

use super::intent::Audition;
use super::preferences::Preferences;
use super::theme::Palette;
use crate::editor::{Editor, Op, Relocation, ops};
use crate::jobs::Wake;
use crate::shipping::{Guard, Replacing};
use crate::storage::{Health, Places, Store};

/// What the whole program shares.
#[derive(Clone)]
pub struct Services {
    pub cache: AudioCache,
    pub wake: Wake,
    pub places: Places,
    /// Whether to try the system's own file pickers.
    pub system_dialogs: bool,
}

pub struct Session {
    pub editor: Editor,
    pub store: Store,
    /// `None` until it is saved.
    pub folder: Option<PathBuf>,
    pub health: Health,
    pub transport: Transport,
    pub sound: Sound,
    pub sequencer: Sequencer,
    pub media: Media,
    pub findings: Findings,
    pub comparison: Option<Comparison>,
    /// Another chart, drawn faintly behind this one.
    pub ghost: Option<ChartId>,
    /// The song that is being heard alone, and the place in its file that playback has reached.
    pub audition: Option<(Arc<Song>, Audition, Seconds)>,
    /// The type that new notes get.
    pub note_type: String,
}

impl Session {
    pub fn new(editor: Editor, store: Store, folder: Option<PathBuf>) -> Self {
        let (transport, sound, media, findings) = Default::default();
        Self {
            editor,
            store,
            folder,
            health: Health::default(),
            transport,
            sound,
            media,
            findings,
            sequencer: Sequencer::default(),
            comparison: None,
            ghost: None,
            audition: None,
            note_type: Note::TAP.to_owned(),
        }
    }

    pub fn name(&self) -> String {
        self.folder
            .as_ref()
            .and_then(|folder| folder.file_name())
            .map_or("Untitled".to_owned(), |name| name.display().to_string())
    }

    /// Whether leaving needs a question. Without a folder every step counts, wherever the head is.
    pub fn has_unsaved_work(&self) -> bool {
        let has_steps = self.editor.tree().nodes.len() > 1;
        let has_no_home = self.folder.is_none() || self.health.history.is_some();
        self.editor.is_modified() || self.health.folder_is_gone || (has_steps && has_no_home)
    }

    /// What an export from this project may not write over. It asks before replacing the rest.
    pub fn guard(&self, places: &Places) -> Guard {
        Guard {
            sources: self.editor.tree().files().into_iter().map(Path::to_owned).collect(),
            project_folder: self.folder.clone(),
            replacing: Replacing::Only(Vec::new()),
            copies_folder: Some(
                self.folder.as_deref().map_or_else(|| places.replaced(), Places::replaced_in),
            ),
        }
    }

    /// Sends the journal the steps that are new.
    pub fn record_steps(&mut self) {
        self.store.record(self.editor.history_mut().take_records());
    }

    pub fn relocate(&mut self, relocation: &Relocation) {
        self.editor.commit();
        self.record_steps();
        self.editor.relocate(relocation);
        if let Some(comparison) = &mut self.comparison {
            *comparison = Comparison::new(&self.editor, comparison.node);
        }
    }

    pub fn regrid(&self, label: String, id: Id, song: Song, preferences: &Preferences) -> Op {
        let length = self.song_length(&song);
        preferences.retiming(ops::regrid(label, id, song, length))
    }

    /// The clip that an inserted row goes on: the selected one, or else the one at the cursor.
    pub fn target_clip(&self) -> Option<&Clip> {
        let (project, arrangement) = (self.editor.project(), self.editor.arrangement());
        let rows = self.editor.selection().iter().take(1000).filter_map(|id| project.mix_row(*id));
        let selected = rows
            .filter(|row| row.kind() != beatloom_formats::model::Kind::Tempo)
            .find_map(|row| arrangement.clip(row.deck));
        selected.or_else(|| {
            arrangement
                .clips
                .iter()
                .find(|clip| (clip.start..clip.end).contains(&self.transport.cursor))
        })
    }

    /// The song that the grid editor and the audition are for: the selected one, or the clip's.
    pub fn target_song(&self) -> Option<(Id, &Arc<Song>)> {
        let selected = self
            .editor
            .selection()
            .first()
            .and_then(|id| Some((*id, self.editor.project().song(*id)?)));
        selected.or_else(|| self.target_clip()?.song.as_ref().map(|(id, song)| (*id, song)))
    }

    /// From where the song gets going, since an intro says little.
    pub fn audition_of(&self, id: Id, song: &Song) -> Audition {
        Audition {
            song: id,
            from: self
                .editor
                .project()
                .settings()
                .facts(&song.name)
                .map(|facts| facts.body[0])
                .unwrap_or_default(),
            ticks: false,
        }
    }

    /// Where the last clip or note ends.
    pub fn end(&self) -> Beat {
        let arrangement = self.editor.arrangement();
        let last_note = self
            .editor
            .project()
            .notes()
            .next_back()
            .map(|(_, note)| self.to_master(note.span.last()));
        arrangement.end().max(last_note.unwrap_or_default())
    }

    /// The master beat at which a note at `beat` sounds.
    pub fn to_master(&self, beat: Beat) -> Beat {
        let master = self.editor.arrangement().note_to_master(beat.as_f64());
        if master == beat.as_f64() {
            beat
        } else {
            Beat::simplest_between(master - 1e-6, master + 1e-6)
        }
    }

    /// The line of the notes' own grid that is at master beat `beat`, or nearest to it.
    pub fn to_note(&self, beat: Beat, snap: u32) -> Beat {
        let own = self.editor.arrangement().master_to_note(beat.as_f64());
        if own == beat.as_f64() { beat } else { Beat::snapped(own, snap) }
    }

    /// A note of the chosen type. A tap with a length is a hold.
    pub fn new_note(&self, rail: RailId, span: Span) -> Note {
        let note = Note::new(rail, span);
        if self.note_type == Note::TAP {
            note
        } else {
            Note { kind: self.note_type.clone(), ..note }
        }
    }
}

/// What a panel may look at.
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

    pub fn arrangement(self) -> &'a Arrangement {
        self.session.editor.arrangement()
    }

    pub fn meter(self) -> Meter {
        self.project().settings().meter
    }

    pub fn selection(self) -> &'a std::collections::BTreeSet<Id> {
        self.session.editor.selection()
    }

    pub fn is_selected(self, id: Id) -> bool {
        self.selection().contains(&id)
    }

    /// The selected item, if there is exactly one.
    pub fn selected(self) -> Option<Id> {
        self.selection().first().copied().filter(|_| self.selection().len() == 1)
    }

    /// `33.2.50`: the bar, the beat in it, and hundredths of that beat.
    pub fn place_name(self, beats: f64) -> String {
        let meter = self.meter();
        let hundredths = (beats * f64::from(meter.unit.max(1)) * 25.0 + 1e-6).floor() as i64;
        let (count, per_bar) = (hundredths.div_euclid(100), i64::from(meter.beats.max(1)));
        format!(
            "{}.{}.{:02}",
            count.div_euclid(per_bar) + 1,
            count.rem_euclid(per_bar) + 1,
            hundredths.rem_euclid(100)
        )
    }
}

impl Preferences {
    /// `op`, which may change the tempo, with the notes treated as the author has chosen.
    pub fn retiming(&self, op: Op) -> Op {
        if self.keep_note_times { ops::keeping_note_times(op) } else { op }
    }
}

impl Session {
    /// A song's length: exact once it has been decoded, and until then as its file states it.
    pub fn song_length(&self, song: &Song) -> Option<Seconds> {
        self.media
            .length(&song.path)
            .or_else(|| self.findings.report.lengths.get(&song.path).copied())
    }
}
