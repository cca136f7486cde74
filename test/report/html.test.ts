import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { renderHtml } from '../../src/report/html/index.js';
import { longTest } from '../long.js';
import { scratchFile } from '../scratch.js';
import { browserPath, launchBrowser } from './browser.js';
import { noisyTimeline, sample, timelineOf } from './reports.js';

longTest('a million tasks that defeat merging give a page under 10 MB that says what it aggregated', async () => {
  const page = await renderHtml({ ...sample('comparison')[0], timeline: noisyTimeline(1_000_000, 288) });
  expect(Buffer.byteLength(page)).toBeLessThan(10e6);
  expect(page).toMatch(/Aggregated: 1,000,000 tasks in \d+ steps/);
  expect(page).toMatch(/Aggregated: 1,000,000 tasks and 999,712 dependences/);
});

test('a run with no task, no time and no traffic still gives a sound page', async () => {
  const empty = JSON.parse(JSON.stringify(sample('comparison')[0]), (key, value) =>
    /^(bytes|messages|cycles|accesses)$/.test(key) ? 0 : value,
  );
  for (const tasks of [[], [{ start: 0, end: 0 }]]) {
    const report = { ...empty, timeline: timelineOf(tasks) };
    expect((await renderHtml([report, report])).match(/.{30}(NaN|undefined|Infinity)/g)).toBeNull();
  }
});

describe.skipIf(!browserPath)('in a browser', () => {
  let browser;
  beforeAll(async () => {
    browser = await launchBrowser();
  });
  afterAll(() => browser?.close());

  /** Opens the report's page with no network, and fails if the page asks for anything or logs an error. */
  async function open(report) {
    const url = pathToFileURL(scratchFile('report.html', await renderHtml(report))).href;
    const page = await browser.newPage({ offline: true, viewport: { width: 1100, height: 800 } });
    const trouble = [];
    page.on('request', (request) => request.url() !== url && trouble.push(request.url()));
    page.on('console', (message) => trouble.push(message.text()));
    page.on('pageerror', (error) => trouble.push(error.message));
    await page.goto(url);
    expect(trouble).toEqual([]);
    return page;
  }

  const clippedTexts = (page) =>
    page.$$eval('svg text', (texts) =>
      texts.flatMap((text) => {
        const [box, frame] = [text, text.ownerSVGElement].map((element) => element.getBoundingClientRect());
        const outside = Math.max(
          frame.left - box.left,
          box.right - frame.right,
          frame.top - box.top,
          box.bottom - frame.bottom,
        );
        return outside > 2 ? text.textContent : [];
      }),
    );

  test('a comparison shows each part, with bars in proportion to the figures and no label cut off', async () => {
    const reports = sample('comparison').map((report, i) => ({ ...report, varied: { key: 'workers', value: 2 ** i } }));
    reports[2].timeline.stolenFrom[5] = 1;
    const page = await open(reports);
    expect(await page.textContent('h1')).toMatch(/^workers=1 is fastest/);
    expect(await page.locator('h2').allTextContents()).toEqual([
      'Time and traffic',
      'Scaling',
      'Node to node',
      'Timeline',
      'Dependence graph',
      'Directory occupancy',
      'Figures',
    ]);
    const widths = await page
      .locator('figure')
      .first()
      .locator('[aria-label=bar] rect')
      .evaluateAll((bars) => bars.map((bar) => bar.getBBox().width));
    for (const i of [1, 2]) expect(widths[i] / widths[0]).toBeCloseTo(reports[i].cycles / reports[0].cycles, 2);
    expect(await page.locator('[aria-label=steals]').count()).toBe(1);
    // Three phases of independent tasks: the critical path takes one from each.
    expect(await page.locator('section:has(h2:text("Dependence graph")) circle[stroke]').count()).toBe(3);
    expect(await page.locator('[aria-label="x-axis label"]').allTextContents()).toEqual(
      expect.arrayContaining(['Simulated time (µs)', 'Traffic (KiB)']),
    );
    expect(await clippedTexts(page)).toEqual([]);
  });

  test('names that look like markup stay text, on the page and in a saved chart', async () => {
    const name = '</script><b>"&amp;\u0007';
    const shown = '</script><b>"&amp;\\u0007';
    const hostile = JSON.stringify(sample('run')).replace(
      /tally|totals|histogram\.ts|bullion-s/g,
      JSON.stringify(name).slice(1, -1),
    );
    const [plain, page] = [await open(sample('run')), await open(JSON.parse(hostile))];
    expect(await page.locator('b, script').count()).toBe(await plain.locator('b, script').count());
    expect(await page.title()).toContain(shown);
    expect(await page.textContent('h1')).toContain(shown);
    expect(await clippedTexts(page)).toEqual([]);

    for (const title of ['Hottest arrays', 'Hottest source lines', 'steals', 'dependences']) {
      const button = page.locator(`figcaption:has-text("${title}") button`);
      const [download] = await Promise.all([page.waitForEvent('download'), button.click()]);
      expect(download.suggestedFilename()).toMatch(/^[\w-]+\.svg$/);
      const parsed = await page.evaluate(
        (svg) => {
          const { documentElement: root } = new DOMParser().parseFromString(svg, 'image/svg+xml');
          return {
            space: root.namespaceURI,
            errors: root.querySelectorAll('parsererror').length,
            text: root.textContent,
          };
        },
        readFileSync(await download.path(), 'utf8'),
      );
      expect(parsed).toEqual({ space: 'http://www.w3.org/2000/svg', errors: 0, text: expect.stringContaining(shown) });
    }
  });
});
