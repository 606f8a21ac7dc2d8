import { readdirSync, readFileSync } from 'node:fs';

export interface CodeBlock {
  /** All that follows the opening fence, such as `json result`. */
  readonly fence: string;
  readonly text: string;
}

const fromRoot = (path: string) => new URL(`../../${path}`, import.meta.url);

/** Every page's path from the repository's root. */
export const PAGES = [
  'README.md',
  'examples/README.md',
  ...readdirSync(fromRoot('docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

/** A page's text, or only that under one of its `##` headings. */
export function readPage(page: string, heading?: string): string {
  const markdown = readFileSync(fromRoot(page), 'utf8');
  if (heading === undefined) return markdown;
  const section = markdown.split(/^## /m).find((part) => part.startsWith(`${heading}\n`));
  if (!section) throw new Error(`${page} has no section "${heading}".`);
  return section;
}

export function allCodeBlocks(page: string, heading?: string): CodeBlock[] {
  const blocks = readPage(page, heading).matchAll(/^```(.*)\n([\s\S]*?)^```$/gm);
  return [...blocks].map(([, fence, text]) => ({ fence, text }));
}

export function codeBlocks(page: string, language: string): string[] {
  return allCodeBlocks(page)
    .filter(({ fence }) => fence === language)
    .map(({ text }) => text);
}
