import type { Scope } from '../../../compiler/subset/scope.js';
import { newTable } from '../../../compiler/subset/tables.js';
import type { Layout } from './layout.js';

/** Numbers everything that sends or receives messages: cores, banks, sockets, memory controllers, then switches. */
export class Sites {
  static readonly scope: Scope = (code) => eval(code);

  readonly count: number;
  /** By site. A switch counts as part of its module's first node. */
  readonly node: Int32Array;
  /** By site; -1 for a switch, which is on no chip. */
  readonly socket: Int32Array;
  readonly module: Int32Array;
  /** By site: its place on the network of its chip. */
  readonly stop: Int32Array;
  private readonly firstBank: number;
  private readonly firstSocket: number;
  private readonly firstMemory: number;
  private readonly firstSwitch: number;

  constructor(private readonly layout: Layout) {
    const { nodeOfCore, nodes, sockets, modules, banks, coresOfSocket } = layout;
    this.firstBank = nodeOfCore.length;
    this.firstSocket = this.firstBank + sockets * banks;
    this.firstMemory = this.firstSocket + sockets;
    this.firstSwitch = this.firstMemory + nodes;
    this.count = this.firstSwitch + modules;
    this.node = newTable(Int32Array, this.count);
    this.socket = newTable(Int32Array, this.count);
    this.module = newTable(Int32Array, this.count);
    this.stop = newTable(Int32Array, this.count);

    for (const [socket, cores] of coresOfSocket.entries()) {
      for (const [stop, core] of cores.entries()) this.place(core, nodeOfCore[core], stop);
      for (let bank = 0; bank < banks; bank++) {
        const stop = Math.floor((bank * cores.length) / banks);
        this.place(this.ofBank(socket, bank), nodeOfCore[cores[stop]] ?? layout.firstNodeOf(socket), stop);
      }
      this.place(this.ofSocket(socket), layout.firstNodeOf(socket), 0);
    }
    for (let node = nodes - 1; node >= 0; node--) {
      const firstCore = coresOfSocket[layout.socketOf(node)].findIndex((core) => nodeOfCore[core] === node);
      this.place(this.ofMemory(node), node, Math.max(0, firstCore));
      this.place(this.ofSwitch(layout.moduleOf(node)), node, 0);
    }
    this.socket.fill(-1, this.firstSwitch);
  }

  ofBank(socket: number, bank: number): number {
    return this.firstBank + socket * this.layout.banks + bank;
  }

  /** A socket's shared cache, as the rest of the machine sees it. */
  ofSocket(socket: number): number {
    return this.firstSocket + socket;
  }

  ofMemory(node: number): number {
    return this.firstMemory + node;
  }

  ofSwitch(module: number): number {
    return this.firstSwitch + module;
  }

  isSwitch(site: number): boolean {
    return site >= this.firstSwitch;
  }

  private place(site: number, node: number, stop: number): void {
    this.node[site] = node;
    this.socket[site] = this.layout.socketOf(node);
    this.module[site] = this.layout.moduleOf(node);
    this.stop[site] = stop;
  }
}
