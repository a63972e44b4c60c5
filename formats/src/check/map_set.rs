//! What the difficulties of a ranked set must have alike.

use super::map_subject::MapSubject;
use super::{Fix, Problem};
use crate::interchange::differing_details;
use crate::model::{
    Beat, Change, ChartView, Edit, Game, Id, Item, NoteBeat, Seconds, Snaps, Span, Timing,
    TimingChange, TimingEvent, TimingKind,
};

/// The game's times are whole milliseconds.
const SAME_TIME: Seconds = Seconds(0.001);

pub(super) fn details_differ(subject: &MapSubject<'_>, found: &mut Vec<Problem>) {
    let Some(differing) = differing_details(subject.chart) else { return };
    let is_its_file =
        |item: &Item| matches!(item, Item::Source(file) if file.key == differing.mended.key);
    let Some((id, old)) = subject.chart.project().items().find(|(_, item)| is_its_file(item))
    else {
        return;
    };
    let message =
        format!("These differ from the first difficulty's: {}", differing.names.join(", "));
    let change = Change { id, before: Some(old.clone()), after: Some(differing.mended.into()) };
    let problem = Problem::warning("details-differ", Id::SETTINGS, message);
    found.push(problem.fixed_by("Use the first's", change));
}

fn sets_the_grid(event: &TimingEvent) -> bool {
    event.cadence.kind() <= TimingKind::Signature
}

/// The tempos and signatures, each with its time.
fn grid_of(timing: &Timing) -> Vec<(Seconds, NoteBeat, TimingChange)> {
    let tempo = timing.tempo();
    let events = timing.events().iter().filter(|event| sets_the_grid(event));
    let events = events.filter(|event| event.cadence.kind() != TimingKind::Bridge);
    events.map(|event| (tempo.seconds(event.beat.0), event.beat, event.cadence)).collect()
}

pub(super) fn timing_differs(subject: &MapSubject<'_>, found: &mut Vec<Problem>) {
    let (chart, project) = (subject.chart, subject.chart.project());
    let mut maps = project.charts();
    maps.retain(|other| other.game == Some(Game::Keys) && other.audio.is_none());
    let Some((first, others)) = maps.split_first() else { return };
    if others.iter().all(|other| other.id != chart.id()) {
        return;
    }
    let model = project.chart(first.id).timing();
    let (own, wanted) = (grid_of(&subject.timing), grid_of(&model));
    let are_alike = |place: usize| match (own.get(place), wanted.get(place)) {
        (Some((own_time, _, own)), Some((time, _, change))) => {
            (own_time.0 - time.0).abs() < SAME_TIME.0 / 2.0
                && own.kind() == change.kind()
                && (own.amount() - change.amount()).abs() < 1e-4
        }
        _ => false,
    };
    let Some(place) = (0..own.len().max(wanted.len())).find(|place| !are_alike(*place)) else {
        return;
    };
    let beat = own.get(place).or(own.last()).map(|(_, beat, _)| *beat);
    let event = chart.stored_events().find(|(_, event)| Some(event.beat) == beat);
    let message = format!("The tempos differ from those of \"{}\" from here on", first.name);
    let item = event.map_or(Id::SETTINGS, |(id, _)| id);
    let mut problem = Problem::warning("timing-differs", item, message);
    problem.fix = Some(Fix { label: "Use the first's", edit: taking_the_grid(chart, &model) });
    found.push(problem);
}

/// Gives `chart` the tempos of `model`. Its notes and its speeds keep their times.
fn taking_the_grid(chart: ChartView<'_>, model: &Timing) -> Edit {
    let (old_tempo, new_tempo, snaps) = (chart.note_tempo(), model.tempo(), Snaps::of(model));
    let new_beat = |beat: Beat| {
        let time = old_tempo.seconds(beat);
        let free = NoteBeat(new_tempo.beat_near(time, Seconds(1e-4)).max(Beat::ZERO));
        let line = snaps.meant(free);
        if (new_tempo.seconds(line.0).0 - time.0).abs() <= SAME_TIME.0 { line } else { free }
    };
    let mut events: Vec<_> =
        model.events().iter().filter(|own| sets_the_grid(own)).cloned().collect();
    for event in chart.timing().events().iter().filter(|own| !sets_the_grid(own)) {
        let mut event = event.clone();
        event.beat = new_beat(event.beat.0);
        events.push(event);
    }

    let project = chart.project();
    let mut mended = project.clone();
    for (id, note) in chart.notes().filter(|(_, note)| !note.is_tempo()) {
        let span = Span {
            start: new_beat(note.span.start).0,
            end: note.span.end.map(|end| new_beat(end).0),
        };
        mended.set(id, Some(Item::Note(note.clone()).with_span(span)));
    }
    mended.change_settings(|settings| settings.chart_mut(chart.id()).own_timing = true);
    mended.store_events(Some(chart.id()), &Timing::new(model.origin, model.start, events));
    mended.write_tempo_notes(chart.id(), &new_tempo);
    Edit::between(project, &mended)
}
