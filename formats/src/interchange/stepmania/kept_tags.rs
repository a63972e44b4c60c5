//! The tags that an imported simfile keeps as text, where they have to follow the charts.

use std::collections::BTreeSet;

use super::HEAD_KEY;
use super::fields;
use super::keysounds::Keysounds;
use super::listed_tags::{TagEntry, TagList, TagValue};
use super::simfile::Simfile;
use super::tags::{Block, number_text, split};
use super::timing::{Reading, UNSET_TEMPO, has_own_timing};
use crate::interchange::family::Family;
use crate::model::{
    Beat, Chart, ChartId, ChartView, Item, Marker, Note, NoteBeat, Pin, Project, Seconds,
    SourceFile, TimingChange, TimingEvent, TimingKind,
};
use crate::text::number;

/// Tags that we do not model and whose entries begin with a beat.
const BY_BEAT: [&str; 9] = [
    "BGCHANGES",
    "BGCHANGES2",
    "FGCHANGES",
    "ANIMATIONS",
    "SPEEDS",
    "FAKES",
    "LABELS",
    "TICKCOUNTS",
    "COMBOS",
];
/// The beat of the entry that ends a list of background changes.
const END_OF_LIST: f64 = 99_999.0;
/// What [`take_over`] brings along, as [`fields::own_features`] calls it.
const TAKEN_OVER: [&str; 6] =
    ["#SPEEDS", "#LABELS", "#FAKES", "#KEYSOUNDS", "keysounds", "#DISPLAYBPM"];
/// What a note's own row carries.
const IN_CELLS: [&str; 2] = ["attacks", "the two players' parts"];

/// Gives each entry that names a beat the one that `new_beat` has for it.
pub(super) fn move_entries(block: &mut Block, new_beat: &dyn Fn(f64) -> f64) {
    for tag in block.0.iter_mut().filter(|tag| BY_BEAT.contains(&tag.name.as_str())) {
        let moved = |entry: &str| {
            let (written, rest) = entry.split_once('=')?;
            let beat = number(written).filter(|beat| *beat < END_OF_LIST)?;
            let mut rest = rest.to_owned();
            let mut has_changed = new_beat(beat) != beat;
            if tag.name == "FAKES"
                && let Some(length) = number(&rest)
            {
                let new_length = new_beat(beat + length) - new_beat(beat);
                if (new_length - length).abs() > 1e-6 {
                    rest = number_text(new_length) + &rest[rest.trim_end().len()..];
                    has_changed = true;
                }
            }
            let space = &written[..written.len() - written.trim_start().len()];
            has_changed.then(|| format!("{space}{}={rest}", number_text(new_beat(beat))))
        };
        let mut texts = Vec::new();
        for entry in split(&tag.raw, ',') {
            texts.push(moved(entry).unwrap_or(entry.to_owned()));
        }
        tag.raw = texts.join(",");
    }
}

/// Moves an imported simfile's backgrounds, speeds, labels and fakes along with `beats` that are
/// inserted at `at`, or deleted there if they are negative. With `only`, just that chart's own move.
pub fn shift_kept_tags(project: &mut Project, at: NoteBeat, beats: Beat, only: Option<ChartId>) {
    let from = (at - project.origin()).as_f64();
    let new_beat = |beat: f64| {
        // What stands on beat 0 is how the song begins.
        if beat < from || beat <= 0.0 { beat } else { (beat + beats.as_f64()).max(from) }
    };
    let chosen = only.map(|chart| project.chart(chart).details().source);
    for (id, item) in project.clone().items() {
        let Item::Source(source) = item else { continue };
        if Family::of(source) != Family::StepMania || !project.uses_source(source) {
            continue;
        }
        let mut file = Simfile::parse(&source.text, &source.name);
        let before = file.to_string();
        if chosen.is_none() {
            move_entries(&mut file.song, &new_beat);
        }
        for (index, block) in file.charts.iter_mut().enumerate() {
            let is_chosen = chosen.as_ref().is_none_or(|chart| {
                chart.as_ref().is_some_and(|chart| chart.file == source.key && chart.index == index)
            });
            if is_chosen {
                move_entries(block, &new_beat);
            }
        }
        let text = file.to_string();
        if text != before {
            let mut changed = SourceFile::clone(source);
            changed.text = text;
            project.set(id, Some(changed.into()));
        }
    }
}

pub(in crate::interchange) fn audio_of_chart(source: &SourceFile, index: usize) -> String {
    let file = Simfile::parse(&source.text, &source.name);
    fields::music_of(file.charts.get(index).unwrap_or(&file.song), &file.song)
}

/// The project with the song's tempos, stops, delays and warps in `chart`, if that is at 60 BPM only
/// because its file gives it no tempo.
pub(crate) fn with_the_songs_tempo(chart: ChartView<'_>) -> Option<Project> {
    let (project, details) = (chart.project(), chart.details());
    if !details.own_timing {
        return None;
    }
    let source = details.source?;
    let mut timing = chart.timing();
    if timing
        .of_kind(TimingKind::Tempo)
        .any(|event| event.cadence != TimingChange::Tempo(UNSET_TEMPO))
    {
        return None;
    }
    let text =
        project.source_file(&source.file).filter(|file| Family::of(file) == Family::StepMania)?;
    let file = Simfile::parse(&text.text, &text.name);
    file.charts
        .get(source.index)
        .filter(|block| block.text("BPMS").is_empty() && has_own_timing(block, file.syntax()))?;
    for event in Reading::of_song(&file.song, file.syntax()).timing.events() {
        let beat = timing.origin + event.beat.0;
        let is_its_own = event.cadence.kind() != TimingKind::Tempo
            && timing.get(beat, event.cadence.kind()).is_some();
        if event.cadence.moves_time() && !is_its_own {
            timing.set(beat, event.cadence);
        }
    }
    let mut mended = project.clone();
    mended.set_timing(chart.id(), &timing).ok()?;
    (timing != chart.timing()).then_some(mended)
}

/// Gives `chart` the speeds, labels and keysounds of chart `index` of `source`. Returns the
/// file's other features.
pub(in crate::interchange) fn take_over(
    project: &mut Project,
    chart: &Chart,
    source: &SourceFile,
    index: usize,
) -> BTreeSet<String> {
    let file = Simfile::parse(&source.text, &source.name);
    let timed = file
        .charts
        .get(index)
        .filter(|block| has_own_timing(block, file.syntax()))
        .unwrap_or(&file.song);
    if file.is_ssc {
        take_speeds(project, chart, timed);
    }
    if chart.id == project.first_chart().id() {
        take_labels(project, timed);
    }
    let sounds = Keysounds::of(&file.song);
    for (id, item) in project.clone().items() {
        let Some(note) = item.as_note().filter(|note| note.chart == chart.id) else { continue };
        let (old, mut note) = (note, Note::clone(note));
        sounds.hand_over(&mut note);
        if note.kept(HEAD_KEY) != old.kept(HEAD_KEY) {
            let is_judged = matches!(item, Item::Note(_));
            project
                .set(id, Some(if is_judged { note.into() } else { Item::Unjudged(note.into()) }));
        }
    }
    let mut features = fields::own_features(&source.text);
    features
        .retain(|name| !TAKEN_OVER.contains(&name.as_str()) && !IN_CELLS.contains(&name.as_str()));
    features
}

fn take_speeds(project: &mut Project, chart: &Chart, block: &Block) {
    let owner = chart.own_timing.then_some(chart.id);
    let is_taken = |event: &TimingEvent| matches!(event.cadence, TimingChange::Speed(_));
    if project.events_of(owner).iter().any(is_taken) {
        return;
    }
    let mut in_force = 1.0;
    for TagEntry { beat, value } in TagList::Speeds.entries_in(block, project.origin()) {
        let TagValue::Speed(speed) = value else { continue };
        if std::mem::replace(&mut in_force, speed.factor) == speed.factor {
            continue;
        }
        let mut event = TimingEvent::new(beat, TimingChange::Speed(speed));
        event.chart = owner;
        project.add(event);
    }
}

fn take_labels(project: &mut Project, block: &Block) {
    let tempo = project.first_chart().note_tempo();
    let master = project.master_tempo();
    for TagEntry { beat, value } in TagList::Labels.entries_in(block, project.origin()) {
        let TagValue::Label(label) = value else { continue };
        if !["", "Song Start"].contains(&label.as_str()) {
            let mut beat = beat.0;
            if tempo != master {
                beat = master.beat_near(tempo.seconds(beat), Seconds(1e-5));
            }
            project.add(Marker { label, pin: Pin::Beat(beat) });
        }
    }
}
