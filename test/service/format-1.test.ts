import { expect, inject, test } from 'vitest';
import { startGateway } from '../support/gateway.js';
import { askNeo4j } from './neo4j.js';

// Written out, not made by the code under test: later versions must still open exactly this.
const FORMAT_1 = `
CREATE (shop:rg:$('rg.' + $project + '.Shop') {
  __project: $project, __label: 'Shop', __id: 'shop',
  __doc: '["shop","Shop",3,{"name":"Ｚed","opened":"2024-01-01T05:45+05:45","area":[[1]],"__v":null},{"opened":"datetime"}]',
  name: '\u{10FFFF}Ｚed', opened: datetime('2024-01-01T00:00Z'), \`__s.opened\`: '2024-01-01T05:45+05:45',
  \`__j.area\`: '[[1]]', \`__t.area\`: 'json', \`__t.__v\`: 'null'
})
CREATE (till:rg:$('rg.' + $project + '.Till') {
  __project: $project, __label: 'Till', __id: 'till', __doc: '["till","Till",1,{"cash":5},{}]', cash: 5.0
})
CREATE (shop)-[:HAS {__doc: '[[["tills",0,true]],{"since":2020},{}]', __position: 0.0, since: 2020.0}]->(till)
CREATE (:\`rg-catalog\` {project: $project, version: 2, document: $catalog})`;

const CATALOG = {
  models: [
    {
      label: 'Till',
      typeName: 'Till',
      strict: true,
      fields: [
        {
          name: 'cash',
          apiName: 'cash',
          type: 'number',
          required: true,
          unique: false,
          indexed: false,
          multiple: false,
        },
      ],
      relations: [
        { name: 'shop', apiName: 'shop', label: 'Shop', type: 'HAS', direction: 'in', multiple: false },
      ],
    },
  ],
  indexes: [],
  procedures: [{ name: 'tills', params: [], operations: [{ find: { labels: ['Till'] } }] }],
};

test('data in format 1 is read, searched and changed', async () => {
  const db = await startGateway();
  await askNeo4j(inject('neo4j'), FORMAT_1, { project: db.project, catalog: JSON.stringify(CATALOG) });

  expect(await db.record('shop', '{ version tree propTypes relationships { type data } }')).toEqual({
    version: 3,
    tree: { name: 'Ｚed', opened: '2024-01-01T05:45+05:45', area: [[1]], __v: null, tills: [{ cash: 5 }] },
    propTypes: { name: 'string', opened: 'datetime', area: 'json', __v: 'null' },
    relationships: [{ type: 'HAS', data: { since: 2020 } }],
  });
  const where = {
    name: 'Ｚed',
    opened: '2024-01-01',
    area: { $type: 'json' },
    '=__v': { $type: 'null' },
    Till: { cash: 5 },
  };
  expect(await db.count({ labels: ['Shop'], where })).toBe(1);
  expect(
    await db.gql(
      'mutation { updateTill(id: "till", data: { cash: 6 }) { cash } callProcedure(input: { name: "tills" }) }',
    ),
  ).toMatchObject({
    updateTill: { cash: 6 },
    callProcedure: [[{ __id: 'till', cash: 6 }]],
  });
});
