//! The tags that describe a song and a chart, both ways.

use std::collections::BTreeSet;

use super::simfile::{NOTES, Simfile};
use super::tags::Block;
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
const DEFAULTS: [(&str, &[f64]); 3] =
    [("TICKCOUNTS", &[0.0, 4.0]), ("COMBOS", &[0.0, 1.0]), ("SPEEDS", &[0.0, 1.0, 0.0, 0.0])];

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
    info.banner = folder.picture(&song.text("BANNER"));
    info.background = folder.picture(&song.text("BACKGROUND"));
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
pub(super) fn write_chart(block: &mut Block, chart: &Chart, steps: &str, is_ssc: bool) {
    let old = read_chart(block, is_ssc);
    block.set_text("STEPSTYPE", steps);
    if chart.slot != old.slot {
        block.set_text("DIFFICULTY", chart.slot.unwrap_or(Slot::Edit).name());
    }
    if let Some(level) = chart.level.filter(|level| Some(*level) != old.level) {
        block.set_text("METER", &level.to_string());
    }
    if chart.author != old.author {
        block.set_text(if is_ssc { "CREDIT" } else { "DESCRIPTION" }, &chart.author);
    }
    let is_renamed =
        !is_named_after(chart, &old.name) && Some(&chart.name) != chart.usual_name().as_ref();
    if is_renamed && is_ssc {
        block.set_text("CHARTNAME", &chart.name);
    }
    // The game tells edits apart by their description.
    if is_renamed && chart.slot.is_none_or(|slot| slot == Slot::Edit) {
        block.set_text("DESCRIPTION", &chart.name);
    }
}

/// The audio of the first chart, which in an `.ssc` can name its own.
pub(super) fn music(file: &Simfile) -> String {
    let own = file.charts.first().map(|chart| chart.text("MUSIC")).filter(|name| !name.is_empty());
    own.unwrap_or_else(|| file.song.text("MUSIC"))
}

pub(in crate::interchange) fn audio_name(text: &str) -> String {
    music(&Simfile::parse(text, ""))
}

/// The block's tags that say something that the model does not hold.
pub(super) fn unmodelled_tags(block: &Block) -> impl Iterator<Item = String> + '_ {
    let is_default = |name: &str, text: &str| {
        let numbers: Option<Vec<f64>> =
            text.trim_end_matches(',').split('=').map(|part| part.trim().parse().ok()).collect();
        DEFAULTS.iter().any(|(own, usual)| *own == name && numbers.as_deref() == Some(usual))
            || text.ends_with("=Song Start")
    };
    let says_something = move |name: &str, text: &str| !text.is_empty() && !is_default(name, text);
    let tags = block.0.iter().filter(move |tag| {
        !MODELLED.contains(&tag.name.as_str()) && says_something(&tag.name, &tag.text())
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
        names.filter(|name| name.parse::<f64>().is_err()).for_each(|name| folder.bring(name));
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
