import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    setupFiles: ['test/setup.ts'],
    // Time-outs only catch hangs; no test asserts a speed.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // Test files share a process, so that the source is loaded and compiled once per core.
    isolate: false,
    maxWorkers: '100%',
  },
});
