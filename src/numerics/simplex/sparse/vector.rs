//! Provides the storage of the sparse simplex method: dense vectors that track their nonzeros, and packed sparse lists.

#[derive(Clone, Default)]
pub struct Scattered {
    pub values: Vec<f64>,
    /// The index of each nonzero value, listed once.
    pub places: Vec<u32>,
}

/// Replaces a sum that has cancelled to 0, so that its index is not listed again.
const CANCELLED: f64 = 1e-100;

impl Scattered {
    pub fn reset(&mut self, length: usize) {
        if 4 * self.places.len() > self.values.len() {
            self.values.fill(0.0);
        } else {
            for &place in &self.places {
                self.values[place as usize] = 0.0;
            }
        }
        self.places.clear();
        self.values.resize(length, 0.0);
    }

    #[inline]
    pub fn add(&mut self, place: u32, amount: f64) {
        let value = &mut self.values[place as usize];
        if *value == 0.0 {
            self.places.push(place);
        }
        let sum = *value + amount;
        *value = if sum == 0.0 { CANCELLED } else { sum };
    }

    pub fn entries(&self) -> impl Iterator<Item = (usize, f64)> + '_ {
        self.places.iter().map(|&place| (place as usize, self.values[place as usize]))
    }
}

/// Sparse lists that are stored one after another in a single vector.
#[derive(Clone, Default)]
pub struct Lists {
    ends: Vec<u32>,
    pub entries: Vec<(u32, f64)>,
}

impl Lists {
    /// Builds `count` lists from triples of a list number, an index and a value.
    pub fn of(count: usize, entries: impl Iterator<Item = (u32, u32, f64)> + Clone) -> Lists {
        let mut ends = vec![0u32; count];
        for (list, ..) in entries.clone() {
            ends[list as usize] += 1;
        }
        let mut total = 0;
        for end in &mut ends {
            total += std::mem::replace(end, total);
        }
        let mut stored = vec![(0, 0.0); total as usize];
        for (list, index, value) in entries {
            stored[ends[list as usize] as usize] = (index, value);
            ends[list as usize] += 1;
        }
        Lists { ends, entries: stored }
    }

    pub fn count(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub fn get(&self, list: usize) -> &[(u32, f64)] {
        let start = if list == 0 { 0 } else { self.ends[list - 1] };
        &self.entries[start as usize..self.ends[list] as usize]
    }

    pub fn push(&mut self, entries: impl IntoIterator<Item = (u32, f64)>) {
        self.entries.extend(entries);
        self.ends.push(self.entries.len() as u32);
    }

    pub fn truncate(&mut self, count: usize) {
        self.ends.truncate(count);
        self.entries.truncate(self.ends.last().map_or(0, |&end| end as usize));
    }

    pub fn transposed(&self, count: usize) -> Lists {
        let of_list = |list: usize| self.get(list).iter().map(move |&(index, value)| (index, list as u32, value));
        Lists::of(count, (0..self.count()).flat_map(of_list))
    }
}
