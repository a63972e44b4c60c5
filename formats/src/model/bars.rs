//! Where the bars are, through changes of time signature.

use super::{Beat, Meter};

/// A run of bars in one signature.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Section {
    start: Beat,
    first_bar: i64,
    meter: Meter,
}

/// Bars counted from 0 at an origin. Those before it have negative numbers.
#[derive(Clone, Debug, PartialEq)]
pub struct Bars {
    /// Never empty.
    sections: Vec<Section>,
}

impl Default for Bars {
    fn default() -> Self {
        Self::new(Beat::ZERO, Meter::default(), [])
    }
}

impl Bars {
    /// Each of `changes`, which are in order, starts a bar, even if that cuts the one before short.
    pub fn new(
        origin: Beat,
        meter: Meter,
        changes: impl IntoIterator<Item = (Beat, Meter)>,
    ) -> Self {
        let mut last = Section { start: origin, first_bar: 0, meter };
        let mut sections = Vec::new();
        for (start, meter) in changes {
            if start > last.start {
                sections.push(last);
                last.first_bar -= ((last.start - start) / last.meter.bar()).floor();
                last.start = start;
            }
            last.meter = meter;
        }
        sections.push(last);
        Self { sections }
    }

    fn last_where(&self, reached: impl Fn(&Section) -> bool) -> Section {
        self.sections[self.sections.partition_point(reached).saturating_sub(1)]
    }

    /// Where bar `index` begins.
    pub fn start(&self, index: i64) -> Beat {
        let section = self.last_where(|section| section.first_bar <= index);
        section.start + section.meter.bar_start(index - section.first_bar)
    }

    /// The bar that holds `beat`.
    pub fn bar_at(&self, beat: Beat) -> i64 {
        let section = self.last_where(|section| section.start <= beat);
        section.first_bar + section.meter.bar_at(beat - section.start)
    }

    /// The bar that holds a position that is on no grid.
    pub fn bar_around(&self, beats: f64) -> i64 {
        self.bar_at(Beat::snapped(beats + 1e-6, 1 << 20))
    }

    /// The signature in force at `beat`.
    pub fn meter_at(&self, beat: Beat) -> Meter {
        self.last_where(|section| section.start <= beat).meter
    }

    /// The nearest start of a bar whose number is a multiple of `every`.
    pub fn nearest_start(&self, beats: f64, every: i64) -> Beat {
        let bar = self.bar_around(beats);
        let before = bar - bar.rem_euclid(every.max(1));
        let [earlier, later] = [before, before + every.max(1)].map(|bar| self.start(bar));
        if beats - earlier.as_f64() < later.as_f64() - beats { earlier } else { later }
    }

    /// The counts from `from` on, each with whether it is the first of its bar.
    pub fn counts_from(&self, from: f64) -> impl Iterator<Item = (f64, bool)> + '_ {
        let of_bar = move |bar: i64| {
            let start = self.start(bar);
            let end = self.start(bar + 1).as_f64();
            let unit = 4.0 / f64::from(self.meter_at(start).unit.max(1));
            let counts =
                (0..).map(move |count| (start.as_f64() + f64::from(count) * unit, count == 0));
            counts.take_while(move |(beats, first)| *first || *beats < end - 1e-9)
        };
        (self.bar_around(from)..)
            .take(1 << 20)
            .flat_map(of_bar)
            .skip_while(move |(beats, _)| *beats < from)
    }

    /// `33.2.50`: the bar from 1, the count in it, and hundredths of that count.
    pub fn place_name(&self, beats: f64) -> String {
        let bar = self.bar_around(beats);
        let start = self.start(bar);
        let unit = f64::from(self.meter_at(start).unit.max(1));
        let hundredths = ((beats - start.as_f64()) * unit * 25.0 + 1e-6).max(0.0) as i64;
        format!("{}.{}.{:02}", bar + 1, hundredths / 100 + 1, hundredths % 100)
    }
}

#[test]
fn a_change_starts_a_bar_and_the_bars_before_the_origin_count_backwards() {
    let changes = [(12, Meter { beats: 3, unit: 4 }), (17, Meter { beats: 7, unit: 8 })];
    let bars = Bars::new(
        Beat::whole(4),
        Meter::default(),
        changes.map(|(beat, meter)| (Beat::whole(beat), meter)),
    );
    let starts: Vec<_> = (-1..6).map(|bar| bars.start(bar).as_f64()).collect();
    assert_eq!(starts, [0.0, 4.0, 8.0, 12.0, 15.0, 17.0, 20.5]);
    assert_eq!(
        [1.0, 16.5, 17.75].map(|beats| bars.place_name(beats)),
        ["0.2.00", "4.2.50", "5.2.50"]
    );
    let counts: Vec<_> = bars.counts_from(15.5).take(3).collect();
    assert_eq!(counts, [(16.0, false), (17.0, true), (17.5, false)]);
    assert_eq!(bars.nearest_start(16.2, 1), Beat::whole(17));
}
