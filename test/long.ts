import { test } from 'vitest';

/** `npm test` leaves out the few tests that take many seconds each. `npm run test:long` and `.ci/run` run them too. */
export const runsLongTests = Boolean(process.env.HOMENODE_LONG_TESTS);
export const longTest = test.runIf(runsLongTests);
