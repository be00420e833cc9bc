//! The members that Lombok generates, as Java text. What is not written here stays missing, and a use of it is `unknown`.

use std::ops::Range;

use super::generated::Generated;
use super::tokens::tokens;
use super::{Kind, Node, Place, Syntax};

/// By annotation: the class of the field `log`, and the method that makes it.
const LOGGERS: &[(&str, &str, &str)] = &[
    ("Log", "java.util.logging.Logger", "java.util.logging.Logger.getLogger"),
    ("Slf4j", "org.slf4j.Logger", "org.slf4j.LoggerFactory.getLogger"),
    ("Log4j", "org.apache.log4j.Logger", "org.apache.log4j.Logger.getLogger"),
    ("Log4j2", "org.apache.logging.log4j.Logger", "org.apache.logging.log4j.LogManager.getLogger"),
    ("CommonsLog", "org.apache.commons.logging.Log", "org.apache.commons.logging.LogFactory.getLog"),
];

const CONSTRUCTORS: [&str; 3] = ["NoArgsConstructor", "RequiredArgsConstructor", "AllArgsConstructor"];

pub(super) fn members(syntax: &Syntax) -> Vec<Generated> {
    if !syntax.text.contains("lombok") {
        return Vec::new();
    }
    let classes = syntax.root().descendants().filter(|node| node.kind().declares_class());
    classes.filter_map(Class::read).flat_map(|class| class.members()).collect()
}

struct Annotation<'a> {
    /// Without the package: `Getter`, or `Builder.Default`.
    name: String,
    /// The tokens between its brackets.
    arguments: Vec<&'a str>,
    range: Range<usize>,
}

/// Lombok's annotations on one declaration.
struct Annotations<'a>(Vec<Annotation<'a>>);

struct Class<'a> {
    node: Node<'a>,
    name: &'a str,
    /// `<T extends Number>`, or nothing.
    type_parameters: &'a str,
    /// `<T>`, or nothing.
    type_arguments: String,
    annotations: Annotations<'a>,
    written: Vec<Node<'a>>,
    fields: Vec<Variable<'a>>,
    /// The offset of the closing brace.
    end: usize,
}

/// A field, or a parameter.
struct Variable<'a> {
    name: &'a str,
    ty: String,
    value: Option<&'a str>,
    is_static: bool,
    is_final: bool,
    is_transient: bool,
    annotations: Annotations<'a>,
}

impl<'a> Annotations<'a> {
    fn of(declaration: Node<'a>) -> Annotations<'a> {
        let modifiers = declaration.find(Kind::Modifiers).map_or(0..0, Node::range);
        let mut words = tokens(&declaration.syntax.text, modifiers).peekable();
        let mut found = Vec::new();
        while let Some(sign) = words.find(|word| word.text == "@") {
            let (mut path, mut arguments, mut end) = (Vec::new(), Vec::new(), sign.start);
            while (path.is_empty() || words.next_if(|word| word.text == ".").is_some())
                && let Some(word) = words.next()
            {
                path.push(word.text);
                end = word.range().end;
            }
            let mut depth = 0;
            while let Some(word) = words.next_if(|word| depth > 0 || word.text == "(") {
                depth += i32::from(word.text == "(") - i32::from(word.text == ")");
                arguments.push(word.text);
                end = word.range().end;
            }
            if path.first().is_some_and(|&first| first == "lombok" || is_imported(declaration.syntax, first)) {
                path.retain(|name| name.starts_with(char::is_uppercase));
                found.push(Annotation { name: path.join("."), arguments, range: sign.start..end });
            }
        }
        Annotations(found)
    }

    /// The first of these that is present.
    fn get(&self, names: &[&str]) -> Option<&Annotation<'a>> {
        names.iter().find_map(|name| self.0.iter().find(|own| own.name == *name))
    }

    fn has(&self, name: &str) -> bool {
        self.get(&[name]).is_some()
    }
}

fn is_imported(syntax: &Syntax, name: &str) -> bool {
    syntax.root().children().filter(|node| node.is(Kind::Import)).any(|import| {
        let path = import.segments();
        path.first() == Some(&"lombok") && (path.last() == Some(&name) || import.find(Kind::Asterisk).is_some())
    })
}

impl<'a> Annotation<'a> {
    /// The tokens of `key = value` or of `key = {one, other}`, without quotes.
    fn values(&self, key: &str) -> Vec<&'a str> {
        let Some(position) = self.arguments.windows(2).position(|pair| pair == [key, "="]) else { return Vec::new() };
        let rest = &self.arguments[position + 2..];
        let length = if rest.first() == Some(&"{") { rest.iter().take_while(|&&word| word != "}").count() } else { 1 };
        rest.iter().take(length).map(|word| word.trim_matches('"')).collect()
    }

    fn value(&self, key: &str) -> Option<&'a str> {
        self.values(key).first().copied()
    }

    fn is_set(&self, key: &str) -> bool {
        self.value(key) == Some("true")
    }
}

impl<'a> Variable<'a> {
    /// `declarator` has the name. For a parameter it is the declaration itself.
    fn read(declaration: Node<'a>, declarator: Node<'a>) -> Variable<'a> {
        Variable {
            name: declarator.text_of(Place::Name),
            ty: [declaration.text_of(Place::Type), declarator.text_of(Place::Dimensions)].concat(),
            value: declarator.get(Place::Value).map(Node::text),
            is_static: declaration.has_modifier("static"),
            is_final: declaration.has_modifier("final"),
            is_transient: declaration.has_modifier("transient"),
            annotations: Annotations::of(declaration),
        }
    }

    /// What follows `get`, `is`, `set` or `with`.
    fn property(&self) -> String {
        let after_is = self.name.strip_prefix("is").filter(|rest| rest.starts_with(char::is_uppercase));
        let mut letters = after_is.filter(|_| self.ty == "boolean").unwrap_or(self.name).chars();
        letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
    }

    /// The initial value, if it is only the builder's default.
    fn default(&self) -> Option<&'a str> {
        self.value.filter(|_| self.annotations.has("Builder.Default"))
    }
}

impl<'a> Class<'a> {
    fn read(node: Node<'a>) -> Option<Class<'a>> {
        let (body, annotations) = (node.get(Place::Body)?, Annotations::of(node));
        let written: Vec<_> = body.find(Kind::EnumMembers).unwrap_or(body).children().collect();
        let declarations = written.iter().filter(|member| member.is(Kind::FieldDeclaration));
        let fields =
            declarations.flat_map(|&own| own.all(Place::Declarator).map(move |name| Variable::read(own, name)));
        let is_final =
            |field: &Variable| field.is_final || (annotations.has("Value") && !field.annotations.has("NonFinal"));
        let fields = fields.map(|field| Variable { is_final: is_final(&field), ..field }).collect();
        let parameters = node.find(Kind::TypeParameters);
        let variables = parameters.into_iter().flat_map(Node::children).filter_map(Node::first).map(Node::text);
        Some(Class {
            node,
            name: node.text_of(Place::Name),
            type_parameters: parameters.map_or("", Node::text),
            type_arguments: parameters
                .map(|_| format!("<{}>", Vec::from_iter(variables).join(", ")))
                .unwrap_or_default(),
            annotations,
            written,
            fields,
            end: body.text().ends_with('}').then(|| body.range().end - 1)?,
        })
    }

    fn members(&self) -> Vec<Generated> {
        let accessors =
            self.fields.iter().flat_map(|field| [self.getter(field), self.setter(field), self.copier(field)]);
        let constructors = CONSTRUCTORS.into_iter().map(|kind| self.constructor(kind));
        let others = [self.builder(), self.equality(), self.text(), self.logger()];
        accessors.chain(constructors).chain(others).flatten().collect()
    }

    /// The semicolon ends the constants of an enum, and is harmless elsewhere.
    fn member(&self, annotation: &Annotation, code: String) -> Generated {
        Generated { at: self.end, code: format!("; {code} "), annotation: annotation.range.clone() }
    }

    fn ty(&self) -> String {
        format!("{}{}", self.name, self.type_arguments)
    }

    fn declares(&self, method: &str, arity: usize) -> bool {
        let methods = self.written.iter().filter(|own| own.is(Kind::Method));
        let mut named = methods.filter(|own| own.text_of(Place::Name).eq_ignore_ascii_case(method));
        named.any(|own| own.list(Place::Parameters).count() == arity)
    }

    /// The field's own annotation, or else the class's, unless that turns the accessor off.
    fn request<'s>(&'s self, field: &'s Variable<'a>, names: &[&str]) -> Option<&'s Annotation<'a>> {
        let for_all = self.annotations.get(names).filter(|_| !field.is_static);
        field.annotations.get(&names[..1]).or(for_all).filter(|own| !own.arguments.contains(&"NONE"))
    }

    fn style(&self, field: &Variable<'a>, key: &str) -> Option<bool> {
        let mut styles = [&field.annotations, &self.annotations].into_iter().filter_map(|own| own.get(&["Accessors"]));
        styles.find_map(|own| own.value(key)).map(|value| value == "true")
    }

    fn accessor(&self, field: &Variable<'a>, verb: &str) -> String {
        if self.style(field, "fluent") == Some(true) {
            field.name.into()
        } else {
            format!("{verb}{}", field.property())
        }
    }

    fn getter(&self, field: &Variable<'a>) -> Option<Generated> {
        let request = self.request(field, &["Getter", "Data", "Value"]).filter(|own| !own.is_set("lazy"))?;
        let method = self.accessor(field, if field.ty == "boolean" { "is" } else { "get" });
        let (Variable { name, ty, .. }, modifier) = (field, if field.is_static { "static" } else { "" });
        let code = format!("public {modifier} {ty} {method}() {{ return {name}; }}");
        (!self.declares(&method, 0)).then(|| self.member(request, code))
    }

    fn setter(&self, field: &Variable<'a>) -> Option<Generated> {
        let request = self.request(field, &["Setter", "Data"]).filter(|_| !field.is_final)?;
        let (Variable { name, ty, .. }, method) = (field, self.accessor(field, "set"));
        let (result, owner, ending) = match self.style(field, "chain").or(self.style(field, "fluent")) {
            _ if field.is_static => ("static void".into(), self.name, ""),
            Some(true) => (self.ty(), "this", "return this;"),
            _ => ("void".into(), "this", ""),
        };
        let code = format!("public {result} {method}({ty} {name}) {{ {owner}.{name} = {name}; {ending} }}");
        (!self.declares(&method, 1)).then(|| self.member(request, code))
    }

    /// `withRank(rank)`
    fn copier(&self, field: &Variable<'a>) -> Option<Generated> {
        let request = self.request(field, &["With"])?;
        let (Variable { name, ty, .. }, method, own) = (field, format!("with{}", field.property()), self.ty());
        let args = listed(&self.assignable(), ", ", |other| other.name.into());
        let code = format!("public {own} {method}({ty} {name}) {{ return new {own}({args}); }}");
        (!self.declares(&method, 1)).then(|| self.member(request, code))
    }

    /// The fields that a constructor can set.
    fn assignable(&self) -> Vec<&Variable<'a>> {
        let is_fixed = |field: &Variable| field.is_final && field.value.is_some() && field.default().is_none();
        self.fields.iter().filter(|field| !field.is_static && !is_fixed(field)).collect()
    }

    fn constructor(&self, kind: &str) -> Option<Generated> {
        let has_own = self.annotations.get(&CONSTRUCTORS).is_some()
            || self.written.iter().any(|member| member.is(Kind::Constructor))
            || !self.node.is(Kind::ClassDeclaration);
        let for_all = self.annotations.get(&["Value", "Builder"]);
        let mut fields = self.assignable();
        let implied = match kind {
            "AllArgsConstructor" => for_all,
            "RequiredArgsConstructor" => {
                fields.retain(|field| field.value.is_none() && (field.is_final || field.annotations.has("NonNull")));
                self.annotations.get(&["Data"]).filter(|_| for_all.is_none())
            }
            _ => {
                fields.clear();
                None
            }
        };
        let request = self.annotations.get(&[kind]).or(implied.filter(|_| !has_own))?;
        let parameters = listed(&fields, ", ", |Variable { name, ty, .. }| format!("{ty} {name}"));
        let assignments = listed(&fields, " ", |Variable { name, .. }| format!("this.{name} = {name};"));
        let mut code = format!("{}({parameters}) {{ {assignments} }}", self.name);
        if let Some(factory) = request.value("staticName").or(request.value("staticConstructor")) {
            let (generic, own, args) = (self.type_parameters, self.ty(), listed(&fields, ", ", |own| own.name.into()));
            code += &format!(" static {generic} {own} {factory}({parameters}) {{ return new {own}({args}); }}");
        }
        Some(self.member(request, code))
    }

    /// For the fields, or for the parameters of the constructor that has the annotation.
    fn builder(&self) -> Option<Generated> {
        if let Some(request) = self.annotations.get(&["Builder"]).filter(|_| self.node.is(Kind::ClassDeclaration)) {
            return self.builder_of(request, &self.assignable());
        }
        let constructors = self.written.iter().filter(|member| member.is(Kind::Constructor));
        constructors.chain(self.annotations.has("Builder").then_some(&self.node)).find_map(|&owner| {
            let parameters: Vec<_> = owner.list(Place::Parameters).map(|own| Variable::read(own, own)).collect();
            self.builder_of(Annotations::of(owner).get(&["Builder"])?, &Vec::from_iter(&parameters))
        })
    }

    fn builder_of(&self, request: &Annotation, parts: &[&Variable]) -> Option<Generated> {
        let class = request.value("builderClassName").map_or_else(|| format!("{}Builder", self.name), str::to_owned);
        let is_written = self.written.iter().any(|member| member.text_of(Place::Name) == class);
        let is_plain = |part: &&Variable| !part.name.is_empty() && !part.annotations.has("Singular");
        if is_written || request.value("setterPrefix").is_some() || !parts.iter().all(is_plain) {
            return None;
        }
        let (generic, own, builder) = (self.type_parameters, self.ty(), format!("{class}{}", self.type_arguments));
        let start = request.value("builderMethodName").filter(|name| !name.is_empty()).unwrap_or("builder");
        let build = request.value("buildMethodName").unwrap_or("build");
        let setters = listed(parts, " ", |part @ Variable { name, ty, .. }| {
            let value = part.default().map(|value| format!("= {value}")).unwrap_or_default();
            format!("{ty} {name} {value}; {builder} {name}({ty} {name}) {{ this.{name} = {name}; return this; }}")
        });
        let args = listed(parts, ", ", |part| part.name.into());
        let mut code = format!(
            "static class {class}{generic} {{ {setters} {own} {build}() {{ return new {own}({args}); }} }}
            static {generic} {builder} {start}() {{ return new {builder}(); }}"
        );
        if request.is_set("toBuilder") {
            let copies = listed(parts, "", |Variable { name, .. }| format!(".{name}(this.{name})"));
            code += &format!(" {builder} toBuilder() {{ return new {builder}(){copies}; }}");
        }
        Some(self.member(request, code))
    }

    /// The annotation that asks for `ToString` or `EqualsAndHashCode`, and the fields that it takes in.
    fn selection(&self, kind: &str) -> Option<(&Annotation<'a>, Vec<&Variable<'a>>)> {
        let request = self.annotations.get(&[kind, "Data", "Value"])?;
        let (only, excluded) = (request.values("of"), request.values("exclude"));
        let is_selected = |field: &&Variable| {
            let is_marked = |mark| field.annotations.has(&format!("{kind}.{mark}"));
            let is_usual = !field.is_static && !request.is_set("onlyExplicitlyIncluded") && only.is_empty();
            let is_left_out =
                is_marked("Exclude") || excluded.contains(&field.name) || (field.is_transient && kind != "ToString");
            is_marked("Include") || only.contains(&field.name) || (is_usual && !is_left_out)
        };
        Some((request, self.fields.iter().filter(is_selected).collect()))
    }

    fn equality(&self) -> Option<Generated> {
        let (request, fields) = self.selection("EqualsAndHashCode")?;
        let (own, inherited) = (self.name, if request.is_set("callSuper") { "&& super.equals(other)" } else { "" });
        let tests = listed(&fields, " ", |Variable { name, ty, .. }| match ty {
            _ if crate::Primitive::from_name(ty).is_some() => format!("&& this.{name} == (({own}) other).{name}"),
            _ if ty.ends_with(']') => format!("&& java.util.Objects.deepEquals(this.{name}, (({own}) other).{name})"),
            _ => format!("&& java.util.Objects.equals(this.{name}, (({own}) other).{name})"),
        });
        let code = format!(
            "public boolean equals(Object other) {{ return other instanceof {own} {inherited} {tests}; }}
            public int hashCode() {{ return java.util.Objects.hash({}); }}",
            listed(&fields, ", ", |field| field.name.into())
        );
        (!self.declares("equals", 1) && !self.declares("hashCode", 0)).then(|| self.member(request, code))
    }

    fn text(&self) -> Option<Generated> {
        let (request, fields) = self.selection("ToString")?;
        let parts = listed(&fields, ", ", |Variable { name, .. }| format!("{name}=\" + {name} + \""));
        let code = format!("public String toString() {{ return \"{}({parts})\"; }}", self.name);
        (!self.declares("toString", 0)).then(|| self.member(request, code))
    }

    fn logger(&self) -> Option<Generated> {
        LOGGERS.iter().find_map(|(annotation, class, factory)| {
            let code = format!("static final {class} log = {factory}(\"{}\");", self.name);
            Some(self.member(self.annotations.get(&[annotation])?, code))
        })
    }
}

fn listed(variables: &[&Variable], separator: &str, write: impl Fn(&Variable) -> String) -> String {
    variables.iter().map(|variable| write(variable)).collect::<Vec<_>>().join(separator)
}
