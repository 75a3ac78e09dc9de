//! Blocks, groups and slides, and the names of the constraints in them.

use super::constraints;
use super::element::{Arguments, Element, with_root};
use super::objectives;
use super::reader::{Compiled, Reader};
use super::templates::{Sliding, Template, arguments, cells_in};
use super::terms::Terms;
use crate::fault::{Fault, Result};
use crate::goal::Objective;
use crate::limits::{self, MAX_NESTING, MAX_SLIDE_ARGUMENTS};
use crate::memory::PER_OPERAND;
use crate::model::{Model, variable_of};
use dcsp::builtin::all_of;
use dcsp::expression::Term;
use dcsp::named::Names;
use dcsp::{Builtin, Constraint, Var, VarId};
use itertools::Itertools;
use smol_str::SmolStr;

/// Posts constraints. Its buffers serve one after another.
#[derive(Debug, Default)]
pub struct Loader {
    terms: Terms,
    compiled: Compiled,
    scope: Vec<VarId>,
}

/// The operands that a constraint counts for if it was read without terms.
const LEAST_SIZE: usize = 3;

/// The name of the constraint that the objectives have a value.
pub const OBJECTIVES: &str = "#objectives";

impl Loader {
    /// Posts a formula or an XML element under `name`.
    pub fn post_text(&mut self, name: &str, text: &str, model: &mut Model) -> Result<()> {
        if !text.trim_start().starts_with('<') {
            return self.post(&name.into(), model, |reader| constraints::formula(reader, text));
        }
        self.compiled = Compiled::default();
        with_root(text, |root| self.post_element(root, &name.into(), name, 0, model))
    }

    pub(super) fn post_all(&mut self, section: Element, model: &mut Model) -> Result<()> {
        self.post_children(section, "#", 0, model).map(drop)
    }

    /// Reads `<objectives>`. Where one may have no value, a constraint demands that it has.
    pub(super) fn read_objectives(
        &mut self,
        section: Element,
        model: &mut Model,
    ) -> Result<Vec<Objective>> {
        let (objectives, definedness) = objectives::read_all(&mut self.reader(model), section)?;
        if definedness != Term::TRUE {
            model.named.add(OBJECTIVES, definedness.lower(model.names()))?;
        }
        Ok(objectives)
    }

    fn reader<'a>(&'a mut self, Model { named, warnings, .. }: &'a mut Model) -> Reader<'a> {
        self.terms.clear();
        let (terms, compiled) = (&mut self.terms, &mut self.compiled);
        Reader { names: named.names(), warnings, terms, compiled, holes: Vec::new() }
    }

    /// Returns their names. One without an id is called by its position, after `prefix`.
    fn post_children(
        &mut self,
        parent: Element,
        prefix: &str,
        depth: usize,
        model: &mut Model,
    ) -> Result<Vec<SmolStr>> {
        limits::ensure("blocks inside one another", depth, MAX_NESTING)?;
        parent.allow_container(&[])?;
        let posted = parent.children().zip(1..).map(|(child, position): (_, usize)| {
            let path = format!("{prefix}{position}");
            let name = child.attribute("id").filter(|id| !id.is_empty()).unwrap_or(&path).into();
            child.blamed(|| self.post_element(child, &name, &path, depth, model)).map(|()| name)
        });
        posted.collect()
    }

    fn post_element(
        &mut self,
        element: Element,
        name: &SmolStr,
        path: &str,
        depth: usize,
        model: &mut Model,
    ) -> Result<()> {
        let members = match element.name() {
            "block" => self.post_children(element, &format!("{path}."), depth + 1, model)?,
            "group" => self.post_group(element, path, model)?,
            "slide" => self.post_slide(element, path, model)?,
            _ => return self.post(name, model, |reader| constraints::read(reader, element)),
        };
        Ok(model.named.collect(name, members, &[])?)
    }

    fn post_group(
        &mut self,
        group: Element,
        path: &str,
        model: &mut Model,
    ) -> Result<Vec<SmolStr>> {
        group.allow_container(&[])?;
        let mut template = Template::of(group, "args", path)?;
        let cells =
            group.parts("args").map(|args| args.read(|text| Ok(cells_in(text, model.names()))));
        template.ensure_room(cells.sum::<Result<_>>()?)?;
        for args in group.parts("args") {
            args.allow(&[])?;
            args.read(|text| {
                let (words, holes) = arguments(text, model.names())?;
                let has_holes = !holes.is_empty();
                let given =
                    Arguments { words: &words, has_holes, rest: template.numbered, source: args };
                self.post_member(&mut template, &given, args.attribute("id"), model)
            })?;
        }
        Ok(template.members)
    }

    fn post_slide(
        &mut self,
        slide: Element,
        path: &str,
        model: &mut Model,
    ) -> Result<Vec<SmolStr>> {
        slide.allow_container(&["@circular"])?;
        let mut template = Template::of(slide, "list", path)?;
        let is_circular = slide.flag("circular", false)?;
        let collect = if slide.parts("list").count() == 1 { template.numbered.max(1) } else { 1 };
        let mut holes = Vec::new();
        let lists: Vec<_> = slide
            .parts("list")
            .map(|list| Sliding::read(list, collect, model.names(), &mut holes))
            .try_collect()?;
        let mut counts = lists.iter().map(|list| list.windows(is_circular));
        let windows = counts.next().filter(|&first| counts.all(|count| count >= first));
        let uneven = || {
            Fault::invalid("<slide> needs lists that give at least as many windows as the first")
        };
        let windows = windows.ok_or_else(uneven)?;
        let width = lists.iter().fold(0, |width: usize, list| width.saturating_add(list.collect));
        limits::ensure("arguments in a slide", width.saturating_mul(windows), MAX_SLIDE_ARGUMENTS)?;
        template.ensure_room(width * windows)?;
        for window in 0..windows {
            let words = lists.iter().flat_map(|list| list.window(window)).collect_vec();
            let given = Arguments {
                words: &words,
                has_holes: !holes.is_empty(),
                rest: template.numbered,
                source: slide,
            };
            self.post_member(&mut template, &given, None, model)?;
        }
        Ok(template.members)
    }

    fn post_member(
        &mut self,
        template: &mut Template,
        arguments: &Arguments,
        id: Option<&str>,
        model: &mut Model,
    ) -> Result<()> {
        let (given, needed) = (arguments.words.len(), template.numbered);
        if given < needed || (given > needed && !template.has_rest) {
            return Err(Fault::invalid(format!(
                "the template takes {needed} arguments, not {given}"
            )));
        }
        let position = template.members.len() + 1;
        let name = id.map_or_else(|| format!("{}.{position}", template.path).into(), SmolStr::from);
        let element = template.element.with(arguments);
        element.blamed(|| self.post(&name, model, |reader| constraints::read(reader, element)))?;
        template.members.push(name);
        Ok(())
    }

    fn post(
        &mut self,
        name: &SmolStr,
        model: &mut Model,
        read: impl FnOnce(&mut Reader) -> Result<Builtin>,
    ) -> Result<()> {
        let rule = read(&mut self.reader(model))?;
        let size = self.terms.size();
        model.growth.add(size.max(LEAST_SIZE), PER_OPERAND)?;
        let rule = match size {
            0 => rule,
            _ => self.on_all_mentioned(self.when_placed(rule, model.names())),
        };
        Ok(model.named.add(name, rule).map(drop)?)
    }

    /// XCSP3 knows no optional variable. A constraint holds while one that it mentions is left out.
    fn when_placed(&self, rule: Builtin, names: &Names) -> Builtin {
        let optional = self.terms.variables().filter(|&var| variable_of(names, var).is_optional());
        let left_out = optional.map(Term::unplaced).collect_vec();
        if left_out.is_empty() {
            return rule;
        }
        let holds = rule.describe(names).unwrap_or_else(|| rule.into());
        Term::any(left_out.into_iter().chain([holds])).into()
    }

    /// A variable that turned out not to matter still counts, and takes the constraint along.
    fn on_all_mentioned(&mut self, rule: Builtin) -> Builtin {
        self.scope.clear();
        rule.scope(&mut |var| self.scope.push(var));
        self.scope.sort_unstable();
        let is_missing = |var: &VarId| self.scope.binary_search(var).is_err();
        let mut missing = self.terms.variables().filter(is_missing).peekable();
        if missing.peek().is_none() {
            return rule;
        }
        all_of(missing.map(|var| Var::<i64>::from_id(var).is_in(..)).chain([rule]))
    }
}
