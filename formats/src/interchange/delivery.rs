//! What the games' files have in common on export: which audio and pictures go along, and when.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::path::{Path, PathBuf};

use super::assets::{inside, keysounds, sample_key};
use super::family::Family;
use super::{AudioLength, Companion, ExportOptions, Exported, Format, GameDelays, Target, credits};
use crate::model::{
    Arrangement, Asset, ChartId, Kind, LoneSong, OwnAudio, Project, Seconds, SongInfo, SourceFile,
    TimingError,
};

impl Family {
    fn format(self) -> Format {
        if self == Self::Osu { Format::Osu } else { Format::Ssc }
    }

    /// How much later than Beatloom its game plays `audio`.
    fn delay(self, audio: &Path, options: ExportOptions<'_>) -> Seconds {
        let delays = options.audio_delays.and_then(|delays| delays(audio));
        let delays = delays.unwrap_or_else(|| GameDelays::by_name(audio));
        if self == Self::Osu { delays.osu } else { delays.stepmania }
    }

    /// Adds `audio` to `out` as Ogg Vorbis, if the game needs that, and returns the new name.
    fn convert(
        self,
        audio: &Path,
        target: Target<'_>,
        options: ExportOptions<'_>,
        out: &mut Exported,
    ) -> Option<String> {
        if !options.converts_audio || self.format().opens_audio(audio) {
            return None;
        }
        let converted = Companion::Converted(audio.to_owned());
        if let Some((place, _)) = out.companions.iter().find(|(_, own)| *own == converted) {
            return Some(place.file_name()?.to_string_lossy().into_owned());
        }
        let stem = audio.file_stem()?.to_string_lossy();
        // A file of the song's may have the plain name, as an Ogg Opus does itself.
        let is_free = |name: &String| {
            !audio.with_file_name(name).exists()
                && out.companions.iter().all(|(place, _)| !place.ends_with(name))
        };
        let numbered = (2..).map(|number| format!("{stem} {number}.ogg"));
        let name = [format!("{stem}.ogg")].into_iter().chain(numbered).find(is_free)?;
        out.companions.push((target.path.with_file_name(&name), converted));
        let old = audio.file_name()?.display();
        out.warnings.push(format!("The game cannot open {old}, so it goes along as {name}"));
        Some(name)
    }
}

/// The project's only song, if the mix is no more than that whole file as it is.
pub fn untouched_song(
    project: &Project,
    audio_length: Option<AudioLength<'_>>,
) -> Option<LoneSong> {
    let arrangement = Arrangement::of(project);
    let lone = arrangement.lone_song()?;
    // A clip with no cue starts on its song's first beat because PDJE does, and is not trimmed.
    let starts_whole = lone.clip.rows.is_empty() || lone.played.start.0 < 1e-3;
    let length = audio_length.and_then(|length| length(&lone.song.path));
    let is_untouched = starts_whole
        && length.is_none_or(|length| lone.played.end.0 > length.0 - 0.05)
        && lone.clip.rows.iter().all(|(_, row)| row.kind() == Kind::Cue)
        && arrangement.placements.is_empty()
        && project.settings().master.is_none()
        && project.settings().lane_gains(lone.clip.lane) == [1.0; 2];
    is_untouched.then_some(lone)
}

/// Reads the name of the audio from the text of a family's file.
type AudioNameIn = fn(&str) -> String;

pub(super) struct Delivery<'a> {
    /// With the title that the file is to have.
    pub info: SongInfo,
    /// The file that `info` was read from, if it is of the family being written.
    pub source: Option<&'a SourceFile>,
    /// What to call the audio. `None` leaves the name that `source` gives.
    pub audio_name: Option<String>,
    /// The timeline's time at the game's time 0.
    pub game_zero: Seconds,
    /// How much later a place in the song is in the audio that goes along.
    pub preview_shift: Seconds,
    /// Whether the sound that goes along is other than the imported file's.
    pub has_other_sound: bool,
    /// Whether the audio was rendered from the keysounds, which the notes must not play again.
    pub has_keysounds_in_its_audio: bool,
    own_audio: BTreeMap<ChartId, DeliveredAudio>,
    audio_name_in: AudioNameIn,
}

/// The audio of a chart that has its own.
struct DeliveredAudio {
    name: String,
    game_zero: Seconds,
}

impl<'a> Delivery<'a> {
    /// Adds the audio, the pictures and the samples to `out`.
    pub fn new(
        project: &'a Project,
        family: Family,
        audio_name_in: AudioNameIn,
        target: Target<'_>,
        options: ExportOptions<'_>,
        out: &mut Exported,
    ) -> Self {
        let delivery = Self::of_audio(project, family, audio_name_in, target, options, out);
        delivery.take_assets(project, family, target, out);
        delivery
    }

    /// Adds only the audio, which is all that the times depend on.
    pub fn of_audio(
        project: &'a Project,
        family: Family,
        audio_name_in: AudioNameIn,
        target: Target<'_>,
        options: ExportOptions<'_>,
        out: &mut Exported,
    ) -> Self {
        let mut info = project.song_info();
        [info.title, info.artist] = credits(project, target);
        let source = info.source.as_ref().and_then(|source| project.source_file(&source.file));
        let source = source.map(|file| &**file).filter(|file| Family::of(file) == family);
        let mut delivery = Self {
            info,
            source,
            audio_name: None,
            game_zero: Seconds(0.0),
            preview_shift: Seconds(0.0),
            has_other_sound: true,
            has_keysounds_in_its_audio: false,
            own_audio: BTreeMap::new(),
            audio_name_in,
        };
        let arrangement = Arrangement::of(project);
        let original = if options.in_place {
            arrangement.lone_song()
        } else if options.rendered {
            None
        } else {
            untouched_song(project, options.audio_length)
        };
        let is_keysounded = project.first_chart().details().is_keysounded;
        let plays_its_samples = is_keysounded
            && source.is_some()
            && arrangement.clips.is_empty()
            && arrangement.placements.is_empty()
            && !options.rendered;
        match original {
            Some(lone) => delivery.take_original(&lone, family, target, options, out),
            None if plays_its_samples => delivery.take_no_audio(&arrangement),
            None if target.has_audio => {
                delivery.take_rendered(&arrangement, target, options, out);
                delivery.has_keysounds_in_its_audio = is_keysounded;
            }
            None => {
                out.warnings.push(
                    "There is no audio that can be played, so the chart is written alone"
                        .to_owned(),
                );
                delivery.take_no_audio(&arrangement);
            }
        }
        delivery.take_own_audio(project, family, target, options, out);
        delivery
    }

    fn take_no_audio(&mut self, arrangement: &Arrangement) {
        match &self.info.source {
            Some(source) if arrangement.clips.is_empty() => {
                self.has_other_sound = false;
                self.game_zero.0 = arrangement.timing.start.0 - source.origin_time.0
            }
            _ => self.audio_name = Some(String::new()),
        }
    }

    fn take_original(
        &mut self,
        lone: &LoneSong,
        family: Family,
        target: Target<'_>,
        options: ExportOptions<'_>,
        out: &mut Exported,
    ) {
        let path = &lone.song.path;
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let as_imported = self
            .info
            .source
            .as_ref()
            .filter(|source| self.source.is_some() && source.audio == name);
        self.has_other_sound = as_imported.is_none();
        if let Some(converted) = family.convert(path, target, options, out) {
            self.game_zero = lone.file_start;
            self.audio_name = Some(converted);
            return;
        }
        let delay =
            as_imported.map_or_else(|| family.delay(path, options), |source| source.game_delay);
        self.game_zero = Seconds(lone.file_start.0 - delay.0);
        // The chart may keep its audio in a folder, or spell its name in another case.
        let written = as_imported.and(self.source).map(|file| (self.audio_name_in)(&file.text));
        let is_it = |written: &PathBuf| {
            written.file_name().is_some_and(|own| own.eq_ignore_ascii_case(&name))
        };
        let place = written
            .as_deref()
            .and_then(inside)
            .filter(is_it)
            .and_then(|written| Some(written.parent()?.join(&name)));
        self.audio_name = if as_imported.is_none() { Some(name.clone()) } else { None };
        if path.is_file() {
            out.companions.push((
                target.path.with_file_name(place.unwrap_or(name.into())),
                Companion::Copy(path.clone()),
            ));
        }
    }

    fn take_own_audio(
        &mut self,
        project: &Project,
        family: Family,
        target: Target<'_>,
        options: ExportOptions<'_>,
        out: &mut Exported,
    ) {
        for chart in project.charts() {
            let Some(OwnAudio { file, first_beat, game_delay, .. }) = &chart.audio else {
                continue;
            };
            let converted = family.convert(&file.path, target, options, out);
            let delay = match (&converted, self.source) {
                (Some(_), _) => Seconds(0.0),
                (None, Some(_)) => *game_delay,
                (None, None) => family.delay(&file.path, options),
            };
            let start = project.chart(chart.id).timing().start;
            let name = converted.unwrap_or_else(|| file.name.clone());
            let game_zero = Seconds(start.0 - first_beat.0 - delay.0);
            self.own_audio.insert(chart.id, DeliveredAudio { name, game_zero });
        }
    }

    /// What the chart is to call its audio, if that is not the song's.
    pub fn own_audio_name(&self, chart: ChartId) -> Option<&str> {
        self.own_audio.get(&chart).map(|audio| audio.name.as_str())
    }

    fn take_rendered(
        &mut self,
        arrangement: &Arrangement,
        target: Target<'_>,
        options: ExportOptions<'_>,
        out: &mut Exported,
    ) {
        // Not the chart's own name, which the original song may well have.
        let stem = target
            .stem()
            .replace(|letter: char| !letter.is_alphanumeric() && !" -_".contains(letter), "_");
        let name = format!("{stem}-mix.{}", if options.vorbis { "ogg" } else { "wav" });
        out.companions.push((target.path.with_file_name(&name), Companion::Mix));
        self.audio_name = Some(name);
        self.preview_shift =
            arrangement.lone_song().map(|lone| lone.file_start).unwrap_or_default();
    }

    fn take_assets(
        &self,
        project: &Project,
        family: Family,
        target: Target<'_>,
        out: &mut Exported,
    ) {
        let mut banners = Vec::new();
        if family == Family::StepMania {
            banners.extend(self.info.banner.iter().chain(&self.info.cd_title));
        }
        let writes_keysounds =
            (self.is_detached() || family == Family::Osu) && !self.has_keysounds_in_its_audio;
        let sounds = if writes_keysounds { keysounds(project) } else { BTreeSet::new() };
        let is_wanted =
            |asset: &&Asset| self.source.is_some() || sounds.contains(&sample_key(&asset.name));
        let mut places: HashSet<PathBuf> =
            out.companions.iter().map(|(place, _)| place.clone()).collect();
        let mut converted = HashSet::new();
        for (_, companion) in &out.companions {
            if let Companion::Converted(from) = companion {
                converted.insert(from.clone());
            }
        }
        let others = self.info.assets.iter().filter(is_wanted);
        let mut missing = BTreeSet::new();
        let charts = project.charts();
        let own_audio = charts.iter().flat_map(|chart| &chart.audio).map(|audio| &audio.file);
        for Asset { name, path, .. } in
            banners.into_iter().chain(&self.info.background).chain(others).chain(own_audio)
        {
            if converted.contains(path) {
                continue;
            }
            // A pack's banner lies above the song's folder, and stays there.
            let Some(place) =
                inside(name).map(|inside| target.path.with_file_name(spelled_as(inside, path)))
            else {
                continue;
            };
            if !path.is_file() {
                missing.insert(name.as_str());
            } else if places.insert(place.clone()) {
                out.companions.push((place, Companion::Copy(path.clone())));
            }
        }
        if !missing.is_empty() {
            out.warnings
                .push(format!("Not found, so only named: {}", Vec::from_iter(missing).join(", ")));
        }
    }

    /// Whether the song was made here, or joined from others, and so has no file to be written into.
    pub fn is_detached(&self) -> bool {
        self.info.source.is_none()
    }

    /// The game's time at `time` on the timeline, in a `chart` or else over the song's audio.
    pub fn game_time(&self, time: Seconds, chart: Option<ChartId>) -> Seconds {
        let own = chart.and_then(|chart| self.own_audio.get(&chart));
        Seconds(time.0 - own.map_or(self.game_zero, |audio| audio.game_zero).0)
    }

    /// Where the song list starts to play, in the audio that goes along.
    pub fn preview(&self) -> Option<Seconds> {
        self.info.preview.map(|preview| Seconds(preview.0 + self.preview_shift.0))
    }
}

/// `named` with the letter case that the file itself has, so that its own folder gets no twin.
fn spelled_as(named: PathBuf, file: &Path) -> PathBuf {
    let mut ending: Vec<_> = file.iter().rev().take(named.iter().count()).collect();
    ending.reverse();
    let own: PathBuf = ending.into_iter().collect();
    if own.as_os_str().eq_ignore_ascii_case(&named) { own } else { named }
}

/// Mends the sync of a chart whose audio was missing on import, now that its `delays` are known.
pub fn allow_for_found_audio(project: &mut Project, delays: GameDelays) -> Result<(), TimingError> {
    let mut info = project.song_info();
    let lone = Arrangement::of(project).lone_song();
    let (Some(source), Some(lone)) = (info.source.as_mut(), lone) else { return Ok(()) };
    let delay = match project.source_file(&source.file).map(|file| Family::of(file)) {
        _ if lone
            .song
            .path
            .file_name()
            .is_none_or(|name| name.to_string_lossy() != source.audio) =>
        {
            return Ok(());
        }
        Some(Family::StepMania) => delays.stepmania,
        Some(Family::Osu) => delays.osu,
        None => return Ok(()),
    };
    if delay == source.game_delay {
        return Ok(());
    }
    let mut timing = project.first_chart().timing();
    timing.start.0 -= delay.0 - source.game_delay.0;
    source.game_delay = delay;
    project.set_song_info(info);
    project.set_timing(project.first_chart().id(), &timing)
}
