import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

/** A path in the folder of outside test data, which sits beside the checkout and may be absent. */
export const sharedPath = (path) => fileURLToPath(new URL(`../../shared/${path}`, import.meta.url));

/** For `describe.skipIf(!hasShared)`. */
export const hasShared = existsSync(sharedPath('traces'));
