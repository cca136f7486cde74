import { Seam } from '../../config/policy.js';
import type { BuiltInSharers, EngineEncoding } from '../../protocol/encoding.js';
import type { Level } from '../../protocol/level.js';
import { bitPattern } from './bit-pattern.js';
import { chained } from './chained.js';
import { coarse } from './coarse.js';
import { fullMap } from './full-map.js';
import { hierarchical } from './hierarchical.js';
import { limitedB } from './limited-b.js';
import { limitedNb } from './limited-nb.js';
import { limitless } from './limitless/limitless.js';
import { origin } from './origin.js';
import { sci } from './sci.js';

export const sharerEncodings = new Seam<Level, EngineEncoding, BuiltInSharers>('directory.sharers', [
  fullMap,
  limitedNb,
  limitedB,
  coarse,
  origin,
  bitPattern,
  hierarchical,
  chained,
  sci,
  limitless,
]);
