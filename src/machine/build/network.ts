import { cyclesPerByte } from '../parts/base/queues.js';
import { DTC, MESSAGE_CLASSES } from '../parts/network/messages.js';
import { Network } from '../parts/network/network.js';
import { type Geometry, Routes } from '../parts/network/routes.js';
import type { NetworkPolicy } from '../policies/networks/network-policy.js';
import { chipNetworks, nodeNetworks } from '../policies/networks/registry.js';
import type { MachineContext } from '../protocol/context.js';

const ONE_STOP: Geometry = { hops: () => 0 };

/** A key is read only where it can have an effect. */
export function buildNetwork({ config, layout, moment, observer }: MachineContext, own?: NetworkPolicy): Network {
  const { nodes, sockets, modules, chipCores } = layout;
  const { network, clock, quantum } = config;
  const leavesChip = sockets > 1;
  const chip = chipCores > 1 ? chipNetworks.create(config, { config, stops: chipCores }) : ONE_STOP;
  const between = leavesChip || own ? nodeNetworks.create(config, { config, stops: nodes }, own) : ONE_STOP;
  const sizes = MESSAGE_CLASSES.map((_, index) => network.controlSize + (index <= DTC ? config.lineSize : 0));
  const byteCosts = {
    nodeLink: sockets > modules ? cyclesPerByte(network.bandwidth, clock) : 0,
    switchLink: modules > 1 ? cyclesPerByte(config.switch.linkBandwidth, clock) : 0,
    switchPort: modules > 1 ? cyclesPerByte(config.switch.bandwidth, clock) : 0,
  };
  return new Network({
    layout,
    moment,
    quantum,
    observer,
    chip: new Routes(chip, chipCores, chipCores > 1 ? config.chip.hopLatency : 0),
    between: new Routes(between, nodes, leavesChip ? network.hopLatency : 0),
    sizes,
    overheads: sizes.map((bytes) => (leavesChip ? Math.round(network.latency + bytes * network.byteLatency) : 0)),
    byteCosts,
    controlOvertakes: Object.values(byteCosts).some(Boolean) && network.channels === 'separate',
  });
}
