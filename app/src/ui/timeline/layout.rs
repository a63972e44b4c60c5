//! Which lanes there are, and where.

use std::collections::BTreeSet;

use beatloom_formats::model::{ChartId, Id, Kind, RailId};
use egui::{Pos2, Rangef, Rect};

use crate::session::Workspace;
use crate::ui::scene::Scene;
use crate::ui::tools::Lane;

impl Lane {
    /// From its height when space is short to the most that it grows to.
    fn heights(&self) -> Rangef {
        match self {
            Self::Markers | Self::Joins => Rangef::point(20.0),
            Self::Tempo | Self::TempoNotes | Self::Timing => Rangef::new(22.0, 24.0),
            Self::Deck(_) => Rangef::new(50.0, 104.0),
            Self::Automation(_, kind) if kind.info().curve.is_some() => Rangef::new(28.0, 56.0),
            Self::Automation(..) => Rangef::new(18.0, 22.0),
            Self::Patterns => Rangef::new(32.0, 52.0),
            Self::NewDeck(_) => Rangef::new(16.0, 34.0),
            Self::PianoRoll => Rangef::new(110.0, 220.0),
            Self::Spectrogram => Rangef::new(64.0, 140.0),
            Self::Rail(..) => Rangef::new(19.0, 38.0),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Row {
    pub lane: Lane,
    /// The lane to the right of its header.
    pub body: Rect,
    /// The part of the screen's height in which its group is shown.
    pub window: Rangef,
}

impl Row {
    pub fn shown(&self) -> Rect {
        self.body.intersect(Rect::from_x_y_ranges(self.body.x_range(), self.window))
    }
}

/// The mix lanes and the chart's, each group scrolling by itself so that both are always in sight.
#[derive(Clone, Copy, Debug)]
pub struct Group {
    pub window: Rangef,
    pub height: f32,
    pub scroll: f32,
}

impl Default for Group {
    fn default() -> Self {
        Self { window: Rangef::point(0.0), height: 0.0, scroll: 0.0 }
    }
}

#[derive(Default)]
pub struct Layout {
    pub rows: Vec<Row>,
    pub groups: [Group; 2],
    /// A mix with no notes leaves its chart out of sight.
    pub has_chart: bool,
    /// Decks whose automation lanes are folded away.
    pub folded: BTreeSet<usize>,
    /// Automation lanes, by deck and kind, that have been made tall.
    pub tall: BTreeSet<(usize, Kind)>,
    /// Those that are shown although they hold no row: asked for, or emptied while in use.
    pub opened: BTreeSet<(usize, Kind)>,
    /// Rails that have held a note. They stay, so that a drag or an undo does not move the lanes.
    unfolded: BTreeSet<(ChartId, RailId)>,
}

impl Layout {
    /// The room between the mix and the chart.
    pub const DIVIDER: f32 = 26.0;
    const TALLEST_DECK: f32 = 220.0;
    const TALL: f32 = 132.0;

    /// The first lane of each group that `must_show` is scrolled into sight, for this frame alone.
    pub fn arrange(&mut self, scene: Scene<'_>, mut area: Rect, must_show: impl Fn(&Lane) -> bool) {
        self.rows.clear();
        // A lane must not vanish under the pointer when its last point is dragged to rest.
        if let Some(points) = &scene.session.points
            && let Some(clip) = scene.arrangement().clip(points.control.deck)
        {
            self.opened.insert((clip.lane, points.control.kind));
        }
        if scene.project().markers().next().is_some() {
            let body;
            (body, area) = area.split_top_bottom_at_y(area.top() + Lane::Markers.heights().min);
            self.rows.push(Row { lane: Lane::Markers, body, window: body.y_range() });
        }
        let is_for_patterns = scene.session.workspace == Workspace::Patterns;
        let groups = [
            self.mix_lanes(scene),
            if is_for_patterns { Vec::new() } else { self.chart_lanes(scene) },
        ];
        let has_chart =
            !is_for_patterns && (!groups[1].is_empty() || scene.project().charts().len() > 1);
        self.has_chart = has_chart;
        let divider = if has_chart { Self::DIVIDER } else { 0.0 };
        let room = (area.height() - divider).max(0.0);
        let heights = self.share_out(scene, room, &groups);
        let [mix_height, chart_height] =
            heights.each_ref().map(|heights| heights.iter().sum::<f32>());
        let chart_share = if scene.arrangement().clips.is_empty() { 0.8 } else { 0.5 };
        let mix_end = area.top() + mix_height.min(room - chart_height.min(room * chart_share));
        let windows =
            [Rangef::new(area.top(), mix_end), Rangef::new(mix_end + divider, area.bottom())];

        for (index, (lanes, heights)) in groups.into_iter().zip(heights).enumerate() {
            let window = windows[index];
            let height: f32 = heights.iter().sum();
            let mut scroll = self.groups[index].scroll.min(height - window.span()).max(0.0);
            self.groups[index] = Group { window, height, scroll };
            if let Some(wanted) = lanes.iter().position(&must_show) {
                let top: f32 = heights[..wanted].iter().sum();
                scroll = scroll.max(top + heights[wanted] - window.span()).min(top);
            }
            let mut top = window.min - scroll;
            for (lane, height) in lanes.into_iter().zip(heights) {
                let body = Rect::from_x_y_ranges(area.x_range(), top..=top + height);
                top = body.bottom();
                self.rows.extend(
                    Some(Row { lane, body, window }).filter(|row| row.shown().height() > 0.0),
                );
            }
        }
    }

    /// The height of each lane. They all grow by the same share of what they could.
    fn share_out(&self, scene: Scene<'_>, room: f32, groups: &[Vec<Lane>; 2]) -> [Vec<f32>; 2] {
        let has_only_voices = |deck: usize| {
            let mut clips =
                scene.arrangement().clips.iter().filter(|clip| clip.lane == deck).peekable();
            clips.peek().is_some() && clips.all(|clip| clip.own_time.is_some())
        };
        let heights = |lane: &Lane| match lane {
            Lane::Automation(deck, kind) if self.tall.contains(&(*deck, *kind)) => {
                Rangef::point(Self::TALL)
            }
            Lane::Deck(deck) if has_only_voices(*deck) => Rangef::point(lane.heights().min),
            Lane::Deck(_) if groups[1].is_empty() => {
                Rangef::new(lane.heights().min, Self::TALLEST_DECK)
            }
            _ => lane.heights(),
        };
        let least: f32 = groups.iter().flatten().map(|lane| heights(lane).min).sum();
        let most: f32 = groups.iter().flatten().map(|lane| heights(lane).max).sum();
        let growth = ((room - least) / (most - least)).clamp(0.0, 1.0);
        groups.each_ref().map(|lanes| {
            lanes.iter().map(|lane| egui::lerp(heights(lane), growth).floor()).collect()
        })
    }

    fn mix_lanes(&self, scene: Scene<'_>) -> Vec<Lane> {
        let arrangement = scene.arrangement();
        let decks = arrangement.lanes.max(scene.project().settings().lanes.len().min(64)).max(2);
        let mut kinds = vec![BTreeSet::new(); decks];
        let is_mixing = scene.session.workspace == Workspace::Mix;
        let set = scene.session.editor.set();
        let has_styled_joins =
            set.entries.iter().flat_map(|entry| &entry.exit).any(|join| join.style.is_some());
        for clip in
            arrangement.clips.iter().filter(|clip| is_mixing && !self.folded.contains(&clip.lane))
        {
            // What only the set has written is drawn over the clip, until its lane is asked for.
            let is_of_a_set = has_styled_joins || clip.own_time.is_some();
            let by_hand = is_of_a_set.then(|| set.rows_by_hand(clip));
            let has_a_lane = |id: &Id| {
                by_hand.as_ref().is_none_or(|own| own.contains(id)) || scene.is_selected(*id)
            };
            kinds[clip.lane].extend(
                clip.rows.iter().filter(|(id, _)| has_a_lane(id)).map(|(_, row)| row.kind()),
            );
        }
        for (lane, kind) in self
            .opened
            .iter()
            .filter(|(lane, _)| is_mixing && *lane < decks && !self.folded.contains(lane))
        {
            kinds[*lane].insert(*kind);
        }
        let deck = |(lane, kinds): (usize, BTreeSet<Kind>)| {
            [Lane::Deck(lane)]
                .into_iter()
                .chain(kinds.into_iter().map(move |kind| Lane::Automation(lane, kind)))
        };
        [Lane::Tempo]
            .into_iter()
            .chain(
                (is_mixing && scene.session.editor.set().entries.len() > 1).then_some(Lane::Joins),
            )
            .chain(
                (!arrangement.patterns.is_empty() || !arrangement.placements.is_empty())
                    .then_some(Lane::Patterns),
            )
            .chain(kinds.into_iter().enumerate().flat_map(deck))
            .chain(is_mixing.then_some(Lane::NewDeck(decks)))
            .collect()
    }

    fn chart_lanes(&mut self, scene: Scene<'_>) -> Vec<Lane> {
        let chart = scene.chart();
        let extras = [
            scene.project().settings().midi.as_ref().map(|_| Lane::PianoRoll),
            scene.preferences.spectrogram.then_some(Lane::Spectrogram),
            chart.tempo_notes().next().map(|_| Lane::TempoNotes),
        ];
        self.unfolded.extend(chart.rails_in_use().map(|rail| (chart.id(), rail)));
        let is_shown = |rail: RailId| {
            scene.preferences.empty_rails
                || self.unfolded.contains(&(chart.id(), rail))
                || scene.session.marks().is_some_and(|marks| marks.draws_on(rail, chart.id()))
        };
        let rails = chart.rails().into_iter().enumerate().filter(|(_, rail)| is_shown(rail.id));
        extras
            .into_iter()
            .flatten()
            .chain(rails.map(|(place, rail)| Lane::Rail(place, rail)))
            .collect()
    }

    pub fn has_lane(&self, lane: &Lane) -> bool {
        self.rows.iter().any(|row| row.lane == *lane)
    }

    pub fn row_at(&self, place: Pos2) -> Option<&Row> {
        self.rows.iter().find(|row| row.shown().contains(place))
    }

    /// What `pick` makes of the lane nearest to `y` among those that it accepts.
    pub fn nearest<T>(&self, y: f32, pick: impl Fn(&Lane) -> Option<T>) -> Option<T> {
        let distance = |row: &&Row| (row.body.y_range().clamp(y) - y).abs();
        self.rows
            .iter()
            .filter(|row| pick(&row.lane).is_some())
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))
            .and_then(|row| pick(&row.lane))
    }
}

/// Of the bar that stands for a row, under its line.
pub(super) const BAR_HEIGHT: f32 = 6.0;

/// From level 1 at its top to level 0.
pub(super) fn plot_of(body: Rect) -> Rangef {
    Rangef::new(body.top() + 4.0, (body.bottom() - BAR_HEIGHT - 4.0).max(body.top() + 5.0))
}
