//! What is wrong with a project. Each rule is a small pure function.

mod decks;
mod map_set;
mod map_subject;
mod notes;
mod patterns;
mod ranking;
mod recheck;
mod rows;
mod runtime;
mod set;
mod songs;
mod tempo;

use std::cell::LazyCell;
use std::fmt;
use std::sync::Arc;

pub use ranking::ranking;
pub use recheck::{recheck, recheck_chart};
pub use runtime::runtime_faults;

use crate::interchange::SampleScore;
use crate::model::{
    Arrangement, Beat, Change, ChartView, Edit, Id, Item, MixRow, Note, Part, Project, RowFile,
    Song,
};
use crate::pdje::file_name;

/// An error keeps a project from being rendered or pushed, and a warning does not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    /// The project cannot be rendered or pushed.
    Error,
    Warning,
}

impl Severity {
    /// As the command line prints it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Warning => "warning",
        }
    }
}

/// An obvious mend, as an edit to the project that was checked.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fix {
    pub label: &'static str,
    pub edit: Edit,
}

/// One thing that a check found, and where.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Problem {
    pub severity: Severity,
    /// A stable name for the rule, such as `missing-audio`.
    pub rule: &'static str,
    pub message: String,
    /// The working file, relative to the project.
    pub file: String,
    /// The row's number in that file, from 1.
    pub row: Option<usize>,
    pub item: Option<Id>,
    pub beat: Option<Beat>,
    pub fix: Option<Fix>,
}

impl Problem {
    /// A song whose file cannot be played.
    pub const MISSING_AUDIO: &str = "missing-audio";
    /// A chart whose own audio cannot be played.
    pub const MISSING_CHART_AUDIO: &str = "missing-chart-audio";
    /// A row that makes no sense.
    pub const UNREADABLE: &str = "unreadable";
    /// Silence before the clip whose LOAD is the item.
    pub const GAP: &str = "gap";
    /// A hole in the loudness of the join into the clip whose LOAD is the item.
    pub const DIP: &str = "dip";
    /// A clip that plays more than 10 % faster or slower than its song.
    pub const OFF_TEMPO: &str = "off-tempo";
    /// A clip whose beats fall between those of the one before it.
    pub const BEAT_CLASH: &str = "beat-clash";
    /// A song of a set that has its chart's stops or warps as tempos of its grid.
    pub const TRICKS_IN_GRID: &str = "tricks-in-grid";
    /// A note inside a long note on its rail.
    pub const OVERLAPPING_NOTES: &str = "overlapping-notes";
    /// An effect on a clip that starts after beat 0, which can crash the runtime.
    pub const LATE_EFFECT: &str = "runtime-late-effect";
    /// Two events of one deck under 48 frames apart, which crash the runtime.
    pub const CLOSE_EVENTS: &str = "runtime-close-events";
    /// A map with no place for the song list to start playing at.
    pub const NO_PREVIEW: &str = "no-preview";
    /// Keysounds or sample events whose files the song does not have.
    pub const MISSING_KEYSOUND: &str = "missing-keysound";
    const TIMELINE_LIMIT: &str = "timeline-limit";

    /// The keysounds of `score` that have no file.
    pub fn of_missing_samples(score: &SampleScore) -> Option<Self> {
        const MOST_NAMED: usize = 5;
        let names: Vec<&str> = score.missing.iter().take(MOST_NAMED).map(String::as_str).collect();
        let others = match score.missing.len() - names.len() {
            0 => String::new(),
            count => format!(" and {count} more"),
        };
        let message =
            format!("Keysounds were not found, and are silent: {}{others}", names.join(", "));
        let problem = Self::warning(Self::MISSING_KEYSOUND, Id::SETTINGS, message);
        (!names.is_empty()).then_some(Self { file: "beatloom.json".to_owned(), ..problem })
    }

    fn new(severity: Severity, rule: &'static str, item: Option<Id>, message: String) -> Self {
        Self {
            severity,
            rule,
            message,
            file: String::new(),
            row: None,
            item,
            beat: None,
            fix: None,
        }
    }

    fn error(rule: &'static str, item: Id, message: String) -> Self {
        Self::new(Severity::Error, rule, Some(item), message)
    }

    fn warning(rule: &'static str, item: Id, message: String) -> Self {
        Self::new(Severity::Warning, rule, Some(item), message)
    }

    /// Whether it keeps the project from being rendered or pushed.
    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// Whether the times of notes cannot be trusted while this stands.
    pub fn spoils_note_times(&self) -> bool {
        let lost_row = self.rule == Self::UNREADABLE && !self.file.starts_with("Musics/");
        self.is_error()
            && (lost_row || self.rule.contains("tempo") || self.rule == Self::TIMELINE_LIMIT)
    }

    /// Whether the mix cannot be rendered for it, even once every song's file is there.
    pub fn spoils_the_mix(&self) -> bool {
        self.is_error() && self.rule != Self::MISSING_AUDIO
    }

    fn fixed_by(self, label: &'static str, change: Change) -> Self {
        Self { fix: Some(Fix { label, edit: Edit { changes: vec![change] } }), ..self }
    }
}

/// `error: Mixes/mixmetadata.PDJE, row 3, beat 8: …`
impl fmt::Display for Problem {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}: {}", self.severity.name(), self.file)?;
        if let Some(row) = self.row {
            write!(out, ", row {row}")?;
        }
        if let Some(beat) = self.beat {
            write!(out, ", beat {beat}")?;
        }
        write!(out, ": {}", self.message)
    }
}

/// Says why a song's audio cannot be played, if it cannot.
pub type AudioCheck<'a> = &'a dyn Fn(&Song) -> Result<(), String>;

struct Subject<'a> {
    project: &'a Project,
    chart: ChartView<'a>,
    arrangement: Arrangement,
    /// The notes to look at, by their start.
    notes: Vec<(Id, &'a Arc<Note>)>,
    audio: AudioCheck<'a>,
}

impl Subject<'_> {
    fn replacing(&self, id: Id, item: impl Into<Item>) -> Change {
        Change { after: Some(item.into()), ..self.removing(id) }
    }

    fn removing(&self, id: Id) -> Change {
        Change { id, before: self.project.get(id).cloned(), after: None }
    }

    fn adding(&self, row: MixRow) -> Change {
        self.replacing(Id(self.project.highest_id().0 + 1), row)
    }
}

type Rule = fn(&Subject<'_>, &mut Vec<Problem>);

const RULES: &[Rule] = &[
    rows::unreadable,
    rows::timeline_limit,
    rows::before_zero,
    rows::ends_before_starts,
    rows::no_length,
    rows::outside_clip,
    rows::curve_lengths,
    rows::out_of_range,
    tempo::none_at_zero,
    tempo::two_on_a_beat,
    tempo::on_unloaded_deck,
    tempo::bad_tempo_notes,
    tempo::chart_without_tempo,
    decks::loads_and_unloads,
    decks::stretch_limit,
    set::gaps,
    set::dips,
    set::off_tempo,
    set::clashing_beats,
    set::tricks_in_grid,
    songs::missing_song,
    songs::stale_load_bpm,
    songs::missing_audio,
    songs::missing_own_audio,
    songs::missing_pictures,
    songs::no_grid,
    songs::long_names,
    patterns::missing_pattern,
    patterns::missing_samples,
    notes::collisions,
    notes::after_the_end,
    notes::tempo_lookalikes,
];

/// Every problem of the mix and the first chart, errors first and then by time.
pub fn check(project: &Project, audio: AudioCheck<'_>) -> Vec<Problem> {
    check_chart(project.viewed_chart(), audio)
}

/// Every problem of the mix and this chart, errors first and then by time.
pub fn check_chart(chart: ChartView<'_>, audio: AudioCheck<'_>) -> Vec<Problem> {
    let arrangement = Arrangement::of_chart(chart);
    apply_rules(&Subject {
        project: chart.project(),
        chart,
        arrangement,
        notes: chart.notes().collect(),
        audio,
    })
}

fn apply_rules(subject: &Subject<'_>) -> Vec<Problem> {
    let mut problems = Vec::new();
    for rule in RULES {
        rule(subject, &mut problems);
    }
    locate(subject.chart, problems)
}

/// Fills in each problem's file, row and beat from its item, and sorts.
fn locate(view: ChartView<'_>, mut problems: Vec<Problem>) -> Vec<Problem> {
    let project = view.project();
    let chart = RowFile::Notes(view.id());
    let mix = LazyCell::new(|| ids_in(project, &RowFile::Mix, project.mix().map(|(id, _)| id)));
    let notes = LazyCell::new(|| ids_in(project, &chart, view.notes().map(|(id, _)| id)));
    for problem in &mut problems {
        let item = problem.item.and_then(|id| project.get(id));
        problem.file = match item {
            Some(item) if matches!(item.part(), Part::Settings | Part::Patterns) => {
                "beatloom.json".to_owned()
            }
            Some(Item::Timing(_)) => "beatloom.json".to_owned(),
            _ => file_name(&item.and_then(row_file).unwrap_or(RowFile::Mix)),
        };
        let row_in = |ids: &[Id]| ids.binary_search(&problem.item?).ok().map(|index| index + 1);
        problem.row = match item.and_then(row_file) {
            Some(RowFile::Mix) => row_in(&mix),
            Some(file) if file == chart => row_in(&notes),
            _ => None,
        };
        problem.beat = match item {
            Some(Item::Timing(event)) => Some(event.beat.0),
            _ => item.and_then(Item::span).map(|span| span.start),
        };
    }
    problems.sort_by_key(|problem| {
        (problem.severity, problem.rule != Problem::UNREADABLE, problem.beat)
    });
    problems
}

/// The rows of `file` in the order in which they are saved.
fn ids_in(project: &Project, file: &RowFile, readable: impl Iterator<Item = Id>) -> Vec<Id> {
    let unreadable = project.unreadable().filter(|(_, row)| row.file == *file).map(|(id, _)| id);
    let mut ids: Vec<Id> = readable.chain(unreadable).collect();
    ids.sort();
    ids
}

fn row_file(item: &Item) -> Option<RowFile> {
    match item {
        Item::Mix(_) => Some(RowFile::Mix),
        Item::Note(note) => Some(RowFile::Notes(note.chart)),
        Item::Song(song) => Some(RowFile::Song(crate::pdje::song_folder(song))),
        Item::Unreadable(row) => Some(row.file.clone()),
        _ => None,
    }
}
