import type { Scope } from '../../../compiler/subset/scope.js';
import { tableOf } from '../../../compiler/subset/tables.js';

interface Arrangement {
  readonly nodes: readonly { readonly cpus: readonly number[] }[];
  readonly numa: { readonly nodesPerSocket: number; readonly nodesPerModule: number | 'all' };
  readonly llc: { readonly size: number; readonly banks: number | 'auto' };
}

/** Where each core, node and socket sits. Cores are numbered node by node; nodes go by their index. */
export class Layout {
  static readonly scope: Scope = (code) => eval(code);

  readonly nodes: number;
  readonly sockets: number;
  readonly modules: number;
  readonly nodeOfCore: Int32Array;
  /** The cores of each socket; a socket of memory-only nodes has none. */
  readonly coresOfSocket: number[][];
  /** The most cores that any socket has. */
  readonly chipCores: number;
  readonly banks: number;
  /** Whether several shared caches have to be kept coherent with each other. */
  readonly hasHomeLevel: boolean;
  private readonly nodesPerSocket: number;
  private readonly nodesPerModule: number;

  constructor({ nodes, numa, llc }: Arrangement) {
    this.nodes = nodes.length;
    this.nodesPerSocket = numa.nodesPerSocket;
    this.nodesPerModule = numa.nodesPerModule === 'all' ? this.nodes : numa.nodesPerModule;
    this.sockets = Math.ceil(this.nodes / this.nodesPerSocket);
    this.modules = Math.ceil(this.nodes / this.nodesPerModule);
    this.nodeOfCore = tableOf(
      Int32Array,
      nodes.flatMap(({ cpus }, index) => cpus.map(() => index)),
    );
    this.coresOfSocket = Array.from({ length: this.sockets }, () => []);
    for (const [core, node] of this.nodeOfCore.entries()) this.coresOfSocket[this.socketOf(node)].push(core);
    this.chipCores = Math.max(...this.coresOfSocket.map((cores) => cores.length));
    this.banks = llc.size === 0 ? 0 : llc.banks === 'auto' ? this.chipCores : llc.banks;
    this.hasHomeLevel = llc.size > 0 && this.sockets > 1;
  }

  socketOf(node: number): number {
    return Math.floor(node / this.nodesPerSocket);
  }

  moduleOf(node: number): number {
    return Math.floor(node / this.nodesPerModule);
  }

  firstNodeOf(socket: number): number {
    return socket * this.nodesPerSocket;
  }
}
