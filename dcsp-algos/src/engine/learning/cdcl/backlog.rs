//! The variables that no conflict has told apart, by the priority that they were given.

/// The order of variables that no conflict has told apart, last first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Priority {
    /// An integer whose value follows from literals that come before it.
    #[default]
    Derived,
    /// The same, and it is part of the cost.
    DerivedCost,
    Auxiliary,
    /// A variable of the problem, or the value that it prefers.
    Decision,
    Cost,
}

/// Most variables are here, and a bit for each is far cheaper than a place in a heap.
#[derive(Debug, Default)]
pub struct Backlog([Bits; Priority::Cost as usize + 1]);

#[derive(Debug, Default)]
struct Bits {
    words: Vec<u64>,
    /// The words before this one are 0.
    first: usize,
}

impl Backlog {
    #[inline]
    pub fn insert(&mut self, number: usize, priority: Priority) {
        let (Bits { words, first }, word) = (&mut self.0[priority as usize], number / 64);
        if words.len() <= word {
            words.resize(word + 1, 0);
        }
        words[word] |= 1 << (number % 64);
        *first = word.min(*first);
    }

    pub fn remove(&mut self, number: usize, priority: Priority) {
        if let Some(word) = self.0[priority as usize].words.get_mut(number / 64) {
            *word &= !(1 << (number % 64));
        }
    }

    /// The first variable that `is_open`. Those before it are removed.
    #[inline]
    pub fn first(&mut self, mut is_open: impl FnMut(usize) -> bool) -> Option<usize> {
        for Bits { words, first } in self.0.iter_mut().rev() {
            while let Some(word) = words.get_mut(*first) {
                let number = 64 * *first + word.trailing_zeros() as usize;
                match *word {
                    0 => *first += 1,
                    _ if is_open(number) => return Some(number),
                    _ => *word &= *word - 1,
                }
            }
        }
        None
    }
}
