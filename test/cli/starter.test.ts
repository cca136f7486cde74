import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { sourceOf, writeStarter } from '../../src/cli/starter.js';
import { longTest } from '../long.js';
import { scratchFolder } from '../scratch.js';
import { homenode, project } from './homenode.js';

const manifestIn = (folder) => JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));

longTest('the project that init writes passes its own test and type check', async () => {
  const parent = project();
  symlinkSync(resolve('node_modules/@types'), join(parent, 'node_modules/@types'));
  const { status, stdout } = await homenode(parent, 'init', 'my demo');
  expect({ status, stdout }).toEqual({ status: 0, stdout: expect.stringMatching(/^Wrote a project in my demo/) });
  const cwd = join(parent, 'my demo');
  const { scripts, dependencies } = manifestIn(cwd);
  expect(resolve(cwd, dependencies.homenode.replace('file:', ''))).toBe(resolve('.'));
  const env = { ...process.env, PATH: [resolve('node_modules/.bin'), process.env.PATH].join(delimiter) };
  const ran = spawnSync('sh', ['-c', `${scripts.typecheck} && ${scripts.test}`], { cwd, env, encoding: 'utf8' });
  expect(ran).toMatchObject({ status: 0, stdout: expect.stringMatching(/pass 2/) });
});

test("it adds to a package.json, and keeps the user's scripts, versions and .gitignore", async () => {
  const scripts = { start: 'mine', test: 'echo "Error: no test specified" && exit 1' };
  const old = { name: 'x', scripts, devDependencies: { homenode: 'file:h.tgz', typescript: '5' } };
  const folder = scratchFolder({ 'package.json': JSON.stringify(old), '.gitignore': 'mine' });
  const { commands } = await writeStarter(folder);
  expect(commands).toMatchObject({ start: 'npx homenode run program.ts', test: 'npm test' });
  expect(manifestIn(folder)).toMatchObject({ ...old, scripts: { start: 'mine', test: 'tsx --test program.test.ts' } });
  expect(manifestIn(folder).dependencies).toEqual({});
  expect(readFileSync(join(folder, '.gitignore'), 'utf8')).toBe('mine');
});

test.each([
  ['tsconfig.json', '{}', /already has tsconfig\.json/],
  ['package.json', '{', /cannot read .*package\.json/],
  ['package.json', '{ "scripts": 1 }', /cannot read .*scripts/],
])('it writes nothing beside a %s of %s', async (name, text, message) => {
  const folder = scratchFolder({ [name]: text });
  await expect(writeStarter(folder)).rejects.toThrow(message);
  await expect(writeStarter(join(folder, name))).rejects.toThrow(/a file is in the way/);
  expect(readdirSync(folder)).toEqual([name]);
});

test.each([
  ['git+file:///repository#main', 'git+file:///repository#main'],
  ['file:h.tgz', 'file:../h.tgz'],
  ['file:gone.tgz', 'file:../node_modules/homenode'],
])('a copy that was installed as %s hands on %s', (given, expected) => {
  const folder = scratchFolder({ 'package.json': JSON.stringify({ dependencies: { homenode: given } }), 'h.tgz': '' });
  expect(sourceOf(join(folder, 'node_modules/homenode'), join(folder, 'demo'))).toBe(expected);
});
