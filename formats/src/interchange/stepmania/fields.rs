//! The tags that describe a song and a chart, both ways.

use std::collections::BTreeSet;

use super::simfile::{NOTES, Simfile};
use super::tags::{Block, Tag, escaped};
use crate::interchange::Exported;
use crate::interchange::assembly::is_named_after;
use crate::interchange::assets::Folder;
use crate::interchange::delivery::Delivery;
use crate::model::{Chart, ChartId, Game, Seconds, Slot, SongInfo};

/// The tags that the model holds, or that the game works out again.
const MODELLED: [&str; 33] = [
    "VERSION",
    "TITLE",
    "TITLETRANSLIT",
    "SUBTITLE",
    "ARTIST",
    "ARTISTTRANSLIT",
    "GENRE",
    "CREDIT",
    "BANNER",
    "BACKGROUND",
    "MUSIC",
    "SAMPLESTART",
    "SAMPLELENGTH",
    "OFFSET",
    "BPMS",
    "STOPS",
    "FREEZES",
    "DELAYS",
    "WARPS",
    "TIMESIGNATURES",
    "SCROLLS",
    "NOTEDATA",
    "CHARTNAME",
    "STEPSTYPE",
    "DESCRIPTION",
    "DIFFICULTY",
    "METER",
    "RADARVALUES",
    NOTES,
    "SELECTABLE",
    "MUSICLENGTH",
    "MUSICBYTES",
    "LASTBEATHINT",
];
/// What StepMania writes into every `.ssc`, as the numbers of the tag's one entry.
const DEFAULTS: [(&str, &[f64]); 4] = [
    ("SCROLLS", &[0.0, 1.0]),
    ("TICKCOUNTS", &[0.0, 4.0]),
    ("COMBOS", &[0.0, 1.0]),
    ("SPEEDS", &[0.0, 1.0, 0.0, 0.0]),
];

fn texts(info: &mut SongInfo) -> [(&'static str, &mut String); 7] {
    [
        ("TITLE", &mut info.title),
        ("TITLETRANSLIT", &mut info.title_romanised),
        ("SUBTITLE", &mut info.subtitle),
        ("ARTIST", &mut info.artist),
        ("ARTISTTRANSLIT", &mut info.artist_romanised),
        ("GENRE", &mut info.genre),
        ("CREDIT", &mut info.credit),
    ]
}

pub(super) fn read_song(song: &Block, folder: &mut Folder) -> SongInfo {
    let mut info = SongInfo::default();
    for (name, text) in texts(&mut info) {
        *text = song.text(name);
    }
    info.banner = folder.asset(&song.text("BANNER"));
    info.background = folder.asset(&song.text("BACKGROUND"));
    info.cd_title = folder.asset(&song.text("CDTITLE")).filter(|picture| picture.path.is_file());
    info.display_bpm = Some(song.text("DISPLAYBPM")).filter(|text| !text.is_empty());
    info.preview = song.number("SAMPLESTART").map(Seconds);
    info.preview_length = song.number("SAMPLELENGTH").map(Seconds);
    info
}

pub(super) fn write_song(song: &mut Block, delivery: &Delivery<'_>) {
    let mut info = delivery.info.clone();
    for (name, text) in texts(&mut info) {
        song.set_text(name, text);
    }
    for (name, picture) in [("BANNER", &info.banner), ("BACKGROUND", &info.background)] {
        song.set_text(name, picture.as_ref().map_or("", |picture| &picture.name));
    }
    if info.cd_title.is_some() || info.source.as_ref().is_some_and(|source| source.had_a_cd_title) {
        song.set_text("CDTITLE", info.cd_title.as_ref().map_or("", |picture| &picture.name));
    }
    if let Some(text) = info.display_bpm.as_ref().filter(|text| **text != song.text("DISPLAYBPM")) {
        let parts: Vec<String> = text.split(':').map(escaped).collect();
        song.set_raw("DISPLAYBPM", &parts.join(":"));
    }
    for (name, time) in [("SAMPLESTART", delivery.preview()), ("SAMPLELENGTH", info.preview_length)]
    {
        match time {
            Some(time) => song.set_number(name, time.0, 1e-6),
            None if song.number(name).is_some() => song.set_raw(name, ""),
            None => {}
        }
    }
    if let Some(name) = &delivery.audio_name {
        song.set_text("MUSIC", name);
    }
}

/// Without its rails, which only its rows tell.
pub(super) fn read_chart(block: &Block, is_ssc: bool) -> Chart {
    let [steps, slot, level, description] =
        ["STEPSTYPE", "DIFFICULTY", "METER", "DESCRIPTION"].map(|name| block.text(name));
    let own_name = Some(block.text("CHARTNAME"))
        .filter(|name| !name.is_empty())
        .unwrap_or(description.clone());
    let name = match slot.as_str() {
        "Edit" | "" if !own_name.is_empty() => own_name,
        _ if steps == "dance-single" => format!("{slot} {level}"),
        _ => format!("{slot} {level} ({steps})"),
    };
    let mut chart = Chart::new(ChartId::default(), name.trim(), 0);
    chart.slot = Slot::named(&slot);
    chart.level = level.parse().ok();
    chart.author = if is_ssc { block.text("CREDIT") } else { description };
    chart.game = Some(Game::Steps(steps));
    chart
}

/// Writes what differs between `chart` and what `block` says. `steps` is its steps type.
///
/// An `.sm` has one field for the description and the author, who gets it unless `keeps_description`.
pub(super) fn write_chart(
    block: &mut Block,
    chart: &Chart,
    steps: &str,
    is_ssc: bool,
    keeps_description: bool,
) {
    let old = read_chart(block, is_ssc);
    block.set_text("STEPSTYPE", steps);
    if chart.slot != old.slot {
        block.set_text("DIFFICULTY", chart.slot.unwrap_or(Slot::Edit).name());
    }
    if let Some(level) = chart.level.filter(|level| Some(*level) != old.level) {
        block.set_text("METER", &level.to_string());
    }
    if chart.author != old.author && !keeps_description {
        block.set_text(if is_ssc { "CREDIT" } else { "DESCRIPTION" }, &chart.author);
    }
    let is_renamed =
        !is_named_after(chart, &old.name) && Some(&chart.name) != chart.usual_name().as_ref();
    if is_renamed && is_ssc {
        block.set_text("CHARTNAME", &chart.name);
    }
    // The game tells edits apart by their description.
    if is_renamed
        && chart.slot.is_none_or(|slot| slot == Slot::Edit)
        && (chart.named_by_user || !keeps_description)
    {
        block.set_text("DESCRIPTION", &chart.name);
    }
}

/// In an `.ssc` a chart can name its own audio.
pub(super) fn music_of(chart: &Block, song: &Block) -> String {
    let own = chart.text("MUSIC");
    if own.is_empty() { song.text("MUSIC") } else { own }
}

/// The audio of the first chart, which is taken for the song's.
pub(super) fn music(file: &Simfile) -> String {
    music_of(file.charts.first().unwrap_or(&file.song), &file.song)
}

/// The game finds an Edit's notes by its steps type and its description. Those of the `renamable`
/// charts are numbered where they would be alike.
pub(super) fn tell_edits_apart(charts: &mut [Block], renamable: &[bool], out: &mut Exported) {
    let is_an_edit = |chart: &Block| {
        Slot::named(&chart.text("DIFFICULTY")).is_none_or(|slot| slot == Slot::Edit)
    };
    let key =
        |chart: &Block, description: &str| (chart.text("STEPSTYPE"), description.to_lowercase());
    let mut taken = BTreeSet::new();
    for may_rename in [false, true] {
        for (chart, _) in charts.iter_mut().zip(renamable).filter(|(_, own)| **own == may_rename) {
            let old = chart.text("DESCRIPTION");
            if !is_an_edit(chart) || taken.insert(key(chart, &old)) {
                continue;
            }
            if !may_rename {
                out.warnings.push(format!(
                    "Two Edits are described as \"{old}\", so the game plays the first for both"
                ));
                continue;
            }
            let stem = if old.is_empty() { "Edit" } else { &old };
            let mut names = (2..).map(|number| format!("{stem} {number}"));
            let new = names.find(|name| taken.insert(key(chart, name))).unwrap_or_default();
            chart.set_text("DESCRIPTION", &new);
            out.warnings.push(format!(
                "The game tells Edits apart by their descriptions, so one is now \"{new}\""
            ));
        }
    }
}

pub(in crate::interchange) fn audio_name(text: &str) -> String {
    music(&Simfile::parse(text, ""))
}

/// Whether the tag holds only what StepMania writes into every file.
pub(super) fn is_default(tag: &Tag) -> bool {
    let text = tag.text();
    let numbers: Option<Vec<f64>> =
        text.trim_end_matches(',').split('=').map(|part| part.trim().parse().ok()).collect();
    DEFAULTS.iter().any(|(own, usual)| *own == tag.name && numbers.as_deref() == Some(usual))
        || text.ends_with("=Song Start")
}

/// The block's tags that say something that the model does not hold.
pub(super) fn unmodelled_tags(block: &Block) -> impl Iterator<Item = String> + '_ {
    let tags = block.0.iter().filter(|tag| {
        !MODELLED.contains(&tag.name.as_str()) && !tag.text().is_empty() && !is_default(tag)
    });
    tags.map(|tag| format!("#{}", tag.name.chars().take(30).collect::<String>())).take(40)
}

/// What the simfile holds that only StepMania has a place for.
pub(in crate::interchange) fn own_features(text: &str) -> BTreeSet<String> {
    let file = Simfile::parse(text, "");
    let has_cells_with =
        |sign: char| file.charts.iter().any(|chart| chart.text(NOTES).contains(sign));
    let in_cells = [('[', "keysounds"), ('{', "attacks"), ('&', "the two players' parts")];
    let in_cells = in_cells
        .into_iter()
        .filter(|(sign, _)| has_cells_with(*sign))
        .map(|(_, name)| name.to_owned());
    [&file.song].into_iter().chain(&file.charts).flat_map(unmodelled_tags).chain(in_cells).collect()
}

/// Notes every file that the simfile's tags name, and the pictures that the game finds by itself.
pub(super) fn bring_assets(file: &Simfile, folder: &mut Folder) {
    for tag in [&file.song].into_iter().chain(&file.charts).flat_map(|block| &block.0) {
        let names_files = tag.name == "MUSIC" || !MODELLED.contains(&tag.name.as_str());
        let text = if names_files { tag.text() } else { String::new() };
        let names = text.split([',', '=']).chain([text.as_str()]).map(str::trim);
        for name in names.filter(|name| name.parse::<f64>().is_err()) {
            folder.bring_in_any_format(name);
        }
    }
    folder.bring_where(|name| {
        let (stem, ending) = name.rsplit_once('.').unwrap_or_default();
        let is_picture = ["png", "jpg", "jpeg", "gif", "bmp"].contains(&ending);
        is_picture
            && ["bn", "banner", "bg", "background", "jacket", "cdtitle"]
                .iter()
                .any(|word| stem.ends_with(word))
    });
}
