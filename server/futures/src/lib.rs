//! The futures language: terms, parser, printer, types and evaluation, with the spans and findings that all layers share.
//!
//! Invariant: nothing here knows Java's syntax, Z3, LSP or tokio.

mod action;
mod assumption;
mod budget;
pub mod eval;
mod expr;
mod file;
mod finding;
mod identity;
mod link;
mod model;
mod named;
mod parse;
mod print;
mod process;
mod reach;
mod relocate;
mod signature;
mod simplify;
mod span;
mod spelling;
mod substitute;
mod syntax;
pub mod terms;
mod threshold;
mod thresholds;
mod value;
mod visit;
mod window;

pub use action::{Action, ActionKind, Arg, Collective, Completion, Constructor, Form, SendMode, Slot};
pub use assumption::{Assumption, AssumptionKind, Assumptions, Obligation};
pub use budget::{Budget, Interrupt};
pub use eval::{Environment, EvalError};
pub use expr::{BinaryOp, Builtin, Datatype, Expr, ExprKind, Ident, Name, Quantifier, ReduceOp, Type, UnaryOp};
pub use file::FileCall;
pub use finding::{Code, Finding, Related, Severity, Undecided};
pub use link::{
    EmptyScope, Fix, Host, Linked, LinkedModel, Meaning, Notes, Reference, Scope, Target, link, parse_definitions,
    parse_expr, parse_model, parse_process,
};
pub use model::{
    Definitions, Function, Input, Invariant, Library, Model, Network, Parameter, Pattern, ProcessDefinition, Property,
    PropertyKind,
};
pub use parse::{
    DECLARATION_KEYWORDS, MODEL_KEYWORDS, Token, TokenKind, is_identifier, is_reserved, is_reserved_for_variables,
    is_word_part, parse_comments, parse_file, tokens_of_comments, tokens_of_file,
};
pub use print::{Printer, written_name};
pub use process::{Callers, Process, ProcessKind, Report, Sum};
pub use reach::reachable;
pub use relocate::MapSpans;
pub use signature::Signature;
pub use simplify::{Linear, Simplifier, simplify, simplify_node};
pub use span::{FileId, Span};
pub use spelling::closest;
pub use substitute::{Substitution, fresh_name};
pub use syntax::{Clause, ClauseKind, Conjunct, Declaration, Definition, Import, ModelBlock, Parsed, Share};
pub use threshold::Threshold;
pub use thresholds::MAX_NESTING;
pub use value::{Communicator, Value};
pub use window::WindowCall;
