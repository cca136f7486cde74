// Part of `npm run lint`: no two folders of src import each other, directly or through others, for types either.
// Within each folder, its subfolders and the group of its own files must form an order. An entry point of the
// package stands apart from the files beside it, since it is above every folder that it gathers.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';

const IMPORT = /(?:\bfrom\s*|\bimport\s*\(?\s*)['"](\.\.?\/[^'"]+)['"]/g;

const ENTRY_POINTS = [join('cli', 'main.ts'), join('studies', 'index.ts')];

/** From one folder to another, with an import that shows it. */
type Graph = Map<string, Map<string, string>>;

/** The two nodes at which the paths of two files part: each a subfolder, or the common folder's own files. */
function nodesOf(from: string, to: string, entries: readonly string[]): [string, string] {
  const [a, b] = [from, to].map((file) => file.split(sep).slice(0, -1));
  let depth = 0;
  while (depth < a.length && a[depth] === b[depth]) depth++;
  const node = (folders: string[]): string => [...folders.slice(0, depth), folders[depth] ?? '*.ts'].join('/');
  return [entries.includes(from) ? from : node(a), node(b)];
}

function importGraph(root: string, entries: readonly string[]): Graph {
  const graph: Graph = new Map();
  for (const file of readdirSync(root, { recursive: true, encoding: 'utf8' }).sort()) {
    if (!/\.m?[jt]s$/.test(file)) continue;
    const code = readFileSync(join(root, file), 'utf8').replace(/^\s*(\/\/|\/?\*).*$/gm, '');
    for (const [, specifier] of code.matchAll(IMPORT)) {
      const [from, to] = nodesOf(file, relative(root, join(root, dirname(file), specifier)), entries);
      if (from !== to) graph.set(from, (graph.get(from) ?? new Map()).set(to, `${file} imports ${specifier}`));
    }
  }
  return graph;
}

/** Some circles, and at least one if there is any. Each is told by one import for each of its steps. */
export function circlesIn(root: string, entries: readonly string[] = []): string[][] {
  const graph = importGraph(root, entries);
  const circles: string[][] = [];
  const done = new Set<string>();
  const visit = (node: string, path: string[]): void => {
    if (path.includes(node)) {
      const circle = [...path.slice(path.indexOf(node)), node];
      circles.push(circle.slice(1).map((to, step) => graph.get(circle[step])?.get(to) as string));
    } else if (!done.has(node)) {
      for (const next of graph.get(node)?.keys() ?? []) visit(next, [...path, node]);
      done.add(node);
    }
  };
  for (const node of graph.keys()) visit(node, []);
  return circles;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  for (const circle of circlesIn(fileURLToPath(new URL('../src', import.meta.url)), ENTRY_POINTS)) {
    console.error(`Folders import each other; see docs/architecture.md.\n  ${circle.join('\n  ')}`);
    process.exitCode = 1;
  }
}
