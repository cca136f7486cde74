import type { Assignment, Started } from './messages.js';

/**
 * Piscina tries `require` on its entry first. Under tsx that would succeed, by turning the whole worker into CommonJS,
 * where every imported constant is a call of a getter. So only this file is exposed to it.
 */
export default async function start(assignment: Assignment): Promise<Started> {
  return (await import('./worker.js')).default(assignment);
}
