// The status bar item: whether what the editor shows is complete and current.

import * as vscode from "vscode";

import type { Status } from "./protocol";

interface Appearance {
  text: string;
  tooltip: string;
  command: string | vscode.Command;
}

const showProblems = "workbench.actions.view.problems";

export class StatusItem implements vscode.Disposable {
  private readonly item = vscode.window.createStatusBarItem("portent.status", vscode.StatusBarAlignment.Left);

  constructor() {
    this.item.name = "Portent";
  }

  show(status: Status | undefined): void {
    Object.assign(this.item, appearance(status));
    // Java without MPI has no item. A check that has only begun cannot tell yet.
    if (status?.verdicts !== 0 || status.problems > 0) {
      this.item.show();
    } else if (status.state !== "running") {
      this.item.hide();
    }
  }

  dispose(): void {
    this.item.dispose();
  }
}

function appearance(status: Status | undefined): Appearance {
  if (status === undefined) {
    return { text: "$(circle-slash) Portent: stopped", tooltip: "Restart the server", command: "portent.restartServer" };
  }
  if (status.state === "running") {
    return { text: "$(sync~spin) Portent: running", tooltip: "Cancel the model check", command: "portent.cancelModelCheck" };
  }
  if (status.state === "stale") {
    const tooltip = "Some code does not parse, or is not checked for its present text. Run the model check";
    // The stale model may be in any file, and an empty target means the whole workspace.
    const command = { title: "Run model check", command: "portent.runModelCheck", arguments: [{}] };
    return { text: "$(history) Portent: stale", tooltip, command };
  }
  if (status.problems > 0) {
    const text = `$(warning) Portent: done, ${status.problems} ${status.problems === 1 ? "problem" : "problems"}`;
    return { text, tooltip: "Show the problems", command: showProblems };
  }
  if (status.unknown > 0) {
    return { text: `$(question) Portent: done, ${status.unknown} unknown`, tooltip: "Show why", command: showProblems };
  }
  return { text: "$(check) Portent: done", tooltip: "No problems. Check other sizes", command: "portent.checkSizes" };
}
