//! `regular` and `mdd`.

use crate::fault::{Fault, Quoted, Result};
use crate::limits;
use crate::xcsp::element::Element;
use crate::xcsp::reader::Reader;
use crate::xcsp::values::listed_set;
use crate::xcsp::words::{cells, tuples, words};
use dcsp::Builtin;
use dcsp::builtin::{self, Automaton};
use dcsp::expression::{Op, Shared, Transitions};
use dcsp::limits::MAX_TABLE_CELLS;
use dcsp::named::Names;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

pub fn regular(reader: &mut Reader, element: Element) -> Result<Builtin> {
    element.allow(&["list", "transitions", "start", "final"])?;
    accepted(reader, element, |graph| {
        let start = element.part("start")?.read(|text| {
            let state =
                words(text).exactly_one().map_err(|_| Fault::invalid("<start> needs one state"));
            Ok(graph.state(state?))
        })?;
        let accepting = |text: &str| Ok(words(text).map(|name| graph.state(name)).collect());
        Ok((start, element.part("final")?.read(accepting)?))
    })
}

/// A diagram is an automaton from the node that nothing enters to the node that nothing leaves.
pub fn mdd(reader: &mut Reader, element: Element) -> Result<Builtin> {
    element.allow(&["list", "transitions"])?;
    accepted(reader, element, |graph| {
        let (sources, targets): (FxHashSet<_>, FxHashSet<_>) =
            graph.transitions.iter().map(|&(from, _, to)| (from, to)).unzip();
        let root = sources.difference(&targets).exactly_one().ok();
        let ends = root.zip(targets.difference(&sources).exactly_one().ok());
        let (&root, &terminal) =
            ends.ok_or_else(|| Fault::invalid("<mdd> needs one root and one terminal node"))?;
        Ok((root, vec![terminal]))
    })
}

/// `ends` finds the start and the accepting states.
fn accepted(
    reader: &mut Reader,
    element: Element,
    ends: impl FnOnce(&mut Graph) -> Result<(usize, Vec<usize>)>,
) -> Result<Builtin> {
    let list = reader.list(element.part("list")?)?;
    let operands = reader.terms.as_operands(&list);
    if let (Some((key, automaton)), Some(operands)) = (&reader.compiled.automaton, &operands)
        && *key == element.key()
    {
        return Ok(builtin::regular(operands, automaton));
    }
    let mut graph = element.part("transitions")?.read(|text| Graph::read(text, reader.names))?;
    let (start, accepting) = ends(&mut graph)?;
    if let Some(state) = graph.loner().filter(|_| element.name() == "regular") {
        let state = Quoted(state);
        reader
            .warnings
            .add(format!("an automaton names the state {state} only once: is it misspelt?"));
    }
    let Some(operands) = operands else {
        let accepts = reader
            .terms
            .apply(Op::Regular(Shared::new(graph.described(start, &accepting))), &list)?;
        return Ok(reader.rule(accepts));
    };
    let automaton = Automaton::new(start, graph.transitions, accepting);
    let is_shared = element.children().all(|part| part.name() == "list" || part.is_constant());
    reader.compiled.automaton = is_shared.then(|| (element.key(), automaton.clone()));
    Ok(builtin::regular(operands, &automaton))
}

#[derive(Default)]
struct Graph {
    states: FxHashMap<String, usize>,
    /// How often each is named.
    mentions: Vec<usize>,
    transitions: Vec<(usize, i64, usize)>,
}

impl Graph {
    fn read(text: &str, names: &Names) -> Result<Self> {
        let mut graph = Self::default();
        for tuple in tuples(text) {
            let tuple = tuple?;
            let malformed = || Fault::of_word(tuple, "is not a transition: state, value, state");
            let (from, value, to) = cells(tuple).collect_tuple().ok_or_else(malformed)?;
            let (from, values, to) =
                (graph.state(from), listed_set(value, names)?, graph.state(to));
            let count = values.live().size().saturating_add(graph.transitions.len() as u64);
            limits::ensure(
                "transitions in an automaton",
                count.try_into().unwrap_or(usize::MAX),
                MAX_TABLE_CELLS,
            )?;
            graph.transitions.extend(values.live().iter().map(|value| (from, value, to)));
        }
        Ok(graph)
    }

    fn described(&self, start: usize, finals: &[usize]) -> Transitions {
        let mut accepting = vec![false; self.states.len()];
        finals.iter().for_each(|&state| accepting[state] = true);
        let arcs =
            self.transitions.iter().map(|&(from, value, to)| (from as u32, value, to as u32));
        Transitions {
            start: start as u32,
            accepting,
            arcs: arcs.sorted_unstable().dedup().collect(),
        }
    }

    fn state(&mut self, name: &str) -> usize {
        let next = self.states.len();
        let state = *self.states.entry(name.into()).or_insert(next);
        self.mentions.resize(self.states.len(), 0);
        self.mentions[state] += 1;
        state
    }

    /// A state that is named once, and so is on no way from the start to an end.
    fn loner(&self) -> Option<&str> {
        let loners = self.states.iter().filter(|&(_, &state)| self.mentions[state] == 1);
        loners.min_by_key(|&(_, &state)| state).map(|(name, _)| name.as_str())
    }
}
