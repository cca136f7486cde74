let calls = 0;

export async function act(input, onProgress) {
  calls++;
  onProgress({ done: 1, total: 2 });
  if (input === 'throw') throw Object.assign(new RangeError('too far', { cause: new Error('why') }), { code: 'E_FAR' });
  if (input === 'exit') process.exit(3);
  if (input === 'kill') process.kill(process.pid, 'SIGKILL');
  if (input === 'stall') await new Promise(() => {});
  if (input === 'function') return () => {};
  if (input === 'flags') return process.execArgv;
  if (input === 'spin') for (;;);
  setInterval(() => {}, 1000);
  return { calls, pid: process.pid, doubled: new Float64Array([input * 2]) };
}
