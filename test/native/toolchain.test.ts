import { chmodSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { Toolchain } from '../../src/native/toolchain/toolchain.js';
import { scratchFile, scratchFolder } from '../scratch.js';
import { toolchain } from './rig.js';

afterEach(() => vi.unstubAllEnvs());

/** Builds a function as a new process would, and says whether that took the compiler. */
function build(factor = 3) {
  const fresh = new Toolchain();
  expect(fresh.build(`int loop(int *x) { return ${factor} * *x; }`, 1)(Int32Array.of(5))).toBe(5 * factor);
  return fresh.seconds > 0 ? 'compiled' : 'cached';
}

function useCache(folder = scratchFolder()) {
  vi.stubEnv('XDG_CACHE_HOME', folder);
  return join(folder, 'homenode');
}

describe.skipIf(!toolchain)('the cache', () => {
  test('is keyed by the source and the compiler', () => {
    useCache();
    expect([build(), build(), build(4)]).toEqual(['compiled', 'cached', 'compiled']);
    vi.stubEnv('CC', 'cc -DOTHER');
    expect([build(), build()]).toEqual(['compiled', 'cached']);
  });

  test('mends a file that is cut short or has a changed byte', () => {
    const folder = useCache();
    build();
    const flip = (bytes) => bytes.with(bytes.length >> 1, ~bytes[bytes.length >> 1]);
    for (const [ending, damage] of [
      ['.so', flip],
      ['.so', (bytes) => bytes.subarray(0, 100)],
      ['.key', flip],
    ] as const) {
      const file = join(
        folder,
        readdirSync(folder).find((name) => name.endsWith(ending)),
      );
      // A new file, since this process has the old one mapped.
      const damaged = damage(readFileSync(file));
      rmSync(file);
      writeFileSync(file, damaged);
      expect([build(), build()]).toEqual(['compiled', 'cached']);
    }
  });

  test('is done without if it cannot be written', () => {
    useCache(scratchFile('not a folder', ''));
    expect([build(), build()]).toEqual(['compiled', 'compiled']);
    mkdirSync(useCache(), { mode: 0o500 });
    build();
  });

  test('is not trusted if others may write to it', () => {
    const folder = useCache();
    build();
    chmodSync(folder, 0o777);
    expect(build()).toBe('compiled');
  });
});

test.skipIf(!toolchain).each([
  ['#!/bin/sh\necho "fatal error: no licence" >&2\nexit 1', /failed \(fatal error: no licence\)/],
  ['#!/bin/sh\nkill -SEGV $$', /failed \(SIGSEGV\)/],
  ['#!/bin/sh\necho nonsense > loop.so', /made no library that can be loaded/],
])('a broken compiler gives its reason', (script, reason) => {
  useCache();
  const compiler = scratchFile("my 'cc'", script);
  chmodSync(compiler, 0o700);
  vi.stubEnv('CC', compiler);
  expect(() => build()).toThrow(reason);
});
