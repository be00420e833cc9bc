//! What the tests ask of the server, and do as a user would.

use serde_json::{Value, json};

use crate::client::{Client, items};

impl Client {
    /// Replaces the first `old`.
    pub fn replace(&mut self, name: &str, old: &str, new: &str) {
        let start = self.find(name, old);
        self.splice(name, start..start + old.len(), new);
    }

    /// The errors and warnings, once everything is checked.
    pub fn problems(&mut self, name: &str) -> Vec<Value> {
        self.settle();
        let all = self.server.published.get(&self.uri(name)).map(|published| items(&published["diagnostics"]));
        all.into_iter().flatten().filter(|diagnostic| diagnostic["severity"].as_u64() <= Some(2)).collect()
    }

    pub fn codes(&mut self, name: &str) -> Vec<String> {
        self.problems(name).iter().map(|diagnostic| string(&diagnostic["code"])).collect()
    }

    pub fn lenses(&mut self, name: &str) -> Vec<Value> {
        items(&self.server.request("textDocument/codeLens", json!({ "textDocument": { "uri": self.uri(name) } })))
    }

    /// The titles of the lenses above the line with `words`, once everything is checked.
    pub fn titles_at(&mut self, name: &str, words: &str) -> Vec<String> {
        self.settle();
        let line = self.line_of(name, words);
        let lenses = self.lenses(name).into_iter().filter(|lens| lens["range"]["start"]["line"] == line);
        lenses.map(|lens| string(&lens["command"]["title"])).collect()
    }

    /// The command of the first lens whose title has `words`.
    pub fn lens(&mut self, name: &str, words: &str) -> Value {
        self.settle();
        titled(self.lenses(name).into_iter().map(|mut lens| lens["command"].take()).collect(), words)
    }

    pub fn actions(&mut self, name: &str, words: &str) -> Vec<Value> {
        self.settle();
        items(&self.ask_at("codeAction", name, words, json!({ "context": { "diagnostics": [] } })))
    }

    pub fn hover(&mut self, name: &str, words: &str) -> String {
        string(&self.ask_at("hover", name, words, Value::Null)["contents"]["value"])
    }

    pub fn execute(&mut self, command: &Value) -> Value {
        self.server.request("workspace/executeCommand", command.clone())
    }

    /// Applies the part of a workspace edit that is for one file of ASCII text.
    pub fn apply(&mut self, name: &str, edit: &Value) {
        let mut edits = items(&edit["changes"][self.uri(name)]);
        assert!(!edits.is_empty(), "nothing for {name} in {edit}");
        let offset = |text: &str, position: &Value| {
            let lines = text.split_inclusive('\n').take(position["line"].as_u64().unwrap() as usize);
            lines.map(str::len).sum::<usize>() + position["character"].as_u64().unwrap() as usize
        };
        edits.sort_by_key(|edit| offset(self.text(name), &edit["range"]["start"]));
        for edit in edits.iter().rev() {
            let [start, end] = ["start", "end"].map(|end| offset(self.text(name), &edit["range"][end]));
            self.splice(name, start..end, &string(&edit["newText"]));
        }
    }

    pub fn configure(&mut self, settings: Value) {
        self.server.notify("workspace/didChangeConfiguration", json!({ "settings": { "portent": settings } }));
    }

    /// Sends `didSave` or `didClose`.
    pub fn signal(&mut self, method: &str, name: &str) {
        self.server.notify(&format!("textDocument/{method}"), json!({ "textDocument": { "uri": self.uri(name) } }));
    }

    pub fn take_params(&mut self, method: &str) -> Value {
        self.server.take(|message| message["method"] == method)["params"].take()
    }

    pub fn line_of(&self, name: &str, words: &str) -> Value {
        self.position(name, self.find(name, words))["line"].take()
    }
}

pub fn titled(all: Vec<Value>, words: &str) -> Value {
    let found = all.iter().find(|own| string(&own["title"]).contains(words));
    found.unwrap_or_else(|| panic!("no title has `{words}`: {all:#?}")).clone()
}

pub fn string(value: &Value) -> String {
    value.as_str().unwrap_or_else(|| panic!("{value} is no string")).to_owned()
}

#[track_caller]
pub fn assert_has(text: &str, words: &str) {
    assert!(text.contains(words), "no `{words}` in: {text}");
}
