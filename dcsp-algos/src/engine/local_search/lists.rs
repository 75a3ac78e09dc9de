//! Containers over dense numbers.

/// A set that can be drawn from at random.
#[derive(Debug, Default)]
pub struct Pool {
    members: Vec<u32>,
    /// One more than where each number stands among the members, or 0.
    places: Vec<u32>,
}

impl Pool {
    /// An empty set of numbers less than `bound`.
    pub fn new(bound: usize) -> Self {
        Self { members: Vec::new(), places: vec![0; bound] }
    }

    #[inline]
    pub fn members(&self) -> &[u32] {
        &self.members
    }

    #[inline]
    pub fn set(&mut self, number: u32, is_member: bool) {
        let place = self.places[number as usize] as usize;
        if is_member && place == 0 {
            self.members.push(number);
            self.places[number as usize] = self.members.len() as u32;
        } else if !is_member && place != 0 {
            self.members.swap_remove(place - 1);
            self.places[number as usize] = 0;
            if let Some(&moved) = self.members.get(place - 1) {
                self.places[moved as usize] = place as u32;
            }
        }
    }

    pub fn clear(&mut self) {
        self.members.drain(..).for_each(|number| self.places[number as usize] = 0);
    }
}
