//! Repairs among rules that are too long to take in whole. Each search has a small window around the change.

use super::goal::Goal;
use super::levels::{self, Scope};
use super::nearby::shifted;
use super::portfolio::{Effort, Portfolio};
use super::rivals::window_around;
use super::shares::Merits;
use super::source::{Changes, Priced};
use super::team::AnyTeam;
use super::window::Window;
use crate::score::Score;
use dcsp_core::{Interrupt, Rng, VarSlot};
use std::sync::Arc;

/// The variables of a window, beyond its seeds.
pub const WINDOW: usize = 48;
/// The most variables that have moved around which one is drawn.
const SEEDS: usize = 8;
/// The work for each variable after which a window without a plan is given up, and one without a better plan.
const WORK_FOR_A_PLAN: u64 = 100_000;
const PATIENCE: u64 = 16_000;
/// All windows together get this part of the effort.
const HASTE: u64 = 256;

/// Looks for any plan in a window that has all variables that are open or blamed.
pub fn find_plan(
    team: &mut dyn AnyTeam<'_>,
    window: Arc<Window>,
    merits: &mut Merits,
) -> Result<Option<Priced>, Interrupt> {
    let ((source, meter), seeds) = (team.workspace().split(), window.vars().to_vec());
    let end = meter.after(WORK_FOR_A_PLAN * seeds.len() as u64);
    let goal = Goal { seeds, window: Some(window), counts_moves: true, ..Goal::default() };
    let mut portfolio = Portfolio::new(goal, merits.clone(), &source);
    // Whatever has ended it, that holds of this window alone. The meter remembers an interrupt.
    let _ = portfolio.run(team, end, &mut |_, _, _| Effort::default());
    portfolio.finish(team.workspace(), merits);
    match portfolio.board.best {
        None => team.workspace().meter().running().map(|()| None),
        plan => Ok(plan),
    }
}

/// Lowers the score in one window after another, around what has moved and one of the `disturbed`. The `first` may be at hand.
pub fn improve(
    team: &mut dyn AnyTeam<'_>,
    (disturbed, mut first): (&[VarSlot], Option<Arc<Window>>),
    bound: &Score,
    merits: &mut Merits,
) -> Result<(), Interrupt> {
    let mut rng = Rng::new(team.workspace().seed());
    let meter = team.workspace().meter();
    let end = meter.after(meter.budget.repair_effort / HASTE);
    while team.workspace().meter().work < end && team.workspace().score(&Changes::new()) > *bound {
        let mut seeds = shifted(&team.workspace().split().0);
        rng.shuffle(&mut seeds);
        seeds.truncate(SEEDS);
        seeds.extend(rng.choose(disturbed));
        let window =
            first.take().map_or_else(|| window_around(&seeds, WINDOW, team.workspace()), Ok)?;
        let patience = PATIENCE * window.vars().len() as u64;
        let end = end.max(team.workspace().meter().after(patience));
        levels::improve(
            team,
            Scope { window: Some(window), end, patience: &|_, _| patience },
            bound,
            merits,
        );
    }
    Ok(())
}
