// Builds the .vsix for this platform. PORTENT_BIN and PORTENT_Z3 name the programs that it carries.

import { createVSIX } from "@vscode/vsce";
import { build } from "esbuild";
import * as fs from "node:fs";
import * as path from "node:path";

async function main(): Promise<void> {
  const [server, z3] = [program("PORTENT_BIN"), program("PORTENT_Z3")];
  const z3Licence = path.join(path.dirname(z3), "LICENSE.txt");
  if (!fs.existsSync(z3Licence)) {
    throw new Error(`Z3's licence must be at ${z3Licence}. scripts/get-z3 fetches a Z3 that has it.`);
  }
  for (const folder of ["bin", "dist"]) {
    fs.rmSync(folder, { recursive: true, force: true });
    fs.mkdirSync(folder);
  }
  carry(server, "portent");
  carry(z3, "z3");
  // On Windows, Z3 does not start without the Visual C++ libraries that scripts/get-z3 puts beside it.
  for (const library of fs.readdirSync(path.dirname(z3)).filter((name) => name.endsWith(".dll"))) {
    fs.copyFileSync(path.join(path.dirname(z3), library), path.join("bin", library));
  }
  fs.copyFileSync(z3Licence, "bin/LICENSE-Z3");
  for (const licence of ["LICENSE-MIT", "LICENSE-APACHE"]) {
    fs.copyFileSync(path.join("..", "..", licence), path.join("bin", licence));
  }
  await bundle();
  await createVSIX({
    packagePath: "portent.vsix",
    target: `${process.platform}-${process.arch}`,
    dependencies: false,
    allowMissingRepository: true,
    skipLicense: true,
  });
}

function program(variable: string): string {
  const file = process.env[variable];
  if (!file || !fs.existsSync(file)) {
    throw new Error(`${variable} must name a program, but ${file ? `there is no ${file}` : "it is not set"}.`);
  }
  return file;
}

/** The server looks for Z3 beside itself. */
function carry(source: string, name: string): void {
  const copy = path.join("bin", process.platform === "win32" ? `${name}.exe` : name);
  fs.copyFileSync(source, copy);
  fs.chmodSync(copy, 0o755);
}

async function bundle(): Promise<void> {
  const shared = { bundle: true, minify: true, logLevel: "warning" } as const;
  const extension = { entryPoints: ["src/extension.ts"], outdir: "dist", external: ["vscode"] };
  const { metafile } = await build({ ...shared, ...extension, platform: "node", target: "node20", metafile: true });
  await build({ ...shared, entryPoints: ["webview/stepping.ts", "webview/toolbar.css"], outdir: "dist/webview" });
  fs.writeFileSync("dist/THIRD-PARTY-LICENSES.txt", licencesOf(Object.keys(metafile.inputs)));
}

function licencesOf(bundledFiles: string[]): string {
  const packages = new Set(bundledFiles.flatMap((file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? []));
  const texts = [...packages].sort().flatMap((folder) => {
    const licences = fs.readdirSync(folder).filter((name) => /^licen[cs]e/i.test(name));
    return licences.map((name) => `== ${path.basename(folder)}\n\n${fs.readFileSync(path.join(folder, name), "utf8")}`);
  });
  return texts.join("\n\n");
}

main().catch((error: unknown) => {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
});
