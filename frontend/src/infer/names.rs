//! What a module exports, and looking names up.

use rustc_hash::FxHashMap;

use super::Inference;
use crate::context::{BindingId, Meaning};
use crate::core_ir::Name;
use crate::diagnostic::{Feature, NameProblem, SyntaxProblem, Whereabouts, suggest};
use crate::scope::Namespace;
use crate::source::{Author, FileId};
use crate::syntax::ast;
use crate::types::{Constructor, Node};

/// A module's own top-level declarations; not those that it opens.
#[derive(Clone)]
pub struct Interface {
    pub name: Name,
    pub file: FileId,
    pub author: Author,
    /// Part of it did not parse, so names may be missing.
    pub(super) is_damaged: bool,
    exports: Vec<(Namespace, Name, Meaning)>,
    latest: FxHashMap<(Namespace, Name), usize>,
}

impl Interface {
    pub(super) fn new(name: Name, file: FileId, author: Author) -> Self {
        Self { name, file, author, is_damaged: false, exports: Vec::new(), latest: FxHashMap::default() }
    }

    pub(super) fn export(&mut self, namespace: Namespace, name: &Name, meaning: Meaning) {
        self.latest.insert((namespace, name.clone()), self.exports.len());
        self.exports.push((namespace, name.clone(), meaning));
    }

    pub fn exports(&self) -> &[(Namespace, Name, Meaning)] {
        &self.exports
    }

    /// Its values, overloads and instances.
    pub fn bindings(&self) -> impl Iterator<Item = BindingId> {
        self.exports.iter().filter_map(|export| export.2.binding())
    }

    /// The library keeps the names that start with `_` to itself.
    fn shows(&self, name: &str, reader: Author) -> bool {
        self.author == Author::User || reader == Author::Library || !name.starts_with('_')
    }

    pub(super) fn find(&self, namespace: Namespace, name: &Name, reader: Author) -> Option<&Meaning> {
        let index = self.latest.get(&(namespace, name.clone())).filter(|_| self.shows(name, reader))?;
        Some(&self.exports[*index].2)
    }
}

impl Inference {
    pub(super) fn open(&mut self, interface: &Interface) {
        self.module.is_incomplete |= interface.is_damaged;
        let reader = self.module.interface.author;
        for (namespace, name, meaning) in interface.exports.iter().filter(|export| interface.shows(&export.1, reader)) {
            if self.at_top_level() {
                self.set_qualifier(meaning, None);
            }
            self.bring_into_scope(*namespace, name, meaning.clone());
        }
    }

    /// Sets the module that is printed before a variant type's name.
    pub(super) fn set_qualifier(&mut self, meaning: &Meaning, qualifier: Option<Name>) {
        if let Meaning::Type(name) = meaning
            && let (false, Node::Constructor(Constructor::Data(data), _)) =
                (name.is_alias, self.context.store.view(name.body))
        {
            self.context.store.data_types[data].qualifier = qualifier;
        }
    }

    pub(super) fn find(&self, namespace: Namespace, path: &ast::Path) -> Option<&Meaning> {
        match &path.module {
            None => self.context.scopes.find(namespace, &path.name),
            Some(module) => {
                self.module.imports.get(module)?.as_ref()?.find(namespace, &path.name, self.module.interface.author)
            }
        }
    }

    /// Looks a name up, and reports it if it is unknown.
    pub(super) fn resolve(&mut self, namespace: Namespace, path: &ast::Path) -> Option<Meaning> {
        let meaning = self.find(namespace, path).cloned();
        if meaning.is_none() {
            self.report_unknown(namespace, path);
        }
        meaning
    }

    fn report_unknown(&mut self, namespace: Namespace, path: &ast::Path) {
        let ast::Path { module, name, span } = path.clone();
        let is_news = self.item.unknown.insert((module.clone(), name.clone()));
        let Some(whereabouts) = is_news.then(|| self.whereabouts(namespace, path)).flatten() else {
            return self.context.report.add_consequence();
        };
        let is_guess = matches!(whereabouts, Whereabouts::Similar(_) | Whereabouts::InModule(_));
        let feature = feature_of(namespace, &name).filter(|_| is_guess);
        // `1+?x` was not meant to use `x`, and what follows `raise` is no better known than `raise`.
        let hides_rest = feature.is_some() || name.ends_with('?');
        match feature {
            Some(feature) => self.report(span, SyntaxProblem::Missing(feature)),
            None => self.report(span, NameProblem::Unknown { namespace, module, name, whereabouts }),
        }
        if hides_rest {
            self.context.report.mute();
        }
    }

    /// `double x = x * 2` at top level is a comparison, in which every name is unknown.
    pub(super) fn check_for_missing_let(&mut self, expression: &ast::Expression) {
        use ast::ExpressionKind::{Apply, Name};
        let Apply(operator, operands) = &expression.kind else { return };
        let defined = if let Apply(function, _) = &operands[0].kind { function } else { &operands[0] };
        if let (Name(operator), Name(defined)) = (&operator.kind, &defined.kind)
            && &*operator.name == "="
            && defined.module.is_none()
            && self.find(Namespace::Value, defined).is_none()
            && !self.is_damaged(&defined.name)
        {
            self.report(defined.span, SyntaxProblem::MissingLet);
            self.context.report.mute();
            self.module.damaged.insert(defined.name.clone());
        }
    }

    /// The best guess at what an unknown name was meant to be, or nothing if an earlier error explains it.
    fn whereabouts(&self, namespace: Namespace, path: &ast::Path) -> Option<Whereabouts> {
        let (name, reader) = (&path.name, self.module.interface.author);
        if self.context.report.is_full() {
            return None;
        }
        if let Some(module) = &path.module {
            let interface = self.module.imports.get(module)?.as_ref().filter(|interface| !interface.is_damaged)?;
            let exports =
                interface.exports.iter().filter(|export| export.0 == namespace && interface.shows(&export.1, reader));
            return Some(Whereabouts::Similar(suggest(name, exports.map(|export| &export.1))));
        }
        if self.is_damaged(name) {
            return None;
        }
        let later = self
            .module
            .definitions
            .get(name)
            .filter(|span| namespace == Namespace::Value && span.start > path.span.start);
        // The library's values are suggested by the wording, which also knows the modules that are not loaded.
        let mut modules = self
            .interfaces
            .iter()
            .filter(|interface| interface.author == Author::User || namespace != Namespace::Value);
        let exporter = modules.rfind(|interface| interface.find(namespace, name, reader).is_some());
        Some(
            if let Some(own) = self.item.defining.iter().rfind(|own| namespace == Namespace::Value && own.name == *name)
            {
                Whereabouts::BeingDefined(own.span)
            } else if let Some(&later) = later {
                Whereabouts::Later(later)
            } else if let Some(exporter) = exporter {
                Whereabouts::InModule(exporter.name.clone())
            } else {
                Whereabouts::Similar(suggest(name, self.context.scopes.names_at(namespace, self.context.scopes.now())))
            },
        )
    }

    pub(super) fn is_damaged(&self, name: &str) -> bool {
        self.module.is_incomplete || self.module.damaged.contains(name)
    }

    pub(super) fn note_definitions(&mut self, file: &ast::File) {
        let mut note =
            |name: &ast::Identifier| _ = self.module.definitions.entry(name.name.clone()).or_insert(name.span);
        for item in &file.items {
            match item {
                ast::Item::Declaration(ast::Declaration::Overload(signatures)) => {
                    signatures.iter().for_each(|(name, _)| note(name))
                }
                ast::Item::Declaration(ast::Declaration::Let(group)) => {
                    for binding in &group.bindings {
                        match &binding.target {
                            ast::Target::Name(name) => note(name),
                            ast::Target::Pattern(pattern) => pattern.each_variable(&mut note),
                            ast::Target::Instance(_) => {}
                        }
                    }
                }
                _ => {}
            }
        }
    }
}

/// The names by which OCaml's missing features show.
fn feature_of(namespace: Namespace, name: &str) -> Option<Feature> {
    match (namespace, name) {
        (Namespace::Value, "raise" | "raise_notrace") | (Namespace::Type, "exn") => Some(Feature::Exceptions),
        (
            Namespace::Constructor,
            "Not_found" | "Failure" | "Invalid_argument" | "End_of_file" | "Exit" | "Division_by_zero",
        ) => Some(Feature::Exceptions),
        (Namespace::Constructor, "Make") => Some(Feature::Functors),
        (Namespace::Value, "new") => Some(Feature::Objects),
        _ => None,
    }
}
