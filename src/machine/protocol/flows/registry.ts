import { Seam } from '../../policy.js';
import { homeSnoop } from './home-snoop.js';

export const flows = new Seam('flow', [homeSnoop]);
