import { decodeRecord, type StoredRecord } from '../../store/document.js';
import { IndexGone, isDeliberateStop } from '../../store/failures.js';
import type { Reached } from '../query/compile/branches.js';
import { type Answers, compile } from '../query/compile/compile.js';
import { type Decoder, splitVerdicts, withVerdicts } from '../query/compile/compiled.js';
import { chooseSources, type Indexes } from '../query/plan/choose-sources.js';
import type { Branch, Plan } from '../query/plan/plan.js';
import { restrict } from '../query/plan/restrict.js';
import { byIds } from '../query/plan/search.js';
import { noteDemand } from './note-demand.js';
import type { Reader } from './reader.js';
import { canShare, type Lookup, lookUpShared } from './shared-lookups.js';

/** The one read path: restrict, choose the sources, print, run, shape. */
export async function read<Kind extends Plan['kind']>(
  reader: Reader,
  plan: Plan & { kind: Kind },
): Promise<Answers[Kind]> {
  const { indexOn, catalog } = reader.project;
  const { hasTextIndex, dimensionsOf } = catalog;
  try {
    return await readUsing<Kind>(
      { indexOn, hasTextIndex, dimensionsOf, standsAlone: reader.standsAlone },
      reader,
      plan,
    );
  } catch (error) {
    // Our copy of the catalog can be a second behind. A transaction does not outlive the failure.
    if (!(error instanceof IndexGone && reader.standsAlone)) throw error;
    return readUsing<Kind>({ indexOn, hasTextIndex: () => false, dimensionsOf }, reader, plan);
  }
}

async function readUsing<Kind extends Plan['kind']>(
  indexes: Indexes,
  reader: Reader,
  plan: Plan & { kind: Kind },
): Promise<Answers[Kind]> {
  const { project, budget, view } = reader;
  const restricted = view ? restrict(plan, view) : plan;
  reader.witness?.notePlan(restricted);
  const sourced = chooseSources(restricted, indexes);
  noteDemand(project, restricted, sourced, indexes);
  const { tally } = project.database;
  const setting = {
    project: project.name,
    room: budget.room,
    bulk: project.limits.fetchedCharacters,
    hasOwnPlans: reader.standsAlone && tally.isWorthAPlan(project.name),
  };
  const decoder = decoderFor(reader);

  for (const { statement, shape } of compile(sourced, setting)) {
    const result = await reader
      .read(view ? withVerdicts(statement, view.questions) : statement)
      .catch((error: unknown) => {
        throw isDeliberateStop(error) ? budget.exceeded() : error;
      });
    if ('branches' in plan && plan.branches.length > 0) tally.add(project.name, result.records.length);
    const answer = shape(result, decoder);
    if (answer !== undefined) return answer as Answers[Kind];
  }
  throw new Error(`No statement answered a plan of the kind ${plan.kind}.`);
}

function decoderFor(reader: Reader): Decoder {
  const { view, witness } = reader;
  const showing = (decode: Decoder['peek']): Decoder['peek'] => {
    if (!view) return decode;
    return (fetched) => {
      const [document, verdicts] = splitVerdicts(fetched);
      return view.show(decode(document), verdicts);
    };
  };
  const noting = (decode: Decoder['peek']): Decoder['peek'] => {
    if (!witness) return decode;
    return (document) => {
      const record = decode(document);
      witness.noteRecord(record.id);
      return record;
    };
  };
  return {
    observe: showing(noting((document) => reader.observe(document))),
    peek: showing(noting(decodeRecord)),
  };
}

/** What a caller will ask of the records that a read finds, and where it keeps those answers. */
export interface Lookahead {
  readonly branches: readonly Branch[];
  keep(reached: readonly Reached[]): void;
}

export const NO_LOOKAHEAD: Lookahead = { branches: [], keep() {} };

/** The records in the order of `ids`, with null for an unknown one. */
export async function readRecords(
  reader: Reader,
  ids: readonly string[],
  { branches, keep }: Lookahead,
): Promise<(StoredRecord | null)[]> {
  const { items, reached } =
    branches.length === 0 && canShare(reader, ids)
      ? { items: await lookUpShared(reader, ids, lookUp), reached: [] }
      : await read(reader, { kind: 'records', from: byIds(ids), branches });
  keep(reached);
  const found = new Map(items.map((record) => [record.id, record]));
  return ids.map((id) => found.get(id) ?? null);
}

const lookUp: Lookup = async (reader, ids) =>
  (await read(reader, { kind: 'records', from: byIds(ids), branches: [] })).items;

/** The answers of a branch for these records, and then those of the branches below it that there is room for. */
export async function readBranch(
  reader: Reader,
  ids: readonly string[],
  branch: Branch,
): Promise<[Reached, ...Reached[]]> {
  const { reached } = await read(reader, { kind: 'nested', from: byIds(ids), branches: [branch] });
  const [first, ...below] = reached;
  if (!first) throw reader.budget.exceeded();
  return [first, ...below];
}
