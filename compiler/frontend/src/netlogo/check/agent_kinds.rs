//! Infers who may run each procedure and block.
//!
//! Code allows the kinds of agent that all its words allow. A block run by other agents starts afresh, as does an
//! anonymous procedure. One walk finds what each procedure needs by itself, those needs spread to callers, and a
//! second walk checks the calls.

use logoc_core::declaration::Primitive;
use logoc_core::{AgentKinds, Types};
use logoc_syntax::{Diagnostic, Sources};

use super::syntax::checked_result;
use super::{Checked, first_word, refuse};
use crate::netlogo::tree::{Application, BreedId, Kind, Node, Procedure, Variable};

pub fn infer(procedures: &mut [Procedure], sources: &Sources, errors: &mut Vec<Diagnostic>) {
    let mut callers = vec![Vec::new(); procedures.len()];
    let mut allowed = vec![AgentKinds::ALL; procedures.len()];
    for (index, procedure) in procedures.iter_mut().enumerate() {
        let mut walk = Walk::new(&|_| AgentKinds::ALL, sources, AgentKinds::ALL);
        // The second walk finds any error again.
        if walk.all(procedure.body.nodes_mut()).is_ok() {
            allowed[index] = walk.agents;
            walk.callees.iter().for_each(|&callee| callers[callee].push(index));
        }
    }
    let mut changed: Vec<usize> = (0..procedures.len()).rev().collect();
    while let Some(callee) = changed.pop() {
        for &caller in &callers[callee] {
            let narrowed = allowed[caller] & allowed[callee];
            if narrowed != allowed[caller] && !narrowed.is_empty() {
                allowed[caller] = narrowed;
                changed.push(caller);
            }
        }
    }
    for (procedure, &agents) in procedures.iter_mut().zip(&allowed) {
        procedure.agents = agents;
        let result =
            Walk::new(&|callee| allowed[callee], sources, AgentKinds::ALL).all(procedure.body.nodes_mut());
        errors.extend(result.err().map(|error| *error));
    }
}

/// Narrows the kinds that the fragment starts with.
pub fn infer_fragment(fragment: &mut Procedure, procedures: &[Procedure], sources: &Sources) -> Checked<()> {
    let allowed = |callee: usize| procedures[callee].agents;
    let mut walk = Walk::new(&allowed, sources, fragment.agents);
    walk.all(fragment.body.nodes_mut())?;
    fragment.agents = walk.agents;
    Ok(())
}

/// Whether a primitive's blocks are run by agents of its choosing.
pub fn changes_agent(primitive: &Primitive) -> bool {
    let is_agents = |types: &Types| types.meets(Types::AGENT | Types::AGENTSET) && !Types::ANY.within(*types);
    primitive.block_agents.is_some() || primitive.inputs().iter().any(is_agents)
}

struct Walk<'a> {
    allowed: &'a dyn Fn(usize) -> AgentKinds,
    sources: &'a Sources,
    /// Who may run the code so far.
    agents: AgentKinds,
    /// The procedures that the same agent is to run.
    callees: Vec<usize>,
    /// NetLogo does not look at a variadic command's extra inputs, so nothing in them is an error yet.
    is_unchecked: bool,
}

impl<'a> Walk<'a> {
    fn new(allowed: &'a dyn Fn(usize) -> AgentKinds, sources: &'a Sources, agents: AgentKinds) -> Walk<'a> {
        Walk { allowed, sources, agents, callees: Vec::new(), is_unchecked: false }
    }

    fn all<'n>(&mut self, nodes: impl IntoIterator<Item = &'n mut Node>) -> Checked<()> {
        nodes.into_iter().try_for_each(|node| self.node(node))
    }

    fn node(&mut self, node: &mut Node) -> Checked<()> {
        let required = match &node.kind {
            Kind::Apply(application) => application.primitive.agents(),
            Kind::Variable(variable) => owners(*variable),
            &Kind::Call { procedure, .. } => {
                self.callees.extend((!self.is_unchecked).then_some(procedure));
                (self.allowed)(procedure)
            }
            Kind::Anonymous(_) => return self.afresh(node, AgentKinds::ALL),
            _ => AgentKinds::ALL,
        };
        if !self.is_unchecked {
            if !self.agents.meets(required) {
                return self.mismatch(node, required);
            }
            self.agents = self.agents & required;
        }
        match &mut node.kind {
            Kind::Apply(application) => self.inputs(application)?,
            _ => self.all(node.children_mut())?,
        }
        node.agents = if self.is_unchecked { required } else { self.agents };
        Ok(())
    }

    fn inputs(&mut self, Application { primitive, inputs, .. }: &mut Application) -> Checked<()> {
        let is_block = |input: &Node| matches!(input.kind, Kind::CommandBlock(_) | Kind::ReporterBlock(_));
        let block_agents = (inputs.iter().any(is_block) && changes_agent(primitive))
            .then(|| primitive.block_agents.unwrap_or_else(|| evident_kind(&inputs[0])));
        let is_variadic_command = primitive.default_inputs.is_some() && !primitive.is_reporter();
        let checked = if is_variadic_command { primitive.inputs().len() } else { inputs.len() };
        let outer = self.is_unchecked;
        for (index, input) in inputs.iter_mut().enumerate() {
            self.is_unchecked = outer || index >= checked;
            match block_agents {
                Some(agents) if is_block(input) => self.afresh(input, agents)?,
                _ => self.node(input)?,
            }
        }
        self.is_unchecked = outer;
        Ok(())
    }

    fn afresh(&self, block: &mut Node, agents: AgentKinds) -> Checked<()> {
        let mut walk =
            Walk { is_unchecked: self.is_unchecked, ..Walk::new(self.allowed, self.sources, agents) };
        walk.all(block.children_mut())?;
        block.agents = walk.agents;
        Ok(())
    }

    fn mismatch(&self, node: &Node, required: AgentKinds) -> Checked<()> {
        let start = if let Kind::Apply(application) = &node.kind { application.name } else { node.span };
        let word = first_word(&self.sources[start.file].text, start);
        let (name, context, only) = (word.to_uppercase(), describe(self.agents), describe(required));
        let article = if context.starts_with('o') { "an" } else { "a" };
        refuse(
            format!("You can't use {name} in {article} {context} context, because {name} is {only}-only."),
            logoc_formats::Span { end: start.start + word.len() as u32, ..start },
        )
    }
}

fn owners(variable: Variable) -> AgentKinds {
    match variable {
        Variable::Global(_) => AgentKinds::ALL,
        Variable::Turtle(_) | Variable::TurtleBreed(_) => AgentKinds::TURTLE,
        Variable::Patch(_) => AgentKinds::TURTLE | AgentKinds::PATCH,
        Variable::Link(_) | Variable::LinkBreed(_) => AgentKinds::LINK,
        Variable::TurtleOrLink { .. } => AgentKinds::TURTLE | AgentKinds::LINK,
    }
}

/// The kind of the agents that an input gives, as far as NetLogo sees it.
fn evident_kind(input: &Node) -> AgentKinds {
    match &input.kind {
        Kind::Breed(BreedId::Turtles(_)) => AgentKinds::TURTLE,
        Kind::Breed(BreedId::Links(_)) => AgentKinds::LINK,
        Kind::Apply(Application { primitive, inputs, .. }) => match checked_result(primitive) {
            Types::TURTLE | Types::TURTLE_SET => AgentKinds::TURTLE,
            Types::PATCH | Types::PATCH_SET => AgentKinds::PATCH,
            Types::LINK | Types::LINK_SET => AgentKinds::LINK,
            Types::AGENT | Types::AGENTSET => inputs.first().map_or(AgentKinds::AGENTS, evident_kind),
            _ => AgentKinds::AGENTS,
        },
        _ => AgentKinds::AGENTS,
    }
}

fn describe(agents: AgentKinds) -> String {
    let kinds = [
        (AgentKinds::OBSERVER, "observer"),
        (AgentKinds::TURTLE, "turtle"),
        (AgentKinds::PATCH, "patch"),
        (AgentKinds::LINK, "link"),
    ];
    kinds.iter().filter(|(kind, _)| agents.meets(*kind)).map(|(_, name)| *name).collect::<Vec<_>>().join("/")
}
