//! A chart's tempos, stops, delays, warps, signatures and scroll speeds. None changes the sound.

use std::ops::Range;

use beatloom_formats::model::{
    Beat, Bpm, Game, Glide, Meter, NoteBeat, SampleSet, Seconds, SectionSound, SpeedChange, Timing,
    TimingChange, TimingEvent, TimingKind,
};

use crate::ramps::with_fresh_steps;
use crate::wording::{beat_name, kind_name, timing_label};
use crate::{Draft, Op, Refusal};

/// The kinds of event that an author can add, in the order in which they are offered.
pub fn timing_kinds(is_a_map: bool) -> Vec<TimingKind> {
    if is_a_map { MAP_KINDS.to_vec() } else { TIMING_KINDS.to_vec() }
}

const MAP_KINDS: [TimingKind; 4] =
    [TimingKind::Tempo, TimingKind::Signature, TimingKind::Scroll, TimingKind::Samples];
pub const TIMING_KINDS: [TimingKind; 6] = [
    TimingKind::Tempo,
    TimingKind::Stop,
    TimingKind::Delay,
    TimingKind::Warp,
    TimingKind::Signature,
    TimingKind::Scroll,
];

/// The step is called `label`, followed by `beat`. Its rows would name the whole song as its place.
pub(super) fn change_timing(
    mut label: String,
    beat: Option<NoteBeat>,
    change: impl FnOnce(&mut Timing) -> Result<(), Refusal> + Send + 'static,
) -> Op {
    Op::new(move |draft| {
        let chart = draft.chart().id();
        let mut timing = draft.chart().timing();
        change(&mut timing)?;
        let timing = with_fresh_steps(timing);
        label.extend(beat.map(|beat| format!(" {}", beat_name(&timing.bars(), beat.0))));
        draft.change_project(|project| project.set_timing(chart, &timing))?;
        Ok(label)
    })
    .without_place()
}

/// Each of osu!'s difficulties has scroll speeds of its own, so a map stops sharing its timing.
pub(super) fn keep_scroll_speeds_apart(draft: &mut Draft) -> Result<(), Refusal> {
    let chart = draft.chart();
    if chart.details().game == Some(Game::Keys) && chart.timing_partners().len() > 1 {
        set_own_timing(true).run(draft)?;
        draft.remark(
            "This difficulty has its own timing now, so the others keep their scroll speeds",
        );
    }
    Ok(())
}

/// The same for a change to scroll speeds alone.
pub(super) fn change_scroll_speeds(
    label: String,
    beat: NoteBeat,
    change: impl FnOnce(&mut Timing) -> Result<(), Refusal> + Send + 'static,
) -> Op {
    change_events(TimingKind::Scroll, label, beat, change)
}

fn change_events(
    kind: TimingKind,
    label: String,
    beat: NoteBeat,
    change: impl FnOnce(&mut Timing) -> Result<(), Refusal> + Send + 'static,
) -> Op {
    Op::new(move |draft| {
        if kind == TimingKind::Scroll {
            keep_scroll_speeds_apart(draft)?;
        }
        change_timing(label, Some(beat), change).run(draft)
    })
}

/// Switches kiai on over `range`, or off if it is on at its start.
pub fn toggle_kiai(range: Range<NoteBeat>) -> Op {
    change_timing("Switch kiai from".to_owned(), Some(range.start), move |timing| {
        let [is_on, is_on_after] =
            [range.start, range.end].map(|beat| is_kiai(timing, beat.as_f64()));
        let is_inside = |event: &TimingEvent| {
            event.cadence.kind() == TimingKind::Kiai
                && (range.start..=range.end).contains(&event.beat)
        };
        *timing = timing.moved(|event| (!is_inside(event)).then_some(event.beat));
        let edges = [(range.start, !is_on), (range.end, is_on_after)];
        for (beat, wanted) in edges.into_iter().take(if range.is_empty() { 1 } else { 2 }) {
            if is_kiai(timing, beat.as_f64()) != wanted {
                timing.set(beat, TimingChange::Kiai(wanted));
            }
        }
        Ok(())
    })
}

pub fn is_kiai(timing: &Timing, beats: f64) -> bool {
    timing.in_force(beats, TimingKind::Kiai).is_some_and(|event| event.cadence.amount() > 0.0)
}

/// Adds an event, or changes the one of its kind on `beat`.
pub fn set_timing_event(beat: NoteBeat, change: TimingChange) -> Op {
    change_events(change.kind(), format!("Set {} at", timing_label(change)), beat, move |timing| {
        timing.set(beat, change);
        Ok(())
    })
}

/// Changes the tempo that is in force at `beats`, from where it begins.
pub fn set_tempo_in_force(timing: &Timing, beats: f64, bpm: Bpm) -> Op {
    let from = timing.in_force(beats, TimingKind::Tempo).map_or(timing.origin, |event| event.beat);
    set_timing_event(from, TimingChange::Tempo(bpm))
}

/// A chart cannot do without its first tempo and signature, nor a map without its first samples.
pub fn is_fixed(timing: &Timing, beat: NoteBeat, kind: TimingKind) -> bool {
    match kind {
        TimingKind::Tempo | TimingKind::Signature => beat == timing.origin,
        TimingKind::Samples => {
            beat <= timing.origin
                && timing.of_kind(kind).next().is_some_and(|first| first.beat == beat)
        }
        _ => false,
    }
}

pub fn remove_timing_event(beat: NoteBeat, kind: TimingKind) -> Op {
    change_events(
        kind,
        format!("Delete the {} at", kind_name(kind).to_lowercase()),
        beat,
        move |timing| {
            if is_fixed(timing, beat, kind) {
                return Err(Refusal::FirstBar);
            }
            timing.remove(beat, kind).map(drop).ok_or(Refusal::Gone("event"))
        },
    )
}

pub fn move_timing_event(from: NoteBeat, kind: TimingKind, to: NoteBeat) -> Op {
    change_events(
        kind,
        format!("Move a {} to", kind_name(kind).to_lowercase()),
        to,
        move |timing| {
            if from == to {
                return Ok(());
            } else if is_fixed(timing, from, kind) {
                return Err(Refusal::FirstBar);
            } else if timing.get(to, kind).is_some() {
                return Err(Refusal::EventInTheWay);
            }
            let mut event = timing.remove(from, kind).ok_or(Refusal::Gone("event"))?;
            event.beat = to;
            timing.insert(event);
            Ok(())
        },
    )
}

/// Moves the beats later over the music, for every chart that has the audio of the one in view.
pub fn shift_grid(by: Seconds) -> Op {
    let label = format!("Move the grid {:+.0} ms", by.0 * 1e3);
    let op = Op::new(move |draft| {
        let Some(own) = draft.chart().details().audio else {
            let shift = change_timing(label, None, move |timing| {
                timing.start.0 += by.0;
                Ok(())
            });
            return shift.run(draft);
        };
        draft.change_settings(|settings| {
            for audio in settings.charts.iter_mut().flat_map(|chart| &mut chart.audio) {
                if audio.file.path == own.file.path {
                    audio.first_beat.0 += by.0;
                }
            }
        });
        Ok(label)
    });
    op.without_place()
}

/// Changes the tempo that leads to `beat`, so that the beat comes `by` later.
pub fn fit_tempo(beat: NoteBeat, by: Seconds) -> Op {
    change_timing("Fit the tempo to the beat at".to_owned(), Some(beat), move |timing| {
        let Some(from) = timing
            .of_kind(TimingKind::Tempo)
            .rfind(|event| event.beat < beat)
            .map(|event| event.beat)
        else {
            timing.start.0 += by.0;
            return Ok(());
        };
        let warps = timing.warps();
        let skipped: f64 = warps
            .ranges()
            .map(|warp| (warp.end.min(beat) - warp.start.max(from)).as_f64().max(0.0))
            .sum();
        let beats = (beat - from).as_f64() - skipped;
        let seconds = beats * timing.bpm_at(from.as_f64()).beat_length().0 + by.0;
        let bpm = Some(Bpm((6e5 * beats / seconds).round() / 1e4)).filter(|bpm| bpm.is_valid());
        timing.set(from, TimingChange::Tempo(bpm.ok_or(Refusal::NoTempo)?));
        Ok(())
    })
}

/// Gives the chart in view a copy of the shared timing, or makes it follow that again.
pub fn set_own_timing(own: bool) -> Op {
    Op::new(move |draft| {
        let project = draft.project().clone();
        let chart = draft.chart().id();
        let sharer = project.charts().into_iter().find(|other| !own && !other.own_timing);
        let timing = project.chart(sharer.map_or(chart, |sharer| sharer.id)).timing();
        if !own {
            // While it is still apart, so that the others are not touched.
            draft.change_project(|project| project.set_timing(chart, &timing))?;
            let events: Vec<_> = draft
                .project()
                .timing_events()
                .filter(|(_, event)| event.chart == Some(chart))
                .map(|(id, _)| id)
                .collect();
            for id in events {
                draft.remove(id);
            }
        }
        draft.change_settings(|settings| settings.chart_mut(chart).own_timing = own);
        draft.change_project(|project| project.store_events(own.then_some(chart), &timing));
        Ok(if own { "Give the chart its own timing" } else { "Share the chart's timing" }
            .to_owned())
    })
}

/// `2`, `2 in 4` or `2 in 1.5 s`.
fn parse_speed(text: &str) -> Option<SpeedChange> {
    let (factor, length) = text.split_once("in").unwrap_or((text, "0"));
    let number = |text: &str| text.trim().parse::<f64>().ok().filter(|number| number.is_finite());
    let within = match length.trim().strip_suffix('s') {
        Some(seconds) => Glide::Seconds(Seconds(number(seconds).filter(|time| *time >= 0.0)?)),
        None => Glide::Beats(length.trim().parse().ok().filter(|beats| *beats >= Beat::ZERO)?),
    };
    Some(SpeedChange { factor: number(factor)?, within })
}

/// `soft 70%`, or `soft 2 70%` for the map's own files with that number.
fn parse_section_sound(text: &str) -> Option<SectionSound> {
    let mut sound = SectionSound::default();
    for word in text.to_lowercase().replace(" %", "%").split_whitespace() {
        if let Some(set) = SampleSet::ALL.into_iter().find(|set| set.name() == word) {
            sound.set = set;
        } else if let Some(volume) = word.strip_suffix('%') {
            sound.volume_percent = volume.parse().ok().filter(|volume| *volume <= 100)?;
        } else {
            sound.index = word.parse().ok()?;
        }
    }
    (!text.is_empty()).then_some(sound)
}

/// An event from its value as someone has typed it.
pub fn parse_timing_change(kind: TimingKind, text: &str) -> Result<TimingChange, Refusal> {
    let text = text.trim().replace(',', ".");
    let number = text.parse::<f64>().ok().filter(|number| number.is_finite());
    let positive = number.filter(|number| *number > 0.0);
    let meter = || {
        let (beats, unit) = text.split_once('/')?;
        let meter = Meter { beats: beats.trim().parse().ok()?, unit: unit.trim().parse().ok()? };
        (meter.beats > 0 && meter.unit > 0).then_some(meter)
    };
    let length = || text.parse::<Beat>().ok().filter(|beats| *beats > Beat::ZERO);
    let (change, wanted) = match kind {
        TimingKind::Stop => (positive.map(Seconds).map(TimingChange::Stop), "seconds above 0"),
        TimingKind::Delay => (positive.map(Seconds).map(TimingChange::Delay), "seconds above 0"),
        TimingKind::Warp => (length().map(TimingChange::Warp), "beats above 0, such as 2 or 1/3"),
        TimingKind::Signature => (meter().map(TimingChange::Signature), "a signature such as 3/4"),
        TimingKind::Scroll => (number.map(TimingChange::Scroll), "a factor such as 0.5"),
        TimingKind::Kiai => {
            let is_on = ["off", "on"].iter().position(|word| word.eq_ignore_ascii_case(&text));
            (is_on.map(|place| TimingChange::Kiai(place == 1)), "on or off")
        }
        TimingKind::Samples => (
            parse_section_sound(&text).map(TimingChange::Samples),
            "normal, soft or drum and a volume, such as soft 70%, or soft 2 70% for the map's own files",
        ),
        TimingKind::Speed => (
            parse_speed(&text).map(TimingChange::Speed),
            "a factor, with the beats or seconds that it takes, such as 2 in 4 or 2 in 1.5 s",
        ),
        _ => (
            positive.map(Bpm).filter(|bpm| bpm.is_valid()).map(TimingChange::Tempo),
            "a tempo above 0",
        ),
    };
    change.ok_or(Refusal::Wanted(wanted))
}
