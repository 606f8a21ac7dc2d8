import {
  type DocumentNode,
  type FragmentSpreadNode,
  GraphQLError,
  isExecutableDefinitionNode,
  Kind,
  type SelectionNode,
  type SelectionSetNode,
} from 'graphql';
import type { RecordgateError } from '../../common/errors.js';
import { type Limits, limitExceeded } from '../../common/limits.js';
import { STACK_HEADROOM } from './variables.js';

/** The size of a selection, as it would be with its fragments written out. */
interface Extent {
  /** Fields within fields. */
  readonly depth: number;
  /** Fields and fragments within each other. */
  readonly levels: number;
  readonly selections: number;
}

const NOTHING: Extent = { depth: 0, levels: 0, selections: 0 };
/** The standard query is 15 deep and must work under any setting. Validation bounds its lists. */
const INTROSPECTION = /^__(schema|type)$/;

export function tooDeep(limits: Limits): RecordgateError {
  return limitExceeded(limits, 'graphqlDepth', 'Select fewer levels, or use tree.');
}

/** Each fragment is measured once, however often it is spread, so this takes linear time. */
export function checkSelections({ definitions }: DocumentNode, limits: Limits): void {
  const fragments = new Map<string, SelectionSetNode>();
  for (const node of definitions)
    if (node.kind === Kind.FRAGMENT_DEFINITION) fragments.set(node.name.value, node.selectionSet);
  const measured = new Map<SelectionSetNode, Extent | 'under way'>();
  const mostLevels = limits.graphqlDepth + STACK_HEADROOM;

  function ofSet(set: SelectionSetNode | undefined, level: number): Extent {
    if (level > mostLevels) throw tooDeep(limits);
    let { depth, levels, selections } = NOTHING;
    for (const node of set?.selections ?? []) {
      const inner =
        node.kind === Kind.FRAGMENT_SPREAD ? ofSpread(node, level + 1) : ofSet(node.selectionSet, level + 1);
      depth = Math.max(depth, depthOf(node, inner));
      levels = Math.max(levels, inner.levels + 1);
      selections += inner.selections + 1;
    }
    return { depth, levels, selections };
  }

  function ofSpread(spread: FragmentSpreadNode, level: number): Extent {
    const set = fragments.get(spread.name.value);
    if (!set) return NOTHING;
    const known = measured.get(set);
    if (known === 'under way')
      throw new GraphQLError(`Fragment "${spread.name.value}" cannot be spread within itself.`, {
        nodes: spread,
      });
    if (known) return known;
    measured.set(set, 'under way');
    const extent = ofSet(set, level);
    measured.set(set, extent);
    return extent;
  }

  for (const { kind, selectionSet } of definitions.filter(isExecutableDefinitionNode)) {
    const { depth, levels, selections } = ofSet(selectionSet, 0);
    if (levels > mostLevels || (kind === Kind.OPERATION_DEFINITION && depth > limits.graphqlDepth))
      throw tooDeep(limits);
    if (selections > limits.graphqlTokens)
      throw limitExceeded(limits, 'graphqlTokens', 'A fragment counts each time that it is spread.');
  }
}

function depthOf(node: SelectionNode, inner: Extent): number {
  if (node.kind !== Kind.FIELD) return inner.depth;
  return INTROSPECTION.test(node.name.value) ? 1 : inner.depth + 1;
}
