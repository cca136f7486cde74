import { distance } from 'fastest-levenshtein';

/** Bad usage or input. The message names the cause and the way out; the command line prints it alone. */
export class UsageError extends Error {
  override readonly name: string = 'UsageError';
}

/** Also true for the error of another copy of this package, which a user's program may have imported. */
export function isUsageError(error: unknown): error is UsageError {
  return error instanceof Error && error.name === 'UsageError';
}

/** The candidate that `word` most likely stands for, if any is near enough. */
export function nearest(word: string, candidates: Iterable<string>): string | undefined {
  const typed = word.toLowerCase();
  let best: string | undefined;
  let bestDistance = Math.max(2, Math.floor(typed.length / 2)) + 1;
  for (const candidate of candidates) {
    const d = distance(typed, candidate.toLowerCase());
    if (d < bestDistance) {
      best = candidate;
      bestDistance = d;
    }
  }
  return best;
}

const MOST_NAMES_LISTED = 24;

/** `unknown regime "nuft"; did you mean "naft"? Choose from: dft, di, naft` */
export function unknownName(what: string, name: unknown, candidates: Iterable<string>, wayOut?: string): UsageError {
  const names = [...candidates];
  const guess = nearest(String(name), names);
  const parts = [`unknown ${what} ${JSON.stringify(String(name))}${guess ? `; did you mean "${guess}"?` : '.'}`];
  if (names.length > 0 && names.length <= MOST_NAMES_LISTED) parts.push(`Choose from: ${names.join(', ')}.`);
  if (wayOut) parts.push(wayOut);
  return new UsageError(parts.join(' '));
}
