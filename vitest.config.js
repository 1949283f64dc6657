import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.js"],
    testTimeout: 180_000,
    // Most of a test's time is one process starting up, so every core can take a file.
    maxWorkers: availableParallelism(),
    // Files share their imports. The product keeps no state between calls but its kernels' memory.
    isolate: false,
  },
});
