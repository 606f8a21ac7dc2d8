import type { Client } from '../../../src/client/index.js';
import { groupBy } from '../../../src/common/collections.js';
import type { Random } from '../../search/reference/generate/random.js';
import { TEAMS, type Team } from '../system/callers.js';
import { checkTurns } from './turns.js';
import { indexed, OWN_TEAM, type Plan, teamRule, type Workload } from './workload.js';

const columnsOf = (team: Team) => ['todo', 'doing', 'done'].map((title) => `${team}-${title}`);
const cardsOf = (team: Team) => Array.from({ length: 6 }, (_, i) => `${team}-card-${i}`);

type Move = { op: number; team: Team; card: string; column: string };

const VARIABLES = '($card: ID!, $column: ID!, $move: MoveInput!)';
/** The two lock the same records in different orders. */
const MUTATIONS = [
  `mutation ${VARIABLES} {
    updateCard(id: $card, data: { column: { connect: $column }, history: { create: [$move] } }, increment: { moves: 1 }) { moves }
  }`,
  `mutation ${VARIABLES} @atomic {
    updateColumn(id: $column, data: { cards: { connect: [$card], before: null } }) { id }
    updateCard(id: $card, increment: { moves: 1 }) { moves }
    createMove(data: $move) { id }
  }`,
];

const MODELS = [
  {
    label: 'Column',
    fields: [indexed('team')],
    relations: [{ name: 'cards', label: 'Card', type: 'HOLDS', direction: 'OUT' }],
  },
  {
    label: 'Card',
    fields: [{ name: 'moves', type: 'NUMBER', integer: true, required: true }],
    relations: [
      { name: 'column', label: 'Column', type: 'HOLDS', direction: 'IN', multiple: false, enforced: true },
      { name: 'history', label: 'Move', type: 'MADE', direction: 'OUT' },
    ],
  },
  {
    label: 'Move',
    fields: [
      { name: 'op', type: 'NUMBER' },
      ...['team', 'card', 'column'].map((name) => ({ name, type: 'STRING' })),
    ],
  },
];

/** A card has no team but its column's, so its rule follows the very relationship that a move replaces. */
const RULES = {
  records: [
    teamRule('Column'),
    teamRule('Move', 'CREATE'),
    { label: 'Card', allow: ['READ', 'UPDATE'], where: { Column: OWN_TEAM } },
  ],
  relationships: [
    {
      source: 'Column',
      type: 'HOLDS',
      target: 'Card',
      allow: ['CREATE', 'UPDATE', 'DELETE'],
      sourceWhere: OWN_TEAM,
    },
    { source: 'Card', type: 'MADE', target: 'Move', allow: ['CREATE'] },
  ],
};

/** Cards move between columns through the typed API. Each move also counts itself, and stores a `Move`. */
export function moves(): Workload {
  /** How often each card had moved before this round. */
  const earlier = new Map<string, number>();
  const turns = new Map<number, number>();
  const plan = (op: number, random: Random): Plan => {
    const team = random.pick(TEAMS);
    const [card, column] = [random.pick(cardsOf(team)), random.pick(columnsOf(team))];
    const move: Move = { op, team, card, column };
    const mutation = random.pick(MUTATIONS);
    const write = async (db: Client) => {
      const { updateCard } = await db.request<{ updateCard: { moves: number } }>(mutation, {
        card,
        column,
        move,
      });
      turns.set(op, updateCard.moves - (earlier.get(card) ?? 0));
    };
    return { team, write };
  };

  return {
    kinds: [{ name: 'typed move', share: 12, plan }],
    models: MODELS,
    rules: RULES,
    swept: ['Move'],
    setUp(db) {
      const data = TEAMS.flatMap((team) =>
        columnsOf(team).map((id, i) => {
          const cards = cardsOf(team).slice(2 * i, 2 * i + 2);
          return { id, team, cards: { create: cards.map((card) => ({ id: card, moves: 0 })) } };
        }),
      );
      return db.request('mutation ($data: [ColumnInput!]!) { createManyColumn(data: $data) { id } }', {
        data,
      });
    },
    audit(snapshot) {
      const stored = snapshot
        .labelled<Move>('Move')
        .map(({ data }) => ({ ...data, turn: turns.get(data.op) }));
      const byCard = groupBy(stored, ({ card }) => card);
      const problems = snapshot.labelled<{ moves: number }>('Card').flatMap(({ id, data }) => {
        const count = data.moves - (earlier.get(id) ?? 0);
        earlier.set(id, data.moves);
        const columns = snapshot.to(id).map(({ source }) => source);
        if (columns.length !== 1) return [`${id} is in ${columns.length} columns`];
        return checkTurns(id, count, byCard.get(id) ?? [], ({ column }) => column === columns[0]);
      });
      turns.clear();
      return { 'each card is where its last move put it': problems };
    },
  };
}
