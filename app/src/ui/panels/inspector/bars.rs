//! Places and lengths of the mix, counted in bars as the ruler counts them.

use beatloom_formats::model::{Bars, Beat, Seconds, TempoMap};
use egui::Ui;

use crate::editor::Op;
use crate::editor::wording::{bars_length_name, beat_name, parse_time};
use crate::ui::intent::{Intent, Outbox};
use crate::ui::scene::Scene;
use crate::ui::widgets::{row, text_field};

/// `12`, `12.3` or `12.3.50`, or a time.
fn read_place(text: &str, bars: &Bars, tempo: &TempoMap) -> Option<Beat> {
    if text.contains(':') {
        return Some(tempo.beat_near(parse_time(text).ok()?, Seconds(5e-4)));
    }
    let numbers = text.trim().split('.').map(|part| part.parse::<u16>().ok().map(i64::from));
    let (bar, count, hundredths) = match numbers.collect::<Option<Vec<_>>>()?[..] {
        [bar] => (bar, 1, 0),
        [bar, count] if count > 0 => (bar, count, 0),
        [bar, count, hundredths] if count > 0 => (bar, count, hundredths),
        _ => return None,
    };
    let start = bars.start(bar - 1);
    let unit = i64::from(bars.meter_at(start).unit.max(1));
    Some(start + Beat::new(100 * (count - 1) + hundredths, 25 * unit))
}

/// `8 bars`, `3 beats` or `1:30`. A bare number is in the unit that was shown.
fn read_length(
    text: &str,
    shown_unit: Beat,
    bar: Beat,
    from_time: impl Fn(Seconds) -> Beat,
) -> Option<Beat> {
    if text.contains(':') {
        return parse_time(text).ok().map(from_time);
    }
    let text = text.trim().trim_end_matches('s');
    let in_bars = text.strip_suffix("bar").map(|number| (number, bar));
    let in_beats = text.strip_suffix("beat").map(|number| (number, Beat::whole(1)));
    let (number, unit) = in_bars.or(in_beats).unwrap_or((text, shown_unit));
    Some(number.trim().parse::<Beat>().ok()? * unit)
}

pub(super) fn start_field(
    ui: &mut Ui,
    scene: Scene<'_>,
    start: Beat,
    out: &mut Outbox,
    change: impl FnOnce(Beat) -> Op,
) {
    let (bars, tempo) = (&scene.arrangement().bars, &scene.arrangement().tempo);
    if let Some(text) =
        row(ui, "Start bar", |ui| text_field(ui, "Start bar", &beat_name(bars, start)))
    {
        let refusal =
            || Intent::Say("Type a bar such as 12 or 12.3, or a time such as 1:30".to_owned());
        out.send(read_place(&text, bars, tempo).map_or_else(refusal, |beat| change(beat).into()));
    }
}

/// A time is rounded to whole bars, unless what it is for plays in its `own_time`.
pub(super) fn length_field(
    ui: &mut Ui,
    scene: Scene<'_>,
    beats: std::ops::Range<Beat>,
    own_time: bool,
    out: &mut Outbox,
    change: impl FnOnce(Beat) -> Op,
) {
    let (tempo, length) = (&scene.arrangement().tempo, beats.end - beats.start);
    let (bar, start) = (scene.project().settings().meter.bar(), tempo.seconds(beats.start));
    let shown = if own_time || length.denominator() > 9600 {
        Seconds(tempo.seconds(beats.end).0 - start.0).to_string()
    } else {
        bars_length_name(length, bar)
    };
    let Some(text) = row(ui, "Length", |ui| text_field(ui, "Length", &shown)) else { return };
    let from_time = |time: Seconds| {
        let exact = tempo.beat_near(Seconds(start.0 + time.0), Seconds(5e-4)) - beats.start;
        if own_time || exact < bar { exact } else { bar * Beat::snapped((exact / bar).as_f64(), 1) }
    };
    let text = if own_time && text.trim().parse::<f64>().is_ok() {
        format!("0:{}", text.trim())
    } else {
        text
    };
    let unit = if shown.contains("bar") { bar } else { Beat::whole(1) };
    let refusal = || Intent::Say("Type a length such as 8 bars, 3 beats or 1:30".to_owned());
    out.send(
        read_length(&text, unit, bar, from_time)
            .map_or_else(refusal, |length| change(length).into()),
    );
}

#[test]
fn places_and_lengths_are_read_as_they_are_shown() {
    let (bars, tempo) = (Bars::new(Beat::ZERO, Default::default(), []), TempoMap::new([]));
    let place = |text| read_place(text, &bars, &tempo).map_or(-1.0, Beat::as_f64);
    assert_eq!(
        ["3", "3.2", "3.2.50", "0:01", "3.0", "x"].map(place),
        [8.0, 9.0, 9.5, 2.0, -1.0, -1.0]
    );
    let bar = Beat::whole(4);
    let length = |text| {
        read_length(text, bar, bar, |time| Beat::snapped(2.0 * time.0, 1))
            .map_or(-1.0, Beat::as_f64)
    };
    assert_eq!(
        ["2", "1 bar", "3 beats", "1/2 beat", "1:30", "long"].map(length),
        [8.0, 4.0, 3.0, 0.5, 180.0, -1.0]
    );
}
