import { newId } from '../../common/ids.js';
import { encodeRelationship, type Relationship, type StoredRecord } from '../../store/document.js';
import {
  ENTRIES_PER_PART,
  type LogPart,
  logParts,
  logStatement,
  logTransactions,
  type NewTransaction,
} from '../../store/log.js';
import type { Transaction } from '../../store/transaction.js';
import type { User } from '../access/user.js';
import type { Project } from '../catalog/project.js';
import { type Entry, encodeEntries } from '../log/entry.js';
import type { Touch } from '../log/touch.js';
import type { Change, RecordChange, RelationshipChange } from './change.js';

/** A larger transaction reaches live queries through the log, so that its records need not stay in memory. */
const MOST_TOUCHES = 500;

/** What one transaction adds to the change log. It goes in last, so every transaction commits through here. */
export class TransactionLog {
  readonly #id = newId();
  /** The lot that is being filled. */
  #entries: Entry[] = [];
  #firstLot = '';
  readonly #parts: LogPart[] = [];
  /** How many entries the finished lots have. */
  #size = 0;
  #touches: Touch[] | undefined = [];
  #isBreak = false;
  #hasChanges = false;

  constructor(
    private readonly project: Project,
    private readonly transaction: Transaction,
    private readonly user?: User,
  ) {}

  add(changes: readonly Change[]): void {
    for (const change of changes) {
      if (change.kind === 'relationship' && isUnchanged(change)) continue;
      this.#hasChanges = true;
      if (!this.project.log.isOn) return;
      const entry = change.kind === 'record' ? recordEntry(change) : relationshipEntry(change);
      if (this.#entries.push(entry) > MOST_TOUCHES) this.#touches = undefined;
      this.#touches?.push(touchOf(change, entry));
      if (this.#entries.length === ENTRIES_PER_PART) this.#endLot();
    }
  }

  /** Makes every earlier cursor expire. */
  markBreak(): void {
    this.#isBreak = true;
  }

  /** The full lots that wait. Storing them early keeps a large write's log out of memory. */
  takeParts(): LogPart[] {
    return this.#parts.splice(0);
  }

  /** What to store at the end of the transaction's last statement, after the last parts. It gives that once. */
  close(): NewTransaction[] {
    const closing: NewTransaction[] = [];
    // A gateway whose log is off must not leave a gap in that of the others.
    if (this.#isBreak || (this.#hasChanges && !this.project.log.isOn)) closing.push(breakMarker());
    if (this.#entries.length > 0) this.#endLot();
    if (this.#size > 0) {
      const actor = this.user?.claims?.sub as string | undefined;
      closing.push({ id: this.#id, actor, size: this.#size, entries: this.#firstLot, isBreak: false });
    }
    this.#size = 0;
    this.#isBreak = this.#hasChanges = false;
    return closing;
  }

  async commit(): Promise<void> {
    const { project, transaction } = this;
    const closing = this.close();
    const clauses = [logParts(this.takeParts()), logTransactions(project.name, closing, project.log.isOn)];
    if (closing.length > 0) await transaction.run(logStatement(clauses));
    if (!transaction.hasCommitted) await transaction.commit();
    if (this.#touches?.length !== 0) project.log.announce({ id: this.#id, touches: this.#touches });
  }

  #endLot(): void {
    const lot = encodeEntries(this.#entries);
    if (this.#size === 0) this.#firstLot = lot;
    else this.#parts.push([this.#id, this.#size, lot]);
    this.#size += this.#entries.length;
    this.#entries = [];
  }
}

/** A transaction that marks a gap in the log. Every cursor from before it expires. */
function breakMarker(): NewTransaction {
  return { id: newId(), actor: undefined, size: 1, entries: encodeEntries([]), isBreak: true };
}

function isUnchanged({ before, after }: RelationshipChange): boolean {
  return !!before && !!after && encodeRelationship(before) === encodeRelationship(after);
}

function recordEntry({ before, after, names }: RecordChange): Entry {
  const { id, label, version } = (after ?? before) as StoredRecord;
  if (!before || !after) return { kind: after ? 'CREATED' : 'DELETED', id, label, version };
  return before.label === label
    ? { kind: 'UPDATED', id, label, version, names }
    : { kind: 'UPDATED', id, label, version, formerLabel: before.label };
}

function relationshipEntry({ before, after, ends: [source, target] }: RelationshipChange): Entry {
  if (source.label === undefined) throw new Error('A relationship was written without locking its source.');
  return {
    kind: after ? 'ATTACHED' : 'DETACHED',
    id: source.id,
    label: source.label,
    type: ((after ?? before) as Relationship).type,
    targetId: target.id,
    targetLabel: target.label,
  };
}

function touchOf(change: Change, entry: Entry): Touch {
  if (change.kind === 'record') {
    const { before, after } = change;
    return { kind: 'record', id: entry.id, before, after, names: 'names' in entry ? entry.names : undefined };
  }
  const [source, target] = change.ends;
  return {
    kind: 'relationship',
    type: ((change.after ?? change.before) as Relationship).type,
    source,
    target,
  };
}
