/**
 * V8 compiles code again, with optimisation, once it has run for a while. In Node.js 20 that while is so short that
 * optimising took longer than all of a small job's work. Other releases have other flags, and are left as they are.
 * Flags hold for the whole process, and bytecode is refused while one differs, so each budget is altered only for a time.
 */

import { createRequire } from "node:module";

/** Loaded when it is needed, which it is not for `--help`. */
const v8 = () => createRequire(import.meta.url)("node:v8") as typeof import("node:v8");

/** In bytes of code. */
const BUDGETS = {
  // What a function has run before it is optimised. With the altered budgets, a busy one still gets there within a tenth
  // of a second. More for JavaScript would save a little processor time, and lengthen the wait.
  "wasm-tiering-budget": { usual: 1_800_000, altered: 200_000_000 },
  "interrupt-budget": { usual: 67_584, altered: 250_000 },
  // What is inlined into one function.
  "max-inlined-bytecode-size-cumulative": { usual: 920, altered: 250 },
};
const KNOWN_V8 = "11.3.";

function setBudget(flag: keyof typeof BUDGETS, level: "usual" | "altered"): void {
  if (process.versions.v8.startsWith(KNOWN_V8))
    v8().setFlagsFromString(`--${flag}=${BUDGETS[flag][level]}`);
}

let isHeldBack = false;

/** For JavaScript. The command line holds it back until it starts workers, which shows that the job is not small. */
export function holdBackOptimiser(isWanted: boolean): void {
  if (isWanted !== isHeldBack) setBudget("interrupt-budget", isWanted ? "altered" : "usual");
  isHeldBack = isWanted;
}

/**
 * For tasks with much JavaScript around their kernels, which every worker has to optimise anew. With less inlining, the
 * indexer's takes a third less time to optimise, and runs within 1 % as fast.
 */
export async function withLessInlining<T>(action: () => Promise<T>): Promise<T> {
  setBudget("max-inlined-bytecode-size-cumulative", "altered");
  try {
    return await action();
  } finally {
    setBudget("max-inlined-bytecode-size-cumulative", "usual");
  }
}

/** For loading bytecode, ours or that of Node.js. */
export function withUsualFlags<T>(action: () => T): T {
  const before = isHeldBack;
  holdBackOptimiser(false);
  try {
    return action();
  } finally {
    holdBackOptimiser(before);
  }
}

/**
 * `WebAssembly.instantiate` for HDF5, most of which runs only a few times: scripts/link-package.js has h5wasm call it.
 * A module keeps the budget that holds while it is made, so the kernels keep theirs.
 */
export function instantiateSeldomRun(
  binary: BufferSource,
  imports: WebAssembly.Imports,
): WebAssembly.WebAssemblyInstantiatedSource {
  setBudget("wasm-tiering-budget", "altered");
  try {
    const module = new WebAssembly.Module(binary);
    return { module, instance: new WebAssembly.Instance(module, imports) };
  } finally {
    setBudget("wasm-tiering-budget", "usual");
  }
}

/**
 * Compiles a module that uses relaxed SIMD. Undefined where that cannot be had.
 *
 * Node.js 20 has it behind a flag, which must then stay set: V8 reads it again when it optimises the module, and on Windows
 * ends the process if it is gone. Bytecode is refused from then on, so a small job goes without.
 */
export function withRelaxedSimd(compile: () => WebAssembly.Module): WebAssembly.Module | undefined {
  if (process.versions.v8.startsWith(KNOWN_V8)) {
    if (isHeldBack) return undefined;
    v8().setFlagsFromString("--experimental-wasm-relaxed-simd");
  }
  try {
    return compile();
  } catch (error) {
    if (error instanceof WebAssembly.CompileError) return undefined;
    throw error;
  }
}
