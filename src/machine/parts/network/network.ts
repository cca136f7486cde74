import type { Scope } from '../../../compiler/subset/scope.js';
import { newTable, tableOf } from '../../../compiler/subset/tables.js';
import type { Moment } from '../base/moment.js';
import type { MachineObserver } from '../base/observer.js';
import { Queues } from '../base/queues.js';
import type { Layout } from './layout.js';
import { type Classes, DTC, MESSAGE_CLASSES, NDR, type SwitchTraffic, type Traffic } from './messages.js';
import type { Routes } from './routes.js';
import { Sites } from './sites.js';

const CLASSES = MESSAGE_CLASSES.length;
const MOST_NODES_IN_MATRIX = 64;

/** Cycles for which one byte keeps a link or a port busy; 0 where the rate is unlimited. */
export interface ByteCosts {
  readonly nodeLink: number;
  readonly switchLink: number;
  readonly switchPort: number;
}

export interface NetworkParts {
  readonly layout: Layout;
  readonly moment: Moment;
  readonly quantum: number;
  readonly observer: MachineObserver | undefined;
  readonly chip: Routes;
  readonly between: Routes;
  /** By class: bytes, and the cycles of a message between two sockets that do not depend on its route. */
  readonly sizes: readonly number[];
  readonly overheads: readonly number[];
  readonly byteCosts: ByteCosts;
  /** Whether control messages have a channel of their own. */
  readonly controlOvertakes: boolean;
}

/** Carries every message of the machine: classifies it, routes it and charges its time. */
export class Network {
  static readonly scope: Scope = (code) => eval(code);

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

  private readonly controlOvertakes: boolean;
  private readonly isOneNode: boolean;

  // Messages by class. `withinNodes` has a row of classes for each node, and `atSwitches` for each port.
  private readonly withinNodes: Float64Array;
  private readonly interNode = newTable(Float64Array, CLASSES);
  /** Those between a switch and a socket of its own module. */
  private readonly atOwnSwitch = newTable(Float64Array, CLASSES);
  private readonly atSwitches: Float64Array;
  private readonly hopsByClass = newTable(Float64Array, CLASSES);
  /** Between any two different nodes; empty if the report has no such matrix. */
  private readonly nodeBytes: Float64Array;

  constructor(parts: NetworkParts) {
    const { layout, moment, quantum, observer, chip, between, sizes, overheads, byteCosts } = parts;
    const { nodes, modules } = layout;
    this.sites = new Sites(layout);
    this.modules = modules;
    this.observer = observer;
    this.chip = chip;
    this.between = between;
    this.sizes = tableOf(Int32Array, sizes);
    this.overheads = tableOf(Int32Array, overheads);
    this.nodeLinks = new Queues(nodes * nodes, moment, quantum);
    this.switchLinks = new Queues(modules * modules, moment, quantum);
    this.switchPorts = new Queues(2 * modules, moment, quantum);
    this.nodeLinkCost = byteCosts.nodeLink;
    this.switchLinkCost = byteCosts.switchLink;
    this.switchPortCost = byteCosts.switchPort;
    this.controlOvertakes = parts.controlOvertakes;
    this.isOneNode = nodes === 1;
    this.withinNodes = newTable(Float64Array, nodes * CLASSES);
    this.atSwitches = newTable(Float64Array, 2 * modules * CLASSES);
    this.nodeBytes = newTable(Float64Array, nodes <= MOST_NODES_IN_MATRIX ? nodes * nodes : 0);
  }

  /** Sends one message between two sites, and returns its cycles on an idle network. */
  send(messageClass: number, from: number, to: number): number {
    if (this.observer !== undefined) this.tell(this.observer, messageClass, from, to);
    if (this.isOneNode) this.withinNodes[messageClass]++;
    else if (this.onOneChip(from, to)) this.countOnChip(messageClass, from, to);
    else return this.sendOffChip(messageClass, from, to);
    const { chip } = this;
    const { stop } = this.sites;
    const route = (Math.imul(stop[from], chip.stops) + stop[to]) | 0;
    this.hopsByClass[messageClass] += chip.hops[route];
    return chip.cycles[route];
  }

  /**
   * Sends the data that completes a transaction. A CPU piggybacks the completion on it; a switch never does, so the
   * requester's switch passes it on as a message of its own.
   */
  sendDataAndCompletion(from: number, to: number): number {
    const { module } = this.sites;
    if (this.modules > 1 && module[from] !== module[to]) this.send(NDR, this.sites.ofSwitch(module[to]), to);
    return this.send(DTC, from, to);
  }

  /** The cycles until every queue on the way from one module to another holds no more than `lines` lines. */
  overflow(from: number, to: number, lines: number): number {
    const bytes = lines * this.sizes[DTC];
    const atPorts = Math.max(this.switchPorts.backlog(2 * from), this.switchPorts.backlog(2 * to + 1));
    const onLink = this.switchLinks.backlog(from * this.modules + to);
    return Math.max(0, atPorts - bytes * this.switchPortCost, onLink - bytes * this.switchLinkCost);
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

  private tell(observer: MachineObserver, messageClass: number, from: number, to: number): void {
    observer.message?.(messageClass, this.sizes[messageClass], this.sites.node[from], this.sites.node[to]);
  }

  private countOnChip(messageClass: number, from: number, to: number): void {
    const { node } = this.sites;
    if (node[from] === node[to]) this.withinNodes[Math.imul(node[from], CLASSES) + messageClass]++;
    else this.countBetweenNodes(messageClass, node[from], node[to]);
  }

  private sendOffChip(messageClass: number, from: number, to: number): number {
    const { sites } = this;
    const bytes = this.sizes[messageClass];
    const fromModule = sites.module[from];
    const toModule = sites.module[to];
    const crosses = fromModule !== toModule;
    if (this.modules > 1 && (crosses || sites.isSwitch(from) || sites.isSwitch(to))) {
      if (!sites.isSwitch(from)) this.passSwitch(2 * fromModule, messageClass);
      if (!sites.isSwitch(to)) this.passSwitch(2 * toModule + 1, messageClass);
      if (!crosses) {
        this.atOwnSwitch[messageClass]++;
        return 0;
      }
    }
    const route = this.countBetweenNodes(messageClass, sites.node[from], sites.node[to]);
    if (crosses) {
      this.interModuleBytes += bytes;
      this.queue(this.switchLinks, fromModule * this.modules + toModule, messageClass, this.switchLinkCost);
    } else {
      this.queue(this.nodeLinks, route, messageClass, this.nodeLinkCost);
    }
    this.hopsByClass[messageClass] += this.between.hops[route];
    return this.between.cycles[route] + this.overheads[messageClass];
  }

  private countBetweenNodes(messageClass: number, from: number, to: number): number {
    const route = from * this.between.stops + to;
    if (this.nodeBytes.length > 0) this.nodeBytes[route] += this.sizes[messageClass];
    this.interNode[messageClass]++;
    return route;
  }

  private passSwitch(port: number, messageClass: number): void {
    this.atSwitches[port * CLASSES + messageClass]++;
    this.queue(this.switchPorts, port, messageClass, this.switchPortCost);
  }

  private queue(queues: Queues, resource: number, messageClass: number, byteCost: number): void {
    if (byteCost === 0) return;
    const cycles = this.sizes[messageClass] * byteCost;
    if (this.controlOvertakes && messageClass > DTC) queues.overtake(resource, cycles);
    else queues.use(resource, cycles);
  }

  traffic(): Traffic {
    const nodes = this.between.stops;

    const switches = Array.from({ length: this.modules > 1 ? this.modules : 0 }, (_, module) => module);
    const at = (modules: number[]): SwitchTraffic => {
      const through = (direction: number): Classes =>
        this.classes((index) =>
          modules.reduce((sum, module) => sum + this.atSwitches[(2 * module + direction) * CLASSES + index], 0),
        );
      return { incoming: through(0), outgoing: through(1) };
    };
    const within = (node: number): Float64Array => this.withinNodes.subarray(node * CLASSES, (node + 1) * CLASSES);
    const bytesOf = (counts: Float64Array): number =>
      counts.reduce((sum, count, index) => sum + count * this.sizes[index], 0);
    const row = (_: unknown, from: number): number[] =>
      [...this.nodeBytes.subarray(from * nodes, (from + 1) * nodes)].with(from, bytesOf(within(from)));
    const total = this.interNode.map((count, index) => count + this.atOwnSwitch[index]);
    for (const [index, count] of this.withinNodes.entries()) total[index % CLASSES] += count;
    return {
      total: this.classes((index) => total[index]),
      interNode: this.classes((index) => this.interNode[index]),
      interModule: at(switches),
      modules: switches.map((module) => at([module])),
      byteHops: bytesOf(this.hopsByClass),
      ...(nodes <= MOST_NODES_IN_MATRIX && { nodeToNode: Array.from({ length: nodes }, row) }),
    };
  }

  private classes(messagesOf: (messageClass: number) => number): Classes {
    const entries = MESSAGE_CLASSES.map((name, index) => {
      const messages = messagesOf(index);
      return [name, { messages, bytes: messages * this.sizes[index] }];
    });
    return Object.fromEntries(entries) as Classes;
  }
}
