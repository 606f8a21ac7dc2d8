/** A stored write to a record that counts its writes. Its `turn` is the count in its answer, if one came. */
export interface Turn {
  readonly op: number;
  readonly turn: number | undefined;
}

/**
 * Checks that writes which overwrite each other took turns, and that the record is as the last one left it.
 * @param count How many writes the record itself has counted.
 */
export function checkTurns<Write extends Turn>(
  name: string,
  count: number,
  writes: readonly Write[],
  isAsLeftBy: (write: Write) => boolean,
): string[] {
  if (count !== writes.length)
    return [`${name} has counted ${count} writes, but ${writes.length} are stored`];
  const turns = writes.flatMap(({ turn }) => turn ?? []);
  if (new Set(turns).size < turns.length || turns.some((turn) => turn < 1 || turn > count))
    return [`the ${count} writes to ${name} were told that they came as numbers ${turns.join(', ')}`];
  const lastTurn = turns.includes(count) ? count : undefined;
  const last = writes.filter(({ turn }) => turn === lastTurn);
  if (count === 0 || last.some(isAsLeftBy)) return [];
  return [
    `${name} is not as its last write left it, which was operation ${last.map(({ op }) => op).join(' or ')}`,
  ];
}
