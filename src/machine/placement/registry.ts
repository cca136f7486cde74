import { Seam } from '../policy.js';
import { firstTouch } from './first-touch.js';
import { interleave } from './interleave.js';

export const placements = new Seam('placement', [firstTouch, interleave]);
