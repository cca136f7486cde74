import { defineConfig } from 'vitest/config';

/** Studies of many runs each, which are left to `npm run test:long` and `.ci/run`. */
const LONG_FILES = [
  'test/machine/explore.test.ts',
  'test/machine/placement/{outcomes,properties}.test.ts',
  'test/studies/reproduce/numa.test.ts',
  'test/studies/sweep/sweep.test.ts',
];

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    exclude: process.env.HOMENODE_LONG_TESTS ? [] : LONG_FILES,
    setupFiles: ['test/setup.ts'],
    // Time-outs only catch hangs; no test asserts a speed.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // Test files share a process, so that the source is loaded and compiled once per core.
    isolate: false,
    maxWorkers: '100%',
  },
});
