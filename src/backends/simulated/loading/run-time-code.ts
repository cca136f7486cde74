import { threadId } from 'node:worker_threads';
import { type Options, parse } from 'acorn';
import MagicString from 'magic-string';
import { Intrinsics } from '../capture/intrinsics.js';
import { type Callee, type Model, plain } from '../capture/model.js';
import { keepSource } from '../capture/rewritten-functions.js';
import { rewriteToCount } from './counting-rewriter.js';

const SCRIPT: Options = { ecmaVersion: 'latest', preserveParens: true };

let compiled = 0;

/** The rewriter begins some statements with a parenthesis, which would continue a line that has no semicolon. */
function withSemicolons(code: string): string {
  const text = new MagicString(code);
  parse(code, { ...SCRIPT, onInsertedSemicolon: (at) => void text.appendLeft(at, ';') });
  return text.toString();
}

function rewritten(made: Callee, site: number): Callee {
  const source = withSemicolons(`(${made});`);
  const key = `made${threadId}_${compiled++}`;
  const text = new MagicString(source).prepend('return ');
  const places = rewriteToCount(parse(source, SCRIPT), text, { key, hasOneSite: true });
  keepSource(key, source);
  const subjectOf = (place: number): string => source.slice(places[place].subject.start, places[place].subject.end);
  return Function('__hn', text.toString())(new Intrinsics({ count: places.length, siteOf: () => site, subjectOf }));
}

/** `new Function`, with which array libraries compile their accessors. The accesses go to the site that made it. */
export const compiles: Model = (call) => {
  const made = plain(call) as Callee;
  try {
    return rewritten(made, call.site);
  } catch {
    // It is then one more function whose accesses are estimated.
    return made;
  }
};
