// Shows the source line of the chart's selected step, and leaves the focus in the chart.

import * as vscode from "vscode";
import type { Location } from "vscode-languageclient/node";

export class SourceMarker implements vscode.Disposable {
  private readonly decoration = vscode.window.createTextEditorDecorationType({
    isWholeLine: true,
    backgroundColor: new vscode.ThemeColor("editor.stackFrameHighlightBackground"),
    overviewRulerColor: new vscode.ThemeColor("editorOverviewRuler.rangeHighlightForeground"),
  });
  private column = vscode.ViewColumn.One;

  /** Files that are not yet visible open where the user is now. */
  rememberEditor(): void {
    this.column = vscode.window.activeTextEditor?.viewColumn ?? this.column;
  }

  async mark(location: Location | undefined): Promise<void> {
    if (!location) {
      this.clear();
      return;
    }
    const uri = vscode.Uri.parse(location.uri);
    const { start, end } = location.range;
    const range = new vscode.Range(start.line, start.character, end.line, end.character);
    const editor =
      vscode.window.visibleTextEditors.find((own) => own.document.uri.toString() === uri.toString()) ??
      (await vscode.window.showTextDocument(uri, { viewColumn: this.column, preserveFocus: true, preview: true }));
    this.clear();
    editor.setDecorations(this.decoration, [range]);
    editor.selection = new vscode.Selection(range.start, range.start);
    editor.revealRange(editor.selection, vscode.TextEditorRevealType.InCenterIfOutsideViewport);
  }

  clear(): void {
    for (const editor of vscode.window.visibleTextEditors) {
      editor.setDecorations(this.decoration, []);
    }
  }

  dispose(): void {
    this.decoration.dispose();
  }
}
