import { getOrAdd } from '../../common/collections.js';
import { jsonEqual } from '../../common/json.js';

/** What the log says of a change to a record. It holds no values. */
export interface RecordEntry {
  readonly kind: 'CREATED' | 'UPDATED' | 'DELETED';
  readonly id: string;
  readonly label: string;
  readonly version: number;
  /** The properties that an update changed. */
  readonly names?: readonly string[];
  /** Set if an update changed the label. */
  readonly formerLabel?: string;
}

/** `id` and `label` are the source's. */
export interface RelationshipEntry {
  readonly kind: 'ATTACHED' | 'DETACHED';
  readonly id: string;
  readonly label: string;
  readonly type: string;
  readonly targetId: string;
  /** A write need not load the target. */
  readonly targetLabel?: string;
}

export type Entry = RecordEntry | RelationshipEntry;

/** An entry as it is read, with what its transaction's entries share. */
export type LoggedEntry = Entry & {
  readonly transaction: string;
  readonly at: Date;
  readonly actor: string | null;
};

export function isAboutRecord<Some extends Entry>(entry: Some): entry is Some & RecordEntry {
  return entry.kind !== 'ATTACHED' && entry.kind !== 'DETACHED';
}

/** What entries have in common: the kind, the label and the rest. */
type Form =
  | [kind: RecordEntry['kind'], label: string, names: readonly string[] | null, formerLabel: string | null]
  | [kind: RelationshipEntry['kind'], label: string, type: string, targetLabel: string | null];

const RECENT_FORMS = 3;

/**
 * Stores each form once, and then three cells for each entry: its form's place, its id, and its
 * version or target. An id that is the same as in the entry before is a 0.
 */
export function encodeEntries(entries: readonly Entry[]): string {
  const forms = new Map<string, number>();
  const cells: (string | number)[] = [];
  let previous: Entry | undefined;
  // A write's entries mostly repeat a form or two, so the latest are compared before any is printed.
  const recent: { form: Form; place: number }[] = [];
  const placeOf = (form: Form): number => {
    const known = recent.find((one) => jsonEqual(one.form, form));
    if (known) return known.place;
    const place = getOrAdd(forms, JSON.stringify(form), () => forms.size);
    if (recent.unshift({ form, place }) > RECENT_FORMS) recent.pop();
    return place;
  };
  for (const entry of entries) {
    const second = isAboutRecord(entry) ? entry.version : entry.targetId;
    cells.push(placeOf(formOf(entry)), entry.id === previous?.id ? 0 : entry.id, second);
    previous = entry;
  }
  return `[[${[...forms.keys()].join()}],${JSON.stringify(cells)}]`;
}

function formOf(entry: Entry): Form {
  return isAboutRecord(entry)
    ? [entry.kind, entry.label, entry.names ?? null, entry.formerLabel ?? null]
    : [entry.kind, entry.label, entry.type, entry.targetLabel ?? null];
}

export function decodeEntries(text: string): Entry[] {
  const [forms, cells] = JSON.parse(text) as [Form[], (string | number)[]];
  const entries: Entry[] = [];
  let id = '';
  for (let i = 0; i < cells.length; i += 3) {
    const form = forms[cells[i] as number] as Form;
    if (cells[i + 1] !== 0) id = cells[i + 1] as string;
    entries.push(entryOf(form, id, cells[i + 2] as string | number));
  }
  return entries;
}

function entryOf([kind, label, third, fourth]: Form, id: string, second: string | number): Entry {
  return kind === 'ATTACHED' || kind === 'DETACHED'
    ? { kind, id, label, type: third, targetId: second as string, targetLabel: fourth ?? undefined }
    : {
        kind,
        id,
        label,
        version: second as number,
        names: (third as string[] | null) ?? undefined,
        formerLabel: fourth ?? undefined,
      };
}
