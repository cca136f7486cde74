import { Seam } from '../../policy.js';
import { fullMap } from './full-map.js';

export const sharerEncodings = new Seam('directory.sharers', [fullMap]);
