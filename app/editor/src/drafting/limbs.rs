//! Two feet on a pad or two hands on keys, and where each would go next.

use beatloom_formats::model::Foot;
use fastrand::Rng;

use crate::feet::Pad;

/// The widest that feet stand or step, in panels.
const REACH: f32 = 2.3;

#[derive(Clone)]
pub(super) struct Limbs<'a> {
    /// `None` for hands.
    pad: Option<&'a Pad>,
    has_crossovers: bool,
    /// The rail that the left and the right one was last on.
    on: [usize; 2],
    /// The one that played the last single note.
    last: Option<Foot>,
    /// How often each has played the same rail running.
    repeats: [u8; 2],
    /// For each rail, how much it has been played lately.
    wear: Vec<f32>,
}

impl<'a> Limbs<'a> {
    pub fn new(pad: Option<&'a Pad>, rails: usize, has_crossovers: bool) -> Self {
        // On two pads the player starts between them.
        let on = if pad.is_some() && rails > 6 {
            [rails / 2 - 1, rails / 2]
        } else {
            [0, rails.saturating_sub(1)]
        };
        Self { pad, has_crossovers, on, last: None, repeats: [0; 2], wear: vec![0.0; rails] }
    }

    pub fn on(&self, limb: Foot) -> usize {
        self.on[limb as usize]
    }

    pub fn put(&mut self, limb: Foot, rail: usize) {
        let side = limb as usize;
        self.repeats[side] =
            if self.on[side] == rail { self.repeats[side].saturating_add(1) } else { 0 };
        self.on[side] = rail;
        self.last = Some(limb);
        for wear in &mut self.wear {
            *wear *= 0.97;
        }
        self.wear[rail] += 1.0;
    }

    /// After a jump either may go on.
    pub fn end_row(&mut self, notes: usize) {
        if notes > 1 {
            self.last = None;
        }
    }

    pub fn whose_turn(&self, random: &mut Rng) -> Foot {
        match self.last {
            // One hand plays two keys running with ease.
            Some(last) if self.pad.is_none() && self.wear.len() > 3 && random.u8(..4) == 0 => last,
            Some(last) => last.other(),
            None if random.bool() => Foot::Left,
            None => Foot::Right,
        }
    }

    /// A rail for `limb` among those that are free, `seconds` after the row before.
    pub fn choose(
        &self,
        limb: Foot,
        is_free: impl Fn(usize) -> bool,
        seconds: f64,
        may_cross: bool,
        random: &mut Rng,
    ) -> Option<usize> {
        let free: Vec<usize> = (0..self.wear.len()).filter(|rail| is_free(*rail)).collect();
        let least_worn = self.wear.iter().copied().fold(f32::MAX, f32::min);
        let weight = |rail: &usize| {
            let ease = match self.pad {
                Some(pad) => self.ease_of_step(pad, limb, *rail, seconds, may_cross),
                None => self.ease_of_key(limb, *rail),
            };
            // What is awkward is still possible, for when nothing else is free.
            ease * (-0.25 * (self.wear[*rail] - least_worn)).exp() + 1e-12
        };
        let mut left = random.f32() * free.iter().map(weight).sum::<f32>();
        for rail in &free {
            left -= weight(rail);
            if left < 0.0 {
                return Some(*rail);
            }
        }
        free.into_iter().max_by(|a, b| weight(a).total_cmp(&weight(b)))
    }

    fn ease_of_key(&self, hand: Foot, rail: usize) -> f32 {
        let rails = self.wear.len();
        let is_its_own =
            if hand == Foot::Left { rail < rails.div_ceil(2) } else { rail >= rails / 2 };
        let is_a_jack = self.last.is_some_and(|last| self.on(last) == rail);
        match (is_its_own && !is_a_jack, self.on(hand) == rail) {
            (false, _) => 0.0,
            (true, true) => 0.5,
            (true, false) => 1.0,
        }
    }

    fn ease_of_step(
        &self,
        pad: &Pad,
        foot: Foot,
        rail: usize,
        seconds: f64,
        may_cross: bool,
    ) -> f32 {
        let [to, from, other] =
            [rail, self.on(foot), self.on(foot.other())].map(|rail| pad.panels[rail]);
        let beyond = |x: f32| if foot == Foot::Left { x - other.x } else { other.x - x };
        // The middle of a pump pad is as far from its corners as a dance pad's panels are apart.
        let reach = if pad.has_footing() { REACH } else { 2.9 };
        if to == other || to.distance(other) > reach || to.distance(from) > reach {
            return 0.0;
        }
        let stays = rail == self.on(foot);
        if beyond(from.x) > 0.0 {
            // Crossed over: the foot that is stood on stays, and the other one goes back.
            let has_crossed = self.last != Some(foot) && self.repeats[foot.other() as usize] > 0;
            return f32::from(if has_crossed { beyond(to.x) < 0.0 } else { stays });
        }
        if beyond(to.x) > 0.0 {
            let is_a_quarter_turn = beyond(to.x) <= 1.0 && to.y != other.y && beyond(from.x) < 0.0;
            return 0.35 * f32::from(self.has_crossovers && may_cross && is_a_quarter_turn);
        }
        let is_a_candle = (to.y - from.y).abs() > 1.5;
        match (stays, self.repeats[foot as usize]) {
            (true, 0) => 0.55,
            (true, 1) => 0.25,
            (true, _) => 0.02,
            _ if is_a_candle && seconds < 0.15 => 0.4,
            _ => 1.0,
        }
    }
}
