//! Every colour, named by its role.

use beatloom_formats::model::{Beat, Note, Settings, TimingKind};
use egui::{Color32, Context, CornerRadius, FontId, Stroke, TextStyle, Theme, Visuals, vec2};

use crate::editor::compare::Verdict;

const fn rgb(hex: u32) -> Color32 {
    Color32::from_rgb((hex >> 16) as u8, (hex >> 8) as u8, hex as u8)
}

pub struct Palette {
    pub panel: Color32,
    pub canvas: Color32,
    pub lane: Color32,
    pub control: Color32,
    pub hovered: Color32,
    pub border: Color32,
    pub text: Color32,
    pub strong: Color32,
    pub weak: Color32,
    pub accent: Color32,
    pub playhead: Color32,
    pub good: Color32,
    pub warning: Color32,
    pub error: Color32,
    /// Text on a deck's colour.
    pub on_colour: Color32,
    /// Of a waveform's bass, middle and treble.
    pub bands: [Color32; 3],
    decks: [Color32; 6],
}

const DARK: Palette = Palette {
    panel: rgb(0x1D2027),
    canvas: rgb(0x111318),
    lane: rgb(0x171A20),
    control: rgb(0x2C303A),
    hovered: rgb(0x3A404D),
    border: rgb(0x30343F),
    text: rgb(0xCDD2DC),
    strong: rgb(0xF5F7FA),
    weak: rgb(0x8B92A1),
    accent: rgb(0x5B9DFF),
    playhead: rgb(0xFFD966),
    good: rgb(0x52D18B),
    warning: rgb(0xF2B84B),
    error: rgb(0xFF6B6B),
    on_colour: rgb(0x0D0F13),
    bands: [rgb(0x2F6BEA), rgb(0xF0A238), rgb(0xF4F1E8)],
    decks: [
        rgb(0x3FC1D9),
        rgb(0xF5934B),
        rgb(0xB18CFF),
        rgb(0x7ED36B),
        rgb(0xF279B2),
        rgb(0xDBCB55),
    ],
};

const LIGHT: Palette = Palette {
    panel: rgb(0xEDEFF3),
    canvas: rgb(0xFFFFFF),
    lane: rgb(0xF6F7F9),
    control: rgb(0xDADEE6),
    hovered: rgb(0xC8CEDA),
    border: rgb(0xC9CED8),
    text: rgb(0x252A33),
    strong: rgb(0x07090C),
    weak: rgb(0x5E6675),
    accent: rgb(0x1F6BE0),
    playhead: rgb(0xD9480F),
    good: rgb(0x178A4C),
    warning: rgb(0xA86A00),
    error: rgb(0xCC2B2B),
    on_colour: rgb(0xFFFFFF),
    bands: [rgb(0x2A62D8), rgb(0xF2A53A), rgb(0x3A2F2A)],
    decks: [
        rgb(0x0B87A1),
        rgb(0xCC5F12),
        rgb(0x7449D6),
        rgb(0x3B8C2A),
        rgb(0xC2357C),
        rgb(0x8F7F0A),
    ],
};

/// The colours that rhythm games give to quarters, eighths, twelfths and so on.
const SUBDIVISIONS: [(i64, Color32); 8] = [
    (1, rgb(0xF0565B)),
    (2, rgb(0x4C8DFF)),
    (3, rgb(0xB56BF2)),
    (4, rgb(0xE8BE2E)),
    (6, rgb(0xF27DC4)),
    (8, rgb(0xF58F3D)),
    (12, rgb(0x3CC8D6)),
    (16, rgb(0x5CC961)),
];
const SPECTRUM: [Color32; 5] =
    [rgb(0x0B0C14), rgb(0x3B1268), rgb(0xB2357B), rgb(0xF98D4F), rgb(0xFCF6BD)];

impl Palette {
    pub fn of(ctx: &Context) -> &'static Self {
        if ctx.theme() == Theme::Dark { &DARK } else { &LIGHT }
    }

    pub fn dark() -> &'static Self {
        &DARK
    }

    pub fn deck(&self, lane: usize) -> Color32 {
        self.decks[lane % self.decks.len()]
    }

    /// Of a slot of the kit. Neighbours are nearly opposite in hue.
    pub fn slot(&self, slot: u8) -> Color32 {
        let hue = (0.53 + f32::from(slot) * 7.0 / 16.0).fract();
        let is_dark = self.canvas == DARK.canvas;
        let (saturation, value) = if is_dark { (0.58, 0.95) } else { (0.85, 0.72) };
        egui::ecolor::HsvaGamma { h: hue, s: saturation, v: value, a: 1.0 }.into()
    }

    pub fn subdivision(&self, beat: Beat) -> Color32 {
        SUBDIVISIONS
            .iter()
            .find(|(division, _)| *division == beat.denominator())
            .map_or(self.weak, |(_, colour)| *colour)
    }

    /// The colour of the note's type, or of its subdivision if the type has none.
    pub fn note(&self, note: &Note, settings: &Settings) -> Color32 {
        let own = settings
            .note_types
            .iter()
            .find(|entry| entry.name == note.kind)
            .and_then(|entry| entry.colour);
        own.map_or_else(
            || self.subdivision(note.span.start),
            |[red, green, blue]| Color32::from_rgb(red, green, blue),
        )
    }

    pub fn cadence(&self, kind: TimingKind) -> Color32 {
        match kind {
            TimingKind::Stop => self.warning,
            TimingKind::Delay => self.decks[1],
            TimingKind::Warp => self.decks[4],
            TimingKind::Signature => self.good,
            TimingKind::Scroll | TimingKind::Speed => self.decks[2],
            TimingKind::Kiai => self.warning,
            TimingKind::Samples => self.weak,
            _ => self.accent,
        }
    }

    /// `colour` thinned to `share` over the timeline's background.
    pub fn tint(&self, colour: Color32, share: f32) -> Color32 {
        self.canvas.lerp_to_gamma(colour, share)
    }

    pub fn verdict(&self, verdict: Verdict) -> Color32 {
        match verdict {
            Verdict::Added => self.good,
            Verdict::Removed => self.error,
            Verdict::Changed => self.warning,
        }
    }

    /// From blue for the softest MIDI velocity, through green and yellow, to red.
    pub fn velocity(velocity: u8) -> Color32 {
        gradient(
            &[rgb(0x3D7BFF), rgb(0x3FC66B), rgb(0xEBCB34), rgb(0xF04A45)],
            f32::from(velocity) / 127.0,
        )
    }

    pub fn spectrum(level: u8) -> Color32 {
        gradient(&SPECTRUM, f32::from(level) / 255.0)
    }

    fn visuals(&self, mut visuals: Visuals) -> Visuals {
        visuals.panel_fill = self.panel;
        visuals.window_fill = self.panel;
        visuals.extreme_bg_color = self.canvas;
        visuals.faint_bg_color = self.lane;
        visuals.hyperlink_color = self.accent;
        visuals.weak_text_color = Some(self.weak);
        visuals.warn_fg_color = self.warning;
        visuals.error_fg_color = self.error;
        visuals.window_stroke = Stroke::new(1.0, self.border);
        visuals.selection.bg_fill = self.panel.lerp_to_gamma(self.accent, 0.4);
        visuals.selection.stroke = Stroke::new(1.0, self.strong);
        visuals.slider_trailing_fill = true;
        let widgets = &mut visuals.widgets;
        for (widget, fill, text) in [
            (&mut widgets.noninteractive, self.panel, self.text),
            (&mut widgets.inactive, self.control, self.text),
            (&mut widgets.hovered, self.hovered, self.strong),
            (&mut widgets.active, self.hovered, self.strong),
            (&mut widgets.open, self.hovered, self.strong),
        ] {
            widget.bg_fill = fill;
            widget.weak_bg_fill = fill;
            widget.fg_stroke.color = text;
            widget.corner_radius = CornerRadius::same(4);
            widget.expansion = 0.0;
        }
        widgets.noninteractive.bg_stroke.color = self.border;
        widgets.hovered.bg_stroke.color = self.hovered;
        widgets.active.bg_stroke.color = self.accent;
        visuals
    }
}

/// The colour `share` of the way along evenly spaced `stops`.
fn gradient(stops: &[Color32], share: f32) -> Color32 {
    let along = share.clamp(0.0, 0.9999) * (stops.len() - 1) as f32;
    stops[along as usize].lerp_to_gamma(stops[along as usize + 1], along.fract())
}

pub fn small() -> FontId {
    FontId::proportional(11.0)
}

pub fn install(ctx: &Context) {
    ctx.set_visuals_of(Theme::Dark, DARK.visuals(Visuals::dark()));
    ctx.set_visuals_of(Theme::Light, LIGHT.visuals(Visuals::light()));
    ctx.all_styles_mut(|style| {
        let spacing = &mut style.spacing;
        spacing.item_spacing = vec2(6.0, 5.0);
        spacing.button_padding = vec2(7.0, 3.0);
        spacing.interact_size = vec2(36.0, 22.0);
        style.text_styles.insert(TextStyle::Small, small());
        style.interaction.selectable_labels = false;
    });
    ctx.options_mut(|options| {
        // A field is left before the press that leaves it changes the selection.
        options.input_options.surrender_focus_on = egui::SurrenderFocusOn::Presses;
        options.zoom_with_keyboard = false;
    });
}
