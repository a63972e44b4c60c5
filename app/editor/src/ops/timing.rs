//! A chart's tempos, stops, delays, warps, signatures and scroll speeds. None changes the sound.

use beatloom_formats::model::{
    Beat, Bpm, Glide, Meter, NoteBeat, Seconds, SpeedChange, Timing, TimingChange, TimingKind,
};

use crate::wording::{beat_name, kind_name, timing_label};
use crate::{Op, Refusal};

/// The kinds of event that an author can add, in the order in which they are offered.
pub const TIMING_KINDS: [TimingKind; 6] = [
    TimingKind::Tempo,
    TimingKind::Stop,
    TimingKind::Delay,
    TimingKind::Warp,
    TimingKind::Signature,
    TimingKind::Scroll,
];

/// The step is called `label`, followed by `beat`. Its rows would name the whole song as its place.
fn change_timing(
    mut label: String,
    beat: Option<NoteBeat>,
    change: impl FnOnce(&mut Timing) -> Result<(), Refusal> + Send + 'static,
) -> Op {
    Op::new(move |draft| {
        let chart = draft.chart().id();
        let mut timing = draft.chart().timing();
        change(&mut timing)?;
        label.extend(beat.map(|beat| format!(" {}", beat_name(&timing.bars(), beat.0))));
        draft.change_project(|project| project.set_timing(chart, &timing))?;
        Ok(label)
    })
    .without_place()
}

/// Adds an event, or changes the one of its kind on `beat`.
pub fn set_timing_event(beat: NoteBeat, change: TimingChange) -> Op {
    change_timing(format!("Set {} at", timing_label(change)), Some(beat), move |timing| {
        timing.set(beat, change);
        Ok(())
    })
}

/// Changes the tempo that is in force at `beats`, from where it begins.
pub fn set_tempo_in_force(timing: &Timing, beats: f64, bpm: Bpm) -> Op {
    let from = timing.in_force(beats, TimingKind::Tempo).map_or(timing.origin, |event| event.beat);
    set_timing_event(from, TimingChange::Tempo(bpm))
}

/// The first bar cannot do without its tempo and signature.
pub fn is_fixed(timing: &Timing, beat: NoteBeat, kind: TimingKind) -> bool {
    beat == timing.origin && matches!(kind, TimingKind::Tempo | TimingKind::Signature)
}

pub fn remove_timing_event(beat: NoteBeat, kind: TimingKind) -> Op {
    change_timing(
        format!("Delete the {} at", kind_name(kind).to_lowercase()),
        Some(beat),
        move |timing| {
            if is_fixed(timing, beat, kind) {
                return Err(Refusal::FirstBar);
            }
            timing.remove(beat, kind).map(drop).ok_or(Refusal::Gone("event"))
        },
    )
}

pub fn move_timing_event(from: NoteBeat, kind: TimingKind, to: NoteBeat) -> Op {
    change_timing(
        format!("Move a {} to", kind_name(kind).to_lowercase()),
        Some(to),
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
            events.into_iter().for_each(|id| draft.remove(id));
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
