//! Finds the unknown tools and variables that would stop a script halfway.
//!
//! [`crate::validate`] asks for too much here: a script gets its values and maps only when it runs.

use grass_kit::Result;
use grass_kit::tools::Tools;

use crate::expression::{Expr, Iteration, Source, undefined};
use crate::model::{Model, Node};

pub fn names(model: &Model, tools: &Tools) -> Result<()> {
    let known = model.variables.iter().map(|it| it.name.clone()).collect();
    let mut check = Check { tools, known, faults: Vec::new() };
    check.block(&model.program()?);
    if check.faults.is_empty() { Ok(()) } else { Err(check.faults.join("\n").into()) }
}

struct Check<'a> {
    tools: &'a Tools,
    known: Vec<String>,
    faults: Vec<String>,
}

impl Check<'_> {
    fn block(&mut self, nodes: &[Node]) {
        for node in nodes {
            match node {
                Node::Action(action) if action.enabled => {
                    let item = format!("Action ({}) {}", action.id, action.label);
                    self.note(&item, self.tools.interface(&action.tool));
                    action.parameters.iter().for_each(|it| self.text(&item, &it.value));
                }
                Node::Action(_) => {}
                Node::Loop(it, body) => {
                    let item = format!("Loop ({})", it.id);
                    let Some(head) = self.note(&item, Iteration::parse(&it.condition)) else {
                        continue;
                    };
                    match &head.source {
                        Source::Values(values) => self.expression(&item, values),
                        Source::Command(line) => {
                            self.note(
                                &item,
                                self.tools.parse(line).and_then(|call| call.interface()),
                            );
                            self.text(&item, line);
                        }
                    }
                    self.known.push(head.variable);
                    self.block(body);
                    self.known.pop();
                }
                Node::If(it, then, otherwise) => {
                    let item = format!("Condition ({})", it.id);
                    if let Some(test) = self.note(&item, Expr::parse(&it.condition)) {
                        self.expression(&item, &test);
                    }
                    self.block(then);
                    self.block(otherwise);
                }
            }
        }
    }

    fn text(&mut self, item: &str, text: &str) {
        undefined(text, &self.known).iter().for_each(|name| self.variable(item, name));
    }

    fn expression(&mut self, item: &str, expression: &Expr) {
        expression.variables().iter().for_each(|name| self.variable(item, name));
    }

    fn variable(&mut self, item: &str, name: &str) {
        if !self.known.iter().any(|known| known == name) {
            self.faults.push(format!("{item}: There is no variable <{name}>"));
        }
    }

    fn note<T>(&mut self, item: &str, result: Result<T>) -> Option<T> {
        result.map_err(|why| self.faults.push(format!("{item}: {why}"))).ok()
    }
}
