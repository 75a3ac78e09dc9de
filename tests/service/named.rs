//! A solver that goes by names. The tests of the stream drive most of it.

use crate::Outcome;
use dcsp::constraint::Span;
use dcsp::named::{
    Amount, NamedDomain, NamedSolver, NamedTask, NamedValue, TaskRule, TaskRuleKind,
};
use dcsp::{Error, Supplied};

fn oven() -> Outcome<NamedSolver> {
    let mut named = NamedSolver::new();
    named.set_task_rule("one at a time", TaskRule::new(TaskRuleKind::Sequence))?;
    named.set_task_rule("done", TaskRule::new(TaskRuleKind::Makespan))?;
    for (name, minutes) in [("bread", 50), ("cake", 35)] {
        named.add_var(name, &NamedDomain::integers(Span::new(0, 200).into())?)?;
        let task = NamedTask::new(
            Amount::Integer(0),
            Amount::Variable(name.into()),
            Amount::Integer(minutes),
        );
        named.set_task(&format!("bake {name}"), task)?;
    }
    Ok(named)
}

fn makespan(named: &mut NamedSolver) -> Outcome<i128> {
    Ok(named.solver_mut()?.solve().into_plan()?.penalties().total().total())
}

#[test]
fn rules_follow_their_tasks_through_trials_forks_and_files() -> Outcome {
    let mut named = oven()?;
    assert_eq!(makespan(&mut named)?, 85);
    named.begin();
    named.remove("bread")?;
    assert!(!named.names().has("bake bread"));
    named.begin();
    named.amend(&[("cake", NamedValue::Integer(100))])?;
    assert_eq!(makespan(&mut named)?, 135);
    named.roll_back();
    assert_eq!(makespan(&mut named)?, 35);
    named.roll_back();
    assert_eq!(makespan(&mut named)?, 85);

    let mut fork = named.fork()?;
    fork.remove("bake cake")?;
    named.adopt(fork)?;
    let mut file = Vec::new();
    named.save(&mut file, &Supplied::new(), &"a note")?;
    let (mut loaded, note): (NamedSolver, String) =
        NamedSolver::load(&file[..], Default::default(), &Supplied::new())?;
    assert_eq!((makespan(&mut loaded)?, &*note), (50, "a note"));
    Ok(())
}

#[test]
fn a_call_that_fails_changes_nothing() -> Outcome {
    let mut named = oven()?;
    named.collect("both", ["bread", "cake"], &[2])?;
    named.record_values(&[("bread", NamedValue::Integer(5))])?;
    assert_eq!(named.pin("both").unwrap_err().to_string(), "`cake` has no value yet");
    assert_eq!(named.solver().pins().len(), 0);
    assert!(matches!(
        named.set_task_rule("cake", TaskRule::new(TaskRuleKind::Sequence)),
        Err(Error::BadName(_))
    ));
    Ok(())
}
