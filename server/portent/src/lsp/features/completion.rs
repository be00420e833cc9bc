//! Completion and signature help inside annotations.

use portent_analysis::{Completion, CompletionKind};
use tower_lsp::lsp_types::{
    CompletionItem, CompletionItemKind, CompletionParams, CompletionResponse, Documentation, InsertTextFormat,
    ParameterInformation, ParameterLabel, SignatureHelp, SignatureHelpParams, SignatureInformation, TextEdit,
};

use super::markup::Markup;
use crate::lsp::view::View;

pub fn answer(view: &View, params: &CompletionParams) -> Option<CompletionResponse> {
    let (file, offset) = view.cursor(&params.text_document_position)?;
    let completions = view.snapshot.completions(file, offset).into_iter().enumerate();
    let items: Vec<_> = completions.filter_map(|(position, completion)| item(view, position, completion)).collect();
    (!items.is_empty()).then_some(CompletionResponse::Array(items))
}

pub fn signature_help(view: &View, params: &SignatureHelpParams) -> Option<SignatureHelp> {
    let (file, offset) = view.cursor(&params.text_document_position_params)?;
    let help = view.snapshot.signature_help(file, offset)?;
    let column = |byte: usize| help.label[..byte].encode_utf16().count() as u32;
    let parameters = help.parameters.iter().map(|bytes| ParameterInformation {
        label: match view.abilities.label_offsets {
            true => ParameterLabel::LabelOffsets([column(bytes.start), column(bytes.end)]),
            false => ParameterLabel::Simple(help.label[bytes.clone()].to_owned()),
        },
        documentation: None,
    });
    // Beyond the last means none, where a missing one would mean the first.
    let active_parameter = Some(help.active.unwrap_or(help.parameters.len()) as u32);
    let signature = SignatureInformation {
        parameters: Some(parameters.collect()),
        documentation: documentation(view.abilities.signature_markdown, &help.documentation),
        label: help.label,
        active_parameter,
    };
    Some(SignatureHelp { signatures: vec![signature], active_signature: Some(0), active_parameter })
}

fn item(view: &View, position: usize, completion: Completion) -> Option<CompletionItem> {
    let kind = match completion.kind {
        CompletionKind::Keyword => CompletionItemKind::KEYWORD,
        CompletionKind::Action if view.abilities.newer_completion_kinds => CompletionItemKind::EVENT,
        CompletionKind::Action => CompletionItemKind::METHOD,
        CompletionKind::Process => CompletionItemKind::CLASS,
        CompletionKind::Function => CompletionItemKind::FUNCTION,
        CompletionKind::Variable => CompletionItemKind::VARIABLE,
        CompletionKind::Constant if view.abilities.newer_completion_kinds => CompletionItemKind::CONSTANT,
        CompletionKind::Constant => CompletionItemKind::VALUE,
        CompletionKind::Argument => CompletionItemKind::PROPERTY,
    };
    let (format, text) = match completion.snippet.filter(|_| view.abilities.snippets) {
        Some(snippet) => (InsertTextFormat::SNIPPET, snippet),
        None => (InsertTextFormat::PLAIN_TEXT, completion.label.clone()),
    };
    Some(CompletionItem {
        kind: Some(kind),
        documentation: documentation(view.abilities.completion_markdown, &completion.documentation),
        detail: Some(completion.detail).filter(|detail| !detail.is_empty()),
        sort_text: Some(format!("{position:05}")),
        insert_text_format: Some(format),
        text_edit: Some(TextEdit::new(view.range(completion.replace)?, text).into()),
        label: completion.label,
        ..CompletionItem::default()
    })
}

fn documentation(is_markdown: bool, text: &str) -> Option<Documentation> {
    let mut markup = Markup::new(is_markdown);
    markup.paragraph(text);
    (!text.is_empty()).then(|| markup.documentation())
}
