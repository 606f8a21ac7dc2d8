/** Groups in order of first appearance. */
export function groupsOf<T>(items: T[], keyOf: (item: T) => unknown): [T, ...T[]][] {
  const groups = new Map<unknown, [T, ...T[]]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return [...groups.values()];
}

/** Keeps first occurrences. */
export function distinct<T>(items: T[], keyOf: (item: T) => unknown = (item) => item): T[] {
  return groupsOf(items, keyOf).map(([first]) => first);
}

export function page<T>(items: T[], skip = 0, limit = Infinity): T[] {
  return items.slice(skip, skip + limit);
}
