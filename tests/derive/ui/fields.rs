use dcsp::{Model, Solver};

#[derive(Model)]
struct Inner;

#[derive(Model)]
struct Talk {
    #[key(unique)]
    id: u32,
    #[key]
    #[var(0..3, 5..9)]
    slot: u8,
    #[var(0..3, one_of = [1, 2])]
    room: u8,
    #[var(cost = 3)]
    #[var]
    day: u8,
    #[var(move_cost = 1, move_cost = 2, unplaced_cost = 3)]
    week: u8,
    #[var(0..slot)]
    guest: Option<u8>,
    #[var = "0..3"]
    #[constraint(early: hour < 9)]
    hour: u8,
    #[model]
    inner: Option<Inner>,
    #[model]
    parts: Vec<Vec<Self>>,
}

// No error follows from the broken derive.
fn insert(solver: &mut Solver<Talk>, talk: Talk) -> Result<(), dcsp::Error> {
    let talk = solver.insert(talk)?;
    solver.add("late", talk.slot.differs_from(0)).map(drop)
}

#[derive(Model)]
struct Dated {
    #[var(since = 0)]
    once: bool,
    #[var(since = 0, time = 1)]
    twice: Vec<bool>,
}

fn main() {
    let _ = insert;
}
