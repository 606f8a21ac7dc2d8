import { execFile } from 'node:child_process';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { buildClientSchema, getIntrospectionQuery, parse, printSchema } from 'graphql';
import { expect, onTestFinished, test } from 'vitest';
import { startGateway } from '../support/gateway.js';
import { define, field } from './support.js';

// As CommonJS, so that they share our copy of graphql.
const require = createRequire(import.meta.url);
const { codegen } = require('@graphql-codegen/core');

const OPERATIONS = `
mutation Register($data: UserInput!) { createUser(data: $data) { id name active createdAt tags } }
query Posts($where: PostWhere) { searchPost(where: $where) { records { title author { name age } } } }
`;

/** Each line that is marked must fail to compile, and no other. */
const PROGRAM = `
import type { PostsQuery, PostsQueryVariables, RegisterMutation, RegisterMutationVariables } from './api.js';
declare const posts: PostsQuery;
declare const registered: RegisterMutation;
export const draft: RegisterMutationVariables = { data: { name: 'Ann', tags: ['a'] } };
export const search: PostsQueryVariables = { where: { author: { name: { _contains: 'ann' } } } };
export const age: number | null | undefined = posts.searchPost.records[0].author?.age;
export const active: boolean = registered.createUser.active;
export const misspelt = registered.createUser.nmae; // wrong
export const mistyped: number = registered.createUser.name; // wrong
export const nameless: RegisterMutationVariables = { data: { age: 3 } }; // wrong
export const unknown: PostsQueryVariables = { where: { author: { nmae: { _eq: 'a' } } } }; // wrong
export const operand: PostsQueryVariables = { where: { author: { age: { _gt: '3' } } } }; // wrong
`;

test("a model's types reach TypeScript through GraphQL Code Generator, and its operations run", async () => {
  const db = await startGateway();
  await define(
    db,
    {
      label: 'USER',
      fields: [
        field('name', 'STRING', { required: true }),
        field('age', 'NUMBER'),
        field('active', 'BOOLEAN', { required: true, default: true }),
        field('createdAt', 'DATETIME', { default: '$now' }),
        field('tags', 'STRING', { multiple: true }),
      ],
    },
    {
      label: 'post',
      fields: [field('title', 'STRING')],
      relations: [{ name: 'author', label: 'USER', type: 'WROTE', direction: 'IN', multiple: false }],
    },
  );

  const run = async (operationName, variables) =>
    (await db.post(JSON.stringify({ query: OPERATIONS, operationName, variables }))).data;
  const { createUser } = await run('Register', { data: { name: 'Ann', age: 30 } });
  expect(createUser).toMatchObject({ active: true, createdAt: expect.any(String), tags: null });
  await db.attach({
    source: createUser.id,
    targets: [(await db.create('post', { title: 'Hi' })).id],
    type: 'WROTE',
  });
  expect(await run('Posts', { where: { author: { name: { _contains: 'ann' } } } })).toEqual({
    searchPost: { records: [{ title: 'Hi', author: { name: 'Ann', age: 30 } }] },
  });

  const api = await codegen({
    filename: 'api.ts',
    schema: parse(printSchema(buildClientSchema(await db.gql(getIntrospectionQuery())))),
    documents: [{ document: parse(OPERATIONS) }],
    config: { scalars: { DateTime: 'string', JSON: 'unknown' } },
    plugins: [{ operations: {} }],
    pluginMap: { operations: require('@graphql-codegen/typescript-operations') },
  });
  const cwd = await mkdtemp(join(tmpdir(), 'recordgate-codegen-'));
  onTestFinished(() => rm(cwd, { recursive: true }));
  await writeFile(join(cwd, 'api.ts'), api);
  await writeFile(join(cwd, 'program.ts'), PROGRAM);

  const tsc = resolve('node_modules/.bin/tsc');
  const { stdout } = await promisify(execFile)(
    tsc,
    ['--strict', '--noEmit', '--lib', 'es2023', 'program.ts'],
    { cwd },
  ).catch((failure) => failure);
  const wrong = PROGRAM.split('\n').flatMap((line, i) =>
    line.endsWith('// wrong') ? [`program.ts(${i + 1}`] : [],
  );
  expect(stdout.match(/^\S+\(\d+/gm), stdout).toEqual(wrong);
});
