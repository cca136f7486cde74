import { Seam } from '../../config/policy.js';
import type { Flow, FlowContext, FlowPolicy } from '../../protocol/flow.js';
import { homeSnoop } from './home-snoop.js';
import { intervention } from './intervention.js';
import { ownership } from './ownership.js';
import { reply } from './reply.js';
import { speculative } from './speculative.js';
import { strict } from './strict.js';
import { update } from './update.js';

export const flows = new Seam<FlowContext, Flow, FlowPolicy>('flow', [
  homeSnoop,
  strict,
  intervention,
  reply,
  speculative,
  ownership,
  update,
]);
