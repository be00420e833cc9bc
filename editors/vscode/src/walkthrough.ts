// The walkthrough's example, and the ticks of its steps.

import * as vscode from "vscode";

/** Each is a context key that a step of package.json waits for. */
type Achievement = "sawChart" | "mendedExample" | "sawFuture";

export function tick(achievement: Achievement): void {
  void vscode.commands.executeCommand("setContext", `portent.${achievement}`, true);
}

export class Example {
  private document: vscode.TextDocument | undefined;
  private hasHung = false;
  private isMended = false;

  constructor(private readonly context: vscode.ExtensionContext) {}

  /** As an unsaved buffer, so that it can be edited and leaves nothing behind. */
  async open(makesRoom: boolean): Promise<void> {
    // A laptop's screen holds the walkthrough, the example and the chart, but not the side bar too.
    if (makesRoom) {
      await vscode.commands.executeCommand("workbench.action.closeSidebar");
    }
    const bytes = await vscode.workspace.fs.readFile(vscode.Uri.joinPath(this.context.extensionUri, "walkthrough", "Ring.java"));
    this.hasHung = false;
    this.document = await vscode.workspace.openTextDocument({ language: "java", content: Buffer.from(bytes).toString() });
    await vscode.window.showTextDocument(this.document, vscode.ViewColumn.Beside);
  }

  /** An earlier hover comes by chance, from a mouse on its way to a lens. */
  noteHover(): void {
    if (this.isMended) {
      tick("sawFuture");
    }
  }

  /** The example is mended when its problems have gone. */
  noteProblems(uri: vscode.Uri, problems: vscode.Diagnostic[]): void {
    if (this.document?.isClosed === false && this.document.uri.toString() === uri.toString()) {
      if (this.hasHung && problems.length === 0) {
        this.isMended = true;
        tick("mendedExample");
      }
      this.hasHung ||= problems.length > 0;
    }
  }
}
