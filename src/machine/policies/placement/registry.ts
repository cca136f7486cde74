import { Seam } from '../../config/policy.js';
import type { BuiltInPlacement, Placement, PlacementContext } from '../../paging/placement.js';
import { adaptiveFirstTouch } from './controllers/adaptive-first-touch.js';
import { controllerMigration } from './controllers/controller-migration.js';
import { firstTouch } from './first-touch.js';
import { accessCounter } from './gpu/access-counter.js';
import { duplication } from './gpu/duplication.js';
import { grit } from './gpu/grit.js';
import { onTouch } from './gpu/on-touch.js';
import { feedback } from './hints/feedback.js';
import { interleave } from './interleave.js';
import { ipm } from './mapping/ipm.js';
import { lapt } from './mapping/lapt.js';
import { oracle } from './mapping/oracle.js';
import { sammu } from './mapping/sammu.js';
import { originCounters } from './origin-counters.js';
import { tafe } from './tafe.js';

export const placements = new Seam<PlacementContext, Placement, BuiltInPlacement>('placement', [
  firstTouch,
  interleave,
  oracle,
  feedback,
  lapt,
  sammu,
  ipm,
  adaptiveFirstTouch,
  controllerMigration,
  originCounters,
  onTouch,
  accessCounter,
  duplication,
  grit,
  tafe,
]);
