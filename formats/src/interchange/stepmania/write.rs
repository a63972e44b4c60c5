//! Exporting a simfile.

use std::collections::BTreeSet;

use super::cells::{CellContext, write_cells};
use super::fields::{self, unmodelled_tags};
use super::measures;
use super::simfile::{NOTES, Simfile};
use super::tags::{Block, escaped};
use super::timing::{Reading, TIMING_TAGS, has_own_timing};
use super::write_extras::{
    fake_ranges, write_display_bpm, write_fakes, write_labels, write_speeds,
};
use super::write_timing::{counted_from, playable, shift_other_tags, write_lists, write_offset};
use crate::interchange::delivery::{Delivery, Family};
use crate::interchange::{ExportOptions, Exported, Target};
use crate::model::{
    Arrangement, Beat, Chart, ChartView, Game, NoteBeat, Project, Seconds, Timing, TimingKind,
};

/// A song's tags that an `.sm` has no place for.
const ONLY_IN_SSC: [&str; 8] =
    ["VERSION", "WARPS", "SCROLLS", "SPEEDS", "FAKES", "LABELS", "TICKCOUNTS", "COMBOS"];

/// A chart as its file had it.
struct SourceChart {
    block: Block,
    is_ssc: bool,
}

struct Writer<'a> {
    project: &'a Project,
    delivery: Delivery<'a>,
    is_ssc: bool,
    /// The note beat that is the file's beat 0.
    first: NoteBeat,
    /// The song's tags that the other of the two formats cannot hold.
    left_out: BTreeSet<String>,
    /// In order. Only a song with no file has its list written from its notes.
    keysounds: Vec<String>,
}

pub fn export(
    chart: ChartView<'_>,
    is_ssc: bool,
    target: Target<'_>,
    options: ExportOptions<'_>,
    out: &mut Exported,
) -> Result<String, String> {
    let project = chart.project();
    let delivery = Delivery::new(project, Family::StepMania, target, options, out);
    let uses_crlf = delivery.source.is_some_and(|file| file.text.contains("\r\n"));
    let notes = project.items().filter_map(|(_, item)| item.as_note());
    let keysounds: BTreeSet<String> =
        notes.filter(|_| delivery.is_detached()).filter_map(|note| note.keysound()).collect();
    let mut writer = Writer {
        project,
        delivery,
        is_ssc,
        first: first_beat(project),
        left_out: BTreeSet::new(),
        keysounds: Vec::from_iter(keysounds),
    };
    let mut file = writer.starting_point();
    let had_charts = !std::mem::take(&mut file.charts).is_empty();
    fields::write_song(&mut file.song, &writer.delivery);
    let song_timing = writer.write_song_timing(&mut file.song, chart);
    writer.write_song_extras(&mut file.song, &song_timing, out);
    for details in project.charts() {
        let view = project.chart(details.id);
        // A project always has a chart, which a file that had none must not gain.
        if writer.delivery.source.is_some() && !had_charts && view.note_count() == 0 {
            continue;
        }
        match writer.chart(view, &details, &file.song, &song_timing, out) {
            Ok(block) => file.charts.push(block),
            Err(cause) if details.id == chart.id() => {
                return Err(format!("the chart \"{}\" {cause}", details.name));
            }
            Err(cause) => {
                let name = &details.name;
                out.warnings.push(format!("The chart \"{name}\" {cause}, and is left out"));
                out.refused_charts.push(format!("the chart \"{name}\" {cause}"));
            }
        }
    }
    if !is_ssc
        && song_timing.of_kind(TimingKind::Scroll).any(|event| event.cadence.amount() != 1.0)
        && file.song.tag("SCROLLS").is_none()
    {
        writer.left_out.insert("scroll speeds".to_owned());
    }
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
    fn starting_point(&mut self) -> Simfile {
        let Some(source) = self.delivery.source else { return Simfile::blank(self.is_ssc) };
        let mut file = Simfile::parse(&source.text, &source.name);
        if file.is_ssc && !self.is_ssc {
            let is_lost = |name: &String| ONLY_IN_SSC.contains(&&name[1..]);
            self.left_out.extend(unmodelled_tags(&file.song).filter(is_lost));
            file.song.remove(&ONLY_IN_SSC);
        } else if self.is_ssc && !file.is_ssc {
            // The game reads the version only as the first tag.
            file.song.remove(&["VERSION"]);
            file.song.0.iter_mut().take(1).for_each(|first| first.opening.insert(0, '\n'));
            file.song.0.splice(..0, Simfile::blank(true).song.0.into_iter().take(1));
        }
        if let Some(first) = file.song.0.first_mut().filter(|_| file.is_ssc != self.is_ssc) {
            first.opening = first.opening.trim_start().to_owned();
        }
        file.convert_to(self.is_ssc);
        shift_other_tags(&mut file.song, self.project.origin() - self.first);
        file
    }

    /// `timing` with the file's beats and the game's times.
    fn in_file_terms(&self, timing: &Timing) -> Timing {
        let mut counted = counted_from(timing, self.first);
        counted.start = self.delivery.game_time(counted.start);
        counted
    }

    fn write_timing(&self, block: &mut Block, song: &Block, wanted: &Timing) {
        let old = Reading::of(block, song, self.is_ssc);
        let keeps_warps = !block.text("WARPS").is_empty();
        write_lists(
            block,
            &old,
            &playable(wanted, self.is_ssc, keeps_warps, self.delivery.is_detached()),
            self.is_ssc,
        );
        write_offset(block, &old, wanted.start);
    }

    /// Writes the timing that charts without their own get, and returns it.
    fn write_song_timing(&self, song: &mut Block, chosen: ChartView<'_>) -> Timing {
        let charts = self.project.charts();
        let sharing =
            charts.iter().find(|chart| !chart.own_timing).map(|chart| self.project.chart(chart.id));
        let wanted = match (self.is_ssc, sharing, self.delivery.source) {
            (false, ..) => self.in_file_terms(&chosen.timing()),
            (true, Some(sharing), _) => self.in_file_terms(&sharing.timing()),
            (true, None, None) => self.in_file_terms(&self.project.first_chart().timing()),
            // No chart uses it, so it only follows their offset.
            (true, None, Some(source)) => {
                let origin = self.project.origin();
                let mut unused = counted_from(
                    &Timing::new(origin, Seconds(0.0), self.project.events_of(None)),
                    self.first,
                );
                let file = Simfile::parse(&source.text, &source.name);
                let start_of =
                    |block: &Block| Reading::of(block, &file.song, file.is_ssc).timing.start.0;
                let first_chart = self.source_chart(&self.project.first_chart().details());
                let gap =
                    first_chart.map_or(0.0, |chart| start_of(&file.song) - start_of(&chart.block));
                unused.start =
                    Seconds(self.in_file_terms(&self.project.first_chart().timing()).start.0 + gap);
                unused
            }
        };
        self.write_timing(song, &song.clone(), &wanted);
        wanted
    }

    fn write_song_extras(&mut self, song: &mut Block, timing: &Timing, out: &mut Exported) {
        let has_labels = self.is_ssc && self.delivery.is_detached();
        out.lose(self.project.markers().filter(|_| !has_labels).count(), "Markers, left out");
        if !self.delivery.is_detached() {
            return;
        }
        if Arrangement::of(self.project).clips.len() > 1 {
            write_display_bpm(song, timing);
        }
        if !self.keysounds.is_empty() {
            let names: Vec<String> = self.keysounds.iter().map(|name| escaped(name)).collect();
            song.set_raw("KEYSOUNDS", &names.join(","));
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
        Some(SourceChart { is_ssc: file.is_ssc, block: file.charts.into_iter().nth(source.index)? })
    }

    /// The chart's imported block in the format being written, or else an empty one.
    fn chart_starting_point(&mut self, chart: &Chart) -> Block {
        let Some(SourceChart { mut block, is_ssc }) = self.source_chart(chart) else {
            return Simfile::blank_chart(self.is_ssc);
        };
        if is_ssc == self.is_ssc {
            shift_other_tags(&mut block, self.project.origin() - self.first);
            return block;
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
    ) -> Result<Block, String> {
        let timing = view.timing();
        let wanted = self.in_file_terms(&timing);
        let starts_alike = (wanted.start.0 - song_timing.start.0).abs() < 1e-6;
        let sounds_alike = starts_alike && wanted.moves_time_like(song_timing);
        if !self.is_ssc && !sounds_alike {
            return Err("has a timing of its own, which only .ssc holds".to_owned());
        }
        let mut block = self.chart_starting_point(details);
        let (steps, columns) = steps_type(details, view.rails().len(), &block)?;
        // The game takes a chart to end with its rows, so those come last.
        let rows_at = block.0.iter().rposition(|tag| tag.name == NOTES).unwrap_or(0);
        let mut rest = block.0.split_off(rows_at);
        fields::write_chart(&mut block, details, &steps, self.is_ssc);
        if self.delivery.audio_name.is_some()
            && !block.text("MUSIC").is_empty()
            && view.id() == self.project.first_chart().id()
        {
            block.remove(&["MUSIC"]);
        }
        let is_detached = self.delivery.is_detached();
        let fakes = if is_detached { fake_ranges(view, self.first) } else { Vec::new() };
        if self.is_ssc
            && (details.own_timing
                || !starts_alike
                || wanted.events() != song_timing.events()
                || !fakes.is_empty())
        {
            if !has_own_timing(&block) {
                // What the song has of these is no longer this chart's, unless it is repeated.
                for tag in song.0.iter().filter(|tag| TIMING_TAGS.contains(&tag.name.as_str())) {
                    block.set_raw(&tag.name, &tag.raw);
                }
            }
            self.write_timing(&mut block, song, &wanted);
            if is_detached {
                write_speeds(&mut block, &wanted);
                write_labels(&mut block, view, self.first);
                write_fakes(&mut block, &fakes);
            }
        } else if has_own_timing(&block) {
            block.remove(&TIMING_TAGS);
        }
        if let Some(rows) = rest.first_mut() {
            let has_a_tag = [&block, song].iter().any(|own| !own.text("FAKES").is_empty());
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
fn steps_type(chart: &Chart, rails: usize, block: &Block) -> Result<(String, usize), String> {
    if let Some(game @ Game::Steps(steps)) = &chart.game {
        let rows = block
            .tag(NOTES)
            .filter(|_| block.text("STEPSTYPE") == *steps)
            .map_or("", |tag| &tag.raw);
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
    smallest
        .map(|(steps, columns)| (steps.to_owned(), columns))
        .ok_or_else(|| "has more than StepMania's 16 columns".to_owned())
}
