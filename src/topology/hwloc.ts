/** Reads the XML that `lstopo FILE.xml` writes, in the formats of hwloc 1, 2 and 3. */

import type { UsageError } from '../support/errors.js';
import { lineError, quote } from '../support/text.js';
import { formatBytes } from '../support/units.js';
import { MOST_CPUS } from './cpu-list.js';
import { parseBitmap } from './hwloc-bitmap.js';
import { type CacheInstance, cacheLevels, findNodeProblem, guessDistances, type ReadHardware } from './reading.js';
import type { NumaNode } from './topology.js';
import { parseXml, type XmlElement } from './xml.js';

const NEWEST_VERSION = 3;
const INSTRUCTION_CACHE = '2';
const FULLY_ASSOCIATIVE = '-1';
/** The bit of a distance matrix's `kind` that marks it as latencies rather than bandwidths. */
const MEANS_LATENCY = 4;

export function parseHwloc(text: string, name: string): ReadHardware {
  return new HwlocFile(text, name).read();
}

/** An `<object>` of the tree. */
interface Part {
  readonly element: XmlElement;
  /** In lower case. */
  readonly type: string;
  readonly parent: Part | undefined;
  readonly depth: number;
  /** The CPUs beneath it. */
  readonly cpus: number[];
}

function infoOf(element: XmlElement, name: string): XmlElement | undefined {
  return element.children.find(({ tag, attributes }) => tag === 'info' && attributes.name === name);
}

/** Format 1 has no such attribute, and says it in an `<info>`. */
function subtypeOf(element: XmlElement): string | undefined {
  return element.attributes.subtype ?? infoOf(element, 'Type')?.attributes.value;
}

class HwlocFile {
  private readonly assumptions: string[] = [];
  /** In document order, which is hwloc's logical order. */
  private readonly parts: Part[] = [];
  private readonly start: number;
  private readonly root: XmlElement;

  constructor(
    private readonly text: string,
    private readonly name: string,
  ) {
    this.start = Math.max(0, text.search(/<(\?xml|!DOCTYPE|topology|!--)/));
    const close = text.lastIndexOf('</topology>');
    const end = close < 0 ? text.length : close + '</topology>'.length;
    const around = `${text.slice(0, this.start)}\n${text.slice(end)}`.trim();
    if (around) this.assumptions.push(`Skipped the text around the XML: ${quote(around)}.`);
    const roots = parseXml(text.slice(this.start, end), name, this.lineOf(0)).filter(({ tag }) => tag === 'topology');
    if (roots.length !== 1) throw this.fail(roots[1], 'expected one <topology> element, as `lstopo FILE.xml` writes');
    this.root = roots[0];
  }

  read(): ReadHardware {
    const version = this.root.attributes.version ?? '1';
    if (!(Number.parseInt(version, 10) <= NEWEST_VERSION)) {
      throw this.fail(this.root, `hwloc XML version ${quote(version)} is unknown; export it in the format of hwloc 2`);
    }
    this.collect(this.root, undefined);
    const numa = this.ofType('numanode');
    // hwloc 1 lists no node for a machine that has only one.
    const memories = numa.length > 0 ? numa : this.parts.slice(0, 1);
    if (memories.length === 0) throw this.fail(this.root, 'the topology holds no objects');
    const nodes = this.readNodes(memories);
    const matrix = this.latenciesV2(nodes) ?? this.latenciesV1(numa) ?? guessDistances(nodes.length, this.assumptions);

    const byId = nodes.map((_, index) => index).sort((a, b) => nodes[a].id - nodes[b].id);
    this.noteRestrictions(nodes);
    return {
      nodes: byId.map((index) => nodes[index]),
      distances: byId.map((from) => byId.map((to) => matrix[from][to])),
      caches: cacheLevels(this.readCaches()),
      threadsPerCore: Math.max(1, ...this.ofType('core').map(({ cpus }) => cpus.length)),
      pageSize: this.readPageSize(memories),
      assumptions: this.assumptions,
    };
  }

  private collect(parentElement: XmlElement, parent: Part | undefined): void {
    for (const element of parentElement.children.filter(({ tag }) => tag === 'object')) {
      const type = element.attributes.type?.trim().toLowerCase();
      if (!type) throw this.fail(element, 'this object has no type');
      const part: Part = { element, type, parent, depth: parent ? parent.depth + 1 : 0, cpus: [] };
      this.parts.push(part);
      if (type === 'pu') {
        const cpu = this.number(element, 'os_index');
        if (cpu >= MOST_CPUS) throw this.fail(element, `CPU numbers end at ${MOST_CPUS - 1}`);
        for (let above: Part | undefined = part; above; above = above.parent) above.cpus.push(cpu);
      }
      this.collect(element, part);
    }
  }

  /**
   * hwloc calls every nearby memory local to a CPU, so high-bandwidth memory shares its CPUs with ordinary memory.
   * Linux gives each CPU to one node; so do we: to the closest node, ordinary memory first.
   */
  private readNodes(memories: readonly Part[]): NumaNode[] {
    const isSpecial = ({ element }: Part): number => Number((subtypeOf(element) ?? 'DRAM') !== 'DRAM');
    const candidates = memories.map((part) => ({
      part,
      id: part.type === 'numanode' ? this.number(part.element, 'os_index') : 0,
      near: this.nearCpus(part),
      cpus: [] as number[],
    }));
    const taken = new Set<number>();
    const inClaimOrder = candidates.toSorted(
      (a, b) => a.near.length - b.near.length || isSpecial(a.part) - isSpecial(b.part) || a.id - b.id,
    );
    for (const node of inClaimOrder) {
      node.cpus = node.near.filter((cpu) => !taken.has(cpu));
      for (const cpu of node.cpus) taken.add(cpu);
    }
    const sharing = candidates.filter(({ near, cpus }) => cpus.length < near.length).map(({ id }) => id);
    if (sharing.length > 0) {
      this.assumptions.push(
        `Some CPUs are local to several nodes: gave each to one, and not to node ${sharing.join(', ')}.`,
      );
    }
    // A cgroup that hides some memories leaves their CPUs on no node.
    const homeless = this.ofType('pu').filter(({ cpus }) => !taken.has(cpus[0]));
    for (const pu of homeless) {
      let above = pu;
      while (above.parent && !above.cpus.some((cpu) => taken.has(cpu))) above = above.parent;
      const neighbour = above.cpus.find((cpu) => taken.has(cpu)) ?? -1;
      (candidates.find(({ cpus }) => cpus.includes(neighbour)) ?? candidates[0]).cpus.push(pu.cpus[0]);
    }
    if (homeless.length > 0)
      this.assumptions.push(`${homeless.length} CPUs are on no node: gave each to a neighbour's.`);

    const sizes = memories.map(({ element }) => this.number(element, 'local_memory', 0));
    if (!sizes.some((size) => size > 0)) {
      this.assumptions.push('No memory sizes are given: assumed 1 GiB for each node.');
      sizes.fill(2 ** 30);
    }
    const nodes = candidates.map(({ id, cpus }, index) => ({
      id,
      cpus: cpus.sort((a, b) => a - b),
      memory: sizes[index],
    }));
    const problem = findNodeProblem(nodes);
    if (problem) throw this.fail(memories[problem.index].element, problem.cause);
    return nodes;
  }

  /** In hwloc 1 a node contains its CPUs. Later it is a leaf, attached to the part that contains them. */
  private nearCpus(node: Part): number[] {
    if (this.root.attributes.version === undefined || node.cpus.length > 0) return node.cpus;
    let holder = node.parent;
    while (holder?.type === 'memcache') holder = holder.parent;
    return holder?.cpus ?? [];
  }

  private latenciesV2(nodes: readonly NumaNode[]): number[][] | undefined {
    const matrices = this.root.children.filter(
      ({ tag, attributes: { type, kind } }) =>
        tag === 'distances2' && type?.toLowerCase() === 'numanode' && Number(kind) & MEANS_LATENCY,
    );
    const numbers = ({ children }: XmlElement, tag: string): number[] =>
      children.flatMap((child) => (child.tag === tag ? child.text.trim().split(/\s+/).map(Number) : []));
    // Users may add matrices of their own, for any few of the nodes.
    const whole = matrices.filter((candidate) => {
      const listed = new Set(numbers(candidate, 'indexes'));
      return nodes.every(({ id }) => listed.has(id));
    });
    const matrix = whole.find(({ attributes }) => attributes.name === 'NUMALatency') ?? whole[0];
    if (!matrix) {
      if (matrices.length > 0) this.assumptions.push('Left out the distances, which cover only some of the nodes.');
      return undefined;
    }
    const ids = numbers(matrix, 'indexes');
    const rows = nodes.map(({ id }) => ids.indexOf(id));
    const table = this.relative(matrix, numbers(matrix, 'u64values'), ids.length);
    return rows.map((from) => rows.map((to) => table[from][to]));
  }

  /** Format 1 names a matrix's objects only by their number and their depth, and newer exporters misstate the depth. */
  private latenciesV1(numa: readonly Part[]): number[][] | undefined {
    const depth = Math.max(...numa.map((part) => part.depth));
    const matrices = this.parts[0].element.children.filter(
      ({ tag, attributes }) => tag === 'distances' && numa.length > 0 && Number(attributes.nbobjs) === numa.length,
    );
    const matrix = matrices.find(({ attributes }) => Number(attributes.relative_depth) === depth) ?? matrices[0];
    if (!matrix) return undefined;
    const values = matrix.children.map(({ attributes }) => Number(attributes.value));
    return this.relative(matrix, values, numa.length);
  }

  /** Scales latencies in any unit so that the smallest local one is 10. */
  private relative(matrix: XmlElement, values: readonly number[], count: number): number[][] {
    if (values.length !== count * count || !values.every((value) => value > 0 && value < 2 ** 53)) {
      throw this.fail(matrix, `expected ${count} × ${count} positive distances`);
    }
    const rows = Array.from({ length: count }, (_, row) => values.slice(row * count, (row + 1) * count));
    const local = Math.min(...rows.map((row, index) => row[index]));
    if (local * Number(matrix.attributes.latency_base ?? 1) !== 10) {
      this.assumptions.push('The distances are in another unit: scaled them so that 10 is local.');
    }
    return rows.map((row) => row.map((value) => Math.round((10 * value) / local)));
  }

  private readCaches(): CacheInstance[] {
    const notes = new Set<string>();
    const caches = this.parts.flatMap(({ element, type, cpus }) => {
      // hwloc shows the MCDRAM of a Xeon Phi in cache mode as an L3, though it stands in front of the memory.
      if (type === 'memcache' || subtypeOf(element) === 'MemorySideCache') {
        notes.add(`Left out the memory-side cache of ${formatBytes(this.number(element, 'cache_size', 0))}.`);
        return [];
      }
      const { cache_type, cache_associativity } = element.attributes;
      if (!/^(l\d)?cache$/.test(type) || cache_type === INSTRUCTION_CACHE || cpus.length === 0) return [];
      // Zero stands for "unknown" in all three.
      const size = this.number(element, 'cache_size', 0);
      const lineSize = this.number(element, 'cache_linesize', 0) || undefined;
      const ways =
        cache_associativity === FULLY_ASSOCIATIVE
          ? lineSize && size / lineSize
          : this.number(element, 'cache_associativity', 0) || undefined;
      const level = this.number(element, 'depth', Number(type[1]) || undefined);
      if (size === 0) notes.add(`Left out an L${level} cache of unknown size.`);
      return size > 0 ? { level, size, ways, lineSize, cpus } : [];
    });
    this.assumptions.push(...notes);
    return caches;
  }

  /** The smallest size; the others are huge pages. Format 3 lists them once for the topology, not for each node. */
  private readPageSize(memories: readonly Part[]): number | undefined {
    const sizes = memories.flatMap(({ element }) =>
      element.children.flatMap((child) => (child.tag === 'page_type' ? this.number(child, 'size') : [])),
    );
    const info = infoOf(this.root, 'PageSizes') ?? infoOf(this.parts[0].element, 'PageSizes');
    if (info) {
      const list = info.attributes.value ?? '';
      if (!/^\d{1,15}(, *\d{1,15})*$/.test(list)) throw this.fail(info, `${quote(list)} is not a list of page sizes`);
      sizes.push(...list.split(',').map(Number));
    }
    return sizes.filter((size) => size > 0).sort((a, b) => a - b)[0];
  }

  /** Inside a cgroup or a batch job, lstopo either leaves out what it may not use, or lists it and marks the rest. */
  private noteRestrictions(nodes: readonly NumaNode[]): void {
    const { element } = this.parts[0];
    const bitmap = (attribute: string): ReturnType<typeof parseBitmap> => {
      const text = element.attributes[attribute];
      const bits = text === undefined ? undefined : parseBitmap(text);
      if (text !== undefined && !bits) throw this.fail(element, `${attribute}=${quote(text)} is not a bit mask`);
      return bits;
    };
    const sets = [
      { set: 'cpuset', what: 'CPUs', ids: nodes.flatMap(({ cpus }) => cpus) },
      { set: 'nodeset', what: 'nodes', ids: this.ofType('numanode').length > 0 ? nodes.map(({ id }) => id) : [] },
    ];
    for (const { set, what, ids } of sets) {
      for (const attribute of [`allowed_${set}`, `online_${set}`]) {
        const usable = ids.filter(bitmap(attribute)?.has ?? (() => true)).length;
        if (usable < ids.length) {
          this.assumptions.push(`Took all ${ids.length} ${what}, though the file's ${attribute} has only ${usable}.`);
        }
      }
      const complete = bitmap(`complete_${set}`)?.count ?? 0;
      if (ids.length > 0 && ids.length < complete && Number.isFinite(complete)) {
        this.assumptions.push(
          `Took only the ${ids.length} of ${complete} ${what} that the file lists; the others were offline or not allowed.`,
        );
      }
    }
  }

  private ofType(type: string): Part[] {
    return this.parts.filter((part) => part.type === type);
  }

  private number(element: XmlElement, attribute: string, fallback?: number): number {
    const text = element.attributes[attribute];
    if (text === undefined && fallback !== undefined) return fallback;
    if (text === undefined) throw this.fail(element, `the attribute ${attribute} is missing`);
    if (!/^\d{1,15}$/.test(text)) throw this.fail(element, `${attribute}=${quote(text)} is not a whole number`);
    return Number(text);
  }

  private fail(element: XmlElement | undefined, cause: string): UsageError {
    return lineError(this.name, this.lineOf(element?.offset ?? 0), cause);
  }

  private lineOf(offset: number): number {
    return this.text.slice(0, this.start + offset).split('\n').length;
  }
}
