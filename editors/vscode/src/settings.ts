// The user's settings, as the server takes them.

import * as os from "node:os";
import * as path from "node:path";
import * as vscode from "vscode";

export const section = "portent";

/** Whose settings may name a program: only the user's, or also a trusted workspace's. */
type Chooser = "user" | "anyone";

/** These are sent only where the user set them, because what is sent wins over a project's portent.toml. */
const sharedWithProjects = ["modelCheck", "sizes", "allSizes", "strict", "timeout", "maxStates", "maxMemory", "exclude"];

export function serverSettings(): Record<string, unknown> {
  const configuration = vscode.workspace.getConfiguration(section);
  const settings: Record<string, unknown> = {
    inlayHints: configuration.get("inlayHints"),
    traceLenses: configuration.get("traceLenses"),
    z3Path: executable("z3Path"),
    classPath: classPath(),
  };
  for (const name of sharedWithProjects) {
    const levels = configuration.inspect(name);
    settings[name] = levels?.workspaceValue ?? levels?.globalValue;
  }
  return settings;
}

/** Only the user's own settings count. */
export function classPath(): string[] {
  const value = vscode.workspace.getConfiguration(section).inspect<unknown>("classPath")?.globalValue;
  return Array.isArray(value) ? value.filter((entry) => typeof entry === "string") : [];
}

function bundledServer(context: vscode.ExtensionContext): string {
  return context.asAbsolutePath(process.platform === "win32" ? "bin/portent.exe" : "bin/portent");
}

/** The program that is to be the server. */
export function serverPath(context: vscode.ExtensionContext, chooser: Chooser = "anyone"): string {
  return executable("serverPath", chooser) ?? bundledServer(context);
}

/** The `portent` for a terminal. A terminal would look for a bare name in the project's folder too, so that is not used. */
export function runnerPath(context: vscode.ExtensionContext): string {
  const own = serverPath(context, "user");
  return path.isAbsolute(own) ? own : bundledServer(context);
}

/**
 * An untrusted workspace can neither name a program nor supply one for a relative path of the user's. If only the user
 * is to choose, a trusted one cannot either.
 */
function executable(name: "serverPath" | "z3Path", chooser: Chooser = "anyone"): string | undefined {
  const levels = vscode.workspace.getConfiguration(section).inspect<unknown>(name);
  const { workspaceFolders } = vscode.workspace;
  const isTrusted = vscode.workspace.isTrusted && chooser === "anyone";
  const value = (isTrusted ? levels?.workspaceValue : undefined) ?? levels?.globalValue;
  if (typeof value !== "string" || value === "") {
    return undefined;
  }
  const expanded = value.replace(/^~(?=[/\\])/, () => os.homedir());
  const isBareName = path.basename(expanded) === expanded;
  const base = (isTrusted ? workspaceFolders?.[0]?.uri.fsPath : undefined) ?? os.homedir();
  return isBareName ? expanded : path.resolve(base, expanded);
}
