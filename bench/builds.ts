import { parseArgs } from 'node:util';
import { sideBySide } from './side-by-side.js';
import { withNeo4j } from './support/servers.js';

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: { only: { type: 'string', default: '' }, rounds: { type: 'string', default: '12' } },
});
const [checkout] = positionals;
if (!checkout) throw new Error('Name a built checkout to compare with: npm run bench:builds -- ../other');

await withNeo4j(async (env) => {
  const sides = [
    { title: 'in this build', env },
    { title: 'in the other', env, checkout },
  ] as const;
  console.log(await sideBySide(sides, ({ name }) => new RegExp(flags.only).test(name), Number(flags.rounds)));
});
