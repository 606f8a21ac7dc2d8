import { closest, distance } from 'fastest-levenshtein';

/** A sentence that offers the nearest of `known`, with a leading space; empty if none is close. */
export function suggestion(given: string, known: readonly string[]): string {
  if (known.length === 0) return '';
  const nearest =
    known.find((name) => name.toLowerCase() === given.toLowerCase()) ?? closest(given, [...known]);
  const isClose = distance(given.toLowerCase(), nearest.toLowerCase()) <= Math.max(2, nearest.length / 3);
  return isClose ? ` Did you mean "${nearest}"?` : '';
}
