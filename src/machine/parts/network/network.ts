import { chipNetworks, nodeNetworks } from '../../policies/networks/registry.js';
import type { Geometry, NetworkPolicy } from '../../policies/networks/shape.js';
import type { MachineContext } from '../../protocol/context.js';
import type { MachineObserver } from '../base/observer.js';
import { cyclesPerByte, Queues } from '../base/queues.js';
import { type Classes, DTC, MESSAGE_CLASSES, NDR, type SwitchTraffic, type Traffic } from './messages.js';
import { Sites } from './sites.js';

const CLASSES = MESSAGE_CLASSES.length;
const MOST_NODES_IN_MATRIX = 64;

/** Hops and whole cycles between any two stops of one network. */
class Routes {
  readonly hops: Int32Array;
  readonly cycles: Int32Array;

  constructor(
    private readonly geometry: Geometry,
    readonly stops: number,
    hopLatency: number,
  ) {
    this.hops = new Int32Array(stops * stops);
    this.cycles = new Int32Array(stops * stops);
    for (let from = 0; from < stops; from++) {
      for (let to = 0; to < stops; to++) {
        const hops = geometry.hops(from, to);
        this.hops[from * stops + to] = hops;
        this.cycles[from * stops + to] = Math.round((geometry.length?.(from, to) ?? hops) * hopLatency);
      }
    }
  }

  links(from: number, to: number): number[] {
    const hops = this.hops[from * this.stops + to];
    return this.geometry.links?.(from, to) ?? Array.from({ length: hops }, (_, hop) => hop * this.stops + to);
  }
}

/** Carries every message of the machine: classifies it, routes it and charges its time. */
export class Network {
  readonly sites: Sites;
  /** A running total of what has crossed from one module to another. */
  interModuleBytes = 0;
  private readonly modules: number;
  private readonly observer: MachineObserver | undefined;
  private readonly chip: Routes;
  private readonly between: Routes;
  private readonly sizes: Int32Array;
  /** By class: the cycles of a message between two nodes that do not depend on its route. */
  private readonly overheads: Int32Array;

  private readonly nodeLinks: Queues;
  private readonly switchLinks: Queues;
  /** Two for each switch: incoming, then outgoing. */
  private readonly switchPorts: Queues;
  private readonly nodeLinkCost: number;
  private readonly switchLinkCost: number;
  private readonly switchPortCost: number;

  // Messages by class; `atSwitches` has a row of classes for each port.
  private readonly total = new Float64Array(CLASSES);
  private readonly interNode = new Float64Array(CLASSES);
  private readonly atSwitches: Float64Array;
  private readonly hopsByClass = new Float64Array(CLASSES);
  private readonly nodeBytes: Float64Array;
  /** Most messages stay in their node. They are counted here, a row of classes for each node, until a report is due. */
  private readonly withinNodes: Float64Array;
  /** By site: where its node's row starts; -1 for a switch, and for all sites if an observer has to see each message. */
  private readonly rows: Int32Array;

  constructor({ config, layout, moment, observer }: MachineContext, own?: NetworkPolicy) {
    const { nodes, modules, chipCores } = layout;
    this.sites = new Sites(layout);
    this.modules = modules;
    this.observer = observer;
    this.chip = new Routes(
      chipNetworks.create(config, { config, stops: chipCores }),
      chipCores,
      config.chip.hopLatency,
    );
    this.between = new Routes(
      nodeNetworks.create(config, { config, stops: nodes }, own),
      nodes,
      config.network.hopLatency,
    );
    this.sizes = Int32Array.from(
      MESSAGE_CLASSES,
      (_, index) => config.network.controlSize + (index <= DTC ? config.lineSize : 0),
    );
    this.overheads = this.sizes.map((bytes) => Math.round(config.network.latency + bytes * config.network.byteLatency));
    this.nodeLinks = new Queues(nodes * nodes, moment, config.quantum);
    this.switchLinks = new Queues(modules * modules, moment, config.quantum);
    this.switchPorts = new Queues(2 * modules, moment, config.quantum);
    this.nodeLinkCost = cyclesPerByte(config.network.bandwidth, config.clock);
    this.switchLinkCost = cyclesPerByte(config.switch.linkBandwidth, config.clock);
    this.switchPortCost = cyclesPerByte(config.switch.bandwidth, config.clock);
    this.atSwitches = new Float64Array(2 * modules * CLASSES);
    this.nodeBytes = new Float64Array(nodes * nodes);
    this.rows = this.sites.node.map((node, site) => (observer || this.sites.isSwitch(site) ? -1 : node * CLASSES));
    this.withinNodes = new Float64Array(nodes * CLASSES);
  }

  /** Sends one message between two sites, and returns its cycles on an idle network. */
  send(messageClass: number, from: number, to: number): number {
    const { sites, chip } = this;
    const row = this.rows[from];
    if (row < 0 || row !== this.rows[to]) return this.sendAnywhere(messageClass, from, to);
    const route = Math.imul(sites.stop[from], chip.stops) + sites.stop[to];
    this.withinNodes[row + messageClass]++;
    this.hopsByClass[messageClass] += chip.hops[route];
    return chip.cycles[route];
  }

  private sendAnywhere(messageClass: number, from: number, to: number): number {
    const { sites } = this;
    this.total[messageClass]++;
    if (this.observer !== undefined) {
      this.observer.message?.(messageClass, this.sizes[messageClass], sites.node[from], sites.node[to]);
    }
    const socket = sites.socket[from];
    if (socket !== sites.socket[to] || socket < 0) return this.sendOffChip(messageClass, from, to);
    this.countBetweenNodes(messageClass, sites.node[from], sites.node[to]);
    const route = sites.stop[from] * this.chip.stops + sites.stop[to];
    this.hopsByClass[messageClass] += this.chip.hops[route];
    return this.chip.cycles[route];
  }

  /**
   * Sends the data that completes a transaction. A CPU piggybacks the completion on it; a switch never does, so the
   * requester's switch passes it on as a message of its own.
   */
  sendDataAndCompletion(from: number, to: number): number {
    const { module } = this.sites;
    if (module[from] !== module[to]) this.send(NDR, this.sites.ofSwitch(module[to]), to);
    return this.send(DTC, from, to);
  }

  /** The links that a message between two sites would cross. */
  hops(from: number, to: number): number {
    const { sites, chip, between } = this;
    if (this.onOneChip(from, to)) return chip.hops[sites.stop[from] * chip.stops + sites.stop[to]];
    return between.hops[sites.node[from] * between.stops + sites.node[to]];
  }

  /** What `send` would return, between two sites that are no switches. */
  idleCycles(messageClass: number, from: number, to: number): number {
    const { sites, chip, between } = this;
    if (this.onOneChip(from, to)) return chip.cycles[sites.stop[from] * chip.stops + sites.stop[to]];
    return between.cycles[sites.node[from] * between.stops + sites.node[to]] + this.overheads[messageClass];
  }

  /** Adds the links from one site to another to a set. Those on a chip get even numbers, and the others odd ones. */
  addLinks(from: number, to: number, links: Set<number>): void {
    const { stop, node } = this.sites;
    if (this.onOneChip(from, to)) for (const link of this.chip.links(stop[from], stop[to])) links.add(2 * link);
    else for (const link of this.between.links(node[from], node[to])) links.add(2 * link + 1);
  }

  /** A message crosses further links, as copies of it branch off its route. */
  countHops(messageClass: number, hops: number): void {
    this.hopsByClass[messageClass] += hops;
  }

  private onOneChip(from: number, to: number): boolean {
    const { socket } = this.sites;
    return socket[from] === socket[to] && socket[from] >= 0;
  }

  private sendOffChip(messageClass: number, from: number, to: number): number {
    const { sites } = this;
    const bytes = this.sizes[messageClass];
    const fromModule = sites.module[from];
    const toModule = sites.module[to];
    const crosses = fromModule !== toModule;
    if (crosses || sites.isSwitch(from) || sites.isSwitch(to)) {
      if (!sites.isSwitch(from)) this.passSwitch(2 * fromModule, messageClass);
      if (!sites.isSwitch(to)) this.passSwitch(2 * toModule + 1, messageClass);
      if (!crosses) return 0;
    }
    const route = this.countBetweenNodes(messageClass, sites.node[from], sites.node[to]);
    if (crosses) {
      this.interModuleBytes += bytes;
      if (this.switchLinkCost > 0)
        this.switchLinks.use(fromModule * this.modules + toModule, bytes * this.switchLinkCost);
    } else if (this.nodeLinkCost > 0) {
      this.nodeLinks.use(route, bytes * this.nodeLinkCost);
    }
    this.hopsByClass[messageClass] += this.between.hops[route];
    return this.between.cycles[route] + this.overheads[messageClass];
  }

  private countBetweenNodes(messageClass: number, from: number, to: number): number {
    const route = from * this.between.stops + to;
    this.nodeBytes[route] += this.sizes[messageClass];
    if (from !== to) this.interNode[messageClass]++;
    return route;
  }

  private passSwitch(port: number, messageClass: number): void {
    this.atSwitches[port * CLASSES + messageClass]++;
    if (this.switchPortCost > 0) this.switchPorts.use(port, this.sizes[messageClass] * this.switchPortCost);
  }

  traffic(): Traffic {
    const nodes = this.between.stops;
    this.settle();
    const switches = Array.from({ length: this.modules > 1 ? this.modules : 0 }, (_, module) => module);
    const at = (modules: number[]): SwitchTraffic => {
      const through = (direction: number): Classes =>
        this.classes((index) =>
          modules.reduce((sum, module) => sum + this.atSwitches[(2 * module + direction) * CLASSES + index], 0),
        );
      return { incoming: through(0), outgoing: through(1) };
    };
    const row = (_: unknown, from: number): number[] => [...this.nodeBytes.subarray(from * nodes, (from + 1) * nodes)];
    return {
      total: this.classes((index) => this.total[index]),
      interNode: this.classes((index) => this.interNode[index]),
      interModule: at(switches),
      modules: switches.map((module) => at([module])),
      byteHops: this.hopsByClass.reduce((sum, hops, index) => sum + hops * this.sizes[index], 0),
      ...(nodes <= MOST_NODES_IN_MATRIX && { nodeToNode: Array.from({ length: nodes }, row) }),
    };
  }

  private settle(): void {
    for (const [index, messages] of this.withinNodes.entries()) {
      const node = Math.floor(index / CLASSES);
      this.total[index % CLASSES] += messages;
      this.nodeBytes[node * this.between.stops + node] += messages * this.sizes[index % CLASSES];
    }
    this.withinNodes.fill(0);
  }

  private classes(messagesOf: (messageClass: number) => number): Classes {
    const entries = MESSAGE_CLASSES.map((name, index) => {
      const messages = messagesOf(index);
      return [name, { messages, bytes: messages * this.sizes[index] }];
    });
    return Object.fromEntries(entries) as Classes;
  }
}
