//! Hands out the units of a pass: those that are stored, and the gaps between them.

use std::collections::VecDeque;
use std::ops::Range;

use super::records::{Place, Records};

pub(super) enum Item {
    Stored(Place),
    New,
}

pub(super) struct Schedule {
    stored: VecDeque<(Range<u64>, Place)>,
    gaps: VecDeque<Range<u64>>,
}

impl Schedule {
    pub(super) fn new(units: Range<u64>, records: Option<&Records>, digest: u64) -> Self {
        let (mut stored, mut gaps, mut next) = (VecDeque::new(), VecDeque::new(), units.start);
        for (range, place) in records.iter().flat_map(|records| records.of_plan(digest)) {
            if range.start >= next && range.end <= units.end {
                gaps.push_back(next..range.start);
                next = range.end;
                stored.push_back((range, place));
            }
        }
        gaps.push_back(next..units.end);
        gaps.retain(|gap| !gap.is_empty());
        Self { stored, gaps }
    }

    pub(super) fn missing(&self) -> u64 {
        self.gaps.iter().map(|gap| gap.end - gap.start).sum()
    }

    pub(super) fn has_stored_next(&self) -> bool {
        self.stored
            .front()
            .is_some_and(|(range, _)| self.gaps.front().is_none_or(|gap| range.start < gap.start))
    }

    /// The earliest that is left, of either kind.
    pub(super) fn next(&mut self, most: u64) -> Option<(Range<u64>, Item)> {
        match self.has_stored_next() {
            true => self.stored.pop_front().map(|(range, place)| (range, Item::Stored(place))),
            false => self.next_new(most).map(|range| (range, Item::New)),
        }
    }

    pub(super) fn next_new(&mut self, most: u64) -> Option<Range<u64>> {
        let gap = self.gaps.front_mut()?;
        let range = gap.start..gap.end.min(gap.start.saturating_add(most.max(1)));
        gap.start = range.end;
        self.gaps.pop_front_if(|gap| gap.is_empty());
        Some(range)
    }

    /// Hands out nothing more.
    pub(super) fn close(&mut self) {
        self.stored.clear();
        self.gaps.clear();
    }
}
