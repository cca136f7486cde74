// The bristled fat hypercube. Laudon and Lenoski, "The SGI Origin: A ccNUMA Highly Scalable Server", section 3.1.
// Up to 16 routers form one cube. Beyond that, cubes of 8 routers are joined, corner by corner, through meta-routers:
// a single one for up to 4 cubes, and a cube of them for more.

import { valueAt } from '../../../support/objects.js';
import { count, flag } from '../../config/fields.js';
import type { Policy } from '../../config/policy.js';
import type { MachineConfig } from '../../config/schema.js';
import { Layout } from '../../parts/network/layout.js';
import type { Geometry } from '../../parts/network/routes.js';
import type { GeometryContext } from './network-policy.js';

const MOST_IN_PLAIN_CUBE = 16;
const CUBE = 8;
const CUBES_AT_ONE_META_ROUTER = 4;

const options = {
  bristles: count(1, 64).default(2).describe('Stops at each router.'),
  express: flag().default(false).describe('Whether links join the opposite corners of a cube of 8 routers.'),
};

/** The corners after `from` on the way to `to`, lowest dimension first. */
function corners(from: number, to: number): number[] {
  const visited = [];
  for (let at = from; at !== to; visited.push(at)) at ^= (at ^ to) & -(at ^ to);
  return visited;
}

function refuseExpress(config: MachineConfig): string | undefined {
  if (!valueAt(config, 'hypercube.express')) return undefined;
  const bristles = Number(valueAt(config, 'hypercube.bristles'));
  const stops = config.network.kind === 'hypercube' ? config.nodes.length : new Layout(config).chipCores;
  if (Math.ceil(stops / bristles) === CUBE) return undefined;
  return `express links need ${CUBE} routers, which is ${CUBE * bristles} stops and not ${stops}; set hypercube.express=false.`;
}

export const hypercube: Policy<GeometryContext, Geometry, typeof options> = {
  name: 'hypercube',
  summary: "The Origin's bristled hypercube; a hop is one router.",
  options,
  refuse: refuseExpress,
  create({ stops }, { bristles, express }) {
    const routers = Math.ceil(stops / bristles);
    const size = routers <= MOST_IN_PLAIN_CUBE ? MOST_IN_PLAIN_CUBE : CUBE;
    const metaCube = routers > CUBES_AT_ONE_META_ROUTER * CUBE;

    /** The routers after the first. Meta-routers get negative numbers. */
    function onward(first: number, last: number): number[] {
      if (express && routers === CUBE && (first ^ last) === CUBE - 1) return [last];
      const [fromCube, toCube] = [Math.floor(first / size), Math.floor(last / size)];
      const inCube = corners(first % size, last % size).map((corner) => toCube * size + corner);
      if (fromCube === toCube) return inCube;
      const meta = metaCube ? [fromCube, ...corners(fromCube, toCube)] : [0];
      return [...meta.map((cube) => -1 - cube), toCube * size + (first % size), ...inCube];
    }

    const routerOf = (stop: number): number => Math.floor(stop / bristles);
    // A link is known by the router or the stop that it leads to.
    const links = (from: number, to: number): number[] =>
      from === to ? [] : [...onward(routerOf(from), routerOf(to)), 2 * routers + to];

    const lengths = new Int8Array(routers * routers);
    return {
      links,
      hops(from, to) {
        if (from === to) return 0;
        const pair = routerOf(from) * routers + routerOf(to);
        lengths[pair] ||= links(from, to).length;
        return lengths[pair];
      },
    };
  },
};
