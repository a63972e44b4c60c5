//! Building a project from what an importer has read, keeping every time.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::{ImportOptions, Imported};
use crate::model::{
    Action, Beat, Bpm, Chart, ChartId, ChartKey, DeckId, GridPoint, KeyValue, MixRow, Note,
    Project, Rail, Seconds, Settings, Song, SongName, Span, TempoMap,
};
use crate::pdje::find_audio;
use crate::{Error, limits, text};

pub(super) type Steps = Vec<(Beat, Bpm)>;

/// A clip's edge lands on the simplest fraction within a tenth of a frame.
const EDGE_TOLERANCE: Seconds = Seconds(2e-6);

/// Whether `chart` has this name of its file's. An import numbers charts that would have one name.
pub(super) fn is_named_after(chart: &Chart, name: &str) -> bool {
    let number = chart.name.strip_prefix(name).and_then(|rest| rest.strip_prefix(' '));
    let is_numbered = number.is_some_and(|number| number.parse::<u32>().is_ok());
    chart.name == name || (is_numbered && chart.source.is_some() && !chart.named_by_user)
}

/// Audio that plays at its own speed.
pub(super) struct Recording {
    pub name: SongName,
    pub path: PathBuf,
    pub start: Seconds,
    /// Where in the file it starts.
    pub offset: Seconds,
    pub length: Seconds,
    pub lane: usize,
}

pub(super) struct Assembly<'a> {
    pub path: &'a Path,
    pub options: &'a ImportOptions<'a>,
    pub project: Project,
    pub settings: Settings,
    pub master: TempoMap,
    pub warnings: Vec<String>,
    /// The bars in front of a chart are at least this long.
    pub least_lead_in: Beat,
    losses: BTreeMap<&'static str, usize>,
    decks: i32,
}

impl<'a> Assembly<'a> {
    pub fn new(path: &'a Path, options: &'a ImportOptions<'a>) -> Self {
        let mut settings = Settings::default();
        settings.charts.clear();
        let master = options.tempo.clone().unwrap_or_else(|| TempoMap::new([]));
        Self {
            path,
            options,
            project: Project::default(),
            settings,
            master,
            warnings: Vec::new(),
            least_lead_in: Beat::ZERO,
            losses: BTreeMap::new(),
            decks: 0,
        }
    }

    pub fn refuse(&self, cause: impl Into<String>) -> Error {
        Error::malformed(self.path, cause)
    }

    pub fn decode(&mut self, bytes: &[u8]) -> String {
        let (text, guessed) = text::decode_any(bytes);
        self.warnings
            .extend(guessed.map(|name| format!("The text is not Unicode, and was read as {name}")));
        text
    }

    /// Counts something that is not carried over.
    pub fn lose(&mut self, count: usize, what: &'static str) {
        *self.losses.entry(what).or_default() += count;
    }

    pub fn keep_value(&mut self, key: &str, text: &str) {
        if !text.is_empty() {
            self.project.add(KeyValue::new(key, text));
        }
    }

    /// Sets the master tempo, unless the import joins a project that has one.
    pub fn offer_tempo(&mut self, steps: &Steps) {
        if self.options.tempo.is_none() {
            self.master = TempoMap::new(steps.iter().copied());
        }
    }

    /// Adds a chart whose notes follow `steps`, by BPM notes where the master does otherwise.
    pub fn add_chart(
        &mut self,
        name: &str,
        rails: Vec<Rail>,
        steps: &Steps,
        notes: Vec<Note>,
    ) -> Result<(), Error> {
        let mut chart = Chart::new(ChartId::default(), name, 0);
        chart.rails = rails;
        self.add_chart_under(chart, &TempoMap::new(steps.iter().copied()), notes).map(drop)
    }

    /// The same for a chart with all its details. It gets the next id, and a name that no other has.
    pub fn add_chart_under(
        &mut self,
        mut chart: Chart,
        tempo: &TempoMap,
        notes: Vec<Note>,
    ) -> Result<ChartId, Error> {
        let id = ChartId(self.settings.charts.len() as u32);
        let names = [chart.name.clone()]
            .into_iter()
            .chain((2..).map(|number| format!("{} {number}", chart.name)));
        let is_free = |name: &String| self.settings.charts.iter().all(|other| other.name != *name);
        chart.name = names.into_iter().find(is_free).unwrap_or_default();
        chart.id = id;
        chart.key = ChartKey(id.0);
        self.settings.charts.push(chart);
        if self.project.highest_id().0 as usize + notes.len() > limits::ROWS {
            return Err(Error::limit(self.path, format!("{} rows", limits::ROWS)));
        }
        if notes
            .iter()
            .any(|note| !(..=limits::TIMELINE).contains(&tempo.seconds(note.span.last())))
        {
            return Err(Error::limit(self.path, "24 hours for a timeline"));
        }
        self.project.write_master_tempo(&self.master);
        self.project.write_tempo_notes(id, tempo);
        for note in notes {
            self.project.add(Note { chart: id, ..note });
        }
        Ok(id)
    }

    /// The audio that `stored` names, looked for from `folder`, and its length if it can be played.
    pub fn find_audio(&mut self, stored: &str, folder: &Path) -> (PathBuf, Option<Seconds>) {
        // Charts are made on Windows, where the case of a name does not matter.
        let any_case = || {
            let mut entries = std::fs::read_dir(folder).ok()?.flatten();
            entries
                .find(|entry| {
                    entry.file_name().to_string_lossy().to_lowercase() == stored.to_lowercase()
                })
                .map(|entry| entry.path())
        };
        let found = find_audio(Path::new(stored), folder).or_else(any_case);
        let warning = format!("The audio {stored} was not found; locate it in the window");
        if found.is_none() && !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
        let length =
            found.as_ref().zip(self.options.audio_length).and_then(|(path, length)| length(path));
        (found.unwrap_or_else(|| folder.join(stored)), length)
    }

    pub fn beat_at(&self, time: Seconds) -> Beat {
        self.master.beat_near(time, EDGE_TOLERANCE)
    }

    /// The song gets the master's tempo as its grid, so that it plays unstretched.
    pub fn add_clip(&mut self, recording: Recording) -> Result<(DeckId, Span), Error> {
        if !(..=limits::TIMELINE.0)
            .contains(&(recording.start.0 + recording.offset.0 + recording.length.0))
        {
            return Err(Error::limit(self.path, "24 hours for a timeline"));
        }
        let start = self.beat_at(recording.start);
        let end = self.beat_at(Seconds(recording.start.0 + recording.length.0));
        let later = self
            .master
            .steps()
            .filter(|(beat, _)| *beat > start && *beat < end)
            .map(|(beat, bpm)| GridPoint::new(beat - start, bpm));
        let mut song = Song::new(
            recording.name,
            recording.path,
            self.master.bpm_at(start.as_f64()),
            recording.offset.frames(),
        );
        song.grid.extend(later);
        let known = self
            .project
            .songs()
            .find(|(_, known)| known.sounds_like(&song))
            .map(|(_, known)| known.name.clone());
        song.name = match known {
            Some(name) => name,
            None => {
                let name = self.project.unused_name(&song.name);
                self.project.add(Song { name: name.clone(), ..song.clone() });
                name
            }
        };
        let deck = DeckId(self.decks);
        self.decks += 1;
        self.project.add(MixRow::new(
            deck,
            Span::point(start),
            Action::Load { bpm: song.bpm(), song: song.name },
        ));
        self.project.add(MixRow::new(deck, Span::point(end), Action::Unload));
        self.settings.clip_lanes.insert(deck, recording.lane);
        Ok((deck, Span::between(start, end)))
    }

    pub fn finish(mut self) -> Result<Imported, Error> {
        self.project.write_master_tempo(&self.master);
        if self.settings.charts.is_empty() {
            self.settings.charts.push(Chart::default());
        }
        self.project.add(self.settings);
        if self.project.highest_id().0 as usize > limits::ROWS {
            return Err(Error::limit(self.path, format!("{} rows", limits::ROWS)));
        }
        self.warnings.extend(
            self.losses
                .iter()
                .filter(|(_, count)| **count > 0)
                .map(|(what, count)| format!("{what}: {count}")),
        );
        Ok(Imported { project: self.project, warnings: self.warnings })
    }
}
