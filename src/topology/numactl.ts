/** Reads the output of `numactl --hardware`, also as pasted from a terminal or wrapped by a mail client. */

import type { UsageError } from '../support/errors.js';
import { lineError, quote } from '../support/text.js';
import { parseBytes } from '../support/units.js';
import { parseIdList } from './cpu-list.js';
import { findNodeProblem, guessDistances, type ReadTopology } from './reading.js';
import type { NumaNode } from './topology.js';

const AVAILABLE = /^available ?: ?(\d+) nodes?(?: ?\((.*)\))?$/;
const NODE_FIELD = /^node (\d+) (cpus|size|free) ?: ?(.*)$/;
const DISTANCES = /^node distances ?:$/;
const NO_DISTANCES = /^no distance information available/;
/** The rest of a list that was wrapped onto a further line. */
const CONTINUATION = /^[\d\s,()-]+$/;
const TABLE_ROW = /^\d+ ?:/;
const MOST_NODES = 1024;

interface Line {
  readonly number: number;
  /** In lower case, with single blanks. */
  text: string;
}

export function looksLikeNumactl(text: string): boolean {
  return /^\s*(available\s*:\s*\d+\s+nodes?|node\s+\d+\s+(cpus|size)\s*:|no numa available)/im.test(
    text.slice(0, 1 << 16),
  );
}

export function parseNumactl(text: string, name: string): ReadTopology {
  const fail = (line: Line, cause: string): UsageError => lineError(name, line.number, cause);
  const assumptions: string[] = [];
  const { data, around } = splitLines(text);
  if (data.length === 0) {
    throw lineError(name, around[0]?.number ?? 1, 'no NUMA nodes are listed; save the output of `numactl --hardware`');
  }
  if (around.length > 0) {
    const count = around.length === 1 ? '1 line' : `${around.length} lines`;
    assumptions.push(
      `Skipped ${count} around the numactl output, such as line ${around[0].number}: ${quote(around[0].text)}.`,
    );
  }

  const available = AVAILABLE.exec(data[0].text);
  const heading = data.findIndex((line) => DISTANCES.test(line.text) || NO_DISTANCES.test(line.text));
  const nodes = readNodes(data.slice(available ? 1 : 0, heading < 0 ? undefined : heading), fail);
  const ids = nodes.map(({ id }) => id);
  if (data.some((line) => line.text.endsWith('size: <not available>'))) {
    assumptions.push('The size of some nodes is not available: assumed that they have no memory.');
  }
  if (available && (Number(available[1]) !== ids.length || `${parseIdList(available[2] ?? `${ids}`)}` !== `${ids}`)) {
    throw fail(data[0], `this line does not match the ${ids.length} nodes listed below it; is the output cut off?`);
  }
  if (nodes.length === 0 || nodes.length > MOST_NODES) {
    throw fail(data[0], `${nodes.length} nodes are listed; a machine has 1 to ${MOST_NODES}`);
  }
  const hasTable = heading >= 0 && (DISTANCES.test(data[heading].text) || heading < data.length - 1);
  const distances = hasTable ? readDistances(data.slice(heading), ids, fail) : guessDistances(ids.length, assumptions);
  return { nodes, distances, assumptions };
}

type Fail = (line: Line, cause: string) => UsageError;

/** Parts numactl's own lines, unwrapped, from a title or prompt above and below them. */
function splitLines(text: string): { data: Line[]; around: Line[] } {
  const raw = text.split('\n').map((line, index) => ({ number: index + 1, text: line.trim().replace(/\s+/g, ' ') }));
  const lines = raw.filter((line) => line.text !== '').map((line) => ({ ...line, text: line.text.toLowerCase() }));
  // Anything that starts as numactl's lines do counts as one of them, so that a damaged line is reported.
  const first = lines.findIndex((line) => /^(available ?:|node \d+ \w+ ?:)/.test(line.text));
  const last = lines.findLastIndex((line) => /^(available ?:|node[ \d]|no distance|\d+ ?:|[\d ]+$)/.test(line.text));
  const data: Line[] = [];
  const around: Line[] = [];
  for (const [index, line] of lines.entries()) {
    if (first < 0 || index < first || index > last || line.text.startsWith('#')) around.push(raw[line.number - 1]);
    else if (CONTINUATION.test(line.text) && data.length > 0) data[data.length - 1].text += ` ${line.text}`;
    else data.push(line);
  }
  return { data, around };
}

function readNodes(lines: readonly Line[], fail: Fail): NumaNode[] {
  const found = new Map<number, { line: Line; cpus?: number[]; size?: number; free?: number }>();
  for (const line of lines) {
    const match = NODE_FIELD.exec(line.text);
    if (!match) throw fail(line, `expected "node N cpus:", "size:" or "free:", but found ${quote(line.text)}`);
    const id = Number(match[1]);
    const field = match[2] as 'cpus' | 'size' | 'free';
    const node = found.get(id) ?? { line };
    found.set(id, node);
    if (node[field] !== undefined)
      throw fail(line, `node ${id} has a second "${field}" line; keep one machine to a file`);
    if (field === 'cpus') node.cpus = readCpus(match[3], line, fail);
    // numactl's words for a node whose memory the system does not show, as for one that has none.
    else if (match[3] === '<not available>') node[field] = 0;
    else node[field] = readSize(match[3], line, fail);
  }

  const entries = [...found];
  const nodes = entries.map(([id, { line, cpus, size }]) => {
    if (!cpus || size === undefined) throw fail(line, `node ${id} has no "${cpus ? 'size' : 'cpus'}" line`);
    return { id, cpus, memory: size };
  });
  const problem = nodes.length > 0 && findNodeProblem(nodes);
  if (problem) throw fail(entries[problem.index][1].line, problem.cause);
  return nodes;
}

/** `0 1 2 3`, or with --cpu-compress `0-3, 8-11 (8)`. */
function readCpus(text: string, line: Line, fail: Fail): number[] {
  const [, list, count] = /^(.*?)(?:\((\d+)\))?$/.exec(text) ?? [];
  const cpus = parseIdList(list);
  if (!cpus) throw fail(line, `${quote(text)} is not a list of CPU numbers, such as "0 1 2" or "0-15 (16)"`);
  if (count !== undefined && Number(count) !== cpus.length) {
    throw fail(line, `the list names ${cpus.length} CPUs, but its count says ${count}`);
  }
  return cpus;
}

function readSize(text: string, line: Line, fail: Fail): number {
  const bytes = text.endsWith('b') ? parseBytes(text) : undefined;
  if (bytes === undefined) throw fail(line, `${quote(text)} is not a size, such as "64307 MB"`);
  return bytes;
}

function readDistances([heading, header, ...rows]: readonly Line[], ids: readonly number[], fail: Fail): number[][] {
  if (header?.text !== `node ${ids.join(' ')}`) {
    throw fail(header ?? heading, `expected the distance table's header, ${quote(`node ${ids.join(' ')}`)}`);
  }
  if (rows.length > ids.length)
    throw fail(rows[ids.length], `${quote(rows[ids.length].text)} follows the distance table`);
  return ids.map((id, index) => {
    const row = rows[index];
    if (!row) throw fail(rows.at(-1) ?? header, `the distance table has no row for node ${id}; is the output cut off?`);
    if (!TABLE_ROW.test(row.text) || Number.parseInt(row.text, 10) !== id) {
      throw fail(row, `expected the distances from node ${id}, but found ${quote(row.text)}`);
    }
    const cells = row.text.replace(TABLE_ROW, '').trim().split(' ');
    if (cells.length !== ids.length || !cells.every((cell) => /^\d{1,5}$/.test(cell))) {
      throw fail(row, `expected ${ids.length} whole numbers, but found ${quote(row.text)}`);
    }
    const distances = cells.map(Number);
    if (distances[index] !== 10 || distances.some((distance) => distance < 10)) {
      throw fail(row, 'a node is at distance 10 from itself, and at 10 or more from the others');
    }
    return distances;
  });
}
