// Update pages: a store to a shared line goes to the home, which writes memory and passes the word to the sharers.
// Misses, and lines of other pages, follow intervention forwarding. Sato, Amano and others, "A distributed shared
// memory controller for a massively parallel computer JUMP-1", section 2.

import { type FlowPolicy, refuseForwardState } from '../../protocol/flow.js';
import { selectors } from '../../protocol/names.js';
import { INTERVENTION_RULES, intervene } from './intervention.js';
import { FunctionFlow } from './steps.js';

const options = {
  pages: selectors(['all']).describe('The pages that are updated: all, names of arrays, or ranges as 0x1000-0x3000.'),
};

export const update: FlowPolicy<typeof options> = {
  name: 'update',
  summary: 'A store to a shared line updates the other copies, through the home, and they stay valid.',
  collector: 'home',
  updates: true,
  options,
  refuse: refuseForwardState,
  refuseRun: ({ isExact }) =>
    !isExact && 'flow=update sends a message for every store, and footprint fidelity visits whole lines; use exact.',
  counters: ({ tally: { updates, uselessUpdates } }) => ({ directory: { updates, uselessUpdates } }),
  create(context, { pages }) {
    const rules = {
      ...INTERVENTION_RULES,
      updated: context.names.select('update.pages', pages, context.config.pageSize),
    };
    return new FunctionFlow(context, rules, intervene, { resendsData: false, acknowledgesOwner: false });
  },
};
