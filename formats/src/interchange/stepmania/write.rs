//! Exporting a simfile.

use std::collections::BTreeSet;

use super::cells::{CellContext, write_cells};
use super::fields::{self, unmodelled_tags};
use super::keysounds::Keysounds;
use super::measures;
use super::simfile::{NOTES, Simfile, Syntax};
use super::tags::Block;
use super::timing::{NOT_READ_IN_SM, Reading, TIMING_TAGS, has_own_timing};
use super::write_extras::{
    fake_ranges, write_display_bpm, write_fakes, write_labels, write_speeds,
};
use super::write_timing::{
    clear_lists_that_differ, counted_from, playable, shift_other_tags, write_lists, write_offset,
};
use crate::interchange::assets::spelled_alike;
use crate::interchange::delivery::Delivery;
use crate::interchange::family::Family;
use crate::interchange::unwritable::{UnfitChart, Unwritable};
use crate::interchange::{ExportOptions, Exported, Target};
use crate::model::{
    Arrangement, Beat, Chart, ChartId, ChartView, Game, NoteBeat, Project, Seconds, Timing,
    TimingKind,
};

/// A song's tags that an `.sm` has no place for.
const ONLY_IN_SSC: [&str; 8] =
    ["VERSION", "WARPS", "SCROLLS", "SPEEDS", "FAKES", "LABELS", "TICKCOUNTS", "COMBOS"];

/// A chart as its file had it.
struct SourceChart {
    block: Block,
    syntax: Syntax,
    /// Whether it named other audio than the file's first chart.
    has_other_music: bool,
}

struct Writer<'a> {
    project: &'a Project,
    delivery: Delivery<'a>,
    is_ssc: bool,
    syntax: Syntax,
    /// What the charts without audio of their own are to be played over.
    music: String,
    /// The note beat that is the file's beat 0.
    first: NoteBeat,
    /// The song's tags that the other of the two formats cannot hold.
    left_out: BTreeSet<String>,
    keysounds: Keysounds,
}

pub fn export(
    chart: ChartView<'_>,
    is_ssc: bool,
    target: Target<'_>,
    options: ExportOptions<'_>,
    out: &mut Exported,
) -> Result<String, Unwritable> {
    let project = chart.project();
    let delivery =
        Delivery::new(project, Family::StepMania, fields::audio_name, target, options, out);
    let uses_crlf = delivery.source.is_some_and(|file| file.text.contains("\r\n"));
    let mut writer = Writer {
        project,
        delivery,
        is_ssc,
        syntax: if is_ssc { Syntax::Ssc } else { Syntax::Sm },
        music: String::new(),
        first: first_beat(project),
        left_out: BTreeSet::new(),
        keysounds: Keysounds::default(),
    };
    let mut file = writer.starting_point(out);
    writer.music = writer.delivery.audio_name.clone().unwrap_or_else(|| fields::music(&file));
    let had_charts = !std::mem::take(&mut file.charts).is_empty();
    fields::write_song(&mut file.song, &writer.delivery);
    if !is_ssc {
        let music = writer.delivery.own_audio_name(chart.id());
        file.song.set_text("MUSIC", music.unwrap_or(&writer.music));
    }
    let mut renamable = Vec::new();
    let song_timing = writer.write_song_timing(&mut file.song, chart);
    writer.write_song_extras(&mut file.song, &song_timing, out);
    for details in project.charts() {
        let view = project.chart(details.id);
        // A project always has a chart, which a file that had none must not gain.
        if writer.delivery.source.is_some() && !had_charts && view.note_count() == 0 {
            continue;
        }
        match writer.chart(view, &details, &file.song, &song_timing, out) {
            Ok(block) => {
                renamable.push(!writer.is_as_described(&details, &block));
                file.charts.push(block);
            }
            Err(cause) if details.id == chart.id() => {
                return Err(Unwritable::Chart { name: details.name.clone(), source: cause });
            }
            Err(cause) => {
                let name = &details.name;
                out.warnings.push(format!("The chart \"{name}\" {cause}, and is left out"));
                out.refused_charts.push(format!("the chart \"{name}\" {cause}"));
            }
        }
    }
    fields::tell_edits_apart(&mut file.charts, &renamable, out);
    if !writer.left_out.is_empty() {
        out.warnings.push(format!(
            "Left out, since only .ssc holds them: {}",
            Vec::from_iter(writer.left_out).join(", ")
        ));
    }
    let text = file.to_string();
    Ok(if uses_crlf { with_crlf(&text) } else { text })
}

fn with_crlf(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\n', "\r\n")
}

/// The origin, or whole measures before it if there are notes there.
pub fn first_beat(project: &Project) -> NoteBeat {
    let charts = project.charts();
    let views = || charts.iter().map(|chart| project.chart(chart.id));
    let origin = views().map(|view| view.timing().origin).min().unwrap_or_default();
    let firsts = views().filter_map(|view| view.notes().find(|(_, note)| !note.is_tempo()));
    let starts =
        firsts.chain(views().flat_map(ChartView::unjudged_notes)).map(|(_, note)| note.start());
    let earliest = starts.fold(origin, NoteBeat::min);
    origin + Beat::new(4 * ((earliest - origin) / Beat::whole(4)).floor(), 1)
}

impl Writer<'_> {
    /// The imported file in the format being written, or else an empty one.
    fn starting_point(&mut self, out: &mut Exported) -> Simfile {
        let Some(source) = self.delivery.source else { return Simfile::blank(self.is_ssc) };
        let mut file = Simfile::parse(&source.text, &source.name);
        let old = file.syntax();
        if old == Syntax::OldSsc && self.is_ssc {
            if self.has_one_timing() {
                self.syntax = old;
            } else {
                file.song.set_raw("VERSION", "0.83");
            }
        }
        if old != self.syntax {
            clear_lists_that_differ(&mut file.song, old, self.syntax);
        }
        if file.is_ssc && !self.is_ssc {
            let is_lost = |name: &String| ONLY_IN_SSC.contains(&&name[1..]);
            self.left_out.extend(unmodelled_tags(&file.song).filter(is_lost));
            file.song.remove(&ONLY_IN_SSC);
        } else if self.is_ssc && !file.is_ssc {
            let unread: Vec<_> = unmodelled_tags(&file.song)
                .filter(|name| NOT_READ_IN_SM.contains(&&name[1..]))
                .collect();
            if !unread.is_empty() {
                out.warnings.push(format!(
                    "Left out, since the game did not read them in the .sm: {}",
                    unread.join(", ")
                ));
            }
            file.song.remove(&NOT_READ_IN_SM);
            // The game reads the version only as the first tag.
            file.song.remove(&["VERSION"]);
            for first in file.song.0.iter_mut().take(1) {
                first.opening.insert(0, '\n');
            }
            file.song.0.splice(..0, Simfile::blank(true).song.0.into_iter().take(1));
        }
        if file.is_ssc != self.is_ssc
            && let Some(first) = file.song.0.first_mut()
        {
            first.opening = first.opening.trim_start().to_owned();
        }
        file.convert_to(self.is_ssc);
        shift_other_tags(&mut file.song, self.project.origin() - self.first);
        file
    }

    fn has_one_timing(&self) -> bool {
        let first = self.project.first_chart().timing();
        self.project.charts().iter().all(|chart| {
            !chart.own_timing
                && chart.audio.is_none()
                && self.project.chart(chart.id).timing() == first
        })
    }

    /// Whether the chart's own file, in this format, has it under the same description.
    fn is_as_described(&self, chart: &Chart, block: &Block) -> bool {
        let is_a_duplicate = self
            .project
            .charts()
            .iter()
            .any(|other| other.source == chart.source && other.key < chart.key);
        !is_a_duplicate
            && self.source_chart(chart).is_some_and(|old| {
                old.syntax == self.syntax
                    && ["STEPSTYPE", "DIFFICULTY", "DESCRIPTION"]
                        .iter()
                        .all(|name| old.block.text(name) == block.text(name))
            })
    }

    /// The chart's timing with the file's beats, and the game's times over the audio of `played`.
    fn in_file_terms(&self, chart: ChartView<'_>, played: Option<ChartId>) -> Timing {
        let mut counted = counted_from(&chart.timing(), self.first);
        counted.start = self.delivery.game_time(counted.start, played);
        counted
    }

    fn write_timing(&self, block: &mut Block, old: &Reading, wanted: &Timing) {
        write_lists(
            block,
            old,
            &playable(wanted, self.syntax, self.delivery.is_detached()),
            self.syntax,
        );
        write_offset(block, old, wanted.start);
    }

    /// Writes the timing that charts without their own get, and returns it.
    fn write_song_timing(&self, song: &mut Block, chosen: ChartView<'_>) -> Timing {
        let mut sharing = self.project.charts();
        sharing.retain(|chart| !chart.own_timing);
        let sharing = sharing.iter().min_by_key(|chart| chart.audio.is_some());
        let first = self.project.first_chart();
        let wanted = match (sharing, self.delivery.source) {
            _ if !self.is_ssc => self.in_file_terms(chosen, Some(chosen.id())),
            (Some(sharing), _) => {
                self.in_file_terms(self.project.chart(sharing.id), Some(sharing.id))
            }
            (None, None) => self.in_file_terms(first, None),
            // No chart uses it, so it only follows their offset.
            (None, Some(source)) => {
                let origin = self.project.origin();
                let mut unused = counted_from(
                    &Timing::new(origin, Seconds(0.0), self.project.events_of(None)),
                    self.first,
                );
                let file = Simfile::parse(&source.text, &source.name);
                let song_start = Reading::of_song(&file.song, file.syntax()).timing.start;
                let gap = self
                    .source_chart(&first.details())
                    .filter(|old| has_own_timing(&old.block, old.syntax))
                    .map_or(0.0, |old| {
                        song_start.0 - Reading::of_chart(&old.block, &file.song).timing.start.0
                    });
                unused.start = Seconds(self.in_file_terms(first, Some(first.id())).start.0 + gap);
                unused
            }
        };
        let old = Reading::of_song(song, self.syntax);
        self.write_timing(song, &old, &wanted);
        wanted
    }

    fn write_song_extras(&mut self, song: &mut Block, timing: &Timing, out: &mut Exported) {
        let has_labels = self.is_ssc && self.delivery.is_detached();
        if !has_labels {
            out.lose(self.project.markers().count(), "Markers, left out");
        }
        if self.delivery.source.is_none()
            && self.delivery.info.display_bpm.as_ref().is_none_or(String::is_empty)
        {
            let is_a_set = Arrangement::of(self.project).clips.len() > 1;
            let written = Reading::of_song(song, self.syntax).timing;
            write_display_bpm(song, timing, &written, is_a_set);
        }
        let is_a_simfile = self.delivery.is_detached() || self.delivery.source.is_some();
        if is_a_simfile && !self.delivery.has_keysounds_in_its_audio {
            self.keysounds = Keysounds::of(song);
            self.keysounds.complete(self.project, song);
        }
        if !self.delivery.is_detached() {
            return;
        }
        if self.is_ssc {
            let sharing = self.project.charts().into_iter().find(|chart| !chart.own_timing);
            let chart = self.project.chart(sharing.map(|chart| chart.id).unwrap_or_default());
            write_speeds(song, timing);
            write_labels(song, chart, self.first);
        } else if timing.of_kind(TimingKind::Speed).next().is_some() {
            self.left_out.insert("#SPEEDS".to_owned());
        }
    }

    fn source_chart(&self, chart: &Chart) -> Option<SourceChart> {
        let source = chart.source.as_ref()?;
        let text = self
            .project
            .source_file(&source.file)
            .filter(|file| Family::of(file) == Family::StepMania)?;
        let file = Simfile::parse(&text.text, &text.name);
        let block = file.charts.get(source.index)?.clone();
        let [own, first] = [fields::music_of(&block, &file.song), fields::music(&file)]
            .map(|name| spelled_alike(&name));
        Some(SourceChart { block, syntax: file.syntax(), has_other_music: own != first })
    }

    /// The chart's imported block in the format being written, or else an empty one.
    fn chart_starting_point(&mut self, source: Option<SourceChart>) -> Block {
        let Some(SourceChart { mut block, syntax, .. }) = source else {
            return Simfile::blank_chart(self.is_ssc);
        };
        if (syntax != Syntax::Sm) == self.is_ssc {
            if syntax != self.syntax {
                // The old version's game did not read them.
                block.remove(&TIMING_TAGS);
            }
            shift_other_tags(&mut block, self.project.origin() - self.first);
            return block;
        }
        if !block.text("CHARTNAME").is_empty() {
            self.left_out.insert("the charts' names".to_owned());
        }
        self.left_out.extend(unmodelled_tags(&block));
        let mut converted = Simfile::blank_chart(self.is_ssc);
        for name in ["STEPSTYPE", "DESCRIPTION", "DIFFICULTY", "METER"] {
            converted.set_text(name, &block.text(name));
        }
        if let Some((rows, old)) = converted.0.last_mut().zip(block.tag(NOTES)) {
            rows.raw.clone_from(&old.raw);
        }
        converted
    }

    fn chart(
        &mut self,
        view: ChartView<'_>,
        details: &Chart,
        song: &Block,
        song_timing: &Timing,
        out: &mut Exported,
    ) -> Result<Block, UnfitChart> {
        let timing = view.timing();
        let wanted = self.in_file_terms(view, Some(view.id()));
        let source = self.source_chart(details);
        // A project of an earlier release has a chart's own audio only in its file's text.
        let keeps_music =
            details.audio.is_none() && source.as_ref().is_some_and(|old| old.has_other_music);
        let music = self.delivery.own_audio_name(view.id()).unwrap_or(&self.music).to_owned();
        let is_over_the_song =
            !keeps_music && spelled_alike(&music) == spelled_alike(&song.text("MUSIC"));
        if !self.is_ssc && !is_over_the_song {
            return Err(UnfitChart::OwnAudio);
        }
        let starts_alike = (wanted.start.0 - song_timing.start.0).abs() < 1e-6;
        let sounds_alike = starts_alike && wanted.moves_time_like(song_timing);
        if !self.is_ssc && !sounds_alike {
            return Err(UnfitChart::OwnTiming);
        }
        if !self.is_ssc
            && wanted.of_kind(TimingKind::Scroll).any(|event| event.cadence.amount() != 1.0)
        {
            self.left_out.insert("scroll speeds".to_owned());
        }
        let is_from_ssc = source.as_ref().is_some_and(|old| old.syntax != Syntax::Sm);
        let mut block = self.chart_starting_point(source);
        let (steps, columns) = steps_type(details, view.rails().len(), &block)?;
        // The game takes a chart to end with its rows, so those come last.
        let rows_at = block.0.iter().rposition(|tag| tag.name == NOTES).unwrap_or(0);
        let mut rest = block.0.split_off(rows_at);
        let description = block.text("DESCRIPTION");
        let keeps_description = !self.is_ssc && is_from_ssc && !description.is_empty();
        if keeps_description && ![&description, ""].contains(&details.author.as_str()) {
            self.left_out.insert("the authors of charts that have a description".to_owned());
        }
        fields::write_chart(&mut block, details, &steps, self.is_ssc, keeps_description);
        if self.is_ssc
            && !keeps_music
            && spelled_alike(&fields::music_of(&block, song)) != spelled_alike(&music)
        {
            if is_over_the_song {
                block.remove(&["MUSIC"]);
            } else {
                block.set_text("MUSIC", &music);
            }
        }
        let is_detached = self.delivery.is_detached();
        let fakes = if is_detached { fake_ranges(view, self.first) } else { Vec::new() };
        if self.is_ssc
            && (details.own_timing
                || !starts_alike
                || wanted.events() != song_timing.events()
                || !fakes.is_empty())
        {
            if !has_own_timing(&block, self.syntax) {
                // What the song has of these is no longer this chart's, unless it is repeated.
                for tag in song.0.iter().filter(|tag| TIMING_TAGS.contains(&tag.name.as_str())) {
                    block.set_raw(&tag.name, &tag.raw);
                }
            }
            let old = Reading::of_chart(&block, song);
            self.write_timing(&mut block, &old, &wanted);
            if is_detached {
                write_speeds(&mut block, &wanted);
                write_labels(&mut block, view, self.first);
                write_fakes(&mut block, &fakes);
            }
        } else if has_own_timing(&block, self.syntax) {
            block.remove(&TIMING_TAGS);
        }
        if let Some(rows) = rest.first_mut() {
            let timed = if has_own_timing(&block, self.syntax) { &block } else { song };
            let has_a_tag = self.is_ssc && !timed.text("FAKES").is_empty();
            let context = CellContext {
                first: self.first,
                keysounds: &self.keysounds,
                has_fake_ranges: has_a_tag,
            };
            let cells = write_cells(view, &context, &timing.warps(), out);
            rows.raw = measures::rewrite(&rows.raw, cells, columns)?;
            if rows.closing.is_empty() {
                rows.closing = if rows.raw.ends_with('\n') { ";" } else { "\n;" }.to_owned();
            }
        }
        block.0.extend(rest);
        if details.slot.is_none()
            && details.source.as_ref().and(self.source_chart(details)).is_none()
        {
            out.warnings.push(format!(
                "The chart \"{}\" has no difficulty slot, and is written as an Edit",
                details.name
            ));
        }
        Ok(block)
    }
}

/// The chart's own steps type if its rails fit that, and otherwise the smallest that holds them.
fn steps_type(chart: &Chart, rails: usize, block: &Block) -> Result<(String, usize), UnfitChart> {
    if let Some(game @ Game::Steps(steps)) = &chart.game {
        let rows = match block.tag(NOTES) {
            Some(tag) if block.text("STEPSTYPE") == *steps => tag.raw.as_str(),
            _ => "",
        };
        let as_read = measures::parts(rows).iter().flatten().map(measures::Measure::columns).max();
        match game.columns() {
            _ if as_read == Some(rails) => return Ok((steps.clone(), rails)),
            Some(columns) if columns < rails => {}
            columns => return Ok((steps.clone(), columns.unwrap_or(rails))),
        }
    }
    let smallest = Game::steps_types()
        .filter(|(_, columns)| *columns >= rails)
        .min_by_key(|(_, columns)| *columns);
    smallest.map(|(steps, columns)| (steps.to_owned(), columns)).ok_or(UnfitChart::TooManyColumns)
}
