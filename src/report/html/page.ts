import { createHash } from 'node:crypto';
import { count, formatCell } from '../format.js';
import type { Table } from '../study.js';
import { isNumeric } from '../text/layout.js';
import { type Content, html, Markup } from './markup.js';

export interface Section {
  title: string;
  /** How to read what follows. */
  lead?: string;
  content: Content;
}

export interface Page {
  title: string;
  /** What was run, and on what. */
  subject: string;
  finding: string;
  /** The finding is a fault of the program. */
  alarming?: boolean;
  /** What a reader must know to trust the figures. */
  notes: readonly string[];
  sections: readonly (Section | false | undefined)[];
}

export const FONT = "-apple-system, 'Segoe UI', Roboto, 'Liberation Sans', Arial, sans-serif";

const STYLE = `
:root { --ink: #1b2430; --soft: #55606e; --rule: #dde2e8; --accent: #0072b2; color-scheme: light; }
* { box-sizing: border-box; }
body { margin: 0; background: #f4f6f8; color: var(--ink); font: 15px/1.5 ${FONT}; }
main { max-width: 1096px; margin: 0 auto; padding: 32px 24px 64px; overflow-wrap: anywhere; }
.subject { margin: 0; color: var(--soft); }
.subject b { color: var(--accent); }
h1 { margin: 6px 0 14px; font-size: 26px; line-height: 1.28; font-weight: 650; letter-spacing: -0.01em; }
h1.alarming { color: #a83f00; }
.notes { margin: 0 0 14px; padding: 8px 14px; list-style: none; background: #fdf6e4; border-left: 3px solid #e69f00;
  font-size: 14px; }
nav { display: flex; flex-wrap: wrap; gap: 2px 18px; font-size: 14px; }
a { color: var(--accent); text-decoration: none; }
a:hover { text-decoration: underline; }
section { margin-top: 18px; padding: 18px 23px 20px; background: #fff; border: 1px solid var(--rule); border-radius: 8px; }
h2 { margin: 0; font-size: 18px; }
h3, figcaption, caption { margin: 0; font-size: 14px; font-weight: 600; text-align: left; }
.lead, .note { margin: 2px 0 0; color: var(--soft); font-size: 14px; }
.note { margin-top: 6px; font-size: 13px; }
.row { display: flex; flex-wrap: wrap; gap: 0 20px; }
figure { margin: 14px 0 0; max-width: 100%; }
figcaption { display: flex; justify-content: space-between; align-items: baseline; gap: 12px; }
.picture, .scroll { overflow: auto; }
.picture { max-height: 1000px; }
.picture > svg { display: block; }
button { flex: none; padding: 0; border: 0; background: none; color: var(--accent); font: 12px ${FONT}; cursor: pointer; }
button:hover { text-decoration: underline; }
.scroll { margin-top: 14px; }
table { border-collapse: collapse; min-width: 55%; font-size: 14px; font-variant-numeric: tabular-nums;
  overflow-wrap: break-word; }
th, td { padding: 4px 10px; border-bottom: 1px solid #edf0f3; text-align: left; vertical-align: top; }
th { border-bottom-color: #aab3bd; color: var(--soft); font-weight: 600; vertical-align: bottom; }
th:first-child, td:first-child { padding-left: 0; }
.number { text-align: right; }
td.number { white-space: nowrap; }
tbody tr:hover { background: #f4f8fb; }
.diagnoses { margin: 10px 0 0; padding-left: 22px; }
.diagnoses li { margin-top: 8px; }
.remedy { display: block; color: #00654a; }
details { margin-top: 10px; }
summary { cursor: pointer; color: var(--accent); font-size: 14px; }
@media print { body { background: #fff; } button, nav { display: none; } figure { break-inside: avoid; } }`;

const SCRIPT = `
document.addEventListener('click', ({ target }) => {
  if (!target.matches('button[data-file]')) return;
  const svg = new XMLSerializer().serializeToString(target.closest('figure').querySelector('svg'));
  const link = document.createElement('a');
  link.href = URL.createObjectURL(new Blob([svg], { type: 'image/svg+xml' }));
  link.download = target.dataset.file;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
});`;

/** The page may run its one script and fetch nothing, whatever a name in it says. */
const POLICY = `default-src 'none'; style-src 'unsafe-inline'; img-src data:; script-src 'sha256-${createHash('sha256').update(SCRIPT).digest('base64')}'`;

export const slug = (text: string): string =>
  text
    .toLowerCase()
    .match(/[a-z0-9]+/g)
    ?.join('-')
    .slice(0, 60) ?? 'chart';

export function figure(title: string, svg: Markup, note?: string): Markup {
  return html`<figure><figcaption><span>${title}</span><button type="button" data-file="${slug(title)}.svg">Save SVG</button></figcaption><div class="picture">${svg}</div>${note && html`<p class="note">${note}</p>`}</figure>`;
}

export const row = (...figures: Content[]): Markup => html`<div class="row">${figures}</div>`;

export const folded = (summary: string, content: Content): Markup =>
  html`<details><summary>${summary}</summary>${content}</details>`;

const MOST_ROWS = 2000;

export function htmlTable(table: Table): Markup {
  const classes = table.columns.map((_, c) => (c > 0 && isNumeric(table, c) ? html` class="number"` : undefined));
  const head = table.columns.map(({ title }, c) => html`<th${classes[c]}>${title}</th>`);
  const body = table.rows.slice(0, MOST_ROWS).map((cells) => {
    const shown = table.columns.map(
      ({ format }, c) => html`<td${classes[c]}>${formatCell(cells[c] ?? null, format)}</td>`,
    );
    return html`<tr>${shown}</tr>`;
  });
  const cut = table.rows.length > MOST_ROWS ? [`The first ${count(MOST_ROWS, 'row')} of ${table.rows.length}.`] : [];
  const notes = [...cut, ...(table.notes ?? [])].map((note) => html`<p class="note">${note}</p>`);
  return html`<div class="scroll"><table>${table.title && html`<caption>${table.title}</caption>`}${table.columns.some(({ title }) => title) && html`<thead><tr>${head}</tr></thead>`}<tbody>${body}</tbody></table></div>${notes}`;
}

export function renderPage({ title, subject, finding, alarming, notes, sections }: Page): string {
  const shown = sections.filter((section) => !!section);
  const links = shown.map((section, i) => html`<a href="#section-${i}">${section.title}</a>`);
  const body = shown.map(
    (
      { title, lead, content },
      i,
    ) => html`<section id="section-${i}"><h2>${title}</h2>${lead && html`<p class="lead">${lead}</p>`}${content}</section>
`,
  );
  return html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>${title} · homenode</title>
<style>${new Markup(STYLE)}</style>
</head>
<body><main>
<header>
<p class="subject"><b>homenode</b> · ${subject}</p>
<h1${alarming && html` class="alarming"`}>${finding}</h1>
${notes.length > 0 && html`<ul class="notes">${notes.map((note) => html`<li>${note}</li>`)}</ul>`}
${shown.length > 2 && html`<nav>${links}</nav>`}
</header>
${body}</main>
<script>${new Markup(SCRIPT)}</script>
</body>
</html>
`.text;
}
