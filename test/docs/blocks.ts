/**
 * The code blocks of a page. A comment on the line before a block, which readers do not see, says how to treat it:
 *
 *     <!-- fragment -->      not a whole program, or a command that needs more than the page gives: left alone
 *     <!-- slow -->          a command or program that runs only with HOMENODE_LONG_TESTS=1
 *     <!-- exit 1 -->        the status that its commands end with
 *     <!-- file main.ts -->  a program's name, unless its first line is `// main.ts`
 *     <!-- edit main.ts -->  a diff to apply to that program
 */
export function blocksOf(page) {
  const blocks = page.matchAll(/^(?:<!-- (\w+) ?(.*?) -->\n+)?```(\w*)\n([\s\S]*?)^```$/gm);
  return [...blocks].map(({ 1: mark, 2: value, 3: language, 4: text, index }) => {
    const name = mark === 'file' || mark === 'edit' ? value : /^\/\/ (\S+\.ts)\n/.exec(text)?.[1];
    return { mark, value, language, text, name, line: page.slice(0, index).split('\n').length };
  });
}

/** The lines of a shell block that run homenode or a program. Installing and building are tested elsewhere. */
export function commandsOf(text): string[] {
  const lines = text.replaceAll('\\\n', '').split('\n');
  return lines.map((line) => line.replace(/^(\$ )?(npx )?/, '')).filter((line) => /^(homenode|tsx) /.test(line));
}

export function applyDiff(source, diff) {
  const side = (drop) => diff.replace(new RegExp(`^\\${drop}.*\n`, 'gm'), '').replace(/^./gm, '');
  if (!source.includes(side('+'))) throw new Error(`the diff does not apply:\n${diff}`);
  return source.replace(side('+'), () => side('-'));
}

const NUMBER = /(?<![\w:.-])\d[\d,]*(?:\.\d+)?/g;
const squeeze = (line) => line.replace(/─+/, '─').replace(/\s+/g, ' ').trim();
const numbersOf = (line) => (line.match(NUMBER) ?? []).map((number) => Number(number.replaceAll(',', '')));

function isLike(quoted, printed) {
  if (quoted.startsWith('Result')) return quoted === printed;
  const actual = numbersOf(printed);
  const isNear = (number, index) => Math.abs(number - actual[index]) <= 0.25 * number;
  return quoted.replace(NUMBER, '#') === printed.replace(NUMBER, '#') && numbersOf(quoted).every(isNear);
}

/**
 * The first quoted line that the output lacks, in order; `…` stands for lines left out. Words, places and results have
 * to match exactly, and figures within a quarter, so that refining the model need not mean retyping the manual.
 */
export function firstMissing(quoted, output) {
  let rest = output.split('\n').map(squeeze);
  for (const line of quoted.split('\n').map(squeeze)) {
    if (line === '' || line === '…') continue;
    const index = rest.findIndex((printed) => isLike(line, printed));
    if (index < 0) return line;
    rest = rest.slice(index + 1);
  }
  return undefined;
}
