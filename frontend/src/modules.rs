//! Finds the modules that a program names, and checks each one once, before its first user.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::core_ir::Name;
use crate::diagnostic::{ModuleProblem, Report, SyntaxProblem, suggest};
use crate::infer::{Inference, Interface, Module};
use crate::source::{FileId, Sources, Span};
use crate::syntax::{ast, parse};

/// Where files come from. It gives the same id each time that it finds the same file.
pub trait ModuleLoader {
    fn prelude(&mut self, sources: &mut Sources) -> FileId;

    /// Finds the module that a file calls `name`.
    fn module(&mut self, sources: &mut Sources, name: &str, importer: FileId) -> Result<FileId, LoadFailure>;

    /// The modules of the library that define a value of this name, whether they are loaded or not. For suggestions.
    fn library_modules_with(&self, _name: &str) -> Vec<String> {
        Vec::new()
    }
}

#[derive(Debug)]
pub enum LoadFailure {
    /// Has the places searched, and the names of the modules that are there.
    NotFound {
        file_name: String,
        places: Vec<String>,
        available: Vec<String>,
    },
    Unreadable {
        path: String,
        reason: String,
    },
}

pub fn infer_program(sources: &mut Sources, root: FileId, loader: &mut dyn ModuleLoader) -> Inference {
    let prelude = loader.prelude(sources);
    let mut walk = Walk {
        sources,
        loader,
        inference: Inference::new(prelude),
        checked: FxHashMap::default(),
        chain: Vec::new(),
        root,
    };
    walk.visit(prelude, Name::default());
    walk.visit(root, Name::default());
    walk.inference
}

struct Walk<'a> {
    sources: &'a mut Sources,
    loader: &'a mut dyn ModuleLoader,
    inference: Inference,
    checked: FxHashMap<FileId, Rc<Interface>>,
    /// The imports that are being followed, starting with one in the program itself.
    chain: Vec<ast::Identifier>,
    root: FileId,
}

impl Walk<'_> {
    fn report(&mut self) -> &mut Report {
        &mut self.inference.context.report
    }

    fn visit(&mut self, file: FileId, name: Name) -> Rc<Interface> {
        let source = &self.sources[file];
        let author = source.author;
        let syntax = match source.fault {
            None => parse(file, source, &mut self.inference.context.report),
            Some((start, fault)) => {
                let end = source.text.ceil_char_boundary(start as usize + 1) as u32;
                self.report().add(Span { file, start, end }, SyntaxProblem::Encoding(fault));
                ast::File {
                    items: vec![ast::Item::Broken { defined: None, mentioned: Vec::new() }],
                    ..ast::File::default()
                }
            }
        };
        let imports = syntax.imports.iter().map(|module| (module.name.clone(), self.import(module))).collect();
        let interface = self.inference.check_module(Module {
            name,
            file,
            author,
            syntax: &syntax,
            imports,
            is_root: file == self.root,
        });
        self.checked.insert(file, interface.clone());
        interface
    }

    fn import(&mut self, module: &ast::Identifier) -> Option<Rc<Interface>> {
        let found = self.loader.module(self.sources, &module.name, module.span.file);
        if !found.as_ref().is_ok_and(|&file| file != module.span.file)
            && let Some(built_in) = self.inference.built_in_module(&module.name)
        {
            return Some(built_in);
        }
        let file = found.map_err(|failure| self.report_failure(module, failure)).ok()?;
        if let Some(interface) = self.checked.get(&file) {
            return Some(interface.clone());
        }
        self.chain.push(module.clone());
        let interface = match self.chain.iter().position(|import| import.span.file == file) {
            None => Some(self.visit(file, module.name.clone())),
            Some(start) => {
                let cycle = self.chain[start..].iter().map(|import| (import.name.clone(), import.span)).collect();
                self.report().add(module.span, ModuleProblem::Cycle(cycle));
                None
            }
        };
        self.chain.pop();
        interface
    }

    fn report_failure(&mut self, module: &ast::Identifier, failure: LoadFailure) {
        let name = module.name.clone();
        let problem = match failure {
            LoadFailure::NotFound { file_name, places, available } => {
                let available: Vec<_> = available.into_iter().chain(["Printf".to_owned()]).map(Name::from).collect();
                ModuleProblem::NotFound { similar: suggest(&name, &available), name, file_name, places }
            }
            LoadFailure::Unreadable { path, reason } => ModuleProblem::Unreadable { path, reason },
        };
        self.report().add(module.span, problem);
    }
}
