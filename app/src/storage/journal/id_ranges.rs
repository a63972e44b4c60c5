//! Ids as text, with neighbours as one range: `3 7-120 500`.

use std::ops::RangeInclusive;

use beatloom_formats::limits;
use beatloom_formats::model::Id;

/// `ids` must be in order.
pub(super) fn ranges_of(ids: impl IntoIterator<Item = Id>) -> Vec<RangeInclusive<u64>> {
    let mut ranges: Vec<RangeInclusive<u64>> = Vec::new();
    for Id(id) in ids {
        match ranges.last_mut() {
            Some(last) if last.end() + 1 == id => *last = *last.start()..=id,
            _ => ranges.push(id..=id),
        }
    }
    ranges
}

pub(super) fn write(ranges: &[RangeInclusive<u64>]) -> String {
    let word = |range: &RangeInclusive<u64>| match range.clone().into_inner() {
        (first, last) if first == last => first.to_string(),
        (first, last) => format!("{first}-{last}"),
    };
    ranges.iter().map(word).collect::<Vec<_>>().join(" ")
}

/// `None` unless they are in order, and no more than a project can hold.
pub(super) fn read(text: &str) -> Option<Vec<RangeInclusive<u64>>> {
    let mut ranges: Vec<RangeInclusive<u64>> = Vec::new();
    let mut count = 0;
    for word in text.split_whitespace() {
        let (first, last) = word.split_once('-').unwrap_or((word, word));
        let [first, last] = [first.parse::<u32>().ok()?, last.parse().ok()?].map(u64::from);
        count += last.checked_sub(first)? + 1;
        if count > limits::ROWS as u64 || ranges.last().is_some_and(|before| *before.end() >= first)
        {
            return None;
        }
        ranges.push(first..=last);
    }
    Some(ranges)
}

#[test]
fn neighbours_are_one_range_and_nonsense_is_refused() {
    let ranges = ranges_of([3, 7, 8, 9, 500].map(Id));
    assert_eq!((write(&ranges).as_str(), read("3 7-9 500")), ("3 7-9 500", Some(ranges)));
    assert_eq!(["9-7", "5 4", "1-4000000000", "x"].map(read), [None, None, None, None]);
}
