//! Differences in words, with their values before and after.

mod curves;
mod values;

use beatloom_formats::model::{
    Action, Beat, Clip, Item, Lane, MixBeat, MixRow, Note, Passage, Pin, Span, TimingChange,
};

pub use curves::{CURVE_SAMPLES, Curves};

use super::{ClipChange, Difference, Differences, Entry, Group, Subject};
use crate::Place;
use crate::set::{Join, Pace};
use crate::wording::{bars_name, beat_name, length_name, placed_name};
use crate::wording::{counted, timing_label};

/// One thing that can be said of an item. The name is left out where the text has a unit.
#[derive(Clone, PartialEq)]
struct Property {
    name: &'static str,
    text: String,
}

fn property(name: &'static str, text: impl ToString) -> Property {
    Property { name, text: text.to_string() }
}

fn from_to(old: &str, new: &str) -> String {
    format!("{old} → {new}")
}

/// Those that differ as `rail 2 → 3`, or all of them where there is only one side.
fn contrast(old: Option<Vec<Property>>, new: Option<Vec<Property>>) -> Vec<String> {
    let named = |name: &str, text: &str| format!("{name} {text}").trim_start().to_owned();
    match (old, new) {
        (Some(old), Some(new)) => {
            let shown =
                |text: &'_ str| if text.is_empty() { "none".to_owned() } else { text.to_owned() };
            let differing = old.iter().zip(&new).filter(|(old, new)| old != new);
            differing
                .map(|(old, new)| named(new.name, &from_to(&shown(&old.text), &shown(&new.text))))
                .collect()
        }
        (old, new) => {
            let said = old.or(new).into_iter().flatten();
            // The title has these.
            let news = said.filter(|own| {
                !own.text.is_empty() && !["at", "rail", "type", "name"].contains(&own.name)
            });
            news.map(|own| named(own.name, &own.text)).collect()
        }
    }
}

fn length(span: Span) -> Property {
    let text = match span.length() {
        Beat::ZERO => String::new(),
        beats => length_name(beats),
    };
    property("length", text)
}

fn parameters(row: &MixRow) -> Vec<Property> {
    let values = row.kind().info().parameters.iter().zip(row.action.values());
    values.map(|(parameter, value)| property(parameter.name, parameter.show(value))).collect()
}

fn note_properties(note: &Note) -> Vec<Property> {
    let arguments: Vec<&str> = note.arguments.iter().map(String::as_str).collect();
    vec![
        property("type", &note.kind),
        property("rail", note.rail),
        length(note.span),
        property("detail", if note.detail == 0 { String::new() } else { note.detail.to_string() }),
        property("arguments", arguments.join(", ").trim_end_matches([',', ' '])),
    ]
}

impl Differences {
    /// `"Night Loom" on Deck A`, `Bar 12`.
    pub fn heading(&self, group: Group) -> String {
        let states = [&self.new, &self.old];
        match group {
            Group::Clip { load, .. } => {
                let mut clips = states.into_iter().flat_map(|state| &state.arrangement.clips);
                let name =
                    |clip: &Clip| format!("\"{}\" on {}", clip.name.title, Lane::name(clip.lane));
                clips.find(|clip| clip.load == load).map(name).unwrap_or_default()
            }
            Group::Bar { chart, bar }
                if states.iter().any(|state| state.project.settings().charts.len() > 1) =>
            {
                format!("Bar {} of {}", bar + 1, self.new.project.chart(chart).details().name)
            }
            Group::Bar { bar, .. } => format!("Bar {}", bar + 1),
            Group::Pattern(id) => {
                let pattern = states.into_iter().find_map(|state| state.project.pattern(id));
                pattern.map_or("A missing pattern".to_owned(), |(_, pattern)| {
                    format!("\"{}\"", pattern.name)
                })
            }
            Group::Timing => "Tempo and timing".to_owned(),
            Group::Parked => "Parts of songs that are not played".to_owned(),
            Group::Markers => "Markers".to_owned(),
            Group::Songs => "Songs".to_owned(),
            Group::Project => "Project".to_owned(),
        }
    }

    /// What differs, and where: `Hold on rail 2 at 12.3`.
    pub fn title(&self, difference: &Difference) -> String {
        let arrangement = &self.new.arrangement;
        let patch = &difference.patch;
        let bars = || {
            self.place(difference).map(|place| bars_name(place, arrangement)).unwrap_or_default()
        };
        match (&difference.subject, patch.values.first()) {
            (Subject::Clip(change), _) => {
                let clip = change.new.as_ref().or(change.old.as_ref());
                format!("Clip of \"{}\"", clip.map_or("", |clip| &clip.name.title))
            }
            (Subject::Join(change), _) => format!("Join into \"{}\"", change.incoming.name.title),
            (Subject::Line(control), _) => format!("{}, {}", control.kind.name(), bars()),
            (Subject::Offset(_), _) => "Offset".to_owned(),
            (Subject::FirstChart(_), _) => "First chart".to_owned(),
            (Subject::Value, Some(value)) => value.title(&self.new.project, &self.old.project),
            _ => {
                let event = patch.items().find(|item| matches!(item, Item::Timing(_)));
                event
                    .or(patch.items().next())
                    .map(|item| placed_name(item, arrangement))
                    .unwrap_or_default()
            }
        }
    }

    /// The values before and after: `at 12.3: 800 Hz → 2.4 kHz`.
    pub fn values(&self, difference: &Difference) -> String {
        let patch = &difference.patch;
        let parts = match (&difference.subject, patch.values.first()) {
            (Subject::Clip(change), _) => self.clip_values(change),
            (Subject::Join(change), _) => {
                let properties = |join: &Join| {
                    Some(vec![
                        property("", join.name()),
                        property("length", length_name(join.length)),
                    ])
                };
                contrast(properties(&change.old), properties(&change.new))
            }
            (Subject::Line(_), _) => self.line_values(difference),
            (Subject::Offset(offset), _) => {
                let [old, new] = [offset.old, offset.new].map(|time| format!("{:.3} s", time.0));
                vec![format!("first bar at {}", from_to(&old, &new))]
            }
            (Subject::FirstChart(charts), _) => {
                let name = |chart| self.new.project.chart(chart).details().name;
                vec![from_to(&name(charts.old), &name(charts.new))]
            }
            (Subject::Timing | Subject::TimingEvent(_), _) => {
                let [old, new] = [&patch.old, &patch.new].map(|side| timing_text(side));
                contrast(
                    old.map(|text| vec![property("", text)]),
                    new.map(|text| vec![property("", text)]),
                )
            }
            (Subject::Value, Some(value)) => {
                let notes = patch.items().filter_map(Item::as_note);
                let notes = notes.filter(|note| !note.is_tempo()).count();
                let notes = (notes > 0).then(|| counted(notes, "note"));
                value.texts(&self.new.project).into_iter().chain(notes).collect()
            }
            _ => {
                let properties =
                    |side: &[Entry]| side.first().map(|entry| self.properties(&entry.item));
                contrast(properties(&patch.old), properties(&patch.new))
            }
        };
        parts.join(", ")
    }

    /// Where it is in the newer state, or would be.
    pub fn place(&self, difference: &Difference) -> Option<Place> {
        if let Subject::Join(change) = &difference.subject {
            let [start, last] =
                [change.incoming.start, change.outgoing.end].map(|beat| MixBeat(beat).into());
            return Some(Place { start, last, chart: None });
        }
        difference.patch.items().filter_map(Place::of).reduce(Place::union)
    }

    fn clip_values(&self, change: &ClipChange) -> Vec<String> {
        let properties = |clip: &Clip| {
            let [start, end] =
                [clip.start, clip.end].map(|beat| beat_name(&self.new.arrangement.bars, beat));
            let song_beat = clip.song_beat(clip.start);
            let jump = |passage: &Passage| {
                format!(
                    "{} to its beat {}",
                    beat_name(&self.new.arrangement.bars, passage.beats.start),
                    passage.beats.start - passage.zero
                )
            };
            let jumps: Vec<String> = clip.passages().iter().skip(1).map(jump).collect();
            vec![
                property("name", &clip.name.title),
                property("from", start),
                property("to", end),
                property("on", Lane::name(clip.lane)),
                property("jumps at", jumps.join(" and ")),
                property(
                    "first beat of the song",
                    if song_beat == Beat::ZERO { String::new() } else { song_beat.to_string() },
                ),
            ]
        };
        let mut parts =
            contrast(change.old.as_ref().map(properties), change.new.as_ref().map(properties));
        if let Some(paces) = &change.paces {
            let [old, new] = paces.each_ref().map(|pace| match pace {
                Pace::Own => "its own".to_owned(),
                Pace::Set(steps) => {
                    format!("{} BPM", steps.0.values().next_back().map_or(0.0, |bpm| bpm.0))
                }
            });
            parts.push(format!("tempo {}", from_to(&old, &new)));
        }
        parts.extend(
            (change.riders > 0).then(|| format!("with {}", counted(change.riders, "note"))),
        );
        parts
    }

    fn properties(&self, item: &Item) -> Vec<Property> {
        let start = Place::of(item).map(|place| place.start.name(&self.new.arrangement));
        let mut properties = vec![property("at", start.unwrap_or_default())];
        properties.extend(match item {
            Item::Note(note) | Item::Unjudged(note) => {
                let mut own = note_properties(note);
                own.push(property(
                    "judged",
                    if matches!(item, Item::Note(_)) { "" } else { "never" },
                ));
                own
            }
            Item::Mix(row) => [length(row.span)].into_iter().chain(parameters(row)).collect(),
            Item::Song(song) => vec![
                property("name", &song.name),
                property("", timing_label(TimingChange::Tempo(song.bpm()))),
                property("first beat at", song.first_beat.seconds()),
                property("grid of", counted(song.grid.len(), "tempo")),
                property(
                    "last tempo",
                    song.grid
                        .get(1..)
                        .and_then(<[_]>::last)
                        .map(|last| timing_label(TimingChange::Tempo(last.bpm)))
                        .unwrap_or_default(),
                ),
                property("file", song.path.display()),
            ],
            Item::Value(value) => {
                vec![property("name", &value.key), property("", format!("\"{}\"", value.text()))]
            }
            Item::Marker(marker) => {
                let time =
                    if let Pin::Time(time) = marker.pin { time.to_string() } else { String::new() };
                vec![property("name", &marker.label), property("pinned to", time)]
            }
            Item::Pattern(pattern) => vec![property("", counted(pattern.notes.len(), "note"))],
            Item::Placement(placement) => vec![length(placement.span())],
            Item::Unreadable(row) => vec![property("", &row.json)],
            _ => Vec::new(),
        });
        properties
    }
}

/// `Stop 0.3 s`, `124 BPM`, or `122 to 128 BPM in 32 steps`. Events say what their rows mean.
fn timing_text(entries: &[Entry]) -> Option<String> {
    let event = |entry: &Entry| match &entry.item {
        Item::Timing(event) => Some(timing_label(event.cadence)),
        _ => None,
    };
    let tempo = |entry: &Entry| match &entry.item {
        Item::Mix(row) if let Action::Tempo(bpm) = row.action => Some(bpm.0),
        other => Some(other.as_note()?.tempo()?.0),
    };
    let events: Vec<String> = entries.iter().filter_map(event).take(4).collect();
    let tempos: Vec<f64> =
        entries.iter().filter_map(tempo).map(|bpm| (bpm * 1e3).round() / 1e3).collect();
    match tempos[..] {
        _ if !events.is_empty() => Some(events.join(" and ")),
        [] => None,
        [first, .., last] if first != last => {
            Some(format!("{first} to {last} BPM in {} steps", tempos.len()))
        }
        [only, ..] => Some(format!("{only} BPM")),
    }
}
