/** Prints what the indexer finds in a crystal and in noise. With the argument "plain", relaxed SIMD is refused. */

import { readFileSync } from "node:fs";
import { candidateOf } from "../../dist/science/indexing/candidate.js";
import { Indexer } from "../../dist/science/indexing/indexer.js";
import { Neighbourhood } from "../../dist/science/signal/cloud.js";
import { sortIntoBlocks } from "../../dist/science/specimen/block-sort.js";
import { resolvePhases } from "../../dist/steps/settings/phases.js";
import { crystalBall, CRYSTALS, randomIons, uniform } from "./specimens.js";

const plain = readFileSync(new URL("../../dist/kernels.wasm", import.meta.url));
let used;
WebAssembly.Module = new Proxy(WebAssembly.Module, {
  construct(Module, [bytes]) {
    const build = plain.equals(bytes) ? "plain" : "relaxed";
    if (build === "relaxed" && process.argv[2] === "plain")
      throw new WebAssembly.CompileError("no relaxed SIMD");
    const module = new Module(bytes);
    used = build;
    return module;
  },
});

const random = uniform(1);
const band = { least: 2, most: 10 };
const candidates = resolvePhases(["Al"]).map((phase) => candidateOf(phase, band));
const indexer = new Indexer(2, { band, candidates, significance: 1e-4, tolerance: 0.12 });
const results = [
  crystalBall(CRYSTALS.Al, { euler: [10, 20, 30], radius: 3, sigmaZ: 0.025, random }),
  randomIons([5, 5, 5], 60, random),
].map((ions) => {
  const positions = new Float32Array(ions.flatMap((ion) => ion.slice(0, 3)));
  const blocks = sortIntoBlocks({ positions, types: new Int32Array(ions.length) });
  const cloud = new Neighbourhood(blocks, 2, [[0, 0, 0]], "cells").gather([0, 0, 0]);
  const { status, pValue, planes, orientation } = indexer.examine(cloud);
  return { status, pValue, planes, orientation };
});
console.log(JSON.stringify({ used, results }));
