import { expect, test } from 'vitest';
import { relationshipKey } from '../../src/store/document.js';
import { type Graph, Random } from '../search/reference/index.js';
import { range } from '../search/support.js';
import type { Client } from '../support/client.js';
import { createIndex, startWithRules } from './callers.js';
import { CASES, graphLoader, seedsFor, TIME_PER_SEED } from './cases.js';
import { generateBoards, generateWriteRules, LABELS } from './generate/boards.js';
import { generateClaims, PEOPLE } from './generate/claims.js';
import { generateSteps, KINDS_OF_WRITE } from './generate/writes.js';
import { predict, type Step } from './model/predict.js';
import { type Claims, type Rules, rulesFor } from './model/rules.js';
import { strip } from './model/strip.js';

const WRITES = KINDS_OF_WRITE.length;
/** A write costs as much as several reads, so there is one for every three of those. */
const CASES_PER_GRAPH = 3 * WRITES;
const GRAPHS = Math.min(5, Math.ceil(CASES / CASES_PER_GRAPH));

const RECORD = '{ id data }';
const IMPORTED = `{ rootIds records ${RECORD} }`;
const MUTATIONS: Record<string, [field: string, input: string, selection?: string]> = {
  create: ['createRecord', 'CreateInput', RECORD],
  createMany: ['createRecords', 'CreateManyInput', IMPORTED],
  upsert: ['upsertRecord', 'UpsertInput', RECORD],
  update: ['updateRecord', 'UpdateInput', RECORD],
  updateMany: ['updateRecords', 'UpdateManyInput'],
  set: ['setRecord', 'SetInput', RECORD],
  delete: ['deleteRecords', 'DeleteInput', '{ ids }'],
  attach: ['attach', 'AttachInput', `{ source ${RECORD} target ${RECORD} }`],
  detach: ['detach', 'DetachInput'],
  attachMany: ['attachMany', 'JoinInput'],
  detachMany: ['detachMany', 'JoinInput'],
  retypeRelationships: ['retypeRelationships', 'RetypeInput'],
  importJson: ['importJson', 'ImportJsonInput', IMPORTED],
};

function send(client: Client, steps: Step[]) {
  if (steps.length > 1)
    return client.request(
      `mutation ($operations: [Operation!]!) {
        transactionOperations(operations: $operations) { created deleted records ${RECORD} }
      }`,
      { operations: steps.map(([action, input]) => ({ [action]: input })) },
    );
  const [[action, input]] = steps;
  const [field, type, selection = ''] = MUTATIONS[action];
  const options = selection === IMPORTED ? { options: { ...input.options, returnResult: true } } : {};
  return client.request(`mutation ($input: ${type}!) { ${field}(input: $input) ${selection} }`, {
    input: { ...input, ...options },
  });
}

async function storedGraph(admin: Client): Promise<Graph> {
  const { entries } = (await admin.gql('{ dump { entries } }')).dump;
  const all = (kind: string) => entries.filter((entry) => entry.kind === kind);
  // A dump orders a record's relationships by Neo4j's own ids, which would keep a seed from repeating.
  const relationships = all('relationship').sort((a, b) =>
    relationshipKey(a) < relationshipKey(b) ? -1 : 1,
  );
  return { records: all('record'), relationships };
}

/** A line for each record and relationship. A record whose id the gateway chose goes by its content. */
function linesOf({ records, relationships }: Graph, named: string): string[] {
  const sorted = (object = {}) => JSON.stringify(Object.entries(object).sort());
  const content = (id: string) => {
    const { label, data } = records.find((record) => record.id === id);
    return `${label} ${sorted(data)}`;
  };
  const name = (id: string) => (named.includes(`"${id}"`) ? id : `(${content(id)})`);
  return [
    ...records.map(({ id }) => `${name(id)}: ${content(id)}`),
    ...relationships.map(
      ({ source, type, target, data, places = [] }) =>
        `${name(source)} -${type}-> ${name(target)} ${sorted(data)} ${places.map(sorted)}`,
    ),
  ];
}

function recordsIn(json: any): { id: string; data: object }[] {
  if (typeof json !== 'object' || json === null) return [];
  return 'id' in json && 'data' in json ? [json] : Object.values(json).flatMap(recordsIn);
}

/** What a response tells that the caller can read neither before nor after the write. */
function leaks(response: any, steps: Step[], before: Graph, seen: [before: Graph, after: Graph]): string[] {
  const [told, known] = [JSON.stringify(response), JSON.stringify([steps, seen])];
  const quoted = before.records
    .flatMap(({ id, data }) => [id, data.secret as string])
    .filter((text) => text?.length > 1 && told.includes(text) && !known.includes(text));
  const wrong = recordsIn(response.data).filter(({ id, data }) => {
    const readable = seen[1].records.find((record) => record.id === id)?.data ?? {};
    return JSON.stringify(Object.entries(data).sort()) !== JSON.stringify(Object.entries(readable).sort());
  });
  return [...quoted, ...wrong.map((record) => JSON.stringify(record))].map((text) => `tells ${text}`);
}

interface Setting {
  rules: Rules;
  callers: Claims[];
}

/** Most callers differ only in who they are, so that the same rules apply to them and Neo4j plans once. */
function generateSetting(random: Random): Setting {
  const [usual, other] = [generateClaims(random), random.chance(0.5) ? generateClaims(random) : null];
  return { rules: generateWriteRules(random), callers: [...PEOPLE.map((sub) => ({ ...usual, sub })), other] };
}

/** Many writes drawn at random touch nothing, so most are drawn again until one is made, or one is refused. */
function generateWrite(random: Random, graph: Graph, { rules, callers }: Setting, kind: string, tag: string) {
  const wanted = random.pick(['made', 'made', 'made', 'FORBIDDEN', 'FORBIDDEN', 'any']);
  for (let draws = 20; ; draws--) {
    const claims = random.pick(callers);
    const steps = generateSteps(random, graph, kind, tag);
    const { codes, after, isUnspecified } = predict(graph, rules, claims, steps);
    if (isUnspecified) continue;
    const outcome = after === graph ? codes[0] : 'made';
    if (draws <= 1 || ['any', outcome].includes(wanted)) return { claims, steps, codes, after, outcome };
  }
}

test.each(seedsFor(GRAPHS * CASES_PER_GRAPH))(
  'a write succeeds if the model of the rules says so, and changes nothing else (seed %i)',
  async (seed) => {
    const random = new Random(`write law ${seed}`);
    const setting = generateSetting(random);
    const { rules } = setting;
    const db = await startWithRules();
    const load = await graphLoader(db);
    const indexed = seed % 2 === 0 ? ['owner', 'status', 'code'] : [];
    for (const label of LABELS) for (const property of indexed) await createIndex(db, label, property);
    await db.defineRules(rules);

    const failures = [];
    for (const round of range(GRAPHS)) {
      await load(generateBoards(random));
      let before = await storedGraph(db);
      for (const [index, kind] of random.sample(KINDS_OF_WRITE, WRITES).entries()) {
        const { claims, steps, codes, after } = generateWrite(
          random,
          before,
          setting,
          kind,
          `${round}-${index}`,
        );
        const response = await send(claims ? db.user(claims) : db.visitor, steps);
        const stored = await storedGraph(db);

        // A write can hide a record that its own result asks for.
        const error = response.errors?.find(
          ({ extensions }) => !extensions.committed || extensions.code !== 'NOT_FOUND',
        );
        const named = JSON.stringify([before, steps]);
        const [wanted, got] = [linesOf(error ? before : after, named), linesOf(stored, named)];
        const view = (graph: Graph) => strip(graph, rulesFor(rules, claims).records);
        const isAsPredicted = error ? codes.includes(error.extensions?.code) : codes.length === 0;
        const found = isAsPredicted
          ? [
              ...wanted.filter((line) => !got.includes(line)).map((line) => `lacks ${line}`),
              ...got.filter((line) => !wanted.includes(line)).map((line) => `has ${line}`),
              ...(got.length === wanted.length ? [] : [`has ${got.length} entries, not ${wanted.length}`]),
              ...leaks(response, steps, before, [view(before), view(stored)]),
            ]
          : [`expected ${codes.join(' or ') || 'success'}, got ${JSON.stringify(error ?? 'success')}`];
        if (found.length > 0) {
          const lines = [`${JSON.stringify(claims)}: ${JSON.stringify(steps)}`, ...found];
          failures.push([...lines, 'on', ...linesOf(before, named)].join('\n  '));
        }
        before = stored;
      }
    }
    expect(failures.slice(0, 3).join('\n'), JSON.stringify(rules)).toBe('');
  },
  TIME_PER_SEED,
);

test('generated writes of every kind are both made and refused', () => {
  const unseen = new Set(KINDS_OF_WRITE.flatMap((kind) => [`${kind} made`, `${kind} FORBIDDEN`]));
  for (const seed of range(25)) {
    const random = new Random(seed);
    const [graph, setting] = [generateBoards(random), generateSetting(random)];
    for (const kind of new Set([...unseen].map((each) => each.split(' ')[0])))
      unseen.delete(`${kind} ${generateWrite(random, graph, setting, kind, 'tag').outcome}`);
  }
  expect([...unseen]).toEqual([]);
});
