//! Finds the imports of one Python file, and how much the file needs each.

use std::collections::HashMap;

use ruff_python_ast::visitor::{Visitor, walk_expr, walk_stmt};
use ruff_python_ast::{Expr, ExprCall, Stmt, StmtFunctionDef, StmtIf, StmtTry};

use super::conditions::{self, Pythons};
use super::handlers::{self, Handlers};
use super::known;
use super::module::Necessity;
use super::syntax::{dotted, is_main_test, items, last_name, string};

#[derive(Clone)]
pub struct Import {
    /// The module, with a dot in front if the import is relative.
    pub module: String,
    /// The name that is taken from the module, if any.
    pub member: Option<String>,
    pub place: Place,
}

/// What the code around an import says about it.
#[derive(Clone)]
pub struct Place {
    pub necessity: Necessity,
    pub pythons: Pythons,
    /// The import is the fallback for these modules.
    pub unless: Vec<String>,
    pub is_in_branch: bool,
    /// The code before it adds a folder to those that Python searches.
    pub follows_path_change: bool,
    function: Option<String>,
}

#[derive(Default)]
pub struct Imports {
    pub all: Vec<Import>,
    /// The functions that import the module which their first argument names.
    pub importers: Vec<(String, Necessity)>,
    /// Each call of a function with a text that could name a module.
    pub calls: Vec<(String, Import)>,
    /// Requirements that keep to the releases in which the file's calls work.
    pub limits: Vec<&'static str>,
}

/// `is_script` says that the file is run, and not imported.
pub fn find(body: &[Stmt], is_script: bool) -> Imports {
    let place = Place {
        necessity: Necessity::AtStart,
        pythons: conditions::ALL,
        unless: Vec::new(),
        is_in_branch: false,
        follows_path_change: false,
        function: None,
    };
    let (found, texts, aliases, uses, parameter) = Default::default();
    let handlers = Handlers::of(body);
    let mut finder = Finder { found, place, is_script, handlers, texts, aliases, uses, parameter };
    // A function may use a constant that is defined after it.
    body.iter().for_each(|statement| finder.note_assignment(statement));
    finder.visit_body(body);
    let Finder { mut found, uses, .. } = finder;
    // A function that is only ever called in a `try` may fail.
    for Import { place, .. } in &mut found.all {
        let most = place
            .function
            .as_deref()
            .filter(|name| *name != "main")
            .and_then(|function| uses.get(function));
        place.necessity = place
            .necessity
            .min(most.map_or(Necessity::AtStart, |most| Necessity::Useful.max(*most)));
    }
    found
}

struct Finder<'a> {
    found: Imports,
    place: Place,
    is_script: bool,
    handlers: Handlers<'a>,
    /// The texts that each variable is known to take.
    texts: HashMap<&'a str, Vec<&'a str>>,
    /// What each imported name stands for.
    aliases: HashMap<&'a str, String>,
    /// For each name, the highest necessity among the places that use it.
    uses: HashMap<&'a str, Necessity>,
    /// The first parameter of the function that is being visited.
    parameter: Option<&'a str>,
}

impl<'a> Finder<'a> {
    fn import(&self, module: &str, member: Option<&str>) -> Import {
        Import { module: module.into(), member: member.map(Into::into), place: self.place.clone() }
    }

    fn add(&mut self, module: &str, member: Option<&str>) {
        self.found.all.push(self.import(module, member));
    }

    /// Visits `body` with the place as `change` leaves it.
    fn within(&mut self, body: &'a [Stmt], limit: Necessity, change: impl FnOnce(&mut Place)) {
        let outer = self.place.clone();
        self.place.necessity = outer.necessity.min(limit);
        change(&mut self.place);
        if self.place.pythons != 0 {
            self.visit_body(body);
        }
        self.place = Place { follows_path_change: self.place.follows_path_change, ..outer };
    }

    fn texts_of(&self, value: &'a Expr) -> Vec<&'a str> {
        let of_item = |item: &'a Expr| match item {
            Expr::Name(name) => self.texts.get(&*name.id).cloned().unwrap_or_default(),
            other => string(other).into_iter().collect(),
        };
        items(value).into_iter().flat_map(of_item).take(100).collect()
    }

    fn bind(&mut self, variable: &'a Expr, value: &'a Expr) {
        if let Expr::Name(name) = variable {
            self.texts.insert(&name.id, self.texts_of(value));
        }
    }

    fn note_assignment(&mut self, statement: &'a Stmt) {
        match statement {
            Stmt::Assign(one) => one.targets.iter().for_each(|to| self.bind(to, &one.value)),
            Stmt::For(each) => self.bind(&each.target, &each.iter),
            _ => {}
        }
    }

    fn visit_function(&mut self, function: &'a StmtFunctionDef) {
        let outer = (self.parameter, self.texts.clone());
        let names = || function.parameters.iter().map(|one| one.name().as_str());
        names().for_each(|name| drop(self.texts.remove(name)));
        self.parameter = names().find(|name| !["self", "cls"].contains(name));
        let name = Some(function.name.to_string());
        self.within(&function.body, Necessity::Needed, |place| place.function = name);
        (self.parameter, self.texts) = outer;
    }

    fn visit_if(&mut self, block: &'a StmtIf) {
        let later = block.elif_else_clauses.iter().map(|one| (one.test.as_ref(), &*one.body));
        let (mut left, mut is_decided) = (self.place.pythons, true);
        let mut limit = Necessity::AtStart;
        for (test, body) in [(Some(&*block.test), &*block.body)].into_iter().chain(later) {
            let (yes, no) = match test {
                Some(test) if is_main_test(test) && self.is_script => (conditions::ALL, 0),
                Some(test) if is_main_test(test) => (0, conditions::ALL),
                Some(test) => conditions::outcomes(test),
                None => (conditions::ALL, 0),
            };
            test.inspect(|test| self.visit_expr(test));
            is_decided &= yes & no == 0;
            limit = if is_decided { limit } else { Necessity::Needed };
            self.within(body, limit, |place| {
                place.pythons = left & yes;
                place.is_in_branch |= !is_decided;
            });
            left &= no;
        }
    }

    fn visit_try(&mut self, block: &'a StmtTry) {
        let (limit, start) = (self.handlers.limit(block), self.found.all.len());
        self.within(&block.body, limit, |_| {});
        let tried: Vec<String> = self.found.all[start..].iter().map(Import::path).collect();
        self.within(&block.orelse, limit, |_| {});
        for handler in block.handlers.iter().filter_map(|one| one.as_except_handler()) {
            let is_fallback = !tried.is_empty()
                && handlers::of_import_error(block)
                    .is_some_and(|body| std::ptr::eq(body, &*handler.body));
            match is_fallback {
                true => self.within(&handler.body, Necessity::AtStart, |place| {
                    place.unless.extend(tried.last().cloned())
                }),
                false => self.within(&handler.body, Necessity::Optional, |_| {}),
            }
        }
        self.visit_body(&block.finalbody);
    }

    fn visit_call(&mut self, call: &'a ExprCall) {
        let (function, first) =
            (last_name(&call.func), call.arguments.find_argument_value("name", 0));
        let mut modules = first.map(|first| self.texts_of(first)).unwrap_or_default();
        modules.retain(|text| text.chars().all(|c| c.is_alphanumeric() || "._".contains(c)));
        self.found.limits.extend(known::limit_for(&dotted(&call.func), |name| {
            call.arguments.find_keyword(name).is_some()
        }));
        match function {
            "import_module" | "__import__" => {
                modules.iter().for_each(|module| self.add(module, None));
                if first.is_some_and(|first| Some(last_name(first)) == self.parameter) {
                    let importer = self.place.function.clone().unwrap_or_default();
                    self.found.importers.push((importer, self.place.necessity));
                }
            }
            "find_spec" | "find_loader" => {
                let outer = std::mem::replace(&mut self.place.necessity, Necessity::Optional);
                modules.iter().for_each(|module| self.add(module, None));
                self.place.necessity = outer;
            }
            "set_path" | "addsitedir" => self.place.follows_path_change = true,
            "append" | "insert" | "extend" => {
                self.place.follows_path_change |= dotted(&call.func).starts_with("sys.path.");
            }
            _ if function.ends_with("_command") => {}
            _ => {
                for module in modules {
                    self.found.calls.push((function.to_owned(), self.import(module, None)));
                }
            }
        }
    }
}

impl<'a> Visitor<'a> for Finder<'a> {
    fn visit_stmt(&mut self, statement: &'a Stmt) {
        self.note_assignment(statement);
        match statement {
            Stmt::Import(import) => {
                for alias in &import.names {
                    self.add(&alias.name, None);
                    let (top, name) = (known::top(&alias.name), alias.asname.as_deref());
                    self.aliases
                        .insert(name.unwrap_or(top), name.map_or(top, |_| &alias.name).into());
                }
            }
            Stmt::ImportFrom(import) => {
                let module =
                    ".".repeat(import.level as usize) + import.module.as_deref().unwrap_or("");
                for alias in &import.names {
                    self.add(&module, Some(alias.name.as_str()).filter(|name| *name != "*"));
                    let name = alias.asname.as_ref().unwrap_or(&alias.name);
                    self.aliases.insert(name, format!("{module}.{}", alias.name));
                }
            }
            Stmt::FunctionDef(function) => self.visit_function(function),
            Stmt::If(block) => self.visit_if(block),
            Stmt::Try(block) => self.visit_try(block),
            Stmt::With(block) if block.items.iter().any(|one| suppresses(&one.context_expr)) => {
                self.within(&block.body, Necessity::Optional, |_| {})
            }
            _ => walk_stmt(self, statement),
        }
    }

    fn visit_expr(&mut self, value: &'a Expr) {
        let loops = match value {
            Expr::ListComp(each) => &each.generators[..],
            Expr::DictComp(each) => &each.generators[..],
            Expr::Generator(each) => &each.generators[..],
            _ => &[],
        };
        loops.iter().for_each(|each| self.bind(&each.target, &each.iter));
        if value.is_name_expr() || value.is_attribute_expr() {
            let most = self.uses.entry(last_name(value)).or_insert(self.place.necessity);
            *most = self.place.necessity.max(*most);
        }
        match value {
            Expr::Call(call) => self.visit_call(call),
            // Only a use that no test guards shows that the script needs a newer GRASS.
            Expr::Attribute(name) if !self.place.is_in_branch && known::is_new_name(&name.attr) => {
                let owner = dotted(&name.value);
                let (first, rest) = owner.split_at(known::top(&owner).len());
                let module = self.aliases.get(first).map(|module| format!("{module}{rest}"));
                if let Some(module) = module.filter(|module| known::top(module) == "grass") {
                    self.add(&module, Some(&name.attr));
                }
            }
            _ => {}
        }
        walk_expr(self, value);
    }
}

impl Import {
    /// The module and the member as one dotted name.
    pub fn path(&self) -> String {
        self.member.as_ref().map_or(self.module.clone(), |name| format!("{}.{name}", self.module))
    }
}

fn suppresses(context: &Expr) -> bool {
    context.as_call_expr().is_some_and(|call| {
        last_name(&call.func) == "suppress"
            && call.arguments.args.iter().any(handlers::is_import_error)
    })
}
