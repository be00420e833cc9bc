// The user's settings, as the server takes them.

import * as os from "node:os";
import * as path from "node:path";
import * as vscode from "vscode";

export const section = "portent";

/** These are sent only where the user set them, because what is sent wins over a project's portent.toml. */
const sharedWithProjects = ["modelCheck", "sizes", "allSizes", "strict", "timeout", "maxStates", "maxMemory", "exclude"];

export function serverSettings(): Record<string, unknown> {
  const configuration = vscode.workspace.getConfiguration(section);
  const settings: Record<string, unknown> = {
    inlayHints: configuration.get("inlayHints"),
    traceLenses: configuration.get("traceLenses"),
    z3Path: executable("z3Path"),
  };
  for (const name of sharedWithProjects) {
    const levels = configuration.inspect(name);
    settings[name] = levels?.workspaceValue ?? levels?.globalValue;
  }
  return settings;
}

/** An untrusted workspace can neither name a program nor supply one for a relative path of the user's. */
export function executable(name: "serverPath" | "z3Path"): string | undefined {
  const levels = vscode.workspace.getConfiguration(section).inspect<unknown>(name);
  const { isTrusted, workspaceFolders } = vscode.workspace;
  const value = (isTrusted ? levels?.workspaceValue : undefined) ?? levels?.globalValue;
  if (typeof value !== "string" || value === "") {
    return undefined;
  }
  const expanded = value.replace(/^~(?=[/\\])/, () => os.homedir());
  const isBareName = path.basename(expanded) === expanded;
  const base = (isTrusted ? workspaceFolders?.[0]?.uri.fsPath : undefined) ?? os.homedir();
  return isBareName ? expanded : path.resolve(base, expanded);
}
