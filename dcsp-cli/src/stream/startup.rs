//! The start of a stream, up to its first reply: from the model, or from the state of an earlier run.

use super::reply::Verdict;
use super::request::Request;
use super::session::Session;
use super::state::{Notes, Origin, Record, State};
use crate::fault::{Fault, Result};
use crate::goal::Goal;
use crate::json::named_value;
use crate::options::{Options, StreamOptions};
use crate::start::Start;
use crate::watch::Watch;
use crate::xcsp::{Loader, read_instance};
use crate::{model::Model, source};
use itertools::Itertools;
use std::io::{self, Write};
use std::time::Instant;

impl<'a> Session<'a> {
    /// Writes the first reply, unless the model or the state is refused.
    pub fn start(
        options: &'a StreamOptions,
        out: &mut impl Write,
    ) -> Result<(Self, io::Result<()>)> {
        let (began, StreamOptions { common: options, state }) = (Instant::now(), options);
        let mut state = state.as_deref().map(State::open).transpose()?;
        let saved =
            state.as_mut().map(|state| state.load(options.algorithm())).transpose()?.flatten();
        let (named, rest) = saved.map(|(named, notes, records)| (named, (notes, records))).unzip();
        let model = options.model(named)?;
        let watch = Watch::start(model.named.solver().cancel_handle(), || {});
        let (notes, records) = match rest {
            Some((notes, records)) => (ensure_same_origin(notes, options)?, Some(records)),
            None => (read(model, options)?, None),
        };
        let mut session = Self { options, model, notes, loader: Loader::default(), watch, state };
        let written = match records {
            Some(records) => session.resume(&records, began, out)?,
            None => session.solve_first(began, out)?,
        };
        Ok((session, written))
    }

    fn solve_first(&mut self, began: Instant, out: &mut impl Write) -> Result<io::Result<()>> {
        let request = Request::default();
        let applied = self.apply(&request, began)?;
        let verdict = self.solve(&applied)?;
        if let Some(state) = &mut self.state {
            state.compact(&self.model.named, &self.notes)?;
        }
        self.reply(&applied, verdict, out)
    }

    /// Makes the logged changes again, and takes their plans without a search.
    fn resume(
        &mut self,
        records: &[Record],
        began: Instant,
        out: &mut impl Write,
    ) -> Result<io::Result<()>> {
        for record in records {
            self.replay(record)
                .map_err(|it| it.within(format_args!("request {} of the log", record.number)))?;
        }
        self.model.warnings.take();
        // If the last request left no plan, the one before it is still what moves are counted from.
        let has_plan = self.model.named.solver().plan().is_some();
        let request = Request { plan: Some(!has_plan), ..Request::default() };
        let applied = self.apply(&request, began)?;
        let verdict = match self.model.named.solver().plan() {
            Some(plan) => {
                Verdict::Solved { changed: Vec::new(), summary: applied.summary(plan, 0) }
            }
            None => self.solve(&applied)?,
        };
        if let Some(state) =
            self.state.as_mut().filter(|_| !has_plan && verdict.changed().is_some())
        {
            state.compact(&self.model.named, &self.notes)?;
        }
        let all = self.model.names().variables().map(|variable| variable.id()).collect();
        self.reply(&applied, verdict.map(|_| all), out)
    }

    fn replay(&mut self, record: &Record) -> Result<()> {
        let request = Request::parse(record.request.as_bytes())?.unwrap_or_default();
        let applied = self.apply(&request, Instant::now())?;
        self.keep(&applied);
        let Some(changed) = &record.changed else { return Ok(()) };
        let values =
            changed.0.iter().map(|(name, value)| named_value(name, value).map(|it| (&**name, it)));
        let (solver, names) = self.model.named.split()?;
        Ok(solver.follow(&names.edits(values.try_collect::<_, Vec<_>, _>()?)?).map(drop)?)
    }
}

fn read(model: &mut Model, options: &Options) -> Result<Notes> {
    let (origin, objectives) = source::with_text(&options.file, |text| {
        Ok((Origin::of(text, options), read_instance(text, model)?))
    })?;
    let goal = Goal::set(objectives, model, options)?;
    let waiting = Start::load(model, options)?.map(|start| start.unmatched).unwrap_or_default();
    Ok(Notes { origin, goal, waiting })
}

fn ensure_same_origin(notes: Notes, options: &Options) -> Result<Notes> {
    let origin = source::with_text(&options.file, |text| Ok(Origin::of(text, options)))?;
    let changed = match origin {
        _ if origin == notes.origin => return Ok(notes),
        Origin { move_cost, .. } if move_cost != notes.origin.move_cost => {
            "another --move-cost".into()
        }
        _ => format!("another model than {}", options.file.display()),
    };
    Err(Fault::invalid(format!("the state was made with {changed}: use that, or an empty folder")))
}
