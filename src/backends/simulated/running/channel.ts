import { type MessagePort, receiveMessageOnPort } from 'node:worker_threads';

/** Looks at the bell before sleeping. An answer often comes sooner than a sleeping thread could be woken. */
const SPINS = 4000;
/** On a busy host spinning only delays the other thread. After a spin in vain, so many waits go without. */
const WAITS_WITHOUT_SPINNING = 32;

/** One end of a line between two threads, on which either may block. `bells` counts the messages sent to each end. */
export class Channel<In, Out> {
  private received = 0;
  private spinsAgainIn = 0;

  constructor(
    private readonly port: MessagePort,
    private readonly bells: Int32Array,
    private readonly end: 0 | 1,
  ) {}

  send(message: Out): void {
    this.port.postMessage(message);
    Atomics.add(this.bells, 1 - this.end, 1);
    Atomics.notify(this.bells, 1 - this.end);
  }

  /** Undefined if nothing has come by `deadline`, on the clock of `performance.now`. */
  receive(deadline: number): In | undefined {
    const { bells, end, received } = this;
    if (this.spinsAgainIn > 0) this.spinsAgainIn--;
    else {
      let spins = 0;
      while (spins < SPINS && Atomics.load(bells, end) === received) spins++;
      if (spins === SPINS) this.spinsAgainIn = WAITS_WITHOUT_SPINNING;
    }
    // A notification may belong to a message that was taken while spinning.
    while (Atomics.load(bells, end) === received) {
      if (Atomics.wait(bells, end, received, deadline - performance.now()) === 'timed-out') return undefined;
    }
    this.received = (received + 1) | 0;
    return receiveMessageOnPort(this.port)?.message;
  }
}
