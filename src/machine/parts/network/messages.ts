/** Data written back: cache to home. */
export const DWB = 0;
/** Data to a cache, from its home or from another cache. */
export const DTC = 1;
/** Home request: a cache asks for a line or for ownership. */
export const HREQ = 2;
/** Snoop: invalidate, forward, or report state. */
export const SNP = 3;
/** Home response: a cache tells the home its state, in answer to a snoop or on dropping a clean line. */
export const HRSP = 4;
/** Non-data response: completes a transaction. */
export const NDR = 5;

export const MESSAGE_CLASSES = ['DWB', 'DTC', 'HREQ', 'SNP', 'HRSP', 'NDR'] as const;

export type MessageClassName = (typeof MESSAGE_CLASSES)[number];

export type Classes = Record<MessageClassName, { messages: number; bytes: number }>;

/** Seen from a coherence switch: incoming from its own sockets, outgoing towards them. */
export interface SwitchTraffic {
  incoming: Classes;
  outgoing: Classes;
}

export interface Traffic {
  /** Every message, on a chip or between chips, once. */
  total: Classes;
  /** The messages between two different nodes. */
  interNode: Classes;
  /** The sum over `modules`. */
  interModule: SwitchTraffic;
  /** One for each coherence switch; empty on a machine with one module. */
  modules: SwitchTraffic[];
  /** Bytes times the network hops that they made. */
  byteHops: number;
  /** Bytes from each node to each node, by index; left out on a machine with more than 64 nodes. */
  nodeToNode?: number[][];
}
