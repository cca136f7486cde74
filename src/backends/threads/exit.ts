import type { Control } from './control.js';

const open = new Set<Control>();

function stopAll(): void {
  for (const control of open) control.stop();
}

/** Node waits for its threads before it exits, and one in a native loop leaves it only when told to stop. */
export function stopAtExit(control: Control): void {
  if (open.size === 0) process.on('exit', stopAll);
  open.add(control);
}

export function forgetAtExit(control: Control): void {
  open.delete(control);
  if (open.size === 0) process.off('exit', stopAll);
}
