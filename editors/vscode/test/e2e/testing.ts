// A teacher reads the verdicts on a class's programs in the Testing view.

import * as fs from "node:fs";

import type { Rig } from "./rig";
import type { Runner } from "./runner";
import { Workbench } from "./workbench";

export async function testing(runner: Runner, rig: Rig): Promise<void> {
  const ring = fs.readFileSync("walkthrough/Ring.java", "utf8");
  const mended = ring.replace(/world\.Send.*\n.*/, "world.Barrier();");
  rig.write("ann/Ring.java", mended);
  rig.write("bob/Ring.java", ring);
  rig.write("eve/Ring.java", ring.replace("world.Send(", "world.Post("));
  runner.page = await rig.openWindow("ann/Ring.java", "trusted");
  const code = new Workbench(runner.page);
  const row = (file: string) => code.find(".test-explorer .monaco-list-row", file);
  const seeVerdict = (file: string, text: string) => row(file).filter({ hasText: text }).waitFor();

  await runner.step("the Testing view lists every program with its verdict", async () => {
    await code.seeStatus("Portent: done");
    await code.command("Testing: Focus on Test Explorer View");
    await seeVerdict("ann/Ring.java", "✓ Deadlock-free");
    await seeVerdict("bob/Ring.java", "✗ Can hang");
    await seeVerdict("eve/Ring.java", "? No");
  });
  await runner.step("a run passes, fails, or has an error where the verdict is unknown", async () => {
    await code.command("Test: Run All Tests");
    await row("ann/Ring.java").locator(".codicon-testing-passed-icon").waitFor();
    await row("bob/Ring.java").locator(".codicon-testing-failed-icon").waitFor();
    await row("eve/Ring.java").locator(".codicon-testing-error-icon").waitFor();
    await runner.screenshot("testing view");
  });
  await runner.step("the list follows the files", async () => {
    rig.write("bob/Ring.java", mended);
    await seeVerdict("bob/Ring.java", "✓ Deadlock-free");
    fs.rmSync(`${rig.workspace}/eve/Ring.java`);
    await row("eve/Ring.java").waitFor({ state: "hidden" });
  });
}
