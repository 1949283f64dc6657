import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.js"],
    testTimeout: 180_000,
    // Most of a test's time is one process starting up, and some only wait, so every core can take a file and more.
    maxWorkers: availableParallelism() + 1,
    // Files share their imports. The product keeps no state between calls but its kernels' memory.
    isolate: false,
  },
});
