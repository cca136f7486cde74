import { bundleOrigins, type Origins, originsByOffset, rewrittenOrigins } from '../../../source/origins.js';
import type { Site } from '../../../traces/events/program.js';
import { type CountingModule, SPAN_WORDS } from './counting-module.js';
import { SiteTexts } from './site-text.js';

interface Entry {
  readonly firstSite: number;
  readonly module: CountingModule;
  readonly originAt: ReturnType<typeof originsByOffset>;
}

/** Numbers the sites of a runtime's modules. A library has many thousands, so each is looked up only when asked for. */
export class SiteTable {
  private readonly entries: Entry[] = [];
  private readonly known = new Map<number, Site | undefined>();
  private readonly texts = new SiteTexts();
  private count = 1;

  /** Gives the number of the module's first site, and the origins of its rewritten code. */
  add(module: CountingModule): { firstSite: number; origins: Origins } {
    const { file, source, spans, bundleMap, rewrittenMap } = module;
    const firstSite = this.count;
    const bundled = bundleOrigins(file, () => bundleMap);
    this.count += spans.length / SPAN_WORDS;
    this.entries.push({ firstSite, module, originAt: originsByOffset(source, bundled) });
    const map = typeof rewrittenMap === 'string' ? () => rewrittenMap : rewrittenMap;
    return { firstSite, origins: rewrittenOrigins(bundled, map) };
  }

  site(id: number): Site | undefined {
    if (!this.known.has(id)) this.known.set(id, this.describe(id, 0));
    return this.known.get(id);
  }

  /** What a site calls, iterates over or takes apart. */
  subject(id: number): Site | undefined {
    return this.describe(id, 2);
  }

  private describe(id: number, word: number): Site | undefined {
    const entry = id < this.count ? this.entries.findLast(({ firstSite }) => firstSite <= id) : undefined;
    if (!entry) return undefined;
    const { file, source, spans } = entry.module;
    const [start, end] = spans.subarray((id - entry.firstSite) * SPAN_WORDS + word);
    const origin = entry.originAt(start) ?? { file, line: 0, column: 0 };
    return { ...origin, text: this.texts.of(source.slice(start, end), origin) };
  }
}
