import fc from 'fast-check';

// A fixed seed keeps runs repeatable; HOMENODE_TEST_SEED explores other cases.
fc.configureGlobal({ seed: Number(process.env.HOMENODE_TEST_SEED ?? 1) });
