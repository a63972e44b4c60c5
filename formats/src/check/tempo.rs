//! Rules about the master tempo and tempo notes.

use std::sync::Arc;

use super::{Problem, Severity, Subject};
use crate::model::{Action, Beat, Id, Kind, MixRow, Span};

fn tempo_rows<'a>(subject: &'a Subject<'_>) -> impl Iterator<Item = (Id, &'a Arc<MixRow>)> {
    subject.project.mix().filter(|(_, row)| row.kind() == Kind::Tempo)
}

pub(super) fn none_at_zero(subject: &Subject<'_>, found: &mut Vec<Problem>) {
    if tempo_rows(subject).any(|(_, row)| row.span.start == Beat::ZERO) {
        return;
    }
    let deck = subject.arrangement.clips.first().map(|clip| clip.deck).unwrap_or_default();
    let tempo = Action::Tempo(subject.arrangement.tempo.bpm_at(0.0));
    let message = "There is no tempo at beat 0; add a BPM_CONTROL row there".to_owned();
    let added = subject.adding(MixRow::new(deck, Span::point(Beat::ZERO), tempo));
    found.push(Problem::new(Severity::Error, "no-tempo", None, message).fixed_by("Add one", added));
}

pub(super) fn two_on_a_beat(subject: &Subject<'_>, found: &mut Vec<Problem>) {
    for ((id, row), (_, next)) in tempo_rows(subject).zip(tempo_rows(subject).skip(1)) {
        let (Action::Tempo(bpm), Action::Tempo(other)) = (&row.action, &next.action) else {
            continue;
        };
        if row.span.start == next.span.start {
            let severity = if bpm == other { Severity::Warning } else { Severity::Error };
            let message =
                format!("Two tempos are on one beat, {} and {} BPM; delete one", bpm.0, other.0);
            let problem = Problem::new(severity, "two-tempos", Some(id), message);
            found.push(problem.fixed_by("Keep the later", subject.removing(id)));
        }
    }
}

pub(super) fn on_unloaded_deck(subject: &Subject<'_>, found: &mut Vec<Problem>) {
    let Some(first) = subject.arrangement.clips.first() else { return };
    let loaded: std::collections::HashSet<_> =
        subject.arrangement.clips.iter().map(|clip| clip.deck).collect();
    for (id, row) in tempo_rows(subject).filter(|(_, row)| !loaded.contains(&row.deck)) {
        let moved = subject.replacing(id, MixRow { deck: first.deck, ..MixRow::clone(row) });
        let message = format!(
            "The tempo row has id {}, which no clip has, and PDJE refuses that; give it id {}",
            row.deck, first.deck
        );
        found.push(
            Problem::warning("tempo-deck", id, message).fixed_by("Give it a clip's id", moved),
        );
    }
}

pub(super) fn bad_tempo_notes(subject: &Subject<'_>, found: &mut Vec<Problem>) {
    for (id, note) in subject.chart.tempo_notes().filter(|(_, note)| note.tempo().is_none()) {
        let message =
            format!("The BPM note's tempo is \"{}\"; write a number above 0", note.arguments[0]);
        found.push(
            Problem::error("tempo-note", id, message).fixed_by("Delete", subject.removing(id)),
        );
    }
}

pub(super) fn chart_without_tempo(subject: &Subject<'_>, found: &mut Vec<Problem>) {
    let Some(mended) = crate::interchange::with_the_songs_tempo(subject.chart) else { return };
    let name = subject.chart.details().name;
    let message =
        format!("\"{name}\" has timing tags but no #BPMS, so the game plays it at 60 BPM");
    let edit = crate::model::Edit::between(subject.project, &mended);
    let fix = Some(super::Fix { label: "Use the song's tempo", edit });
    found.push(Problem {
        fix,
        ..Problem::warning("no-chart-tempo", crate::model::Id::SETTINGS, message)
    });
}
