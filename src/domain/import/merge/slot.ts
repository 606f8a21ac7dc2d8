import type { ImportDraft } from '../walk.js';
import { newestFirst } from './children.js';
import type { Node } from './fold.js';
import { Siblings } from './siblings.js';

export interface Child {
  readonly node: Node;
  readonly inList: boolean;
}

/** The children that the appearances of one node have under one key. */
export class Slot {
  readonly #layers: (readonly Child[])[] = [];
  #firstKeyless: Node | undefined;
  /** Built only when the parent appears again, which most never do. */
  #keyless: Siblings<Node> | undefined;

  get children(): Child[] {
    return newestFirst(this.#layers, ({ node }) => node);
  }

  /** For each draft without a key, the child of an earlier appearance that it repeats, if any. */
  repeated(drafts: readonly ImportDraft[]): (Node | undefined)[] {
    const [first] = drafts;
    if (!first || !this.#firstKeyless) return [];
    if (!first.place?.inList) return this.#firstKeyless.label === first.label ? [this.#firstKeyless] : [];
    this.#keyless ??= new Siblings(keylessIn(this.children));
    return this.#keyless.match(drafts);
  }

  lay(children: readonly Child[]): void {
    this.#layers.push(children);
    const keyless = keylessIn(children);
    this.#firstKeyless = keyless[0] ?? this.#firstKeyless;
    for (const node of keyless) this.#keyless?.add(node);
  }
}

function keylessIn(children: readonly Child[]): Node[] {
  return children.map(({ node }) => node).filter(({ target }) => !target);
}
