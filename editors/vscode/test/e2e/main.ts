// Tests portent.vsix in real VS Code. Names on the command line choose among the scenarios.

import * as fs from "node:fs";

import { annotations } from "./annotations";
import { assumptions } from "./assumptions";
import { callers } from "./callers";
import { grammar } from "./grammar";
import { hang } from "./hang";
import { Rig } from "./rig";
import { Runner } from "./runner";
import { testing } from "./testing";
import { typing } from "./typing";
import { untrusted } from "./untrusted";
import { walkthrough } from "./walkthrough";

const scenarios = { grammar, hang, callers, annotations, assumptions, typing, testing, walkthrough, untrusted };

async function main(): Promise<void> {
  for (const signal of ["SIGINT", "SIGTERM"]) {
    process.on(signal, () => process.exit(1));
  }
  fs.rmSync("test-results", { recursive: true, force: true });
  const wanted = process.argv.slice(2);
  const [rig, runner] = [new Rig(), new Runner()];
  for (const [name, scenario] of Object.entries(scenarios)) {
    if (wanted.length === 0 || wanted.includes(name)) {
      await rig.reset();
      await scenario(runner, rig);
    }
  }
  await rig.reset();
  if (runner.failed === 0) {
    fs.rmSync(rig.home, { recursive: true, force: true, maxRetries: 10 });
  } else {
    console.log(`Screenshots are in test-results, and logs in ${rig.home}`);
  }
  console.log(`${runner.passed} passed, ${runner.failed} failed`);
  process.exit(runner.failed === 0 && runner.passed > 0 ? 0 : 1);
}

void main();
