//! Sorting that is compiled once.
//!
//! The standard library's sorts are compiled afresh for each type and closure, at about 3 kB a
//! time. These sort a list of places instead, through one copy, and then move the items.

use std::cmp::Ordering;

/// Stable sorts, for whatever does not run at every statement.
pub trait Sort<T> {
    fn order(&mut self)
    where
        T: Ord,
    {
        self.order_by(T::cmp);
    }

    fn order_by(&mut self, compare: impl Fn(&T, &T) -> Ordering);

    /// Each key is made once.
    fn order_by_key<K: Ord>(&mut self, key: impl Fn(&T) -> K);
}

impl<T> Sort<T> for [T] {
    fn order_by(&mut self, compare: impl Fn(&T, &T) -> Ordering) {
        let sources = places_in_order(self.len(), &|a, b| compare(&self[a], &self[b]));
        rearrange(sources, &mut |a, b| self.swap(a, b));
    }

    fn order_by_key<K: Ord>(&mut self, key: impl Fn(&T) -> K) {
        let mut keys = Vec::with_capacity(self.len());
        for item in self.iter() {
            keys.push(key(item));
        }
        let sources = places_in_order(keys.len(), &|a, b| keys[a].cmp(&keys[b]));
        rearrange(sources, &mut |a, b| self.swap(a, b));
    }
}

#[inline(never)]
fn places_in_order(count: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut places = Vec::from_iter(0..count);
    places.sort_by(|a, b| compare(*a, *b));
    places
}

/// Brings to each place the item that `sources` names, one cycle at a time.
#[inline(never)]
fn rearrange(mut sources: Vec<usize>, swap: &mut dyn FnMut(usize, usize)) {
    for start in 0..sources.len() {
        let mut place = start;
        loop {
            let source = std::mem::replace(&mut sources[place], place);
            if source == start {
                break;
            }
            swap(place, source);
            place = source;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Sort;

    #[test]
    fn every_short_list_is_ordered_as_the_standard_stable_sort_orders_it() {
        for length in 0..=5 {
            for number in 0..5_u32.pow(length) {
                let items = Vec::from_iter((0..length).map(|at| (number / 5_u32.pow(at) % 5, at)));
                let mut expected = items.clone();
                expected.sort_by_key(|item| item.0);
                let mut by_key = items.clone();
                by_key.order_by_key(|item| item.0);
                assert_eq!(by_key, expected);
                let mut whole = items;
                whole.order();
                assert_eq!(whole, expected);
            }
        }
    }
}
