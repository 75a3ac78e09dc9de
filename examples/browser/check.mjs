// Runs the module under node: `node check.mjs FOLDER`, with the folder that wasm-bindgen has filled.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";

const folder = resolve(process.argv[2]);
writeFileSync(`${folder}/package.json`, '{"type":"module"}');
const { initSync, Conference } = await import(pathToFileURL(`${folder}/browser.js`));
initSync({ module: readFileSync(`${folder}/browser_bg.wasm`) });

const ids = [...Array(900).keys()];
const [room, speaker] = [(id) => Math.floor(id / 9), (id) => (id * 7) % 300];
const conference = new Conference();
ids.forEach((id) => conference.add(id, room(id), speaker(id), 9 + ((id * id) % 10)));
assert.throws(() => conference.solve(0, false), /time limit/);
assert.equal(conference.solve(60_000, false).length, ids.length);

const start = performance.now();
let work = 0;
for (const id of ids.filter((id) => id % 9 === 0)) {
  conference.block(id, conference.hour(id));
  assert.ok(conference.solve(60_000, false).includes(id));
  work += conference.work();
}
console.log(`100 repairs in ${Math.round(performance.now() - start)} ms, with ${work} work`);

// With a proof out of reach, only the clock ends this.
conference.solve(1500, true);
for (const owner of [room, speaker]) {
  const places = ids.map((id) => `${owner(id)} at ${conference.hour(id)}`);
  assert.equal(new Set(places).size, ids.length);
}

const small = new Conference();
small.add(1, 0, 0, 9);
small.block(1, 9);
small.solve(1000, false);
assert.deepEqual([small.why_not(1, 9), small.why_not(1, 12)], ["1 is not at 9", undefined]);
[10, 11, 12, 13, 14, 15, 16, 17, 18].forEach((hour) => small.block(1, hour));
assert.throws(() => small.solve(1000, false), /cannot hold together/);
