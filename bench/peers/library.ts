import { Neo4jGraphQL } from '@neo4j/graphql';
import { createYoga } from 'graphql-yoga';
import { AS_IT_COMES, IS_RICH } from '../variant.js';
import { connect, DATABASE, listen } from './start.js';

// To read a DateTime, the library needs the APOC plugin.
const ROW = `sku: String! name: String! category: String! price: Float! stock: Float! active: Boolean!
  ${IS_RICH ? 'addedAt: LocalDateTime! tags: [String!]!' : ''}`;
const UNIT = 'id: ID! name: String! budget: Float!';
const CHILDREN = '@relationship(type: "HAS", direction: OUT)';

const typeDefs = `
  type Product @node { id: ID! ${ROW} }
  type Item @node { id: ID! @id ${ROW} }
  type Order @node { id: ID! @id customer: String! total: Float! lines: [Line!]! ${CHILDREN} }
  type Line @node { id: ID! @id sku: String! qty: Float! price: Float! }
  type Company @node { ${UNIT} children: [Department!]! ${CHILDREN} }
  type Department @node { ${UNIT} children: [Project!]! ${CHILDREN} }
  type Project @node { ${UNIT} children: [Employee!]! ${CHILDREN} }
  type Employee @node { ${UNIT} }
`;

const labels = [...typeDefs.matchAll(/type (\w+)/g)].map(([, label]) => label as string);
const indexes = [
  '(n:Product) ON (n.sku)',
  '(n:Product) ON (n.category)',
  '(n:Product) ON (n.category, n.id)',
];
const driver = await connect(labels, AS_IT_COMES ? [] : indexes, {});
const schema = await new Neo4jGraphQL({ typeDefs, driver }).getSchema();
listen(createYoga({ schema, logging: false, context: { sessionConfig: { database: DATABASE } } }));
