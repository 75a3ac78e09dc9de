//! A proof names the rules that were folded into the domains that it relies on.

use crate::engine::arithmetic::Arithmetic;
use crate::engine::goal::Goal;
use crate::engine::source::ProblemSource;
use crate::problem::Problem;
use crate::state::meter::Meter;
use crate::state::var_state::VarState;
use crate::{Budget, CancelHandle};
use dcsp_core::values::Span;
use dcsp_core::{Builtin, Var};

#[test]
fn a_rule_is_named_whether_all_of_it_can_be_folded_or_only_a_part() {
    for least in [0, 50] {
        let mut problem = Problem::<Builtin>::default();
        let [x, y, z] = [(); 3].map(|()| {
            Var::<i64>::from_id(
                problem.add_var(&Span::new(0, 1000).into(), VarState::default()).unwrap(),
            )
        });
        let rules = [z.at_least(least), x.at_most(10) & z.at_most(10), (x * 2).at_least(y + 30)];
        let [floor, limits, _] = rules.map(|rule| problem.add("rule".into(), rule).unwrap().slot());
        let (state, cancel) = (&problem.state, CancelHandle::new());
        let (network, vars, costs, nogoods) =
            (&state.network, &state.vars, &state.costs, &state.nogoods);
        let source = ProblemSource { network, vars, costs, nogoods, overlay: None };
        let goal = Goal { seeds: vec![x.id().slot()], ..Goal::default() };
        let meter = &mut Meter::start(Budget::new(), &cancel);
        let named =
            Arithmetic::default().refute(&goal, 1_000_000, &source, meter).unwrap().unwrap();
        assert!(named.contains(&limits) && named.len() > 1, "{named:?}");
        assert!(least > 0 || named.iter().any(|rule| ![floor, limits].contains(rule)), "{named:?}");
    }
}
