/** Text that a batch would otherwise read as a reference, or as an escaped one. */
const LIKE_REFERENCE = /^\$+ref:/;

/** Spells text so that a hand-written batch stores it as it is. The builder does this to all text itself. */
export function literal(text: string): string {
  return LIKE_REFERENCE.test(text) ? `$${text}` : text;
}
