//! Kiai and samples. A map repeats both on every timing point, and we have an event for each change.

use super::points::PLAIN_POINT;
use crate::model::osu_point::{EFFECTS, KIAI, Point, SAMPLE_INDEX, SAMPLE_SET, SETS_TEMPO, VOLUME};
use crate::model::{NoteBeat, SectionSound, Timing, TimingChange};

/// What a timing point says besides its tempo or speed.
#[derive(Clone, Copy, Default, PartialEq)]
pub(in crate::interchange) struct Section {
    pub is_kiai: bool,
    pub sound: SectionSound,
}

impl Section {
    pub(super) fn of(point: Point<'_>) -> Self {
        Self { is_kiai: point.is_kiai(), sound: point.sound() }
    }

    /// `line` with this section's values. A field that has its value stays as it is.
    pub fn written_into(self, line: &str) -> String {
        let Some(point) = Point::read(line).filter(|point| Self::of(*point) != self) else {
            return line.to_owned();
        };
        let mut fields: Vec<String> = line.split(',').map(str::to_owned).collect();
        fields.extend(PLAIN_POINT.split(',').skip(fields.len()).map(str::to_owned));
        fields[SETS_TEMPO] = u8::from(point.sets_tempo()).to_string();
        let (old, new) = (point.sound(), self.sound);
        let effects = point.field(EFFECTS).unwrap_or(0.0) as u32;
        for (place, old, new) in [
            (SAMPLE_SET, old.set.number(), new.set.number()),
            (SAMPLE_INDEX, old.index, new.index),
            (VOLUME, old.volume_percent, new.volume_percent),
            (EFFECTS, effects, effects & !KIAI | u32::from(self.is_kiai)),
        ] {
            if old != new {
                fields[place] = new.to_string();
            }
        }
        fields.join(",")
    }
}

/// The sections of a timing, by the beats on which they begin.
pub(in crate::interchange) struct Sections(Vec<(NoteBeat, Section)>);

impl Sections {
    pub fn of(timing: &Timing) -> Self {
        let mut section = Section::default();
        let mut sections = Vec::new();
        for event in timing.events() {
            match event.cadence {
                TimingChange::Kiai(is_on) => section.is_kiai = is_on,
                TimingChange::Samples(sound) => section.sound = sound,
                _ => continue,
            }
            sections.push((event.beat, section));
        }
        Self(sections)
    }

    pub(super) fn changes_at(&self, beat: NoteBeat) -> bool {
        let earlier = self.0.partition_point(|(start, _)| *start < beat);
        self.0[..earlier].last().map(|(_, section)| *section).unwrap_or_default() != self.at(beat)
    }

    pub fn at(&self, beat: NoteBeat) -> Section {
        let reached = self.0.partition_point(|(start, _)| *start <= beat);
        self.0[..reached].last().map(|(_, section)| *section).unwrap_or_default()
    }
}
