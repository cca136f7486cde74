import { parseHTML } from 'linkedom';
import { expect, test } from 'vitest';
import { studyCharts } from '../../src/report/html/study-charts.js';

function draw(kind, points, more = {}) {
  const [svg] = studyCharts({ kind, x: 'X', y: 'Y', points, ...more }, true);
  const { document } = parseHTML(`<html>${svg.text}</html>`);
  const all = (selector) => [...document.querySelectorAll(selector)];
  const numbers = (selector, ...names) => all(selector).map((e) => names.map((name) => Number(e.getAttribute(name))));
  const places = (selector) => all(selector).map((e) => Number(/\(([\d.]+)/.exec(e.getAttribute('transform'))[1]));
  return { all, numbers, places, texts: all('text').map((e) => e.textContent) };
}

test('an error bar and a published value lie on the scale of our bar, and the latter is no bar', () => {
  const { numbers, places, texts } = draw('bars', [
    { x: 'a', y: 4, low: 3, high: 6, series: 's' },
    { x: 'a', y: 8, published: true, series: 's' },
  ]);
  const bars = numbers('[aria-label=bar] rect', 'x', 'width');
  expect(bars).toHaveLength(1);
  const value = (x) => Math.round((400 * (x - bars[0][0])) / bars[0][1]) / 100;
  expect(numbers('[aria-label="error bar"]', 'x1', 'x2')[0].map(value)).toEqual([3, 6]);
  expect(places('[aria-label=dot] path').map(value)).toEqual([8]);
  expect(texts).toContain('Published');
});

test('a stack adds up our parts and the published ones apart', () => {
  const { texts } = draw('stacks', [
    { x: 'a', y: 11, series: 's' },
    { x: 'a', y: 26, series: 't' },
    { x: 'a', y: 13, series: 's', published: true },
  ]);
  expect(texts).toEqual(expect.arrayContaining(['37', '13', 'a, published']));
});

test('a series keeps its colour in a panel that lacks the others', () => {
  const { all, texts } = draw('lines', [
    { x: 1, y: 1, series: 's', facet: '<b>' },
    { x: 1, y: 2, series: 't', facet: '<b>' },
    { x: 1, y: 3, series: 't', facet: 'second' },
  ]);
  const [s, t, again] = all('[aria-label=dot] path').map((dot) => dot.getAttribute('fill'));
  expect([again === t, again === s]).toEqual([true, false]);
  expect(texts).toEqual(expect.arrayContaining(['<b>', 'second']));
});

test.each([
  ['log', 1 / 2],
  ['linear', 1 / 3],
])('on a %s axis, 2 lies at %d of the way from 1 to 4', (xScale, share) => {
  const points = [1, 2, 4].map((x) => ({ x, y: 1, series: 's' }));
  const [one, two, four] = draw('lines', points, { xScale }).places('[aria-label=dot] path');
  expect((two - one) / (four - one)).toBeCloseTo(share, 2);
});
