import { readFileSync } from 'node:fs';

export interface CodeBlock {
  /** All that follows the opening fence, such as `json result`. */
  readonly fence: string;
  readonly text: string;
}

/** The fenced blocks of a page, whose path is from the repository's root. */
export function allCodeBlocks(page: string): CodeBlock[] {
  const markdown = readFileSync(new URL(`../../${page}`, import.meta.url), 'utf8');
  return [...markdown.matchAll(/^```(.*)\n([\s\S]*?)^```$/gm)].map(([, fence, text]) => ({ fence, text }));
}

export function codeBlocks(page: string, language: string): string[] {
  return allCodeBlocks(page)
    .filter(({ fence }) => fence === language)
    .map(({ text }) => text);
}
