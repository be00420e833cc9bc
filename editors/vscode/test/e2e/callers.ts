// A user finds a wrong tag in a program that wraps MPI, from a file that has no `main` and no MPI call.

import * as fs from "node:fs";

import type { Rig } from "./rig";
import type { Runner } from "./runner";
import { Workbench } from "./workbench";

export async function callers(runner: Runner, rig: Rig): Promise<void> {
  fs.cpSync("../../tests/end-to-end/wrappers", rig.workspace, { recursive: true });
  runner.page = await rig.openWindow("app/Hand.java", "trusted");
  const code = new Workbench(runner.page);
  const { keyboard } = code.page;

  await runner.step("the caller that chose the tag is marked, and has its step", async () => {
    await code.see(".monaco-editor .squiggly-error");
    await code.command("View: Toggle Primary Side Bar Visibility");
    await code.clickWord("Hand");
    await code.lens("3. rank 1: send to 0").waitFor();
  });
  await runner.step("the command opens the chart from a helper's file, and each step has its stack", async () => {
    await code.command("Portent: Show Counterexample");
    await code.chart.locator(".details:visible", { hasText: /Link\.java:12.*from Boss\.java:8.*from App\.java:7/s }).waitFor();
    await code.see(".tab.active", "Boss.java");
    await runner.screenshot("callers");
    await keyboard.press("Home");
    await code.see(".line-numbers.active-line-number", "7");
  });
}
