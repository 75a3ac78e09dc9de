//! A small workshop that cuts, mills and paints parts, and one day in it. Minute 0 is 6:00.

use crate::model::{Goal, Job, Machine, Minute, Plant};
use dcsp::Error;
use dcsp::builtin::{Breaks, Changeovers};

const SAW: Machine = 0;
const LASER: Machine = 1;
const OLD_MILL: Machine = 2;
const NEW_MILL: Machine = 3;
const BOOTH_A: Machine = 4;
const BOOTH_B: Machine = 5;
pub const MACHINES: [&str; 6] = ["Saw", "Laser", "Old mill", "New mill", "Booth A", "Booth B"];

const BRACKETS: usize = 0;
const HINGES: usize = 1;
const FRAMES: usize = 2;
pub const PRODUCTS: [&str; 3] = ["brackets", "hinges", "frames"];

pub enum Event {
    /// The machine ends what it is doing, and then stands still for so long.
    Failure(Machine, Minute),
    RushOrder(Job),
}

pub fn plant() -> Result<Plant, Error> {
    let mut setups = Changeovers::new([[0, 10, 15], [10, 0, 15], [20, 20, 0]])?;
    setups.start_on(NEW_MILL, 0, FRAMES)?;
    setups.start_on(BOOTH_A, 0, HINGES)?;
    let mut breaks = Breaks::new();
    breaks.add_for_all(240..270)?;
    breaks.add_for_all(480..495)?;
    breaks.add(LASER, 0..30)?;
    Ok(Plant { horizon: 960, setups, breaks, crew: Some(4), goal: Goal::Lateness, move_cost: 5 })
}

pub fn orders() -> Vec<Job> {
    vec![
        order(BRACKETS, 2, 150, 2),
        order(HINGES, 3, 200, 1),
        order(FRAMES, 2, 230, 3),
        order(BRACKETS, 4, 360, 1),
        order(HINGES, 2, 340, 2),
        order(FRAMES, 3, 450, 2),
        order(BRACKETS, 3, 470, 1),
        order(HINGES, 4, 540, 1),
        order(FRAMES, 2, 560, 2),
    ]
}

/// What happens, and when.
pub fn day() -> Vec<(Minute, Event)> {
    vec![
        (70, Event::Failure(NEW_MILL, 60)),
        (130, Event::RushOrder(order(HINGES, 1, 235, 8))),
        (280, Event::Failure(BOOTH_A, 90)),
        (330, Event::RushOrder(order(FRAMES, 1, 460, 8))),
    ]
}

/// Frames rust unless they go on within an hour.
fn order(product: usize, pallets: u32, due: Minute, weight: u32) -> Job {
    let per_pallet: &[&[(Machine, Minute)]] = match product {
        BRACKETS => &[
            &[(SAW, 15), (LASER, 10)],
            &[(OLD_MILL, 20), (NEW_MILL, 12)],
            &[(BOOTH_A, 10), (BOOTH_B, 10)],
        ],
        HINGES => {
            &[&[(LASER, 12)], &[(OLD_MILL, 18), (NEW_MILL, 15)], &[(BOOTH_A, 8), (BOOTH_B, 12)]]
        }
        _ => &[
            &[(SAW, 20), (LASER, 25)],
            &[(NEW_MILL, 22), (OLD_MILL, 35)],
            &[(BOOTH_A, 20), (BOOTH_B, 18)],
        ],
    };
    let scaled =
        |step: &&[(Machine, Minute)]| step.iter().map(|&(on, each)| (on, pallets * each)).collect();
    let (steps, longest_wait) =
        (per_pallet.iter().map(scaled).collect(), (product == FRAMES).then_some(60));
    Job { steps, product, due: Some(due), weight, longest_wait }
}
