// Writes a .fzn beside each model, with the MiniZinc that npm has as WebAssembly.
// Usage: node flatten.cjs NODE_MODULES SOLVERS MODEL.mzn...
const { readFileSync, readdirSync, writeFileSync } = require("fs");
const { join, resolve } = require("path");
const { runInThisContext } = require("vm");

const [modules, solvers, ...models] = process.argv.slice(2);
const text = (path) => readFileSync(path, "utf8");
const packaged = (name) => resolve(modules, "minizinc", "dist", name);

// The compiler is a web worker. Returns a function that sends it a request and gives the reply.
function startWorker() {
  let listener, reply;
  globalThis.addEventListener = (_kind, added) => (listener = added);
  globalThis.postMessage = (message) => {
    if (message.type !== "ready") reply = message;
  };
  globalThis.require = require;
  globalThis.__filename = packaged("minizinc-worker.js");
  globalThis.__dirname = packaged("");
  runInThisContext(text(packaged("minizinc-worker.js")));
  return (data) => listener({ data }).then(() => reply);
}

// The worker sees only the files that a request brings.
function solverFiles() {
  const configuration = JSON.parse(text(join(solvers, "dcsp.msc")));
  const library = readdirSync(configuration.mznlib).map((name) => [
    `library/${name}`,
    text(join(configuration.mznlib, name)),
  ]);
  configuration.mznlib = "/minizinc/library";
  return { "dcsp.msc": JSON.stringify(configuration), ...Object.fromEntries(library) };
}

async function main() {
  const [ask, solver] = [startWorker(), solverFiles()];
  await ask({ wasmURL: packaged("minizinc.wasm"), dataURL: packaged("minizinc.data") });
  for (const model of models) {
    const reply = await ask({
      args: ["--solver", "dcsp.msc", "--compile", "--output-mode", "dzn", "model.mzn"],
      files: { ...solver, "model.mzn": text(model) },
      outputFiles: ["model.fzn"],
    });
    if (reply.code !== 0) throw new Error(`${text(model)}\n${JSON.stringify(reply)}`);
    writeFileSync(model.replace(/mzn$/, "fzn"), reply.outputFiles["model.fzn"]);
  }
}

main();
