import type { Progress } from '../studies/parallel/processes.js';
import { ProgressBar } from './progress.js';

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;

let received: NodeJS.Signals | undefined;

/** Dies of the signal itself, so that a shell loop around the command stops too. */
export function endIfInterrupted(): void {
  if (received) process.kill(process.pid, received);
}

export interface Watch {
  signal: AbortSignal;
  onProgress(progress: Progress): void;
  onMessage(message: string): void;
}

/**
 * Does long work under a progress bar that counts `unit`. Ctrl-C aborts the work, which has `grace` milliseconds
 * to tidy up; a second Ctrl-C ends the process at once.
 */
export async function watched<T>(unit: string, work: (watch: Watch) => Promise<T>, grace = 1000): Promise<T> {
  const bar = new ProgressBar(unit);
  const controller = new AbortController();
  const release = (): void => {
    for (const name of SIGNALS) process.off(name, interrupt);
    bar.stop();
  };
  function interrupt(name: NodeJS.Signals): void {
    received = name;
    release();
    controller.abort();
    setTimeout(endIfInterrupted, grace).unref();
  }
  for (const name of SIGNALS) process.on(name, interrupt);
  try {
    return await work({ signal: controller.signal, onProgress: bar.update, onMessage: bar.message });
  } finally {
    release();
    endIfInterrupted();
  }
}
