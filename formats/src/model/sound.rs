//! What a game plays when a note is hit.

use serde::{Deserialize, Serialize};

use super::Note;

/// One of osu!'s three families of hitsounds.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
#[serde(rename_all = "snake_case")]
pub enum SampleSet {
    #[default]
    Normal,
    Soft,
    Drum,
}

impl SampleSet {
    /// In the order of their numbers in a map, from 1.
    pub const ALL: [Self; 3] = [Self::Normal, Self::Soft, Self::Drum];

    /// As the names of its files begin.
    pub fn name(self) -> &'static str {
        match self {
            Self::Normal => "normal",
            Self::Soft => "soft",
            Self::Drum => "drum",
        }
    }

    pub(crate) fn of_number(number: u32) -> Option<Self> {
        Self::ALL.get((number as usize).checked_sub(1)?).copied()
    }

    pub(crate) fn number(self) -> u32 {
        self as u32 + 1
    }
}

/// One sound of a [`SampleSet`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Hitsound {
    Normal,
    Whistle,
    Finish,
    Clap,
}

impl Hitsound {
    /// In the order of their bits in a map.
    pub const ALL: [Self; 4] = [Self::Normal, Self::Whistle, Self::Finish, Self::Clap];

    /// As it stands in the name of its file.
    pub fn name(self) -> &'static str {
        match self {
            Self::Normal => "normal",
            Self::Whistle => "whistle",
            Self::Finish => "finish",
            Self::Clap => "clap",
        }
    }

    fn bit(self) -> u32 {
        1 << self as u32
    }
}

/// What the notes of a section sound like, unless they say otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SectionSound {
    pub set: SampleSet,
    /// Which of the map's own files of that set are played. With 0 they are the game's.
    pub index: u32,
    pub volume_percent: u32,
}

impl Default for SectionSound {
    fn default() -> Self {
        Self { set: SampleSet::Normal, index: 0, volume_percent: 100 }
    }
}

/// A note's hitsounds and its keysound. What is `None` comes from its [`SectionSound`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct NoteSound {
    hitsounds: u32,
    pub set: Option<SampleSet>,
    /// The set of the whistle, the finish and the clap. Without one it is `set`.
    pub addition_set: Option<SampleSet>,
    pub index: Option<u32>,
    pub volume_percent: Option<u32>,
    /// A file among the song's assets, which is played in place of the hitsounds.
    pub keysound: Option<String>,
}

impl NoteSound {
    /// Whether the note is marked with it.
    pub fn has(&self, hitsound: Hitsound) -> bool {
        self.hitsounds & hitsound.bit() != 0
    }

    /// Marks the note with it, or takes the mark away.
    pub fn switch(&mut self, hitsound: Hitsound, is_on: bool) {
        if is_on {
            self.hitsounds |= hitsound.bit();
        } else {
            self.hitsounds &= !hitsound.bit();
        }
    }

    /// From `hitsound,set:addition:index:volume:file`.
    fn parse(text: &str) -> Self {
        let (hitsounds, sample) = text.split_once(',').unwrap_or((text, ""));
        let fields: Vec<&str> = sample.splitn(5, ':').collect();
        let number = |place: usize| {
            fields.get(place)?.trim().parse::<u32>().ok().filter(|number| *number > 0)
        };
        Self {
            hitsounds: hitsounds.trim().parse().unwrap_or(0),
            set: number(0).and_then(SampleSet::of_number),
            addition_set: number(1).and_then(SampleSet::of_number),
            index: number(2),
            volume_percent: number(3),
            keysound: fields.get(4).filter(|name| !name.is_empty()).map(|name| name.to_string()),
        }
    }

    fn text(&self) -> String {
        format!(
            "{},{}:{}:{}:{}:{}",
            self.hitsounds,
            self.set.map_or(0, SampleSet::number),
            self.addition_set.map_or(0, SampleSet::number),
            self.index.unwrap_or(0),
            self.volume_percent.unwrap_or(0),
            self.keysound.as_deref().unwrap_or_default()
        )
    }
}

impl Note {
    /// What a game plays when it is hit.
    pub fn sound(&self) -> NoteSound {
        self.kept(Self::SOUND).map(|text| NoteSound::parse(&text)).unwrap_or_default()
    }

    /// A note that sounds like this already keeps the spelling that it was read with.
    pub fn set_sound(&mut self, sound: &NoteSound) {
        if *sound == self.sound() {
            return;
        }
        if *sound == NoteSound::default() {
            self.forget(Self::SOUND);
        } else {
            self.keep(Self::SOUND, &sound.text());
        }
    }

    /// The file that a game plays when it is hit, by its name among the song's assets.
    pub fn keysound(&self) -> Option<String> {
        self.sound().keysound
    }

    /// Its hitsound and volume stay.
    pub fn set_keysound(&mut self, name: &str) {
        let keysound = (!name.is_empty()).then(|| name.to_owned());
        self.set_sound(&NoteSound { keysound, ..self.sound() });
    }
}
