//! An open project with all that goes on around it: playback, media, checks and preferences. No egui.

mod browser;
mod charting;
mod comparison;
mod file_watch;
mod findings;
mod footwork;
mod join_work;
mod judgement;
mod library_link;
mod media;
mod note_summary;
mod pack;
mod preferences;
mod selecting;
mod sequencer;
mod sound;
mod suggestion;
mod timestamps;
mod transport;
mod workspace;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use beatloom_engine::AudioCache;
use beatloom_formats::interchange::{Format, MapSettings};
use beatloom_formats::model::{
    ChartKey, ChartView, Clip, Game, Id, Note, RailId, Seconds, Song, Span,
};

pub use browser::Browser;
pub use comparison::{Compared, Comparison, Diff, HoverDiff};
pub use file_watch::ChangedFile;
pub use findings::{Findings, Report};
pub use footwork::{Counts, Footwork, Studied};
pub use judgement::{Grades, Judgement};
pub use media::{Loaded, Media};
pub use pack::{Pack, PackSong};
pub use preferences::{ClipSnap, FieldView, Layout, Preferences, Spacing, WindowSize};
pub use sequencer::Sequencer;
pub use sound::Sound;
pub use suggestion::{DraftKind, SuggestOptions, Suggestion};
pub use transport::{SPEEDS, Transport};
pub use workspace::Workspace;

use self::file_watch::FileWatch;
use crate::editor::{Earlier, Editor, Moment, Op, Relocation, ops};
use crate::jobs::Wake;
use crate::library::{Keeper, SongReader};
use crate::shipping::{Guard, Replacing, WrittenFile};
use crate::storage::{
    Document, ExportMemory, ExportRequest, Health, Log, Places, SaveRemarks, Store,
};

/// What the whole program shares.
#[derive(Clone)]
pub struct Services {
    pub cache: AudioCache,
    pub keeper: Keeper,
    pub wake: Wake,
    pub places: Places,
    pub log: Log,
    /// Whether to try the system's own file pickers.
    pub system_dialogs: bool,
}

impl Services {
    /// For songs that the user brings, which join their library. Use it in a task.
    pub fn song_reader(&self) -> SongReader<'_> {
        SongReader::adding_to(&self.keeper.library, &self.cache)
    }
}

/// A song to hear alone, from a place in its file.
#[derive(Clone, Copy)]
pub struct Audition {
    pub song: Id,
    pub from: Seconds,
    pub ticks: bool,
}

/// An [`Audition`] under way.
#[derive(Clone)]
pub struct Auditioning {
    pub asked: Audition,
    /// With the grid that it is being played by.
    pub song: Arc<Song>,
    /// The place in its file that playback has reached.
    pub heard: Seconds,
}

/// All the points of one line from one beat to another.
#[derive(Clone, Debug, PartialEq)]
pub struct Points {
    pub control: ops::Control,
    pub beats: std::ops::RangeInclusive<beatloom_formats::model::Beat>,
}

/// Tells a session from those that are opened after it.
#[derive(Clone, Copy, PartialEq)]
pub struct SessionId(u64);

pub struct Session {
    pub id: SessionId,
    pub editor: Editor,
    pub store: Store,
    /// The project's. `None` until it is saved, and for a document.
    pub folder: Option<PathBuf>,
    pub document: Option<Document>,
    /// Of the document's opening or its last save, until they are dismissed.
    pub remarks: SaveRemarks,
    /// The project that it is a copy of, while it has no folder of its own.
    pub copy_of: Option<PathBuf>,
    pub health: Health,
    pub transport: Transport,
    pub sound: Sound,
    pub sequencer: Sequencer,
    pub media: Media,
    pub findings: Findings,
    pub footwork: Footwork,
    library: library_link::LibraryLink,
    file_watch: Option<FileWatch>,
    pub comparison: Option<Comparison>,
    pub hover_diff: HoverDiff,
    /// Whether the History view has taken the place of the workspace's panels.
    pub shows_history: bool,
    /// PDJE's steps, waiting for a moment at which nothing holds the id of a step.
    pub earlier: Option<Box<Earlier>>,
    pub workspace: Workspace,
    pub suggestion: Option<Suggestion>,
    /// Another chart, drawn faintly behind this one.
    pub ghost: Option<ChartKey>,
    pub audition: Option<Auditioning>,
    /// Points of a lane that are selected. The selection holds the rows between them.
    pub points: Option<Points>,
    /// Whether a move of a deck's strip is written to its lane.
    pub records_strips: bool,
    pub join_work: join_work::JoinWork,
    /// The type that new notes get.
    pub note_type: String,
    pub exports: ExportMemory,
}

pub struct FinishedExport {
    /// An export goes on after its project is closed.
    pub session: SessionId,
    pub request: ExportRequest,
    pub files: Vec<WrittenFile>,
    pub warnings: Vec<String>,
}

impl Session {
    pub fn new(editor: Editor, store: Store, folder: Option<PathBuf>) -> Self {
        let (transport, sound, media, findings) = Default::default();
        static OPENED: AtomicU64 = AtomicU64::new(0);
        Self {
            id: SessionId(OPENED.fetch_add(1, Ordering::Relaxed)),
            editor,
            store,
            folder,
            document: None,
            remarks: SaveRemarks::default(),
            copy_of: None,
            health: Health::default(),
            transport,
            sound,
            media,
            findings,
            footwork: Footwork::default(),
            library: Default::default(),
            file_watch: None,
            sequencer: Sequencer::default(),
            comparison: None,
            hover_diff: HoverDiff::default(),
            shows_history: false,
            earlier: None,
            workspace: Workspace::default(),
            suggestion: None,
            ghost: None,
            audition: None,
            points: None,
            records_strips: false,
            join_work: Default::default(),
            note_type: Note::TAP.to_owned(),
            exports: ExportMemory::default(),
        }
    }

    /// Whether work on the project is under way on other threads.
    pub fn is_busy(&self) -> bool {
        self.media.is_busy()
            || self.findings.is_busy()
            || self.awaits_the_library()
            || (self.is_charting() && self.footwork.is_busy())
            || self.suggestion.as_ref().is_some_and(Suggestion::is_busy)
            || self.is_comparing_in_background()
            || self.file_watch.as_ref().is_some_and(FileWatch::is_busy)
    }

    /// Has the files that changed on the disk drawn and checked again. Returns them.
    pub fn reload_changed_files(&mut self, wake: &Wake) -> Vec<ChangedFile> {
        let watch = self.file_watch.get_or_insert_with(|| FileWatch::start(wake));
        if !self.editor.in_gesture() {
            watch.follow(self.editor.project(), self.editor.revision());
        }
        let changed = watch.take_changed();
        for file in &changed {
            self.media.forget(&file.path);
            self.findings.check_again();
        }
        changed
    }

    /// `None` while it is the chart in view, or is not there.
    pub fn ghost_chart(&self) -> Option<ChartView<'_>> {
        let project = self.editor.project();
        let id = project.chart_with_key(self.ghost?)?;
        (id != self.editor.chart().id()).then(|| project.chart(id))
    }

    /// The footing and the counts of the chart in view, once they are known.
    pub fn studied(&self) -> Option<&Studied> {
        self.footwork.of(self.editor.chart().id())
    }

    /// Whether the chart in view is for osu!mania.
    pub fn has_a_map_in_view(&self) -> bool {
        self.editor.chart().details().game == Some(Game::Keys)
    }

    /// That of the map in view.
    pub fn overall_difficulty(&self) -> Option<f64> {
        self.has_a_map_in_view().then(|| MapSettings::of(self.editor.chart()).overall_difficulty)
    }

    pub fn is_charting(&self) -> bool {
        self.workspace == Workspace::Chart
    }

    /// Where the playhead is drawn, in note beats.
    pub fn note_position(&self) -> f64 {
        match (self.transport.heard, self.transport.note_cursor) {
            (None, Some(beat)) => beat.as_f64(),
            _ => self.editor.arrangement().master_to_note(self.transport.position()),
        }
    }

    /// What Save writes: the chart file, or the project's folder.
    pub fn home(&self) -> Option<&Path> {
        self.document.as_ref().map(|document| &*document.path).or(self.folder.as_deref())
    }

    pub fn name(&self) -> String {
        match (&self.document, self.folder.as_deref().and_then(Path::file_name)) {
            (Some(document), _) => document.name.clone(),
            (None, Some(name)) => name.display().to_string(),
            (None, None) => "Untitled".to_owned(),
        }
    }

    /// The name without a chart file's ending, for naming other files after.
    pub fn stem(&self) -> String {
        let name = self.name();
        match (&self.document, Format::of_name(Path::new(&name)), name.rsplit_once('.')) {
            (Some(_), Some(_), Some((stem, _))) => stem.to_owned(),
            _ => name,
        }
    }

    pub fn remember_export(&mut self, export: FinishedExport) {
        if export.session == self.id {
            self.exports.remember_request(export.request);
            self.exports.remember_result(export.files, export.warnings);
            self.store.remember_exports(self.exports.clone());
        }
    }

    /// Whether leaving needs a question. Without a home every step counts, wherever the head is.
    pub fn has_unsaved_work(&self) -> bool {
        let has_steps = self.editor.tree().nodes.len() > 1;
        let has_no_home = self.home().is_none() || self.health.history.is_some();
        self.editor.is_modified() || self.health.folder_is_gone || (has_steps && has_no_home)
    }

    /// The project folder that its own songs and samples are in.
    pub fn source_folder(&self) -> Option<&Path> {
        self.folder.as_deref().or(self.copy_of.as_deref())
    }

    /// What an export from this project may not write over. It asks before replacing the rest.
    pub fn guard(&self, places: &Places) -> Guard {
        let mut sources: Vec<_> =
            self.editor.tree().files().into_iter().map(Path::to_owned).collect();
        sources.extend(self.document.iter().flat_map(|document| document.files.clone()));
        Guard {
            sources,
            written: self.exports.written.clone(),
            project_folder: self.source_folder().map(Path::to_owned),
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

    /// Where audio goes that is taken out of a game's store for this project.
    pub fn audio_folder(&self, places: &Places) -> PathBuf {
        let own =
            self.folder.as_ref().map(|folder| folder.join(beatloom_formats::pdje::AUDIO_FOLDER));
        own.unwrap_or_else(|| places.unpacked())
    }

    pub fn take_earlier(&mut self) {
        let Some(earlier) = self.earlier.take() else { return };
        let tree = self.editor.tree();
        let is_all_saved =
            tree.nodes.keys().next_back() == Some(&tree.saved) && tree.head == tree.saved;
        self.record_steps();
        self.editor.take_earlier(*earlier);
        self.record_steps();
        if is_all_saved {
            self.store.nothing_unsaved();
        }
    }

    pub fn relocate(&mut self, relocation: &Relocation) {
        self.editor.commit();
        self.record_steps();
        self.editor.relocate(relocation);
        if let Some(comparison) = &mut self.comparison {
            *comparison = Comparison::new(&self.editor, comparison.compared);
        }
    }

    pub fn regrid(&self, label: String, id: Id, song: Song) -> Op {
        let length = self.song_length(&song);
        ops::regrid(label, id, song, length).as_a_mend()
    }

    /// A song's length: exact once it has been decoded, and until then as its file states it.
    pub fn song_length(&self, song: &Song) -> Option<Seconds> {
        self.media
            .length(&song.path)
            .or_else(|| self.findings.report.lengths.get(&song.path).copied())
    }

    /// Where edits go, by both clocks.
    pub fn cursor(&self, snap: u32) -> Moment {
        match self.transport.note_cursor {
            Some(note) => Moment { mix: self.transport.cursor, note },
            None => Moment::at(self.transport.cursor, self.editor.arrangement()).snapped(snap),
        }
    }

    pub fn target_clip(&self) -> Option<&Clip> {
        self.editor.target_clip(self.transport.cursor)
    }

    pub fn target_song(&self) -> Option<(Id, &Arc<Song>)> {
        self.editor.target_song(self.transport.cursor)
    }

    /// From where the song gets going, since an intro says little.
    pub fn audition_of(&self, id: Id, song: &Song) -> Audition {
        Audition {
            song: id,
            from: self
                .editor
                .project()
                .settings()
                .analysis(&song.name)
                .map(|facts| facts.body[0])
                .unwrap_or_default(),
            ticks: false,
        }
    }

    /// A note of the chosen type. A tap with a length is a hold.
    pub fn new_note(&self, rail: RailId, span: Span) -> Note {
        let note = Note::new(rail, span);
        if self.note_type == Note::TAP || (self.note_type == Note::HOLD && span.end.is_none()) {
            note
        } else if ops::has_no_length(&self.note_type) {
            Note { kind: self.note_type.clone(), span: Span::point(span.start), ..note }
        } else {
            Note { kind: self.note_type.clone(), ..note }
        }
    }
}
