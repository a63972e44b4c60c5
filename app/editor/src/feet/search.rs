//! The cheapest way for two feet through a chart.

use super::cost::Move;
use super::stance::ways_to_play;
use super::{Pad, Row, Stance};

/// The cheapest way to one stance on one row.
struct Arrival {
    stance: Stance,
    cost: f64,
    /// Its place among the arrivals of the row before.
    from: usize,
}

/// One stance for each row.
pub(super) fn cheapest_path(pad: &Pad, rows: &[Row]) -> Vec<Stance> {
    let start = [Arrival { stance: Stance::default(), cost: 0.0, from: 0 }];
    let mut layers: Vec<Vec<Arrival>> = Vec::with_capacity(rows.len());
    for (place, row) in rows.iter().enumerate() {
        let ways = ways_to_play(pad, row);
        let row_before = place.checked_sub(1).map(|before| &rows[before]);
        let mut arrivals: Vec<Arrival> = Vec::new();
        for (from, earlier) in layers.last().map_or(&start[..], Vec::as_slice).iter().enumerate() {
            for way in &ways {
                let stance = earlier.stance.then(row, *way);
                let step = Move { pad, row_before, row, from: &earlier.stance, to: &stance };
                let arrival = Arrival { stance, cost: earlier.cost + f64::from(step.cost()), from };
                match arrivals.iter_mut().find(|known| known.stance == stance) {
                    Some(known) if arrival.cost < known.cost => *known = arrival,
                    Some(_) => {}
                    None => arrivals.push(arrival),
                }
            }
        }
        layers.push(arrivals);
    }

    let ends = layers.last().into_iter().flatten().enumerate();
    let mut place = ends.min_by(|a, b| a.1.cost.total_cmp(&b.1.cost)).map_or(0, |(place, _)| place);
    let mut path = Vec::with_capacity(rows.len());
    for arrivals in layers.iter().rev() {
        path.push(arrivals[place].stance);
        place = arrivals[place].from;
    }
    path.reverse();
    path
}
