// Bundles src/ with its libraries into static/, and gathers the libraries' licences beside it.
import { readFileSync, writeFileSync } from "node:fs";
import { build } from "esbuild";

const { metafile } = await build({
  entryPoints: ["src/main.js"],
  outfile: "static/workbench.js",
  bundle: true,
  minify: true,
  format: "esm",
  target: "es2022",
  metafile: true,
  banner: { js: "// Built from ../src by `npm run build`. licences.txt names the libraries in it." },
});

const libraries = new Set(Object.keys(metafile.inputs).flatMap((path) => path.match(/(?<=node_modules\/)(?:@[^/]+\/)?[^/]+/) ?? []));
const notices = [...libraries].sort().map((name) => `${name}\n\n${readFileSync(`node_modules/${name}/LICENSE`, "utf8").trim()}\n`);
writeFileSync("static/licences.txt", notices.join("\n----\n\n"));
