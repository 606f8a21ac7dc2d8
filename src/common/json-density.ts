import { type Limits, limitExceeded } from './limits.js';

/** `[]` is two bytes as text and some sixty once parsed. Real data has more than this to each. */
const BYTES_PER_CONTAINER = 8;
const [QUOTE, BACKSLASH, BRACKET, BRACE] = [...'"\\[{'].map((character) => character.charCodeAt(0));

/** Refuses JSON that is within the body limit, but would fill the heap with lists and objects if parsed. */
export function checkDensity(text: string, limits: Limits): void {
  let room = limits.bodyBytes / BYTES_PER_CONTAINER;
  if (text.length <= room) return;
  let isInString = false;
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code === QUOTE) isInString = !isInString;
    else if (code === BACKSLASH) i++;
    else if (!isInString && (code === BRACKET || code === BRACE) && --room < 0) {
      const advice = `Each list or object counts as at least ${BYTES_PER_CONTAINER} bytes. Split it.`;
      throw limitExceeded(limits, 'bodyBytes', advice);
    }
  }
}
