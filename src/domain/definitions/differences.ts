import { distinct, groupBy } from '../../common/collections.js';
import { preview } from '../../common/errors.js';
import { canonicalJson, type JsonObject } from '../../common/json.js';
import type { DefinitionsFile, FileIndex, FileModel } from './write-file.js';

/** Definitions of one kind, by the name that the lines of a difference give them, such as `model Card`. */
type Things<Thing> = ReadonlyMap<string, Thing>;

/** A line for each thing that is added (`+`), removed (`-`) or changed (`~`), by the section that it is in. */
export function differences(
  old: DefinitionsFile,
  next: DefinitionsFile,
): Record<keyof DefinitionsFile, string[]> {
  const both = <Thing>(of: (file: DefinitionsFile) => Things<Thing>) => [of(old), of(next)] as const;
  const rules = compare(...both(rulesIn), () => []);
  const isRearranged = rules.length === 0 && canonicalJson(old.rules) !== canonicalJson(next.rules);
  return {
    models: compare(...both(({ models }) => called(models, ({ label }) => `model ${label}`)), modelChanges),
    indexes: compare(...both(({ indexes }) => called(indexes, indexName)), settingChanges),
    procedures: compare(
      ...both(({ procedures }) => called(procedures, ({ name }) => `procedure ${name}`)),
      settingChanges,
    ),
    rules: isRearranged ? ['~ rules: their order'] : rules,
  };
}

function indexName({ label, property, kind }: FileIndex): string {
  return `${kind ? `${kind.toLowerCase()} ` : ''}index ${label}.${property}`;
}

function called<Thing>(things: readonly Thing[], nameOf: (thing: Thing) => string): Things<Thing> {
  return new Map(things.map((thing) => [nameOf(thing), thing]));
}

/** A rule has no name, so one that changes is removed and added. */
function rulesIn({ rules }: DefinitionsFile): Things<string> {
  const names = Object.entries(rules).flatMap(([kind, list]) =>
    list.map((rule) => `rule for ${kind} ${JSON.stringify(rule)}`),
  );
  const numbered = [...groupBy(names, (name) => name).values()].flatMap((copies) =>
    copies.map((name, i) => (i === 0 ? name : `${name}, copy ${i + 1}`)),
  );
  return called(numbered, (name) => name);
}

function compare<Thing>(
  old: Things<Thing>,
  next: Things<Thing>,
  changes: (name: string, old: Thing, next: Thing) => string[],
): string[] {
  const removed = [...old.keys()].filter((name) => !next.has(name)).map((name) => `- ${name}`);
  const others = [...next].flatMap(([name, thing]) => {
    const earlier = old.get(name);
    return earlier === undefined ? [`+ ${name}`] : changes(name, earlier, thing);
  });
  return [...removed, ...others];
}

function modelChanges(name: string, old: FileModel, next: FileModel): string[] {
  const settingsOf = ({ fields: _fields, relations: _relations, ...settings }: FileModel) => settings;
  const membersOf = ({ label, fields, relations = [] }: FileModel) =>
    new Map([
      ...called(fields, (field) => `field ${label}.${field.name}`),
      ...called(relations, (relation) => `relation ${label}.${relation.name}`),
    ]);
  const lines = [
    ...settingChanges(name, settingsOf(old), settingsOf(next)),
    ...compare(membersOf(old), membersOf(next), settingChanges),
  ];
  const isRearranged = lines.length === 0 && canonicalJson(old) !== canonicalJson(next);
  return isRearranged ? [`~ ${name}: the order of its fields or relations`] : lines;
}

function settingChanges(name: string, old: JsonObject, next: JsonObject): string[] {
  const shown = (value: unknown): string => (value === undefined ? 'not set' : preview(value));
  return distinct([...Object.keys(old), ...Object.keys(next)])
    .filter((key) => JSON.stringify(old[key]) !== JSON.stringify(next[key]))
    .map((key) =>
      key === 'operations'
        ? `~ ${name}: its operations`
        : `~ ${name}: ${key} ${shown(old[key])} → ${shown(next[key])}`,
    );
}
