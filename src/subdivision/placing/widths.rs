//! Picks the narrowest integers for a search, and the vector instructions.

use pulp::{Arch, Simd, WithSimd};

use super::lane::Lane;
use super::search::{Found, Search, State, Step};

pub(super) trait AnySearch: Send + Sync {
    fn advance(&mut self, most_pivots: u16, arch: Arch) -> Found;
    fn pending(&mut self) -> &mut Vec<Step>;
    fn split_off(&mut self) -> Option<Box<dyn AnySearch>>;
    fn branch(&self, step: Step) -> Box<dyn AnySearch>;
    /// The same search in wider integers.
    fn widened(&self) -> Box<dyn AnySearch>;
}

/// In integers of more than `bytes` bytes.
pub(super) fn search(state: &State, bytes: usize) -> Box<dyn AnySearch> {
    fn of<T: Lane, const WIDTH: usize>(state: &State) -> Box<dyn AnySearch> {
        Box::new(Search::<T, WIDTH>::new(state))
    }
    fn serves<T: Lane>(state: &State, bytes: usize) -> bool {
        let is_within = |limit: T| state.tables.iter().all(|table| table.largest_entry() <= limit.to_big());
        size_of::<T>() > bytes
            && state.tables[0].columns() < T::MOST_COLUMNS
            && T::limit().is_none_or(is_within)
    }
    let rows = state.tables[0].rows;
    if serves::<i16>(state, bytes) {
        if rows <= 16 { of::<i16, 16>(state) } else { of::<i16, 32>(state) }
    } else if serves::<i32>(state, bytes) {
        if rows <= 8 { of::<i32, 8>(state) } else { of::<i32, 16>(state) }
    } else if serves::<i64>(state, bytes) {
        of::<i64, 8>(state)
    } else if serves::<i128>(state, bytes) {
        of::<i128, 2>(state)
    } else {
        of::<dashu_int::IBig, 1>(state)
    }
}

/// Makes the step that is pending last, in integers as wide as it takes.
pub(super) fn step(search: &mut Box<dyn AnySearch>, arch: Arch) -> Found {
    loop {
        match search.advance(1, arch) {
            found if found.is_too_narrow => *search = search.widened(),
            found => return found,
        }
    }
}

struct Advance<'a, T: Lane, const WIDTH: usize>(&'a mut Search<T, WIDTH>, u16);

impl<T: Lane, const WIDTH: usize> WithSimd for Advance<'_, T, WIDTH> {
    type Output = Found;

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) -> Found {
        self.0.advance(self.1)
    }
}

impl<T: Lane, const WIDTH: usize> AnySearch for Search<T, WIDTH> {
    fn advance(&mut self, most_pivots: u16, arch: Arch) -> Found {
        match const { size_of::<T>() <= 8 } {
            true => arch.dispatch(Advance(self, most_pivots)),
            false => Search::advance(self, most_pivots),
        }
    }

    fn pending(&mut self) -> &mut Vec<Step> {
        Search::pending(self)
    }

    fn split_off(&mut self) -> Option<Box<dyn AnySearch>> {
        Search::split_off(self).map(|branch| Box::new(branch) as _)
    }

    fn branch(&self, step: Step) -> Box<dyn AnySearch> {
        Box::new(Search::branch(self, step))
    }

    fn widened(&self) -> Box<dyn AnySearch> {
        search(&self.state(), size_of::<T>())
    }
}
