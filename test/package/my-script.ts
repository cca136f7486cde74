// A user's script, which tsx runs as CommonJS. With a signal, the simulator runs the kernels on a thread of their own.
import { createRuntime, type RuntimeOptions } from 'homenode';
import program from './my-program';

async function resultWith(options: RuntimeOptions): Promise<string> {
  const rt = await createRuntime(options);
  return JSON.stringify(await program(rt).finally(() => rt.close()));
}

const { signal } = new AbortController();
Promise.all([{ workers: 2 }, { backend: 'sim' } as const, { backend: 'sim', signal } as const].map(resultWith)).then(
  (results) => console.log(...results),
);
