import {
  type DocumentNode,
  type FieldNode,
  type FragmentSpreadNode,
  GraphQLError,
  Kind,
  type SelectionNode,
  type SelectionSetNode,
} from 'graphql';

/** The size of a selection, as it would be with its fragments written out. */
export interface Extent {
  /** How deeply fields are nested. Introspection counts as one level, because its standard query is 15 deep. */
  readonly depth: number;
  /** How deeply fields and fragments are nested, which is how far execution recurses. */
  readonly levels: number;
  readonly selections: number;
  /** How many of the selections are part of introspection. */
  readonly introspection: number;
  /** How many fields it selects side by side. */
  readonly width: number;
  /** The greatest width of any selection within it. */
  readonly widest: number;
}

const NOTHING: Extent = { depth: 0, levels: 0, selections: 0, introspection: 0, width: 0, widest: 0 };
const TOO_DEEP: Extent = { ...NOTHING, levels: Number.POSITIVE_INFINITY };

/**
 * Gives a way to measure a document's selections, which looks no deeper than `mostLevels`. Each
 * fragment is measured once, however often it is spread, so it takes linear time.
 */
export function measurerOf(
  { definitions }: DocumentNode,
  mostLevels: number,
): (set: SelectionSetNode) => Extent {
  const fragments = new Map<string, SelectionSetNode>();
  for (const node of definitions)
    if (node.kind === Kind.FRAGMENT_DEFINITION) fragments.set(node.name.value, node.selectionSet);
  const measured = new Map<SelectionSetNode, Extent | 'under way'>();

  function ofSet(set: SelectionSetNode | undefined, level: number): Extent {
    if (level > mostLevels) return TOO_DEEP;
    return (set?.selections ?? []).reduce((sum, node) => beside(sum, ofSelection(node, level + 1)), NOTHING);
  }

  function ofSelection(node: SelectionNode, level: number): Extent {
    const inner =
      node.kind === Kind.FRAGMENT_SPREAD ? ofSpread(node, level) : ofSet(node.selectionSet, level);
    const extent = { ...inner, levels: inner.levels + 1, selections: inner.selections + 1 };
    return node.kind === Kind.FIELD ? asField(node, extent) : extent;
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

  return (set) => ofSet(set, 0);
}

function asField({ name }: FieldNode, extent: Extent): Extent {
  return name.value === '__schema' || name.value === '__type'
    ? { ...extent, depth: 1, introspection: extent.selections, width: 1, widest: 0 }
    : { ...extent, depth: extent.depth + 1, width: 1, widest: Math.max(extent.width, extent.widest) };
}

function beside(a: Extent, b: Extent): Extent {
  return {
    depth: Math.max(a.depth, b.depth),
    levels: Math.max(a.levels, b.levels),
    selections: a.selections + b.selections,
    introspection: a.introspection + b.introspection,
    width: a.width + b.width,
    widest: Math.max(a.widest, b.widest),
  };
}
