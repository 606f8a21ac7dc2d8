import { buffer } from 'node:stream/consumers';
import { IS_RICH } from '../variant.js';
import { connect, DATABASE, listen } from './start.js';

/** Lists decode faster than maps, and one row faster than many. */
const PRODUCT = `[p.id, p.sku, p.name, p.category, p.price, p.stock, p.active${IS_RICH ? ', p.addedAt.epochMillis, p.tags' : ''}]`;
const ROW = IS_RICH ? 'row {.*, addedAt: datetime(row.addedAt)}' : 'row';
const unit = (name: string, children: string): string =>
  `[${name}.id, ${name}.name, ${name}.budget, ${children}]`;
const under = (parent: string, name: string, children: string): string =>
  `[(${parent})-[:HAS]->(${name}) | ${unit(name, children)}]`;
const createUnder = (parent: string, name: string, inner: string): string =>
  `FOREACH (${name}Row IN ${parent}Row.children | CREATE (${parent})-[:HAS]->(${name}:FloorUnit
     {id: ${name}Row.id, name: ${name}Row.name, budget: ${name}Row.budget}) ${inner})`;

/** Neo4j creates a node faster when the statement names its keys. */
const ITEM = `(p:FloorItem {id: randomUUID(), sku: row.sku, name: row.name, category: row.category,
  price: row.price, stock: row.stock, active: row.active${IS_RICH ? ', addedAt: datetime(row.addedAt), tags: row.tags' : ''}})`;

const STATEMENTS: Readonly<Record<string, string>> = {
  seedProducts: `UNWIND $rows AS row CREATE (p:FloorProduct) SET p = ${ROW} RETURN count(*)`,
  seedTree: `UNWIND $rows AS cRow CREATE (c:FloorCompany {id: cRow.id, name: cRow.name, budget: cRow.budget})
    ${createUnder('c', 'd', createUnder('d', 'p', createUnder('p', 'e', '')))} RETURN count(*)`,
  createItems: `UNWIND $rows AS row CREATE ${ITEM} RETURN count(*)`,
  createItem: `WITH $row AS row CREATE ${ITEM} RETURN ${PRODUCT}`,
  createOrders: `UNWIND $rows AS row CREATE (o:FloorOrder {id: randomUUID(), customer: row.customer, total: row.total})
    FOREACH (line IN row.lines | CREATE (o)-[:HAS]->(:FloorLine {id: randomUUID(), sku: line.sku, qty: line.qty, price: line.price}))
    RETURN [count(*), sum(size(row.lines))]`,
  byId: `MATCH (p:FloorProduct {id: $id}) RETURN ${PRODUCT}`,
  filtered: `MATCH (p:FloorProduct) USING INDEX p:FloorProduct(category, id) WHERE p.category = $category AND p.id IS NOT NULL
    WITH p ORDER BY p.category DESC, p.id DESC LIMIT toInteger($limit) RETURN collect(${PRODUCT})`,
  sorted: `MATCH (p:FloorProduct) WITH p ORDER BY p.price DESC SKIP toInteger($skip) LIMIT 20 RETURN collect(${PRODUCT})`,
  sortedIn: `MATCH (p:FloorProduct) USING INDEX p:FloorProduct(category, id) WHERE p.category = $category AND p.id IS NOT NULL
    WITH p ORDER BY p.price DESC SKIP toInteger($skip) LIMIT 20 RETURN collect(${PRODUCT})`,
  tree: `MATCH (c:FloorCompany) RETURN collect(${unit('c', under('c', 'd', under('d', 'p', under('p', 'e', '[]'))))})`,
  grouped:
    'MATCH (p:FloorProduct) WITH p.category AS category, sum(p.price) AS total ORDER BY category RETURN collect([category, total])',
  newestWords: `CALL db.index.fulltext.queryNodes($index, $query) YIELD node
    WITH node ORDER BY node.__id DESC LIMIT toInteger($top) RETURN collect([node.__id, node.n, node.title])`,
  bestWords: `CALL db.index.fulltext.queryNodes($index, $query, {limit: toInteger($top)}) YIELD node
    RETURN collect([node.__id, node.n, node.title])`,
  nearest: `CALL db.index.vector.queryNodes($index, toInteger($candidates), $to) YIELD node
    WITH node LIMIT toInteger($top) RETURN collect(node.n)`,
  upsert: `UNWIND $rows AS row MERGE (p:FloorProduct {sku: row.sku}) ON CREATE SET p.id = randomUUID() SET p += ${ROW} RETURN count(*)`,
};

const labels = ['FloorProduct', 'FloorItem', 'FloorOrder', 'FloorLine'];
const driver = await connect(
  labels,
  ['(n:FloorProduct) ON (n.sku)', '(n:FloorProduct) ON (n.category, n.id)'],
  {
    disableLosslessIntegers: true,
    fetchSize: -1,
    notificationFilter: { minimumSeverityLevel: 'OFF' },
  },
);

listen(async (request, response) => {
  const { statement, ...parameters } = JSON.parse(String(await buffer(request))) as { statement: string };
  const session = driver.session({ database: DATABASE });
  try {
    const { records } = await session.run(STATEMENTS[statement] ?? '', parameters);
    response.end(JSON.stringify({ data: records[0]?.get(0) }));
  } catch (error) {
    response.writeHead(500).end(String(error));
  } finally {
    await session.close();
  }
});
