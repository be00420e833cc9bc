//! Collects a file's declarations from its syntax tree.

use std::collections::{BTreeSet, HashMap, HashSet};

use portent_futures::{Name, Span, Undecided};

use super::{ClassOutline, FieldOrigin, FieldOutline, Import, MethodOutline, Nesting, Outline, ScopedType};
use super::{shape::shape, variables};
use crate::syntax::{Kind, Node, NodeId, Place, Syntax};
use crate::{ClassKind, MethodKind};

/// `file_stem` names the class of methods that stand outside any.
pub(crate) fn outline(syntax: &Syntax, file_stem: &str) -> Outline {
    let outline = Outline { damage: syntax.damage.clone(), ..Outline::default() };
    let mut builder = Builder { outline, syntax, classes_by_body: HashMap::new(), anonymous_count: 0 };
    builder.read_heading(file_stem);
    for node in syntax.root().descendants() {
        match node.kind() {
            Kind::Identifier | Kind::TypeName => builder.outline.mentions_mpi |= matches!(node.text(), "mpi" | "MPI"),
            Kind::TypeParameter => {
                let name = node.first().map_or("", Node::text);
                builder.add_scoped_type(name, node.parent().parent().span(), ScopedType::Variable(node.id()));
            }
            Kind::New | Kind::EnumConstant if node.find(Kind::ClassBody).is_some() => builder.add_class(node, ""),
            kind if kind.declares_class() => builder.add_class(node, node.text_of(Place::Name)),
            _ => {}
        }
    }
    let mut outline = builder.outline;
    outline.sort_members();
    outline.damage = outline.damage.or_else(|| flaw_outside_code(syntax));
    outline.shape = shape(&outline, syntax);
    outline
}

struct Builder<'a> {
    outline: Outline,
    syntax: &'a Syntax,
    /// By the node whose children are the class's members.
    classes_by_body: HashMap<NodeId, usize>,
    anonymous_count: usize,
}

impl<'a> Builder<'a> {
    fn read_heading(&mut self, file_stem: &str) {
        let root = self.syntax.root();
        if root.find(Kind::Method).is_some() {
            self.add_class(root, file_stem);
        }
        let has_class = !self.outline.classes.is_empty();
        for node in root.children() {
            match node.kind() {
                Kind::Package => self.outline.package = node.segments().join("."),
                Kind::Import => self.outline.imports.push(Import {
                    path: node.segments().into_iter().map(Name::from).collect(),
                    is_static: node.children().any(|token| token.text() == "static"),
                    is_on_demand: node.find(Kind::Asterisk).is_some(),
                }),
                Kind::Method | Kind::ModuleDeclaration => {}
                Kind::LocalDeclaration if has_class => {}
                kind if kind.declares_class() => {}
                _ => {
                    let reason = "this stands outside every class".to_owned();
                    self.outline.damage.get_or_insert(Undecided { span: node.span(), reason });
                }
            }
        }
    }

    fn add_class(&mut self, node: Node<'a>, name: &str) {
        let index = self.outline.classes.len();
        let enclosing = std::iter::once(node)
            .chain(node.ancestors())
            .find_map(|member| Some((member, *self.classes_by_body.get(&member.parent().id())?)));
        let (host, outer) = enclosing.map_or((node, None), |(host, outer)| (host, Some(outer)));
        let nesting = match node.kind() {
            Kind::New | Kind::EnumConstant => Nesting::Anonymous,
            _ if outer.is_none() => Nesting::Top,
            _ if host.id() == node.id() => Nesting::Member,
            _ => Nesting::Local,
        };
        let kind = match node.kind() {
            Kind::InterfaceDeclaration | Kind::AnnotationDeclaration => ClassKind::Interface,
            Kind::EnumDeclaration => ClassKind::Enum,
            Kind::RecordDeclaration => ClassKind::Record,
            _ => ClassKind::Class,
        };
        let name: Name = if nesting == Nesting::Anonymous {
            self.anonymous_count += 1;
            format!("${}", self.anonymous_count).into()
        } else {
            name.into()
        };
        match (nesting, outer) {
            (Nesting::Member, Some(outer)) => self.outline.classes[outer].members.push(index),
            (Nesting::Local, _) => {
                let scope = Span { end: variables::block_of(node.parent()).span().end, ..node.span() };
                self.add_scoped_type(&name, scope, ScopedType::Class(index));
            }
            _ => {}
        }
        let start = Span { end: node.span().start, ..node.span() };
        self.outline.classes.push(ClassOutline {
            name,
            kind,
            nesting,
            node: node.id(),
            name_span: node.get(Place::Name).or(node.get(Place::Type)).map_or(start, Node::span),
            outer,
            host: host.id(),
            members: Vec::new(),
            methods: Vec::new(),
            fields: Vec::new(),
            initialisers: Vec::new(),
            static_initialisers: Vec::new(),
        });
        self.add_members(index, node);
        self.add_implicit_members(index, node);
        if kind == ClassKind::Class {
            self.add_environment(index, node, host);
        }
    }

    fn add_members(&mut self, class: usize, node: Node<'a>) {
        let body = node.get(Place::Body).or(node.find(Kind::ClassBody)).unwrap_or(node);
        for list in [Some(body), body.find(Kind::EnumMembers)].into_iter().flatten() {
            self.classes_by_body.insert(list.id(), class);
            list.children().for_each(|member| self.add_member(class, member));
        }
    }

    fn add_member(&mut self, class: usize, member: Node<'a>) {
        let is_static = is_static(member);
        match member.kind() {
            Kind::Method => {
                let kind = if is_static { MethodKind::Static } else { MethodKind::Instance };
                self.add_method(class, member.text_of(Place::Name), kind, Some(member));
            }
            Kind::Constructor | Kind::CompactConstructor => {
                self.add_method(class, "<init>", MethodKind::Constructor, Some(member));
            }
            Kind::FieldDeclaration | Kind::ConstantDeclaration | Kind::LocalDeclaration => {
                let is_final = member.has_modifier("final") || member.is(Kind::ConstantDeclaration);
                for declarator in member.all(Place::Declarator) {
                    let name = declarator.get(Place::Name).unwrap_or(declarator);
                    let field = self.add_field(class, name, FieldOrigin::Declared);
                    (field.is_static, field.is_final) = (is_static, is_final);
                    field.is_transient = member.has_modifier("transient");
                    if declarator.get(Place::Value).is_some() {
                        self.add_initialiser(class, declarator, is_static);
                    }
                }
            }
            Kind::EnumConstant => {
                let name = member.get(Place::Name).unwrap_or(member);
                self.add_field(class, name, FieldOrigin::EnumConstant).is_static = true;
                self.add_initialiser(class, member, true);
            }
            Kind::Block | Kind::StaticInitialiser => self.add_initialiser(class, member, is_static),
            _ => {}
        }
    }

    fn add_implicit_members(&mut self, class: usize, node: Node<'a>) {
        let components = variables::parameters(node);
        let nodes = self.outline.classes[class].methods.iter().filter_map(|&method| self.outline.methods[method].node);
        let written: Vec<Node<'a>> = nodes.map(|id| self.syntax.node(id)).collect();
        for &component in &components {
            self.add_field(class, component, FieldOrigin::RecordComponent);
            let is_accessor = |method: &Node<'_>| {
                method.text_of(Place::Name) == component.text() && variables::parameters(*method).is_empty()
            };
            if !written.iter().any(is_accessor) {
                self.add_method(class, component.text(), MethodKind::Instance, None);
            }
        }
        let types = |names: &[Node<'a>]| -> Vec<_> {
            names.iter().filter_map(|&name| variables::written_type(name)).map(|(ty, more)| (ty.text(), more)).collect()
        };
        let replaces_default = |method: &Node<'a>| match method.kind() {
            Kind::Constructor if node.is(Kind::RecordDeclaration) => {
                types(&variables::parameters(*method)) == types(&components)
            }
            kind => kind != Kind::Method,
        };
        if self.outline.classes[class].kind != ClassKind::Interface && !written.iter().any(replaces_default) {
            self.add_method(class, "<init>", MethodKind::Constructor, None);
        }
        // Damage may hide an initialiser, so even reading a static field must meet it.
        if !self.outline.classes[class].static_initialisers.is_empty() || self.outline.damage.is_some() {
            self.add_method(class, "<clinit>", MethodKind::StaticInitialiser, None);
        }
    }

    /// Adds the fields that hold the outer instance and the captured variables.
    fn add_environment(&mut self, class: usize, node: Node<'a>, host: Node<'a>) {
        let Some(outer) = self.outline.classes[class].outer else { return };
        let is_in_code = self.outline.classes[class].is_in_code();
        if !is_static(host) && (is_in_code || self.outline.classes[outer].kind != ClassKind::Interface) {
            self.add_field(class, node, FieldOrigin::OuterInstance);
        }
        if is_in_code {
            for variable in self.captured(node, host) {
                self.add_field(class, self.syntax.node(variable), FieldOrigin::Capture);
            }
        }
    }

    /// The variables of `host` that the class may name, or may need in order to make another local class.
    fn captured(&self, class: Node<'a>, host: Node<'a>) -> BTreeSet<NodeId> {
        let words_of =
            |root: Node<'a>, kind: Kind| root.descendants().filter(move |node| node.is(kind)).map(Node::text);
        let body = class.find(Kind::ClassBody).unwrap_or(class);
        let names: HashSet<&str> = words_of(body, Kind::Identifier).collect();
        let visible =
            |variable: &Node<'_>| variables::scope(*variable).is_some_and(|scope| scope.contains(body.span()));
        let candidates =
            host.descendants_entering(|node| !node.is(Kind::ClassBody)).take_while(|node| node.id() < class.id());
        let named = candidates.filter(|node| node.is(Kind::Identifier) && names.contains(node.text())).filter(visible);
        let mut captured: BTreeSet<NodeId> = named.map(Node::id).collect();
        for name in words_of(class, Kind::TypeName).chain(names.iter().copied()) {
            for (_, scoped) in self.outline.scoped_types.get(name).into_iter().flatten() {
                if let ScopedType::Class(other) = *scoped
                    && self.outline.classes[other].host == host.id()
                {
                    let fields = self.outline.classes[other].fields.iter().map(|&field| &self.outline.fields[field]);
                    captured
                        .extend(fields.filter(|field| field.origin == FieldOrigin::Capture).map(|field| field.node));
                }
            }
        }
        captured
    }

    fn add_scoped_type(&mut self, name: &str, scope: Span, ty: ScopedType) {
        self.outline.scoped_types.entry(name.into()).or_default().push((scope, ty));
    }

    fn add_method(&mut self, class: usize, name: &str, kind: MethodKind, node: Option<Node<'a>>) {
        self.outline.classes[class].methods.push(self.outline.methods.len());
        self.outline.methods.push(MethodOutline { name: name.into(), class, kind, node: node.map(Node::id) });
    }

    fn add_field(&mut self, class: usize, node: Node<'a>, origin: FieldOrigin) -> &mut FieldOutline {
        let index = self.outline.fields.len();
        let name = if origin == FieldOrigin::OuterInstance { "this$0" } else { node.text() }.into();
        self.outline.classes[class].fields.push(index);
        self.outline.fields.push(FieldOutline {
            name,
            class,
            origin,
            node: node.id(),
            is_static: false,
            is_final: true,
            is_transient: false,
        });
        &mut self.outline.fields[index]
    }

    fn add_initialiser(&mut self, class: usize, node: Node<'a>, is_static: bool) {
        let class = &mut self.outline.classes[class];
        if is_static { &mut class.static_initialisers } else { &mut class.initialisers }.push(node.id());
    }
}

fn is_static(member: Node<'_>) -> bool {
    member.has_modifier("static")
        || matches!(member.kind(), Kind::ConstantDeclaration | Kind::EnumConstant | Kind::StaticInitialiser)
}

fn flaw_outside_code(syntax: &Syntax) -> Option<Undecided> {
    syntax.flaws.first()?;
    let is_code = |node: Node<'_>| {
        matches!(node.kind(), Kind::Method | Kind::Constructor | Kind::Block | Kind::Declarator | Kind::EnumConstant)
    };
    let members = syntax.root().descendants_entering(|node| !is_code(node));
    let code: Vec<Span> = members.filter(|&node| is_code(node)).map(Node::span).collect();
    let is_in_code = |flaw: Span| {
        code[..code.partition_point(|span| span.start < flaw.start)].last().is_some_and(|span| span.contains(flaw))
    };
    syntax.flaws.iter().find(|flaw| !is_in_code(flaw.at)).map(|flaw| flaw.cause.clone())
}
