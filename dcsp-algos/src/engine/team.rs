//! The methods that a caller hands in, since they depend on the type of the model.

use super::blackboard::Blackboard;
use super::method::{Method, Profile, Turn};
use super::workspace::Workspace;
use dcsp_core::Interrupt;

/// A workspace, and methods that know its type.
pub struct Team<'t, W> {
    pub workspace: &'t mut W,
    pub methods: Vec<&'t mut dyn Method<W>>,
}

/// A [`Team`] without its type, so that the portfolio is compiled once.
pub trait AnyTeam<'m> {
    fn workspace(&mut self) -> &mut dyn Workspace<'m>;

    /// The methods that apply, each with its number.
    fn ready(&self, board: &Blackboard) -> Vec<(usize, Profile)>;

    fn take_turn(
        &mut self,
        number: usize,
        work: u64,
        board: &mut Blackboard,
    ) -> Result<Turn, Interrupt>;
}

impl<'m, W: Workspace<'m>> AnyTeam<'m> for Team<'_, W> {
    fn workspace(&mut self) -> &mut dyn Workspace<'m> {
        self.workspace
    }

    fn ready(&self, board: &Blackboard) -> Vec<(usize, Profile)> {
        let ready = self.methods.iter().enumerate().filter(|(_, method)| method.applies(board));
        ready.map(|(number, method)| (number, method.profile())).collect()
    }

    fn take_turn(
        &mut self,
        number: usize,
        work: u64,
        board: &mut Blackboard,
    ) -> Result<Turn, Interrupt> {
        self.methods[number].take_turn(work, board, self.workspace)
    }
}
