// Writes the site: `npm run build -- PACKAGE SITE`, where PACKAGE is the built npm package.
//
// The page may make no request of its own, and must work from disk too. So all that it needs,
// the module included, comes in plain scripts.

import { createHash } from "node:crypto";
import { copyFileSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { gzipSync } from "node:zlib";

import { buildSync } from "esbuild";

const [packageFolder = "", site = ""] = process.argv.slice(2);
if (site === "") {
  throw new Error("run `cargo xtask playground`, which builds the package first");
}

/** The folders in node_modules of which some code has been bundled. */
const bundledPackages = new Set<string>();

/** One script with all that `entry` imports. The constants are declared in src/built.d.ts. */
function bundle(entry: string, constants: Record<string, string> = {}): string {
  const define = Object.entries(constants).map(([name, text]) => [name, JSON.stringify(text)]);

  const { metafile, outputFiles } = buildSync({
    entryPoints: [entry],
    alias: { "oddc/internal": resolve(packageFolder, "dist/internal.js") },
    define: Object.fromEntries(define) as Record<string, string>,
    target: "es2022",
    bundle: true,
    minify: true,
    metafile: true,
    write: false,
  });

  for (const input of Object.keys(metafile.inputs)) {
    const folder = /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input);
    if (folder) {
      bundledPackages.add(folder[0]);
    }
  }
  return outputFiles.map((file) => file.text).join("");
}

/** A worker that starts from a blob inherits this policy, and so does the reference page's frame. */
function securityPolicy(frameScript: string): string {
  const hash = createHash("sha256").update(frameScript).digest("base64");

  return [
    "default-src 'none'",
    `script-src 'self' 'wasm-unsafe-eval' 'sha256-${hash}'`,
    "worker-src blob:",
    "style-src 'self' 'unsafe-inline'",
    "img-src data:",
    "base-uri 'none'",
    "form-action 'none'",
  ].join("; ");
}

function examples(): Record<string, string> {
  const read = (name: string) => [name, readFileSync(join("examples", name), "utf8")] as const;
  return Object.fromEntries(readdirSync("examples").sort().map(read));
}

/** The licences of the module, and then those of the bundled JavaScript. */
function licences(): string {
  let all = readFileSync(join(packageFolder, "LICENSES.txt"), "utf8");

  for (const folder of [...bundledPackages].sort()) {
    const manifest = readFileSync(join(folder, "package.json"), "utf8");
    const { name, version } = JSON.parse(manifest) as { name: string; version: string };

    const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
    if (file === undefined) {
      throw new Error(`${name} comes without its licence`);
    }
    const text = readFileSync(join(folder, file), "utf8").trim();
    all += `\n${"=".repeat(80)}\n${name} v${version}\n\n${text}\n`;
  }
  return all;
}

const frameScript = bundle("src/frame.ts");
const page = readFileSync("index.html", "utf8").replace("POLICY", securityPolicy(frameScript));
writeFileSync(join(site, "index.html"), page);
copyFileSync("style.css", join(site, "style.css"));

const script = bundle("src/main.ts", {
  WORKER_SCRIPT: bundle("src/worker.ts"),
  FRAME_SCRIPT: frameScript,
  EXAMPLES: JSON.stringify(examples()),
});
writeFileSync(join(site, "playground.js"), script);

const module = gzipSync(readFileSync(join(packageFolder, "dist/oddc.wasm")));
writeFileSync(join(site, "module.js"), `var PACKED_MODULE = "${module.toString("base64")}";\n`);

writeFileSync(join(site, "LICENSES.txt"), licences());
