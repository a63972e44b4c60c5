//! Drafted notes, which are shown as ghosts until they are accepted.

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;

use beatloom_engine::analysis::Register;
use beatloom_formats::model::{ChartView, Id, MixBeat, Note, NoteBeat};

use super::{Loaded, Session};
use crate::editor::drafting::{self, LEVELS, Style};
use crate::editor::{Op, Selection, ops};
use crate::jobs::{Latest, Wake};
use crate::listening::{Listener, Measured};

const USUAL_LEVEL: u32 = 7;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum DraftKind {
    /// From the sound, in the range's empty bars.
    Music,
    /// On every line of the range.
    Stream,
    /// Other rails for the selected notes.
    Rewrite,
    /// A new chart from some of this one's rows.
    Easier,
}

#[derive(Clone, Copy, PartialEq)]
pub struct SuggestOptions {
    pub kind: DraftKind,
    pub level: u32,
    /// The only part of the spectrum to follow.
    pub band: Option<Register>,
    pub style: Style,
}

#[derive(Clone, PartialEq)]
struct Inputs {
    options: SuggestOptions,
    revision: u64,
    range: Range<NoteBeat>,
    snap: u32,
    selection: Selection,
}

pub struct Suggested {
    inputs: Inputs,
    pub notes: Vec<Note>,
    replaced: BTreeSet<Id>,
}

impl Suggested {
    /// Whether the chart's note with this id would make way.
    pub fn hides(&self, id: Id) -> bool {
        self.inputs.options.kind == DraftKind::Easier || self.replaced.contains(&id)
    }

    /// What accepting it does.
    pub fn op(&self) -> Op {
        let (notes, options) = (self.notes.clone(), self.inputs.options);
        match options.kind {
            DraftKind::Music | DraftKind::Stream => ops::add_notes(notes),
            DraftKind::Rewrite => ops::replace_notes(self.replaced.clone(), notes),
            DraftKind::Easier => ops::add_drafted_chart(options.level, notes),
        }
    }
}

pub struct Suggestion {
    pub options: SuggestOptions,
    latest: Latest<Inputs, Suggested>,
}

impl Suggestion {
    pub fn new(kind: DraftKind, chart: ChartView<'_>) -> Self {
        let own = chart.details().level.unwrap_or(USUAL_LEVEL);
        let level =
            if kind == DraftKind::Easier { own.saturating_sub(3).min(own * 2 / 3) } else { own };
        let level = level.clamp(*LEVELS.start(), *LEVELS.end());
        let options = SuggestOptions { kind, level, band: None, style: Style::default() };
        Self { options, latest: Latest::default() }
    }

    pub(super) fn is_busy(&self) -> bool {
        self.latest.is_busy()
    }
}

impl Session {
    /// `None` while the songs are being listened to, or the notes are being worked out.
    pub fn suggested(&self) -> Option<&Suggested> {
        let suggestion = self.suggestion.as_ref().filter(|own| !own.is_busy())?;
        suggestion.latest.answer().filter(|answer| {
            answer.inputs.options == suggestion.options
                && answer.inputs.revision == self.editor.revision()
        })
    }

    /// Brings the suggested notes up to date. Returns whether they have changed.
    pub fn update_suggestion(&mut self, snap: u32, wake: &Wake) -> bool {
        let Some(options) = self.suggestion.as_ref().map(|own| own.options) else { return false };
        let range = self.transport.range.clone().unwrap_or(MixBeat::ZERO..self.editor.end());
        let listener = if options.kind == DraftKind::Music { self.listener(&range) } else { None };
        if options.kind == DraftKind::Music && listener.is_none() {
            return false;
        }
        let editor = &self.editor;
        let inputs = Inputs {
            options,
            revision: editor.revision(),
            range: editor.arrangement().to_note(range.start)
                ..editor.arrangement().to_note(range.end),
            snap,
            selection: if options.kind == DraftKind::Rewrite {
                editor.selection().clone()
            } else {
                Selection::default()
            },
        };
        let Some(suggestion) = &mut self.suggestion else { return false };
        suggestion.latest.ask(inputs.clone(), wake, || {
            let (project, chart) = (editor.project().clone(), editor.chart().id());
            move || suggest(project.chart(chart), inputs, listener)
        })
    }

    /// `None` until the songs that play in `range` have been measured.
    fn listener(&self, range: &Range<MixBeat>) -> Option<Listener> {
        let arrangement = self.heard_arrangement().clone();
        let clips = arrangement
            .clips
            .iter()
            .filter(|clip| clip.start < range.end.0 && clip.end > range.start.0);
        let (mut songs, mut is_waiting) = (HashMap::new(), false);
        for (_, song) in clips.flat_map(|clip| &clip.song) {
            match (self.media.attacks(&song.path), self.media.peaks(&song.path)) {
                (Loaded::Ready(attacks), Loaded::Ready(peaks)) => {
                    songs.insert(song.path.clone(), Measured { attacks, peaks });
                }
                (Loaded::Waiting, _) | (_, Loaded::Waiting) => is_waiting = true,
                _ => {}
            }
        }
        (!is_waiting).then_some(Listener { arrangement, songs })
    }
}

fn suggest(chart: ChartView<'_>, inputs: Inputs, listener: Option<Listener>) -> Suggested {
    let SuggestOptions { kind, level, band, style } = inputs.options;
    let replaced = drafting::rewritable(chart, &inputs.selection);
    let notes = match kind {
        DraftKind::Music => {
            // A snap in triplets says that the song swings.
            let division = if inputs.snap.is_multiple_of(3) { inputs.snap.min(6) } else { 4 };
            let beats = drafting::lines_in(chart, &inputs.range, division);
            let lines = listener.map(|listener| listener.lines(chart, &beats, division, band));
            drafting::from_music(chart, lines.unwrap_or_default(), level, style)
        }
        DraftKind::Stream => drafting::stream(chart, &inputs.range, inputs.snap, style),
        DraftKind::Rewrite => drafting::rewritten(chart, &replaced, style),
        DraftKind::Easier => drafting::easier(chart, level, style),
    };
    Suggested { inputs, notes, replaced }
}
