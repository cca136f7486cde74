import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';

const root = fileURLToPath(new URL('../..', import.meta.url));
const manifest = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));

/** The top-level statements of a declaration file, without comments and private members. */
function statementsOf(file) {
  const text = readFileSync(file, 'utf8')
    .replace(/^\s*\/\*\*[\s\S]*?\*\/\n/gm, '')
    .replace(/^\s*(private |#private).*\n/gm, '');
  return text.split(/\n(?=[a-z])/).map((statement) => statement.trim());
}

/** Where each name that a file imports or re-exports comes from. */
function linksOf(file, keyword) {
  return statementsOf(file).flatMap((statement) => {
    const [, names, from] = new RegExp(`^${keyword} (?:type )?\\{([^}]*)\\}(?: from '(.*)')?`).exec(statement) ?? [];
    const source = from && join(dirname(file), from.replace(/\.js$/, '.d.ts'));
    const pairs = (names ?? '').split(',').map((name) =>
      name
        .trim()
        .replace(/^type /, '')
        .split(' as '),
    );
    return pairs.filter(([name]) => name).map(([name, alias = name]) => ({ name, alias, source }));
  });
}

const DECLARATION = /^(?:export )?(?:declare )?(?:abstract )?(?:function|const|class|interface|type) (\w+)/;

/** With the interfaces that it extends, whose members are as public as its own. */
function declarationOf(file, name) {
  const own = statementsOf(file).filter((statement) => DECLARATION.exec(statement)?.[1] === name);
  if (own.length > 0) {
    const text = own.join('\n').replace(/^export (declare )?/gm, '');
    const bases = /^interface \w+ extends (.*) \{$/m.exec(text)?.[1].match(/(?<!')\b[A-Z]\w+/g) ?? [];
    return [text, ...bases.map((base) => declarationOf(file, base))].filter(Boolean).join('\n\n');
  }
  const link = [...linksOf(file, 'export'), ...linksOf(file, 'import')].find(
    ({ alias, source }) => source && alias === name,
  );
  return link && declarationOf(link.source, link.name);
}

function listEntry(subpath, file) {
  const declared = statementsOf(file).flatMap(
    (statement) => (statement.startsWith('export') && DECLARATION.exec(statement)?.[1]) || [],
  );
  const names = new Set([...declared, ...linksOf(file, 'export').map(({ alias }) => alias)]);
  const declarations = [...names].sort().flatMap((name) => declarationOf(file, name).split('\n\n'));
  return [`# homenode${subpath.slice(1)}`, ...new Set(declarations)].join('\n\n');
}

function listCommands() {
  const help = (...command) =>
    execFileSync(process.execPath, [join(root, manifest.bin.homenode), ...command, '--help'], { encoding: 'utf8' });
  const commands = [
    ...help()
      .split('Commands:')[1]
      .split('\n\n')[0]
      .matchAll(/^ {2}([a-z]+)/gm),
  ].map(([, name]) => name);
  const flagsOf = (name) => [...help(name).matchAll(/^ {2}(?:-\w, )?(--[\w-]+)/gm)].map(([, flag]) => flag).join(' ');
  return ['# commands', ...commands.filter((name) => name !== 'help').map((name) => `${name}: ${flagsOf(name)}`)].join(
    '\n\n',
  );
}

/** Below this heading stand the released lines that a wider declaration has replaced. Updating the listing keeps them. */
const WIDENED = '# as released, and widened since';
const [, widened = ''] = readFileSync(new URL('public-api.txt', import.meta.url), 'utf8').split(`${WIDENED}\n`);

// Whatever a release has in this listing keeps working in every later one: add to it, and take nothing away.
test('the public interface is the one in the checked-in listing, and has every released flag', async () => {
  const entries = Object.entries(manifest.exports).filter(([, entry]) => entry.types);
  const commands = listCommands();
  const parts = [...entries.map(([subpath, { types }]) => listEntry(subpath, join(root, types))), commands];
  await expect(`${parts.join('\n\n')}\n\n${WIDENED}\n${widened}`).toMatchFileSnapshot('public-api.txt');
  for (const [, name, flags] of widened.matchAll(/^([a-z]+): (--.*)$/gm)) {
    const present = new RegExp(`^${name}: (.*)$`, 'm').exec(commands)[1];
    expect(present.split(' ')).toEqual(expect.arrayContaining(flags.split(' ')));
  }
});
