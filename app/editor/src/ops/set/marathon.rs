//! Songs that bring their charts. The notes wait as parked items until the set plays their beats.

use beatloom_formats::model::{
    Arrangement, Beat, Chart, ChartId, ChartView, Frames, GridPoint, Id, Item, ParkedItem, Project,
    RailId, Seconds, Song, Span, TimingChange, TimingEvent,
};

use super::building::Newcomer;
use crate::ops::charts::{free_chart_id, with_note};
use crate::{Draft, grid};

/// The song of an imported chart, with the chart's timing as its grid and its beat 0 on a bar line.
pub fn charted_song(imported: &Project) -> Option<Song> {
    let arrangement = Arrangement::of(imported);
    let lone = arrangement.lone_song()?;
    let zero = first_bar_in_file(&arrangement)?;
    let master = &arrangement.tempo;
    let later = master
        .steps()
        .filter(|(beat, _)| *beat > zero)
        .map(|(beat, bpm)| GridPoint::new(beat - zero, bpm));
    let first = GridPoint::new(Beat::ZERO, master.bpm_at(zero.as_f64()));
    let first_beat = Seconds(master.seconds(zero).0 - lone.file_start.0).frames().max(Frames(0));
    Some(Song {
        first_beat,
        grid: [first].into_iter().chain(later).collect(),
        ..Song::clone(&lone.song)
    })
}

/// The first bar line in the audio that is on no stop or warp, since its tempo stands for the song's.
fn first_bar_in_file(arrangement: &Arrangement) -> Option<Beat> {
    let file_start = arrangement.lone_song()?.file_start;
    let first = arrangement.bars.bar_around(arrangement.tempo.beats_at(file_start)).max(0);
    let lines = || {
        (first..first + 64)
            .map(|bar| arrangement.bars.start(bar))
            .filter(|line| arrangement.tempo.seconds(*line).0 >= file_start.0 - 1e-5)
    };
    let is_plain =
        |line: &Beat| (20.0..1000.0).contains(&arrangement.tempo.bpm_at(line.as_f64()).0);
    lines().take(1).find(is_plain).or(lines().next())
}

fn has_notes(chart: ChartView<'_>) -> bool {
    chart.notes().any(|(_, note)| !note.is_tempo())
}

/// A song's charts, from the fewest notes to the most.
fn charts_of(newcomer: &Newcomer) -> Vec<ChartView<'_>> {
    let of_file = |file| Project::charts(file).into_iter().map(move |chart| file.chart(chart.id));
    let mut charts: Vec<_> =
        newcomer.charts.iter().flat_map(of_file).filter(|chart| has_notes(*chart)).collect();
    charts.sort_by_key(|chart| chart.note_count());
    charts
}

/// Gives the set a chart for each game and slot, and each chart the nearest that each song has.
pub(super) fn add_charts(draft: &mut Draft, newcomers: &[Newcomer], songs: &[Id]) {
    let targets = set_charts(draft, newcomers);
    let mut stand_ins = 0;
    for (newcomer, id) in
        newcomers.iter().zip(songs).filter(|(newcomer, _)| !newcomer.charts.is_empty())
    {
        let Some(song) = draft.project().song(*id).cloned() else { continue };
        let old: Vec<Id> = draft
            .project()
            .parked_items()
            .filter(|(_, parked)| parked.song == song.name)
            .map(|(id, _)| id)
            .collect();
        old.into_iter().for_each(|id| draft.remove(id));
        let sources = charts_of(newcomer);
        for target in &targets {
            let Some(source) = source_for(target, &targets, &sources) else { continue };
            stand_ins += usize::from(
                source.details().slot.zip(target.slot).is_some_and(|(own, wanted)| own != wanted),
            );
            add_notes(draft, &song, source, target);
        }
        add_timing(draft, &song, newcomer.charts[0].first_chart());
    }
    if stand_ins > 0 {
        draft.remark =
            Some(format!("Where a song lacks a difficulty, its nearest stands in: {stand_ins}"));
    }
}

/// The charts that take notes, with those that the set lacked added.
fn set_charts(draft: &mut Draft, newcomers: &[Newcomer]) -> Vec<Chart> {
    let project = draft.project().clone();
    let is_used = |chart: &Chart| {
        has_notes(project.chart(chart.id))
            || project
                .parked_items()
                .any(|(_, parked)| parked.item.as_note().is_some_and(|note| note.chart == chart.id))
    };
    let mut targets: Vec<Chart> = project.charts().into_iter().filter(is_used).collect();
    let mut unused_first =
        (targets.is_empty() && project.charts().len() == 1).then(ChartId::default);
    for newcomer in newcomers {
        let mut sources: Vec<Chart> =
            charts_of(newcomer).into_iter().map(ChartView::details).collect();
        sources.sort_by_key(|chart| chart.id);
        for source in &sources {
            let is_as_wide = |chart: &&Chart| chart.rails.len() == source.rails.len();
            let is_there = match source.slot {
                Some(_) => targets
                    .iter()
                    .any(|target| target.game == source.game && target.slot == source.slot),
                None => {
                    targets.iter().filter(is_as_wide).count()
                        >= sources.iter().filter(is_as_wide).count()
                }
            };
            if is_there {
                continue;
            }
            let mut chart = Chart::new(
                unused_first.take().unwrap_or_else(|| free_chart_id(draft.project())),
                "",
                0,
            );
            chart.rails.clone_from(&source.rails);
            chart.game.clone_from(&source.game);
            chart.slot = source.slot;
            chart.level = source.level;
            chart.name = chart.usual_name().unwrap_or(source.name.clone());
            while draft
                .project()
                .charts()
                .iter()
                .any(|other| other.name == chart.name && other.id != chart.id)
            {
                chart.name += " (2)";
            }
            draft.change_settings(|settings| *settings.chart_mut(chart.id) = chart.clone());
            targets.push(chart);
        }
    }
    targets
}

/// Of the song's charts with as many rails: that of the same game in the nearest slot, or the like in rank.
fn source_for<'a>(
    target: &Chart,
    targets: &[Chart],
    sources: &[ChartView<'a>],
) -> Option<ChartView<'a>> {
    let mut fitting: Vec<_> = sources
        .iter()
        .copied()
        .filter(|source| source.details().rails.len() == target.rails.len())
        .collect();
    if fitting.iter().any(|source| source.details().game == target.game) {
        fitting.retain(|source| source.details().game == target.game);
    }
    let slot_distance = |source: &ChartView<'_>| {
        Some((source.details().slot? as usize).abs_diff(target.slot? as usize))
    };
    let by_slot = fitting
        .iter()
        .filter(|source| slot_distance(source).is_some())
        .min_by_key(|source| slot_distance(source));
    let by_name =
        || fitting.iter().find(|source| source.details().name.eq_ignore_ascii_case(&target.name));
    let by_rank = || {
        let mut peers: Vec<_> =
            targets.iter().filter(|peer| peer.rails.len() == target.rails.len()).collect();
        peers.sort_by_key(|peer| peer.slot);
        let rank = peers.iter().position(|peer| peer.id == target.id)?;
        fitting.get((2 * rank + 1) * fitting.len() / (2 * peers.len()))
    };
    by_slot.or_else(by_name).or_else(by_rank).copied()
}

/// From `chart`'s beats to the song's: exactly where the song's grid is its timing, and otherwise by time.
fn song_beats<'a>(song: &'a Song, chart: ChartView<'_>) -> impl Fn(Beat) -> Beat + 'a {
    let arrangement = Arrangement::of_chart(chart);
    let file_start = arrangement.lone_song().map(|lone| lone.file_start).unwrap_or_default();
    let is_its_grid = arrangement.note_tempo == arrangement.tempo
        && charted_song(chart.project()).is_some_and(|own| own.sounds_like(song));
    let zero = first_bar_in_file(&arrangement).filter(|_| is_its_grid);
    let own_tempo = song.tempo();
    let first_beat = grid::time_of(song, 0.0);
    move |beat| match zero.filter(|zero| beat >= *zero) {
        Some(zero) => beat - zero,
        None => {
            let after_first_beat =
                arrangement.note_tempo.seconds(beat).0 - file_start.0 - first_beat.0;
            own_tempo.beat_near(Seconds(after_first_beat), Seconds(5e-4))
        }
    }
}

fn add_notes(draft: &mut Draft, song: &Song, source: ChartView<'_>, target: &Chart) {
    let song_beat = song_beats(song, source);
    let rails = source.details().rails;
    let rail_for = |rail: RailId| {
        rails
            .iter()
            .zip(&target.rails)
            .find(|(own, _)| own.id == rail)
            .map_or(rail, |(_, new)| new.id)
    };
    let judged = source
        .notes()
        .filter(|(_, note)| !note.is_tempo())
        .map(|(_, note)| Item::Note(note.clone()));
    for item in judged.chain(source.unjudged_notes().map(|(_, note)| Item::Unjudged(note.clone())))
    {
        let item = with_note(&item, |note| {
            note.chart = target.id;
            note.rail = rail_for(note.rail);
            note.span =
                Span { start: song_beat(note.span.start), end: note.span.end.map(&song_beat) };
        });
        draft.add(ParkedItem::new(song.name.clone(), item.span().unwrap_or_default().start, &item));
    }
}

/// Stops and tempos are in the song's grid. Scroll speeds and signatures have no sound, and ride.
fn add_timing(draft: &mut Draft, song: &Song, source: ChartView<'_>) {
    let song_beat = song_beats(song, source);
    let mut in_force = TimingChange::Signature(draft.project().settings().meter);
    for event in source.timing().events().iter().filter(|event| !event.cadence.moves_time()) {
        let is_old_signature = matches!(event.cadence, TimingChange::Signature(_))
            && std::mem::replace(&mut in_force, event.cadence) == event.cadence;
        if !is_old_signature {
            let plain = TimingEvent::new(event.beat, event.cadence);
            draft.add(ParkedItem::new(song.name.clone(), song_beat(event.beat.0), &plain.into()));
        }
    }
}
